//! Linear solid cells that join the body in a later stage.

use std::ops::Range;

use snapback_continuation::Failure;
use snapback_materials::Update;
use snapback_materials::tensor::Vector;

use super::{Answer, Family, Report};
use crate::body::{Body, with_geometry};

/// The cells of one block.
pub(crate) struct LateSolids {
    pub cells: Range<usize>,
}

impl LateSolids {
    fn index(&self, element: usize) -> u32 {
        (self.cells.start + element) as u32
    }
}

impl Family for LateSolids {
    type State = ();

    const NAME: &'static str = "parts that join later";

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
        body.solid_stiffness(self.index(element), matrix);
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
        let dot = |values: &[f64]| values.iter().zip(motion).map(|(value, moved)| value * moved).sum::<f64>();
        self.intact_stiffness(body, element, &mut answer.tangent);
        let rows = answer.tangent.chunks_exact(motion.len());
        answer.forces.iter_mut().zip(rows).for_each(|(force, row)| *force = dot(row));
        answer.stored = 0.5 * dot(&answer.forces);
        Ok(())
    }

    fn report(&self, body: &Body, element: usize, _: &(), motion: &[f64], _: &[f64]) -> Report {
        let cell = self.index(element);
        let sample = with_geometry!(body.mesh.shape(cell), |G, N| {
            let moved: [Vector; N] = std::array::from_fn(|node| body.at_node(motion, node as u32));
            body.part(cell).solid.sample::<G, N>(&body.corners(cell as usize), &moved)
        });
        Report { stress: sample.stress.into(), ..Report::default() }
    }
}
