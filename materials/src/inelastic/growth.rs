//! How the internal variable of a step is found.

use super::InelasticState;
use crate::cohesive::{LocalFailure, Update};

const MOST_ITERATIONS: usize = 200;
/// Of the utilisation; well below any global tolerance.
const TOLERANCE: f64 = 1e-11;

/// The rule for the growth of the internal variable in a step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Growth {
    /// Implicit, and the tangent is the derivative of the response.
    Consistent,
    /// Implicit, but the tangent is that at a fixed growth.
    Secant,
    /// This many times that of the last step, which makes the response linear.
    Extrapolated(f64),
}

impl Growth {
    /// No growth, however high the stress.
    pub const FROZEN: Self = Self::Extrapolated(0.0);

    /// The growth, unless it depends on the strain.
    pub fn given(self, committed: &InelasticState) -> Option<f64> {
        if let Self::Extrapolated(ratio) = self { Some(ratio * committed.growth) } else { None }
    }
}

impl From<Update> for Growth {
    fn from(update: Update) -> Self {
        match update {
            Update::Consistent => Self::Consistent,
            Update::Secant => Self::Secant,
            Update::Frozen => Self::FROZEN,
        }
    }
}

/// The growth that brings a utilisation down to 1, or zero if that is not exceeded, and what `at` made of it.
///
/// `at` gives the utilisation and its derivative. Its reciprocal is nearly linear from the whole material to the
/// broken one, so Newton's method runs on that, inside a bracket. `scale` is a small growth.
pub fn find_growth<T>(
    mut at: impl FnMut(f64) -> Option<(f64, f64, T)>,
    scale: f64,
) -> Result<(f64, T), LocalFailure> {
    let (mut growth, mut below, mut above) = (0.0, 0.0, f64::INFINITY);
    for iteration in 0..MOST_ITERATIONS {
        let (utilisation, rate, outcome) = at(growth).filter(|at| at.0.is_finite()).ok_or(LocalFailure)?;
        if utilisation > 1.0 {
            below = growth;
        } else {
            above = growth;
        }
        if (utilisation - 1.0).abs() <= TOLERANCE || above - below <= 1e-14 * below {
            return Ok((growth, outcome));
        }
        let newton = growth + utilisation * (1.0 - utilisation) / rate;
        growth = if newton > below && newton < above && iteration % 8 != 7 {
            newton
        } else if above.is_finite() {
            0.5 * (below + above)
        } else {
            4.0 * below + scale
        };
    }
    Err(LocalFailure)
}
