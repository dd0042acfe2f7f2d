//! What stands in for the inverse of the tangent: a factor, its secant updates, or a few Krylov iterations on it.
//!
//! Kouhia, "Computational techniques for the non-linear analysis of structures", 2009, chapter 1. The updates take the
//! change of the residual less that of the loads, so unlike his listing they hold for damped steps and a moving load.

use snapback_solver_core::Matrix;

use super::method::Iteration;
use super::traceable::{ExtraFactor, Traceable};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::tangent::KeptTangent;
use crate::vector::{add_scaled, dot, norm};

/// An update whose denominator is below this share of its terms would only add noise.
const DEGENERATE: f64 = 1e-8;
/// Beyond this many Krylov iterations a new factor is cheaper.
const MOST_DIRECTIONS: usize = 12;

/// All corrections that meet the linearised equilibrium: `base + t * along`, where `t` changes the load factor.
pub(super) struct Line {
    pub base: Increment,
    pub along: Increment,
}

enum Update {
    /// Multiplies the inverse by `1 + gain stepᵀ`.
    Broyden {
        step: Vec<f64>,
        gain: Vec<f64>,
    },
    Bfgs {
        step: Vec<f64>,
        change: Vec<f64>,
        curvature: f64,
    },
}

#[derive(Default)]
pub(super) struct Inverse {
    kept: Option<KeptTangent>,
    /// Whether the factor belongs to the present attempt at a step. No other is used, so none need be saved.
    pub is_current: bool,
    updates: Vec<Update>,
    /// The derivative of the residual by the load factor.
    pub column: Vec<f64>,
    pub extras: Vec<ExtraFactor>,
    /// The answers to the load and to each extra one, while the inverse stays the same.
    answers: Vec<f64>,
}

impl Inverse {
    pub fn renew(&mut self, problem: &mut impl Traceable) -> Result<(), Failure> {
        KeptTangent::renew(&mut self.kept, problem)?.column().clone_into(&mut self.column);
        self.updates.clear();
        self.answers.clear();
        self.is_current = true;
        Ok(())
    }

    /// The tangent of the path that the present factor gives, times the sign of its determinant, if both are known. This
    /// points the same way all along a path, and turns round only at a bifurcation.
    pub fn oriented_tangent(&self) -> Option<Increment> {
        let is_plain = self.is_current && self.extras.is_empty() && !self.answers.is_empty();
        let negative = self.kept.as_ref().filter(|_| is_plain)?.factor().negative_pivots()?;
        let tangent = Increment { unknowns: self.answers.clone(), load_factor: 1.0 };
        Some(tangent.scaled(if negative % 2 == 0 { 1.0 } else { -1.0 }))
    }

    /// Learns from a correction, and from the change of the residual over it.
    pub fn update(
        &mut self,
        kind: Iteration,
        correction: &Increment,
        mut change: Vec<f64>,
    ) -> Result<(), Failure> {
        let (step, factors) = correction.unknowns.split_at(change.len());
        add_scaled(&mut change, -correction.load_factor, &self.column);
        for (extra, factor) in self.extras.iter().zip(factors) {
            add_scaled(&mut change, -factor, &extra.column);
        }
        if kind == Iteration::Broyden {
            self.apply(&mut change)?;
        }
        let (step, curvature) = (step.to_vec(), dot(step, &change));
        if curvature.abs() > DEGENERATE * norm(&step) * norm(&change) {
            self.answers.clear();
            self.updates.push(if kind == Iteration::Broyden {
                let gain =
                    step.iter().zip(change).map(|(step, answer)| (step - answer) / curvature).collect();
                Update::Broyden { step, gain }
            } else {
                Update::Bfgs { step, change, curvature }
            });
        }
        Ok(())
    }

    /// The corrections of a state that has this residual, `increment` from the committed one.
    pub fn line(&mut self, residual: &[f64], increment: &Increment) -> Result<Line, Failure> {
        if self.answers.is_empty() {
            let mut answers = self.loads();
            answers.chunks_mut(residual.len()).try_for_each(|load| self.apply(load))?;
            self.answers = answers;
        }
        let mut base: Vec<f64> = residual.iter().map(|force| -force).collect();
        if base.iter().any(|&force| force != 0.0) {
            self.apply(&mut base)?;
        }
        self.eliminate_extras(base, increment)
    }

