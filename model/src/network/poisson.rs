//! The stress of a lattice's cells, and the Poisson effect that springs alone do not have.
//!
//! Čarija, Marenić, Jarak and Nikolić, "Discrete lattice element model for fracture propagation with improved
//! elastic response", 2024, section 2.2. Each cell takes the strain `-ν/E (tr σ I - σ)` of its own total stress,
//! which shifts its facets and so the rest length of their springs. The paper averages the same term over a link's
//! two cells. Both agree under uniform stress, but this form has an energy, so it cannot feed a vibration.

use nalgebra::Matrix3;
use rayon::prelude::*;
use snapback_materials::Resultants;
use snapback_materials::tensor::{Vector, Voigt, traction};

use super::{CHUNK, Network};
use crate::body::{Body, Kind, Part};
use crate::description::LatticeLink;

/// A cell whose facets span less than this share of its volume cannot tell its stress by them.
const LEAST_SPAN: f64 = 1e-3;

/// A cell of a lattice, as a piece of a continuum.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Particle {
    /// Turns the sum of force ⊗ arm over the facets into the stress.
    weight: Matrix3<f64>,
    /// `ν/E`.
    lateral: f64,
}

/// Young's modulus and Poisson's ratio; for plane strain, those of the equivalent plane stress.
pub(super) fn plane_constants(part: &Part) -> (f64, f64) {
    let (young, poisson) = (part.young, part.elastic.poisson());
    match part.kind {
        Kind::Lattice { is_plane_strain: true, .. } => {
            (young / (1.0 - poisson * poisson), poisson / (1.0 - poisson))
        }
        _ => (young, poisson),
    }
}

/// `gripped` is sorted. Those cells also carry forces that no facet shows, so their volume is no good divisor.
pub(super) fn particles(network: &Network, body: &Body, gripped: &[u32]) -> Vec<Particle> {
    let cells = &network.tessellation.as_ref().expect("only a lattice has cells").cells;
    let particle = |node: u32| {
        let (mut span, mut area, mut lateral, mut depth) = (Matrix3::zeros(), 0.0, 0.0, 0.0);
        for (index, end) in network.whole.around(node) {
            let (link, part) = (&network.links[index], body.part(network.cells[index]));
            let (young, poisson) = plane_constants(part);
            let is_corrected = matches!(part.kind, Kind::Lattice { link: LatticeLink::RigidBodySpring, .. });
            span += outward(end) * link.springs.area * link.normal() * link.arms()[end].transpose();
            area += link.springs.area;
            depth += link.springs.area * part.solid.thickness();
            lateral += if is_corrected { link.springs.area * poisson / young } else { 0.0 };
        }
        if area == 0.0 {
            return Particle::default();
        }
        let volume = cells[node as usize].volume * depth / area;
        let mut span = span / volume;
        if body.dimension == 2 {
            span[(2, 2)] = 1.0;
        }
        let is_spanned = gripped.binary_search(&node).is_ok() && span.determinant() > LEAST_SPAN;
        let weight = is_spanned.then(|| span.try_inverse()).flatten().unwrap_or_else(Matrix3::identity);
        Particle { weight: weight / volume, lateral: lateral / area }
    };
    (0..body.node_count() as u32).into_par_iter().with_min_len(CHUNK).map(particle).collect()
}

/// The sign of a link's normal as seen from one of its ends.
fn outward(end: usize) -> f64 {
    if end == 0 { 1.0 } else { -1.0 }
}

impl Network {
    /// Whether any cell strains sideways.
    pub fn has_poisson_effect(&self) -> bool {
        self.particles.iter().any(|particle| particle.lateral != 0.0)
    }

    /// The mean stress of a node's cell.
    pub fn cell_stress(&self, node: u32, resultants: &[Resultants]) -> Voigt {
        let mut sum = Matrix3::zeros();
        for (index, end) in self.whole.around(node) {
            let link = &self.links[index];
            sum += outward(end) * link.to_global(&resultants[index][..3]) * link.arms()[end].transpose();
        }
        let s = sum * self.particles[node as usize].weight;
        let mean = |i: usize, j: usize| 0.5 * (s[(i, j)] + s[(j, i)]);
        Voigt::new(s[(0, 0)], s[(1, 1)], s[(2, 2)], mean(0, 1), mean(1, 2), mean(0, 2))
    }

    /// Overwrites each cell's sideways strain, as six components of a tensor.
    pub(super) fn lateral_strains(&self, resultants: &[Resultants], strains: &mut [f64]) {
        let is_plane = self.freedoms.width() < 6;
        strains.par_chunks_mut(6).enumerate().with_min_len(CHUNK).for_each(|(node, strain)| {
            let mut stress = self.cell_stress(node as u32, resultants);
            let trace = stress[0] + stress[1] + stress[2];
            stress.iter_mut().take(if is_plane { 2 } else { 3 }).for_each(|normal| *normal -= trace);
            strain.copy_from_slice((self.particles[node].lateral * stress).as_slice());
        });
    }

    /// The deformation of each link at which its springs are at rest between cells with these strains.
    pub(super) fn rest_deformations(&self, strains: &[f64]) -> Vec<[f64; 3]> {
        self.whole.map(|index| {
            let (link, ends) = (&self.links[index], self.whole.ends[index]);
            let shift = |end: usize| -> Vector {
                traction(
                    &Voigt::from_column_slice(&strains[6 * ends[end] as usize..][..6]),
                    &link.arms()[end],
                )
            };
            link.to_local(&(shift(0) - shift(1)))
        })
    }
}
