//! A run of a model: its stages in turn, one step at a time.

mod report;

use std::io;

use serde::{Deserialize, Serialize};
use snapback_continuation::{StepKind, Stop};
use snapback_solver_core::{Archive, Profile, persist_fields};

use crate::condition::Legacy;
use crate::crack_path::Breakage;
use crate::engine::{self, Engine, Status, Stride};
use crate::error::RunError;
use crate::mechanism::check_later_stage;
use crate::model::Model;
use crate::results::{Event, Fields, Hinge, Step};
use crate::stability::Lookout;
use crate::stiffness::Stiffness;
use crate::stop;

/// A model on its way along its equilibrium path, or through time.
pub struct Simulation<'m> {
    model: &'m Model,
    profile: Profile,
    /// The remains, if a stage could not be started.
    engine: Result<Box<dyn Engine<'m> + 'm>, Remains>,
    stage: usize,
    /// Of a stage with cycles.
    leg: usize,
    /// The number of the next step.
    step: usize,
    /// The time of the last step.
    time: f64,
    /// What the load factor has travelled since then.
    travel: f64,
    earlier: Earlier,
    kind: Option<StepKind>,
    peak_load: f64,
    known_cracks: Vec<usize>,
    breakage: Breakage,
    lookout: Lookout,
    /// The hinges that have opened since the last step that was reported.
    hinges: Vec<Hinge>,
    /// Whether the run has come to a normal end by a collapse.
    has_collapsed: bool,
    /// Why the run has stopped, once it has.
    stop: Option<RunError>,
}

/// The last step of a body that is gone.
struct Remains {
    fields: Fields,
    cracks: usize,
}

/// What had passed when the present engine started.
#[derive(Default, Serialize, Deserialize)]
struct Earlier {
    time: f64,
    time_steps: usize,
    /// Kept out of the engine's ledger, so that a static stage need not know of it.
    damped: f64,
}

impl<'m> Simulation<'m> {
    /// Assembles the intact body, and prepares the first stage.
    pub fn new(model: &'m Model, profile: &Profile) -> Result<Self, RunError> {
        Self::for_restoring(model, 1, profile)
    }

