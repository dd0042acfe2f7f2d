//! The cracks as geometry, for viewing.

use snapback_materials::tensor::Vector;

use super::{Cracks, CutCell};
use crate::body::Body;
use crate::results::CrackFacet;

impl Cracks {
    /// The committed pieces of crack that have opened, under the committed displacements.
    pub fn facets(&self, body: &Body, displacements: &[f64]) -> Vec<CrackFacet> {
        let opened = self.cells.iter().filter(|cut| cut.has_opened());
        let untracked = self.untracked_numbers(body);
        let number = |cut: &CutCell| match untracked.get(self.place[cut.cell as usize] as usize) {
            _ if cut.law.is_tracked() => cut.crack + 1,
            Some(&number) if number > 0 => self.cracks.len() + number,
            _ => 0,
        };
        opened.map(|cut| Self::facet(body, displacements, cut, number(cut))).collect()
    }

    fn facet(body: &Body, displacements: &[f64], cut: &CutCell, crack: usize) -> CrackFacet {
        let (jump, traction) = cut.element.jump_and_traction(&cut.committed.crack);
        let nodes = body.mesh.nodes(cut.cell);
        let at = |&(above, below, share): &(u32, u32, f64)| {
            let faces = [
                body.at_node(displacements, above) - 0.5 * jump,
                body.at_node(displacements, below) + 0.5 * jump,
            ];
            (body.point(above).lerp(&body.point(below), share), faces[0].lerp(&faces[1], share))
        };
        let crossings: Vec<(Vector, Vector)> =
            crossings(body, cut.cell, &cut.cut.levels[..nodes.len()]).iter().map(at).collect();
        let normal = cut.element.normal();
        let opening = jump.dot(normal);
        CrackFacet {
            crack,
            points: crossings.iter().map(|&(point, _)| point.into()).collect(),
            displacement: crossings.iter().map(|&(_, moved)| moved.into()).collect(),
            normal: (*normal).into(),
            opening: cut.committed.crack.jump[0],
            sliding: (jump - opening * normal).norm(),
            traction: traction.into(),
            damage: cut.damage(),
        }
    }
}

/// Where the level is zero on the edges of a cell, in order round the cut: the node above, the node below, and the
/// share of the way from one to the other.
pub(super) fn crossings(body: &Body, cell: u32, levels: &[f64]) -> Vec<(u32, u32, f64)> {
    let nodes = body.mesh.nodes(cell);
    let of_side = |side: &&[usize]| {
        let mut edges = Vec::new();
        for (&from, &to) in side.iter().zip(side.iter().cycle().skip(1)) {
            let (above, below) = if levels[from] > 0.0 { (from, to) } else { (to, from) };
            let edge = (nodes[above], nodes[below], levels[above] / (levels[above] - levels[below]));
            if levels[above] > 0.0 && levels[below] <= 0.0 && !edges.contains(&edge) {
                edges.push(edge);
            }
        }
        edges
    };
    let sides: Vec<_> = body.mesh.shape(cell).facets().iter().map(of_side).collect();
    if body.dimension == 2 {
        return sides.into_iter().flatten().take(2).collect();
    }
    // Two edges of one face follow each other.
    let mut ring: Vec<_> = sides.iter().flatten().take(1).copied().collect();
    while let Some(&next) = ring.last().and_then(|last| {
        sides.iter().filter(|edges| edges.contains(last)).flatten().find(|edge| !ring.contains(edge))
    }) {
        ring.push(next);
    }
    ring
}
