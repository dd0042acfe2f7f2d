//! One step of a body that softens: a prediction, then rounds of descent until no other link has to join in.

use rayon::prelude::*;
use snapback_continuation::descent::{add_scaled, dot};
use snapback_continuation::{Bounds, Failure};
use snapback_materials::{LinkStiffness, Reserve};
use snapback_solver_core::Phase;

use super::descent::{Aim, Descent, Renewal};
use super::tangent::Tangent;
use super::zone::Zone;
use super::{NetworkState, Statics};
use crate::description::Scheme;
use crate::equations::Drive;
use crate::network::{CHUNK, Network};

/// The residual that counts as equilibrium, as the root of its energy over the body's.
const TOLERANCE: f64 = 1e-5;
/// A body that has unloaded is still judged by this share of the most energy that it has held.
const LEAST_ENERGY: f64 = 1e-4;
/// Links this near their strength join the zone, and so do those this many links away from one that starts to soften.
const WATCHED: f64 = 0.92;
const RINGS: usize = 2;
const MOST_ROUNDS: usize = 200;
const MOST_ITERATIONS: usize = 1500;
/// A stiffness this close to that in the factor, as a share of the elastic one, is the same.
const SAME_STIFFNESS: f64 = 1e-9;

/// What a pass over the links finds one of them to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Mood {
    Calm,
    Near,
    /// It does not behave as the factor has it.
    Changed,
    /// It softens for the first time.
    Starting,
}

