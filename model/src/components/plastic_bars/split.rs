//! The adiabatic split: a mechanical phase at fixed entropy, then a thermal one at fixed strain.
//!
//! Ngo, Ibrahimbegovic and Hajdo (2014), table 2. They take each phase once a step, which leaves the step's end out of
//! equilibrium by the expansion of the thermal phase. A path cannot be followed from such a state, so here the two
//! are repeated for each trial motion until they agree. Newton's method still sees only the adiabatic tangent.

use std::io;

use rayon::prelude::*;
use snapback_continuation::Failure;
use snapback_elements::PlasticBarResponse;
use snapback_materials::{Isentrope, ThermoplasticState, Update};
use snapback_solver_core::{Archive, SolveError, persist_fields};

use super::PlasticBars;
use super::state::Bars;
use crate::heat::{Conduction, Conductor, Exposure, Heating, Passage};

/// The phases agree once they differ by this share of the initial temperature.
const AGREEMENT: f64 = 1e-10;
const MOST_PASSES: usize = 60;
/// Derivatives by the temperature are differences over this share of the initial one.
const NUDGE: f64 = 1e-7;
/// Within a step, a temperature may leave its chord by this share of the largest change so far.
const SAG: f64 = 0.0025;
/// A change of temperature below this share of the initial one needs no resolving.
const LEAST_CHANGE: f64 = 1e-4;
/// The shares by which a mechanical and a thermal property may vary in a step.
const VARIATIONS: [f64; 2] = [0.1, 0.02];
/// Fewer bars than this are not worth another thread.
const PARALLEL_BARS: usize = 256;

/// The thermal half of the state.
pub(super) struct Field<'m> {
    pub heating: &'m Heating,
    pub exposure: Exposure,
    pub conduction: Conduction,
    /// The largest difference from the initial temperature so far.
    pub largest_change: f64,
    /// The change of the load factor to the trial state, and the temperatures on the way and at its end.
    pub change: f64,
    pub passage: Passage,
    pub trial: Vec<f64>,
    /// For each bar, the derivatives by the load factor of its force, its yielding and its opening, per area.
    pub rates: Vec<[f64; 3]>,
}

impl<'m> Field<'m> {
    pub fn new(
        heating: &'m Heating,
        nodes: usize,
        blueprint: &PlasticBars,
        states: &[ThermoplasticState],
    ) -> Self {
        Self {
            heating,
            exposure: Exposure::new(nodes, heating.initial),
            conduction: Conduction::new(nodes, conductors(blueprint, states), heating.is_lumped),
            largest_change: 0.0,
            change: 0.0,
            passage: Passage::default(),
            trial: vec![heating.initial; nodes],
            rates: vec![[0.0; 3]; states.len()],
        }
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            exposure, largest_change;
            except heating, conduction, change, passage, trial, rates
        );
        Ok(())
    }

    pub fn largest_trial_change(&self) -> f64 {
        let changes = self.trial.iter().map(|temperature| (temperature - self.heating.initial).abs());
        changes.fold(self.largest_change, f64::max)
    }
}

pub(super) fn conductors(blueprint: &PlasticBars, states: &[ThermoplasticState]) -> Vec<Conductor> {
    let of_bar = |(bar, state): (&super::Member, &ThermoplasticState)| {
        let (law, length, warming) =
            (&blueprint.laws[bar.law], bar.shape.span.norm(), state.isentrope.warming);
        let thermal = law.thermal().expect("every bar has thermal data if one has");
        let present = length * (state.isentrope.elastic_strain + state.plastic_strain).exp();
        let section = if law.has_parted(state) { 0.0 } else { bar.shape.area };
        Conductor {
            ends: bar.ends.map(|node| node as usize),
            capacity: thermal.capacity(warming) * bar.shape.area * length,
            conductance: thermal.conductivity(warming) * section / present,
        }
    };
    blueprint.bars.iter().zip(states).map(of_bar).collect()
}

fn unsolved(error: SolveError) -> Failure {
    Failure::Retry(format!("the temperatures could not be solved for: {error}"))
}

