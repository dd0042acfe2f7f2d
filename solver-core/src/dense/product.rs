//! The calls into faer's dense kernels. They always run serially inside tiles that depend on sizes alone,
//! because faer's own threading cuts work by the number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// A tile is not split below this many multiplications, nor below this many rows or columns.
const TILE_WORK: usize = 1 << 21;
const TILE_SIDE: usize = 384;

/// `target (+)= factor a b`.
pub(super) fn product(target: MatMut<f64>, accumulate: Accum, factor: f64, a: MatRef<f64>, b: MatRef<f64>) {
    matmul(target, accumulate, a, b, factor, Par::Seq);
}

/// `target (+)= factor a b`, in parallel if it is large.
pub(crate) fn parallel_product(
    target: MatMut<f64>,
    accumulate: Accum,
    factor: f64,
    a: MatRef<f64>,
    b: MatRef<f64>,
) {
    let (rows, columns) = target.shape();
    if rows * columns * a.ncols() < TILE_WORK || rows.max(columns) < 2 * TILE_SIDE {
        return product(target, accumulate, factor, a, b);
    }
    let half = (rows.max(columns) / 2).next_multiple_of(48);
    let ((first, second), (a_first, a_second), (b_first, b_second)) = if rows >= columns {
        (target.split_at_row_mut(half), a.split_at_row(half), (b, b))
    } else {
        (target.split_at_col_mut(half), (a, a), b.split_at_col(half))
    };
    rayon::join(
        || parallel_product(first, accumulate, factor, a_first, b_first),
        || parallel_product(second, accumulate, factor, a_second, b_second),
    );
}

/// `R⁻¹` for the lower triangular `R` with `R Rᵀ = matrix`, or the index of a pivot that is not positive.
pub(crate) fn inverse_cholesky_factor(mut matrix: Mat<f64>) -> Result<Mat<f64>, usize> {
    let size = matrix.nrows();
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default())
        .map_err(|LltError::NonPositivePivot { index }| index)?;
    let mut inverse = Mat::zeros(size, size);
    invert_lower_triangular(inverse.as_mut(), matrix.as_ref(), Par::Seq);
    Ok(inverse)
}
