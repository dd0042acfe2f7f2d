//! Sequentially linear analysis (Rots, "Sequentially linear continuum model for concrete fracture", 2001).
//!
//! With frozen history the body is linear, but for cracks that close. Each step finds the load factor at which the
//! most critical point reaches the tip of its tooth, and the next one begins by breaking that tooth. So nothing is ever
//! solved on a softening tangent.
//!
//! The loads of earlier stages stay on. They may overload a point at every load factor; its teeth then break one by one
//! where the overload is least, and those steps are not reported.

use serde::{Deserialize, Serialize};

use super::{Accepted, Follower, LANDING_TOLERANCE, Mode, StepKind, Stop};
use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method};
use crate::goal::{Goal, has_dropped};
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Problem};

const EVENT_TOLERANCE: f64 = 1e-6;
/// The shortest first move, as a share of the load factor, that tells a slope from the noise of the solution.
const SHORTEST_MOVE: f64 = 1e-3;
const LENGTHENING: f64 = 32.0;
const MOST_MOVES: usize = 24;
/// A step this long on the load curve is one of a body that has come apart.
const FAR: f64 = 1e3;
/// Held loads that overload a point this much, or for this many steps, have nothing left to carry them.
const RUNAWAY: f64 = 20.0;
const MOST_OVERLOADS: usize = 2000;
/// A new piece of crack has caught up with its load once the load factor is back at this share.
const RECOVERED: f64 = 0.98;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Sequential {
    /// The load factor at which a crack entered an overloaded cell, while its first teeth are still breaking below it.
    recovering_to: Option<f64>,
    /// The steps in a row that found no load factor without an overload.
    overloads: usize,
}

impl Sequential {
    /// Whether the last step is on the way to a state of the body, and not one itself.
    pub fn is_settling(&self) -> bool {
        self.recovering_to.is_some() || self.overloads > 0
    }
}

/// The states in equilibrium with the present teeth.
struct Ray {
    base: Point,
    /// Per load factor.
    tangent: Increment,
}

impl Ray {
    fn new<P: Problem>(corrector: &mut Corrector<P>, guess: Increment) -> Result<Self, Failure> {
        let base = corrector.settle(guess)?;
        let mut tangent = Increment::of_load_factor(corrector.problem.size(), 1.0);
        corrector.iterations += 1;
        corrector.problem.solve(&tangent.clone(), &mut tangent)?;
        Ok(Self { base, tangent })
    }

    /// The state at this change of the load factor since the last commit.
    fn at<P: Problem>(&self, corrector: &mut Corrector<P>, change: f64) -> Result<Point, Failure> {
        let mut guess = self.base.trial.increment.clone();
        guess.add_scaled(change - guess.load_factor, &self.tangent);
        corrector.settle(guess)
    }
}

fn change(point: &Point) -> f64 {
    point.trial.increment.load_factor
}

fn overload(point: &Point) -> f64 {
    point.observation.onset - 1.0
}

impl Follower {
    pub(super) fn sequential_step<P: Problem>(&self, corrector: &mut Corrector<P>) -> Result<Accepted, Stop> {
        corrector.problem.break_teeth();
        let (mut guess, mut grown_at) = (Increment::of_load_factor(corrector.problem.size(), 0.0), None);
        let point = loop {
            let ray = Ray::new(corrector, guess)?;
            let event = self.next_event(corrector, &ray)?;
            let point = self.land_on_ray(corrector, &ray, event)?;
            if self.meets_a_target(&point) || !(corrector.problem.grow()? || corrector.problem.nucleate()?) {
                break point;
            }
            grown_at = Some(self.journey.load_factor + change(&point));
            guess = point.trial.increment;
        };

        let before = if let Mode::Sequential(state) = self.mode { state } else { Sequential::default() };
        let reached = self.journey.load_factor + change(&point);
        let level = grown_at.or(before.recovering_to.filter(|_| change(&point) > 0.0));
        let state = Sequential {
            recovering_to: level.filter(|level| reached < RECOVERED * level),
            overloads: if overload(&point) > EVENT_TOLERANCE { before.overloads + 1 } else { 0 },
        };
        if point.observation.onset > RUNAWAY || state.overloads > MOST_OVERLOADS {
            return Err(Stop::NoEquilibrium("every load factor overloads the cracks".to_owned()));
        }
        let unstable_modes = self.unstable_modes;
        Ok(Accepted { point, kind: StepKind::Tooth, next: Mode::Sequential(state), unstable_modes })
    }

