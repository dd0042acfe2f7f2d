//! The structure as path-following sees it.

use snapback_continuation::{
    Derivatives, Evaluation, Extrapolating, Extrapolation, Failure, Increment, Linearisation, Observation,
    Problem, Response, Tangent,
};
use snapback_materials::Update;
use snapback_solver_core::Phase;

use super::{State, Structure};
use crate::components::View;
use crate::cracks::Scene;
use crate::equations::Whole;
use crate::setup::sizes::too_large;
use crate::stiffness::with_cure;
use crate::stresses::Survey;

/// The residual that counts as equilibrium, over the largest external forces so far.
const TOLERANCE: f64 = 1e-6;
/// The noise in a residual, over stiffness times displacement.
const ROUND_OFF: f64 = 1e-14;

impl Problem for Structure<'_> {
    fn size(&self) -> usize {
        self.equations.unknowns().len()
    }

    fn evaluate(
        &mut self,
        increment: &Increment,
        linearisation: Linearisation,
    ) -> Result<Evaluation, Failure> {
        let profile = self.state.profile.clone();
        profile.time(Phase::Assembly, || self.evaluate_trial(increment, linearisation))
    }

    fn residual(&self) -> &[f64] {
        &self.residual
    }

    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        let solved = self.equations.solve(self.state.terms(&self.drive), row, rhs);
        solved.map_err(|error| {
            let message = with_cure(self.state.model, &error);
            match Failure::from(error) {
                Failure::Retry(_) if !self.equations.is_hopeless() => Failure::Retry(message),
                _ => Failure::Fatal(message),
            }
        })
    }

    fn displacement_gradient(&self) -> Increment {
        if self.drive.moves() || self.is_timed() {
            return Increment::of_load_factor(self.size(), 1.0);
        }
        self.equations.displacement_gradient(self.state.terms(&self.drive))
    }

    fn dissipation_gradient(&self) -> Increment {
        let mut gradient = Increment::of_load_factor(self.size(), 0.0);
        let mut add = |unknown, rate| self.add_rate(&mut gradient, unknown, rate);
        self.state
            .cracks
            .steering_cells()
            .iter()
            .for_each(|cut| cut.work_gradient(&self.state.model.body, &mut add));
        self.state.components.iter().for_each(|component| component.dissipation_gradient(&mut add));
        self.state
            .components
            .iter()
            .for_each(|component| gradient.load_factor += component.dissipation_load_rate());
        gradient
    }

    fn is_timed(&self) -> bool {
        self.stage.loading.is_timed
    }

    fn may_buckle(&self) -> bool {
        self.state.model.body.is_turning()
            && self.state.cracks.is_symmetric()
            && self.state.pressures.is_symmetric
    }

    fn unstable_modes(&mut self) -> Option<usize> {
        self.equations.unstable_modes(self.state.terms(&self.drive))
    }

    fn keep_tangent(&mut self) -> Option<usize> {
        self.equations.keep_tangent(self.state.terms(&self.drive))
    }

    fn solve_kept(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        Ok(self.equations.solve_kept(self.state.terms(&self.drive), row, rhs)?)
    }

    fn add_work(&mut self, work: f64) {
        self.state.ledger.energy.external_work += work;
    }

    fn gauge_gradient(&self) -> Increment {
        let mut gradient = Increment::of_load_factor(self.size(), 0.0);
        self.stage
            .loading
            .steered
            .iter()
            .for_each(|&(unknown, rate)| self.add_rate(&mut gradient, unknown, rate));
        gradient
    }

    fn least_scale(&self) -> Response {
        self.least_timed_scale().unwrap_or_else(|| self.state.ledger.least_scale(self.scales.slope))
    }

    fn observe(&mut self) -> Result<Observation, Failure> {
        self.state.refuse_brittle_cells()?;
        self.recover();
        let gauge =
            self.stage.gauge.map_or(0.0, |index| self.state.read_trial(&self.state.model.monitors[index]));
        let State {
            model,
            profile,
            cracks,
            components,
            front,
            starts,
            stresses,
            trial,
            trial_forces,
            survey,
            ..
        } = &mut self.state;
        let (body, displacements) = (&model.body, trial.displacements.as_slice());
        let survey =
            survey.insert(profile.time(Phase::Assembly, || Survey::new(body, cracks, displacements)));
        profile.time(Phase::Tracking, || {
            let grips = &self.stage.loading.grips;
            let scene = Scene { body, grips, displacements, forces: trial_forces, survey, components };
            let mut nucleation = starts.demand(scene, cracks).max(cracks.untracked_demand(scene));
            front.update(body, cracks);
            stresses.request(front.watched_cells());
            stresses.work_out(body, cracks, displacements);
            let opening = cracks.cells.iter().map(|cut| cut.trial.utilisation()).fold(0.0, f64::max);
            let mut onset = nucleation.max(opening).max(front.onset(body, cracks, stresses, displacements));
            let (mut bend, mut overrun) = (0.0_f64, 0.0_f64);
            for component in components {
                let [own_bend, own_overrun] = component.judge_step();
                (bend, overrun) = (bend.max(own_bend), overrun.max(own_overrun));
                let demand = component.observe(View { grips, displacements, forces: trial_forces })?;
                (onset, nucleation) = (onset.max(demand.onset), nucleation.max(demand.nucleation));
            }
            Ok(Observation { onset, nucleation, gauge, bend, overrun })
        })
    }

    fn grow(&mut self) -> Result<bool, Failure> {
        let profile = self.state.profile.clone();
        let before = self.state.cracks.cells.len();
        let mut grown = profile.time(Phase::Tracking, || self.grow_components())?;
        while profile.time(Phase::Tracking, || self.advance_front()) {
            grown = true;
        }
        if grown {
            self.state.cracks.steer_by(before);
            self.include_active()?;
        }
        Ok(grown)
    }

    fn nucleate(&mut self) -> Result<bool, Failure> {
        let State { model, profile, cracks, components, front, starts, trial, trial_forces, survey, .. } =
            &mut self.state;
        let (body, grips, displacements) = (&model.body, &self.stage.loading.grips, &trial.displacements);
        let survey = survey.as_ref().expect("only an observed state starts cracks");
        let view = View { grips, displacements, forces: trial_forces };
        if !profile.time(Phase::Tracking, || {
            let scene = Scene { body, grips, displacements, forces: trial_forces, survey, components };
            let has_started = cracks.cut_untracked(scene) || starts.start(scene, cracks, front);
            components
                .iter_mut()
                .try_fold(has_started, |has, component| Ok::<_, Failure>(has || component.nucleate(view)?))
        })? {
            return Ok(false);
        }
        if !self.grow()? {
            self.include_active()?;
        }
        self.state.cracks.steer_by(self.state.cracks.cells.len());
        self.state.components.iter_mut().for_each(|component| component.steer_by_all());
        Ok(true)
    }

    fn commit(&mut self) {
        let body = &self.state.model.body;
        let State { cracks, components, survey, trial, trial_forces, committed, ledger, force_scale, .. } =
            &mut self.state;
        let mut stored = survey.as_ref().expect("only an observed state is committed").energy
            + cracks.stored_energy(body, &trial.displacements);
        cracks.commit();
        let work = committed.advance(&trial.displacements, trial_forces, &self.drive.loaded);
        let mut dissipated = cracks.cells.iter().fold(0.0, |sum, cut| sum + cut.dissipation());
        for (more_stored, more_dissipated) in components.iter_mut().map(|component| component.commit()) {
            (stored, dissipated) = (stored + more_stored, dissipated + more_dissipated);
        }
        ledger.book(work, stored, dissipated);
        self.load_factor = trial.load_factor;
        *force_scale = force_scale.max(norm(self.drive.loaded.iter().map(|&unknown| trial_forces[unknown])));

        self.state.ledger.energy.external_work += self.state.book_heat();
        self.state.pressures.commit();
        self.keep_extra_loads();

        let terms = self.state.terms(&self.drive);
        if self.equations.is_outgrown(terms) {
            self.equations = Box::new(Whole::new(terms, true));
        }
    }

    fn break_teeth(&mut self) {
        self.state.components.iter_mut().for_each(|component| component.break_teeth());
    }

    fn rollback(&mut self) {
        self.state.cracks.rollback();
        self.state.components.iter_mut().for_each(|component| component.rollback());
        self.equations.rollback();
    }

    fn lift(&self, increment: &mut Increment) {
        self.equations.lift(increment);
    }
}

