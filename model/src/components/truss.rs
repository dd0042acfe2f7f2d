//! Elastic bars under large displacements.
//!
//! A bar has no history, and its tangent takes less time to work out than to fetch from memory. So this is no
//! [`super::Family`]: an evaluation finds only the forces, and the tangent is made as it is assembled.

use std::io;
use std::ops::Range;

use nalgebra::Matrix3;
use rayon::prelude::*;
use snapback_continuation::Failure;
use snapback_elements::{BarResponse, Strain};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;
use snapback_solver_core::{Archive, persist_fields};

use super::{Blueprint, CellFields, Component, Demand, View, VisitMatrix};
use crate::body::Body;
use crate::crack_path::Piece;
use crate::results::CrackFacet;

/// Sums are taken chunk by chunk, so they do not depend on the number of threads.
const CHUNK: usize = 1024;

/// The cells of one block.
pub(crate) struct Truss {
    pub cells: Range<usize>,
    pub strain: Strain,
    pub rigidity: f64,
}

struct MovedTruss<'m> {
    body: &'m Body,
    truss: &'m Truss,
    ends: &'m [[u32; 2]],
    /// Of the trial state.
    displacements: Vec<f64>,
    /// The force at the second end of each bar, less that at small strain.
    force_changes: Vec<Vector>,
    stored: f64,
}

impl Truss {
    /// The axial stiffness at small strain, over the squared length.
    #[inline]
    fn intact_factor(&self, span: &Vector) -> f64 {
        let squared = span.norm_squared();
        self.rigidity / (squared * squared.sqrt())
    }

    #[inline]
    fn intact(&self, span: &Vector) -> Matrix3<f64> {
        self.intact_factor(span) * span * span.transpose()
    }
}

/// Fills the matrix of a bar from the block of its second end.
#[inline]
fn write_stiffness(block: &Matrix3<f64>, dimension: usize, matrix: &mut [f64]) {
    #[inline]
    fn write<const D: usize>(block: &Matrix3<f64>, matrix: &mut [f64]) {
        for row in 0..2 * D {
            for column in 0..2 * D {
                let sign = if (row < D) == (column < D) { 1.0 } else { -1.0 };
                matrix[2 * D * row + column] = sign * block[(row % D, column % D)];
            }
        }
    }
    if dimension == 2 { write::<2>(block, matrix) } else { write::<3>(block, matrix) }
}

impl Blueprint for Truss {
    fn element_count(&self) -> usize {
        self.cells.len()
    }

    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32] {
        body.mesh.nodes((self.cells.start + element) as u32)
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        let [first, second] = body.corners(self.cells.start + element);
        write_stiffness(&self.intact(&(second - first)), body.dimension, matrix);
    }

    fn can_fail(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn name(&self) -> &'static str {
        "bars under large displacements"
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(MovedTruss {
            body,
            truss: self,
            ends: body.mesh.connectivity(self.cells.clone()).as_chunks().0,
            displacements: vec![0.0; body.unknown_count()],
            force_changes: vec![Vector::zeros(); self.cells.len()],
            stored: 0.0,
        })
    }
}

impl MovedTruss<'_> {
    fn cell(&self, element: usize) -> u32 {
        (self.truss.cells.start + element) as u32
    }

    /// The span of a bar, the motion of its second end against its first, and its response.
    #[inline(always)]
    fn bar(&self, element: usize, displacements: &[f64]) -> Option<(Vector, Vector, BarResponse)> {
        let (body, [first, second]) = (self.body, self.ends[element]);
        let span = body.point(second) - body.point(first);
        let motion = body.at_node(displacements, second) - body.at_node(displacements, first);
        Some((span, motion, self.truss.strain.respond(self.truss.rigidity, &span, &motion)?))
    }
}

