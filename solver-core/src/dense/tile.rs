//! The product at the heart of a factorisation, on operands packed in the order in which it reads them.
//!
//! A general matrix product would pack its operands at every call. Here a strip is packed once, factorised in
//! that form, and then serves as both operands of all its updates.

use super::simd::{LANES, Line, Simd, prefetch, vectorised};

/// Groups of rows per tile: with eight columns, this fills 24 of the 32 widest registers.
const TILE_GROUPS: usize = 3;
/// Groups of rows that stay in the second-level cache while all columns of a strip pass over them.
const CACHED_GROUPS: usize = 24;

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

impl Tile {
    /// Becomes `a bᵀ` for the first `groups` groups of `a` and the one group `b`.
    #[inline(never)]
    pub fn multiply(&mut self, a: Packed, groups: usize, b: &[Line]) {
        vectorised(
            #[inline(always)]
            |simd| self.multiply_with(simd, a, groups, b),
        );
    }

    #[inline(always)]
    fn multiply_with(&mut self, simd: Simd, a: Packed, groups: usize, b: &[Line]) {
        match groups {
            3 if simd.is_wide() => self.fill::<3, LANES>(simd, a, b, (0, 0)),
            2 if simd.is_wide() => self.fill::<2, LANES>(simd, a, b, (0, 0)),
            1 if simd.is_wide() => self.fill::<1, LANES>(simd, a, b, (0, 0)),
            _ => {
                for group in 0..groups {
                    self.fill::<1, 4>(simd, a, b, (group, 0));
                    self.fill::<1, 4>(simd, a, b, (group, 4));
                }
            }
        }
    }

    /// Computes as much of the tile as the registers hold.
    #[inline(always)]
    fn fill<const GROUPS: usize, const COLUMNS: usize>(
        &mut self,
        simd: Simd,
        a: Packed,
        b: &[Line],
        (first_group, first_column): (usize, usize),
    ) {
        let mut rows: [&[Line]; GROUPS] = [&[]; GROUPS];
        for (group, rows) in rows.iter_mut().enumerate() {
            *rows = &a.group(first_group + group)[..b.len()];
        }
        let mut sums = [[[0.0; LANES]; GROUPS]; COLUMNS];
        for (step, b) in b.iter().enumerate() {
            for column in 0..COLUMNS {
                for group in 0..GROUPS {
                    let weight = [b[first_column + column]; LANES];
                    sums[column][group] = simd.mul_add(rows[group][step], weight, sums[column][group]);
                }
            }
        }
        for (column, sums) in sums.iter().enumerate() {
            for (group, &sum) in sums.iter().enumerate() {
                self.0[first_column + column][first_group + group] = sum;
            }
        }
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
    pub fn subtract(mut self, a: Packed, b: Packed) {
        let (groups, mut tile) = (self.rows.div_ceil(LANES), Tile::default());
        vectorised(
            #[inline(always)]
            |simd| {
                for top in (0..groups).step_by(CACHED_GROUPS) {
                    let end = groups.min(top + CACHED_GROUPS);
                    // The next rows of `a` are fetched a little at a time while these are multiplied.
                    let mut ahead = a.lines[end * a.stride..groups * a.stride].chunks(CACHED_GROUPS + 1);
                    for column_group in 0..self.columns.div_ceil(LANES) {
                        for (group, count) in tiles(if self.lower { top.max(column_group) } else { top }, end)
                        {
                            let corner = (group * LANES, column_group * LANES);
                            for line in ahead.next().unwrap_or_default() {
                                prefetch(line, 0);
                            }
                            self.prefetch(corner);
                            tile.multiply(a.skip_groups(group), count, b.group(column_group));
                            self.subtract_tile(simd, &tile, corner, count);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn prefetch(&self, (row, column): (usize, usize)) {
        for column in column..column + LANES {
            for group in 0..=TILE_GROUPS {
                prefetch(self.values, (column * self.stride + row + group * LANES) as isize);
            }
        }
    }

    #[inline(always)]
    fn subtract_tile(&mut self, simd: Simd, tile: &Tile, (row, first): (usize, usize), groups: usize) {
        let rows = (groups * LANES).min(self.rows - row);
        for (column, sums) in (first..self.columns).zip(&tile.0) {
            let (lines, rest) = self.values[column * self.stride + row..][..rows].as_chunks_mut::<LANES>();
            for (line, sum) in lines.iter_mut().zip(sums) {
                let old = if self.blank { [0.0; LANES] } else { *line };
                *line = simd.mul_add(*sum, [-1.0; LANES], old);
            }
            if !rest.is_empty() {
                let old = if self.blank { [0.0; LANES] } else { simd.load(rest) };
                simd.store(rest, simd.mul_add(sums[lines.len()], [-1.0; LANES], old));
            }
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
            tile.multiply_with(simd, a, groups, a.group(3));
            for (column, lines) in tile.0.iter().enumerate() {
                for (row, &value) in lines[..groups].as_flattened().iter().enumerate() {
                    let terms = (0..columns).map(|step| entry(row, step) * entry(3 * LANES + column, step));
                    assert_eq!(value, terms.sum::<f64>());
                }
            }
        }
    }
}
