//! What a simulation tells of each step: its events, its monitors and its energies.

use super::Simulation;
use crate::engine::{Status, Stride};
use crate::results::{Energy, Event, Step};
use crate::setup::monitors::Monitor;
use snapback_continuation::StepKind;

impl Simulation<'_> {
    pub(super) fn log(&mut self, stride: &Stride, events: &mut Vec<Event>) {
        let Ok(engine) = &self.engine else { return };
        let mut note = |kind, message| events.push(Event { step: self.step, kind, message });
        engine
            .condition()
            .new_cracks(&mut self.known_cracks)
            .into_iter()
            .for_each(|message| note("crack-opened", message));
        match stride.kind {
            Some(StepKind::Jump) => note("jump", "no connected path was found, so the body jumped to a stable state; the energy that this released is missing from the ledger".to_owned()),
            Some(kind) if self.kind.replace(kind).is_some_and(|before| before != kind) => {
                note("control-switched", format!("{kind} controls the step"));
            }
            _ => {}
        }
        if engine.status().is_finished && self.leg + 1 >= self.model.stages[self.stage].legs.len() {
            note("stage-ended", format!("stage {} met its stop condition", self.stage + 1));
        }
    }

    pub(super) fn report(&mut self, iterations: usize, mut events: Vec<Event>) -> Step {
        let Ok(engine) = &self.engine else { unreachable!("a stage ends on a reported step") };
        let (model, condition, Status { progress, motion, .. }) =
            (self.model, engine.condition(), engine.status());
        let ((_, ledger), damped) = (condition.accounts(), self.earlier.damped);
        if self.step > 0 {
            let travel = std::mem::take(&mut self.travel);
            let elapsed = model.stages[self.stage].duration.map_or(1.0, |duration| duration * travel);
            // After static steps, a very short one in time may be lost in the round-off.
            self.time = motion
                .map_or(self.time + elapsed, |motion| self.earlier.time + motion.time)
                .max(self.time.next_up());
        }
        if model.monitors.iter().any(Monitor::watches_crack) {
            self.breakage.record(self.time, condition.broken());
        }
        let (stability, warnings) = self.lookout.take();
        events.extend(warnings.into_iter().map(|message| Event {
            step: self.step,
            kind: "warning",
            message,
        }));
        let progress = (self.leg as f64 + progress) / model.stages[self.stage].legs.len().max(1) as f64;
        self.step += 1;
        Step {
            step: self.step - 1,
            stage: self.stage + 1,
            time: self.time,
            load_factor: self.load_factor(),
            monitors: self.read_monitors(),
            energy: Energy {
                external_work: ledger.energy.external_work + damped,
                dissipated: ledger.energy.dissipated + damped,
                damped: ledger.energy.damped + damped,
                ..ledger.energy
            },
            iterations,
            progress: (self.stage as f64 + progress) / model.stages.len() as f64,
            is_frame: motion.is_none_or(|motion| motion.is_frame),
            events,
            stability,
            hinges: std::mem::take(&mut self.hinges),
        }
    }

    /// The user's, which in a stage with cycles runs through all its legs.
    pub(super) fn load_factor(&self) -> f64 {
        let (own, leg) = (self.status().load_factor, self.model.stages[self.stage].legs.get(self.leg));
        leg.map_or(own, |leg| leg.start + leg.sign * own)
    }

    pub(super) fn read_monitors(&self) -> Vec<f64> {
        let Ok(engine) = &self.engine else { return Vec::new() };
        let ((committed, _), motion) = (engine.condition().accounts(), engine.status().motion);
        let read = |monitor: &Monitor| match motion {
            _ if monitor.watches_crack() => monitor.read_crack(&self.breakage),
            _ if monitor.watches_temperature() => monitor.read_temperature(engine.condition().temperatures()),
            Some(motion) => {
                monitor.read_moving(&committed.displacements, motion.velocities, &committed.forces)
            }
            None => monitor.read(&committed.displacements, &committed.forces),
        };
        self.model.monitors.iter().map(read).collect()
    }
}
