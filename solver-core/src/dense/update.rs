//! The update matrix that a front passes to its parent, and its sum into the parent's strips.

use rayon::prelude::*;

use super::pool::{Buffer, Pool};
use super::simd::{LANES, prefetch, vectorised};
use super::trapezoid::{PARALLEL_ROWS, STRIP, Strip, Trapezoid};

/// Columns that are added together, so that the work of finding a run of rows is shared.
const COLUMNS: usize = 8;

#[derive(Default)]
pub(crate) struct Update<'a> {
    /// The strips of one triangle, or of two.
    strips: Vec<Buffer<'a>>,
    /// In their place, the strips that an earlier factorisation kept.
    kept: &'a [Vec<f64>],
    parent_rows: &'a [u32],
    /// The ends of the runs of consecutive `parent_rows`, cut so that each fits a line.
    run_ends: Vec<u32>,
}

impl<'a> Update<'a> {
    /// Triangles of arbitrary values, whose rows become `parent_rows`.
    pub fn new(parent_rows: &'a [u32], triangles: usize, pool: &Pool<'a>) -> Self {
        let shape = Trapezoid::triangle(parent_rows.len());
        let mut strips = Vec::with_capacity(triangles * shape.strips().len());
        for _ in 0..triangles {
            strips.extend(shape.strips().map(|strip| pool.take(strip.values().len())));
        }
        Self { strips, ..Self::of_kept(parent_rows, &[]) }
    }

    /// The update that [`Self::keep`] was called on.
    pub fn of_kept(parent_rows: &'a [u32], kept: &'a [Vec<f64>]) -> Self {
        let shape = Trapezoid::triangle(parent_rows.len());
        let (mut run_ends, mut start) = (Vec::with_capacity(shape.rows / 2), 0);
        for end in 1..=shape.rows {
            if end - start == LANES || parent_rows.get(end) != Some(&(parent_rows[end - 1] + 1)) {
                run_ends.push(end as u32);
                start = end;
            }
        }
        Self { strips: Vec::new(), kept, parent_rows, run_ends }
    }

    /// A copy of the values that outlives the pool.
    pub fn keep(&self) -> Vec<Vec<f64>> {
        let shapes =
            std::iter::repeat(Trapezoid::triangle(self.parent_rows.len())).flat_map(Trapezoid::strips);
        self.strips
            .iter()
            .zip(shapes)
            .map(|(values, strip)| values[..strip.values().len()].to_vec())
            .collect()
    }

    pub fn release(&mut self, pool: &Pool<'a>) {
        self.strips.drain(..).for_each(|strip| pool.give(strip));
    }

    /// Calls `work(triangle, strip, its values)` on every strip.
    pub(super) fn for_each_strip(&mut self, work: impl Fn(usize, Strip, &mut [f64]) + Sync) {
        let shape = Trapezoid::triangle(self.parent_rows.len());
        let count = shape.strips().len();
        let run =
            |(index, values): (usize, &mut Buffer)| work(index / count, shape.strip(index % count), values);
        if shape.rows < PARALLEL_ROWS {
            self.strips.iter_mut().enumerate().for_each(run);
        } else {
            self.strips.par_iter_mut().enumerate().with_max_len(1).for_each(run);
        }
    }

    /// Adds the columns that fall in a strip of a trapezoid which starts at row `origin` of the parent. What
    /// lies just above the diagonal may change too.
    pub fn add_to(&self, triangle: usize, strip: Strip, origin: usize, target: &mut [f64]) {
        let (rows, top) = (self.parent_rows, origin + strip.first);
        let [mut first, end] =
            [top, top + strip.width].map(|bound| rows.partition_point(|&row| (row as usize) < bound));
        let mut run_ends = &self.run_ends[..];
        vectorised(
            #[inline(always)]
            |simd| {
                while first < end {
                    let count = end.min((first + 1).next_multiple_of(COLUMNS)) - first;
                    let (skipped, height) = (first / STRIP * STRIP, rows.len() - first / STRIP * STRIP);
                    let index = triangle * rows.len().div_ceil(STRIP) + first / STRIP;
                    let source: &[f64] =
                        if self.kept.is_empty() { &self.strips[index] } else { &self.kept[index] };
                    let source = &source[(first - skipped) * height..];
                    while run_ends[0] as usize <= first {
                        run_ends = &run_ends[1..];
                    }
                    let mut start = first;
                    for &run_end in run_ends {
                        let (len, row) = (run_end as usize - start, rows[start] as usize - top);
                        for (index, &column) in rows[first..first + count].iter().enumerate() {
                            let values = &source[index * height + start - skipped..][..len];
                            prefetch(values, (COLUMNS * height) as isize);
                            simd.add(
                                &mut target[(column as usize - top) * strip.height + row..][..len],
                                values,
                            );
                        }
                        start = run_end as usize;
                    }
                    first += count;
                }
            },
        );
    }
}
