//! A run of a model: its stages in turn, one step at a time.

use snapback_continuation::{Control, PathStep, StepKind, Stop};
use snapback_solver_core::Profile;

use crate::engine::{Engine, LinkEngine, SolidEngine, Status};
use crate::error::RunError;
use crate::model::Model;
use crate::network::{NetworkState, Statics};
use crate::results::{Event, Fields, Step};
use crate::stiffness::Stiffness;
use crate::structure::Structure;

/// A model on its way along its equilibrium path.
pub struct Simulation<'m> {
    model: &'m Model,
    engine: Box<dyn Engine<'m> + 'm>,
    stage: usize,
    /// The number of the next step.
    step: usize,
    kind: Option<StepKind>,
    peak_load: f64,
    /// Why the run has stopped, once it has.
    stop: Option<RunError>,
}

impl<'m> Simulation<'m> {
    /// Assembles and factorises the intact body.
    pub fn new(model: &'m Model, profile: &Profile) -> Result<Self, RunError> {
        let engine: Box<dyn Engine> = if model.body.network.is_some() {
            let unloaded = vec![0.0; model.body.unknown_count()];
            Box::new(LinkEngine::new(Statics::new(
                NetworkState::new(model, profile),
                &model.stages[0],
                unloaded,
            )?))
        } else {
            Box::new(SolidEngine::new(Structure::new(model, profile)?))
        };
        Ok(Self { model, engine, stage: 0, step: 0, kind: None, peak_load: 0.0, stop: None })
    }

    /// The next step, from step 0 on, or `None` when every stage has ended.
    ///
    /// After an error the state is still that of the last step.
    pub fn advance(&mut self) -> Result<Option<Step>, RunError> {
        if let Some(stop) = &self.stop {
            return Err(stop.clone());
        }
        if self.step == 0 {
            let warning = |message| Event { step: 0, kind: "warning", message };
            return Ok(Some(self.report(0, self.model.warnings().into_iter().map(warning).collect())));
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
        self.engine.fields()
    }

    /// The number of cracks that have opened.
    pub fn crack_count(&self) -> usize {
        self.engine.crack_count()
    }

    /// The largest force in the direction of a stage's loading.
    pub fn peak_load(&self) -> f64 {
        self.peak_load
    }

    /// The stiffness of the intact body on the unknowns that are free in the first stage.
    pub fn first_tangent(&self) -> sprs::CsMat<f64> {
        let model = self.model;
        let stiffness = Stiffness::new(&model.body, &Profile::default()).matrix;
        stiffness.to_sprs(Some(&model.stages[0].loading.grips.held))
    }

    fn next_path_step(&mut self) -> Result<Option<PathStep>, Stop> {
        loop {
            if let Some(step) = self.engine.step()? {
                let Status { peak_load, drive, .. } = self.engine.status();
                self.peak_load = self.peak_load.max(peak_load * drive.force_per_load);
                return Ok(Some(step));
            }
            let Some(next) = self.model.stages.get(self.stage + 1) else { return Ok(None) };
            self.stage += 1;
            self.engine.begin(next)?;
        }
    }

    fn log(&mut self, step: &PathStep, events: &mut Vec<Event>) {
        let mut note = |kind, message| events.push(Event { step: self.step, kind, message });
        self.engine.new_cracks().into_iter().for_each(|message| note("crack-opened", message));
        if step.kind == StepKind::Jump {
            note("jump", "no connected path was found, so the body jumped to a stable state; the energy that this released is missing from the ledger".to_owned());
        } else if self.kind.replace(step.kind).is_some_and(|before| before != step.kind) {
            note("control-switched", format!("{} controls the step", step.kind));
        }
        if self.engine.status().is_finished {
            note("stage-ended", format!("stage {} met its stop condition", self.stage + 1));
        }
    }

    fn report(&mut self, iterations: usize, events: Vec<Event>) -> Step {
        let (model, Status { committed, ledger, load_factor, progress, .. }) =
            (self.model, self.engine.status());
        self.step += 1;
        Step {
            step: self.step - 1,
            stage: self.stage + 1,
            time: (self.step - 1) as f64,
            load_factor,
            monitors: model
                .monitors
                .iter()
                .map(|monitor| monitor.read(&committed.displacements, &committed.forces))
                .collect(),
            energy: ledger.energy,
            iterations,
            progress: (self.stage as f64 + progress) / model.stages.len() as f64,
            events,
        }
    }

    fn explain_stop(&self, stop: &Stop) -> RunError {
        let Status { drive, load_factor, .. } = self.engine.status();
        let cure = match stop {
            Stop::NoEquilibrium(_) if self.model.stages[self.stage].control != Control::Auto => {
                "; control = \"load\" cannot pass a peak of the load factor, so remove `control` and `steps`"
            }
            Stop::NoEquilibrium(_) if drive.held_forces.iter().any(|&force| force != 0.0) => {
                "; the cracked body may no longer carry the forces of the earlier stages, so end this one sooner"
            }
            Stop::NoEquilibrium(_) => "; look at the last step's cracks, and refine the mesh where they end",
            Stop::Unreachable | Stop::TooManySteps => {
                "; check `until`, and the signs of the loads and monitors"
            }
            Stop::Collapsed => "; to end at failure, write until = { load_drop = 0.99 }",
            _ => "",
        };
        let stage = self.stage + 1;
        RunError::Stopped(format!(
            "stage {stage} stopped at a load factor of {load_factor:.6e}: {stop}{cure}"
        ))
    }
}
