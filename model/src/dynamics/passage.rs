//! A body on its way through one stage in time.

use std::io;

use snapback_continuation::{Stepper, Stop};
use snapback_solver_core::{Archive, Profile, persist_fields};

use super::equations::Equations;
use super::{Course, Medium};
use crate::condition::{Cells, Condition, Legacy};
use crate::engine::{Engine, Motion, Status, Stride};
use crate::error::RunError;
use crate::model::Model;
use crate::network::MovingLinks;
use crate::results::Energy;
use crate::setup::stages::Stage;
use crate::structure::MovingSolids;

/// The most reports whose fields are written by default. Without a known end, the gaps grow instead.
const MOST_FRAMES: f64 = 200.0;
const OPEN_FRAMES: usize = 25;

pub(crate) struct Passage<'m> {
    model: &'m Model,
    equations: Equations<'m>,
    stepper: Stepper,
    /// What the stepper does not count: the work before the start, and the damping of coming to rest.
    outside: Energy,
    reports: usize,
    last_frame: usize,
    peak_load: f64,
    /// What stopped the steps after the last report.
    stop: Option<Stop>,
}

impl<'m> Passage<'m> {
    pub fn new(
        model: &'m Model,
        (stage, course): (&'m Stage, &'m Course),
        Legacy { cells, mut velocities, held_forces }: Legacy<'m>,
        profile: &Profile,
    ) -> Result<Self, RunError> {
        let medium: Box<dyn Medium> = match cells {
            Cells::Solids(state) => Box::new(MovingSolids::new(state, &stage.loading.grips)),
            Cells::Links(state) => Box::new(MovingLinks::new(state)),
        };
        let (committed, ledger) = medium.condition().accounts();
        let (origins, earlier) = (committed.displacements.clone(), ledger.energy);
        let mut equations = Equations::new(medium, model, (stage, course), &origins, held_forces, profile);
        if !course.is_explicit() {
            equations.prepare_solver(model)?;
        }
        let mut displacements = origins.clone();
        for &(unknown, shift) in &course.initial_displacements {
            displacements[unknown] = origins[unknown] + shift;
        }
        velocities.resize(origins.len(), 0.0);
        course.initial_velocities.iter().for_each(|&(unknown, velocity)| velocities[unknown] = velocity);
        let stepper = Stepper::new(&mut equations, course.schedule, displacements, velocities)
            .map_err(|stop| RunError::Stopped(format!("the initial conditions cannot be met: {stop}")))?;

        let mut passage = Self {
            model,
            equations,
            stepper,
            outside: earlier,
            reports: 0,
            last_frame: 0,
            peak_load: 0.0,
            stop: None,
        };
        // Whoever set the initial conditions, or changed the mass matrix, did work.
        passage.outside.external_work += earlier.imbalance() - passage.book().imbalance();
        passage.book();
        Ok(passage)
    }

    /// Writes the stepper's state into the body's accounts.
    fn book(&mut self) -> Energy {
        let (medium, now) = (&mut self.equations.medium, self.stepper.now());
        let ((stored, fractured), damped) = (medium.energies(), self.outside.damped + now.damped);
        let (committed, ledger) = medium.condition_mut().accounts_mut();
        committed.displacements.copy_from_slice(&now.displacements);
        committed.forces.copy_from_slice(&now.forces);
        let external_work = self.outside.external_work + now.work;
        ledger.energy = Energy { external_work, kinetic: now.kinetic, damped, ..Energy::default() };
        ledger.book(0.0, stored, fractured + damped);
        ledger.energy
    }

    fn count_report(&mut self) {
        let (course, now) = (self.equations.course, self.stepper.now());
        let load = course.largest_load(now.time, &now.forces, self.model.body.freedoms.width());
        (self.reports, self.peak_load) = (self.reports + 1, self.peak_load.max(load));
        let expected = course.schedule.reports(course.stable_step);
        let gap =
            expected.map_or(self.reports / OPEN_FRAMES, |reports| (reports / MOST_FRAMES).ceil() as usize);
        if self.reports >= self.last_frame + gap || self.stepper.is_finished() {
            self.last_frame = self.reports;
        }
    }
}

impl<'m> Engine<'m> for Passage<'m> {
    fn begin(&mut self, _: &'m Stage) -> Result<bool, Stop> {
        Ok(false)
    }

    fn step(&mut self) -> Result<Option<Stride>, Stop> {
        if let Some(stop) = self.stop.take() {
            return Err(stop);
        }
        if self.stepper.is_finished() {
            return Ok(None);
        }
        let (solves, steps) = (self.stepper.solves(), self.stepper.steps());
        if let Err(stop) = self.stepper.advance(&mut self.equations) {
            self.equations.restore(&self.stepper.now().displacements);
            if self.stepper.steps() == steps {
                return Err(stop);
            }
            self.stop = Some(stop);
        }
        self.book();
        self.count_report();
        Ok(Some(Stride { iterations: self.stepper.solves() - solves, ..Stride::default() }))
    }

    fn status(&self) -> Status<'_> {
        let now = self.stepper.now();
        Status {
            load_factor: self.equations.course.load_factor(now.time),
            peak_load: self.peak_load,
            progress: self.stepper.progress(&self.equations),
            is_finished: self.stepper.is_finished(),
            is_preloaded: false,
            motion: Some(Motion {
                time: now.time,
                steps: self.stepper.steps(),
                velocities: &now.velocities,
                is_frame: self.last_frame == self.reports,
            }),
        }
    }

    fn condition(&self) -> &dyn Condition {
        self.equations.medium.condition()
    }

    fn has_stopped(&self) -> bool {
        self.stop.is_some()
    }

    fn come_to_rest(&mut self) -> Result<usize, Stop> {
        if self.equations.course.is_explicit() {
            self.equations.prepare_solver(self.model).map_err(|error| Stop::Refused(error.to_string()))?;
        }
        let (solves, imbalance) = (self.stepper.solves(), self.condition().accounts().1.energy.imbalance());
        self.stepper.come_to_rest(&mut self.equations)?;
        self.outside.damped += self.book().imbalance() - imbalance;
        self.book();
        Ok(self.stepper.solves() - solves)
    }

    fn finish(self: Box<Self>) -> Legacy<'m> {
        let now = self.stepper.now();
        let (velocities, held_forces) = (now.velocities.clone(), self.equations.loads_at(now.time));
        Legacy { cells: self.equations.medium.into_cells(), velocities, held_forces }
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            stepper, outside, reports, last_frame, peak_load;
            except model, equations, stop
        );
        self.equations.persist(archive)
    }

    fn extend(&mut self) -> bool {
        self.stepper.extend(self.equations.course.schedule)
    }
}
