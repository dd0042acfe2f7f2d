//! Elastic steps of a body that may buckle, at about one factorisation each.
//!
//! A [`Forecast`] predicts each step, and sizes it so that its chord just draws the load curve. The tangent is factorised
//! once the state is nearly right. That factor ends the iterations, counts the unstable modes, and starts the next step.
//!
//! Along a regular path, the load factor turns back just where that count changes by one. A step that breaks this rule has
//! passed a bifurcation, or has come down on another stretch of the path, from where it would go back.
//!
//! Onsets, kinks and endless straight stretches are left to the plain elastic steps.

mod converge;
mod plan;

use std::borrow::Cow;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::elastic::{Elastic, ONSET_TOLERANCE, STALLED};
use super::forecast::{Forecast, Leg, MOST_LEGS, product};
use super::{Accepted, BIFURCATION, Control, Follower, LANDING_TOLERANCE, Mode, StepKind, Stride};
use crate::corrector::Corrector;
use crate::curve::DEVIATION;
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Problem};

/// The longest step over the one before, and how many such steps in a row lead nowhere.
const GROWTH: f64 = 3.0;
const MOST_GROWTHS: usize = 14;
const MOST_CUTS: usize = 20;
const CUT: f64 = 0.4;
/// After this many tries that have not found the path, the forecast starts again from the tangent.
const MOST_STRAYS: usize = 2;
/// Corrections over their predictor: the longest, the one that steps aim at, and one that has surely kept to its path.
const FARTHEST: f64 = 0.15;
const USUAL_MISS: f64 = 0.05;
const ON_COURSE: f64 = 0.01;
/// How much the load factor counts in a length beside the unknowns, each over the way that it has come.
const LOAD_SHARE: f64 = 0.1;
/// A step is moved onto the goal if that changes it by less than this share.
const NEAR_GOAL: f64 = 0.1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Turning {
    /// The latest first. The path begins with a very short one along its tangent.
    legs: Vec<Leg>,
    /// The sums of the lengths of all steps in the unknowns, and in the load factor.
    travel: [f64; 2],
    /// The bound on the next step, over the latest leg.
    longest: f64,
    growths: usize,
    /// Whether the load factor rises, at the state whose unstable modes were counted.
    is_rising: bool,
    /// The work of the load along the latest leg, less that along its chord.
    pub extra_work: f64,
}

enum Outcome {
    Taken(Box<Accepted>),
    /// The factor on the step.
    Shorter(f64),
    /// Something begins to yield or soften along this stride.
    Onset(Stride),
}

impl Turning {
    /// Of the squared load factor in a squared length.
    fn weight(&self) -> f64 {
        let [unknowns, load_factor] = self.travel;
        if unknowns > 0.0 { (LOAD_SHARE * unknowns / load_factor).powi(2) } else { 1.0 }
    }

    fn hand_over(&self, stride: Stride, ratio: f64) -> Elastic {
        Elastic { stride, ratio, weight: self.weight().recip() }
    }
}

