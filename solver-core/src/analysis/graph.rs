//! The graph of a pattern with the unknowns of each node merged, which makes ordering and analysis several
//! times cheaper.

use std::ops::Range;

use crate::Pattern;
use crate::sparse::Lists;

pub(super) struct NodeGraph {
    /// The first unknown of each node, and the number of unknowns.
    starts: Vec<u32>,
    /// The other nodes that each node is coupled to.
    pub neighbours: Lists,
}

impl NodeGraph {
    /// A node is a run of consecutive unknowns whose rows have the same columns.
    pub fn new(pattern: &Pattern) -> Self {
        let rows = &pattern.rows;
        let mut starts = Vec::new();
        let mut node_of = Vec::with_capacity(rows.len());
        for row in 0..rows.len() {
            if row == 0 || rows[row] != rows[row - 1] {
                starts.push(row as u32);
            }
            node_of.push(starts.len() as u32 - 1);
        }
        let neighbours = Lists::build(starts.len(), |node, list| {
            for &column in &rows[starts[node] as usize] {
                let other = node_of[column as usize];
                if starts[other as usize] == column && other as usize != node {
                    list.push(other);
                }
            }
        });
        starts.push(rows.len() as u32);
        Self { starts, neighbours }
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn unknowns(&self, node: u32) -> Range<u32> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }
}
