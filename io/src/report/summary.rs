//! What the report takes from `summary.json`.

use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize, Serializer};

use super::clipped;
use super::curves::MOST_MONITORS;
use crate::{ResultsError, ResultsFolder};

/// Above this share of the work, the ledger no longer vouches for the results.
const TOLERATED_IMBALANCE: f64 = 0.03;
/// Of each kind, so that thousands of cracks do not crowd out one jump.
const MOST_EVENTS: usize = 50;
const MOST_HINGES: usize = 300;

#[derive(Deserialize, Serialize)]
pub(super) struct StoredSummary {
    version: String,
    title: Option<String>,
    status: String,
    reason: String,
    unknowns: u64,
    time_steps: u64,
    factorisations: u64,
    #[serde(default)]
    krylov_iterations: u64,
    threads: u64,
    peak_memory_bytes: Option<u64>,
    seconds: IndexMap<String, f64>,
    peak_load: Option<f64>,
    cracks: u64,
    events: Vec<Event>,
    #[serde(default)]
    critical_points: Vec<CriticalPoint>,
    #[serde(default)]
    buckling_loads: Vec<BucklingLoad>,
    #[serde(default)]
    hinges: Vec<Hinge>,
    /// How many there are, shown or not.
    #[serde(skip_deserializing)]
    hinge_count: usize,
    /// How many there are of each kind, shown or not.
    #[serde(skip_deserializing)]
    event_counts: IndexMap<String, usize>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Deserialize, Serialize)]
struct Event {
    step: u64,
    kind: String,
    message: String,
}

#[derive(Deserialize, Serialize)]
struct Hinge {
    mode: String,
    point: [f64; 3],
    step: u64,
    load_factor: f64,
    monitors: IndexMap<String, Option<f64>>,
}

#[derive(Deserialize, Serialize)]
struct CriticalPoint {
    kind: String,
    multiplicity: u64,
    stage: u64,
    load_factor: f64,
    /// A list for the page, whose objects would reorder names that are numbers.
    #[serde(serialize_with = "values_only")]
    monitors: IndexMap<String, Option<f64>>,
}

fn values_only<S: Serializer>(map: &IndexMap<String, Option<f64>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(map.values().take(MOST_MONITORS))
}

#[derive(Deserialize, Serialize)]
struct BucklingLoad {
    stage: u64,
    load_factor: f64,
}

impl StoredSummary {
    pub fn read(folder: &Path) -> Result<Self, ResultsError> {
        let path = folder.join(ResultsFolder::SUMMARY);
        let bytes = std::fs::read(&path).map_err(|error| ResultsError::unreadable(&path, error))?;
        let mut summary: Self =
            serde_json::from_slice(&bytes).map_err(|error| ResultsError::unreadable(&path, error))?;
        summary.title = summary.title.map(|title| clipped(&title, 500));
        summary.reason = clipped(&summary.reason, 2000);
        summary.events.retain_mut(|event| {
            event.message = clipped(&event.message, 600);
            let count = summary.event_counts.entry(event.kind.clone()).or_default();
            *count += 1;
            *count <= MOST_EVENTS
        });
        summary.hinge_count = summary.hinges.len();
        summary.hinges.truncate(MOST_HINGES);
        for hinge in &mut summary.hinges {
            hinge.monitors.retain(|name, _| ["force", "displacement"].contains(&name.as_str()));
        }
        let warnings = summary.events.iter().filter(|event| event.kind == "warning");
        summary.warnings = warnings.map(|event| event.message.clone()).collect();
        Ok(summary)
    }
}

/// What to tell the user of an energy ledger that is out by this share of the work, if anything.
pub fn ledger_warning(imbalance_share: f64) -> Option<String> {
    if imbalance_share.is_nan() {
        return Some("the energies are too large to be numbers; check the units of the loads".to_owned());
    }
    (imbalance_share > TOLERATED_IMBALANCE).then(|| {
        format!(
            "the energy ledger is out by {:.1}% of the work. If summary.json has a `jump` event, the run \
             jumped over a snap-back. The unsymmetric formulation also loses energy on a coarse mesh. In \
             either case, refine the mesh along the cracks",
            100.0 * imbalance_share
        )
    })
}
