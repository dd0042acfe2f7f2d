//! What one pass over all cells finds in a trial state.

use rayon::prelude::*;
use snapback_elements::{Tet4, Tri3};
use snapback_materials::tensor::{Voigt, principal_bound};
use snapback_mesh::Shape;

use super::state::BandState;
use super::{band_law, bulk, motion};

/// Fewer cells than this are not worth another thread.
const PARALLEL_CELLS: usize = 1024;
/// Stress is smoothed by this many rounds of averaging at the nodes, which reach about one and a half cells.
const SMOOTHING_ROUNDS: usize = 2;
/// A principal stress below this share of the strength cannot start damage under any but a huge compression.
const SCREEN: f64 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The mean over the cell.
    pub stress: Voigt,
    /// Zero for a cell that is awake, which knows its own.
    pub energy: f64,
    /// The load of the bulk over its limit.
    pub load: f64,
}

impl BandState<'_> {
    /// Makes sure that there is a sample for each element.
    pub(super) fn survey(&mut self, displacements: &[f64]) {
        if self.samples.is_empty() {
            let cells = self.bands.cells.par_iter().with_min_len(PARALLEL_CELLS);
            self.samples = cells.map(|&cell| self.take_sample(cell, displacements)).collect();
        }
    }

    /// Makes sure of the smoothed stresses too.
    pub(super) fn smooth(&mut self) {
        if !self.smoothed.is_empty() {
            return;
        }
        let (body, cells) = (self.body, &self.bands.cells);
        self.smoothed = self.samples.iter().map(|sample| sample.stress).collect();
        for _ in 0..SMOOTHING_ROUNDS {
            let mut sums = vec![(Voigt::zeros(), 0.0); body.node_count()];
            for (&cell, stress) in cells.iter().zip(&self.smoothed) {
                let volume = body.volumes[cell as usize];
                for &node in body.mesh.nodes(cell) {
                    let (sum, total) = &mut sums[node as usize];
                    (*sum, *total) = (*sum + stress * volume, *total + volume);
                }
            }
            for (&cell, stress) in cells.iter().zip(&mut self.smoothed) {
                let nodes = || body.mesh.nodes(cell).iter().map(|&node| &sums[node as usize]);
                *stress =
                    nodes().map(|(sum, _)| sum).sum::<Voigt>() / nodes().map(|(_, total)| total).sum::<f64>();
            }
        }
    }

    fn take_sample(&self, cell: u32, displacements: &[f64]) -> Sample {
        if let Some(active) = self.active(cell) {
            return Sample { stress: active.trial.stress, energy: 0.0, load: active.utilisation };
        }
        let (body, law, index) = (self.body, band_law(self.body, cell).law, cell as usize);
        let (solid, nodes) = (&body.part(cell).solid, body.mesh.nodes(cell));
        let moved = |corner: usize| body.at_node(displacements, nodes[corner]);
        let simplex = match body.mesh.shape(cell) {
            Shape::Tri3 => Some(solid.sample::<Tri3, 3>(&body.corners(index), &std::array::from_fn(moved))),
            Shape::Tet4 => Some(solid.sample::<Tet4, 4>(&body.corners(index), &std::array::from_fn(moved))),
            _ => None,
        };
        let yielding = |stress: &Voigt| if law.yields_in_bulk() { law.load(stress) } else { 0.0 };
        let (stress, energy, load) = match simplex {
            Some(sample) => (sample.stress, sample.energy, yielding(&sample.stress)),
            None => bulk(body, cell).at_rest(solid.moduli(), &motion(body, cell, displacements), yielding),
        };
        let load = match principal_bound(&stress) / law.softening().strength() {
            _ if law.yields_in_bulk() => load,
            bound if bound < SCREEN => bound.max(0.0),
            _ => law.load(&stress),
        };
        Sample { stress, energy, load }
    }
}
