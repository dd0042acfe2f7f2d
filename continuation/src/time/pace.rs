//! When to report, and how long the steps in between are.
//!
//! An interval between reports is split into equal strides, and a stride is halved as often as need be. So
//! steps land on the reports, and few different lengths occur, each of which costs a factorisation.

use serde::{Deserialize, Serialize};

use super::Scheme;

/// The reports of a stage whose end is known, unless a step is given.
const REPORTS: f64 = 200.0;
/// The most that explicit steps of a given length get.
const MOST_EXPLICIT_REPORTS: f64 = 1000.0;
/// While the end is not known, the interval doubles after this many reports.
const REPORTS_PER_DOUBLING: usize = 50;
/// The share of the stable step that explicit steps take.
const SAFETY: f64 = 0.9;
/// Steps of this share of the stable one follow even the fastest vibration closely.
const FINEST: f64 = 1.0 / 16.0;
/// The phase, in radians, that the energetic vibrations may advance in a step: 0.3% of error in the period.
const LARGEST_PHASE: f64 = 0.2;
/// The share of the largest phase that is remembered from one step to the next.
const PHASE_MEMORY: f64 = 0.99;
/// A motion that starts from rest changes fast for its size, however short the steps.
const START_UP_STEPS: usize = 12;
/// The halvings of a stride that accuracy may ask for, and those that convergence may.
const MOST_REFINEMENTS: u32 = 7;
const MOST_CUTS: u32 = 24;
/// After this many good steps, a cut step is doubled.
const PATIENCE: usize = 4;
const ROUND_OFF: f64 = 1e-9;

/// The condition that ends the stepping.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum End {
    /// This time has passed.
    Time(f64),
    /// The gauge first reaches this value. The last step lands on it.
    Gauge(f64),
    /// This many reports have been made.
    Reports(usize),
}

/// How to step, and for how long.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    /// The rule for one step.
    pub scheme: Scheme,
    /// The longest step, and the time between reports. Without it, steps are chosen for accuracy and stability.
    pub time_step: Option<f64>,
    /// Where to stop.
    pub end: End,
}

impl Schedule {
    /// The reports up to the end, if that is known.
    pub fn reports(&self, stable_step: f64) -> Option<f64> {
        match self.end {
            End::Time(time) => {
                Some((time / Pace::new(*self, stable_step).interval * (1.0 - ROUND_OFF)).ceil())
            }
            End::Reports(reports) => Some(reports as f64),
            End::Gauge(_) => None,
        }
    }

