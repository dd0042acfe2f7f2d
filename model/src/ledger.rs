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

impl Ledger {
    /// Books a step, given the totals that the cells report at its end.
    pub fn book(&mut self, before: &NodalState, after: &NodalState, stored: f64, dissipated: f64) {
        let moves = after.displacements.iter().zip(&before.displacements).map(|(to, from)| to - from);
        let forces = after.forces.iter().zip(&before.forces).map(|(to, from)| 0.5 * (to + from));
        self.energy.external_work += moves.zip(forces).map(|(moved, force)| moved * force).sum::<f64>();
        self.energy.stored = stored;
        self.energy.dissipated = dissipated;
        self.largest_stored = self.largest_stored.max(stored);
    }
}