impl Statics<'_> {
    /// Returns the step's dissipation, and whether that bounded it.
    pub(super) fn settle_in_rounds(&mut self, bounds: Bounds) -> Result<(f64, bool), Failure> {
        let highest_load = self.load_factor + bounds.load_change;
        self.predict(bounds);
        let (model, mut outcome) = (self.state.model, None);
        let mut is_watched = vec![false; self.state.joints.network.links.len()];
        let first_solves = self.solves;
        for _ in 0..MOST_ROUNDS {
            self.evaluate();
            let residual = self.residual();
            let NetworkState { ledger, profile, .. } = &self.state;
            let energy = 2.0 * ledger.energy.stored.max(LEAST_ENERGY * ledger.largest_stored);
            let tolerance = TOLERANCE.powi(2) * energy;
            let moods = profile.time(Phase::Tracking, || self.moods());
            let has_strays = moods
                .iter()
                .zip(&is_watched)
                .any(|(&mood, &is_watched)| mood >= Mood::Changed && !is_watched);
            let error: f64 = residual
                .iter()
                .zip(&self.tangent.diagonal)
                .map(|(force, spring)| force * force / spring)
                .sum();
            if let Some((dissipation, is_capped)) =
                outcome.filter(|_| !has_strays && error <= 10.0 * tolerance)
            {
                let mut stride = self.trial.displacements.clone();
                add_scaled(&mut stride, -1.0, &self.state.committed.displacements);
                self.stride = (stride, self.trial.load_factor - self.load_factor, is_capped);
                return Ok((dissipation, is_capped));
            }
            if !error.is_finite() || self.solves - first_solves > 4 * MOST_ITERATIONS {
                break;
            }
            let zone = profile.clone().time(Phase::Tracking, || self.widen(&moods, &mut is_watched));
            let renewal = match model.scheme {
                Scheme::Staggered => Renewal::Never,
                Scheme::Monolithic if model.reuse => Renewal::WhenDue,
                Scheme::Monolithic => Renewal::Always,
            };
            let most_iterations =
                if renewal == Renewal::Never { 4 * MOST_ITERATIONS } else { MOST_ITERATIONS };
            let aim = Aim {
                highest_load,
                dissipation: bounds.dissipation,
                tolerance,
                energy,
                renewal,
                most_iterations,
            };
            outcome = Some(self.descend(zone, aim, residual)?);
        }
        Err(Failure::Retry("the iterations do not converge".to_owned()))
    }

    /// The displacements per load factor, by the present factor.
    pub(super) fn load_rate(&mut self) -> Vec<f64> {
        self.solves += 1;
        load_rate(self.state.joints.network, &self.drive, &self.tangent, Vec::new())
    }

    fn predict(&mut self, bounds: Bounds) {
        let mut displacements = self.state.committed.displacements.clone();
        let (stride, load_change, was_capped) = &self.stride;
        let mut load_change = if *was_capped {
            (bounds.repeat * load_change).min(bounds.load_change)
        } else {
            bounds.load_change
        };
        if bounds.repeat > 0.0 {
            add_scaled(&mut displacements, bounds.repeat, stride);
        } else {
            load_change = bounds.load_change;
            let nudge = self.nudge(bounds);
            self.solves += 1;
            add_scaled(
                &mut displacements,
                load_change,
                &load_rate(self.state.joints.network, &self.drive, &self.tangent, nudge),
            );
        }
        self.trial.load_factor = self.load_factor + load_change;
        self.drive.prescribe(self.trial.load_factor, &mut displacements);
        (self.trial.displacements, self.trial.reserve) = (displacements, 0.0);
    }

    /// Forces per load factor that open the first link to reach its strength. Without them links in series, which
    /// reach it together, would stay on the unstable branch on which all of them soften.
    fn nudge(&mut self, bounds: Bounds) -> Vec<(usize, f64)> {
        let NetworkState { joints, committed, model, ledger, .. } = &mut self.state;
        if joints.softened().next().is_some() || bounds.load_change <= 0.0 {
            return Vec::new();
        }
        joints.evaluate(&committed.displacements, Reserve::NONE, false);
        let Some((index, _)) = joints.utilisations.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))
        else {
            return Vec::new();
        };
        let (forces, network) = (&joints.resultants[index], joints.network);
        let work = dot(forces, &joints.deformation(index, &committed.displacements));
        let share =
            (2.0 * bounds.dissipation.min(1e-3 * ledger.energy.stored) / work).min(1.0) / bounds.load_change;
        let mut nudge = Vec::new();
        for (end, node) in network.whole.ends[index].into_iter().enumerate().filter(|_| share.is_finite()) {
            let mut values = [0.0; 6];
            network.freedoms.write(&network.links[index].end_forces(forces, end), &mut values);
            nudge.extend(model.body.unknowns(node).zip(values.map(|force| share * force)));
        }
        nudge
    }

    /// The forces that are out of balance in the trial state.
    fn residual(&self) -> Vec<f64> {
        let mut residual = self.trial.forces.clone();
        self.drive
            .loaded
            .iter()
            .for_each(|&unknown| residual[unknown] -= self.drive.force(unknown, self.trial.load_factor));
        self.drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
        residual
    }

    fn moods(&self) -> Vec<Mood> {
        let (joints, network) = (&self.state.joints, self.state.joints.network);
        let reserve = Reserve::from_logarithm(self.trial.reserve);
        let watched = WATCHED;
        let mood = |(link, &utilisation): (usize, &f64)| {
            let (law, springs, state) = (network.law(link), &network.links[link].springs, joints.state(link));
            let is_changed = || {
                let deformation = joints.deformation(link, &self.trial.displacements);
                let (now, LinkStiffness { diagonal, relief }) = (
                    law.definite(springs, state, &deformation, reserve, 1.0),
                    self.tangent.stiffness(network, link),
                );
                let is_off = |member: usize| {
                    (now.diagonal[member] - diagonal[member]).abs() + relief[member].powi(2)
                        > SAME_STIFFNESS * springs.stiffness[member]
                };
                (0..6).any(is_off)
            };
            match state.has_softened() {
                false if utilisation > law.strengthening(reserve) => Mood::Starting,
                true if utilisation > law.strengthening(reserve) => Mood::Changed,
                has_softened if (has_softened || self.tangent.has_changed(link)) && is_changed() => {
                    Mood::Changed
                }
                _ if utilisation > watched => Mood::Near,
                _ => Mood::Calm,
            }
        };
        joints.utilisations.par_iter().enumerate().with_min_len(CHUNK).map(mood).collect()
    }

    /// Adds the links that need watching to those that are watched already, and makes them the zone.
    fn widen(&mut self, moods: &[Mood], is_watched: &mut [bool]) -> Zone {
        let (joints, whole) = (
            &mut self.state.joints,
            &self.state.model.body.network.as_ref().expect("the body has links").whole,
        );
        let mut joins: Vec<bool> =
            moods.iter().map(|&mood| mood > Mood::Calm || !self.state.model.reuse).collect();
        let mut is_reached = vec![false; self.state.model.body.node_count()];
        let mut ring: Vec<usize> = (0..moods.len()).filter(|&link| moods[link] == Mood::Starting).collect();
        for _ in 0..RINGS {
            let nodes = ring.iter().flat_map(|&link| whole.ends[link]);
            let nodes = nodes.filter(|&node| !std::mem::replace(&mut is_reached[node as usize], true));
            ring = nodes.flat_map(|node| whole.around(node)).map(|(link, _)| link).collect();
            ring.iter().for_each(|&link| joins[link] = true);
        }
        for link in (0..joins.len()).filter(|&link| joins[link]) {
            if !std::mem::replace(&mut is_watched[link], true) {
                joints.prime(link, &self.trial.displacements);
            }
        }
        let links = (0..is_watched.len() as u32).filter(|&link| is_watched[link as usize]).collect();
        let zone = Zone::new(joints, links, &self.stage.loading.grips.held);
        self.tangent.factor.set_focus(&zone.unknowns);
        zone
    }

    /// Descends on the zone, and then lets the rest of the body follow.
    fn descend(&mut self, zone: Zone, aim: Aim, residual: Vec<f64>) -> Result<(f64, bool), Failure> {
        let Self { state: NetworkState { joints, profile, .. }, tangent, drive, trial, solves, debt, .. } =
            self;
        let mut start = zone.part_of(&trial.displacements);
        let own = zone.nodal_forces(joints, &zone.resultants);
        start.extend(zone.part_of(&residual).into_iter().zip(own).map(|(all, own)| all - own));
        let (load_factor, reserve, motion) = (trial.load_factor, trial.reserve, start.clone());
        let mut descent = Descent {
            joints,
            profile,
            tangent,
            zone,
            aim,
            motion,
            load_factor,
            reserve,
            dissipation: 0.0,
            solves,
            debt,
        };
        descent.run(|tangent| load_rate(joints.network, drive, tangent, Vec::new()))?;
        let outcome = (descent.dissipation, descent.is_capped());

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
        (trial.load_factor, trial.reserve, *solves) = (load_factor, reserve, *solves + 1);
        Ok(outcome)
    }
}

