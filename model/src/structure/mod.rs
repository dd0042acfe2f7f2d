//! The state of the body, committed and on trial. Commit and rollback are written here once, for every law.

mod fields;
mod moving;
mod problem;
mod tracing;
mod trial;
mod warmth;
mod watched;

use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use snapback_solver_core::{
    Analysis, Archive, Matrix, Profile, SolveError, persist_fields, release_freed_memory,
};

use crate::body::Body;
use crate::components::Component;
use crate::cracks::{Cracks, Front, Starts};
use crate::equations::{Drive, Elastic, Equations, Iterated, Motion, Terms, Whole, Zone, dot};
use crate::error::{InputError, RunError};
use crate::ledger::{Ledger, NodalState};
use crate::model::Model;
use crate::pressures::Pressures;
use crate::setup::linear::LinearSolver;
use crate::setup::stages::Stage;
use crate::stiffness::{Stiffness, analyse_within_memory, explain_start, require_room_to_iterate};
use crate::stresses::{Stresses, Survey};
pub(crate) use moving::MovingSolids;

/// What lasts from one stage to the next.
pub(crate) struct State<'m> {
    pub model: &'m Model,
    profile: Profile,
    /// The ordering, from the first static stage on. Much of it serves only factorisations, so the last stage gives it up to its zone.
    analysis: Option<Arc<Analysis>>,
    pub cracks: Cracks,
    /// One for each blueprint of the body.
    pub components: Vec<Box<dyn Component + 'm>>,
    pressures: Pressures<'m>,
    front: Front,
    starts: Starts,
    stresses: Stresses,
    pub committed: NodalState,
    pub ledger: Ledger,
    trial: Motion,
    /// The external forces of the trial state, and the survey of its cells, once it has been observed.
    trial_forces: Vec<f64>,
    survey: Option<Survey>,
    /// The largest norm that the external forces have had.
    force_scale: f64,
    /// The largest entry of the stiffness.
    stiffness_scale: f64,
    /// Set when it ends the run.
    pub mistake: Option<InputError>,
}

/// The body under the loads of one stage.
pub(crate) struct Structure<'m> {
    pub state: State<'m>,
    pub stage: &'m Stage,
    pub drive: Drive<'m>,
    equations: Box<dyn Equations>,
    /// The committed load factor.
    pub load_factor: f64,
    /// The committed force on each unknown that an extra factor loads.
    extra_loads: Vec<(usize, f64)>,
    residual: Vec<f64>,
    scales: IntactScales,
    /// Whether the last step failed only because more became active than a zone can hold.
    is_overrun: bool,
}

/// The intact body's answer to a stage, as a yardstick before there is any other.
#[derive(Serialize, Deserialize)]
struct IntactScales {
    /// The slope of the load curve.
    slope: f64,
    /// The norm of the external forces per load factor.
    force: f64,
}

impl IntactScales {
    /// From its displacements per load factor.
    fn new(body: &Body, drive: &Drive, displacements: &[f64]) -> Self {
        let rate = drive.response(1.0, drive.conjugate(displacements)) - drive.response(0.0, 0.0);
        let reactions = drive.held.iter().map(|held| (held.unknown, held.reaction(displacements)));
        let force =
            trial::force_norm(body, reactions.chain(drive.loading.forces.iter().copied().enumerate()));
        Self { slope: (rate.load / rate.displacement).abs(), force }
    }
}

impl<'m> State<'m> {
    /// The unloaded body.
    pub fn new(model: &'m Model, profile: &Profile) -> Self {
        let body = &model.body;
        let zeros = || vec![0.0; body.unknown_count()];
        Self {
            model,
            profile: profile.clone(),
            analysis: None,
            cracks: Cracks::new(body, &model.given_cracks),
            components: body.blueprints.iter().map(|blueprint| blueprint.unloaded(body)).collect(),
            pressures: Pressures::new(model),
            front: Front::new(body),
            starts: Starts::new(body),
            stresses: Stresses::new(body),
            committed: NodalState { displacements: zeros(), forces: zeros() },
            ledger: body.heating.as_ref().map_or_else(Ledger::default, Ledger::with_heat),
            trial: Motion { displacements: zeros(), load_factor: 0.0 },
            trial_forces: zeros(),
            survey: None,
            force_scale: body.heating.as_ref().map_or(0.0, |heating| heating.least_force),
            stiffness_scale: 0.0,
            mistake: None,
        }
    }

