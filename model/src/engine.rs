//! The two ways of following a static path: Newton's method for solids, and descent for links.

use snapback_continuation::{Follower, PathStep, Settler, Stop};

use crate::equations::Drive;
use crate::ledger::{Ledger, NodalState};
use crate::network::Statics;
use crate::results::Fields;
use crate::setup::stages::Stage;
use crate::structure::Structure;

/// The committed state of a body, and how far its stage has come.
pub(crate) struct Status<'a> {
    pub committed: &'a NodalState,
    pub ledger: &'a Ledger,
    pub drive: &'a Drive<'a>,
    pub load_factor: f64,
    /// The peak of the stage's load curve.
    pub peak_load: f64,
    pub progress: f64,
    pub is_finished: bool,
}

/// A body on its way through a stage.
pub(crate) trait Engine<'m>: Send {
    /// Holds the present loads, and starts a stage on top of them.
    fn begin(&mut self, stage: &'m Stage) -> Result<(), Stop>;

    /// Takes and commits a step, unless the stage has ended.
    fn step(&mut self) -> Result<Option<PathStep>, Stop>;

    fn status(&self) -> Status<'_>;

    fn fields(&self) -> Fields;

    /// The cracks that have opened since the last call, in words.
    fn new_cracks(&mut self) -> Vec<String>;

    fn crack_count(&self) -> usize;
}

pub(crate) struct SolidEngine<'m> {
    structure: Structure<'m>,
    /// `None` until the present stage has begun.
    follower: Option<Follower>,
    opened_cracks: Vec<usize>,
}

impl<'m> SolidEngine<'m> {
    pub fn new(structure: Structure<'m>) -> Self {
        Self { structure, follower: None, opened_cracks: Vec::new() }
    }
}

impl<'m> Engine<'m> for SolidEngine<'m> {
    fn begin(&mut self, stage: &'m Stage) -> Result<(), Stop> {
        self.follower = None;
        self.structure.begin(stage).map_err(|error| Stop::Refused(error.to_string()))
    }

    fn step(&mut self) -> Result<Option<PathStep>, Stop> {
        let Self { structure, follower, .. } = self;
        let stage = structure.stage;
        let follower = match follower {
            Some(follower) => follower,
            None => follower.insert(Follower::new(structure, stage.control, stage.goal)?),
        };
        (!follower.is_finished()).then(|| follower.step(structure)).transpose()
    }

    fn status(&self) -> Status<'_> {
        let (Structure { state, drive, load_factor, .. }, follower) =
            (&self.structure, self.follower.as_ref());
        Status {
            committed: &state.committed,
            ledger: &state.ledger,
            drive,
            load_factor: *load_factor,
            peak_load: follower.map_or(0.0, Follower::peak_load),
            progress: follower.map_or(0.0, Follower::progress),
            is_finished: follower.is_some_and(Follower::is_finished),
        }
    }

    fn fields(&self) -> Fields {
        self.structure.state.fields()
    }

    fn new_cracks(&mut self) -> Vec<String> {
        let (state, mut messages) = (&self.structure.state, Vec::new());
        for cut in state.cracks.opened() {
            if !self.opened_cracks.contains(&cut.crack) {
                self.opened_cracks.push(cut.crack);
                messages.push(format!(
                    "crack {} opened in {}",
                    cut.crack + 1,
                    state.model.body.show_cell(cut.cell)
                ));
            }
        }
        messages
    }

    fn crack_count(&self) -> usize {
        self.opened_cracks.len()
    }
}

pub(crate) struct LinkEngine<'m> {
    statics: Statics<'m>,
    settler: Settler,
    has_softened: bool,
}

impl<'m> LinkEngine<'m> {
    pub fn new(statics: Statics<'m>) -> Self {
        Self {
            settler: Settler::new(&statics, statics.stage.control, statics.stage.goal),
            statics,
            has_softened: false,
        }
    }
}

impl<'m> Engine<'m> for LinkEngine<'m> {
    fn begin(&mut self, stage: &'m Stage) -> Result<(), Stop> {
        self.statics.begin(stage).map_err(|error| Stop::Refused(error.to_string()))?;
        self.settler = Settler::new(&self.statics, stage.control, stage.goal);
        Ok(())
    }

    fn step(&mut self) -> Result<Option<PathStep>, Stop> {
        (!self.settler.is_finished()).then(|| self.settler.step(&mut self.statics)).transpose()
    }

    fn status(&self) -> Status<'_> {
        let Statics { state, drive, load_factor, .. } = &self.statics;
        Status {
            committed: &state.committed,
            ledger: &state.ledger,
            drive,
            load_factor: *load_factor,
            peak_load: self.settler.peak_load(),
            progress: self.settler.progress(),
            is_finished: self.settler.is_finished(),
        }
    }

    fn fields(&self) -> Fields {
        let state = &self.statics.state;
        state.joints.fields(state.model, &state.committed.displacements)
    }

    /// Links soften by the thousand, so only the first is news.
    fn new_cracks(&mut self) -> Vec<String> {
        let state = &self.statics.state;
        let first =
            state.joints.softened().next().filter(|_| !std::mem::replace(&mut self.has_softened, true));
        let show = |(link, _)| {
            format!("{} began to soften", state.joints.network.show_link(&state.model.body, link))
        };
        first.map(show).into_iter().collect()
    }

    fn crack_count(&self) -> usize {
        self.statics.state.joints.crack_count()
    }
}
