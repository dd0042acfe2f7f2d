//! The shear stress on the surface of a bar against its slip. It unloads along the secant, and is the same both ways.
//!
//! The rising branch of the CEB-FIP Model Code 1990 starts with an infinite slope. Here it is straight up to a
//! hundredth of the slip at the peak.

use super::{AxialResponse, AxialState, STEADYING};
use crate::cohesive::Update;
use crate::parameter::{ParameterError, positive, require};
use crate::softening::{Softening, SofteningPoint};

/// The share of the slip at the peak up to which the Model Code's curve is straight.
const STRAIGHT: f64 = 0.01;

/// A law of bond.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bond {
    stiffness: f64,
    /// The slip up to which it is elastic.
    limit: f64,
    beyond: Beyond,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Beyond {
    Nothing,
    Softening(Softening),
    Ribbed { strength: f64, slips: [f64; 3], residual: f64, exponent: f64 },
}

impl Bond {
    /// A stress of `stiffness` times the slip, without end.
    pub fn linear(stiffness: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            stiffness: positive("stiffness", stiffness)?,
            limit: f64::INFINITY,
            beyond: Beyond::Nothing,
        })
    }

    /// Linear up to the strength of `softening`, which it then follows.
    pub fn cohesive(stiffness: f64, softening: Softening) -> Result<Self, ParameterError> {
        let limit = softening.strength() / stiffness;
        Ok(Self { limit, beyond: Beyond::Softening(softening), ..Self::linear(stiffness)? })
    }

    /// Rises as a power of the slip to `strength` at the first of `slips`, stays there until the second, and falls
    /// straight to `residual` at the third.
    pub fn model_code(
        strength: f64,
        slips: [f64; 3],
        residual: f64,
        exponent: f64,
    ) -> Result<Self, ParameterError> {
        let [peak, fall, end] = slips;
        positive("strength", strength)?;
        require(
            "slips",
            peak,
            peak > 0.0 && peak <= fall,
            "three slips, the first above 0 and at most the second",
        )?;
        require("slips", end, end > fall, "three slips, the third above the second")?;
        require("residual", residual, (0.0..=strength).contains(&residual), "from 0 to `strength`")?;
        require("exponent", exponent, exponent > 0.0 && exponent <= 1.0, "above 0 and at most 1")?;
        let limit = peak * if exponent < 1.0 { STRAIGHT } else { 1.0 };
        Ok(Self {
            stiffness: strength * (limit / peak).powf(exponent) / limit,
            limit,
            beyond: Beyond::Ribbed { strength, slips, residual, exponent },
        })
    }

    /// Whether it can dissipate energy.
    pub fn can_fail(&self) -> bool {
        self.limit.is_finite()
    }

    /// The response to a slip.
    pub fn respond(&self, committed: &AxialState, slip: f64, update: Update) -> AxialResponse {
        let utilisation = slip.abs() / committed.memory.max(self.limit);
        let is_loading = utilisation > 1.0 && update != Update::Frozen;
        let largest = if is_loading { slip.abs() } else { committed.memory };
        let mut response =
            AxialResponse { state: *committed, tangent: self.stiffness, utilisation, ..Default::default() };
        let mut secant = self.stiffness;
        if largest > 0.0 {
            let SofteningPoint { traction, slope, work } = self.beyond_limit(largest);
            secant = traction / largest;
            let least = STEADYING * self.stiffness;
            response.tangent =
                if is_loading && update == Update::Consistent { slope + least } else { secant.max(least) };
            if is_loading {
                let elastic = 0.5 * self.stiffness * self.limit * self.limit;
                response.state =
                    AxialState { memory: largest, dissipated: elastic + work - 0.5 * traction * largest };
                response.dissipation_rate = (0.5 * (traction - slope * largest)).copysign(slip);
            }
            if committed.memory > 0.0
                && self.beyond_limit(committed.memory).traction <= 2.0 * least * self.limit
            {
                response.utilisation = 0.0;
            }
        }
        response.stress = secant * slip;
        response.stored = 0.5 * response.stress * slip;
        response
    }

    /// The work counts from the elastic limit.
    fn beyond_limit(&self, slip: f64) -> SofteningPoint {
        match self.beyond {
            Beyond::Nothing => unreachable!("a linear bond has no limit"),
            Beyond::Softening(softening) => softening.point(slip - self.limit),
            Beyond::Ribbed { strength, slips: [peak, fall, end], residual, exponent } => {
                let risen = strength * (slip.min(peak) / peak).powf(exponent);
                let falling = (residual - strength) / (end - fall);
                let fallen = slip.clamp(fall, end) - fall;
                let work = (risen * slip.min(peak) - self.stiffness * self.limit * self.limit)
                    / (1.0 + exponent)
                    + strength * (slip.clamp(peak, end) - peak)
                    + 0.5 * falling * fallen * fallen
                    + residual * (slip - end).max(0.0);
                let slope = match slip {
                    _ if slip < peak => exponent * risen / slip,
                    _ if (fall..end).contains(&slip) => falling,
                    _ => 0.0,
                };
                SofteningPoint { traction: risen + falling * fallen, slope, work }
            }
        }
    }
}
