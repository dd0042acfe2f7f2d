//! Steps along which something softens.
//!
//! Dissipation rises along every real path, snap-back included, and not along elastic unloading, so it is
//! the first choice of control. Where little dissipates it says little, and the displacement takes over.

mod accept;
mod plastic;

use serde::{Deserialize, Serialize};

use super::{Accepted, Control, Follower, Mode, StepKind, Stop, Stride, observe_committed};
use crate::constraint::Constraint;
use crate::corrector::{Corrector, Method};
use crate::curve::{Response, resize};
use crate::increment::Increment;
use crate::problem::{Failure, Linearisation, Problem};
use plastic::nucleation_tolerance;

/// Lengths on the load curve: of a step whose heading is unknown, and of the longest step.
const FIRST_LENGTH: f64 = 2e-3;
const LONGEST: f64 = 0.4;
/// A step this short is tried again longer, and many of them in a row mean that the path is stuck.
const SHORT: f64 = 5e-4;
const MOST_SHORT_STEPS: usize = 25;
/// A step that cutting does not straighten holds a true kink if it is shorter than this, else a false root.
const LONGEST_KINK: f64 = 0.03;
/// A crack that enters a cell which is overloaded already makes a tooth in the curve that no cutting
/// straightens. It is located to this length.
const TOOTH: f64 = 0.015;
/// A tooth longer than this is reported as a jump.
const TALL_TOOTH: f64 = 0.1;
/// Below this share of the step's work, dissipation is too weak to steer by.
const WEAK: f64 = 0.02;
/// Below this share of the peak, what load is left may vanish within one step.
const LAST_LOAD: f64 = 1e-3;
const NUCLEATION_TOLERANCE: f64 = 1e-3;
const MOST_REFINEMENTS: usize = 4;
const MOST_SHORTENINGS: usize = 12;
/// After this many failures secant iterations are tried, and after this many plain reloading.
const SECANT: usize = 2;
const RELOAD: usize = 3;
const MOST_FAILURES: usize = 8;
const JUMP_ROUNDS: usize = 40;
/// A step is lengthened by up to this factor to reach the end of an equal step.
const STRETCH: f64 = 1.5;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Dissipating {
    pub stride: Stride,
    pub gauge_change: f64,
    /// The next step over `stride`.
    ratio: f64,
    /// The heading of the load curve, if it is known.
    heading: Option<Response>,
    short_steps: usize,
    #[serde(default)]
    flat_steps: usize,
}

/// What has been tried in the present step.
#[derive(Default)]
struct Tries {
    refinements: usize,
    failures: usize,
    /// For having skipped a buckling load, or for a bend that the load curve does not show.
    shortenings: usize,
    lengthened: bool,
    /// Whether the step has been turned towards a state that a short one fell to.
    has_fallen: bool,
}

/// One way of trying a step.
struct Plan {
    predictor: Increment,
    constraint: Constraint,
    method: Method,
    kind: StepKind,
}

impl Follower {
    pub(super) fn dissipating_step<P: Problem>(
        &mut self,
        corrector: &mut Corrector<P>,
        state: Option<Dissipating>,
    ) -> Result<Accepted, Stop> {
        let turns = corrector.problem.is_plastic() && self.is_at_nucleation(corrector.problem);
        let mut state = match state.filter(|_| !turns) {
            Some(state) => state,
            None => self.first_stride(corrector)?,
        };
        let mut tries = Tries::default();
        while tries.failures < MOST_FAILURES && state.short_steps < MOST_SHORT_STEPS {
            self.restart(corrector)?;
            match self.try_step(corrector, &mut state, &mut tries) {
                Ok(Some(accepted)) => return Ok(accepted),
                Ok(None) => {}
                Err(Failure::Retry(_)) => {
                    let at_tooth = self.least_cut(corrector, &state) >= 1.0;
                    tries.failures = (tries.failures + 1).max(if at_tooth { SECANT } else { 0 });
                    state.ratio *= if tries.failures == SECANT { 1.0 } else { 0.5 };
                }
                Err(fatal) => return Err(fatal.into()),
            }
        }
        self.jump(corrector, &state)
    }

