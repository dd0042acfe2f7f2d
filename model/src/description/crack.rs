//! Cracks that the body has before any load.

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum PreCrack {
    /// In 2d: straight stretches through two points or more.
    Polyline(Vec<Vec<f64>>),
    /// In 3d: three corners or more in one plane, in order round it.
    Polygon(Vec<Vec<f64>>),
    /// In 3d: a flat circle.
    Disc(Disc),
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Disc {
    /// Its middle.
    pub centre: Vec<f64>,
    /// A vector across its plane.
    pub normal: Vec<f64>,
    /// Above 0.
    pub radius: f64,
}
