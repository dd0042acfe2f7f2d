//! Equilibrium of every unknown, on the sparse tangent.
//!
//! With reuse this serves damage that is too widespread for a dense zone. Without, it is the plain method
//! that the others are checked against. Prescribed unknowns stay in the system, cut off from the rest.

use std::io;

use snapback_continuation::{Derivatives, Increment};
use snapback_solver_core::{Archive, Border, Factor, Matrix, Phase, SolveError, SparseSolver};

use super::drive::dot;
use super::{Elastic, Equations, Motion, Terms};
use crate::components::Component;
use crate::stiffness::{Stiffness, analyse, assemble, first_elements};

pub(crate) struct Whole {
    unknowns: Vec<u32>,
    held: Vec<bool>,
    /// Made on first use, when the equations that these replace have given up their memory.
    matrices: Option<Matrices>,
    intact_factor: Option<Factor>,
    /// Whether components may have gained or lost couplings since `matrices` were last checked.
    has_grown: bool,
    reuse: bool,
}

struct Matrices {
    intact: Stiffness,
    tangent: Matrix,
    column: Vec<f64>,
    solver: Option<SparseSolver>,
    /// What the pattern holds beyond that of the intact body.
    couplings: Vec<Vec<u32>>,
}

impl Whole {
    pub fn new(terms: Terms, reuse: bool) -> Self {
        let held = terms.drive.loading.grips.held.clone();
        Self {
            unknowns: (0..held.len() as u32).collect(),
            held,
            matrices: None,
            intact_factor: None,
            has_grown: false,
            reuse,
        }
    }

    /// Keeps the factor of the intact body, which is the first tangent of a body that has not moved yet.
    pub fn starting_from(self, elastic: Elastic) -> Self {
        Self { intact_factor: self.reuse.then(|| elastic.condensation.into_factor()), ..self }
    }

    fn matrices(&mut self, terms: Terms) -> &mut Matrices {
        let couplings = || -> Vec<Vec<u32>> {
            terms.components.iter().flat_map(|component| component.grown_couplings()).collect()
        };
        if std::mem::take(&mut self.has_grown) {
            self.matrices.take_if(|matrices| matrices.couplings != couplings());
        }
        self.matrices.get_or_insert_with(|| {
            let couplings = couplings();
            let intact = Stiffness::with_couplings(terms.body, &couplings, terms.profile);
            let mut tangent = intact.matrix.clone();
            let solver = self.intact_factor.take().filter(|_| couplings.is_empty()).map(|factor| {
                tangent.hold(&self.held);
                SparseSolver::with_factor(factor, &tangent)
            });
            Matrices { tangent, intact, column: Vec::new(), solver, couplings }
        })
    }

    /// Brings the tangent and the derivative by the load factor up to the trial state.
    fn assemble(&mut self, terms: Terms) -> &mut Matrices {
        let (Terms { body, drive, .. }, reuse) = (terms, self.reuse);
        let matrices = self.matrices(terms);
        let Matrices { intact, tangent, column, .. } = matrices;
        column.clear();
        column.resize(tangent.size(), 0.0);
        terms.profile.time(Phase::Assembly, || {
            if reuse {
                tangent.copy_from(&intact.matrix);
            } else {
                tangent.clear();
                assemble(body, &intact.assembler, tangent);
            }
            // Ties move entries out of the rows that a thread owns.
            let is_parallel = |component: &dyn Component| {
                component.changes_every_element() && body.ties.followers().is_empty()
            };
            for ((component, blueprint), first) in
                terms.components.iter().zip(&body.blueprints).zip(first_elements(body))
            {
                if is_parallel(component.as_ref()) {
                    intact.assembler.assemble(
                        first..first + blueprint.element_count(),
                        tangent,
                        |element, matrix| {
                            component.stiffness_change(element - first, matrix);
                        },
                    );
                }
            }
            terms.stiffness_changes_except(is_parallel, &mut |element, unknowns, matrix| match element {
                Some(element) => intact.assembler.add(element, matrix, tangent),
                None => {
                    for (&row, entries) in unknowns.iter().zip(matrix.chunks(unknowns.len())) {
                        let entries = unknowns.iter().zip(entries);
                        entries.for_each(|(&column, &entry)| {
                            tangent.add_entry(row as u32, column as u32, entry)
                        });
                    }
                }
            });
            if drive.moves() {
                tangent.multiply(&drive.motion, column);
            }
            tangent.hold(&drive.loading.grips.held);
        });
        drive.loaded.iter().for_each(|&unknown| column[unknown] -= drive.loading.forces[unknown]);
        terms.pressures.column_changes(|unknown, rate| column[unknown] += rate);
        let mut add = |unknown: usize, rate: f64| column[unknown] += rate;
        for component in terms.components {
            component.load_rates(&mut |unknown, rate| body.ties.hand_on(unknown, rate, &mut add));
        }
        drive.held.iter().for_each(|held| column[held.unknown] = 0.0);
        matrices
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
        terms.force_changes(|unknown, force| residual[unknown] += force);
        let conjugate =
            if drive.moves() { dot(&drive.motion, residual) } else { drive.conjugate(&motion.displacements) };
        drive
            .loaded
            .iter()
            .for_each(|&unknown| residual[unknown] -= drive.force(unknown, motion.load_factor));
        terms.pressures.residual_changes(|unknown, force| residual[unknown] += force);
        drive.held.iter().for_each(|held| residual[held.unknown] = 0.0);
        conjugate
    }

