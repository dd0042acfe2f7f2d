//! A fixed list of elements of one kind, each a pure function of its committed state and its nodes' motion.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use snapback_continuation::{Failure, Measure};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;

use super::group::Group;
use super::{Blueprint, Component};
use crate::body::Body;
use crate::results::{CrackFacet, Fields};

/// `motion` is always the values of the element's own unknowns, node by node, since it joined the body.
pub(crate) trait Family: Send + Sync + 'static {
    /// The history of one element. The default is that of an element that has never been loaded.
    type State: Clone + Default + Serialize + DeserializeOwned + Send + Sync;

    /// See [`Blueprint::name`].
    const NAME: &'static str;
    /// Whether an element that begins to dissipate is news of a crack.
    const CRACKS: bool = true;

    fn element_count(&self) -> usize;

    /// See [`Blueprint::nodes`].
    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32];

    /// The cell of the body that the element stands in for. Its part must be `is_taken_over`.
    fn cell(&self, element: usize) -> Option<u32>;

    fn show(&self, body: &Body, element: usize) -> String;

    /// See [`Blueprint::intact_stiffness`].
    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]);

    fn can_fail(&self) -> bool;

    fn is_symmetric(&self) -> bool;

    /// For an element that has its intact stiffness until its load reaches a limit: its stored energy, and its load
    /// over that limit. It then sleeps, at no cost to the iterations, until it comes near. `None` keeps it awake.
    fn at_rest(&self, _body: &Body, _element: usize, _motion: &[f64]) -> Option<(f64, f64)> {
        None
    }

    /// The state of an element that wakes under this motion, which is that of a trial state.
    fn on_waking(&self, _body: &Body, _element: usize, _motion: &[f64]) -> Self::State {
        Self::State::default()
    }

    /// Why the run must end if an element has this state in equilibrium, with the cure.
    fn objection(&self, _body: &Body, _element: usize, _state: &Self::State) -> Option<String> {
        None
    }

    /// Fills in `answer`, whose vectors have their sizes and are zero.
    fn respond(
        &self,
        body: &Body,
        element: usize,
        committed: &Self::State,
        motion: &[f64],
        update: Update,
        answer: &mut Answer<Self::State>,
    ) -> Result<(), Failure>;

    /// The middle of an element that is a piece of a surface between cells.
    fn middle_of_surface(&self, _body: &Body, _element: usize) -> Option<Vector> {
        None
    }

    /// See [`Blueprint::has_points`].
    fn has_points(&self) -> bool {
        false
    }

    /// Visits the measure of each point, with its derivatives, given the committed motion and a change of it.
    fn visit_points(
        &self,
        _element: (usize, &Self::State),
        _measure: Measure,
        _motions: [&[f64]; 2],
        _visit: &mut dyn FnMut(f64, &[f64]),
    ) {
    }

    /// The results of an element in a committed state. `displacements` are those of the whole body.
    fn report(
        &self,
        body: &Body,
        element: usize,
        state: &Self::State,
        motion: &[f64],
        displacements: &[f64],
    ) -> Report;

    /// Adds an element that is neither a cell nor a crack to the results, given its motion and that of the whole body.
    fn draw(
        &self,
        _body: &Body,
        _element: usize,
        _state: &Self::State,
        _motions: [&[f64]; 2],
        _fields: &mut Fields,
    ) {
    }
}

/// The response of one element.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Answer<State> {
    /// The state to commit if this response is accepted.
    pub state: State,
    /// The internal forces.
    pub forces: Vec<f64>,
    /// Their derivative by the motion, row-major. It is never read before the next response, so it is not saved.
    #[serde(skip)]
    pub tangent: Vec<f64>,
    pub stored: f64,
    /// All that it has dissipated since it was new.
    pub dissipated: f64,
    /// The derivative of `dissipated` by the motion.
    pub dissipation_gradient: Vec<f64>,
    /// The largest load over the limit at which more would dissipate, if the history did not move. Zero once nothing can.
    pub utilisation: f64,
    /// The share of its strength that it has lost.
    pub damage: f64,
}

/// What the results show of one element.
#[derive(Debug, Clone, Default)]
pub(crate) struct Report {
    /// Of its cell, if it has one.
    pub stress: [f64; 6],
    pub opening: f64,
    /// Their `crack` is filled in later.
    pub facets: Vec<CrackFacet>,
}

/// A family that joins the body, free of stress, at the start of a stage.
pub(crate) struct Staged<F> {
    pub family: F,
    /// Counted from 0.
    pub first_stage: usize,
}

impl<F: Family> Blueprint for Staged<F> {
    fn element_count(&self) -> usize {
        self.family.element_count()
    }

    fn nodes<'a>(&'a self, body: &'a Body, element: usize) -> &'a [u32] {
        self.family.nodes(body, element)
    }

    fn intact_stiffness(&self, body: &Body, element: usize, matrix: &mut [f64]) {
        self.family.intact_stiffness(body, element, matrix);
    }

    fn can_fail(&self) -> bool {
        self.family.can_fail()
    }

    fn is_symmetric(&self) -> bool {
        self.family.is_symmetric()
    }

    fn has_points(&self) -> bool {
        self.family.has_points()
    }

    fn first_stage(&self) -> usize {
        self.first_stage
    }

    fn name(&self) -> &'static str {
        F::NAME
    }

    fn unloaded<'m>(&'m self, body: &'m Body) -> Box<dyn Component + 'm> {
        Box::new(Group::new(body, self))
    }
}
