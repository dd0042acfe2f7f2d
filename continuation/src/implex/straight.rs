//! A step along which nothing dissipates. It is linear, so one solve takes it exactly to the next onset or to the goal.

use super::{Extrapolating, Extrapolation, Extrapolator, Reached, Solver};
use crate::follower::{LANDING_TOLERANCE, StepKind, Stop};
use crate::goal::Goal;
use crate::increment::Increment;
use crate::problem::Linearisation;

/// The length on the load curve of a step whose heading is unknown.
const FIRST_LENGTH: f64 = 0.01;
const ONSET_TOLERANCE: f64 = 1e-9;
const LENGTHENING: f64 = 32.0;
const MOST_LENGTHENINGS: usize = 12;
const MOST_TRIES: usize = 60;

impl Extrapolator {
    pub(super) fn straight_step<P: Extrapolating>(
        &self,
        solver: &mut Solver<P>,
    ) -> Result<(Reached, StepKind, Option<f64>), Stop> {
        solver.problem.extrapolate(Some(Extrapolation::Frozen));
        let mut start = Increment::of_load_factor(solver.problem.size(), 0.0);
        // An extrapolated step leaves a state that is in balance only with the variables that it assumed.
        if solver.problem.evaluate(&start, Linearisation::Consistent)?.error > 1.0 {
            let row = Increment::of_load_factor(solver.problem.size(), 1.0);
            start = solver.solve(start, &row, 0.0)?;
        }
        let rate = solver.loading_rate()?;
        let mut along = |factor: f64| {
            let mut increment = start.clone();
            increment.add_scaled(factor, &rate);
            solver.reach(increment)
        };
        let excess = |reached: &Reached| {
            let (onset, goal) = (reached.observation.onset - 1.0, self.excess(reached));
            (
                onset.max(goal),
                onset.max(goal).abs() <= if goal > onset { LANDING_TOLERANCE } else { ONSET_TOLERANCE },
            )
        };

        let (origin, curve) = (along(0.0)?, &self.journey.curve);
        let mut near = (0.0, excess(&origin).0);
        let mut reached = along(1.0)?;
        if near.1 >= -ONSET_TOLERANCE {
            // It is at an onset already, which a short step either passes or leaves behind.
            let length = curve.length(reached.evaluation.response - origin.evaluation.response);
            let factor = (FIRST_LENGTH / length).min(1.0);
            reached = along(factor)?;
            near = (factor, excess(&reached).0);
        }
        if near.1 < -ONSET_TOLERANCE {
            let mut far = (if near.0 > 0.0 { LENGTHENING * near.0 } else { 1.0 }, 0.0);
            for lengthenings in 0.. {
                reached = along(far.0)?;
                far.1 = excess(&reached).0;
                // Any step meets a count of steps, so it is lengthened only on the way to an onset.
                let will_do = matches!(self.journey.goal, Goal::Steps(_)) && far.1 <= near.1;
                if far.1 >= -LANDING_TOLERANCE || will_do {
                    break;
                } else if lengthenings == MOST_LENGTHENINGS {
                    return Err(Stop::Unreachable);
                }
                (near, far.0) = (far, LENGTHENING * far.0);
            }
            // Regula falsi, with the Illinois correction.
            for _ in 0..MOST_TRIES {
                if excess(&reached).1 || (far.1 < 0.0) == (near.1 < 0.0) {
                    break;
                }
                let factor = far.0 + (near.0 - far.0) * far.1 / (far.1 - near.1);
                reached = along(factor)?;
                let value = excess(&reached).0;
                near = if (value < 0.0) == (far.1 < 0.0) { (near.0, 0.5 * near.1) } else { far };
                far = (factor, value);
            }
        }
        if self.excess(&reached) > LANDING_TOLERANCE {
            reached = self.land(solver, reached)?;
        }
        solver.spread()?;
        let end = reached.evaluation.response;
        let ratio = (FIRST_LENGTH / curve.reaching(end).length(end - curve.end)).min(1.0);
        let is_at_onset = reached.observation.onset >= 1.0 - ONSET_TOLERANCE;
        Ok((reached, StepKind::ArcLength, is_at_onset.then_some(ratio)))
    }
}
