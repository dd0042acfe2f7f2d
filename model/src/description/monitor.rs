//! Monitors.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Dof;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Monitor {
    /// A set.
    pub on: Option<String>,
    /// An unknown, a velocity or the temperature: its mean over the set's nodes.
    pub value: Option<NodalValue>,
    /// An unknown: the sum of the forces applied to the body at the set's nodes.
    pub reaction: Option<Dof>,
    /// A second set, whose value is subtracted.
    pub minus: Option<String>,
    /// Instead of `on`: a measure of the crack that starts at `from`.
    pub crack: Option<CrackMeasure>,
    /// The point at which the measured crack starts.
    pub from: Option<Vec<f64>>,
    /// A factor. Default: 1.
    pub scale: Option<f64>,
}

/// An unknown, its velocity, or the temperature.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NodalValue {
    Ux,
    Uy,
    Uz,
    Rx,
    Ry,
    Rz,
    Vx,
    Vy,
    Vz,
    Temperature,
}

/// What a monitor reads off the crack that starts at a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CrackMeasure {
    Length,
    TipX,
    TipY,
    TipZ,
    Angle,
    Speed,
    Branches,
}

impl NodalValue {
    pub fn dof(self) -> Dof {
        Dof::ALL[self as usize % Dof::ALL.len()]
    }

    pub fn is_velocity(self) -> bool {
        self as usize >= Dof::ALL.len()
    }
}
