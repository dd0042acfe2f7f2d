//! The driver: takes steps of either kind, lands on targets, and knows when the path has ended.

mod dissipating;
mod elastic;
mod forecast;
mod sequential;
mod terms;
mod turning;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method, Trial};
use crate::curve::{Curve, Response};
use crate::goal::Goal;
use crate::increment::Increment;
use crate::journey::Journey;
use crate::locate::Point;
use crate::problem::{Failure, Linearisation, Problem};
pub use terms::{Control, PathStep, StepKind, Stop};

/// A target is met to this share of its value, or of its distance from the start.
pub(crate) const LANDING_TOLERANCE: f64 = 1e-12;
/// Below this share of the peak, a body that moves away from its target has failed for good.
pub(crate) const COLLAPSE: f64 = 0.01;

/// A step in which the body becomes unstable has jumped off the path of an imperfect body, unless it is as short as this
/// on the load curve, or is known to have passed a limit point. Then it has passed the bifurcation of a perfect body.
const BIFURCATION: f64 = 1e-4;
const MOST_RETREATS: usize = 8;

/// A step to scale into the next predictor.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Stride {
    increment: Increment,
    dissipation: f64,
    chord: Response,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Mode {
    /// Nothing is known of the path ahead.
    Undecided,
    Elastic(elastic::Elastic),
    Dissipating(dissipating::Dissipating),
    Sequential(sequential::Sequential),
    Turning(turning::Turning),
}

/// An observed trial state that is fit to commit.
struct Accepted {
    point: Point,
    kind: StepKind,
    next: Mode,
    unstable_modes: usize,
}

/// Traces one path, from the problem's committed state and a load factor of zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Follower {
    journey: Journey,
    mode: Mode,
    /// The committed state, as a zero increment.
    here: Point,
    /// In how many ways the committed state could buckle.
    #[serde(default)]
    unstable_modes: usize,
}

impl Follower {
    /// Prepares to follow the path from the committed state, which must be in equilibrium.
    pub fn new(problem: &mut impl Problem, control: Control, goal: Goal) -> Result<Self, Stop> {
        let least_scale = problem.least_scale();
        let here = observe_committed(&mut Corrector::new(problem))?;
        let unstable_modes = problem.may_buckle().then(|| problem.keep_tangent()).flatten().unwrap_or(0);
        let curve = Curve::new(here.trial.evaluation.response, least_scale);
        Ok(Self {
            journey: Journey::new(control, goal, curve, here.observation.gauge),
            mode: Mode::Undecided,
            here,
            unstable_modes,
        })
    }

    /// How far it has come.
    pub fn journey(&self) -> &Journey {
        &self.journey
    }

    /// The same, to give it a later goal.
    pub fn journey_mut(&mut self) -> &mut Journey {
        &mut self.journey
    }

    /// Between steps: forgets the heading, after the problem has gone over to another set of unknowns.
    pub fn change_unknowns(&mut self, problem: &impl Problem) {
        self.here.trial.increment = Increment::of_load_factor(problem.size(), 0.0);
        self.mode = Mode::Undecided;
    }

    /// Takes and commits one step. After an error the problem's committed state is that of the last step.
    pub fn step(&mut self, problem: &mut impl Problem) -> Result<PathStep, Stop> {
        self.journey.may_go_on()?;
        if matches!(self.mode, Mode::Dissipating(_)) && self.has_collapsed(problem.is_plastic()) {
            return Err(Stop::Collapsed);
        }
        let mut corrector = Corrector::new(problem);
        let accepted = self.find_step(&mut corrector).inspect_err(|_| corrector.problem.rollback())?;
        let size = corrector.problem.size();
        corrector.problem.commit();

        let Accepted { point, kind, next, unstable_modes } = accepted;
        self.unstable_modes = unstable_modes;
        if let Mode::Turning(state) = &next {
            corrector.problem.add_work(state.extra_work);
        }
        let targets = self.targets();
        let met = |target: &Option<Target>| target.is_some_and(|target| target.is_met(self, &point));
        let (at_goal, at_multiple) = (met(&targets[0]), met(&targets[1]));
        let is_substep = !at_goal
            && match &next {
                Mode::Sequential(state) => state.is_settling(),
                _ => self.journey.control != Control::Auto && !at_multiple,
            };
        let Trial { increment, evaluation } = &point.trial;
        self.journey.record(
            increment.load_factor,
            evaluation.response,
            point.observation.gauge,
            at_goal,
            is_substep,
        );
        self.here = point;
        self.here.trial.increment = Increment::of_load_factor(corrector.problem.size(), 0.0);
        self.here.trial.evaluation.dissipation = 0.0;
        self.mode = if corrector.problem.size() == size { next } else { Mode::Undecided };
        Ok(PathStep {
            load_factor: self.journey.load_factor,
            kind,
            iterations: corrector.iterations,
            is_substep,
        })
    }

    fn find_step<P: Problem>(&mut self, corrector: &mut Corrector<P>) -> Result<Accepted, Stop> {
        let elastic = match &self.mode {
            _ if self.journey.control.tooth().is_some() => return self.sequential_step(corrector),
            Mode::Dissipating(state) => return self.dissipating_step(corrector, Some(state.clone())),
            Mode::Elastic(state) => Some(state.clone()),
            Mode::Undecided | Mode::Sequential(_) | Mode::Turning(_) => match self.turning_step(corrector)? {
                ControlFlow::Break(accepted) => return Ok(accepted),
                ControlFlow::Continue(elastic) => elastic,
            },
        };
        match self.elastic_step(corrector, elastic)? {
            Some(accepted) => Ok(accepted),
            None => self.dissipating_step(corrector, None),
        }
    }

