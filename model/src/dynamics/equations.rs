//! The equations of motion of one stage, as time stepping sees them.

use std::io;

use snapback_continuation::{Dynamics, Failure, Instant, Prescribed};
use snapback_materials::Update;
use snapback_solver_core::{Archive, Factor, Matrix, Phase, Profile, SolveError, Symmetry, persist_fields};

use super::mass::{Mass, diagonal};
use super::{Course, Medium};
use crate::error::RunError;
use crate::model::Model;
use crate::setup::monitors::Monitor;
use crate::setup::stages::Stage;
use crate::stiffness::analyse_within_memory;

/// The operations that a factorisation does in the time that a substitution takes to read an entry.
const FLOPS_PER_READ: f64 = 36.0;
/// In reads of an entry: storing one of the factor, assembling one of the matrix, and the part of an iteration
/// that goes with an entry of the matrix.
const READS_PER_STORE: f64 = 15.0;
const READS_PER_ASSEMBLY: f64 = 20.0;
const READS_PER_EVALUATION: f64 = 8.0;
const PREPARED: &str = "implicit steps have a solver";

pub(super) struct Equations<'m> {
    pub medium: Box<dyn Medium<'m> + 'm>,
    pub course: &'m Course,
    gauge: Option<&'m Monitor>,
    reuse: bool,
    profile: Profile,
    is_held: &'m [bool],
    held: Vec<usize>,
    /// Where each of `held` was when the stage began.
    origins: Vec<f64>,
    /// The forces that earlier stages left.
    held_forces: Vec<f64>,
    mass: Mass,
    stiffnesses: Vec<f64>,
    /// Explicit steps need none.
    solver: Option<Solver>,
}

struct Solver {
    factor: Factor,
    tangent: Matrix,
    price: usize,
    /// The multiple of the mass that the factor has beside `tangent`.
    factorised: Option<(f64, Symmetry)>,
}

impl<'m> Equations<'m> {
    pub fn new(
        medium: Box<dyn Medium<'m> + 'm>,
        model: &'m Model,
        (stage, course): (&'m Stage, &'m Course),
        displacements: &[f64],
        held_forces: Vec<f64>,
        profile: &Profile,
    ) -> Self {
        let is_held = stage.loading.grips.held.as_slice();
        let held: Vec<usize> = (0..is_held.len()).filter(|&unknown| is_held[unknown]).collect();
        let mass =
            profile.time(Phase::Assembly, || Mass::new(&model.body, &medium.intact().assembler, course.mass));
        Self {
            course,
            gauge: stage.gauge.map(|index| &model.monitors[index]),
            reuse: model.reuse,
            profile: profile.clone(),
            is_held,
            origins: held.iter().map(|&unknown| displacements[unknown]).collect(),
            held,
            held_forces,
            stiffnesses: diagonal(&medium.intact().matrix),
            mass,
            medium,
            solver: None,
        }
    }

    pub fn loads_at(&self, time: f64) -> Vec<f64> {
        let mut forces = self.held_forces.clone();
        self.course.add_forces(time, &mut forces);
        forces
    }

    /// Makes the committed displacements the trial state again, after a step that failed.
    pub fn restore(&mut self, displacements: &[f64]) {
        self.medium.rollback();
        // They have been evaluated before. If this fails, only the last row of a run that has stopped is off.
        let _ = self.medium.internal_forces(displacements, &mut vec![0.0; displacements.len()]);
    }

    /// Orders the unknowns, which implicit steps need.
    pub fn prepare_solver(&mut self, model: &Model) -> Result<(), RunError> {
        let stiffness = &self.medium.intact().matrix;
        let analysis = analyse_within_memory(&self.medium.intact().assembler, model, &self.profile)?;
        let (stored, entries) = (analysis.factor_entries() as f64, stiffness.pattern().nonzeros() as f64);
        let factorisation = analysis.flops(Symmetry::Symmetric) / FLOPS_PER_READ
            + READS_PER_STORE * stored
            + READS_PER_ASSEMBLY * entries;
        let price = (factorisation / (2.0 * stored + READS_PER_EVALUATION * entries)).ceil() as usize;
        self.solver = Some(Solver {
            factor: Factor::new(&analysis),
            tangent: stiffness.clone(),
            price,
            factorised: None,
        });
        Ok(())
    }

    /// Tells whether the factor is fit to lead downhill.
    fn factorise_as(
        &mut self,
        update: Update,
        mass_factor: f64,
        solver: &mut Solver,
    ) -> Result<bool, Failure> {
        solver.factorised = None;
        let symmetry =
            self.profile.time(Phase::Assembly, || self.medium.tangent(update, &mut solver.tangent))?;
        self.factorise_tangent(mass_factor, symmetry, solver)?;
        Ok(solver.factor.negative_pivots().is_none_or(|count| count == 0))
    }

