//! Planar networks of straight fibres with random places and directions, bonded where they cross.

mod crossings;
mod fibre;
mod graph;
mod sheet;

use rand::SeedableRng;

use super::{Corners, GenerateError, Random};
use crate::Mesh;
use graph::Graph;
use sheet::Sheet;

/// A random network of `line2` cells in the plane z = 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FibreNetwork {
    /// The lowest and the highest corner of the sheet. A third coordinate must be 0.
    pub corners: Corners,
    /// The length of a fibre before the sides of the sheet cut it.
    pub length: f64,
    /// How many fibres there are.
    pub amount: Amount,
    /// Chooses among the possible networks.
    pub seed: u64,
    /// Longer stretches between two crossings are divided equally.
    pub longest_element: Option<f64>,
    /// The sides at which the sheet is held.
    pub grips: Vec<Side>,
    /// The memory that the caller will need for each node, beyond that of the mesh. It must fit too.
    pub further_bytes_per_node: f64,
}

/// How much fibre a sheet has, on average and before loose parts are removed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// The number of fibres whose centre is in the sheet.
    Count(f64),
    /// The length of fibre per area.
    Density(f64),
}

/// A side of a sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// At the lowest x.
    Left,
    /// At the highest x.
    Right,
    /// At the lowest y.
    Bottom,
    /// At the highest y.
    Top,
}

impl FibreNetwork {
    /// A sheet that is held on the left and on the right, with one cell from each crossing to the next.
    pub fn new(corners: Corners, length: f64, amount: Amount, seed: u64) -> Self {
        Self {
            corners,
            length,
            amount,
            seed,
            longest_element: None,
            grips: vec![Side::Left, Side::Right],
            further_bytes_per_node: 0.0,
        }
    }

    /// Builds the mesh, with labels from 1. The nodes on each grip are the set `left`, `right`, `bottom` or `top`.
    pub fn generate(&self) -> Result<Mesh, GenerateError> {
        let sheet = Sheet::new(self)?;
        let fibres = fibre::draw(&sheet, &mut Random::seed_from_u64(self.seed));
        let mut graph: Graph = crossings::bond(&sheet, fibres);
        graph.merge_near_nodes(&sheet);
        graph.remove_dangling_ends(&sheet);
        graph.keep_gripped_clusters(&sheet);
        if graph.is_empty() {
            return Err(sheet.too_sparse());
        }
        if let Some(longest) = self.longest_element {
            graph.divide(longest);
        }
        Ok(graph.into_mesh(&sheet))
    }
}
