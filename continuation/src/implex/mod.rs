//! IMPL-EX: each step extrapolates the internal variables, solves one linear system, and then updates them implicitly.
//!
//! Oliver, Huespe, Blanco and Linero, "Stability and robustness issues in numerical modeling of material failure
//! with the strong discontinuity approach", 2006, section 2.4.
//!
//! Equal steps are as in the paper, which asks for error control but gives none. With it, the variables are those of
//! the extrapolated motion, and the load factor is the one at which the implicit update dissipates as much as planned.
//! That passes peaks and snap-back, and cancels the mean of the lag. What remains of it sizes the next step.

mod controlled;
mod straight;

use serde::{Deserialize, Serialize};

use crate::curve::{Curve, Response};
use crate::follower::{COLLAPSE, Control, LANDING_TOLERANCE, PathStep, StepKind, Stop};
use crate::goal::Goal;
use crate::increment::Increment;
use crate::journey::Journey;
use crate::problem::{Evaluation, Failure, Linearisation, Observation, Problem};

/// How the growth of the internal variables in a step is extrapolated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Extrapolation {
    /// As in the paper: this many times that of the last step. The implicit update holds the jumps that elements
    /// keep to themselves, and so lags the more, the thinner a band is.
    Variables(f64),
    /// That of the implicit update at the next state to be evaluated, which is to be an extrapolated one. Unlike the
    /// other, it foresees what begins to soften within the step. The implicit update moves the jumps.
    Motion,
    /// No growth. The implicit update moves the jumps.
    Frozen,
}

/// Equations that are linear once their internal variables are given.
pub trait Extrapolating: Problem {
    /// From now on the residual and the tangent are those of the extrapolation. The dissipation, its gradient and the
    /// state to commit are those of the implicit update, and what grows or nucleates needs no new evaluation.
    fn extrapolate(&mut self, extrapolation: Option<Extrapolation>);

    /// How far the extrapolated stresses of the trial state are from the implicit ones, as a share of the strength.
    fn lag(&self) -> f64;
}

/// The last step, to scale into the next.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Stride {
    increment: Increment,
    dissipation: f64,
    chord: Response,
    gauge_change: f64,
    /// The next step over this one.
    ratio: f64,
}

/// An observed trial state.
struct Reached {
    increment: Increment,
    evaluation: Evaluation,
    observation: Observation,
}

/// A problem, with the count of the linear solves spent on it.
struct Solver<'a, P> {
    problem: &'a mut P,
    solves: usize,
}

/// Traces one path, from the problem's committed state and a load factor of zero.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Extrapolator {
    journey: Journey,
    /// `None` where the path ahead is straight.
    last: Option<Stride>,
}

impl Extrapolator {
    /// Prepares to follow the path from the committed state.
    pub fn new(problem: &mut impl Extrapolating, control: Control, goal: Goal) -> Result<Self, Stop> {
        let (least_scale, zero) = (problem.least_scale(), Increment::of_load_factor(problem.size(), 0.0));
        problem.extrapolate(Some(Extrapolation::Frozen));
        let here = Solver { problem, solves: 0 }.reach(zero);
        problem.extrapolate(None);
        let Reached { evaluation, observation, .. } = here?;
        let curve = Curve::new(evaluation.response, least_scale);
        Ok(Self { journey: Journey::new(control, goal, curve, observation.gauge), last: None })
    }

    /// How far it has come.
    pub fn journey(&self) -> &Journey {
        &self.journey
    }

    /// The same, to give it a later goal.
    pub fn journey_mut(&mut self) -> &mut Journey {
        &mut self.journey
    }

    /// Between steps: forgets the motion of the last one, after the problem has gone over to another set of unknowns.
    pub fn change_unknowns(&mut self, problem: &impl Problem) {
        if let Some(last) = &mut self.last {
            last.increment = Increment::of_load_factor(problem.size(), last.increment.load_factor);
        }
    }

    /// Takes and commits one step. After an error the problem's committed state is that of the last step.
    pub fn step(&mut self, problem: &mut impl Extrapolating) -> Result<PathStep, Stop> {
        self.journey.may_go_on()?;
        if self.has_collapsed() {
            return Err(Stop::Collapsed);
        }
        let mut solver = Solver { problem, solves: 0 };
        let taken = match (self.journey.control, &self.last) {
            (Control::Auto, None) => self.straight_step(&mut solver),
            (Control::Auto, Some(last)) => self.controlled_step(&mut solver, last),
            _ => self.equal_step(&mut solver),
        };
        let iterations = solver.solves;
        problem.extrapolate(None);
        let (mut reached, kind, ratio) = taken.inspect_err(|_| problem.rollback())?;
        problem.lift(&mut reached.increment);
        let size = problem.size();
        problem.commit();

        let at_goal = self.excess(&reached) >= -LANDING_TOLERANCE;
        let Reached { increment, evaluation, observation } = reached;
        let (chord, gauge_change) =
            (evaluation.response - self.journey.curve.end, observation.gauge - self.journey.gauge);
        self.journey.record(increment.load_factor, evaluation.response, observation.gauge, at_goal, false);
        self.last = ratio.map(|ratio| Stride {
            increment,
            dissipation: evaluation.dissipation,
            chord,
            gauge_change,
            ratio,
        });
        if problem.size() != size {
            self.change_unknowns(problem);
        }
        Ok(PathStep { load_factor: self.journey.load_factor, kind, iterations, is_substep: false })
    }

