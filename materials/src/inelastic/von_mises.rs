//! J2 plasticity. The opening is the equivalent plastic strain times the width.
//!
//! The flow is along the final deviator, by the plastic strain of the step over the yield stress. That is the radial
//! return, written so that it is linear in the strain.

use super::{Inelastic, InelasticResponse, InelasticState};
use crate::elastic::Elastic;
use crate::tensor::{Moduli, Voigt};

const UNIT: Voigt = Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0);
/// Takes a stress to the strain of the same tensor.
const ENGINEERING: Voigt = Voigt::new(1.0, 1.0, 1.0, 2.0, 2.0, 2.0);

fn deviator(tensor: &Voigt) -> Voigt {
    tensor - UNIT * (tensor.dot(&UNIT) / 3.0)
}

pub(super) fn equivalent(stress: &Voigt) -> f64 {
    let deviator = deviator(stress);
    (1.5 * deviator.dot(&deviator.component_mul(&ENGINEERING))).sqrt()
}

fn bulk_modulus(elastic: &Elastic) -> f64 {
    elastic.young() / (3.0 * (1.0 - 2.0 * elastic.poisson()))
}

/// The share of the trial deviator that is left.
fn relief(law: &Inelastic, yield_stress: f64, growth: f64) -> f64 {
    1.0 / (1.0 + 3.0 * law.elastic.shear() * growth / (law.width() * yield_stress))
}

pub(super) fn secant(law: &Inelastic, committed: &InelasticState, growth: f64) -> Moduli {
    let shear = law.elastic.shear() * relief(law, law.limit(committed.opening + growth).traction, growth);
    Moduli::from_diagonal(&ENGINEERING.map(|factor| 2.0 * shear / factor))
        + UNIT * UNIT.transpose() * (bulk_modulus(&law.elastic) - 2.0 / 3.0 * shear)
}

pub(super) fn at(
    law: &Inelastic,
    committed: &InelasticState,
    strain: &Voigt,
    growth: f64,
) -> InelasticResponse {
    let (opening, shear, width) = (committed.opening + growth, law.elastic.shear(), law.width());
    let (limit, elastic) = (law.limit(opening), strain - committed.plastic);
    let (distortion, dilation) = (deviator(&elastic), elastic.dot(&UNIT));
    let trial = distortion.component_div(&ENGINEERING) * (2.0 * shear);
    let (relief, equivalent) = (relief(law, limit.traction, growth), equivalent(&trial));
    let relief_rate = -relief * relief * 3.0 * shear * (1.0 - growth * limit.slope / limit.traction)
        / (width * limit.traction);
    let reach = limit.traction + 3.0 * shear * growth / width;
    let pressure_part = bulk_modulus(&law.elastic) * dilation;
    InelasticResponse {
        state: InelasticState {
            opening,
            growth,
            plastic: committed.plastic + distortion * (1.0 - relief),
            dissipated: limit.work / width,
        },
        stress: trial * relief + UNIT * pressure_part,
        stress_rate: trial * relief_rate,
        utilisation: equivalent / reach,
        utilisation_gradient: if equivalent > 0.0 {
            trial * (3.0 * shear / (equivalent * reach))
        } else {
            trial
        },
        utilisation_rate: -equivalent * (limit.slope + 3.0 * shear / width) / (reach * reach),
        stored: 0.5 * (relief * relief * trial.dot(&distortion) + pressure_part * dilation),
    }
}

pub(super) fn failing_tangent(elastic: &Elastic, stress: &Voigt) -> Moduli {
    let (deviator, equivalent) = (deviator(stress), equivalent(stress));
    let scale = if equivalent > 0.0 { 3.0 * elastic.shear() / (equivalent * equivalent) } else { 0.0 };
    elastic.moduli(None) - deviator * deviator.transpose() * scale
}
