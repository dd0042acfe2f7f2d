//! What dynamics needs to know of a body, be it made of solids or of links.

use std::io;

use snapback_continuation::Failure;
use snapback_materials::Update;
use snapback_solver_core::{Archive, Matrix, Symmetry};

use crate::condition::{Cells, Condition};
use crate::stiffness::Stiffness;

/// A body with a committed and a trial state.
pub(crate) trait Medium<'m>: Send {
    fn intact(&self) -> &Stiffness;

    /// Whether the trial state's tangent is still that of [`Self::intact`].
    fn is_intact(&self) -> bool;

    /// Makes `displacements` the trial state, and overwrites `forces` with what resists them.
    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure>;

    /// Overwrites `matrix` with the trial state's tangent, consistent or secant.
    fn tangent(&mut self, update: Update, matrix: &mut Matrix) -> Result<Symmetry, Failure>;

    /// The energy that the trial state stores, and all that it has dissipated.
    fn energies(&mut self) -> (f64, f64);

    /// Starts and extends cracks as the trial state demands, given the external `forces`. Tells whether it did.
    fn grow(&mut self, _forces: &[f64]) -> Result<bool, Failure> {
        Ok(false)
    }

    fn commit(&mut self) -> Result<(), Failure>;

    /// Undoes what has grown since the last commit.
    fn rollback(&mut self) {}

    fn condition(&self) -> &dyn Condition;

    fn condition_mut(&mut self) -> &mut dyn Condition;

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()>;

    fn into_cells(self: Box<Self>) -> Cells<'m>;
}
