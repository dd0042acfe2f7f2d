//! Tells a body that is free to move from one that is held, without a factor.
//!
//! Irregular forces do work on every mechanism. If they can be balanced there is none. If there is one, the directions
//! of conjugate gradients turn into it, and a direction that stores no energy proves it.

use super::methods::{ConjugateGradient, Iterate, Recurrence};
use super::system::System;
use super::vectors::{irregular, norm};
use crate::SolveError;
use crate::iterative::largest_entry;

/// A motion with less energy than this, relative to the diagonal's, is lost in the rounding of the preconditioner.
const MECHANISM_ENERGY: f64 = 2e-14;
/// The forces count as balanced once all that is left is this share of a typical one.
const BALANCED: f64 = 1e-3;

pub(super) fn require_definite(system: &mut System, diagonal: &[f64]) -> Result<(), SolveError> {
    if let Some(unknown) = diagonal.iter().position(|&entry| entry <= 0.0) {
        return Err(SolveError::Singular { unknown });
    }
    let roots: Vec<f64> = diagonal.iter().map(|entry| entry.sqrt()).collect();
    let force = |unknown: usize| if system.held[unknown] { 0.0 } else { roots[unknown] * irregular(unknown) };
    let mut iterate = Iterate::from_zero(&(0..roots.len()).map(force).collect::<Vec<_>>());
    let (mut recurrence, mut scaled) = (ConjugateGradient::new(roots.len()), vec![0.0; roots.len()]);
    let (mut first, mut iterations) = (None, 0);
    loop {
        (0..roots.len()).for_each(|unknown| scaled[unknown] = iterate.residual[unknown] / roots[unknown]);
        let left = norm(&scaled);
        let share = left / *first.get_or_insert(left);
        if left <= BALANCED {
            return Ok(());
        }
        if iterations == system.most_iterations() || !left.is_finite() {
            return Err(SolveError::Unconverged { iterations, share });
        }
        let goes_on = recurrence.step(system, &mut iterate);
        iterations += 1;
        system.profile.count_krylov_iterations(1);
        (0..roots.len()).for_each(|unknown| scaled[unknown] = recurrence.direction[unknown] * roots[unknown]);
        if recurrence.curvature <= MECHANISM_ENERGY * norm(&scaled).powi(2) {
            return Err(SolveError::Singular { unknown: largest_entry(&scaled) });
        }
        if !goes_on {
            recurrence = ConjugateGradient::new(roots.len());
        }
    }
}
