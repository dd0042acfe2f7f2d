//! Substitution with a sparse factor: forward up the tree of fronts and backward down it.
//!
//! Each front works on dense vectors over its own rows and trades them only with its parent, so subtrees run
//! in parallel without sharing anything.

use rayon::prelude::*;

use super::Factor;
use super::multifrontal::panel_offset;
use crate::Phase;
use crate::analysis::Tree;
use crate::dense::Panel;

/// Right-hand sides swept together.
const BATCH: usize = 32;
const ROWS_PER_TASK: usize = 1 << 14;

/// The fronts that a sweep visits.
#[derive(Clone, Copy)]
pub(super) struct Route<'a> {
    pub tree: &'a Tree,
    /// The front behind each node of a pruned tree.
    pub fronts: Option<&'a [u32]>,
    /// Where the pivots of each node begin in the vectors.
    pub starts: &'a [usize],
}

impl Route<'_> {
    #[inline]
    fn front(&self, node: usize) -> usize {
        self.fronts.map_or(node, |fronts| fronts[node] as usize)
    }
}

impl Factor {
    pub(crate) fn panel(&self, front: usize) -> Panel<'_> {
        let offset = |front| panel_offset(&self.analysis, self.symmetry, front);
        Panel::new(self.analysis.panel(front), &self.storage[offset(front)..offset(front + 1)])
    }

    /// Overwrites column-major right-hand sides with their solutions, unchecked.
    pub fn substitute(&self, vectors: &mut [f64]) {
        let analysis = &*self.analysis;
        let size = analysis.order.len();
        for batch in vectors.chunks_mut((BATCH * size).max(1)) {
            let count = batch.len() / size;
            let mut swept = vec![0.0; batch.len()];
            swept.par_chunks_mut(count).zip(&analysis.order).with_min_len(ROWS_PER_TASK).for_each(
                |(row, &unknown)| {
                    (0..count).for_each(|vector| row[vector] = batch[vector * size + unknown as usize]);
                },
            );
            let route = Route { tree: &analysis.tree, fronts: None, starts: &analysis.front_starts };
            self.forward(route, &mut swept, count);
            self.backward(route, &mut swept, count);
            analysis.profile.add_flops(Phase::Solve, 4.0 * analysis.factor_entries() as f64 * count as f64);
            for (vector, solution) in batch.chunks_mut(size).enumerate() {
                self.unpermute(&swept[vector..], count, solution);
            }
        }
    }

    /// Gathers by unknown a vector that is stored by position, `stride` apart.
    fn unpermute(&self, swept: &[f64], stride: usize, solution: &mut [f64]) {
        (solution.par_iter_mut().zip(&self.analysis.positions).with_min_len(ROWS_PER_TASK))
            .for_each(|(value, &position)| *value = swept[position as usize * stride]);
    }

    /// Applies `L⁻¹` to `count` vectors interleaved by position.
    pub(super) fn forward(&self, route: Route, vectors: &mut [f64], count: usize) {
        let offset = |node: usize| route.starts[node] * count;
        route.tree.ascend(vectors, offset, |node, own, children: &mut [Vec<f64>]| {
            let panel = self.panel(route.front(node));
            let mut work = spread(own, count, panel.shape.rows);
            for (&child, passed) in route.tree.children[node].iter().zip(children) {
                self.add_from_child(route.front(child as usize), passed, &mut work, panel.shape.rows);
            }
            panel.forward(&mut work);
            interleave(&work, count, own);
            work
        });
    }

    /// Adds the rows below the pivots of a child's vectors to its parent's, which have `rows` rows.
    pub(crate) fn add_from_child(&self, child: usize, passed: &[f64], work: &mut [f64], rows: usize) {
        let shape = self.analysis.panel(child);
        for (passed, work) in passed.chunks_exact(shape.rows).zip(work.chunks_exact_mut(rows)) {
            for (&row, value) in self.analysis.parent_rows[child].iter().zip(&passed[shape.columns..]) {
                work[row as usize] += value;
            }
        }
    }

    /// Applies `(S Uᵀ)⁻¹` to `count` vectors interleaved by position.
    pub(super) fn backward(&self, route: Route, vectors: &mut [f64], count: usize) {
        let analysis = &*self.analysis;
        let offset = |node: usize| route.starts[node] * count;
        route.tree.descend(
            vectors,
            offset,
            |_| true,
            |node, own, parent: Option<&Vec<f64>>| {
                let front = route.front(node);
                let panel = self.panel(front);
                let mut work = spread(own, count, panel.shape.rows);
                if let Some(parent) = parent {
                    for (work, solved) in
                        work.chunks_exact_mut(panel.shape.rows).zip(parent.chunks(parent.len() / count))
                    {
                        for (value, &row) in
                            work[panel.shape.columns..].iter_mut().zip(&analysis.parent_rows[front])
                        {
                            *value = solved[row as usize];
                        }
                    }
                }
                panel.backward(&mut work);
                interleave(&work, count, own);
                work
            },
        );
    }
}

/// Column-major vectors of `rows` rows that start with the interleaved values and end with zeros.
fn spread(interleaved: &[f64], count: usize, rows: usize) -> Vec<f64> {
    let mut work = Vec::with_capacity(rows * count);
    for vector in 0..count {
        work.extend(interleaved.chunks_exact(count).map(|row| row[vector]));
        work.resize((vector + 1) * rows, 0.0);
    }
    work
}

fn interleave(work: &[f64], count: usize, interleaved: &mut [f64]) {
    for (vector, work) in work.chunks_exact(work.len() / count).enumerate() {
        interleaved.chunks_exact_mut(count).zip(work).for_each(|(row, &value)| row[vector] = value);
    }
}