    fn solve(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let reuse = self.reuse;
        let Matrices { intact, tangent, column, solver, couplings } = self.assemble(terms);
        let solver = prepared(solver, intact, couplings, terms, reuse)?;
        let border = Border { column, row: &row.unknowns, corner: row.load_factor };
        rhs.load_factor =
            solver.solve_bordered(tangent, terms.symmetry(), border, &mut rhs.unknowns, rhs.load_factor)?;
        Ok(())
    }

    fn unstable_modes(&mut self, terms: Terms) -> Option<usize> {
        let reuse = self.reuse;
        let Matrices { intact, tangent, solver, couplings, .. } = self.assemble(terms);
        prepared(solver, intact, couplings, terms, reuse).ok()?.count_negative_pivots(tangent).ok()?
    }

    fn keep_tangent(&mut self, terms: Terms) -> Option<usize> {
        if !self.reuse {
            return self.unstable_modes(terms);
        }
        let Matrices { intact, tangent, column, solver, couplings } = self.assemble(terms);
        prepared(solver, intact, couplings, terms, true).ok()?.keep(tangent, column).ok()?
    }

    fn solve_kept(&mut self, terms: Terms, row: &Increment, rhs: &mut Increment) -> Result<(), SolveError> {
        let solver = self.matrices(terms).solver.as_mut();
        let kept = solver.and_then(|solver| {
            solver.substitute((&row.unknowns, row.load_factor), &mut rhs.unknowns, rhs.load_factor)
        });
        let Some(load_factor) = kept else { return self.solve(terms, row, rhs) };
        rhs.load_factor = load_factor;
        Ok(())
    }

    fn include(&mut self, _terms: Terms) -> Result<bool, SolveError> {
        self.has_grown = true;
        Ok(true)
    }

    fn rollback(&mut self) {
        self.has_grown = true;
    }

    fn derivatives<'a>(&'a mut self, terms: Terms<'a>) -> Option<Derivatives<'a>> {
        let (Matrices { tangent, column, .. }, held) =
            (self.assemble(terms), &terms.drive.loading.grips.held);
        Some(Derivatives {
            matrix: tangent,
            symmetry: terms.symmetry(),
            column,
            held,
            profile: terms.profile,
        })
    }

    fn displacement_gradient(&self, terms: Terms) -> Increment {
        Increment { unknowns: terms.drive.loading.forces.clone(), load_factor: 0.0 }
    }

    fn persist(&mut self, terms: Terms, archive: &mut Archive) -> io::Result<()> {
        let has_solver = self.matrices.as_ref().is_some_and(|matrices| matrices.solver.is_some());
        if !archive.copy("reuses_factor", self.reuse && has_solver)? {
            return Ok(());
        }
        let Matrices { intact, tangent, solver, couplings, .. } = self.matrices(terms);
        let solver = prepared(solver, intact, couplings, terms, true).map_err(io::Error::other)?;
        solver.persist(tangent, archive)?;
        if terms.body.is_turning() { solver.persist_column(archive) } else { Ok(()) }
    }
}

fn prepared<'a>(
    solver: &'a mut Option<SparseSolver>,
    intact: &Stiffness,
    couplings: &[Vec<u32>],
    terms: Terms,
    reuse: bool,
) -> Result<&'a mut SparseSolver, SolveError> {
    match solver {
        Some(solver) => Ok(solver),
        None => {
            let analysis = terms
                .analysis
                .filter(|_| couplings.is_empty())
                .map_or_else(|| analyse(&intact.assembler, terms.profile), |known| Ok(known.clone()))?;
            let new = SparseSolver::new(&analysis, reuse);
            Ok(solver.insert(if reuse && terms.body.frame.is_some() { new.try_slender() } else { new }))
        }
    }
}
