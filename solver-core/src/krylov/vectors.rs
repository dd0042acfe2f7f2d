//! Operations on long vectors, in parallel and in pieces of a fixed size.

use rayon::prelude::*;

use crate::dense;

const PIECE: usize = 1 << 15;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let pieces = a.par_chunks(PIECE).zip(b.par_chunks(PIECE)).map(|(a, b)| dense::dot(a, b));
    pieces.collect::<Vec<f64>>().iter().sum()
}

pub(super) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// `y = kept y + added x`.
pub(super) fn mix(y: &mut [f64], kept: f64, added: f64, x: &[f64]) {
    (y.par_chunks_mut(PIECE).zip(x.par_chunks(PIECE)))
        .for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, x)| *y = kept * *y + added * x));
}

/// A value from 0 to 1 for each index. A vector of them is orthogonal to no mode.
pub(super) fn irregular(index: usize) -> f64 {
    let bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((bits ^ (bits >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as f64 / f64::from(u32::MAX)
}
