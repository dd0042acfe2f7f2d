//! What the links have been through, and their forces under a trial motion.
//!
//! Most links never soften, so only those that do have a state.

use std::io;

use rayon::prelude::*;
use snapback_continuation::descent::fixed_point;
use snapback_materials::{LinkResponse, LinkState, Reserve, Resultants, Unloaded};
use snapback_solver_core::{Archive, persist_fields};

use super::patch::sum_over_pairs;
use super::{CHUNK, Network};

const WHOLE: u32 = u32::MAX;
const POISSON_TOLERANCE: f64 = 1e-11;
const MOST_POISSON_PASSES: usize = 300;

/// The sideways strains do not converge.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PoissonFailure;

pub(crate) struct Joints<'m> {
    pub network: &'m Network,
    /// For each link, its place in `states`.
    places: Vec<u32>,
    states: Vec<(u32, LinkState)>,
    whole_state: LinkState,
    /// The sideways strains of the cells, and the rest deformations that they cause. Empty without that effect.
    strains: Vec<f64>,
    rests: Vec<[f64; 3]>,
    /// Once the strains have been frozen: the work that they had done by then.
    locked_energy: Option<f64>,
    /// As of the last evaluation: each link's forces and utilisation, and the energies of all.
    pub resultants: Vec<Resultants>,
    pub utilisations: Vec<f64>,
    pub stored_energy: f64,
    pub dissipated_energy: f64,
    lateral_energy: f64,
}

impl<'m> Joints<'m> {
    pub fn new(network: &'m Network) -> Self {
        let (count, has_strains) = (network.links.len(), network.has_poisson_effect());
        Self {
            network,
            places: vec![WHOLE; count],
            states: Vec::new(),
            whole_state: LinkState::default(),
            strains: vec![0.0; if has_strains { 6 * network.particles.len() } else { 0 }],
            rests: vec![[0.0; 3]; if has_strains { count } else { 0 }],
            locked_energy: None,
            resultants: vec![[0.0; 6]; count],
            utilisations: vec![0.0; count],
            stored_energy: 0.0,
            dissipated_energy: 0.0,
            lateral_energy: 0.0,
        }
    }

    /// The committed state of a link.
    #[inline]
    pub fn state(&self, link: usize) -> &LinkState {
        self.states.get(self.places[link] as usize).map_or(&self.whole_state, |(_, state)| state)
    }

    /// The links that have softened, in the order in which they did.
    pub fn softened(&self) -> impl Iterator<Item = (usize, &LinkState)> {
        self.states
            .iter()
            .filter(|(_, state)| state.has_softened())
            .map(|(link, state)| (*link as usize, state))
    }

    /// Whether nothing has softened or is about to, so that the forces are linear in the motion.
    pub fn is_linear(&self) -> bool {
        self.locked_energy.is_none()
    }

    /// Takes a link's rest deformation off its deformation.
    #[inline(always)]
    pub fn strained(&self, link: usize, mut deformation: Resultants) -> Resultants {
        if let Some(rest) = self.rests.get(link) {
            deformation.iter_mut().zip(rest).for_each(|(part, rest)| *part -= rest);
        }
        deformation
    }

    /// What a link's springs and jumps take up under these motions of all nodes.
    #[inline(always)]
    pub fn deformation(&self, link: usize, displacements: &[f64]) -> Resultants {
        self.strained(link, self.network.whole.deformation(self.network, displacements, link))
    }

    pub fn unloaded(&self, link: usize) -> Unloaded {
        self.network.law(link).unloaded(&self.network.links[link].springs, self.state(link))
    }

    /// Inlined, it computes only what its caller reads.
    #[inline(always)]
    pub fn respond(&self, link: usize, deformation: &Resultants, reserve: Reserve) -> LinkResponse {
        self.network.law(link).respond(
            &self.network.links[link].springs,
            self.state(link),
            deformation,
            reserve,
        )
    }

