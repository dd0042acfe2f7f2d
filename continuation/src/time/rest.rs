//! Bringing a moving body to rest under its present loads.
//!
//! Each step starts without velocity or acceleration, so it only ever lowers the energy, as if the body were in
//! honey. The steps lengthen until the mass no longer matters.

use super::implicit::Implicit;
use super::state::Span;
use super::{Dynamics, Instant, Scheme};
use crate::follower::Stop;
use crate::problem::Failure;

/// The body is at rest once inertia carries this share of the largest forces.
const TOLERANCE: f64 = 1e-7;
const LENGTHENING: f64 = 4.0;
/// In stable steps. Beyond this the mass is lost in the round-off of the stiffness.
const LONGEST_STEP: f64 = 1e6;
const MOST_STEPS: usize = 200;

/// Leaves `now` in static equilibrium, at the same time. Its work includes that of the loads on the way.
pub(super) fn come_to_rest(
    problem: &mut impl Dynamics,
    implicit: &mut Implicit,
    now: &mut Instant,
) -> Result<(), Stop> {
    let (mut step, mut end) = (problem.stable_step(), now.clone());
    let mut force_scale = size(problem, &now.internal);
    for _ in 0..MOST_STEPS {
        let span = Span::standing(problem, Scheme::Newmark, now, step);
        problem.external_forces(now.time, &mut end.forces);
        match implicit.step(problem, &span, &mut end) {
            Ok(()) => problem.commit(&end.displacements)?,
            Err(Failure::Retry(_)) => {
                problem.rollback();
                step /= LENGTHENING * LENGTHENING;
                continue;
            }
            Err(failure) => return Err(failure.into()),
        }
        end.work = now.work + span.work(&end.forces, &end.forces, &end);
        problem.held().iter().for_each(|&unknown| end.forces[unknown] = end.internal[unknown]);
        force_scale = force_scale.max(size(problem, &end.forces));
        let is_at_rest = size(problem, &end.inertia) <= TOLERANCE * force_scale;
        end.stand_still();
        now.clone_from(&end);
        if is_at_rest {
            return Ok(());
        }
        step = (step * LENGTHENING).min(LONGEST_STEP * problem.stable_step());
    }
    Err(Stop::NoEquilibrium("the moving body does not come to rest under its loads".to_owned()))
}

fn size(problem: &impl Dynamics, forces: &[f64]) -> f64 {
    let terms = forces.iter().zip(problem.stiffnesses()).filter(|(_, stiffness)| **stiffness > 0.0);
    terms.map(|(force, stiffness)| force * force / stiffness).sum::<f64>().sqrt()
}
