//! Takes from nodes what they must not own: parts cut off from them, and faces on which they do not lie.

use rayon::prelude::*;

use super::TessellationError;
use super::claims::Claims;
use super::domain::Domain;
use super::patches::{Patches, Place};

/// Clearing islands might make new ones for ever, and one that stays still leaves every cell closed.
const ISLAND_ROUNDS: usize = 32;
/// Nodes this share of their spacing apart, with no edge between them, face each other across a notch.
const FACING: f64 = 0.1;
/// The same for nodes on sharp edges, which supports and gauges need. They go only if their link would be absurd.
const COINCIDENT: f64 = 1e-3;
/// The faces of a slit may pass through each other by this share of the spacing, as coordinates get rounded.
const OVERLAP: f64 = 1e-4;
/// The cosine of the angle between the normals of two faces that are opposite.
const OPPOSED: f64 = -0.5;

/// The final claims, among which absorbed nodes have none.
///
/// Absorbing a node only enlarges the other cells, so no node is absorbed that another order could have spared.
pub(super) fn settle(domain: &Domain) -> Result<Claims, TessellationError> {
    let patches = Patches::new(domain);
    let mut claims = Claims::new(domain)?;
    loop {
        for _ in 0..ISLAND_ROUNDS {
            let islands = islands(domain, &claims);
            if islands.is_empty() {
                break;
            }
            claims.evict(domain, islands)?;
        }
        let mut absorbed = trespassers(domain, &claims, &patches);
        if absorbed.is_empty() {
            absorbed = twins(domain, &claims, &patches);
        }
        if absorbed.is_empty() {
            return Ok(claims);
        }
        let losses = holdings(domain, &claims, &absorbed);
        claims.evict(domain, losses)?;
    }
}

/// The simplices, each with the node, of those parts of cells that have no path to their node.
///
/// They arise where a node got round a notch before a nearer one barred the way. The point of an island that is
/// nearest to its node is on the boundary, so the search starts there.
fn islands(domain: &Domain, claims: &Claims) -> Vec<(u32, u32)> {
    let at_side = |&(simplex, side): &(u32, usize)| {
        let owners = claims.on(simplex).filter(move |claim| claim.reaches(side));
        owners.flat_map(move |claim| {
            island(domain, claims, simplex, claim.node).into_iter().map(move |part| (part, claim.node))
        })
    };
    domain.boundary.par_iter().flat_map_iter(at_side).collect()
}

/// The simplices that the cell of `node` joins to `start`, or none if the node is a corner of one of them.
fn island(domain: &Domain, claims: &Claims, start: u32, node: u32) -> Vec<u32> {
    if domain.nodes(start).contains(&node) {
        return Vec::new();
    }
    let mut found = vec![start];
    let mut next = 0;
    while let Some(&simplex) = found.get(next) {
        next += 1;
        let Some(claim) = claims.on(simplex).find(|claim| claim.node == node) else { continue };
        for (_, other) in domain.neighbours(simplex).filter(|&(side, _)| claim.reaches(side)) {
            if domain.nodes(other).contains(&node) {
                return Vec::new();
            }
            if !found.contains(&other) {
                found.push(other);
            }
        }
    }
    found
}

/// The nodes whose cells reach a part of the boundary from which they are barred.
fn trespassers(domain: &Domain, claims: &Claims, patches: &Patches) -> Vec<u32> {
    let at_side = |(index, &(simplex, side)): (usize, &(u32, usize))| {
        let owners = claims.on(simplex).filter(move |claim| claim.reaches(side)).map(|claim| claim.node);
        owners.filter(move |&node| patches.is_barred(domain, node, index))
    };
    domain.boundary.par_iter().enumerate().flat_map_iter(at_side).collect()
}

/// The nodes whose cells meet, ahead of a notch, that of the node opposite. Their link would bridge the notch.
fn twins(domain: &Domain, claims: &Claims, patches: &Patches) -> Vec<u32> {
    let yields_to = move |node: u32, other: u32| {
        let share = if patches.place(node) == Place::Edge { COINCIDENT } else { FACING };
        let reach = share * domain.spacings[node as usize].min(domain.spacings[other as usize]);
        node != other
            && (domain.point(node) - domain.point(other)).norm_squared() < reach * reach
            && !domain.adjacency.around(node).iter().any(|&simplex| domain.nodes(simplex).contains(&other))
            && face_each_other(domain, node, other)
    };
    let in_simplex = |simplex: u32| {
        let nodes = claims.on(simplex).map(|claim| claim.node);
        let outer = nodes.filter(|&node| patches.place(node) != Place::Inside);
        outer.clone().filter(move |&node| outer.clone().any(|other| yields_to(node, other)))
    };
    (0..domain.mesh.cell_count() as u32).into_par_iter().flat_map_iter(in_simplex).collect()
}

/// Whether there is a void between two nodes, rather than the material of a thin plate or a strip of one face.
fn face_each_other(domain: &Domain, node: u32, other: u32) -> bool {
    let normals_towards = |from: u32, to: u32| {
        let (link, overlap) =
            (domain.point(to) - domain.point(from), OVERLAP * domain.spacings[from as usize]);
        domain.normals_at(from).filter(move |normal| normal.dot(&link) > -overlap)
    };
    normals_towards(node, other)
        .any(|own| normals_towards(other, node).any(|normal| normal.dot(&own) < OPPOSED))
}

/// Every simplex of which one of `nodes` owns a part, with that node.
fn holdings(domain: &Domain, claims: &Claims, nodes: &[u32]) -> Vec<(u32, u32)> {
    let mut is_chosen = vec![false; domain.node_count()];
    nodes.iter().for_each(|&node| is_chosen[node as usize] = true);
    let in_simplex = |simplex: u32| {
        claims
            .on(simplex)
            .filter(|claim| is_chosen[claim.node as usize])
            .map(move |claim| (simplex, claim.node))
    };
    (0..domain.mesh.cell_count() as u32).into_par_iter().flat_map_iter(in_simplex).collect()
}
