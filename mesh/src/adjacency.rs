//! Which cells meet at a node or across a facet.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use crate::Mesh;

const NONE: u32 = u32::MAX;

/// How some of the cells of a mesh touch each other.
///
/// Cells are named by their *position* in the list given to [`new`](Self::new), and facets by their index in
/// [`Shape::facets`](crate::Shape::facets).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adjacency {
    node_starts: Vec<usize>,
    around: Vec<u32>,
    facet_starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    /// Finds the adjacency among `cells`. The result does not depend on the number of threads.
    pub fn new(mesh: &Mesh, cells: &[u32]) -> Self {
        let (node_starts, around) = cells_around_nodes(mesh, cells);
        let facet_starts = starts(cells.iter().map(|&cell| mesh.shape(cell).facets().len()));
        let mut adjacency = Self { node_starts, around, facet_starts, neighbours: Vec::new() };
        adjacency.neighbours = adjacency.match_facets(mesh, cells);
        adjacency
    }

    /// The positions of the cells that have this node, rising.
    #[inline]
    pub fn around(&self, node: u32) -> &[u32] {
        &self.around[self.node_starts[node as usize]..self.node_starts[node as usize + 1]]
    }

    /// The position of the cell across a facet, or `None` on the boundary.
    ///
    /// Where more than two cells share a facet, as bars do at a joint, each names the next in a ring.
    #[inline]
    pub fn neighbour(&self, position: u32, facet: usize) -> Option<u32> {
        Some(self.neighbours_of(position)[facet]).filter(|&other| other != NONE)
    }

    /// The position and the facet of every facet without a neighbour, rising.
    pub fn boundary(&self) -> impl Iterator<Item = (u32, usize)> + '_ {
        (0..self.facet_starts.len() as u32 - 1).flat_map(move |position| {
            let facets = self.neighbours_of(position).iter().enumerate();
            facets.filter(|&(_, &other)| other == NONE).map(move |(facet, _)| (position, facet))
        })
    }

    #[inline]
    fn neighbours_of(&self, position: u32) -> &[u32] {
        &self.neighbours[self.facet_starts[position as usize]..self.facet_starts[position as usize + 1]]
    }

    /// Each node pairs up the few facets of which it is the lowest corner, so every entry has one writer.
    fn match_facets(&self, mesh: &Mesh, cells: &[u32]) -> Vec<u32> {
        let neighbours: Vec<_> = (0..self.facet_starts[cells.len()]).map(|_| AtomicU32::new(NONE)).collect();
        (0..mesh.points().len() as u32).into_par_iter().for_each_init(Vec::new, |facets, node| {
            facets.clear();
            for &position in self.around(node) {
                let cell = cells[position as usize];
                let nodes = mesh.nodes(cell);
                for (facet, corners) in mesh.shape(cell).facets().iter().enumerate() {
                    if corners.iter().map(|&corner| nodes[corner]).min() == Some(node) {
                        facets.push((facet_key(nodes, corners), position, facet));
                    }
                }
            }
            facets.sort_unstable();
            for ring in facets.chunk_by(|a, b| a.0 == b.0) {
                for (&(_, position, facet), &(_, next, _)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    if next != position {
                        neighbours[self.facet_starts[position as usize] + facet]
                            .store(next, Ordering::Relaxed);
                    }
                }
            }
        });
        neighbours.into_iter().map(AtomicU32::into_inner).collect()
    }
}

/// The distinct corners of a facet, sorted, so that the collapsed face of a hexahedron matches a triangle.
fn facet_key(nodes: &[u32], corners: &[usize]) -> [u32; 4] {
    let mut key = [NONE; 4];
    for (slot, &corner) in corners.iter().enumerate() {
        if !key.contains(&nodes[corner]) {
            key[slot] = nodes[corner];
        }
    }
    key.sort_unstable();
    key
}

/// A counting sort of the cells by node: where each node's list starts, and the lists.
fn cells_around_nodes(mesh: &Mesh, cells: &[u32]) -> (Vec<usize>, Vec<u32>) {
    let distinct_nodes = |cell: u32| {
        let nodes = mesh.nodes(cell);
        (0..nodes.len()).filter(move |&i| !nodes[..i].contains(&nodes[i])).map(move |i| nodes[i] as usize)
    };
    let mut counts = vec![0; mesh.points().len()];
    cells.iter().flat_map(|&cell| distinct_nodes(cell)).for_each(|node| counts[node] += 1);
    let node_starts = starts(counts.iter().copied());
    let mut around = vec![0; node_starts[counts.len()]];
    let mut next = node_starts.clone();
    for (position, &cell) in cells.iter().enumerate() {
        for node in distinct_nodes(cell) {
            around[next[node]] = position as u32;
            next[node] += 1;
        }
    }
    (node_starts, around)
}

/// The running sums of `counts`, from 0 to their total.
fn starts(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut total = 0;
    let sums = counts.map(|count| {
        total += count;
        total
    });
    std::iter::once(0).chain(sums).collect()
}