impl Component for MovedTruss<'_> {
    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        self.ends.as_flattened().iter().for_each(|&node| visit(node));
    }

    fn evaluate(&mut self, displacements: &[f64], _: Update) -> Result<(), Failure> {
        self.displacements.copy_from_slice(displacements);
        let mut changes = std::mem::take(&mut self.force_changes);
        let energy = |(chunk, changes): (usize, &mut [Vector])| {
            (chunk * CHUNK..).zip(changes).try_fold(0.0, |stored, (element, change)| {
                let (span, motion, bar) = self.bar(element, displacements).ok_or(element)?;
                *change = bar.force - self.truss.intact_factor(&span) * span.dot(&motion) * span;
                Ok(stored + bar.energy)
            })
        };
        let energies: Vec<Result<f64, usize>> =
            changes.par_chunks_mut(CHUNK).enumerate().map(energy).collect();
        self.force_changes = changes;
        self.stored = energies.into_iter().sum::<Result<f64, usize>>().map_err(|element| {
            Failure::Retry(format!("{} has shrunk to a point", self.body.show_cell(self.cell(element))))
        })?;
        Ok(())
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        // One visit for each unknown costs far less than one for each end of a bar.
        let (dimension, mut sums) = (self.body.dimension, vec![0.0; self.displacements.len()]);
        for (&[first, second], change) in self.ends.iter().zip(&self.force_changes) {
            for (axis, force) in change.as_slice()[..dimension].iter().enumerate() {
                sums[first as usize * dimension + axis] -= force;
                sums[second as usize * dimension + axis] += force;
            }
        }
        sums.into_iter()
            .enumerate()
            .filter(|&(_, sum)| sum != 0.0)
            .for_each(|(unknown, sum)| visit(unknown, sum));
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        let (mut unknowns, mut matrix) = (Vec::new(), vec![0.0; 4 * self.body.dimension.pow(2)]);
        for (element, ends) in self.ends.iter().enumerate() {
            unknowns.clear();
            unknowns.extend(ends.iter().flat_map(|&node| self.body.unknowns(node)));
            self.stiffness_change(element, &mut matrix);
            visit(Some(element), &unknowns, &matrix);
        }
    }

    fn changes_every_element(&self) -> bool {
        true
    }

    fn stiffness_change(&self, element: usize, matrix: &mut [f64]) {
        // One that has not moved changes by no round-off either, so the intact body's factor serves the first step.
        let bar = self.bar(element, &self.displacements).filter(|(_, motion, _)| *motion != Vector::zeros());
        let change =
            bar.map_or_else(Matrix3::zeros, |(span, _, bar)| bar.stiffness - self.truss.intact(&span));
        write_stiffness(&change, self.body.dimension, matrix);
    }

    fn step_dissipation(&self) -> f64 {
        0.0
    }

    fn dissipation_gradient(&self, _: &mut dyn FnMut(usize, f64)) {}

    fn may_grow(&self) -> bool {
        false
    }

    fn grow(&mut self, _: View) -> Result<bool, Failure> {
        Ok(false)
    }

    fn observe(&mut self, _: View) -> Result<Demand, Failure> {
        Ok(Demand::default())
    }

    fn commit(&mut self) -> (f64, f64) {
        (self.stored, 0.0)
    }

    fn facets(&self, _: &[f64]) -> Vec<CrackFacet> {
        Vec::new()
    }

    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields) {
        for element in 0..self.ends.len() {
            let stress =
                self.bar(element, displacements).map(|(.., BarResponse { force, direction, .. })| {
                    let axial = force / self.body.part(self.cell(element)).solid.thickness();
                    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|(i, j)| axial[i] * direction[j])
                });
            fields.set(self.cell(element), stress.unwrap_or_default(), 0.0, 0.0);
        }
    }

    fn crack_count(&self) -> usize {
        0
    }

    fn news(&self) -> Vec<String> {
        Vec::new()
    }

    fn broken(&self) -> Vec<Piece> {
        Vec::new()
    }

    fn newest_damage(&self) -> Option<String> {
        None
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: displacements; except body, truss, ends, force_changes, stored);
        if archive.is_restoring() {
            if self.displacements.len() != self.body.unknown_count() {
                return Err(io::Error::other("the bars have other unknowns"));
            }
            // Even a trial state that failed is restored as it was.
            self.evaluate(&self.displacements.clone(), Update::Frozen).ok();
        }
        Ok(())
    }
}
