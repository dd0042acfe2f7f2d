//! The energy ledger. No term is the remainder of the others, so their balance can expose a false solution.

use serde::{Deserialize, Serialize};
use snapback_continuation::Response;

use crate::heat::{Heat, Heating};
use crate::results::Energy;

/// The share of the body's energy scale below which a new stage's load curve says nothing.
const LEAST_SCALE: f64 = 0.1;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub energy: Energy,
    /// The most energy that the body has held.
    pub largest_stored: f64,
}

/// The displacements and the external forces, reactions included, of every unknown.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct NodalState {
    pub displacements: Vec<f64>,
    pub forces: Vec<f64>,
}

impl NodalState {
    /// The work on the way to the next state, whose forces act on `loaded` only.
    pub fn work(&self, displacements: &[f64], forces: &[f64], loaded: &[usize]) -> f64 {
        loaded.iter().fold(0.0, |work, &unknown| {
            let mean_force = 0.5 * (self.forces[unknown] + forces[unknown]);
            work + mean_force * (displacements[unknown] - self.displacements[unknown])
        })
    }

    /// Moves on to the next state, and returns the work.
    pub fn advance(&mut self, displacements: &[f64], forces: &[f64], loaded: &[usize]) -> f64 {
        let work = self.work(displacements, forces, loaded);
        loaded.iter().for_each(|&unknown| self.forces[unknown] = forces[unknown]);
        self.displacements.copy_from_slice(displacements);
        work
    }
}

impl Ledger {
    /// The temperatures are solved to a tolerance, so even a first stage has loads that are too small to mean anything.
    pub fn with_heat(heating: &Heating) -> Self {
        let energy = Energy { heat: Some(Heat::default()), ..Energy::default() };
        Self { energy, largest_stored: heating.least_energy / LEAST_SCALE }
    }

    /// The least load and displacement that mean anything, on a load curve that starts with this slope.
    pub fn least_scale(&self, slope: f64) -> Response {
        let energy = 2.0 * self.largest_stored;
        if !slope.is_normal() {
            return Response::default();
        }
        Response {
            load: LEAST_SCALE * (energy * slope).sqrt(),
            displacement: LEAST_SCALE * (energy / slope).sqrt(),
        }
    }

    /// Takes the damped energy, and the work that went into it, off the books.
    pub fn take_damped(&mut self) -> f64 {
        let damped = std::mem::take(&mut self.energy.damped);
        self.energy.external_work -= damped;
        self.energy.dissipated -= damped;
        damped
    }

    /// Books the work of a step, and the totals that the cells report at its end.
    pub fn book(&mut self, work: f64, stored: f64, dissipated: f64) {
        self.energy.external_work += work;
        self.energy.stored = stored;
        self.energy.dissipated = dissipated;
        self.largest_stored = self.largest_stored.max(stored);
    }
}
