//! Sparse matrices of small blocks, one for each pair of coupled nodes.

use std::ops::Range;

use rayon::prelude::*;

use crate::Matrix;
use crate::dense::small::{Block, PADDING, Stored, Wide, add_wide_product, row_product, transposed, widen};
use crate::dense::{Simd, vectorised};
use crate::sparse::Lists;

/// Rows per parallel task.
const BATCH: usize = 512;

pub(super) struct Blocks<T, const R: usize, const C: usize> {
    /// Those of each row, ascending.
    pub columns: Lists,
    /// Padded.
    pub values: Vec<Block<T, R, C>>,
}

pub(super) type Square<const W: usize> = Blocks<f64, W, W>;

impl<T: Stored, const R: usize, const C: usize> Blocks<T, R, C> {
    /// `fill(workspace, row, matrix)` pushes the blocks of one row.
    pub fn build<S>(
        rows: usize,
        workspace: impl Fn() -> S + Sync + Send,
        fill: impl Fn(&mut S, usize, &mut Self) + Sync,
    ) -> Self {
        // Batches are joined a few at a time, so that the matrix is never held twice.
        const ROUND: usize = 64 * BATCH;
        let empty = || Self { columns: Lists::new(), values: Vec::new() };
        let mut all = empty();
        for first in (0..rows).step_by(ROUND) {
            let starts = (first..rows.min(first + ROUND)).into_par_iter().step_by(BATCH);
            let batches = starts.map_init(&workspace, |workspace, start| {
                let mut batch = empty();
                for row in start..rows.min(start + BATCH) {
                    fill(workspace, row, &mut batch);
                    batch.columns.offsets.push(batch.values.len());
                }
                batch
            });
            for batch in batches.collect::<Vec<Self>>() {
                batch.columns.iter().for_each(|columns| all.columns.push(columns.iter().copied()));
                all.values.extend_from_slice(&batch.values);
            }
        }
        all.values.extend([[[T::default(); R]; C]; PADDING]);
        all
    }

    #[inline]
    pub fn push(&mut self, column: usize, block: Block<T, R, C>) {
        self.columns.items.push(column as u32);
        self.values.push(block);
    }

    pub fn rows(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Block<T, R, C>)> + Clone {
        self.columns[row].iter().map(|&column| column as usize).zip(&self.values[self.columns.range(row)])
    }

    /// The index of a block among the values.
    #[inline]
    pub fn find(&self, row: usize, column: usize) -> Option<usize> {
        Some(self.columns.offsets[row] + self.columns[row].binary_search(&(column as u32)).ok()?)
    }

    #[inline(always)]
    pub fn wide(&self, simd: Simd, index: usize) -> Wide<C> {
        widen(simd, &self.values[index..])
    }

    #[inline(always)]
    pub fn row_product(&self, simd: Simd, row: usize, x: &[[f64; C]]) -> [f64; R] {
        row_product(simd, (&self.columns[row], &self.values[self.columns.offsets[row]..]), 1, x)
    }

    /// The same, where the rows are taken from last to first.
    #[inline(always)]
    pub fn row_product_back(&self, simd: Simd, row: usize, x: &[[f64; C]]) -> [f64; R] {
        row_product(simd, (&self.columns[row], &self.values[self.columns.offsets[row]..]), -1, x)
    }

    /// Calls `take` with each part of `y` and that of the product with `x`.
    pub fn multiply(&self, x: &[[f64; C]], y: &mut [[f64; R]], take: impl Fn(&mut f64, f64) + Sync) {
        y.par_chunks_mut(4 * BATCH).enumerate().for_each(|(batch, y)| {
            vectorised(
                #[inline(always)]
                |simd| {
                    for (row, y) in (4 * BATCH * batch..).zip(y) {
                        let product = self.row_product(simd, row, x);
                        (0..R).for_each(|part| take(&mut y[part], product[part]));
                    }
                },
            );
        });
    }

    pub fn transposed(&self, columns: usize) -> Blocks<T, C, R> {
        let places = (0..self.rows()).flat_map(|row| {
            let place = move |index: usize| (self.columns.items[index] as usize, (row as u32, index as u32));
            self.columns.range(row).map(place)
        });
        let places = Lists::grouped(columns, places);
        Blocks::build(
            columns,
            || (),
            |(), column, matrix| {
                for &(row, index) in &places[column] {
                    matrix.push(row as usize, transposed(&self.values[index as usize]));
                }
            },
        )
    }
}

