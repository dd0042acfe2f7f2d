//! The Lyapunov-Schmidt-Koiter reduction: equilibrium near a bifurcation as a few equations in the amplitudes of its modes.
//!
//! Kouhia expands them to the third order. That cannot tell the branches of a body with five or more planes of symmetry,
//! whose cubic terms are the same in every direction. So here the equations are evaluated whole, on a small sphere of
//! amplitudes: all the rest of the motion is iterated to equilibrium with the factor of the critical point.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use super::eigen::{combination, extend_basis, inverse_images, irregular, product, project_off, projection};
use super::probe::Probe;
use super::search::Crossing;
use super::{Watched, attempt, retry};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::vector::dot;

const MOST_SWEEPS: usize = 40;
/// Corrections over the amplitude: one that is not worth making, and the largest that may be round-off.
const TOLERANCE: f64 = 1e-13;
const NOISE: f64 = 1e-6;
/// Angles on the sphere: of a difference, of the longest and the last step, and between directions that are the same.
const NUDGE: f64 = 3e-3;
const LONGEST_TURN: f64 = 0.2;
const LAST_TURN: f64 = 1e-5;
const SAME: f64 = 0.02;
const MOST_TURNS: usize = 25;
const MOST_STARTS: usize = 400;

pub(super) struct Reduction<'a> {
    pub crossing: &'a Crossing,
    /// The null space of the factorised tangent.
    pub modes: Vec<Vec<f64>>,
    /// The derivative along the path of the stiffness of the modes.
    pub softening: DMatrix<f64>,
}

/// A state in equilibrium but for forces on the modes, which are at right angles to their amplitudes.
struct Reduced {
    at: Increment,
    forces: DVector<f64>,
}

impl<'a> Reduction<'a> {
    /// The crossing is factorised.
    pub fn new<P: Watched>(probe: &mut Probe<P>, crossing: &'a Crossing) -> Result<Self, Failure> {
        let (modes, along) =
            (crossing.point.modes.clone(), probe.variation(&crossing.at, &crossing.heading)?.first);
        let images: Vec<Vec<f64>> = modes.iter().map(|mode| product(&along, mode)).collect();
        Ok(Self { crossing, softening: projection(&modes, &images), modes })
    }

    pub fn motion(&self, direction: &DVector<f64>) -> Increment {
        Increment { unknowns: combination(&self.modes, direction.as_slice()), load_factor: 0.0 }
    }

    fn reduce<P: Watched>(
        &self,
        probe: &mut Probe<P>,
        direction: &DVector<f64>,
        amplitude: f64,
    ) -> Result<Reduced, Failure> {
        let mut at = self.crossing.at.plus(amplitude, &self.motion(direction));
        let (rate, mut previous) = (amplitude * direction.dot(&(&self.softening * direction)), f64::INFINITY);
        for sweep in 0..MOST_SWEEPS {
            probe.evaluate(&at)?;
            let mut rest = probe.imbalance();
            project_off(&mut rest.unknowns, &self.modes);
            rest.unknowns = inverse_images(probe.tangent(), &[rest.unknowns]).concat();
            // What a singular factor makes of round-off is so large that one pass leaves some of it.
            (0..2).for_each(|_| project_off(&mut rest.unknowns, &self.modes));
            at.add_scaled(1.0, &rest);

            probe.evaluate(&at)?;
            let forces = self.modes.iter().map(|mode| dot(mode, probe.problem.residual()));
            let forces = DVector::from_iterator(self.modes.len(), forces);
            let advance = -forces.dot(direction) / rate;
            let size = probe.scales.norm(&rest).hypot(advance) / amplitude.abs();
            if size <= TOLERANCE || (size <= NOISE && size > 0.8 * previous) {
                return Ok(Reduced { at, forces });
            }
            if !size.is_finite() || (sweep > 2 && size > previous) {
                break;
            }
            at.add_scaled(advance, &self.crossing.heading);
            previous = size;
        }
        retry("the amplitude is too large for the reduction")
    }

