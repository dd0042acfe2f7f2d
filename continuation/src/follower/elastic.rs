//! Arc-length steps with frozen history, which end exactly where something is about to dissipate.

use serde::{Deserialize, Serialize};

use super::{Accepted, Control, Follower, Mode, StepKind, Stop, Stride};
use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method};
use crate::curve::resize;
use crate::goal::Goal;
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Problem};

/// The length on the load curve of the uncommitted step that finds the heading.
const PROBE_LENGTH: f64 = 1e-3;
pub(super) const ONSET_TOLERANCE: f64 = 1e-9;
/// A step that bends less than this is straight, and is tried again longer instead of being committed.
const STRAIGHT: f64 = 1e-4;
const LENGTHENING: f64 = 32.0;
const MOST_LENGTHENINGS: usize = 12;
const MOST_CUTS: usize = 40;
/// On the load curve: a slope below the first is only what broken cracks keep for the solver's sake, and a step
/// along it that is longer than the second is going nowhere.
const LIMP: f64 = 1e-6;
const FAR: f64 = 1e3;
/// Steps that have been cut to this length on the load curve creep up to a point that they cannot pass.
pub(super) const STALLED: f64 = 1e-7;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Elastic {
    pub stride: Stride,
    /// The next step over `stride`.
    pub ratio: f64,
    /// Makes the unknowns count as much as the load factor in the arc length, whatever their units.
    pub weight: f64,
}

impl Follower {
    /// Returns `None` if the path dissipates from its very start.
    pub(super) fn elastic_step<P: Problem>(
        &mut self,
        corrector: &mut Corrector<P>,
        state: Option<Elastic>,
    ) -> Result<Option<Accepted>, Stop> {
        let (mut state, mut start) = match state {
            Some(state) => (state, self.here.clone()),
            None => match self.probe(corrector) {
                Ok(Some(probed)) => probed,
                Ok(None) | Err(Failure::Retry(_)) => return Ok(None),
                Err(fatal) => return Err(fatal.into()),
            },
        };
        let (mut lengthenings, mut cuts) = (0, 0);
        loop {
            let (mut point, bend) = match self.try_elastic(corrector, &state, &start) {
                Ok(tried) => tried,
                Err(Failure::Retry(_)) if cuts < MOST_CUTS => {
                    (cuts, state.ratio) = (cuts + 1, 0.25 * state.ratio);
                    continue;
                }
                Err(failure) => return Err(failure.into()),
            };
            if bend > 1.0 && cuts < MOST_CUTS {
                (cuts, state.ratio) = (cuts + 1, state.ratio * resize(bend).clamp(0.1, 0.5));
                continue;
            }
            let unstable_modes = self.unstable_modes(corrector.problem);
            if self.has_skipped_buckling(unstable_modes, point.trial.evaluation.response) && cuts < MOST_CUTS
            {
                (cuts, state.ratio) = (cuts + 1, 0.4 * state.ratio);
                continue;
            }
            let planned = state.ratio
                * self.journey.curve.reaching(point.trial.evaluation.response).length(state.stride.chord);
            if cuts > 0 && planned < STALLED {
                return Err(Stop::NoEquilibrium("the steps shrink to nothing".to_owned()));
            }
            let at_onset = point.observation.onset >= 1.0 - ONSET_TOLERANCE;
            let at_target = self.meets_a_target(&point);
            if at_onset && !at_target && (corrector.problem.grow()? | corrector.problem.nucleate()?) {
                // What was added is still shut, so the step holds, but it may now open earlier or later.
                // Unknowns that came with it have yet to take up their load.
                start = corrector.settle(Increment::of_load_factor(corrector.problem.size(), 0.0))?;
                if start.observation.onset < 1.0 - ONSET_TOLERANCE {
                    continue;
                }
                // It is overloaded all along this step, so it has to wait for the next, which dissipates.
                corrector.problem.rollback();
                point = corrector.settle(point.trial.increment)?;
            }
            let chord = self.journey.curve.relative(point.trial.evaluation.response - self.journey.curve.end);
            let is_limp = chord.load.abs() < LIMP * chord.displacement.abs();
            if is_limp && chord.displacement.abs() > FAR && !at_target && !corrector.problem.is_timed() {
                return Err(Stop::Collapsed);
            }
            // Any step meets a count of steps, so it is lengthened only on the way to an onset.
            let will_do = matches!(self.journey.goal, Goal::Steps(_))
                && self.journey.control == Control::Auto
                && (is_limp || point.observation.onset <= start.observation.onset);
            if bend < STRAIGHT && cuts == 0 && !at_onset && !at_target && !will_do {
                if lengthenings == MOST_LENGTHENINGS {
                    return Err(Stop::Unreachable);
                }
                (lengthenings, state.ratio) = (lengthenings + 1, LENGTHENING * state.ratio);
                continue;
            }
            let growth = if bend < STRAIGHT { 1.0 } else { resize(bend).min(3.0) };
            let next = if at_onset {
                Mode::Undecided
            } else {
                // A step that a target cut short says nothing of how long the next may be.
                let stride = self.stride(&point.trial);
                let ratio = if at_target {
                    (planned
                        / self.journey.curve.reaching(point.trial.evaluation.response).length(stride.chord))
                    .clamp(1.0, 1e3)
                } else {
                    growth
                };
                Mode::Elastic(Elastic { stride, ratio: if ratio.is_nan() { 1.0 } else { ratio }, ..state })
            };
            let kind = if self.journey.control == Control::Auto {
                StepKind::ArcLength
            } else if self.journey.next_gauge().is_some() {
                StepKind::Gauge
            } else {
                StepKind::LoadFactor
            };
            return Ok(Some(Accepted { point, kind, next, unstable_modes }));
        }
    }

