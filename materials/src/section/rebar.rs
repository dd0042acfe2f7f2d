//! A layer of steel: plasticity with isotropic hardening, then a rigid-plastic jump that softens.
//!
//! Jukić (2013), sections 4.2.5 and 5.2. The jump moves only once it has been allowed to, so that the run can locate
//! its onset, and let one of several equal bars break alone.

use super::layer::{Breaking, LayerResponse, LayerState};
use super::{DEAD_BAND, LEAST_STIFFNESS, Setting, Slip};
use crate::parameter::{ParameterError, positive, require};
use crate::{Softening, SofteningCurve, Update};

/// The law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rebar {
    pub(super) young: f64,
    pub(super) yield_stress: f64,
    hardening: f64,
    pub(super) rupture: Breaking,
    curve: Option<Softening>,
}

impl Rebar {
    /// `hardening` is the rise of the yield stress per plastic strain.
    pub fn new(
        young: f64,
        yield_stress: f64,
        hardening: f64,
        rupture: Option<Breaking>,
    ) -> Result<Self, ParameterError> {
        let curve = |Breaking { strength, fall, .. }| {
            Softening::new(SofteningCurve::Linear, strength, 0.5 * strength * strength / fall)
        };
        Ok(Self {
            young: positive("young", young)?,
            yield_stress: positive("yield_stress", yield_stress)?,
            hardening: require("hardening", hardening, hardening >= 0.0, "0 or more")?,
            rupture: rupture.unwrap_or(Breaking::NEVER),
            curve: rupture.map(curve).transpose()?,
        })
    }

    #[inline(always)]
    pub(super) fn respond(&self, strain: f64, setting: Setting, state: &mut LayerState) -> LayerResponse {
        let Self { young, hardening, .. } = *self;
        let trial = young * (strain - state.bulk - state.jump * (1.0 / setting.length));
        let mut response = LayerResponse { stress: trial, modulus: young, ..LayerResponse::default() };
        if let Some(curve) = self.curve.as_ref().filter(|_| state.has_jump) {
            self.break_further(curve, setting, state, &mut response);
        } else {
            let limit = self.yield_stress + hardening * state.hardened;
            response.utilisation = trial.abs() / limit;
            if setting.update != Update::Frozen && response.utilisation > 1.0 + DEAD_BAND {
                let flow = (trial.abs() - limit) / (young + hardening);
                state.bulk += flow.copysign(trial);
                state.hardened += flow;
                response.dissipated[0] = (limit + 0.5 * hardening * flow) * flow;
                response.stress = (limit + hardening * flow).copysign(trial);
                response.modulus = young * (hardening / (young + hardening)).max(LEAST_STIFFNESS);
            }
            response.demand = response.stress.abs() / self.rupture.strength;
        }
        response.stored[0] = 0.5 * response.stress * response.stress / young;
        response
    }

    #[inline(always)]
    fn break_further(
        &self,
        curve: &Softening,
        setting: Setting,
        state: &mut LayerState,
        response: &mut LayerResponse,
    ) {
        let (Setting { update, length, elapsed }, trial) = (setting, response.stress);
        let Some(drag) = self.rupture.drag(elapsed) else {
            response.utilisation = trial.abs() / curve.traction(state.softened);
            return;
        };
        let stiffness = self.young / length;
        let Ok(slip) = Slip::new(curve, state.softened, trial.abs(), stiffness + drag, update) else {
            // Only a strain that is not a number has no root.
            response.stress = f64::NAN;
            return;
        };
        state.softened += slip.amount;
        state.is_broken = slip.strength == 0.0;
        let moved = slip.amount.copysign(trial);
        response.dissipated[1] = (slip.released + state.move_jump(state.jump + moved, drag * moved)) / length;
        response.stress = trial - stiffness * moved;
        response.jump_rate = self.young * slip.rate;
        response.modulus = self.young * (1.0 - stiffness * slip.rate);
        response.utilisation = slip.utilisation.max(f64::from(drag * moved != 0.0));
        if drag == 0.0 {
            response.released = slip.released / length;
            response.release_rate = (slip.strength * response.jump_rate / length).copysign(trial);
        }
    }
}
