//! Bordered solves by preconditioned Krylov methods, for a solid whose factor would not fit in memory.
//!
//! The border is eliminated, so that a symmetric matrix keeps its symmetric method. That takes a second solve, for the
//! answer to the border's column. But this answer changes little from call to call, so it is kept, and improved only as
//! far as its share in the solution demands. The border's own equation always holds to round-off.

mod blocks;
mod incomplete;
mod mechanism;
mod methods;
mod multilevel;
mod sweeps;
mod system;
mod tangent;
mod vectors;

use std::io;

use self::methods::Iterate;
use self::system::System;
use self::tangent::{Nodal, Tangent};
use self::vectors::{dot, mix, norm};
use crate::error::require_finite;
use crate::{Archive, Border, Matrix, Profile, SolveError, Symmetry, persist_fields};

/// The residual of a solve that nothing will correct, over its right-hand side.
const TIGHT: f64 = 1e-10;
/// The noise in a residual, over the diagonal times the solution.
const ROUND_OFF: f64 = 1e-14;
/// No noise excuses a residual of this share of the right-hand side.
const UNSOLVED_SHARE: f64 = 1e-2;
/// How often a solve goes on from its true residual, when the recurrences have drifted from that.
const MOST_ROUNDS: usize = 6;

/// A Krylov method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KrylovMethod {
    /// For a symmetric matrix. It is sure to converge only if that is definite.
    ConjugateGradient,
    /// For any symmetric matrix.
    SymmetricQmr,
    /// For any matrix, at two products an iteration.
    Bicgstab,
    /// Symmetric QMR or BiCGSTAB, whichever suits each matrix.
    BySymmetry,
}

/// What stands in for the inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preconditioner {
    /// Smoothed aggregation, with a direct factor of its coarsest level and of the nodes that change.
    Multilevel,
    /// An incomplete factor with no fill.
    Incomplete,
    /// The diagonal block of each node.
    Jacobi,
}

/// Visits elements, each with its unknowns and a row-major matrix on them. It may be called several times.
pub type Changes<'a> = &'a dyn Fn(&mut dyn FnMut(&[usize], &[f64]));

/// How the matrix of a solve differs from the one that the solver was made with.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    /// What is added, within the pattern. Entries of held unknowns are left out.
    pub elements: Changes<'a>,
    /// The unknowns that are likely to change soon.
    pub watched: &'a [u32],
    /// That of the sum.
    pub symmetry: Symmetry,
}

impl Change<'_> {
    /// The matrix as it is.
    pub const NONE: Self = Self { elements: &|_| {}, watched: &[], symmetry: Symmetry::Symmetric };
}

/// A solve ends when its residual meets either bound.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Relative to the first residual.
    pub share: f64,
    /// In the units of the right-hand side.
    pub residual: f64,
}

impl Accuracy {
    /// For a solve that nothing will correct.
    pub const TIGHT: Self = Self { share: TIGHT, residual: 0.0 };
}

trait Inverse: Send {
    fn apply(&mut self, forces: &[f64], answer: &mut [f64]);

    /// Takes in what it can of these changes, in place of any earlier ones, and tells whether that was all.
    fn follow(&mut self, changes: Changes, _held: &[bool], _symmetry: Symmetry) -> Result<bool, SolveError> {
        let mut has_all = true;
        changes(&mut |_, _| has_all = false);
        Ok(has_all)
    }
}

/// Solves with the stiffness of a solid plus changes to it, and never orders or factorises it.
pub struct KrylovSolver {
    system: System,
    method: KrylovMethod,
    diagonal: Vec<f64>,
    /// About the answer to the last border's column.
    response: Vec<f64>,
}

impl KrylovSolver {
    /// `matrix` must be symmetric. Its unknowns go node by node, with one for each of the 2 or 3 axes. The first nodes
    /// lie at `points`; any others have no place in space, and should be few.
    ///
    /// [`SolveError::Singular`] names an unknown that a mechanism moves.
    pub fn new(
        mut matrix: Matrix,
        held: &[bool],
        (dimension, points): (usize, &[[f64; 3]]),
        (method, preconditioner): (KrylovMethod, Preconditioner),
        profile: &Profile,
    ) -> Result<Self, SolveError> {
        require_finite(&matrix.values)?;
        matrix.hold(held);
        let tangent: Box<dyn Tangent> = match dimension {
            2 => Box::new(Nodal::<2, 3>::new(&matrix, points)),
            3 => Box::new(Nodal::<3, 6>::new(&matrix, points)),
            _ => panic!("a solid has 2 or 3 dimensions"),
        };
        drop(matrix);
        let diagonal = tangent.diagonal();
        let mut system = System::new(tangent, held, dimension, preconditioner, profile);
        system.changed(Change::NONE, |system| mechanism::require_definite(system, &diagonal))?;
        Ok(Self { system, method, response: vec![0.0; diagonal.len()], diagonal })
    }

