//! Factorises one strip of a panel in packed form.
//!
//! The square on the diagonal goes first, block by block. It yields the multipliers with which all other rows
//! are then solved, independently of each other and while they are in cache.

use std::ops::Range;

use faer::MatMut;
use faer::reborrow::ReborrowMut;
use rayon::prelude::*;

use super::pivot::{BLOCK, Pivots, Square, invert};
use super::pool::{Buffer, Pool};
use super::simd::{LANES, Line, line, vectorised};
use super::tile::{Packed, Tile, tiles};
use super::trapezoid::{Strip, Trapezoid};

const BLOCK_GROUPS: usize = BLOCK / LANES;
/// Groups of rows that are solved together.
const CHUNK_GROUPS: usize = 12;
/// Rows times the square of the width: less is not worth sharing between threads.
const PARALLEL_WORK: usize = 1 << 22;

/// The factorised rows of a strip below its square: first the panel's later pivots, then, starting a new
/// group, the rows of the remainder.
pub(super) struct PackedStrip<'a> {
    /// One triangle or two, and a copy with the pivots' signs if any is negative.
    rows: Buffer<'a>,
    signed: Option<Buffer<'a>>,
    /// Where the second triangle starts among the lines; zero if there is none.
    second: usize,
    width: usize,
    pub pivot_groups: usize,
    pub pivots: Pivots,
}

/// Room for whole tiles, and an odd distance so that groups do not compete for the same places in a cache.
fn stride(width: usize) -> usize {
    width.next_multiple_of(LANES) + 1
}

impl<'a> PackedStrip<'a> {
    /// Factorises `strip` of `shape` in place. The second of `triangles` is empty if the matrix is symmetric.
    pub fn factorise(
        (shape, strip): (Trapezoid, Strip),
        triangles: [&mut [f64]; 2],
        scale: &[f64],
        signs: &mut [f64],
        pool: &Pool<'a>,
    ) -> Self {
        let (width, stride) = (strip.width, stride(strip.width));
        let later_pivots = shape.columns - strip.first - width;
        let [square_len, pivots_len, remainder_len] =
            [width, later_pivots, shape.rows - shape.columns].map(|rows| rows.div_ceil(LANES) * stride);
        let (count, len) = (if triangles[1].is_empty() { 1 } else { 2 }, pivots_len + remainder_len);
        let [mut buffer, mut scratch] = [len, 2 * square_len].map(|lines| pool.take(count * lines * LANES));
        let rows = &mut buffer.as_chunks_mut().0[..count * len];
        let (squares, multipliers) = scratch.as_chunks_mut().0.split_at_mut(count * square_len);

        let mut views = triangles.map(|values| {
            let columns = values.len() / strip.height;
            MatMut::from_column_major_slice_mut(values, strip.height, columns)
        });
        for (view, square) in views.iter_mut().zip(squares.chunks_exact_mut(square_len)) {
            pack(view.rb_mut().get_mut(..width, ..), square);
        }
        let pivots = factorise_square(squares, multipliers, scale, signs);
        for (triangle, view) in views.into_iter().enumerate().take(count) {
            let (square, below) = view.split_at_row_mut(width);
            unpack(&squares[triangle * square_len..], square);
            let lines = &multipliers[triangle * square_len..];
            let multipliers = Packed { lines, stride, columns: width };
            let (pivot_rows, remainder_rows) = below.split_at_row_mut(later_pivots);
            let (pivot_lines, remainder_lines) = rows[triangle * len..][..len].split_at_mut(pivots_len);
            solve_rows(pivot_rows, pivot_lines, multipliers);
            solve_rows(remainder_rows, remainder_lines, multipliers);
        }
        pool.give(scratch);

        let signed = signs.iter().any(|&sign| sign < 0.0).then(|| {
            let mut signed = pool.take(rows.len() * LANES);
            for (plain, signed) in
                rows.chunks_exact(stride).zip(signed.as_chunks_mut().0.chunks_exact_mut(stride))
            {
                (0..width)
                    .for_each(|column| signed[column] = line(|lane| plain[column][lane] * signs[column]));
            }
            signed
        });
        Self {
            rows: buffer,
            signed,
            second: (count - 1) * len,
            width,
            pivot_groups: pivots_len / stride,
            pivots,
        }
    }

