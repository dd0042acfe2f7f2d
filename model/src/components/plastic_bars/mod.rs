//! Bars that yield, break and heat under large displacements.
//!
//! They are one component for the whole body, since they share a temperature, and since only one of several equal
//! bars in a row may localise.

mod report;
mod split;
mod state;

use nalgebra::Matrix3;
use snapback_elements::PlasticBar;
use snapback_materials::Thermoplastic;
use snapback_materials::tensor::Vector;

use super::{Blueprint, Component};
use crate::body::Body;

pub(crate) struct PlasticBars {
    pub laws: Vec<Thermoplastic>,
    pub bars: Vec<Member>,
    /// Whether any law yields or breaks.
    pub can_fail: bool,
}

pub(crate) struct Member {
    pub cell: u32,
    ends: [u32; 2],
    /// Its place in `laws`.
    law: usize,
    pub shape: PlasticBar,
    /// The intact force at its second end is this times the relative motion along `shape.span`, times that span.
    intact: f64,
}

impl Member {
    pub fn new(body: &Body, cell: u32, law: usize) -> Self {
        let (nodes, part) = (body.mesh.nodes(cell), body.part(cell));
        let shape =
            PlasticBar { span: body.point(nodes[1]) - body.point(nodes[0]), area: part.solid.thickness() };
        let intact = part.young * shape.area / shape.span.norm().powi(3);
        Self { cell, ends: [nodes[0], nodes[1]], law, shape, intact }
    }

    fn relative(&self, body: &Body, displacements: &[f64]) -> Vector {
        body.at_node(displacements, self.ends[1]) - body.at_node(displacements, self.ends[0])
    }

    fn intact_stiffness(&self) -> Matrix3<f64> {
        self.intact * self.shape.span * self.shape.span.transpose()
    }

    /// Visits a vector at its second end, and the opposite one at its first.
    fn visit_pair(&self, body: &Body, vector: &Vector, visit: &mut dyn FnMut(usize, f64)) {
        for (node, sign) in self.ends.into_iter().zip([-1.0, 1.0]) {
            body.unknowns(node).zip(vector).for_each(|(unknown, part)| visit(unknown, sign * part));
        }
    }

    /// The mean of a value at its two nodes.
    fn mean(&self, values: &[f64]) -> f64 {
        0.5 * (values[self.ends[0] as usize] + values[self.ends[1] as usize])
    }
}

/// Overwrites the row-major matrix of both ends, given the block of one.
fn spread(block: &Matrix3<f64>, dimension: usize, matrix: &mut [f64]) {
    for (place, entry) in matrix.iter_mut().enumerate() {
        let (row, column) = (place / (2 * dimension), place % (2 * dimension));
        let own = block[(row % dimension, column % dimension)];
        *entry = if row / dimension == column / dimension { own } else { -own };
    }
}

impl Blueprint for PlasticBars {
    fn element_count(&self) -> usize {
        self.bars.len()
    }

    fn nodes<'a>(&'a self, _: &'a Body, element: usize) -> &'a [u32] {
        &self.bars[element].ends
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        spread(&self.bars[element].intact_stiffness(), body.dimension, matrix);
    }

    fn can_fail(&self) -> bool {
        self.can_fail
    }

    fn can_extrapolate(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn ends_at_collapse(&self) -> bool {
        true
    }

    fn name(&self) -> &'static str {
        "bars that yield, break or heat under large displacements"
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(state::Bars::new(body, self))
    }
}
