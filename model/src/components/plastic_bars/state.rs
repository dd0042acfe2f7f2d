//! The state of the bars, and the rules by which they localise.
//!
//! A bar hardens past its strength unless it has leave to localise. So the step that gets there is smooth, and can be
//! cut short exactly at the onset. Of the bars that are then at their strength, one gets leave. The others get it, one
//! by one, only if they are overloaded all the same: those beside it are, and those in a row with it unload.

use std::io;

use snapback_continuation::Failure;
use snapback_elements::PlasticBarResponse;
use snapback_materials::tensor::Vector;
use snapback_materials::{ThermoplasticState, Update};
use snapback_solver_core::{Archive, persist_fields};

use super::split::{Field, conductors};
use super::{Member, PlasticBars, spread};
use crate::body::Body;
use crate::components::{CellFields, Component, Demand, View, VisitMatrix};
use crate::crack_path::Piece;
use crate::heat::{Heat, Warmth};
use crate::results::CrackFacet;

/// A stress within this share of the strength is at it, as far as equilibrium can tell.
const AT_STRENGTH: f64 = 1e-5;
/// The onset of a jump, and its end, are located to this share.
const LOCATED: f64 = 1e-7;
/// The share of the initial temperature that counts as absolute zero.
const COLDEST: f64 = 0.01;

pub(super) struct Bars<'m> {
    pub body: &'m Body,
    pub blueprint: &'m PlasticBars,
    pub committed: Vec<ThermoplasticState>,
    /// For each bar, its committed stress over its strength, and its wear over that at which it parts.
    progress: Vec<[f64; 2]>,
    /// The committed direction of each.
    directions: Vec<[f64; 3]>,
    /// The bars with a jump, in the order in which they got it.
    pub localised: Vec<usize>,
    /// Whether a jump grew in the last step, and can grow further.
    is_opening: bool,
    heat: Heat,
    pub field: Option<Field<'m>>,
    pub may_localise: Vec<bool>,
    /// Of each bar's second end, relative to its first.
    pub motions: Vec<Vector>,
    pub trial: Vec<PlasticBarResponse>,
}

impl<'m> Bars<'m> {
    pub fn new(body: &'m Body, blueprint: &'m PlasticBars) -> Self {
        let (count, nodes) = (blueprint.bars.len(), body.node_count());
        let committed = vec![ThermoplasticState::default(); count];
        Self {
            body,
            blueprint,
            field: body.heating.as_ref().map(|heating| Field::new(heating, nodes, blueprint, &committed)),
            committed,
            progress: vec![[0.0; 2]; count],
            directions: blueprint.bars.iter().map(|bar| bar.shape.span.normalize().into()).collect(),
            localised: Vec::new(),
            is_opening: false,
            heat: Heat::default(),
            may_localise: vec![false; count],
            motions: vec![Vector::zeros(); count],
            trial: vec![PlasticBarResponse::default(); count],
        }
    }

    fn bars(&self) -> impl Iterator<Item = (&Member, &PlasticBarResponse)> {
        self.blueprint.bars.iter().zip(&self.trial)
    }

    /// The bars that have neither a jump nor leave for one.
    fn whole(&self) -> impl Iterator<Item = usize> {
        (0..self.trial.len()).filter(|&index| self.committed[index].wear == 0.0 && !self.may_localise[index])
    }

    fn was_at_strength(&self, index: usize) -> bool {
        self.progress[index][0] >= 1.0 - AT_STRENGTH
    }

    fn has_new_jump(&self) -> bool {
        self.may_localise.contains(&true)
    }

    /// Given a bar's index with its yielding and its opening per area, what it adds to the dissipation that steers.
    ///
    /// The newest kind steers alone: a jump that starts, then those that grow, then plastic flow. What is older may have
    /// to unload, and could otherwise meet any target by loading on.
    fn steering(&self) -> impl Fn(usize, f64, f64) -> f64 {
        let has_new_jump = self.has_new_jump();
        move |index, yielding, opening| {
            self.blueprint.bars[index].shape.area
                * match (has_new_jump, self.is_opening) {
                    (true, _) => f64::from(self.may_localise[index]) * opening,
                    (false, true) => opening,
                    (false, false) => yielding + opening,
                }
        }
    }

    /// Gives leave to the most loaded of the whole bars that qualify, if it is loaded this far.
    fn localise(&mut self, least: f64, qualifies: impl Fn(&Self, usize) -> bool) -> bool {
        let load = |index: &usize| self.trial[*index].axial.rupture;
        let candidates = self.whole().filter(|index| load(index) >= least && qualifies(self, *index));
        let chosen = candidates.max_by(|a, b| load(a).total_cmp(&load(b)));
        chosen.inspect(|&index| self.may_localise[index] = true).is_some()
    }

