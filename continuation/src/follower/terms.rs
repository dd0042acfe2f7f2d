//! The terms in which a path is asked for and reported: its control, its steps, and why it stops.

use crate::goal::is_same_step;
use crate::journey::MOST_STEPS;
use crate::problem::Failure;
use serde::{Deserialize, Serialize};
use std::fmt;

/// How the path is parametrised.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Control {
    /// Follows peaks and snap-backs, with steps of its own choice.
    Auto,
    /// The load factor only rises, and a step lands on every multiple of this increment.
    Load(f64),
    /// Sequentially linear: each step breaks a tooth, which takes about this share of a point's strength.
    Teeth(f64),
    /// The gauge only advances, and reaches a [`Goal::Gauge`] in this many equal steps.
    Gauge(usize),
}

impl Control {
    /// The share of [`Self::Teeth`].
    pub fn tooth(self) -> Option<f64> {
        if let Self::Teeth(share) = self { Some(share) } else { None }
    }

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
    /// The most critical tooth, under [`Control::Teeth`].
    Tooth,
    /// The gauge, under [`Control::Gauge`].
    Gauge,
    /// A measure of the material points, under a [`crate::Tracer`].
    Points,
}

impl fmt::Display for StepKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ArcLength => "arc length",
            Self::Dissipation => "dissipation",
            Self::Displacement => "displacement",
            Self::LoadFactor => "the load factor",
            Self::Jump => "a jump",
            Self::Points => "a measure of the material points",
            Self::Tooth => "the most critical tooth",
            Self::Gauge => "the monitor",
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
