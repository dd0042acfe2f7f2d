//! Which links a step has to watch: those that may not behave as the factor has them.

use rayon::prelude::*;
use snapback_materials::{LinkStiffness, Reserve};

use super::Statics;
use super::zone::Zone;
use crate::network::CHUNK;

/// Links this near their strength are watched, and so are those this many links away from one that starts to soften.
const NEAR: f64 = 0.92;
const RINGS: usize = 2;
/// A crack that outruns its zone is given twice as many rings each round, up to this many times.
const DOUBLINGS: usize = 3;
/// A stiffness this close to that in the factor, as a share of the elastic one, is the same.
const SAME_STIFFNESS: f64 = 1e-9;

/// What a pass over the links finds one of them to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Mood {
    Calm,
    Near,
    /// It does not behave as the factor has it.
    Changed,
    /// It softens for the first time.
    Starting,
}

/// The links that one step watches. They only ever get more.
pub(super) struct Watch {
    is_watched: Vec<bool>,
    /// Those that have joined since the last zone was made.
    newcomers: Vec<usize>,
}

impl Watch {
    pub fn new(links: usize) -> Self {
        Self { is_watched: vec![false; links], newcomers: Vec::new() }
    }

    /// Whether a link has changed unwatched.
    pub fn has_strays(&self, moods: &[Mood]) -> bool {
        moods.iter().zip(&self.is_watched).any(|(&mood, &is_watched)| mood >= Mood::Changed && !is_watched)
    }

    fn add(&mut self, link: usize) {
        if !std::mem::replace(&mut self.is_watched[link], true) {
            self.newcomers.push(link);
        }
    }
}

impl Statics<'_> {
    /// As of the last evaluation.
    pub(super) fn moods(&self) -> Vec<Mood> {
        let (joints, network) = (&self.state.joints, self.state.joints.network);
        let reserve = Reserve::from_logarithm(self.trial.reserve);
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
                _ if utilisation > NEAR => Mood::Near,
                _ => Mood::Calm,
            }
        };
        joints.utilisations.par_iter().enumerate().with_min_len(CHUNK).map(mood).collect()
    }

    /// Adds the links that need watching.
    pub(super) fn widen(&self, watch: &mut Watch, moods: &[Mood], round: usize) {
        let (model, whole) = (self.state.model, &self.state.joints.network.whole);
        (0..moods.len())
            .filter(|&link| moods[link] > Mood::Calm || !model.reuse)
            .for_each(|link| watch.add(link));
        let mut is_reached = vec![false; model.body.node_count()];
        let mut ring: Vec<usize> = (0..moods.len()).filter(|&link| moods[link] == Mood::Starting).collect();
        for _ in 0..RINGS << round.min(DOUBLINGS) {
            let nodes = ring.iter().flat_map(|&link| whole.ends[link]);
            let nodes = nodes.filter(|&node| !std::mem::replace(&mut is_reached[node as usize], true));
            ring = nodes.flat_map(|node| whole.around(node)).map(|(link, _)| link).collect();
            ring.iter().for_each(|&link| watch.add(link));
        }
    }

    /// Makes the watched links a zone, and the focus of the factor.
    pub(super) fn focus(&mut self, watch: &mut Watch) -> Zone {
        watch.newcomers.sort_unstable();
        watch.newcomers.drain(..).for_each(|link| self.state.joints.prime(link, &self.trial.displacements));
        let links = (0..).zip(&watch.is_watched).filter(|(_, is_watched)| **is_watched).map(|(link, _)| link);
        let zone = Zone::new(&self.state.joints, links.collect(), &self.stage.loading.grips.held);
        self.tangent.factor.set_focus(&zone.unknowns);
        zone
    }
}
