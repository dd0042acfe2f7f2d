//! Three Krylov methods with short recurrences.
//!
//! Kouhia, "Computational techniques for the non-linear analysis of structures", 2009, section 6.2.2. Departures:
//!
//! - All carry the residual itself and not the preconditioned one, since that is what Newton's method judges.
//! - Symmetric QMR is written as a smoothing of the iterates of conjugate gradients. These are the same iterates, and
//!   the residual comes with them.
//! - BiCGSTAB preconditions its direction; the printed listing has the residual there by mistake.

use super::vectors::{dot, mix, norm};

/// A matrix and an approximation to its inverse.
pub(super) trait Preconditioned {
    fn multiply(&self, x: &[f64], y: &mut [f64]);

    fn precondition(&mut self, forces: &[f64], answer: &mut [f64]);
}

/// An approximate solution.
#[derive(Clone)]
pub(super) struct Iterate {
    pub solution: Vec<f64>,
    pub residual: Vec<f64>,
}

impl Iterate {
    pub fn from_zero(rhs: &[f64]) -> Self {
        Self { solution: vec![0.0; rhs.len()], residual: rhs.to_vec() }
    }

    fn advance(&mut self, length: f64, direction: &[f64], effect: &[f64]) {
        mix(&mut self.solution, 1.0, length, direction);
        mix(&mut self.residual, 1.0, -length, effect);
    }
}

pub(super) trait Recurrence {
    /// One iteration. After `false` the recurrence has broken down, and only a new one can go on.
    fn step(&mut self, system: &mut dyn Preconditioned, iterate: &mut Iterate) -> bool;
}

/// It goes on through negative curvature, where it minimises nothing but mostly converges all the same.
pub(super) struct ConjugateGradient {
    pub direction: Vec<f64>,
    /// The direction times the matrix times itself.
    pub curvature: f64,
    work: Vec<f64>,
    /// The residual times its preconditioned self.
    product: f64,
}

impl ConjugateGradient {
    pub fn new(size: usize) -> Self {
        Self { direction: vec![0.0; size], curvature: 0.0, work: vec![0.0; size], product: f64::INFINITY }
    }
}

impl Recurrence for ConjugateGradient {
    fn step(&mut self, system: &mut dyn Preconditioned, iterate: &mut Iterate) -> bool {
        system.precondition(&iterate.residual, &mut self.work);
        let product = dot(&iterate.residual, &self.work);
        mix(&mut self.direction, product / self.product, 1.0, &self.work);
        system.multiply(&self.direction, &mut self.work);
        (self.product, self.curvature) = (product, dot(&self.direction, &self.work));
        let length = product / self.curvature;
        if length.is_normal() {
            iterate.advance(length, &self.direction, &self.work);
        }
        length.is_normal()
    }
}

pub(super) struct SymmetricQmr {
    lanczos: ConjugateGradient,
    rough: Iterate,
    quasi_residual: f64,
}

impl SymmetricQmr {
    pub fn new(start: &Iterate) -> Self {
        let lanczos = ConjugateGradient::new(start.residual.len());
        Self { lanczos, rough: start.clone(), quasi_residual: norm(&start.residual) }
    }
}

impl Recurrence for SymmetricQmr {
    fn step(&mut self, system: &mut dyn Preconditioned, iterate: &mut Iterate) -> bool {
        if !self.lanczos.step(system, &mut self.rough) {
            return false;
        }
        let tangent = norm(&self.rough.residual) / self.quasi_residual;
        let share = (1.0 + tangent * tangent).recip();
        self.quasi_residual *= tangent * share.sqrt();
        mix(&mut iterate.solution, 1.0 - share, share, &self.rough.solution);
        mix(&mut iterate.residual, 1.0 - share, share, &self.rough.residual);
        true
    }
}

pub(super) struct Bicgstab {
    /// The first residual, preconditioned: the residual itself may be too sparse to meet the later ones.
    shadow: Vec<f64>,
    direction: Vec<f64>,
    answer: Vec<f64>,
    effects: [Vec<f64>; 2],
    /// The residual times the shadow.
    product: f64,
    /// A residual that makes the second half of an iteration needless.
    target: f64,
}

impl Bicgstab {
    pub fn new(start: &Iterate, target: f64) -> Self {
        let zeros = || vec![0.0; start.residual.len()];
        let direction = start.residual.clone();
        Self {
            shadow: Vec::new(),
            direction,
            answer: zeros(),
            effects: [zeros(), zeros()],
            product: 0.0,
            target,
        }
    }
}

impl Recurrence for Bicgstab {
    fn step(&mut self, system: &mut dyn Preconditioned, iterate: &mut Iterate) -> bool {
        let Self { shadow, direction, answer, effects: [first, second], product, target } = self;
        system.precondition(direction, answer);
        if shadow.is_empty() {
            shadow.clone_from(answer);
            *product = dot(shadow, &iterate.residual);
        }
        system.multiply(answer, first);
        let length = *product / dot(shadow, first);
        if !length.is_normal() {
            return false;
        }
        iterate.advance(length, answer, first);
        if norm(&iterate.residual) <= *target {
            return false;
        }
        system.precondition(&iterate.residual, answer);
        system.multiply(answer, second);
        let weight = dot(second, &iterate.residual) / dot(second, second);
        if !weight.is_normal() {
            return false;
        }
        iterate.advance(weight, answer, second);
        let before = std::mem::replace(product, dot(shadow, &iterate.residual));
        mix(direction, 1.0, -weight, first);
        mix(direction, (*product / before) * (length / weight), 1.0, &iterate.residual);
        true
    }
}
