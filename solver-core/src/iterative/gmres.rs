//! One cycle of flexible GMRES (Saad 1993). Keeping the preconditioned directions makes the correction true
//! to the computed residual even when the preconditioner is nearly singular.

use crate::dense::{add_scaled, dot, norm};

/// Improves `solution` until its `residual` is predicted to be `target` long, and returns the iterations
/// taken, at most `budget`. `step` maps a unit residual to a correction and that correction's effect.
pub(super) fn correct(
    solution: &mut [f64],
    residual: Vec<f64>,
    target: f64,
    budget: usize,
    step: impl Fn(&[f64]) -> (Vec<f64>, Vec<f64>),
) -> usize {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let mut corrections = Vec::new();
    // The least-squares problem, kept triangular by plane rotations: its columns and its right-hand side.
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let mut rotations: Vec<(f64, f64)> = Vec::new();
    let mut weights = Vec::new();
    let mut length = norm(&residual);
    let (mut next, mut left) = (residual, length);
    while basis.len() < budget && left.abs() > target {
        next.iter_mut().for_each(|value| *value /= length);
        let (correction, mut effect) = step(&next);
        basis.push(next);
        let mut column = Vec::with_capacity(basis.len());
        for direction in &basis {
            let overlap = dot(direction, &effect);
            add_scaled(&mut effect, -overlap, direction);
            column.push(overlap);
        }
        (length, next) = (norm(&effect), effect);
        for (row, &(cosine, sine)) in rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cosine * upper + sine * lower, cosine * lower - sine * upper);
        }
        let last = rotations.len();
        let diagonal = column[last].hypot(length);
        if !diagonal.is_normal() {
            break;
        }
        let (cosine, sine) = (column[last] / diagonal, length / diagonal);
        column[last] = diagonal;
        rotations.push((cosine, sine));
        weights.push(cosine * left);
        left *= -sine;
        columns.push(column);
        corrections.push(correction);
    }
    for (index, (column, correction)) in columns.iter().zip(&corrections).enumerate().rev() {
        let weight = weights[index] / column[index];
        add_scaled(&mut weights[..index], -weight, &column[..index]);
        add_scaled(solution, weight, correction);
    }
    basis.len()
}
