//! A step whose length is set by the lag of the extrapolation.

use super::{Extrapolating, Extrapolation, Extrapolator, Reached, Solver, Stride};
use crate::follower::{LANDING_TOLERANCE, StepKind, Stop};
use crate::goal::Goal;
use crate::problem::{Failure, Linearisation};

/// The lag that the steps aim at, as a share of the strength.
const LAG: f64 = 0.05;
/// A step is taken again, once, if its lag, or its length, is this many times the aim.
const REJECTION: f64 = 4.0;
/// A step of this many times the longest has lost its hold on the dissipation, and takes the displacement instead.
const WILD: f64 = 2.0;
const MOST_FAILURES: usize = 8;
/// Lengths on the load curve. Some lag is left over from earlier steps, and no shortening removes that.
const SHORTEST: f64 = 2e-3;
const LONGEST: f64 = 0.1;
/// The bounds on one step over the one before. Extrapolation amplifies its own error if steps grow fast.
const LEAST_RATIO: f64 = 0.6;
const LARGEST_RATIO: f64 = 1.6;
/// The power of the error by which steps are resized. The lag is of second order, but noisy.
const RESPONSE: f64 = 0.4;
/// Below this share of the step's work, dissipation is too weak to steer by.
const WEAK: f64 = 0.005;
/// Below this share of the peak, what load is left may vanish within one step.
const LAST_LOAD: f64 = 0.01;
/// The last step aims this far beyond the goal, so as not to stop just short of it.
const OVERSHOOT: f64 = 1.02;

impl Extrapolator {
    pub(super) fn controlled_step<P: Extrapolating>(
        &self,
        solver: &mut Solver<P>,
        last: &Stride,
    ) -> Result<(Reached, StepKind, Option<f64>), Stop> {
        let (curve, mut ratio) = (&self.journey.curve, last.ratio.min(OVERSHOOT * self.ratio_to_goal(last)));
        let (mut is_retaken, mut failures) = (false, 0);
        loop {
            let (mut reached, kind) = match self.try_step(solver, last, ratio, failures > 0) {
                Ok(tried) => tried,
                Err(Failure::Retry(_)) if failures < MOST_FAILURES => {
                    (failures, ratio) = (failures + 1, 0.5 * ratio);
                    continue;
                }
                Err(failure) => return Err(failure.into()),
            };
            // Where less is left to dissipate than was planned, or cracks have just taken in overloaded cells.
            let is_wild = curve.length(reached.evaluation.response - curve.end) > WILD * LONGEST;
            if is_wild && kind == StepKind::Dissipation {
                failures += 1;
                continue;
            }
            if self.excess(&reached) > LANDING_TOLERANCE {
                reached = self.land(solver, reached)?;
            }
            solver.spread()?;
            let end = reached.evaluation.response;
            let length = curve.reaching(end).length(end - curve.end);
            let error = (solver.problem.lag() / LAG).max((length / LONGEST).powi(2));
            if error > REJECTION && !is_retaken && length > 2.0 * SHORTEST {
                solver.problem.rollback();
                (is_retaken, ratio) = (true, ratio * error.sqrt().recip().max(0.2));
                continue;
            }
            let mut next = error.powf(-RESPONSE).max(LEAST_RATIO).max(SHORTEST / length).min(LARGEST_RATIO);
            if end.load < curve.end.load && end.load > LAST_LOAD * curve.peak {
                // No dissipation is left beyond zero load.
                next = next.min((0.3 * end.load / (curve.end.load - end.load)).max(0.2));
            }
            let is_straight =
                reached.evaluation.dissipation <= 0.0 && reached.observation.onset < 1.0 - LONGEST;
            return Ok((reached, kind, (!is_straight).then_some(next)));
        }
    }

    fn try_step<P: Extrapolating>(
        &self,
        solver: &mut Solver<P>,
        last: &Stride,
        ratio: f64,
        has_failed: bool,
    ) -> Result<(Reached, StepKind), Failure> {
        solver.problem.extrapolate(Some(Extrapolation::Motion));
        let (curve, mut predictor) = (&self.journey.curve, last.increment.scaled(ratio));
        solver.problem.lift(&mut predictor);
        let predicted = solver.problem.evaluate(&predictor, Linearisation::Consistent)?;
        let gradient = solver.problem.dissipation_gradient();
        let is_spent = curve.end.load.abs() < LAST_LOAD * curve.peak && last.chord.displacement > 0.0;
        let is_weak = last.dissipation < WEAK * curve.end.load.abs() * last.chord.displacement;
        let (row, shortfall, kind) =
            if is_spent || is_weak || has_failed || last.dissipation <= 0.0 || gradient.dot(&gradient) == 0.0
            {
                let target = curve.end.displacement + ratio * last.chord.displacement;
                (
                    solver.problem.displacement_gradient(),
                    target - predicted.response.displacement,
                    StepKind::Displacement,
                )
            } else {
                (gradient, 0.0, StepKind::Dissipation)
            };
        let increment = solver.solve(predictor, &row, shortfall)?;
        Ok((solver.reach(increment)?, kind))
    }

    /// How many steps like the last would reach the goal.
    fn ratio_to_goal(&self, last: &Stride) -> f64 {
        let ratio = match self.journey.goal {
            Goal::LoadFactor(target) => (target - self.journey.load_factor) / last.increment.load_factor,
            Goal::Gauge(target) => (target - self.journey.gauge) / last.gauge_change,
            Goal::LoadDrop(_) | Goal::Steps(_) => f64::INFINITY,
        };
        if ratio > 0.0 { ratio } else { f64::INFINITY }
    }
}
