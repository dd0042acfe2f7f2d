//! Path-following by a method that the user puts together: a predictor, a corrector, a constraint and a step control.
//!
//! Whatever the method, an elastic step ends where softening begins, the last step lands on the goal, and a step that
//! goes back along the path is refused. Arc length stands in for a dissipative constraint while that has no hold.

mod correct;
mod inverse;
mod land;
mod method;
mod predict;
mod rule;
mod sizing;
mod traceable;
mod trail;

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use crate::corrector::Trial;
use crate::curve::Curve;
use crate::follower::{Control, PathStep, Stop};
use crate::goal::Goal;
use crate::increment::Increment;
use crate::journey::Journey;
use crate::locate::Point;
use crate::problem::{Failure, Observation};
use crate::vector::norm;
use correct::Solver;
use inverse::Inverse;
use land::Mark;
pub use method::{IntervalEnd, Iteration, NormalFlow, PathConstraint, PathMethod, Predictor, Sizing};
use predict::Plan;
use traceable::Metric;
pub use traceable::{ExtraFactor, Measure, PointReading, Traceable};
use trail::Trail;

const CUTS: usize = 12;
/// A step that is still too bent after this many tries is kept.
const MOST_REJECTIONS: usize = 10;
/// Steps this many times longer than the first lead nowhere, and this many times shorter than the longest are stuck.
const RANGE: f64 = 1e12;
/// An elastic step at a larger angle to its predictor has left for another part of the path.
const WIDEST_TURN: f64 = 1.2;
/// So has one that is this many times as long.
const FARTHEST: f64 = 3.0;
/// A step within this angle of the tangent at its end is straight.
const STRAIGHT: f64 = 0.2;
/// An elastic step says little of the softening after it, which starts with this share of its length.
const AFTER_ONSET: f64 = 0.05;
/// A step that keeps less than this share of the load has skipped the rest of the path.
const RUNAWAY: f64 = 1e-3;

/// Traces one path by a [`PathMethod`], from the problem's committed state and a load factor of zero.
#[derive(Serialize, Deserialize)]
pub struct Tracer {
    journey: Journey,
    method: PathMethod,
    metric: Metric,
    /// Of the committed state.
    here: Observation,
    /// The last step, or at first the tangent.
    heading: Increment,
    has_dissipated: bool,
    /// Whether the last step says how the path goes on.
    is_smooth: bool,
    /// The size of the next step and of the first, in the constraint's terms.
    size: Option<f64>,
    first_size: Option<f64>,
    /// The length of the next step, as far as it is known, and of the first.
    arc: f64,
    first_arc: f64,
    trail: Trail,
    /// Kept for its ordering and its memory.
    #[serde(skip)]
    inverse: Inverse,
}

/// An observed trial state that is fit to commit.
struct Accepted {
    plan: Plan,
    point: Point,
    /// The next step over this one.
    ratio: f64,
}

impl Tracer {
    /// Prepares to follow the path from the committed state, which must be in equilibrium.
    pub fn new(problem: &mut impl Traceable, method: PathMethod, goal: Goal) -> Result<Self, Stop> {
        if let Some((key, why)) = method.objection(!problem.extra_factors().is_empty()) {
            return Err(Stop::Refused(format!("`{key}`: {why}")));
        }
        let (size, motion, least_scale) =
            (problem.size(), problem.prescribed_motion(), problem.least_scale());
        let mut solver =
            Solver::new(problem, method, Metric { size, load_length: motion }, Inverse::default());
        let start = solver.evaluate(solver.zero())?.evaluation.response;
        let here = solver.problem.observe()?;
        let tangent = solver.tangent(&Increment::of_load_factor(size, 1.0))?;
        solver.metric.load_length = motion.hypot(method.load_weight * norm(&tangent.unknowns[..size]));
        let mut tracer = Self {
            journey: Journey::new(Control::Auto, goal, Curve::new(start, least_scale), here.gauge),
            method,
            metric: solver.metric,
            here,
            heading: tangent,
            has_dissipated: false,
            is_smooth: false,
            size: method.step,
            first_size: None,
            arc: 0.0,
            first_arc: 0.0,
            trail: Trail::default(),
            inverse: Inverse::default(),
        };
        tracer.arc = tracer.first_arc(&mut solver, &tracer.heading)?;
        (tracer.first_arc, tracer.inverse) = (tracer.arc, solver.inverse);
        Ok(tracer)
    }

