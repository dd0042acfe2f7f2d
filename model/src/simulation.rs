//! A run of a model: its stages in turn, one step at a time.

use snapback_continuation::{Control, Follower, PathStep, StepKind, Stop};
use snapback_solver_core::Profile;

use crate::error::RunError;
use crate::model::Model;
use crate::results::{Event, Fields, Step};
use crate::stiffness::Stiffness;
use crate::structure::{State, Structure};

/// A model on its way along its equilibrium path.
pub struct Simulation<'m> {
    structure: Structure<'m>,
    /// `None` until the present stage has begun.
    follower: Option<Follower>,
    stage: usize,
    /// The number of the next step.
    step: usize,
    kind: Option<StepKind>,
    opened_cracks: Vec<usize>,
    peak_load: f64,
    /// Why the run has stopped, once it has.
    stop: Option<RunError>,
}

impl<'m> Simulation<'m> {
    /// Assembles and factorises the intact body.
    pub fn new(model: &'m Model, profile: &Profile) -> Result<Self, RunError> {
        Ok(Self {
            structure: Structure::new(model, profile)?,
            follower: None,
            stage: 0,
            step: 0,
            kind: None,
            opened_cracks: Vec::new(),
            peak_load: 0.0,
            stop: None,
        })
    }

    /// The next step, from step 0 on, or `None` when every stage has ended.
    ///
    /// After an error the state is still that of the last step.
    pub fn advance(&mut self) -> Result<Option<Step>, RunError> {
        if let Some(stop) = &self.stop {
            return Err(stop.clone());
        }
        if self.step == 0 {
            return Ok(Some(self.report(0, Vec::new())));
        }
        let (mut iterations, mut events, mut has_moved) = (0, Vec::new(), false);
        loop {
            match self.next_path_step() {
                Ok(None) => return Ok(None),
                Ok(Some(step)) => {
                    (iterations, has_moved) = (iterations + step.iterations, true);
                    self.log(&step, &mut events);
                    if !step.is_substep {
                        return Ok(Some(self.report(iterations, events)));
                    }
                }
                Err(stop) => {
                    let error = self.stop.insert(self.explain_stop(&stop)).clone();
                    // Substeps have converged too, so the last of them is reported before the error.
                    return if has_moved { Ok(Some(self.report(iterations, events))) } else { Err(error) };
                }
            }
        }
    }

    /// The fields of the last step.
    pub fn fields(&self) -> Fields {
        self.structure.state.fields()
    }

    /// The number of cracks that have opened.
    pub fn crack_count(&self) -> usize {
        self.opened_cracks.len()
    }

    /// The largest force in the direction of a stage's loading.
    pub fn peak_load(&self) -> f64 {
        self.peak_load
    }

    /// The stiffness of the intact body on the unknowns that are free in the first stage.
    pub fn first_tangent(&self) -> sprs::CsMat<f64> {
        let model = self.structure.state.model;
        let stiffness = Stiffness::new(&model.body, &Profile::default()).matrix;
        stiffness.to_sprs(Some(&model.stages[0].loading.grips.held))
    }

    fn next_path_step(&mut self) -> Result<Option<PathStep>, Stop> {
        let model = self.structure.state.model;
        loop {
            let Some(follower) = &mut self.follower else {
                let stage = self.structure.stage;
                self.follower = Some(Follower::new(&mut self.structure, stage.control, stage.goal)?);
                continue;
            };
            if !follower.is_finished() {
                let step = follower.step(&mut self.structure)?;
                let peak = follower.peak_load() * self.structure.drive.force_per_load;
                self.peak_load = self.peak_load.max(peak);
                return Ok(Some(step));
            }
            let Some(next) = model.stages.get(self.stage + 1) else { return Ok(None) };
            (self.stage, self.follower) = (self.stage + 1, None);
            self.structure.begin(next).map_err(|error| Stop::Refused(error.to_string()))?;
        }
    }

    fn log(&mut self, step: &PathStep, events: &mut Vec<Event>) {
        let State { model, cracks, .. } = &self.structure.state;
        let mut note = |kind, message| events.push(Event { step: self.step, kind, message });
        for cut in cracks.opened() {
            if !self.opened_cracks.contains(&cut.crack) {
                self.opened_cracks.push(cut.crack);
                note(
                    "crack-opened",
                    format!("crack {} opened in {}", cut.crack + 1, model.body.show_cell(cut.cell)),
                );
            }
        }
        if step.kind == StepKind::Jump {
            note("jump", "no connected path was found, so the body jumped to a stable state; the energy that this released is missing from the ledger".to_owned());
        } else if self.kind.replace(step.kind).is_some_and(|before| before != step.kind) {
            note("control-switched", format!("{} controls the step", step.kind));
        }
        if self.follower.as_ref().is_some_and(Follower::is_finished) {
            note("stage-ended", format!("stage {} met its stop condition", self.stage + 1));
        }
    }

    fn report(&mut self, iterations: usize, events: Vec<Event>) -> Step {
        let State { model, committed, ledger, .. } = &self.structure.state;
        let progress = self.stage as f64 + self.follower.as_ref().map_or(0.0, Follower::progress);
        self.step += 1;
        Step {
            step: self.step - 1,
            stage: self.stage + 1,
            time: (self.step - 1) as f64,
            load_factor: self.structure.load_factor,
            monitors: model
                .monitors
                .iter()
                .map(|monitor| monitor.read(&committed.displacements, &committed.forces))
                .collect(),
            energy: ledger.energy,
            iterations,
            progress: progress / model.stages.len() as f64,
            events,
        }
    }

    fn explain_stop(&self, stop: &Stop) -> RunError {
        let cure = match stop {
            Stop::NoEquilibrium(_) if self.structure.stage.control != Control::Auto => {
                "; control = \"load\" cannot pass a peak of the load factor, so remove `control` and `steps`"
            }
            Stop::NoEquilibrium(_) if self.structure.drive.held_forces.iter().any(|&force| force != 0.0) => {
                "; the cracked body may no longer carry the forces of the earlier stages, so end this one sooner"
            }
            Stop::NoEquilibrium(_) => "; look at the last step's cracks, and refine the mesh where they end",
            Stop::Unreachable | Stop::TooManySteps => {
                "; check `until`, and the signs of the loads and monitors"
            }
            Stop::Collapsed => "; to end at failure, write until = { load_drop = 0.99 }",
            _ => "",
        };
        let (stage, load_factor) = (self.stage + 1, self.structure.load_factor);
        RunError::Stopped(format!(
            "stage {stage} stopped at a load factor of {load_factor:.6e}: {stop}{cure}"
        ))
    }
}
