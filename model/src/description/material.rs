//! Materials.

use serde::Deserialize;
use snapback_elements::CrackFormulation;
use snapback_materials::{SofteningCurve, Unloading};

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
    pub formulation: Option<CrackFormulation>,
    pub shear_ratio: Option<f64>,
    pub friction: Option<f64>,
    pub tracking: Option<Tracking>,
    pub scatter: Option<Scatter>,
    pub shear: Option<Mode>,
    pub compression: Option<Mode>,
    pub internal_friction: Option<f64>,
    pub unloading: Option<Unloading>,
}

/// A way for a link to break other than in tension.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    pub strength: f64,
    pub fracture_energy: f64,
}

/// A random strength for each element.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scatter {
    pub deviation: f64,
    pub seed: Option<u64>,
}

/// How a crack in a solid passes from cell to cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tracking {
    LevelSet,
    None,
}