    /// See [`snapback_continuation::Observation::overrun`].
    fn overrun(&self) -> f64 {
        let share =
            |from: f64, to: f64| if (to - 1.0).abs() < LOCATED { 1.0 } else { (to - from) / (1.0 - from) };
        let onsets = (self.whole().filter(|&index| !self.was_at_strength(index)))
            .map(|index| share(self.progress[index][0], self.trial[index].axial.rupture));
        let ends = (0..self.trial.len())
            .filter(|&index| !self.law(index).has_parted(&self.committed[index]))
            .map(|index| share(self.progress[index][1], self.trial[index].axial.parting));
        onsets.chain(ends).fold(0.0, f64::max)
    }

    fn book_heat(&mut self) {
        let total = |term: fn(&ThermoplasticState) -> f64| -> f64 {
            self.bars().fold(0.0, |sum, (bar, trial)| sum + bar.shape.area * term(&trial.axial.state))
        };
        let mut heat = Heat {
            thermal_work: total(|state| state.thermal_work),
            crack_work: total(|state| state.crack_work),
            elastic: total(|state| state.elastic_heat),
            plastic: total(|state| state.plastic_heat),
            crack: total(|state| state.crack_heat),
            ..self.heat
        };
        let Some(field) = &mut self.field else { return };
        let [supplied, stored] = field.conduction.account(&field.exposure, &field.passage);
        (heat.supplied, heat.stored) = (heat.supplied + supplied, heat.stored + stored);
        field.exposure.advance(&field.passage);
        field.largest_change = field.largest_trial_change();
        field.conduction.renew(conductors(self.blueprint, &self.committed));
        self.heat = heat;
    }
}

