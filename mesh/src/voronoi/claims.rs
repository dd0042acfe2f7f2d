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
    /// Each with the sides that its rival reaches.
    halves: Vec<(HalfSpace, u8)>,
    polygon: Polygon,
}

impl Claims {
    pub fn new(domain: &Domain) -> Result<Self, TessellationError> {
        let simplices = 0..domain.mesh.cell_count() as u32;
        let of_corners = |scratch: &mut Scratch, simplex: u32| {
            scratch.claims.clear();
            scratch.claims.extend(domain.nodes(simplex).iter().map(|&node| Claim::untested(node)));
            scratch.contest(domain, simplex, 0)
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
        losses.par_sort_unstable();
        losses.dedup();
        let without = |scratch: &mut Scratch, losses: &[(u32, u32)]| {
            let simplex = losses[0].0;
            let others = self.on(simplex).filter(|claim| !losses.contains(&(simplex, claim.node)));
            scratch.claims.clear();
            scratch.claims.extend(others.map(|claim| Claim::untested(claim.node)));
            (simplex, scratch.contest(domain, simplex, 0))
        };
        let revised: Vec<_> =
            losses.par_chunk_by(|a, b| a.0 == b.0).map_init(Scratch::default, without).collect();
        let mut queue = Vec::new();
        for (simplex, claims) in revised {
            self.0[simplex as usize] = claims;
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
        (scratch.claims.len() > known.len()).then(|| scratch.contest(domain, simplex, known.len()))
    }
}

impl Scratch {
    /// Strikes from each claim the sides on which its node is nowhere the nearest.
    ///
    /// The first `settled` claims have met each other before, so they can lose only sides that a newcomer wins.
    fn contest(&mut self, domain: &Domain, simplex: u32, settled: usize) -> Box<[Claim]> {
        let corners = domain.corners(simplex);
        let mut won = 0;
        for index in settled..self.claims.len() {
            self.test(domain, simplex, &corners, index, ALL_SIDES);
            won |= self.claims[index].sides;
        }
        (0..settled).for_each(|index| self.test(domain, simplex, &corners, index, won));
        self.claims.as_slice().into()
    }

    /// Strikes from one claim those of `sides` on which its node is nowhere the nearest.
    fn test(&mut self, domain: &Domain, simplex: u32, corners: &Corners, index: usize, sides: u8) {
        let (claim, dimension) = (self.claims[index], domain.dimension);
        // A corner is the nearest node to itself, so only the side opposite is in doubt.
        let corner = domain.nodes(simplex).iter().position(|&node| node == claim.node);
        let mut in_doubt = claim.sides & sides & corner.map_or(ALL_SIDES, |corner| 1 << corner);
        let mut kept = claim.sides & !in_doubt;

        // Most sides are lost whole to one rival. Only a rival that takes part of a side need be kept for cutting.
        self.halves.clear();
        for rival in self.claims.iter().filter(|rival| rival.node != claim.node) {
            if in_doubt == 0 {
                break;
            }
            if rival.sides & in_doubt != 0 {
                let half = nearer(domain, corners, claim.node, rival.node);
                let held = half.corners_held(dimension);
                if held.count_ones() <= 1 {
                    // The side opposite the one corner that is held has none.
                    in_doubt &= if held == 0 { 0 } else { !held };
                }
                if held.count_ones() as usize <= dimension {
                    self.halves.push((half, rival.sides));
                }
            }
        }
        for side in (0..=dimension).filter(|&side| in_doubt >> side & 1 == 1) {
            let is_inner = domain.adjacency.neighbour(simplex, side).is_some();
            let sliver = if is_inner { INNER_SLIVER } else { OUTER_SLIVER };
            self.polygon.set_side(dimension, side);
            let mut halves = self.halves.iter().filter(|(_, sides)| sides >> side & 1 == 1);
            if halves.all(|(half, _)| self.polygon.clip(half))
                && self.polygon.share_of_side(dimension, side) > sliver
            {
                kept |= 1 << side;
            }
        }
        self.claims[index].sides = kept & ALL_SIDES >> (3 - dimension);
    }
}

/// The part of a simplex where `node` is nearer than `rival`.
#[inline]
pub(super) fn nearer(domain: &Domain, corners: &Corners, node: u32, rival: u32) -> HalfSpace {
    HalfSpace { excess: corners.excess(domain.point(node), domain.point(rival)), is_closed: node < rival }
}
