//! Equilibrium of every unknown, solved by a Krylov method, for a body whose factor would not fit in memory.
//!
//! Only the intact stiffness is kept, inside the solver. Each solve adds what cracks and components change, and takes it
//! off again. There are no follower pressures here, since they come with large rotations.

use std::io;

use snapback_continuation::Increment;
use snapback_solver_core::{
    Accuracy, Archive, Border, Change, KrylovMethod, KrylovSolver, Matrix, Preconditioner, SolveError,
    persist_fields,
};

use super::{Equations, Motion, Terms};
use crate::setup::stages::Stage;

/// A solve leaves this share of its residual to the next iteration of Newton's method, but need not go below the second
/// share of that method's tolerance. Ten times as much saves a fifth of the Krylov iterations, but adds a tenth to Newton's.
const FORCING: f64 = 1e-3;
const SHARE_OF_TOLERANCE: f64 = 0.5;
/// Each solve that does not converge cuts the step. After this many in a row, the step is not to blame.
const MOST_FAILURES: usize = 4;

pub(crate) struct Iterated {
    solver: KrylovSolver,
    unknowns: Vec<u32>,
    held: Vec<bool>,
    /// The derivative of the intact body's residual by the load factor.
    column: Vec<f64>,
    /// The share of its residual that a solve may leave.
    forcing: f64,
    /// That of the last residual.
    tolerance: f64,
    failures: usize,
}

impl Iterated {
    /// Also returns the displacements of the intact body per load factor.
    pub fn new(
        terms: Terms,
        stage: &Stage,
        stiffness: Matrix,
        choice: (KrylovMethod, Preconditioner),
    ) -> Result<(Self, Vec<f64>), SolveError> {
        let Terms { body, drive, profile, .. } = terms;
        let held = drive.loading.grips.held.clone();
        let mut column: Vec<f64> = drive.loading.forces.iter().map(|force| -force).collect();
        drive.held.iter().for_each(|held| held.drag(-drive.motion[held.unknown], &mut column));
        drive.held.iter().for_each(|held| column[held.unknown] = 0.0);

        let space = (body.dimension, body.mesh.points());
        let mut solver = KrylovSolver::new(stiffness, &held, space, choice, profile)?;
        let (row, mut rate) = (vec![0.0; held.len()], vec![0.0; held.len()]);
        let border = Border { column: &column, row: &row, corner: 1.0 };
        solver.solve_bordered(Change::NONE, border, (&mut rate, 1.0), Accuracy::TIGHT)?;
        drive.held.iter().for_each(|held| rate[held.unknown] = drive.motion[held.unknown]);

        let is_corrected = !stage.is_extrapolated && stage.control.tooth().is_none();
        let equations = Self {
            solver,
            unknowns: (0..held.len() as u32).collect(),
            held,
            column,
            forcing: if is_corrected { FORCING } else { Accuracy::TIGHT.share },
            tolerance: 0.0,
            failures: 0,
        };
        Ok((equations, rate))
    }
}

impl Equations for Iterated {
    fn unknowns(&self) -> &[u32] {
        &self.unknowns
    }

    fn position(&self, unknown: usize) -> Option<usize> {
        (!self.held[unknown]).then_some(unknown)
    }

    fn residual(&mut self, terms: Terms, motion: &Motion, residual: &mut Vec<f64>) -> f64 {
        let (drive, displacements) = (terms.drive, &motion.displacements);
        residual.resize(self.unknowns.len(), 0.0);
        self.solver.multiply(displacements, residual);
        drive.held.iter().for_each(|held| held.drag(-displacements[held.unknown], residual));
        let mut conjugate = drive.conjugate(displacements);
        terms.force_changes(|unknown, force| {
            residual[unknown] += force;
            conjugate += drive.motion[unknown] * force;
        });
        for &unknown in &drive.loaded {
            residual[unknown] -= drive.force(unknown, motion.load_factor);
        }
        drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
        conjugate
    }

    fn tolerate(&mut self, residual: f64) {
        self.tolerance = residual;
    }

    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let (drive, mut column) = (terms.drive, self.column.clone());
        terms.stiffness_changes(&mut |_, unknowns, matrix| {
            for (place, &moved) in
                unknowns.iter().enumerate().filter(|&(_, &moved)| drive.motion[moved] != 0.0)
            {
                let rows = unknowns.iter().zip(matrix.chunks(unknowns.len()));
                for (&unknown, entries) in rows.filter(|&(&unknown, _)| !self.held[unknown]) {
                    column[unknown] += entries[place] * drive.motion[moved];
                }
            }
        });
        let change = Change {
            elements: &|visit| terms.stiffness_changes(&mut |_, unknowns, matrix| visit(unknowns, matrix)),
            watched: &terms.active_unknowns(|_| false),
            symmetry: terms.symmetry(),
        };
        let border = Border { column: &column, row: &row.unknowns, corner: row.load_factor };
        let accuracy = Accuracy { share: self.forcing, residual: SHARE_OF_TOLERANCE * self.tolerance };
        let solved =
            self.solver.solve_bordered(change, border, (&mut rhs.unknowns, rhs.load_factor), accuracy);
        self.failures =
            if matches!(solved, Err(SolveError::Unconverged { .. })) { self.failures + 1 } else { 0 };
        rhs.load_factor = solved?;
        Ok(())
    }

    fn is_hopeless(&self) -> bool {
        self.failures >= MOST_FAILURES
    }

    fn displacement_gradient(&self, terms: Terms) -> Increment {
        Increment { unknowns: terms.drive.loading.forces.clone(), load_factor: 0.0 }
    }

    fn persist(&mut self, _: Terms, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            tolerance, failures;
            except solver, unknowns, held, column, forcing
        );
        self.solver.persist(archive)
    }
}
