//! Local condensation of the jump in a cell.
//!
//! Each component of the jump is a motion of the nodes that does not strain the bulk. Its relief is the nodal force
//! that it takes off the cell, and its rate the traction that each displacement puts on the shut crack. The tangent
//! is symmetric only if the two are proportional.

use nalgebra::SMatrix;
use snapback_materials::tensor::Voigt;
use snapback_materials::{
    Cohesive, CohesiveResponse, CohesiveState, JumpMatrix, JumpVector, LocalFailure, Update,
};

use crate::linear_cell::{LinearCell, Nodal};

/// The most components that a jump has: three shifts and three turns.
pub const MODES: usize = 6;

/// The share of the elastic stiffness that the tangent keeps across a crack, so that a piece that has come
/// loose does not make it singular. Forces are not touched, so neither is the solution.
pub(crate) const TANGENT_FLOOR: f64 = 1e-8;

/// What one unknown of the cell has to do with each component of the jump.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Operator {
    pub motion: JumpVector<MODES>,
    pub relief: JumpVector<MODES>,
    pub rate: JumpVector<MODES>,
}

#[derive(Debug, Clone)]
pub(crate) struct Condensed {
    pub dimension: usize,
    /// The components that are used.
    modes: usize,
    pub rows: Vec<Operator>,
    /// The mean stress that each component takes off the cell.
    pub mean_stress: SMatrix<f64, 6, MODES>,
    /// The traction that a unit jump takes off the crack while the nodes stay.
    pub stiffness: JumpMatrix<MODES>,
}

impl Condensed {
    /// Each of `components` is a motion, relief and rate, with the mean stress of that motion.
    pub fn new(cell: &LinearCell, components: impl Iterator<Item = ([Nodal; 3], Voigt)>) -> Self {
        let dimension = cell.dimension();
        let mut rows = vec![Operator::default(); cell.corners().len() * dimension];
        let (mut modes, mut mean_stress) = (0, SMatrix::<f64, 6, MODES>::zeros());
        for (nodal, stress) in components {
            for (place, row) in rows.iter_mut().enumerate() {
                let entry = |which: usize| nodal[which][place / dimension][place % dimension];
                (row.motion[modes], row.relief[modes], row.rate[modes]) = (entry(0), entry(1), entry(2));
            }
            mean_stress.set_column(modes, &stress);
            modes += 1;
        }
        let stiffness = rows.iter().map(|row| row.rate * row.motion.transpose()).sum();
        Self { dimension, modes, rows, mean_stress, stiffness }
    }

    /// The traction on the shut crack.
    pub fn trial(&self, displacements: &[f64]) -> JumpVector<MODES> {
        // Measured from the first node, so that a large shift of the whole cell leaves no round-off.
        let relative = displacements.iter().zip(displacements[..self.dimension].iter().cycle());
        self.rows.iter().zip(relative).map(|(row, (value, first))| row.rate * (value - first)).sum()
    }

    /// `share` is what is left of the stiffness of the bulk.
    pub fn respond(
        &self,
        law: &Cohesive,
        committed: &CohesiveState<MODES>,
        displacements: &[f64],
        share: f64,
        update: Update,
    ) -> Result<CohesiveResponse<MODES>, LocalFailure> {
        let respond = match self.modes {
            2 => Self::respond_in::<2>,
            3 => Self::respond_in::<3>,
            4 => Self::respond_in::<4>,
            _ => Self::respond_in::<MODES>,
        };
        respond(self, law, committed, &self.trial(displacements), share, update)
    }

    fn respond_in<const N: usize>(
        &self,
        law: &Cohesive,
        committed: &CohesiveState<MODES>,
        trial: &JumpVector<MODES>,
        share: f64,
        update: Update,
    ) -> Result<CohesiveResponse<MODES>, LocalFailure> {
        let stiffness = self.stiffness.fixed_view::<N, N>(0, 0) * share;
        let trial = trial.fixed_rows::<N>(0) * share;
        Ok(law.respond(&committed.resized(), &stiffness, &trial, update)?.resized())
    }

    /// Overwrites `matrix` with what a crack of this compliance adds to the stiffness of the cell.
    pub fn stiffness_change(&self, compliance: &JumpMatrix<MODES>, matrix: &mut [f64]) {
        for (row, entries) in self.rows.iter().zip(matrix.chunks_mut(self.rows.len())) {
            let weights = compliance.tr_mul(&row.relief) * (TANGENT_FLOOR - 1.0);
            entries.iter_mut().zip(&self.rows).for_each(|(entry, column)| *entry = weights.dot(&column.rate));
        }
    }
}
