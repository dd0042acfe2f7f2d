//! What a bar inside a solid has beside its area.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::SofteningCurve;

/// The shear stress on a bar against its slip.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Bond {
    /// Proportional to the slip.
    Linear {
        /// The stress per slip, above 0.
        stiffness: f64,
    },
    /// That of ribbed bars in the CEB-FIP Model Code: it rises, stays, and falls to friction.
    ModelCode {
        /// The largest stress, above 0.
        strength: f64,
        /// The slips at which it stops rising, starts to fall, and stops falling.
        slips: [f64; 3],
        /// The stress that is left, from 0 to `strength`.
        residual: f64,
        /// The power of the slip that it rises with. Default: 0.4.
        exponent: Option<f64>,
    },
    /// That of glue: linear up to the strength, then along a softening curve.
    Cohesive {
        /// The stress per slip while whole, above 0.
        stiffness: f64,
        /// The largest stress, above 0.
        strength: f64,
        /// The area under the curve after the peak, above 0.
        fracture_energy: f64,
        /// Any curve but "tabulated". Default: "exponential".
        softening: Option<SofteningCurve>,
    },
}

/// An end of a bar that can slip.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BarEnd {
    /// Carries no force.
    Free,
    /// Cannot slip, as at a hook or a plate.
    Anchored,
    /// Becomes a set of this name, for supports, loads and monitors.
    Grip(String),
}

/// Evenly spaced copies of a bar.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Repeat {
    /// How many there are in all.
    pub count: usize,
    /// The vector from each to the next.
    pub step: Vec<f64>,
}