    fn equal_step<P: Extrapolating>(
        &self,
        solver: &mut Solver<P>,
    ) -> Result<(Reached, StepKind, Option<f64>), Stop> {
        let ratio = if self.last.is_some() { 1.0 } else { 0.0 };
        solver.problem.extrapolate(Some(Extrapolation::Variables(ratio)));
        let size = solver.problem.size();
        let predictor =
            self.last.as_ref().map_or(Increment::of_load_factor(size, 0.0), |last| last.increment.clone());
        let (row, way, kind) = match (self.journey.next_multiple(), self.journey.next_gauge()) {
            (Some(factor), _) => (
                Increment::of_load_factor(size, 1.0),
                factor - self.journey.load_factor,
                StepKind::LoadFactor,
            ),
            (_, gauge) => (
                solver.problem.gauge_gradient(),
                gauge.unwrap_or_default() - self.journey.gauge,
                StepKind::Gauge,
            ),
        };
        solver.problem.evaluate(&predictor, Linearisation::Consistent)?;
        let shortfall = way - row.dot(&predictor);
        let increment = solver.solve(predictor, &row, shortfall)?;
        // An old factor solves roughly, and the steps are to be equal to round-off.
        let mut reached = solver.reach(increment.scaled(way / row.dot(&increment)))?;
        if self.excess(&reached) > LANDING_TOLERANCE {
            reached = self.land(solver, reached)?;
        }
        solver.spread()?;
        Ok((reached, kind, Some(1.0)))
    }

    /// Negative before the goal and positive beyond it, without units.
    fn excess(&self, reached: &Reached) -> f64 {
        match self.journey.goal {
            Goal::LoadFactor(target) => {
                (self.journey.load_factor + reached.increment.load_factor) / target - 1.0
            }
            Goal::Gauge(target) => self.journey.gauge_excess(reached.observation.gauge, target),
            Goal::LoadDrop(_) | Goal::Steps(_) => f64::NEG_INFINITY,
        }
    }

    /// Unloads a state that has passed the goal until it is on it. The equations of a step are linear, and so is the goal.
    fn land<P: Extrapolating>(&self, solver: &mut Solver<P>, beyond: Reached) -> Result<Reached, Failure> {
        let back =
            solver.loading_rate()?.scaled(-(self.journey.load_factor + beyond.increment.load_factor).abs());
        let mut along = |share: f64| {
            let mut increment = beyond.increment.clone();
            increment.add_scaled(share, &back);
            solver.reach(increment)
        };
        let (excess, feeler) = (self.excess(&beyond), 0.01);
        let share = feeler * excess / (excess - self.excess(&along(feeler)?));
        along(if share.is_finite() { share } else { 0.0 })
    }

    fn has_collapsed(&self) -> bool {
        let (Some(last), curve) = (&self.last, &self.journey.curve) else { return false };
        let receding = match self.journey.goal {
            Goal::LoadFactor(_) => last.increment.load_factor < 0.0,
            Goal::Gauge(target) => last.gauge_change * (target - self.journey.first_gauge) < 0.0,
            Goal::LoadDrop(_) | Goal::Steps(_) => false,
        };
        // A loaded piece that has come loose takes the load through zero, whichever way it moves.
        let is_gone =
            curve.end.load <= 0.0 || last.chord.displacement > 0.0 && curve.end.load < COLLAPSE * curve.peak;
        receding && curve.peak > 0.0 && is_gone
    }
}

impl<P: Extrapolating> Solver<'_, P> {
    /// Goes from the trial state, which is `from`, to the equilibrium at which `row` has gained `shortfall`.
    fn solve(&mut self, mut from: Increment, row: &Increment, shortfall: f64) -> Result<Increment, Failure> {
        let unknowns = self.problem.residual().iter().map(|force| -force).collect();
        let mut correction = Increment { unknowns, load_factor: shortfall };
        self.solves += 1;
        self.problem.solve(row, &mut correction)?;
        from.add_scaled(1.0, &correction);
        Ok(from)
    }

    /// The motion per load factor under the stiffness of the trial state.
    fn loading_rate(&mut self) -> Result<Increment, Failure> {
        let mut rate = Increment::of_load_factor(self.problem.size(), 1.0);
        self.solves += 1;
        self.problem.solve(&rate.clone(), &mut rate)?;
        Ok(rate)
    }

    fn reach(&mut self, increment: Increment) -> Result<Reached, Failure> {
        let evaluation = self.problem.evaluate(&increment, Linearisation::Consistent)?;
        if !evaluation.error.is_finite() {
            return Err(Failure::Retry("the residual is not finite".to_owned()));
        }
        Ok(Reached { increment, evaluation, observation: self.problem.observe()? })
    }

    /// Lets cracks grow and start as the observed trial state demands.
    fn spread(&mut self) -> Result<(), Failure> {
        self.problem.grow()?;
        while self.problem.nucleate()? {}
        Ok(())
    }
}
