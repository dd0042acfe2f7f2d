//! A state on a path, with all that the search for critical points reads of it.

use serde::{Deserialize, Serialize};

use super::eigen::{ROUGH_MODE, energy, round_off, softest_modes};
use super::probe::Probe;
use super::{Sample, Watched, attempt, retry};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::dot;

/// The step of the difference that gives the slope of the least eigenvalue, over the extent of the path.
const NUDGE: f64 = 1e-6;
const CLEAR: f64 = 30.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Station {
    pub at: Increment,
    /// Of unit length, onwards.
    pub tangent: Increment,
    /// That of the eigenvalue nearest to zero.
    pub mode: Vec<f64>,
    /// How far along the tangent that eigenvalue would vanish, if it kept its slope.
    pub zero_ahead: f64,
    /// Whether it is well above the round-off of the tangent, so that the inertia can be trusted.
    pub is_resolved: bool,
    pub sample: Sample,
}

impl<P: Watched> Probe<'_, P> {
    /// `at` is the trial state, and factorised. `mode` is a guess of the softest, or empty.
    pub fn station(&mut self, at: Increment, heading: &Increment, mode: &[f64]) -> Result<Station, Failure> {
        let monitors = self.problem.monitors()?;
        let (least_eigenvalue, mode) =
            softest_modes(self.tangent(), &self.scales.rows, &[mode], ROUGH_MODE).pop().unwrap_or_default();
        let log_determinant = self.tangent().factor().log_determinant() - self.scales.log_determinant;
        // On a bifurcation itself there is no one tangent.
        let tangent =
            attempt(self.solve(&self.scales.normal(heading), Increment::of_load_factor(self.size(), 1.0)))?;
        let tangent = self.scales.unit(tangent.as_ref().unwrap_or(heading));
        let work = -tangent.load_factor * dot(self.tangent().column(), &tangent.unknowns);
        let stiffness = work / (tangent.squared_unknowns() * self.scales.stiffness);

        let (here, nudge) = (energy(self.tangent().matrix(), &mode), NUDGE * self.scales.extent);
        let is_resolved = here.abs() > CLEAR * round_off(self.tangent().matrix(), &mode, &mode);
        self.evaluate(&at.plus(nudge, &tangent))?;
        let zero_ahead = nudge * here / (here - energy(self.problem.derivatives()?.matrix, &mode));
        let sample = Sample {
            load_factor: at.load_factor,
            monitors,
            unstable_modes: self.unstable_modes,
            log_determinant,
            least_eigenvalue,
            stiffness: if stiffness.is_finite() { stiffness } else { 1.0 },
        };
        Ok(Station { at, tangent, mode, zero_ahead, is_resolved, sample })
    }

    /// The station that lies this share of the way between two others.
    pub fn between(&mut self, [from, to]: [&Station; 2], share: f64) -> Result<Station, Failure> {
        let chord = to.at.minus(&from.at);
        let guess = from.at.plus(share, &chord);
        let at = self.correct(guess.clone(), &chord, None)?;
        if self.scales.distance(&at, &guess) > 0.5 * self.scales.norm(&chord) {
            return retry("the iterations have left the path");
        }
        self.station(at, &chord, &from.mode)
    }
}
