//! What a temperature adds to the structure.

use snapback_continuation::Response;

use super::{State, Structure};
use crate::equations::dot;
use crate::heat::Warmth;
use crate::setup::monitors::Monitor;

/// In a stage that is only timed, the share of its duration below which the load curve says nothing.
const LEAST_TIME: f64 = 0.01;

impl State<'_> {
    pub fn warmth(&self) -> Option<Warmth<'_>> {
        self.components.iter().find_map(|component| component.warmth())
    }

    /// Of the observed trial state.
    pub(super) fn read_trial(&self, monitor: &Monitor) -> f64 {
        match self.warmth().filter(|_| monitor.watches_temperature()) {
            Some(warmth) => monitor.read_temperature(warmth.trial),
            None => monitor.read(&self.trial.displacements, &self.trial_forces),
        }
    }

    /// Books the heat of a step that the components have committed, and returns the work that it has done.
    pub(super) fn book_heat(&mut self) -> f64 {
        let Some(heat) = self.warmth().map(|warmth| warmth.ledger) else { return 0.0 };
        heat.thermal_work - self.ledger.energy.heat.replace(heat).unwrap_or_default().thermal_work
    }
}

/// A stage with no force or motion of its own has no load curve. In its place is a curve of energy against time, which
/// bends wherever the forces in the bars or the motion under the held loads do.
impl Structure<'_> {
    pub(super) fn least_timed_scale(&self) -> Option<Response> {
        let heating = self.state.model.body.heating.as_ref().filter(|_| self.stage.loading.is_timed)?;
        Some(Response { load: heating.least_energy, displacement: LEAST_TIME })
    }

    pub(super) fn timed_response(&self) -> Option<Response> {
        let (least, State { trial, components, .. }) = (self.least_timed_scale()?, &self.state);
        let strained: f64 = components.iter().map(|component| component.strain_energy()).sum();
        let worked = dot(&self.drive.held_forces, &trial.displacements);
        Some(Response { load: least.load + strained + worked, displacement: trial.load_factor })
    }
}