impl Bars<'_> {
    fn respond(
        &self,
        index: usize,
        isentrope: Isentrope,
        update: Update,
    ) -> Result<PlasticBarResponse, Failure> {
        let bar = &self.blueprint.bars[index];
        let law = (&self.blueprint.laws[bar.law], &self.committed[index]);
        (bar.shape.respond(law, &self.motions[index], (isentrope, self.may_localise[index]), update))
            .ok_or_else(|| Failure::Retry(format!("{} has shrunk to a point", self.body.show_cell(bar.cell))))
    }

    /// The first failure in the list is reported, whichever thread meets it.
    fn for_each_bar<T: Send>(
        &self,
        task: impl Fn(usize) -> Result<T, Failure> + Sync,
    ) -> Result<Vec<T>, Failure> {
        let indices = (0..self.committed.len()).into_par_iter().with_min_len(PARALLEL_BARS);
        indices.map(&task).collect::<Vec<_>>().into_iter().collect()
    }

    /// Brings the trial state up to the trial motions.
    pub(super) fn split(&mut self, update: Update) -> Result<(), Failure> {
        let mut isentropes: Vec<Isentrope> = self.committed.iter().map(|state| state.isentrope).collect();
        for pass in 0..MOST_PASSES {
            self.trial = self.for_each_bar(|index| self.respond(index, isentropes[index], update))?;
            let Some(field) = &mut self.field else { return Ok(()) };
            let bars = || self.blueprint.bars.iter().zip(&self.trial);
            let released =
                |state: &ThermoplasticState| state.plastic_heat + state.crack_heat + state.elastic_heat;
            let heats = (bars().zip(&self.committed)).map(|((bar, trial), before)| {
                bar.shape.area * (released(&trial.axial.state) - released(before))
            });
            field.passage = field.conduction.pass(&field.exposure, field.change, heats).map_err(unsolved)?;
            let ends = field.exposure.temperatures.iter().zip(field.passage.changes());
            field.trial = ends.map(|(before, change)| before + change).collect();
            if !field.trial.iter().all(|&temperature| temperature > 0.0) {
                return Err(Failure::Retry("a temperature falls below absolute zero".to_owned()));
            }

            let mut gap = 0.0_f64;
            for ((bar, trial), isentrope) in bars().zip(&mut isentropes) {
                let warming = bar.mean(&field.trial) - field.heating.initial;
                gap = gap.max((warming - isentrope.warming).abs()).max(trial.axial.adiabatic_change.abs());
                *isentrope = Isentrope { warming, ..trial.axial.state.isentrope };
            }
            // The first mechanical phase knows nothing of the step's heat, however short the step is.
            if pass > 0 && gap <= AGREEMENT * field.heating.initial {
                return self.find_load_rates(&isentropes, update);
            }
        }
        Err(Failure::Retry("the mechanical and the thermal phase do not agree".to_owned()))
    }

    /// The load factor acts on the bars through their temperatures, and so through every table.
    fn find_load_rates(&mut self, isentropes: &[Isentrope], update: Update) -> Result<(), Failure> {
        let Some(field) = &mut self.field else { return Ok(()) };
        let nodal = field.conduction.rates(&field.exposure, &field.passage).map_err(unsolved)?;
        let nudge = NUDGE * field.heating.initial;
        let rates = self.for_each_bar(|index| {
            let (isentrope, rate) = (isentropes[index], self.blueprint.bars[index].mean(&nodal));
            let values = |warming: f64| {
                let axial = self.respond(index, Isentrope { warming, ..isentrope }, update)?.axial;
                Ok::<_, Failure>([axial.force, axial.yielding[0], axial.opening[0]])
            };
            let (here, ahead) =
                (values(isentrope.warming)?, values(isentrope.warming + nudge.copysign(rate))?);
            Ok(std::array::from_fn(|part| (ahead[part] - here[part]) * rate.abs() / nudge))
        })?;
        if let Some(field) = &mut self.field {
            field.rates = rates;
        }
        Ok(())
    }

    /// See [`snapback_continuation::Observation::bend`].
    pub(super) fn thermal_bend(&self) -> f64 {
        let Some(field) = &self.field else { return 0.0 };
        let scale = field.largest_trial_change().max(LEAST_CHANGE * field.heating.initial);
        let mut bend = field.passage.sag() / (SAG * scale);
        for ((bar, before), trial) in self.blueprint.bars.iter().zip(&self.committed).zip(&self.trial) {
            let Some(thermal) = self.blueprint.laws[bar.law].thermal() else { continue };
            let variations =
                thermal.variations(before.isentrope.warming, trial.axial.state.isentrope.warming);
            let excesses = variations.into_iter().zip(VARIATIONS).map(|(share, most)| (share / most).powi(2));
            bend = excesses.fold(bend, f64::max);
        }
        bend
    }
}