    /// Finds the forces of all links. With `may_soften` false they count as elastic, which only suits a linear body.
    pub fn evaluate(&mut self, displacements: &[f64], reserve: Reserve, may_soften: bool) {
        let (mut resultants, mut utilisations) =
            (std::mem::take(&mut self.resultants), std::mem::take(&mut self.utilisations));
        let evaluate = |link: usize, forces: &mut Resultants, utilisation: &mut f64| {
            let (springs, law) = (&self.network.links[link].springs, self.network.law(link));
            let deformation = self.deformation(link, displacements);
            *forces = std::array::from_fn(|member| springs.stiffness[member] * deformation[member]);
            *utilisation = law.onset(springs, forces);
            let (mut stored, mut dissipated) = (half_product(forces, &deformation), 0.0);
            if self.places[link] != WHOLE || may_soften && *utilisation > law.strengthening(reserve) {
                let response = self.respond(link, &deformation, reserve);
                (*forces, *utilisation) = (response.forces, response.utilisation);
                (stored, dissipated) = (response.stored_energy, response.state.dissipated);
            }
            [stored, dissipated, self.rests.get(link).map_or(0.0, |rest| half_product(forces, rest))]
        };
        let [stored, dissipated, lateral] = sum_over_pairs(&mut resultants, &mut utilisations, evaluate);
        (self.resultants, self.utilisations, self.lateral_energy) = (resultants, utilisations, lateral);
        self.stored_energy = stored + self.locked_energy.unwrap_or(self.lateral_energy);
        self.dissipated_energy = dissipated;
    }

    /// Overwrites `forces` with the internal forces of the last evaluation.
    pub fn internal_forces(&self, forces: &mut [f64]) {
        self.network.whole.gather(self.network, &self.resultants, forces);
    }

    /// The sideways strains of the cells.
    pub fn strains(&self) -> &[f64] {
        &self.strains
    }

    pub fn set_strains(&mut self, strains: &[f64]) {
        if !self.strains.is_empty() {
            self.strains.copy_from_slice(strains);
            self.rests = self.network.rest_deformations(strains);
        }
    }

    /// Iterates the sideways strains of a linear body. `pass` must evaluate it under the strains that it is given.
    pub fn iterate_strains(&mut self, pass: impl FnMut(&mut Self)) -> Result<(), PoissonFailure> {
        self.iterate_strains_to(POISSON_TOLERANCE, pass)
    }

    /// The same, until they change by the share `tolerance`.
    pub fn iterate_strains_to(
        &mut self,
        tolerance: f64,
        mut pass: impl FnMut(&mut Self),
    ) -> Result<(), PoissonFailure> {
        let mut strains = self.strains.clone();
        let converged = fixed_point(&mut strains, tolerance, MOST_POISSON_PASSES, |strains| {
            self.set_strains(strains);
            pass(self);
            self.network.lateral_strains(&self.resultants, strains);
        });
        if converged { Ok(()) } else { Err(PoissonFailure) }
    }

    /// Keeps the sideways strains as they were in the last evaluation, since a cracked cell is no continuum.
    pub fn freeze(&mut self) {
        self.locked_energy.get_or_insert(self.lateral_energy);
    }

    /// Gives a whole link's forces an energy for the present step; see [`snapback_materials::LinkLaw::prime`].
    pub fn prime(&mut self, link: usize, displacements: &[f64]) {
        let (deformation, place) = (self.deformation(link, displacements), self.place(link));
        self.network.law(link).prime(
            &self.network.links[link].springs,
            &mut self.states[place].1,
            &deformation,
        );
    }

    /// Accepts the last evaluation, which was at these displacements and this reserve.
    pub fn commit(&mut self, displacements: &[f64], reserve: Reserve) {
        for link in 0..self.places.len() {
            if self.utilisations[link] > self.network.law(link).strengthening(reserve) {
                self.place(link);
            }
        }
        let mut next = self.states.clone();
        next.par_iter_mut().with_min_len(CHUNK).for_each(|(link, state)| {
            let deformation = self.deformation(*link as usize, displacements);
            *state = self.respond(*link as usize, &deformation, reserve).state;
        });
        next.iter().for_each(|&(link, _)| self.places[link as usize] = WHOLE);
        next.retain(|(_, state)| state.has_softened());
        (0..).zip(&next).for_each(|(place, &(link, _))| self.places[link as usize] = place);
        self.states = next;
        if !self.states.is_empty() {
            self.freeze();
        }
    }

    fn place(&mut self, link: usize) -> usize {
        if self.places[link] == WHOLE {
            self.places[link] = self.states.len() as u32;
            self.states.push((link as u32, LinkState::default()));
        }
        self.places[link] as usize
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            places, states, strains, rests, locked_energy, resultants, utilisations, stored_energy,
            dissipated_energy, lateral_energy;
            except network, whole_state
        );
        Ok(())
    }
}

#[inline(always)]
fn half_product(forces: &Resultants, deformation: &[f64]) -> f64 {
    0.5 * forces.iter().zip(deformation).map(|(force, part)| force * part).sum::<f64>()
}