    /// The steps that reaching the end takes at least, if that is known.
    pub fn fewest_steps(&self, stable_step: f64) -> Option<f64> {
        let pace = Pace::new(*self, stable_step);
        match self.end {
            End::Time(time) => Some(time / pace.longest.min(pace.interval)),
            End::Reports(reports) => Some(reports as f64 * (pace.interval / pace.longest).max(1.0)),
            End::Gauge(_) => None,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Pace {
    pub schedule: Schedule,
    pub stable_step: f64,
    pub reports: usize,
    pub steps: usize,
    interval: f64,
    longest: f64,
    /// The halvings of a stride for accuracy, and for convergence.
    refinements: u32,
    cuts: u32,
    good_steps: usize,
    /// The largest frequency that the motion has lately shown.
    frequency: f64,
}

/// The way from one report to the next.
pub(super) struct Leg {
    pub end: f64,
    stride: f64,
    /// In the shortest steps that there are.
    remaining: u128,
}

impl Pace {
    pub fn new(schedule: Schedule, stable_step: f64) -> Self {
        let is_explicit = schedule.scheme == Scheme::Explicit;
        let interval = match (schedule.time_step, schedule.end) {
            (Some(step), End::Time(time)) if is_explicit => {
                step * (time / step / MOST_EXPLICIT_REPORTS - ROUND_OFF).ceil().max(1.0)
            }
            (Some(step), _) => step,
            (None, End::Time(time)) => time / REPORTS,
            (None, End::Reports(_)) => SAFETY * stable_step,
            (None, End::Gauge(_)) => FINEST * stable_step,
        };
        let limit = if is_explicit { SAFETY * stable_step } else { f64::INFINITY };
        let longest = schedule.time_step.unwrap_or(limit);
        let (reports, steps, refinements, cuts, good_steps) = (0, 0, 0, 0, 0);
        Self {
            schedule,
            stable_step,
            reports,
            steps,
            interval,
            longest,
            refinements,
            cuts,
            good_steps,
            frequency: 0.0,
        }
    }

    pub fn next_leg(&mut self, now: f64) -> Leg {
        self.reports += 1;
        let is_open_ended = self.is_automatic() && matches!(self.schedule.end, End::Gauge(_));
        if is_open_ended && self.reports.is_multiple_of(REPORTS_PER_DOUBLING) {
            self.interval *= 2.0;
        }
        let mut end = if is_open_ended { now + self.interval } else { self.reports as f64 * self.interval };
        // A stage that was extended after its end starts between two reports.
        let is_regular = (end - now - self.interval).abs() <= ROUND_OFF * end;
        let mut length = if is_regular { self.interval } else { end - now };
        if let End::Time(last) = self.schedule.end
            && end >= last * (1.0 - ROUND_OFF)
        {
            length = if end > last * (1.0 + ROUND_OFF) { last - now } else { length };
            end = last;
        }
        let strides = (length / self.longest * (1.0 - ROUND_OFF)).ceil().max(1.0);
        Leg { end, stride: length / strides, remaining: u128::from(strides as u64) << MOST_CUTS }
    }

    /// The halvings of the next step. `resolves` tells whether a step of some length sees the loads.
    pub fn halvings(&self, leg: &Leg, resolves: impl Fn(f64) -> bool) -> u32 {
        let aligned = MOST_CUTS.saturating_sub(leg.remaining.trailing_zeros());
        let mut halvings = self.refinements.max(self.cuts).max(aligned);
        while self.may_refine(leg.step(halvings)) && halvings < MOST_CUTS && !resolves(leg.step(halvings)) {
            halvings += 1;
        }
        halvings
    }

    /// Makes the next step shorter than one of these halvings, if it can be.
    pub fn cut(&mut self, halvings: u32) -> bool {
        (self.cuts, self.good_steps) = ((halvings + 1).min(MOST_CUTS), 0);
        halvings < MOST_CUTS
    }

    /// Whether cuts that are only wished for still leave room for those that convergence needs.
    pub fn can_cut(&self) -> bool {
        self.cuts < MOST_CUTS / 2
    }

    /// Notes a good step, in which the motion showed this frequency.
    pub fn accept(&mut self, leg: &mut Leg, halvings: u32, frequency: f64) {
        leg.remaining -= 1 << (MOST_CUTS - halvings);
        (self.steps, self.good_steps) = (self.steps + 1, self.good_steps + 1);
        if self.good_steps >= PATIENCE {
            (self.cuts, self.good_steps) = (self.cuts.saturating_sub(1), 0);
        }
        if self.steps > START_UP_STEPS && self.is_automatic() {
            self.frequency = frequency.max(PHASE_MEMORY * self.frequency);
            let step = leg.step(self.refinements);
            if self.frequency * step > LARGEST_PHASE && self.may_refine(step) {
                self.refinements = (self.refinements + 1).min(MOST_REFINEMENTS);
            } else if self.frequency * step < LARGEST_PHASE / 4.0 {
                self.refinements = self.refinements.saturating_sub(1);
            }
        }
    }

    pub fn is_automatic(&self) -> bool {
        self.schedule.time_step.is_none()
    }

    fn may_refine(&self, step: f64) -> bool {
        self.is_automatic() && step > FINEST * self.stable_step
    }
}

impl Leg {
    pub fn step(&self, halvings: u32) -> f64 {
        self.stride / f64::from(1u32 << halvings)
    }

    pub fn is_done(&self) -> bool {
        self.remaining == 0
    }
}
