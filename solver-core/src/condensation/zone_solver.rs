//! Bordered solves with the dense `K = S + change`.
//!
//! An old factor stays exact for the old change when the zone grows, because condensing the new unknowns
//! away gives back the old `S`. So it differs from `K` by a sparse matrix only, and a Krylov iteration reads
//! the factor but not `S`.

use std::io;
use std::sync::Arc;

use rayon::prelude::*;

use super::change::Change;
use super::schur::Schur;
use crate::dense::{Panel, Pivots, Pool, Strip, Trapezoid, Update, eliminate};
use crate::factor::PivotedLu;
use crate::iterative::{self, Effort, ReusePolicy, Solution, System, factorisation_cost};
use crate::memory::{large_zeros, require_available};
use crate::sparse::Lists;
use crate::{Archive, Border, Matrix, Pattern, Phase, Profile, SolveError, Symmetry, persist_fields};

#[derive(Default)]
pub(super) struct ZoneSolver {
    pub policy: ReusePolicy,
    pub negative_pivots: Option<usize>,
    /// The factor, in the first `len` values; the rest is room to work in and to grow.
    storage: Vec<f64>,
    len: usize,
    /// The zone's size and the change when the factor was made.
    shape: Trapezoid,
    change: Change,
    /// `None` without a factor.
    symmetry: Option<Symmetry>,
    pivots: Pivots,
}

pub(super) fn factorisation_cost_of(size: usize, symmetry: Symmetry) -> f64 {
    let (shape, triangles) = (Trapezoid::triangle(size), symmetry.triangles() as f64);
    factorisation_cost(shape.elimination_flops() * triangles, shape.entries() as f64 * triangles)
}

/// Two sweeps over a triangle.
pub(super) fn iteration_cost_of(size: usize) -> f64 {
    (size as f64).powi(2)
}

impl ZoneSolver {
    pub fn solve(
        &mut self,
        schur: &Schur,
        (change, symmetry): (&[(u32, u32, f64)], Symmetry),
        border: Border,
        (rhs, rhs_corner): (&[f64], f64),
        profile: &Profile,
    ) -> Result<Solution, SolveError> {
        let size = schur.size();
        let change = &Change::new(size, change);
        let scale = scale_of(schur, change);
        let attempt = |solver: &Self, inverse: Inverse, effort: Effort| {
            let system = Zone { schur, change, scale: &scale, solver, inverse, profile };
            iterative::solve(&system, border, rhs, rhs_corner, effort)
        };

        let iteration = iteration_cost_of(size) + 2.0 * change.len() as f64;
        if let Some(effort) = self.policy.effort(factorisation_cost_of(size, symmetry) / iteration) {
            match attempt(self, Inverse::Old(&change.minus(&self.change)), effort) {
                Ok(solution) => {
                    self.policy.served(solution.iterations);
                    return Ok(solution);
                }
                Err(_) => self.policy.failed(),
            }
        }
        self.policy.forget_factor();
        profile.time(Phase::Factorisation, || self.factorise(schur, change, symmetry, &scale))?;
        profile.count_dense_factorisation();
        profile.add_flops(Phase::Factorisation, self.shape.elimination_flops() * symmetry.triangles() as f64);
        match attempt(self, Inverse::New, Effort::Full) {
            Err(error @ SolveError::Inaccurate { .. }) => {
                self.negative_pivots = None;
                // The matrix, its copy with indices and the factor take about eight times its values.
                require_available(8 * (size * size * size_of::<f64>()) as u64)?;
                let pivoted = profile
                    .time(Phase::Factorisation, || PivotedLu::new(&written_out(schur, change), &scale));
                profile.count_dense_factorisation();
                attempt(self, Inverse::Pivoted(&pivoted.ok_or(error)?), Effort::Full)
            }
            outcome => outcome.inspect(|_| self.policy.factorised()),
        }
    }

    fn factorise(
        &mut self,
        schur: &Schur,
        change: &Change,
        symmetry: Symmetry,
        scale: &[f64],
    ) -> Result<(), SolveError> {
        let shape = Trapezoid::triangle(schur.size());
        (self.shape, self.len, self.negative_pivots) = (shape, Panel::len(shape, symmetry), None);
        if self.storage.len() < self.len {
            self.storage = Vec::new();
            require_available((self.len * size_of::<f64>()) as u64)?;
            self.storage = large_zeros(2 * self.len);
        }
        let (values, room) = self.storage.split_at_mut(self.len);
        let (lower, upper) = values[..self.len - shape.columns].split_at_mut(shape.len());
        let strips: Vec<_> = shape.split(lower).collect();
        strips.into_par_iter().for_each(|(strip, values)| copy_strip(schur, strip, values));
        if symmetry == Symmetry::Unsymmetric {
            const BATCH: usize = 1 << 16;
            (upper.par_chunks_mut(BATCH).zip(lower.par_chunks(BATCH)))
                .for_each(|(to, from)| to.copy_from_slice(from));
        }
        for (row, column, value) in change.entries() {
            if row >= column {
                lower[shape.column(column)][row - column] += value;
            } else if symmetry == Symmetry::Unsymmetric {
                upper[shape.column(row)][column - row] += value;
            }
        }
        self.pivots = eliminate(shape, values, scale, &mut Update::default(), &Pool::new(room), |_, _, _| {});
        self.negative_pivots = (symmetry == Symmetry::Symmetric).then_some(self.pivots.negative);
        self.change.clone_from(change);
        self.symmetry = Some(symmetry);
        Ok(())
    }

