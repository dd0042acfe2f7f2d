//! The container of nodes, cells and named sets.

use std::array::from_fn;
use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::label::Labels;
use crate::measure::measure;
use crate::order::bounds;
use crate::{Label, Origin, Shape};

/// Some of the nodes and cells of a mesh. Both lists rise and hold no number twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Set {
    /// The nodes: all those of the cells too, unless the set came through [`Mesh::insert_set`].
    pub nodes: Vec<u32>,
    /// The cells, of any dimension.
    pub cells: Vec<u32>,
}

/// Why a cell cannot be added to a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The number of nodes does not fit the shape.
    #[error("cell {label} lists {found} nodes, but a {shape} has {}", shape.node_count())]
    NodeCount {
        /// The label of the cell.
        label: Label,
        /// Its shape.
        shape: Shape,
        /// The number of nodes given.
        found: usize,
    },
    /// A node has not been added.
    #[error("cell {label} uses the node at index {node}, which is not in the mesh")]
    UnknownNode {
        /// The label of the cell.
        label: Label,
        /// The index given.
        node: u32,
    },
    /// A line, triangle or tetrahedron has the same node at two corners.
    #[error("cell {label} has node {node} at two of its corners, so it has no size")]
    RepeatedNode {
        /// The label of the cell.
        label: Label,
        /// The label of the node.
        node: Label,
    },
}

/// Nodes in three dimensions, cells of any mixture of shapes, and named sets of both.
///
/// Methods that take the index of a node or cell panic if the mesh has no such index.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    points: Vec<[f64; 3]>,
    node_labels: Labels,
    shapes: Vec<Shape>,
    cell_labels: Labels,
    /// Where each cell's nodes begin in `connectivity`.
    starts: Vec<usize>,
    connectivity: Vec<u32>,
    dimension: usize,
    sets: BTreeMap<String, Set>,
    origin: Origin,
}

impl Mesh {
    /// The most nodes, and the most cells, that a mesh can hold. Adding more panics.
    pub const CAPACITY: usize = u32::MAX as usize;

    /// Adds a node and returns its index.
    pub fn add_node(&mut self, label: impl Into<Label>, point: [f64; 3]) -> u32 {
        assert!(self.points.len() < Self::CAPACITY, "too many nodes for 32-bit indices");
        self.points.push(point);
        self.node_labels.push(label.into());
        self.points.len() as u32 - 1
    }

    /// Adds a cell on the nodes with these indices, and returns its index.
    ///
    /// A quadrilateral, wedge or hexahedron may repeat a node, since meshers collapse them on purpose.
    pub fn add_cell(
        &mut self,
        label: impl Into<Label>,
        shape: Shape,
        nodes: &[u32],
    ) -> Result<u32, MeshError> {
        assert!(self.shapes.len() < Self::CAPACITY, "too many cells for 32-bit indices");
        let label = label.into();
        if nodes.len() != shape.node_count() {
            return Err(MeshError::NodeCount { label, shape, found: nodes.len() });
        }
        if let Some(&node) = nodes.iter().find(|&&node| node as usize >= self.points.len()) {
            return Err(MeshError::UnknownNode { label, node });
        }
        if shape.corner_count() == shape.dimension() + 1
            && let Some(corner) = (1..shape.corner_count()).find(|&i| nodes[..i].contains(&nodes[i]))
        {
            return Err(MeshError::RepeatedNode { label, node: self.node_label(nodes[corner]) });
        }
        self.shapes.push(shape);
        self.cell_labels.push(label);
        self.starts.push(self.connectivity.len());
        self.connectivity.extend_from_slice(nodes);
        self.dimension = self.dimension.max(shape.dimension());
        Ok(self.shapes.len() as u32 - 1)
    }

    /// Adds `nodes`, `cells` and the nodes of those cells to the set `name`, which need not exist yet.
    pub fn add_set(&mut self, name: impl Into<String>, mut nodes: Vec<u32>, mut cells: Vec<u32>) {
        let name = name.into();
        if let Some(old) = self.sets.remove(&name) {
            nodes.extend(old.nodes);
            cells.extend(old.cells);
        }
        cells.sort_unstable();
        cells.dedup();
        assert!(nodes.iter().all(|&node| (node as usize) < self.points.len()), "a set has an unknown node");
        let of_cells = cells.iter().flat_map(|&cell| self.nodes(cell));
        // Marking costs a pass over the whole mesh, which thousands of small sets could not afford.
        if cells.len() > self.points.len() / 64 {
            let mut marked = vec![false; self.points.len()];
            of_cells.chain(&nodes).for_each(|&node| marked[node as usize] = true);
            nodes = (0..marked.len() as u32).filter(|&node| marked[node as usize]).collect();
        } else {
            nodes.extend(of_cells);
            nodes.sort_unstable();
            nodes.dedup();
        }
        self.sets.insert(name, Set { nodes, cells });
    }

