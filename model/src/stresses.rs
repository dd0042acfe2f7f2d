//! The stress and strain energy of the cells.

use rayon::prelude::*;
use snapback_elements::{Geometry, Solid, SolidSample};
use snapback_materials::tensor::{Vector, Voigt};

use crate::body::{Body, with_geometry};
use crate::cracks::Cracks;

/// Sums are taken chunk by chunk, so they do not depend on the number of threads.
const CHUNK: usize = 4096;

/// The stress of an intact cell.
fn intact_stress(body: &Body, displacements: &[f64], cell: u32) -> Voigt {
    let (block, nodes) = (body.block(cell), body.mesh.nodes(cell));
    let (solid, points) = (&body.parts[block.part].solid, body.mesh.points());
    with_geometry!(block.shape, |G, N| sample::<G, N>(solid, points, displacements, nodes).stress)
}

/// Fills in the stress of every cell as if it were intact, and returns the strain energy of those that are.
pub(crate) fn intact_stresses(
    body: &Body,
    displacements: &[f64],
    is_intact: impl Fn(usize) -> bool + Sync,
    stresses: &mut [Voigt],
) -> f64 {
    let mut energies = Vec::new();
    for block in &body.blocks {
        let chunks = stresses[block.cells.clone()].par_chunks_mut(CHUNK).enumerate();
        with_geometry!(block.shape, |G, N| energies.par_extend(chunks.map(|(chunk, stresses)| {
            let (solid, points) = (body.parts[block.part].solid, body.mesh.points());
            let first = block.cells.start + chunk * CHUNK;
            let nodes = body.mesh.connectivity(first..first + stresses.len()).chunks_exact(N);
            let mut energy = 0.0;
            for ((cell, stress), nodes) in (first..).zip(stresses).zip(nodes) {
                let sample = sample::<G, N>(&solid, points, displacements, nodes);
                *stress = sample.stress;
                energy += if is_intact(cell) { sample.energy } else { 0.0 };
            }
            energy
        })));
    }
    energies.iter().sum()
}

#[inline(always)]
fn sample<G: Geometry<N>, const N: usize>(
    solid: &Solid,
    points: &[[f64; 3]],
    displacements: &[f64],
    nodes: &[u32],
) -> SolidSample {
    let (mut corners, mut moved) = ([Vector::zeros(); N], [Vector::zeros(); N]);
    for corner in 0..N {
        let node = nodes[corner] as usize;
        let values = &displacements[node * G::DIMENSION..][..G::DIMENSION];
        corners[corner] = points[node].into();
        moved[corner] = Vector::new(values[0], values[1], values.get(2).copied().unwrap_or(0.0));
    }
    solid.sample::<G, N>(&corners, &moved)
}

/// The stresses of the trial state, worked out only where and when they are asked for.
pub(crate) struct Stresses {
    pub values: Vec<Voigt>,
    /// The strain energy of the intact cells, once every cell is up to date.
    pub intact_energy: Option<f64>,
    /// The trial state in which each cell was last brought up to date.
    stamps: Vec<u32>,
    trial: u32,
}

impl Stresses {
    pub fn new(body: &Body) -> Self {
        Self {
            values: vec![Voigt::zeros(); body.cell_count()],
            intact_energy: None,
            stamps: vec![0; body.cell_count()],
            trial: 1,
        }
    }

    /// Notes that there is a new trial state.
    pub fn invalidate(&mut self) {
        self.trial = self.trial.wrapping_add(1);
        self.intact_energy = None;
    }

    /// Those of `cells` that are out of date, each once. The caller must [`Self::refresh`] them.
    pub fn take_stale(&mut self, cells: impl Iterator<Item = u32>) -> Vec<u32> {
        if self.intact_energy.is_some() {
            return Vec::new();
        }
        cells
            .filter(|&cell| std::mem::replace(&mut self.stamps[cell as usize], self.trial) != self.trial)
            .collect()
    }

    pub fn refresh(&mut self, body: &Body, cracks: &Cracks, displacements: &[f64], cells: &[u32]) {
        for &cell in cells {
            self.values[cell as usize] = cracks
                .get(cell)
                .map_or_else(|| intact_stress(body, displacements, cell), |cut| cut.trial.stress);
        }
    }

    /// Brings every cell up to date, and returns the strain energy of the intact ones.
    pub fn refresh_all(&mut self, body: &Body, cracks: &Cracks, displacements: &[f64]) -> f64 {
        *self.intact_energy.get_or_insert_with(|| {
            let is_intact = |cell: usize| cracks.is_intact(cell);
            let energy = intact_stresses(body, displacements, is_intact, &mut self.values);
            cracks.cells.iter().for_each(|cut| self.values[cut.cell as usize] = cut.trial.stress);
            energy
        })
    }
}
