//! The state at one instant, and the bookkeeping that every scheme shares.
//!
//! Held unknowns take their velocity and acceleration from their prescribed motion. Newmark's formulas would
//! make a constant velocity alternate between zero and twice its value. Where the prescribed velocity jumps,
//! the body gets an impulse, whose work is booked.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::mass::solve_free;
use super::{Dynamics, Prescribed, Scheme};
use crate::problem::Failure;
use crate::vector::{add_scaled, dot};

/// A prescribed motion that changes by less than this share has changed by round-off.
const ROUND_OFF: f64 = 1e-10;

/// The motion, forces and energies at one time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Instant {
    /// Since the stepper started.
    pub time: f64,
    /// Of every unknown.
    pub displacements: Vec<f64>,
    /// Of every unknown.
    pub velocities: Vec<f64>,
    /// Of every unknown.
    pub accelerations: Vec<f64>,
    /// The loads on free unknowns, and on held ones all that acts from outside, inertia included.
    pub forces: Vec<f64>,
    /// The kinetic energy.
    pub kinetic: f64,
    /// The work of `forces` and of impulses since the stepper started.
    pub work: f64,
    /// The energy that [`Scheme::Hht`] has taken out since then.
    pub damped: f64,
    pub(super) internal: Vec<f64>,
    /// Mass times acceleration.
    pub(super) inertia: Vec<f64>,
    /// What HHT leaves of the equation of motion at this instant.
    pub(super) lag: Vec<f64>,
}

impl Instant {
    /// The state at time 0, whose accelerations balance the forces.
    pub(super) fn first(
        problem: &mut impl Dynamics,
        displacements: Vec<f64>,
        velocities: Vec<f64>,
    ) -> Result<Self, Failure> {
        let zeros = vec![0.0; displacements.len()];
        let [accelerations, forces, internal, inertia, lag] = std::array::from_fn(|_| zeros.clone());
        let mut first = Self {
            displacements,
            velocities,
            accelerations,
            forces,
            internal,
            inertia,
            lag,
            ..Self::default()
        };
        problem.external_forces(0.0, &mut first.forces);
        first.resist(problem, &zeros)?;
        let mut unbalanced = first.forces.clone();
        add_scaled(&mut unbalanced, -1.0, &first.internal);
        solve_free(problem, &unbalanced, &mut first.accelerations);
        first.react(problem);
        first.kinetic = kinetic_energy(problem, &first.velocities);
        Ok(first)
    }

    /// Finds the internal forces of the displacements, with all the cracks that they call for.
    pub(super) fn resist(&mut self, problem: &mut impl Dynamics, last_forces: &[f64]) -> Result<(), Failure> {
        problem.internal_forces(&self.displacements, &mut self.internal)?;
        while problem.grow(&self.displacements, last_forces)? {
            problem.internal_forces(&self.displacements, &mut self.internal)?;
        }
        Ok(())
    }

    pub(super) fn stand_still(&mut self) {
        for vector in [&mut self.velocities, &mut self.accelerations, &mut self.inertia, &mut self.lag] {
            vector.fill(0.0);
        }
        self.kinetic = 0.0;
    }

    fn react(&mut self, problem: &impl Dynamics) {
        problem.multiply_mass(&self.accelerations, &mut self.inertia);
        for &unknown in problem.held() {
            self.forces[unknown] = self.internal[unknown] + self.inertia[unknown];
        }
    }
}

fn kinetic_energy(problem: &impl Dynamics, velocities: &[f64]) -> f64 {
    let mut momenta = vec![0.0; velocities.len()];
    problem.multiply_mass(velocities, &mut momenta);
    0.5 * dot(velocities, &momenta)
}

/// What is known of a step before it is taken.
pub(super) struct Span<'a> {
    pub scheme: Scheme,
    /// The last state, once the held unknowns have taken up the motion of this step.
    pub start: Cow<'a, Instant>,
    pub duration: f64,
    pub motions: Vec<Prescribed>,
    /// On each held unknown; empty if there was none.
    impulses: Vec<f64>,
}

impl<'a> Span<'a> {
    pub fn new(problem: &impl Dynamics, scheme: Scheme, last: &'a Instant, duration: f64) -> Self {
        let motions = problem.prescribed(last.time, last.time + duration);
        let mut span = Self { scheme, start: Cow::Borrowed(last), duration, motions, impulses: Vec::new() };
        let velocity = |motion: &Prescribed| motion.mean_velocity - 0.5 * duration * motion.acceleration;
        if let Some(change) = span.jump(problem, &last.velocities, velocity, 1.0) {
            let mut impulses = vec![0.0; change.len()];
            problem.multiply_mass(&change, &mut impulses);
            span.impulses = problem.held().iter().map(|&unknown| impulses[unknown]).collect();
            let start = span.start.to_mut();
            start.work += dot(&impulses, &last.velocities) + 0.5 * dot(&impulses, &change);
            add_scaled(&mut start.velocities, 1.0, &change);
        }
        if let Some(change) = span.jump(problem, &last.accelerations, |motion| motion.acceleration, duration)
        {
            let start = span.start.to_mut();
            add_scaled(&mut start.accelerations, 1.0, &change);
            start.react(problem);
        }
        span
    }

