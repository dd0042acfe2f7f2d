//! A straight crack with a linear jump across a triangle or quadrilateral.
//!
//! Dias-da-Costa, Alfaiate, Sluys and Júlio, "A discrete strong discontinuity approach", 2009, section 4. The jumps at
//! the two ends are unknowns. They move the nodes on the positive side as a rigid body, which takes no strain, so the
//! bulk keeps its own elastic stiffness `K` and carries `K (displacements - G jumps)`.
//!
//! The paper's (23) does not return the jumps at the ends as printed. Here the rigid motion is taken about the middle
//! of the crack, which is the same as the corrected (23) once both ends slide equally, and favours neither end.

use nalgebra::{Matrix2, Matrix4, SMatrix, SVector, Vector2, Vector4};
use snapback_materials::tensor::Vector;
use snapback_materials::{JumpLaw, JumpResponse, JumpState, Update};

/// The stiffness against unequal sliding of the two ends, over the largest entry of the cell's.
const SLIDING_PENALTY: f64 = 100.0;

/// The displacements of four nodes, of which a triangle leaves the last zero, and then the jumps at the two ends.
pub type JumpMotion = SVector<f64, 12>;

/// Where a crack crosses a cell.
#[derive(Debug, Clone, Copy)]
pub struct Crossing {
    /// They coincide where the crack only passes through a node.
    pub ends: [Vector; 2],
    /// The unit normal that the law refers to, towards the positive side.
    pub normal: Vector,
    /// For each node of the cell.
    pub positive: [bool; 4],
}

/// What a crack changes in its cell.
#[derive(Debug, Clone)]
pub struct LinearJump {
    /// `G`.
    transfer: SMatrix<f64, 8, 4>,
    /// `K G`.
    coupling: SMatrix<f64, 8, 4>,
    /// `Gᵀ K G`, and the penalty on unequal sliding.
    restraint: Matrix4<f64>,
    /// Its rows are the normal and the tangent.
    frame: Matrix2<f64>,
    area: f64,
}

impl LinearJump {
    /// `stiffness` is that of the intact cell, as [`crate::Solid::stiffness`] gives it.
    pub fn new(corners: &[Vector], thickness: f64, stiffness: &[f64], crossing: &Crossing) -> Self {
        let ([first, second], normal) = (crossing.ends.map(|end| end.xy()), crossing.normal.xy());
        let across = |vector: Vector2<f64>| Vector2::new(-vector.y, vector.x);
        let (middle, chord) = (0.5 * (first + second), second - first);
        let along = chord.try_normalize(0.0).unwrap_or_default();
        let turn = across(along) / chord.norm().max(f64::MIN_POSITIVE);

        let mut transfer = SMatrix::<f64, 8, 4>::zeros();
        for (node, corner) in corners.iter().enumerate().filter(|&(node, _)| crossing.positive[node]) {
            let swing = across(corner.xy() - middle) * turn.transpose();
            transfer.fixed_view_mut::<2, 2>(2 * node, 0).copy_from(&(0.5 * Matrix2::identity() - swing));
            transfer.fixed_view_mut::<2, 2>(2 * node, 2).copy_from(&(0.5 * Matrix2::identity() + swing));
        }
        let size = 2 * corners.len();
        let entry = |row: usize, column: usize| {
            if row.max(column) < size { stiffness[row * size + column] } else { 0.0 }
        };
        let bulk = SMatrix::<f64, 8, 8>::from_fn(entry);
        let (coupling, stretch) = (bulk * transfer, Vector4::new(-along.x, -along.y, along.x, along.y));
        Self {
            transfer,
            coupling,
            restraint: transfer.tr_mul(&coupling)
                + SLIDING_PENALTY * bulk.max() * stretch * stretch.transpose(),
            frame: Matrix2::from_rows(&[normal.transpose(), across(normal).transpose()]),
            area: thickness * chord.dot(&across(normal)).abs(),
        }
    }

    /// The area of the crack. By the trapezoidal rule each end has half; Gauss points would make tractions oscillate.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The law's answer at the two ends.
    pub fn respond(
        &self,
        law: &JumpLaw,
        committed: &[JumpState; 2],
        motion: &JumpMotion,
        update: Update,
    ) -> [JumpResponse; 2] {
        [0, 1].map(|end| {
            law.respond(&committed[end], &(self.frame * motion.fixed_rows::<2>(8 + 2 * end)), update)
        })
    }

    /// The internal forces, less those of the intact cell.
    pub fn force_change(&self, motion: &JumpMotion, ends: &[JumpResponse; 2]) -> JumpMotion {
        let (nodes, jumps) = (motion.fixed_rows::<8>(0), motion.fixed_rows::<4>(8));
        let mut forces = self.integrated(ends.map(|end| end.traction));
        forces.fixed_rows_mut::<8>(0).copy_from(&-(self.coupling * jumps));
        let mut on_jumps = forces.fixed_rows_mut::<4>(8);
        on_jumps += self.restraint * jumps - self.coupling.tr_mul(&nodes);
        forces
    }

