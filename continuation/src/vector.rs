//! Sums over long vectors, with the same bits on any number of threads.

use rayon::prelude::*;

/// Sums are taken chunk by chunk, so they do not depend on the number of threads.
const CHUNK: usize = 1 << 14;

/// The sum of the products, as far as both vectors go.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let part = |(a, b): (&[f64], &[f64])| {
        let mut lanes = [0.0; 8];
        let len = a.len().min(b.len());
        let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
        a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]));
        a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(lanes).sum::<f64>()
    };
    if a.len().min(b.len()) <= 2 * CHUNK {
        return part((a, b));
    }
    a.par_chunks(CHUNK).zip(b.par_chunks(CHUNK)).map(part).collect::<Vec<f64>>().iter().sum()
}

/// Adds `factor` times `other`, as far as both vectors go.
pub fn add_scaled(vector: &mut [f64], factor: f64, other: &[f64]) {
    let part = |(vector, other): (&mut [f64], &[f64])| {
        vector.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other);
    };
    if vector.len() <= 2 * CHUNK {
        return part((vector, other));
    }
    vector.par_chunks_mut(CHUNK).zip(other.par_chunks(CHUNK)).for_each(part);
}

pub(crate) fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}
