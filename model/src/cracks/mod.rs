//! The cracks of a body: the cells that they cut, the state of those cells, and how cracks start and grow.

mod company;
mod cut_cell;
mod facets;
mod front;
mod given;
mod junction;
mod level;
mod neighbourhood;
mod notch;
mod root;
mod start;
mod untracked;

use std::collections::HashMap;
use std::io;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_materials::tensor::Vector;
use snapback_materials::{LocalFailure, Update};
use snapback_solver_core::{Archive, persist_fields};

use crate::body::Body;
pub(crate) use company::{CLEARANCE, CRACK_SPACING, crack_spacing};
pub(crate) use cut_cell::CutCell;
use cut_cell::{Cut, MOST_UNKNOWNS, SavedCut};
pub(crate) use front::{ADMISSION, Front, ROUND_OFF, SHARPEST_TURN, steer};
pub(crate) use given::{Foot, GivenCrack};
pub(crate) use neighbourhood::{Neighbourhood, local_size};
pub(crate) use notch::{Corner, Plane, positive_share, settle};
pub(crate) use start::{RIVAL_MARGIN, Scene, Starts, TIE, farthest_from_grips, has_room, is_at_point_load};

const INTACT: u32 = u32::MAX;
/// Fewer cells than this are not worth waking another thread for.
const PARALLEL_CELLS: usize = 64;

/// What a crack knows of a node of its cells. It never changes once set.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct NodeLevel {
    /// The signed distance from the crack, roughly; never zero.
    pub level: f64,
    /// At the root of a notch that the crack leaves from: the share of the cut area that is real.
    pub notch_share: Option<f64>,
}

/// One crack, as a level set on the nodes of its cells.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Crack {
    first_cell: u32,
    /// Whether it started in a bridge that other cracks had left.
    #[serde(default)]
    is_link: bool,
    nodes: HashMap<u32, NodeLevel>,
}

/// How much there was at the last commit. Growth only appends, so a rollback only truncates.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Counts {
    cells: usize,
    cracks: usize,
}

pub(crate) struct Cracks {
    pub cells: Vec<CutCell>,
    /// For each cell of the body, its place in `cells`.
    place: Vec<u32>,
    cracks: Vec<Crack>,
    committed: Counts,
    /// The cells that were cut before the latest growth. Only their dissipation steers the step.
    steering: usize,
    /// The crack and node of each level that was set since the last commit.
    new_levels: Vec<(usize, u32)>,
}

impl Cracks {
    /// The unloaded body, with the cracks that it has from the start.
    pub fn new(body: &Body, given: &[GivenCrack]) -> Self {
        let mut cracks = Self {
            cells: Vec::new(),
            place: vec![INTACT; body.cell_count()],
            cracks: Vec::new(),
            committed: Counts::default(),
            steering: 0,
            new_levels: Vec::new(),
        };
        given.iter().for_each(|crack| cracks.add_given(body, crack));
        cracks.commit();
        cracks
    }

    #[inline]
    pub fn get(&self, cell: u32) -> Option<&CutCell> {
        self.cells.get(self.place[cell as usize] as usize)
    }

    #[inline]
    pub fn is_intact(&self, cell: u32) -> bool {
        self.place[cell as usize] == INTACT
    }

    /// Makes these displacements, which need only be right at the nodes of cut cells, the trial state of the
    /// cut cells from the `first` on.
    pub fn evaluate_from(
        &mut self,
        first: usize,
        body: &Body,
        displacements: &[f64],
        update: Update,
    ) -> Result<(), LocalFailure> {
        let cells = self.cells[first..].par_iter_mut().with_min_len(PARALLEL_CELLS);
        cells.try_for_each(|cut| cut.evaluate(body, displacements, update))
    }

    /// Visits what the cracks add to the internal forces of the intact body.
    pub fn force_changes(&self, body: &Body, mut visit: impl FnMut(usize, f64)) {
        self.cells.iter().for_each(|cut| cut.force_changes(body, &mut visit));
    }