impl Component for Bars<'_> {
    fn begin(&mut self, stage: usize, _: &[f64]) {
        if let Some(field) = &mut self.field {
            field.exposure.begin(&field.heating.loads[stage]);
            field.conduction.renew(conductors(self.blueprint, &self.committed));
        }
    }

    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        self.blueprint.bars.iter().flat_map(|bar| bar.ends).for_each(visit);
    }

    fn change_load(&mut self, change: f64) {
        self.field.iter_mut().for_each(|field| field.change = change);
    }

    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure> {
        for (motion, bar) in self.motions.iter_mut().zip(&self.blueprint.bars) {
            *motion = bar.relative(self.body, displacements);
        }
        self.split(update)
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        for ((bar, trial), motion) in self.bars().zip(&self.motions) {
            bar.visit_pair(self.body, &(trial.force - bar.intact_stiffness() * motion), visit);
        }
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        let (body, mut unknowns) = (self.body, Vec::new());
        let mut matrix = vec![0.0; 4 * body.dimension * body.dimension];
        for (element, (bar, trial)) in self.bars().enumerate() {
            unknowns.clear();
            unknowns.extend(bar.ends.iter().flat_map(|&node| body.unknowns(node)));
            spread(&(trial.stiffness - bar.intact_stiffness()), body.dimension, &mut matrix);
            visit(Some(element), &unknowns, &matrix);
        }
    }

    fn load_rates(&self, visit: &mut dyn FnMut(usize, f64)) {
        for ((bar, trial), [force, ..]) in self.bars().zip(self.field.iter().flat_map(|field| &field.rates)) {
            bar.visit_pair(self.body, &(bar.shape.area * force * trial.direction), visit);
        }
    }

    fn step_dissipation(&self) -> f64 {
        let (steering, trials) = (self.steering(), self.trial.iter().map(|trial| &trial.axial).enumerate());
        trials.fold(0.0, |sum, (index, axial)| sum + steering(index, axial.yielding[0], axial.opening[0]))
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        let steering = self.steering();
        for (index, (bar, trial)) in self.bars().enumerate() {
            let rate = steering(index, trial.axial.yielding[1], trial.axial.opening[1]);
            bar.visit_pair(self.body, &(rate * trial.direction), visit);
        }
    }

    fn dissipation_load_rate(&self) -> f64 {
        let (steering, rates) =
            (self.steering(), self.field.iter().flat_map(|field| &field.rates).enumerate());
        rates.fold(0.0, |sum, (index, &[_, yielding, opening])| sum + steering(index, yielding, opening))
    }

    fn may_grow(&self) -> bool {
        self.whole().any(|index| self.was_at_strength(index))
    }

    fn grow(&mut self, _: View) -> Result<bool, Failure> {
        // A named control may have passed the onset, and then left every bar of a row overloaded.
        let is_loaded_on = |bars: &Self, index: usize| {
            bars.was_at_strength(index) && bars.trial[index].axial.rupture > bars.progress[index][0]
        };
        Ok(self.localise(1.0 + AT_STRENGTH, is_loaded_on))
    }

    fn nucleate(&mut self, _: View) -> Result<bool, Failure> {
        Ok(!self.is_opening && !self.has_new_jump() && self.localise(1.0 - AT_STRENGTH, |_, _| true))
    }

    fn observe(&mut self, _: View) -> Result<Demand, Failure> {
        if let Some(Field { exposure, heating, .. }) = &self.field
            && let Some(node) = exposure.temperatures.iter().position(|&at| at < COLDEST * heating.initial)
        {
            let node = self.body.show_node(node as u32);
            return Err(Failure::Fatal(format!(
                "{node} has cooled to absolute zero; take less heat out of it"
            )));
        }
        // A bar that has passed through itself is in equilibrium too, but not on the path.
        let is_reversed =
            |&index: &usize| self.trial[index].direction.dot(&Vector::from(self.directions[index])) < 0.0;
        if let Some(index) = (0..self.trial.len()).find(is_reversed) {
            return Err(Failure::Retry(format!("{} turns over in one step", self.show(index))));
        }
        let whole = self.trial.iter().filter(|trial| trial.axial.state.wear == 0.0);
        Ok(Demand {
            onset: self.trial.iter().map(|trial| trial.axial.utilisation).fold(0.0, f64::max),
            nucleation: whole.map(|trial| trial.axial.rupture).fold(0.0, f64::max),
        })
    }

    fn judge_step(&self) -> [f64; 2] {
        [self.thermal_bend(), self.overrun()]
    }

    fn warmth(&self) -> Option<Warmth<'_>> {
        let field = self.field.as_ref()?;
        Some(Warmth { committed: &field.exposure.temperatures, trial: &field.trial, ledger: self.heat })
    }

    fn strain_energy(&self) -> f64 {
        let of_bar = |(bar, trial): (&Member, &PlasticBarResponse)| {
            0.5 * trial.force.norm_squared() / (bar.intact * bar.shape.span.norm_squared())
        };
        self.bars().map(of_bar).sum()
    }

    fn commit(&mut self) -> (f64, f64) {
        let (mut stored, mut dissipated) = (0.0, 0.0);
        self.is_opening = false;
        for (index, (bar, trial)) in self.blueprint.bars.iter().zip(&self.trial).enumerate() {
            let (law, axial, before) =
                (&self.blueprint.laws[bar.law], &trial.axial, self.committed[index].wear);
            self.localised.extend((before == 0.0 && axial.state.wear > 0.0).then_some(index));
            self.is_opening |= axial.state.wear > before && !law.has_parted(&axial.state);
            (self.committed[index], self.progress[index]) = (axial.state, [axial.rupture, axial.parting]);
            self.directions[index] = trial.direction.into();
            stored += bar.shape.area * axial.stored;
            dissipated += bar.shape.area * law.dissipated(&axial.state);
        }
        self.book_heat();
        self.rollback();
        (stored, dissipated)
    }

    fn rollback(&mut self) {
        self.may_localise.fill(false);
    }

    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        self.jumps(displacements)
    }

    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields) {
        self.draw(displacements, fields);
    }

    fn crack_count(&self) -> usize {
        self.broken_bars().count()
    }

    fn news(&self) -> Vec<String> {
        self.localised.iter().map(|&index| format!("{} began to break", self.show(index))).collect()
    }

    fn broken(&self) -> Vec<Piece> {
        self.broken_bars().map(|index| self.piece(index)).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        let yielded = (0..self.committed.len()).filter(|&index| self.committed[index].flow > 0.0);
        let most_yielded = yielded.max_by(|&a, &b| self.committed[a].flow.total_cmp(&self.committed[b].flow));
        self.localised.last().copied().or(most_yielded).map(|index| self.show(index))
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            committed, progress, directions, localised, is_opening, heat;
            except body, blueprint, field, may_localise, motions, trial
        );
        let Some(field) = &mut self.field else { return Ok(()) };
        field.persist(archive)?;
        field.conduction.renew(conductors(self.blueprint, &self.committed));
        Ok(())
    }
}
