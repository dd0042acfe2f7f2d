//! The members of Newmark's family that are offered.

use serde::{Deserialize, Serialize};

/// A rule for one step in time. All are accurate to second order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scheme {
    /// The trapezoidal rule, β = 1/4 and γ = 1/2. It conserves the energy of a linear problem at any step.
    Newmark,
    /// The α method of Hilber, Hughes and Taylor, with α from −1/3 to 0. A vibration that is far too fast for
    /// the step keeps (1 + α) / (1 − α) of its amplitude from one step to the next.
    Hht(f64),
    /// Central differences. They solve nothing, need a lumped mass, and are stable only for short steps.
    Explicit,
}

impl Scheme {
    pub(super) fn alpha(self) -> f64 {
        if let Self::Hht(alpha) = self { alpha } else { 0.0 }
    }

    pub(super) fn beta(self) -> f64 {
        if self == Self::Explicit { 0.0 } else { 0.25 * (1.0 - self.alpha()).powi(2) }
    }

    pub(super) fn gamma(self) -> f64 {
        0.5 - self.alpha()
    }
}
