//! The volume and mass of links.
//!
//! A link of a lattice stands for the two pyramids from its nodes to its facet. Nikolić, Do, Ibrahimbegovic and
//! Nikolić (2018) give it the mass of a whole beam instead, which is the dimension times as much.

use snapback_materials::tensor::Vector;

use super::Network;
use crate::body::{Body, Kind};
use crate::description::LatticeMass;

impl Network {
    /// Each node of a link, with its half of the volume and the way to where the weight of that half acts.
    pub fn halves(&self, body: &Body, index: usize) -> [(u32, f64, Vector); 2] {
        let (link, dimension) = (&self.links[index], body.dimension as f64);
        let beam = 0.5 * link.springs.area * link.length();
        let (volume, reach) =
            if body.is_frame() { (beam, 0.0) } else { (beam / dimension, dimension / (dimension + 1.0)) };
        [0, 1].map(|end| (self.whole.ends[index][end], volume, reach * link.arms()[end]))
    }

    /// The mass of a link, and its rotary inertia about any axis through either node; `None` without a density.
    pub fn inertia(&self, body: &Body, index: usize) -> Option<(f64, f64)> {
        let (link, part, dimension) =
            (&self.links[index], body.part(self.cells[index]), body.dimension as f64);
        let mass = 2.0 * part.density? * self.halves(body, index)[0].1;
        Some(match part.kind {
            Kind::Lattice { mass: form, .. } => {
                let mass = if form == LatticeMass::Links { dimension * mass } else { mass };
                let gyration = link.springs.levers[if body.dimension == 2 { 2 } else { 0 }];
                let polar =
                    dimension / (dimension + 2.0) * (link.arms()[0].norm_squared() + gyration * gyration);
                (mass, mass * polar * if body.dimension == 2 { 1.0 } else { 2.0 / 3.0 })
            }
            Kind::Beam { section, .. } => {
                (mass, mass * (section.inertia[1] + section.inertia[2]) / section.area)
            }
            Kind::Bar | Kind::Solid | Kind::Member => (mass, 0.0),
        })
    }
}
