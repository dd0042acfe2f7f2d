//! Bodies of links: lattices, and frames of bars and beams.
//!
//! A [`Network`] is constant. [`Joints`] holds what the links have been through and finds their forces, and
//! [`Statics`] follows their equilibrium. [`MovingLinks`] is the same body in a stage in time.

mod build;
mod fields;
mod joints;
mod mass;
mod moving;
mod patch;
mod poisson;
mod statics;
mod warnings;

use snapback_elements::{Freedoms, Link};
use snapback_materials::LinkLaw;
use snapback_mesh::voronoi::Tessellation;

use self::patch::Patch;
use self::poisson::Particle;
use crate::body::Body;
pub(crate) use build::check_length;
pub(crate) use joints::Joints;
pub(crate) use moving::MovingLinks;
pub(crate) use statics::{NetworkState, Statics};

/// Sums are taken chunk by chunk, so they do not depend on the number of threads.
const CHUNK: usize = 1024;

/// The links of a body. In a lattice they are in the order of the facets.
pub(crate) struct Network {
    pub freedoms: Freedoms,
    pub links: Vec<Link>,
    /// All links and all nodes, under their own numbers.
    pub whole: Patch,
    /// The cell of the body that each link lies in.
    pub cells: Vec<u32>,
    /// The index of each link's part, and the law of each part.
    parts: Vec<u32>,
    laws: Vec<LinkLaw>,
    /// The unknowns that no link resists, and that are therefore held.
    pub idle: Vec<usize>,
    /// For a lattice: the cells of its nodes.
    pub tessellation: Option<Tessellation>,
    particles: Vec<Particle>,
}

impl Network {
    #[inline]
    pub fn law(&self, link: usize) -> &LinkLaw {
        &self.laws[self.parts[link] as usize]
    }

    /// The unknowns of these nodes.
    fn unknowns(&self, nodes: &[u32]) -> Vec<u32> {
        let width = self.freedoms.width() as u32;
        nodes.iter().flat_map(|&node| node * width..(node + 1) * width).collect()
    }

    /// Where a link is, as messages show it.
    pub fn show_link(&self, body: &Body, link: usize) -> String {
        let ends = self.whole.ends[link];
        let [first, second] = ends.map(|node| body.mesh.node_label(node));
        let place = body.show(&(body.point(ends[0]) + self.links[link].arms()[0]));
        format!("the link between nodes {first} and {second} at {place}")
    }
}
