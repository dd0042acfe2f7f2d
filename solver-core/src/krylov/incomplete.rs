//! The incomplete LU factorisation of each patch of nodes, on nodal blocks and with no fill. That of a symmetric matrix
//! is its incomplete Cholesky factorisation.
//!
//! It need not exist for a stiffness matrix. A patch that meets a pivot that is not positive starts again with a larger
//! diagonal (Kouhia, "Computational techniques for the non-linear analysis of structures", 2009, section 6.2.3).

use std::ops::Range;

use rayon::prelude::*;

use super::blocks::Square;
use super::sweeps::{PATCH, Triangles};
use crate::dense::small::{Block, definite_inverse, positive_inverse, times};
use crate::sparse::{Lists, split_at_offsets};

/// Shares of the diagonal that are added to it, in the order of trying.
const SHIFTS: [f64; 6] = [0.0, 0.02, 0.08, 0.3, 1.0, 4.0];
/// A pivot that has lost more than this of its diagonal is nearly as bad as a negative one.
const LEAST_PIVOT: f64 = 0.02;

pub(super) fn factorise<const W: usize>(matrix: &Square<W>) -> Triangles<W> {
    let mut factor = Square { columns: Lists::clone(&matrix.columns), values: matrix.values.clone() };
    let (nodes, offsets) = (matrix.rows(), &matrix.columns.offsets);
    let ends = (0..=nodes.div_ceil(PATCH)).map(|patch| offsets[nodes.min(patch * PATCH)]);
    let patches = split_at_offsets(&mut factor.values, ends).into_par_iter().enumerate();
    let inverses = patches.flat_map_iter(|(patch, values)| {
        let rows = patch * PATCH..nodes.min((patch + 1) * PATCH);
        let given = &matrix.values[offsets[rows.start]..offsets[rows.end]];
        let attempt = |&shift: &f64| {
            values.copy_from_slice(given);
            eliminate(matrix, rows.clone(), shift, values)
        };
        SHIFTS.iter().find_map(attempt).unwrap_or_else(|| {
            // No shift mends a negative diagonal. What is left is a symmetric Gauss-Seidel sweep.
            values.copy_from_slice(given);
            rows.map(|node| positive_inverse(matrix.diagonal(node))).collect()
        })
    });
    let inverses = inverses.collect();
    Triangles::new(&factor, matrix.unit(), inverses)
}

/// Overwrites the `values` of these rows with their factor, and returns the inverses of the pivots.
fn eliminate<const W: usize>(
    matrix: &Square<W>,
    rows: Range<usize>,
    shift: f64,
    values: &mut [Block<f64, W, W>],
) -> Option<Vec<Block<f64, W, W>>> {
    let (columns, origin) = (&matrix.columns, matrix.columns.offsets[rows.start]);
    let blocks = |row: usize| columns.range(row).map(|index| (columns.items[index] as usize, index - origin));
    let mut inverses: Vec<Block<f64, W, W>> = Vec::with_capacity(rows.len());
    for row in rows.clone() {
        for (pivot, left) in blocks(row).filter(|&(column, _)| (rows.start..row).contains(&column)) {
            let multiplier = times(&values[left], &inverses[pivot - rows.start]);
            for (column, right) in blocks(pivot).filter(|&(column, _)| column > pivot && column < rows.end) {
                if let Some(target) = matrix.find(row, column) {
                    let update = times(&multiplier, &values[right]);
                    let entries = values[target - origin].as_flattened_mut().iter_mut();
                    entries.zip(update.as_flattened()).for_each(|(entry, update)| *entry -= update);
                }
            }
        }
        let (given, mut pivot) = (matrix.diagonal(row), values[matrix.find(row, row)? - origin]);
        (0..W).for_each(|part| pivot[part][part] += shift * given[part][part]);
        let is_firm = |inverse: &Block<f64, W, W>| {
            (0..W).all(|part| LEAST_PIVOT * inverse[part][part] * given[part][part] <= 1.0)
        };
        inverses.push(definite_inverse(&pivot).filter(is_firm)?);
    }
    Some(inverses)
}
