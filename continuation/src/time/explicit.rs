//! Central differences, written with the velocity at whole steps so that the step may change.

use super::state::Span;
use super::{Dynamics, Instant};
use crate::descent::add_scaled;
use crate::problem::Failure;

pub(super) fn step(problem: &mut impl Dynamics, span: &Span, end: &mut Instant) -> Result<(), Failure> {
    let (start, duration) = (&*span.start, span.duration);
    end.displacements.copy_from_slice(&start.displacements);
    add_scaled(&mut end.displacements, duration, &start.velocities);
    add_scaled(&mut end.displacements, 0.5 * duration * duration, &start.accelerations);
    for (&unknown, motion) in problem.held().iter().zip(&span.motions) {
        end.displacements[unknown] = motion.displacement;
    }
    end.resist(problem, &start.forces)?;
    let unbalanced = end.forces.iter().zip(&end.internal).map(|(external, internal)| external - internal);
    for ((acceleration, force), mass) in end.accelerations.iter_mut().zip(unbalanced).zip(problem.masses()) {
        *acceleration = force / mass;
    }
    Ok(())
}
