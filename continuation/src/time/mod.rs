//! Time stepping over an abstract problem: `M a + internal(u) = external(t)`.
//!
//! A [`Stepper`] moves a [`Dynamics`] on by one of the [`Scheme`]s, and reports at equal intervals. Between
//! two reports it takes as many steps as stability, convergence and the balance of energy ask for.

mod dynamics;
mod explicit;
mod implicit;
mod mass;
mod pace;
mod rest;
mod scheme;
mod state;
mod stepper;

pub use dynamics::{Dynamics, Prescribed};
pub use pace::{End, Schedule};
pub use scheme::Scheme;
pub use state::Instant;
pub use stepper::Stepper;