    /// A step from a standstill, in which the held unknowns stay where they are.
    pub fn standing(problem: &impl Dynamics, scheme: Scheme, last: &Instant, duration: f64) -> Self {
        let stay = |&unknown: &usize| Prescribed {
            displacement: last.displacements[unknown],
            ..Prescribed::default()
        };
        let mut start = last.clone();
        start.stand_still();
        let motions = problem.held().iter().map(stay).collect();
        Self { scheme, start: Cow::Owned(start), duration, motions, impulses: Vec::new() }
    }

    /// The change of all `values` when the held ones jump to what is `wanted`, and no force acts on the others.
    /// `to_velocity` gives the values the unit of a velocity.
    fn jump(
        &self,
        problem: &impl Dynamics,
        values: &[f64],
        wanted: impl Fn(&Prescribed) -> f64,
        to_velocity: f64,
    ) -> Option<Vec<f64>> {
        let held = || problem.held().iter().zip(&self.motions);
        let differs = |(&unknown, motion): (&usize, &Prescribed)| {
            (wanted(motion) - values[unknown]).abs() * to_velocity > ROUND_OFF * motion.mean_velocity.abs()
        };
        held().any(differs).then(|| {
            let mut change = vec![0.0; values.len()];
            held().for_each(|(&unknown, motion)| change[unknown] = wanted(motion) - values[unknown]);
            solve_free(problem, &vec![0.0; values.len()], &mut change);
            change
        })
    }

    /// Completes `end`, which has its displacements, accelerations, loads and internal forces.
    pub fn finish(&self, problem: &impl Dynamics, end: &mut Instant) {
        let (start, duration, gamma) = (&*self.start, self.duration, self.scheme.gamma());
        end.time = start.time + duration;
        end.velocities.copy_from_slice(&start.velocities);
        add_scaled(&mut end.velocities, duration * (1.0 - gamma), &start.accelerations);
        add_scaled(&mut end.velocities, duration * gamma, &end.accelerations);
        for (&unknown, motion) in problem.held().iter().zip(&self.motions) {
            end.velocities[unknown] = motion.mean_velocity + 0.5 * duration * motion.acceleration;
            end.accelerations[unknown] = motion.acceleration;
        }
        end.react(problem);
        end.kinetic = kinetic_energy(problem, &end.velocities);

        // The forces of the start may hold the impulse of the step before, so the reactions are made anew.
        let mut forces = start.forces.clone();
        for &unknown in problem.held() {
            forces[unknown] = start.internal[unknown] + start.inertia[unknown];
        }
        end.work = start.work + self.work(&forces, &end.forces, end);
        end.damped = start.damped + if self.scheme.alpha() == 0.0 { 0.0 } else { self.damp(problem, end) };
        // A table of displacements accelerates by impulses alone. That of a sudden start has no duration.
        if start.time > 0.0 {
            for (&unknown, impulse) in problem.held().iter().zip(&self.impulses) {
                end.forces[unknown] += impulse / duration;
            }
        }
    }

    /// The work of forces that go from `before` to `after`, by the trapezoidal rule.
    pub fn work(&self, before: &[f64], after: &[f64], end: &Instant) -> f64 {
        let mut moved = end.displacements.clone();
        add_scaled(&mut moved, -1.0, &self.start.displacements);
        0.5 * (dot(before, &moved) + dot(after, &moved))
    }

    /// The energy that HHT takes out of this step. Every term has α as a factor, and none is the remainder of
    /// the ledger, so a false solution still shows there.
    fn damp(&self, problem: &impl Dynamics, end: &mut Instant) -> f64 {
        let (start, duration, alpha) = (&*self.start, self.duration, self.scheme.alpha());
        let unbalanced = |at: &Instant, unknown: usize| at.internal[unknown] - at.forces[unknown];
        for unknown in 0..end.lag.len() {
            end.lag[unknown] = alpha * (unbalanced(start, unknown) - unbalanced(end, unknown));
        }
        problem.held().iter().for_each(|&unknown| end.lag[unknown] = 0.0);
        let term = |unknown: usize| {
            let mean = |of: fn(&Instant) -> &[f64]| 0.5 * (of(start)[unknown] + of(end)[unknown]);
            let change = |of: fn(&Instant) -> &[f64]| of(end)[unknown] - of(start)[unknown];
            let overshoot = (0.5 * alpha * duration).powi(2) * change(|at| &at.accelerations);
            overshoot * mean(|at| &at.inertia)
                + alpha * duration * mean(|at| &at.velocities) * change(|at| &at.inertia)
                - mean(|at| &at.lag) * change(|at| &at.displacements)
        };
        (0..end.lag.len()).map(term).sum()
    }
}
