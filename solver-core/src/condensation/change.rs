//! The sparse change to a zone's stiffness, with duplicates summed.
//!
//! It arrives element by element, with each entry repeated several times, and is then multiplied in every
//! Krylov iteration.

use std::mem::take;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::sparse::Lists;

const ROWS_PER_TASK: usize = 384;

/// The (column, value) entries of each row, in order of first appearance.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Change(Lists<(u32, f64)>);

impl Default for Change {
    fn default() -> Self {
        Self(Lists::new())
    }
}

impl Change {
    pub fn new(size: usize, triplets: &[(u32, u32, f64)]) -> Self {
        // Neighbouring triplets mostly share their row, so runs are sorted instead of entries.
        let runs: Vec<_> = triplets.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0 as usize, run)).collect();
        let runs = Lists::grouped(size, runs.into_iter());
        Self::summed(size, |row, sums| {
            for run in &runs[row] {
                run.iter().for_each(|&(_, column, value)| sums.add(column, value));
            }
        })
    }

    /// The difference from the change of the same or a smaller zone.
    pub fn minus(&self, earlier: &Self) -> Self {
        Self::summed(self.0.len(), |row, sums| {
            self.0[row].iter().for_each(|&(column, value)| sums.add(column, value));
            if row < earlier.0.len() {
                earlier.0[row].iter().for_each(|&(column, value)| sums.add(column, -value));
            }
        })
    }

    fn summed(size: usize, add_row: impl Fn(usize, &mut RowSums) + Sync) -> Self {
        let sum_rows = |task: usize| {
            let (mut rows, mut sums) = (Lists::new(), RowSums::new(size));
            for row in task * ROWS_PER_TASK..size.min((task + 1) * ROWS_PER_TASK) {
                add_row(row, &mut sums);
                rows.push(sums.drain());
            }
            rows
        };
        Self(Lists::joined((0..size.div_ceil(ROWS_PER_TASK)).into_par_iter().map(sum_rows).collect()))
    }

    pub fn len(&self) -> usize {
        self.0.items.len()
    }

    pub fn diagonal(&self, row: usize) -> f64 {
        self.0[row].iter().find(|&&(column, _)| column as usize == row).map_or(0.0, |&(_, value)| value)
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.0.iter().enumerate();
        rows.flat_map(|(row, entries)| {
            entries.iter().map(move |&(column, value)| (row, column as usize, value))
        })
    }

    /// `y += C x`.
    pub fn add_product(&self, x: &[f64], y: &mut [f64]) {
        y.par_iter_mut().enumerate().with_min_len(ROWS_PER_TASK).for_each(|(row, y)| {
            *y += self.0[row].iter().map(|&(column, value)| value * x[column as usize]).sum::<f64>();
        });
    }
}

/// One row under construction.
struct RowSums {
    /// By column: whether it has an entry, and its value.
    sums: Vec<(bool, f64)>,
    /// The first `count` are those that have one.
    columns: Vec<u32>,
    count: usize,
}

impl RowSums {
    fn new(size: usize) -> Self {
        Self { sums: vec![(false, 0.0); size], columns: vec![0; size + 1], count: 0 }
    }

    /// Has no branch, since whether a column is new cannot be predicted.
    #[inline]
    fn add(&mut self, column: u32, value: f64) {
        let (seen, sum) = self.sums[column as usize];
        self.sums[column as usize] = (true, sum + value);
        self.columns[self.count] = column;
        self.count += usize::from(!seen);
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        let columns = self.columns[..take(&mut self.count)].iter();
        columns.map(|&column| (column, take(&mut self.sums[column as usize]).1))
    }
}
