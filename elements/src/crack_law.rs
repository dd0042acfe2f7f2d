//! What a material says about the cracks in its solid cells.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::tensor::Vector;
use snapback_materials::{Cohesive, ParameterError, Softening};

/// How an element balances its stress against the traction of its crack.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CrackFormulation {
    /// By virtual work: conserves energy, and has a symmetric tangent.
    #[default]
    Symmetric,
    /// By traction continuity: exact under any uniform stress, so it can carry friction.
    Unsymmetric,
}

/// What a material says about its cracks.
#[derive(Debug, Clone, Copy)]
pub struct CrackLaw {
    pub(crate) formulation: CrackFormulation,
    pub(crate) cohesive: Cohesive,
    pub(crate) shear_ratio: f64,
    is_tracked: bool,
}

impl CrackLaw {
    /// `shear_ratio` is the strength in pure shear over that in tension.
    pub fn new(
        formulation: CrackFormulation,
        softening: Softening,
        shear_ratio: f64,
        friction: f64,
    ) -> Result<Self, ParameterError> {
        let shear_ratio = snapback_materials::positive("shear_ratio", shear_ratio)?;
        // Checked before scaling, so that an error quotes the user's own number.
        Cohesive::new(softening, friction)?;
        Ok(Self {
            formulation,
            cohesive: Cohesive::new(softening, friction / shear_ratio)?,
            shear_ratio,
            is_tracked: true,
        })
    }

    /// The same law for cells that each crack by themselves.
    pub fn untracked(self) -> Self {
        Self { is_tracked: false, ..self }
    }

    /// The same law and fracture energy at `factor` times the strength.
    pub fn strengthened(self, factor: f64) -> Self {
        Self { cohesive: self.cohesive.strengthened(factor), ..self }
    }

    /// Whether a crack is kept continuous from cell to cell.
    pub fn is_tracked(&self) -> bool {
        self.is_tracked
    }

    /// The softening curve.
    pub fn softening(&self) -> &Softening {
        self.cohesive.softening()
    }

    /// Whether cracks of this law give a symmetric tangent.
    pub fn is_symmetric(&self) -> bool {
        self.formulation == CrackFormulation::Symmetric && self.cohesive.friction() == 0.0
    }

    /// The traction to compare with the strength: tension and scaled shear, without compression.
    pub fn equivalent_traction(&self, traction: &Vector, normal: &Vector) -> f64 {
        let across = traction.dot(normal);
        let shear = (traction - across * normal).norm() / self.shear_ratio;
        if across > 0.0 { across.hypot(shear) } else { (shear + self.cohesive.friction() * across).max(0.0) }
    }
}
