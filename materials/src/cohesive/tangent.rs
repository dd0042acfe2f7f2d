//! The consistent tangent of the cohesive law, by implicit differentiation of its local equations.
//!
//! The paper prints the open case only; the sliding case is derived here in the same way.

use nalgebra::{Matrix4x5, Matrix5, Matrix5x4};

use super::contact::{Balance, Contact, Faces};
use super::{JumpMatrix, JumpVector};
use crate::softening::Softening;

/// The derivatives of the jump and of the largest opening by the trial traction.
///
/// `loading` holds the curve and the opening on it while damage grows.
pub(super) fn linearise(
    faces: &Faces,
    balance: &Balance,
    loading: Option<(&Softening, f64)>,
) -> Option<(JumpMatrix, JumpVector)> {
    if balance.contact == Contact::Stuck {
        return Some((JumpMatrix::zeros(), JumpVector::zeros()));
    }
    // The five unknowns are the changes of the cohesive traction and of the largest opening.
    let mut jump_rate = Matrix4x5::identity() * balance.compliance;
    let mut system = Matrix5::identity();
    if let Some((softening, opening)) = loading {
        let (traction, slope) = (softening.traction(opening), softening.slope(opening));
        let direction = balance.cohesion.normalize();
        jump_rate.set_column(4, &(direction * (1.0 - opening * slope / traction)));
        system.fixed_view_mut::<1, 4>(4, 0).copy_from(&direction.transpose());
        system[(4, 4)] = -slope;
    }

    // Four rows read: d cohesion + resistance * d jump = weights * d traction.
    let mut weights = JumpMatrix::identity();
    let mut resistance = JumpMatrix::zeros();
    if balance.contact == Contact::Sliding {
        weights[(0, 0)] = 0.0;
        let jump = balance.jump();
        let slip = faces.slip(&jump);
        if let Some(direction) = slip.try_normalize(0.0).filter(|_| faces.friction > 0.0) {
            // Friction follows the pressure in size and the slip in direction.
            let across = weights - direction * direction.transpose();
            resistance = across * (faces.friction * (-faces.traction(&jump)[0]).max(0.0) / slip.norm());
            weights.set_column(0, &(faces.friction * direction));
        }
    }
    let mut balance_rows = system.fixed_rows_mut::<4>(0);
    balance_rows += (weights * faces.stiffness + resistance) * jump_rate;

    let mut load = Matrix5x4::zeros();
    load.fixed_rows_mut::<4>(0).copy_from(&weights);
    let rates = system.lu().solve(&load)?;
    let compliance = jump_rate * rates;
    compliance.iter().all(|entry| entry.is_finite()).then(|| (compliance, rates.row(4).transpose()))
}
