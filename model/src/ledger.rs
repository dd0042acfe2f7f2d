//! The energy ledger. No term is the remainder of the others, so their balance can expose a false solution.

use crate::results::Energy;

#[derive(Debug, Clone, Default)]
pub(crate) struct Ledger {
    pub energy: Energy,
    /// The most energy that the body has held.
    pub largest_stored: f64,
}

/// The displacements and the external forces, reactions included, of every unknown.
#[derive(Debug, Clone)]
pub(crate) struct NodalState {
    pub displacements: Vec<f64>,
    pub forces: Vec<f64>,
}

impl NodalState {
    /// Moves on to the next state, whose forces act on `loaded` only, and returns the work that they do.
    pub fn advance(&mut self, displacements: &[f64], forces: &[f64], loaded: &[usize]) -> f64 {
        let mut work = 0.0;
        for &unknown in loaded {
            let mean_force = 0.5 * (self.forces[unknown] + forces[unknown]);
            work += mean_force * (displacements[unknown] - self.displacements[unknown]);
            self.forces[unknown] = forces[unknown];
        }
        self.displacements.copy_from_slice(displacements);
        work
    }
}

impl Ledger {
    /// Books the work of a step, and the totals that the cells report at its end.
    pub fn book(&mut self, work: f64, stored: f64, dissipated: f64) {
        self.energy.external_work += work;
        self.energy.stored = stored;
        self.energy.dissipated = dissipated;
        self.largest_stored = self.largest_stored.max(stored);
    }
}
