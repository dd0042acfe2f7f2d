//! The nodes and links of a network, and the removal of what a solver cannot use.

use rayon::prelude::*;

use super::sheet::Sheet;
use crate::generate::{Point, numbering};
use crate::{Mesh, Shape};

/// Nodes that have lost their links stay until the mesh is made.
pub(super) struct Graph {
    points: Vec<Point>,
    links: Vec<[u32; 2]>,
}

/// Disjoint sets of nodes, each known by one of them, its leader.
struct Clusters(Vec<u32>);

impl Clusters {
    fn singles(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn leader(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    /// Both must be leaders.
    fn join(&mut self, leader: u32, follower: u32) {
        self.0[follower as usize] = leader;
    }
}

fn length(points: &[Point], [from, to]: [u32; 2]) -> f64 {
    (points[to as usize] - points[from as usize]).norm()
}

impl Graph {
    pub fn new(points: Vec<Point>, links: Vec<[u32; 2]>) -> Self {
        Self { points, links }
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    /// Collapses very short links onto one of their ends. Links that then coincide become one.
    pub fn merge_near_nodes(&mut self, sheet: &Sheet) {
        let (shortest, mut merged) = (sheet.merge_distance(), Clusters::singles(self.points.len()));
        // A collapse moves the ends of other links, which may make them too short in turn.
        let mut has_merged = true;
        while std::mem::take(&mut has_merged) {
            self.links.retain_mut(|link| {
                *link = link.map(|node| merged.leader(node));
                let ([from, to], is_short) = (*link, length(&self.points, *link) < shortest);
                if is_short {
                    let keeps_end = sheet.is_gripped(&self.points[to as usize]);
                    if keeps_end {
                        merged.join(to, from)
                    } else {
                        merged.join(from, to)
                    }
                    has_merged = true;
                }
                !is_short
            });
        }
        self.links.iter_mut().for_each(|link| link.sort_unstable());
        self.links.par_sort_unstable();
        self.links.dedup();
    }

    /// Removes the links that end freely, until none does.
    pub fn remove_dangling_ends(&mut self, sheet: &Sheet) {
        // Once a node has a single neighbour left, the exclusive or of its neighbours names it.
        let mut nodes = vec![(0u32, 0u32); self.points.len()];
        for &[from, to] in &self.links {
            for (node, neighbour) in [(from, to), (to, from)] {
                let (degree, neighbours) = &mut nodes[node as usize];
                (*degree, *neighbours) = (*degree + 1, *neighbours ^ neighbour);
            }
        }
        for mut node in 0..nodes.len() {
            while nodes[node].0 == 1 && !sheet.is_gripped(&self.points[node]) {
                let next = std::mem::take(&mut nodes[node]).1 as usize;
                nodes[next] = (nodes[next].0 - 1, nodes[next].1 ^ node as u32);
                node = next;
            }
        }
        self.links.retain(|link| link.iter().all(|&node| nodes[node as usize].0 > 0));
    }

    /// Keeps the clusters that reach every grip. Others would be free to move when a grip holds only some unknowns.
    pub fn keep_gripped_clusters(&mut self, sheet: &Sheet) {
        let mut clusters = Clusters::singles(self.points.len());
        for link in &self.links {
            let [from, to] = link.map(|node| clusters.leader(node));
            clusters.join(from.min(to), from.max(to));
        }
        let mut reached = vec![0u8; self.points.len()];
        for (bit, (_, side)) in sheet.grips.iter().enumerate() {
            for node in nodes_on(&self.points, |point| side.contains(point)) {
                reached[clusters.leader(node) as usize] |= 1 << bit;
            }
        }
        self.links.retain(|link| {
            reached[clusters.leader(link[0]) as usize].count_ones() as usize == sheet.grips.len()
        });
    }

    /// Divides each link into the fewest equal parts that are no longer than `longest`.
    pub fn divide(&mut self, longest: f64) {
        for index in 0..self.links.len() {
            let [mut from, to] = self.links[index];
            let parts = (length(&self.points, [from, to]) / longest).ceil();
            let (start, end) = (self.points[from as usize], self.points[to as usize]);
            for part in 1..parts as usize {
                let node = self.points.len() as u32;
                self.points.push(start + (end - start) * (part as f64 / parts));
                self.links.push([from, node]);
                from = node;
            }
            self.links[index] = [from, to];
        }
    }

    pub fn into_mesh(mut self, sheet: &Sheet) -> Mesh {
        let (mut places, mut used) = (vec![None; self.points.len()], Vec::new());
        for node in self.links.as_flattened_mut() {
            *node = *places[*node as usize].get_or_insert_with(|| {
                used.push(self.points[*node as usize]);
                used.len() as u32 - 1
            });
        }
        let mut mesh = Mesh::default();
        let indices = numbering::add_nodes(&mut mesh, &used);
        self.links.as_flattened_mut().iter_mut().for_each(|node| *node = indices[*node as usize]);
        numbering::add_cells(&mut mesh, Shape::Line2, self.links);
        for (name, side) in &sheet.grips {
            let nodes = nodes_on(&used, |point| side.contains(point)).map(|node| indices[node as usize]);
            mesh.add_set(*name, nodes.collect(), Vec::new());
        }
        mesh
    }
}

fn nodes_on(points: &[Point], is_on: impl Fn(&Point) -> bool) -> impl Iterator<Item = u32> {
    (0..points.len() as u32).filter(move |&node| is_on(&points[node as usize]))
}
