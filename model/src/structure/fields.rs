//! The committed state as fields on the user's own mesh.

use rayon::prelude::*;
use snapback_materials::tensor::Voigt;

use super::State;
use crate::components::CellFields;
use crate::cracks::CutCell;
use crate::results::{CrackFacet, Fields};
use crate::stresses::intact_stress;

/// Stresses are worked out in the body's order, which is several times faster, this many at a time.
const BATCH: usize = 1 << 15;

impl State<'_> {
    pub fn fields(&self) -> Fields {
        let (model, body, displacements) = (self.model, &self.model.body, &self.committed.displacements);
        let plain_stress = |cell: u32| {
            if body.part(cell).is_taken_over {
                Voigt::zeros()
            } else {
                intact_stress(body, displacements, cell)
            }
        };
        let places = &model.result_places;
        let (mut stress, mut batch) = (vec![[0.0; 6]; places.len()], Vec::new());
        for (first, places) in (0..).step_by(BATCH).zip(places.chunks(BATCH)) {
            let cells = (first..first + places.len() as u32).into_par_iter().with_min_len(BATCH / 8);
            cells.map(plain_stress).collect_into_vec(&mut batch);
            places.iter().zip(&batch).for_each(|(&place, &value)| stress[place as usize] = value.into());
        }
        let place = |cut: &CutCell| places[cut.cell as usize] as usize;
        for cut in &self.cracks.cells {
            stress[place(cut)] = cut.stress(&cut.committed, &stress[place(cut)].into()).into();
        }

        let of_cracks = |value: fn(&CutCell) -> f64| {
            let mut values = vec![0.0; if model.can_crack() { places.len() } else { 0 }];
            self.cracks.cells.iter().for_each(|cut| values[place(cut)] = value(cut));
            values
        };
        let moved = |node| {
            body.node_from_user(node).map_or([0.0; 3], |node| body.at_node(displacements, node).into())
        };
        let mut fields = Fields {
            displacement: (0..model.mesh().points().len() as u32).into_par_iter().map(moved).collect(),
            stress,
            crack_opening: of_cracks(|cut| cut.committed.crack.jump[0]),
            dissipation: of_cracks(CutCell::dissipation),
            facets: self.cracks.facets(body, displacements),
            ..Fields::default()
        };
        for component in &self.components {
            component.fill_fields(displacements, &mut CellFields { fields: &mut fields, places });
            let earlier = fields.facets.iter().map(|facet| facet.crack).max().unwrap_or(0);
            let renumbered = |facet: CrackFacet| CrackFacet {
                crack: if facet.crack > 0 { earlier + facet.crack } else { 0 },
                ..facet
            };
            fields.facets.extend(component.facets(displacements).into_iter().map(renumbered));
        }
        fields
    }
}
