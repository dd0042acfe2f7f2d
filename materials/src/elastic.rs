//! Isotropic linear elasticity, in 3D and in its two plane forms.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::parameter::{ParameterError, positive, require};
use crate::tensor::Moduli;

/// What vanishes out of the plane in a 2D model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Plane {
    /// A thin sheet.
    Stress,
    /// A slice of a long body.
    Strain,
}

/// Hooke's law for an isotropic solid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Elastic {
    young: f64,
    poisson: f64,
}

impl Elastic {
    /// Checks that the constants give a positive strain energy.
    pub fn new(young: f64, poisson: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            young: positive("young", young)?,
            poisson: require("poisson", poisson, poisson > -1.0 && poisson < 0.5, "above -1 and below 0.5")?,
        })
    }

    /// Young's modulus.
    pub fn young(&self) -> f64 {
        self.young
    }

    /// Poisson's ratio.
    pub fn poisson(&self) -> f64 {
        self.poisson
    }

    /// The shear modulus.
    pub fn shear(&self) -> f64 {
        self.young / (2.0 * (1.0 + self.poisson))
    }

    /// The stiffness in 3D (`None`) or in a plane. Plane strain keeps its out-of-plane stress.
    pub fn moduli(&self, plane: Option<Plane>) -> Moduli {
        let Self { young, poisson } = *self;
        let shear = self.shear();
        let (lame, normals) = match plane {
            Some(Plane::Stress) => (young * poisson / (1.0 - poisson * poisson), 2),
            _ => (young * poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson)), 3),
        };
        let mut moduli = Moduli::from_diagonal_element(shear);
        moduli[(2, 2)] = 0.0;
        for i in 0..normals {
            for j in 0..normals {
                moduli[(i, j)] = lame + if i == j { 2.0 * shear } else { 0.0 };
            }
        }
        moduli
    }
}
