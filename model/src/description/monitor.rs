//! Monitors.

use serde::Deserialize;

use super::Dof;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Monitor {
    pub on: Option<String>,
    pub value: Option<NodalValue>,
    pub reaction: Option<Dof>,
    pub minus: Option<String>,
    pub crack: Option<CrackMeasure>,
    pub from: Option<Vec<f64>>,
    pub scale: Option<f64>,
}

/// An unknown or its velocity.
#[derive(Debug, Clone, Copy, Deserialize)]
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
}

/// What a monitor reads off the crack that starts at a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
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
