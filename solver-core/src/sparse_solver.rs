//! Bordered solves on a sparse matrix that changes from call to call.

use std::io;
use std::sync::Arc;

use crate::dense::{add_scaled, dot};
use crate::iterative::{self, ReusePolicy, factorisation_cost};
use crate::slender::SlenderFactor;
use crate::{Analysis, Archive, Border, Factor, Matrix, Phase, SolveError, Symmetry, persist_fields};

/// What a Newton loop holds: a factor, and the policy for reusing it.
pub struct SparseSolver {
    factor: Factor,
    reuse: bool,
    policy: ReusePolicy,
    /// The values of the matrix in a factor that may be reused. They are far fewer than its own.
    factorised: Option<(Vec<f64>, Symmetry)>,
    /// The last column that was kept, and the factor's answer to it once that has been needed.
    column: Vec<f64>,
    response: Vec<f64>,
    slender: Option<SlenderFactor>,
}

impl SparseSolver {
    /// Without `reuse` every call factorises. With it, the last factor preconditions a Krylov method for as
    /// long as that counts as cheaper.
    pub fn new(analysis: &Arc<Analysis>, reuse: bool) -> Self {
        Self {
            factor: Factor::new(analysis),
            reuse,
            policy: ReusePolicy::default(),
            factorised: None,
            column: Vec::new(),
            response: Vec::new(),
            slender: None,
        }
    }

    /// For a plane frame: bordered solves first try an elimination node by node, if its factor stays slender.
    pub fn try_slender(self) -> Self {
        let analysis = &self.factor.analysis;
        Self {
            slender: analysis.profile.time(Phase::Ordering, || SlenderFactor::new(&analysis.pattern)),
            ..self
        }
    }

    /// A solver that reuses, and takes over the factor of a symmetric `matrix`. That spares [`Self::keep`] its work on the
    /// same matrix, and changes no result.
    pub fn with_factor(factor: Factor, matrix: &Matrix) -> Self {
        let factorised = (!factor.has_fallback()).then(|| (matrix.values.clone(), Symmetry::Symmetric));
        let empty = Self::new(&factor.analysis, true);
        Self { factor, factorised, ..empty }
    }

    fn factorise(&mut self, matrix: &Matrix, symmetry: Symmetry) -> Result<(), SolveError> {
        self.policy.forget_factor();
        self.response.clear();
        let mut values = self.factorised.take().map(|(values, _)| values).unwrap_or_default();
        self.factor.factorise(matrix, symmetry)?;
        if self.reuse {
            values.clone_from(&matrix.values);
            self.factorised = Some((values, symmetry));
        }
        Ok(())
    }

    /// Factorises a symmetric matrix for later solves, and returns the number of its negative eigenvalues. `column` is the
    /// border that [`Self::substitute`] gives it.
    pub fn keep(&mut self, matrix: &Matrix, column: &[f64]) -> Result<Option<usize>, SolveError> {
        let is_same = |(values, symmetry): &(Vec<f64>, Symmetry)| {
            *symmetry == Symmetry::Symmetric && *values == matrix.values
        };
        if !self.factorised.as_ref().is_some_and(is_same) || self.factor.has_fallback() {
            self.factorise(matrix, Symmetry::Symmetric)?;
        }
        self.policy.factorised();
        self.response.clear();
        column.clone_into(&mut self.column);
        Ok(self.factor.negative_pivots())
    }

    /// Like [`Self::solve_bordered`] with this row and corner, but on the last factor and the column that was kept. It is
    /// one pass over the factor, unchecked, for iterations that judge their own residual. `None` if nothing is kept.
    pub fn substitute(
        &mut self,
        (row, corner): (&[f64], f64),
        rhs: &mut [f64],
        rhs_corner: f64,
    ) -> Option<f64> {
        self.factorised.as_ref().filter(|_| self.column.len() == rhs.len())?;
        if self.response.is_empty() {
            let mut both = [&*rhs, &self.column[..]].concat();
            self.factor.apply_inverse(&mut both);
            self.response = both.split_off(rhs.len());
            rhs.copy_from_slice(&both);
        } else if rhs.iter().any(|&value| value != 0.0) {
            self.factor.apply_inverse(rhs);
        }
        let last = (rhs_corner - dot(row, rhs)) / (corner - dot(row, &self.response));
        add_scaled(rhs, -last, &self.response);
        Some(last)
    }