    fn factorise_tangent(
        &self,
        mass_factor: f64,
        symmetry: Symmetry,
        solver: &mut Solver,
    ) -> Result<(), SolveError> {
        let matrix = self.profile.time(Phase::Assembly, || {
            let mut matrix = solver.tangent.clone();
            self.mass.add_to(mass_factor, &mut matrix);
            matrix.hold(self.is_held);
            matrix
        });
        solver.factor.factorise(&matrix, symmetry)?;
        solver.factorised = Some((mass_factor, symmetry));
        Ok(())
    }

    fn solver(&self) -> &Solver {
        self.solver.as_ref().expect(PREPARED)
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            origins, held_forces;
            except medium, course, gauge, reuse, profile, is_held, held, mass, stiffnesses, solver
        );
        self.medium.persist(archive)?;
        let Some(solver) = &mut self.solver else { return Ok(()) };
        solver.tangent.persist(archive)?;
        let factorised = archive.copy("factorised", solver.factorised)?;
        if let Some((mass_factor, symmetry)) = factorised.filter(|_| archive.is_restoring()) {
            let mut solver = self.solver.take().expect(PREPARED);
            self.factorise_tangent(mass_factor, symmetry, &mut solver).map_err(io::Error::other)?;
            self.solver = Some(solver);
        }
        Ok(())
    }
}

impl Dynamics for Equations<'_> {
    fn held(&self) -> &[usize] {
        &self.held
    }

    fn prescribed(&self, from: f64, to: f64) -> Vec<Prescribed> {
        let at_rest = |&displacement: &f64| Prescribed { displacement, ..Prescribed::default() };
        let mut motions: Vec<Prescribed> = self.origins.iter().map(at_rest).collect();
        for load in &self.course.loads {
            let (history, slope) = (&load.history, load.history.mean_slope(from, to));
            for (pattern, [displacement, mean_velocity, acceleration]) in [
                (&load.displacements, [history.at(to), slope, 0.0]),
                (&load.velocities, [history.integral(to), history.mean(from, to), slope]),
            ] {
                for &(unknown, value) in pattern {
                    let motion = &mut motions[self.held.partition_point(|&other| other < unknown)];
                    motion.displacement += value * displacement;
                    (motion.mean_velocity, motion.acceleration) =
                        (value * mean_velocity, value * acceleration);
                }
            }
        }
        motions
    }

    fn external_forces(&self, time: f64, forces: &mut [f64]) {
        forces.copy_from_slice(&self.held_forces);
        self.course.add_forces(time, forces);
    }

    fn internal_forces(&mut self, displacements: &[f64], forces: &mut [f64]) -> Result<(), Failure> {
        self.profile.time(Phase::Assembly, || self.medium.internal_forces(displacements, forces))
    }

    fn internal_energy(&mut self, _: &[f64]) -> f64 {
        let (stored, dissipated) = self.profile.time(Phase::Assembly, || self.medium.energies());
        stored + dissipated
    }

    fn masses(&self) -> &[f64] {
        &self.mass.diagonal
    }

    fn stiffnesses(&self) -> &[f64] {
        &self.stiffnesses
    }

    fn stable_step(&self) -> f64 {
        self.course.stable_step
    }

    fn factorise(&mut self, mass_factor: f64) -> Result<(), Failure> {
        let mut solver = self.solver.take().expect(PREPARED);
        let mut outcome = self.factorise_as(Update::Consistent, mass_factor, &mut solver);
        if outcome == Ok(false) {
            outcome = self.factorise_as(Update::Secant, mass_factor, &mut solver);
        }
        self.solver = Some(solver);
        outcome.map(drop)
    }

    fn substitute(&self, rhs: &mut [f64]) {
        self.profile.time(Phase::Solve, || self.solver().factor.substitute(rhs));
    }

    fn multiply_tangent(&self, displacements: &[f64], forces: &mut [f64]) {
        self.solver().tangent.multiply(displacements, forces);
    }

    fn factorisation_price(&self) -> usize {
        match (self.reuse, self.medium.is_intact()) {
            (false, _) => 0,
            // A new factor would be the same. The iterations are those of a lattice's Poisson effect.
            (true, true) => usize::MAX,
            (true, false) => self.solver().price,
        }
    }

    fn gauge(&self, instant: &Instant) -> f64 {
        self.gauge.map_or(0.0, |monitor| {
            monitor.read_moving(&instant.displacements, &instant.velocities, &instant.forces)
        })
    }

    fn multiply_mass(&self, accelerations: &[f64], forces: &mut [f64]) {
        self.mass.multiply(accelerations, forces);
    }

    fn resolves_loads(&self, from: f64, to: f64) -> bool {
        self.course.loads.iter().all(|load| load.history.is_resolved(from, to))
    }

    fn grow(&mut self, _: &[f64], forces: &[f64]) -> Result<bool, Failure> {
        self.profile.time(Phase::Tracking, || self.medium.grow(forces))
    }

    fn commit(&mut self, _: &[f64]) -> Result<(), Failure> {
        self.medium.commit()
    }

    fn rollback(&mut self) {
        self.medium.rollback();
    }
}
