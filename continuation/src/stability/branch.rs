//! One branch, traced by arc length among trial states, in steps that its curvature sizes.

use super::probe::Probe;
use super::search::Crossing;
use super::station::Station;
use super::{Branching, Ending, Limit, Passage, Sample, Watched, attempt};
use crate::increment::Increment;
use crate::problem::Failure;

/// The angle by which a step should turn. Twice as much is refused.
const TURN: f64 = 0.08;
/// The most that the load factor changes in a step, and the most that it reaches, over its largest on the primary path.
const LOAD_STEP: f64 = 0.04;
const LOAD_RANGE: f64 = 2.0;
const MOST_BLIND_STEPS: usize = 6;
const MOST_CUTS: usize = 16;
/// A branch that passes a point within this share of the way there is headed for it.
const AIM: f64 = 0.05;
const LANDING_TOLERANCE: f64 = 1e-11;
const MOST_LANDINGS: usize = 30;

pub(super) struct Route<'a> {
    pub branching: &'a Branching,
    pub is_direct: bool,
    pub largest_load: f64,
}

pub(super) struct Traced {
    pub passage: Passage,
    pub crossings: Vec<Crossing>,
    pub ending: Ending,
    /// The junction at which it has ended, and the direction from there back along it.
    pub arrival: Option<(usize, Increment)>,
}

impl<P: Watched> Probe<'_, P> {
    pub fn trace(
        &mut self,
        origin: &Crossing,
        mut here: Station,
        junctions: &[&Crossing],
        route: &Route,
    ) -> Result<Traced, Failure> {
        let mut traced = Traced {
            passage: Passage::default(),
            crossings: Vec::new(),
            ending: Ending::Steps,
            arrival: None,
        };
        let start = Sample { unstable_modes: here.sample.unstable_modes, ..origin.point.sample.clone() };
        traced.passage.samples = vec![start, here.sample.clone()];
        let mut length = self.scales.distance(&origin.at, &here.at);
        // The branch of a slender body is singular to round-off for some way, and would show false critical points there.
        let mut is_inertia_known = here.is_resolved;
        for step in 1..route.branching.steps {
            self.scales.reach_out(&here.at);
            let largest_load = route.largest_load.max(here.at.load_factor.abs());
            length = length.min(LOAD_STEP * largest_load / here.tangent.load_factor.abs());
            let Some(mut next) = self.stride(&here, &mut length)? else {
                traced.ending = Ending::Lost;
                break;
            };
            let mut ending = None;
            if let Some(landed) = self.land([&here, &next], route.branching.limit)? {
                (next, ending) = (landed, Some(Ending::Reached));
            }
            if let Some((junction, before)) = self.approach([&here, &next], junctions)? {
                traced.arrival =
                    Some((junction, self.scales.unit(&before.at.minus(&junctions[junction].at))));
                (next, ending) = (before, Some(Ending::Joined));
            }
            let mut crossings = Vec::new();
            if is_inertia_known {
                crossings = self.crossings(&here, &next, route.is_direct)?;
            } else {
                let count = next.sample.unstable_modes;
                traced.passage.samples.iter_mut().for_each(|sample| sample.unstable_modes = count);
                is_inertia_known = next.is_resolved || step == MOST_BLIND_STEPS;
            }
            traced.passage.extend(&crossings, &next.sample);
            traced.crossings.extend(crossings);
            here = next;
            let is_far =
                route.branching.is_bounded && here.at.load_factor.abs() > LOAD_RANGE * route.largest_load;
            if let Some(ending) = ending.or(is_far.then_some(Ending::OutOfRange)) {
                traced.ending = ending;
                break;
            }
        }
        let end = traced.arrival.as_ref().map(|&(junction, _)| junctions[junction].point.sample.clone());
        traced
            .passage
            .samples
            .extend(end.map(|end| Sample { unstable_modes: here.sample.unstable_modes, ..end }));
        Ok(traced)
    }

    /// One step of at most this length, which is then that of the next.
    fn stride(&mut self, here: &Station, length: &mut f64) -> Result<Option<Station>, Failure> {
        for _ in 0..MOST_CUTS {
            let corrected = self.correct(here.at.plus(*length, &here.tangent), &here.tangent, None);
            if let Some(next) = attempt(corrected.and_then(|at| self.station(at, &here.tangent, &here.mode)))?
            {
                let chord = self.scales.unit(&next.at.minus(&here.at));
                let angle = |other: &Increment| self.scales.distance(&chord, other);
                let turn = angle(&here.tangent) + angle(&next.tangent);
                if turn <= 2.0 * TURN {
                    *length *= (TURN / turn).min(2.0);
                    return Ok(Some(next));
                }
            }
            *length *= 0.4;
        }
        Ok(None)
    }

    /// The station on the limit, if the step has passed that.
    fn land(&mut self, ends: [&Station; 2], limit: Option<Limit>) -> Result<Option<Station>, Failure> {
        let Some(limit) = limit else { return Ok(None) };
        let [mut kept, mut latest] = ends.map(|end| (limit.excess(&end.sample), end.clone()));
        if kept.0 == 0.0 || kept.0 * latest.0 > 0.0 {
            return Ok(None);
        }
        let tolerance = LANDING_TOLERANCE * (kept.0 - latest.0).abs().max(limit.value().abs());
        let (mut shares, mut tries) = ([0.0, 1.0], 0..MOST_LANDINGS);
        while latest.0.abs() > tolerance && tries.next().is_some() {
            let share = shares[1] + (shares[0] - shares[1]) * latest.0 / (latest.0 - kept.0);
            let Some(middle) = attempt(self.between(ends, share))? else { break };
            let excess = limit.excess(&middle.sample);
            if excess * latest.0 > 0.0 {
                kept.0 *= 0.5;
            } else {
                (kept, shares[0]) = (latest, shares[1]);
            }
            (latest, shares[1]) = ((excess, middle), share);
        }
        Ok(Some(latest.1))
    }

    /// A junction that the step runs through, and a station just short of it.
    fn approach(
        &mut self,
        ends: [&Station; 2],
        junctions: &[&Crossing],
    ) -> Result<Option<(usize, Station)>, Failure> {
        let chord = ends[1].at.minus(&ends[0].at);
        let length = self.scales.norm(&chord);
        for (index, junction) in junctions.iter().enumerate() {
            let way = junction.at.minus(&ends[0].at);
            let share = self.scales.dot(&way, &chord) / length.powi(2);
            // A junction just beyond the end counts, since the next step would start too close to it.
            if !(0.0..=1.1).contains(&share) || self.scales.norm(&way.plus(-share, &chord)) > AIM * length {
                continue;
            }
            let Some(before) = attempt(self.between(ends, 0.8 * share))? else { continue };
            if self.scales.distance(&self.scales.unit(&junction.at.minus(&before.at)), &before.tangent) <= AIM
            {
                return Ok(Some((index, before)));
            }
        }
        Ok(None)
    }
}
