//! The parts of a path-following method, and which of them go together.

use serde::{Deserialize, Serialize};

use super::Measure;

/// The equation that picks the end of a step, and so what the size of a step means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PathConstraint {
    /// The plane across the predictor.
    Riks,
    /// The plane across the step so far.
    UpdatedPlane,
    /// The step keeps its length, in which the load factor counts.
    Spherical,
    /// The step keeps its length in the unknowns.
    Cylindrical,
    /// The unknown that moves most in the predictor keeps its value.
    Variable,
    /// Each correction is the shortest one.
    OrthogonalTrajectory,
    /// The load factor leaves a residual that does no work on the step.
    OrthogonalResidual,
    /// The load factor leaves the least residual.
    MinimalResidual,
    /// The predictor does a given work, and the corrections none.
    ConstantWork,
    /// The sum of unknowns that [`super::Traceable::steered_gradient`] gives changes by the size.
    Steered,
    /// A measure of the material points grows by the size.
    Points(Measure),
    /// The material points dissipate the size.
    LocalDissipation,
    /// The load curve sweeps an area of the size, seen from its origin.
    GlobalDissipation,
}

/// How the tangent is kept up from one iteration to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Iteration {
    /// Factorised every time.
    Newton,
    /// Factorised once a step.
    Modified,
    /// Each factor serves one iteration more than the one before.
    Shamanskii,
    /// Factorised once a step, with updates of rank one.
    Broyden,
    /// Factorised once a step, with symmetric updates of rank two.
    Bfgs,
    /// Assembled every time, and solved only as well as the convergence deserves.
    Inexact,
    /// Factorised every time, and used twice, which converges with the third order.
    TwoStep,
}

/// Corrections across the flow of the residual, in place of those in the constraint's plane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NormalFlow {
    /// The load factor is still that of the plane.
    Printed,
    /// The load factor is the one that goes with the correction.
    Consistent,
}

/// Which of two load factors that meet a largest value is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum IntervalEnd {
    /// That of the shorter correction.
    Correction,
    /// That which leaves the smaller residual.
    Residual,
    /// That which turns the step less.
    Angle,
}

/// The first guess of a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Predictor {
    /// Along the tangent.
    Tangent,
    /// Along the last step.
    Secant,
    /// Along the parabola through the last step that has the present tangent.
    Quadratic,
}

/// How one step sizes the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sizing {
    /// As `Iterations`, but short enough to draw the load curve.
    Curve,
    /// The last size, times the root of the desired over the fractional count of iterations.
    Iterations,
    /// The first size, times the root of the desired over the whole count.
    FromFirst,
    /// The last size, halved for every four iterations too many.
    Halving,
    /// The first size.
    Fixed,
}

/// A way of following a path.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathMethod {
    /// What ends a step.
    pub constraint: PathConstraint,
    /// The corrector.
    pub iteration: Iteration,
    /// For the two planes only.
    pub normal_flow: Option<NormalFlow>,
    /// For a largest value only. Without it, the shorter correction decides.
    #[serde(default)]
    pub interval_end: Option<IntervalEnd>,
    /// Whether a correction is scaled until the residual does little work on it.
    pub line_search: bool,
    /// Whether the constraint is solved with the tangent as one bordered system.
    pub is_monolithic: bool,
    /// The first guess.
    pub predictor: Predictor,
    /// The step control.
    pub sizing: Sizing,
    /// The size of the first step that the constraint controls. Without it, a trial finds one.
    pub step: Option<f64>,
    /// No step has a larger size.
    pub largest_step: Option<f64>,
    /// The iterations that the steps aim at. Without it, what suits the corrector.
    pub desired_iterations: Option<f64>,
    /// The iterations after which an attempt has failed.
    pub most_iterations: usize,
    /// How often a failed step is halved. Without it, fixed steps never are.
    pub cuts: Option<usize>,
    /// The residual over the load of a load factor of 1, in place of the problem's own tolerance.
    pub tolerance: Option<f64>,
    /// How much the load factor counts in a length. At 1 it counts as much as the unknowns do at the start.
    pub load_weight: f64,
}

