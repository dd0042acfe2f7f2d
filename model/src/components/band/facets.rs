//! The bands as geometry, for viewing.

use snapback_materials::tensor::Vector;

use super::active::Active;
use super::state::BandState;
use crate::results::CrackFacet;

impl BandState<'_> {
    /// The committed piece of band in a cell, if it has opened.
    pub(super) fn facet(&self, active: &Active, displacements: &[f64]) -> Option<CrackFacet> {
        let (body, (surface, cut)) = (self.body, active.cut.filter(|_| active.has_opened())?);
        let (nodes, jump, normal) = (body.mesh.nodes(active.cell), active.committed.jump, cut.normal);
        let sides = body.mesh.shape(active.cell).facets().iter();
        let edges =
            sides.flat_map(|corners| corners.iter().copied().zip(corners.iter().copied().cycle().skip(1)));
        let mut edges: Vec<(usize, usize)> =
            edges.filter(|&(a, b)| cut.levels[a] > 0.0 && cut.levels[b] <= 0.0).collect();
        edges.sort_unstable();
        edges.dedup();
        let crossing = |&(above, below): &(usize, usize)| {
            let (share, [above, below]) =
                (cut.levels[above] / (cut.levels[above] - cut.levels[below]), [nodes[above], nodes[below]]);
            let faces = [
                body.at_node(displacements, above) - 0.5 * jump,
                body.at_node(displacements, below) + 0.5 * jump,
            ];
            (body.point(above).lerp(&body.point(below), share), faces[0].lerp(&faces[1], share))
        };
        let mut crossings: Vec<(Vector, Vector)> = edges.iter().map(crossing).collect();
        let middle = crossings.iter().map(|(point, _)| point).sum::<Vector>() / crossings.len() as f64;
        let first = crossings.first()?.0 - middle;
        let angle =
            |point: &Vector| normal.dot(&first.cross(&(point - middle))).atan2(first.dot(&(point - middle)));
        crossings.sort_by(|a, b| angle(&a.0).total_cmp(&angle(&b.0)));
        Some(CrackFacet {
            crack: self.opened.iter().position(|&(known, _)| known == surface)? + 1,
            points: crossings.iter().map(|&(point, _)| point.into()).collect(),
            displacement: crossings.iter().map(|&(_, moved)| moved.into()).collect(),
            normal: normal.into(),
            opening: jump.dot(&normal),
            sliding: (jump - jump.dot(&normal) * normal).norm(),
            traction: active.committed.traction.into(),
            damage: active.damage(),
        })
    }
}
