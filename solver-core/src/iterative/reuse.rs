//! Decides when an old factor should precondition a changed matrix and when to factorise again.
//!
//! Iterations grow as the factor ages. The mean cost per solve since the last factorisation, that one
//! included, is least if the factor is renewed as soon as a solve costs more than that mean. Costs are
//! operation counts, never times, so the decisions are repeatable.

use serde::{Deserialize, Serialize};

use super::Effort;

/// Newton's method corrects what a solve leaves. On the notched beams this costs it about 2% more iterations
/// than exact solves, and takes half the Krylov iterations of 1e-8.
const DEFAULT_TOLERANCE: f64 = 1e-4;
/// Beyond this a rough solution could not be told from that of a singular matrix.
const LOOSEST_TOLERANCE: f64 = 1e-2;
/// Operations that matrix products do in the time that a substitution takes to read one entry from memory.
const FLOPS_PER_ENTRY_READ: f64 = 36.0;
/// Summing, scaling and storing one entry of a factor takes as long as reading it this many times.
const READS_PER_ENTRY_WRITTEN: f64 = 5.0;
/// An old factor rarely converges in fewer iterations than the first; the basis gets dear beyond the second.
const FEWEST_ITERATIONS: f64 = 4.0;
const MOST_ITERATIONS: f64 = 80.0;
const LONGEST_PAUSE: usize = 16;

/// The cost of a factorisation in the unit of these models: reading one entry from memory.
pub(crate) fn factorisation_cost(flops: f64, entries: f64) -> f64 {
    flops / FLOPS_PER_ENTRY_READ + entries * READS_PER_ENTRY_WRITTEN
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct ReusePolicy {
    tolerance: Option<f64>,
    /// Solves with the present factor, their iterations, and those of the last one. No solves: no factor.
    solves: usize,
    iterations: usize,
    last_iterations: usize,
    /// Solves to pass before trying again, after a nearly new factor failed, and the length of that pause.
    waiting: usize,
    pause: usize,
}

impl ReusePolicy {
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = Some(tolerance.min(LOOSEST_TOLERANCE));
    }

    /// The effort that the old factor deserves, if any, when a new one costs as much as `price` iterations.
    pub fn effort(&mut self, price: f64) -> Option<Effort> {
        if self.waiting > 0 {
            self.waiting -= 1;
            return None;
        }
        let ageing = (self.last_iterations * self.solves) as f64 > price + self.iterations as f64;
        (self.solves > 0 && price >= FEWEST_ITERATIONS && !ageing).then_some(Effort::Limited {
            iterations: price.min(MOST_ITERATIONS) as usize,
            tolerance: self.tolerance.unwrap_or(DEFAULT_TOLERANCE),
        })
    }

    pub fn served(&mut self, iterations: usize) {
        self.solves += 1;
        self.iterations += iterations;
        (self.last_iterations, self.pause) = (iterations, 0);
    }

    pub fn failed(&mut self) {
        if self.solves == 1 {
            self.pause = (2 * self.pause).clamp(1, LONGEST_PAUSE);
            self.waiting = self.pause;
        }
    }

    pub fn factorised(&mut self) {
        (self.solves, self.iterations, self.last_iterations) = (1, 0, 0);
    }

    pub fn forget_factor(&mut self) {
        self.solves = 0;
    }
}
