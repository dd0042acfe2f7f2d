//! Everything about a factorisation that depends on the pattern alone: the order of elimination, the tree of
//! dense fronts, where each entry goes, and what it will all cost.
//!
//! A *position* is an unknown's place in the order of elimination. A front's rows are its pivots, which have
//! consecutive positions, followed by the later positions that they are coupled to.

mod graph;
mod ordering;
mod supernodes;
mod tree;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use self::graph::NodeGraph;
use self::supernodes::{NONE, Supernodes, children, inverse};
pub(crate) use self::tree::Tree;
use crate::dense::Trapezoid;
use crate::sparse::Lists;
use crate::{Pattern, Phase, Profile, SolveError, Symmetry};

/// The ordering and symbolic factorisation of a pattern.
#[derive(Debug)]
pub struct Analysis {
    pub(crate) pattern: Arc<Pattern>,
    pub(crate) profile: Profile,
    pub(crate) tree: Tree,
    /// The unknown at each position.
    pub(crate) order: Vec<u32>,
    /// The position of each unknown.
    pub(crate) positions: Vec<u32>,
    /// The first position of each front, and the number of unknowns.
    pub(crate) front_starts: Vec<usize>,
    /// Where each front's panel starts in one triangle of the factor, and the triangle's length.
    pub(crate) panel_starts: Vec<usize>,
    /// For each front, the rows of its parent that its rows below the pivots become.
    pub(crate) parent_rows: Lists,
    /// For each position, the entries of its matrix row from the diagonal on in the order of elimination, as
    /// (index among the matrix's values, row in the front).
    pub(crate) entries: Lists<(u32, u32)>,
    mirrored_entries: OnceLock<Lists<(u32, u32)>>,
    pub(crate) matrix_entries: usize,
    factor_entries: u64,
    cholesky_flops: f64,
    /// The most values that the update matrices of one triangle hold at once in a serial factorisation.
    peak_update_len: usize,
}

impl Analysis {
    /// Orders `pattern` by nested dissection and lays out its factor.
    pub fn new(pattern: &Arc<Pattern>) -> Result<Self, SolveError> {
        Self::with_profile(pattern, &Profile::default())
    }

    /// Like [`Analysis::new`], but this and every solver made from it record their work in `profile`.
    pub fn with_profile(pattern: &Arc<Pattern>, profile: &Profile) -> Result<Self, SolveError> {
        if i32::try_from(pattern.nonzeros()).is_err() {
            return Err(SolveError::TooLarge { nonzeros: pattern.nonzeros() });
        }
        profile.time(Phase::Ordering, || {
            let graph = NodeGraph::new(pattern);
            let supernodes = Supernodes::new(&graph, &ordering::nested_dissection(&graph)?);
            Ok(Self::lay_out(pattern, profile, &graph, supernodes))
        })
    }

    fn lay_out(pattern: &Arc<Pattern>, profile: &Profile, graph: &NodeGraph, supernodes: Supernodes) -> Self {
        let mut pivots = Lists::new();
        for nodes in supernodes.nodes.iter() {
            pivots.push(nodes.iter().flat_map(|&node| graph.unknowns(node)));
        }
        let Lists { offsets: front_starts, items: order } = pivots;
        let positions = inverse(&order);
        let below = rows_below(graph, &supernodes, &positions);
        let parents = supernodes.parents;

        let row_in = |front: usize, position: u32| {
            let (start, end) = (front_starts[front] as u32, front_starts[front + 1] as u32);
            if position < end {
                return position - start;
            }
            end - start + below[front].partition_point(|&row| row < position) as u32
        };
        let parent_rows = Lists::build(parents.len(), |front, rows| {
            rows.extend(below[front].iter().map(|&position| row_in(parents[front] as usize, position)));
        });
        let front_of: Vec<u32> = front_starts
            .windows(2)
            .zip(0..)
            .flat_map(|(ends, front)| (ends[0]..ends[1]).map(move |_| front))
            .collect();
        let entries = Lists::build(order.len(), |position, entries| {
            let row = order[position] as usize;
            let mut previous = (NONE - 1, 0);
            for (&column, index) in pattern.rows[row].iter().zip(pattern.rows.range(row)) {
                let other = positions[column as usize];
                if other as usize >= position {
                    // The unknowns of a node are consecutive in every front, which saves most searches.
                    let follows = other == previous.0 + 1;
                    previous = (
                        other,
                        if follows { previous.1 + 1 } else { row_in(front_of[position] as usize, other) },
                    );
                    entries.push((index as u32, previous.1));
                }
            }
        });

        let panels: Vec<Trapezoid> = (front_starts.windows(2).zip(below.iter()))
            .map(|(ends, below)| Trapezoid {
                rows: ends[1] - ends[0] + below.len(),
                columns: ends[1] - ends[0],
            })
            .collect();
        let mut panel_starts = vec![0];
        panels.iter().for_each(|panel| panel_starts.push(panel_starts[panel_starts.len() - 1] + panel.len()));
        let tree = Tree::new(parents, panels.iter().map(|panel| panel.entries()));
        Self {
            pattern: Arc::clone(pattern),
            profile: profile.clone(),
            factor_entries: panels.iter().map(|panel| panel.entries() as u64).sum(),
            cholesky_flops: panels.iter().map(|panel| panel.elimination_flops()).sum(),
            peak_update_len: peak_update_len(&tree, &panels),
            matrix_entries: pattern.nonzeros(),
            mirrored_entries: OnceLock::new(),
            tree,
            order,
            positions,
            front_starts,
            panel_starts,
            parent_rows,
            entries,
        }
    }

