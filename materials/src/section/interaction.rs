//! Plasticity of a steel section under axial force, shear and bending together.
//!
//! Imamovic, Ibrahimbegovic and Mesic, "Nonlinear kinematics Reissner's beam with combined hardening/softening
//! elastoplasticity" (2017): `|m| + n² (1 + v²) + v⁴ = 1`. Their text says isotropic hardening and their formulas
//! kinematic, so both are here. The tangent includes the curvature of the surface, which theirs leaves out.

use nalgebra::Matrix3;
use schemars::JsonSchema;
use serde::Deserialize;

use super::return_map::{Level, Plasticity, Surface};
use super::{SectionResponse, SectionState};
use crate::parameter::{ParameterError, positive, require};
use crate::tensor::Vector;
use crate::{LocalFailure, Update};

/// What plastic strain does to the yield surface.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HardeningRule {
    /// Each yield force grows with its own plastic strain.
    #[default]
    Isotropic,
    /// The surface moves.
    Kinematic,
}

/// The law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interaction {
    pub(super) moduli: Vector,
    capacities: Vector,
    /// The plastic moduli over the elastic ones.
    isotropic: f64,
    kinematic: f64,
}

impl Interaction {
    /// `capacities` are the forces at which each alone yields, and `ratio` the plastic moduli over the elastic ones.
    pub fn new(
        moduli: Vector,
        capacities: Vector,
        ratio: f64,
        rule: HardeningRule,
    ) -> Result<Self, ParameterError> {
        for (name, &capacity) in
            ["yield_axial_force", "yield_shear_force", "yield_moment"].into_iter().zip(&capacities)
        {
            positive(name, capacity)?;
        }
        require("hardening_ratio", ratio, ratio >= 0.0, "0 or more")?;
        let (isotropic, kinematic) =
            if rule == HardeningRule::Isotropic { (ratio, 0.0) } else { (0.0, ratio) };
        Ok(Self { moduli, capacities, isotropic, kinematic })
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.isotropic == 0.0
    }

    pub(super) fn respond(
        &self,
        strains: &Vector,
        update: Update,
        state: &mut SectionState,
    ) -> Result<SectionResponse, LocalFailure> {
        let Self { moduli, capacities, kinematic, .. } = *self;
        Plasticity { surface: self, moduli, capacities, centre: Vector::zeros(), kinematic }
            .respond(strains, update, state)
    }
}

impl Surface for Interaction {
    const HAS_EDGE: bool = true;

    fn level(&self, point: &Vector, side: f64) -> Level {
        let [n, v, m] = (*point).into();
        let (nn, vv, mixed) = (n * n, v * v, 4.0 * n * v);
        Level {
            value: side * m + nn * (1.0 + vv) + vv * vv - 1.0,
            gradient: Vector::new(2.0 * n * (1.0 + vv), 2.0 * v * (nn + 2.0 * vv), side),
            hessian: Matrix3::new(
                2.0 + 2.0 * vv,
                mixed,
                0.0,
                mixed,
                2.0 * nn + 12.0 * vv,
                0.0,
                0.0,
                0.0,
                0.0,
            ),
        }
    }

    fn gauge(&self, point: &Vector) -> f64 {
        let size = point.amax();
        if !size.is_normal() {
            return size;
        }
        // The surface lies within the unit cube, and is convex along a ray, so Newton's method closes in from outside.
        let (direction, mut reach) = (point.abs() / size, 1.0);
        for _ in 0..20 {
            let level = self.level(&(reach * direction), 1.0);
            if level.value < 1e-15 {
                break;
            }
            reach -= level.value / level.gradient.dot(&direction);
        }
        size / reach
    }

    fn radius(&self, force: usize, travelled: f64) -> (f64, f64) {
        let rate = self.isotropic * self.moduli[force] / self.capacities[force];
        (1.0 + rate * travelled, rate)
    }
}
