//! The state of a family. Waking, commit and restart are written here once, for every kind of element.

use std::collections::HashMap;
use std::io;

use rayon::prelude::*;
use snapback_continuation::{Failure, Measure};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;
use snapback_solver_core::{Archive, persist_fields};

use super::roster::{Awake, BATCH, Entry, Record, Roster};
use super::{CellFields, Component, Demand, Family, Report, Staged, View, VisitMatrix, VisitPoint};
use crate::body::Body;
use crate::crack_path::{BROKEN, Piece, number_cracks};
use crate::results::CrackFacet;

/// The share of its limit at which an element wakes, so that most are awake a step before they are needed.
const WAKING: f64 = 0.8;
/// The damage from which an element is no more than a free face.
const SPENT: f64 = 0.9;

pub(super) struct Group<'m, F: Family> {
    body: &'m Body,
    family: &'m F,
    first_stage: usize,
    has_joined: bool,
    /// Then each element has its own number as its place in `awake`.
    never_sleeps: bool,
    awake: Roster<F::State>,
    sleepers: Vec<usize>,
    /// That of the observed trial state.
    sleepers_energy: f64,
    /// The places in `awake` of the elements that have dissipated, in the order in which they began to.
    damaged: Vec<usize>,
}

impl<'m, F: Family> Group<'m, F> {
    pub fn new(body: &'m Body, Staged { family, first_stage }: &'m Staged<F>) -> Self {
        let mut group = Self {
            body,
            family,
            first_stage: *first_stage,
            has_joined: false,
            never_sleeps: false,
            awake: Roster::default(),
            sleepers: Vec::new(),
            sleepers_energy: 0.0,
            damaged: Vec::new(),
        };
        for element in 0..family.element_count() {
            let still = vec![0.0; group.unknowns(element).count()];
            // The intact body has a late element from the start, and without its origin.
            if *first_stage == 0 && family.at_rest(body, element, &still).is_some() {
                group.sleepers.push(element);
            } else {
                group.wake(element, F::State::default());
            }
        }
        group.never_sleeps = group.sleepers.is_empty();
        group
    }

    fn unknowns(&self, element: usize) -> impl Iterator<Item = usize> + '_ {
        self.family.nodes(self.body, element).iter().flat_map(|&node| self.body.unknowns(node))
    }

    fn intact(&self, element: usize) -> Vec<f64> {
        let mut matrix = vec![0.0; self.unknowns(element).count().pow(2)];
        self.family.intact_stiffness(self.body, element, &mut matrix);
        matrix
    }

    fn wake(&mut self, element: usize, committed: F::State) {
        let record =
            Record { element, unknowns: self.unknowns(element).collect(), committed, ..Record::default() };
        self.awake.push(record, &self.intact(element));
    }

    /// The energy and the utilisation of each sleeper.
    fn survey(&self, displacements: &[f64]) -> Vec<(f64, f64)> {
        let sleepers = self.sleepers.par_iter().with_min_len(8 * BATCH);
        let read = |motion: &mut Vec<f64>, &element: &usize| {
            motion.clear();
            motion.extend(self.unknowns(element).map(|unknown| displacements[unknown]));
            self.family.at_rest(self.body, element, motion).expect("only elements that can rest sleep")
        };
        sleepers.map_init(Vec::new, read).collect()
    }

    fn report(&self, entry: &Entry<F::State>, displacements: &[f64]) -> Report {
        let (awake, motion) = (entry.awake, entry.motion(displacements));
        self.family.report(self.body, awake.element, &awake.committed, &motion, displacements)
    }

    /// For each damaged element, the number of its crack or 0. Broken elements that share a node are one crack.
    fn crack_numbers(&self) -> Vec<usize> {
        let awake = |index: usize| self.awake.entry(self.damaged[index]).awake;
        let nodes = |index: usize| self.family.nodes(self.body, awake(index).element);
        let mut at_node: HashMap<u32, Vec<usize>> = HashMap::new();
        for index in 0..self.damaged.len() {
            nodes(index).iter().for_each(|&node| at_node.entry(node).or_default().push(index));
        }
        let around = |index: usize| nodes(index).iter().flat_map(|node| &at_node[node]).copied();
        let count = self.damaged.len();
        number_cracks(count, 0..count, |index| awake(index).committed_damage >= BROKEN, around)
    }

    fn show_damaged(&self, place: Option<&usize>) -> Option<String> {
        place.map(|&place| self.family.show(self.body, self.awake.entry(place).awake.element))
    }
}

