//! Stages and their loads.

use serde::Deserialize;

use super::{Dof, Initial, MassMatrix};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stage {
    #[serde(default)]
    pub loads: Vec<Load>,
    pub until: Option<Until>,
    #[serde(default)]
    pub control: Control,
    pub steps: Option<usize>,
    pub time_step: Option<f64>,
    pub alpha: Option<f64>,
    pub mass: Option<MassMatrix>,
    #[serde(default)]
    pub initial: Vec<Initial>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Control {
    #[default]
    Auto,
    Load,
    Newmark,
    Hht,
    Explicit,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Until {
    pub load_factor: Option<f64>,
    pub monitor: Option<String>,
    pub reaches: Option<f64>,
    pub time: Option<f64>,
    pub load_drop: Option<f64>,
    pub steps: Option<usize>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Load {
    pub on: Option<String>,
    pub ux: Option<f64>,
    pub uy: Option<f64>,
    pub uz: Option<f64>,
    pub rx: Option<f64>,
    pub ry: Option<f64>,
    pub rz: Option<f64>,
    pub vx: Option<f64>,
    pub vy: Option<f64>,
    pub vz: Option<f64>,
    pub fx: Option<f64>,
    pub fy: Option<f64>,
    pub fz: Option<f64>,
    pub mx: Option<f64>,
    pub my: Option<f64>,
    pub mz: Option<f64>,
    pub pressure: Option<f64>,
    pub traction: Option<Vec<f64>>,
    pub gravity: Option<Vec<f64>>,
    pub history: Option<Vec<[f64; 2]>>,
}

impl Load {
    pub fn motion(&self, dof: Dof) -> Option<f64> {
        [self.ux, self.uy, self.uz, self.rx, self.ry, self.rz][dof as usize]
    }

    pub fn velocity(&self, dof: Dof) -> Option<f64> {
        [self.vx, self.vy, self.vz, None, None, None][dof as usize]
    }

    /// The motion or else the velocity of an unknown, with its key.
    pub fn prescribed(&self, dof: Dof) -> Option<(f64, &'static str)> {
        self.motion(dof).zip(Some(dof.name())).or(self.velocity(dof).zip(dof.velocity_name()))
    }

    pub fn force(&self, dof: Dof) -> Option<f64> {
        [self.fx, self.fy, self.fz, self.mx, self.my, self.mz][dof as usize]
    }
}
