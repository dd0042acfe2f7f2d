//! The extra equation that picks one point of the path.

use crate::increment::Increment;
use crate::problem::{Evaluation, Problem};

/// Every equilibrium state is on the path, so the dissipation need only be about right.
const DISSIPATION_TOLERANCE: f64 = 0.1;

#[derive(Debug, Clone)]
pub(crate) enum Constraint {
    /// Corrections stay in the plane through the predictor that has this normal: Riks's arc length, or
    /// control of the load factor or of a displacement.
    Plane(Increment),
    /// The step dissipates this much.
    Dissipation(f64),
}

impl Constraint {
    /// The load factor stays that of the predictor.
    pub fn of_load_factor() -> Self {
        Self::Plane(Increment::of_load_factor(0, 1.0))
    }

    /// How far a state is from meeting the constraint: it is met at 1 and below.
    pub fn error(&self, evaluation: &Evaluation) -> f64 {
        match self {
            Self::Plane(_) => 0.0,
            Self::Dissipation(target) => {
                (evaluation.dissipation / target - 1.0).abs() / DISSIPATION_TOLERANCE
            }
        }
    }

    /// The last row and right-hand side of the bordered system, or `None` if nothing is dissipating.
    pub fn linearise(&self, problem: &impl Problem, evaluation: &Evaluation) -> Option<(Increment, f64)> {
        match self {
            Self::Plane(normal) => {
                let mut row = normal.clone();
                row.unknowns.resize(problem.size(), 0.0);
                Some((row, 0.0))
            }
            Self::Dissipation(target) => {
                let row = problem.dissipation_gradient();
                (row.dot(&row) > 0.0).then_some((row, target - evaluation.dissipation))
            }
        }
    }

    /// The same kind of constraint, through a state that dissipates `dissipation`.
    pub fn through(&self, dissipation: f64) -> Self {
        match self {
            Self::Plane(_) => self.clone(),
            Self::Dissipation(_) => Self::Dissipation(dissipation),
        }
    }
}
