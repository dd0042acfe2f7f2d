//! The log of a frame's hinges, as the summary has it.

use indexmap::IndexMap;
use serde::Serialize;
use snapback_model::Failing;

use super::History;

/// A place where a frame has begun to fail.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hinge {
    /// How.
    pub mode: Failing,
    /// The number of its cell in the mesh.
    pub cell: u64,
    /// Where it is, undeformed.
    pub point: [f64; 3],
    /// The first step in which it is open.
    pub step: usize,
    /// Counted from 1.
    pub stage: usize,
    /// At its onset.
    pub load_factor: f64,
    /// At its onset, by name.
    pub monitors: IndexMap<String, f64>,
}

impl Hinge {
    /// Those of all steps, in the order in which they opened.
    pub fn log(history: &History) -> Vec<Self> {
        let of_steps =
            history.steps().iter().flat_map(|step| step.hinges.iter().map(move |hinge| (step, hinge)));
        let entries = of_steps.map(|(step, hinge)| Self {
            mode: hinge.mode,
            cell: hinge.cell,
            point: hinge.point,
            step: step.step,
            stage: step.stage,
            load_factor: hinge.load_factor,
            monitors: history
                .monitor_names()
                .map(str::to_owned)
                .zip(hinge.monitors.iter().copied())
                .collect(),
        });
        entries.collect()
    }
}
