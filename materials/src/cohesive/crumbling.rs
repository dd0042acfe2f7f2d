//! A spring that softens as a whole, just as it would with a cohesive crack in series.

use super::{TOLERANCE, Update};
use crate::bracket::find_root;
use crate::softening::Softening;

/// The law of that spring. Its state is the largest opening of the crack that it stands for.
#[derive(Debug, Clone, Copy)]
pub struct Crumbling {
    /// The curve of the crack.
    pub softening: Softening,
    /// Stress per stretch, while it is whole. It must exceed the steepest slope of the curve.
    pub spring: f64,
}

impl Crumbling {
    /// The share of its stiffness that is left after this opening.
    pub fn share(&self, opening: f64) -> f64 {
        self.softening.traction(opening) / self.threshold(opening)
    }

    /// The derivative of [`Self::share`].
    pub fn share_slope(&self, opening: f64) -> f64 {
        let (traction, slope) = (self.softening.traction(opening), self.softening.slope(opening));
        self.spring * (slope * opening - traction) / self.threshold(opening).powi(2)
    }

    /// The stress that a whole spring would have at the stretch where this one softens further.
    pub fn threshold(&self, opening: f64) -> f64 {
        self.softening.traction(opening) + self.spring * opening
    }

    /// The largest opening, and the load over the threshold if that did not grow.
    ///
    /// `load` gives the stress of a whole spring at the stretch that this one has with a given share of its stiffness.
    pub fn open(
        &self,
        committed: f64,
        update: Update,
        load: impl Fn(f64) -> Option<f64>,
    ) -> Option<(f64, f64)> {
        let excess =
            |opening: f64| Some((load(self.share(opening))? - self.threshold(opening)) / self.spring);
        let (mut below, scale) = ((committed, excess(committed)?), self.threshold(committed) / self.spring);
        let utilisation = if self.softening.is_spent(committed) { 0.0 } else { 1.0 + below.1 / scale };
        if below.1 <= 0.0 || update == Update::Frozen {
            return Some((committed, utilisation));
        }
        let (mut reach, tolerance) =
            (1.5 * below.1 + TOLERANCE * scale, 100.0 * TOLERANCE * (scale + below.1));
        for _ in 0..64 {
            let above = (committed + reach, excess(committed + reach)?);
            if above.1 <= 0.0 {
                return Some((find_root(excess, below, above, tolerance)?, utilisation));
            }
            (below, reach) = (above, 2.0 * reach);
        }
        None
    }
}
