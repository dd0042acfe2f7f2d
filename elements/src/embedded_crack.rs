//! A crack inside a linear cell, across which the two groups of nodes move as rigid bodies.
//!
//! The nodes on the crack's positive side move by the jump, which takes the mean strain `sym(g ⊗ jump)` off the
//! bulk, `g` being the sum of their mean shape-function gradients. The two formulations differ in the traction:
//!
//! - symmetric: `area * traction = ∫ stress · g`, which conserves energy on any cut (Oliver, Huespe, Blanco and
//!   Linero, "Stability and robustness issues in numerical modeling of material failure with the strong
//!   discontinuity approach", 2006);
//! - unsymmetric: `traction = stress · normal` (Jirásek and Zimmermann, "Embedded crack model: I. Basic
//!   formulation", 2001), for the mean stress. What varies within the cell takes the symmetric balance.
//!
//! Both papers have a constant jump. Where each group has two nodes or more, that locks as soon as the crack opens
//! like a hinge, so here the groups can also turn. A turn is one more component of the jump, scaled so that the
//! length of the jump is its root mean square over the cut. So a cell still has one damage and one contact.

use nalgebra::Matrix3;
use snapback_materials::tensor::{Vector, Voigt, symmetric_product, traction};
use snapback_materials::{CohesiveResponse, CohesiveState, JumpVector, LocalFailure, Update};

use crate::condense::{Condensed, MODES, Operator};
use crate::crack_law::{CrackFormulation, CrackLaw};
use crate::linear_cell::{LinearCell, Nodal};

/// cos 85°. The area `volume * normal · g` vanishes as a cut turns side-on, and tetrahedra go beyond that.
pub(crate) const AREA_FLOOR: f64 = 0.087;
/// cos 60°. The unsymmetric balance stops being unique near 65°, so cuts this skewed take the symmetric one.
pub(crate) const UNSYMMETRIC_LIMIT: f64 = 0.5;
/// cos 80°. Friction needs the true pressure, so triangles with friction hold out nearly to 90°, where there is
/// no solution. Tetrahedra are skewed too often for that.
const FRICTIONAL_LIMIT: f64 = 0.174;
/// The symmetric balance reads a stress along the crack as a shear of that stress times tan(skew). So a skewed
/// cut is this many tangents stronger in shear, or it would break early and put a tooth in the load curve. Its
/// strength in tension and its fracture energy are the same.
pub(crate) const SKEW_TOUGHENING: f64 = 2.0;
/// A higher strength at the same energy softens more steeply. It stops at this share of the cell's stiffness,
/// or the cell would snap back in shear.
pub(crate) const STEEPEST_SLIDING: f64 = 0.2;
/// The distance from the axis of a turn, in cell sizes, at which its motion counts as a jump: about 1 / √12.
pub(crate) const TURN_RADIUS: f64 = 0.3;
/// Nodes whose inertia about an axis is below this share of their largest lie on that axis.
const ON_AXIS: f64 = 1e-6;
/// A cut whose mean gradient is below this share of its root mean square parts the nodes like a chessboard.
const LEAST_GRADIENT: f64 = 0.5;

/// The geometry of one cell's crack, fixed when the crack enters the cell.
#[derive(Debug, Clone)]
pub struct EmbeddedCrack {
    /// The normal and two tangents.
    axes: [Vector; 3],
    shear_ratio: f64,
    area: f64,
    pub(crate) condensed: Condensed,
}

