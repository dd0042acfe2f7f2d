//! Temperature in bars.

use schemars::JsonSchema;
use serde::Deserialize;

use super::MassMatrix;

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Heat {
    /// The temperature of the unloaded body, in kelvin. Default: 293.15.
    pub initial_temperature: Option<f64>,
    /// The matrix of heat capacity. Default: "lumped".
    pub capacity: Option<MassMatrix>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Thermal {
    /// The strain per kelvin above the initial temperature.
    pub expansion: f64,
    /// The flow of heat per area and per gradient of the temperature, 0 or more.
    pub conductivity: f64,
    /// The heat per mass and kelvin, above 0. Heat has the model's unit of work.
    pub specific_heat: f64,
    /// Factors on properties, each as `[[temperature, factor], ...]` in kelvin.
    #[serde(default)]
    pub factors: Factors,
}

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Factors {
    /// On `young`.
    pub young: Option<Vec<[f64; 2]>>,
    /// On `yield_stress`.
    pub yield_stress: Option<Vec<[f64; 2]>>,
    /// On `hardening`.
    pub hardening: Option<Vec<[f64; 2]>>,
    /// On the strengths and the fracture energies of `crack` alike.
    pub strength: Option<Vec<[f64; 2]>>,
    /// On `expansion`, which is then the mean from the initial temperature.
    pub expansion: Option<Vec<[f64; 2]>>,
    /// On `conductivity`.
    pub conductivity: Option<Vec<[f64; 2]>>,
    /// On `specific_heat`.
    pub specific_heat: Option<Vec<[f64; 2]>>,
}
