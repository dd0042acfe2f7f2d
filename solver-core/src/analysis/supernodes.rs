//! Groups ordered nodes into the fronts of a multifrontal factorisation.
//!
//! The elimination tree follows Liu (1990) and the column counts Gilbert, Ng and Peyton (1994), with each
//! node weighted by its unknowns. Children are then merged into parents while that stores few zeros.

use super::graph::NodeGraph;
use crate::sparse::Lists;

/// The parent of a root.
pub(super) const NONE: u32 = u32::MAX;

/// A forest of fronts in postorder.
pub(super) struct Supernodes {
    /// The nodes that each front eliminates.
    pub nodes: Lists,
    pub parents: Vec<u32>,
}

impl Supernodes {
    pub fn new(graph: &NodeGraph, order: &[u32]) -> Self {
        // From here on a node goes by its rank in `order`.
        let ranks = inverse(order);
        let neighbours = Lists::build(order.len(), |rank, list| {
            list.extend(graph.neighbours[order[rank] as usize].iter().map(|&node| ranks[node as usize]));
        });
        let weights: Vec<usize> = order.iter().map(|&node| graph.unknowns(node).len()).collect();
        let parents = elimination_tree(&neighbours);
        let sequence = postorder(&parents);
        let heights = column_heights(&neighbours, &weights, &parents, &sequence);
        let merged = amalgamate(&weights, &heights, &parents, &sequence);

        // The nodes that stay unmerged head the fronts, and are still in postorder.
        let heads: Vec<u32> = sequence.iter().copied().filter(|&node| !merged[node as usize]).collect();
        let mut front_of = vec![NONE; order.len()];
        heads.iter().zip(0..).for_each(|(&head, front)| front_of[head as usize] = front);
        for node in (0..order.len()).rev().filter(|&node| merged[node]) {
            front_of[node] = front_of[parents[node] as usize];
        }
        let mut nodes = Lists::grouped(heads.len(), front_of.iter().map(|&front| front as usize).zip(0u32..));
        sort_by_first_contact(&mut nodes, &neighbours, &front_of);
        nodes.items.iter_mut().for_each(|node| *node = order[*node as usize]);
        let parent_front =
            |&head: &u32| front_of.get(parents[head as usize] as usize).copied().unwrap_or(NONE);
        Self { nodes, parents: heads.iter().map(parent_front).collect() }
    }
}

pub(super) fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().zip(0..).for_each(|(&item, place)| inverse[item as usize] = place);
    inverse
}

pub(super) fn children(parents: &[u32]) -> Lists {
    let links = parents.iter().zip(0..).filter(|&(&parent, _)| parent != NONE);
    Lists::grouped(parents.len(), links.map(|(&parent, child)| (parent as usize, child)))
}

fn elimination_tree(neighbours: &Lists) -> Vec<u32> {
    let mut parents = vec![NONE; neighbours.len()];
    let mut shortcuts = parents.clone();
    for (list, node) in neighbours.iter().zip(0..) {
        for mut below in list.iter().copied() {
            while below < node {
                let next = std::mem::replace(&mut shortcuts[below as usize], node);
                if next == NONE {
                    parents[below as usize] = node;
                }
                below = next;
            }
        }
    }
    parents
}

/// The nodes with every subtree contiguous and its root last. Parents must have higher numbers.
fn postorder(parents: &[u32]) -> Vec<u32> {
    let mut sizes = vec![1; parents.len()];
    for (node, &parent) in parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        sizes[parent as usize] += sizes[node];
    }
    // Each subtree takes the last free places of its parent's range.
    let mut sequence = vec![0; parents.len()];
    let mut free_ends = vec![0; parents.len()];
    let mut forest_end = parents.len();
    for node in (0..parents.len()).rev() {
        let end = free_ends.get_mut(parents[node] as usize).unwrap_or(&mut forest_end);
        let place = *end - 1;
        *end -= sizes[node];
        sequence[place] = node as u32;
        free_ends[node] = place;
    }
    sequence
}

/// The number of unknowns in each node's column of the factor, its own included.
///
/// A row of the factor covers the tree paths from its earlier neighbours up to itself. Crediting its weight
/// at the start of each path, and debiting it where consecutive paths meet and above their end, makes the
/// sum over any subtree count each row that passes through its root once.
fn column_heights(neighbours: &Lists, weights: &[usize], parents: &[u32], sequence: &[u32]) -> Vec<usize> {
    let mut heights = vec![0isize; weights.len()];
    let mut last_start = vec![NONE; weights.len()];
    // Finished nodes point towards their parents, so following them ends at the lowest unfinished ancestor.
    let mut ancestors: Vec<u32> = (0..weights.len() as u32).collect();
    for &node in sequence {
        for row in neighbours[node as usize].iter().copied().filter(|&row| row > node).chain([node]) {
            let weight = weights[row as usize] as isize;
            heights[node as usize] += weight;
            let mut meeting = std::mem::replace(&mut last_start[row as usize], node);
            if meeting != NONE {
                while ancestors[meeting as usize] != meeting {
                    ancestors[meeting as usize] = ancestors[ancestors[meeting as usize] as usize];
                    meeting = ancestors[meeting as usize];
                }
                heights[meeting as usize] -= weight;
            }
        }
        let parent = parents[node as usize];
        if parent != NONE {
            heights[parent as usize] += heights[node as usize] - weights[node as usize] as isize;
            ancestors[node as usize] = parent;
        }
    }
    heights.into_iter().map(|height| height as usize).collect()
}

/// Whether each node's front is merged into its parent's.
fn amalgamate(weights: &[usize], heights: &[usize], parents: &[u32], sequence: &[u32]) -> Vec<bool> {
    let below = |node: usize| heights[node] - weights[node];
    let mut children = children(parents);
    let mut pivots = weights.to_vec();
    let mut zeros = vec![0; weights.len()];
    let mut merged = vec![false; weights.len()];
    for node in sequence.iter().map(|&node| node as usize) {
        let range = children.range(node);
        let candidates = &mut children.items[range];
        // The tallest child shares the most rows with its parent.
        candidates.sort_by_key(|&child| std::cmp::Reverse(below(child as usize)));
        for child in candidates.iter().map(|&child| child as usize) {
            let new_zeros = pivots[child] * (pivots[node] + below(node) - below(child));
            let all_zeros = zeros[node] + zeros[child] + new_zeros;
            if new_zeros == 0 || worth_merging(pivots[node] + pivots[child], below(node), all_zeros) {
                pivots[node] += pivots[child];
                zeros[node] = all_zeros;
                merged[child] = true;
            }
        }
    }
    merged
}

/// Narrow fronts spend their time on bookkeeping, so they may take a larger share of zeros.
fn worth_merging(pivots: usize, below: usize, zeros: usize) -> bool {
    let percent = match pivots {
        0..=8 => 60,
        9..=16 => 40,
        17..=48 => 12,
        _ => 3,
    };
    100 * zeros <= percent * (pivots * (pivots + 1) / 2 + pivots * below)
}

/// Sorts the nodes of each front by the first front that touches them. The part of a separator that one
/// subtree sees then comes in long runs, which are quick to add.
fn sort_by_first_contact(nodes: &mut Lists, neighbours: &Lists, front_of: &[u32]) {
    use rayon::prelude::*;
    nodes.par_iter_mut().for_each(|nodes| {
        nodes.sort_by_cached_key(|&node| {
            neighbours[node as usize].iter().map(|&other| front_of[other as usize]).min()
        });
    });
}
