//! The solids as dynamics sees them: the intact stiffness, and what the cut cells change in it.

use std::io;

use snapback_continuation::Failure;
use snapback_materials::Update;
use snapback_solver_core::{Archive, Matrix, Symmetry, persist_fields};

use super::State;
use super::problem::norm;
use crate::condition::{Cells, Condition};
use crate::cracks::{CutCell, Scene};
use crate::dynamics::Medium;
use crate::setup::loads::Grips;
use crate::stiffness::Stiffness;
use crate::stresses::Survey;

pub(crate) struct MovingSolids<'m> {
    state: State<'m>,
    grips: &'m Grips,
    intact: Stiffness,
    /// What the intact body would answer to the trial displacements.
    intact_forces: Vec<f64>,
    /// The cut cells that have been evaluated there. Growth moves no node, so only the rest need be.
    evaluated: Option<usize>,
    /// The cells that were cut when the survey was made.
    surveyed: usize,
}

impl<'m> MovingSolids<'m> {
    pub fn new(state: State<'m>, grips: &'m Grips) -> Self {
        let intact = Stiffness::new(&state.model.body, &state.profile);
        Self {
            intact_forces: vec![0.0; intact.matrix.size()],
            state,
            grips,
            intact,
            evaluated: None,
            surveyed: 0,
        }
    }

    fn survey(&mut self) {
        let State { model, cracks, trial, survey, .. } = &mut self.state;
        *survey = Some(Survey::new(&model.body, cracks, &trial.displacements));
        self.surveyed = cracks.cells.len();
    }

    fn evaluate_cracks(&mut self, first: usize, update: Update) -> Result<(), Failure> {
        let State { model, cracks, trial, stresses, .. } = &mut self.state;
        stresses.clear();
        let evaluation = cracks.evaluate_from(first, &model.body, &trial.displacements, update);
        self.evaluated = evaluation.is_ok().then_some(cracks.cells.len());
        evaluation.map_err(|error| Failure::Retry(error.to_string()))
    }
}

impl<'m> Medium<'m> for MovingSolids<'m> {
    fn intact(&self) -> &Stiffness {
        &self.intact
    }

    fn is_intact(&self) -> bool {
        self.state.cracks.cells.is_empty()
    }

    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure> {
        let known = self.evaluated.filter(|_| self.state.trial.displacements == displacements);
        if known.is_none() {
            self.state.trial.displacements.copy_from_slice(displacements);
            self.intact.matrix.multiply(displacements, &mut self.intact_forces);
            self.state.survey = None;
        }
        self.evaluate_cracks(known.unwrap_or(0), Update::Consistent)?;
        forces.copy_from_slice(&self.intact_forces);
        self.state.cracks.force_changes(&self.state.model.body, |unknown, force| forces[unknown] += force);
        Ok(())
    }

    fn tangent(&mut self, update: Update, matrix: &mut Matrix) -> Result<Symmetry, Failure> {
        if update != Update::Consistent {
            self.evaluate_cracks(0, update)?;
        }
        let (cracks, intact) = (&self.state.cracks, &self.intact);
        matrix.copy_from(&intact.matrix);
        cracks.stiffness_changes(&self.state.model.body, |cell, _, change| {
            intact.assembler.add(cell as usize, change, matrix);
        });
        Ok(if cracks.is_symmetric() { Symmetry::Symmetric } else { Symmetry::Unsymmetric })
    }

    fn energies(&mut self) -> (f64, f64) {
        if self.state.survey.is_none() || self.surveyed != self.state.cracks.cells.len() {
            self.survey();
        }
        let State { model, cracks, survey, trial, .. } = &self.state;
        let dissipated = |cut: &CutCell| cut.dissipation_of(&cut.trial);
        let bulk = survey.as_ref().map_or(0.0, |survey| survey.energy);
        let stored = bulk + cracks.stored_energy(&model.body, &trial.displacements);
        (stored, cracks.cells.iter().fold(0.0, |sum, cut| sum + dissipated(cut)))
    }

    fn grow(&mut self, forces: &[f64]) -> bool {
        if !self.state.model.can_crack() {
            return false;
        }
        if self.state.survey.is_none() {
            self.survey();
        }
        let State { model, cracks, front, starts, stresses, trial, survey, .. } = &mut self.state;
        let (body, displacements) = (&model.body, trial.displacements.as_slice());
        let survey = survey.as_ref().expect("it has just been made");
        let scene = Scene { body, grips: self.grips, displacements, forces, survey, components: &[] };
        let mut has_grown = cracks.cut_untracked(scene);
        if body.parts.iter().any(|part| part.crack.is_some_and(|law| law.is_tracked())) {
            front.update(body, cracks);
            stresses.request(front.watched_cells());
            stresses.work_out(body, cracks, displacements);
            has_grown |=
                front.advance(body, cracks, stresses, displacements) || starts.start(scene, cracks, front);
        }
        has_grown
    }

    fn commit(&mut self) -> Result<(), Failure> {
        self.state.refuse_brittle_cells()?;
        let State { cracks, survey, .. } = &mut self.state;
        if cracks.free_shut_cells() {
            *survey = None;
        }
        cracks.commit();
        self.evaluated = None;
        Ok(())
    }

    fn rollback(&mut self) {
        self.state.cracks.rollback();
        self.evaluated = None;
    }

    fn condition(&self) -> &dyn Condition {
        &self.state
    }

    fn condition_mut(&mut self) -> &mut dyn Condition {
        &mut self.state
    }

    fn into_cells(mut self: Box<Self>) -> Cells<'m> {
        let state = &mut self.state;
        state.force_scale = state.force_scale.max(norm(state.committed.forces.iter().copied()));
        Cells::Solids(self.state)
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: intact_forces, evaluated, surveyed; except state, grips, intact);
        self.state.persist(archive)
    }
}
