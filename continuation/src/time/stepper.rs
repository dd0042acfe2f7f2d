//! The driver: takes steps from one report to the next, cuts those that fail, and knows when to stop.

use serde::{Deserialize, Serialize};

use super::implicit::Implicit;
use super::pace::Pace;
use super::state::Span;
use super::{Dynamics, End, Instant, Schedule, Scheme, explicit, rest};
use crate::follower::Stop;
use crate::goal::{Goal, is_same_step};
use crate::problem::Failure;

/// The share of the energy that implicit steps may create or lose by passing over what cracks do.
const ENERGY_BUDGET: f64 = 0.01;
/// The share of the budget that is left that one step may use, and the least that counts as left.
const STEP_BUDGET: f64 = 0.2;
const LEAST_BUDGET: f64 = 0.01;
/// A gauge that has not been reached in this many steps is taken to be out of reach.
const MOST_OPEN_STEPS: usize = 200_000;
/// A gauge is met to this share of its distance from the start.
const LANDING_TOLERANCE: f64 = 1e-10;
const MOST_LANDINGS: usize = 40;

/// A problem on its way through time.
#[derive(Serialize, Deserialize)]
pub struct Stepper {
    pace: Pace,
    implicit: Implicit,
    now: Instant,
    trial: Instant,
    first_gauge: f64,
    is_finished: bool,
    /// The internal energy now, and how much of its change the steps have not seen as work.
    internal_energy: f64,
    defect: f64,
    /// The largest kinetic energy or work so far.
    energy_scale: f64,
}

impl Stepper {
    /// Starts at time 0 from these displacements, which are committed, and velocities.
    pub fn new(
        problem: &mut impl Dynamics,
        schedule: Schedule,
        displacements: Vec<f64>,
        velocities: Vec<f64>,
    ) -> Result<Self, Stop> {
        let now = Instant::first(problem, displacements, velocities)?;
        let internal_energy = problem.internal_energy(&now.displacements);
        problem.commit(&now.displacements)?;
        Ok(Self {
            pace: Pace::new(schedule, problem.stable_step()),
            implicit: Implicit::default(),
            first_gauge: problem.gauge(&now),
            is_finished: false,
            internal_energy,
            defect: 0.0,
            energy_scale: now.kinetic,
            trial: now.clone(),
            now,
        })
    }

    /// The committed state.
    pub fn now(&self) -> &Instant {
        &self.now
    }

    /// Whether the end has been reached.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Heads for the end of this schedule from now on, if it is the same or a later one, with the same step. Tells
    /// whether it is. The interval between reports stays.
    pub fn extend(&mut self, schedule: Schedule) -> bool {
        let own = &mut self.pace.schedule;
        let is_later = match (schedule.end, own.end) {
            (End::Time(new), End::Time(old)) => new > old,
            (End::Reports(new), End::Reports(old)) => new > old,
            (End::Gauge(new), End::Gauge(old)) => {
                Goal::Gauge(new).lies_beyond(Goal::Gauge(old), self.first_gauge)
            }
            _ => false,
        };
        let agrees = is_same_step(own.time_step.unwrap_or(0.0), schedule.time_step.unwrap_or(0.0));
        if agrees && is_later {
            (own.end, self.is_finished) = (schedule.end, false);
        }
        agrees && own.end == schedule.end
    }

    /// The steps that have been committed.
    pub fn steps(&self) -> usize {
        self.pace.steps
    }

    /// The linear solves so far, rejected attempts included.
    pub fn solves(&self) -> usize {
        self.implicit.solves
    }

    /// A rough share of the way that is done, from 0 to 1.
    pub fn progress(&self, problem: &impl Dynamics) -> f64 {
        let share = match self.pace.schedule.end {
            _ if self.is_finished => 1.0,
            End::Time(time) => self.now.time / time,
            End::Reports(reports) => self.pace.reports as f64 / reports as f64,
            End::Gauge(target) => (problem.gauge(&self.now) - self.first_gauge) / (target - self.first_gauge),
        };
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }

    /// Steps on to the next report. After an error the state is that of the last good step.
    pub fn advance(&mut self, problem: &mut impl Dynamics) -> Result<(), Stop> {
        let mut leg = self.pace.next_leg(self.now.time);
        while !leg.is_done() {
            if matches!(self.pace.schedule.end, End::Gauge(_)) && self.pace.steps >= MOST_OPEN_STEPS {
                return Err(Stop::OutOfTime(MOST_OPEN_STEPS));
            }
            let now = self.now.time;
            let halvings = self.pace.halvings(&leg, |step| problem.resolves_loads(now, now + step));
            let step = leg.step(halvings);
            if let Err(failure) = self.take(problem, step) {
                problem.rollback();
                if matches!(failure, Failure::Retry(_)) && self.pace.cut(halvings) {
                    continue;
                }
                return Err(failure.into());
            }
            if self.is_finished {
                self.pace.steps += 1;
                return Ok(());
            }
            let frequency = self.frequency(problem, step);
            self.pace.accept(&mut leg, halvings, frequency);
        }
        self.now.time = leg.end;
        self.is_finished = match self.pace.schedule.end {
            End::Time(time) => leg.end == time,
            End::Reports(reports) => self.pace.reports == reports,
            End::Gauge(_) => false,
        };
        Ok(())
    }

