//! The stress and strain energy of the cells. Only the few stresses that the cracks read are kept.

use std::ops::Index;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_elements::{Geometry, Solid, SolidSample};
use snapback_materials::tensor::{Vector, Voigt, principal_bound};

use crate::body::{Block, Body, with_geometry};
use crate::cracks::Cracks;

/// Sums are taken chunk by chunk, so they do not depend on the number of threads.
const CHUNK: usize = 4096;
/// Below this share of the strength, a cheap bound on a cell's principal stress stands in for it.
const SCREEN: f64 = 0.5;
const UNKNOWN: u32 = u32::MAX;

/// The stress that a cell would have without a crack.
pub(crate) fn intact_stress(body: &Body, displacements: &[f64], cell: u32) -> Voigt {
    let (block, nodes) = (body.block(cell), body.mesh.nodes(cell));
    let (solid, points) = (&body.parts[block.part].solid, body.mesh.points());
    with_geometry!(block.shape, |G, N| sample::<G, N>(solid, points, displacements, nodes).stress)
}

/// The stress of any cell in the trial state.
pub(crate) fn trial_stress(body: &Body, cracks: &Cracks, displacements: &[f64], cell: u32) -> Voigt {
    // A cell that has just been cut has not been evaluated yet, but it is shut and so changes nothing.
    let intact = intact_stress(body, displacements, cell);
    cracks.get(cell).map_or(intact, |cut| cut.stress(&cut.trial, &intact))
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

/// What one pass over all intact cells finds.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub energy: f64,
    /// The cells that may be near their strength, each with a bound on its principal stress.
    pub suspects: Vec<(u32, f64)>,
    /// The largest such bound among the other cells, over their strength.
    pub screened: f64,
}

impl Survey {
    pub fn new(body: &Body, cracks: &Cracks, displacements: &[f64]) -> Self {
        let mut chunks = Vec::new();
        for block in body.blocks.iter().filter(|block| !body.parts[block.part].is_taken_over) {
            let firsts = block.cells.clone().into_par_iter().step_by(CHUNK);
            chunks.par_extend(firsts.map(|first| {
                with_geometry!(block.shape, |G, N| Self::of_chunk::<G, N>(
                    body,
                    cracks,
                    displacements,
                    block,
                    first
                ))
            }));
        }
        chunks.into_iter().fold(Self::default(), |mut all, chunk| {
            all.energy += chunk.energy;
            all.suspects.extend(chunk.suspects);
            all.screened = all.screened.max(chunk.screened);
            all
        })
    }

    #[inline(never)]
    fn of_chunk<G: Geometry<N>, const N: usize>(
        body: &Body,
        cracks: &Cracks,
        displacements: &[f64],
        block: &Block,
        first: usize,
    ) -> Self {
        let (part, cells) = (&body.parts[block.part], first..block.cells.end.min(first + CHUNK));
        let strength = part.crack.map_or(f64::INFINITY, |law| law.softening().strength());
        let (solid, points) = (part.solid, body.mesh.points());
        let (mut energy, mut suspects, mut screened) = (0.0, Vec::new(), 0.0);
        let cells = cells.clone().zip(body.mesh.connectivity(cells).chunks_exact(N));
        for (cell, nodes) in cells.filter(|&(cell, _)| cracks.is_intact(cell as u32)) {
            let sample = sample::<G, N>(&solid, points, displacements, nodes);
            let bound = principal_bound(&sample.stress);
            energy += sample.energy;
            let plain = bound / body.strength_factor(cell as u32);
            if plain >= SCREEN * strength {
                suspects.push((cell as u32, bound));
            } else if plain > screened {
                screened = plain;
            }
        }
        Self { energy, suspects, screened: screened / strength }
    }
}

/// The stresses of the trial state that have been asked for.
pub(crate) struct Stresses {
    /// For each cell of the body, its place in `cells` and `values`.
    places: Vec<u32>,
    cells: Vec<u32>,
    values: Vec<Voigt>,
}

impl Stresses {
    pub fn new(body: &Body) -> Self {
        Self { places: vec![UNKNOWN; body.cell_count()], cells: Vec::new(), values: Vec::new() }
    }

    /// Notes that there is a new trial state.
    pub fn clear(&mut self) {
        self.cells.drain(..).for_each(|cell| self.places[cell as usize] = UNKNOWN);
        self.values.clear();
    }

    /// Returns those of `cells` that are new, each once. They can be read after [`Self::work_out`].
    pub fn request(&mut self, cells: impl Iterator<Item = u32>) -> &[u32] {
        for cell in cells {
            if self.places[cell as usize] == UNKNOWN {
                self.places[cell as usize] = self.cells.len() as u32;
                self.cells.push(cell);
            }
        }
        &self.cells[self.values.len()..]
    }

    /// `displacements` need only be right at the nodes of the newly requested cells.
    pub fn work_out(&mut self, body: &Body, cracks: &Cracks, displacements: &[f64]) {
        let cells = self.cells[self.values.len()..].par_iter().with_min_len(CHUNK / 2);
        self.values.par_extend(cells.map(|&cell| trial_stress(body, cracks, displacements, cell)));
    }
}

impl Index<u32> for Stresses {
    type Output = Voigt;

    fn index(&self, cell: u32) -> &Voigt {
        &self.values[self.places[cell as usize] as usize]
    }
}
