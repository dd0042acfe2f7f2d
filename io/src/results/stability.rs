//! The results on stability: their part of the summary, the table of paths, and the modes.

use std::io::{self, Write};
use std::path::Path;

use indexmap::IndexMap;
use serde::Serialize;
use snapback_model::stability::{self, Ending, Findings, Kind, Location, Sample, Shape};
use snapback_model::{Model, Step};

use super::History;
use super::history::{heading, shortest_exact};
use crate::vtkhdf::{Field, Grid, Series};

/// The lists of the summary. Each counts from 1 through the whole run.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// Those of the primary path, in its order.
    pub critical_points: Vec<CriticalPoint>,
    /// Rising within each stage.
    pub buckling_loads: Vec<BucklingLoad>,
    /// Parents come before their children.
    pub branches: Vec<Branch>,
}

/// A state whose tangent is singular.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// Limit point or bifurcation.
    pub kind: Kind,
    /// The number of its modes.
    pub multiplicity: usize,
    /// The factor on the stage's loads.
    pub load_factor: f64,
    /// By name.
    pub monitors: IndexMap<String, f64>,
    /// Counted from 1.
    pub stage: usize,
    /// The negative eigenvalues of the tangent just after it.
    pub unstable_modes: usize,
    /// How it was found.
    pub located_by: Location,
    /// The times of its modes in their file. There are none on a branch.
    pub modes: Vec<usize>,
}

/// An estimate of a critical point from the start of a stage.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BucklingLoad {
    /// The factor on the stage's loads.
    pub load_factor: f64,
    /// Counted from 1.
    pub stage: usize,
    /// The time of its mode in their file.
    pub mode: usize,
}

/// A path that starts at a bifurcation.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Branch {
    /// The branch that it leaves, or 0 for the primary path.
    pub parent: usize,
    /// The critical point of that path at which it does.
    pub point: usize,
    /// The derivative of the load factor by the mode's amplitude there, if a reduction found the branch.
    pub slope: Option<f64>,
    /// Likewise the second derivative.
    pub curvature: Option<f64>,
    /// Why it goes no further.
    pub ending: Ending,
    /// Its own, in its order.
    pub critical_points: Vec<CriticalPoint>,
}

impl Stability {
    /// Gathers what the steps have found.
    pub fn new(history: &History) -> Self {
        let (mut all, mut times) = (Self::default(), 1..);
        for &Step { stage, ref stability, .. } in history.steps() {
            for (load, mode) in stability.buckling_loads.iter().zip(&mut times) {
                all.buckling_loads.push(BucklingLoad { load_factor: load.load_factor, stage, mode });
            }
            let mut describe = |point: &stability::CriticalPoint| CriticalPoint {
                kind: point.kind,
                multiplicity: point.multiplicity,
                load_factor: point.sample.load_factor,
                monitors: history
                    .monitor_names()
                    .map(str::to_owned)
                    .zip(point.sample.monitors.clone())
                    .collect(),
                stage,
                unstable_modes: point.sample.unstable_modes,
                located_by: point.located_by,
                modes: times.by_ref().take(point.modes.len()).collect(),
            };
            all.critical_points.extend(stability.path.critical_points.iter().map(&mut describe));
            all.branches.extend(stability.branches.iter().map(|branch| Branch {
                parent: branch.parent,
                point: branch.point,
                slope: branch.derivatives.map(|[slope, _]| slope),
                curvature: branch.derivatives.map(|[_, curvature]| curvature),
                ending: branch.ending,
                critical_points: branch.path.critical_points.iter().map(&mut describe).collect(),
            }));
        }
        all
    }
}

/// The primary path and then each branch, with a row for each state.
pub(super) fn write_paths(file: &mut impl Write, history: &History) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(file);
    let names = Findings::LEADING_COLUMNS.into_iter().chain(history.monitor_names());
    table.write_record(names.chain(Findings::TRAILING_COLUMNS).map(heading))?;
    let mut write = |counts: [usize; 3], sample: &Sample| {
        let &Sample { load_factor, unstable_modes, log_determinant, least_eigenvalue, stiffness, .. } =
            sample;
        let state = [load_factor].into_iter().chain(sample.monitors.iter().copied());
        let tests = [unstable_modes as f64, log_determinant, least_eigenvalue, stiffness];
        table.write_record(
            counts.map(|count| count as f64).into_iter().chain(state).chain(tests).map(shortest_exact),
        )
    };
    for step in history.steps() {
        step.stability
            .path
            .samples
            .iter()
            .try_for_each(|sample| write([0, step.stage, step.step], sample))?;
    }
    for (number, (stage, branch)) in (1..).zip(history.branches()) {
        (0..).zip(&branch.path.samples).try_for_each(|(row, sample)| write([number, stage, row], sample))?;
    }
    table.flush()
}

/// A series whose times are the numbers of the modes. There is no file if there are none.
pub(super) fn write_modes(path: &Path, model: &Model, history: &History) -> io::Result<()> {
    let mut modes: Vec<&Shape> = Vec::new();
    for findings in history.steps().iter().map(|step| &step.stability) {
        modes.extend(findings.buckling_loads.iter().map(|load| &load.mode));
        modes.extend(findings.path.critical_points.iter().flat_map(|point| &point.modes));
    }
    if modes.is_empty() {
        return Ok(());
    }
    let mut series = Series::fixed(path, &Grid::from_mesh(model.mesh(), model.result_cells()))?;
    for (time, mode) in (1_u32..).zip(modes) {
        series.append(time.into(), &[Field::vectors("displacement", mode)], &[])?;
    }
    series.close()
}