    /// How far it has come.
    pub fn journey(&self) -> &Journey {
        &self.journey
    }

    /// The same, to give it a later goal.
    pub fn journey_mut(&mut self) -> &mut Journey {
        &mut self.journey
    }

    /// Takes and commits one step, whose `iterations` are those of the corrector. After an error the problem's committed
    /// state is that of the last step.
    pub fn step(&mut self, problem: &mut impl Traceable) -> Result<PathStep, Stop> {
        self.journey.may_go_on()?;
        if self.arc > RANGE * self.first_arc {
            return Err(Stop::Unreachable);
        }
        let mut solver = Solver::new(problem, self.method, self.metric, std::mem::take(&mut self.inverse));
        let outcome = self.find_step(&mut solver);
        let Solver { inverse, iterations, .. } = solver;
        self.inverse = inverse;
        let Accepted { plan, point: Point { trial, observation }, ratio } =
            outcome.map_err(|failure| self.diagnose(failure))?;
        problem.commit();

        let Trial { increment, evaluation } = trial;
        let at_goal = self.excess(Mark::Goal, increment.load_factor, &observation) >= -Mark::Goal.tolerance();
        self.journey.record(increment.load_factor, evaluation.response, observation.gauge, at_goal, false);
        self.has_dissipated = evaluation.dissipation > 0.0;
        self.is_smooth = self.has_dissipated || observation.onset < 1.0 - 1e-6;
        if self.has_dissipated {
            self.trail = Trail::default();
        } else {
            self.trail.extend(Trail::sketch(&increment, self.metric.size, problem.prescribed_motion()));
        }
        self.arc =
            ratio * self.metric.length(&plan.predictor) * if self.is_smooth { 1.0 } else { AFTER_ONSET };
        match plan.size {
            Some(size) => {
                (self.size, self.first_size) = (Some(ratio * size), self.method.step.or(Some(size)))
            }
            None if self.method.sizing == Sizing::Curve && self.first_size.is_some() => self.size = None,
            None => {}
        }
        (self.here, self.heading) = (observation, increment);
        Ok(PathStep { load_factor: self.journey.load_factor, kind: plan.kind, iterations, is_substep: false })
    }

    fn find_step<P: Traceable>(&self, solver: &mut Solver<P>) -> Result<Accepted, Failure> {
        if self.arc < self.first_arc / RANGE {
            return Err(Failure::Retry("the steps have shrunk to nothing".to_owned()));
        }
        let (mut share, mut cuts, mut rejections) = (1.0, 0, 0);
        loop {
            let mut sizing = self.method.sizing;
            let attempt = self.plan(solver, share).and_then(|plan| {
                sizing = self.sizing(&plan);
                let first = solver.inverse.oriented_tangent();
                let mut guess = plan.predictor.clone();
                if plan.dissipates && cuts % 2 == 1 {
                    guess = solver.relax(guess, &plan.rule)?;
                }
                let corrected = solver.correct(guess, &plan.rule, 1)?;
                let tangents = first.zip(solver.inverse.oriented_tangent());
                if cuts < self.most_cuts(sizing)
                    && tangents.is_some_and(|ends| self.may_reverse(ends, &corrected.trial))
                {
                    return Err(Failure::Retry("the way on is in doubt".to_owned()));
                }
                self.refuse_strays(solver.problem, &plan, &corrected.trial)?;
                if let Some(factor) =
                    self.rejection(&plan, &corrected).filter(|_| rejections < MOST_REJECTIONS)
                {
                    return Ok(Err(factor));
                }
                let ratio = self.ratio(&plan, &corrected, cuts > 0);
                Ok(Ok(Accepted { point: self.land(solver, corrected.trial, &plan.rule)?, plan, ratio }))
            });
            match attempt {
                Ok(Ok(accepted)) => return Ok(accepted),
                Ok(Err(factor)) => (share, rejections) = (share * factor, rejections + 1),
                Err(Failure::Retry(_)) if cuts < self.most_cuts(sizing) => {
                    (share, cuts) = (0.5 * share, cuts + 1)
                }
                Err(failure) => {
                    solver.problem.rollback();
                    return Err(failure);
                }
            }
            solver.problem.rollback();
        }
    }

