//! The parts of a named control.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Load;

#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Path {
    /// The first guess of a step. Default: "tangent".
    pub predictor: Option<Predictor>,
    /// How equilibrium is found from there. Default: "newton".
    pub corrector: Option<Corrector>,
    /// For "riks" and "updated-plane": corrections across the flow of the residual. Default: none.
    pub normal_flow: Option<NormalFlow>,
    /// For the controls of a largest value: what decides between the two load factors that meet it. Default: "correction".
    pub least: Option<Least>,
    /// Whether a correction is scaled until the residual does little work on it. Default: `false`.
    pub line_search: Option<bool>,
    /// How the constraint is solved with the tangent. Default: "partitioned".
    pub solve: Option<Solve>,
    /// How one step sizes the next. Default: "curve".
    pub sizing: Option<Sizing>,
    /// The size of the first step, in what the control measures. Default: found by a trial.
    pub step: Option<f64>,
    /// No step has a larger size. Default: no bound.
    pub largest_step: Option<f64>,
    /// The iterations that the steps aim at. Default: from 3 to 6, by the corrector.
    pub desired_iterations: Option<f64>,
    /// The iterations after which an attempt at a step has failed, at most 1000. Default: 30.
    pub most_iterations: Option<usize>,
    /// How often a failed step is halved, at most 50. Default: 12, but 0 for fixed steps.
    pub cuts: Option<usize>,
    /// The residual over the loads at a load factor of 1. Default: a millionth of the largest forces so far.
    pub tolerance: Option<f64>,
    /// How much the load factor counts in an arc length; at 1 as much as the displacements at the start. Default: 1 for
    /// "spherical", else 0.
    pub load_weight: Option<f64>,
    /// For "monitor-increment": the monitor of displacements that changes by `step`. Default: that of `until`.
    pub monitor: Option<String>,
    /// More loads, each with a factor of its own and a constraint that decides it.
    #[serde(default)]
    pub factors: Vec<Factor>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Factor {
    /// The forces that it multiplies.
    pub loads: Vec<Load>,
    /// The monitor of displacements that it holds.
    pub holds: String,
    /// The change of that monitor per load factor of the stage. Default: 0.
    pub rate: Option<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Least {
    /// The shorter correction.
    Correction,
    /// The smaller residual, at the cost of an evaluation for each.
    Residual,
    /// The smaller turn of the step.
    Angle,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Predictor {
    /// Along the tangent.
    Tangent,
    /// Along the last step.
    Secant,
    /// Along the parabola through the last step that has the present tangent.
    Quadratic,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Corrector {
    /// A factorisation in every iteration.
    Newton,
    /// One factorisation a step.
    ModifiedNewton,
    /// Each factorisation serves one iteration more than the one before.
    Shamanskii,
    /// One factorisation a step, with updates of rank one.
    Broyden,
    /// One factorisation a step, with symmetric updates of rank two.
    Bfgs,
    /// The true tangent, solved roughly by iterations on the step's first factorisation.
    InexactNewton,
    /// Two residuals for each factorisation, which converges with the third order.
    TwoStep,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NormalFlow {
    /// The load factor is still that of the plane.
    Printed,
    /// The load factor is the one that goes with the correction.
    Consistent,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Solve {
    /// The answers to the residual and to the load are found apart, and the constraint mixes them.
    Partitioned,
    /// As one bordered system, which stays regular at a limit point.
    Monolithic,
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sizing {
    /// As "iterations", but short enough to draw the load curve.
    Curve,
    /// The last size, times the root of the desired over the fractional count of iterations.
    Iterations,
    /// `step`, times the root of the desired over the whole count.
    FromFirst,
    /// The last size, halved for every four iterations too many.
    Halving,
    /// Always `step`.
    Fixed,
}
