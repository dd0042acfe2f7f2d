//! The numeric multifrontal factorisation (Duff and Reid 1983).
//!
//! Each front sums its matrix entries and its children's update matrices, eliminates its pivots, and passes
//! its own update matrix on. The pivot columns are summed and factorised directly in the factor's storage.

use crate::dense::{Pivots, Pool, Strip, Update, eliminate};
use crate::sparse::Lists;
use crate::{Analysis, Matrix, Symmetry};

/// Where a front's panel starts in the factor's storage.
pub(super) fn panel_offset(analysis: &Analysis, symmetry: Symmetry, front: usize) -> usize {
    analysis.panel_starts[front] * symmetry.triangles() + analysis.front_starts[front]
}

/// Overwrites `storage` with the factor. `scale` equilibrates the matrix, and goes by position.
pub(super) fn factorise(
    analysis: &Analysis,
    matrix: &Matrix,
    symmetry: Symmetry,
    scale: &[f64],
    storage: &mut [f64],
    arena: &mut [f64],
) -> Pivots {
    let fronts = Fronts::new(analysis, matrix, symmetry, scale, arena);
    let offset = |front| panel_offset(analysis, symmetry, front);
    let roots =
        analysis.tree.ascend(storage, offset, |front, own, children| fronts.eliminate(front, own, children));
    let mut pivots = Pivots::default();
    roots.iter().for_each(|&(_, root)| pivots.append(root, 0));
    pivots
}

/// What the fronts of one factorisation share.
pub(super) struct Fronts<'a> {
    analysis: &'a Analysis,
    matrix: &'a Matrix,
    sources: Vec<&'a Lists<(u32, u32)>>,
    scale: &'a [f64],
    pool: Pool<'a>,
}

impl<'a> Fronts<'a> {
    pub fn new(
        analysis: &'a Analysis,
        matrix: &'a Matrix,
        symmetry: Symmetry,
        scale: &'a [f64],
        arena: &'a mut [f64],
    ) -> Self {
        // A column of the lower triangle is a row of the transpose.
        let sources = match symmetry {
            Symmetry::Symmetric => vec![&analysis.entries],
            Symmetry::Unsymmetric => vec![analysis.mirrored_entries(), &analysis.entries],
        };
        Self { analysis, matrix, sources, scale, pool: Pool::new(arena) }
    }

    /// Overwrites a front's panel, and returns its update with the pivots of its subtree.
    pub fn eliminate(
        &self,
        front: usize,
        own: &mut [f64],
        children: &mut [(Update<'a>, Pivots)],
    ) -> (Update<'a>, Pivots) {
        let Self { analysis, matrix, sources, scale, pool } = self;
        let (shape, positions) = (analysis.panel(front), analysis.pivots(front));
        shape.for_each_strip(&mut own[..shape.len() * sources.len()], |triangle, strip, values| {
            values.fill(0.0);
            for (column, values) in strip.columns().zip(values.chunks_exact_mut(strip.height)) {
                for &(index, row) in &sources[triangle][positions.start + column] {
                    values[row as usize - strip.first] = matrix.values[index as usize];
                }
            }
            children.iter().for_each(|(child, _)| child.add_to(triangle, strip, 0, values));
        });
        let mut pivots = Pivots::default();
        children.iter().for_each(|&(_, below)| pivots.append(below, 0));

        // Forming the product first and adding the children to it saves clearing the buffer.
        let mut update = Update::new(&analysis.parent_rows[front], sources.len(), pool);
        let add_children = |triangle: usize, strip: Strip, values: &mut [f64]| {
            children.iter().for_each(|(child, _)| child.add_to(triangle, strip, shape.columns, values));
        };
        let own = eliminate(shape, own, &scale[positions.clone()], &mut update, pool, add_children);
        pivots.append(own, positions.start);
        children.iter_mut().for_each(|(child, _)| child.release(pool));
        (update, pivots)
    }
}
