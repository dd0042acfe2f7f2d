//! Exponential softening.

use super::UnitPoint;

pub(super) fn at(opening: f64) -> UnitPoint {
    let traction = (-opening).exp();
    // `1 - traction` would lose every digit at the tiny openings of a crack tip.
    let work = if opening < 0.5 { -(-opening).exp_m1() } else { 1.0 - traction };
    UnitPoint { traction, slope: -traction, work }
}