impl EmbeddedCrack {
    /// Cuts `cell` between the nodes that are `positive` and the rest; both groups must have a node.
    ///
    /// The unit `normal` points to the positive side. `area_share` is 1, or less where part of the cut lies
    /// in the void of a notch.
    pub fn new(
        cell: &LinearCell,
        law: &CrackLaw,
        positive: &[bool],
        normal: &Vector,
        area_share: f64,
    ) -> Self {
        let (dimension, moduli) = (cell.dimension(), cell.solid().moduli());
        let gradient = cell.parting_gradient(positive);
        let mut squares = 0.0;
        cell.integrate(&mut |gradients, volume| {
            let above = gradients.iter().zip(positive).filter(|(_, on)| **on);
            squares += volume * above.map(|(gradient, _)| gradient).sum::<Vector>().norm_squared();
        });
        let steepness = gradient.norm().max(LEAST_GRADIENT * (squares / cell.volume()).sqrt());
        let alignment = normal.dot(&gradient) / steepness;
        let area_density = steepness * (area_share * alignment).max(AREA_FLOOR);
        let area = cell.volume() * area_density;
        let holds_out = law.cohesive.friction() > 0.0 && dimension == 2;
        let limit = if holds_out { FRICTIONAL_LIMIT } else { UNSYMMETRIC_LIMIT };
        let continuous = law.formulation == CrackFormulation::Unsymmetric && alignment > limit;

        let sliding_stiffness = moduli[(3, 3)] * steepness.powi(2) / area_density;
        let shear_ratio =
            if continuous { law.shear_ratio } else { toughened(law, alignment, sliding_stiffness) };
        let axes = axes(normal, dimension);
        let shifts = [axes[0], axes[1] / shear_ratio, axes[2] / shear_ratio];
        let shifted = |shift: &Vector| cell.nodal(|node| shift * f64::from(positive[node]));
        let mut motions: Vec<Nodal> = shifts[..dimension].iter().map(shifted).collect();

        let (turns, is_twist) = turns(cell, positive, &gradient);
        let scale =
            TURN_RADIUS * cell.size() * if is_twist { shear_ratio } else { shear_ratio / law.shear_ratio };
        for turn in turns {
            // Less the opening that makes tension across the crack do no work on it, so that a uniform bar
            // does not turn.
            let opening =
                uniaxial(normal).dot(&cell.mean_strain(&turn)) / (steepness * alignment.max(AREA_FLOOR));
            let opened = shifted(&(opening * normal));
            motions.push(cell.nodal(|node| (turn[node] - opened[node]) / scale));
        }

        let modes = motions.iter().enumerate().map(|(component, motion)| {
            let (relief, stress) = (cell.forces(motion), moduli * cell.mean_strain(motion));
            let of_mean = |stress: &Voigt| cell.nodal(|node| traction(stress, &cell.gradients()[node]));
            let rate = if continuous && !(is_twist && component == dimension) {
                // The mean stress acts through the normal alone, and what varies round it by virtual work.
                let test = shifts[..dimension]
                    .get(component)
                    .map(|shift| symmetric_product(&(normal / area_share), shift));
                let correction = of_mean(&(moduli * test.unwrap_or_default() - stress / area_density));
                cell.nodal(|node| relief[node] / area + correction[node])
            } else {
                relief.map(|force| force / area)
            };
            ([*motion, relief, rate], stress)
        });
        Self { axes, shear_ratio, area, condensed: Condensed::new(cell, modes) }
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
        -law.softening().slope(0.0) / self.condensed.stiffness[(0, 0)]
    }

    /// Condenses the jump at these displacements, which have each node's components together.
    pub fn respond(
        &self,
        law: &CrackLaw,
        committed: &CohesiveState<MODES>,
        displacements: &[f64],
        update: Update,
    ) -> Result<CohesiveResponse<MODES>, LocalFailure> {
        self.condensed.respond(&law.cohesive, committed, displacements, 1.0, update)
    }

    /// What the crack adds to the nodal forces of the intact cell.
    pub fn force_changes<'a>(&'a self, crack: &'a CohesiveResponse<MODES>) -> impl Iterator<Item = f64> + 'a {
        self.condensed.rows.iter().map(|row| -row.relief.dot(&crack.jump))
    }

    /// Overwrites `matrix` with the derivative of [`Self::force_changes`], row by row.
    pub fn stiffness_change(&self, crack: &CohesiveResponse<MODES>, matrix: &mut [f64]) {
        self.condensed.stiffness_change(&crack.compliance, matrix);
    }

    /// The derivative of the cell's fracture work by each displacement.
    pub fn work_gradient<'a>(&'a self, crack: &'a CohesiveResponse<MODES>) -> impl Iterator<Item = f64> + 'a {
        self.condensed.rows.iter().map(|row| self.area * row.rate.dot(&crack.fracture_work_gradient))
    }

