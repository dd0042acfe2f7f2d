//! An elastic bar under large displacements, in terms of the positions of its ends.
//!
//! Souza, Doná Junior and Silva, "Two-step incremental procedure associated with the normal flow technique applied to
//! trusses", 2022, table 1. Its energy is half its rigidity times its first length times the square of its strain.

use nalgebra::Matrix3;
use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::tensor::Vector;

/// The measure of strain, as a bar has it. A solid takes the small one or Green's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strain {
    /// The motion along its first direction, over its first length.
    #[default]
    Small,
    /// The change of its length, over its first length.
    Engineering,
    /// Half the change of its squared length, over its first squared length.
    Green,
    /// The logarithm of its length over its first length.
    Logarithmic,
}

/// The response of a bar at its second end. The first end has the opposite force.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct BarResponse {
    /// The internal force.
    pub force: Vector,
    /// Its derivative by the motion of the second end relative to the first.
    pub stiffness: Matrix3<f64>,
    /// The strain energy.
    pub energy: f64,
    /// The unit vector along which it carries its force.
    pub direction: Vector,
}

impl Strain {
    /// `span` runs from the first end to the second before any motion, and `rigidity` is modulus times area.
    /// `None` if the bar has shrunk to a point, where this strain has no direction.
    #[inline(always)]
    pub fn respond(self, rigidity: f64, span: &Vector, relative_motion: &Vector) -> Option<BarResponse> {
        let (first, axis) = (span.norm(), if self == Self::Small { *span } else { span + relative_motion });
        let length = axis.norm();
        // Written so that a small strain is not the difference of two lengths.
        let green = (span + 0.5 * relative_motion).dot(relative_motion) / (first * first);
        // The force is `pull * axis`, and the stiffness `along * axis axisᵀ + across`.
        let (strain, pull, along) = match self {
            Self::Small => {
                let strain = span.dot(relative_motion) / (first * first);
                (strain, strain / first, first.powi(-3))
            }
            Self::Engineering => {
                let strain = 2.0 * green * first / (length + first);
                (strain, strain / length, length.powi(-3))
            }
            Self::Green => (green, green / first, first.powi(-3)),
            Self::Logarithmic => {
                let strain = 0.5 * (2.0 * green).ln_1p();
                (strain, first * strain / (length * length), first * (1.0 - 2.0 * strain) / length.powi(4))
            }
        };
        let across = if self == Self::Small { 0.0 } else { pull };
        (pull + along).is_finite().then(|| BarResponse {
            force: rigidity * pull * axis,
            stiffness: rigidity * (along * axis * axis.transpose() + Matrix3::from_diagonal_element(across)),
            energy: 0.5 * rigidity * first * strain * strain,
            direction: axis.try_normalize(0.0).unwrap_or(span / first),
        })
    }
}
