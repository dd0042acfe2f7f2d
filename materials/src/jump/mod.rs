//! Traction-jump laws of a plane crack that a penalty stiffness holds shut.
//!
//! Dias-da-Costa, Alfaiate, Sluys and Júlio, "A discrete strong discontinuity approach", 2009, section 5, with any
//! softening curve in place of the exponential one.
//!
//! The equivalent opening is that of the paper's loading function (56); its (55) takes two separate maxima, and
//! disagrees with it. As printed, (71) would make the shear stiffness grow, so here it has the other sign and an
//! opening to refer to.

mod initiation;
mod teeth;

use nalgebra::{Matrix2, Vector2};
use serde::{Deserialize, Serialize};

use crate::cohesive::Update;
use crate::parameter::{ParameterError, positive, require};
use crate::softening::Softening;
pub use initiation::Initiation;
pub use teeth::Tooth;

/// The share of its first shear stiffness that a crack keeps, so that no piece of the body comes loose.
const LEAST_RETENTION: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shear {
    /// It loses the same share of its stiffness as opening does, and counts this much towards the damage.
    Isotropic { weight: f64 },
    /// It causes no damage, and its stiffness falls exponentially with the opening, at this rate.
    Fading { rate: f64 },
}

/// Damage with secant unloading. Jumps and tractions are the normal component, and then the tangential one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct JumpLaw {
    softening: Softening,
    /// Of the whole crack. A closed one always has the first.
    stiffness: [f64; 2],
    shear: Shear,
}

/// The history of a point. The default is a crack that has never opened.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JumpState {
    /// The largest equivalent opening, less the one at which the penalty reaches the strength.
    pub widening: f64,
    /// The tangential jump.
    pub sliding: f64,
    /// The energy per area. It depends on the path, so it is summed step by step.
    pub dissipated: f64,
}

/// The answer of the law to one jump. Energies are per area.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JumpResponse {
    /// The state to commit if this response is accepted.
    pub state: JumpState,
    /// The jump that was given.
    #[serde(with = "crate::tensor::entries")]
    pub jump: Vector2<f64>,
    /// The traction.
    #[serde(with = "crate::tensor::entries")]
    pub traction: Vector2<f64>,
    /// Its derivative by the jump.
    #[serde(with = "crate::tensor::entries")]
    pub tangent: Matrix2<f64>,
    /// The derivative of the state's `dissipated` by the jump.
    #[serde(with = "crate::tensor::entries")]
    pub dissipation_gradient: Vector2<f64>,
    /// The equivalent opening over the one at which damage grows. Zero once there is no energy left to dissipate.
    pub utilisation: f64,
}

impl JumpResponse {
    /// The energy that unloading would give back.
    pub fn stored(&self) -> f64 {
        0.5 * self.traction.dot(&self.jump)
    }
}

impl JumpLaw {
    /// One damage variable, which follows `opening + sliding_weight * |sliding|`.
    pub fn isotropic(
        softening: Softening,
        stiffness: [f64; 2],
        sliding_weight: f64,
    ) -> Result<Self, ParameterError> {
        let weight = require("sliding_weight", sliding_weight, sliding_weight >= 0.0, "0 or more")?;
        Self::new(softening, stiffness, Shear::Isotropic { weight })
    }

    /// Only opening softens. The shear stiffness has fallen to `share` of its first value at `opening`.
    pub fn non_isotropic(
        softening: Softening,
        stiffness: [f64; 2],
        share: f64,
        opening: f64,
    ) -> Result<Self, ParameterError> {
        let share = require("share", share, share > 0.0 && share <= 1.0, "above 0 and at most 1")?;
        Self::new(softening, stiffness, Shear::Fading { rate: -share.ln() / positive("opening", opening)? })
    }

    fn new(softening: Softening, [normal, along]: [f64; 2], shear: Shear) -> Result<Self, ParameterError> {
        let stiffness = [positive("normal_stiffness", normal)?, positive("shear_stiffness", along)?];
        Ok(Self { softening, stiffness, shear })
    }

    /// The same law with `factor` times the strength in sliding, if sliding does damage.
    pub fn stronger_in_shear(self, factor: f64) -> Self {
        match self.shear {
            Shear::Isotropic { weight } => {
                Self { shear: Shear::Isotropic { weight: weight / factor }, ..self }
            }
            Shear::Fading { .. } => self,
        }
    }

    /// The softening curve.
    pub fn softening(&self) -> &Softening {
        &self.softening
    }

    /// The share of its strength that a point has lost.
    pub fn damage(&self, state: &JumpState) -> f64 {
        1.0 - self.softening.traction(state.widening) / self.softening.strength()
    }

