//! The sparse change to a zone's stiffness, with duplicates summed.
//!
//! It arrives element by element, with each entry repeated several times, and is then multiplied in every
//! Krylov iteration.

use crate::sparse::Lists;

/// The (column, value) entries of each row, in order of first appearance.
#[derive(Clone)]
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
        let (mut rows, runs) = (Sums::new(size), Lists::grouped(size, runs.into_iter()));
        for runs in runs.iter() {
            for run in runs {
                run.iter().for_each(|&(_, column, value)| rows.add(column, value));
            }
            rows.end_row();
        }
        Self(rows.lists)
    }

    /// The difference from the change of the same or a smaller zone.
    pub fn minus(&self, earlier: &Self) -> Self {
        let mut rows = Sums::new(self.0.len());
        for (row, entries) in self.0.iter().enumerate() {
            entries.iter().for_each(|&(column, value)| rows.add(column, value));
            if row < earlier.0.len() {
                earlier.0[row].iter().for_each(|&(column, value)| rows.add(column, -value));
            }
            rows.end_row();
        }
        Self(rows.lists)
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
        for (y, entries) in y.iter_mut().zip(self.0.iter()) {
            *y += entries.iter().map(|&(column, value)| value * x[column as usize]).sum::<f64>();
        }
    }
}

/// Rows under construction.
struct Sums {
    lists: Lists<(u32, f64)>,
    row_start: usize,
    /// One more than the place of each column's latest entry.
    ends: Vec<usize>,
}

impl Sums {
    fn new(size: usize) -> Self {
        Self { lists: Lists::new(), row_start: 0, ends: vec![0; size] }
    }

    #[inline]
    fn add(&mut self, column: u32, value: f64) {
        let end = &mut self.ends[column as usize];
        if *end > self.row_start {
            self.lists.items[*end - 1].1 += value;
        } else {
            self.lists.items.push((column, value));
            *end = self.lists.items.len();
        }
    }

    fn end_row(&mut self) {
        self.row_start = self.lists.items.len();
        self.lists.offsets.push(self.row_start);
    }
}
