//! Solves with the mass matrix. Scaled by its diagonal it is well conditioned on any mesh, so conjugate
//! gradients need no factor, and a lumped mass takes one iteration.

use super::Dynamics;
use crate::vector::{add_scaled, dot};

const TOLERANCE: f64 = 1e-14;
const MOST_ITERATIONS: usize = 500;

/// Sets the free entries of `values` so that the free rows of `M values` equal those of `forces`.
pub(super) fn solve_free(problem: &impl Dynamics, forces: &[f64], values: &mut [f64]) {
    let free = |vector: &mut [f64]| problem.held().iter().for_each(|&unknown| vector[unknown] = 0.0);
    let scale = |residual: &[f64]| -> Vec<f64> {
        residual.iter().zip(problem.masses()).map(|(force, mass)| force / mass).collect()
    };
    let mut product = vec![0.0; values.len()];
    problem.multiply_mass(values, &mut product);
    let mut residual: Vec<f64> = forces.iter().zip(&product).map(|(force, known)| force - known).collect();
    free(&mut residual);
    let mut direction = scale(&residual);
    let mut size = dot(&residual, &direction);
    let enough = TOLERANCE * TOLERANCE * size;
    for _ in 0..MOST_ITERATIONS {
        if size <= enough || !size.is_normal() {
            return;
        }
        problem.multiply_mass(&direction, &mut product);
        free(&mut product);
        let length = size / dot(&direction, &product);
        add_scaled(values, length, &direction);
        add_scaled(&mut residual, -length, &product);
        let mut next = scale(&residual);
        let next_size = dot(&residual, &next);
        add_scaled(&mut next, next_size / size, &direction);
        (direction, size) = (next, next_size);
    }
}
