//! The committed state as fields on the user's own mesh.

use rayon::prelude::*;
use snapback_materials::tensor::Voigt;

use super::State;
use crate::cracks::CutCell;
use crate::results::Fields;
use crate::stresses::intact_stresses;

impl State<'_> {
    pub fn fields(&self) -> Fields {
        let (model, body, displacements) = (self.model, &self.model.body, &self.committed.displacements);
        let mut stresses = vec![Voigt::zeros(); body.cell_count()];
        intact_stresses(body, displacements, |_| false, &mut stresses);
        self.cracks.cells.iter().for_each(|cut| stresses[cut.cell as usize] = cut.committed.stress);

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
            displacement: (0..model.mesh().points().len() as u32).map(moved).collect(),
            stress: cells().map(|cell| stresses[cell as usize].into()).collect(),
            crack_opening: of_cracks(|cut| cut.committed.crack.jump[0]),
            dissipation: of_cracks(CutCell::dissipation),
            facets: self.cracks.facets(body, displacements),
        }
    }
}
