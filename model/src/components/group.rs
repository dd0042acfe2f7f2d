//! The state of a family. Waking, commit and restart are written here once, for every kind of element.

use std::collections::HashMap;
use std::io;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_continuation::{Failure, Measure};
use snapback_materials::Update;
use snapback_materials::tensor::Vector;
use snapback_solver_core::{Archive, persist_fields};

use super::{Answer, CellFields, Component, Demand, Family, Report, Staged, View, VisitMatrix, VisitPoint};
use crate::body::Body;
use crate::crack_path::{BROKEN, Piece, number_cracks};
use crate::results::CrackFacet;

/// The share of its limit at which an element wakes, so that most are awake a step before they are needed.
const WAKING: f64 = 0.8;
/// The damage from which an element is no more than a free face.
const SPENT: f64 = 0.9;
/// Fewer elements than this are not worth another thread.
const PARALLEL_ELEMENTS: usize = 32;

pub(super) struct Group<'m, F: Family> {
    body: &'m Body,
    family: &'m F,
    first_stage: usize,
    has_joined: bool,
    awake: Vec<Awake<F::State>>,
    sleepers: Vec<usize>,
    /// That of the observed trial state.
    sleepers_energy: f64,
    /// The places in `awake` of the elements that have dissipated, in the order in which they began to.
    damaged: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
struct Awake<State> {
    element: usize,
    unknowns: Vec<usize>,
    /// The displacements at which it joined the body.
    origin: Vec<f64>,
    #[serde(skip)]
    intact: Vec<f64>,
    committed: State,
    committed_dissipation: f64,
    committed_damage: f64,
    /// Its forces and tangent less those of the intact element.
    trial: Answer<State>,
}

impl<'m, F: Family> Group<'m, F> {
    pub fn new(body: &'m Body, Staged { family, first_stage }: &'m Staged<F>) -> Self {
        let mut group = Self {
            body,
            family,
            first_stage: *first_stage,
            has_joined: false,
            awake: Vec::new(),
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
        let unknowns: Vec<usize> = self.unknowns(element).collect();
        self.awake.push(Awake {
            element,
            origin: vec![0.0; unknowns.len()],
            unknowns,
            intact: self.intact(element),
            committed,
            committed_dissipation: 0.0,
            committed_damage: 0.0,
            trial: Answer::default(),
        });
    }

    /// The energy and the utilisation of each sleeper.
    fn survey(&self, displacements: &[f64]) -> Vec<(f64, f64)> {
        let sleepers = self.sleepers.par_iter().with_min_len(8 * PARALLEL_ELEMENTS);
        let read = |motion: &mut Vec<f64>, &element: &usize| {
            motion.clear();
            motion.extend(self.unknowns(element).map(|unknown| displacements[unknown]));
            self.family.at_rest(self.body, element, motion).expect("only elements that can rest sleep")
        };
        sleepers.map_init(Vec::new, read).collect()
    }

    fn report(&self, awake: &Awake<F::State>, displacements: &[f64]) -> Report {
        let motion: Vec<f64> = awake.motion(displacements).collect();
        self.family.report(self.body, awake.element, &awake.committed, &motion, displacements)
    }

    /// For each damaged element, the number of its crack or 0. Broken elements that share a node are one crack.
    fn crack_numbers(&self) -> Vec<usize> {
        let awake = |index: usize| &self.awake[self.damaged[index]];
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
        place.map(|&place| self.family.show(self.body, self.awake[place].element))
    }
}

impl<State> Awake<State> {
    fn motion<'a>(&'a self, displacements: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.unknowns.iter().zip(&self.origin).map(|(&unknown, origin)| displacements[unknown] - origin)
    }
}

impl<F: Family> Component for Group<'_, F> {
    fn begin(&mut self, stage: usize, displacements: &[f64]) {
        if stage >= self.first_stage && !std::mem::replace(&mut self.has_joined, true) {
            for awake in &mut self.awake {
                awake.origin = awake.unknowns.iter().map(|&unknown| displacements[unknown]).collect();
            }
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
        let respond = |motion: &mut Vec<f64>, awake: &mut Awake<F::State>| {
            motion.clear();
            motion.extend(awake.motion(displacements));
            let (size, trial) = (motion.len(), &mut awake.trial);
            for (values, length) in [
                (&mut trial.forces, size),
                (&mut trial.dissipation_gradient, size),
                (&mut trial.tangent, size * size),
            ] {
                values.clear();
                values.resize(length, 0.0);
            }
            if has_joined {
                family.respond(body, awake.element, &awake.committed, motion, update, trial)?;
            }
            for (force, row) in trial.forces.iter_mut().zip(awake.intact.chunks_exact(size)) {
                let terms = row.iter().zip(&awake.unknowns);
                *force -= terms.map(|(entry, &unknown)| entry * displacements[unknown]).sum::<f64>();
            }
            trial.tangent.iter_mut().zip(&awake.intact).for_each(|(entry, intact)| *entry -= intact);
            Ok(())
        };
        let outcomes = self.awake.par_iter_mut().with_min_len(PARALLEL_ELEMENTS).map_init(Vec::new, respond);
        // The first failure in the list is reported, whichever thread meets it.
        outcomes.find_map_first(Result::err).map_or(Ok(()), Err)
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        for awake in &self.awake {
            awake
                .unknowns
                .iter()
                .zip(&awake.trial.forces)
                .for_each(|(&unknown, &force)| visit(unknown, force));
        }
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        for awake in self.awake.iter().filter(|awake| awake.trial.tangent.iter().any(|&entry| entry != 0.0)) {
            visit(Some(awake.element), &awake.unknowns, &awake.trial.tangent);
        }
    }

    fn step_dissipation(&self) -> f64 {
        self.awake.iter().fold(0.0, |sum, awake| sum + (awake.trial.dissipated - awake.committed_dissipation))
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        for awake in &self.awake {
            let rates = awake.unknowns.iter().zip(&awake.trial.dissipation_gradient);
            rates.for_each(|(&unknown, &rate)| visit(unknown, rate));
        }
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
        for awake in &self.awake {
            read((awake.element, &awake.committed), &awake.unknowns, awake.motion(committed).collect());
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
            let facets = self.report(&self.awake[place], displacements).facets;
            facets.into_iter().map(move |facet| CrackFacet { crack, ..facet })
        };
        self.damaged.iter().zip(self.crack_numbers()).flat_map(numbered).collect()
    }

    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields) {
        for awake in &self.awake {
            let share = f64::from(self.has_joined);
            let motion: Vec<f64> = awake.motion(displacements).map(|moved| share * moved).collect();
            self.family.draw(
                self.body,
                awake.element,
                &awake.committed,
                [&motion, displacements],
                fields.fields,
            );
            let Some(cell) = self.family.cell(awake.element) else { continue };
            let report = if self.has_joined { self.report(awake, displacements) } else { Report::default() };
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
        let damaged = self.damaged.iter().map(|&place| &self.awake[place]);
        damaged.filter(|awake| awake.committed_damage >= BROKEN).map(piece).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        self.show_damaged(self.damaged.last())
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            has_joined, awake, sleepers, sleepers_energy, damaged;
            except body, family, first_stage
        );
        if archive.is_restoring() {
            for place in 0..self.awake.len() {
                self.awake[place].intact = self.intact(self.awake[place].element);
            }
        }
        Ok(())
    }
}
