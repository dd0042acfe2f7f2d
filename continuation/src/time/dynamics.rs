//! What time stepping needs to know of a set of equations.

use super::Instant;
use crate::problem::Failure;

/// The motion of a held unknown during one step, which has a constant acceleration.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Prescribed {
    /// At the end of the step.
    pub displacement: f64,
    /// The displacement of the step over its duration.
    pub mean_velocity: f64,
    /// Throughout the step.
    pub acceleration: f64,
}

/// Equations of motion with a committed and a trial state. Vectors cover all unknowns, held ones included.
///
/// The provided methods suit equations with a lumped mass and no history.
pub trait Dynamics {
    /// The unknowns whose motion is prescribed.
    fn held(&self) -> &[usize];

    /// The motion of each of [`Self::held`] between two times.
    fn prescribed(&self, from: f64, to: f64) -> Vec<Prescribed>;

    /// Overwrites `forces` with the loads at a time.
    fn external_forces(&self, time: f64, forces: &mut [f64]);

    /// Makes `displacements` the trial state, and overwrites `forces` with what resists them.
    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure>;

    /// The energy that the trial state has stored and dissipated.
    fn internal_energy(&mut self, displacements: &[f64]) -> f64;

    /// The diagonal of the mass matrix, all positive.
    fn masses(&self) -> &[f64];

    /// The diagonal of the intact stiffness, which weighs forces against moments.
    fn stiffnesses(&self) -> &[f64];

    /// A step that is no longer than 2 over the highest frequency with lumped mass.
    fn stable_step(&self) -> f64;

    /// Factorises the trial state's tangent plus `mass_factor` times the mass, without the held unknowns.
    fn factorise(&mut self, mass_factor: f64) -> Result<(), Failure>;

    /// Solves with the factor. The held entries of `rhs` are zero, and stay so.
    fn substitute(&self, rhs: &mut [f64]);

    /// Overwrites `forces` with the product of the tangent that was last factorised, without the mass.
    fn multiply_tangent(&self, displacements: &[f64], forces: &mut [f64]);

    /// The iterations that cost as much as one [`Self::factorise`].
    fn factorisation_price(&self) -> usize;

    /// The quantity that [`super::End::Gauge`] watches.
    fn gauge(&self, instant: &Instant) -> f64;

    /// Overwrites `forces` with the product of the mass matrix.
    fn multiply_mass(&self, accelerations: &[f64], forces: &mut [f64]) {
        let products = self.masses().iter().zip(accelerations).map(|(mass, value)| mass * value);
        forces.iter_mut().zip(products).for_each(|(force, product)| *force = product);
    }

    /// Whether one step between these times would see all that the loads do.
    fn resolves_loads(&self, _from: f64, _to: f64) -> bool {
        true
    }

    /// Starts and extends cracks as the trial state demands, and tells whether anything changed.
    ///
    /// `forces` are the external ones of the last step, with its reactions.
    fn grow(&mut self, _displacements: &[f64], _forces: &[f64]) -> Result<bool, Failure> {
        Ok(false)
    }

    /// Accepts the trial state.
    fn commit(&mut self, _displacements: &[f64]) -> Result<(), Failure> {
        Ok(())
    }

    /// Undoes what has grown since the last commit.
    fn rollback(&mut self) {}
}
