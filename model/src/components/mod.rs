//! Elements other than the linear solid and its default cracks.
//!
//! Like a crack, a component is a change to the intact body. Its elastic stiffness is assembled with the rest, and it
//! reports only how its forces and tangent differ from that. So components mix freely with each other and with
//! cracks, and a few nonlinear elements in a large body are solved on their own zone.
//!
//! Most components are a [`Family`]: a fixed list of elements, each a pure function of its own nodes.

mod band;
mod bars;
mod family;
mod frame;
mod group;
mod interfaces;
mod late_solids;
mod law_solids;
mod linear_jump;
mod measures;
mod plastic_bars;
mod point_cracks;
mod roster;
mod truss;

use std::io;

use snapback_continuation::{Extrapolation, Failure, Measure};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;
use snapback_solver_core::Archive;

use crate::body::Body;
use crate::crack_path::Piece;
use crate::heat::Warmth;
use crate::results::{CrackFacet, Fields, Hinge};
use crate::setup::loads::Grips;
pub(crate) use band::{BandLaw, Bands};
pub(crate) use bars::{Bars, Gauge, PieceOfBar};
pub(crate) use family::{Answer, Family, Report, Staged};
pub(crate) use frame::{Frame, FramePart};
pub(crate) use interfaces::{Interfaces, Seam};
pub(crate) use late_solids::LateSolids;
pub(crate) use law_solids::LawSolids;
pub(crate) use linear_jump::{JumpRules, LinearJumps, Paths};
pub(crate) use plastic_bars::{Member, PlasticBars};
pub(crate) use point_cracks::{POINT_CRACK_SHAPES, PointCrackCells};
pub(crate) use truss::Truss;

/// What never changes of a component: the elements that it adds to the intact body.
pub(crate) trait Blueprint: Send + Sync {
    fn element_count(&self) -> usize;

    /// Distinct nodes, which may be spare ones. The element has all their unknowns, node by node.
    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32];

    /// Overwrites the row-major `matrix`. With it the intact body must be symmetric and positive definite.
    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]);

    /// Whether it can dissipate energy.
    fn can_fail(&self) -> bool;

    /// Whether it is linear under [`Component::extrapolate`].
    fn can_extrapolate(&self) -> bool {
        !self.can_fail()
    }

    /// Whether its tangent always is.
    fn is_symmetric(&self) -> bool;

    /// Whether a collapse of the body is a normal end of the run, whatever end its stage has.
    fn ends_at_collapse(&self) -> bool {
        false
    }

    /// Whether it can fail tooth by tooth, in a sequentially linear stage.
    fn has_teeth(&self) -> bool {
        false
    }

    /// Whether [`Component::visit_points`] has anything to visit.
    fn has_points(&self) -> bool {
        false
    }

    /// Whether it factorises a matrix of the whole body, or changes its pattern, so that no iterative solver will do.
    fn needs_factor(&self) -> bool {
        false
    }

    /// The stage in which it joins the body, from 0.
    fn first_stage(&self) -> usize {
        0
    }

    /// What it is, for a sentence such as "interfaces cannot be followed in time".
    fn name(&self) -> &'static str;

    /// Its state in the unloaded body.
    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm>;
}

/// A trial state in equilibrium, with all displacements up to date.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub grips: &'a Grips,
    pub displacements: &'a [f64],
    /// The external force on every unknown.
    pub forces: &'a [f64],
}

/// The largest ratios of a load to a limit, as in [`snapback_continuation::Observation`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Demand {
    pub onset: f64,
    pub nucleation: f64,
}

/// Takes the index of an element, if it is one of the blueprint's, with its unknowns and a row-major matrix on them.
pub(crate) type VisitMatrix<'a> = dyn FnMut(Option<usize>, &[usize], &[f64]) + 'a;

/// Takes a measure of a point, some unknowns, and its derivatives by them.
pub(crate) type VisitPoint<'a> = dyn FnMut(f64, &[usize], &[f64]) + 'a;

/// The committed and the trial state of a component.
pub(crate) trait Component: Send + Sync {
    /// A stage, counted from 0, starts from these displacements.
    fn begin(&mut self, _stage: usize, _displacements: &[f64]) {}

    /// In a sequentially linear stage, `share` is how much of the strength a tooth takes. The onset that is observed is
    /// then that of the teeth.
    fn use_teeth(&mut self, _share: Option<f64>) {}

    /// See [`snapback_continuation::Problem::break_teeth`].
    fn break_teeth(&mut self) {}

