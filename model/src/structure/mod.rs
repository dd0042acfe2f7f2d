//! The state of the body, committed and on trial. Commit and rollback are written here once, for every law.

mod fields;
mod problem;

use snapback_continuation::Response;
use snapback_solver_core::{Matrix, Phase, Profile, SolveError, available_memory_bytes};

use crate::cracks::{Cracks, Front, Starts};
use crate::equations::{Drive, Elastic, Equations, Motion, Terms, Whole, Zone, row_product};
use crate::error::RunError;
use crate::ledger::{Ledger, NodalState};
use crate::model::Model;
use crate::setup::stages::Stage;
use crate::stiffness::{Sparsity, assemble};
use crate::stresses::Stresses;

/// What lasts from one stage to the next.
pub(crate) struct State<'m> {
    pub model: &'m Model,
    profile: Profile,
    sparsity: Sparsity,
    stiffness: Matrix,
    pub cracks: Cracks,
    front: Front,
    starts: Starts,
    stresses: Stresses,
    pub committed: NodalState,
    pub ledger: Ledger,
    trial: Motion,
    /// The external forces of the trial state, once it has been observed.
    trial_forces: Vec<f64>,
    /// The largest norm that the external forces have had.
    force_scale: f64,
    /// The largest entry of the stiffness.
    stiffness_scale: f64,
}

/// The body under the loads of one stage.
pub(crate) struct Structure<'m> {
    pub state: State<'m>,
    pub stage: &'m Stage,
    pub drive: Drive<'m>,
    equations: Box<dyn Equations>,
    /// The committed load factor.
    pub load_factor: f64,
    residual: Vec<f64>,
    /// The slope of the intact body's load curve.
    intact_slope: f64,
    /// The norm of the intact body's external forces per load factor.
    unit_force: f64,
}

impl<'m> State<'m> {
    /// The unloaded body, assembled but not factorised.
    pub fn new(model: &'m Model, profile: &Profile) -> Result<Self, RunError> {
        let body = &model.body;
        let sparsity = Sparsity::new(body, profile)?;
        let needed = sparsity.size(model).memory_bytes;
        if let Some(available) = available_memory_bytes().filter(|&available| available < needed) {
            return Err(RunError::Memory { needed, available });
        }
        let stiffness = profile.time(Phase::Assembly, || {
            let mut stiffness = Matrix::zeros(sparsity.assembler.pattern());
            assemble(body, &sparsity.assembler, &mut stiffness);
            stiffness
        });
        let zeros = || vec![0.0; body.unknown_count()];
        let entries = (0..stiffness.size()).flat_map(|row| stiffness.row(row).1);
        Ok(Self {
            model,
            profile: profile.clone(),
            sparsity,
            cracks: Cracks::new(body),
            front: Front::new(body),
            starts: Starts::new(body),
            stresses: Stresses::new(body),
            committed: NodalState { displacements: zeros(), forces: zeros() },
            ledger: Ledger::default(),
            trial: Motion { displacements: zeros(), load_factor: 0.0 },
            trial_forces: zeros(),
            force_scale: 0.0,
            stiffness_scale: entries
                .fold(0.0, |largest, &entry| if entry > largest { entry } else { largest }),
            stiffness,
        })
    }

    pub fn stiffness(&self) -> &Matrix {
        &self.stiffness
    }

    fn terms<'a>(&'a self, drive: &'a Drive<'a>) -> Terms<'a> {
        let Self { sparsity, stiffness, cracks, profile, .. } = self;
        Terms { body: &self.model.body, sparsity, stiffness, drive, cracks, profile }
    }

    /// The equations of a stage, with the intact body's slope and force norm.
    fn prepare(
        &self,
        drive: &Drive,
        earlier: Option<Elastic>,
    ) -> Result<(Box<dyn Equations>, f64, f64), SolveError> {
        let (elastic, intact) = Elastic::solve(earlier, &self.sparsity, &self.stiffness, drive)?;
        let rate =
            drive.response(1.0, drive.conjugate(&self.stiffness, &intact.rate)) - drive.response(0.0, 0.0);
        let Response { load, displacement } = rate;
        let reactions = drive
            .held
            .iter()
            .map(|&(unknown, _)| row_product(&self.stiffness, unknown as usize, &intact.rate));
        let unit_force = reactions
            .chain(drive.loading.forces.iter().copied())
            .map(|force| force * force)
            .sum::<f64>()
            .sqrt();

        let terms = self.terms(drive);
        let equations: Box<dyn Equations> = if self.model.reuse {
            Box::new(Zone::new(terms, elastic, intact)?)
        } else {
            Box::new(Whole::new(terms, false))
        };
        Ok((equations, (load / displacement).abs(), unit_force))
    }
}

impl<'m> Structure<'m> {
    /// Starts the first stage.
    pub fn new(state: State<'m>, stage: &'m Stage) -> Result<Self, SolveError> {
        let zeros = &state.committed.displacements;
        let drive = Drive::new(&stage.loading, zeros.clone(), zeros, state.model.body.dimension);
        let (equations, intact_slope, unit_force) = state.prepare(&drive, None)?;
        Ok(Self {
            state,
            stage,
            drive,
            equations,
            load_factor: 0.0,
            residual: Vec::new(),
            intact_slope,
            unit_force,
        })
    }

    /// Holds the present loads, and starts a stage on top of them.
    pub fn begin(&mut self, stage: &'m Stage) -> Result<(), SolveError> {
        let forces =
            (0..self.drive.held_forces.len()).map(|unknown| self.drive.force(unknown, self.load_factor));
        let drive = Drive::new(
            &stage.loading,
            forces.collect(),
            &self.state.committed.displacements,
            self.state.model.body.dimension,
        );
        // The plain form allocates nothing until it solves, so it can stand in while the old factor moves on.
        let plain = Box::new(Whole::new(self.state.terms(&drive), false));
        let earlier = std::mem::replace(&mut self.equations, plain).into_elastic();
        (self.equations, self.intact_slope, self.unit_force) = self.state.prepare(&drive, earlier)?;
        (self.stage, self.drive, self.load_factor) = (stage, drive, 0.0);
        Ok(())
    }
}