    /// The direction of every branch, and its state at this amplitude.
    pub fn roots<P: Watched>(
        &self,
        probe: &mut Probe<P>,
        amplitude: f64,
    ) -> Result<Vec<(DVector<f64>, Increment)>, Failure> {
        let mut roots: Vec<(DVector<f64>, Increment)> = Vec::new();
        for mut direction in starts(self.modes.len()) {
            for _ in 0..MOST_TURNS {
                if roots.iter().any(|(root, _)| (root - &direction).norm() < SAME) {
                    break;
                }
                let reduced = self.reduce(probe, &direction, amplitude)?;
                let Some(turn) = self.turn(probe, &direction, amplitude, &reduced.forces)? else { break };
                if turn.norm() <= LAST_TURN {
                    roots.push((direction, reduced.at));
                    break;
                }
                direction = (direction + turn.cap_magnitude(LONGEST_TURN)).normalize();
            }
        }
        Ok(roots)
    }

    /// Newton's step on the sphere.
    fn turn<P: Watched>(
        &self,
        probe: &mut Probe<P>,
        direction: &DVector<f64>,
        amplitude: f64,
        forces: &DVector<f64>,
    ) -> Result<Option<DVector<f64>>, Failure> {
        let count = direction.len();
        if count == 1 {
            return Ok(Some(DVector::zeros(1)));
        }
        let mut basis = vec![direction.as_slice().to_vec()];
        for axis in (0..count).filter(|&axis| axis != direction.iamax()) {
            extend_basis(&mut basis, (0..count).map(|index| f64::from(index == axis)).collect(), None);
        }
        let across = DMatrix::from_vec(count, count - 1, basis[1..].concat());
        let mut slopes = DMatrix::zeros(count - 1, count - 1);
        for (index, way) in across.column_iter().enumerate() {
            let nudged = self.reduce(probe, &(direction + way * NUDGE).normalize(), amplitude)?;
            slopes.set_column(index, &(across.tr_mul(&(nudged.forces - forces)) / NUDGE));
        }
        Ok(slopes.lu().solve(&-across.tr_mul(forces)).map(|turn| across * turn))
    }

    /// Koiter's coefficients: the first two derivatives of the load factor by the largest entry of the mode.
    pub fn derivatives<P: Watched>(
        &self,
        probe: &mut Probe<P>,
        direction: &DVector<f64>,
        amplitude: f64,
    ) -> Result<Option<[f64; 2]>, Failure> {
        let mut loads = [0.0; 4];
        for (load, multiple) in loads.iter_mut().zip([-2.0, -1.0, 1.0, 2.0]) {
            let Some(reduced) = attempt(self.reduce(probe, direction, multiple * amplitude))? else {
                return Ok(None);
            };
            *load = reduced.at.load_factor;
        }
        let step =
            amplitude * self.motion(direction).unknowns.iter().fold(0.0, |most, entry| entry.abs().max(most));
        let [far_back, back, on, far_on] = loads;
        Ok(Some([
            (8.0 * (on - back) - (far_on - far_back)) / (12.0 * step),
            ((far_on - on) + (far_back - back)) / (3.0 * step * step),
        ]))
    }
}

/// Unit vectors from which to look for roots: several for each that there may be.
fn starts(count: usize) -> Vec<DVector<f64>> {
    let on_circle = |index: u32| {
        let (sine, cosine) = (TAU * f64::from(index) / 53.0).sin_cos();
        DVector::from_vec(vec![cosine, sine])
    };
    let scattered = |seed| DVector::from_iterator(count, irregular(seed).take(count)).normalize();
    match count {
        1 => [1.0, -1.0].map(|sign| DVector::from_element(1, sign)).to_vec(),
        2 => (0..53).map(on_circle).collect(),
        _ => (0..MOST_STARTS.min(6 * 3_usize.pow(count.min(8) as u32))).map(scattered).collect(),
    }
}
