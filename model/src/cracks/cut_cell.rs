//! One cell with its piece of a crack, committed and on trial.

use serde::{Deserialize, Serialize};
use snapback_elements::{CrackLaw, EmbeddedCrack, Junction, JunctionResponse, MODES, MOST_NODES, Nodal};
use snapback_materials::tensor::{Vector, Voigt};
use snapback_materials::{CohesiveResponse, CohesiveState, LocalFailure, Update};

use crate::body::Body;

/// Those of a hexahedron.
pub(super) const MOST_UNKNOWNS: usize = 3 * MOST_NODES;

/// A higher strength softens more steeply, and may do so up to this share of the stiffness of its cell.
const MOST_BRITTLE: f64 = 0.3;

/// A cell that a crack has entered. It stays shut, and so elastic, until its law opens it.
pub(crate) struct CutCell {
    pub cell: u32,
    /// The index of its crack, if that is tracked.
    pub crack: usize,
    /// What `element` was made from.
    pub(super) cut: Cut,
    pub element: EmbeddedCrack,
    pub law: CrackLaw,
    /// The second crack that has reached it, if any.
    pub(super) junction: Option<Box<(Meeting, Junction)>>,
    pub trial: Response,
    pub committed: Response,
}

/// Where a crack lies in a cell.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cut {
    /// The signed distance of each node from the crack, roughly.
    pub levels: Vec<f64>,
    pub normal: [f64; 3],
    pub area_share: f64,
    /// Whether it was there before any load, so that it has cost nothing.
    #[serde(default)]
    pub is_given: bool,
    /// The share by which it is stronger than its material, at the same fracture energy.
    #[serde(default)]
    pub surplus: f64,
}

/// How a second crack enters a cut cell.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Meeting {
    pub crack: usize,
    pub normal: [f64; 3],
    /// The strength of the bulk over that of the material.
    pub factor: f64,
    pub is_given: bool,
    pub is_committed: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Response {
    pub crack: CohesiveResponse<MODES>,
    #[serde(default)]
    pub(super) junction: Option<Box<JunctionResponse>>,
}

/// A cut cell in a checkpoint.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedCut {
    cell: u32,
    crack: usize,
    #[serde(flatten)]
    cut: Cut,
    #[serde(default)]
    meeting: Option<Meeting>,
    trial: Response,
    committed: Response,
}

impl SavedCut {
    pub fn new(cut: &CutCell) -> Self {
        let meeting = cut.meeting().copied();
        let CutCell { cell, crack, cut, trial, committed, junction: _, element: _, law: _ } = cut;
        let (cut, trial, committed) = (cut.clone(), trial.clone(), committed.clone());
        Self { cell: *cell, crack: *crack, cut, meeting, trial, committed }
    }

    pub fn restore(self, body: &Body) -> CutCell {
        let Self { cell, crack, cut, meeting, trial, committed } = self;
        let mut restored = CutCell { trial, committed, ..CutCell::new(body, crack, cell, cut) };
        meeting.into_iter().for_each(|meeting| restored.meet(body, meeting));
        restored
    }
}

impl Cut {
    pub fn new(levels: Vec<f64>, normal: &Vector) -> Self {
        Self { levels, normal: (*normal).into(), area_share: 1.0, is_given: false, surplus: 0.0 }
    }
}

impl Response {
    /// The largest ratio of a stress to the strength that is left.
    pub fn utilisation(&self) -> f64 {
        self.junction.iter().fold(self.crack.utilisation, |most, junction| most.max(junction.utilisation))
    }

    fn bulk_share(&self) -> f64 {
        self.junction.as_ref().map_or(1.0, |junction| junction.share)
    }

    fn bulk_dissipation(&self) -> f64 {
        self.junction.as_ref().map_or(0.0, |junction| junction.dissipation)
    }
}

/// An opening after which a crack of this law carries nothing.
fn spent_opening(law: &CrackLaw) -> f64 {
    let softening = law.softening();
    let mut openings = (0..64).map(|doublings| softening.characteristic_opening() * 2.0_f64.powi(doublings));
    openings
        .find(|&opening| {
            softening.slope(opening) == 0.0 && softening.traction(opening) < 1e-6 * softening.strength()
        })
        .expect("every curve ends")
}

