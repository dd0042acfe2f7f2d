//! Where a step starts looking, and how the body answers to its load by the present factor.

use snapback_continuation::descent::{add_scaled, dot};
use snapback_continuation::{Bounds, Guess};
use snapback_materials::Reserve;

use super::tangent::Tangent;
use super::{NetworkState, Statics};
use crate::description::Scheme;
use crate::equations::Drive;
use crate::network::Network;

impl Statics<'_> {
    /// The displacements per load factor while nothing softens, with some further forces.
    pub(super) fn elastic_rate(&mut self, further: Vec<(usize, f64)>) -> Vec<f64> {
        let NetworkState { model, joints, committed, .. } = &self.state;
        if model.scheme == Scheme::Monolithic {
            self.tangent.unload(joints, &committed.displacements);
        }
        self.effort.solves += 1;
        load_rate(joints.network, &self.drive, &self.tangent, further)
    }

    /// Makes the guess the trial state.
    pub(super) fn predict(&mut self, bounds: Bounds) {
        let mut displacements = self.state.committed.displacements.clone();
        let mut load_change = bounds.load_change;
        if let Guess::Committed(times) | Guess::Trial(times) = bounds.guess {
            let stride = if matches!(bounds.guess, Guess::Trial(_)) {
                &self.trial_stride
            } else {
                &self.committed_stride
            };
            add_scaled(&mut displacements, times, &stride.displacements);
            if stride.is_capped {
                load_change = load_change.min(times * stride.load_factor);
            }
        } else {
            let nudge = self.nudge(bounds);
            add_scaled(&mut displacements, load_change, &self.elastic_rate(nudge));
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
}

/// The forces on the free unknowns per load factor, with those that the prescribed ones drag along.
pub(super) fn load_forces(network: &Network, drive: &Drive, tangent: &Tangent) -> Vec<f64> {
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
pub(super) fn load_rate(
    network: &Network,
    drive: &Drive,
    tangent: &Tangent,
    further: Vec<(usize, f64)>,
) -> Vec<f64> {
    let mut rate = load_forces(network, drive, tangent);
    further
        .into_iter()
        .filter(|&(unknown, _)| !drive.is_held(unknown))
        .for_each(|(unknown, force)| rate[unknown] += force);
    tangent.factor.solve(&mut rate);
    add_scaled(&mut rate, 1.0, &drive.motion);
    rate
}
