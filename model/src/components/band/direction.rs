//! The normal that a band would have in a cell, given the one that it arrives with.

use snapback_materials::tensor::{Vector, Voigt, largest_principal};

use super::BandLaw;
use crate::cracks::{SHARPEST_TURN, steer};
use crate::description::BandNormal;

/// Below this share of the strength, the stress says little of how the material will fail.
const LEAST_LOAD: f64 = 0.5;

impl BandLaw {
    /// The normal of a new band. `gradient_along` gives the derivative of the displacement in a direction.
    pub(super) fn first_normal(
        &self,
        stress: &Voigt,
        dimension: usize,
        gradient_along: impl Fn(&Vector) -> Vector,
    ) -> Vector {
        match self.normal {
            BandNormal::Principal => largest_principal(stress, dimension).1,
            BandNormal::Acoustic => {
                // The strain cannot tell the two roots apart, but the spin can: the motion changes across a band.
                let [first, second] = self.law.acoustic(stress, dimension).weakest().1;
                let is_better = gradient_along(&second).norm() > (1.0 + 1e-6) * gradient_along(&first).norm();
                if is_better { second } else { first }
            }
        }
    }

    pub(super) fn next_normal(&self, stress: &Voigt, dimension: usize, heading: &Vector) -> Vector {
        match self.normal {
            BandNormal::Principal => steer(stress, heading, self.law.softening().strength(), false),
            BandNormal::Acoustic if self.law.load(stress) < LEAST_LOAD => *heading,
            BandNormal::Acoustic => {
                let turn = self.law.acoustic(stress, dimension).nearest(heading) - heading;
                (heading + turn.cap_magnitude(SHARPEST_TURN)).normalize()
            }
        }
    }
}
