//! A crack with a constant jump inside a triangle or tetrahedron.
//!
//! The nodes on the crack's positive side move by the jump, which takes the strain `sym(g ⊗ jump)` off the
//! bulk, `g` being the sum of their shape-function gradients. The two formulations differ in the traction:
//!
//! - symmetric: `area * traction = volume * stress · g`, which conserves energy on any cut (Oliver, Huespe,
//!   Blanco and Linero, "Stability and robustness issues in numerical modeling of material failure with the
//!   strong discontinuity approach", 2006);
//! - unsymmetric: `traction = stress · normal` (Jirásek and Zimmermann, "Embedded crack model: I. Basic
//!   formulation", 2001).
//!
//! Neither paper has the twist of a tetrahedron that is split two nodes from two. Without it a crack that
//! opens like a hinge shears those cells and locks.

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_materials::tensor::{Moduli, Vector, Voigt, symmetric_product};
use snapback_materials::{
    Cohesive, CohesiveState, JumpVector, LocalFailure, ParameterError, Softening, Update,
};

use crate::condense::{Condensed, JumpOperator, PointResponse};
use crate::solid::Simplex;

/// cos 85°. The area `volume * normal · g` vanishes as a cut turns side-on, and tetrahedra go beyond that.
const AREA_FLOOR: f64 = 0.087;
/// cos 60°. The unsymmetric balance stops being unique near 65°, so cuts this skewed take the symmetric one.
const UNSYMMETRIC_LIMIT: f64 = 0.5;
/// cos 80°. Friction needs the true pressure, so triangles with friction hold out nearly to 90°, where there is
/// no solution. Tetrahedra are skewed too often for that.
const FRICTIONAL_LIMIT: f64 = 0.174;
/// The symmetric balance reads a stress along the crack as a shear of that stress times tan(skew). So a skewed
/// cut is this many tangents stronger in shear, or it would break early and put a tooth in the load curve. Its
/// strength in tension and its fracture energy are the same.
const SKEW_TOUGHENING: f64 = 2.0;
/// A higher strength at the same energy softens more steeply. It stops at this share of the cell's stiffness,
/// or the cell would snap back in shear.
const STEEPEST_SLIDING: f64 = 0.2;
/// The distance from the axis of twist, in cell sizes, at which its sliding counts as a jump.
const TWIST_RADIUS: f64 = 0.3;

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
    formulation: CrackFormulation,
    cohesive: Cohesive,
    shear_ratio: f64,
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

    /// The shear ratio of a symmetric cut whose skew has the cosine `alignment`.
    fn toughened(&self, alignment: f64, sliding_stiffness: f64) -> f64 {
        let skew = (1.0 - alignment * alignment).max(0.0).sqrt() / alignment.max(AREA_FLOOR);
        let most = (STEEPEST_SLIDING * sliding_stiffness / self.softening().slope(0.0).abs()).sqrt();
        self.shear_ratio.hypot(SKEW_TOUGHENING * skew).min(most).max(self.shear_ratio)
    }

    /// The traction to compare with the strength: tension and scaled shear, without compression.
    pub fn equivalent_traction(&self, traction: &Vector, normal: &Vector) -> f64 {
        let across = traction.dot(normal);
        let shear = (traction - across * normal).norm() / self.shear_ratio;
        if across > 0.0 { across.hypot(shear) } else { (shear + self.cohesive.friction() * across).max(0.0) }
    }
}

/// The geometry of one cell's crack, fixed when the crack enters the cell.
#[derive(Debug, Clone, Copy)]
pub struct EmbeddedCrack {
    /// The normal and two tangents.
    axes: [Vector; 3],
    shear_ratio: f64,
    area: f64,
    condensed: Condensed,
}

