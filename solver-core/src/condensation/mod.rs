//! A positive definite matrix, factorised once and condensed onto a growing zone of unknowns.
//!
//! While a body cracks, its tangent differs from the elastic `K₀` only among the unknowns `Z` of cracked
//! elements. Newton's method can then iterate on the dense `S = ((K₀⁻¹)_ZZ)⁻¹` plus that sparse change, and
//! return to the mesh only when it needs the whole field. The zone need not be known when `K₀` is ordered.

mod change;
mod paths;
mod response;
mod schur;
mod triangle;
mod zone_solver;

use std::io;
use std::sync::{Mutex, PoisonError};

use self::paths::Paths;
use self::response::Response;
use self::schur::Schur;
use self::zone_solver::ZoneSolver;
use crate::{Archive, Border, Factor, Phase, Profile, SolveError, Symmetry, sparse_solver};

/// Unknowns that join together: enough for matrix products to run at full speed.
const BATCH: usize = 192;
/// Krylov iterations, and the solves between factorisations, that are typical while a factor is reused.
const TYPICAL_ITERATIONS: f64 = 10.0;
const TYPICAL_REUSES: f64 = 10.0;
/// A zone whose matrices hold fewer values than this is never too large, however small the sparse factor.
const NEGLIGIBLE_VALUES: f64 = 1e7;

/// The Schur complement of a factorised matrix on a zone of its unknowns.
pub struct Condensation {
    factor: Factor,
    profile: Profile,
    zone: Vec<u32>,
    /// How many of them joined at a time, which decides the round-off in `S`.
    batches: Vec<usize>,
    in_zone: Vec<bool>,
    paths: Paths,
    schur: Schur,
    solver: ZoneSolver,
    response: Mutex<Option<Response>>,
}

impl Condensation {
    /// Starts with an empty zone. If nothing else holds the factor's analysis, the parts of it that serve only
    /// further factorisations are freed.
    ///
    /// # Panics
    /// Unless `factor` holds a positive definite matrix, as after [`Factor::factorise_definite`].
    pub fn new(mut factor: Factor) -> Self {
        assert!(factor.is_definite(), "condensation needs the factor of a positive definite matrix");
        if let Some(analysis) = std::sync::Arc::get_mut(&mut factor.analysis) {
            analysis.forget_pattern();
        }
        factor.shrink();
        Self {
            profile: factor.analysis.profile.clone(),
            zone: Vec::new(),
            batches: Vec::new(),
            in_zone: vec![false; factor.analysis.order.len()],
            paths: Paths::new(&factor),
            schur: Schur::default(),
            solver: ZoneSolver::default(),
            response: Mutex::default(),
            factor,
        }
    }

    /// The factor of `K₀`, for solves. It must not be given another matrix.
    pub fn factor_mut(&mut self) -> &mut Factor {
        &mut self.factor
    }

    /// Gives up the factor of `K₀`.
    pub fn into_factor(self) -> Factor {
        self.factor
    }

    /// The zone's unknowns, in order of joining.
    pub fn zone(&self) -> &[u32] {
        &self.zone
    }

    /// Appends unknowns to the zone. After an error, [`Condensation::zone`] tells how many of them joined.
    ///
    /// # Panics
    /// If one is in the zone already.
    pub fn extend(&mut self, unknowns: &[u32]) -> Result<(), SolveError> {
        self.profile
            .clone()
            .time(Phase::Factorisation, || unknowns.chunks(BATCH).try_for_each(|batch| self.join(batch)))
    }

    fn join(&mut self, unknowns: &[u32]) -> Result<(), SolveError> {
        for &unknown in unknowns {
            let joined = std::mem::replace(&mut self.in_zone[unknown as usize], true);
            assert!(!joined, "unknown {unknown} is in the zone already");
        }
        let old = self.zone.len();
        let compliance = self.paths.extend(&self.factor, old, unknowns);
        if let Err(index) = self.schur.extend(compliance.as_ref()) {
            self.paths.truncate(&self.factor, old);
            unknowns.iter().for_each(|&unknown| self.in_zone[unknown as usize] = false);
            return Err(SolveError::Singular { unknown: unknowns[index] as usize });
        }
        self.zone.extend_from_slice(unknowns);
        self.batches.push(unknowns.len());
        self.profile.add_flops(Phase::Factorisation, 3.0 * (self.zone.len().pow(2) * unknowns.len()) as f64);
        Ok(())
    }

