//! Equilibrium of every unknown, on the sparse tangent.
//!
//! With reuse this serves damage that is too widespread for a dense zone. Without, it is the plain method
//! that the others are checked against. Prescribed unknowns stay in the system, cut off from the rest.

use std::io;

use snapback_continuation::Increment;
use snapback_solver_core::{Archive, Border, Matrix, Phase, SolveError, SparseSolver};

use super::drive::dot;
use super::{Equations, Motion, Terms};
use crate::stiffness::{Stiffness, analyse, assemble};

pub(crate) struct Whole {
    unknowns: Vec<u32>,
    held: Vec<bool>,
    /// Made on first use, when the equations that these replace have given up their memory.
    matrices: Option<Matrices>,
    reuse: bool,
}

struct Matrices {
    intact: Stiffness,
    tangent: Matrix,
    solver: Option<SparseSolver>,
}

impl Whole {
    pub fn new(terms: Terms, reuse: bool) -> Self {
        let held = terms.drive.loading.grips.held.clone();
        Self { unknowns: (0..held.len() as u32).collect(), held, matrices: None, reuse }
    }

    fn matrices(&mut self, terms: Terms) -> &mut Matrices {
        self.matrices.get_or_insert_with(|| {
            let intact = Stiffness::new(terms.body, terms.profile);
            Matrices { tangent: intact.matrix.clone(), intact, solver: None }
        })
    }
}

impl Equations for Whole {
    fn unknowns(&self) -> &[u32] {
        &self.unknowns
    }

    fn position(&self, unknown: usize) -> Option<usize> {
        (!self.held[unknown]).then_some(unknown)
    }

    fn residual(&mut self, terms: Terms, motion: &Motion, residual: &mut Vec<f64>) -> f64 {
        let drive = terms.drive;
        residual.resize(self.unknowns.len(), 0.0);
        self.matrices(terms).intact.matrix.multiply(&motion.displacements, residual);
        terms.cracks.force_changes(terms.body, |unknown, force| residual[unknown] += force);
        let conjugate =
            if drive.moves() { dot(&drive.motion, residual) } else { drive.conjugate(&motion.displacements) };
        drive
            .loaded
            .iter()
            .for_each(|&unknown| residual[unknown] -= drive.force(unknown, motion.load_factor));
        drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
        conjugate
    }

    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let (Terms { body, drive, cracks, .. }, reuse) = (terms, self.reuse);
        let Matrices { intact, tangent, solver } = self.matrices(terms);
        let solver = prepared(solver, intact, terms, reuse)?;
        let mut column = vec![0.0; tangent.size()];
        terms.profile.time(Phase::Assembly, || {
            if reuse {
                tangent.copy_from(&intact.matrix);
            } else {
                tangent.clear();
                assemble(body, &intact.assembler, tangent);
            }
            cracks.stiffness_changes(body, |cell, _, matrix| {
                intact.assembler.add(cell as usize, matrix, tangent)
            });
            if drive.moves() {
                tangent.multiply(&drive.motion, &mut column);
            }
            tangent.hold(&drive.loading.grips.held);
        });
        drive.loaded.iter().for_each(|&unknown| column[unknown] -= drive.loading.forces[unknown]);
        drive.held.iter().for_each(|held| column[held.unknown] = 0.0);
        let border = Border { column: &column, row: &row.unknowns, corner: row.load_factor };
        rhs.load_factor =
            solver.solve_bordered(tangent, terms.symmetry(), border, &mut rhs.unknowns, rhs.load_factor)?;
        Ok(())
    }

    fn displacement_gradient(&self, terms: Terms) -> Increment {
        Increment { unknowns: terms.drive.loading.forces.clone(), load_factor: 0.0 }
    }

    fn persist(&mut self, terms: Terms, archive: &mut Archive) -> io::Result<()> {
        let has_solver = self.matrices.as_ref().is_some_and(|matrices| matrices.solver.is_some());
        if !archive.copy("reuses_factor", self.reuse && has_solver)? {
            return Ok(());
        }
        let Matrices { intact, tangent, solver } = self.matrices(terms);
        prepared(solver, intact, terms, true).map_err(io::Error::other)?.persist(tangent, archive)
    }
}

fn prepared<'a>(
    solver: &'a mut Option<SparseSolver>,
    intact: &Stiffness,
    terms: Terms,
    reuse: bool,
) -> Result<&'a mut SparseSolver, SolveError> {
    match solver {
        Some(solver) => Ok(solver),
        None => {
            let analysis = terms
                .analysis
                .map_or_else(|| analyse(&intact.assembler, terms.profile), |known| Ok(known.clone()))?;
            Ok(solver.insert(SparseSolver::new(&analysis, reuse)))
        }
    }
}
