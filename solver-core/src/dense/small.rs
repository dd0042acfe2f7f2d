//! Kernels on the small column-major blocks that couple two nodes. A column is worked on as one line, or half of one.

use super::simd::{Half, LANES, Line, Simd, prefetch};

/// `R` rows by `C` columns.
pub(crate) type Block<T, const R: usize, const C: usize> = [[T; R]; C];

/// A block whose columns fill a line each. The lanes beyond its rows mean nothing.
pub(crate) type Wide<const C: usize> = [Line; C];

/// The blocks that must follow the last one of an array, since its columns are read as whole lines.
pub(crate) const PADDING: usize = 2;

/// Bytes that are requested before they are needed.
const AHEAD: usize = 2048;

/// A number in single or double precision.
pub(crate) trait Stored: Copy + Default + Send + Sync + Into<f64> {
    fn line(simd: Simd, values: &[Self; LANES]) -> Line;

    fn half(simd: Simd, values: &[Self; LANES / 2]) -> Half;
}

impl Stored for f32 {
    #[inline(always)]
    fn line(simd: Simd, values: &[f32; LANES]) -> Line {
        simd.widen(values)
    }

    #[inline(always)]
    fn half(simd: Simd, values: &[f32; LANES / 2]) -> Half {
        simd.widen_half(values)
    }
}

impl Stored for f64 {
    #[inline(always)]
    fn line(simd: Simd, values: &Line) -> Line {
        simd.load(values)
    }

    #[inline(always)]
    fn half(_: Simd, values: &Half) -> Half {
        *values
    }
}

#[inline(always)]
fn first<T, const N: usize>(values: &[T]) -> &[T; N] {
    values.first_chunk().expect("the blocks are padded")
}

/// The first of `blocks`, which must be followed by the padding.
#[inline(always)]
pub(crate) fn widen<T: Stored, const R: usize, const C: usize>(
    simd: Simd,
    blocks: &[Block<T, R, C>],
) -> Wide<C> {
    let values = &blocks.as_flattened().as_flattened()[..R * (C - 1) + LANES];
    let mut wide = [[0.0; LANES]; C];
    for (index, column) in wide.iter_mut().enumerate() {
        *column = T::line(simd, first(&values[index * R..]));
    }
    wide
}

/// The sum over a row of its `blocks` times the parts of `x` that `columns` names. `heading` is 1 if the next rows to be
/// read follow this one, and -1 if they come before it.
#[inline(always)]
pub(crate) fn row_product<T: Stored, const R: usize, const C: usize>(
    simd: Simd,
    (columns, blocks): (&[u32], &[Block<T, R, C>]),
    heading: isize,
    x: &[[f64; C]],
) -> [f64; R] {
    let (mut halves, mut lines) = ([[0.0; LANES / 2]; C], [[0.0; LANES]; C]);
    for (&column, padded) in columns.iter().zip(blocks.windows(1 + PADDING)) {
        let (values, x) = (padded.as_flattened().as_flattened(), &x[column as usize]);
        for offset in (0..R * C).step_by(size_of::<Line>() / size_of::<T>()) {
            prefetch(values, offset as isize + heading * (AHEAD / size_of::<T>()) as isize);
        }
        for part in 0..C {
            let column = &values[part * R..];
            if R <= LANES / 2 {
                halves[part] = simd.half_mul_add(T::half(simd, first(column)), x[part], halves[part]);
            } else {
                lines[part] = simd.mul_add(T::line(simd, first(column)), [x[part]; LANES], lines[part]);
            }
        }
    }
    let (mut half, mut line) = (halves[0], lines[0]);
    for part in 1..C {
        (half, line) =
            (simd.half_mul_add(halves[part], 1.0, half), simd.mul_add(lines[part], [1.0; LANES], line));
    }
    *first(if R <= LANES / 2 { &half } else { &line })
}

/// `sum += left right`.
#[inline(always)]
pub(crate) fn add_wide_product<T: Stored, const K: usize, const C: usize>(
    simd: Simd,
    sum: &mut Wide<C>,
    left: &Wide<K>,
    right: &Block<T, K, C>,
) {
    for (sum, weights) in sum.iter_mut().zip(right) {
        let mut column = *sum;
        for part in 0..K {
            column = simd.mul_add(left[part], [weights[part].into(); LANES], column);
        }
        *sum = column;
    }
}

#[inline(always)]
pub(crate) fn apply<const R: usize, const C: usize>(block: &Block<f64, R, C>, x: &[f64; C]) -> [f64; R] {
    let mut y = [0.0; R];
    for (column, x) in block.iter().zip(x) {
        for row in 0..R {
            y[row] += column[row] * x;
        }
    }
    y
}

#[inline]
pub(crate) fn times<const R: usize, const K: usize, const C: usize>(
    left: &Block<f64, R, K>,
    right: &Block<f64, K, C>,
) -> Block<f64, R, C> {
    std::array::from_fn(|column| apply(left, &right[column]))
}

#[inline]
pub(crate) fn transposed<T: Copy, const R: usize, const C: usize>(block: &Block<T, R, C>) -> Block<T, C, R> {
    std::array::from_fn(|row| std::array::from_fn(|column| block[column][row]))
}

/// The sum of the products of the entries.
#[inline]
pub(crate) fn overlap<const R: usize, const C: usize>(a: &Block<f64, R, C>, b: &Block<f64, R, C>) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a * b).sum()
}

/// The inverse, if all pivots are safely positive. An unknown with a zero diagonal is unused, and gets zeros.
pub(crate) fn definite_inverse<const W: usize>(block: &Block<f64, W, W>) -> Option<Block<f64, W, W>> {
    const LOST: f64 = 1e-10;
    let mut inverse = *block;
    for step in 0..W {
        let pivot = inverse[step][step];
        if block[step][step] == 0.0 {
            inverse[step] = [0.0; W];
            inverse.iter_mut().for_each(|column| column[step] = 0.0);
            continue;
        }
        if pivot.is_nan() || pivot <= LOST * block[step][step].abs() {
            return None;
        }
        inverse[step][step] = 1.0;
        let scaled = inverse[step].map(|value| value / pivot);
        for column in &mut inverse {
            let factor = std::mem::take(&mut column[step]);
            (0..W).for_each(|row| column[row] -= factor * scaled[row]);
        }
        inverse[step] = scaled;
    }
    Some(inverse)
}

/// A positive stand-in for the inverse of any block: the true one, or else that of the diagonal's magnitudes.
pub(crate) fn positive_inverse<const W: usize>(block: &Block<f64, W, W>) -> Block<f64, W, W> {
    definite_inverse(block).unwrap_or_else(|| {
        let mut inverse = [[0.0; W]; W];
        for index in (0..W).filter(|&index| block[index][index] != 0.0) {
            inverse[index][index] = block[index][index].abs().recip();
        }
        inverse
    })
}
