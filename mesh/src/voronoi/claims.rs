//! Which nodes share out each simplex.
//!
//! A simplex starts with its corners. A node that is the nearest on some part of a side then claims the simplex
//! behind it too, until nothing changes.

use rayon::prelude::*;

use super::TessellationError;
use super::domain::{Corners, Domain};
use super::polygon::{HalfSpace, Polygon};

/// The most claims on one simplex. Its cost grows with their cube.
const MOST_CLAIMS: usize = 256;
/// A share of an inner side that is round-off.
const INNER_SLIVER: f64 = 1e-13;
/// A share of a side on the boundary that is no more than the noise in a mesher's coordinates.
const OUTER_SLIVER: f64 = 1e-11;
/// So many simplices are revised at once, whatever the number of threads.
const BATCH: usize = 8192;
const ALL_SIDES: u8 = 0b1111;

/// The claim of a node on a simplex.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub node: u32,
    /// A bit for each side on part of which the node is the nearest.
    sides: u8,
}

impl Claim {
    fn untested(node: u32) -> Self {
        Self { node, sides: ALL_SIDES }
    }

    #[inline]
    pub fn reaches(self, side: usize) -> bool {
        self.sides >> side & 1 == 1
    }
}

/// The claims on every simplex. Beaten claims stay listed, so the lists only grow and spreading must end.
pub(super) struct Claims(Vec<Box<[Claim]>>);

/// Room for the work on one simplex.
#[derive(Default)]
struct Scratch {
    claims: Vec<Claim>,
    halves: Vec<HalfSpace>,
    polygon: Polygon,
}

impl Claims {
    pub fn new(domain: &Domain) -> Result<Self, TessellationError> {
        let simplices = 0..domain.mesh.cell_count() as u32;
        let of_corners = |scratch: &mut Scratch, simplex: u32| {
            scratch.claims.clear();
            scratch.claims.extend(domain.nodes(simplex).iter().map(|&node| Claim::untested(node)));
            scratch.contest(domain, simplex)
        };
        let mut claims =
            Self(simplices.clone().into_par_iter().map_init(Scratch::default, of_corners).collect());
        claims.spread(domain, simplices.collect())?;
        Ok(claims)
    }

    /// The claims of the nodes that own part of a simplex.
    #[inline]
    pub fn on(&self, simplex: u32) -> impl Iterator<Item = Claim> + Clone {
        self.0[simplex as usize].iter().copied().filter(|claim| claim.sides != 0)
    }

    /// Takes simplices away from nodes, and lets the other nodes fill the room. `losses` holds simplex and node.
    pub fn evict(&mut self, domain: &Domain, mut losses: Vec<(u32, u32)>) -> Result<(), TessellationError> {
        losses.sort_unstable();
        let mut scratch = Scratch::default();
        let mut queue = Vec::new();
        for losses in losses.chunk_by(|a, b| a.0 == b.0) {
            let simplex = losses[0].0;
            let others = self.on(simplex).filter(|claim| !losses.contains(&(simplex, claim.node)));
            scratch.claims.clear();
            scratch.claims.extend(others.map(|claim| Claim::untested(claim.node)));
            self.0[simplex as usize] = scratch.contest(domain, simplex);
            queue.push(simplex);
            queue.extend(domain.neighbours(simplex).map(|(_, other)| other));
        }
        self.spread(domain, queue)
    }

    fn spread(&mut self, domain: &Domain, mut queue: Vec<u32>) -> Result<(), TessellationError> {
        while !queue.is_empty() {
            queue.par_sort_unstable();
            queue.dedup();
            for batch in std::mem::take(&mut queue).chunks(BATCH) {
                let revise = |scratch: &mut Scratch, &simplex: &u32| self.revised(domain, simplex, scratch);
                let revised: Vec<_> =
                    batch.par_iter().with_min_len(64).map_init(Scratch::default, revise).collect();
                for (&simplex, claims) in batch.iter().zip(revised) {
                    let Some(claims) = claims else { continue };
                    if claims.len() > MOST_CLAIMS {
                        let (cell, at) = (domain.mesh.cell_label(simplex), domain.mesh.centroid(simplex));
                        return Err(TessellationError::Slender { cell, at, limit: MOST_CLAIMS });
                    }
                    let newcomers = &claims[self.0[simplex as usize].len()..];
                    for (side, other) in domain.neighbours(simplex) {
                        if newcomers.iter().any(|claim| claim.reaches(side) && !self.lists(other, claim.node))
                        {
                            queue.push(other);
                        }
                    }
                    self.0[simplex as usize] = claims;
                }
            }
        }
        Ok(())
    }

    fn lists(&self, simplex: u32, node: u32) -> bool {
        self.0[simplex as usize].iter().any(|claim| claim.node == node)
    }

    /// The claims on a simplex followed by those that come in through its sides, if any do.
    fn revised(&self, domain: &Domain, simplex: u32, scratch: &mut Scratch) -> Option<Box<[Claim]>> {
        let known = &self.0[simplex as usize];
        scratch.claims.clear();
        scratch.claims.extend_from_slice(known);
        for (_, other) in domain.neighbours(simplex) {
            let Some((back, _)) = domain.neighbours(other).find(|&(_, behind)| behind == simplex) else {
                continue;
            };
            for offer in self.0[other as usize].iter().filter(|claim| claim.reaches(back)) {
                if scratch.claims.iter().all(|claim| claim.node != offer.node) {
                    scratch.claims.push(Claim::untested(offer.node));
                }
            }
        }
        (scratch.claims.len() > known.len()).then(|| scratch.contest(domain, simplex))
    }
}

impl Scratch {
    /// Strikes from each claim the sides on which its node is nowhere the nearest.
    fn contest(&mut self, domain: &Domain, simplex: u32) -> Box<[Claim]> {
        let (nodes, corners, dimension) = (domain.nodes(simplex), domain.corners(simplex), domain.dimension);
        for index in 0..self.claims.len() {
            let claim = self.claims[index];
            // A corner is the nearest node to itself, so only the side opposite is in doubt.
            let corner = nodes.iter().position(|&node| node == claim.node);
            let is_in_doubt =
                |&side: &usize| claim.reaches(side) && corner.is_none_or(|corner| corner == side);
            self.halves.clear();
            for side in (0..=dimension).filter(is_in_doubt) {
                if self.halves.is_empty() {
                    let rivals =
                        self.claims.iter().filter(|rival| rival.sides != 0 && rival.node != claim.node);
                    self.halves.extend(rivals.map(|rival| nearer(domain, &corners, claim.node, rival.node)));
                }
                let is_inner = domain.adjacency.neighbour(simplex, side).is_some();
                let sliver = if is_inner { INNER_SLIVER } else { OUTER_SLIVER };
                self.polygon.set_side(dimension, side);
                let is_nearest = !self.halves.iter().any(|half| half.misses_side(dimension, side))
                    && self.halves.iter().all(|half| self.polygon.clip(half))
                    && self.polygon.share_of_side(dimension, side) > sliver;
                if !is_nearest {
                    self.claims[index].sides &= !(1 << side);
                }
            }
            self.claims[index].sides &= ALL_SIDES >> (3 - dimension);
        }
        self.claims.as_slice().into()
    }
}

/// The part of a simplex where `node` is nearer than `rival`.
#[inline]
pub(super) fn nearer(domain: &Domain, corners: &Corners, node: u32, rival: u32) -> HalfSpace {
    HalfSpace { excess: corners.excess(domain.point(node), domain.point(rival)), is_closed: node < rival }
}
