//! Forward and backward substitution with one panel, on column-major vectors that span the front's rows.

use std::ops::Range;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::elimination::Panel;
use super::pivot::BLOCK;
use super::product::{parallel_product, product};
use super::simd::vectorised;
use super::trapezoid::Strip;
use super::vector::Columns;

/// With more vectors than this, matrix products beat repeated passes over a block in cache.
const FEW_VECTORS: usize = 7;
/// The rows below a strip are shared between threads when there are this many entries in them.
const PARALLEL_ENTRIES: usize = 1 << 16;
const ROWS_PER_TASK: usize = 512;

#[inline(always)]
fn blocks(strip: Strip) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..strip.width.div_ceil(BLOCK)).map(move |block| block * BLOCK..strip.width.min((block + 1) * BLOCK))
}

/// The rows of a strip that are handled block by block; the rest are handled in parallel.
fn serial_rows(strip: Strip) -> usize {
    if (strip.height - strip.width) * strip.width < PARALLEL_ENTRIES { strip.height } else { strip.width }
}

impl Panel<'_> {
    /// Solves with `L` in the pivot rows and subtracts their effect from the rows below.
    pub fn forward(self, vectors: &mut [f64]) {
        let rows = self.shape.rows;
        for strip in self.shape.strips() {
            let values = &self.lower[strip.values()];
            if vectors.len() > FEW_VECTORS * rows {
                forward_many(strip, values, view(vectors, rows, strip));
            } else {
                forward_few(strip, values, vectors, rows);
            }
        }
    }

    /// Solves with `S Uᵀ` in the pivot rows, given the solution in the rows below.
    pub fn backward(self, vectors: &mut [f64]) {
        let rows = self.shape.rows;
        for vector in vectors.chunks_mut(rows.max(1)) {
            vector.iter_mut().zip(self.signs).for_each(|(value, sign)| *value *= sign);
        }
        for strip in self.shape.strips().rev() {
            let values = &self.upper[strip.values()];
            if vectors.len() > FEW_VECTORS * rows {
                backward_many(strip, values, view(vectors, rows, strip));
            } else {
                backward_few(strip, values, vectors, rows);
            }
        }
    }
}

fn view(vectors: &mut [f64], rows: usize, strip: Strip) -> MatMut<'_, f64> {
    let count = vectors.len() / rows;
    MatMut::from_column_major_slice_mut(vectors, rows, count).get_mut(strip.first.., ..)
}

fn forward_few(strip: Strip, values: &[f64], vectors: &mut [f64], rows: usize) {
    let (serial, columns) = (serial_rows(strip), Columns::ascending(values, strip.height));
    vectorised(
        #[inline(always)]
        |simd| {
            for block in blocks(strip) {
                for vector in vectors.chunks_mut(rows) {
                    let (own, below) = vector[strip.first..][block.start..serial].split_at_mut(block.len());
                    let solved = &mut [0.0; BLOCK][..block.len()];
                    columns.from(block.start, block.start).add_transposed_product(simd, solved, 1.0, own);
                    own.copy_from_slice(solved);
                    columns.from(block.end, block.start).add_product(simd, below, -1.0, solved);
                }
            }
        },
    );
    if serial == strip.height {
        return;
    }
    let tasks = (strip.height - serial).div_ceil(ROWS_PER_TASK).next_multiple_of(2);
    let task_rows = (strip.height - serial).div_ceil(tasks);
    let mut shares: Vec<Vec<(&[f64], &mut [f64])>> = (0..tasks).map(|_| Vec::new()).collect();
    for vector in vectors.chunks_mut(rows) {
        let (solved, below) = vector[strip.first..].split_at_mut(serial);
        let solved = &*solved;
        shares
            .iter_mut()
            .zip(below.chunks_mut(task_rows))
            .for_each(|(share, below)| share.push((solved, below)));
    }
    shares.into_par_iter().enumerate().for_each(|(task, mut share)| {
        vectorised(
            #[inline(always)]
            |simd| {
                for block in blocks(strip) {
                    for (solved, below) in &mut share {
                        let columns = columns.from(serial + task * task_rows, block.start);
                        columns.add_product(simd, below, -1.0, &solved[block.clone()]);
                    }
                }
            },
        );
    });
}

fn backward_few(strip: Strip, values: &[f64], vectors: &mut [f64], rows: usize) {
    let (serial, columns) = (serial_rows(strip), Columns::descending(values, strip.height));
    if serial < strip.height {
        let mut shares: Vec<Vec<(&mut [f64], &[f64])>> = blocks(strip).map(|_| Vec::new()).collect();
        for vector in vectors.chunks_mut(rows) {
            let (own, below) = vector[strip.first..].split_at_mut(serial);
            let below = &*below;
            shares.iter_mut().zip(own.chunks_mut(BLOCK)).for_each(|(share, own)| share.push((own, below)));
        }
        shares.into_par_iter().enumerate().rev().for_each(|(block, share)| {
            vectorised(
                #[inline(always)]
                |simd| {
                    for (own, below) in share {
                        columns.from(serial, block * BLOCK).add_transposed_product(simd, own, -1.0, below);
                    }
                },
            );
        });
    }
    vectorised(
        #[inline(always)]
        |simd| {
            for block in blocks(strip).rev() {
                for vector in vectors.chunks_mut(rows) {
                    let (own, below) = vector[strip.first..][block.start..serial].split_at_mut(block.len());
                    columns.from(block.end, block.start).add_transposed_product(simd, own, -1.0, below);
                    let solved = &mut [0.0; BLOCK][..block.len()];
                    columns.from(block.start, block.start).add_product(simd, solved, 1.0, own);
                    own.copy_from_slice(solved);
                }
            }
        },
    );
}

fn forward_many(strip: Strip, values: &[f64], vectors: MatMut<f64>) {
    let (square, tall) =
        MatRef::from_column_major_slice(values, strip.height, strip.width).split_at_row(strip.width);
    let (mut own, below) = vectors.split_at_row_mut(strip.width);
    let mut solved = Mat::zeros(strip.width, own.ncols());
    for block in blocks(strip) {
        let inverse = square.get(block.clone(), block.clone()).transpose();
        product(
            solved.get_mut(block.clone(), ..),
            Accum::Replace,
            1.0,
            inverse,
            own.rb().get(block.clone(), ..),
        );
        let columns = square.get(block.end.., block.clone());
        product(own.rb_mut().get_mut(block.end.., ..), Accum::Add, -1.0, columns, solved.get(block, ..));
    }
    own.copy_from(&solved);
    parallel_product(below, Accum::Add, -1.0, tall, solved.as_ref());
}

fn backward_many(strip: Strip, values: &[f64], vectors: MatMut<f64>) {
    let (square, tall) =
        MatRef::from_column_major_slice(values, strip.height, strip.width).split_at_row(strip.width);
    let (mut own, below) = vectors.split_at_row_mut(strip.width);
    let mut pending = own.to_owned();
    parallel_product(pending.as_mut(), Accum::Add, -1.0, tall.transpose(), below.rb());
    for block in blocks(strip).rev() {
        let columns = square.get(block.end.., block.clone()).transpose();
        product(pending.get_mut(block.clone(), ..), Accum::Add, -1.0, columns, own.rb().get(block.end.., ..));
        let inverse = square.get(block.clone(), block.clone());
        product(
            own.rb_mut().get_mut(block.clone(), ..),
            Accum::Replace,
            1.0,
            inverse,
            pending.get(block, ..),
        );
    }
}
