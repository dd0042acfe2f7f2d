//! What only stages in time can say.

use serde::Deserialize;

use super::Dof;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MassMatrix {
    Consistent,
    Lumped,
}

/// The state of a set when a stage begins.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Initial {
    pub on: String,
    pub ux: Option<f64>,
    pub uy: Option<f64>,
    pub uz: Option<f64>,
    pub rx: Option<f64>,
    pub ry: Option<f64>,
    pub rz: Option<f64>,
    pub vx: Option<f64>,
    pub vy: Option<f64>,
    pub vz: Option<f64>,
}

impl Initial {
    pub fn displacement(&self, dof: Dof) -> Option<f64> {
        [self.ux, self.uy, self.uz, self.rx, self.ry, self.rz][dof as usize]
    }

    pub fn velocity(&self, dof: Dof) -> Option<f64> {
        [self.vx, self.vy, self.vz, None, None, None][dof as usize]
    }
}

impl Dof {
    /// The key of this unknown's velocity. Rotations have none.
    pub fn velocity_name(self) -> Option<&'static str> {
        ["vx", "vy", "vz"].get(self as usize).copied()
    }
}