impl<const W: usize> Square<W> {
    /// Every `W` consecutive unknowns are a node.
    pub fn from_matrix(matrix: &Matrix) -> Self {
        Self::build(
            matrix.size() / W,
            || (),
            |(), node, blocks| {
                let rows: [_; W] = std::array::from_fn(|part| matrix.row(node * W + part));
                let columns = rows[0].0;
                assert!(
                    rows.iter().all(|row| row.0 == columns),
                    "the unknowns of a node share their columns"
                );
                for first in (0..columns.len()).step_by(W) {
                    let block = std::array::from_fn(|column| rows.map(|row| row.1[first + column]));
                    blocks.push(columns[first] as usize / W, block);
                }
            },
        )
    }

    #[inline]
    pub fn diagonal(&self, node: usize) -> &Block<f64, W, W> {
        &self.values[self.find(node, node).expect("a pattern has its diagonal")]
    }

    /// The largest magnitude on the diagonal, or 1 if there is none.
    pub fn unit(&self) -> f64 {
        let entries = (0..self.rows()).map(|node| self.diagonal(node));
        let largest =
            entries.flat_map(|block| (0..W).map(|part| block[part][part].abs())).fold(0.0, f64::max);
        if largest > 0.0 { largest } else { 1.0 }
    }

    /// In single precision and in this `unit`, the blocks of each row that `place` gives a column.
    pub fn selected(
        &self,
        unit: f64,
        place: impl Fn(usize, usize) -> Option<usize> + Sync,
    ) -> Blocks<f32, W, W> {
        let scale = unit.recip();
        Blocks::build(
            self.rows(),
            || (),
            |(), row, selected| {
                for (column, block) in self.row(row) {
                    if let Some(column) = place(row, column) {
                        selected.push(column, block.map(|column| column.map(|value| (value * scale) as f32)));
                    }
                }
            },
        )
    }
}

/// The runs of an element's unknowns that are consecutive and in one node of `width`, as places among them.
pub(super) fn runs(unknowns: &[usize], width: usize) -> impl Iterator<Item = Range<usize>> {
    let runs = unknowns.chunk_by(move |&a, &b| b == a + 1 && b % width != 0);
    runs.scan(0, |next, run| Some(std::mem::replace(next, *next + run.len())..*next))
}

/// One row of a product of sparse matrices, as it is summed.
pub(super) struct RowSum<const C: usize> {
    /// For each column, its place in `sums` counted from 1, or 0.
    places: Vec<u32>,
    columns: Vec<u32>,
    sums: Vec<Wide<C>>,
}

impl<const C: usize> RowSum<C> {
    pub fn new(columns: usize) -> Self {
        Self { places: vec![0; columns], columns: Vec::new(), sums: Vec::new() }
    }

    #[inline(always)]
    pub fn add<T: Stored, const K: usize>(
        &mut self,
        simd: Simd,
        column: usize,
        left: &Wide<K>,
        right: &Block<T, K, C>,
    ) {
        if self.places[column] == 0 {
            self.columns.push(column as u32);
            self.sums.push([Default::default(); C]);
            self.places[column] = self.sums.len() as u32;
        }
        add_wide_product(simd, &mut self.sums[self.places[column] as usize - 1], left, right);
    }

    /// Adds `left` times a row of `right`.
    #[inline(always)]
    pub fn add_row<T: Stored, const K: usize>(
        &mut self,
        simd: Simd,
        left: &Wide<K>,
        right: &Blocks<T, K, C>,
        row: usize,
    ) {
        for (column, block) in right.row(row) {
            self.add(simd, column, left, block);
        }
    }

    /// Hands out the sums by ascending column, and starts a new row.
    #[inline(always)]
    pub fn drain(&mut self, mut take: impl FnMut(usize, &Wide<C>)) {
        self.columns.sort_unstable();
        for &column in &self.columns {
            take(column as usize, &self.sums[std::mem::take(&mut self.places[column as usize]) as usize - 1]);
        }
        self.columns.clear();
        self.sums.clear();
    }
}

#[inline]
pub(super) fn narrowed<const R: usize, const C: usize>(wide: &Wide<C>) -> Block<f64, R, C> {
    std::array::from_fn(|column| std::array::from_fn(|row| wide[column][row]))
}
