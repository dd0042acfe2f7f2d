//! Isotropic damage in tension. The paper's `r` is `√E (strength / E + opening / width)`, and its `q` is the traction
//! of the softening curve over `√E`.

use nalgebra::Matrix3;

use super::{Inelastic, InelasticResponse, InelasticState};
use crate::elastic::Elastic;
use crate::tensor::{Moduli, Vector, Voigt, as_matrix, symmetric_product};

/// `√(E σ⁺ : ε)` for an undamaged stress, then `σ⁺`, and the part of the strain along its axes.
pub(super) fn equivalent(elastic: &Elastic, stress: &Voigt) -> (f64, Voigt, Voigt) {
    let (values, axes) = principal(stress);
    let (poisson, trace) = (elastic.poisson(), values.sum());
    let (mut square, mut tension, mut stretch) = (0.0, Voigt::zeros(), Voigt::zeros());
    for (&value, axis) in values.iter().zip(axes.column_iter()).filter(|(value, _)| **value > 0.0) {
        let (axis, strain) = (axis.into_owned(), (1.0 + poisson) * value - poisson * trace);
        let unit = symmetric_product(&axis, &axis);
        square += value * strain;
        tension += value * unit;
        stretch += strain / elastic.young() * unit;
    }
    tension.fixed_rows_mut::<3>(3).scale_mut(0.5);
    (f64::max(square, 0.0).sqrt(), tension, stretch)
}

fn principal(stress: &Voigt) -> (Vector, Matrix3<f64>) {
    if stress[4] != 0.0 || stress[5] != 0.0 {
        // A stress that is not a number would never converge.
        let eigen = as_matrix(stress).try_symmetric_eigen(f64::EPSILON, 200);
        return eigen.map_or_else(Default::default, |eigen| (eigen.eigenvalues, eigen.eigenvectors));
    }
    let (mean, half) = (0.5 * (stress[0] + stress[1]), 0.5 * (stress[0] - stress[1]));
    let (radius, (sin, cos)) = (half.hypot(stress[3]), (0.5 * stress[3].atan2(half)).sin_cos());
    (
        Vector::new(mean + radius, mean - radius, stress[2]),
        Matrix3::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0),
    )
}

/// The undamaged equivalent stress at which damage grows on.
fn threshold(law: &Inelastic, opening: f64) -> f64 {
    law.softening.strength() + law.elastic.young() * opening / law.width()
}

/// The share of the stiffness that is left, and its derivative.
pub(super) fn integrity(law: &Inelastic, opening: f64) -> (f64, f64) {
    let (limit, threshold) = (law.limit(opening), threshold(law, opening));
    let integrity = limit.traction / threshold;
    (integrity, (limit.slope - integrity * law.elastic.young() / law.width()) / threshold)
}

pub(super) fn fracture_work(law: &Inelastic, opening: f64) -> (f64, f64) {
    let (limit, threshold, young) = (law.limit(opening), threshold(law, opening), law.elastic.young());
    let strength = law.softening.strength();
    (
        (limit.work - 0.5 * limit.traction * opening) / law.width()
            + 0.5 * strength * (strength - limit.traction) / young,
        0.5 * (limit.traction / law.width() - limit.slope * threshold / young),
    )
}

pub(super) fn at(
    law: &Inelastic,
    committed: &InelasticState,
    strain: &Voigt,
    growth: f64,
) -> InelasticResponse {
    let (opening, young, moduli) =
        (committed.opening + growth, law.elastic.young(), law.elastic.moduli(None));
    let ((integrity, integrity_rate), threshold) = (integrity(law, opening), threshold(law, opening));
    let undamaged = moduli * strain;
    let (equivalent, tension, stretch) = equivalent(&law.elastic, &undamaged);
    let (utilisation, energy) = (equivalent / threshold, 0.5 * undamaged.dot(strain));
    let scale = if equivalent > 0.0 { 0.5 * young / (equivalent * threshold) } else { 0.0 };
    let gradient = (tension + moduli * stretch) * scale;
    // Damage also takes the energy of compression, which does not drive it.
    let spent = fracture_work(law, opening).0 - fracture_work(law, committed.opening).0;
    let dissipated = committed.dissipated + spent * 2.0 * young * energy / (threshold * threshold);
    InelasticResponse {
        state: InelasticState { opening, growth, dissipated, ..*committed },
        stress: undamaged * integrity,
        stress_rate: undamaged * integrity_rate,
        utilisation,
        utilisation_gradient: gradient,
        utilisation_rate: -utilisation * young / (law.width() * threshold),
        stored: integrity * energy,
    }
}

/// The paper's own tangent: the exact one jumps where a principal stress passes zero, as in uniaxial tension.
pub(super) fn failing_tangent(law: &Inelastic, stress: &Voigt) -> Moduli {
    let (equivalent, tension, _) = equivalent(&law.elastic, stress);
    let scale = if equivalent > 0.0 { law.elastic.young() / (equivalent * equivalent) } else { 0.0 };
    law.moduli() - stress * tension.transpose() * scale
}