    /// Prepares a stage, counted from 1, for [`Self::persist`] to restore a step of it.
    pub fn for_restoring(model: &'m Model, stage: usize, profile: &Profile) -> Result<Self, RunError> {
        check_later_stage(model, profile)?;
        let (stage, legacy) = (stage - 1, Legacy::unloaded(model, profile));
        Ok(Self {
            model,
            profile: profile.clone(),
            engine: Ok(engine::start(model, model.stages[stage].outset(), legacy, profile)?),
            stage,
            leg: 0,
            hinges: Vec::new(),
            has_collapsed: false,
            step: 0,
            time: 0.0,
            travel: 0.0,
            earlier: Earlier::default(),
            kind: None,
            peak_load: 0.0,
            known_cracks: Vec::new(),
            breakage: Breakage::default(),
            lookout: Lookout::default(),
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
            let warning = |message| Event { step: 0, kind: "warning", message };
            return Ok(Some(self.report(0, self.model.warnings().into_iter().map(warning).collect())));
        }
        let (mut iterations, mut events, mut has_moved) = (0, Vec::new(), false);
        loop {
            match self.next_stride(&mut events) {
                Ok(None) => return Ok(None),
                Ok(Some(stride)) => {
                    (iterations, has_moved) = (iterations + stride.iterations, true);
                    self.log(&stride, &mut events);
                    if !stride.is_substep {
                        return Ok(Some(self.report(iterations, events)));
                    }
                }
                Err(error) => {
                    self.stop = Some(error.clone());
                    // Substeps have converged too, so the last of them is reported before the error.
                    return if has_moved { Ok(Some(self.report(iterations, events))) } else { Err(error) };
                }
            }
        }
    }

    /// Whether the last step was reported on the way to an error. Such a state cannot be saved.
    pub fn has_stopped(&self) -> bool {
        self.stop.is_some() || self.engine.as_ref().is_ok_and(|engine| engine.has_stopped())
    }

    /// Saves or restores all that later steps depend on, to the bit. Saving changes nothing.
    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            step, time, earlier, kind, peak_load, known_cracks, breakage;
            except model, profile, engine, stage, stop, lookout, travel, leg, hinges, has_collapsed
        );
        if stop::ends_at_collapse(self.model) {
            archive.value("has_collapsed", &mut self.has_collapsed)?;
        }
        let legs = &self.model.stages[self.stage].legs;
        if !legs.is_empty() {
            archive.value("leg", &mut self.leg)?;
            if let (Ok(engine), Some(leg), true) =
                (&mut self.engine, legs.get(self.leg), archive.is_restoring())
            {
                engine.begin(&leg.stage).map_err(io::Error::other)?;
            }
        }
        if self.model.stages[..=self.stage].iter().any(|stage| !stage.questions.is_empty()) {
            archive.value("lookout", &mut self.lookout)?;
        }
        match &mut self.engine {
            Ok(engine) if self.stop.is_none() && !engine.has_stopped() => engine.persist(archive)?,
            _ => return Err(io::Error::other("the analysis has stopped")),
        }
        self.profile.persist(archive)
    }

    /// After a restore: takes on the model's end of the present stage. Tells whether that is the saved end or a
    /// later one, with steps of the same size.
    pub fn extend(&mut self) -> bool {
        self.engine.as_mut().is_ok_and(|engine| engine.extend())
    }

    /// The fields of the last step.
    pub fn fields(&self) -> Fields {
        let engine = match &self.engine {
            Ok(engine) => engine,
            Err(remains) => return remains.fields.clone(),
        };
        let mut fields = engine.condition().fields();
        if self.model.has_motion() {
            let (body, motion) = (&self.model.body, engine.status().motion);
            let velocity =
                |node| motion.map_or([0.0; 3], |motion| body.motion_of_user_node(motion.velocities, node).0);
            fields.velocity = (0..fields.displacement.len() as u32).map(velocity).collect();
        }
        fields
    }

    /// The number of cracks that have opened.
    pub fn crack_count(&self) -> usize {
        self.engine.as_ref().map_or_else(|remains| remains.cracks, |engine| engine.condition().crack_count())
    }

    /// The largest force in the direction of a stage's loading.
    pub fn peak_load(&self) -> f64 {
        self.peak_load
    }

    /// The steps in time so far, of which only some are reported.
    pub fn time_steps(&self) -> usize {
        self.earlier.time_steps + self.status().motion.map_or(0, |motion| motion.steps)
    }

    /// The stiffness of the intact body on the unknowns that are free in the first stage.
    pub fn first_tangent(&self) -> sprs::CsMat<f64> {
        let model = self.model;
        let stiffness = Stiffness::new(&model.body, &Profile::default()).matrix;
        stiffness.to_sprs(Some(&model.stages[0].loading.grips.held))
    }

    fn status(&self) -> Status<'_> {
        self.engine.as_ref().map(|engine| engine.status()).unwrap_or_default()
    }

    fn next_stride(&mut self, events: &mut Vec<Event>) -> Result<Option<Stride>, RunError> {
        loop {
            let onset = self.model.body.frame.is_some().then(|| (self.load_factor(), self.read_monitors()));
            let (Ok(engine), false) = (&mut self.engine, self.has_collapsed) else { return Ok(None) };
            let (hinges, warnings) = engine.condition().hinges();
            let known = (hinges.len(), warnings.len());
            if let Some(structure) = engine.structure() {
                self.lookout.before_step(structure);
            }
            let before = engine.status().load_factor;
            match engine.step() {
                Ok(None) => {}
                Ok(stride) => {
                    let Status { load_factor, peak_load, is_finished, .. } = engine.status();
                    self.travel += (load_factor - before).abs();
                    self.peak_load = self.peak_load.max(peak_load);
                    if let Some(structure) = engine.structure() {
                        self.lookout.after_step(structure, is_finished);
                    }
                    if let Some((load_factor, monitors)) = onset {
                        let (hinges, warnings) = engine.condition().hinges();
                        let opened =
                            |hinge: &Hinge| Hinge { load_factor, monitors: monitors.clone(), ..*hinge };
                        self.hinges.extend(hinges[known.0..].iter().map(opened));
                        let warning = |message: &String| Event {
                            step: self.step,
                            kind: "warning",
                            message: message.clone(),
                        };
                        events.extend(warnings[known.1..].iter().map(warning));
                    }
                    return Ok(stride);
                }
                Err(stop) => {
                    let collapse = stop::collapse(self.model, engine.as_mut(), self.stage, &stop);
                    let message = collapse.ok_or_else(|| self.explain_stop(&stop))?;
                    events.push(Event { step: self.step, kind: "collapse", message });
                    self.has_collapsed = true;
                    return Ok(Some(Stride::default()));
                }
            }
            let next = if let Some(leg) = self.model.stages[self.stage].legs.get(self.leg + 1) {
                self.leg += 1;
                &leg.stage
            } else if let Some(stage) = self.model.stages.get(self.stage + 1) {
                (self.stage, self.leg) = (self.stage + 1, 0);
                stage.outset()
            } else {
                return Ok(None);
            };
            match engine.begin(next) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(stop) => return Err(self.explain_stop(&stop)),
            }
            let iterations = self.change_engine()?;
            if next.course.is_none() {
                let message =
                    "the body was brought to rest; the energy of its motion counts as damped".to_owned();
                events.push(Event { step: self.step, kind: "came-to-rest", message });
                return Ok(Some(Stride { iterations, ..Stride::default() }));
            }
        }
    }

    /// Hands the body to the engine of the present stage. Returns the linear solves of coming to rest.
    fn change_engine(&mut self) -> Result<usize, RunError> {
        let (stage, number) = (self.model.stages[self.stage].outset(), self.stage + 1);
        (self.earlier.time, self.earlier.time_steps) = (self.time, self.time_steps());
        let remains = Err(Remains { fields: self.fields(), cracks: self.crack_count() });
        let Ok(mut engine) = std::mem::replace(&mut self.engine, remains) else { return Ok(0) };
        let (step, place) = (self.step - 1, stop::farthest_moved(&self.model.body, engine.condition()));
        let refuse = |cause: String| {
            RunError::Stopped(format!("stage {number} could not start after step {step}, {place}: {cause}"))
        };
        let solves = if stage.course.is_none() { engine.come_to_rest() } else { Ok(0) }.map_err(|stop| {
            refuse(format!("{stop}; support every piece that carries a load, or make this a stage in time"))
        })?;
        let mut legacy = engine.finish();
        self.earlier.damped += legacy.ledger().take_damped();
        self.engine =
            Ok(engine::start(self.model, stage, legacy, &self.profile).map_err(|error| match error {
                RunError::Memory { .. } => error,
                _ => refuse(error.to_string()),
            })?);
        Ok(solves)
    }

    fn explain_stop(&self, stop: &Stop) -> RunError {
        let Ok(engine) = &self.engine else { unreachable!("only an engine stops") };
        stop::explain(self.model, engine.as_ref(), (self.stage, self.step), stop)
    }
}
