//! The size of the first step, and of each from the one before.
//!
//! The fractional count of iterations is that of Sokół and Witkowski, 1996. The rule from the first size is that of
//! Souza, Doná and Silva, 2022, and the halving that of Börjesson, Remmers and Fagerström, 2022.

use super::Tracer;
use super::correct::{Corrected, Solver};
use super::method::{Iteration, Sizing};
use super::predict::Plan;
use super::traceable::Traceable;
use crate::curve::resize;
use crate::goal::Goal;
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::norm;

/// The bounds on one step over the one before.
const LEAST_RATIO: f64 = 0.25;
const LARGEST_RATIO: f64 = 2.0;
/// The angle between an elastic step and its predictor at which it counts as bent to the limit.
const TURN: f64 = 0.15;
/// A step with this bend is taken again.
const REJECTION: f64 = 2.0;
/// A step this short on the load curve is at a kink, which no shorter one would smooth.
const KINK: f64 = 2e-3;
/// The first step leaves at most this share of its load as a residual, and goes this share of the way to any end.
const FIRST_RESIDUAL: f64 = 0.05;
const FIRST_SHARE: f64 = 0.1;
const PROBES: usize = 40;

impl Tracer {
    /// The length of a first step along `tangent`, which changes the load factor by 1.
    pub(super) fn first_arc<P: Traceable>(
        &self,
        solver: &mut Solver<P>,
        tangent: &Increment,
    ) -> Result<f64, Failure> {
        let (here, start, load) =
            (self.here, solver.problem.residual().to_vec(), norm(&solver.inverse.column));
        let mut factor = FIRST_SHARE;
        for _ in 0..PROBES {
            let reached = solver.evaluate(tangent.scaled(factor)).and_then(|_| solver.problem.observe());
            let ratio = match reached {
                Err(Failure::Retry(_)) => 0.1,
                Err(fatal) => return Err(fatal),
                Ok(reached) => {
                    let left: Vec<f64> =
                        solver.problem.residual().iter().zip(&start).map(|(a, b)| a - b).collect();
                    let to_goal = match self.journey.goal {
                        Goal::LoadFactor(target) => target / factor,
                        Goal::Gauge(target) => ((target - here.gauge) / (reached.gauge - here.gauge)).abs(),
                        Goal::Steps(count) => 1.0 / (FIRST_SHARE * count as f64 * factor),
                        Goal::LoadDrop(_) => f64::INFINITY,
                    };
                    let to_onset = 1.0 / (reached.onset - here.onset).abs();
                    let straight = FIRST_RESIDUAL * factor * load / norm(&left);
                    // Far out, the residual grows faster than with the square of the step.
                    (FIRST_SHARE * to_goal.min(2.0 * to_onset)).min(straight.max(straight.sqrt().min(0.5)))
                }
            };
            if !ratio.is_finite() {
                break;
            }
            factor *= ratio.clamp(1e-3, 1e3);
            if (0.7..1.5).contains(&ratio) {
                break;
            }
        }
        Ok(factor * self.metric.length(tangent))
    }

    /// Arc length that stands in for the constraint has no size to keep.
    pub(super) fn sizing(&self, plan: &Plan) -> Sizing {
        if plan.size.is_some() { self.method.sizing } else { Sizing::Curve }
    }

    /// How far a step has strayed from its predictor, over what is allowed; `None` at a kink.
    fn bend(&self, plan: &Plan, corrected: &Corrected) -> Option<f64> {
        let (curve, trial) = (&self.journey.curve, &corrected.trial);
        let end = trial.evaluation.response;
        let is_elastic = trial.evaluation.dissipation <= 0.0;
        let turn = if is_elastic { self.metric.angle(&plan.predictor, &trial.increment) / TURN } else { 0.0 };
        let is_short = curve.reaching(end).length(end - curve.end) < KINK;
        (!is_short || turn > 1.0).then(|| curve.bend(Some(plan.heading), end).max(turn * turn))
    }

    /// The factor on a step that is too long to keep.
    pub(super) fn rejection(&self, plan: &Plan, corrected: &Corrected) -> Option<f64> {
        let bend = self.bend(plan, corrected).filter(|_| self.sizing(plan) == Sizing::Curve)?;
        (bend > REJECTION).then(|| resize(bend).max(0.1))
    }

    /// The next step over this one.
    pub(super) fn ratio(&self, plan: &Plan, corrected: &Corrected, was_cut: bool) -> f64 {
        let desired = self.method.desired_iterations.unwrap_or(match self.method.iteration {
            Iteration::TwoStep => 3.0,
            Iteration::Newton => 4.0,
            Iteration::Inexact | Iteration::Shamanskii => 5.0,
            Iteration::Modified | Iteration::Broyden | Iteration::Bfgs => 6.0,
        });
        let (count, by_count) = (corrected.count as f64, (desired / corrected.fractional_count).sqrt());
        let to_first =
            self.first_size.or(self.method.step).zip(plan.size).map_or(1.0, |(first, size)| first / size);
        let ratio = match self.sizing(plan) {
            Sizing::Fixed => return to_first,
            Sizing::FromFirst => return to_first * (desired / count).sqrt(),
            Sizing::Iterations => by_count,
            Sizing::Halving => 0.5_f64.powf(0.25 * (count - desired)),
            Sizing::Curve => {
                self.bend(plan, corrected).map_or(by_count.max(1.0), |bend| by_count.min(resize(bend)))
            }
        };
        ratio.clamp(LEAST_RATIO, if was_cut { 1.0 } else { LARGEST_RATIO })
    }
}
