//! The ways of taking a body through a stage: Newton's method for solids, descent for links, and steps in time.

use std::io;

use snapback_continuation::{Journey, PathStep, Settler, StepKind, Stop};
use snapback_solver_core::{Archive, Profile, persist_fields};

use crate::condition::{Cells, Condition, Legacy};
use crate::driver::Driver;
use crate::dynamics::Passage;
use crate::equations::Drive;
use crate::error::RunError;
use crate::model::Model;
use crate::network::Statics;
use crate::setup::stages::Stage;
use crate::stiffness::with_cure;
use crate::structure::Structure;

/// How far a stage has come.
#[derive(Default)]
pub(crate) struct Status<'a> {
    pub load_factor: f64,
    /// The largest force in the direction of the stage's loading.
    pub peak_load: f64,
    pub progress: f64,
    pub is_finished: bool,
    /// Whether earlier stages have left forces on the body.
    pub is_preloaded: bool,
    /// `None` in a static stage.
    pub motion: Option<Motion<'a>>,
}

impl Status<'_> {
    /// Of a static stage, whose `journey` may not have begun.
    pub fn of_path(journey: Option<&Journey>, drive: &Drive, load_factor: f64) -> Self {
        Self {
            load_factor,
            peak_load: journey.map_or(0.0, Journey::peak_load) * drive.force_per_load,
            progress: journey.map_or(0.0, Journey::progress),
            is_finished: journey.is_some_and(Journey::is_finished),
            is_preloaded: drive.is_preloaded,
            motion: None,
        }
    }
}

/// How far a stage in time has come.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'a> {
    /// Since the stage began.
    pub time: f64,
    pub steps: usize,
    pub velocities: &'a [f64],
    /// Whether the fields are worth writing, unless the user says when.
    pub is_frame: bool,
}

/// The way from one state to the next.
#[derive(Default)]
pub(crate) struct Stride {
    pub iterations: usize,
    /// What controlled a static step.
    pub kind: Option<StepKind>,
    /// Whether it leads to a state that is not reported.
    pub is_substep: bool,
}

/// A body on its way through a stage.
pub(crate) trait Engine<'m>: Send {
    /// Holds the present loads and starts a stage on top of them, if it can go on with such a stage.
    fn begin(&mut self, stage: &'m Stage) -> Result<bool, Stop>;

    /// Takes and commits a step, unless the stage has ended.
    fn step(&mut self) -> Result<Option<Stride>, Stop>;

    fn status(&self) -> Status<'_>;

    fn condition(&self) -> &dyn Condition;

    /// Whether the last step was cut short by an error, which the next call of [`Self::step`] returns.
    fn has_stopped(&self) -> bool {
        false
    }

    /// Ends any motion, and returns the linear solves that this took.
    fn come_to_rest(&mut self) -> Result<usize, Stop> {
        Ok(0)
    }

    /// Its equations, if they can show their tangent.
    fn structure(&mut self) -> Option<&mut Structure<'m>> {
        None
    }

    fn finish(self: Box<Self>) -> Legacy<'m>;

    /// Between steps: saves all that the bits of later steps depend on, or restores it into an engine that has
    /// started the same stage on the unloaded body.
    fn persist(&mut self, archive: &mut Archive) -> io::Result<()>;

    /// After a restore: takes on the stage's end, and tells whether that is the saved one or lies beyond it.
    fn extend(&mut self) -> bool;
}

/// The engine that suits a stage and a body.
pub(crate) fn start<'m>(
    model: &'m Model,
    stage: &'m Stage,
    legacy: Legacy<'m>,
    profile: &Profile,
) -> Result<Box<dyn Engine<'m> + 'm>, RunError> {
    if let Some(course) = &stage.course {
        return Ok(Box::new(Passage::new(model, (stage, course), legacy, profile)?));
    }
    Ok(match legacy.cells {
        Cells::Solids(state) => Box::new(SolidEngine {
            structure: Structure::new(state, stage, legacy.held_forces)?,
            driver: None,
        }),
        Cells::Links(state) => {
            let statics = Statics::new(state, stage, legacy.held_forces)?;
            Box::new(LinkEngine { settler: Settler::new(&statics, stage.control, stage.goal), statics })
        }
    })
}

impl From<PathStep> for Stride {
    fn from(step: PathStep) -> Self {
        Self { iterations: step.iterations, kind: Some(step.kind), is_substep: step.is_substep }
    }
}

struct SolidEngine<'m> {
    structure: Structure<'m>,
    /// `None` until the present stage has begun.
    driver: Option<Driver>,
}

impl<'m> Engine<'m> for SolidEngine<'m> {
    fn begin(&mut self, stage: &'m Stage) -> Result<bool, Stop> {
        if stage.course.is_none() {
            self.driver = None;
            let model = self.structure.state.model;
            self.structure.begin(stage).map_err(|error| Stop::Refused(with_cure(model, &error)))?;
        }
        Ok(stage.course.is_none())
    }

    fn step(&mut self) -> Result<Option<Stride>, Stop> {
        let Self { structure, driver } = self;
        let driver = match driver {
            Some(driver) => driver,
            None => driver.insert(Driver::new(structure)?),
        };
        (!driver.journey().is_finished()).then(|| driver.step(structure).map(Stride::from)).transpose()
    }

    fn status(&self) -> Status<'_> {
        let Structure { drive, load_factor, .. } = &self.structure;
        Status::of_path(self.driver.as_ref().map(Driver::journey), drive, *load_factor)
    }

    fn condition(&self) -> &dyn Condition {
        &self.structure.state
    }

    fn structure(&mut self) -> Option<&mut Structure<'m>> {
        Some(&mut self.structure)
    }

    fn finish(self: Box<Self>) -> Legacy<'m> {
        let Structure { state, drive, load_factor, .. } = self.structure;
        Legacy { cells: Cells::Solids(state), velocities: Vec::new(), held_forces: drive.forces(load_factor) }
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        let Self { structure, driver } = self;
        Driver::persist(driver, structure.stage, archive)?;
        structure.persist(archive)
    }

    fn extend(&mut self) -> bool {
        let stage = self.structure.stage;
        self.driver.as_mut().is_none_or(|driver| driver.journey_mut().extend(stage.control, stage.goal))
    }
}

struct LinkEngine<'m> {
    statics: Statics<'m>,
    settler: Settler,
}

impl<'m> Engine<'m> for LinkEngine<'m> {
    fn begin(&mut self, stage: &'m Stage) -> Result<bool, Stop> {
        if stage.course.is_none() {
            self.statics.begin(stage).map_err(|error| Stop::Refused(error.to_string()))?;
            self.settler = Settler::new(&self.statics, stage.control, stage.goal);
        }
        Ok(stage.course.is_none())
    }

    fn step(&mut self) -> Result<Option<Stride>, Stop> {
        (!self.settler.journey().is_finished())
            .then(|| self.settler.step(&mut self.statics).map(Stride::from))
            .transpose()
    }

    fn status(&self) -> Status<'_> {
        Status::of_path(Some(self.settler.journey()), &self.statics.drive, self.statics.load_factor)
    }

    fn condition(&self) -> &dyn Condition {
        &self.statics.state
    }

    fn finish(self: Box<Self>) -> Legacy<'m> {
        let Statics { state, drive, load_factor, .. } = self.statics;
        Legacy { cells: Cells::Links(state), velocities: Vec::new(), held_forces: drive.forces(load_factor) }
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: settler; except statics);
        self.statics.persist(archive)
    }

    fn extend(&mut self) -> bool {
        self.settler.journey_mut().extend(self.statics.stage.control, self.statics.stage.goal)
    }
}
