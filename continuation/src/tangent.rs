//! Equations that show their tangent, for methods that keep a factor or look at its inertia.

use std::sync::Arc;

use snapback_solver_core::{Analysis, Border, Factor, Matrix, Profile, SolveError, Symmetry};

use crate::increment::Increment;
use crate::problem::{Failure, Problem};

/// The derivatives of the residual at a trial state.
#[derive(Clone, Copy)]
pub struct Derivatives<'a> {
    /// By the unknowns. The row and column of a held one have only a positive diagonal entry.
    pub matrix: &'a Matrix,
    /// Whether `matrix` is symmetric.
    pub symmetry: Symmetry,
    /// By the load factor: minus the load, for a dead one. Zero at held unknowns.
    pub column: &'a [f64],
    /// The unknowns that only keep their place, and whose increments are zero. It may be empty.
    pub held: &'a [bool],
    /// Where the time of work on the matrix is booked.
    pub profile: &'a Profile,
}

/// A problem whose tangent is one sparse matrix.
pub trait Tangent: Problem {
    /// Assembles the derivatives at the trial state.
    fn derivatives(&mut self) -> Result<Derivatives<'_>, Failure>;
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::OutOfMemory { .. } => Self::Fatal(error.to_string()),
            _ => Self::Retry(error.to_string()),
        }
    }
}

/// The factorised tangent of some trial state, which later ones may go on using.
pub struct KeptTangent {
    matrix: Matrix,
    factor: Factor,
    column: Vec<f64>,
}

impl KeptTangent {
    /// Factorises the tangent at the trial state into `kept`, whose ordering and memory are used again.
    pub fn renew<'a>(
        kept: &'a mut Option<Self>,
        problem: &mut impl Tangent,
    ) -> Result<&'a mut Self, Failure> {
        let Derivatives { matrix, symmetry, column, profile, .. } = problem.derivatives()?;
        let mut own = match kept.take().filter(|own| Arc::ptr_eq(own.matrix.pattern(), matrix.pattern())) {
            Some(own) => own,
            None => Self {
                factor: Factor::new(&Arc::new(Analysis::with_profile(matrix.pattern(), profile)?)),
                matrix: Matrix::zeros(matrix.pattern()),
                column: Vec::new(),
            },
        };
        own.matrix.copy_from(matrix);
        column.clone_into(&mut own.column);
        own.factor.factorise(matrix, symmetry)?;
        Ok(kept.insert(own))
    }

    /// The matrix that was factorised.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// The derivative by the load factor that went with it.
    pub fn column(&self) -> &[f64] {
        &self.column
    }

    /// The factor, for its inertia and determinant.
    pub fn factor(&self) -> &Factor {
        &self.factor
    }

    /// Like [`Problem::solve`], which is regular at a limit point.
    pub fn solve_with_row(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        let border = Border { column: &self.column, row: &row.unknowns, corner: row.load_factor };
        rhs.load_factor =
            self.factor.solve_with_border(&self.matrix, border, &mut rhs.unknowns, rhs.load_factor)?;
        Ok(())
    }

    /// Overwrites right-hand sides, one after the other in `rhs`, with their solutions.
    pub fn solve(&mut self, rhs: &mut [f64]) -> Result<(), Failure> {
        self.factor.solve(&self.matrix, rhs)?;
        Ok(())
    }
}
