//! One step of Newmark's or the HHT method.
//!
//! The factor of `tangent + c M` is kept from step to step, so a linear step costs one substitution. While
//! cracks change the tangent, quasi-Newton updates make up for the old factor, until they have cost as much as
//! a new one.

use serde::{Deserialize, Serialize};

use super::state::Span;
use super::{Dynamics, Instant};
use crate::descent::{QuasiNewton, add_scaled, dot, line_search};
use crate::problem::Failure;

/// The residual that counts as balance, over the largest forces so far.
const TOLERANCE: f64 = 1e-6;
/// The noise in a residual, over stiffness times displacement.
const ROUND_OFF: f64 = 1e-14;
/// Stresses are good enough to grow cracks by at this many tolerances.
const ROUGH: f64 = 1e3;
/// Beyond this many iterations with the same cracks, two half steps are cheaper.
const MOST_ITERATIONS: usize = 100;
/// The iterations that the quasi-Newton updates remember.
const MEMORY: usize = 12;
/// Steps that differ by this share differ by round-off, and share a factor.
const SAME_STEP: f64 = 1e-9;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Implicit {
    /// The linear solves so far.
    pub solves: usize,
    /// The multiple of the mass in the kept factor, or 0 without one.
    mass_factor: f64,
    /// The iterations that a new factor might have saved.
    wasted: usize,
    force_scale: f64,
}

/// The equation of motion at the end of a step, divided by 1 + α, in the displacement of the step.
struct Balance<'a> {
    span: &'a Span<'a>,
    moved: Vec<f64>,
    residual: Vec<f64>,
    /// The displacement of the step if it ended without acceleration.
    coasting: Vec<f64>,
    /// The part of the residual that the displacements do not change.
    constant: Vec<f64>,
    /// One over the diagonal of the matrix, which makes the square of any force or moment an energy.
    weights: Vec<f64>,
}

impl Implicit {
    pub fn step(
        &mut self,
        problem: &mut impl Dynamics,
        span: &Span,
        end: &mut Instant,
    ) -> Result<(), Failure> {
        let mass_factor = 1.0 / ((1.0 + span.scheme.alpha()) * span.scheme.beta() * span.duration.powi(2));
        if (mass_factor - self.mass_factor).abs() > SAME_STEP * mass_factor {
            // The trial state may be that of a rejected step.
            problem.internal_forces(&span.start.displacements, &mut end.internal)?;
            self.factorise(problem, mass_factor)?;
        }
        let mut balance = Balance::new(problem, span, end, mass_factor);
        self.solves += 1;
        balance.predict(problem, end)?;
        let forces = [&end.internal, &end.inertia, &end.forces].map(|forces| balance.norm(forces));
        let force_scale = forces.into_iter().fold(self.force_scale, f64::max);
        let sizes =
            end.displacements.iter().zip(&balance.weights).map(|(moved, weight)| moved * moved / weight);
        let tolerance = TOLERANCE * force_scale + ROUND_OFF * sizes.sum::<f64>().sqrt();

        let (mut secants, mut iterations, mut has_looked) = (QuasiNewton::new(MEMORY), 0, false);
        loop {
            let error = balance.norm(&balance.residual);
            if error <= tolerance || (error <= ROUGH * tolerance && !has_looked) {
                has_looked = !problem.grow(&end.displacements, &span.start.forces)?;
                if !has_looked {
                    iterations = 0;
                    balance.evaluate(problem, end)?;
                    continue;
                } else if error <= tolerance {
                    self.force_scale = force_scale;
                    return Ok(());
                }
            }
            if iterations == MOST_ITERATIONS || !error.is_finite() {
                return Err(Failure::Retry("the iterations did not converge".to_owned()));
            }
            if self.wasted >= problem.factorisation_price() {
                self.factorise(problem, mass_factor)?;
                secants.forget(0);
            }
            (iterations, self.solves, self.wasted) = (iterations + 1, self.solves + 1, self.wasted + 1);
            balance.correct(problem, &mut secants, end)?;
        }
    }

    fn factorise(&mut self, problem: &mut impl Dynamics, mass_factor: f64) -> Result<(), Failure> {
        self.mass_factor = 0.0;
        problem.factorise(mass_factor)?;
        (self.mass_factor, self.wasted) = (mass_factor, 0);
        Ok(())
    }
}

