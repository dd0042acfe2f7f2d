//! A stage in time, checked: its loads with their histories, its initial conditions, and its stepping.

use snapback_continuation::{Schedule, Scheme};

use super::History;
use crate::description::MassMatrix;

/// Unknowns, each with a value.
pub(crate) type Sparse = Vec<(usize, f64)>;

#[derive(Debug, Clone)]
pub(crate) struct Course {
    pub schedule: Schedule,
    /// No longer than 2 over the highest frequency with lumped mass.
    pub stable_step: f64,
    pub mass: MassMatrix,
    pub loads: Vec<TimedLoad>,
    /// What the free unknowns gain at the start.
    pub initial_displacements: Sparse,
    /// What they start with, instead of what the stage before left.
    pub initial_velocities: Sparse,
}

/// One load at a factor of 1. No unknown is moved by two loads.
#[derive(Debug, Clone)]
pub(crate) struct TimedLoad {
    pub history: History,
    pub forces: Sparse,
    pub displacements: Sparse,
    pub velocities: Sparse,
}

impl Course {
    /// Whether its steps solve no equations.
    pub fn is_explicit(&self) -> bool {
        self.schedule.scheme == Scheme::Explicit
    }

    /// Adds the forces of all loads at a time.
    pub fn add_forces(&self, time: f64, forces: &mut [f64]) {
        for load in &self.loads {
            let factor = load.history.at(time);
            load.forces.iter().for_each(|&(unknown, force)| forces[unknown] += factor * force);
        }
    }

    /// The largest force in the direction of a load, given all external `forces` and the unknowns of a node.
    pub fn largest_load(&self, time: f64, forces: &[f64], width: usize) -> f64 {
        let nodal = |pattern: &Sparse| -> Vec<f64> {
            let nodes = pattern.chunk_by(|a, b| a.0 / width == b.0 / width);
            nodes.map(|node| node.iter().fold(0.0, |size: f64, &(_, part)| size.hypot(part))).collect()
        };
        let reaction = |pattern: &Sparse| {
            let work: f64 = pattern.iter().map(|&(unknown, motion)| motion * forces[unknown]).sum();
            nodal(pattern).into_iter().reduce(f64::max).map_or(0.0, |motion| work / motion)
        };
        let sizes = self.loads.iter().flat_map(|load| {
            let force = load.history.at(time) * nodal(&load.forces).iter().sum::<f64>();
            [force, reaction(&load.displacements), reaction(&load.velocities)]
        });
        sizes.map(f64::abs).fold(0.0, f64::max)
    }

    /// The factor on the first load, which stands for all in the history.
    pub fn load_factor(&self, time: f64) -> f64 {
        self.loads.first().map_or(0.0, |load| load.history.at(time))
    }
}
