//! The contents of `summary.json`.

use serde::Serialize;
use snapback_model::Event;

use super::{Hinge, Stability};

/// How a run ended, what it found and what it cost.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The model's `title`.
    pub title: Option<String>,
    /// How the run ended.
    pub status: Status,
    /// The same in words. For a run that stopped: where, why and what to try.
    pub reason: String,
    /// The number of unknowns.
    pub unknowns: usize,
    /// The number of the last converged step.
    pub steps: usize,
    /// The steps of all stages in time, of which only some are in the history.
    pub time_steps: usize,
    /// The linear solves of all steps.
    pub iterations: usize,
    /// The factorisations of the sparse stiffness matrix.
    pub factorisations: u64,
    /// The dense factorisations of the crack zone alone.
    pub zone_factorisations: u64,
    /// The floating-point operations of both kinds.
    pub factorisation_flops: f64,
    /// The iterations within the linear solves, if those are iterative.
    pub krylov_iterations: u64,
    /// The number of threads.
    pub threads: usize,
    /// The most memory that the process has held, where the system tells it.
    pub peak_memory_bytes: Option<u64>,
    /// Where the time went.
    pub seconds: Seconds,
    /// The monitor `force` where its magnitude is largest, or without one the largest load of the stages.
    pub peak_load: f64,
    /// The number of cracks that have opened.
    pub cracks: usize,
    /// The ledger at the last step.
    pub energy: EnergyLedger,
    /// What happened, in order.
    pub events: Vec<Event>,
    /// The hinges of a frame, in the order in which they opened.
    pub hinges: Vec<Hinge>,
    /// Critical points, buckling loads and branches.
    #[serde(flatten)]
    pub stability: Stability,
}

/// How a run ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Every stage reached its end.
    Completed,
    /// The analysis could not go on. Its converged steps are kept.
    Stopped,
    /// The run was interrupted, or had not ended when this was written.
    #[default]
    Interrupted,
}

/// Wall-clock time by phase.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// The whole run.
    pub total: f64,
    /// Reading and checking the model and its mesh.
    pub input: f64,
    /// Element forces and stiffness.
    pub assembly: f64,
    /// Ordering and symbolic analysis.
    pub ordering: f64,
    /// Numeric factorisation.
    pub factorisation: f64,
    /// Solves with a factor.
    pub solve: f64,
    /// Starting and growing cracks.
    pub tracking: f64,
    /// The time that the analysis spent on output or waited for it.
    pub output: f64,
}

/// The terms of the energy ledger, named as in the history.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EnergyLedger {
    /// The work of loads and reactions.
    pub external_work: f64,
    /// The elastic energy.
    pub stored_energy: f64,
    /// Zero in a static analysis.
    pub kinetic_energy: f64,
    /// The energy spent on fracture and friction, and `damped_energy`.
    pub dissipated_energy: f64,
    /// The energy that the time stepping has taken out.
    pub damped_energy: f64,
    /// The largest imbalance of any step, as a share of the largest work.
    pub imbalance_share: f64,
}

/// The file: the summary between the keys that no run changes.
#[derive(Serialize)]
pub(super) struct SummaryFile<'s> {
    format: u32,
    version: &'static str,
    #[serde(flatten)]
    summary: &'s Summary,
}

impl<'s> SummaryFile<'s> {
    pub fn new(summary: &'s Summary) -> Self {
        Self { format: 1, version: env!("CARGO_PKG_VERSION"), summary }
    }
}
