//! Eliminates the pivots of a front strip by strip, subtracting each from the later ones and the remainder.

use rayon::prelude::*;

use super::pivot::Pivots;
use super::pool::Pool;
use super::simd::LANES;
use super::strip::PackedStrip;
use super::tile::Target;
use super::trapezoid::{Strip, Trapezoid};
use super::update::Update;
use crate::Symmetry;

/// The factorised pivot columns of a front.
#[derive(Clone, Copy)]
pub(crate) struct Panel<'a> {
    pub shape: Trapezoid,
    pub(super) lower: &'a [f64],
    pub(super) upper: &'a [f64],
    pub(super) signs: &'a [f64],
}

impl<'a> Panel<'a> {
    /// The length of a panel's storage: `L`, then `U` if it differs, then the signs.
    pub fn len(shape: Trapezoid, symmetry: Symmetry) -> usize {
        shape.len() * symmetry.triangles() + shape.columns
    }

    #[inline]
    pub fn new(shape: Trapezoid, values: &'a [f64]) -> Self {
        let (triangles, signs) = values.split_at(values.len() - shape.columns);
        let len = shape.len();
        Self { shape, lower: &triangles[..len], upper: &triangles[triangles.len() - len..], signs }
    }
}

/// Factorises in place the pivot columns in `values`, which are laid out as a [`Panel`], and overwrites the
/// triangles of `remainder` with `-L S Uᵀ`. `scale` equilibrates the pivots' unknowns.
///
/// `on_written(triangle, strip, its values)` may add to a strip of the remainder, which is then in cache.
pub(crate) fn eliminate(
    shape: Trapezoid,
    values: &mut [f64],
    scale: &[f64],
    remainder: &mut Update,
    pool: &Pool,
    on_written: impl Fn(usize, Strip, &mut [f64]) + Sync,
) -> Pivots {
    let (triangles, signs) = values.split_at_mut(values.len() - shape.columns);
    let (lower, upper) = triangles.split_at_mut(shape.len());
    let mut upper = (!upper.is_empty()).then(|| shape.split(upper));
    let mut strips = shape.split(lower).map(|(strip, lower)| {
        (
            strip,
            [lower, upper.as_mut().and_then(Iterator::next).map(|(_, values)| values).unwrap_or_default()],
        )
    });
    let mut factorise = |strip: Strip, triangles: [&mut [f64]; 2]| {
        PackedStrip::factorise(
            (shape, strip),
            triangles,
            &scale[strip.columns()],
            &mut signs[strip.columns()],
            pool,
        )
    };
    let mut update_remainder = |done: &PackedStrip, blank: bool| {
        remainder.for_each_strip(|triangle, strip, values| {
            let first = done.pivot_groups + strip.first / LANES;
            let [a, b] = done.operands(triangle).map(|operand| operand.skip_groups(first));
            let (rows, columns) = (strip.height, strip.width);
            Target { values, stride: rows, rows, columns, lower: true, blank }.subtract(a, b);
            if blank {
                on_written(triangle, strip, values);
            }
        });
    };

    let Some((strip, triangles)) = strips.next() else { return Pivots::default() };
    let mut done = factorise(strip, triangles);
    let (mut pivots, mut blank) = (done.pivots, true);
    let mut later: Vec<_> = strips.collect();
    while !later.is_empty() {
        let (next, mut triangles) = later.remove(0);
        let update = |strip: Strip, triangles: &mut [&mut [f64]; 2]| {
            let update_triangle = |(triangle, values): (usize, &mut &mut [f64])| {
                update_pivot_strip(shape, (&done, next.first), triangle, strip, values);
            };
            triangles
                .par_iter_mut()
                .enumerate()
                .filter(|(_, values)| !values.is_empty())
                .for_each(update_triangle);
        };
        // Factorising the next strip is partly serial, so it overlaps with updating the others.
        let (factorised, _) = rayon::join(
            || {
                update(next, &mut triangles);
                factorise(next, triangles)
            },
            || {
                let others = later.par_iter_mut().with_max_len(1);
                let update_others = || others.for_each(|(strip, triangles)| update(*strip, triangles));
                rayon::join(update_others, || update_remainder(&done, blank))
            },
        );
        pivots.append(factorised.pivots, next.first);
        std::mem::replace(&mut done, factorised).release(pool);
        blank = false;
    }
    update_remainder(&done, blank);
    done.release(pool);
    pivots
}

/// Subtracts from a strip of the panel the effect of the strip `done`, whose columns end at `end`.
fn update_pivot_strip(
    shape: Trapezoid,
    (done, end): (&PackedStrip, usize),
    triangle: usize,
    strip: Strip,
    values: &mut [f64],
) {
    let ([a, b], own) = (done.operands(triangle), (strip.first - end) / LANES);
    let pivot_rows = shape.columns - strip.first;
    let parts = [(0, pivot_rows, own), (pivot_rows, strip.height - pivot_rows, done.pivot_groups)];
    for (top, rows, first) in parts {
        let (values, stride, columns) = (&mut values[top..], strip.height, strip.width);
        Target { values, stride, rows, columns, lower: top == 0, blank: false }
            .subtract(a.skip_groups(first), b.skip_groups(own));
    }
}
