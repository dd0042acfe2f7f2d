//! The storage of the lower part of a dense matrix: column-major strips that each start at the diagonal.
//! This takes about half the memory of a square, and a strip is both a matrix operand and a parallel task.

use std::ops::Range;

use rayon::prelude::*;

/// Columns per strip: deep enough for matrix products to run at full speed.
pub(super) const STRIP: usize = 192;
/// A trapezoid with fewer rows is not worth sharing between threads.
pub(super) const PARALLEL_ROWS: usize = 256;

/// The part on and below the diagonal of a matrix with at least as many rows as columns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trapezoid {
    pub rows: usize,
    pub columns: usize,
}

/// The columns `first..first + width` of a trapezoid, from row `first` down.
#[derive(Clone, Copy)]
pub(crate) struct Strip {
    pub first: usize,
    pub width: usize,
    pub height: usize,
    offset: usize,
}

impl Strip {
    #[inline]
    pub fn columns(self) -> Range<usize> {
        self.first..self.first + self.width
    }

    /// Where the strip lies among the trapezoid's values.
    #[inline]
    pub fn values(self) -> Range<usize> {
        self.offset..self.offset + self.width * self.height
    }
}

impl Trapezoid {
    pub fn triangle(size: usize) -> Self {
        Self { rows: size, columns: size }
    }

    /// The triangle that is left when the columns have been eliminated.
    #[inline]
    pub fn remainder(self) -> Self {
        Self::triangle(self.rows - self.columns)
    }

    #[inline]
    pub(super) fn strip(self, index: usize) -> Strip {
        let first = index * STRIP;
        let offset = first * self.rows - STRIP * STRIP * (index * index - index) / 2;
        Strip { first, width: STRIP.min(self.columns - first), height: self.rows - first, offset }
    }

    #[inline]
    pub fn strips(self) -> impl DoubleEndedIterator<Item = Strip> + ExactSizeIterator {
        (0..self.columns.div_ceil(STRIP)).map(move |index| self.strip(index))
    }

    /// The strips with their parts of `values`.
    pub fn split(self, mut values: &mut [f64]) -> impl Iterator<Item = (Strip, &mut [f64])> {
        self.strips().map(move |strip| {
            let own;
            (own, values) = std::mem::take(&mut values).split_at_mut(strip.values().len());
            (strip, own)
        })
    }

    /// Calls `work(triangle, strip, its values)` on consecutive trapezoids of this shape.
    pub fn for_each_strip(self, values: &mut [f64], work: impl Fn(usize, Strip, &mut [f64]) + Sync) {
        let strips = (values.chunks_mut(self.len().max(1)).enumerate()).flat_map(|(triangle, values)| {
            self.split(values).map(move |(strip, values)| (triangle, strip, values))
        });
        let run = |(triangle, strip, values): (usize, Strip, &mut [f64])| work(triangle, strip, values);
        if self.rows < PARALLEL_ROWS {
            strips.for_each(run);
        } else {
            strips.collect::<Vec<_>>().into_par_iter().with_max_len(1).for_each(run);
        }
    }

    /// The number of values stored.
    #[inline]
    pub fn len(self) -> usize {
        self.strips().next_back().map_or(0, |strip| strip.values().end)
    }

    /// Where a column lies among the values, from its diagonal down.
    #[inline]
    pub fn column(self, column: usize) -> Range<usize> {
        let strip = self.strip(column / STRIP);
        let start = strip.offset + (column - strip.first) * (strip.height + 1);
        start..start + self.rows - column
    }

    /// The number of entries on and below the diagonal.
    pub fn entries(self) -> usize {
        self.columns * (self.columns + 1) / 2 + self.columns * (self.rows - self.columns)
    }

    /// The operations that eliminating the columns of a symmetric matrix takes.
    pub fn elimination_flops(self) -> f64 {
        let sum_of_squares = |n: usize| n as f64 * (n as f64 + 1.0) * (2.0 * n as f64 + 1.0) / 6.0;
        sum_of_squares(self.rows) - sum_of_squares(self.rows - self.columns)
    }
}