    /// Ends the motion in a static equilibrium under the present loads. No time passes.
    pub fn come_to_rest(&mut self, problem: &mut impl Dynamics) -> Result<(), Stop> {
        rest::come_to_rest(problem, &mut self.implicit, &mut self.now)
    }

    /// Takes and commits one step, or as much of it as leads to the gauge's target.
    fn take(&mut self, problem: &mut impl Dynamics, step: f64) -> Result<(), Failure> {
        let mut internal_work = self.attempt(problem, step)?;
        let mut has_landed = false;
        if let End::Gauge(target) = self.pace.schedule.end
            && (problem.gauge(&self.trial) - target) * (self.first_gauge - target) <= 0.0
        {
            (internal_work, has_landed) = (self.land(problem, step, target)?.unwrap_or(internal_work), true);
        }
        let energy_scale = self.energy_scale.max(self.trial.kinetic).max(self.trial.work.abs());
        let (mut energy, mut defect) = (self.internal_energy, self.defect);
        if self.pace.schedule.scheme != Scheme::Explicit {
            energy = problem.internal_energy(&self.trial.displacements);
            defect += energy - self.internal_energy - internal_work;
            let budget = ENERGY_BUDGET * energy_scale.max(energy);
            let allowed = STEP_BUDGET * (budget - self.defect.abs()).max(LEAST_BUDGET * budget);
            // What remains at the stable step is a cell that snaps by itself, which no shorter step mends.
            if defect.abs() - self.defect.abs() > allowed
                && step > self.pace.stable_step
                && self.pace.can_cut()
            {
                return Err(Failure::Retry("the step does not conserve energy".to_owned()));
            }
        }
        problem.commit(&self.trial.displacements)?;
        (self.internal_energy, self.defect, self.energy_scale) = (energy, defect, energy_scale);
        self.is_finished = has_landed;
        std::mem::swap(&mut self.now, &mut self.trial);
        Ok(())
    }

    /// Makes a step the trial state. Returns the work of the internal forces, if the step is implicit.
    fn attempt(&mut self, problem: &mut impl Dynamics, step: f64) -> Result<f64, Failure> {
        let (scheme, end) = (self.pace.schedule.scheme, &mut self.trial);
        let span = Span::new(problem, scheme, &self.now, step);
        problem.external_forces(self.now.time + step, &mut end.forces);
        let internal_work = if scheme == Scheme::Explicit {
            explicit::step(problem, &span, end).map(|()| 0.0)?
        } else {
            self.implicit.step(problem, &span, end)?;
            span.work(&self.now.internal, &end.internal, end)
        };
        span.finish(problem, end);
        if !(end.kinetic + end.work).is_finite() {
            return Err(Failure::Fatal("the motion is too large to be a number; check the units".to_owned()));
        }
        Ok(internal_work)
    }

    /// Shortens a trial step that has passed the target, by the Illinois rule. Returns what the last
    /// [`Self::attempt`] did, if there was one.
    fn land(&mut self, problem: &mut impl Dynamics, step: f64, target: f64) -> Result<Option<f64>, Failure> {
        let tolerance = LANDING_TOLERANCE * (target - self.first_gauge).abs();
        let mut other = (0.0, problem.gauge(&self.now) - target);
        let (mut last, mut internal_work) = ((step, problem.gauge(&self.trial) - target), None);
        for _ in 0..MOST_LANDINGS {
            let length = last.0 + (other.0 - last.0) * last.1 / (last.1 - other.1);
            // A gauge that jumps at the start of the step is met by no length.
            if last.1.abs() <= tolerance || length.is_nan() || length < LANDING_TOLERANCE.sqrt() * step {
                break;
            }
            problem.rollback();
            internal_work = Some(self.attempt(problem, length)?);
            let miss = problem.gauge(&self.trial) - target;
            other = if miss * last.1 < 0.0 { last } else { (other.0, 0.5 * other.1) };
            last = (length, miss);
        }
        Ok(internal_work)
    }

    /// The frequency of a vibration that has all the energy and changes its velocity as the last step did.
    fn frequency(&self, problem: &impl Dynamics, step: f64) -> f64 {
        if !self.pace.is_automatic() || self.energy_scale == 0.0 {
            return 0.0;
        }
        let changes =
            self.now.velocities.iter().zip(&self.trial.velocities).map(|(now, before)| now - before);
        let energy: f64 =
            changes.zip(problem.masses()).map(|(change, mass)| 0.5 * mass * change * change).sum();
        (energy / self.energy_scale).sqrt() / step
    }
}