    /// The `a` and `b` for which the strip subtracts `a bᵀ` from a triangle.
    pub fn operands(&self, triangle: usize) -> [Packed<'_>; 2] {
        let (stride, columns) = (stride(self.width), self.width);
        [(&self.rows, triangle), (self.signed.as_ref().unwrap_or(&self.rows), 1 - triangle)].map(
            |(rows, triangle)| Packed {
                lines: &rows.as_chunks().0[triangle * self.second..],
                stride,
                columns,
            },
        )
    }

    pub fn release(self, pool: &Pool<'a>) {
        self.signed.into_iter().chain([self.rows]).for_each(|buffer| pool.give(buffer));
    }
}

#[inline(always)]
fn blocks(width: usize) -> impl Iterator<Item = Range<usize>> {
    (0..width.div_ceil(BLOCK)).map(move |block| block * BLOCK..width.min((block + 1) * BLOCK))
}

#[inline(always)]
fn column_of(matrix: MatMut<'_, f64>, column: usize) -> (&mut [Line], &mut [f64]) {
    let column = matrix.col_mut(column).try_as_col_major_mut().expect("strips are column-major");
    column.as_slice_mut().as_chunks_mut()
}

fn pack(mut rows: MatMut<f64>, lines: &mut [Line]) {
    let stride = stride(rows.ncols());
    vectorised(
        #[inline(always)]
        |simd| {
            for column in 0..rows.ncols() {
                let (whole, rest) = column_of(rows.rb_mut(), column);
                for (group, line) in whole.iter().enumerate() {
                    lines[group * stride + column] = *line;
                }
                if !rest.is_empty() {
                    lines[whole.len() * stride + column] = simd.load(rest);
                }
            }
        },
    );
}

fn unpack(lines: &[Line], mut rows: MatMut<f64>) {
    let stride = stride(rows.ncols());
    vectorised(
        #[inline(always)]
        |simd| {
            for column in 0..rows.ncols() {
                let (whole, rest) = column_of(rows.rb_mut(), column);
                for (group, line) in whole.iter_mut().enumerate() {
                    *line = lines[group * stride + column];
                }
                if !rest.is_empty() {
                    simd.store(rest, lines[whole.len() * stride + column]);
                }
            }
        },
    );
}

/// Factorises the packed squares of one or two triangles. The rows of a block in `multipliers` get the signed
/// rows of the opposite triangle, up to and with the inverted block.
fn factorise_square(
    squares: &mut [Line],
    multipliers: &mut [Line],
    scale: &[f64],
    signs: &mut [f64],
) -> Pivots {
    let (width, stride) = (scale.len(), stride(scale.len()));
    let len = width.div_ceil(LANES) * stride;
    let (count, mut pivots) = (squares.len() / len, Pivots::default());
    for block in blocks(width) {
        let groups = block.start / LANES..block.end.div_ceil(LANES);
        let mut diagonals = [[[0.0; BLOCK]; BLOCK]; 2];
        for triangle in 0..count {
            let own = &mut multipliers[triangle * len..];
            let opposite = &squares[(count - 1 - triangle) * len..];
            for at in groups.clone().map(|group| group * stride) {
                for (column, sign) in signs[..block.start].iter().enumerate() {
                    own[at + column] = opposite[at + column].map(|value| value * sign);
                }
            }
            let rows = &mut squares[triangle * len..][groups.start * stride..len];
            subtract_earlier(rows, Packed { lines: own, stride, columns: width }, block.clone());
            for (values, column) in diagonals[triangle].iter_mut().zip(block.clone()) {
                let lines = values.as_chunks_mut().0;
                (0..groups.len()).for_each(|group| lines[group] = rows[group * stride + column]);
            }
        }

        let inverse = invert(&diagonals[0], (count == 2).then_some(&diagonals[1]), &scale[block.clone()]);
        signs[block.clone()].copy_from_slice(&inverse.signs[..block.len()]);
        pivots.append(inverse.pivots, block.start);
        let inverses: [&Square; 2] = [&inverse.x, &inverse.y];
        for triangle in 0..count {
            let (own, opposite) = (inverses[triangle], inverses[count - 1 - triangle]);
            let (square, multipliers) =
                (&mut squares[triangle * len..][..len], &mut multipliers[triangle * len..]);
            for (group, top) in groups.clone().zip((0..BLOCK).step_by(LANES)) {
                for (index, column) in (0..BLOCK).zip(block.clone()) {
                    let at = group * stride + column;
                    square[at] = line(|lane| own[index][top + lane]);
                    multipliers[at] = line(|lane| opposite[top + lane][index] * inverse.signs[top + lane]);
                }
            }
            let multipliers = Packed { lines: multipliers, stride, columns: width };
            apply_inverse(&mut square[groups.end * stride..], multipliers, block.clone());
        }
    }
    pivots
}

