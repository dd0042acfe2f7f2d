//! Kernels that stream through memory once: vector operations and matrix-vector products.
//!
//! Sums run in a fixed number of lanes counted from the start of the slice, so they do not depend on its
//! alignment.

use std::array::from_fn;

use super::simd::{Simd, vectorised};

const LANES: usize = 8;
/// Columns read together, to share the loads and stores of the vector.
const GROUP: usize = 4;

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    let half: [f64; 4] = from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// The products of `x` with `N` columns, which start `stride` apart.
#[inline(always)]
fn dots<const N: usize>(simd: Simd, columns: &[f64], stride: usize, x: &[f64]) -> [f64; N] {
    let (body, tail) = x.as_chunks::<LANES>();
    let columns: [_; N] = from_fn(|column| columns[column * stride..][..x.len()].as_chunks::<LANES>());
    let mut sums = [[0.0; LANES]; N];
    for (chunk, x) in body.iter().enumerate() {
        for column in 0..N {
            let values = &columns[column].0[chunk];
            sums[column] = from_fn(|lane| simd.mul_add(values[lane], x[lane], sums[column][lane]));
        }
    }
    let mut sums = sums.map(total);
    for (row, &x) in tail.iter().enumerate() {
        for column in 0..N {
            sums[column] = simd.mul_add(columns[column].1[row], x, sums[column]);
        }
    }
    sums
}

/// Adds to `y` a combination of `N` columns, which start `stride` apart.
#[inline(always)]
fn combine<const N: usize>(simd: Simd, columns: &[f64], stride: usize, weights: [f64; N], y: &mut [f64]) {
    let columns: [_; N] = from_fn(|column| columns[column * stride..][..y.len()].as_chunks::<LANES>());
    let (body, tail) = y.as_chunks_mut::<LANES>();
    for (chunk, y) in body.iter_mut().enumerate() {
        let mut sum = *y;
        for column in 0..N {
            let values = &columns[column].0[chunk];
            sum = from_fn(|lane| simd.mul_add(values[lane], weights[column], sum[lane]));
        }
        *y = sum;
    }
    for (row, y) in tail.iter_mut().enumerate() {
        for column in 0..N {
            *y = simd.mul_add(columns[column].1[row], weights[column], *y);
        }
    }
}

/// `y += factor A x` for a column-major `A`.
#[inline(always)]
pub(super) fn add_product(simd: Simd, y: &mut [f64], factor: f64, a: &[f64], stride: usize, x: &[f64]) {
    let (groups, rest) = x.as_chunks::<GROUP>();
    for (group, x) in groups.iter().enumerate() {
        combine(simd, &a[group * GROUP * stride..], stride, x.map(|x| factor * x), y);
    }
    for (column, x) in (groups.len() * GROUP..).zip(rest) {
        combine(simd, &a[column * stride..], stride, [factor * x], y);
    }
}

/// `y += factor Aᵀ x` for a column-major `A`.
#[inline(always)]
pub(super) fn add_transposed_product(
    simd: Simd,
    y: &mut [f64],
    factor: f64,
    a: &[f64],
    stride: usize,
    x: &[f64],
) {
    let (groups, rest) = y.as_chunks_mut::<GROUP>();
    for (group, y) in groups.iter_mut().enumerate() {
        let sums = dots::<GROUP>(simd, &a[group * GROUP * stride..], stride, x);
        *y = from_fn(|column| simd.mul_add(factor, sums[column], y[column]));
    }
    for (column, y) in (groups.len() * GROUP..).zip(rest) {
        *y = simd.mul_add(factor, dots::<1>(simd, &a[column * stride..], stride, x)[0], *y);
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    vectorised(
        #[inline(always)]
        |simd| dots::<1>(simd, a, 0, b)[0],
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
        |simd| combine(simd, x, 0, [factor], y),
    );
}

/// Returns `row · x` and does `y += factor row`, reading `row` once: one row of a symmetric product.
pub(crate) fn dot_and_add_scaled(row: &[f64], x: &[f64], y: &mut [f64], factor: f64) -> f64 {
    vectorised(
        #[inline(always)]
        |simd| {
            let (row, row_tail) = row.as_chunks::<LANES>();
            let (x, x_tail) = x.as_chunks::<LANES>();
            let (y, y_tail) = y.as_chunks_mut::<LANES>();
            let mut sums = [0.0; LANES];
            for ((row, x), y) in row.iter().zip(x).zip(y) {
                sums = from_fn(|lane| simd.mul_add(row[lane], x[lane], sums[lane]));
                *y = from_fn(|lane| simd.mul_add(row[lane], factor, y[lane]));
            }
            combine(simd, row_tail, 0, [factor], y_tail);
            total(sums) + dots::<1>(simd, row_tail, 0, x_tail)[0]
        },
    )
}
