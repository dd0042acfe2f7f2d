//! What the results show of the committed bars.

use snapback_materials::Thermoplastic;
use snapback_materials::tensor::Vector;

use super::state::Bars;
use crate::components::CellFields;
use crate::crack_path::{BROKEN, Piece};
use crate::results::CrackFacet;

impl Bars<'_> {
    pub(super) fn law(&self, index: usize) -> &Thermoplastic {
        &self.blueprint.laws[self.blueprint.bars[index].law]
    }

    pub(super) fn show(&self, index: usize) -> String {
        self.body.show_cell(self.blueprint.bars[index].cell)
    }

    /// Each is a crack of its own.
    pub(super) fn broken_bars(&self) -> impl Iterator<Item = usize> {
        self.localised
            .iter()
            .copied()
            .filter(|&index| self.law(index).damage(&self.committed[index]) >= BROKEN)
    }

    pub(super) fn piece(&self, index: usize) -> Piece {
        let bar = &self.blueprint.bars[index];
        Piece { index: index as u32, centre: self.body.centroid(bar.cell), size: bar.shape.span.norm() }
    }

    /// The direction of a bar, and its force over its first area.
    fn pull(&self, index: usize, displacements: &[f64]) -> (Vector, f64) {
        let (bar, state) = (&self.blueprint.bars[index], &self.committed[index]);
        let chord = bar.shape.span + bar.relative(self.body, displacements);
        (chord.normalize(), state.stress * bar.shape.span.norm() / (chord.norm() - state.jump))
    }

    pub(super) fn jumps(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        let mut cracks = 0;
        let facet = |&index: &usize| {
            let (bar, state) = (&self.blueprint.bars[index], &self.committed[index]);
            let ((normal, stress), damage) = (self.pull(index, displacements), self.law(index).damage(state));
            let [first, second] = bar.ends.map(|node| self.body.at_node(displacements, node));
            cracks += usize::from(damage >= BROKEN);
            CrackFacet {
                crack: if damage >= BROKEN { cracks } else { 0 },
                points: vec![self.body.centroid(bar.cell).into()],
                displacement: vec![(0.5 * (first + second)).into()],
                normal: normal.into(),
                opening: state.jump,
                sliding: 0.0,
                traction: (stress * normal).into(),
                damage,
            }
        };
        self.localised.iter().map(facet).collect()
    }

    pub(super) fn draw(&self, displacements: &[f64], fields: &mut CellFields) {
        for (index, (bar, state)) in self.blueprint.bars.iter().zip(&self.committed).enumerate() {
            let (along, axial) = self.pull(index, displacements);
            let stress =
                [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|(i, j)| axial * along[i] * along[j]);
            fields.set(bar.cell, stress, state.jump, bar.shape.area * self.law(index).dissipated(state));
        }
        let Some(field) = &self.field else { return };
        let at = |node: u32| {
            let own = self.body.node_from_user(node);
            own.map_or(field.heating.initial, |node| field.exposure.temperatures[node as usize])
        };
        fields.fields.temperature = (0..fields.fields.displacement.len() as u32).map(at).collect();
    }
}
