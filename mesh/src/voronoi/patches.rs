//! The smooth faces of the body, and the nodes on the sharp edges between them.

use super::Vector;
use super::domain::Domain;

/// The cosine of an angle just over 30°, so that round-off does not decide about a regular dodecagon.
const SHARP_EDGE: f64 = 0.866;
/// The cosine of the angle between two normals at a node that makes it a corner, like the tip of a cone.
const SHARP_TIP: f64 = 0.499;

/// The sides on the boundary, joined into patches wherever they meet at a blunt angle.
pub(super) struct Patches {
    /// The patch of each side in `Domain::boundary`.
    of_sides: Vec<u32>,
    /// Each node on the boundary with each of its patches, rising.
    of_nodes: Vec<(u32, u32)>,
    places: Vec<Place>,
}

/// Where in the body a node lies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Inside,
    Face,
    /// On a sharp edge or at a corner.
    Edge,
}

impl Patches {
    pub fn new(domain: &Domain) -> Self {
        let normal = |&(simplex, side): &(u32, usize)| domain.side_plane(simplex, side).1;
        let normals: Vec<Vector> = domain.boundary.iter().map(normal).collect();
        let cosine = |a: u32, b: u32| normals[a as usize].dot(&normals[b as usize]);

        let (mut ridges, mut corners) = (Vec::new(), Vec::new());
        for (index, &(simplex, side)) in (0..).zip(&domain.boundary) {
            for node in domain.side_nodes(simplex, side) {
                corners.push((node, index));
                // A ridge is what a side has besides one corner: an edge, or in two dimensions a node.
                let others = domain.side_nodes(simplex, side).filter(|&other| other != node);
                let ends = others.fold([u32::MAX, 0], |[low, high], end| [low.min(end), high.max(end)]);
                ridges.push((ends, index));
            }
        }
        ridges.sort_unstable();
        corners.sort_unstable();

        let mut places = vec![Place::Inside; domain.node_count()];
        for around in corners.chunk_by(|a, b| a.0 == b.0) {
            let is_tip = around.iter().any(|a| around.iter().any(|b| cosine(a.1, b.1) < SHARP_TIP));
            places[around[0].0 as usize] = if is_tip { Place::Edge } else { Place::Face };
        }
        let mut parents: Vec<u32> = (0..normals.len() as u32).collect();
        for ridge in ridges.chunk_by(|a, b| a.0 == b.0) {
            match *ridge {
                [(_, a), (_, b)] if cosine(a, b) > SHARP_EDGE => {
                    let (a, b) = (root(&mut parents, a), root(&mut parents, b));
                    parents[a.max(b) as usize] = a.min(b);
                }
                _ => ridge[0].0.iter().for_each(|&node| places[node as usize] = Place::Edge),
            }
        }

        let of_sides: Vec<u32> = (0..normals.len() as u32).map(|side| root(&mut parents, side)).collect();
        let mut of_nodes: Vec<_> =
            corners.iter().map(|&(node, side)| (node, of_sides[side as usize])).collect();
        of_nodes.sort_unstable();
        of_nodes.dedup();
        Self { of_sides, of_nodes, places }
    }

    pub fn place(&self, node: u32) -> Place {
        self.places[node as usize]
    }

    /// Whether a node must be absorbed rather than own part of the side at `index` in `Domain::boundary`.
    pub fn is_barred(&self, domain: &Domain, node: u32, index: usize) -> bool {
        let (simplex, side) = domain.boundary[index];
        match self.place(node) {
            Place::Inside => true,
            Place::Edge => false,
            // In a thin plate every node reaches the opposite face. Only faces that meet its own count, or none
            // of them would be left.
            Place::Face => {
                let shares_patch =
                    |corner| self.of(node).any(|own| self.of(corner).any(|patch| patch == own));
                self.of(node).all(|patch| patch != self.of_sides[index])
                    && domain.side_nodes(simplex, side).any(shares_patch)
            }
        }
    }

    fn of(&self, node: u32) -> impl Iterator<Item = u32> {
        let first = self.of_nodes.partition_point(|entry| entry.0 < node);
        self.of_nodes[first..].iter().take_while(move |entry| entry.0 == node).map(|entry| entry.1)
    }
}

fn root(parents: &mut [u32], mut side: u32) -> u32 {
    while parents[side as usize] != side {
        parents[side as usize] = parents[parents[side as usize] as usize];
        side = parents[side as usize];
    }
    side
}
