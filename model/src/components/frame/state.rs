//! The committed and the trial state of a frame.

use std::io;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_continuation::Failure;
use snapback_elements::beam::{BeamResponse, BeamState};
use snapback_materials::Update;
use snapback_solver_core::{Archive, persist_fields};

use super::trial::Trial;
use super::{Frame, report};
use crate::body::Body;
use crate::components::{CellFields, Component, Demand, View, VisitMatrix};
use crate::crack_path::Piece;
use crate::results::{CrackFacet, Hinge};

/// A beam that has its one hinge is reported once it is this far beyond the strength of another.
const SECOND_HINGE: f64 = 1.05;
/// Fewer beams than this are not worth another thread.
const PARALLEL_BEAMS: usize = 128;

pub(super) struct FrameState<'m> {
    pub body: &'m Body,
    pub frame: &'m Frame,
    pub records: Vec<Record>,
    pub trials: Vec<Trial>,
    /// The beams that have been allowed something since the last commit, as they were before.
    pub undo: Vec<(usize, BeamState)>,
    /// The beam that was last allowed something, until that has begun.
    pub waiting: Option<usize>,
    pub log: Vec<Hinge>,
    warnings: Vec<String>,
    /// Those of the trial state.
    pub update: Update,
    pub elapsed: f64,
    pub is_in_time: bool,
}

/// What is committed of one beam.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub state: BeamState,
    pub end_moments: [f64; 2],
    pub middle_forces: [f64; 3],
    pub dissipated: f64,
    pub demand: f64,
    /// Its places in the log.
    pub entries: Vec<usize>,
    has_warned: bool,
}

impl<'m> FrameState<'m> {
    pub fn new(body: &'m Body, frame: &'m Frame) -> Self {
        let record = |cell: usize| Record {
            state: frame.beam(cell).unloaded(),
            end_moments: [0.0; 2],
            middle_forces: [0.0; 3],
            dissipated: 0.0,
            demand: 0.0,
            entries: Vec::new(),
            has_warned: false,
        };
        Self {
            body,
            frame,
            records: (0..frame.elements.len()).map(record).collect(),
            trials: (0..frame.elements.len()).map(|cell| Trial::new(frame, cell)).collect(),
            undo: Vec::new(),
            waiting: None,
            log: Vec::new(),
            warnings: Vec::new(),
            update: Update::Frozen,
            elapsed: 0.0,
            is_in_time: false,
        }
    }
}

