//! The ways a factorisation or a solve can fail.

/// Why a linear system was not solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The matrix is singular, or not positive definite where it has to be.
    #[error("the matrix is singular: nothing resists unknown {unknown}")]
    Singular {
        /// An unknown that the null vector moves. A border's unknown comes after all those of the matrix.
        unknown: usize,
    },
    /// Neither refinement nor stronger pivoting gave a usable solution.
    #[error(
        "the solution is inaccurate (backward error {backward_error:.1e}); the matrix is nearly singular"
    )]
    Inaccurate {
        /// The smallest normwise backward error reached.
        backward_error: f64,
    },
    /// A Krylov method has used up its iterations.
    #[error("the iterative solver left {share:.1e} of the residual after {iterations} iterations")]
    Unconverged {
        /// Those that it took.
        iterations: usize,
        /// The last residual over the first.
        share: f64,
    },
    /// The matrix or a right-hand side holds a NaN or an infinity.
    #[error("the linear system holds a value that is not finite")]
    NotFinite,
    /// The factorisation does not fit in the memory available.
    #[error("the factorisation needs {:.2} GB, which is more than is available", *bytes as f64 / 1e9)]
    OutOfMemory {
        /// The memory needed.
        bytes: u64,
    },
    /// The matrix has more entries than 32-bit indices can address.
    #[error("the matrix has {nonzeros} entries, too many for 32-bit indices")]
    TooLarge {
        /// The number of stored entries.
        nonzeros: usize,
    },
    /// METIS could not order the matrix.
    #[error("METIS failed to order the matrix (status {status}); it may have run out of memory")]
    Ordering {
        /// The status that METIS returned.
        status: i32,
    },
}

pub(crate) fn require_finite(values: &[f64]) -> Result<(), SolveError> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(SolveError::NotFinite) }
}