impl Tangent for Structure<'_> {
    fn derivatives(&mut self) -> Result<Derivatives<'_>, Failure> {
        let derivatives = self.equations.derivatives(self.state.terms(&self.drive));
        Ok(derivatives.expect("a stage that needs the tangent has no zone"))
    }
}

impl Extrapolating for Structure<'_> {
    fn extrapolate(&mut self, extrapolation: Option<Extrapolation>) {
        self.state.components.iter_mut().for_each(|component| component.extrapolate(extrapolation));
    }

    fn lag(&self) -> f64 {
        self.state.components.iter().map(|component| component.lag()).fold(0.0, f64::max)
    }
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

    fn evaluate_trial(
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
        let load_factor = state.trial.load_factor;
        let noise = ROUND_OFF
            * state.stiffness_scale
            * norm(unknowns.map(|unknown| state.trial.displacements[unknown]));
        let forces =
            if state.force_scale > 0.0 { state.force_scale } else { load_factor.abs() * self.scales.force };
        let conjugate = self.equations.residual(state.terms(&self.drive), &state.trial, &mut self.residual);
        let tolerance = (TOLERANCE * forces + noise).max(f64::MIN_POSITIVE);
        self.equations.tolerate(tolerance);
        Ok(Evaluation {
            error: norm(self.residual.iter().copied()) / tolerance,
            dissipation: (state.components.iter())
                .fold(state.cracks.step_dissipation(), |sum, component| sum + component.step_dissipation()),
            response: self.timed_response().unwrap_or_else(|| self.drive.response(load_factor, conjugate)),
        })
    }

    /// Brings all displacements and external forces up to date.
    fn recover(&mut self) {
        self.equations.recover(&mut self.state.trial, None);
        self.state.model.body.ties.follow(&mut self.state.trial.displacements);
        self.find_external_forces();
    }

    /// The loads where the body is free, and where it is held whatever its cells push back with.
    fn find_external_forces(&mut self) {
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

    fn grow_components(&mut self) -> Result<bool, Failure> {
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
    fn advance_front(&mut self) -> bool {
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

    fn include_active(&mut self) -> Result<(), Failure> {
        let included = self.equations.include(self.state.terms(&self.drive));
        self.is_overrun = !included.map_err(|error| Failure::Fatal(with_cure(self.state.model, &error)))?;
        if self.is_overrun { Err(Failure::Fatal("the zone is overrun".to_owned())) } else { Ok(()) }
    }
}

impl State<'_> {
    pub(super) fn refuse_brittle_cells(&mut self) -> Result<(), Failure> {
        let Some(cut) = self.cracks.cells.iter().find(|cut| cut.is_too_large()) else { return Ok(()) };
        let mistake = self.mistake.insert(too_large(&self.model.body, cut));
        Err(Failure::Fatal(mistake.message.clone()))
    }
}

pub(super) fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}
