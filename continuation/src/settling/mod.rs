//! Path-following by descent, for bodies in which many points soften at once.
//!
//! Newton's method cycles there, and the path branches at every step. So each step minimises the body's energy
//! instead, under two bounds: on the rise of the load factor, and on the dissipation. While the second is idle the
//! step is a plain load step. Where it binds, the load factor gives way, which follows a snap-back. A minimum
//! always exists, and of several branches it picks a stable one.

mod body;
mod sizing;

use crate::curve::{Curve, Response};
use crate::follower::{Control, PathStep, StepKind, Stop};
use crate::goal::Goal;
use crate::journey::Journey;
use crate::problem::Failure;
pub use body::{Bounds, Guess, Settled, Settling};
use serde::{Deserialize, Serialize};
use sizing::{FIRST_LENGTH, Stride};

const MOST_TRIES: usize = 12;
const MOST_REFINEMENTS: usize = 6;
/// After this many failures in one step, a displaced body may jump to wherever it is stable.
const FAILURES_BEFORE_JUMP: usize = 2;
const MOST_FAILURES: usize = 5;
/// A gauge is met to this share of its value, or of its distance from the start.
const LANDING_TOLERANCE: f64 = 1e-9;
const ROUGH_LANDING: f64 = 1e-6;
/// Below this share of the peak, a body that moves away from its target has failed for good.
const COLLAPSE: f64 = 0.01;
/// A path that has gone this many times as far as to its first softening is going nowhere.
const FAR: f64 = 1e5;

/// Traces one path of a [`Settling`] body, from its committed state and a load factor of zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Settler {
    journey: Journey,
    here: Settled,
    largest_work: f64,
    dissipated: f64,
    /// The last step that was not linear, and the displacement at which the first of them began.
    stride: Option<Stride>,
    softened_at: Option<f64>,
}

impl Settler {
    /// Prepares to follow the path from the committed state.
    pub fn new(body: &impl Settling, control: Control, goal: Goal) -> Self {
        let here = body.committed();
        Self {
            journey: Journey::new(control, goal, Curve::new(here.response, body.least_scale()), here.gauge),
            here,
            largest_work: here.work,
            dissipated: 0.0,
            stride: None,
            softened_at: None,
        }
    }

    /// How far it has come.
    pub fn journey(&self) -> &Journey {
        &self.journey
    }

    /// The same, to give it a later goal.
    pub fn journey_mut(&mut self) -> &mut Journey {
        &mut self.journey
    }

    /// Takes and commits one step. After an error the body's committed state is that of the last step.
    pub fn step(&mut self, body: &mut impl Settling) -> Result<PathStep, Stop> {
        self.journey.may_go_on()?;
        let solves = body.solves();
        let (settled, kind) = match body.linear_reach() {
            Some(reach) => (self.linear_step(body, reach)?, StepKind::LoadFactor),
            None => self.softening_step(body)?,
        };
        body.commit();

        let load_factor = self.journey.load_factor + settled.load_change;
        let reaches = |target: f64| load_factor >= (1.0 - 1e-12) * target;
        let at_goal = match self.journey.goal {
            Goal::LoadFactor(target) => reaches(target),
            _ => self.excess(&settled).is_some_and(|excess| excess >= -ROUGH_LANDING),
        };
        let is_substep = !at_goal && self.journey.next_multiple().is_some_and(|multiple| !reaches(multiple));
        self.journey.record(settled.load_change, settled.response, settled.gauge, at_goal, is_substep);
        (self.here, self.largest_work) = (settled, self.largest_work.max(settled.work));
        self.dissipated += settled.dissipation;
        Ok(PathStep { load_factor, kind, iterations: body.solves() - solves, is_substep })
    }

    /// Goes straight to the first softening, or to a target.
    fn linear_step(&self, body: &mut impl Settling, reach: f64) -> Result<Settled, Stop> {
        let mut settle = |load_change| body.settle(Bounds::to_load(load_change));
        let mut change = reach.min(self.room());
        if let Some(before) = self.excess(&self.here) {
            let probe = change.min(1.0);
            let rise = self.excess(&settle(probe)?).unwrap_or(before) - before;
            change =
                change.min(if rise > 1e-12 * before.abs() { -before * probe / rise } else { f64::INFINITY });
        }
        match self.journey.goal {
            _ if change.is_finite() => Ok(settle(change)?),
            Goal::Steps(_) => Ok(settle(1.0)?),
            _ => Err(Stop::Unreachable),
        }
    }

