//! The links that may change in a step, with the rest of the body condensed onto their nodes.
//!
//! Outside the zone the factorised matrix is exact, and the body stays in equilibrium. So a *motion* of the zone
//! is its displacements followed by the forces with which the outside and the loads then resist them. Those forces
//! need no condensed matrix: every motion is made of answers of the factor, and for each the outside takes
//! whatever the zone's own links do not.

use snapback_continuation::descent::add_scaled;
use snapback_materials::{Reserve, Resultants, Unloaded};

use super::tangent::Tangent;
use crate::network::Joints;
use crate::network::patch::{Patch, sum_over_pairs};

pub(super) struct Zone {
    pub patch: Patch,
    /// The unknown of the body behind each of the zone's, and the places of those that are prescribed.
    pub unknowns: Vec<u32>,
    held: Vec<usize>,
    unloaded: Vec<Unloaded>,
    /// The deformation and the forces of each link, as of the last evaluation.
    pub deformations: Vec<Resultants>,
    pub resultants: Vec<Resultants>,
}

impl Zone {
    pub fn new(joints: &Joints, links: Vec<u32>, is_held: &[bool]) -> Self {
        let resultants = links.iter().map(|&link| joints.resultants[link as usize]).collect();
        let (patch, nodes) = Patch::of_links(joints.network, links);
        let unknowns = joints.network.unknowns(&nodes);
        let held = (0..unknowns.len()).filter(|&place| is_held[unknowns[place] as usize]).collect();
        let unloaded = patch.map(|index| joints.unloaded(patch.links[index] as usize));
        Self { deformations: vec![[0.0; 6]; unloaded.len()], patch, unknowns, held, unloaded, resultants }
    }

    /// The zone's part of a vector of the body.
    pub fn part_of(&self, all: &[f64]) -> Vec<f64> {
        self.unknowns.iter().map(|&unknown| all[unknown as usize]).collect()
    }

    /// The forces on the free unknowns that balance these forces of the links.
    pub fn nodal_forces(&self, joints: &Joints, resultants: &[Resultants]) -> Vec<f64> {
        let mut forces = vec![0.0; self.unknowns.len()];
        self.patch.gather(joints.network, resultants, &mut forces);
        self.held.iter().for_each(|&place| forces[place] = 0.0);
        forces
    }

    /// What the zone's links, as the factor has them, put against these displacements.
    pub fn resistance(&self, joints: &Joints, tangent: &Tangent, displacements: &[f64]) -> Vec<f64> {
        let (network, patch) = (joints.network, &self.patch);
        let forces = |index: usize| {
            tangent.stiffness(network, patch.links[index] as usize).times(&patch.deformation(
                network,
                displacements,
                index,
            ))
        };
        self.nodal_forces(joints, &patch.map(forces))
    }

    /// The motion of these displacements, which the factor gives under these forces on the zone.
    pub fn motion(
        &self,
        joints: &Joints,
        tangent: &Tangent,
        mut displacements: Vec<f64>,
        forces: &[f64],
    ) -> Vec<f64> {
        let resistance = self.resistance(joints, tangent, &displacements);
        displacements.extend(forces.iter().zip(resistance).map(|(force, resistance)| force - resistance));
        displacements
    }

    /// The motion that the factor gives under these forces.
    pub fn answer(&self, joints: &Joints, tangent: &Tangent, forces: &[f64]) -> Vec<f64> {
        let mut displacements = Vec::with_capacity(2 * forces.len());
        displacements.extend_from_slice(forces);
        tangent.factor.solve_focus(&mut displacements);
        self.motion(joints, tangent, displacements, forces)
    }

    /// Finds the links' forces, under a new motion or the last one. Returns their stored energy, their dissipation,
    /// and its derivative by the logarithm of the reserve.
    pub fn respond(&mut self, joints: &Joints, motion: Option<&[f64]>, reserve: f64) -> [f64; 3] {
        let Self { patch, unloaded, deformations, resultants, .. } = self;
        let reserve = Reserve::from_logarithm(reserve);
        sum_over_pairs(deformations, resultants, |index, deformation, forces| {
            let link = patch.links[index] as usize;
            if let Some(motion) = motion {
                *deformation = joints.strained(link, patch.deformation(joints.network, motion, index));
            }
            let strengthening = joints.network.law(link).strengthening(reserve);
            if let Some((quick, stored)) = unloaded[index].respond(deformation, strengthening) {
                *forces = quick;
                return [stored, 0.0, 0.0];
            }
            let response = joints.respond(link, deformation, reserve);
            *forces = response.forces;
            [response.stored_energy, response.dissipation, response.dissipation_rate]
        })
    }

    /// Whether a jump of this link grew in the last evaluation, which was at this reserve.
    pub fn is_loading(&self, joints: &Joints, index: usize, reserve: Reserve) -> bool {
        let strengthening = joints.network.law(self.patch.links[index] as usize).strengthening(reserve);
        self.unloaded[index].respond(&self.deformations[index], strengthening).is_none()
    }

    /// The forces that are out of balance.
    pub fn residual(&self, joints: &Joints, motion: &[f64]) -> Vec<f64> {
        let mut residual = self.nodal_forces(joints, &self.resultants);
        add_scaled(&mut residual, 1.0, &motion[self.unknowns.len()..]);
        residual
    }
}