impl EmbeddedCrack {
    /// Cuts `cell` between the nodes that are `positive` and the rest; both groups must have a node.
    ///
    /// The unit `normal` points to the positive side. `area_share` is 1, or less where part of the cut lies
    /// in the void of a notch.
    pub fn new(
        cell: &Simplex,
        moduli: &Moduli,
        law: &CrackLaw,
        positive: &[bool],
        normal: &Vector,
        area_share: f64,
    ) -> Self {
        let gradient: Vector =
            cell.gradients().iter().zip(positive).filter(|(_, on)| **on).map(|(g, _)| g).sum();
        let alignment = normal.dot(&gradient) / gradient.norm();
        let area_density = gradient.norm() * (area_share * alignment).max(AREA_FLOOR);
        let holds_out = law.cohesive.friction() > 0.0 && cell.dimension() == 2;
        let limit = if holds_out { FRICTIONAL_LIMIT } else { UNSYMMETRIC_LIMIT };
        let continuous = law.formulation == CrackFormulation::Unsymmetric && alignment > limit;
        let test_direction = if continuous { normal / area_share } else { gradient / area_density };

        let sliding_stiffness = moduli[(3, 3)] * gradient.norm_squared() / area_density;
        let shear_ratio =
            if continuous { law.shear_ratio } else { law.toughened(alignment, sliding_stiffness) };
        let axes = axes(normal, cell.dimension());
        let (mut trial, mut test) = (JumpOperator::zeros(), JumpOperator::zeros());
        for (component, axis) in axes.iter().enumerate().take(cell.dimension()) {
            let axis = if component == 0 { *axis } else { axis / shear_ratio };
            trial.set_column(component, &symmetric_product(&gradient, &axis));
            test.set_column(component, &symmetric_product(&test_direction, &axis));
        }
        if let Some(mut twist) = twist_strain(cell, positive, &gradient) {
            // Less the opening that makes tension across the crack do no work on it, so that a uniform bar
            // does not twist.
            let stretch = symmetric_product(&gradient, normal);
            let tension = uniaxial(normal);
            twist -= stretch * tension.dot(&twist) / (gradient.norm() * alignment.max(AREA_FLOOR));
            twist /= shear_ratio;
            trial.set_column(3, &twist);
            test.set_column(3, &(twist / area_density));
        }
        Self {
            axes,
            shear_ratio,
            area: cell.volume() * area_density,
            condensed: Condensed::new(moduli, trial, test),
        }
    }

    /// The unit normal.
    pub fn normal(&self) -> &Vector {
        &self.axes[0]
    }

    /// The area over which the crack dissipates.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The steepest softening slope over the cell's stiffness against opening.
    ///
    /// It grows with the size of the cell, and from 1 on the cell snaps back by itself.
    pub fn brittleness(&self, law: &CrackLaw) -> f64 {
        -law.softening().slope(0.0) / self.condensed.stiffness()[(0, 0)]
    }

    /// Condenses the jump at this strain.
    pub fn respond(
        &self,
        moduli: &Moduli,
        law: &CrackLaw,
        committed: &CohesiveState,
        strain: &Voigt,
        update: Update,
    ) -> Result<PointResponse, LocalFailure> {
        self.condensed.respond(moduli, &law.cohesive, committed, strain, update)
    }

    /// The jump and the traction of a response, in global axes.
    pub fn jump_and_traction(&self, response: &PointResponse) -> (Vector, Vector) {
        let [normal, first, second] = self.axes;
        let global = |v: &JumpVector, shear: f64| v[0] * normal + shear * (v[1] * first + v[2] * second);
        (
            global(&response.crack.jump, 1.0 / self.shear_ratio),
            global(&response.crack.traction, self.shear_ratio),
        )
    }
}

fn axes(normal: &Vector, dimension: usize) -> [Vector; 3] {
    let helper = if dimension == 2 { Vector::z() } else { Vector::ith(normal.iamin(), 1.0) };
    let first = helper.cross(normal).normalize();
    [*normal, first, normal.cross(&first)]
}

/// A unit tension along `n`.
fn uniaxial(n: &Vector) -> Voigt {
    Voigt::new(n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.y * n.z, n.x * n.z)
}

/// The strain of turning a tetrahedron's two positive nodes about `gradient`, per unit of sliding.
fn twist_strain(cell: &Simplex, positive: &[bool], gradient: &Vector) -> Option<Voigt> {
    let mut nodes = (0..=cell.dimension()).filter(|&node| positive[node]);
    let (3, Some(a), Some(b), None) = (cell.dimension(), nodes.next(), nodes.next(), nodes.next()) else {
        return None;
    };
    let arm = 0.5 * (cell.corners()[a] - cell.corners()[b]);
    let motion = gradient.normalize().cross(&arm) / (TWIST_RADIUS * cell.size());
    Some(symmetric_product(&(cell.gradients()[a] - cell.gradients()[b]), &motion))
}
