//! A dense lower triangular matrix that grows by rows without moving those it has.

use std::ops::Range;

use faer::{Accum, Mat, MatMut, MatRef};
use rayon::prelude::*;

use crate::dense::{add_scaled, dot_and_add_scaled, parallel_product};
use crate::memory::large_zeros;

/// Rows per band, which is the unit of storage and of parallel work.
const BAND: usize = 192;

/// Row-major bands, each as wide as its last row. A triangular matrix keeps zeros above the diagonal; a
/// symmetric one ignores what is there.
#[derive(Default)]
pub(super) struct Triangle {
    size: usize,
    bands: Vec<Vec<f64>>,
}

impl Triangle {
    pub fn size(&self) -> usize {
        self.size
    }

    /// Appends zero rows up to `size`.
    pub fn grow(&mut self, size: usize) {
        self.size = size;
        for band in self.bands.len()..size.div_ceil(BAND) {
            self.bands.push(large_zeros(BAND * BAND * (band + 1)));
        }
    }

    fn locate(row: usize) -> (usize, Range<usize>) {
        let (band, start) = (row / BAND, row % BAND * BAND * (row / BAND + 1));
        (band, start..start + row + 1)
    }

    /// A row up to and with its diagonal.
    pub fn row(&self, row: usize) -> &[f64] {
        let (band, range) = Self::locate(row);
        &self.bands[band][range]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let (band, range) = Self::locate(row);
        &mut self.bands[band][range]
    }

    fn rows_of(size: usize, band: usize) -> Range<usize> {
        band * BAND..size.min((band + 1) * BAND)
    }

    /// Each band's rows and its values, transposed so that they are column-major.
    fn transposed_bands(&self) -> impl IndexedParallelIterator<Item = (Range<usize>, MatRef<'_, f64>)> {
        self.bands.par_iter().enumerate().with_max_len(1).map(|(band, values)| {
            let rows = Self::rows_of(self.size, band);
            let all = MatRef::from_column_major_slice(values, BAND * (band + 1), BAND);
            (rows.clone(), all.get(..rows.end, ..rows.len()))
        })
    }

    /// `T x`.
    pub fn times(&self, x: MatRef<f64>) -> Mat<f64> {
        let mut result = Mat::zeros(self.size, x.ncols());
        (self.transposed_bands().zip(result.par_row_chunks_mut(BAND))).for_each(|((rows, band), target)| {
            parallel_product(target, Accum::Replace, 1.0, band.transpose(), x.get(..rows.end, ..));
        });
        result
    }

    /// `Tᵀ x`.
    pub fn transposed_times(&self, x: MatRef<f64>) -> Mat<f64> {
        let mut result = Mat::zeros(self.size, x.ncols());
        for (rows, band) in self.transposed_bands().collect::<Vec<_>>() {
            parallel_product(result.get_mut(..rows.end, ..), Accum::Add, 1.0, band, x.get(rows, ..));
        }
        result
    }

    /// Adds `x xᵀ` to a symmetric matrix.
    pub fn add_outer_product(&mut self, x: MatRef<f64>) {
        let size = self.size;
        self.bands.par_iter_mut().enumerate().with_max_len(1).for_each(|(band, values)| {
            let rows = Self::rows_of(size, band);
            let all = MatMut::from_column_major_slice_mut(values, BAND * (band + 1), BAND);
            let target = all.get_mut(..rows.end, ..rows.len());
            parallel_product(target, Accum::Add, 1.0, x.get(..rows.end, ..), x.get(rows, ..).transpose());
        });
    }

    /// `y = A x` for a symmetric matrix, reading each entry once.
    pub fn symmetric_times(&self, x: &[f64], y: &mut [f64]) {
        let band_product = |band: usize| {
            let rows = Self::rows_of(self.size, band);
            let mut part = vec![0.0; rows.end];
            for row in rows {
                let values = self.row(row);
                let sum = dot_and_add_scaled(&values[..row], &x[..row], &mut part[..row], x[row]);
                part[row] = sum + values[row] * x[row];
            }
            part
        };
        let bands = 0..self.bands.len();
        let parts: Vec<Vec<f64>> = match bands.len() {
            0..=2 => bands.map(band_product).collect(),
            _ => bands.into_par_iter().with_max_len(1).map(band_product).collect(),
        };
        y.fill(0.0);
        parts.iter().for_each(|part| add_scaled(&mut y[..part.len()], 1.0, part));
    }
}
