//! The driver: takes steps of either kind, lands on targets, and knows when the path has ended.

mod dissipating;
mod elastic;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method, Trial};
use crate::curve::{Curve, Response};
use crate::goal::{Goal, has_dropped, is_same_step};
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Linearisation, Problem};

/// Far above what any path has needed; it only guarantees an end.
const MOST_STEPS: usize = 20_000;
/// A target is met to this share of its value, or of its distance from the start.
const LANDING_TOLERANCE: f64 = 1e-12;
/// Below this share of the peak, a body that moves away from its target has failed for good.
const COLLAPSE: f64 = 0.01;

/// How the path is parametrised.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Control {
    /// Follows peaks and snap-backs, with steps of its own choice.
    Auto,
    /// The load factor only rises, and a step lands on every multiple of this increment.
    Load(f64),
}

impl Control {
    pub(crate) fn agrees_with(self, other: Self) -> bool {
        match (self, other) {
            (Self::Load(a), Self::Load(b)) => is_same_step(a, b),
            _ => self == other,
        }
    }
}

/// What controlled a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StepKind {
    /// Arc length, while nothing softens.
    ArcLength,
    /// The dissipated energy.
    Dissipation,
    /// The displacement of the load curve, where little dissipates.
    Displacement,
    /// The load factor, under [`Control::Load`].
    LoadFactor,
    /// No connected path was found, so the body went to the nearest stable state further on.
    Jump,
}

impl fmt::Display for StepKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ArcLength => "arc length",
            Self::Dissipation => "dissipation",
            Self::Displacement => "displacement",
            Self::LoadFactor => "the load factor",
            Self::Jump => "a jump",
        })
    }
}

/// A step that has been committed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PathStep {
    /// The load factor at its end.
    pub load_factor: f64,
    /// What controlled it.
    pub kind: StepKind,
    /// The linear solves that it took, rejected attempts included.
    pub iterations: usize,
    /// Whether it only leads up to the next multiple of a [`Control::Load`].
    pub is_substep: bool,
}

/// Why a path ended short of its goal.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// Every way of taking a step has failed; the last one for this reason.
    #[error("no further equilibrium state was found ({0})")]
    NoEquilibrium(String),
    /// The problem itself refuses to go on.
    #[error("{0}")]
    Refused(String),
    /// The response stays linear however far it is loaded.
    #[error("further loading changes nothing that could meet the stop condition")]
    Unreachable,
    /// The load is gone.
    #[error("the body has failed completely without meeting the stop condition")]
    Collapsed,
    /// The bound on the number of steps was hit.
    #[error("the stop condition was not met in {MOST_STEPS} steps")]
    TooManySteps,
    /// A gauge was not reached in this many steps in time.
    #[error("the stop condition was not met in {0} time steps")]
    OutOfTime(usize),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Retry(reason) => Self::NoEquilibrium(reason),
            Failure::Fatal(reason) => Self::Refused(reason),
        }
    }
}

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
}

/// An observed trial state that is fit to commit.
struct Accepted {
    point: Point,
    kind: StepKind,
    next: Mode,
}

/// Traces one path, from the problem's committed state and a load factor of zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Follower {
    control: Control,
    goal: Goal,
    mode: Mode,
    curve: Curve,
    /// The committed state, as a zero increment.
    here: Point,
    first_gauge: f64,
    load_factor: f64,
    /// Committed steps, without and with substeps.
    steps: usize,
    commits: usize,
    finished: bool,
}

impl Follower {
    /// Prepares to follow the path from the committed state, which must be in equilibrium.
    pub fn new(problem: &mut impl Problem, control: Control, goal: Goal) -> Result<Self, Stop> {
        let least_scale = problem.least_scale();
        let here = observe_committed(&mut Corrector::new(problem))?;
        let first_gauge = here.observation.gauge;
        Ok(Self {
            control,
            goal,
            mode: Mode::Undecided,
            curve: Curve::new(here.trial.evaluation.response, least_scale),
            here,
            first_gauge,
            load_factor: 0.0,
            steps: 0,
            commits: 0,
            finished: goal == Goal::Gauge(first_gauge) || goal == Goal::Steps(0),
        })
    }

    /// Whether the goal has been reached.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Heads for this goal from now on, if it is the same or a later one under the same control. Tells whether it is.
    pub fn extend(&mut self, control: Control, goal: Goal) -> bool {
        if self.control.agrees_with(control) && goal.lies_beyond(self.goal, self.first_gauge) {
            self.goal = goal;
            self.finished &= matches!(goal, Goal::LoadDrop(share) if has_dropped(self.curve.end.load, self.curve.peak, share));
        }
        self.control.agrees_with(control) && self.goal == goal
    }

    /// The largest load so far.
    pub fn peak_load(&self) -> f64 {
        self.curve.peak
    }

