//! Exponential softening.

use super::UnitPoint;

#[inline]
pub(super) fn at(opening: f64) -> UnitPoint {
    // Each is found from the other only where that loses no digits: openings at a crack tip are tiny.
    let (traction, work) = if opening < 0.5 {
        let work = -(-opening).exp_m1();
        (1.0 - work, work)
    } else {
        let traction = (-opening).exp();
        (traction, 1.0 - traction)
    };
    UnitPoint { traction, slope: -traction, work }
}
