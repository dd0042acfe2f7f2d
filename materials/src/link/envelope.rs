//! A softening curve as one link follows it.
//!
//! A link that is too long for its curve would snap back by itself: the curve falls faster than the spring
//! behind it can unload. There the link follows a straight line that is nearly as steep as the spring, until it
//! meets the curve again. It keeps its strength, and dissipates the energy that a snap would have released.

use crate::bracket::find_root;
use crate::softening::{Softening, SofteningPoint};

/// The slope of the line, over the stiffness of the spring.
const STEEPEST: f64 = 0.9;
/// A curve this close to the stiffness of the spring counts as snapping back.
const ADMISSIBLE: f64 = 0.999;
/// The share of its strength that a spent link keeps: too little to pull a loose piece about, but still a divisor.
const SPENT: f64 = 1e-20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Envelope {
    softening: Softening,
    /// The fall of the line per opening; infinite if the link needs none.
    line: f64,
    /// The area between the line and the curve. A table sums it as it goes, and leaves this at zero.
    pub excess: f64,
}

impl Envelope {
    /// `excess` is that of an earlier envelope of this link, or zero.
    #[inline]
    pub fn new(softening: Softening, spring: f64, excess: f64) -> Self {
        if !snaps_back(&softening, spring) {
            return Self { softening, line: f64::INFINITY, excess: 0.0 };
        }
        let line = STEEPEST * spring;
        let is_known = excess > 0.0 || softening.is_table();
        Self { softening, line, excess: if is_known { excess } else { excess_of(&softening, line) } }
    }

    #[inline]
    pub fn at(&self, opening: f64) -> SofteningPoint {
        let (strength, mut point) = (self.softening.strength(), self.softening.point(opening));
        if self.softening.is_spent_at(&point) {
            point.traction = SPENT * strength;
        }
        if self.line == f64::INFINITY {
            return point;
        }
        if let Some(limited) = self.softening.table_point_no_steeper_than(opening, self.line) {
            let traction =
                if self.softening.is_spent_at(&limited) { SPENT * strength } else { limited.traction };
            return SofteningPoint { traction, ..limited };
        }
        let traction = strength - self.line * opening;
        if traction >= point.traction {
            SofteningPoint { traction, slope: -self.line, work: 0.5 * (strength + traction) * opening }
        } else {
            SofteningPoint { work: point.work + self.excess, ..point }
        }
    }
}

#[inline]
pub(super) fn snaps_back(softening: &Softening, spring: f64) -> bool {
    -softening.steepest_slope() > ADMISSIBLE * spring
}

#[cold]
fn excess_of(softening: &Softening, line: f64) -> f64 {
    let strength = softening.strength();
    let gap = |opening: f64| strength - line * opening - softening.traction(opening);
    let (start, end) = (1e-3 * softening.characteristic_opening().min(strength / line), strength / line);
    let crossing =
        find_root(|opening| Some(gap(opening)), (start, gap(start)), (end, gap(end)), 1e-14 * strength)
            .unwrap_or(end);
    (strength - 0.5 * line * crossing) * crossing - softening.point(crossing).work
}