/// Turns rows below the square into rows of the factor, in place and packed in `lines`.
fn solve_rows(rows: MatMut<f64>, lines: &mut [Line], multipliers: Packed) {
    let solve = |(mut rows, lines): (MatMut<f64>, &mut [Line])| {
        pack(rows.rb_mut(), lines);
        for block in blocks(multipliers.columns) {
            subtract_earlier(lines, multipliers, block.clone());
            apply_inverse(lines, multipliers, block);
        }
        unpack(lines, rows);
    };
    let (chunk_rows, chunk_len) = (CHUNK_GROUPS * LANES, CHUNK_GROUPS * multipliers.stride);
    if rows.nrows() * multipliers.columns.pow(2) >= PARALLEL_WORK {
        return rows.par_row_chunks_mut(chunk_rows).zip(lines.par_chunks_mut(chunk_len)).for_each(solve);
    }
    let mut rest = rows;
    for lines in lines.chunks_mut(chunk_len) {
        let (count, chunk);
        count = chunk_rows.min(rest.nrows());
        (chunk, rest) = rest.split_at_row_mut(count);
        solve((chunk, lines));
    }
}

/// Subtracts from the columns of a block the effect of all earlier columns.
fn subtract_earlier(lines: &mut [Line], multipliers: Packed, block: Range<usize>) {
    if block.start == 0 {
        return;
    }
    let (earlier, stride) = (Packed { columns: block.start, ..multipliers }, multipliers.stride);
    vectorised(
        #[inline(always)]
        |simd| {
            let mut tile = Tile::default();
            for (first, count) in tiles(0, lines.len() / stride) {
                for column in block.clone().step_by(LANES) {
                    let rows = Packed { lines: &lines[first * stride..], ..earlier };
                    tile.multiply(simd, rows, count, earlier.group(column / LANES));
                    for group in 0..count {
                        let targets = &mut lines[(first + group) * stride + column..][..LANES];
                        for (line, sums) in targets.iter_mut().zip(&tile.0) {
                            *line = simd.mul_add(sums[group], [-1.0; LANES], *line);
                        }
                    }
                }
            }
        },
    );
}

/// Multiplies the columns of a block by its inverted factor.
fn apply_inverse(lines: &mut [Line], multipliers: Packed, block: Range<usize>) {
    if lines.is_empty() {
        return;
    }
    let stride = multipliers.stride;
    vectorised(
        #[inline(always)]
        |simd| {
            let mut products: [Tile; BLOCK_GROUPS] = Default::default();
            for (first, count) in tiles(0, lines.len() / stride) {
                let rows =
                    Packed { lines: &lines[first * stride + block.start..], stride, columns: block.len() };
                for (tile, column) in products.iter_mut().zip(block.clone().step_by(LANES)) {
                    tile.multiply(simd, rows, count, &multipliers.group(column / LANES)[block.clone()]);
                }
                for (tile, column) in products.iter().zip(block.clone().step_by(LANES)) {
                    for group in 0..count {
                        let targets = &mut lines[(first + group) * stride + column..][..LANES];
                        for (line, sums) in targets.iter_mut().zip(&tile.0) {
                            *line = sums[group];
                        }
                    }
                }
            }
        },
    );
}
