//! Elastic bars under large displacements.

use std::ops::Range;

use snapback_continuation::Failure;
use snapback_elements::{BarResponse, Strain};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;

use super::{Answer, Family, Report};
use crate::body::Body;

/// The cells of one block.
pub(crate) struct Truss {
    pub cells: Range<usize>,
    pub strain: Strain,
    pub rigidity: f64,
}

impl Truss {
    fn index(&self, element: usize) -> u32 {
        (self.cells.start + element) as u32
    }

    fn bar(&self, body: &Body, element: usize, motion: &[f64]) -> Option<BarResponse> {
        let [first, second] = body.corners(self.cells.start + element);
        self.strain.respond(
            self.rigidity,
            &(second - first),
            &(body.at_node(motion, 1) - body.at_node(motion, 0)),
        )
    }
}

fn write_stiffness(bar: &BarResponse, dimension: usize, matrix: &mut [f64]) {
    for (row, entries) in matrix.chunks_exact_mut(2 * dimension).enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            let sign = if (row < dimension) == (column < dimension) { 1.0 } else { -1.0 };
            *entry = sign * bar.stiffness[(row % dimension, column % dimension)];
        }
    }
}

impl Family for Truss {
    type State = ();

    const NAME: &'static str = "bars under large displacements";

    fn element_count(&self) -> usize {
        self.cells.len()
    }

    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32] {
        body.mesh.nodes(self.index(element))
    }

    fn cell(&self, element: usize) -> Option<u32> {
        Some(self.index(element))
    }

    fn show(&self, body: &Body, element: usize) -> String {
        body.show_cell(self.index(element))
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        let bar = self.bar(body, element, &[0.0; 6]).expect("its length has been checked");
        write_stiffness(&bar, body.dimension, matrix);
    }

    fn can_fail(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn respond(
        &self,
        body: &Body,
        element: usize,
        _: &(),
        motion: &[f64],
        _: Update,
        answer: &mut Answer<()>,
    ) -> Result<(), Failure> {
        let collapsed = || Failure::Retry(format!("{} has shrunk to a point", self.show(body, element)));
        let bar = self.bar(body, element, motion).ok_or_else(collapsed)?;
        body.add_at_node(&mut answer.forces, 0, &-bar.force);
        body.add_at_node(&mut answer.forces, 1, &bar.force);
        write_stiffness(&bar, body.dimension, &mut answer.tangent);
        answer.stored = bar.energy;
        Ok(())
    }

    fn report(&self, body: &Body, element: usize, _: &(), motion: &[f64], _: &[f64]) -> Report {
        let Some(BarResponse { force, direction: n, .. }) = self.bar(body, element, motion) else {
            return Report::default();
        };
        let axial: Vector = force / body.part(self.index(element)).solid.thickness();
        let stress = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|(i, j)| axial[i] * n[j]);
        Report { stress, ..Report::default() }
    }
}