    /// The derivative of [`Self::force_change`] by the motion.
    pub fn stiffness_change(&self, ends: &[JumpResponse; 2]) -> SMatrix<f64, 12, 12> {
        let mut matrix = SMatrix::<f64, 12, 12>::zeros();
        matrix.fixed_view_mut::<8, 4>(0, 8).copy_from(&-self.coupling);
        matrix.fixed_view_mut::<4, 8>(8, 0).copy_from(&-self.coupling.transpose());
        matrix.fixed_view_mut::<4, 4>(8, 8).copy_from(&self.restraint);
        for (first, end) in [8, 10].into_iter().zip(ends) {
            let mut block = matrix.fixed_view_mut::<2, 2>(first, first);
            block += 0.5 * self.area * self.frame.tr_mul(&end.tangent) * self.frame;
        }
        matrix
    }

    /// The stored energy, less that of the intact cell.
    pub fn energy_change(&self, motion: &JumpMotion, ends: &[JumpResponse; 2]) -> f64 {
        let (nodes, jumps) = (motion.fixed_rows::<8>(0), motion.fixed_rows::<4>(8));
        let bulk = jumps.dot(&(0.5 * self.restraint * jumps - self.coupling.tr_mul(&nodes)));
        bulk + 0.5 * self.area * (ends[0].stored() + ends[1].stored())
    }

    /// The energy that the crack has dissipated in these states.
    pub fn dissipation(&self, states: &[JumpState; 2]) -> f64 {
        0.5 * self.area * (states[0].dissipated + states[1].dissipated)
    }

    /// The derivative of [`Self::dissipation`] by the motion.
    pub fn dissipation_gradient(&self, ends: &[JumpResponse; 2]) -> JumpMotion {
        self.integrated(ends.map(|end| end.dissipation_gradient))
    }

    /// The displacements of the nodes that strain the bulk.
    pub fn regular_motion(&self, motion: &JumpMotion) -> [Vector; 4] {
        let regular = motion.fixed_rows::<8>(0) - self.transfer * motion.fixed_rows::<4>(8);
        std::array::from_fn(|node| Vector::new(regular[2 * node], regular[2 * node + 1], 0.0))
    }

    /// A jump or a traction of the law, along the axes of the mesh.
    pub fn in_space(&self, local: &Vector2<f64>) -> Vector {
        self.frame.tr_mul(local).push(0.0)
    }

    /// What a traction at each end does on the jumps.
    fn integrated(&self, tractions: [Vector2<f64>; 2]) -> JumpMotion {
        let mut forces = JumpMotion::zeros();
        for (first, traction) in [8, 10].into_iter().zip(&tractions) {
            forces.fixed_rows_mut::<2>(first).copy_from(&(0.5 * self.area * self.frame.tr_mul(traction)));
        }
        forces
    }
}

/// A spring against the difference between the rotations of two successive cuts. It is not in the paper.
///
/// A cut that parts one node from the rest moves only that node, which cannot tell the jumps at its two ends apart. So
/// in a row of such cuts every other end could open by itself, at half of the strength. This resists such a bump, as a
/// real face does, and lets one side move and turn freely.
#[derive(Debug, Clone, Copy)]
pub struct JumpBend {
    /// The height of the bump per jump at the three points, times the root of the stiffness.
    weights: SVector<f64, 6>,
}

impl JumpBend {
    /// Between three distinct points of a crack, in their order.
    pub fn new(points: [Vector; 3], stiffness: f64) -> Self {
        let chords = [points[1] - points[0], points[2] - points[1]];
        let lever = stiffness.sqrt() / (1.0 / chords[0].norm() + 1.0 / chords[1].norm());
        let [first, second] =
            chords.map(|chord| Vector2::new(-chord.y, chord.x) * (lever / chord.norm_squared()));
        Self {
            weights: [first.x, first.y, -first.x - second.x, -first.y - second.y, second.x, second.y].into(),
        }
    }

    /// The forces on the three jumps.
    pub fn forces(&self, jumps: &SVector<f64, 6>) -> SVector<f64, 6> {
        self.weights * self.weights.dot(jumps)
    }

    /// Their derivative.
    pub fn stiffness(&self) -> SMatrix<f64, 6, 6> {
        self.weights * self.weights.transpose()
    }

    /// The stored energy.
    pub fn energy(&self, jumps: &SVector<f64, 6>) -> f64 {
        0.5 * self.weights.dot(jumps).powi(2)
    }
}
