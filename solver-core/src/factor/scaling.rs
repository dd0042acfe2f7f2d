//! A symmetric scaling that takes the units out of a matrix, for judging pivots and residuals.

use rayon::prelude::*;

use crate::{Matrix, SolveError};

const ROWS_PER_TASK: usize = 2048;
/// A diagonal entry this far below the rest of its row is a zero and sets no scale.
const NEGLIGIBLE: f64 = 1e-13;

#[derive(Debug, Default)]
pub(crate) struct Scaling {
    /// `factors[i] A[i][j] factors[j]` is dimensionless, with a diagonal of ±1 where `A` has one.
    pub factors: Vec<f64>,
    /// The largest row sum of the scaled matrix's magnitudes.
    pub norm: f64,
}

impl Scaling {
    pub fn new(matrix: &Matrix) -> Result<Self, SolveError> {
        let rows = || (0..matrix.size()).into_par_iter().with_min_len(ROWS_PER_TASK);
        let from_diagonal = |row: usize| {
            let sum: f64 = matrix.row(row).1.iter().map(|value| value.abs()).sum();
            let diagonal = matrix.entry(row, row).abs();
            match sum.is_finite() {
                true if diagonal > NEGLIGIBLE * sum => diagonal.sqrt().recip(),
                true => 0.0,
                false => f64::NAN,
            }
        };
        let mut factors: Vec<f64> = rows().map(from_diagonal).collect();
        crate::error::require_finite(&factors)?;
        fill_gaps(matrix, &mut factors);
        let row_sum = |row: usize| {
            factors[row]
                * matrix.entries(row).map(|(column, value)| value.abs() * factors[column]).sum::<f64>()
        };
        Ok(Self { norm: rows().map(row_sum).reduce(|| 0.0, f64::max), factors })
    }
}

/// Scales each unknown without a diagonal, such as a Lagrange multiplier, by its couplings.
fn fill_gaps(matrix: &Matrix, factors: &mut [f64]) {
    let typical = factors.iter().copied().find(|&factor| factor > 0.0).unwrap_or(1.0);
    for row in 0..factors.len() {
        if factors[row] > 0.0 {
            continue;
        }
        let (mut scaled, mut plain) = (0.0, 0.0);
        for (column, value) in matrix.entries(row) {
            let coupling = value.abs().max(matrix.entry(column, row).abs());
            scaled = f64::max(scaled, coupling * factors[column]);
            plain = f64::max(plain, coupling);
        }
        factors[row] =
            [scaled.recip(), plain.sqrt().recip()].into_iter().find(|f| f.is_finite()).unwrap_or(typical);
    }
}
