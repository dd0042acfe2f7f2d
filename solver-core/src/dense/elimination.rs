//! Eliminates the pivots of a front: factorises its panel, and forms what they subtract from the rest.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::pivot::{BLOCK, Pivots, Square, invert};
use super::product::{product, subtract_lower_product};
use super::trapezoid::{Strip, Trapezoid};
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

    /// The panel of the transposed matrix.
    pub fn transposed(self) -> Self {
        Self { lower: self.upper, upper: self.lower, ..self }
    }
}

/// The same columns of both triangles, from their diagonal down.
struct Columns<'a> {
    lower: MatMut<'a, f64>,
    upper: Option<MatMut<'a, f64>>,
}

impl Columns<'_> {
    /// Subtracts the effect of the factorised columns `done`, which start further up.
    fn update(&mut self, done: &Columns, signs: &[f64]) {
        let rows = done.lower.nrows() - self.lower.nrows()..;
        let lower = done.lower.rb().get(rows.clone(), ..);
        let upper = done.upper.as_ref().map_or(lower, |upper| upper.rb().get(rows, ..));
        subtract_outer(self.lower.rb_mut(), Accum::Add, lower, signs, upper);
        if let Some(target) = &mut self.upper {
            subtract_outer(target.rb_mut(), Accum::Add, upper, signs, lower);
        }
    }

    /// Halves the columns recursively, so that nearly all the work is in matrix products.
    fn factorise(&mut self, scale: &[f64], signs: &mut [f64]) -> Pivots {
        if scale.len() <= BLOCK {
            return self.factorise_block(scale, signs);
        }
        let half = (scale.len() / 2).next_multiple_of(BLOCK);
        let (lower_left, lower_right) = split(self.lower.rb_mut(), half);
        let (upper_left, upper_right) = self.upper.as_mut().map(|upper| split(upper.rb_mut(), half)).unzip();
        let mut left = Columns { lower: lower_left, upper: upper_left };
        let mut right = Columns { lower: lower_right, upper: upper_right };
        let mut pivots = left.factorise(&scale[..half], &mut signs[..half]);
        right.update(&left, &signs[..half]);
        pivots.append(right.factorise(&scale[half..], &mut signs[half..]), half);
        pivots
    }

    fn factorise_block(&mut self, scale: &[f64], signs: &mut [f64]) -> Pivots {
        let upper = self.upper.as_ref().map(|upper| diagonal_block(upper.rb()));
        let inverse = invert(&diagonal_block(self.lower.rb()), upper.as_ref(), scale);
        signs.copy_from_slice(&inverse.signs[..scale.len()]);
        match &mut self.upper {
            None => finish_block(self.lower.rb_mut(), &inverse.x, &inverse.x, signs),
            Some(upper) => {
                finish_block(self.lower.rb_mut(), &inverse.x, &inverse.y, signs);
                finish_block(upper.rb_mut(), &inverse.y, &inverse.x, signs);
            }
        }
        inverse.pivots
    }
}

/// The first `half` columns, and the others from their diagonal down.
fn split(columns: MatMut<f64>, half: usize) -> (MatMut<f64>, MatMut<f64>) {
    let (left, right) = columns.split_at_col_mut(half);
    (left, right.get_mut(half.., ..))
}

#[inline(always)]
fn column(matrix: MatRef<'_, f64>, column: usize) -> &[f64] {
    matrix.col(column).try_as_col_major().expect("strips are column-major").as_slice()
}

#[inline(always)]
fn column_mut(matrix: MatMut<'_, f64>, column: usize) -> &mut [f64] {
    matrix.col_mut(column).try_as_col_major_mut().expect("strips are column-major").as_slice_mut()
}

fn diagonal_block(columns: MatRef<f64>) -> Square {
    let size = columns.ncols();
    let mut block = [[0.0; BLOCK]; BLOCK];
    for (index, target) in block.iter_mut().enumerate().take(size) {
        target[index..size].copy_from_slice(&column(columns, index)[index..size]);
    }
    block
}

