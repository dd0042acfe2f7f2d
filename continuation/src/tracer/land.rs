//! Shortening a step so that it ends on the goal, or where something begins to soften.

use super::Tracer;
use super::correct::Solver;
use super::rule::Rule;
use super::traceable::{Traceable, moved};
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
                    found = self.locate(solver, (mark, excess), &point.trial.increment, &way);
                }
            }
            let (share, landed) = found?;
            (point, rule) = (landed, rule.and_then(|rule| rule.shortened(share)));
        }
        Ok(point)
    }

    /// The share of a step at which it meets a mark, and the state there: regula falsi with the Illinois correction.
    fn locate<P: Traceable>(
        &self,
        solver: &mut Solver<P>,
        (mark, excess): (Mark, f64),
        step: &Increment,
        rule: &Rule,
    ) -> Result<(f64, Point), Failure> {
        let mut ends =
            [(self.excess(mark, 0.0, &self.here), 0.0, solver.zero()), (excess, 1.0, step.clone())];
        let mut last_side = None;
        for tries in 0..MOST_TRIES {
            let [(below, early, from), (above, late, to)] = &ends;
            let weight = below / (below - above);
            let (share, guess) =
                (early + weight * (late - early), moved(&from.scaled(1.0 - weight), weight, to));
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
            if self.metric.length(&moved(increment, -1.0, &guess)) > self.metric.length(step) {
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
