//! The minimum of the energy over the motions of a zone, within a step's bounds.
//!
//! The bound on the dissipation has a multiplier, the *reserve*: every link counts as that much tougher, just enough
//! to keep within the bound. What is left is a minimisation without constraints, for quasi-Newton descent. A reserve
//! above 1 means that the real body could not carry the load, so load and forces shift down until it is 1.

use snapback_continuation::Failure;
use snapback_continuation::descent::{QuasiNewton, add_scaled, dot, line_search};
use snapback_materials::{Reserve, Resultants};
use snapback_solver_core::{Phase, Profile};

use super::tangent::Tangent;
use super::zone::Zone;
use crate::network::Joints;

const MEMORY: usize = 20;
/// The share of its secant stiffness that a softening link keeps in the factor.
const KEPT: f64 = 0.1;
/// The logarithm of the reserve stays within this, and counts as zero below that.
const LARGEST_RESERVE: f64 = 30.0;
const SMALLEST_RESERVE: f64 = -0.5;
const RESERVE_TOLERANCE: f64 = 2e-5;
/// The cost of an iteration and of a renewal for each link, in entries of the factor read from memory.
const ITERATION_COST: f64 = 250.0;
const RENEWAL_COST: f64 = 600.0;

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
    pub dissipation: f64,
    /// The energy that the residual may stand for.
    pub tolerance: f64,
    /// The energy of the body, as a scale.
    pub energy: f64,
    pub renewal: Renewal,
    pub most_iterations: usize,
}

pub(super) struct Descent<'a> {
    pub joints: &'a Joints<'a>,
    pub profile: &'a Profile,
    pub tangent: &'a mut Tangent,
    pub zone: Zone,
    pub aim: Aim,
    pub motion: Vec<f64>,
    pub load_factor: f64,
    /// Its logarithm.
    pub reserve: f64,
    pub dissipation: f64,
    pub solves: &'a mut usize,
    /// The cost of the iterations since the factor was renewed.
    pub debt: &'a mut f64,
}