    fn most_cuts(&self, sizing: Sizing) -> usize {
        self.method.cuts.unwrap_or(if sizing == Sizing::Fixed { 0 } else { CUTS })
    }

    /// Whether the step after this one might go back, given the oriented tangents at its ends. If they disagree, the step
    /// has passed a bifurcation, where the path is straight, or else a hairpin.
    fn may_reverse(&self, (first, last): (Increment, Increment), trial: &Trial) -> bool {
        let (metric, chord) = (&self.metric, &trial.increment);
        let ahead = last.scaled(metric.dot(&first, chord).signum());
        trial.evaluation.dissipation <= 0.0
            && (FRAC_PI_2..PI - STRAIGHT).contains(&metric.angle(&ahead, chord))
    }

    /// Refuses a state that is in equilibrium, but not further along the path.
    fn refuse_strays(&self, problem: &impl Traceable, plan: &Plan, trial: &Trial) -> Result<(), Failure> {
        let (start, end) = (self.journey.curve.end, trial.evaluation.response);
        let sketch = || Trail::sketch(&trial.increment, self.metric.size, problem.prescribed_motion());
        let cause = if trial.evaluation.dissipation > 0.0 {
            let is_weighted = self.method.constraint == PathConstraint::Points(Measure::WeightedHistory);
            (is_weighted && end.load.abs() < RUNAWAY * start.load.abs())
                .then_some("the step runs away to no load")
        } else if plan.dissipates {
            let unloads = end.load.abs() < start.load.abs() && (end - start).displacement * start.load < 0.0;
            unloads.then_some("the step unloads elastically, and so retraces the path")
        } else if self.trail.is_retraced_by(&sketch()) {
            Some("the step retraces the path")
        } else if self.metric.length(&trial.increment) > FARTHEST * self.metric.length(&plan.predictor) {
            Some("the step leaps to another part of the path")
        } else {
            (self.metric.angle(&plan.predictor, &trial.increment) > WIDEST_TURN)
                .then_some("the step turns away from the path, or retraces it")
        };
        cause.map_or(Ok(()), |cause| Err(Failure::Retry(cause.to_owned())))
    }

    /// Adds what is known to go wrong with the constraint.
    fn diagnose(&self, failure: Failure) -> Stop {
        let weakness = match self.method.constraint {
            PathConstraint::Points(Measure::Damage) if self.has_dissipated => {
                "damage cannot exceed 1, so a step may ask for more of it than is left"
            }
            PathConstraint::Points(Measure::WeightedHistory) if self.has_dissipated => {
                "the weights vanish with the stiffness, so equal steps take ever more strain"
            }
            PathConstraint::ConstantWork => "constant work has no hold where the displacement turns back",
            PathConstraint::Steered => "the monitor has no hold where it turns back",
            _ => return failure.into(),
        };
        match failure {
            Failure::Retry(cause) => Stop::NoEquilibrium(format!("{cause}: {weakness}")),
            fatal => fatal.into(),
        }
    }
}
