//! The structure as path-following sees it.

use snapback_continuation::{
    Derivatives, Evaluation, Extrapolating, Extrapolation, Failure, Increment, Linearisation, Observation,
    Problem, Response, Tangent,
};
use snapback_solver_core::Phase;

use super::trial::force_norm;
use super::{State, Structure};
use crate::components::View;
use crate::cracks::Scene;
use crate::equations::Whole;
use crate::setup::sizes::too_large;
use crate::stiffness::with_cure;
use crate::stresses::Survey;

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

    fn is_plastic(&self) -> bool {
        self.state.model.body.frame.is_some()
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
        *force_scale = force_scale
            .max(force_norm(body, self.drive.loaded.iter().map(|&unknown| (unknown, trial_forces[unknown]))));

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

impl State<'_> {
    pub(super) fn refuse_brittle_cells(&mut self) -> Result<(), Failure> {
        let Some(cut) = self.cracks.cells.iter().find(|cut| cut.is_too_large()) else { return Ok(()) };
        let mistake = self.mistake.insert(too_large(&self.model.body, cut));
        Err(Failure::Fatal(mistake.message.clone()))
    }
}