    /// Returns `None` after resizing a step that has converged, but is too short or too long.
    fn try_step<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &mut Dissipating,
        tries: &mut Tries,
    ) -> Result<Option<Accepted>, Failure> {
        let troubled = tries.refinements + tries.failures > 0;
        let plan = self.plan(corrector, state, tries)?;
        let trial = corrector.correct(plan.predictor.clone(), &plan.constraint, plan.method)?;
        let response = trial.evaluation.response;
        let (bend, length) = (
            self.journey.curve.bend(state.heading, response),
            self.journey.curve.length(response - self.journey.curve.end),
        );

        if length < SHORT && !troubled && !tries.lengthened && trial.evaluation.dissipation > 0.0 {
            (state.stride, state.ratio) = (self.stride(&trial), (FIRST_LENGTH / length).min(100.0));
            tries.lengthened = true;
            return Ok(None);
        }
        if bend > 1.0 || length > 1.5 * LONGEST {
            if corrector.problem.is_plastic() && !tries.has_fallen && self.is_fall(state, &trial) {
                // The fall shows what softens and what unloads along the snap-back that it has skipped.
                (state.stride, state.ratio, state.heading) =
                    (self.stride(&trial), FIRST_LENGTH / length, None);
                *tries = Tries { has_fallen: true, lengthened: true, ..Tries::default() };
                return Ok(None);
            }
            let least_cut = self.least_cut(corrector, state);
            let is_plausible = length < 1.0 && response.load * self.journey.curve.end.load > 0.0;
            // A fall at a fixed displacement may be a snap-back that dissipation can follow.
            let is_last_word =
                plan.kind == StepKind::Dissipation || tries.refinements > 0 || length <= LONGEST_KINK;
            if least_cut >= 1.0 && is_plausible && is_last_word {
                return self.accept_tooth(corrector, state, &plan, trial).map(Some);
            }
            if tries.refinements < MOST_REFINEMENTS && tries.failures != RELOAD {
                let cut = resize(bend).min(LONGEST / length).clamp(0.2, 0.6);
                state.ratio *= cut.max(0.9 * least_cut).min(0.9);
                tries.refinements += 1;
                return Ok(None);
            }
            if length > LONGEST_KINK {
                return Err(Failure::Retry("the nearest equilibrium state is far away".to_owned()));
            }
        }
        let mut unstable_modes = self.unstable_modes;
        if corrector.problem.may_buckle() {
            corrector.evaluate(trial.increment.clone(), Linearisation::Secant)?;
            unstable_modes = self.unstable_modes(corrector.problem);
        }
        if self.has_skipped_buckling(unstable_modes, response)
            && length > 2.0 * SHORT
            && tries.shortenings < MOST_SHORTENINGS
        {
            (state.ratio, tries.shortenings, tries.lengthened) =
                (0.5 * state.ratio, tries.shortenings + 1, true);
            return Ok(None);
        }
        let accepted = self.accept(corrector, state, &plan, trial, troubled)?;
        let hidden_bend = accepted.point.observation.bend;
        if hidden_bend > 1.0 && tries.shortenings < MOST_SHORTENINGS {
            state.ratio *= resize(hidden_bend).clamp(0.1, 0.5);
            (tries.shortenings, tries.lengthened) = (tries.shortenings + 1, true);
            return Ok(None);
        }
        Ok(Some(Accepted { unstable_modes, ..accepted }))
    }

    /// The factor below which cutting a step that has just been tried would only creep up to a tooth.
    fn least_cut<P: Problem>(&self, corrector: &Corrector<P>, state: &Dissipating) -> f64 {
        if corrector.grew {
            TOOTH / (state.ratio * self.journey.curve.length(state.stride.chord))
        } else {
            0.0
        }
    }

    fn is_at_nucleation(&self, problem: &impl Problem) -> bool {
        self.here.observation.nucleation >= 1.0 - nucleation_tolerance(problem)
    }

    /// Goes back to the committed state, with the new cracks that it calls for.
    fn restart<P: Problem>(&self, corrector: &mut Corrector<P>) -> Result<(), Failure> {
        corrector.problem.rollback();
        if self.is_at_nucleation(corrector.problem) {
            observe_committed(corrector)?;
            while corrector.problem.nucleate()? {}
        }
        Ok(())
    }

    /// At an onset the path may turn any way, so all that is known is that loading on dissipates.
    fn first_stride<P: Problem>(&self, corrector: &mut Corrector<P>) -> Result<Dissipating, Failure> {
        self.restart(corrector)?;
        let trial = match self.softening_feeler(corrector) {
            Some(trial) => trial,
            None => {
                let feeler = self.feeler(corrector, FIRST_LENGTH)?;
                corrector.evaluate(feeler, Linearisation::Consistent)?
            }
        };
        let stride = self.stride(&trial);
        Ok(Dissipating {
            stride,
            gauge_change: 0.0,
            ratio: 1.0,
            heading: None,
            short_steps: 0,
            flat_steps: 0,
        })
    }

    fn plan<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &Dissipating,
        &Tries { refinements, failures, .. }: &Tries,
    ) -> Result<Plan, Failure> {
        if failures == RELOAD {
            return self.reloading_plan(corrector, Method::Newton);
        }
        let Stride { increment, dissipation, chord } = &state.stride;
        let method =
            if failures >= SECANT && failures.is_multiple_of(2) { Method::Secant(1) } else { Method::Newton };
        let spent = self.journey.curve.end.load.abs() < LAST_LOAD * self.journey.curve.peak;
        let weak = *dissipation < WEAK * self.journey.curve.end.load.abs() * chord.displacement;
        let untroubled = refinements + failures == 0 && state.heading.is_some();
        let is_forward = corrector.problem.is_plastic() && failures != 1 && self.heads_forward(state);
        let (constraint, kind) = if self.journey.control != Control::Auto
            || is_forward
            || *dissipation <= 0.0
            || (chord.displacement > 0.0 && (spent || weak && untroubled))
        {
            self.forward_constraint(corrector.problem)
        } else {
            (Constraint::Dissipation(state.ratio * dissipation), StepKind::Dissipation)
        };
        let mut predictor = increment.scaled(state.ratio);
        if let Some(target) = self.journey.next_gauge() {
            // The gauge is linear, so a predictor that is aimed at the end of an equal step spares the search for it.
            corrector.problem.lift(&mut predictor);
            let share = (target - self.journey.gauge) / corrector.problem.gauge_gradient().dot(&predictor);
            predictor = predictor.scaled(if share > 0.0 && share < STRETCH { share } else { 1.0 });
        }
        Ok(Plan { predictor, constraint, method, kind })
    }

    /// Leaves the last heading and just loads on: the way past the point where a crack has nothing left.
    fn reloading_plan<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        method: Method,
    ) -> Result<Plan, Failure> {
        let predictor = self.feeler(corrector, FIRST_LENGTH)?;
        let (constraint, kind) = self.forward_constraint(corrector.problem);
        Ok(Plan { predictor, constraint, method, kind })
    }

    fn forward_constraint(&self, problem: &impl Problem) -> (Constraint, StepKind) {
        match self.journey.control {
            Control::Auto => (Constraint::Plane(problem.displacement_gradient()), StepKind::Displacement),
            Control::Gauge(_) => (Constraint::Plane(problem.gauge_gradient()), StepKind::Gauge),
            _ => (Constraint::of_load_factor(), StepKind::LoadFactor),
        }
    }

    /// The last resort: what a test would do at a fixed displacement, which is to fall to a stable state.
    fn jump<P: Problem>(&self, corrector: &mut Corrector<P>, state: &Dissipating) -> Result<Accepted, Stop> {
        self.restart(corrector)?;
        let plan = self.reloading_plan(corrector, Method::Secant(JUMP_ROUNDS))?;
        let trial = corrector.correct(plan.predictor.clone(), &plan.constraint, plan.method)?;
        let chord = trial.evaluation.response - self.journey.curve.end;
        let way = self.journey.curve.relative(chord);
        if way.displacement > 1.0 || corrector.problem.is_timed() && way.load.abs() > 1.0 {
            return Err(Stop::NoEquilibrium("the load is more than the body can carry".to_owned()));
        }
        let kind = if self.journey.curve.length(chord) > LONGEST_KINK { StepKind::Jump } else { plan.kind };
        let accepted = self.accept(corrector, state, &plan, trial, true)?;
        Ok(Accepted { kind, next: Mode::Undecided, ..accepted })
    }
}