    /// A rough share of the way to the goal.
    pub fn progress(&self) -> f64 {
        if self.finished {
            return 1.0;
        }
        let gauges = [self.first_gauge, self.here.observation.gauge];
        self.goal.progress(self.load_factor, gauges, &self.curve, self.steps)
    }

    /// Takes and commits one step. After an error the problem's committed state is that of the last step.
    pub fn step(&mut self, problem: &mut impl Problem) -> Result<PathStep, Stop> {
        if self.commits >= MOST_STEPS.max(4 * self.goal.planned_steps(self.control)) {
            return Err(Stop::TooManySteps);
        }
        if matches!(self.mode, Mode::Dissipating(_)) && self.has_collapsed() {
            return Err(Stop::Collapsed);
        }
        let mut corrector = Corrector::new(problem);
        let accepted = self.find_step(&mut corrector).inspect_err(|_| corrector.problem.rollback())?;
        let size = corrector.problem.size();
        corrector.problem.commit();

        let Accepted { point, kind, next } = accepted;
        let targets = self.targets();
        let met = |target: &Option<Target>| target.is_some_and(|target| target.is_met(self, &point));
        let (at_goal, at_multiple) = (met(&targets[0]), met(&targets[1]));
        let is_substep = self.control != Control::Auto && !at_goal && !at_multiple;
        self.load_factor += point.trial.increment.load_factor;
        self.curve.extend(point.trial.evaluation.response);
        self.here = point;
        self.here.trial.increment = Increment::of_load_factor(corrector.problem.size(), 0.0);
        self.here.trial.evaluation.dissipation = 0.0;
        self.mode = if corrector.problem.size() == size { next } else { Mode::Undecided };
        self.commits += 1;
        self.steps += usize::from(!is_substep);
        self.finished = match self.goal {
            Goal::LoadFactor(_) | Goal::Gauge(_) => at_goal,
            Goal::LoadDrop(share) => !is_substep && has_dropped(self.curve.end.load, self.curve.peak, share),
            Goal::Steps(count) => self.steps >= count,
        };
        Ok(PathStep { load_factor: self.load_factor, kind, iterations: corrector.iterations, is_substep })
    }

    fn find_step<P: Problem>(&mut self, corrector: &mut Corrector<P>) -> Result<Accepted, Stop> {
        let elastic = match &self.mode {
            Mode::Dissipating(state) => return self.dissipating_step(corrector, Some(state.clone())),
            Mode::Elastic(state) => Some(state.clone()),
            Mode::Undecided => None,
        };
        match self.elastic_step(corrector, elastic)? {
            Some(accepted) => Ok(accepted),
            None => self.dissipating_step(corrector, None),
        }
    }

    fn has_collapsed(&self) -> bool {
        let Mode::Dissipating(state) = &self.mode else { return false };
        let receding = match self.goal {
            Goal::LoadFactor(_) => state.stride.increment.load_factor < 0.0,
            Goal::Gauge(target) => state.gauge_change * (target - self.first_gauge) < 0.0,
            Goal::LoadDrop(_) | Goal::Steps(_) => false,
        };
        receding
            && state.stride.chord.displacement > 0.0
            && self.curve.end.load.abs() < COLLAPSE * self.curve.peak
    }

    /// What a step must not pass: the goal, and the next multiple of a load increment.
    fn targets(&self) -> [Option<Target>; 2] {
        let goal = match self.goal {
            Goal::LoadFactor(value) => Some(Target::LoadFactor(value)),
            Goal::Gauge(value) => Some(Target::Gauge(value)),
            Goal::LoadDrop(_) | Goal::Steps(_) => None,
        };
        let multiple = match self.control {
            Control::Load(increment) => Some(Target::LoadFactor((self.steps + 1) as f64 * increment)),
            Control::Auto => None,
        };
        [goal, multiple]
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
        // An unloaded body has no scale, so there the feeler merely ends up very short.
        for _ in 0..3 {
            let reached = corrector.problem.evaluate(&feeler, Linearisation::Frozen)?.response;
            let actual = self.curve.reaching(reached).length(reached - self.curve.end);
            if actual == 0.0 || (0.5..2.0).contains(&(actual / length)) {
                break;
            }
            feeler = feeler.scaled(length / actual);
        }
        Ok(feeler)
    }

    fn stride(&self, trial: &Trial) -> Stride {
        Stride {
            increment: trial.increment.clone(),
            dissipation: trial.evaluation.dissipation,
            chord: trial.evaluation.response - self.curve.end,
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
                (follower.load_factor + point.trial.increment.load_factor) / value - 1.0
            }
            Self::Gauge(value) => {
                let way = value - follower.first_gauge;
                (point.observation.gauge - value) / way.abs().max(value.abs()).copysign(way)
            }
        }
    }

    fn is_met(self, follower: &Follower, point: &Point) -> bool {
        self.excess(follower, point) >= -LANDING_TOLERANCE
    }
}