    /// Visits each cut cell that is not as stiff as an intact one, with its unknowns and the difference.
    pub fn stiffness_changes(&self, body: &Body, mut visit: impl FnMut(u32, &[usize], &[f64])) {
        let (mut unknowns, mut matrix) = (Vec::new(), [0.0; MOST_UNKNOWNS * MOST_UNKNOWNS]);
        for cut in &self.cells {
            unknowns.clear();
            if let Some(junction) = &cut.trial.junction {
                unknowns.extend(cut.unknowns(body));
                visit(cut.cell, &unknowns, &junction.stiffness_change);
            } else if cut.trial.crack.compliance.iter().any(|&entry| entry != 0.0) {
                unknowns.extend(cut.unknowns(body));
                let matrix = &mut matrix[..unknowns.len().pow(2)];
                cut.element.stiffness_change(&cut.trial.crack, matrix);
                visit(cut.cell, &unknowns, matrix);
            }
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.cells.iter().all(|cut| cut.law.is_symmetric())
    }

    /// The fracture energy that the steering cells have spent since the last commit.
    pub fn step_dissipation(&self) -> f64 {
        self.steering_cells().iter().map(CutCell::step_dissipation).sum()
    }

    pub fn steering_cells(&self) -> &[CutCell] {
        &self.cells[..self.steering]
    }

    /// Lets the first `count` cells steer the step.
    pub fn steer_by(&mut self, count: usize) {
        self.steering = count;
    }

    /// The elastic energy of the cut cells in the trial state, whose displacements these are.
    pub fn stored_energy(&self, body: &Body, displacements: &[f64]) -> f64 {
        self.cells.iter().map(|cut| cut.stored_energy(body, displacements)).sum()
    }

    /// The first cell to have opened in each tracked crack that has, in the order in which the cracks started.
    pub fn opened(&self) -> Vec<&CutCell> {
        let mut firsts = vec![None; self.cracks.len()];
        for cut in self.cells.iter().filter(|cut| cut.has_opened() && cut.law.is_tracked()) {
            firsts[cut.crack].get_or_insert(cut);
        }
        firsts.into_iter().flatten().collect()
    }

    pub fn commit(&mut self) {
        self.cells.iter_mut().for_each(CutCell::commit);
        self.committed = Counts { cells: self.cells.len(), cracks: self.cracks.len() };
        self.new_levels.clear();
        self.steer_by(self.cells.len());
    }

    pub fn rollback(&mut self) {
        self.cells.drain(self.committed.cells..).for_each(|cut| self.place[cut.cell as usize] = INTACT);
        self.cells.iter_mut().for_each(CutCell::rollback);
        for (crack, node) in self.new_levels.drain(..) {
            self.cracks[crack].nodes.remove(&node);
        }
        self.cracks.truncate(self.committed.cracks);
        self.steer_by(self.cells.len());
    }

    fn level(&self, crack: usize, node: u32) -> Option<f64> {
        self.cracks[crack].nodes.get(&node).map(|known| known.level)
    }

    /// Whether a bar lies in a cell of this crack, or in one that touches it.
    fn is_reinforced(&self, body: &Body, crack: usize) -> bool {
        !body.bar_hosts.is_empty()
            && self.cracks[crack].nodes.keys().any(|node| body.bar_hosts.contains(node))
    }

    fn set_level(&mut self, crack: usize, node: u32, level: NodeLevel) {
        self.cracks[crack].nodes.insert(node, level);
        self.new_levels.push((crack, node));
    }

    /// Cuts a cell that can crack, and whose nodes have levels of both signs.
    fn cut(&mut self, body: &Body, crack: usize, cell: u32, normal: &Vector) {
        let known: Vec<NodeLevel> =
            body.mesh.nodes(cell).iter().map(|node| self.cracks[crack].nodes[node]).collect();
        let levels = known.iter().map(|node| node.level).collect();
        let shares: Vec<f64> = known.iter().filter_map(|node| node.notch_share).collect();
        let area_share =
            if shares.is_empty() { 1.0 } else { shares.iter().sum::<f64>() / shares.len() as f64 };
        self.insert(CutCell::new(body, crack, cell, Cut { area_share, ..Cut::new(levels, normal) }));
    }

    fn insert(&mut self, cut: CutCell) {
        self.place[cut.cell as usize] = self.cells.len() as u32;
        self.cells.push(cut);
    }

    pub fn persist(&mut self, body: &Body, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: cracks, committed, steering, new_levels; except cells, place);
        let cells: Vec<SavedCut> = archive.copy("cells", self.cells.iter().map(SavedCut::new).collect())?;
        if archive.is_restoring() {
            self.cells.clear();
            self.place.fill(INTACT);
            cells.into_iter().for_each(|saved| self.insert(saved.restore(body)));
        }
        Ok(())
    }
}
