//! Numbers generated nodes and cells from 1, so that neighbours in space are close in memory.

use rayon::prelude::*;

use super::Point;
use crate::{Mesh, Shape, spatial_order};

/// Adds the points to an empty mesh, and returns the index of each.
pub(super) fn add_nodes(mesh: &mut Mesh, points: &[Point]) -> Vec<u32> {
    let points: Vec<[f64; 3]> = points.iter().map(|&point| point.into()).collect();
    let mut indices = vec![0; points.len()];
    for (point, label) in spatial_order(&points).into_iter().zip(1..) {
        indices[point as usize] = mesh.add_node(label, points[point as usize]);
    }
    indices
}

/// Adds the cells in the order of their lowest nodes.
pub(super) fn add_cells<const N: usize>(mesh: &mut Mesh, shape: Shape, mut cells: Vec<[u32; N]>) {
    cells.par_sort_unstable_by_key(|nodes| (nodes.iter().copied().min(), *nodes));
    for nodes in cells {
        add_cell(mesh, shape, &nodes);
    }
}

pub(super) fn add_cell(mesh: &mut Mesh, shape: Shape, nodes: &[u32]) -> u32 {
    mesh.add_cell(mesh.cell_count() as u64 + 1, shape, nodes).expect("a generated cell has distinct nodes")
}
