//! A moment that rises with the curvature in three straight lines: elastic, cracked and yielding.
//!
//! Jukić, "Finite elements for modeling of localized failure in reinforced concrete" (2013), section 2.2. Hardening
//! is isotropic, and the axial and shear forces stay elastic.

use super::{DEAD_BAND, LEAST_STIFFNESS, SectionResponse, SectionState, elastic_energy};
use crate::Update;
use crate::parameter::{ParameterError, positive, require};
use crate::tensor::Vector;

/// The law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trilinear {
    pub(super) moduli: Vector,
    first_moment: f64,
    /// The rise of the moment per plastic curvature, before and after the knee.
    slopes: [f64; 2],
    /// The plastic curvature at the yield moment.
    knee: f64,
}

impl Trilinear {
    /// `cracking` is the moment at which the first plastic line begins, with its slope. Without it there is only one.
    pub fn new(
        moduli: Vector,
        cracking: Option<[f64; 2]>,
        yield_moment: f64,
        hardening: f64,
    ) -> Result<Self, ParameterError> {
        positive("yield_moment", yield_moment)?;
        require("hardening", hardening, hardening >= 0.0, "0 or more")?;
        let Some([moment, slope]) = cracking else {
            return Ok(Self { moduli, first_moment: yield_moment, slopes: [hardening; 2], knee: 0.0 });
        };
        let is_below = moment > 0.0 && moment <= yield_moment;
        require("cracking_moment", moment, is_below, "above 0 and at most `yield_moment`")?;
        let knee = (yield_moment - moment) / positive("cracked_hardening", slope)?;
        Ok(Self { moduli, first_moment: moment, slopes: [slope, hardening], knee })
    }

    /// The moment at which it yields after this much plastic curvature, and the work of getting there.
    fn limit(&self, travelled: f64) -> (f64, f64) {
        let ways = [travelled.min(self.knee), (travelled - self.knee).max(0.0)];
        ways.into_iter().zip(self.slopes).fold((self.first_moment, 0.0), |(moment, work), (way, slope)| {
            (moment + slope * way, work + (moment + 0.5 * slope * way) * way)
        })
    }

    /// Moves `state` on from the committed one.
    pub(super) fn respond(
        &self,
        strains: &Vector,
        update: Update,
        state: &mut SectionState,
    ) -> SectionResponse {
        let mut response =
            SectionResponse::elastic(&self.moduli, state.elastic_forces(&self.moduli, strains));
        let (rigidity, trial, travelled) = (self.moduli.z, response.forces.z, state.travelled[2]);
        let (limit, _) = self.limit(travelled);
        response.utilisation = trial.abs() / limit;
        if update != Update::Frozen && response.utilisation > 1.0 + DEAD_BAND {
            let (excess, to_knee) = (trial.abs() - limit, (self.knee - travelled).max(0.0));
            let beyond = excess - (rigidity + self.slopes[0]) * to_knee;
            let (flow, slope) = if beyond < 0.0 {
                (excess / (rigidity + self.slopes[0]), self.slopes[0])
            } else {
                (to_knee + beyond / (rigidity + self.slopes[1]), self.slopes[1])
            };
            state.travelled[2] += flow;
            let (moment, work) = self.limit(state.travelled[2]);
            (response.forces.z, state.dissipated) = (moment.copysign(trial), work);
            response.tangent[(2, 2)] = rigidity * (slope / (rigidity + slope)).max(LEAST_STIFFNESS);
            response.stored = elastic_energy(&self.moduli, &response.forces);
        }
        response.dissipated = state.dissipated;
        response
    }
}
