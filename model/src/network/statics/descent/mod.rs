//! The minimum of the energy over the motions of a zone, within a step's bounds.
//!
//! The bound on the dissipation has a multiplier, the *reserve*: every link counts as that much tougher, just enough
//! to keep within the bound. What is left is a minimisation without constraints, for quasi-Newton descent. A reserve
//! above 1 means that the real body could not carry the load, so load and forces shift down until it is 1.

mod energy;
mod shift;

use snapback_continuation::Failure;
use snapback_continuation::descent::{QuasiNewton, add_scaled, dot};
use snapback_materials::Reserve;
use snapback_solver_core::{Phase, Profile};

use super::tangent::Tangent;
use super::zone::Zone;
use super::{Effort, Trial};
use crate::network::Joints;

const MEMORY: usize = 8;
/// The share of its secant stiffness that a softening link keeps in the factor.
const KEPT: f64 = 0.06;
/// A reserve is trusted, and the load shifted by it, once its logarithm is this many times the error.
const TRUSTED: f64 = 10.0;
/// Stresses that are locked in can drive a crack whatever the load, and then shifts only raise the reserve.
const MOST_VAIN_SHIFTS: usize = 5;
/// An error that grows this many times at once means that a piece which the factor has as loose has struck something.
const LEAP: f64 = 20.0;
/// A descent that is still nowhere near after this many iterations had a poor start, and is better begun again.
const PATIENCE: usize = 60;
const DIVERGED: f64 = 1e5;
/// Beyond the tolerance, iterations that cost this much in all are as good as free. They aim at this error; any finer,
/// and they would learn from round-off.
const FREE_COST: f64 = 3e5;
const MOST_FREE_ITERATIONS: f64 = 25.0;
const FINE_ERROR: f64 = 2e-9;
/// The cost of an iteration and of a renewal for each link, in entries of the factor read from memory.
const ITERATION_COST: f64 = 200.0;
const RENEWAL_COST: f64 = 1200.0;

pub(super) fn not_converged() -> Failure {
    Failure::Retry("the iterations do not converge".to_owned())
}

fn no_hold() -> Failure {
    Failure::Retry("the load has no hold on the links that soften".to_owned())
}

/// When the factor is renewed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Renewal {
    Never,
    /// Once iterations have cost as much as a renewal would.
    WhenDue,
    Always,
}

/// What a descent aims at.
#[derive(Debug, Clone, Copy)]
pub(super) struct Aim {
    pub highest_load: f64,
    /// Below this load factor it is abandoned.
    pub lowest_load: f64,
    pub dissipation: f64,
    /// The error that counts as equilibrium.
    pub tolerance: f64,
    /// The energy of the body, as a scale.
    pub energy: f64,
    pub renewal: Renewal,
    pub most_iterations: usize,
}

/// How a descent has ended.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outcome {
    pub dissipation: f64,
    /// Whether that, and not the load factor, is at its bound.
    pub is_capped: bool,
    pub is_abandoned: bool,
}

pub(super) struct Descent<'a> {
    joints: &'a Joints<'a>,
    profile: &'a Profile,
    tangent: &'a mut Tangent,
    effort: &'a mut Effort,
    aim: Aim,
    pub zone: Zone,
    pub motion: Vec<f64>,
    pub load_factor: f64,
    /// Its logarithm.
    pub reserve: f64,
    dissipation: f64,
    /// The residual of the last iteration, as the root of its energy over the body's.
    error: f64,
    /// The energy of the zone's links, with their dissipation at the price that the reserve sets.
    links_energy: f64,
    /// The load factor and the reserve before the last shift.
    shifted_from: (f64, f64),
    /// The motion per load factor, and whether it is by the present factor.
    rate: Option<(Vec<f64>, bool)>,
}

