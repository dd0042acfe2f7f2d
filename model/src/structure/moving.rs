//! The solids as dynamics sees them: the intact stiffness, and what the cut cells, or the beams of a frame, change in it.

use std::io;

use snapback_continuation::Failure;
use snapback_materials::Update;
use snapback_solver_core::{Archive, Matrix, Symmetry, persist_fields};

use super::State;
use super::trial::force_norm;
use crate::components::View;
use crate::condition::{Cells, Condition};
use crate::cracks::{CutCell, Scene};
use crate::dynamics::Medium;
use crate::setup::loads::Grips;
use crate::stiffness::{Stiffness, first_elements};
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
    pub fn new(mut state: State<'m>, grips: &'m Grips) -> Self {
        state.components.iter_mut().for_each(|component| component.move_in_time());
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
        let State { model, cracks, components, trial, stresses, .. } = &mut self.state;
        stresses.clear();
        components.iter_mut().try_for_each(|component| component.evaluate(&trial.displacements, update))?;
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
        self.state.cracks.cells.is_empty() && self.state.components.is_empty()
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
        for component in &self.state.components {
            component.force_changes(&mut |unknown, force| forces[unknown] += force);
        }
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
        let body = &self.state.model.body;
        for (component, first) in self.state.components.iter().zip(first_elements(body)) {
            component.stiffness_changes(&mut |element, _, change| {
                element.into_iter().for_each(|element| intact.assembler.add(first + element, change, matrix));
            });
        }
        Ok(if cracks.is_symmetric() && body.blueprints.iter().all(|blueprint| blueprint.is_symmetric()) {
            Symmetry::Symmetric
        } else {
            Symmetry::Unsymmetric
        })
    }

    fn energies(&mut self) -> (f64, f64) {
        if self.state.survey.is_none() || self.surveyed != self.state.cracks.cells.len() {
            self.survey();
        }
        let State { model, cracks, survey, trial, .. } = &self.state;
        let dissipated = |cut: &CutCell| cut.dissipation_of(&cut.trial);
        let bulk = survey.as_ref().map_or(0.0, |survey| survey.energy);
        let stored = bulk + cracks.stored_energy(&model.body, &trial.displacements);
        let of_cracks = (stored, cracks.cells.iter().fold(0.0, |sum, cut| sum + dissipated(cut)));
        let of_components = self.state.components.iter().map(|component| component.energies());
        of_components.fold(of_cracks, |sum, more| (sum.0 + more.0, sum.1 + more.1))
    }

    fn grow(&mut self, forces: &[f64]) -> Result<bool, Failure> {
        if let Some(frame) = self.state.components.first_mut() {
            return frame.grow(View {
                grips: self.grips,
                displacements: &self.state.trial.displacements,
                forces,
            });
        }
        if !self.state.model.can_crack() {
            return Ok(false);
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
        Ok(has_grown)
    }

    fn commit(&mut self) -> Result<(), Failure> {
        self.state.refuse_brittle_cells()?;
        let State { cracks, survey, .. } = &mut self.state;
        if cracks.free_shut_cells() {
            *survey = None;
        }
        cracks.commit();
        for component in &mut self.state.components {
            component.commit();
        }
        self.evaluated = None;
        Ok(())
    }

    fn rollback(&mut self) {
        self.state.cracks.rollback();
        self.state.components.iter_mut().for_each(|component| component.rollback());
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
        state.force_scale = state
            .force_scale
            .max(force_norm(&state.model.body, state.committed.forces.iter().copied().enumerate()));
        Cells::Solids(self.state)
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: intact_forces, evaluated, surveyed; except state, grips, intact);
        self.state.persist(archive)
    }
}
