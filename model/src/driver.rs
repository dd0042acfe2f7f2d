//! What takes the steps of a static stage of solids.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;
use snapback_continuation::{Extrapolator, Follower, Journey, PathStep, Stop, Tracer};
use snapback_solver_core::Archive;

use crate::setup::stages::Stage;
use crate::structure::Structure;

pub(crate) enum Driver {
    Follower(Box<Follower>),
    /// Under a named control.
    Tracer(Box<Tracer>),
    Extrapolator(Box<Extrapolator>),
}

impl Driver {
    pub fn new(structure: &mut Structure) -> Result<Self, Stop> {
        let &Stage { control, goal, is_extrapolated, ref path, .. } = structure.stage;
        Ok(match path {
            _ if is_extrapolated => {
                Self::Extrapolator(Box::new(Extrapolator::new(structure, control, goal)?))
            }
            Some(path) => Self::Tracer(Box::new(Tracer::new(structure, path.method, goal)?)),
            None => Self::Follower(Box::new(Follower::new(structure, control, goal)?)),
        })
    }

    pub fn journey(&self) -> &Journey {
        match self {
            Self::Follower(follower) => follower.journey(),
            Self::Tracer(tracer) => tracer.journey(),
            Self::Extrapolator(extrapolator) => extrapolator.journey(),
        }
    }

    pub fn journey_mut(&mut self) -> &mut Journey {
        match self {
            Self::Follower(follower) => follower.journey_mut(),
            Self::Tracer(tracer) => tracer.journey_mut(),
            Self::Extrapolator(extrapolator) => extrapolator.journey_mut(),
        }
    }

    /// A step that overruns the zone is taken again, on the whole body.
    pub fn step(&mut self, structure: &mut Structure) -> Result<PathStep, Stop> {
        let step = self.try_step(structure);
        if !structure.leave_overrun_zone() {
            return step;
        }
        match self {
            Self::Follower(follower) => follower.change_unknowns(structure),
            Self::Extrapolator(extrapolator) => extrapolator.change_unknowns(structure),
            // It never has a zone.
            Self::Tracer(_) => {}
        }
        self.try_step(structure)
    }

    fn try_step(&mut self, structure: &mut Structure) -> Result<PathStep, Stop> {
        match self {
            Self::Follower(follower) => follower.step(structure),
            Self::Tracer(tracer) => tracer.step(structure),
            Self::Extrapolator(extrapolator) => extrapolator.step(structure),
        }
    }

    /// Every checkpoint has a place for a follower, and then one for the driver that its stage has instead.
    pub fn persist(own: &mut Option<Self>, stage: &Stage, archive: &mut Archive) -> io::Result<()> {
        fn place<T: Serialize + DeserializeOwned>(
            archive: &mut Archive,
            name: &str,
            mut value: Option<T>,
            wrap: fn(T) -> Driver,
            own: &mut Option<Driver>,
        ) -> io::Result<()> {
            let outcome = archive.value(name, &mut value);
            *own = value.map(wrap).or(own.take());
            outcome
        }
        let follower = match own.take_if(|own| matches!(own, Self::Follower(_))) {
            Some(Self::Follower(follower)) => Some(follower),
            _ => None,
        };
        place(archive, "follower", follower, Self::Follower, own)?;
        match own.take() {
            Some(Self::Tracer(tracer)) => place(archive, "tracer", Some(tracer), Self::Tracer, own),
            Some(Self::Extrapolator(path)) => {
                place(archive, "extrapolator", Some(path), Self::Extrapolator, own)
            }
            None if stage.is_extrapolated => place(archive, "extrapolator", None, Self::Extrapolator, own),
            None if stage.path.is_some() => place(archive, "tracer", None, Self::Tracer, own),
            other => {
                *own = other;
                Ok(())
            }
        }
    }
}