    /// Returns the size of the zone at which [`Self::rebuild`] is due after a restore.
    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<usize> {
        persist_fields!(archive, self:
            policy, change, symmetry;
            except negative_pivots, storage, len, shape, pivots
        );
        archive.copy("factorised_size", self.shape.rows)
    }

    pub fn rebuild(&mut self, schur: &Schur) -> Result<(), SolveError> {
        let (Some(symmetry), change) = (self.symmetry, self.change.clone()) else { return Ok(()) };
        self.factorise(schur, &change, symmetry, &scale_of(schur, &change))
    }
}

/// The change may cancel a diagonal entry of `S`, so it only ever raises the scale.
fn scale_of(schur: &Schur, change: &Change) -> Vec<f64> {
    let diagonal = |row: usize| schur.stiffness.row(row)[row] + change.diagonal(row).abs();
    (0..schur.size()).map(|row| diagonal(row).sqrt().recip()).collect()
}

/// Transposes rows of `S` into a strip, a cache line of each column at a time.
fn copy_strip(schur: &Schur, strip: Strip, values: &mut [f64]) {
    const LINE: usize = 8;
    for top in (0..strip.height).step_by(LINE) {
        let count = LINE.min(strip.height - top);
        let rows: [&[f64]; LINE] = std::array::from_fn(|row| {
            &schur.stiffness.row(strip.first + top + row.min(count - 1))[strip.first..]
        });
        for (column, values) in values.chunks_exact_mut(strip.height).enumerate() {
            for (value, row) in values[top..top + count].iter_mut().zip(rows) {
                *value = row.get(column).copied().unwrap_or(0.0);
            }
        }
    }
}

/// `S + change` with every entry stored, for the factorisation of last resort.
fn written_out(schur: &Schur, change: &Change) -> Matrix {
    let size = schur.size();
    let rows = Lists::build(size, |_, columns| columns.extend(0..size as u32));
    let mut matrix = Matrix::zeros(&Arc::new(Pattern { rows }));
    for (index, value) in matrix.values.iter_mut().enumerate() {
        let (row, column) = (index / size, index % size);
        *value = schur.stiffness.row(row.max(column))[row.min(column)];
    }
    change.entries().for_each(|(row, column, value)| matrix.values[row * size + column] += value);
    matrix
}

#[derive(Clone, Copy)]
enum Inverse<'a> {
    New,
    /// With the difference of the present change from its own.
    Old(&'a Change),
    Pivoted(&'a PivotedLu),
}

struct Zone<'a> {
    schur: &'a Schur,
    change: &'a Change,
    scale: &'a [f64],
    solver: &'a ZoneSolver,
    inverse: Inverse<'a>,
    profile: &'a Profile,
}

impl System for Zone<'_> {
    fn scale(&self) -> &[f64] {
        self.scale
    }

    /// A lower bound, which errs on the side of refining.
    fn scaled_norm(&self) -> f64 {
        1.0
    }

    fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.schur.stiffness.symmetric_times(x, y);
        self.change.add_product(x, y);
        self.profile.add_flops(Phase::Solve, 2.0 * (x.len() * x.len()) as f64);
    }

    fn substitute(&self, vectors: &mut [f64]) {
        if let Inverse::Pivoted(factor) = self.inverse {
            return factor.substitute(vectors);
        }
        let (size, kept) = (self.schur.size().max(1), self.solver.shape.rows);
        let mut leading = Vec::with_capacity(vectors.len());
        for vector in vectors.chunks_mut(size) {
            self.schur.condense(kept, vector);
            leading.extend_from_slice(&vector[..kept]);
        }
        let panel = Panel::new(self.solver.shape, &self.solver.storage[..self.solver.len]);
        panel.forward(&mut leading);
        panel.backward(&mut leading);
        for (index, vector) in vectors.chunks_mut(size).enumerate() {
            vector[..kept].copy_from_slice(&leading[index * kept..][..kept]);
            self.schur.release(kept, vector);
        }
        self.profile.add_flops(Phase::Solve, 2.0 * (size * vectors.len()) as f64);
    }

    fn add_difference(&self, x: &[f64], y: &mut [f64]) -> bool {
        match self.inverse {
            Inverse::Old(difference) if self.solver.pivots.replaced == 0 => difference.add_product(x, y),
            _ => return false,
        }
        true
    }
}