    fn has_collapsed(&self, is_plastic: bool) -> bool {
        let Mode::Dissipating(state) = &self.mode else { return false };
        if is_plastic && self.is_mechanism(state) {
            return true;
        }
        let receding = match self.journey.goal {
            Goal::LoadFactor(_) => state.stride.increment.load_factor < 0.0,
            Goal::Gauge(target) => state.gauge_change * (target - self.journey.first_gauge) < 0.0,
            Goal::LoadDrop(_) | Goal::Steps(_) => false,
        };
        receding
            && state.stride.chord.displacement > 0.0
            && self.journey.curve.end.load.abs() < COLLAPSE * self.journey.curve.peak
    }

    /// What a step must not pass: the goal, and the end of the next equal step.
    fn targets(&self) -> [Option<Target>; 2] {
        let goal = match self.journey.goal {
            Goal::LoadFactor(value) => Some(Target::LoadFactor(value)),
            Goal::Gauge(value) => Some(Target::Gauge(value)),
            Goal::LoadDrop(_) | Goal::Steps(_) => None,
        };
        [
            goal,
            self.journey
                .next_multiple()
                .map(Target::LoadFactor)
                .or(self.journey.next_gauge().map(Target::Gauge)),
        ]
    }

    fn meets_a_target(&self, point: &Point) -> bool {
        self.targets().iter().flatten().any(|target| target.is_met(self, point))
    }

    /// Shortens a step that has passed a target until it ends on the first one.
    fn land<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        mut point: Point,
        constraint: &Constraint,
        method: Method,
    ) -> Result<Point, Failure> {
        for target in self.targets().into_iter().flatten() {
            let excess = |point: &Point| target.excess(self, point);
            if excess(&point) > LANDING_TOLERANCE {
                point = corrector.locate(
                    [self.here.clone(), point],
                    constraint,
                    method,
                    excess,
                    LANDING_TOLERANCE,
                )?;
            }
        }
        Ok(point)
    }

    /// A short way along the unloading stiffness in the direction of loading, as a first guess of the path.
    fn feeler<P: Problem>(&self, corrector: &mut Corrector<P>, length: f64) -> Result<Increment, Failure> {
        let mut feeler = corrector.tangent(&Increment::of_load_factor(corrector.problem.size(), 1.0))?;
        // The loads as they were given may be more than can be evaluated, such as a cooling past absolute zero.
        let mut reach = |feeler: &mut Increment| {
            for _ in 0..MOST_RETREATS {
                match corrector.problem.evaluate(feeler, Linearisation::Frozen) {
                    Err(Failure::Retry(_)) => *feeler = feeler.scaled(0.1),
                    outcome => return outcome,
                }
            }
            corrector.problem.evaluate(feeler, Linearisation::Frozen)
        };
        // An unloaded body has no scale, so there the feeler merely ends up very short.
        for _ in 0..3 {
            let reached = reach(&mut feeler)?.response;
            let actual = self.journey.curve.reaching(reached).length(reached - self.journey.curve.end);
            if actual == 0.0 || (0.5..2.0).contains(&(actual / length)) {
                break;
            }
            feeler = feeler.scaled(length / actual);
        }
        Ok(feeler)
    }

    /// Those of the trial state, which must have the tangent of unloading.
    fn unstable_modes(&self, problem: &mut impl Problem) -> usize {
        problem.may_buckle().then(|| problem.unstable_modes()).flatten().unwrap_or(self.unstable_modes)
    }

    fn has_skipped_buckling(&self, unstable_modes: usize, reached: Response) -> bool {
        let curve = &self.journey.curve;
        unstable_modes > self.unstable_modes
            && curve.reaching(reached).length(reached - curve.end) > BIFURCATION
    }

    fn stride(&self, trial: &Trial) -> Stride {
        Stride {
            increment: trial.increment.clone(),
            dissipation: trial.evaluation.dissipation,
            chord: trial.evaluation.response - self.journey.curve.end,
        }
    }
}

fn observe_committed<P: Problem>(corrector: &mut Corrector<P>) -> Result<Point, Failure> {
    let zero = Increment::of_load_factor(corrector.problem.size(), 0.0);
    let trial = corrector.evaluate(zero, Linearisation::Frozen)?;
    corrector.observe(trial)
}

#[derive(Debug, Clone, Copy)]
enum Target {
    LoadFactor(f64),
    Gauge(f64),
}

impl Target {
    /// Negative before the target and positive beyond it, without units.
    fn excess(self, follower: &Follower, point: &Point) -> f64 {
        match self {
            Self::LoadFactor(value) => {
                (follower.journey.load_factor + point.trial.increment.load_factor) / value - 1.0
            }
            Self::Gauge(value) => follower.journey.gauge_excess(point.observation.gauge, value),
        }
    }

    fn is_met(self, follower: &Follower, point: &Point) -> bool {
        self.excess(follower, point) >= -LANDING_TOLERANCE
    }
}