impl Follower {
    /// Takes a step, or leaves it to a plain one with this state.
    pub(super) fn turning_step<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
    ) -> Result<ControlFlow<Accepted, Option<Elastic>>, Failure> {
        let fresh;
        let state = match &self.mode {
            Mode::Turning(state) => state,
            _ if self.journey.control != Control::Auto
                || !corrector.problem.may_buckle()
                || corrector.problem.is_timed() =>
            {
                return Ok(ControlFlow::Continue(None));
            }
            _ => match self.set_out(corrector) {
                Ok(Some(state)) => {
                    fresh = state;
                    &fresh
                }
                Ok(None) | Err(Failure::Retry(_)) => return Ok(ControlFlow::Continue(None)),
                Err(fatal) => return Err(fatal),
            },
        };
        let (mut basis, mut longest, mut strays) = (Cow::Borrowed(state), state.longest, 0);
        for cuts in (0..MOST_CUTS).take_while(|_| state.growths < MOST_GROWTHS) {
            let forecast = Forecast::new(&basis.legs, basis.weight());
            let at = self.advance(&forecast, longest);
            let (curve, chord) = (&self.journey.curve, forecast.course(at).chord(at));
            if cuts > 0 && curve.reaching(curve.end + chord).length(chord) < STALLED {
                break;
            }
            match self.try_turning(corrector, (&basis, &forecast), at, cuts > 0) {
                Ok(Outcome::Taken(accepted)) => return Ok(ControlFlow::Break(*accepted)),
                Ok(Outcome::Onset(stride)) => {
                    return Ok(ControlFlow::Continue(Some(state.hand_over(stride, 1.0))));
                }
                Ok(Outcome::Shorter(factor)) => longest = factor * at,
                Err(Failure::Retry(_)) => (longest, strays) = (CUT * at, strays + 1),
                Err(fatal) => return Err(fatal),
            }
            // In a tight turn a forecast may head the wrong way, however short it is.
            if strays >= MOST_STRAYS && basis.legs.len() > 1 {
                basis = match self.take_bearing(corrector, state, longest) {
                    Err(Failure::Retry(_)) => break,
                    renewed => Cow::Owned(renewed?),
                };
                longest = basis.longest;
            }
        }
        let Leg { increment, chord, .. } = state.legs[0].clone();
        let stride = Stride { increment, dissipation: 0.0, chord };
        Ok(ControlFlow::Continue((state.legs.len() > 1).then(|| state.hand_over(stride, 0.5))))
    }

    fn try_turning<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        (state, forecast): (&Turning, &Forecast),
        at: f64,
        was_cut: bool,
    ) -> Result<Outcome, Failure> {
        let (course, weight) = (forecast.course(at), state.weight());
        let predictor = course.increment(at);
        let normal = Increment { load_factor: weight * predictor.load_factor, ..predictor.clone() };
        let (trial, modes) = corrector.converge(predictor.clone(), &normal)?;
        let correction = trial.increment.minus(&predictor);
        let miss =
            (product(&correction, &correction, weight) / product(&predictor, &predictor, weight)).sqrt();
        if miss > FARTHEST {
            return Err(Failure::Retry("the path is far from its forecast".to_owned()));
        }
        let is_rising = if modes.is_some() { corrector.is_rising(&normal)? } else { state.is_rising };
        let mut point = corrector.observe(trial)?;
        let mut leg = self.leg(&point);

        let curve = self.journey.curve.reaching(point.trial.evaluation.response);
        let behind = Forecast::new([&leg].into_iter().chain(&state.legs), weight);
        let course_behind = behind.course(-0.5);
        // A kink may stray from the chord by half of what the forecast misses, and a parabola by a quarter.
        let missed = curve.distance(course.chord(at), leg.chord) * if course.degree > 1 { 0.5 } else { 0.25 };
        let sag = course_behind.sag(-1.0, &curve).max(missed);
        if sag > DEVIATION {
            return Ok(Outcome::Shorter((0.6 * DEVIATION / sag).sqrt().max(0.2)));
        }
        if point.observation.onset >= 1.0 - ONSET_TOLERANCE || point.observation.bend > 0.0 {
            return Ok(Outcome::Onset(self.stride(&point.trial)));
        }
        let unstable_modes = modes.unwrap_or(self.unstable_modes);
        let is_regular =
            unstable_modes.abs_diff(self.unstable_modes) == usize::from(is_rising != state.is_rising);
        // Only a stable body would follow its imperfection. Creeping up to any other bifurcation risks leaving the path.
        let crosses = self.unstable_modes > 0 && unstable_modes != self.unstable_modes && miss < ON_COURSE;
        if !is_regular && !crosses && curve.length(leg.chord) > BIFURCATION {
            return Ok(Outcome::Shorter(CUT));
        }
        if let [Some(goal), _] = self.targets() {
            let (start, end) = (goal.excess(self, &self.here), goal.excess(self, &point));
            if end > NEAR_GOAL * (end - start) && end > LANDING_TOLERANCE {
                return Ok(Outcome::Shorter(start / (start - end)));
            }
            if end > -NEAR_GOAL * (end - start) {
                let slope = course_behind.increment(1e-3).scaled(1e3);
                let rate = 1e3 * (self.excess_after(&point, course_behind.changes(1e-3)) - end);
                // Short of the goal, the path may be about to turn away from it.
                if end > 0.0 || end > -NEAR_GOAL * rate {
                    point =
                        corrector.slide(point, (&slope, rate), &normal, |point| goal.excess(self, point))?;
                    leg = self.leg(&point);
                }
            }
        }

        let length = product(&leg.increment, &leg.increment, 0.0).sqrt();
        let extra_work = Forecast::new([&leg].into_iter().chain(&state.legs), weight).course(-0.5).bulge();
        let next = Turning {
            extra_work,
            travel: [state.travel[0] + length, state.travel[1] + leg.increment.load_factor.abs()],
            legs: [leg].into_iter().chain(state.legs.iter().take(MOST_LEGS - 1).cloned()).collect(),
            // What cut this step is still ahead.
            longest: (USUAL_MISS / miss).cbrt().min(if was_cut { 0.75 } else { GROWTH }),
            growths: if at == GROWTH { state.growths + 1 } else { 0 },
            is_rising,
        };
        let (kind, next) = (StepKind::ArcLength, Mode::Turning(next));
        Ok(Outcome::Taken(Box::new(Accepted { point, kind, next, unstable_modes })))
    }

    fn leg(&self, point: &Point) -> Leg {
        let Stride { increment, chord, .. } = self.stride(&point.trial);
        Leg { increment, chord, gauge: point.observation.gauge - self.here.observation.gauge }
    }
}
