//! Kernels that stream through memory once: vector operations and matrix-vector products.
//!
//! Sums run in a fixed number of lanes counted from the start of the slice, so they do not depend on its
//! alignment.

use rayon::prelude::*;

use super::simd::{LANES, Line, Simd, prefetch, vectorised};

/// Columns read together, to share the loads and stores of the vector.
const GROUP: usize = 4;
/// Values that are requested before they are needed: enough to cover the latency of memory.
const AHEAD: usize = 1024;

/// A column-major matrix that is read once, in the order of its columns or against it.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    values: &'a [f64],
    stride: usize,
    /// Where to prefetch, relative to each value read. The processor's own guesses fail on short columns.
    ahead: isize,
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn ascending(values: &'a [f64], stride: usize) -> Self {
        Self { values, stride, ahead: (GROUP * stride).max(AHEAD) as isize }
    }

    #[inline(always)]
    pub fn descending(values: &'a [f64], stride: usize) -> Self {
        Self { values, stride, ahead: -((2 * GROUP * stride).max(AHEAD) as isize) }
    }

    /// The part from a row and a column on.
    #[inline(always)]
    pub fn from(self, row: usize, column: usize) -> Self {
        Self { values: &self.values[column * self.stride + row..], ..self }
    }

    /// The first `rows` of `N` columns, as whole lines and a rest.
    #[inline(always)]
    fn split<const N: usize>(self, rows: usize) -> [(&'a [Line], &'a [f64]); N] {
        let mut columns: [(&[Line], &[f64]); N] = [(&[], &[]); N];
        for (index, column) in columns.iter_mut().enumerate() {
            *column = self.values[index * self.stride..][..rows].as_chunks();
        }
        columns
    }

    /// The products of `x` with the first `N` columns.
    #[inline(always)]
    fn dots<const N: usize>(self, simd: Simd, x: &[f64]) -> [f64; N] {
        let (columns, (lines, rest)) = (self.split::<N>(x.len()), x.as_chunks());
        let mut sums = [[0.0; LANES]; N];
        for (index, &x) in lines.iter().enumerate() {
            for (sum, (column, _)) in sums.iter_mut().zip(&columns) {
                prefetch(&column[index], self.ahead);
                *sum = simd.mul_add(column[index], x, *sum);
            }
        }
        let mut totals = [0.0; N];
        for index in 0..N {
            prefetch(columns[index].1, self.ahead);
            totals[index] = total(simd.mul_add(simd.load(columns[index].1), simd.load(rest), sums[index]));
        }
        totals
    }

    /// Adds to `y` a combination of the first `N` columns.
    #[inline(always)]
    fn combine<const N: usize>(self, simd: Simd, weights: [f64; N], y: &mut [f64]) {
        let (columns, (lines, rest)) = (self.split::<N>(y.len()), y.as_chunks_mut());
        for (index, y) in lines.iter_mut().enumerate() {
            let mut sum = *y;
            for (&weight, (column, _)) in weights.iter().zip(&columns) {
                prefetch(&column[index], self.ahead);
                sum = simd.mul_add(column[index], [weight; LANES], sum);
            }
            *y = sum;
        }
        if !rest.is_empty() {
            let mut sum = simd.load(rest);
            for (&weight, (_, column)) in weights.iter().zip(&columns) {
                prefetch(column, self.ahead);
                sum = simd.mul_add(simd.load(column), [weight; LANES], sum);
            }
            simd.store(rest, sum);
        }
    }

    /// `y += factor A x`.
    #[inline(always)]
    pub fn add_product(self, simd: Simd, y: &mut [f64], factor: f64, x: &[f64]) {
        let (groups, rest) = x.as_chunks::<GROUP>();
        for (group, &[a, b, c, d]) in groups.iter().enumerate() {
            self.from(0, group * GROUP).combine(simd, [factor * a, factor * b, factor * c, factor * d], y);
        }
        for (index, x) in rest.iter().enumerate() {
            self.from(0, groups.len() * GROUP + index).combine(simd, [factor * x], y);
        }
    }

    /// `y += factor Aᵀ x`.
    #[inline(always)]
    pub fn add_transposed_product(self, simd: Simd, y: &mut [f64], factor: f64, x: &[f64]) {
        let (groups, rest) = y.as_chunks_mut::<GROUP>();
        for (index, y) in rest.iter_mut().enumerate().rev() {
            *y += factor * self.from(0, groups.len() * GROUP + index).dots::<1>(simd, x)[0];
        }
        for (group, y) in groups.iter_mut().enumerate().rev() {
            let sums = self.from(0, group * GROUP).dots::<GROUP>(simd, x);
            (0..GROUP).for_each(|index| y[index] += factor * sums[index]);
        }
    }
}

