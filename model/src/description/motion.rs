//! What only stages in time can say.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Dof;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MassMatrix {
    /// From the shape functions.
    Consistent,
    /// Diagonal.
    Lumped,
}

/// The state of a set when a stage begins.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Initial {
    /// A set.
    pub on: String,
    /// Adds to the displacement along x.
    pub ux: Option<f64>,
    /// Adds to the displacement along y.
    pub uy: Option<f64>,
    /// Adds to the displacement along z.
    pub uz: Option<f64>,
    /// Adds to the rotation about x.
    pub rx: Option<f64>,
    /// Adds to the rotation about y.
    pub ry: Option<f64>,
    /// Adds to the rotation about z.
    pub rz: Option<f64>,
    /// Replaces the velocity along x.
    pub vx: Option<f64>,
    /// Replaces the velocity along y.
    pub vy: Option<f64>,
    /// Replaces the velocity along z.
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
