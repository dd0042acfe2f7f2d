//! The numeric factor of a sparse matrix, and checked solves with it.

mod fallback;
mod multifrontal;
mod partial;
mod scaling;
mod sweeps;

use std::sync::Arc;

pub(crate) use self::fallback::PivotedLu;
pub use self::partial::PartialFactor;
use self::scaling::Scaling;
use crate::dense::{Pivots, dot, norm};
use crate::error::require_finite;
use crate::iterative::{self, Border, Effort, Solution, System, largest_entry};
use crate::memory::{large_zeros, require_available};
use crate::{Analysis, Matrix, Phase, SolveError, Symmetry};

/// Round-off leaves a mechanism a pivot far below this, so larger pivots need no closer look.
const SUSPECT_PIVOT: f64 = 1e-4;
/// A mode with less energy than this, relative to the diagonal's, is lost in the rounding of the entries.
const MECHANISM_ENERGY: f64 = 4.0 * f64::EPSILON;

/// The factor of a matrix on an analysed pattern.
pub struct Factor {
    pub(crate) analysis: Arc<Analysis>,
    symmetry: Symmetry,
    storage: Vec<f64>,
    /// Room for the fronts in progress, kept for the next factorisation.
    arena: Vec<f64>,
    scaling: Scaling,
    /// `None` until a factorisation has succeeded.
    pivots: Option<Pivots>,
    fallback: Option<PivotedLu>,
}

impl Factor {
    /// A factor that holds no matrix yet.
    pub fn new(analysis: &Arc<Analysis>) -> Self {
        Self {
            analysis: Arc::clone(analysis),
            symmetry: Symmetry::Symmetric,
            storage: Vec::new(),
            arena: Vec::new(),
            scaling: Scaling::default(),
            pivots: None,
            fallback: None,
        }
    }

    /// Factorises `matrix`, reusing the storage: Cholesky with pivoted LDLᵀ in the blocks where that fails,
    /// or LU. A singular matrix is accepted here, since a border may make it regular; solving reports it.
    pub fn factorise(&mut self, matrix: &Matrix, symmetry: Symmetry) -> Result<(), SolveError> {
        let analysis = Arc::clone(&self.analysis);
        matrix.assert_on(&analysis.pattern);
        analysis.profile.time(Phase::Factorisation, || {
            (self.pivots, self.fallback, self.symmetry) = (None, None, symmetry);
            self.scaling = Scaling::new(matrix)?;
            let len = multifrontal::panel_offset(&analysis, symmetry, analysis.tree.len());
            if self.storage.len() < len {
                (self.storage, self.arena) = Default::default();
                require_available(analysis.peak_bytes(symmetry))?;
                self.storage = large_zeros(len);
            }
            if self.arena.is_empty() {
                self.arena = large_zeros(analysis.arena_len(symmetry));
            }
            let scale: Vec<f64> =
                analysis.order.iter().map(|&row| self.scaling.factors[row as usize]).collect();
            self.pivots = Some(multifrontal::factorise(
                &analysis,
                matrix,
                symmetry,
                &scale,
                &mut self.storage,
                &mut self.arena,
            ));
            analysis.profile.count_factorisation();
            analysis.profile.add_flops(Phase::Factorisation, analysis.flops(symmetry));
            Ok(())
        })
    }

    /// Factorises a matrix that must be positive definite. Otherwise [`SolveError::Singular`] names an unknown
    /// that a mechanism moves.
    pub fn factorise_definite(&mut self, matrix: &Matrix) -> Result<(), SolveError> {
        self.factorise(matrix, Symmetry::Symmetric)?;
        let pivots = self.pivots();
        let loose = match pivots.first_not_positive {
            Some(position) => Some(self.analysis.order[position] as usize),
            None if pivots.smallest < SUSPECT_PIVOT => {
                self.analysis.profile.time(Phase::Solve, || self.find_mechanism(matrix))
            }
            None => None,
        };
        loose.map_or(Ok(()), |unknown| {
            self.pivots = None;
            Err(SolveError::Singular { unknown })
        })
    }

    /// A pivot's size cannot tell a mechanism from a slender part: its round-off grows with the number of
    /// unknowns that move. The energy of the softest mode, found by inverse iteration, can.
    fn find_mechanism(&self, matrix: &Matrix) -> Option<usize> {
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        let scale = &self.scaling.factors;
        // An irregular start is orthogonal to no mode.
        let mut scaled: Vec<f64> =
            (1..=scale.len()).map(|index| (index as f64 * GOLDEN_RATIO).fract()).collect();
        let mut mode = vec![0.0; scale.len()];
        for _ in 0..2 {
            let length = norm(&scaled);
            (0..scale.len()).for_each(|row| mode[row] = scaled[row] / (length * scale[row]));
            self.substitute(&mut mode);
            (0..scale.len()).for_each(|row| scaled[row] = mode[row] / scale[row]);
        }
        let mut forces = vec![0.0; scale.len()];
        matrix.multiply(&mode, &mut forces);
        let stiff = dot(&mode, &forces) > MECHANISM_ENERGY * dot(&scaled, &scaled);
        (!stiff).then(|| largest_entry(&scaled))
    }

    /// The number of negative eigenvalues. `None` for an unsymmetric matrix, before a factorisation, and
    /// after a solve found the pivots too unstable to use.
    pub fn negative_pivots(&self) -> Option<usize> {
        let trusted = self.symmetry == Symmetry::Symmetric && self.fallback.is_none();
        self.pivots.filter(|_| trusted).map(|pivots| pivots.negative)
    }

