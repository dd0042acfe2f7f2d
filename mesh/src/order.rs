//! An order of points that keeps neighbours in space close in memory.

use std::array::from_fn;

use rayon::prelude::*;

/// Three coordinates of this many bits fill a 64-bit key.
const BITS: u32 = 21;

/// The indices of `points` along Morton's space-filling curve. Points that coincide keep their order.
///
/// The curve is fitted to the box around the points, so the order depends on neither the units nor the origin.
pub fn spatial_order(points: &[[f64; 3]]) -> Vec<u32> {
    let [low, high] = bounds(points);
    let extent = (0..3).map(|axis| high[axis] - low[axis]).fold(f64::MIN_POSITIVE, f64::max);
    let key = |point: &[f64; 3]| {
        (0..3).fold(0, |key, axis| {
            // Structured meshes have nodes at exactly a half or a quarter of the box. Truncation would let the
            // round-off of a change of units decide on which side they fall.
            let step = ((point[axis] - low[axis]) / extent * f64::from(1 << BITS)).round() as u64;
            key | spread(step.min((1 << BITS) - 1)) << axis
        })
    };
    let mut keyed: Vec<(u64, u32)> =
        points.par_iter().enumerate().map(|(index, point)| (key(point), index as u32)).collect();
    keyed.par_sort_unstable();
    keyed.iter().map(|&(_, index)| index).collect()
}

/// Moves bit `i` to bit `3 i`.
fn spread(value: u64) -> u64 {
    (0..BITS).fold(0, |spread, bit| spread | (value & 1 << bit) << (2 * bit))
}

/// The lowest and the highest corner of the box around `points`, or zeros if there are none.
pub(crate) fn bounds(points: &[[f64; 3]]) -> [[f64; 3]; 2] {
    let first = points.first().copied().unwrap_or_default();
    points.iter().fold([first; 2], |[low, high], point| {
        [from_fn(|axis| low[axis].min(point[axis])), from_fn(|axis| high[axis].max(point[axis]))]
    })
}
