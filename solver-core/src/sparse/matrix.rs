//! Values on a shared pattern: products, prescribed unknowns, and conversion to and from `sprs`.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sprs::CsMat;

use super::{Pattern, split_at_offsets};
use crate::memory::large_zeros;

/// Rows, and values, per parallel task: enough to outweigh waking a thread.
const ROW_BATCH: usize = 2048;
const VALUE_BATCH: usize = 1 << 17;

/// Whether a matrix's values are symmetric. Its pattern always is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symmetry {
    /// Equal to its transpose up to round-off.
    Symmetric,
    /// Any values.
    Unsymmetric,
}

impl Symmetry {
    /// The number of triangles that a factorisation computes and stores.
    pub(crate) fn triangles(self) -> usize {
        match self {
            Self::Symmetric => 1,
            Self::Unsymmetric => 2,
        }
    }
}

/// A square sparse matrix.
#[derive(Clone, Debug)]
pub struct Matrix {
    pattern: Arc<Pattern>,
    pub(crate) values: Vec<f64>,
}

impl Matrix {
    /// The zero matrix on `pattern`.
    pub fn zeros(pattern: &Arc<Pattern>) -> Self {
        Self { pattern: Arc::clone(pattern), values: large_zeros(pattern.nonzeros()) }
    }

    /// The zero matrix on the smallest pattern that holds these `(row, column)` entries.
    pub fn covering(size: usize, entries: &[(usize, usize)]) -> Self {
        Self::zeros(&Arc::new(Pattern::covering(size, entries.iter().copied())))
    }

    /// Where the matrix has entries.
    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.pattern.size()
    }

    /// Sets every value to zero.
    pub fn clear(&mut self) {
        self.values.par_chunks_mut(VALUE_BATCH).for_each(|values| values.fill(0.0));
    }

    /// Takes the values of `other`, which must have the same pattern.
    pub fn copy_from(&mut self, other: &Matrix) {
        self.assert_on(&other.pattern);
        (self.values.par_chunks_mut(VALUE_BATCH).zip(other.values.par_chunks(VALUE_BATCH)))
            .for_each(|(values, source)| values.copy_from_slice(source));
    }

    /// Adds `factor` times `other`, which must have the same pattern.
    pub fn add_scaled(&mut self, factor: f64, other: &Matrix) {
        self.assert_on(&other.pattern);
        self.values.iter_mut().zip(&other.values).for_each(|(value, other)| *value += factor * other);
    }

    pub(crate) fn assert_on(&self, pattern: &Arc<Pattern>) {
        assert!(Arc::ptr_eq(&self.pattern, pattern) || self.pattern == *pattern, "the patterns differ");
    }

    /// The columns, ascending, and the values of one row.
    #[inline]
    pub fn row(&self, row: usize) -> (&[u32], &[f64]) {
        (&self.pattern.rows[row], &self.values[self.pattern.rows.range(row)])
    }

    pub(crate) fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let (columns, values) = self.row(row);
        columns.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    /// One entry, which must be in the pattern.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.values[self.pattern.locate(row, column)]
    }

    /// Adds to one entry, which must be in the pattern.
    pub fn add_entry(&mut self, row: u32, column: u32, value: f64) {
        self.values[self.pattern.locate(row as usize, column as usize)] += value;
    }

    /// Computes `y = A x`.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        assert!(x.len() == self.size() && y.len() == self.size(), "the vectors must match the matrix");
        y.par_chunks_mut(ROW_BATCH).enumerate().for_each(|(batch, y)| {
            for (row, y) in (batch * ROW_BATCH..).zip(y) {
                *y = self.entries(row).fold(0.0, |sum, (column, value)| sum + value * x[column]);
            }
        });
    }

    /// Zeroes the rows and columns of held unknowns except their diagonal, which is made positive and keeps
    /// its size. A zero diagonal takes the size of the largest one.
    pub fn hold(&mut self, held: &[bool]) {
        assert_eq!(held.len(), self.size(), "one flag per unknown");
        let mut largest = None;
        for row in (0..held.len()).filter(|&row| held[row]) {
            let mut diagonal = self.entry(row, row).abs();
            if diagonal == 0.0 {
                diagonal = *largest.get_or_insert_with(|| self.largest_diagonal());
            }
            for &column in &self.pattern.rows[row] {
                self.values[self.pattern.locate(column as usize, row)] = 0.0;
            }
            self.values[self.pattern.rows.range(row)].fill(0.0);
            self.values[self.pattern.locate(row, row)] = diagonal;
        }
    }

    /// One for a matrix that has no diagonal to set a scale.
    fn largest_diagonal(&self) -> f64 {
        let largest = (0..self.size()).map(|row| self.entry(row, row).abs()).fold(0.0, f64::max);
        if largest > 0.0 { largest } else { 1.0 }
    }

    /// Whether the matrix equals its transpose up to the round-off of assembly.
    pub fn is_symmetric(&self) -> bool {
        const ROUND_OFF: f64 = 64.0 * f64::EPSILON;
        let roots: Vec<f64> = (0..self.size()).map(|row| self.entry(row, row).abs().sqrt()).collect();
        (0..self.size()).into_par_iter().with_min_len(ROW_BATCH).all(|row| {
            self.entries(row).take_while(|&(column, _)| column < row).all(|(column, value)| {
                let scale = value.abs().max(roots[row] * roots[column]);
                (value - self.entry(column, row)).abs() <= ROUND_OFF * scale
            })
        })
    }

    /// Copies a square matrix, padding its pattern with zeros to make it symmetric.
    pub fn from_sprs(source: &CsMat<f64>) -> Self {
        assert_eq!(source.rows(), source.cols(), "the matrix must be square");
        let lines: Vec<_> = source.outer_iterator().collect();
        let entries = (lines.iter().enumerate())
            .flat_map(|(outer, line)| line.indices().iter().map(move |&inner| (outer, inner)));
        let mut matrix = Self::zeros(&Arc::new(Pattern::covering(source.rows(), entries)));
        for (&value, (row, column)) in source {
            matrix.add_entry(row as u32, column as u32, value);
        }
        matrix
    }

    /// A copy in compressed rows. With `held`, only the unknowns that are not held, renumbered in order.
    pub fn to_sprs(&self, held: Option<&[bool]>) -> CsMat<f64> {
        let kept: Vec<usize> = (0..self.size()).filter(|&row| !held.is_some_and(|held| held[row])).collect();
        let mut renumbered = vec![None; self.size()];
        kept.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(new));
        let (mut offsets, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for &row in &kept {
            for (column, value) in self.entries(row) {
                if let Some(column) = renumbered[column] {
                    columns.push(column);
                    values.push(value);
                }
            }
            offsets.push(columns.len());
        }
        CsMat::new((kept.len(), kept.len()), offsets, columns, values)
    }

    /// The values of the rows between consecutive `rows`.
    pub(super) fn split_rows(&mut self, rows: impl Iterator<Item = usize>) -> Vec<&mut [f64]> {
        split_at_offsets(&mut self.values, rows.map(|row| self.pattern.rows.offsets[row]))
    }

    /// Saves or restores the values. The pattern must be the same.
    pub fn persist(&mut self, archive: &mut crate::Archive) -> std::io::Result<()> {
        archive.value("values", &mut self.values)
    }
}
