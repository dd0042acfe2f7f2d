//! Equilibrium of every unknown, on the sparse tangent.
//!
//! With reuse this serves damage that is too widespread for a dense zone. Without, it is the plain method
//! that the others are checked against. Prescribed unknowns stay in the system, cut off from the rest.

use snapback_continuation::Increment;
use snapback_solver_core::{Border, Matrix, Phase, SolveError, SparseSolver};

use super::drive::dot;
use super::{Equations, Motion, Terms};
use crate::stiffness::assemble;

pub(crate) struct Whole {
    unknowns: Vec<u32>,
    held: Vec<bool>,
    tangent: Matrix,
    solver: SparseSolver,
    reuse: bool,
}

impl Whole {
    pub fn new(terms: Terms, reuse: bool) -> Self {
        Self {
            unknowns: (0..terms.stiffness.size() as u32).collect(),
            held: terms.drive.loading.grips.held.clone(),
            tangent: Matrix::zeros(terms.sparsity.assembler.pattern()),
            solver: SparseSolver::new(&terms.sparsity.analysis, reuse),
            reuse,
        }
    }

    fn release_held(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.held).filter(|(_, held)| **held).for_each(|(value, _)| *value = 0.0);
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
        terms.stiffness.multiply(&motion.displacements, residual);
        terms.cracks.force_changes(terms.body, |unknown, force| residual[unknown] += force);
        let conjugate = if drive.moves() {
            dot(&drive.motion, residual)
        } else {
            dot(&drive.loading.forces, &motion.displacements)
        };
        residual
            .iter_mut()
            .enumerate()
            .for_each(|(unknown, force)| *force -= drive.force(unknown, motion.load_factor));
        self.release_held(residual);
        conjugate
    }

    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let Terms { body, drive, .. } = terms;
        let assembler = &terms.sparsity.assembler;
        let mut column = vec![0.0; self.unknowns.len()];
        terms.profile.time(Phase::Assembly, || {
            if self.reuse {
                self.tangent.copy_from(terms.stiffness);
            } else {
                self.tangent.clear();
                assemble(body, assembler, &mut self.tangent);
            }
            terms.cracks.stiffness_changes(body, |cell, _, matrix| {
                assembler.add(cell as usize, matrix, &mut self.tangent)
            });
            if drive.moves() {
                self.tangent.multiply(&drive.motion, &mut column);
            }
            self.tangent.hold(&self.held);
        });
        column.iter_mut().zip(&drive.loading.forces).for_each(|(entry, force)| *entry -= force);
        self.release_held(&mut column);
        let border = Border { column: &column, row: &row.unknowns, corner: row.load_factor };
        rhs.load_factor = self.solver.solve_bordered(
            &self.tangent,
            terms.symmetry(),
            border,
            &mut rhs.unknowns,
            rhs.load_factor,
        )?;
        Ok(())
    }

    fn displacement_gradient(&self, terms: Terms) -> Increment {
        Increment { unknowns: terms.drive.loading.forces.clone(), load_factor: 0.0 }
    }
}
