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
        let (jump, traction) = cut.element.jump_and_traction(&cut.committed);
        let levels = body.mesh.nodes(cut.cell).iter().copied().zip(cut.levels);
        let (positive, negative): (Vec<_>, Vec<_>) = levels.partition(|&(_, level)| level > 0.0);

        let mut crossings: Vec<(Vector, Vector)> = Vec::new();
        for &(above, high) in &positive {
            for &(below, low) in &negative {
                let share = high / (high - low);
                let faces = [
                    body.at_node(displacements, above) - 0.5 * jump,
                    body.at_node(displacements, below) + 0.5 * jump,
                ];
                crossings.push((
                    body.point(above).lerp(&body.point(below), share),
                    faces[0].lerp(&faces[1], share),
                ));
            }
        }
        // Two nodes against two give four crossings, whose last two must swap to run round the polygon.
        if crossings.len() == 4 {
            crossings.swap(2, 3);
        }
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