    /// Visits, with repeats, the nodes that [`Self::evaluate`] reads and that the changes act on.
    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32));

    /// The groups of nodes that its changes couple, beyond those of the blueprint's elements and of the cells.
    fn grown_couplings(&self) -> Vec<Vec<u32>> {
        Vec::new()
    }

    /// The time from the committed state to the trial states that follow. It is 0 in a stage with no `duration`.
    fn pass_time(&mut self, _elapsed: f64) {}

    /// The change of the load factor over that time, for a component that has loads of its own.
    fn change_load(&mut self, _change: f64) {}

    /// Visits the derivative of [`Self::force_changes`] by the load factor, at fixed displacements.
    fn load_rates(&self, _visit: &mut dyn FnMut(usize, f64)) {}

    /// The same of [`Self::step_dissipation`].
    fn dissipation_load_rate(&self) -> f64 {
        0.0
    }

    /// The `bend` and the `overrun` of the trial state's [`snapback_continuation::Observation`].
    fn judge_step(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// Its temperatures, if it has any.
    fn warmth(&self) -> Option<Warmth<'_>> {
        None
    }

    /// If it has: a measure of the trial state's forces, as an energy.
    fn strain_energy(&self) -> f64 {
        0.0
    }

    /// The trial states that follow are steps in time, in which no onset is located. Only frames take them.
    fn move_in_time(&mut self) {}

    /// In time: the energies that [`Self::commit`] would return.
    fn energies(&self) -> (f64, f64) {
        (0.0, 0.0)
    }

    /// Makes these displacements, which need only be right at the active nodes, the trial state.
    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure>;

    /// See [`snapback_continuation::Extrapolating::extrapolate`].
    fn extrapolate(&mut self, _extrapolation: Option<Extrapolation>) {}

    /// See [`snapback_continuation::Extrapolating::lag`].
    fn lag(&self) -> f64 {
        0.0
    }

    /// Whether the trial state's tangent is symmetric, though that of the blueprint not always is.
    fn is_symmetric_now(&self) -> bool {
        false
    }

    /// Visits what it adds to the internal forces of the intact body.
    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64));

    /// Visits what it adds to the stiffness of the intact body.
    fn stiffness_changes(&self, visit: &mut VisitMatrix);

    /// Whether the changes are those of the blueprint's elements, and of about all of them. They are then assembled in
    /// parallel, from [`Self::stiffness_change`].
    fn changes_every_element(&self) -> bool {
        false
    }

    /// If so: overwrites the row-major `matrix` with the change of one element.
    fn stiffness_change(&self, _element: usize, _matrix: &mut [f64]) {}

    /// The energy dissipated since the last commit.
    fn step_dissipation(&self) -> f64;

    /// Visits the derivative of [`Self::step_dissipation`] by each unknown.
    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64));

    /// Lets what has grown count towards [`Self::step_dissipation`], if it did not.
    fn steer_by_all(&mut self) {}

    /// Visits the points of a damage law, given the committed displacements and a change of them.
    fn visit_points(&self, _measure: Measure, _displacements: [&[f64]; 2], _visit: &mut VisitPoint) {}

    /// Whether [`Self::grow`] could do anything. It costs a pass over the whole body.
    fn may_grow(&self) -> bool;

    /// Activates what the trial state calls for, and tells whether there was anything.
    fn grow(&mut self, view: View) -> Result<bool, Failure>;

    /// Starts one new crack if the observed trial state calls for it, and tells whether it did.
    fn nucleate(&mut self, _view: View) -> Result<bool, Failure> {
        Ok(false)
    }

    /// Visits the middle of each piece of a surface between cells that is softening in the trial state, or about to.
    fn visit_softening(&self, _visit: &mut dyn FnMut(Vector)) {}

    fn observe(&mut self, view: View) -> Result<Demand, Failure>;

    /// Accepts the observed trial state. Returns the energy that it stores, beyond that of the cells which it has
    /// not taken over, and all that it has dissipated.
    fn commit(&mut self) -> (f64, f64);

    /// Undoes what has grown or nucleated since the last commit.
    fn rollback(&mut self) {}

    /// The committed cracks, numbered from 1.
    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet>;

    /// Fills in the cell values that are its own.
    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields);

    fn crack_count(&self) -> usize;

    /// One line of the log for each crack or first damage so far. The list only grows at its end.
    fn news(&self) -> Vec<String>;

    /// The log of a frame, without the loads at each onset.
    fn hinges(&self) -> &[Hinge] {
        &[]
    }

    /// What has made its results doubtful so far. The list only grows at its end.
    fn warnings(&self) -> &[String] {
        &[]
    }

    /// The parts of cracks that have lost half of their strength.
    fn broken(&self) -> Vec<Piece>;

    /// The element that was the last to soften, in words.
    fn newest_damage(&self) -> Option<String>;

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()>;
}

/// The fields of the cells, by their numbers in the body.
pub(crate) struct CellFields<'a> {
    pub fields: &'a mut Fields,
    pub places: &'a [u32],
}

impl CellFields<'_> {
    pub fn set(&mut self, cell: u32, stress: [f64; 6], opening: f64, dissipation: f64) {
        let place = self.places[cell as usize] as usize;
        self.fields.stress[place] = stress;
        if !self.fields.dissipation.is_empty() {
            (self.fields.crack_opening[place], self.fields.dissipation[place]) = (opening, dissipation);
        }
    }
}