    /// The same for the trial state's own tangent, to within the share `forcing` of each right-hand side.
    pub fn inexact_line(
        &mut self,
        problem: &mut impl Traceable,
        increment: &Increment,
        forcing: f64,
    ) -> Result<Line, Failure> {
        let residual = problem.residual().to_vec();
        let derivatives = problem.derivatives()?;
        derivatives.column.clone_into(&mut self.column);
        let mut solutions: Vec<f64> = residual.iter().map(|force| -force).chain(self.loads()).collect();
        for rhs in solutions.chunks_mut(residual.len()) {
            if !self.conjugate_residuals(derivatives.matrix, rhs, forcing)? {
                self.renew(problem)?;
                return self.line(&residual, increment);
            }
        }
        self.answers = solutions.split_off(residual.len());
        self.eliminate_extras(solutions, increment)
    }

    fn loads(&self) -> Vec<f64> {
        let extras = self.extras.iter().flat_map(|extra| &extra.column);
        self.column.iter().chain(extras).map(|entry| -entry).collect()
    }

    fn apply(&mut self, vector: &mut [f64]) -> Result<(), Failure> {
        let mut weights = Vec::new();
        for update in self.updates.iter().rev() {
            if let Update::Bfgs { step, change, curvature } = update {
                let weight = dot(step, vector) / curvature;
                add_scaled(vector, -weight, change);
                weights.push(weight);
            }
        }
        self.kept.as_mut().expect("the tangent is factorised before it is used").solve(vector)?;
        for update in &self.updates {
            let (factor, along) = match update {
                Update::Broyden { step, gain } => (dot(step, vector), gain),
                Update::Bfgs { step, change, curvature } => {
                    (weights.pop().unwrap_or_default() - dot(change, vector) / curvature, step)
                }
            };
            add_scaled(vector, factor, along);
        }
        Ok(())
    }

    /// Generalised conjugate residuals, preconditioned by the factor. Tells whether they got there.
    fn conjugate_residuals(
        &mut self,
        matrix: &Matrix,
        rhs: &mut [f64],
        forcing: f64,
    ) -> Result<bool, Failure> {
        let (mut left, allowed) = (rhs.to_vec(), forcing * norm(rhs));
        rhs.fill(0.0);
        let mut directions: Vec<[Vec<f64>; 2]> = Vec::new();
        while norm(&left) > allowed {
            let (mut direction, mut image) = (left.clone(), vec![0.0; left.len()]);
            self.apply(&mut direction)?;
            matrix.multiply(&direction, &mut image);
            for [earlier, earlier_image] in &directions {
                let overlap = dot(&image, earlier_image) / dot(earlier_image, earlier_image);
                add_scaled(&mut image, -overlap, earlier_image);
                add_scaled(&mut direction, -overlap, earlier);
            }
            let share = dot(&left, &image) / dot(&image, &image);
            if directions.len() == MOST_DIRECTIONS || !share.is_finite() {
                return Ok(false);
            }
            add_scaled(rhs, share, &direction);
            add_scaled(&mut left, -share, &image);
            directions.push([direction, image]);
        }
        Ok(true)
    }

    /// Spends each extra factor on its constraint, by Gauss's elimination on whole answers.
    fn eliminate_extras(&self, base: Vec<f64>, increment: &Increment) -> Result<Line, Failure> {
        let (size, count) = (base.len(), self.extras.len());
        let mut answers = self.answers.chunks(size).enumerate().map(|(index, answer)| Increment {
            unknowns: answer.iter().copied().chain((1..=count).map(|own| f64::from(own == index))).collect(),
            load_factor: f64::from(index == 0),
        });
        let mut along = answers.next().expect("the load has an answer");
        let mut free: Vec<Increment> = answers.collect();
        let mut base = Increment { unknowns: base, load_factor: 0.0 };
        base.unknowns.resize(size + count, 0.0);
        for ExtraFactor { row, .. } in &self.extras {
            let hold = |answer: &Increment| row.dot(answer).abs() / norm(&answer.unknowns[..size]);
            let best = (0..free.len()).max_by(|&a, &b| hold(&free[a]).total_cmp(&hold(&free[b])));
            let pivot = free.swap_remove(best.expect("there are as many factors as constraints"));
            if hold(&pivot) <= 1e-12 * norm(&row.unknowns) || hold(&pivot).is_nan() {
                let cause = "the extra loads cannot move their monitors independently";
                return Err(Failure::Retry(cause.to_owned()));
            }
            let rate = row.dot(&pivot);
            base.add_scaled(-(row.dot(increment) + row.dot(&base)) / rate, &pivot);
            for other in free.iter_mut().chain([&mut along]) {
                other.add_scaled(-row.dot(other) / rate, &pivot);
            }
        }
        Ok(Line { base, along })
    }
}
