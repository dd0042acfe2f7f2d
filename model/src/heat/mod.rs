//! The temperature of a body of bars: its loads, its conduction and its ledger.

mod conduction;

use serde::{Deserialize, Serialize};

pub(crate) use conduction::{Conduction, Conductor, Exposure, Passage};

/// What never changes of a body with a temperature.
#[derive(Debug, Clone)]
pub(crate) struct Heating {
    pub initial: f64,
    pub is_lumped: bool,
    /// One for each stage.
    pub loads: Vec<HeatLoads>,
    /// A force and a strain energy that are small for this body. Heat alone may strain it, and then there is no load
    /// to measure by.
    pub least_force: f64,
    pub least_energy: f64,
}

/// The thermal loads of one stage at a load factor of 1, for every node.
#[derive(Debug, Clone)]
pub(crate) struct HeatLoads {
    pub duration: f64,
    pub temperatures: Vec<Option<f64>>,
    pub sources: Vec<f64>,
}

/// The ledger of heat. Each term is computed on its own, and counts from the start of the run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heat {
    /// The part of the external work that thermal expansion and changing moduli have done.
    pub thermal_work: f64,
    /// The work of the tractions on the jumps.
    pub crack_work: f64,
    /// From sources, and through nodes whose temperature is prescribed.
    pub supplied: f64,
    /// From elastic straining: negative in tension.
    pub elastic: f64,
    /// From plastic flow.
    pub plastic: f64,
    /// From the jumps.
    pub crack: f64,
    /// The capacity times the rise of the temperature.
    pub stored: f64,
}

impl Heat {
    /// The last columns of the history, if the body has a temperature.
    pub const COLUMNS: [&str; 7] = [
        "thermal_work",
        "crack_work",
        "supplied_heat",
        "elastic_heat",
        "plastic_heat",
        "crack_heat",
        "stored_heat",
    ];

    /// Work below this share of the stored heat is the round-off of a free expansion, and no scale for an imbalance.
    pub const LEAST_WORK: f64 = 1e-6;

    /// The values of [`Self::COLUMNS`].
    pub fn row(&self) -> [f64; 7] {
        [
            self.thermal_work,
            self.crack_work,
            self.supplied,
            self.elastic,
            self.plastic,
            self.crack,
            self.stored,
        ]
    }
}

/// What a component with a temperature shows of it.
pub(crate) struct Warmth<'a> {
    /// Of every node.
    pub committed: &'a [f64],
    pub trial: &'a [f64],
    pub ledger: Heat,
}
