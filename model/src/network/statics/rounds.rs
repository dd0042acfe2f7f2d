//! One step of a body that softens: rounds of descent, until no other link has to join in.

use snapback_continuation::descent::add_scaled;
use snapback_continuation::{Bounds, Failure, Guess};
use snapback_solver_core::Phase;

use super::descent::{Aim, Descent, Outcome, Renewal, not_converged};
use super::prediction::{load_forces, load_rate};
use super::watch::Watch;
use super::zone::Zone;
use super::{NetworkState, Statics, Stride};
use crate::description::Scheme;

/// The residual that counts as equilibrium, as the root of its energy over the body's.
const TOLERANCE: f64 = 5e-5;
/// The whole body's residual is weighed by the diagonal alone, which may overrate it this many times.
const DIAGONAL_SLACK: f64 = 3.0;
/// With this residual a state is so overstressed that descending from it would break links that should hold.
const WILD: f64 = 0.5;
/// A body that has unloaded is still judged by this share of the most energy that it has held.
const LEAST_ENERGY: f64 = 1e-4;
const MOST_ROUNDS: usize = 200;
/// A round in which no link joins only mends round-off.
const MOST_IDLE_ROUNDS: usize = 8;
/// For one descent with a factor that is renewed. Without that it may take more, and so may a whole step.
const MOST_ITERATIONS: usize = 1500;
const MOST_SOLVES: usize = 4 * MOST_ITERATIONS;

impl Statics<'_> {
    pub(super) fn settle_in_rounds(&mut self, bounds: Bounds) -> Result<Outcome, Failure> {
        let (aim, profile, first_solves) = (self.aim(bounds), self.state.profile.clone(), self.effort.solves);
        self.predict(bounds);
        let (mut residual, mut error) = self.measure(&aim);
        if error > WILD && bounds.guess != Guess::Elastic {
            self.trial.displacements.copy_from_slice(&self.state.committed.displacements);
            self.trial.load_factor = self.load_factor;
            (residual, error) = self.measure(&aim);
        }
        let mut watch = Watch::new(self.state.joints.network.links.len());
        let (mut moods, mut idle_rounds) = (profile.time(Phase::Tracking, || self.moods()), 0);
        for round in 0..MOST_ROUNDS {
            let zone = profile.time(Phase::Tracking, || {
                self.widen(&mut watch, &moods, round);
                self.focus(&mut watch)
            });
            let (start, first_error, first_surplus) = (self.trial.clone(), error, self.surplus());
            let outcome = self.descend(zone, aim, residual)?;
            (residual, error) = self.measure(&aim);
            moods = profile.time(Phase::Tracking, || self.moods());
            let has_strays = watch.has_strays(&moods);
            if outcome.is_abandoned || !has_strays && error <= DIAGONAL_SLACK * TOLERANCE {
                let mut displacements = self.trial.displacements.clone();
                add_scaled(&mut displacements, -1.0, &self.state.committed.displacements);
                let load_factor = self.trial.load_factor - self.load_factor;
                self.trial_stride = Stride { displacements, load_factor, is_capped: outcome.is_capped };
                return Ok(outcome);
            }
            idle_rounds += usize::from(!has_strays);
            if !error.is_finite()
                || idle_rounds > MOST_IDLE_ROUNDS
                || self.effort.solves - first_solves > MOST_SOLVES
            {
                break;
            }
            // The zone has driven a loose piece into links that it did not watch. It starts again with them.
            let has_gained = || self.surplus() > first_surplus.max(0.0) + WILD * aim.energy;
            if has_strays && (error > WILD.max(first_error) || has_gained()) {
                self.widen(&mut watch, &moods, 0);
                self.trial = start;
                (residual, error) = self.measure(&aim);
                moods = profile.time(Phase::Tracking, || self.moods());
            }
        }
        Err(not_converged())
    }

    /// The energy that the last evaluation has gained in this step beyond the work of the loads.
    fn surplus(&self) -> f64 {
        let NetworkState { joints, committed, ledger, .. } = &self.state;
        let work = committed.work(&self.trial.displacements, &self.external_forces(), &self.drive.loaded);
        joints.stored_energy + joints.dissipated_energy
            - ledger.energy.stored
            - ledger.energy.dissipated
            - work
    }

    fn aim(&self, bounds: Bounds) -> Aim {
        let NetworkState { model, ledger, .. } = &self.state;
        let (renewal, most_iterations) = match model.scheme {
            Scheme::Staggered => (Renewal::Never, MOST_SOLVES),
            Scheme::Monolithic if model.reuse => (Renewal::WhenDue, MOST_ITERATIONS),
            Scheme::Monolithic => (Renewal::Always, MOST_ITERATIONS),
        };
        Aim {
            highest_load: self.load_factor + bounds.load_change,
            lowest_load: self.load_factor + bounds.least_load_change,
            dissipation: bounds.dissipation,
            tolerance: TOLERANCE,
            energy: 2.0 * ledger.energy.stored.max(LEAST_ENERGY * ledger.largest_stored),
            renewal,
            most_iterations,
        }
    }

    /// Evaluates the trial state. Returns the forces that are out of balance, and their size.
    fn measure(&mut self, aim: &Aim) -> (Vec<f64>, f64) {
        self.evaluate();
        let (mut residual, drive) = (self.trial.forces.clone(), &self.drive);
        drive
            .loaded
            .iter()
            .for_each(|&unknown| residual[unknown] -= drive.force(unknown, self.trial.load_factor));
        drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
        let energy: f64 =
            residual.iter().zip(&self.tangent.diagonal).map(|(force, spring)| force * force / spring).sum();
        (residual, (energy / aim.energy).sqrt())
    }

    /// Descends on the zone, and then lets the rest of the body follow.
    fn descend(&mut self, zone: Zone, aim: Aim, residual: Vec<f64>) -> Result<Outcome, Failure> {
        let Self { state: NetworkState { joints, profile, .. }, tangent, drive, trial, effort, .. } = self;
        let mut start = zone.part_of(&trial.displacements);
        let own = zone.nodal_forces(joints, &zone.resultants);
        start.extend(zone.part_of(&residual).into_iter().zip(own).map(|(all, own)| all - own));
        let mut descent =
            Descent::new((joints, profile), (tangent, effort), (zone, start.clone()), trial, aim);
        let outcome = descent.run(|tangent| load_rate(joints.network, drive, tangent, Vec::new()))?;

        let Descent { zone, mut motion, load_factor, reserve, .. } = descent;
        add_scaled(&mut motion, -1.0, &start);
        let mut forces: Vec<f64> = residual.iter().map(|force| -force).collect();
        let resistance = zone.resistance(joints, tangent, &motion);
        for ((&unknown, outside), own) in
            zone.unknowns.iter().zip(&motion[zone.unknowns.len()..]).zip(resistance)
        {
            forces[unknown as usize] = outside + own;
        }
        if load_factor != trial.load_factor {
            add_scaled(
                &mut forces,
                load_factor - trial.load_factor,
                &load_forces(joints.network, drive, tangent),
            );
        }
        tangent.factor.solve(&mut forces);
        add_scaled(&mut trial.displacements, 1.0, &forces);
        drive.prescribe(load_factor, &mut trial.displacements);
        (trial.load_factor, trial.reserve) = (load_factor, reserve);
        effort.solves += 1;
        Ok(outcome)
    }
}
