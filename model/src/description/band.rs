//! Bands with a stress-strain law.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::InelasticKind;

/// Failure in a thin band that runs a stress-strain law.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Band {
    /// The law of the band, and of the bulk until it bifurcates.
    pub law: InelasticKind,
    /// The width of the band, far below the size of a cell. Default: 0.0001 of that size.
    pub width: Option<f64>,
    /// The direction of the band. Default: "principal" for damage, "acoustic" for von Mises.
    pub normal: Option<BandNormal>,
    /// For von Mises: the acoustic determinant, over the elastic one, at which a band starts. Default: 0.001.
    pub tolerance: Option<f64>,
    /// The least distance of a new band from the others. Default: a tenth of `young * fracture_energy / strength²`.
    pub spacing: Option<f64>,
}

/// What gives a band its direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BandNormal {
    /// The plane whose acoustic tensor is the nearest to singular.
    Acoustic,
    /// The plane across the largest principal stress.
    Principal,
}