    /// The traction at a jump, and what follows from it.
    pub fn respond(&self, committed: &JumpState, jump: &Vector2<f64>, update: Update) -> JumpResponse {
        let (opening, opening_gradient) = self.equivalent_opening(jump);
        let utilisation = opening / (self.elastic_limit() + committed.widening);
        let is_loading = utilisation > 1.0 && update != Update::Frozen;
        let (state, dissipation_gradient) = if is_loading {
            let widening = (opening - self.elastic_limit()).max(committed.widening);
            let (state, by_jump, by_opening) = self.widened(committed, jump, widening, opening);
            (state, by_jump + by_opening * opening_gradient)
        } else {
            (JumpState { sliding: jump.y, ..*committed }, Vector2::zeros())
        };

        let (mut secants, mut rates) = self.secants(state.widening);
        if jump.x < 0.0 {
            (secants.x, rates.x) = (self.stiffness[0], 0.0);
        }
        let mut tangent = Matrix2::from_diagonal(&secants);
        if is_loading && update == Update::Consistent {
            tangent += rates.component_mul(jump) * opening_gradient.transpose();
        }
        JumpResponse {
            state,
            jump: *jump,
            traction: secants.component_mul(jump),
            tangent,
            dissipation_gradient,
            utilisation: if self.softening.is_spent(committed.widening) { 0.0 } else { utilisation },
        }
    }

    /// The opening at which the penalty reaches the strength.
    fn elastic_limit(&self) -> f64 {
        self.softening.strength() / self.stiffness[0]
    }

    /// With its derivative by the jump.
    fn equivalent_opening(&self, jump: &Vector2<f64>) -> (f64, Vector2<f64>) {
        let weight = if let Shear::Isotropic { weight } = self.shear { weight } else { 0.0 };
        let gradient = Vector2::new(if jump.x < 0.0 { 0.0 } else { 1.0 }, weight.copysign(jump.y));
        (gradient.dot(jump), gradient)
    }

    /// The stiffnesses of an open crack, and their derivatives by the widening.
    fn secants(&self, widening: f64) -> (Vector2<f64>, Vector2<f64>) {
        let (point, opening) = (self.softening.point(widening), self.elastic_limit() + widening);
        let normal = point.traction / opening;
        let normal_rate = (point.slope - normal) / opening;
        let (share, share_rate) = match self.shear {
            Shear::Isotropic { .. } => (normal / self.stiffness[0], normal_rate / self.stiffness[0]),
            Shear::Fading { rate } => match (-rate * widening).exp() {
                share if share > LEAST_RETENTION => (share, -rate * share),
                _ => (LEAST_RETENTION, 0.0),
            },
        };
        let along = self.stiffness[1];
        (Vector2::new(normal, along * share), Vector2::new(normal_rate, along * share_rate))
    }

    /// What pure opening has dissipated at this widening.
    fn opening_work(&self, widening: f64) -> f64 {
        let lost = self.softening.strength() - self.softening.traction(widening);
        self.softening.dissipation(widening) + 0.5 * self.elastic_limit() * lost
    }

    /// The state after the crack has widened at `jump`, whose equivalent is `opening`. With it come the derivatives
    /// of its dissipation: by the jump alone, and by the opening and the widening together.
    fn widened(
        &self,
        committed: &JumpState,
        jump: &Vector2<f64>,
        widening: f64,
        opening: f64,
    ) -> (JumpState, Vector2<f64>, f64) {
        let work = self.opening_work(widening) - self.opening_work(committed.widening);
        let work_rate = self.softening.dissipation_slope(widening)
            - 0.5 * self.elastic_limit() * self.softening.point(widening).slope;
        let (spent, by_jump, by_opening) = match self.shear {
            Shear::Isotropic { .. } => {
                // The energy of this jump over that of a pure opening with the same damage.
                let weighted = Vector2::new(jump.x.max(0.0), jump.y * self.stiffness[1] / self.stiffness[0]);
                let weighted = weighted / (opening * opening);
                let mix = weighted.dot(jump);
                (mix * work, 2.0 * work * weighted, mix * (work_rate - 2.0 * work / opening))
            }
            Shear::Fading { .. } => {
                let ((secants, rates), before) = (self.secants(widening), committed.sliding);
                let lost = self.secants(committed.widening).0.y - secants.y;
                let half_square = (before * before + before * jump.y + jump.y * jump.y) / 6.0;
                let by_sliding = lost * (before + 2.0 * jump.y) / 6.0;
                (work + lost * half_square, Vector2::new(0.0, by_sliding), work_rate - rates.y * half_square)
            }
        };
        (
            JumpState { widening, sliding: jump.y, dissipated: committed.dissipated + spent },
            by_jump,
            by_opening,
        )
    }
}