    /// Frees what only a factorisation reads. No matrix fits this analysis afterwards.
    pub(crate) fn forget_pattern(&mut self) {
        self.pattern = Arc::new(Pattern { rows: Lists::new() });
        (self.entries, self.mirrored_entries) = (Lists::new(), OnceLock::new());
    }

    /// The number of entries in one triangle of the factor.
    pub fn factor_entries(&self) -> u64 {
        self.factor_entries
    }

    /// The floating-point operations of one numeric factorisation.
    pub fn flops(&self, symmetry: Symmetry) -> f64 {
        self.cholesky_flops * symmetry.triangles() as f64
    }

    /// An estimate of the memory that a factorisation takes: the factor, and the fronts in progress.
    pub fn peak_bytes(&self, symmetry: Symmetry) -> u64 {
        let panels = self.panel_starts[self.tree.len()] * symmetry.triangles();
        ((panels + self.arena_len(symmetry) + 2 * self.order.len()) * size_of::<f64>()) as u64
    }

    /// The values to set aside for the fronts in progress. Only those that are used take memory.
    pub(crate) fn arena_len(&self, symmetry: Symmetry) -> usize {
        // Threads work ahead of each other and pooled strips fit loosely, which doubles the serial need.
        2 * self.peak_update_len * symmetry.triangles()
    }

    #[inline]
    pub(crate) fn pivots(&self, front: usize) -> Range<usize> {
        self.front_starts[front]..self.front_starts[front + 1]
    }

    #[inline]
    pub(crate) fn panel(&self, front: usize) -> Trapezoid {
        let columns = self.pivots(front).len();
        Trapezoid { rows: columns + self.parent_rows[front].len(), columns }
    }

    /// Marks the fronts that eliminate `unknowns`, and their ancestors.
    pub(crate) fn mark_paths(&self, unknowns: &[u32], marks: &mut [bool]) {
        for &unknown in unknowns {
            self.tree.mark_path(self.front_of(unknown), marks);
        }
    }

    /// The front that eliminates an unknown.
    pub(crate) fn front_of(&self, unknown: u32) -> usize {
        let position = self.positions[unknown as usize] as usize;
        self.front_starts.partition_point(|&start| start <= position) - 1
    }

    /// Like `entries`, for the transposed matrix. Only an unsymmetric factorisation needs them.
    pub(crate) fn mirrored_entries(&self) -> &Lists<(u32, u32)> {
        if let Some(mirrored) = self.mirrored_entries.get() {
            return mirrored;
        }
        // Built outside the cell: a thread that waits for parallel work may be handed another caller.
        let mut mirrored = self.entries.clone();
        mirrored.par_iter_mut().zip(&self.order).for_each(|(entries, &row)| {
            for (index, _) in entries {
                *index = self.pattern.locate(self.pattern.rows.items[*index as usize] as usize, row as usize)
                    as u32;
            }
        });
        self.mirrored_entries.get_or_init(|| mirrored)
    }
}

/// The positions, ascending, of each front's rows below its pivots.
fn rows_below(graph: &NodeGraph, supernodes: &Supernodes, positions: &[u32]) -> Lists {
    let nodes = &supernodes.nodes;
    let ranks = inverse(&nodes.items);
    let children = children(&supernodes.parents);
    let mut ranks_below: Lists = Lists::new();
    let mut seen_by = vec![usize::MAX; ranks.len()];
    let mut found = Vec::new();
    for front in 0..nodes.len() {
        let own = nodes[front].iter().flat_map(|&node| &graph.neighbours[node as usize]);
        let inherited = children[front].iter().flat_map(|&child| &ranks_below[child as usize]);
        own.map(|&node| ranks[node as usize]).chain(inherited.copied()).for_each(|rank| {
            if rank as usize >= nodes.offsets[front + 1] && seen_by[rank as usize] != front {
                seen_by[rank as usize] = front;
                found.push(rank);
            }
        });
        found.sort_unstable();
        ranks_below.push(found.drain(..));
    }
    Lists::build(nodes.len(), |front, rows| {
        for &rank in &ranks_below[front] {
            rows.extend(
                graph.unknowns(nodes.items[rank as usize]).map(|unknown| positions[unknown as usize]),
            );
        }
    })
}

fn peak_update_len(tree: &Tree, panels: &[Trapezoid]) -> usize {
    let (mut held, mut peak) = (0, 0);
    for (panel, children) in panels.iter().zip(tree.children.iter()) {
        held += panel.remainder().len();
        peak = peak.max(held);
        held -= children.iter().map(|&child| panels[child as usize].remainder().len()).sum::<usize>();
    }
    peak
}
