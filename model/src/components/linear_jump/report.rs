//! What the results show of a committed segment.

use snapback_materials::tensor::Vector;

use super::segment::Segment;
use super::state::Jumps;
use crate::components::CellFields;
use crate::crack_path::{BROKEN, Piece};
use crate::cracks::local_size;
use crate::results::CrackFacet;

impl Jumps<'_> {
    pub fn facet(&self, segment: &Segment, displacements: &[f64]) -> CrackFacet {
        let (body, [first, second]) = (self.body, &segment.committed);
        let midway = |vertex: usize| {
            let (jump, at) =
                (body.at_node(displacements, self.blueprint.pool[vertex]), self.paths.vertices[vertex]);
            let positive = body.at_node(displacements, at.positive) - 0.5 * jump;
            positive.lerp(&(body.at_node(displacements, at.negative) + 0.5 * jump), at.share).into()
        };
        CrackFacet {
            crack: segment.cut.crack + 1,
            points: self.ends(segment).map(Into::into).to_vec(),
            displacement: segment.cut.vertices.map(midway).to_vec(),
            normal: segment.cut.normal.into(),
            opening: opening(segment),
            sliding: 0.5 * (first.jump.y + second.jump.y).abs(),
            traction: segment.element.in_space(&(0.5 * (first.traction + second.traction))).into(),
            damage: segment.damage(),
        }
    }

    pub fn fill_cell(&self, segment: &Segment, displacements: &[f64], fields: &mut CellFields) {
        let dissipation = segment.element.dissipation(&segment.committed_states());
        fields.set(
            segment.cut.cell,
            segment.stress(self.body, displacements).into(),
            opening(segment),
            dissipation,
        );
    }

    pub fn broken_piece(&self, segment: &Segment) -> Option<Piece> {
        (segment.damage() >= BROKEN).then(|| Piece {
            index: segment.cut.vertices[1] as u32,
            centre: 0.5 * self.ends(segment).iter().sum::<Vector>(),
            size: local_size(self.body, segment.cut.cell),
        })
    }

    fn ends(&self, segment: &Segment) -> [Vector; 2] {
        segment.cut.vertices.map(|vertex| self.paths.vertices[vertex].point(self.body))
    }
}

fn opening(segment: &Segment) -> f64 {
    segment.committed.iter().map(|end| 0.5 * end.jump.x.max(0.0)).sum()
}