    /// Makes `set` the set `name` just as it is, for files that list the nodes and the cells of a name apart.
    pub fn insert_set(&mut self, name: String, set: Set) {
        for (indices, count) in [(&set.nodes, self.points.len()), (&set.cells, self.shapes.len())] {
            assert!(indices.is_sorted_by(|a, b| a < b), "a set's lists must rise");
            assert!(
                indices.last().is_none_or(|&last| (last as usize) < count),
                "a set has an unknown member"
            );
        }
        self.sets.insert(name, set);
    }

    /// Keeps what the reader of the mesh's file found.
    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = origin;
    }

    /// What the reader of the mesh's file found.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Forgets the set `name`, if there is one. Its nodes and cells stay.
    pub fn remove_set(&mut self, name: &str) {
        self.sets.remove(name);
    }

    /// Multiplies every coordinate by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.points.iter_mut().flatten().for_each(|coordinate| *coordinate *= factor);
    }

    /// The position of every node.
    #[inline]
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The number of cells, of all dimensions.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.shapes.len()
    }

    /// The shape of a cell.
    #[inline]
    pub fn shape(&self, cell: u32) -> Shape {
        self.shapes[cell as usize]
    }

    /// The nodes of a cell, in the order that [`Shape`] describes.
    #[inline]
    pub fn nodes(&self, cell: u32) -> &[u32] {
        let cell = cell as usize;
        let end = self.starts.get(cell + 1).copied().unwrap_or(self.connectivity.len());
        &self.connectivity[self.starts[cell]..end]
    }

    /// The nodes of consecutive cells, one cell after the other.
    #[inline]
    pub fn connectivity(&self, cells: std::ops::Range<usize>) -> &[u32] {
        let start = |cell: usize| self.starts.get(cell).copied().unwrap_or(self.connectivity.len());
        &self.connectivity[start(cells.start)..start(cells.end)]
    }

    /// The user's number for a node.
    pub fn node_label(&self, node: u32) -> Label {
        self.node_labels.get(node)
    }

    /// The user's number for a cell.
    pub fn cell_label(&self, cell: u32) -> Label {
        self.cell_labels.get(cell)
    }

    /// The highest dimension of any cell, or 0 if there are none.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The sets, by name.
    pub fn sets(&self) -> &BTreeMap<String, Set> {
        &self.sets
    }

    /// The lowest and the highest corner of the box around all nodes, or zeros if there are none.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        bounds(&self.points)
    }

    /// The mean of a cell's corners, which is its centre of mass if it is a simplex or a parallelepiped.
    pub fn centroid(&self, cell: u32) -> [f64; 3] {
        let corners = &self.nodes(cell)[..self.shape(cell).corner_count()];
        let sum = |axis: usize| corners.iter().map(|&node| self.points[node as usize][axis]).sum::<f64>();
        from_fn(|axis| sum(axis) / corners.len() as f64)
    }

    /// The length, area or volume of a cell, following its curved edges. It is never negative, and 0 for a point.
    pub fn cell_measure(&self, cell: u32) -> f64 {
        measure(self.shape(cell), self.nodes(cell), &self.points)
    }

    /// The total length, area or volume of the cells of the highest dimension.
    pub fn measure(&self) -> f64 {
        // Blocks of a fixed size give the same sum on any number of threads.
        const BLOCK: usize = 4096;
        let block = |(index, shapes): (usize, &[Shape])| -> f64 {
            let cells = shapes.iter().zip(index * BLOCK..);
            let highest = cells.filter(|(shape, _)| shape.dimension() == self.dimension);
            highest.map(|(_, cell)| self.cell_measure(cell as u32)).sum()
        };
        let sums: Vec<f64> = self.shapes.par_chunks(BLOCK).enumerate().map(block).collect();
        sums.iter().fold(0., |total, sum| total + sum)
    }
}
