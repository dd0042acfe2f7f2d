//! The numeric multifrontal factorisation (Duff and Reid 1983).
//!
//! Each front sums its matrix entries and its children's update matrices, eliminates its pivots, and passes
//! its own update matrix on. The pivot columns are summed and factorised directly in the factor's storage.

use crate::dense::{Pivots, Pool, Strip, Trapezoid, add, eliminate, vectorised};
use crate::{Analysis, Matrix, Symmetry};

/// A child's rows are added run by run when the runs are this long on average, else one by one.
const LONG_RUN: usize = 4;

/// Where a front's panel starts in the factor's storage.
pub(super) fn panel_offset(analysis: &Analysis, symmetry: Symmetry, front: usize) -> usize {
    analysis.panel_starts[front] * symmetry.triangles() + analysis.front_starts[front]
}

/// What a subtree passes to its parent.
struct Update<'a> {
    /// One triangle, or two.
    values: Vec<f64>,
    parent_rows: &'a [u32],
    /// The ends of the runs of consecutive `parent_rows`; empty if they are too short to help.
    run_ends: Vec<u32>,
    pivots: Pivots,
}

/// Overwrites `storage` with the factor. `scale` equilibrates the matrix, and goes by position.
pub(super) fn factorise(
    analysis: &Analysis,
    matrix: &Matrix,
    symmetry: Symmetry,
    scale: &[f64],
    storage: &mut [f64],
) -> Pivots {
    // A column of the lower triangle is a row of the transpose.
    let sources = match symmetry {
        Symmetry::Symmetric => vec![&analysis.entries],
        Symmetry::Unsymmetric => vec![analysis.mirrored_entries(), &analysis.entries],
    };
    let pool = Pool::new();
    let offset = |front| panel_offset(analysis, symmetry, front);
    let roots = analysis.tree.ascend(storage, offset, |front, own, children: &mut [Update]| {
        let (shape, positions) = (analysis.panel(front), analysis.pivots(front));
        shape.for_each_strip(&mut own[..shape.len() * sources.len()], |triangle, strip, values| {
            values.fill(0.0);
            for (column, values) in strip.columns().zip(values.chunks_exact_mut(strip.height)) {
                for &(index, row) in &sources[triangle][positions.start + column] {
                    values[row as usize - strip.first] = matrix.values[index as usize];
                }
            }
            children.iter().for_each(|child| child.add_to(triangle, strip, 0, values));
        });
        let mut pivots = Pivots::default();
        children.iter().for_each(|child| pivots.append(child.pivots, 0));

        // Forming the product first and adding the children to it saves clearing the buffer.
        let len = shape.remainder().len() * sources.len();
        let mut values = pool.take(len);
        let add_children = |triangle: usize, strip: Strip, values: &mut [f64]| {
            children.iter().for_each(|child| child.add_to(triangle, strip, shape.columns, values));
        };
        let own = eliminate(shape, own, &scale[positions.clone()], &mut values[..len], &pool, add_children);
        pivots.append(own, positions.start);
        children.iter_mut().for_each(|child| pool.give(std::mem::take(&mut child.values)));
        let parent_rows = &analysis.parent_rows[front];
        Update { values, parent_rows, run_ends: long_runs(parent_rows), pivots }
    });
    let mut pivots = Pivots::default();
    roots.iter().for_each(|root| pivots.append(root.pivots, 0));
    pivots
}

fn long_runs(rows: &[u32]) -> Vec<u32> {
    let ends = (1..=rows.len()).filter(|&end| rows.get(end) != Some(&(rows[end - 1] + 1)));
    if ends.clone().count() * LONG_RUN > rows.len() {
        Vec::new()
    } else {
        ends.map(|end| end as u32).collect()
    }
}

impl Update<'_> {
    /// Adds the columns that fall in a strip of a trapezoid which starts at row `origin` of the parent.
    fn add_to(&self, triangle: usize, strip: Strip, origin: usize, target: &mut [f64]) {
        let rows = self.parent_rows;
        let shape = Trapezoid::triangle(rows.len());
        let values = &self.values[triangle * shape.len()..];
        let top = origin + strip.first;
        let [first, end] =
            [top, top + strip.width].map(|bound| rows.partition_point(|&row| (row as usize) < bound));
        vectorised(
            #[inline(always)]
            |simd| {
                let mut run_ends = &self.run_ends[..];
                for column in first..end {
                    let source = &values[shape.column(column)];
                    let target = &mut target[(rows[column] as usize - top) * strip.height..][..strip.height];
                    if run_ends.is_empty() {
                        for (&row, value) in rows[column..].iter().zip(source) {
                            target[row as usize - top] += value;
                        }
                        continue;
                    }
                    while run_ends[0] as usize <= column {
                        run_ends = &run_ends[1..];
                    }
                    let mut start = column;
                    for &end in run_ends {
                        let run = &source[start - column..end as usize - column];
                        let target = &mut target[rows[start] as usize - top..][..run.len()];
                        add(simd, target, run);
                        start = end as usize;
                    }
                }
            },
        );
    }
}
