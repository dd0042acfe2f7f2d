//! Inverts the factors of one small diagonal block `A`: finds `X`, `Y` and signs `S` with `X A Yᵀ = S`.
//!
//! A block with safely positive pivots is eliminated in order. Any other gets complete pivoting, which for a
//! symmetric block is that of Bunch and Parlett (1971) with each 2×2 pivot diagonalised by a rotation. Pivots
//! never leave their block, so the layout of the factor is fixed; one that vanishes is replaced instead (Li
//! and Demmel 1998), and the solve iterates the difference away.

use std::array::from_fn;

use super::simd::{LANES, Simd, vectorised};

/// The order of a diagonal block.
pub(super) const BLOCK: usize = 16;
pub(super) type Square = [[f64; BLOCK]; BLOCK];

// All thresholds apply to the equilibrated matrix, whose diagonal is one.
/// A smaller pivot, or a larger entry of the factor, calls for pivoting.
const SAFE_PIVOT: f64 = 1e-8;
const SAFE_GROWTH: f64 = 16.0;
/// A pivot this small is round-off.
const ZERO_PIVOT: f64 = 1e-14;
/// Its replacement balances the change to the matrix against the growth that it may cause.
const REPLACEMENT: f64 = 1e-8;
/// Bunch and Parlett's bound on a diagonal pivot relative to the largest entry: (1 + √17) / 8.
const DIAGONAL_SHARE: f64 = 0.6404;

/// What the pivots of an equilibrated matrix say about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivots {
    pub negative: usize,
    pub replaced: usize,
    /// The logarithm of the magnitude of their product.
    pub log_product: f64,
    pub smallest: f64,
    /// The first position whose pivot is negative or was replaced.
    pub first_not_positive: Option<usize>,
}

impl Default for Pivots {
    fn default() -> Self {
        Self { negative: 0, replaced: 0, log_product: 0.0, smallest: f64::INFINITY, first_not_positive: None }
    }
}

impl Pivots {
    /// Takes in the pivots that follow, whose positions are counted from `origin`.
    pub fn append(&mut self, later: Self, origin: usize) {
        self.negative += later.negative;
        self.replaced += later.replaced;
        self.log_product += later.log_product;
        self.smallest = self.smallest.min(later.smallest);
        self.first_not_positive = self.first_not_positive.or(later.first_not_positive.map(|at| origin + at));
    }

    /// Records the pivot at `position` and returns the value to divide by.
    fn accept(&mut self, mut pivot: f64, position: usize) -> f64 {
        self.smallest = self.smallest.min(pivot.abs());
        if pivot < ZERO_PIVOT {
            self.first_not_positive.get_or_insert(position);
        }
        if pivot.abs() < ZERO_PIVOT {
            self.replaced += 1;
            pivot = REPLACEMENT;
        }
        self.negative += usize::from(pivot < 0.0);
        self.log_product += pivot.abs().ln();
        pivot
    }
}

/// The rows of `X` and `Y` and the diagonal of `S`. A symmetric block has `Y = X` and fills only `x`.
pub(super) struct Inverse {
    pub x: Square,
    pub y: Square,
    pub signs: [f64; BLOCK],
    pub pivots: Pivots,
}

/// `lower` and `upper` hold the columns of the block and of its transpose, from the diagonal down; a
/// symmetric block has no `upper`. `scale` equilibrates it and gives its order.
pub(super) fn invert(lower: &Square, upper: Option<&Square>, scale: &[f64]) -> Inverse {
    let in_order = vectorised(
        #[inline(always)]
        |simd| match upper {
            None => invert_in_order::<true>(simd, *lower, *lower, scale),
            Some(upper) => invert_in_order::<false>(simd, *lower, *upper, scale),
        },
    );
    in_order.unwrap_or_else(|| invert_with_pivoting(lower, upper, scale))
}

#[inline(always)]
fn subtract_multiple(simd: Simd, target: &mut [f64; BLOCK], factor: f64, source: &[f64; BLOCK]) {
    for (target, &source) in target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        *target = simd.mul_add([-factor; LANES], source, *target);
    }
}

#[inline(always)]
fn times(simd: Simd, factor: f64, source: &[f64; BLOCK]) -> [f64; BLOCK] {
    let mut product = [0.0; BLOCK];
    subtract_multiple(simd, &mut product, -factor, source);
    product
}

