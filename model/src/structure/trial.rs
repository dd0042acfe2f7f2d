//! The trial state of the structure: its residual, its external forces, and what grows in it.

use super::{State, Structure};
use crate::body::Body;
use crate::components::View;
use crate::stiffness::with_cure;
use snapback_continuation::{Evaluation, Failure, Increment, Linearisation, Problem};
use snapback_materials::Update;

/// The residual that counts as equilibrium, over the largest external forces so far.
const TOLERANCE: f64 = 1e-6;
/// The noise in a residual, over stiffness times displacement.
const ROUND_OFF: f64 = 1e-14;

/// Of forces by their unknowns, among which moments count over their lever.
pub(super) fn force_norm(body: &Body, forces: impl Iterator<Item = (usize, f64)>) -> f64 {
    norm(forces.map(|(unknown, force)| force / body.lever(unknown)))
}

pub(super) fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}

impl Structure<'_> {
    /// Adds a derivative by one unknown of the body to a gradient.
    pub(super) fn add_rate(&self, gradient: &mut Increment, unknown: usize, rate: f64) {
        let mut add = |unknown: usize, rate: f64| match self.equations.position(unknown) {
            Some(position) => gradient.unknowns[position] += rate,
            None => gradient.load_factor += rate * self.drive.motion[unknown],
        };
        self.state.model.body.ties.hand_on(unknown, rate, &mut add);
    }

    pub(super) fn evaluate_trial(
        &mut self,
        increment: &Increment,
        linearisation: Linearisation,
    ) -> Result<Evaluation, Failure> {
        if self.is_timed() && increment.load_factor < 0.0 {
            return Err(Failure::Retry("time would have to run backwards".to_owned()));
        }
        self.apply_extra_loads(increment.unknowns.get(self.size()..).unwrap_or_default());
        let State { model, cracks, components, pressures, stresses, survey, committed, trial, .. } =
            &mut self.state;
        stresses.clear();
        *survey = None;
        let unknowns = self.equations.unknowns().iter().map(|&unknown| unknown as usize);
        for (unknown, change) in unknowns.clone().zip(&increment.unknowns) {
            trial.displacements[unknown] = committed.displacements[unknown] + change;
        }
        trial.load_factor = self.load_factor + increment.load_factor;
        self.drive.prescribe(trial.load_factor, &mut trial.displacements);
        model.body.ties.follow(&mut trial.displacements);
        pressures.evaluate(&trial.displacements, self.stage.index, trial.load_factor);
        let update = match linearisation {
            Linearisation::Consistent => Update::Consistent,
            Linearisation::Secant => Update::Secant,
            Linearisation::Frozen => Update::Frozen,
        };
        cracks
            .evaluate_from(0, &model.body, &trial.displacements, update)
            .map_err(|error| Failure::Retry(error.to_string()))?;
        for component in components.iter_mut() {
            component.pass_time(self.stage.duration.unwrap_or(0.0) * increment.load_factor.abs());
            component.change_load(increment.load_factor);
            component.evaluate(&trial.displacements, update)?;
        }

        let state = &self.state;
        let (body, load_factor) = (&state.model.body, state.trial.load_factor);
        let noise = ROUND_OFF
            * state.stiffness_scale
            * norm(unknowns.map(|unknown| body.lever(unknown) * state.trial.displacements[unknown]));
        let forces =
            if state.force_scale > 0.0 { state.force_scale } else { load_factor.abs() * self.scales.force };
        let conjugate = self.equations.residual(state.terms(&self.drive), &state.trial, &mut self.residual);
        let tolerance = (TOLERANCE * forces + noise).max(f64::MIN_POSITIVE);
        self.equations.tolerate(tolerance);
        Ok(Evaluation {
            // A frame has no zone, so its residual is in the order of its unknowns.
            error: force_norm(body, self.residual.iter().copied().enumerate()) / tolerance,
            dissipation: (state.components.iter())
                .fold(state.cracks.step_dissipation(), |sum, component| sum + component.step_dissipation()),
            response: self.timed_response().unwrap_or_else(|| self.drive.response(load_factor, conjugate)),
        })
    }

    /// Brings all displacements and external forces up to date.
    pub(super) fn recover(&mut self) {
        self.equations.recover(&mut self.state.trial, None);
        self.state.model.body.ties.follow(&mut self.state.trial.displacements);
        self.find_external_forces();
    }

    /// The loads where the body is free, and where it is held whatever its cells push back with.
    pub(super) fn find_external_forces(&mut self) {
        let (mut trial_forces, trial) = (std::mem::take(&mut self.state.trial_forces), &self.state.trial);
        for &unknown in &self.drive.loaded {
            trial_forces[unknown] = self.drive.force(unknown, trial.load_factor);
        }
        self.state.pressures.residual_changes(|unknown, force| trial_forces[unknown] -= force);
        for held in &self.drive.held {
            trial_forces[held.unknown] = held.reaction(&trial.displacements);
        }
        self.state.terms(&self.drive).force_changes(|unknown, force| {
            if self.drive.is_held(unknown) {
                trial_forces[unknown] += force;
            }
        });
        self.state.trial_forces = trial_forces;
    }

    pub(super) fn grow_components(&mut self) -> Result<bool, Failure> {
        if !self.state.components.iter().any(|component| component.may_grow()) {
            return Ok(false);
        }
        if self.state.survey.is_none() {
            self.recover();
        }
        let State { components, trial, trial_forces, .. } = &mut self.state;
        let view = View {
            grips: &self.stage.loading.grips,
            displacements: &trial.displacements,
            forces: trial_forces,
        };
        let mut growing = components.iter_mut().filter(|component| component.may_grow());
        growing.try_fold(false, |grown, component| Ok(component.grow(view)? || grown))
    }

    /// One layer of growth, for which only the displacements near the front are recovered.
    pub(super) fn advance_front(&mut self) -> bool {
        let State { model, cracks, front, stresses, trial, survey, .. } = &mut self.state;
        let body = &model.body;
        front.update(body, cracks);
        let stale = stresses.request(front.watched_cells());
        if !stale.is_empty() && survey.is_none() {
            let mut nodes: Vec<u32> = stale.iter().flat_map(|&cell| body.mesh.nodes(cell)).copied().collect();
            nodes.sort_unstable();
            nodes.dedup();
            let nodes = body.ties.with_leading_nodes(&nodes, body.freedoms.width()).unwrap_or(nodes);
            let wanted: Vec<u32> =
                nodes.iter().flat_map(|&node| body.unknowns(node)).map(|unknown| unknown as u32).collect();
            self.equations.recover(trial, Some(&wanted));
            body.ties.follow(&mut trial.displacements);
        }
        stresses.work_out(body, cracks, &trial.displacements);
        front.advance(body, cracks, stresses, &trial.displacements)
    }

    pub(super) fn include_active(&mut self) -> Result<(), Failure> {
        let included = self.equations.include(self.state.terms(&self.drive));
        self.is_overrun = !included.map_err(|error| Failure::Fatal(with_cure(self.state.model, &error)))?;
        if self.is_overrun { Err(Failure::Fatal("the zone is overrun".to_owned())) } else { Ok(()) }
    }
}
