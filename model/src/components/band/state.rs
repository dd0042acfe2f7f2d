//! The committed and the trial state of all bands.

use std::collections::BTreeMap;
use std::io;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_continuation::{Extrapolation, Failure};
use snapback_materials::tensor::Voigt;
use snapback_materials::{Growth, LocalFailure, Update};
use snapback_solver_core::{Archive, persist_fields};

use super::active::Active;
use super::survey::Sample;
use super::{Bands, band_law};
use crate::body::Body;
use crate::components::{CellFields, Component, Demand, View, VisitMatrix};
use crate::crack_path::{BROKEN, Piece};
use crate::cracks::NodeLevel;
use crate::results::CrackFacet;

const ASLEEP: u32 = u32::MAX;
/// Fewer cells than this are not worth another thread.
const PARALLEL_CELLS: usize = 32;

/// One band, as a level set on the nodes of its cells. A level never changes once set.
pub(super) type Surface = BTreeMap<u32, NodeLevel>;

/// What has been added since the last commit.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Additions {
    pub woken: usize,
    pub surfaces: usize,
    /// The cells that a band has entered.
    pub entered: Vec<u32>,
    /// The surface and the node of each level.
    pub levels: Vec<(usize, u32)>,
}

pub(super) struct BandState<'m> {
    pub body: &'m Body,
    pub bands: &'m Bands,
    pub actives: Vec<Active>,
    /// For each cell of the body, its place in `actives`.
    places: Vec<u32>,
    pub surfaces: Vec<Surface>,
    pub added: Additions,
    /// The first cell to have opened in each band that has, in the order in which they did.
    pub opened: Vec<(usize, u32)>,
    /// The commits since the newest band started.
    pub age: usize,
    pub extrapolation: Option<Extrapolation>,
    /// Whether the trial state's tangent is symmetric.
    is_symmetric: bool,
    /// For each element in the trial state, once they have been asked for.
    pub samples: Vec<Sample>,
    pub smoothed: Vec<Voigt>,
}

impl<'m> BandState<'m> {
    pub fn new(body: &'m Body, bands: &'m Bands) -> Self {
        Self {
            body,
            bands,
            actives: Vec::new(),
            places: vec![ASLEEP; body.cell_count()],
            surfaces: Vec::new(),
            added: Additions::default(),
            opened: Vec::new(),
            age: 0,
            extrapolation: None,
            is_symmetric: true,
            samples: Vec::new(),
            smoothed: Vec::new(),
        }
    }

    pub fn active(&self, cell: u32) -> Option<&Active> {
        self.actives.get(self.places[cell as usize] as usize)
    }

    pub fn is_cut(&self, cell: u32) -> bool {
        self.active(cell).is_some_and(|active| active.cut.is_some())
    }

    /// Wakes a cell if it sleeps, lets `change` act on it, and gives it the trial state of these displacements.
    pub fn update(
        &mut self,
        cell: u32,
        displacements: &[f64],
        change: impl FnOnce(&mut Active),
    ) -> Result<(), Failure> {
        if self.active(cell).is_none() {
            self.places[cell as usize] = self.actives.len() as u32;
            self.actives.push(Active::new(self.body, cell));
            self.added.woken += 1;
            self.bands.element(cell).into_iter().for_each(|element| self.samples[element].energy = 0.0);
        }
        let active = &mut self.actives[self.places[cell as usize] as usize];
        change(active);
        // The step has been solved without it, so it has nothing to extrapolate. An implicit step is solved again.
        let extrapolation = self.extrapolation.map(|given| match given {
            Extrapolation::Variables(_) => Extrapolation::Variables(0.0),
            _ => Extrapolation::Frozen,
        });
        let rule = if extrapolation.is_some() { Growth::Consistent } else { Growth::FROZEN };
        active.evaluate(self.body, displacements, rule, extrapolation).map_err(retry)
    }