    /// Computes `y = S x`.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        assert!(x.len() == self.zone.len() && y.len() == x.len(), "the vectors must match the zone");
        self.profile.time(Phase::Solve, || self.schur.stiffness.symmetric_times(x, y));
        self.profile.add_flops(Phase::Solve, 2.0 * x.len().pow(2) as f64);
    }

    /// Given a field on the first unknowns of the zone, appends the values that the others take when no force
    /// acts on them.
    pub fn lift(&self, values: &mut Vec<f64>) {
        let known = values.len();
        assert!(known <= self.zone.len(), "the field is longer than the zone");
        values.resize(self.zone.len(), 0.0);
        self.schur.release(known, values);
    }

    /// Overwrites `all` with the response of every unknown to `forces` on the zone.
    pub fn expand(&self, forces: &[f64], all: &mut [f64]) {
        assert_eq!(all.len(), self.in_zone.len(), "the field must match the matrix");
        self.respond(forces, &vec![true; self.factor.analysis.tree.len()], |response| {
            response.write_all(all)
        });
    }

    /// Like [`Condensation::expand`], but computes and writes only the `wanted` unknowns. Either takes up what
    /// earlier calls with the same forces have computed.
    pub fn expand_at(&self, forces: &[f64], wanted: &[u32], all: &mut [f64]) {
        let mut fronts = vec![false; self.factor.analysis.tree.len()];
        self.factor.analysis.mark_paths(wanted, &mut fronts);
        self.respond(forces, &fronts, |response| {
            wanted.iter().for_each(|&unknown| all[unknown as usize] = response.at(unknown as usize));
        });
    }

    fn respond(&self, forces: &[f64], fronts: &[bool], read: impl FnOnce(&Response)) {
        assert_eq!(forces.len(), self.zone.len(), "the forces must match the zone");
        let slot = || self.response.lock().unwrap_or_else(PoisonError::into_inner);
        self.profile.time(Phase::Solve, || {
            // No lock is held meanwhile: a thread that waits for parallel work may be handed another caller.
            let earlier = slot().take();
            let mut response = earlier.unwrap_or_else(|| Response::new(&self.factor.analysis));
            response.solve(&self.factor, &self.paths, forces, fronts);
            read(&response);
            *slot() = Some(response);
        });
    }

    /// Solves `[K column; rowᵀ corner] [x; y] = [rhs; rhs_corner]` with `K = S + change`, overwrites `rhs`
    /// with `x` and returns `y`. `K` may be indefinite, or singular as long as the whole is regular.
    ///
    /// `change` holds (zone row, zone column, value) for both triangles; duplicates add. The last dense factor
    /// preconditions a Krylov method for as long as that counts as cheaper.
    pub fn solve_bordered(
        &mut self,
        change: &[(u32, u32, f64)],
        symmetry: Symmetry,
        border: Border,
        rhs: &mut [f64],
        rhs_corner: f64,
    ) -> Result<f64, SolveError> {
        border.check(self.zone.len(), rhs, rhs_corner)?;
        if change.iter().any(|(_, _, value)| !value.is_finite()) {
            return Err(SolveError::NotFinite);
        }
        let solution = self.profile.time(Phase::Solve, || {
            self.solver.solve(&self.schur, (change, symmetry), border, (rhs, rhs_corner), &self.profile)
        })?;
        Ok(solution.write_to(rhs))
    }

    /// Sets the residual, relative to the right-hand side, at which a solve with an old factor stops. The
    /// default is 1e-4, which suits Newton's method, and the loosest 1e-2. A new factor solves to round-off.
    pub fn set_reuse_tolerance(&mut self, tolerance: f64) {
        self.solver.policy.set_tolerance(tolerance);
    }

    /// The number of negative eigenvalues of the last `K` that was factorised, if it was symmetric. The
    /// uncondensed matrix has the same number.
    pub fn negative_pivots(&self) -> Option<usize> {
        self.solver.negative_pivots
    }

    /// Makes the next solve factorise its matrix, so that the count of negative pivots is that matrix's.
    pub fn refresh(&mut self) {
        self.solver.policy.forget_factor();
    }

    /// Whether iterating on a zone of this size is cheaper, in operations and memory, than on the sparse
    /// matrix.
    pub fn pays(&self, zone_size: usize, symmetry: Symmetry) -> bool {
        let analysis = &self.factor.analysis;
        let per_solve = |factorisation: f64, iteration: f64| {
            iteration + factorisation.min(factorisation / TYPICAL_REUSES + TYPICAL_ITERATIONS * iteration)
        };
        let dense = per_solve(
            zone_solver::factorisation_cost_of(zone_size, symmetry),
            zone_solver::iteration_cost_of(zone_size),
        );
        let sparse = per_solve(
            sparse_solver::factorisation_cost_of(analysis, symmetry),
            sparse_solver::iteration_cost_of(analysis),
        );
        // `S`, its root and the factor are triangles, and the paths hold about as much as the first two.
        let values = (zone_size as f64).powi(2) * (2.0 + 0.5 * symmetry.triangles() as f64);
        let allowed = (2 * analysis.peak_bytes(symmetry) as usize / size_of::<f64>()) as f64;
        dense <= sparse && values <= allowed.max(NEGLIGIBLE_VALUES)
    }

    /// Saves how the zone grew, or grows it anew in the same way. The dense matrices would be far larger.
    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        let zone = archive.copy("zone", self.zone.clone())?;
        let batches = archive.copy("batches", self.batches.clone())?;
        if archive.is_restoring() {
            self.zone.drain(..).for_each(|unknown| self.in_zone[unknown as usize] = false);
            self.batches.clear();
            (self.paths, self.schur) = (Paths::new(&self.factor), Schur::default());
        }
        let factorised_size = self.solver.persist(archive)?;
        if !archive.is_restoring() {
            return Ok(());
        }
        let regrow = |count: usize| {
            self.extend(&zone[self.zone.len()..][..count])?;
            if self.zone.len() == factorised_size { self.solver.rebuild(&self.schur) } else { Ok(()) }
        };
        std::iter::once(0).chain(batches).try_for_each(regrow).map_err(io::Error::other)
    }
}