impl Component for FrameState<'_> {
    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        self.frame.elements.iter().flat_map(|element| &element.nodes).for_each(|&node| visit(node));
    }

    fn pass_time(&mut self, elapsed: f64) {
        (self.elapsed, self.is_in_time) = (elapsed, false);
    }

    fn move_in_time(&mut self) {
        self.is_in_time = true;
    }

    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure> {
        self.update = update;
        let Self { body, frame, elapsed, .. } = *self;
        let respond = |response: &mut BeamResponse,
                       (cell, (record, trial)): (usize, (&Record, &mut Trial))| {
            trial.motion = frame.gather(cell, displacements);
            let outcome = frame.beam(cell).respond(&record.state, &trial.motion, (update, elapsed), response);
            outcome.map(|()| trial.take(response)).err().map(|_| cell)
        };
        let beams = self.records.par_iter().zip(&mut self.trials).enumerate().with_min_len(PARALLEL_BEAMS);
        let Some(cell) = beams.map_init(BeamResponse::zero, respond).flatten_iter().min() else {
            return Ok(());
        };
        let place = body.show_cell(cell as u32);
        Err(Failure::Retry(format!("the section or the hinge of {place} has no answer to its strains")))
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        for (element, trial) in self.frame.elements.iter().zip(&self.trials) {
            element
                .unknowns
                .iter()
                .zip(&trial.force_change)
                .for_each(|(&unknown, &force)| visit(unknown, force));
        }
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        for (cell, (element, trial)) in self.frame.elements.iter().zip(&self.trials).enumerate() {
            visit(Some(cell), &element.unknowns, trial.stiffness_change());
        }
    }

    fn changes_every_element(&self) -> bool {
        true
    }

    fn stiffness_change(&self, element: usize, matrix: &mut [f64]) {
        matrix.copy_from_slice(self.trials[element].stiffness_change());
    }

    /// Only softening counts: hardening needs no control but the displacement, and a hinge must open if this rises.
    fn step_dissipation(&self) -> f64 {
        self.trials.iter().fold(0.0, |sum, trial| sum + trial.outcome.released)
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        for (element, trial) in self.frame.elements.iter().zip(&self.trials) {
            let rates = element.unknowns.iter().zip(&trial.release_gradient);
            rates.for_each(|(&unknown, &rate)| visit(unknown, rate));
        }
    }

    fn may_grow(&self) -> bool {
        (0..self.trials.len()).any(|cell| self.trials[cell].demand() > 1.0)
    }

    fn grow(&mut self, _: View) -> Result<bool, Failure> {
        self.allow_overloaded()
    }

    fn nucleate(&mut self, _: View) -> Result<bool, Failure> {
        self.allow_first()
    }

    fn observe(&mut self, _: View) -> Result<Demand, Failure> {
        if self.shattered() > 1 {
            return Err(Failure::Retry("the step has broken several beams at once".to_owned()));
        }
        let nucleation = (0..self.trials.len()).map(|cell| self.trials[cell].demand()).fold(0.0, f64::max);
        let onset = self.trials.iter().map(|trial| trial.outcome.utilisation).fold(nucleation, f64::max);
        Ok(Demand { onset, nucleation })
    }

    fn energies(&self) -> (f64, f64) {
        let responses = self.trials.iter().map(|trial| &trial.outcome);
        responses.fold((0.0, 0.0), |(stored, dissipated), response| {
            (stored + response.stored, dissipated + response.dissipated)
        })
    }

    fn commit(&mut self) -> (f64, f64) {
        let Self { frame, update, elapsed, .. } = *self;
        let advance = |(cell, (record, trial)): (usize, (&mut Record, &Trial))| {
            let (beam, outcome) = (frame.beam(cell), &trial.outcome);
            beam.advance(&mut record.state, &trial.motion, (update, elapsed), outcome);
            (record.middle_forces, record.end_moments) = beam.section_forces(&record.state, &trial.forces);
            (record.dissipated, record.demand) = (outcome.dissipated, trial.demand());
            report::failures(&beam, &record.state)
        };
        let beams = self.records.par_iter_mut().zip(&self.trials).enumerate().with_min_len(PARALLEL_BEAMS);
        for (cell, failures) in beams.map(advance).collect::<Vec<_>>().into_iter().enumerate() {
            let (record, response) = (&mut self.records[cell], &self.trials[cell].outcome);
            if record.state.hinge.is_some()
                && response.demand > SECOND_HINGE
                && !std::mem::replace(&mut record.has_warned, true)
            {
                self.warnings.push(format!(
                    "{} needs a second hinge, which no element can have, so it is too strong; give its member more `divisions`",
                    self.body.show_cell(cell as u32)
                ));
            }
            failures.into_iter().flatten().for_each(|failure| self.note(cell, failure));
        }
        self.waiting = self.undo.drain(..).next_back().map(|(cell, _)| cell);
        self.energies()
    }

    fn rollback(&mut self) {
        self.undo.drain(..).rev().for_each(|(cell, state)| self.records[cell].state = state);
    }

    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        (0..self.records.len()).filter_map(|cell| self.facet(cell, displacements)).collect()
    }

    fn fill_fields(&self, displacements: &[f64], CellFields { fields, places }: &mut CellFields) {
        self.draw(displacements, places, fields);
    }

    fn crack_count(&self) -> usize {
        self.log.len()
    }

    fn news(&self) -> Vec<String> {
        let line = |(index, hinge): (usize, &Hinge)| {
            format!(
                "hinge {} opened by {} in {}",
                index + 1,
                hinge.mode.name(),
                self.body.show_cell(hinge.body_cell)
            )
        };
        self.log.iter().enumerate().map(line).collect()
    }

    fn hinges(&self) -> &[Hinge] {
        &self.log
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn broken(&self) -> Vec<Piece> {
        let piece = |hinge: &Hinge| Piece {
            index: hinge.body_cell,
            centre: hinge.point.into(),
            size: self.frame.elements[hinge.body_cell as usize].length,
        };
        self.log.iter().map(piece).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        self.log.last().map(|hinge| self.body.show_cell(hinge.body_cell))
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            records, waiting, log, warnings;
            except body, frame, trials, undo, update, elapsed, is_in_time
        );
        Ok(())
    }
}
