//! What becomes of a step that has converged: where it ends, and how long the next one is.

use super::plastic::nucleation_tolerance;
use super::{
    Dissipating, FIRST_LENGTH, JUMP_ROUNDS, LAST_LOAD, LONGEST, NUCLEATION_TOLERANCE, Plan, SHORT, TALL_TOOTH,
};
use crate::corrector::{Corrector, Method, Trial};
use crate::curve::{Response, resize};
use crate::follower::{Accepted, Follower, Mode, StepKind};
use crate::locate::Point;
use crate::problem::{Failure, Problem};

const OVERRUN_TOLERANCE: f64 = 1e-9;

impl Follower {
    /// Cuts a good step short at a target or a new crack, and sizes the next one.
    pub(super) fn accept<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &Dissipating,
        plan: &Plan,
        trial: Trial,
        troubled: bool,
    ) -> Result<Accepted, Failure> {
        let stride = self.stride(&trial);
        let bend = self.journey.curve.bend(state.heading, trial.evaluation.response);
        let mut point = corrector.observe(trial)?;
        let overrun = |point: &Point| point.observation.overrun - 1.0;
        if overrun(&point) > OVERRUN_TOLERANCE && plan.method != Method::Secant(JUMP_ROUNDS) {
            let mut start = self.here.clone();
            start.observation.overrun = 0.0;
            point = corrector.locate(
                [start, point],
                &plan.constraint,
                plan.method,
                overrun,
                OVERRUN_TOLERANCE,
            )?;
        }
        let (tolerance, is_plastic) =
            (nucleation_tolerance(corrector.problem), corrector.problem.is_plastic());
        let excess = |point: &Point| point.observation.nucleation - 1.0 - tolerance;
        if excess(&point) > tolerance
            && excess(&self.here) < -tolerance
            && (is_plastic && plan.method != Method::Secant(JUMP_ROUNDS) || !troubled)
        {
            let ends = [self.here.clone(), point];
            point = corrector.locate(ends, &plan.constraint, plan.method, excess, tolerance)?;
        }
        let point = self.land(corrector, point, &plan.constraint, plan.method)?;

        let at_event = overrun(&point) >= -OVERRUN_TOLERANCE;
        let next = if at_event && point.observation.nucleation >= 1.0 - NUCLEATION_TOLERANCE {
            // The path may turn any way here, but to go on as before is sure to load what is about to soften.
            let curve = self.journey.curve.reaching(point.trial.evaluation.response);
            let ratio = (FIRST_LENGTH / curve.length(stride.chord)).min(1.0);
            Mode::Dissipating(Dissipating {
                stride,
                gauge_change: 0.0,
                ratio,
                heading: None,
                short_steps: 0,
                flat_steps: 0,
            })
        } else if !at_event && (stride.dissipation > 0.0 || point.observation.onset >= 1.0) {
            let growth = if state.heading.is_none() {
                5.0
            } else {
                resize(bend).clamp(0.7, if troubled { 1.2 } else { 5.0 })
            };
            let most_growth = resize(point.observation.bend).max(0.7);
            let short = self.journey.curve.length(stride.chord) < SHORT && most_growth > 5.0;
            let growth = growth.min(most_growth);
            let is_flat = is_plastic && self.is_flat(stride.chord);
            Mode::Dissipating(Dissipating {
                flat_steps: if is_flat { state.flat_steps + 1 } else { 0 },
                ratio: growth.min(self.longest_ratio(stride.chord, point.trial.evaluation.response)),
                heading: Some(stride.chord),
                gauge_change: point.observation.gauge - self.here.observation.gauge,
                short_steps: if short { state.short_steps + 1 } else { 0 },
                stride,
            })
        } else {
            Mode::Undecided
        };
        Ok(Accepted { point, kind: plan.kind, next, unstable_modes: self.unstable_modes })
    }

    /// A tooth says nothing of the path ahead, so the next step is the same as this one was meant to be.
    pub(super) fn accept_tooth<P: Problem>(
        &self,
        corrector: &mut Corrector<P>,
        state: &Dissipating,
        plan: &Plan,
        trial: Trial,
    ) -> Result<Accepted, Failure> {
        let is_tall =
            self.journey.curve.length(trial.evaluation.response - self.journey.curve.end) > TALL_TOOTH;
        let kind = if is_tall { StepKind::Jump } else { plan.kind };
        let accepted = self.accept(corrector, state, plan, trial, true)?;
        Ok(Accepted {
            kind,
            next: Mode::Dissipating(Dissipating { short_steps: 0, ..state.clone() }),
            ..accepted
        })
    }

    /// Bounds the next step: no dissipation is left beyond zero load, so it takes at most half of the load.
    pub(super) fn longest_ratio(&self, chord: Response, from: Response) -> f64 {
        let falling = chord.load < 0.0 && from.load > LAST_LOAD * self.journey.curve.peak;
        let to_half_load = if falling { -0.5 * from.load / chord.load } else { f64::INFINITY };
        to_half_load.min(LONGEST / self.journey.curve.reaching(from).length(chord))
    }
}
