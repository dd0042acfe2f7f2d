//! Cells with a thin band that runs a stress-strain law.
//!
//! Oliver, Huespe, Blanco and Linero, "Stability and robustness issues in numerical modeling of material failure
//! with the strong discontinuity approach", 2006, sections 2.1 and 2.3.
//!
//! The nodes on the band's positive side move by a jump, which the bulk does not feel. The band has the mean strain
//! of the bulk plus `sym(normal ⊗ jump) / width`. Departures from the paper:
//!
//! - The band's volume is taken from that of the bulk, so that the element stays symmetric at any width.
//! - Sides with two nodes or more can also turn against each other, or a crack that opens like a hinge would lock.
//! - A band that is meant to open is weakened by what confinement adds, so that it does so at the strength.
//! - Skewed cuts keep a least area, are stronger in shear if they are to open, and take the symmetric balance where the
//!   unsymmetric one is not unique, all as in an embedded crack.

mod balance;
mod bulk;
mod cut;

use serde::{Deserialize, Serialize};
use snapback_materials::InelasticState;
use snapback_materials::tensor::{Vector, Voigt};

pub use bulk::Bulk;
pub use cut::{Band, BandCut};

/// The most nodes and quadrature points of a cell, and the most points of a band.
const MOST_NODES: usize = 8;
const MOST_BAND_POINTS: usize = 6;

/// The history of a cell. The default has never been loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BandCellState {
    /// At each quadrature point. It no longer changes once the cell has a band.
    pub bulk: [InelasticState; MOST_NODES],
    /// At each point of the band. All share one opening.
    pub band: [InelasticState; MOST_BAND_POINTS],
}

impl BandCellState {
    /// The same state, as if its last step had grown as that of `other` has.
    pub fn growing_like(mut self, other: &Self) -> Self {
        let points = self.bulk.iter_mut().chain(&mut self.band);
        points
            .zip(other.bulk.iter().chain(&other.band))
            .for_each(|(point, other)| point.growth = other.growth);
        self
    }
}

/// The response of a cell, with or without a band.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BandCellResponse {
    /// The state to commit, if the growth was implicit.
    pub state: BandCellState,
    /// The internal forces, node by node.
    pub forces: Vec<f64>,
    /// Their derivative by the motion, row-major. It is not saved.
    #[serde(skip)]
    pub tangent: Vec<f64>,
    /// The mean stress of the bulk.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub stress: Voigt,
    /// The jump across the band.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub jump: Vector,
    /// The traction on the band.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub traction: Vector,
    /// The energy that unloading would give back.
    pub stored: f64,
    /// All that it has dissipated.
    pub dissipated: f64,
    /// The fracture work of the step, which can steer a path.
    pub work: f64,
    /// The derivative of `work` by the motion.
    pub work_gradient: Vec<f64>,
    /// The largest load over its limit: above 1 if the growth falls short, and zero once nothing can dissipate.
    pub utilisation: f64,
}

impl BandCellResponse {
    /// Starts a response from a committed state, for a cell with `size` unknowns.
    fn reset(&mut self, committed: &BandCellState, size: usize) {
        for (values, length) in
            [(&mut self.forces, size), (&mut self.work_gradient, size), (&mut self.tangent, size * size)]
        {
            values.clear();
            values.resize(length, 0.0);
        }
        (self.state, self.stress, self.jump, self.traction) =
            (*committed, Voigt::zeros(), Vector::zeros(), Vector::zeros());
        (self.stored, self.dissipated, self.work, self.utilisation) = (0.0, 0.0, 0.0, 0.0);
    }
}
