//! Bilinear softening with Petersson's knee, at a third of the strength.

use super::UnitPoint;

const KNEE: f64 = 0.8;
const END: f64 = 3.6;
const AT_KNEE: f64 = 1.0 / 3.0;

#[inline]
pub(super) fn at(opening: f64) -> UnitPoint {
    if opening < KNEE {
        let slope = (AT_KNEE - 1.0) / KNEE;
        return UnitPoint {
            traction: 1.0 + slope * opening,
            slope,
            work: opening * (1.0 + 0.5 * slope * opening),
        };
    }
    if opening >= END {
        return UnitPoint::SPENT;
    }
    let slope = -AT_KNEE / (END - KNEE);
    let traction = slope * (opening - END);
    UnitPoint { traction, slope, work: 1.0 - 0.5 * traction * (END - opening) }
}
