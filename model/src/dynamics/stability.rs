//! The longest step that central differences can take, and the stages whose steps cannot be taken.

use snapback_solver_core::{Matrix, Profile};

use super::mass::Mass;
use crate::body::Body;
use crate::description::MassMatrix;
use crate::error::{InputError, Key};
use crate::setup::stages::Stage;
use crate::stiffness::Stiffness;

/// Each pass gives a safe bound. After this many it is within a few percent of the best that they can give.
const PASSES: usize = 12;
/// A stage that needs more steps than this has its units wrong.
const MOST_STEPS: f64 = 1e9;
const ROUND_OFF: f64 = 1e-9;

/// Gives each stage in time its stable step, and checks its schedule against that.
pub(crate) fn limit_steps(body: &Body, stages: &mut [Stage]) -> Result<(), InputError> {
    if stages.iter().all(|stage| stage.course.is_none()) {
        return Ok(());
    }
    let Stiffness { assembler, matrix } = Stiffness::new(body, &Profile::default());
    let mass = Mass::new(body, &assembler, MassMatrix::Lumped);
    let stiffening =
        body.network.as_ref().map_or(Some(1.0), |network| network.stiffening(body.unknown_count()));
    let stiffening = stiffening.ok_or_else(|| {
        Key::new("materials").error(
            "the lattice's correction for Poisson's ratio makes its vibrations grow; lower `poisson`, use cells \
             that are less stretched, or write element = \"solid\"",
        )
    })?;
    for (index, Stage { course, loading, .. }) in stages.iter_mut().enumerate() {
        let (Some(course), key) = (course, Key::new("stages").at(index)) else { continue };
        let limit = stable_step(&matrix, &mass.diagonal, &loading.grips.held) / stiffening.sqrt();
        if !limit.is_normal() {
            return Err(Key::new("materials")
                .error("the speed of waves is not a number; check the units of `young` and `density`"));
        }
        let schedule = course.schedule;
        if course.is_explicit() && schedule.time_step.is_some_and(|step| step > limit * (1.0 + ROUND_OFF)) {
            return Err(key.at("time_step").error(format!(
                "explicit steps on this mesh are sure to be stable only up to {limit:.6e}; shorten `time_step`, \
                 leave it out to have it chosen, or use control = \"newmark\""
            )));
        }
        if let Some(steps) = schedule.fewest_steps(limit).filter(|&steps| steps > MOST_STEPS) {
            return Err(key.at("until").error(format!(
                "this stage would take {steps:.1e} steps; check the units of the times and of `density`, or use \
                 control = \"newmark\" with a longer `time_step`"
            )));
        }
        course.stable_step = limit;
    }
    Ok(())
}

/// A step that is never longer than 2 over the highest frequency of the unknowns that are not `held`.
///
/// For any positive `x`, no eigenvalue of `M⁻¹ K` exceeds the largest `(|K| x)ᵢ / (mᵢ xᵢ)` (Gershgorin's theorem,
/// scaled). Power iteration improves `x`, whose start makes the result independent of units.
fn stable_step(stiffness: &Matrix, masses: &[f64], held: &[bool]) -> f64 {
    // If no spring is free there is no frequency, and any step will do.
    let any_free = (0..held.len()).any(|row| !held[row] && stiffness.entry(row, row) > 0.0);
    let start = |(mass, &held): (&f64, &bool)| if held && any_free { 0.0 } else { mass.sqrt().recip() };
    let mut shape: Vec<f64> = masses.iter().zip(held).map(start).collect();
    let mut bound = f64::INFINITY;
    for _ in 0..PASSES {
        let pull = |row: usize| {
            let (columns, values) = stiffness.row(row);
            let terms =
                columns.iter().zip(values).map(|(&column, value)| value.abs() * shape[column as usize]);
            if shape[row] > 0.0 { terms.sum::<f64>() / masses[row] } else { 0.0 }
        };
        let next: Vec<f64> = (0..shape.len()).map(pull).collect();
        let ratios =
            next.iter().zip(&shape).filter(|(_, before)| **before > 0.0).map(|(next, before)| next / before);
        bound = bound.min(ratios.fold(0.0, f64::max));
        shape = next.into_iter().map(|value| value / bound).collect();
    }
    2.0 / bound.sqrt()
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;
    use snapback_solver_core::Matrix;

    proptest::proptest! {
        #[test]
        fn the_stable_step_is_safe_and_not_wasteful(
            entries in proptest::collection::vec(-1.0..1.0_f64, 36),
            exponents in proptest::collection::vec(-3.0..3.0_f64, 6),
        ) {
            let root = DMatrix::from_vec(6, 6, entries);
            let stiffness = &root * root.transpose();
            let masses: Vec<f64> = exponents.iter().map(|exponent| 10.0_f64.powf(*exponent)).collect();
            let scaled = DMatrix::from_fn(6, 6, |i, j| stiffness[(i, j)] / (masses[i] * masses[j]).sqrt());
            let limit = 2.0 / scaled.symmetric_eigenvalues().max().sqrt();

            let mut sparse = sprs::TriMat::new((6, 6));
            (0..36).for_each(|at| sparse.add_triplet(at / 6, at % 6, stiffness[at]));
            let step = super::stable_step(&Matrix::from_sprs(&sparse.to_csr()), &masses, &[false; 6]);
            assert!(step <= limit * (1.0 + 1e-12) && step > 0.6 * limit, "{step} against {limit}");
        }
    }
}
