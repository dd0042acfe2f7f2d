//! Cracks without tracking: each cell cracks by itself, across its largest principal stress.
//!
//! Nikolić, Do, Ibrahimbegovic and Nikolić, "Crack propagation in dynamics by embedded strong discontinuity
//! approach: Enhanced solid versus discrete lattice model", 2018, section 3. The paper does not say which nodes
//! the crack parts. Here they are those that make the cut least skewed, since a skewed cut locks.

use snapback_materials::tensor::{Vector, largest_principal};

use super::front::ROUND_OFF;
use super::{Cracks, Cut, CutCell, INTACT, Scene};
use crate::body::Body;
use crate::crack_path::{BROKEN, number_cracks};
use crate::stresses::intact_stress;

/// The crack of an untracked cell.
const NO_CRACK: usize = usize::MAX;
/// Of the overloaded cells, those within this share of the worst crack together. They may relieve the rest.
const TOGETHER: f64 = 0.9;

impl Cracks {
    /// The largest stress of an intact untracked cell, over its strength.
    pub fn untracked_demand(&self, scene: Scene) -> f64 {
        self.loaded_cells(scene, 0.0).map(|(.., ratio)| ratio).fold(0.0, f64::max)
    }

    /// Cuts untracked cells whose stress has reached their strength, and tells whether there were any.
    pub fn cut_untracked(&mut self, scene: Scene) -> bool {
        let overloaded: Vec<(u32, Vector, f64)> = self.loaded_cells(scene, 1.0 - ROUND_OFF).collect();
        let worst = overloaded.iter().map(|&(.., ratio)| ratio).fold(0.0, f64::max);
        for (cell, normal, _) in overloaded.iter().filter(|(.., ratio)| *ratio >= TOGETHER * worst) {
            let levels = least_skewed(scene.body, *cell, normal);
            self.insert(CutCell::new(scene.body, NO_CRACK, *cell, Cut::new(levels, normal)));
        }
        !overloaded.is_empty()
    }

    /// Before a commit: frees the new untracked cells that stayed shut, so that they may yet crack in another
    /// direction. Tells whether there were any.
    pub fn free_shut_cells(&mut self) -> bool {
        let count = self.cells.len();
        for cut in self.cells.split_off(self.committed.cells) {
            self.place[cut.cell as usize] = INTACT;
            if cut.law.is_tracked() || cut.trial.crack.state.largest_opening > 0.0 {
                self.insert(cut);
            }
        }
        self.cells.len() < count
    }

    /// For each cut cell, the number of its untracked crack or 0. Broken cells that share a node are one crack.
    pub fn untracked_numbers(&self, body: &Body) -> Vec<usize> {
        let is_broken =
            |place: usize| !self.cells[place].law.is_tracked() && self.cells[place].damage() >= BROKEN;
        let around = |place: usize| {
            let cells =
                body.mesh.nodes(self.cells[place].cell).iter().flat_map(|&node| body.adjacency.around(node));
            cells.filter(|&&cell| !self.is_intact(cell)).map(|&cell| self.place[cell as usize] as usize)
        };
        number_cracks(self.cells.len(), 0..self.cells.len(), is_broken, around)
    }

    /// The intact untracked cells whose principal stress is at least the share `least` of their strength, each
    /// with its direction and its share.
    fn loaded_cells<'a>(
        &'a self,
        scene: Scene<'a, '_>,
        least: f64,
    ) -> impl Iterator<Item = (u32, Vector, f64)> + 'a {
        let Scene { body, displacements, survey, .. } = scene;
        survey.suspects.iter().filter_map(move |&(cell, bound)| {
            let law = body.crack_law(cell).filter(|law| !law.is_tracked() && self.is_intact(cell))?;
            let strength = Some(law.softening().strength()).filter(|&strength| bound >= least * strength)?;
            let (stress, normal) =
                largest_principal(&intact_stress(body, displacements, cell), body.dimension);
            (stress >= least * strength).then_some((cell, normal, stress / strength))
        })
    }
}

/// The signed distances of the nodes from a plane with this normal, in the gap between the two groups of nodes
/// whose parting stretches the cell most nearly along the normal.
fn least_skewed(body: &Body, cell: u32, normal: &Vector) -> Vec<f64> {
    let form = body.linear_cell(cell);
    let heights: Vec<f64> =
        form.corners().iter().map(|corner| normal.dot(&(corner - form.corners()[0]))).collect();
    let alignment = |plane: &f64| {
        let above = form.gradients().iter().zip(&heights).filter(|(_, height)| *height > plane);
        above.map(|(gradient, _)| gradient).sum::<Vector>().normalize().dot(normal)
    };
    let mut sorted = heights.clone();
    sorted.sort_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| (pair[0], 0.5 * (pair[0] + pair[1]), pair[1]));
    let planes =
        gaps.filter(|(below, plane, above)| below < plane && plane < above).map(|(_, plane, _)| plane);
    let plane =
        planes.max_by(|a, b| alignment(a).total_cmp(&alignment(b))).expect("a sound cell has a height");
    heights.iter().map(|height| height - plane).collect()
}
