//! Local condensation of a displacement jump, shared by every element that has one.
//!
//! The trial operator gives the strain that a jump takes off the bulk. The test operator gives the traction
//! that the bulk stress puts on the crack. The tangent is symmetric only if they are proportional.

use nalgebra::Matrix6x4;
use serde::{Deserialize, Serialize};
use snapback_materials::tensor::{Moduli, Voigt};
use snapback_materials::{Cohesive, CohesiveResponse, CohesiveState, JumpMatrix, LocalFailure, Update};

/// One strain or stress for each component of the jump.
pub(crate) type JumpOperator = Matrix6x4<f64>;

/// The share of the elastic stiffness that the tangent keeps across a crack, so that a piece that has come
/// loose does not make it singular. Forces are not touched, so neither is the solution.
const TANGENT_FLOOR: f64 = 1e-8;

/// The response of an elastic point with a crack, as a change to that of the intact point.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointResponse {
    /// The stress in the bulk.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub stress: Voigt,
    /// The stress minus that of the intact material at the same strain.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub stress_change: Voigt,
    /// The derivative of `stress_change` by the strain.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub moduli_change: Moduli,
    /// The strain energy of the bulk, per volume.
    pub energy_density: f64,
    /// The derivative by the strain of the crack's fracture work per area.
    #[serde(with = "snapback_materials::tensor::entries")]
    pub fracture_work_gradient: Voigt,
    /// The response of the crack itself.
    pub crack: CohesiveResponse,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Condensed {
    trial: JumpOperator,
    test: JumpOperator,
    /// The traction that a unit jump takes off the crack at a fixed strain.
    stiffness: JumpMatrix,
}

impl Condensed {
    /// Components whose columns are zero in both operators never move.
    pub fn new(moduli: &Moduli, trial: JumpOperator, test: JumpOperator) -> Self {
        let mut stiffness = test.transpose() * moduli * trial;
        for component in 1..4 {
            if trial.column(component).iter().all(|&entry| entry == 0.0) {
                stiffness[(component, component)] = stiffness[(0, 0)];
            }
        }
        Self { trial, test, stiffness }
    }

    pub fn stiffness(&self) -> &JumpMatrix {
        &self.stiffness
    }

    pub fn respond(
        &self,
        moduli: &Moduli,
        law: &Cohesive,
        committed: &CohesiveState,
        strain: &Voigt,
        update: Update,
    ) -> Result<PointResponse, LocalFailure> {
        let traction_rate = self.test.transpose() * moduli;
        let relief = moduli * self.trial;
        let crack = law.respond(committed, &self.stiffness, &(traction_rate * strain), update)?;
        let bulk_strain = strain - self.trial * crack.jump;
        let stress = moduli * bulk_strain;
        Ok(PointResponse {
            stress,
            stress_change: -relief * crack.jump,
            moduli_change: relief * (crack.compliance * (TANGENT_FLOOR - 1.0)) * traction_rate,
            energy_density: 0.5 * stress.dot(&bulk_strain),
            fracture_work_gradient: traction_rate.transpose() * crack.fracture_work_gradient,
            crack,
        })
    }
}