/// The forces on the free unknowns per load factor, with those that the prescribed ones drag along.
fn load_forces(network: &Network, drive: &Drive, tangent: &Tangent) -> Vec<f64> {
    let (mut forces, width) = (drive.loading.forces.clone(), network.freedoms.width());
    let mut links: Vec<usize> = drive
        .loading
        .motions
        .iter()
        .flat_map(|&(unknown, _)| network.whole.around(unknown / width as u32))
        .map(|(link, _)| link)
        .collect();
    links.sort_unstable();
    links.dedup();
    for link in links {
        let resultants =
            tangent.stiffness(network, link).times(&network.whole.deformation(network, &drive.motion, link));
        for (end, node) in network.whole.ends[link].into_iter().enumerate() {
            let mut values = [0.0; 6];
            network.freedoms.write(&network.links[link].end_forces(&resultants, end), &mut values);
            add_scaled(&mut forces[node as usize * width..][..width], -1.0, &values);
        }
    }
    drive.held.iter().for_each(|held| forces[held.unknown] = 0.0);
    forces
}

/// The displacements per load factor, with some further forces.
fn load_rate(network: &Network, drive: &Drive, tangent: &Tangent, further: Vec<(usize, f64)>) -> Vec<f64> {
    let mut rate = load_forces(network, drive, tangent);
    further
        .into_iter()
        .filter(|&(unknown, _)| !drive.is_held(unknown))
        .for_each(|(unknown, force)| rate[unknown] += force);
    tangent.factor.solve(&mut rate);
    add_scaled(&mut rate, 1.0, &drive.motion);
    rate
}
