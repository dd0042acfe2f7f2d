//! Plasticity along one axis, with linear kinematic hardening.

use super::{AxialResponse, AxialState, STEADYING};
use crate::cohesive::Update;
use crate::parameter::{ParameterError, positive, require};

/// The law of a bar.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Steel {
    young: f64,
    yield_stress: f64,
    hardening: f64,
}

impl Steel {
    /// A bar that never yields.
    pub fn elastic(young: f64) -> Result<Self, ParameterError> {
        Ok(Self { young: positive("young", young)?, yield_stress: f64::INFINITY, hardening: 0.0 })
    }

    /// The same bar with a yield stress, which rises by `hardening` per plastic strain.
    pub fn yielding(self, yield_stress: f64, hardening: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            yield_stress: positive("yield_stress", yield_stress)?,
            hardening: require("hardening", hardening, hardening >= 0.0, "0 or more in a bar")?,
            ..self
        })
    }

    /// The same bar with no yield stress.
    pub fn unyielding(&self) -> Self {
        Self { yield_stress: f64::INFINITY, ..*self }
    }

    /// Whether it has a yield stress.
    pub fn can_yield(&self) -> bool {
        self.yield_stress.is_finite()
    }

    /// The response to a strain.
    pub fn respond(&self, committed: &AxialState, strain: f64, update: Update) -> AxialResponse {
        let Self { young, yield_stress, hardening } = *self;
        let drive = young * (strain - committed.memory) - hardening * committed.memory;
        let utilisation = drive.abs() / yield_stress;
        let mut response =
            AxialResponse { state: *committed, tangent: young, utilisation, ..Default::default() };
        if utilisation > 1.0 && update != Update::Frozen {
            let flow = (drive.abs() - yield_stress) / (young + hardening);
            response.state.memory += flow.copysign(drive);
            response.state.dissipated += yield_stress * flow;
            response.dissipation_rate = (yield_stress * young / (young + hardening)).copysign(drive);
            let share = (hardening / (young + hardening)).max(STEADYING);
            response.tangent *=
                if update == Update::Secant { share.max(1.0 / utilisation.powi(2)) } else { share };
        }
        let plastic = response.state.memory;
        response.stress = young * (strain - plastic);
        response.stored = 0.5 * (response.stress * (strain - plastic) + hardening * plastic * plastic);
        response
    }
}