impl<F: Family> Component for Group<'_, F> {
    fn begin(&mut self, stage: usize, displacements: &[f64]) {
        if stage >= self.first_stage && !std::mem::replace(&mut self.has_joined, true) {
            self.awake.set_origin(displacements);
        }
    }

    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        self.awake
            .iter()
            .flat_map(|awake| self.family.nodes(self.body, awake.element))
            .for_each(|&node| visit(node));
    }

    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure> {
        let (body, family, has_joined) = (self.body, self.family, self.has_joined);
        self.awake.evaluate(displacements, |element, committed, motion, answer| {
            if has_joined { family.respond(body, element, committed, motion, update, answer) } else { Ok(()) }
        })
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        self.awake.force_changes(visit);
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        for entry in
            self.awake.entries().filter(|entry| entry.stiffness_change().iter().any(|&value| value != 0.0))
        {
            visit(Some(entry.awake.element), entry.unknowns(), entry.stiffness_change());
        }
    }

    fn changes_every_element(&self) -> bool {
        self.never_sleeps
    }

    fn stiffness_change(&self, element: usize, matrix: &mut [f64]) {
        matrix.copy_from_slice(self.awake.entry(element).stiffness_change());
    }

    fn step_dissipation(&self) -> f64 {
        self.awake.iter().fold(0.0, |sum, awake| sum + (awake.trial.dissipated - awake.committed_dissipation))
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        self.awake.dissipation_gradient(visit);
    }

    fn visit_points(&self, measure: Measure, [committed, changes]: [&[f64]; 2], visit: &mut VisitPoint) {
        if !self.has_joined || !self.family.has_points() {
            return;
        }
        let gather = |unknowns: &[usize], all: &[f64]| unknowns.iter().map(|&unknown| all[unknown]).collect();
        let mut read = |element, unknowns: &[usize], motion: Vec<f64>| {
            let change: Vec<f64> = gather(unknowns, changes);
            let mut visit = |value, rates: &[f64]| visit(value, unknowns, rates);
            self.family.visit_points(element, measure, [&motion, &change], &mut visit);
        };
        let new = F::State::default();
        for entry in self.awake.entries() {
            read((entry.awake.element, &entry.awake.committed), entry.unknowns(), entry.motion(committed));
        }
        for &element in &self.sleepers {
            let unknowns: Vec<usize> = self.unknowns(element).collect();
            read((element, &new), &unknowns, gather(&unknowns, committed));
        }
    }

    fn may_grow(&self) -> bool {
        !self.sleepers.is_empty() && self.family.can_fail()
    }

    fn grow(&mut self, view: View) -> Result<bool, Failure> {
        let survey = self.survey(view.displacements);
        // Waking costs another solve, so it waits until some element needs it.
        if survey.iter().all(|&(_, utilisation)| utilisation < 1.0 - 1e-6) {
            return Ok(false);
        }
        for (element, (_, utilisation)) in std::mem::take(&mut self.sleepers).into_iter().zip(survey) {
            if utilisation >= WAKING {
                let motion: Vec<f64> =
                    self.unknowns(element).map(|unknown| view.displacements[unknown]).collect();
                self.wake(element, self.family.on_waking(self.body, element, &motion));
            } else {
                self.sleepers.push(element);
            }
        }
        Ok(true)
    }

    fn visit_softening(&self, visit: &mut dyn FnMut(Vector)) {
        let softening = self
            .awake
            .iter()
            .filter(|awake| awake.trial.utilisation >= WAKING && awake.committed_damage < SPENT);
        softening.filter_map(|awake| self.family.middle_of_surface(self.body, awake.element)).for_each(visit);
    }

    fn observe(&mut self, view: View) -> Result<Demand, Failure> {
        let objection =
            |awake: &Awake<F::State>| self.family.objection(self.body, awake.element, &awake.trial.state);
        if let Some(objection) = self.awake.iter().find_map(objection) {
            return Err(Failure::Fatal(objection));
        }
        let survey = self.survey(view.displacements);
        self.sleepers_energy = survey.iter().fold(0.0, |sum, (energy, _)| sum + energy);
        let awake = self.awake.iter().map(|awake| awake.trial.utilisation);
        let onset = survey.iter().map(|&(_, utilisation)| utilisation).chain(awake).fold(0.0, f64::max);
        Ok(Demand { onset, nucleation: 0.0 })
    }

    fn commit(&mut self) -> (f64, f64) {
        let (mut stored, mut dissipated) = (self.sleepers_energy, 0.0);
        for (place, awake) in self.awake.iter_mut().enumerate() {
            if awake.committed_dissipation <= 0.0 && awake.trial.dissipated > 0.0 {
                self.damaged.push(place);
            }
            awake.committed.clone_from(&awake.trial.state);
            (awake.committed_dissipation, awake.committed_damage) =
                (awake.trial.dissipated, awake.trial.damage);
            (stored, dissipated) = (stored + awake.trial.stored, dissipated + awake.trial.dissipated);
        }
        (stored, dissipated)
    }

    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        let numbered = |(&place, crack): (&usize, usize)| {
            let facets = self.report(&self.awake.entry(place), displacements).facets;
            facets.into_iter().map(move |facet| CrackFacet { crack, ..facet })
        };
        self.damaged.iter().zip(self.crack_numbers()).flat_map(numbered).collect()
    }

    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields) {
        for entry in self.awake.entries() {
            let (awake, share) = (entry.awake, f64::from(self.has_joined));
            let motion: Vec<f64> = entry.motion(displacements).iter().map(|moved| share * moved).collect();
            self.family.draw(
                self.body,
                awake.element,
                &awake.committed,
                [&motion, displacements],
                fields.fields,
            );
            let Some(cell) = self.family.cell(awake.element) else { continue };
            let report = if self.has_joined { self.report(&entry, displacements) } else { Report::default() };
            fields.set(cell, report.stress, report.opening, awake.committed_dissipation);
        }
        let new = F::State::default();
        for &element in &self.sleepers {
            let motion: Vec<f64> = self.unknowns(element).map(|unknown| displacements[unknown]).collect();
            self.family.draw(self.body, element, &new, [&motion, displacements], fields.fields);
            let Some(cell) = self.family.cell(element) else { continue };
            fields.set(
                cell,
                self.family.report(self.body, element, &new, &motion, displacements).stress,
                0.0,
                0.0,
            );
        }
    }

    fn crack_count(&self) -> usize {
        self.crack_numbers().into_iter().max().unwrap_or(0)
    }

    fn news(&self) -> Vec<String> {
        self.show_damaged(self.damaged.first().filter(|_| F::CRACKS))
            .map(|place| format!("{place} began to fail"))
            .into_iter()
            .collect()
    }

    fn broken(&self) -> Vec<Piece> {
        let piece = |awake: &Awake<F::State>| {
            let nodes = self.family.nodes(self.body, awake.element);
            let points = || nodes.iter().map(|&node| self.body.point(self.body.anchor(node)));
            let centre = points().sum::<Vector>() / nodes.len() as f64;
            let size = 2.0 * points().map(|point| (point - centre).norm()).fold(0.0, f64::max);
            Piece { index: awake.element as u32, centre, size }
        };
        let damaged = self.damaged.iter().map(|&place| self.awake.entry(place).awake);
        damaged.filter(|awake| awake.committed_damage >= BROKEN).map(piece).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        self.show_damaged(self.damaged.last())
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self: has_joined;
            except body, family, first_stage, never_sleeps, awake, sleepers, sleepers_energy, damaged
        );
        let records = archive.copy("awake", self.awake.records())?;
        if archive.is_restoring() {
            self.awake = Roster::default();
            for record in records {
                let intact = self.intact(record.element);
                self.awake.push(record, &intact);
            }
        }
        archive.value("sleepers", &mut self.sleepers)?;
        archive.value("sleepers_energy", &mut self.sleepers_energy)?;
        archive.value("damaged", &mut self.damaged)?;
        Ok(())
    }
}
