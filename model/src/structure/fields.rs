//! The committed state as fields on the user's own mesh.

use rayon::prelude::*;

use super::State;
use crate::cracks::CutCell;
use crate::results::Fields;
use crate::stresses::intact_stress;

impl State<'_> {
    pub fn fields(&self) -> Fields {
        let (model, body, displacements) = (self.model, &self.model.body, &self.committed.displacements);
        let stress = |cell: u32| {
            self.cracks
                .get(cell)
                .map_or_else(|| intact_stress(body, displacements, cell), |cut| cut.committed.stress)
        };
        let cells =
            || model.result_cells().par_iter().map(|&cell| body.cell_from_user(cell).expect("it has a part"));
        let of_cracks = |value: fn(&CutCell) -> f64| {
            if model.can_crack() {
                cells().map(|cell| self.cracks.get(cell).map_or(0.0, value)).collect()
            } else {
                Vec::new()
            }
        };
        let moved = |node| {
            body.node_from_user(node).map_or([0.0; 3], |node| body.at_node(displacements, node).into())
        };
        Fields {
            displacement: (0..model.mesh().points().len() as u32).into_par_iter().map(moved).collect(),
            stress: cells().map(|cell| stress(cell).into()).collect(),
            crack_opening: of_cracks(|cut| cut.committed.crack.jump[0]),
            dissipation: of_cracks(CutCell::dissipation),
            facets: self.cracks.facets(body, displacements),
        }
    }
}
