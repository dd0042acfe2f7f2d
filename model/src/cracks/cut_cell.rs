//! One cell with its piece of a crack, committed and on trial.

use serde::{Deserialize, Serialize};
use snapback_elements::{CrackLaw, EmbeddedCrack, PointResponse, Simplex};
use snapback_materials::tensor::{Vector, Voigt};
use snapback_materials::{CohesiveState, Update};

use crate::body::Body;

/// A cell that a crack has entered. It stays shut, and so elastic, until its law opens it.
pub(crate) struct CutCell {
    pub cell: u32,
    /// The index of its crack, if that is tracked.
    pub crack: usize,
    pub simplex: Simplex,
    /// The signed distance of each node from the crack, roughly.
    pub(super) levels: [f64; 4],
    /// What else `element` was made from.
    normal: [f64; 3],
    area_share: f64,
    pub element: EmbeddedCrack,
    pub law: CrackLaw,
    pub trial: PointResponse,
    pub committed: PointResponse,
}

/// A cut cell in a checkpoint.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedCut {
    cell: u32,
    crack: usize,
    levels: [f64; 4],
    normal: [f64; 3],
    area_share: f64,
    trial: PointResponse,
    committed: PointResponse,
}

impl SavedCut {
    pub fn new(cut: &CutCell) -> Self {
        let &CutCell {
            cell,
            crack,
            levels,
            normal,
            area_share,
            trial,
            committed,
            simplex: _,
            element: _,
            law: _,
        } = cut;
        Self { cell, crack, levels, normal, area_share, trial, committed }
    }

    pub fn restore(self, body: &Body) -> CutCell {
        let Self { cell, crack, levels, normal, area_share, trial, committed } = self;
        CutCell { trial, committed, ..CutCell::new(body, crack, cell, levels, &normal.into(), area_share) }
    }
}

impl CutCell {
    /// A whole crack between the nodes whose levels differ in sign, in a cell that can crack.
    pub(super) fn new(
        body: &Body,
        crack: usize,
        cell: u32,
        levels: [f64; 4],
        normal: &Vector,
        area_share: f64,
    ) -> Self {
        let part = body.part(cell);
        let law = body.crack_law(cell).expect("only cells that can crack are candidates");
        let (simplex, moduli) = (body.simplex(cell), part.solid.moduli());
        let positive = levels.map(|level| level > 0.0);
        let element = EmbeddedCrack::new(&simplex, moduli, &law, &positive, normal, area_share);
        let whole = element
            .respond(moduli, &law, &CohesiveState::default(), &Voigt::zeros(), Update::Frozen)
            .expect("a whole crack without load is in balance");
        Self {
            cell,
            crack,
            simplex,
            levels,
            normal: (*normal).into(),
            area_share,
            element,
            law,
            trial: whole,
            committed: whole,
        }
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

    pub fn dissipation_of(&self, response: &PointResponse) -> f64 {
        self.element.area() * (response.crack.fracture_work + response.crack.state.friction_work)
    }
}