#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: Line) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    vectorised(
        #[inline(always)]
        |simd| Columns::ascending(a, 0).dots::<1>(simd, b)[0],
    )
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// `y += factor x`.
pub(crate) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    debug_assert_eq!(x.len(), y.len());
    vectorised(
        #[inline(always)]
        |simd| Columns::ascending(x, 0).combine(simd, [factor], y),
    );
}

/// `y += A weights` for a column-major `A`, in parallel if it is large.
pub(crate) fn add_combination(y: &mut [f64], columns: &[f64], weights: &[f64]) {
    const ENTRIES_PER_TASK: usize = 1 << 16;
    let rows = y.len();
    let add_to = |y: &mut [f64], columns: &[f64], weights: &[f64]| {
        vectorised(
            #[inline(always)]
            |simd| Columns::ascending(columns, rows).add_product(simd, y, 1.0, weights),
        );
    };
    if columns.len() < 2 * ENTRIES_PER_TASK {
        return add_to(y, columns, weights);
    }
    let count = (ENTRIES_PER_TASK / rows).max(1).next_multiple_of(4 * GROUP);
    let part = |(columns, weights): (&[f64], &[f64])| {
        let mut part = vec![0.0; rows];
        add_to(&mut part, columns, weights);
        part
    };
    let parts: Vec<Vec<f64>> =
        columns.par_chunks(count * rows).zip(weights.par_chunks(count)).map(part).collect();
    parts.iter().for_each(|part| add_scaled(y, 1.0, part));
}

/// Returns `row · x` and does `y += factor row`, reading `row` once: one row of a symmetric product.
pub(crate) fn dot_and_add_scaled(row: &[f64], x: &[f64], y: &mut [f64], factor: f64) -> f64 {
    vectorised(
        #[inline(always)]
        |simd| {
            let ((row, row_rest), (x, x_rest), (y, y_rest)) =
                (row.as_chunks(), x.as_chunks(), y.as_chunks_mut());
            let rest = simd.load(row_rest);
            let mut sums = simd.mul_add(rest, simd.load(x_rest), [0.0; LANES]);
            for ((row, &x), y) in row.iter().zip(x).zip(y) {
                prefetch(row, AHEAD as isize);
                sums = simd.mul_add(*row, x, sums);
                *y = simd.mul_add(*row, [factor; LANES], *y);
            }
            simd.store(y_rest, simd.mul_add(rest, [factor; LANES], simd.load(y_rest)));
            total(sums)
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only one instruction set runs on any one processor, so each is forced here. Small integers are exact.
    #[test]
    fn every_instruction_set_gives_the_products() {
        let values: Vec<f64> = (0..200).map(|index| (index * index % 13 - 6).into()).collect();
        let (stride, columns, x) = (21, 6, &values[150..]);
        for simd in Simd::all() {
            for rows in 0..stride {
                let (mut product, mut transposed) = (vec![1.0; rows], vec![1.0; columns]);
                let matrix = Columns::ascending(&values, stride);
                matrix.add_product(simd, &mut product, 2.0, &x[..columns]);
                matrix.add_transposed_product(simd, &mut transposed, 2.0, &x[..rows]);
                for (row, column) in (0..rows * columns).map(|index| (index % rows, index / rows)) {
                    product[row] -= 2.0 * values[column * stride + row] * x[column];
                    transposed[column] -= 2.0 * values[column * stride + row] * x[row];
                }
                assert!(product.iter().chain(&transposed).all(|&left| left == 1.0));
            }
        }
    }
}