impl<'a> Descent<'a> {
    /// Starts from the zone's `motion` in the trial state.
    pub fn new(
        (joints, profile): (&'a Joints<'a>, &'a Profile),
        (tangent, effort): (&'a mut Tangent, &'a mut Effort),
        (zone, motion): (Zone, Vec<f64>),
        trial: &Trial,
        aim: Aim,
    ) -> Self {
        Self {
            joints,
            profile,
            tangent,
            effort,
            aim,
            zone,
            motion,
            load_factor: trial.load_factor,
            reserve: trial.reserve,
            dissipation: 0.0,
            error: 1.0 / LEAP,
            links_energy: 0.0,
            shifted_from: (0.0, 0.0),
            rate: None,
        }
    }

    /// `load_rate` gives the displacements of the body per load factor, by the factor as it then is.
    pub fn run(&mut self, load_rate: impl Fn(&Tangent) -> Vec<f64>) -> Result<Outcome, Failure> {
        let (links, tolerance) = (self.zone.patch.links.len() as f64, self.aim.tolerance);
        let (renewal_cost, solve_cost) = self.tangent.factor.costs();
        let (renewal_cost, iteration_cost) =
            (renewal_cost + RENEWAL_COST * links, solve_cost + ITERATION_COST * links);
        let mut free_iterations = (FREE_COST / iteration_cost).min(MOST_FREE_ITERATIONS) as usize;
        let (mut memory, mut residual, mut vain_shifts) = (QuasiNewton::new(MEMORY), self.evaluate(), 0);
        for iteration in 0..self.aim.most_iterations {
            let is_due = self.effort.debt >= renewal_cost && self.error > 10.0 * tolerance;
            let (direction, slope) = self.direction(&mut memory, &residual, is_due);
            self.effort.debt += iteration_cost;
            let is_lost = iteration > PATIENCE && self.error > 1.0 && self.reserve > 1.0;
            if slope.is_nan() || self.error > DIVERGED || is_lost {
                break;
            }
            let worst = self.error.max(self.reserve.abs());
            if worst <= tolerance {
                if worst <= FINE_ERROR || free_iterations == 0 {
                    return Ok(self.outcome(false));
                }
                free_iterations -= 1;
            }
            if slope < 0.0 {
                let mut change = residual.clone();
                let step = self.search(&direction, slope, &mut residual);
                change.iter_mut().zip(&residual).for_each(|(change, now)| *change = now - *change);
                memory.learn(direction.into_iter().map(|part| step * part).collect(), change);
            }

            let noise = match self.error {
                error if error > tolerance => TRUSTED * error,
                error if free_iterations > 0 => 0.5 * error,
                _ => 0.5 * tolerance,
            };
            let reserve = self.reserve.abs();
            if reserve > noise {
                let rate = self.take_rate(&load_rate);
                self.shift(&rate, &residual)?;
                if self.load_factor < self.aim.lowest_load {
                    return Ok(self.outcome(true));
                }
                (self.rate, residual) = (Some((rate, true)), self.evaluate());
                (self.error, self.effort.debt) =
                    (self.error.max(reserve / TRUSTED), self.effort.debt + iteration_cost);
                vain_shifts += usize::from(self.reserve.abs() > reserve.max(10.0 * tolerance));
                if vain_shifts > MOST_VAIN_SHIFTS {
                    return Err(no_hold());
                }
            }
        }
        Err(not_converged())
    }

    /// The direction of descent and the slope along it, which also gives the new error.
    fn direction(&mut self, memory: &mut QuasiNewton, residual: &[f64], is_due: bool) -> (Vec<f64>, f64) {
        let may_renew = self.aim.renewal == Renewal::WhenDue;
        let is_fresh = self.aim.renewal == Renewal::Always || may_renew && is_due;
        if is_fresh {
            self.renew();
        }
        let direction = memory.direction(residual, |forces| self.answer(&forces));
        let slope = dot(residual, &direction);
        let error = (slope / self.aim.energy).abs().sqrt();
        if may_renew && !is_fresh && error > LEAP * self.error.max(self.aim.tolerance) {
            memory.forget(0);
            return self.direction(memory, residual, true);
        }
        self.error = error;
        (direction, slope)
    }

    fn outcome(&self, is_abandoned: bool) -> Outcome {
        Outcome { dissipation: self.dissipation, is_capped: self.is_capped(), is_abandoned }
    }

    fn is_capped(&self) -> bool {
        self.load_factor < self.aim.highest_load
    }

    fn answer(&mut self, forces: &[f64]) -> Vec<f64> {
        self.effort.solves += 1;
        self.zone.answer(self.joints, self.tangent, forces)
    }

    fn renew(&mut self) {
        let (Zone { patch, deformations, .. }, joints) = (&self.zone, self.joints);
        let (network, reserve) = (joints.network, Reserve::from_logarithm(self.reserve));
        let stiffness = |index: usize| {
            let link = patch.links[index] as usize;
            // Links in series carry equal forces, and would all soften alike if they were treated alike.
            let kept = KEPT * (0.75 + 0.5 * (link as f64 * 0.618_033_988_749_895).fract());
            network.law(link).definite(
                &network.links[link].springs,
                joints.state(link),
                &deformations[index],
                reserve,
                kept,
            )
        };
        let stiffnesses = self.profile.time(Phase::Assembly, || patch.map(stiffness));
        self.tangent.renew(network, &patch.links, &stiffnesses);
        self.effort.debt = 0.0;
        self.rate.iter_mut().for_each(|(_, is_fresh)| *is_fresh = false);
    }

    /// The motion per load factor, by the present factor.
    fn take_rate(&mut self, load_rate: &impl Fn(&Tangent) -> Vec<f64>) -> Vec<f64> {
        let size = self.zone.unknowns.len();
        match self.rate.take() {
            Some((rate, true)) => rate,
            // A renewal changes the zone alone, so a solve in the zone makes up for it.
            Some((mut rate, false)) => {
                let mut residual = self.zone.resistance(self.joints, self.tangent, &rate);
                add_scaled(&mut residual, 1.0, &rate[size..]);
                add_scaled(&mut rate, -1.0, &self.answer(&residual));
                rate
            }
            None => {
                self.effort.solves += 1;
                let displacements = self.zone.part_of(&load_rate(self.tangent));
                self.zone.motion(self.joints, self.tangent, displacements, &vec![0.0; size])
            }
        }
    }
}
