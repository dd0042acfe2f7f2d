//! The parts of a minimiser: quasi-Newton directions, and a line search that needs only slopes.

use std::collections::VecDeque;

pub use crate::vector::{add_scaled, dot};

/// A step will do once the slope has fallen to this share of the first.
const FLAT_ENOUGH: f64 = 0.6;
const MOST_TRIES: usize = 12;
const LENGTHENING: f64 = 3.0;

/// Limited-memory BFGS (Nocedal, 1980) around a positive definite preconditioner.
///
/// Steps may be longer than gradients. The rest of a step is anything that depends linearly on its first part.
#[derive(Debug, Clone)]
pub struct QuasiNewton {
    /// Steps, the changes of the gradient over them, and the products of the two; the latest first.
    pairs: VecDeque<(Vec<f64>, Vec<f64>, f64)>,
    memory: usize,
}

impl QuasiNewton {
    /// Remembers up to this many steps.
    pub fn new(memory: usize) -> Self {
        Self { pairs: VecDeque::new(), memory }
    }

    /// The direction of descent. `precondition` turns a force into the step that it causes.
    pub fn direction(&self, gradient: &[f64], precondition: impl FnOnce(Vec<f64>) -> Vec<f64>) -> Vec<f64> {
        let mut force: Vec<f64> = gradient.iter().map(|part| -part).collect();
        let mut weights = Vec::with_capacity(self.pairs.len());
        for (step, change, curvature) in &self.pairs {
            weights.push(dot(step, &force) / curvature);
            add_scaled(&mut force, -weights[weights.len() - 1], change);
        }
        let mut direction = precondition(force);
        for ((step, change, curvature), weight) in self.pairs.iter().zip(weights).rev() {
            let correction = weight - dot(change, &direction) / curvature;
            add_scaled(&mut direction, correction, step);
        }
        direction
    }

    /// Takes in a step, unless the energy curved downwards along it.
    pub fn learn(&mut self, step: Vec<f64>, change: Vec<f64>) {
        let curvature = dot(&step, &change);
        if curvature > 0.0 && curvature.is_normal() {
            self.pairs.push_front((step, change, curvature));
            self.pairs.truncate(self.memory);
        }
    }

    /// Keeps only the latest `count` steps.
    pub fn forget(&mut self, count: usize) {
        self.pairs.truncate(count);
    }
}

/// Looks for the nearest minimum along a direction of descent, starting with a step of 1.
///
/// `slope_at` is last called with the step that is returned. It may refuse a step by an infinite slope.
pub fn line_search(first_slope: f64, mut slope_at: impl FnMut(f64) -> f64) -> f64 {
    let (mut low, mut high, mut step) = ((0.0, first_slope), None::<(f64, f64)>, 1.0);
    for _ in 1..MOST_TRIES {
        let slope = slope_at(step);
        if slope.abs() <= -FLAT_ENOUGH * first_slope {
            return step;
        }
        if slope < 0.0 {
            low = (step, slope);
        } else {
            high = Some((step, slope));
        }
        step = match high {
            None => LENGTHENING * step,
            Some(high) => {
                let share = low.1 / (low.1 - high.1);
                // After a kink the slopes say little of where the minimum is.
                low.0 + (high.0 - low.0) * if share.is_nan() { 0.1 } else { share.clamp(0.1, 0.9) }
            }
        };
    }
    // The energy is known to have fallen only as far as the slope was negative.
    let step = if low.0 > 0.0 { low.0 } else { step };
    slope_at(step);
    step
}

/// Anderson's acceleration of the iteration `x ← map(x)`. For a linear map it is GMRES.
///
/// `map` overwrites its argument. Returns whether the change fell to `tolerance` times the size of `x`; `x` is
/// then the last argument that `map` was given.
pub fn fixed_point(
    x: &mut [f64],
    tolerance: f64,
    most_passes: usize,
    mut map: impl FnMut(&mut [f64]),
) -> bool {
    const MEMORY: usize = 24;
    // Orthonormal changes of the residual, each with the change of the mapped vector that goes with it.
    let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
    for _ in 0..most_passes {
        let mut mapped = x.to_vec();
        map(&mut mapped);
        let mut residual = mapped.clone();
        add_scaled(&mut residual, -1.0, x);
        if dot(&residual, &residual) <= tolerance * tolerance * dot(&mapped, &mapped) {
            return true;
        }
        if basis.len() == MEMORY {
            basis.clear();
        }
        if let Some((mut change, mut moved)) = last.replace((residual.clone(), mapped.clone())) {
            add_scaled(&mut change, -1.0, &residual);
            add_scaled(&mut moved, -1.0, &mapped);
            for (other, other_moved) in &basis {
                let overlap = dot(other, &change);
                add_scaled(&mut change, -overlap, other);
                add_scaled(&mut moved, -overlap, other_moved);
            }
            let length = dot(&change, &change).sqrt();
            if length.is_normal() {
                change.iter_mut().chain(&mut moved).for_each(|part| *part /= length);
                basis.push((change, moved));
            }
        }
        basis.iter().for_each(|(change, moved)| add_scaled(&mut mapped, -dot(change, &residual), moved));
        x.copy_from_slice(&mapped);
    }
    false
}