/// Whole columns are updated, which vectorises; what lands above the diagonal is never used.
#[inline(always)]
fn invert_in_order<const SYMMETRIC: bool>(
    simd: Simd,
    mut lower: Square,
    mut upper: Square,
    scale: &[f64],
) -> Option<Inverse> {
    const IDENTITY: Square = {
        let (mut identity, mut index) = ([[0.0; BLOCK]; BLOCK], 0);
        while index < BLOCK {
            identity[index][index] = 1.0;
            index += 1;
        }
        identity
    };
    let size = scale.len().min(BLOCK);
    let (mut x, mut y) = (IDENTITY, IDENTITY);
    let (mut product, mut smallest) = (1.0, f64::INFINITY);
    for step in 0..size {
        let pivot = lower[step][step] * scale[step] * scale[step];
        if pivot < SAFE_PIVOT {
            return None;
        }
        product *= pivot;
        smallest = smallest.min(pivot);
        let inverse_root = 1.0 / lower[step][step].sqrt();
        let l = times(simd, inverse_root, &lower[step]);
        let u = if SYMMETRIC { l } else { times(simd, inverse_root, &upper[step]) };
        let x_row = times(simd, inverse_root, &x[step]);
        let y_row = times(simd, inverse_root, &y[step]);
        x[step] = x_row;
        if !SYMMETRIC {
            y[step] = y_row;
        }
        for later in step + 1..size {
            subtract_multiple(simd, &mut lower[later], u[later], &l);
            subtract_multiple(simd, &mut x[later], l[later], &x_row);
            // In a symmetric block growth shows as a later pivot that is not positive.
            if !SYMMETRIC {
                if (l[later].abs() + u[later].abs()) * scale[later] > SAFE_GROWTH {
                    return None;
                }
                subtract_multiple(simd, &mut upper[later], l[later], &u);
                subtract_multiple(simd, &mut y[later], u[later], &y_row);
            }
        }
    }
    let pivots = Pivots { log_product: f64::ln(product), smallest, ..Pivots::default() };
    Some(Inverse { x, y, signs: [1.0; BLOCK], pivots })
}

fn invert_with_pivoting(lower: &Square, upper: Option<&Square>, scale: &[f64]) -> Inverse {
    let size = scale.len();
    // Row operations on the equilibrated block `a` are repeated on `x`, and column operations on `y`.
    let (mut a, mut x) = ([[0.0; BLOCK]; BLOCK], [[0.0; BLOCK]; BLOCK]);
    for column in 0..size {
        x[column][column] = scale[column];
        for row in column..size {
            a[column][row] = upper.unwrap_or(lower)[column][row] * scale[row] * scale[column];
            a[row][column] = lower[column][row] * scale[row] * scale[column];
        }
    }
    let mut y = x;
    let (mut signs, mut pivots) = ([1.0; BLOCK], Pivots::default());
    let mut unknowns: [usize; BLOCK] = from_fn(|index| index);
    for step in 0..size {
        let largest_of = |best: (usize, usize), next: (usize, usize)| {
            if a[next.0][next.1].abs() > a[best.0][best.1].abs() { next } else { best }
        };
        let remaining = (step..size).flat_map(|row| (step..size).map(move |column| (row, column)));
        let (mut row, mut column) = remaining.fold((step, step), largest_of);
        if upper.is_none() {
            let (diagonal, _) = (step..size).map(|index| (index, index)).fold((step, step), largest_of);
            if a[diagonal][diagonal].abs() < DIAGONAL_SHARE * a[row][column].abs() {
                rotate(&mut a, &mut x, row, column);
                row = if a[row][row].abs() >= a[column][column].abs() { row } else { column };
            } else {
                row = diagonal;
            }
            column = row;
        }
        a.swap(step, row);
        x.swap(step, row);
        a.iter_mut().for_each(|row| row.swap(step, column));
        y.swap(step, column);
        unknowns.swap(step, column);

        let pivot = pivots.accept(a[step][step], unknowns[step]);
        let (a_row, x_row, y_row) = (a[step], x[step], y[step]);
        for later in step + 1..size {
            let (row_factor, column_factor) = (a[later][step] / pivot, a_row[later] / pivot);
            for index in 0..size {
                a[later][index] -= row_factor * a_row[index];
                x[later][index] -= row_factor * x_row[index];
                y[later][index] -= column_factor * y_row[index];
            }
        }
        let root = pivot.abs().sqrt();
        signs[step] = pivot.signum();
        x[step] = x_row.map(|value| value / root);
        y[step] = y_row.map(|value| value / root);
    }
    Inverse { x, y, signs, pivots }
}

/// Applies to both sides of the symmetric `a`, and to the rows of `x`, the rotation that zeroes `a[p][q]`.
fn rotate(a: &mut Square, x: &mut Square, p: usize, q: usize) {
    let (sine, cosine) = (0.5 * f64::atan2(2.0 * a[p][q], a[p][p] - a[q][q])).sin_cos();
    let turn = |first: f64, second: f64| (cosine * first + sine * second, cosine * second - sine * first);
    for index in 0..BLOCK {
        (a[p][index], a[q][index]) = turn(a[p][index], a[q][index]);
        (x[p][index], x[q][index]) = turn(x[p][index], x[q][index]);
    }
    for row in a {
        (row[p], row[q]) = turn(row[p], row[q]);
    }
}