impl PathConstraint {
    /// Whether it has a hold on the path only while something dissipates.
    pub fn needs_dissipation(self) -> bool {
        match self {
            Self::Points(measure) => measure != Measure::Strain,
            _ => matches!(self, Self::LocalDissipation | Self::GlobalDissipation),
        }
    }

    /// Whether the size of its steps is a length.
    pub fn is_arc_length(self) -> bool {
        use PathConstraint::*;
        !matches!(self, Variable | ConstantWork | Steered | Points(_) | LocalDissipation | GlobalDissipation)
    }

    /// Whether it can be the last row of a bordered matrix.
    fn has_row(self) -> bool {
        match self {
            Self::Points(measure) => measure.is_summed(),
            _ => self != Self::OrthogonalTrajectory,
        }
    }
}

impl PathMethod {
    /// Newton's method from a tangent predictor, in steps that draw the load curve.
    pub fn new(constraint: PathConstraint) -> Self {
        Self {
            constraint,
            iteration: Iteration::Newton,
            normal_flow: None,
            interval_end: None,
            line_search: false,
            is_monolithic: false,
            predictor: Predictor::Tangent,
            sizing: Sizing::Curve,
            step: None,
            largest_step: None,
            desired_iterations: None,
            most_iterations: 30,
            cuts: None,
            tolerance: None,
            load_weight: f64::from(constraint == PathConstraint::Spherical),
        }
    }

    /// If its parts make no sense together: the key of the one to change, and why.
    pub fn objection(&self, has_extra_factors: bool) -> Option<(&'static str, &'static str)> {
        use PathConstraint::{Cylindrical, Riks, UpdatedPlane};
        let Self { constraint, is_monolithic, .. } = *self;
        let flows = self.normal_flow.is_some();
        let objections = [
            (
                flows && !matches!(constraint, Riks | UpdatedPlane),
                "normal_flow",
                "normal flow leaves the constraint, so it goes only with \"riks\" and \"updated-plane\"; remove it",
            ),
            (
                self.interval_end.is_some()
                    && !matches!(constraint, PathConstraint::Points(measure) if !measure.is_summed()),
                "least",
                "only the controls of a largest value have two load factors to choose from; remove `least`",
            ),
            (
                is_monolithic && !constraint.has_row(),
                "solve",
                "this control has no derivative to border the tangent with; remove `solve`",
            ),
            (
                is_monolithic && (self.iteration != Iteration::Newton || flows || has_extra_factors),
                "solve",
                "other correctors than \"newton\", normal flow and more `factors` all need the answers to residual and \
                 load apart; remove `solve`",
            ),
            (
                self.load_weight != 0.0 && (constraint == Cylindrical || !constraint.is_arc_length()),
                "load_weight",
                "the load factor has no part in the size of this control's steps; remove `load_weight`",
            ),
            (
                self.step.is_none() && matches!(self.sizing, Sizing::Fixed | Sizing::FromFirst),
                "sizing",
                "this sizes every step by the first; add `step`",
            ),
            (
                self.sizing == Sizing::Fixed && self.desired_iterations.is_some(),
                "desired_iterations",
                "fixed steps aim at no number of iterations; remove it",
            ),
            (
                self.step.zip(self.largest_step).is_some_and(|(step, largest)| step > largest),
                "largest_step",
                "this is less than `step`; raise it",
            ),
            (
                self.desired_iterations.is_some_and(|desired| desired > self.most_iterations as f64),
                "desired_iterations",
                "this is more than `most_iterations`, which is 30 unless given; lower it",
            ),
        ];
        objections.into_iter().find(|objection| objection.0).map(|(_, key, why)| (key, why))
    }
}