    /// Finds the heading, and a point on it that is short of any onset.
    fn probe<P: Problem>(&self, corrector: &mut Corrector<P>) -> Result<Option<(Elastic, Point)>, Failure> {
        let feeler = self.feeler(corrector, PROBE_LENGTH)?;
        let size = feeler.squared_unknowns();
        let weight =
            if size > 0.0 && !corrector.problem.is_timed() { feeler.load_factor.powi(2) / size } else { 0.0 };
        let constraint = self.arc_length(&feeler, weight);
        let trial = corrector.correct(feeler, &constraint, Method::Frozen)?;
        let point = corrector.observe(trial)?;
        let start = if self.here.observation.onset < 1.0 - 1e-4 {
            self.here.clone()
        } else if point.observation.onset < 1.0 {
            point.clone()
        } else {
            return Ok(None);
        };
        // The loads as the user gave them are the only scale there is.
        let ratio = (1.0 / point.trial.increment.load_factor.abs()).max(1.0);
        let ratio = ratio.min(1e12);
        Ok(Some((Elastic { stride: self.stride(&point.trial), ratio, weight }, start)))
    }

    fn arc_length(&self, heading: &Increment, weight: f64) -> Constraint {
        let mut normal = heading.scaled(if self.journey.control == Control::Auto { weight } else { 0.0 });
        normal.load_factor = heading.load_factor;
        Constraint::Plane(normal)
    }

    /// One step, cut short at the first onset or target, with its bend.
    fn try_elastic<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &Elastic,
        start: &Point,
    ) -> Result<(Point, f64), Failure> {
        let mut predictor = state.stride.increment.scaled(state.ratio);
        corrector.problem.lift(&mut predictor);
        let constraint = self.arc_length(&state.stride.increment, state.weight);
        let trial = corrector.correct(predictor, &constraint, Method::Frozen)?;
        let mut point = corrector.observe(trial)?;
        let excess = |point: &Point| point.observation.onset - 1.0;
        if excess(&point) > ONSET_TOLERANCE {
            point = corrector.locate(
                [start.clone(), point],
                &constraint,
                Method::Frozen,
                excess,
                ONSET_TOLERANCE,
            )?;
        }
        let point = self.land(corrector, point, &constraint, Method::Frozen)?;
        let bend = self.journey.curve.bend(Some(state.stride.chord), point.trial.evaluation.response);
        let bend = bend.max(point.observation.bend);
        Ok((point, bend))
    }
}