impl<'a> Balance<'a> {
    fn new(problem: &impl Dynamics, span: &'a Span<'a>, end: &Instant, mass_factor: f64) -> Self {
        let (start, duration, alpha) = (&*span.start, span.duration, span.scheme.alpha());
        let size = start.displacements.len();
        let mut coasting: Vec<f64> = start.velocities.iter().map(|velocity| duration * velocity).collect();
        add_scaled(&mut coasting, duration * duration * (0.5 - span.scheme.beta()), &start.accelerations);
        let constant = |unknown: usize| {
            alpha / (1.0 + alpha) * (start.forces[unknown] - start.internal[unknown]) - end.forces[unknown]
        };
        let mut moved = vec![0.0; size];
        for (&unknown, motion) in problem.held().iter().zip(&span.motions) {
            moved[unknown] = duration * motion.mean_velocity;
        }
        let diagonal = problem.stiffnesses().iter().zip(problem.masses());
        Self {
            span,
            moved,
            residual: vec![0.0; size],
            coasting,
            constant: (0..size).map(constant).collect(),
            weights: diagonal.map(|(stiffness, mass)| 1.0 / (stiffness + mass_factor * mass)).collect(),
        }
    }

    /// Solves the linearised step. Trying the held motion alone would tear the cells beside it.
    fn predict(&mut self, problem: &mut impl Dynamics, end: &mut Instant) -> Result<(), Failure> {
        problem.multiply_tangent(&self.moved, &mut end.internal);
        add_scaled(&mut end.internal, 1.0, &self.span.start.internal);
        self.sum_forces(problem, end);
        problem.substitute(&mut self.residual);
        add_scaled(&mut self.moved, -1.0, &self.residual);
        self.evaluate(problem, end)
    }

    fn correct(
        &mut self,
        problem: &mut impl Dynamics,
        secants: &mut QuasiNewton,
        end: &mut Instant,
    ) -> Result<(), Failure> {
        let mut direction = secants.direction(&self.residual, |mut rhs| {
            problem.substitute(&mut rhs);
            rhs
        });
        let (origin, mut response) = (self.moved.clone(), self.residual.clone());
        let (first_slope, mut outcome) = (dot(&direction, &response), Ok(()));
        let slope_at = |length: f64| {
            self.moved.copy_from_slice(&origin);
            add_scaled(&mut self.moved, length, &direction);
            outcome = self.evaluate(problem, end);
            // A flat slope ends the search. Friction has no energy, so a good direction need not start downhill.
            if outcome.is_ok() && first_slope < 0.0 { dot(&direction, &self.residual) } else { 0.0 }
        };
        let length = line_search(-first_slope.abs(), slope_at);
        outcome?;
        direction.iter_mut().for_each(|entry| *entry *= length);
        response.iter_mut().zip(&self.residual).for_each(|(before, after)| *before = after - *before);
        secants.learn(direction, response);
        Ok(())
    }

    fn evaluate(&mut self, problem: &mut impl Dynamics, end: &mut Instant) -> Result<(), Failure> {
        end.displacements.copy_from_slice(&self.span.start.displacements);
        add_scaled(&mut end.displacements, 1.0, &self.moved);
        for (&unknown, motion) in problem.held().iter().zip(&self.span.motions) {
            end.displacements[unknown] = motion.displacement;
        }
        problem.internal_forces(&end.displacements, &mut end.internal)?;
        self.sum_forces(problem, end);
        Ok(())
    }

    /// Finds the accelerations, their inertia and the residual, given the internal forces.
    fn sum_forces(&mut self, problem: &impl Dynamics, end: &mut Instant) {
        let Span { scheme, duration, motions, .. } = self.span;
        let rate = 1.0 / (scheme.beta() * duration * duration);
        for ((acceleration, moved), coasting) in
            end.accelerations.iter_mut().zip(&self.moved).zip(&self.coasting)
        {
            *acceleration = rate * (moved - coasting);
        }
        for (&unknown, motion) in problem.held().iter().zip(motions) {
            end.accelerations[unknown] = motion.acceleration;
        }
        problem.multiply_mass(&end.accelerations, &mut end.inertia);
        self.residual.copy_from_slice(&self.constant);
        add_scaled(&mut self.residual, 1.0, &end.internal);
        add_scaled(&mut self.residual, 1.0 / (1.0 + scheme.alpha()), &end.inertia);
        problem.held().iter().for_each(|&unknown| self.residual[unknown] = 0.0);
    }

    fn norm(&self, forces: &[f64]) -> f64 {
        forces.iter().zip(&self.weights).map(|(force, weight)| force * force * weight).sum::<f64>().sqrt()
    }
}
