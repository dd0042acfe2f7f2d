//! A crack of its own at a quadrature point, which opens where the largest principal stress reaches the strength.
//!
//! Mosler and Meschke, "3D modelling of strong discontinuities in elastoplastic solids: fixed and rotating
//! localization formulations", 2003, section 4.
//!
//! A jump `z` strains the point by `sym(z ⊗ g)`. The *gradient* `g` comes from the cell: it is the mean gradient of
//! the shape functions of the nodes ahead of the crack. The law has the form of plasticity, so a jump stays when its
//! load is taken off.
//!
//! A fixed crack takes its first step as a rotating one, which finds its normal. Freezing the normal of any other
//! stress would make the shear on it vanish at a stroke.

mod fixed;
mod rotating;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::cohesive::{LocalFailure, Update};
use crate::softening::{Softening, SofteningPoint};
use crate::tensor::{Moduli, Vector, Voigt, largest_principal, principal_bound};

/// The share of the elastic moduli that a tangent keeps, and no stress does. Cracks that carry no shear, or nothing
/// at all, would leave nodes free.
const STEADYING: f64 = 1e-8;
/// Relative accuracy of the local solves; well below any global tolerance.
const TOLERANCE: f64 = 1e-13;

/// Whether a crack follows the stress.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Orientation {
    /// It keeps its first normal, and carries no shear.
    Fixed,
    /// It stays across the largest principal stress.
    Rotating,
}

/// The history of a point. The default has never been loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankineState {
    /// The strain that the jumps so far account for.
    pub jump_strain: [f64; 6],
    /// The sum of the openings, which sets the strength that is left.
    pub opening: f64,
    /// The sum of the slides of a fixed crack.
    pub slide: [f64; 3],
    /// The energy per volume that it has dissipated.
    pub dissipated: f64,
    /// The normal across which it last opened.
    pub normal: [f64; 3],
    /// The gradient that goes with `normal`.
    pub gradient: [f64; 3],
    /// The fall of the softening over the stiffness against opening. From 1 on, the cell is too large.
    pub brittleness: f64,
    /// A tensor whose axes split the nodes during the next step.
    guide: [f64; 6],
}

impl RankineState {
    /// A whole point that expects to crack under a stress like this one.
    pub fn expecting(stress: &Voigt) -> Self {
        Self { guide: (*stress).into(), ..Self::default() }
    }
}

/// The answer of a point to one strain.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct RankineResponse {
    /// The state to commit if this response is accepted.
    pub state: RankineState,
    /// The stress.
    pub stress: Voigt,
    /// The tangent less the elastic moduli, unless the two are the same.
    pub moduli_change: Option<Moduli>,
    /// The derivative of the dissipated energy by the strain.
    pub dissipation_gradient: Voigt,
    /// The tension over the strength that is left, if the crack did not open further. Zero once it is spent.
    pub utilisation: f64,
}

/// The law of a point, with the bulk around it.
#[derive(Debug, Clone, Copy)]
pub struct Rankine {
    softening: Softening,
    orientation: Orientation,
    moduli: Moduli,
    dimension: usize,
}

impl Rankine {
    /// `moduli` must be isotropic. In two dimensions they are those of the plane, and cracks stand across it.
    pub fn new(softening: Softening, orientation: Orientation, moduli: Moduli, dimension: usize) -> Self {
        Self { softening, orientation, moduli, dimension }
    }

    /// The same law and fracture energy at `factor` times the strength.
    pub fn strengthened(&self, factor: f64) -> Self {
        Self { softening: self.softening.strengthened(factor), ..*self }
    }

    /// The softening curve.
    pub fn softening(&self) -> &Softening {
        &self.softening
    }

    /// The stress at this strain, if the jumps are those of `state`.
    pub fn stress(&self, state: &RankineState, strain: &Voigt) -> Voigt {
        self.moduli * (strain - Voigt::from(state.jump_strain))
    }

    /// The largest principal stress over the strength. Where it is next to nothing, a bound on it.
    pub fn demand(&self, stress: &Voigt) -> f64 {
        let bound = principal_bound(stress) / self.softening.strength();
        if self.dimension == 3 && bound < 1e-3 {
            return bound.max(0.0);
        }
        largest_principal(stress, self.dimension).0.max(0.0) / self.softening.strength()
    }

    /// `split` gives the gradient for a unit normal. It must be within 45° of it, and turn over with it.
    pub fn respond(
        &self,
        committed: &RankineState,
        strain: &Voigt,
        split: impl Fn(&Vector) -> Vector,
        update: Update,
    ) -> Result<RankineResponse, LocalFailure> {
        let before = self.softening.point(committed.opening);
        let is_spent = self.softening.is_spent_at(&before);
        // A spent crack dissipates nothing, and would carry any tension if it were frozen.
        let update = if is_spent && update == Update::Frozen { Update::Consistent } else { update };
        let trial = self.stress(committed, strain);
        let mut response = RankineResponse {
            state: RankineState { guide: trial.into(), ..*committed },
            stress: trial,
            moduli_change: None,
            dissipation_gradient: Voigt::zeros(),
            utilisation: 0.0,
        };
        if self.orientation == Orientation::Fixed && committed.opening > 0.0 {
            self.open_fixed(committed, update, &mut response)?;
        } else {
            response.utilisation = self.demand(&trial) * self.softening.strength() / before.traction;
            if response.utilisation > 1.0 && update != Update::Frozen {
                self.open_rotating(committed, split, update, &mut response)?;
            }
        }
        if is_spent {
            response.utilisation = 0.0;
        }
        response.moduli_change = response.moduli_change.map(|change| change * (1.0 - STEADYING));
        Ok(response)
    }

    fn lame(&self) -> (f64, f64) {
        (self.moduli[(0, 1)], self.moduli[(3, 3)])
    }

    /// The components of a stress or strain that the space has.
    fn components(&self) -> &'static [usize] {
        if self.dimension == 2 { &[0, 1, 3] } else { &[0, 1, 2, 3, 4, 5] }
    }
}

/// The slope that a tangent takes for the curve: its own, or the secant to the origin, which never softens.
fn tangent_slope(point: &SofteningPoint, opening: f64, update: Update) -> f64 {
    if update == Update::Secant && opening > 0.0 { point.traction / opening } else { point.slope }
}

fn as_stress(matrix: &Matrix3<f64>) -> Voigt {
    Voigt::new(matrix.m11, matrix.m22, matrix.m33, matrix.m12, matrix.m23, matrix.m13)
}

/// The symmetric part of a displacement gradient.
fn as_strain(m: &Matrix3<f64>) -> Voigt {
    Voigt::new(m.m11, m.m22, m.m33, m.m12 + m.m21, m.m23 + m.m32, m.m13 + m.m31)
}