/// Stores `ownᵀ` as the diagonal block, and multiplies the rows below it by `otherᵀ S`.
fn finish_block(columns: MatMut<f64>, own: &Square, other: &Square, signs: &[f64]) {
    let size = signs.len();
    let (mut block, below) = columns.split_at_row_mut(size);
    let mut multiplier = *other;
    let mut copy = Vec::with_capacity(below.nrows() * size);
    for index in 0..size {
        column_mut(block.rb_mut(), index).copy_from_slice(&own[index][..size]);
        multiplier[index] = other[index].map(|value| value * signs[index]);
        copy.extend_from_slice(column(below.rb(), index));
    }
    let copy = MatRef::from_column_major_slice(&copy, below.nrows(), size);
    let multiplier = MatRef::from_column_major_slice(multiplier.as_flattened(), BLOCK, BLOCK);
    product(below, Accum::Replace, 1.0, copy, multiplier.get(..size, ..size));
}

/// `target (+)= -left S rightᵀ` on and below the diagonal.
fn subtract_outer(
    target: MatMut<f64>,
    accumulate: Accum,
    left: MatRef<f64>,
    signs: &[f64],
    right: MatRef<f64>,
) {
    let right = right.get(..target.ncols(), ..);
    if signs.iter().all(|&sign| sign > 0.0) {
        subtract_lower_product(target, accumulate, left, right.transpose());
    } else {
        let signed =
            Mat::from_fn(right.nrows(), right.ncols(), |row, column| right[(row, column)] * signs[column]);
        subtract_lower_product(target, accumulate, left, signed.transpose());
    }
}

/// Factorises in place the pivot columns in `values`, which are laid out as a [`Panel`]. `scale` equilibrates
/// the pivots' unknowns.
pub(crate) fn eliminate(shape: Trapezoid, values: &mut [f64], scale: &[f64]) -> Pivots {
    fn view((strip, values): (Strip, &mut [f64])) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(values, strip.height, strip.width)
    }
    let (triangles, signs) = values.split_at_mut(values.len() - shape.columns);
    let (lower, upper) = triangles.split_at_mut(shape.len());
    let mut upper_strips = (!upper.is_empty()).then(|| shape.split(upper).map(view));
    let mut strips = shape.split(lower).map(|lower| {
        (lower.0, Columns { lower: view(lower), upper: upper_strips.as_mut().and_then(Iterator::next) })
    });
    let Some((strip, mut done)) = strips.next() else { return Pivots::default() };
    let (mut done_signs, mut later_signs) = signs.split_at_mut(strip.width);
    let mut pivots = done.factorise(&scale[strip.columns()], done_signs);
    let mut later: Vec<_> = strips.collect();
    while !later.is_empty() {
        let (strip, mut next) = later.remove(0);
        let next_signs;
        (next_signs, later_signs) = later_signs.split_at_mut(strip.width);
        // Factorising the next strip is serial work, so it overlaps with updating the others.
        let (next_pivots, ()) = rayon::join(
            || {
                next.update(&done, done_signs);
                next.factorise(&scale[strip.columns()], next_signs)
            },
            || {
                later
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|(_, columns)| columns.update(&done, done_signs))
            },
        );
        pivots.append(next_pivots, strip.first);
        (done, done_signs) = (next, next_signs);
    }
    pivots
}

/// Overwrites one strip of the panel's remainder with `-L S Uᵀ`.
pub(crate) fn update_strip(panel: Panel, strip: Strip, values: &mut [f64]) {
    let mut target = MatMut::from_column_major_slice_mut(values, strip.height, strip.width);
    for source in panel.shape.strips() {
        let [left, right] = [panel.lower, panel.upper].map(|triangle| {
            MatRef::from_column_major_slice(&triangle[source.values()], source.height, source.width)
                .get(source.height - strip.height.., ..)
        });
        let accumulate = if source.first == 0 { Accum::Replace } else { Accum::Add };
        subtract_outer(target.rb_mut(), accumulate, left, &panel.signs[source.columns()], right);
    }
}