    /// The natural logarithm of the determinant's magnitude; NaN before a factorisation.
    pub fn log_determinant(&self) -> f64 {
        let log_scale: f64 = self.scaling.factors.iter().map(|factor| factor.ln()).sum();
        self.pivots.map_or(f64::NAN, |pivots| pivots.log_product - 2.0 * log_scale)
    }

    /// Overwrites column-major right-hand sides with their solutions, and returns the largest normwise
    /// backward error. A poor solution is refined, with stronger pivoting if need be.
    ///
    /// # Panics
    /// If no factorisation has succeeded.
    pub fn solve(&mut self, matrix: &Matrix, rhs: &mut [f64]) -> Result<f64, SolveError> {
        assert!(self.is_factorised(), "solving needs a successful factorisation");
        let size = matrix.size();
        assert!(rhs.len().is_multiple_of(size), "the right-hand sides must match the matrix");
        require_finite(rhs)?;
        self.analysis.profile.clone().time(Phase::Solve, || {
            let given = rhs.to_vec();
            self.system(matrix).substitute(rhs);
            let mut worst = 0.0;
            for (given, x) in given.chunks(size.max(1)).zip(rhs.chunks_mut(size.max(1))) {
                let accurate = iterative::error_if_accurate(&self.system(matrix), given, x);
                let error = match accurate {
                    Some(error) => error,
                    None => {
                        let zeros = vec![0.0; size];
                        let detached = Border { column: &zeros, row: &zeros, corner: 1.0 };
                        let solution = self.solve_bordered(matrix, detached, given, 0.0)?;
                        solution.write_to(x);
                        solution.backward_error
                    }
                };
                worst = f64::max(worst, error);
            }
            Ok(worst)
        })
    }

    /// Applies the inverse of the factor to column-major vectors, unchecked: inverse iteration wants a singular matrix.
    pub fn apply_inverse(&self, vectors: &mut [f64]) {
        assert!(self.is_factorised(), "solving needs a successful factorisation");
        self.analysis.profile.time(Phase::Solve, || match &self.fallback {
            Some(fallback) => fallback.substitute(vectors),
            None => self.substitute(vectors),
        });
    }

    /// Like [`crate::SparseSolver::solve_bordered`], on the matrix that was factorised.
    pub fn solve_with_border(
        &mut self,
        matrix: &Matrix,
        border: Border,
        rhs: &mut [f64],
        rhs_corner: f64,
    ) -> Result<f64, SolveError> {
        border.check(matrix.size(), rhs, rhs_corner)?;
        let profile = self.analysis.profile.clone();
        profile.time(Phase::Solve, || Ok(self.solve_bordered(matrix, border, rhs, rhs_corner)?.write_to(rhs)))
    }

    /// Solves a bordered system on the matrix that was factorised, as accurately as it can be.
    pub(crate) fn solve_bordered(
        &mut self,
        matrix: &Matrix,
        border: Border,
        rhs: &[f64],
        rhs_corner: f64,
    ) -> Result<Solution, SolveError> {
        let attempt =
            |factor: &Self| iterative::solve(&factor.system(matrix), border, rhs, rhs_corner, Effort::Full);
        let first = attempt(self);
        if !matches!(first, Err(SolveError::Inaccurate { .. })) || self.fallback.is_some() {
            return first;
        }
        self.fall_back(matrix)?;
        if self.fallback.is_some() { attempt(self) } else { first }
    }

    /// Factorises the same matrix again with stronger pivoting.
    pub(crate) fn fall_back(&mut self, matrix: &Matrix) -> Result<(), SolveError> {
        // Pivoting over whole columns has been measured to fill about five times as much.
        require_available(5 * self.analysis.peak_bytes(Symmetry::Unsymmetric))?;
        let profile = &self.analysis.profile;
        self.fallback = profile.time(Phase::Factorisation, || PivotedLu::new(matrix, &self.scaling.factors));
        profile.count_factorisation();
        Ok(())
    }

    pub(crate) fn has_fallback(&self) -> bool {
        self.fallback.is_some()
    }

    /// `matrix`, with this factor as its approximate inverse.
    pub(crate) fn system<'a>(&'a self, matrix: &'a Matrix) -> impl System + 'a {
        Preconditioned { factor: self, matrix }
    }

    /// Frees what only another factorisation would need.
    pub(crate) fn shrink(&mut self) {
        self.arena = Vec::new();
    }

    pub(crate) fn is_factorised(&self) -> bool {
        self.pivots.is_some()
    }

    pub(crate) fn is_definite(&self) -> bool {
        self.negative_pivots().is_some() && self.pivots().first_not_positive.is_none()
    }

    fn pivots(&self) -> Pivots {
        self.pivots.expect("the matrix has been factorised")
    }
}

struct Preconditioned<'a> {
    factor: &'a Factor,
    matrix: &'a Matrix,
}

impl System for Preconditioned<'_> {
    fn scale(&self) -> &[f64] {
        &self.factor.scaling.factors
    }

    fn scaled_norm(&self) -> f64 {
        self.factor.scaling.norm
    }

    fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.matrix.multiply(x, y);
        self.factor.analysis.profile.add_flops(Phase::Solve, 2.0 * self.matrix.values.len() as f64);
    }

    fn substitute(&self, vectors: &mut [f64]) {
        match &self.factor.fallback {
            Some(fallback) => fallback.substitute(vectors),
            None => self.factor.substitute(vectors),
        }
    }
}