    fn terms<'a>(&'a self, drive: &'a Drive<'a>) -> Terms<'a> {
        let Self { model, analysis, cracks, components, pressures, profile, .. } = self;
        Terms {
            body: &model.body,
            analysis: analysis.as_ref(),
            drive,
            cracks,
            components,
            pressures,
            profile,
        }
    }

    fn drive(&self, stage: &'m Stage, held_forces: Vec<f64>, stiffness: &Matrix) -> Drive<'m> {
        let mut drive = Drive::new(
            &stage.loading,
            held_forces,
            &self.committed.displacements,
            stiffness,
            self.model.body.freedoms.width(),
        );
        self.pressures.visit_unknowns(|unknown| drive.loaded.push(unknown));
        let factors = stage.path.iter().flat_map(|path| &path.factors);
        drive.loaded.extend(factors.flat_map(|factor| &factor.forces).map(|&(unknown, _)| unknown));
        drive.loaded.sort_unstable();
        drive.loaded.dedup();
        drive
    }

    /// The equations of a stage.
    fn prepare(
        &mut self,
        stage: &Stage,
        drive: &Drive,
        stiffness: Matrix,
        earlier: Option<Elastic>,
    ) -> Result<(Box<dyn Equations>, IntactScales), SolveError> {
        for component in &mut self.components {
            component.begin(stage.index, &self.committed.displacements);
            component.use_teeth(stage.control.tooth());
        }
        if let LinearSolver::Krylov(method, preconditioner) = self.model.linear {
            let (equations, rate) =
                Iterated::new(self.terms(drive), stage, stiffness, (method, preconditioner))?;
            release_freed_memory();
            return Ok((Box::new(equations), IntactScales::new(&self.model.body, drive, &rate)));
        }
        let is_last = self.model.stages.last().is_some_and(|last| std::ptr::eq(last, stage));
        let body = &self.model.body;
        // Only the equations of the whole body can tell whether it is stable.
        let may_condense = self.model.reuse
            && !body.is_turning()
            && !body.has_rigid_interface
            && !stage.needs_tangent
            && body.frame.is_none();
        let analysis = if is_last && may_condense { self.analysis.take() } else { self.analysis.clone() };
        let analysis = analysis.expect("no stage follows the last");
        let (elastic, intact) = Elastic::solve(earlier, analysis, stiffness, drive)?;
        release_freed_memory();
        let scales = IntactScales::new(body, drive, &intact.rate);

        let terms = self.terms(drive);
        let whole = || Whole::new(terms, self.model.reuse);
        let equations: Box<dyn Equations> = if may_condense {
            match Zone::new(terms, elastic, intact)? {
                Some(zone) => Box::new(zone),
                None => Box::new(whole()),
            }
        } else if body.is_turning() && stage.path.is_none() && body.frame.is_none() {
            Box::new(whole().starting_from(elastic))
        } else {
            Box::new(whole())
        };
        Ok((equations, scales))
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        // The front and the stresses are worked out afresh from each trial state.
        persist_fields!(archive, self:
            starts, committed, ledger, trial, trial_forces, survey, force_scale, stiffness_scale;
            except model, profile, analysis, cracks, components, pressures, front, stresses, mistake
        );
        self.pressures.persist(archive)?;
        self.components.iter_mut().try_for_each(|component| component.persist(archive))?;
        self.cracks.persist(&self.model.body, archive)
    }
}

impl<'m> Structure<'m> {
    /// Assembles and solves the intact body, and starts a stage on top of the forces that are held.
    pub fn new(mut state: State<'m>, stage: &'m Stage, held_forces: Vec<f64>) -> Result<Self, RunError> {
        let body = &state.model.body;
        let stiffness = Stiffness::new(body, &state.profile);
        if state.model.linear != LinearSolver::Direct {
            require_room_to_iterate(&stiffness, body)?;
        } else if state.analysis.is_none() {
            state.analysis = Some(analyse_within_memory(&stiffness.assembler, state.model, &state.profile)?);
        }
        drop(stiffness.assembler);
        release_freed_memory();
        let diagonal = |row: usize| stiffness.matrix.entry(row, row) / body.lever(row).powi(2);
        state.stiffness_scale = (0..stiffness.matrix.size()).map(diagonal).fold(0.0, f64::max);
        let drive = state.drive(stage, held_forces, &stiffness.matrix);
        let (equations, scales) = state
            .prepare(stage, &drive, stiffness.matrix, None)
            .map_err(|error| explain_start(state.model, &error))?;
        let mut structure = Self {
            state,
            stage,
            drive,
            equations,
            load_factor: 0.0,
            extra_loads: Vec::new(),
            residual: Vec::new(),
            scales,
            is_overrun: false,
        };
        structure.keep_extra_loads();
        Ok(structure)
    }

    /// Holds the present loads, and starts a stage on top of them.
    pub fn begin(&mut self, stage: &'m Stage) -> Result<(), SolveError> {
        let (body, state) = (&self.state.model.body, &mut self.state);
        let stiffness = Stiffness::new(body, &state.profile).matrix;
        let drive = state.drive(stage, self.drive.forces(self.load_factor), &stiffness);
        // The plain form has no matrices until it is used, so it can stand in while the old factor moves on.
        let plain = Box::new(Whole::new(state.terms(&drive), false));
        let earlier = std::mem::replace(&mut self.equations, plain).into_elastic();
        (self.equations, self.scales) = state.prepare(stage, &drive, stiffness, earlier)?;
        (self.stage, self.drive, self.load_factor) = (stage, drive, 0.0);
        self.keep_extra_loads();
        Ok(())
    }

    /// The committed force in the direction of the stage's loading.
    pub fn load(&self) -> f64 {
        let reaction = dot(&self.drive.motion, &self.state.committed.forces);
        self.drive.response(self.load_factor, reaction).load * self.drive.force_per_load
    }

    /// Goes over to the equations of the whole body if the last step overran the zone, and tells whether it did.
    pub fn leave_overrun_zone(&mut self) -> bool {
        if self.is_overrun {
            self.equations = Box::new(Whole::new(self.state.terms(&self.drive), true));
        }
        std::mem::take(&mut self.is_overrun)
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: load_factor, residual, scales; except state, stage, drive, equations, extra_loads, is_overrun);
        self.state.persist(archive)?;
        self.drive.persist(archive)?;
        self.keep_extra_loads();
        let (terms, is_condensed) = (self.state.terms(&self.drive), self.equations.is_condensed());
        if archive.copy("is_condensed", is_condensed)? != is_condensed {
            self.equations = Box::new(Whole::new(terms, true));
        }
        self.equations.persist(terms, archive)
    }
}
