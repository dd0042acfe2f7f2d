//! A simple critical point, by Newton's method on equilibrium and singularity together.
//!
//! Kouhia's system has the mode among its unknowns. Here inverse iteration on the same factor eliminates it, which leaves
//! one more equation: the eigenvalue is zero. A step is then one bordered solve, which stays regular at a limit point.

use super::eigen::{EXACT_MODE, energy, product, round_off, softest_modes};
use super::probe::Probe;
use super::{Watched, retry};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::{add_scaled, dot};

const MOST_ITERATIONS: usize = 8;
/// The distance to the singular state, over the extent of the path.
const TOLERANCE: f64 = 1e-10;
/// A cosine between a mode and the load that is only round-off.
const ORTHOGONAL: f64 = 1e-7;

impl<P: Watched> Probe<'_, P> {
    pub fn solve_extended(&mut self, mut at: Increment, guess: &[f64]) -> Result<Increment, Failure> {
        let mut mode = Increment { unknowns: guess.to_vec(), load_factor: 0.0 };
        for iteration in 0..MOST_ITERATIONS {
            let error = self.factorise(&at)?;
            let mut rhs = self.imbalance();
            let softest =
                softest_modes(self.tangent(), &self.scales.rows, &[&mode.unknowns], EXACT_MODE).pop();
            let Some((_, vector)) = softest else { break };
            // The factor replaces a pivot that is round-off, so only the matrix itself can tell a zero.
            let eigenvalue = energy(self.tangent().matrix(), &vector);
            mode.unknowns = vector;
            // The third derivatives of a potential are symmetric, so one direction gives the whole gradient.
            let variation = self.variation(&at, &mode)?;
            let gradient = Increment {
                unknowns: product(&variation.first, &mode.unknowns),
                load_factor: dot(&variation.column, &mode.unknowns),
            };
            let is_singular = eigenvalue.abs()
                <= TOLERANCE * self.scales.extent * self.scales.steepness(&gradient)
                    + round_off(self.tangent().matrix(), &mode.unknowns, &mode.unknowns);
            if is_singular && error <= 1.0 && iteration > 0 {
                return Ok(at);
            }
            if !self.load_works_on(&mode.unknowns) {
                // The system is singular at a bifurcation, and would turn this round-off into a step off the path.
                let noise = dot(&rhs.unknowns, &mode.unknowns);
                add_scaled(&mut rhs.unknowns, -noise, &mode.unknowns);
            }
            rhs.load_factor = -eigenvalue;
            at.add_scaled(1.0, &self.solve(&gradient, rhs)?);
        }
        retry("the extended system does not converge")
    }

    /// For a mode of unit length, at the factorised state.
    pub fn load_works_on(&self, mode: &[f64]) -> bool {
        let column = self.tangent().column();
        dot(column, mode).abs() > ORTHOGONAL * dot(column, column).sqrt()
    }
}
