//! Linear softening.

use super::UnitPoint;

#[inline]
pub(super) fn at(opening: f64) -> UnitPoint {
    if opening >= 2.0 {
        return UnitPoint::SPENT;
    }
    UnitPoint { traction: 1.0 - 0.5 * opening, slope: -0.5, work: opening * (1.0 - 0.25 * opening) }
}
