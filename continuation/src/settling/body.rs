//! What a body must offer to be followed by descent.

use serde::{Deserialize, Serialize};

use crate::curve::Response;
use crate::problem::Failure;

/// The bounds of one step.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The load factor rises by at most this.
    pub load_change: f64,
    /// The step dissipates at most this. One of the two bounds is met.
    pub dissipation: f64,
    /// A step that takes the load factor below this change is too long to keep, and need not be finished.
    pub least_load_change: f64,
    /// Where to start looking.
    pub guess: Guess,
}

/// What a step should be like.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Guess {
    /// A rise of the load factor to its bound, in which nothing softens.
    Elastic,
    /// This multiple of the last committed step.
    Committed(f64),
    /// This multiple of the last step that settled, and was not committed.
    Trial(f64),
}

impl Bounds {
    /// A plain load step.
    pub(super) fn to_load(load_change: f64) -> Self {
        Self {
            load_change,
            dissipation: f64::INFINITY,
            least_load_change: f64::NEG_INFINITY,
            guess: Guess::Elastic,
        }
    }
}

/// A state of equilibrium, as a step from the committed one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Settled {
    /// The change of the load factor.
    pub load_change: f64,
    /// The energy that the step dissipates.
    pub dissipation: f64,
    /// Whether that, and not the load factor, is at its bound.
    pub is_capped: bool,
    /// Whether it was left unfinished, below its least load.
    pub is_abandoned: bool,
    /// The point on the load curve.
    pub response: Response,
    /// The quantity that [`Goal::Gauge`] watches.
    pub gauge: f64,
    /// The external work since the body was unloaded.
    pub work: f64,
    /// The part of it that is neither stored nor dissipated.
    pub imbalance: f64,
}

/// A body that can find a minimum of its energy.
pub trait Settling {
    /// Whether the load factor prescribes the displacement of the load curve, and not its load.
    fn is_displaced(&self) -> bool;

    /// The committed state, as a step of zero.
    fn committed(&self) -> Settled;

    /// Loads and displacements this small mean nothing yet, given what the body already carries.
    fn least_scale(&self) -> Response;

    /// While the body is linear: how far the load factor can rise before anything softens. It may be infinite.
    fn linear_reach(&self) -> Option<f64>;

    /// Makes a stable state within these bounds the trial state.
    fn settle(&mut self, bounds: Bounds) -> Result<Settled, Failure>;

    /// Accepts the trial state.
    fn commit(&mut self);

    /// The number of linear solves so far.
    fn solves(&self) -> usize;
}
