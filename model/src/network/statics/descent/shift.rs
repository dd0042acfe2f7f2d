//! The change of load that takes the place of a reserve.
//!
//! With the jumps held, the forces of the softening links are linear in the load. So the load is changed until those
//! forces have fallen by as much as the reserve had raised the strengths.

use snapback_continuation::Failure;
use snapback_continuation::descent::{add_scaled, dot};
use snapback_materials::{Reserve, Resultants};

use super::energy::SMALLEST_RESERVE;
use super::{Descent, no_hold};

/// What one link asks of a shift.
struct Demand {
    /// Its forces if it softens, and their work on the change of deformation that it should have.
    steering: Resultants,
    work: f64,
    /// The forces by which the factor is wrong about that change.
    misfit: Resultants,
}

impl Descent<'_> {
    /// `rate` is the motion per load factor.
    pub(super) fn shift(&mut self, rate: &[f64], residual: &[f64]) -> Result<(), Failure> {
        let room = self.aim.highest_load - self.load_factor;
        // What softens has too little left to dissipate, so the load is what ends the step.
        if self.reserve.max(self.shifted_from.1) <= SMALLEST_RESERVE {
            add_scaled(&mut self.motion, room, rate);
            (self.load_factor, self.reserve) = (self.aim.highest_load, 0.0);
            return Ok(());
        }
        let (change, shift) = self.full_shift(rate, residual, room)?;
        let (before, reserve_before) =
            std::mem::replace(&mut self.shifted_from, (self.load_factor, self.reserve));
        // A shift that has overshot is taken back only in part, or the load would swing for ever.
        let back = (before - self.load_factor) * self.reserve / (self.reserve - reserve_before);
        let is_swing =
            self.reserve * reserve_before < 0.0 && back * change > 0.0 && back.abs() < change.abs();
        let deepest = 2.0 * self.aim.lowest_load - self.aim.highest_load - self.load_factor;
        let kept = if is_swing { back } else { change }.max(deepest).min(room);
        add_scaled(&mut self.motion, if kept == change { 1.0 } else { kept / change }, &shift);
        self.load_factor = if kept == room { self.aim.highest_load } else { self.load_factor + kept };
        self.reserve = 0.0;
        Ok(())
    }

    /// The changes of the load factor and of the motion, whatever the bounds.
    fn full_shift(&mut self, rate: &[f64], residual: &[f64], room: f64) -> Result<(f64, Vec<f64>), Failure> {
        let (patch, network, reserve) =
            (&self.zone.patch, self.joints.network, Reserve::from_logarithm(self.reserve));
        let demands = patch.map(|index| self.demand(index, reserve));
        // The work of the steering forces counts at prescribed unknowns too.
        let mut steering = vec![0.0; self.zone.unknowns.len()];
        patch.gather(network, &patch.map(|index| demands[index].steering), &mut steering);
        let mut forces = self.zone.nodal_forces(self.joints, &patch.map(|index| demands[index].misfit));
        // The residual scales along, or the factor's answer to it would pass for a need to change the load.
        let steered = demands.iter().position(|demand| demand.work != 0.0);
        let share = steered.map_or(0.0, |index| self.share(index, reserve));
        add_scaled(&mut forces, share, residual);
        let mut shift = self.answer(&forces);

        let (wanted, leverage) =
            (demands.iter().map(|demand| demand.work).sum::<f64>(), dot(&steering, rate));
        let change = match (wanted - dot(&steering, &shift)) / leverage {
            _ if self.reserve < 0.0 && leverage <= 0.0 => room,
            // A factor far from the true stiffness can get the sign wrong. Proportional loading is then the guess.
            change if self.reserve > 0.0 && change > 0.0 => share * self.load_factor.abs(),
            change if change.is_finite() => change,
            _ => return Err(no_hold()),
        };
        add_scaled(&mut shift, change, rate);
        Ok((change, shift))
    }

    /// The share of its forces that a link gains when the reserve goes.
    fn share(&self, index: usize, reserve: Reserve) -> f64 {
        self.joints.network.law(self.zone.patch.links[index] as usize).strengthening(reserve).recip() - 1.0
    }

    fn demand(&self, index: usize, reserve: Reserve) -> Demand {
        let (zone, joints, link) = (&self.zone, self.joints, self.zone.patch.links[index] as usize);
        let (deformation, forces) = (&zone.deformations[index], &zone.resultants[index]);
        let (is_loading, share) = (zone.is_loading(joints, index, reserve), self.share(index, reserve));
        let permanent = match joints.network.law(link).keeps_jumps() {
            true if is_loading => joints.respond(link, deformation, reserve).state.permanent,
            true => joints.state(link).permanent,
            false => [0.0; 6],
        };
        let change: Resultants = std::array::from_fn(|part| share * (deformation[part] - permanent[part]));
        let assumed = self.tangent.stiffness(joints.network, link).times(&change);
        let steering = if is_loading { *forces } else { [0.0; 6] };
        let misfit = std::array::from_fn(|part| assumed[part] - share * forces[part]);
        Demand { steering, work: dot(&steering, &change), misfit }
    }
}