impl CutCell {
    /// An unloaded crack between the nodes whose levels differ in sign, in a cell that can crack.
    pub(super) fn new(body: &Body, crack: usize, cell: u32, cut: Cut) -> Self {
        let law = body.crack_law(cell).expect("only cells that can crack are candidates");
        let law = law.strengthened(1.0 + cut.surplus);
        let positive: Vec<bool> = cut.levels.iter().map(|&level| level > 0.0).collect();
        let element =
            EmbeddedCrack::new(&body.linear_cell(cell), &law, &positive, &cut.normal.into(), cut.area_share);
        let state = CohesiveState::after_opening(if cut.is_given { spent_opening(&law) } else { 0.0 });
        let unloaded = element
            .respond(&law, &state, &[0.0; MOST_UNKNOWNS], Update::Frozen)
            .expect("a crack without load is in balance");
        let trial = Response { crack: unloaded, junction: None };
        Self { cell, crack, cut, element, law, junction: None, committed: trial.clone(), trial }
    }

    /// Makes a new cut as strong as the load that it enters under, so that it does not let go at once.
    pub(super) fn withstand(&mut self, body: &Body, displacements: &[f64]) {
        let load =
            self.evaluate(body, displacements, Update::Frozen).map_or(0.0, |()| self.trial.utilisation());
        self.trial = self.committed.clone();
        let surplus = load.min((MOST_BRITTLE / self.element.brittleness(&self.law)).sqrt()) - 1.0;
        if surplus > 0.0 {
            *self = Self::new(body, self.crack, self.cell, Cut { surplus, ..self.cut.clone() });
        }
    }

    pub(super) fn meet(&mut self, body: &Body, meeting: Meeting) {
        let (cell, young) = (body.linear_cell(self.cell), body.part(self.cell).young);
        self.junction = Some(Box::new((meeting, Junction::new(&cell, young, &self.law, meeting.factor))));
    }

    pub(super) fn meeting(&self) -> Option<&Meeting> {
        self.junction.as_ref().map(|junction| &junction.0)
    }

    /// Each crack that passes through it, with its normal.
    pub(super) fn passages(&self) -> impl Iterator<Item = (usize, Vector)> {
        let second = self.meeting().filter(|meeting| meeting.crack != self.crack);
        let second = second.map(|meeting| (meeting.crack, meeting.normal.into()));
        std::iter::once((self.crack, *self.element.normal())).chain(second)
    }

    pub(super) fn commit(&mut self) {
        self.committed.clone_from(&self.trial);
        self.junction.iter_mut().for_each(|junction| junction.0.is_committed = true);
    }

    pub(super) fn rollback(&mut self) {
        if self.junction.take_if(|junction| !junction.0.is_committed).is_some() {
            self.trial.junction = None;
        }
    }

