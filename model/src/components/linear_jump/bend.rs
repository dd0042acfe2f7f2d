//! The spring between a cut and the one before it.

use nalgebra::Vector6;
use snapback_elements::JumpBend;

use super::LinearJumps;
use super::paths::{Cut, Paths};
use crate::body::Body;

/// Over the modulus times the thickness. A stiffer spring resists the hinge in the last cells of a beam's ligament, and
/// with a softer one a strip of triangles fails further below its strength.
const STIFFNESS: f64 = 0.1;

pub(super) struct Bend {
    pub spring: JumpBend,
    pub nodes: [u32; 3],
    pub unknowns: [usize; 6],
    /// Those of the trial state.
    pub jumps: Vector6<f64>,
}

impl Bend {
    /// That of the cut at this place, if it or the one before it parts a single node from the rest of its cell.
    pub fn new(body: &Body, blueprint: &LinearJumps, paths: &Paths, place: usize) -> Option<Self> {
        let has_length = |cut: &&Cut| cut.vertices[0] != cut.vertices[1];
        let cut = paths.cuts.get(place).filter(has_length)?;
        let [middle, last] = cut.vertices;
        let before =
            paths.cuts[..place].iter().filter(has_length).rfind(|other| other.vertices.contains(&middle))?;
        let vertices = [before.vertices.into_iter().find(|&vertex| vertex != middle)?, middle, last];

        let parts_one_node = |cut: &Cut| {
            let positive = cut.positive.iter().filter(|&&is_positive| is_positive).count();
            positive == 1 || positive + 1 == body.mesh.nodes(cut.cell).len()
        };
        let (part, nodes) = (body.part(cut.cell), vertices.map(|vertex| blueprint.pool[vertex]));
        let points = vertices.map(|vertex| paths.vertices[vertex].point(body));
        (parts_one_node(cut) || parts_one_node(before)).then(|| Self {
            spring: JumpBend::new(points, STIFFNESS * part.young * part.solid.thickness()),
            nodes,
            unknowns: std::array::from_fn(|slot| body.unknowns(nodes[slot / 2]).start + slot % 2),
            jumps: Vector6::zeros(),
        })
    }

    pub fn evaluate(&mut self, displacements: &[f64]) {
        self.jumps = self.unknowns.map(|unknown| displacements[unknown]).into();
    }
}
