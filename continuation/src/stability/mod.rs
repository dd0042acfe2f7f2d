//! Critical points, buckling loads and the branches that leave a path, for equations without history.
//!
//! A [`Watch`] looks back over each step that a driver has committed, whichever driver it is. It only ever makes trial
//! states, so the path is the same with and without it. The tangent must be symmetric.
//!
//! The methods are those of Kouhia, "Computational techniques for the non-linear analysis of structures" (2009), and of
//! Sokół and Witkowski, "Some experiences in the equilibrium path determination" (1996). Each file says where it departs.

mod branch;
mod buckling;
mod eigen;
mod extended;
mod findings;
mod probe;
mod reduction;
mod search;
mod station;
mod switch;
mod tree;
mod variation;

use serde::{Deserialize, Serialize};

use crate::increment::Increment;
use crate::problem::Failure;
use crate::tangent::{KeptTangent, Tangent};
pub use buckling::{Expansion, buckling_loads};
pub use findings::{Branch, BucklingLoad, CriticalPoint, Ending, Kind, Location, Passage, Sample, Tree};
use probe::{Probe, Scales};
use search::Crossing;
use station::Station;
pub use switch::Switching;
pub use tree::{Branching, Limit};

/// Equations whose stability can be watched.
pub trait Watched: Tangent {
    /// The committed unknowns and load factor.
    fn committed(&self) -> Increment;

    /// The quantities to report of the trial state, which is in equilibrium.
    fn monitors(&mut self) -> Result<Vec<f64>, Failure>;
}

/// Finds the critical points of a path, step by step.
#[derive(Serialize, Deserialize)]
pub struct Watch {
    scales: Scales,
    /// Whether the extended system is tried before bracketing.
    is_direct: bool,
    last: Station,
    /// Every critical point so far.
    crossings: Vec<Crossing>,
    /// How many of them have had their branches traced.
    explored: usize,
    largest_load: f64,
    /// Only its ordering and its memory outlast a call.
    #[serde(skip)]
    kept: Option<KeptTangent>,
}

impl Watch {
    /// Starts at the committed state, which must be in equilibrium and not critical.
    pub fn new(problem: &mut impl Watched, location: Location) -> Result<Self, Failure> {
        let mut kept = None;
        let mut scales = Scales::new(problem, &mut kept)?;
        let last = Probe::visit(problem, &mut kept, &mut scales, |probe| {
            let at = probe.committed.clone();
            probe.factorise(&at)?;
            probe.station(at, &Increment::of_load_factor(probe.size(), 1.0), &[])
        })?;
        let (is_direct, largest_load) = (location == Location::ExtendedSystem, last.sample.load_factor.abs());
        Ok(Self { scales, is_direct, last, crossings: Vec::new(), explored: 0, largest_load, kept })
    }

    /// The test functions at the end of the last step.
    pub fn sample(&self) -> &Sample {
        &self.last.sample
    }

    /// Looks over the step that has been committed since the last call.
    pub fn after_step(&mut self, problem: &mut impl Watched) -> Result<Passage, Failure> {
        let Self { scales, kept, last, is_direct, .. } = self;
        let (next, crossings) = Probe::visit(problem, kept, scales, |probe| {
            let at = probe.committed.clone();
            probe.scales.reach_out(&at);
            let chord = at.minus(&last.at);
            let heading = if probe.scales.norm(&chord) > 0.0 { chord } else { last.tangent.clone() };
            // A driver's tolerance is far coarser than that of a critical point.
            let at = match probe.correct(at.clone(), &heading, None) {
                Err(Failure::Retry(_)) => probe.factorise(&at).map(|_| at)?,
                refined => refined?,
            };
            let next = probe.station(at, &heading, &last.mode)?;
            let crossings = probe.crossings(last, &next, *is_direct)?;
            Ok((next, crossings))
        })?;
        let mut passage = Passage::default();
        passage.extend(&crossings, &next.sample);
        self.largest_load = self.largest_load.max(next.sample.load_factor.abs());
        self.crossings.extend(crossings);
        self.last = next;
        Ok(passage)
    }

    /// Traces the branches that leave the bifurcations found since the last call.
    pub fn branches(&mut self, problem: &mut impl Watched, branching: &Branching) -> Result<Tree, Failure> {
        let Self { scales, kept, crossings, explored, is_direct, largest_load, .. } = self;
        let first = std::mem::replace(explored, crossings.len());
        Probe::visit(problem, kept, &mut scales.clone(), |probe| {
            let route = branch::Route { branching, is_direct: *is_direct, largest_load: *largest_load };
            probe.tree(crossings, first, &route)
        })
    }
}

/// `None` for a failure that another try may avoid.
fn attempt<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::Retry(_)) => Ok(None),
        other => other.map(Some),
    }
}

fn retry<T>(reason: &str) -> Result<T, Failure> {
    Err(Failure::Retry(reason.to_owned()))
}