    fn refuse_brittle_cells(&self) -> Result<(), Failure> {
        let opening = self.actives.iter().filter(|active| active.trial.state.band[0].opening > 0.0);
        let mut brittleness = opening.filter_map(|active| Some((active.cell, active.band()?.brittleness())));
        let Some((cell, excess)) = brittleness.find(|&(_, brittleness)| brittleness >= 1.0) else {
            return Ok(());
        };
        let size = self.bands.size(cell);
        Err(Failure::Fatal(format!(
            "{} is too large for the softening of the material `{}`, and would release more than the fracture \
             energy; refine the mesh there from a size of {size:.3e} to well under {:.3e}, or check the units of \
             `fracture_energy`",
            self.body.show_cell(cell),
            self.body.part(cell).material,
            size / excess,
        )))
    }
}

fn retry(failure: LocalFailure) -> Failure {
    Failure::Retry(failure.to_string())
}

impl Component for BandState<'_> {
    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        self.actives
            .iter()
            .flat_map(|active| self.body.mesh.nodes(active.cell))
            .for_each(|&node| visit(node));
    }

    fn extrapolate(&mut self, extrapolation: Option<Extrapolation>) {
        self.extrapolation = extrapolation;
        self.actives.iter_mut().for_each(|active| active.plan = None);
    }

    fn lag(&self) -> f64 {
        let lags = self
            .actives
            .iter()
            .filter_map(|active| Some((active.lag()?, self.body.volumes[active.cell as usize])));
        let (sum, volume) =
            lags.fold((0.0, 0.0), |(sum, total), (lag, volume)| (sum + lag * volume, total + volume));
        if volume > 0.0 { (sum / volume).sqrt() } else { 0.0 }
    }

    fn is_symmetric_now(&self) -> bool {
        self.is_symmetric
    }

    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure> {
        let (body, extrapolation) = (self.body, self.extrapolation);
        self.samples.clear();
        self.smoothed.clear();
        // Damage is not driven along the gradient of its own energy, so its consistent tangent is not symmetric.
        let is_fixed = extrapolation.is_some() || update != Update::Consistent;
        let mut laws = body.parts.iter().filter_map(|part| part.band);
        self.is_symmetric = laws.all(|band| !band.is_unsymmetric && (is_fixed || band.law.yields_in_bulk()));
        let actives = self.actives.par_iter_mut().with_min_len(PARALLEL_CELLS);
        actives
            .try_for_each(|active| active.evaluate(body, displacements, update.into(), extrapolation))
            .map_err(retry)
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        for active in &self.actives {
            active
                .unknowns()
                .iter()
                .zip(&active.force_changes)
                .for_each(|(&unknown, &force)| visit(unknown, force));
        }
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        let mut matrix = Vec::new();
        for active in &self.actives {
            active.stiffness_change(&mut matrix);
            visit(self.bands.element(active.cell), active.unknowns(), &matrix);
        }
    }

    fn step_dissipation(&self) -> f64 {
        self.actives.iter().filter(|active| active.steers).fold(0.0, |sum, active| sum + active.trial.work)
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        for active in self.actives.iter().filter(|active| active.steers) {
            let rates = active.unknowns().iter().zip(&active.trial.work_gradient);
            rates.for_each(|(&unknown, &rate)| visit(unknown, rate));
        }
    }

    fn may_grow(&self) -> bool {
        true
    }

    fn grow(&mut self, view: View) -> Result<bool, Failure> {
        self.survey(view.displacements);
        let steering: Vec<bool> =
            self.actives.iter_mut().map(|active| std::mem::replace(&mut active.steers, true)).collect();
        let has_grown = self.advance(view.displacements)? | self.wake_yielding(view.displacements)?;
        if !has_grown {
            self.actives.iter_mut().zip(steering).for_each(|(active, steers)| active.steers = steers);
        }
        Ok(has_grown)
    }

    fn nucleate(&mut self, view: View) -> Result<bool, Failure> {
        self.survey(view.displacements);
        let has_started = self.start(view)?;
        if has_started {
            self.advance(view.displacements)?;
            self.actives.iter_mut().for_each(|active| active.steers = true);
        }
        Ok(has_started)
    }

    fn observe(&mut self, view: View) -> Result<Demand, Failure> {
        self.refuse_brittle_cells()?;
        self.survey(view.displacements);
        let nucleation = self.starts(view).0;
        let is_limited = |cell: u32| self.is_cut(cell) || band_law(self.body, cell).law.yields_in_bulk();
        let cells = self.bands.cells.iter().zip(&self.samples);
        let loads = cells.filter(|&(&cell, sample)| sample.load > nucleation && is_limited(cell));
        let load = loads.map(|(_, sample)| sample.load).fold(nucleation, f64::max);
        Ok(Demand { onset: load.max(self.front_onset()), nucleation })
    }

    fn commit(&mut self) -> (f64, f64) {
        let (mut stored, mut dissipated) =
            (self.samples.iter().fold(0.0, |sum, sample| sum + sample.energy), 0.0);
        for active in &mut self.actives {
            active.commit();
            (stored, dissipated) = (stored + active.trial.stored, dissipated + active.trial.dissipated);
            if let Some((surface, _)) = active.cut.filter(|_| active.has_opened())
                && self.opened.iter().all(|&(known, _)| known != surface)
            {
                self.opened.push((surface, active.cell));
            }
        }
        self.age = if self.added.surfaces > 0 { 0 } else { self.age + 1 };
        self.added = Additions::default();
        (stored, dissipated)
    }

    fn rollback(&mut self) {
        let Additions { woken, surfaces, entered, levels } = std::mem::take(&mut self.added);
        for (surface, node) in levels {
            self.surfaces[surface].remove(&node);
        }
        self.surfaces.truncate(self.surfaces.len() - surfaces);
        for active in self.actives.drain(self.actives.len() - woken..) {
            self.places[active.cell as usize] = ASLEEP;
        }
        for cell in entered {
            if let Some(active) = self.actives.get_mut(self.places[cell as usize] as usize) {
                active.cut = None;
                active.build(self.body);
            }
        }
        self.actives.iter_mut().for_each(|active| active.steers = true);
    }

    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        self.actives.iter().filter_map(|active| self.facet(active, displacements)).collect()
    }

    fn fill_fields(&self, _: &[f64], fields: &mut CellFields) {
        // B-bar leaves the mean stress of a sleeping cell that of a plain solid, which the fields have already.
        for Active { cell, cut, committed, .. } in &self.actives {
            let opening = cut.map_or(0.0, |(_, cut)| committed.jump.dot(&cut.normal));
            fields.set(*cell, committed.stress.into(), opening, committed.dissipated);
        }
    }

    fn crack_count(&self) -> usize {
        self.opened.len()
    }

    fn news(&self) -> Vec<String> {
        let line = |(index, &(_, cell)): (usize, _)| {
            format!("band {} opened in {}", index + 1, self.body.show_cell(cell))
        };
        self.opened.iter().enumerate().map(line).collect()
    }

    fn broken(&self) -> Vec<Piece> {
        let piece = |&Active { cell, .. }: &Active| {
            let index = self.bands.element(cell)? as u32;
            Some(Piece { index, centre: self.body.centroid(cell), size: self.bands.size(cell) })
        };
        self.actives.iter().filter(|active| active.damage() >= BROKEN).filter_map(piece).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        let newest = self.actives.iter().rfind(|active| active.committed.dissipated > 0.0);
        newest.map(|active| self.body.show_cell(active.cell))
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        // Every step evaluates a trial state of its own before it reads one.
        persist_fields!(archive, self:
            actives, surfaces, added, opened, age;
            except body, bands, places, extrapolation, is_symmetric, samples, smoothed
        );
        if archive.is_restoring() {
            self.places.fill(ASLEEP);
            for (place, active) in (0..).zip(&mut self.actives) {
                self.places[active.cell as usize] = place;
                active.build(self.body);
            }
        }
        Ok(())
    }
}
