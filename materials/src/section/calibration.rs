//! The trilinear section and the hinge that stand in for a layered section at one axial force.
//!
//! Jukić (2013), section 2.4.4, fits them by eye to one element in pure bending. Here the lines are fixed by rules:
//! the second passes through first yield and the third through the peak, each doing the work of the layers up to its
//! point. The hinge follows the chord from the peak to half of it.

use super::{LayerCondition, Layered, SectionLaw, Setting};
use crate::Update;
use crate::bracket::find_root;
use crate::tensor::Vector;

/// The curvature grows by this share a step, from this strain at the outermost layer to the last.
const GROWTH: f64 = 2e-3;
const STRAINS: [f64; 2] = [1e-6, 10.0];

/// The parameters, with the meanings that they have in a trilinear section and a hinge.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "they are keys of the model file")]
pub struct Calibration {
    /// Axial, shear and bending, about the elastic centroid.
    pub moduli: Vector,
    pub cracking_moment: f64,
    pub cracked_hardening: f64,
    pub yield_moment: f64,
    pub hardening: f64,
    pub strength: f64,
    pub softening_modulus: f64,
}

/// Why a section cannot be calibrated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrationError {
    /// No strain balances the axial force.
    #[error("the layers cannot carry this axial force; give a smaller one, negative in compression")]
    Overloaded,
    /// The moment has no peak.
    #[error("the moment of the layers never falls; give their steel a `rupture`")]
    NoPeak,
}

#[derive(Clone, Copy, Default)]
struct Point {
    curvature: f64,
    moment: f64,
    work: f64,
    has_yielded: bool,
}

/// Bends a piece of beam of this length, positively, under a constant axial force.
pub fn calibrate(section: &Layered, axial_force: f64, length: f64) -> Result<Calibration, CalibrationError> {
    let (curve, stiffness) = (bend(section, axial_force, length)?, section.stiffness);
    let rigidity = stiffness[(2, 2)] - stiffness[(0, 2)].powi(2) / stiffness[(0, 0)];
    let top = (0..curve.len()).max_by(|&a, &b| curve[a].moment.total_cmp(&curve[b].moment)).unwrap_or(0);
    let (peak, last) = (curve[top], curve[curve.len() - 1]);
    if peak.moment <= 0.0 {
        return Err(CalibrationError::Overloaded);
    }
    // As plastic curvature and plastic work.
    let plastic = |point: &Point| {
        let elastic = point.moment / rigidity;
        ((point.curvature - elastic).max(1e-9 * elastic), point.work - 0.5 * point.moment * elastic)
    };
    // The moment at which a line starts, if it ends at `moment` and does this work on this way.
    let start = |moment: f64, (way, work): (f64, f64)| {
        (2.0 * work / way - moment).clamp(0.05 * moment, 0.999 * moment)
    };
    let first_yield = curve[..top].iter().find(|point| point.has_yielded).unwrap_or(&peak);
    let (way, work) = plastic(&peak);
    let cracking_moment = start(first_yield.moment, plastic(first_yield));
    let cracked_hardening = (first_yield.moment - cracking_moment) / plastic(first_yield).0;
    // The work is linear in the place of the knee, as one side of the triangle under it is fixed.
    let gain = cracked_hardening * way - (peak.moment - cracking_moment);
    let knee = (2.0 * work - (cracking_moment + peak.moment) * way) / gain;
    let knee = knee.max(0.0).min(0.999 * way.min((peak.moment - cracking_moment) / cracked_hardening));
    let yield_moment = cracking_moment + cracked_hardening * knee;
    let fall = peak.moment - last.moment.min(0.5 * peak.moment);
    let jump = length * (last.curvature - peak.curvature + fall / rigidity);
    Ok(Calibration {
        moduli: Vector::new(stiffness[(0, 0)], stiffness[(1, 1)], rigidity),
        cracking_moment,
        cracked_hardening,
        yield_moment,
        hardening: (peak.moment - yield_moment) / (way - knee),
        strength: peak.moment,
        softening_modulus: -fall / jump,
    })
}

/// The curve until half of the peak is left, or the axial force can no longer be carried.
fn bend(section: &Layered, axial_force: f64, length: f64) -> Result<Vec<Point>, CalibrationError> {
    let law = SectionLaw::Layered(section.clone());
    let setting = Setting { update: Update::Consistent, length, elapsed: f64::INFINITY };
    let depth = section.layers().iter().map(|layer| layer.offset.abs()).fold(0.0, f64::max);
    let (mut state, mut curve, mut peak, mut curvature) =
        (law.unloaded(), vec![Point::default()], 0.0_f64, 0.0);
    while curvature * depth < STRAINS[1] {
        let (before, strains) = (curve[curve.len() - 1], |strain: f64| Vector::new(strain, 0.0, curvature));
        let excess = |strain| Some(section.respond(&state, &strains(strain), setting).forces.x - axial_force);
        let Some(strain) = balance(excess, state.strains[0], STRAINS[0].max(GROWTH * curvature * depth))
        else {
            return if curve.len() > 2 { Ok(curve) } else { Err(CalibrationError::Overloaded) };
        };
        let response =
            law.advance(&mut state, &strains(strain), setting).map_err(|_| CalibrationError::Overloaded)?;
        if response.demand >= 1.0 {
            section.allow_rupture(&state.clone(), &mut state);
        }
        let (moment, conditions) =
            (response.forces.z, || (0..section.layers().len()).map(|layer| section.inspect(&state, layer).2));
        curve.push(Point {
            curvature,
            moment,
            work: before.work + 0.5 * (before.moment + moment) * (curvature - before.curvature),
            has_yielded: conditions().any(|condition| condition == LayerCondition::Yielded),
        });
        peak = peak.max(moment);
        // Concrete that cracks may lose more than half, and its bars regain it.
        if moment < 0.5 * peak && conditions().any(|condition| condition >= LayerCondition::Crushed) {
            return Ok(curve);
        }
        curvature = (curvature * (1.0 + GROWTH)).max(curvature + STRAINS[0] / depth);
    }
    Err(CalibrationError::NoPeak)
}

/// The first zero of a function that rises through it, on the way from `start` that leads towards one.
fn balance(mut excess: impl FnMut(f64) -> Option<f64>, start: f64, mut reach: f64) -> Option<f64> {
    let mut near = (start, excess(start)?);
    while near.1 != 0.0 && reach < STRAINS[1] {
        let strain = near.0 - reach.copysign(near.1);
        let far = (strain, excess(strain)?);
        if far.1 * near.1 <= 0.0 {
            return find_root(excess, near, far, 1e-10 * (far.1 - near.1).abs());
        }
        (near, reach) = (far, 1.2 * reach);
    }
    (near.1 == 0.0).then_some(near.0)
}