    /// `y = K x`, for the unchanged matrix. A held unknown has only its diagonal entry.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.system.tangent.multiply(x, y);
    }

    /// Solves `[K column; rowᵀ corner] [x; y] = [rhs; rhs_corner]` for the changed `K`, overwrites `rhs` with `x` and
    /// returns `y`. With no `rhs` the solution is a direction of any length, so it is always found tightly.
    pub fn solve_bordered(
        &mut self,
        change: Change,
        border: Border,
        (rhs, rhs_corner): (&mut [f64], f64),
        accuracy: Accuracy,
    ) -> Result<f64, SolveError> {
        let Self { system, method, diagonal, response } = self;
        border.check(diagonal.len(), rhs, rhs_corner)?;
        system.changed(change, |system| {
            let from = |system: &System, solution: Vec<f64>, rhs: &[f64]| {
                let mut residual = vec![0.0; rhs.len()];
                system.tangent.multiply(&solution, &mut residual);
                mix(&mut residual, -1.0, 1.0, rhs);
                Iterate { solution, residual }
            };
            let last = |own: &Iterate, kept: &Iterate| {
                (rhs_corner - dot(border.row, &own.solution))
                    / (border.corner - dot(border.row, &kept.solution))
            };
            let (mut own, mut kept) =
                (Iterate::from_zero(rhs), from(system, response.clone(), border.column));
            let (forces, column) = (norm(rhs), norm(border.column));
            if norm(&kept.residual) > column {
                kept = Iterate::from_zero(border.column);
            }
            // Until the kept answer is roughly right, the border's unknown cannot even be estimated.
            let rough = if forces == 0.0 { TIGHT } else { 0.5 };
            system.reduce(*method, change, &mut kept, rough * column)?;
            let start = last(&own, &kept).abs();
            let (first, target) = if forces == 0.0 {
                (start * column, 2.0 * TIGHT * start * column)
            } else {
                let first = forces + start * norm(&kept.residual);
                (first, f64::max(accuracy.share * first, accuracy.residual))
            };
            let (before, mut left) = (system.profile.krylov_iterations(), first);
            for _ in 0..MOST_ROUNDS {
                system.reduce(*method, change, &mut own, 0.8 * target)?;
                let weight = last(&own, &kept).abs();
                if weight.is_normal() {
                    system.reduce(*method, change, &mut kept, 0.6 * target / weight)?;
                }
                let (y, mut x, mut loads) = (last(&own, &kept), own.solution.clone(), rhs.to_vec());
                if !y.is_finite() {
                    return Err(SolveError::Singular { unknown: rhs.len() });
                }
                mix(&mut x, 1.0, -y, &kept.solution);
                mix(&mut loads, 1.0, -y, border.column);
                let Iterate { solution, residual } = from(system, x, &loads);
                let noise = || {
                    let pulls = solution.iter().zip(&*diagonal).map(|(x, diagonal)| (x * diagonal).powi(2));
                    f64::min(ROUND_OFF * pulls.sum::<f64>().sqrt(), UNSOLVED_SHARE * first)
                };
                left = norm(&residual);
                if left <= 1.4 * target || left <= noise() {
                    rhs.copy_from_slice(&solution);
                    *response = kept.solution;
                    return Ok(y);
                }
                (own, kept) = (from(system, own.solution, rhs), from(system, kept.solution, border.column));
            }
            let iterations = (system.profile.krylov_iterations() - before) as usize;
            Err(SolveError::Unconverged { iterations, share: left / first })
        })
    }

    /// Saves what later solves depend on, or restores it into a solver that was made from the same matrix.
    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: response; except system, method, diagonal);
        self.system.persist(archive)
    }
}
