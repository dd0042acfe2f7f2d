//! The consistent tangent of the cohesive law, by implicit differentiation of its local equations.
//!
//! The paper prints the open case only; the sliding case is derived here in the same way.

use super::contact::{Balance, Contact, Faces};
use super::sizes::solve;
use super::{JumpMatrix, JumpVector};
use crate::softening::Softening;

/// The derivatives of the jump and of the largest opening by the trial traction.
///
/// `loading` holds the curve and the opening on it while damage grows.
pub(super) fn linearise<const N: usize>(
    faces: &Faces<N>,
    balance: &Balance<N>,
    loading: Option<(&Softening, f64)>,
) -> Option<(JumpMatrix<N>, JumpVector<N>)> {
    if balance.contact == Contact::Stuck || balance.compliance == 0.0 && loading.is_none() {
        return Some((JumpMatrix::zeros(), JumpVector::zeros()));
    }
    // The balance reads: d cohesion + resistance * d jump = weights * d traction.
    let mut weights = JumpMatrix::<N>::identity();
    let mut resistance = JumpMatrix::<N>::zeros();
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
    let spring = weights * faces.stiffness + resistance;
    let inverse =
        solve(JumpMatrix::<N>::identity() + balance.compliance * spring, JumpMatrix::<N>::identity())?;
    let cohesion_rate = inverse * weights;
    let (mut compliance, mut opening_rate) = (balance.compliance * cohesion_rate, JumpVector::zeros());
    if let Some((softening, opening)) = loading {
        // The cohesive traction stays on the curve, which fixes the change of the largest opening.
        let (traction, slope) = (softening.traction(opening), softening.slope(opening));
        let direction = balance.cohesion.normalize();
        let widening = inverse * direction * (1.0 - opening * slope / traction);
        opening_rate = cohesion_rate.tr_mul(&direction) / (direction.dot(&(spring * widening)) + slope);
        compliance += widening * opening_rate.transpose();
    }
    compliance.iter().all(|entry| entry.is_finite()).then_some((compliance, opening_rate))
}