    fn gather<'a>(
        &self,
        body: &Body,
        displacements: &[f64],
        into: &'a mut [f64; MOST_UNKNOWNS],
    ) -> &'a [f64] {
        let nodes = body.mesh.nodes(self.cell);
        for (values, &node) in into.chunks_mut(body.dimension).zip(nodes) {
            values
                .iter_mut()
                .zip(&displacements[body.unknowns(node)])
                .for_each(|(value, moved)| *value = *moved);
        }
        &into[..nodes.len() * body.dimension]
    }

    /// Makes these displacements of the body its trial state.
    pub(super) fn evaluate(
        &mut self,
        body: &Body,
        displacements: &[f64],
        update: Update,
    ) -> Result<(), LocalFailure> {
        let (mut own, state) = ([0.0; MOST_UNKNOWNS], &self.committed.crack.state);
        let own = self.gather(body, displacements, &mut own);
        let Some(junction) = &self.junction else {
            self.trial.crack = self.element.respond(&self.law, state, own, update)?;
            return Ok(());
        };
        let first = || if junction.0.is_given { spent_opening(&self.law) } else { 0.0 };
        let opening = self.committed.junction.as_ref().map_or_else(first, |junction| junction.opening);
        let (crack, bulk) = junction.1.respond(&self.element, &self.law, (state, opening), own, update)?;
        self.trial = Response { crack, junction: Some(Box::new(bulk)) };
        Ok(())
    }

    /// Its unknowns, in the order of its matrices.
    pub(super) fn unknowns<'a>(&self, body: &'a Body) -> impl Iterator<Item = usize> + use<'a> {
        body.mesh.nodes(self.cell).iter().flat_map(|&node| body.unknowns(node))
    }

    fn scatter(
        &self,
        body: &Body,
        mut values: impl Iterator<Item = f64>,
        visit: &mut impl FnMut(usize, f64),
    ) {
        for &node in body.mesh.nodes(self.cell) {
            body.unknowns(node).zip(values.by_ref()).for_each(|(unknown, value)| visit(unknown, value));
        }
    }

    /// Visits what it adds to the internal forces of the intact body.
    pub(super) fn force_changes(&self, body: &Body, visit: &mut impl FnMut(usize, f64)) {
        match &self.trial.junction {
            Some(junction) => self.scatter(body, junction.force_changes.iter().copied(), visit),
            None => self.scatter(body, self.element.force_changes(&self.trial.crack), visit),
        }
    }

    /// Visits the derivative of its fracture work by each unknown.
    pub fn work_gradient(&self, body: &Body, visit: &mut impl FnMut(usize, f64)) {
        match &self.trial.junction {
            Some(junction) => self.scatter(body, junction.work_gradient.iter().copied(), visit),
            None => self.scatter(body, self.element.work_gradient(&self.trial.crack), visit),
        }
    }

    /// The fracture energy that it has spent since the last commit.
    pub(super) fn step_dissipation(&self) -> f64 {
        self.element.area() * (self.trial.crack.fracture_work - self.committed.crack.fracture_work)
            + (self.trial.bulk_dissipation() - self.committed.bulk_dissipation())
    }

    /// The trial displacements of its nodes without the jump.
    pub(super) fn elastic_motion(&self, body: &Body, displacements: &[f64]) -> Nodal {
        self.element
            .elastic_motion(&self.trial.crack, self.gather(body, displacements, &mut [0.0; MOST_UNKNOWNS]))
    }

    /// Its elastic energy in the trial state, whose displacements these are.
    pub(super) fn stored_energy(&self, body: &Body, displacements: &[f64]) -> f64 {
        let (crack, elastic) = (&self.trial.crack, self.elastic_motion(body, displacements));
        self.trial.bulk_share() * body.linear_cell(self.cell).energy(&elastic)
            + self.element.area() * crack.stored_energy
    }

    /// Its mean stress in a state in which it would have the stress `intact` without a crack.
    pub fn stress(&self, response: &Response, intact: &Voigt) -> Voigt {
        (intact + self.element.stress_change(&response.crack)) * response.bulk_share()
    }

    /// Whether it would snap back by itself, now that it softens.
    pub fn is_too_large(&self) -> bool {
        self.trial.crack.state.largest_opening > 0.0
            && !self.cut.is_given
            && self.element.brittleness(&self.law) >= 1.0
    }

    pub fn has_opened(&self) -> bool {
        self.committed.crack.state.largest_opening > 0.0
    }

    /// The share of its strength that it had lost at the last commit.
    pub fn damage(&self) -> f64 {
        let softening = self.law.softening();
        1.0 - softening.traction(self.committed.crack.state.largest_opening) / softening.strength()
    }

    /// The energy dissipated up to the last commit.
    pub fn dissipation(&self) -> f64 {
        self.dissipation_of(&self.committed)
    }

    pub fn dissipation_of(&self, response: &Response) -> f64 {
        let friction = self.element.area() * response.crack.state.friction_work;
        let fracture =
            if self.cut.is_given { 0.0 } else { self.element.area() * response.crack.fracture_work };
        let is_given = self.meeting().is_some_and(|meeting| meeting.is_given);
        friction + fracture + if is_given { 0.0 } else { response.bulk_dissipation() }
    }
}