    /// Solves `[K column; rowᵀ corner] [x; y] = [rhs; rhs_corner]`, overwrites `rhs` with `x` and returns `y`.
    /// `K` may be singular as long as the whole is regular.
    pub fn solve_bordered(
        &mut self,
        matrix: &Matrix,
        symmetry: Symmetry,
        border: Border,
        rhs: &mut [f64],
        rhs_corner: f64,
    ) -> Result<f64, SolveError> {
        border.check(matrix.size(), rhs, rhs_corner)?;
        let analysis = Arc::clone(&self.factor.analysis);
        analysis.profile.time(Phase::Solve, || {
            let slender = self.slender.as_mut();
            if let Some(last) = slender.and_then(|factor| {
                factor.solve_bordered(matrix, border, (rhs, rhs_corner), &analysis.profile)
            }) {
                return Ok(last);
            }
            let price = factorisation_cost_of(&analysis, symmetry) / iteration_cost_of(&analysis);
            if let Some(effort) = self.policy.effort(price).filter(|_| self.reuse) {
                let system = self.factor.system(matrix);
                match iterative::solve(&system, border, rhs, rhs_corner, effort) {
                    Ok(solution) => {
                        self.policy.served(solution.iterations);
                        return Ok(solution.write_to(rhs));
                    }
                    Err(_) => self.policy.failed(),
                }
            }
            self.factorise(matrix, symmetry)?;
            let solution = self.factor.solve_bordered(matrix, border, rhs, rhs_corner)?;
            self.policy.factorised();
            Ok(solution.write_to(rhs))
        })
    }

    /// Sets the residual, relative to the right-hand side, at which a solve with an old factor stops. The
    /// default is 1e-4, which suits Newton's method, and the loosest 1e-2. A new factor solves to round-off.
    pub fn set_reuse_tolerance(&mut self, tolerance: f64) {
        self.policy.set_tolerance(tolerance);
    }

    /// The number of negative eigenvalues of the last matrix that was factorised, if it was symmetric.
    pub fn negative_pivots(&self) -> Option<usize> {
        self.factor.negative_pivots()
    }

    /// The same for another symmetric matrix on the pattern. Later solves do not depend on the call.
    pub fn count_negative_pivots(&self, matrix: &Matrix) -> Result<Option<usize>, SolveError> {
        let mut factor = Factor::new(&self.factor.analysis);
        factor.factorise(matrix, Symmetry::Symmetric)?;
        Ok(factor.negative_pivots())
    }

    /// Makes the next solve factorise its matrix, so that the count of negative pivots is that matrix's.
    pub fn refresh(&mut self) {
        self.policy.forget_factor();
    }

    /// Saves or restores what later solves depend on. `workspace` is any matrix on the pattern.
    pub fn persist(&mut self, workspace: &mut Matrix, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: policy, factorised; except factor, reuse, column, response, slender);
        let has_fallback = archive.copy("has_fallback", self.factor.has_fallback())?;
        if let Some((values, symmetry)) = self.factorised.as_ref().filter(|_| archive.is_restoring()) {
            workspace.values.clone_from(values);
            self.factor.factorise(workspace, *symmetry).map_err(io::Error::other)?;
            if has_fallback {
                self.factor.fall_back(workspace).map_err(io::Error::other)?;
            }
        }
        Ok(())
    }

    /// The same for what only [`Self::substitute`] depends on.
    pub fn persist_column(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.value("kept_column", &mut self.column)
    }
}

pub(crate) fn factorisation_cost_of(analysis: &Analysis, symmetry: Symmetry) -> f64 {
    // Small fronts move about twice their panel's entries again in update matrices.
    let entries = 3 * analysis.factor_entries() as usize * symmetry.triangles();
    factorisation_cost(analysis.flops(symmetry), entries as f64)
}

/// Two sweeps, and a product whose indices are half as large as its values.
pub(crate) fn iteration_cost_of(analysis: &Analysis) -> f64 {
    2.0 * analysis.factor_entries() as f64 + 1.5 * analysis.matrix_entries as f64
}
