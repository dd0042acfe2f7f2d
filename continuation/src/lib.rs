//! Path-following and time stepping over abstract problems.
//!
//! A [`Follower`] traces the equilibrium path of a [`Problem`] until its [`Goal`]. It uses arc length while
//! nothing dissipates, and the dissipation of the material points once something does (Börjesson, Remmers
//! and Fagerström, "A generalised path-following solver for robust analysis of material failure", 2022).
//! Unlike that paper it also switches back, and it sizes its steps by the shape of the load curve.
//!
//! A [`Tracer`] follows it by a [`PathMethod`] of the user's own choice.
//!
//! [`Standalone`] makes such a problem of any [`System`]: a residual and its sparse Jacobian. [`stability`] finds the
//! critical points of a path, and its branches. `examples/bratu.rs` shows both.
//!
//! A [`Settler`] does the same for a [`Settling`] body, whose many softening points call for descent.
//!
//! An [`Extrapolator`] takes one linear solve a step, on equations that are [`Extrapolating`].
//!
//! A [`Stepper`] integrates the equations of motion of a [`Dynamics`] until the [`End`] of its [`Schedule`].

mod constraint;
mod corrector;
mod curve;
pub mod descent;
mod follower;
mod goal;
mod implex;
mod increment;
mod journey;
mod locate;
mod problem;
mod search;
mod settling;
pub mod stability;
mod standalone;
mod tangent;
#[cfg(test)]
mod tests;
mod time;
mod tracer;
mod vector;

pub use curve::Response;
pub use follower::{Control, Follower, PathStep, StepKind, Stop};
pub use goal::Goal;
pub use implex::{Extrapolating, Extrapolation, Extrapolator};
pub use increment::Increment;
pub use journey::Journey;
pub use problem::{Evaluation, Failure, Linearisation, Observation, Problem};
pub use settling::{Bounds, Guess, Settled, Settler, Settling};
pub use standalone::{Standalone, System};
pub use tangent::{Derivatives, KeptTangent, Tangent};
pub use time::{Dynamics, End, Instant, Prescribed, Schedule, Scheme, Stepper};
pub use tracer::{
    ExtraFactor, IntervalEnd, Iteration, Measure, NormalFlow, PathConstraint, PathMethod, PointReading,
    Predictor, Sizing, Traceable, Tracer,
};
