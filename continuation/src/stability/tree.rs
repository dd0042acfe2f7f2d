//! The tree of branches, level by level. A branch that joins two bifurcations is traced once.

use super::branch::Route;
use super::probe::Probe;
use super::search::Crossing;
use super::switch::Departure;
use super::{Branch, Kind, Sample, Switching, Tree, Watched, attempt};
use crate::increment::Increment;
use crate::problem::Failure;

/// The least cosine between a branch that has arrived at a point and one that would leave along it.
const SAME_BRANCH: f64 = 0.9;

/// Where a branch ends. Its last step lands there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// The load factor has this value.
    LoadFactor(f64),
    /// The monitor with this index has this value.
    Monitor(usize, f64),
}

impl Limit {
    pub(super) fn value(self) -> f64 {
        let (Self::LoadFactor(value) | Self::Monitor(_, value)) = self;
        value
    }

    pub(super) fn excess(self, sample: &Sample) -> f64 {
        match self {
            Self::LoadFactor(value) => sample.load_factor - value,
            Self::Monitor(index, value) => sample.monitors[index] - value,
        }
    }
}

/// Which branches to trace, and how far.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Branching {
    /// How to leave a simple bifurcation.
    pub switching: Switching,
    /// The critical points of the primary path to start from, counted from 0. `None` is all.
    pub points: Option<Vec<usize>>,
    /// 1 for the branches of the primary path, 2 for theirs too, and so on.
    pub depth: usize,
    /// The most branches in all.
    pub most: usize,
    /// The most steps on each.
    pub steps: usize,
    /// Where each ends.
    pub limit: Option<Limit>,
    /// Whether a branch also ends at twice the largest load factor of the primary path.
    pub is_bounded: bool,
}

impl Default for Branching {
    fn default() -> Self {
        Self {
            switching: Switching::default(),
            points: None,
            depth: 1,
            most: 100,
            steps: 300,
            limit: None,
            is_bounded: true,
        }
    }
}

struct Junction {
    crossing: Crossing,
    /// As [`Branch::parent`] and [`Branch::point`].
    place: (usize, usize),
    /// That of the branches which leave it.
    level: usize,
    /// The directions in which branches that have ended here leave it.
    arrivals: Vec<Increment>,
}

fn junctions_of(crossings: &[Crossing], path: usize, level: usize) -> impl Iterator<Item = Junction> {
    let bifurcations =
        crossings.iter().enumerate().filter(|(_, crossing)| crossing.point.kind == Kind::Bifurcation);
    bifurcations.map(move |(index, crossing)| Junction {
        crossing: crossing.clone(),
        place: (path, index),
        level,
        arrivals: Vec::new(),
    })
}

impl<P: Watched> Probe<'_, P> {
    /// Starts from the critical points of the primary path from `first` on.
    pub fn tree(&mut self, primary: &[Crossing], first: usize, route: &Route) -> Result<Tree, Failure> {
        let Branching { switching, points, depth, most, .. } = route.branching;
        let is_chosen =
            |point| point >= first && points.as_ref().is_none_or(|points| points.contains(&point));
        let (mut tree, extent) = (Tree::default(), self.scales.extent);
        let mut junctions: Vec<Junction> = junctions_of(primary, 0, 1).collect();
        for index in 0.. {
            let Some(&Junction { place: (parent, point), level, .. }) = junctions.get(index) else { break };
            if parent == 0 && !is_chosen(point) {
                continue;
            }
            let origin = junctions[index].crossing.clone();
            self.scales.extent = extent;
            self.scales.reach_out(&origin.at);
            let mut departures = attempt(self.departures(&origin, *switching))?.unwrap_or_default();
            tree.barren.extend(departures.is_empty().then_some((parent, point)));
            loop {
                for arrival in std::mem::take(&mut junctions[index].arrivals) {
                    self.drop_retracing(&mut departures, &origin, &arrival);
                }
                if departures.is_empty() {
                    break;
                }
                if tree.branches.len() == *most {
                    tree.is_cut_short = true;
                    return Ok(tree);
                }
                let Departure { station, derivatives } = departures.remove(0);
                let known: Vec<&Crossing> = junctions.iter().map(|junction| &junction.crossing).collect();
                self.scales.extent = extent;
                let traced = self.trace(&origin, station, &known, route)?;
                if let Some((junction, direction)) = traced.arrival {
                    junctions[junction].arrivals.push(direction);
                }
                let (passage, ending) = (traced.passage, traced.ending);
                tree.branches.push(Branch { parent, point, derivatives, passage, ending });
                if level < *depth {
                    junctions.extend(junctions_of(&traced.crossings, tree.branches.len(), level + 1));
                }
            }
        }
        Ok(tree)
    }

    fn drop_retracing(&self, departures: &mut Vec<Departure>, origin: &Crossing, arrival: &Increment) {
        let cosine = |departure: &Departure| {
            self.scales.dot(&self.scales.unit(&departure.station.at.minus(&origin.at)), arrival)
        };
        let closest = departures.iter().map(cosine).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((index, _)) = closest.filter(|&(_, cosine)| cosine > SAME_BRANCH) {
            departures.remove(index);
        }
    }
}
