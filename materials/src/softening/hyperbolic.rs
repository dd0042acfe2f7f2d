//! Hyperbolic softening.
//!
//! Mosler and Meschke, "3D modelling of strong discontinuities in elastoplastic solids: fixed and rotating
//! localization formulations", 2003, equation 65. As printed its traction grows without bound; with the sign in the
//! denominator changed it falls, and encloses the fracture energy.

use super::UnitPoint;

#[inline]
pub(super) fn at(opening: f64) -> UnitPoint {
    let root = 1.0 / (1.0 + opening);
    UnitPoint { traction: root * root, slope: -2.0 * root * root * root, work: opening * root }
}
