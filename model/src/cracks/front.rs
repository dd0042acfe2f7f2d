//! Growth: which intact cells ahead of a crack it enters, and in which direction.
//!
//! The crack turns to relieve the shear on its present plane. Where the stress along it rivals that across
//! it, as at the tip in bending, any slight turn causes more shear, and a fine mesh would curl the crack up.
//! So there it keeps its direction, unless the shear is large.

use std::collections::HashMap;

use rayon::prelude::*;
use snapback_materials::tensor::{Vector, Voigt, normal_stress, traction};

use super::Cracks;
use super::neighbourhood::Neighbourhood;
use crate::body::Body;
use crate::stresses::Stresses;

/// The share of the strength at which a crack enters a cell, so that its law is in place before it opens. Stress
/// varies so much from cell to cell that at 0.95 one cell often shields an overloaded one behind it, which puts a
/// tooth in the load curve. Paths differ little between the two.
const ADMISSION: f64 = 0.6;
/// What path-following lands on as 1 may be this far below it.
pub(super) const ROUND_OFF: f64 = 1e-7;
/// The least tension that shear is measured against, as a share of the strength.
const LEAST_TENSION: f64 = 0.5;
/// The crack turns fully where tension and shear across it exceed the stress along it by this share.
const CLEAR_CONTRAST: f64 = 0.3;
/// tan 30°, the sharpest turn from one cell to the next.
const SHARPEST_TURN: f64 = 0.577;

/// An intact cell across a cut side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cell: u32,
    crack: usize,
}

/// The cells ahead of all cracks.
pub(crate) struct Front {
    candidates: Vec<Candidate>,
    /// Kept for as long as a cell is a candidate, which is usually many steps.
    neighbourhoods: HashMap<u32, Neighbourhood>,
    seen: Vec<bool>,
}

impl Front {
    pub fn new(body: &Body) -> Self {
        Self { candidates: Vec::new(), neighbourhoods: HashMap::new(), seen: vec![false; body.cell_count()] }
    }

    /// Finds the front of the cracks as they are now.
    pub fn update(&mut self, body: &Body, cracks: &Cracks) {
        self.candidates.clear();
        for cut in cracks.cells.iter().filter(|cut| cut.law.is_tracked()) {
            for side in body.sides(cut.cell) {
                let Some(cell) = body.across(side).filter(|&cell| cracks.is_intact(cell)) else {
                    continue;
                };
                let mut signs = body.side_nodes(side).map(|node| cracks.level(cut.crack, node) > Some(0.0));
                let first = signs.next();
                if signs.any(|sign| Some(sign) != first) && body.is_tracked(cell) {
                    self.candidates.push(Candidate { cell, crack: cut.crack });
                }
            }
        }
        self.candidates.sort_unstable();
        self.candidates.dedup();
        // A cell that was cut since the last commit may be a candidate again after a rollback.
        self.neighbourhoods.retain(|&cell, _| cracks.place[cell as usize] as usize >= cracks.committed.cells);
        for &Candidate { cell, .. } in &self.candidates {
            self.neighbourhoods.entry(cell).or_insert_with(|| Neighbourhood::new(body, cell, &mut self.seen));
        }
    }

    /// The cells whose stress [`Self::onset`] and [`Self::advance`] read, with repeats.
    pub fn watched_cells(&self) -> impl Iterator<Item = u32> + '_ {
        self.candidates.iter().flat_map(|candidate| &self.neighbourhoods[&candidate.cell].cells).copied()
    }

    /// The largest ratio of a stress to the level at which a crack would advance.
    pub fn onset(&self, body: &Body, cracks: &Cracks, stresses: &Stresses) -> f64 {
        let demands = self.candidates.par_iter().with_min_len(16);
        demands.map(|&candidate| self.demand(body, cracks, stresses, candidate).0).reduce(|| 0.0, f64::max)
    }

    /// Lets the cracks enter the candidates that call for it, and tells whether there were any.
    pub fn advance(&self, body: &Body, cracks: &mut Cracks, stresses: &Stresses) -> bool {
        let admit = |&candidate: &Candidate| {
            let (demand, heading) = self.demand(body, cracks, stresses, candidate);
            let admitted = demand >= 1.0 - ROUND_OFF || is_due(body, cracks, candidate);
            admitted.then(|| (candidate, self.steer(body, stresses, candidate.cell, &heading)))
        };
        let admitted: Vec<(Candidate, Vector)> =
            self.candidates.par_iter().with_min_len(16).filter_map(admit).collect();
        for (Candidate { cell, crack }, normal) in &admitted {
            // Two cracks may have reached the same cell.
            if cracks.is_intact(*cell) {
                cracks.extend_levels(body, *crack, *cell, normal);
                cracks.cut(body, *crack, *cell, normal);
            }
        }
        !admitted.is_empty()
    }

    /// The stress on the crack's present plane over the level that admits it, and that plane's normal.
    fn demand(
        &self,
        body: &Body,
        cracks: &Cracks,
        stresses: &Stresses,
        candidate: Candidate,
    ) -> (f64, Vector) {
        let Candidate { cell, crack } = candidate;
        let touching = body.mesh.nodes(cell).iter().flat_map(|&node| body.adjacency.around(node));
        let touching = touching.filter_map(|&other| cracks.get(other)).filter(|cut| cut.crack == crack);
        let heading =
            touching.map(|cut| cut.element.area() * cut.element.normal()).sum::<Vector>().normalize();

        let Some(law) = body.crack_law(cell) else { return (0.0, heading) };
        let own = law.equivalent_traction(&traction(&stresses[cell], &heading), &heading);
        let smoothed = normal_stress(&self.neighbourhoods[&cell].mean(|cell| stresses[cell]), &heading);
        (own.max(smoothed) / (ADMISSION * law.softening().strength()), heading)
    }

    fn steer(&self, body: &Body, stresses: &Stresses, cell: u32, heading: &Vector) -> Vector {
        let Some(law) = body.crack_law(cell) else { return *heading };
        let stress = self.neighbourhoods[&cell].mean(|cell| stresses[cell]);
        let traction = traction(&stress, heading);
        let tension = traction.dot(heading);
        let scale = tension.max(LEAST_TENSION * law.softening().strength());
        let turn = (traction - tension * heading) / scale;
        let Some(sideways) = turn.try_normalize(0.0) else { return *heading };
        let contrast = (tension - normal_stress(&stress, &sideways)) / scale;
        // Compression along the crack would swing it beyond the principal plane, further each time.
        let turn = turn * ((contrast + turn.norm()) / CLEAR_CONTRAST).clamp(0.0, 1.0) / contrast.max(1.0);
        (heading + turn.cap_magnitude(SHARPEST_TURN)).normalize()
    }

    /// The smoothed stress at any cell that can crack.
    pub(super) fn smoothed(&mut self, body: &Body, stress: impl Fn(u32) -> Voigt, cell: u32) -> Voigt {
        Neighbourhood::new(body, cell, &mut self.seen).mean(stress)
    }
}

/// Whether the crack's place in the cell is settled already, or the cell lies on the notch that the crack
/// leaves from, all of which must go to that one crack.
fn is_due(body: &Body, cracks: &Cracks, Candidate { cell, crack }: Candidate) -> bool {
    let mut levels = body.mesh.nodes(cell).iter().map(|node| cracks.cracks[crack].nodes.get(node));
    levels.clone().all(|level| level.is_some())
        || levels.any(|level| level.is_some_and(|level| level.notch_share.is_some()))
}
