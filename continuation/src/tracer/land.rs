//! Shortening a step so that it ends on the goal, or where something begins to soften.

use super::Tracer;
use super::correct::Solver;
use super::rule::Rule;
use super::traceable::Traceable;
use crate::corrector::Trial;
use crate::goal::Goal;
use crate::increment::Increment;
use crate::locate::Point;
use crate::problem::{Failure, Linearisation, Observation};

const MOST_TRIES: usize = 30;
/// Later tries take a state that is in equilibrium as it stands, so that the zero is found more finely than that.
const CORRECTED_TRIES: usize = 2;
/// While other cracks open, a new one may start this much too late.
const LATENESS: f64 = 0.01;

/// What a step must not pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Onset,
    Nucleation,
    Goal,
}

impl Mark {
    pub fn tolerance(self) -> f64 {
        match self {
            Self::Onset => 1e-10,
            Self::Nucleation => 0.5 * LATENESS,
            Self::Goal => 1e-12,
        }
    }

    fn is_ahead(self, excess: f64) -> bool {
        excess < -self.tolerance()
    }
}

impl Tracer {
    /// Negative before the mark and positive beyond it, without units.
    pub(super) fn excess(&self, mark: Mark, load_change: f64, observation: &Observation) -> f64 {
        match (mark, self.journey.goal) {
            (Mark::Onset, _) => observation.onset - 1.0,
            (Mark::Nucleation, _) => observation.nucleation - 1.0 - mark.tolerance(),
            (Mark::Goal, Goal::LoadFactor(value)) => (self.journey.load_factor + load_change) / value - 1.0,
            (Mark::Goal, Goal::Gauge(value)) => self.journey.gauge_excess(observation.gauge, value),
            (Mark::Goal, _) => -1.0,
        }
    }

    /// Observes the end of a step, and moves it back to the first mark that it has passed.
    pub(super) fn land<P: Traceable>(
        &self,
        solver: &mut Solver<P>,
        trial: Trial,
        rule: &Rule,
    ) -> Result<Point, Failure> {
        let mut point = Point { trial, observation: solver.problem.observe()? };
        let is_frozen = solver.linearisation == Linearisation::Frozen;
        let mut rule = rule.shortened(1.0).filter(|_| !is_frozen);
        for mark in [if is_frozen { Mark::Onset } else { Mark::Nucleation }, Mark::Goal] {
            let excess = self.excess(mark, point.trial.increment.load_factor, &point.observation);
            if excess <= mark.tolerance() || self.excess(mark, 0.0, &self.here) >= 0.0 {
                continue;
            }
            // Under softening, a plane of the goal also meets the branch of unloading.
            let direct = match self.journey.goal {
                _ if mark != Mark::Goal || !is_frozen => None,
                Goal::LoadFactor(_) => Some(Increment::of_load_factor(self.metric.size, 1.0)),
                _ => solver.problem.linear_gauge(),
            };
            let across = Rule::Plane(self.metric.row(&point.trial.increment));
            let mut found = Err(Failure::Retry(String::new()));
            for way in [direct.map(Rule::Plane), rule.clone(), Some(across)].into_iter().flatten() {
                if matches!(found, Err(Failure::Retry(_))) {
                    found = self.locate(
                        solver,
                        (mark, [self.excess(mark, 0.0, &self.here), excess]),
                        &point.trial.increment,
                        &way,
                    );
                }
            }
            let (share, landed) = found?;
            (point, rule) = (landed, rule.and_then(|rule| rule.shortened(share)));
        }
        if is_frozen { self.prepare_onset(solver, point) } else { Ok(point) }
    }

    /// Lets cracks start and grow at the end of an elastic step. Their new cells may open at a lower load than the one
    /// that called for them, and the step then ends there. Otherwise the next would begin with a leap in dissipation.
    fn prepare_onset<P: Traceable>(&self, solver: &mut Solver<P>, point: Point) -> Result<Point, Failure> {
        let (mark, step) = (Mark::Onset, point.trial.increment.clone());
        if mark.is_ahead(self.excess(mark, 0.0, &point.observation))
            || !Mark::Goal.is_ahead(self.excess(Mark::Goal, step.load_factor, &point.observation))
            || !(solver.problem.grow()? | solver.problem.nucleate()?)
        {
            return Ok(point);
        }
        let settle = |solver: &mut Solver<P>, guess: Increment| {
            solver.inverse.is_current = false;
            let held = Rule::Plane(Increment::of_load_factor(self.metric.size, 1.0));
            let trial = solver.correct(guess, &held, 0)?.trial;
            Ok::<_, Failure>(Point { trial, observation: solver.problem.observe()? })
        };
        let before = self.excess(mark, 0.0, &settle(solver, solver.zero())?.observation);
        if !mark.is_ahead(before) {
            // They are overloaded all along this step, so they have to wait for the next.
            solver.problem.rollback();
            return settle(solver, step);
        }
        let point = settle(solver, step.clone())?;
        let after = self.excess(mark, 0.0, &point.observation);
        if after <= mark.tolerance() {
            return Ok(point);
        }
        Ok(self.locate(solver, (mark, [before, after]), &step, &Rule::Plane(self.metric.row(&step)))?.1)
    }

    /// The share of a step at which it meets a mark, and the state there: regula falsi with the Illinois correction.
    fn locate<P: Traceable>(
        &self,
        solver: &mut Solver<P>,
        (mark, [before, after]): (Mark, [f64; 2]),
        step: &Increment,
        rule: &Rule,
    ) -> Result<(f64, Point), Failure> {
        let mut ends = [(before, 0.0, solver.zero()), (after, 1.0, step.clone())];
        let mut last_side = None;
        for tries in 0..MOST_TRIES {
            let [(below, early, from), (above, late, to)] = &ends;
            let weight = below / (below - above);
            let (share, guess) =
                (early + weight * (late - early), from.scaled(1.0 - weight).plus(weight, to));
            // Normal flow would leave the plane that holds the guess in its place.
            let flow = solver.method.normal_flow.take();
            let shortened = rule.shortened(share);
            let corrected = solver.correct(
                guess.clone(),
                shortened.as_ref().unwrap_or(rule),
                usize::from(tries < CORRECTED_TRIES),
            );
            solver.method.normal_flow = flow;
            let point = Point { trial: corrected?.trial, observation: solver.problem.observe()? };
            let increment = &point.trial.increment;
            if self.metric.length(&increment.minus(&guess)) > self.metric.length(step) {
                break;
            }
            let value = self.excess(mark, increment.load_factor, &point.observation);
            if value.abs() <= mark.tolerance() {
                return Ok((share, point));
            }
            let side = usize::from(value > 0.0);
            if last_side.replace(side) == Some(side) {
                ends[1 - side].0 *= 0.5;
            }
            ends[side] = (value, share, point.trial.increment);
        }
        Err(Failure::Retry("a point inside the step could not be located".to_owned()))
    }
}
