//! Extending a crack's level set to a new node.
//!
//! Neighbouring cells read the same nodal levels, so the crack is continuous in 2D and in 3D alike.

use nalgebra::{DMatrix, DVector, Matrix3};
use snapback_materials::tensor::Vector;

use super::Cracks;
use super::neighbourhood::local_size;
use super::notch::{Plane, settle};
use crate::body::Body;

/// How much a unit slope across the crack counts against a zero slope along it. A zero slope alone leaves
/// the level free to shrink to nothing.
const SLOPE_WEIGHT: f64 = 0.1;

impl Cracks {
    /// Gives a level to each node of `cell` that has none, for a crack with this normal.
    pub(super) fn extend_levels(&mut self, body: &Body, crack: usize, cell: u32, normal: &Vector) {
        for &node in body.mesh.nodes(cell) {
            if self.level(crack, node).is_none() {
                let level = self.fitted_level(body, crack, cell, node, normal);
                self.place_node(
                    body,
                    crack,
                    &Plane { normal: *normal, size: local_size(body, cell) },
                    node,
                    level,
                );
            }
        }
    }

    /// Sets a node's level to `level`, or close to it where the boundary asks for that.
    pub(super) fn place_node(&mut self, body: &Body, crack: usize, plane: &Plane, node: u32, level: f64) {
        let settled = settle(body, plane, node, level, &|other| self.level(crack, other));
        self.set_level(crack, node, settled);
    }

    /// The least-squares level at `node`. A plane cell fixes it alone. A solid one alone would hand every
    /// wrinkle of the front on to the next cell, so all intact cells round the node have a say.
    fn fitted_level(&self, body: &Body, crack: usize, cell: u32, node: u32, normal: &Vector) -> f64 {
        let usable = |&other: &u32| other == cell || self.is_intact(other) && body.is_tracked(other);
        let patch: Vec<u32> = if body.dimension == 2 {
            vec![cell]
        } else {
            body.adjacency.around(node).iter().copied().filter(usable).collect()
        };
        let mut free = vec![node];
        for &other in patch.iter().flat_map(|&cell| body.mesh.nodes(cell)) {
            if self.level(crack, other).is_none() && !free.contains(&other) {
                free.push(other);
            }
        }

        let metric = Matrix3::identity() - (1.0 - SLOPE_WEIGHT) * normal * normal.transpose();
        let (mut matrix, mut load) = (DMatrix::zeros(free.len(), free.len()), DVector::zeros(free.len()));
        for &cell in &patch {
            let nodes = body.mesh.nodes(cell);
            let levels: Vec<Option<f64>> = nodes.iter().map(|&node| self.level(crack, node)).collect();
            let places: Vec<Option<usize>> =
                nodes.iter().map(|node| free.iter().position(|f| f == node)).collect();
            body.linear_cell(cell).integrate(&mut |gradients, volume| {
                let known: Vector = levels
                    .iter()
                    .zip(gradients)
                    .filter_map(|(&level, gradient)| Some(level? * gradient))
                    .sum();
                let unknown =
                    || places.iter().zip(gradients).filter_map(|(&place, gradient)| Some((place?, gradient)));
                for (row, gradient) in unknown() {
                    let weighted = volume * metric * gradient;
                    load[row] += weighted.dot(&(normal - known));
                    unknown().for_each(|(column, other)| matrix[(row, column)] += weighted.dot(other));
                }
            });
        }
        // Only slivers can make the fit singular; the plane through the cell's middle then serves.
        let fallback = || normal.dot(&(body.point(node) - body.centroid(cell)));
        matrix.cholesky().map_or_else(fallback, |factor| factor.solve(&load)[0])
    }
}
