//! The product at the heart of a factorisation, on operands packed in the order in which it reads them.
//!
//! A general matrix product would pack its operands at every call. Here a strip is packed once, factorised in
//! that form, and then serves as both operands of all its updates.

use super::simd::{LANES, Line, Simd, prefetch, vectorised};

/// Groups of rows per tile: with eight columns, this fills 24 of the 32 widest registers.
const TILE_GROUPS: usize = 3;
/// Groups of rows that stay in the second-level cache while all columns of a strip pass over them.
const CACHED_GROUPS: usize = 24;
const STEPS_PER_TURN: usize = 4;

/// Eight columns of a product.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Tile(pub [[Line; TILE_GROUPS]; LANES]);

/// A matrix in groups of eight rows, each stored column by column. Missing rows are zero.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    pub lines: &'a [Line],
    /// The distance between groups.
    pub stride: usize,
    pub columns: usize,
}

impl<'a> Packed<'a> {
    #[inline(always)]
    pub fn group(self, group: usize) -> &'a [Line] {
        &self.lines[group * self.stride..][..self.columns]
    }

    #[inline(always)]
    pub fn skip_groups(self, groups: usize) -> Self {
        Self { lines: &self.lines[groups * self.stride..], ..self }
    }
}

/// Cuts a range of groups into tiles, as (first group, groups). A tile of one group is slow, so four make two.
#[inline(always)]
pub(super) fn tiles(mut first: usize, end: usize) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        let left = end.saturating_sub(first);
        let groups = if left == 4 { 2 } else { left.min(TILE_GROUPS) };
        first += groups;
        (groups > 0).then_some((first - groups, groups))
    })
}

/// Computes `a bᵀ` for the first `groups` groups of `a` and the one group `b`.
#[inline(always)]
fn multiply(simd: Simd, a: Packed, groups: usize, b: &[Line], tile: &mut Tile, ahead: Option<&Ahead>) {
    match groups {
        3 if simd.is_wide() => multiply_part::<3, LANES>(simd, a, b, (0, 0), tile, ahead),
        2 if simd.is_wide() => multiply_part::<2, LANES>(simd, a, b, (0, 0), tile, ahead),
        1 if simd.is_wide() => multiply_part::<1, LANES>(simd, a, b, (0, 0), tile, ahead),
        _ => {
            for group in 0..groups {
                multiply_part::<1, 4>(simd, a, b, (group, 0), tile, ahead);
                multiply_part::<1, 4>(simd, a, b, (group, 4), tile, ahead);
            }
        }
    }
}

/// Computes as much of a tile as the registers hold.
#[inline(always)]
fn multiply_part<const GROUPS: usize, const COLUMNS: usize>(
    simd: Simd,
    a: Packed,
    b: &[Line],
    (first_group, first_column): (usize, usize),
    tile: &mut Tile,
    ahead: Option<&Ahead>,
) {
    let (turns, rest) = b.as_chunks::<STEPS_PER_TURN>();
    let mut rows: [(&[[Line; STEPS_PER_TURN]], &[Line]); GROUPS] = [(&[], &[]); GROUPS];
    for (group, rows) in rows.iter_mut().enumerate() {
        *rows = a.group(first_group + group)[..b.len()].as_chunks();
    }
    let mut sums = [[[0.0; LANES]; GROUPS]; COLUMNS];
    for (turn, b) in turns.iter().enumerate() {
        if let Some(ahead) = ahead.filter(|_| (first_group, first_column) == (0, 0)) {
            ahead.prefetch(turn);
        }
        // Written out, because counting steps would compete with the arithmetic for the same ports.
        add_step(simd, &mut sums, |group| &rows[group].0[turn][0], &b[0][first_column..]);
        add_step(simd, &mut sums, |group| &rows[group].0[turn][1], &b[1][first_column..]);
        add_step(simd, &mut sums, |group| &rows[group].0[turn][2], &b[2][first_column..]);
        add_step(simd, &mut sums, |group| &rows[group].0[turn][3], &b[3][first_column..]);
    }
    for (step, b) in rest.iter().enumerate() {
        add_step(simd, &mut sums, |group| &rows[group].1[step], &b[first_column..]);
    }
    for (column, sums) in sums.iter().enumerate() {
        for (group, &sum) in sums.iter().enumerate() {
            tile.0[first_column + column][first_group + group] = sum;
        }
    }
}

/// Adds the outer product of one column of `a`, given by group, and one of `b`.
#[inline(always)]
fn add_step<'a, const GROUPS: usize, const COLUMNS: usize>(
    simd: Simd,
    sums: &mut [[Line; GROUPS]; COLUMNS],
    a: impl Fn(usize) -> &'a Line,
    b: &[f64],
) {
    for (sums, &b) in sums.iter_mut().zip(b) {
        for (group, sum) in sums.iter_mut().enumerate() {
            *sum = simd.mul_add(*a(group), [b; LANES], *sum);
        }
    }
}

