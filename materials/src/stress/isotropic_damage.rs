//! Isotropic damage, driven by Mazars's equivalent strain: the norm of the positive principal strains.
//!
//! Rastiello, Oliveira and Millard, "Path-following methods for unstable structural responses induced by strain
//! softening: a critical review", 2022, section 3.2. A trace of the stiffness is kept, so that a broken body can still be
//! solved. The dissipation is integrated exactly for a strain that keeps its direction within a step.

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::{Overload, Site, StressLaw, StressResponse};
use crate::cohesive::Update;
use crate::elastic::Elastic;
use crate::parameter::{ParameterError, positive};
use crate::tensor::{Moduli, Voigt, as_matrix};

/// Damage ends once the stiffness has fallen by this power of e, to 10⁻¹⁰ of itself.
const LAST_EXPONENT: f64 = 23.0;

/// The stress is `exp(-rate (history - threshold))` times the elastic one.
#[derive(Debug, Clone, Copy)]
pub struct IsotropicDamage {
    moduli: Moduli,
    threshold: f64,
    rate: f64,
}

/// The history of a point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct IsotropicDamageState {
    /// How far the equivalent strain has been beyond the threshold.
    excess: f64,
    dissipated: f64,
}

impl IsotropicDamage {
    /// Damage begins at the equivalent strain `threshold`.
    pub fn new(elastic: Elastic, threshold: f64, rate: f64) -> Result<Self, ParameterError> {
        let (threshold, rate) = (positive("damage_threshold", threshold)?, positive("damage_rate", rate)?);
        Ok(Self { moduli: elastic.moduli(None), threshold, rate })
    }

    fn last_excess(&self) -> f64 {
        LAST_EXPONENT / self.rate
    }

    fn intact(&self, excess: f64) -> f64 {
        (-self.rate * excess).exp()
    }

    /// The integral of the square of the history over the damage that is still to come.
    fn reserve(&self, excess: f64) -> f64 {
        let (history, length) = (self.threshold + excess, self.rate.recip());
        (history * history + 2.0 * length * (history + length)) * self.intact(excess)
    }
}

/// With its gradient.
fn equivalent_strain(strain: &Voigt) -> (f64, Voigt) {
    let size = strain.amax();
    if !size.is_normal() {
        return (0.0, Voigt::zeros());
    }
    let halved = Voigt::from_fn(|index, _| strain[index] / if index < 3 { size } else { 2.0 * size });
    let eigen = as_matrix(&halved).symmetric_eigen();
    let stretches = eigen.eigenvalues.map(|value| value.max(0.0));
    let Some(shares) = stretches.try_normalize(0.0) else { return (0.0, Voigt::zeros()) };
    let n = eigen.eigenvectors * Matrix3::from_diagonal(&shares) * eigen.eigenvectors.transpose();
    (size * stretches.norm(), Voigt::new(n.m11, n.m22, n.m33, n.m12, n.m23, n.m13))
}

impl StressLaw for IsotropicDamage {
    type State = IsotropicDamageState;

    fn can_fail(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn respond(
        &self,
        _: &Site,
        committed: &Self::State,
        strain: &Voigt,
        update: Update,
    ) -> (StressResponse, Self::State) {
        let (whole, (equivalent, normal)) =
            (StressResponse::linear(self.moduli, strain), equivalent_strain(strain));
        let (mut state, reached) = (*committed, (equivalent - self.threshold).min(self.last_excess()));
        let (mut softening, mut dissipation_gradient) = (0.0, Voigt::zeros());
        if update != Update::Frozen && reached > committed.excess {
            let spent = (self.reserve(committed.excess) - self.reserve(reached)) / (equivalent * equivalent);
            state = IsotropicDamageState {
                excess: reached,
                dissipated: committed.dissipated + whole.stored * spent,
            };
            softening = if reached < self.last_excess() { self.rate * self.intact(reached) } else { 0.0 };
            dissipation_gradient =
                spent * whole.stress + whole.stored * (softening - 2.0 * spent / equivalent) * normal;
        }
        let intact = self.intact(state.excess);
        let mut tangent = intact * self.moduli;
        if update == Update::Consistent {
            tangent -= softening * whole.stress * normal.transpose();
        }
        let is_spent = committed.excess >= self.last_excess();
        let response = StressResponse {
            stress: intact * whole.stress,
            tangent,
            strain: *strain,
            stored: intact * whole.stored,
            dissipated: state.dissipated,
            dissipation_gradient,
            utilisation: if is_spent { 0.0 } else { equivalent / (self.threshold + committed.excess) },
            damage: (1.0 - intact * (1.0 + state.excess / self.threshold)).max(0.0),
        };
        (response, state)
    }

    fn overload(&self, committed: &Self::State, strain: &Voigt) -> Option<Overload> {
        let (equivalent, gradient) = equivalent_strain(strain);
        let (excess, intact) =
            (equivalent - self.threshold - committed.excess, self.intact(committed.excess));
        let exponent = -self.rate * excess.max(0.0);
        (committed.excess < self.last_excess()).then(|| Overload {
            excess,
            gradient,
            intact,
            damage: intact * (self.rate * excess.min(0.0) - exponent.exp_m1()),
            damage_slope: intact * self.rate * exponent.exp(),
        })
    }
}
