//! Groups the nodes of a level into those of the next, each of which moves as a rigid body.

use rayon::prelude::*;

use crate::dense::small::{Block, overlap, times};
use crate::krylov::blocks::Square;
use crate::sparse::Lists;

/// In place of the coarse node of one that is wholly held.
pub(super) const NONE: u32 = u32::MAX;
/// A neighbour counts if its coupling is this share of the node's strongest.
const STRONG: f64 = 0.25;
/// A rigid motion of an aggregate is no new one if less than this share of it differs from the earlier ones.
const DEPENDENT: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::krylov) enum Role {
    /// Smoothed, and merged with its neighbours.
    Merged,
    /// Handed down unchanged to the coarsest level.
    Kept,
    /// The same, for a node with no place in space.
    Spare,
}

/// A node with room for `W` unknowns, in a space that has `M` rigid motions.
#[derive(Clone, Copy)]
pub(in crate::krylov) struct Node<const W: usize, const M: usize> {
    pub role: Role,
    /// The unknowns that it uses.
    pub width: usize,
    /// Their values in each rigid motion.
    pub motions: Block<f64, W, M>,
}

/// The tentative prolongator.
pub(super) struct Aggregates<const W: usize, const M: usize> {
    /// For each node, the coarse one that it belongs to.
    pub owners: Vec<u32>,
    /// For each node, its unknowns in terms of its owner's.
    pub shapes: Vec<Block<f64, W, M>>,
    /// The aggregates, then the nodes that are handed down, in their order.
    pub coarse: Vec<Node<M, M>>,
    /// For each aggregate, the rigid motion that each of its unknowns stands for.
    pub meanings: Vec<Block<f64, M, M>>,
}

impl<const W: usize, const M: usize> Aggregates<W, M> {
    pub fn new(matrix: &Square<W>, nodes: &[Node<W, M>]) -> Self {
        let is_merged: Vec<bool> =
            nodes.iter().map(|node| node.role == Role::Merged && node.motions != [[0.0; W]; M]).collect();
        let (mut owners, count) = group(&strong_neighbours(matrix, &is_merged), &is_merged);
        let owned = (0..nodes.len()).filter(|&node| is_merged[node]);
        let members: Lists = Lists::grouped(count, owned.map(|node| (owners[node] as usize, node as u32)));
        let (mut coarse, meanings): (Vec<_>, Vec<_>) =
            (0..count).into_par_iter().map(|owner| orthonormalise(nodes, &members[owner])).unzip();
        let shape = |(node, &owner): (&Node<W, M>, &u32)| match owner {
            NONE => [[0.0; W]; M],
            _ => times(&node.motions, &meanings[owner as usize]),
        };
        let mut shapes: Vec<_> = nodes.par_iter().zip(&owners).map(shape).collect();
        for (index, node) in nodes.iter().enumerate().filter(|(_, node)| node.role != Role::Merged) {
            owners[index] = coarse.len() as u32;
            (0..node.width).for_each(|part| shapes[index][part][part] = 1.0);
            let padded =
                |motion: [f64; W]| std::array::from_fn(|part| motion.get(part).copied().unwrap_or(0.0));
            coarse.push(Node { role: node.role, width: node.width, motions: node.motions.map(padded) });
        }
        Self { owners, shapes, coarse, meanings }
    }
}

/// Those of each node, the strongest first.
fn strong_neighbours<const W: usize>(matrix: &Square<W>, is_merged: &[bool]) -> Lists {
    let size = |block: &Block<f64, W, W>| overlap(block, block).sqrt();
    let roots: Vec<f64> =
        (0..matrix.rows()).into_par_iter().map(|node| size(matrix.diagonal(node)).sqrt()).collect();
    Lists::build(matrix.rows(), |node, list| {
        let others =
            matrix.row(node).filter(|&(other, _)| other != node && is_merged[node] && is_merged[other]);
        let couplings = others.map(|(other, block)| (other as u32, size(block) / roots[other]));
        let (mut strongest, first) =
            (couplings.clone().fold(0.0, |most, (_, size)| f64::max(most, size)), list.len());
        let least = STRONG * strongest;
        for (other, size) in couplings.filter(|&(_, size)| size > least) {
            list.push(other);
            if size == strongest {
                let last = list.len() - 1;
                list.swap(first, last);
                strongest = f64::INFINITY;
            }
        }
    })
}

/// A node whose neighbours are all free takes them. The rest join a neighbour's group. Also returns the count.
fn group(neighbours: &Lists, is_merged: &[bool]) -> (Vec<u32>, usize) {
    let (mut cores, mut count) = (vec![NONE; is_merged.len()], 0);
    for node in (0..is_merged.len()).filter(|&node| is_merged[node]) {
        if cores[node] == NONE && neighbours[node].iter().all(|&other| cores[other as usize] == NONE) {
            cores[node] = count;
            neighbours[node].iter().for_each(|&other| cores[other as usize] = count);
            count += 1;
        }
    }
    let owner = |node: usize| {
        let near = neighbours[node].iter().map(|&other| cores[other as usize]);
        [cores[node]].into_iter().chain(near).find(|&core| core != NONE).unwrap_or(NONE)
    };
    ((0..is_merged.len()).map(owner).collect(), count as usize)
}

/// The coarse node whose unknowns are an orthonormal basis of the rigid motions of `members`, and their meanings.
fn orthonormalise<const W: usize, const M: usize>(
    nodes: &[Node<W, M>],
    members: &[u32],
) -> (Node<M, M>, Block<f64, M, M>) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut motions, mut meanings) = ([[0.0; M]; M], [[0.0; M]; M]);
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for motion in 0..M {
        let mut rest: Vec<f64> =
            members.iter().flat_map(|&node| nodes[node as usize].motions[motion]).collect();
        let (whole, mut meaning) = (dot(&rest, &rest).sqrt(), [0.0; M]);
        meaning[motion] = 1.0;
        // Twice, since a turn about a far axis is nearly a shift.
        for (index, known) in basis.iter().enumerate().chain(basis.iter().enumerate()) {
            let share = dot(known, &rest);
            rest.iter_mut().zip(known).for_each(|(rest, known)| *rest -= share * known);
            (0..M).for_each(|part| meaning[part] -= share * meanings[index][part]);
            motions[motion][index] += share;
        }
        let length = dot(&rest, &rest).sqrt();
        if length > DEPENDENT * whole {
            (motions[motion][basis.len()], meanings[basis.len()]) =
                (length, meaning.map(|part| part / length));
            basis.push(rest.into_iter().map(|part| part / length).collect());
        }
    }
    (Node { role: Role::Merged, width: basis.len(), motions }, meanings)
}