    fn softening_step(&mut self, body: &mut impl Settling) -> Result<(Settled, StepKind), Stop> {
        self.refuse_to_wander(body.is_displaced())?;
        let (mut stride, mut refinements, mut failures) = (self.stride, 0, 0);
        let (mut first_length, mut may_jump, is_displaced) = (FIRST_LENGTH, false, body.is_displaced());
        loop {
            let (mut bounds, may_refine) =
                (self.bounds(stride.as_ref(), first_length, is_displaced), refinements < MOST_REFINEMENTS);
            if may_jump {
                bounds = Bounds::to_load(bounds.load_change);
            } else if !may_refine {
                bounds.least_load_change = f64::NEG_INFINITY;
            }
            let settled = match body.settle(bounds) {
                Ok(settled) => settled,
                Err(Failure::Retry(reason)) if failures == MOST_FAILURES => {
                    return Err(Stop::NoEquilibrium(reason));
                }
                Err(Failure::Retry(_)) => {
                    (failures, first_length, stride) = (failures + 1, 0.3 * first_length, None);
                    may_jump |= is_displaced && failures >= FAILURES_BEFORE_JUMP;
                    continue;
                }
                Err(fatal) => return Err(fatal.into()),
            };
            if self.journey.control != Control::Auto
                && settled.is_capped
                && settled.load_change <= 0.0
                && !may_jump
            {
                if !is_displaced {
                    return Err(Stop::NoEquilibrium("the load is more than the body can carry".to_owned()));
                }
                (stride, may_jump) = (None, true);
                continue;
            }
            // Beyond zero load a snap-back cannot be followed.
            if is_displaced
                && !may_jump
                && settled.is_capped
                && settled.response.load < 0.0
                && self.here.response.load > 0.0
                && refinements > 1
            {
                (stride, may_jump) = (None, true);
                continue;
            }
            if let Some(shorter) = self.refine(stride.as_ref(), &settled).filter(|_| may_refine && !may_jump)
            {
                (stride, refinements) = (Some(shorter), refinements + 1);
                continue;
            }
            let kind = self.kind(&settled, is_displaced);
            let settled = self.land(body, settled)?;
            self.stride =
                Some(self.next_stride(&settled, refinements > 0)).filter(|_| kind != StepKind::Jump);
            return Ok((settled, kind));
        }
    }

    fn refuse_to_wander(&mut self, is_displaced: bool) -> Result<(), Stop> {
        let Response { load, displacement } = self.journey.curve.end;
        let first = *self.softened_at.get_or_insert(self.journey.curve.scale().displacement);
        let receding = self.stride.is_some_and(|stride| match self.journey.goal {
            Goal::LoadFactor(_) => !is_displaced && stride.load_change < 0.0,
            Goal::Gauge(target) => {
                stride.chord.displacement > 0.0
                    && stride.gauge_change * (target - self.journey.first_gauge) < 0.0
            }
            _ => false,
        });
        if receding && load.abs() < COLLAPSE * self.journey.curve.peak {
            return Err(Stop::Collapsed);
        }
        let is_open_ended = !matches!(self.journey.goal, Goal::LoadFactor(_) | Goal::Steps(_));
        if is_open_ended && first > 0.0 && displacement.abs() > FAR * first {
            return Err(if load.abs() < COLLAPSE * self.journey.curve.peak {
                Stop::Collapsed
            } else {
                Stop::Unreachable
            });
        }
        Ok(())
    }

    /// Shortens a step that has passed the gauge's target until it ends there.
    fn land(&self, body: &mut impl Settling, passed: Settled) -> Result<Settled, Failure> {
        let (Some(before), Some(after)) = (self.excess(&self.here), self.excess(&passed)) else {
            return Ok(passed);
        };
        let (mut low, mut high, mut last) = ((0.0, before), (1.0, after), (1.0, passed));
        let mut excess = after.max(0.0);
        for tries in 0..MOST_TRIES {
            if excess.abs() <= if tries < 4 { LANDING_TOLERANCE } else { ROUGH_LANDING } {
                break;
            }
            let share = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
            let bounds = self.bounds(
                Some(&Stride { ratio: share, ..Stride::new(self, &passed) }),
                0.0,
                body.is_displaced(),
            );
            last = (
                share,
                body.settle(Bounds {
                    guess: Guess::Trial(share / last.0),
                    least_load_change: f64::NEG_INFINITY,
                    ..bounds
                })?,
            );
            let previous = std::mem::replace(&mut excess, self.excess(&last.1).unwrap_or(0.0));
            let (moved, other) = if excess < 0.0 { (&mut low, &mut high) } else { (&mut high, &mut low) };
            *moved = (share, excess);
            if tries > 0 && previous * excess > 0.0 {
                other.1 *= 0.5;
            }
        }
        Ok(last.1)
    }

    /// For a gauge: negative before its target and positive beyond it, without units.
    fn excess(&self, settled: &Settled) -> Option<f64> {
        let Goal::Gauge(value) = self.journey.goal else { return None };
        Some(self.journey.gauge_excess(settled.gauge, value))
    }

    /// How far the load factor may rise before it meets a target.
    fn room(&self) -> f64 {
        let goal = if let Goal::LoadFactor(target) = self.journey.goal { target } else { f64::INFINITY };
        goal.min(self.journey.next_multiple().unwrap_or(f64::INFINITY)) - self.journey.load_factor
    }
}