impl Tile {
    /// Becomes `a bᵀ` for the first `groups` groups of `a` and the one group `b`.
    #[inline(always)]
    pub fn multiply(&mut self, simd: Simd, a: Packed, groups: usize, b: &[Line]) {
        multiply(simd, a, groups, b, self, None);
    }
}

/// Column-major values that a product is subtracted from.
pub(super) struct Target<'a> {
    pub values: &'a mut [f64],
    pub stride: usize,
    pub rows: usize,
    pub columns: usize,
    /// Whether it starts on the diagonal, above which nothing is needed.
    pub lower: bool,
    /// Whether its values are arbitrary and stand for zeros.
    pub blank: bool,
}

impl Target<'_> {
    /// Subtracts `a bᵀ`.
    pub fn subtract(self, a: Packed, b: Packed) {
        let (groups, Self { values, stride, rows, columns, lower, blank }) =
            (self.rows.div_ceil(LANES), self);
        vectorised(
            #[inline(always)]
            |simd| {
                let mut tile = Tile::default();
                for top in (0..groups).step_by(CACHED_GROUPS) {
                    let end = groups.min(top + CACHED_GROUPS);
                    let mut next_rows = a.lines[end * a.stride..groups * a.stride].chunks(CACHED_GROUPS + 1);
                    for column in (0..columns).step_by(LANES) {
                        for (group, count) in tiles(if lower { top.max(column / LANES) } else { top }, end) {
                            let values = &mut values[column * stride + group * LANES..];
                            let ahead =
                                Ahead { target: values, stride, rows: next_rows.next().unwrap_or_default() };
                            multiply(
                                simd,
                                a.skip_groups(group),
                                count,
                                b.group(column / LANES),
                                &mut tile,
                                Some(&ahead),
                            );
                            let rows = (rows - group * LANES).min(count * LANES);
                            for (index, sums) in (0..columns - column).zip(&tile.0) {
                                subtract_column(simd, &mut values[index * stride..][..rows], sums, blank);
                            }
                        }
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn subtract_column(simd: Simd, values: &mut [f64], sums: &[Line; TILE_GROUPS], blank: bool) {
    let (lines, rest) = values.as_chunks_mut::<LANES>();
    for (line, sum) in lines.iter_mut().zip(sums) {
        *line = simd.mul_add(*sum, [-1.0; LANES], if blank { [0.0; LANES] } else { *line });
    }
    if !rest.is_empty() {
        let old = if blank { [0.0; LANES] } else { simd.load(rest) };
        simd.store(rest, simd.mul_add(sums[lines.len()], [-1.0; LANES], old));
    }
}

/// What to fetch while a tile is computed: its place in the target, and then some rows that come later.
struct Ahead<'a> {
    target: &'a [f64],
    stride: usize,
    rows: &'a [Line],
}

impl Ahead<'_> {
    /// Requests go out a few at a time, so that they hide behind the arithmetic.
    #[inline(always)]
    fn prefetch(&self, turn: usize) {
        if turn < 2 * LANES {
            let start = turn / 2 * self.stride + turn % 2 * 2 * LANES;
            prefetch(self.target, start as isize);
            prefetch(self.target, (start + LANES) as isize);
        } else if let Some(line) = self.rows.get(turn - 2 * LANES) {
            prefetch(line, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only one instruction set runs on any one processor, so each is forced here. Small integers multiply exactly.
    #[test]
    fn every_instruction_set_gives_the_product() {
        let entry = |row: usize, column: usize| ((7 * row + 3 * column * column) % 11) as f64 - 5.0;
        let (stride, columns) = (6, 5);
        let lines: Vec<Line> = (0..4 * stride)
            .map(|at| std::array::from_fn(|lane| entry(at / stride * LANES + lane, at % stride)))
            .collect();
        let a = Packed { lines: &lines, stride, columns };
        for (simd, groups) in Simd::all().into_iter().flat_map(|simd| [(simd, 1), (simd, 2), (simd, 3)]) {
            let mut tile = Tile::default();
            tile.multiply(simd, a, groups, a.group(3));
            for (column, lines) in tile.0.iter().enumerate() {
                for (row, &value) in lines[..groups].as_flattened().iter().enumerate() {
                    let terms = (0..columns).map(|step| entry(row, step) * entry(3 * LANES + column, step));
                    assert_eq!(value, terms.sum::<f64>());
                }
            }
        }
    }
}