    /// The largest load factor that overloads nothing, or else one that overloads little, or one beyond a target. The
    /// overload is convex along a ray, so secants find it.
    fn next_event<P: Problem>(&self, corrector: &mut Corrector<P>, ray: &Ray) -> Result<Point, Stop> {
        let (mut last, curve) = (ray.base.clone(), &self.journey.curve);
        let load = last.trial.evaluation.response.load;
        let has_ended =
            matches!(self.journey.goal, Goal::LoadDrop(share) if has_dropped(load, curve.peak, share));
        if overload(&last).abs() <= EVENT_TOLERANCE || has_ended && overload(&last) < 0.0 {
            return ray.at(corrector, change(&last)).map_err(Stop::from);
        }
        // The first move is exact if all loads are proportional.
        let factor = self.journey.load_factor + change(&last);
        let length = factor * (1.0 / last.observation.onset - 1.0).abs().clamp(SHORTEST_MOVE, LENGTHENING);
        let mut step = if factor > 0.0 { length } else { 1.0 }.copysign(-overload(&last));
        for _ in 0..MOST_MOVES {
            let point = ray.at(corrector, (change(&last) + step).max(-self.journey.load_factor))?;
            let (excess, moved) = (overload(&point), change(&point) - change(&last));
            let slope = (excess - overload(&last)) / moved;
            if excess.abs() <= EVENT_TOLERANCE || excess < 0.0 && moved > 0.0 && self.meets_a_target(&point) {
                return Ok(point);
            }
            if excess * overload(&last) < 0.0 {
                let fixed = Constraint::of_load_factor();
                return Ok(corrector.locate(
                    [last, point],
                    &fixed,
                    Method::Frozen,
                    overload,
                    EVENT_TOLERANCE,
                )?);
            }
            let is_rising = slope > 0.0;
            if excess > 0.0 && !is_rising {
                return Ok(ray.at(corrector, change(&last))?);
            }
            if self.has_come_apart(&point) {
                return Err(Stop::Collapsed);
            }
            let longest = LENGTHENING * moved.abs();
            step = if is_rising { (-excess / slope).min(longest) } else { longest };
            last = point;
        }
        if overload(&last) > 0.0 { Ok(last) } else { Err(Stop::Unreachable) }
    }

    /// Takes a point that has passed the goal back to it.
    fn land_on_ray<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        ray: &Ray,
        point: Point,
    ) -> Result<Point, Stop> {
        let mut landed = point;
        if let Some(target) =
            self.targets()[0].filter(|target| target.excess(self, &landed) > LANDING_TOLERANCE)
        {
            let excess = |point: &Point| target.excess(self, point);
            let start = ray.at(corrector, -self.journey.load_factor)?;
            landed = if excess(&start) < 0.0 {
                let fixed = Constraint::of_load_factor();
                corrector.locate([start, landed], &fixed, Method::Frozen, excess, LANDING_TOLERANCE)?
            } else {
                ray.at(corrector, change(&landed))?
            };
        }
        if self.has_come_apart(&landed) { Err(Stop::Collapsed) } else { Ok(landed) }
    }

    /// Whether the way to a point is far softer than the whole path has been.
    fn has_come_apart(&self, point: &Point) -> bool {
        let chord = self.journey.curve.relative(point.trial.evaluation.response - self.journey.curve.end);
        chord.displacement.abs() > FAR * chord.load.abs().max(1.0)
    }
}