    /// What the crack adds to the mean stress of the intact cell.
    pub fn stress_change(&self, crack: &CohesiveResponse<MODES>) -> Voigt {
        -(self.condensed.mean_stress * crack.jump)
    }

    /// The displacements without the jump, which are those that strain the bulk.
    pub fn elastic_motion(&self, crack: &CohesiveResponse<MODES>, displacements: &[f64]) -> Nodal {
        let (mut motion, dimension) = (Nodal::default(), self.condensed.dimension);
        for (place, (Operator { motion: mode, .. }, value)) in
            self.condensed.rows.iter().zip(displacements).enumerate()
        {
            motion[place / dimension][place % dimension] = value - mode.dot(&crack.jump);
        }
        motion
    }

    /// The mean jump and traction, in global axes.
    pub fn jump_and_traction(&self, crack: &CohesiveResponse<MODES>) -> (Vector, Vector) {
        let [normal, first, second] = self.axes;
        // In a plane the third component is a turn.
        let second = second * f64::from(self.condensed.dimension == 3);
        let global =
            |v: &JumpVector<MODES>, shear: f64| v[0] * normal + shear * (v[1] * first + v[2] * second);
        (global(&crack.jump, 1.0 / self.shear_ratio), global(&crack.traction, self.shear_ratio))
    }
}

/// The shear ratio of a symmetric cut whose skew has the cosine `alignment`.
fn toughened(law: &CrackLaw, alignment: f64, sliding_stiffness: f64) -> f64 {
    let skew = (1.0 - alignment * alignment).max(0.0).sqrt() / alignment.max(AREA_FLOOR);
    let most = (STEEPEST_SLIDING * sliding_stiffness / law.softening().slope(0.0).abs()).sqrt();
    law.shear_ratio.hypot(SKEW_TOUGHENING * skew).min(most).max(law.shear_ratio)
}

pub(crate) fn axes(normal: &Vector, dimension: usize) -> [Vector; 3] {
    let helper = if dimension == 2 { Vector::z() } else { Vector::ith(normal.iamin(), 1.0) };
    let first = helper.cross(normal).normalize();
    [*normal, first, normal.cross(&first)]
}

/// A unit tension along `n`.
fn uniaxial(n: &Vector) -> Voigt {
    Voigt::new(n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.y * n.z, n.x * n.z)
}

/// The motions of unit turns of one group against the other that no shift can stand in for, and whether that is
/// only the twist of two nodes against two.
fn turns(cell: &LinearCell, positive: &[bool], gradient: &Vector) -> (Vec<Nodal>, bool) {
    let group = |side: bool| -> Vec<Vector> {
        cell.distinct_nodes()
            .filter(|&node| positive[node] == side)
            .map(|node| cell.corners()[node])
            .collect()
    };
    // The smaller group turns, as a lone node then needs nothing.
    let (above, below) = (group(true), group(false));
    let is_twist = cell.dimension() == 3 && above.len() == 2 && below.len() == 2;
    let (side, points) = if above.len() <= below.len() { (true, above) } else { (false, below) };
    let centre = points.iter().sum::<Vector>() / points.len() as f64;
    let axes = match points.len() {
        1 => Vec::new(),
        _ if cell.dimension() == 2 => vec![Vector::z()],
        _ if is_twist => vec![gradient.normalize()],
        _ => {
            let inertia = |arm: Vector| Matrix3::identity() * arm.norm_squared() - arm * arm.transpose();
            let eigen =
                points.iter().map(|point| inertia(point - centre)).sum::<Matrix3<f64>>().symmetric_eigen();
            let moves = |&axis: &usize| eigen.eigenvalues[axis] > ON_AXIS * eigen.eigenvalues.max();
            (0..3).filter(moves).map(|axis| eigen.eigenvectors.column(axis).into_owned()).collect()
        }
    };
    let turn = |axis: &Vector| {
        cell.nodal(|node| axis.cross(&(cell.corners()[node] - centre)) * f64::from(positive[node] == side))
    };
    (axes.iter().map(turn).collect(), is_twist)
}
