//! Adds the nodes and cells of a file to a mesh, turning the file's labels into indices.

use std::collections::HashMap;

use snapback_mesh::{Mesh, Shape};

use super::cell_types::node_places;
use super::cursor::{Cursor, Result};

const NONE: u32 = u32::MAX;
const TOO_MANY: &str = "split the model or coarsen the mesh";

pub(super) struct Builder {
    mesh: Mesh,
    /// The index of each label below `dense_limit`. Higher labels go to `sparse`, so that a gap costs no memory.
    dense: Vec<u32>,
    dense_limit: u64,
    sparse: HashMap<u64, u32>,
}

impl Builder {
    /// The table of labels never outgrows a file of `file_size` bytes.
    pub fn new(file_size: usize) -> Self {
        let dense_limit = (file_size / size_of::<u32>()) as u64;
        Self { mesh: Mesh::default(), dense: Vec::new(), dense_limit, sparse: HashMap::new() }
    }

    pub fn cell_count(&self) -> u32 {
        self.mesh.cell_count() as u32
    }

    pub fn finish(self) -> Mesh {
        self.mesh
    }

    /// Reads the three coordinates of a node.
    pub fn read_node(&mut self, cursor: &mut Cursor, label: u64) -> Result<()> {
        let mut point = [0.; 3];
        for coordinate in &mut point {
            *coordinate = cursor.real("a coordinate of a node")?;
            if !coordinate.is_finite() {
                return cursor.damaged(format!("node {label} has the coordinate {coordinate}"));
            }
        }
        if self.mesh.points().len() == Mesh::CAPACITY {
            return cursor.fail(format!("there are more than {} nodes", Mesh::CAPACITY), TOO_MANY);
        }
        let slot = if label < self.dense_limit {
            self.dense.resize(self.dense.len().max(label as usize + 1), NONE);
            &mut self.dense[label as usize]
        } else {
            self.sparse.entry(label).or_insert(NONE)
        };
        if *slot != NONE {
            return cursor.fail(format!("node {label} is defined twice"), "give every node its own number");
        }
        *slot = self.mesh.add_node(label, point);
        Ok(())
    }

    /// Reads the nodes of a cell, and returns its index.
    #[inline]
    pub fn read_cell(&mut self, cursor: &mut Cursor, label: u64, shape: Shape) -> Result<u32> {
        let nodes = &mut [0; Shape::Hex27.node_count()][..shape.node_count()];
        let places = node_places(shape);
        for listed in 0..nodes.len() {
            let node = cursor.size("a node of an element")?;
            let Some(index) = self.index(node) else {
                return cursor
                    .damaged(format!("element {label} uses node {node}, which no $Nodes before it defines"));
            };
            nodes[places.map_or(listed, |places| places[listed])] = index;
        }
        if self.mesh.cell_count() == Mesh::CAPACITY {
            return cursor.fail(format!("there are more than {} elements", Mesh::CAPACITY), TOO_MANY);
        }
        self.mesh
            .add_cell(label, shape, nodes)
            .or_else(|error| cursor.fail(error, "remove it, or mesh again"))
    }

    #[inline]
    fn index(&self, label: u64) -> Option<u32> {
        let found =
            if label < self.dense_limit { self.dense.get(label as usize) } else { self.sparse.get(&label) };
        found.copied().filter(|&index| index != NONE)
    }
}