impl Descent<'_> {
    /// `load_rate` gives the displacements of the body per load factor, by the factor as it then is.
    pub fn run(&mut self, load_rate: impl Fn(&Tangent) -> Vec<f64>) -> Result<(), Failure> {
        let (mut memory, mut rate) = (QuasiNewton::new(MEMORY), None::<(Vec<f64>, bool)>);
        let links = self.zone.patch.links.len() as f64;
        let (renewal_cost, solve_cost) = self.tangent.factor.costs();
        let (renewal_cost, iteration_cost) =
            (renewal_cost + RENEWAL_COST * links, solve_cost + ITERATION_COST * links);
        let (mut residual, mut last_error) = (self.evaluate(&self.motion.clone()), f64::INFINITY);
        for iteration in 0..self.aim.most_iterations {
            let is_due = *self.debt >= renewal_cost && last_error > 100.0 * self.aim.tolerance;
            if self.aim.renewal == Renewal::Always || self.aim.renewal == Renewal::WhenDue && is_due {
                self.renew();
                memory.forget(0);
                rate.iter_mut().for_each(|(_, is_fresh)| *is_fresh = false);
            }
            let direction = memory.direction(&residual, |forces| self.answer(&forces));
            let slope = dot(&residual, &direction);
            *self.debt += iteration_cost;
            if !slope.is_finite() {
                break;
            }
            let error = -slope;
            // While each iteration gains two digits, more of them are nearly free.
            let has_slowed = error > 1e-3 * last_error
                || error <= 1e-14 * self.aim.tolerance
                || iteration == 0 && links > 1e3;
            if error <= self.aim.tolerance && has_slowed && self.reserve.abs() <= RESERVE_TOLERANCE {
                return Ok(());
            }
            last_error = error;
            if error > 0.0 {
                let (start, mut change) = (self.motion.clone(), residual.clone());
                let step = line_search(slope, |step| {
                    let mut motion = start.clone();
                    add_scaled(&mut motion, step, &direction);
                    residual = self.evaluate(&motion);
                    self.motion = motion;
                    dot(&residual, &direction)
                });
                change.iter_mut().zip(&residual).for_each(|(change, now)| *change = now - *change);
                memory.learn(direction.into_iter().map(|part| step * part).collect(), change);
            }
            let noise = 2.0 * (error.max(0.0) / self.aim.energy).sqrt();
            if self.reserve.abs()
                > noise.max(if error <= self.aim.tolerance { 1e-12 } else { RESERVE_TOLERANCE })
            {
                let rate = self.fresh_rate(&mut rate, &load_rate);
                self.shift(rate)?;
                *self.debt += iteration_cost;
                residual = self.evaluate(&self.motion.clone());
            }
        }
        Err(Failure::Retry("the iterations do not converge".to_owned()))
    }

    /// Whether the dissipation, and not the load factor, is at its bound.
    pub fn is_capped(&self) -> bool {
        self.load_factor < self.aim.highest_load
    }

    fn answer(&mut self, forces: &[f64]) -> Vec<f64> {
        *self.solves += 1;
        self.zone.answer(self.joints, self.tangent, forces)
    }

    /// The residual of a motion, under the reserve that keeps it within its dissipation.
    fn evaluate(&mut self, motion: &[f64]) -> Vec<f64> {
        self.profile.time(Phase::Assembly, || {
            self.zone.deform(self.joints, motion);
            let (target, least) =
                (self.aim.dissipation, if self.is_capped() { SMALLEST_RESERVE } else { 0.0 });
            let (mut low, mut high, mut reserve) =
                (f64::NEG_INFINITY, LARGEST_RESERVE, self.reserve.max(least));
            for _ in 0..60 {
                let [dissipation, rate] = self.zone.respond(self.joints, reserve);
                (self.reserve, self.dissipation) = (reserve, dissipation);
                *(if dissipation > target { &mut low } else { &mut high }) = reserve;
                let next = reserve + (target - dissipation) / rate;
                if high <= least || (next - reserve).abs() <= 1e-11 || high - low <= 1e-11 {
                    break;
                }
                reserve = match next.max(least) {
                    next if next > low && next < high && rate < 0.0 => next,
                    _ if low < least => least,
                    _ => 0.5 * (low + high),
                };
            }
            self.zone.residual(self.joints, motion)
        })
    }

    fn renew(&mut self) {
        let (Zone { patch, deformations, .. }, joints) = (&self.zone, self.joints);
        let (network, reserve) = (joints.network, Reserve::from_logarithm(self.reserve));
        let kept = KEPT;
        let stiffness = |index: usize| {
            let link = patch.links[index] as usize;
            // Links in series carry equal forces, and would all soften alike if they were treated alike.
            let kept = kept * (0.75 + 0.5 * (link as f64 * 0.618_033_988_749_895).fract());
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
        *self.debt = 0.0;
    }

    /// The motion per load factor, by the present factor.
    fn fresh_rate<'r>(
        &mut self,
        rate: &'r mut Option<(Vec<f64>, bool)>,
        load_rate: &impl Fn(&Tangent) -> Vec<f64>,
    ) -> &'r [f64] {
        let size = self.zone.unknowns.len();
        let (rate, is_fresh) = rate.get_or_insert_with(|| {
            *self.solves += 1;
            let displacements = self.zone.part_of(&load_rate(self.tangent));
            (self.zone.motion(self.joints, self.tangent, displacements, &vec![0.0; size]), true)
        });
        if !std::mem::replace(is_fresh, true) {
            let mut residual = self.zone.resistance(self.joints, self.tangent, rate);
            add_scaled(&mut residual, 1.0, &rate[size..]);
            add_scaled(rate, -1.0, &self.answer(&residual));
        }
        rate
    }

    /// Changes the load so that the softening links keep their jumps without the reserve.
    fn shift(&mut self, rate: &[f64]) -> Result<(), Failure> {
        let (Zone { patch, deformations, .. }, joints, network) =
            (&self.zone, self.joints, self.joints.network);
        let (reserve, tangent) = (Reserve::from_logarithm(self.reserve), &*self.tangent);
        // For each link: its forces if it softens, the work of those on the change of deformation that it should
        // have, and the forces by which the factor is wrong about that change.
        let links: Vec<(Resultants, f64, Resultants)> = patch.map(|index| {
            let (link, deformation) = (patch.links[index] as usize, &deformations[index]);
            let response = joints.respond(link, deformation, reserve);
            let share = network.law(link).strengthening(reserve).recip() - 1.0;
            let change: Resultants =
                std::array::from_fn(|part| share * (deformation[part] - response.state.permanent[part]));
            let assumed = tangent.stiffness(network, link).times(&change);
            let steering = if response.dissipation > 0.0 { response.forces } else { [0.0; 6] };
            (
                steering,
                dot(&steering, &change),
                std::array::from_fn(|part| assumed[part] - share * response.forces[part]),
            )
        });
        let gather = |forces: Vec<Resultants>| self.zone.nodal_forces(joints, &forces);
        let steering = gather(links.iter().map(|link| link.0).collect());
        let mut shift = self.answer(&gather(links.iter().map(|link| link.2).collect()));
        let wanted: f64 = links.iter().map(|link| link.1).sum();
        let (leverage, room) = (dot(&steering, rate), self.aim.highest_load - self.load_factor);
        let change = match (wanted - dot(&steering, &shift)) / leverage {
            _ if self.reserve < 0.0 && leverage <= 0.0 => room,
            change if change.is_finite() => change,
            _ => return Err(Failure::Retry("the load has no hold on the links that soften".to_owned())),
        };
        add_scaled(&mut shift, change, rate);
        if change >= room {
            if change > 0.0 {
                add_scaled(&mut self.motion, room / change, &shift);
            }
            self.load_factor = self.aim.highest_load;
        } else {
            add_scaled(&mut self.motion, 1.0, &shift);
            self.load_factor += change;
        }
        self.reserve = 0.0;
        Ok(())
    }
}
