//! A model as its user states it: plain data that mirrors the model file, not yet checked.

use indexmap::IndexMap;
use serde::Deserialize;
use snapback_elements::CrackFormulation;
use snapback_materials::{Plane, SofteningCurve};

/// Everything about a model but its mesh.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    pub(crate) space: Space,
    #[serde(default)]
    pub(crate) sets: IndexMap<String, SetRule>,
    pub(crate) materials: IndexMap<String, Material>,
    pub(crate) parts: Vec<Part>,
    #[serde(default)]
    pub(crate) supports: Vec<Support>,
    #[serde(default)]
    pub(crate) monitors: IndexMap<String, Monitor>,
    pub(crate) stages: Vec<Stage>,
    #[serde(default)]
    pub(crate) solver: Solver,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub(crate) enum Space {
    #[serde(rename = "2d")]
    Plane,
    #[serde(rename = "3d")]
    Solid,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SetRule {
    Near(Vec<f64>),
    Box([Vec<f64>; 2]),
    Nodes(Vec<u64>),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Material {
    pub law: BulkLaw,
    pub young: f64,
    pub poisson: f64,
    pub density: Option<f64>,
    pub crack: Option<Crack>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BulkLaw {
    Elastic,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Crack {
    pub softening: SofteningCurve,
    pub strength: f64,
    pub fracture_energy: f64,
    #[serde(default)]
    pub formulation: CrackFormulation,
    pub shear_ratio: Option<f64>,
    pub friction: Option<f64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub on: String,
    pub element: Element,
    pub material: String,
    pub plane: Option<Plane>,
    pub thickness: Option<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Element {
    Solid,
}

/// A named unknown of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Dof {
    Ux,
    Uy,
    Uz,
    Rx,
    Ry,
    Rz,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Support {
    pub on: String,
    pub fix: Vec<Dof>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Monitor {
    pub on: String,
    pub value: Option<Dof>,
    pub reaction: Option<Dof>,
    pub minus: Option<String>,
    pub scale: Option<f64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stage {
    pub loads: Vec<Load>,
    pub until: Option<Until>,
    #[serde(default)]
    pub control: Control,
    pub steps: Option<usize>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Control {
    #[default]
    Auto,
    Load,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Until {
    pub load_factor: Option<f64>,
    pub monitor: Option<String>,
    pub reaches: Option<f64>,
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
    pub fx: Option<f64>,
    pub fy: Option<f64>,
    pub fz: Option<f64>,
    pub mx: Option<f64>,
    pub my: Option<f64>,
    pub mz: Option<f64>,
    pub pressure: Option<f64>,
    pub traction: Option<Vec<f64>>,
    pub gravity: Option<Vec<f64>>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Solver {
    pub reuse: Option<bool>,
}

impl Space {
    pub fn dimension(self) -> usize {
        match self {
            Self::Plane => 2,
            Self::Solid => 3,
        }
    }
}

impl Dof {
    pub const ALL: [Self; 6] = [Self::Ux, Self::Uy, Self::Uz, Self::Rx, Self::Ry, Self::Rz];

    pub fn name(self) -> &'static str {
        ["ux", "uy", "uz", "rx", "ry", "rz"][self as usize]
    }

    /// The key of the force that works on this unknown.
    pub fn force_name(self) -> &'static str {
        ["fx", "fy", "fz", "mx", "my", "mz"][self as usize]
    }
}

impl Load {
    pub fn motion(&self, dof: Dof) -> Option<f64> {
        [self.ux, self.uy, self.uz, self.rx, self.ry, self.rz][dof as usize]
    }

    pub fn force(&self, dof: Dof) -> Option<f64> {
        [self.fx, self.fy, self.fz, self.mx, self.my, self.mz][dof as usize]
    }
}
