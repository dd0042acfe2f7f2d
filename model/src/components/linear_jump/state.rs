//! The cracks of a body, committed and on trial.

use std::io;

use snapback_continuation::Failure;
use snapback_materials::tensor::Voigt;
use snapback_materials::{JumpResponse, Tooth, Update};
use snapback_solver_core::{Archive, persist_fields};

use super::LinearJumps;
use super::bend::Bend;
use super::paths::Paths;
use super::segment::Segment;
use crate::body::Body;
use crate::components::{CellFields, Component, Demand, View, VisitMatrix};
use crate::crack_path::Piece;
use crate::results::CrackFacet;
use crate::stresses::intact_stress;

/// What a step lands on as 1 may be this far below it.
pub(super) const NEARLY: f64 = 1.0 - 1e-5;

pub(super) struct Jumps<'m> {
    pub body: &'m Body,
    pub blueprint: &'m LinearJumps,
    pub paths: Paths,
    committed_paths: Paths,
    /// One for each cut of `paths`.
    pub segments: Vec<Segment>,
    /// The segments from before the latest growth. Only their dissipation steers the step.
    steering: usize,
    /// The first segment to have opened in each crack that has, in the order in which they did.
    pub opened: Vec<usize>,
    /// In a sequentially linear stage, the share of the strength that a tooth takes.
    pub tooth_share: Option<f64>,
}

impl<'m> Jumps<'m> {
    pub fn new(body: &'m Body, blueprint: &'m LinearJumps) -> Self {
        let mut jumps = Self {
            body,
            blueprint,
            paths: blueprint.prescribed.clone(),
            committed_paths: blueprint.prescribed.clone(),
            segments: Vec::new(),
            steering: blueprint.prescribed.cuts.len(),
            opened: Vec::new(),
            tooth_share: None,
        };
        jumps.add_segments();
        jumps
    }

    /// Gives each new cut its segment.
    pub fn add_segments(&mut self) {
        let new = self.segments.len()..self.paths.cuts.len();
        self.segments.extend(new.map(|place| Segment::new(self.body, self.blueprint, &self.paths, place)));
    }

    pub fn stress(&self, displacements: &[f64], cell: u32) -> Voigt {
        match self.paths.places.get(&cell).and_then(|&place| self.segments.get(place)) {
            Some(segment) => segment.stress(self.body, displacements),
            None => intact_stress(self.body, displacements, cell),
        }
    }

    fn bends(&self) -> impl Iterator<Item = &Bend> {
        self.segments.iter().filter_map(|segment| segment.bend.as_ref())
    }

    fn nodes_in_use(&self) -> &[u32] {
        &self.blueprint.pool[..self.paths.vertices.len()]
    }

    /// The vertex, the tooth and its utilisation at each end that has one, under the jumps of these responses.
    fn teeth(&self, share: f64, ends: fn(&Segment) -> &[JumpResponse; 2]) -> Vec<(usize, Tooth, f64)> {
        // The spring behind a vertex is a square of the bulk, as wide as the length of crack that it stands for.
        let mut compliances = vec![0.0; self.paths.vertices.len()];
        for Segment { cut, element, .. } in &self.segments {
            let part = self.body.part(cut.cell);
            let compliance = 0.5 * element.area() / (part.young * part.solid.thickness());
            cut.vertices.iter().for_each(|&vertex| compliances[vertex] += compliance);
        }
        let mut teeth = Vec::new();
        for segment in self.segments.iter().filter(|segment| segment.element.area() > 0.0) {
            for (vertex, end) in segment.cut.vertices.into_iter().zip(ends(segment)) {
                let tooth = segment.law.tooth(&end.state, share, compliances[vertex]);
                teeth.extend(
                    tooth.map(|tooth| (vertex, tooth, segment.law.tooth_utilisation(&tooth, &end.jump))),
                );
            }
        }
        teeth
    }
}

impl Component for Jumps<'_> {
    fn use_teeth(&mut self, share: Option<f64>) {
        self.tooth_share = share;
    }

    fn break_teeth(&mut self) {
        let Some(share) = self.tooth_share else { return };
        let teeth = self.teeth(share, |segment| &segment.committed);
        let limit = NEARLY * teeth.iter().map(|tooth| tooth.2).fold(1.0, f64::max);
        for (vertex, tooth, _) in teeth.iter().filter(|tooth| tooth.2 >= limit) {
            // The segments on both sides fall together, or the one that held would take the load of both.
            for Segment { cut, element, law, base, committed, .. } in &mut self.segments {
                for end in (0..2).filter(|&end| cut.vertices[end] == *vertex && element.area() > 0.0) {
                    base[end] = law.after_tooth(&base[end], tooth, &committed[end].jump);
                }
            }
        }
    }

    fn visit_active_nodes(&self, visit: &mut dyn FnMut(u32)) {
        let of_cells = self.paths.cuts.iter().flat_map(|cut| self.body.mesh.nodes(cut.cell));
        of_cells.chain(self.nodes_in_use()).for_each(|&node| visit(node));
    }

    fn grown_couplings(&self) -> Vec<Vec<u32>> {
        let nodes = |segment: &Segment| {
            let mut nodes = self.body.mesh.nodes(segment.cut.cell).to_vec();
            nodes.extend(segment.cut.vertices.map(|vertex| self.blueprint.pool[vertex]));
            nodes.dedup();
            nodes
        };
        self.segments.iter().map(nodes).chain(self.bends().map(|bend| bend.nodes.to_vec())).collect()
    }

    fn evaluate(&mut self, displacements: &[f64], update: Update) -> Result<(), Failure> {
        self.segments.iter_mut().for_each(|segment| segment.evaluate(displacements, update));
        Ok(())
    }

    fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        let mut is_released = vec![false; self.paths.vertices.len()];
        for segment in &self.segments {
            let mut forces = segment.element.force_change(&segment.motion, &segment.trial);
            for (vertex, first) in segment.cut.vertices.into_iter().zip([8, 10]) {
                if !std::mem::replace(&mut is_released[vertex], true) {
                    (first..first + 2)
                        .for_each(|slot| forces[slot] -= self.blueprint.stand_in * segment.motion[slot]);
                }
            }
            segment.scatter(&forces, visit);
        }
        for Bend { spring, unknowns, jumps, .. } in self.bends() {
            unknowns.iter().zip(&spring.forces(jumps)).for_each(|(&unknown, &force)| visit(unknown, force));
        }
    }

    fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        let release = [-self.blueprint.stand_in, 0.0, 0.0, -self.blueprint.stand_in];
        for (element, &node) in self.nodes_in_use().iter().enumerate() {
            let first = self.body.unknowns(node).start;
            visit(Some(element), &[first, first + 1], &release);
        }
        self.bends().for_each(|bend| visit(None, &bend.unknowns, bend.spring.stiffness().as_slice()));
        let mut matrix = Vec::new();
        for Segment { element, unknowns, slots, trial, .. } in &self.segments {
            let change = &element.stiffness_change(trial);
            matrix.clear();
            matrix
                .extend(slots.iter().flat_map(|&row| slots.iter().map(move |&column| change[(row, column)])));
            visit(None, unknowns, &matrix);
        }
    }

    fn step_dissipation(&self) -> f64 {
        self.segments[..self.steering].iter().fold(0.0, |sum, Segment { element, trial, base, .. }| {
            sum + (element.dissipation(&trial.map(|end| end.state)) - element.dissipation(base))
        })
    }

    fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        for segment in &self.segments[..self.steering] {
            segment.scatter(&segment.element.dissipation_gradient(&segment.trial), visit);
        }
    }

    fn steer_by_all(&mut self) {
        self.steering = self.segments.len();
    }

    fn may_grow(&self) -> bool {
        !self.paths.tips.is_empty()
    }

    fn grow(&mut self, view: View) -> Result<bool, Failure> {
        let before = self.segments.len();
        while self.advance_tips(view.displacements)? {}
        if self.segments.len() > before {
            self.steering = before;
        }
        Ok(self.segments.len() > before)
    }

    fn nucleate(&mut self, view: View) -> Result<bool, Failure> {
        Ok(self.check_pool().is_ok() && self.start_crack(view))
    }

    fn observe(&mut self, view: View) -> Result<Demand, Failure> {
        self.check_pool()?;
        let softening = match self.tooth_share {
            Some(share) => {
                self.teeth(share, |segment| &segment.trial).iter().map(|tooth| tooth.2).fold(0.0, f64::max)
            }
            None => self
                .segments
                .iter()
                .flat_map(|segment| &segment.trial)
                .map(|end| end.utilisation)
                .fold(0.0, f64::max),
        };
        let nucleation = self.sites_in_demand(view).0;
        Ok(Demand { onset: softening.max(nucleation).max(self.tip_demand(view.displacements)), nucleation })
    }

    fn commit(&mut self) -> (f64, f64) {
        let mut stored = self.bends().fold(0.0, |sum, bend| sum + bend.spring.energy(&bend.jumps));
        let mut dissipated = 0.0;
        for (place, segment) in self.segments.iter_mut().enumerate() {
            segment.committed = segment.trial;
            segment.base = segment.committed_states();
            stored += segment.element.energy_change(&segment.motion, &segment.trial);
            dissipated += segment.element.dissipation(&segment.base);
            let is_known = |&first: &usize| self.paths.cuts[first].crack == segment.cut.crack;
            if segment.has_opened() && !self.opened.iter().any(is_known) {
                self.opened.push(place);
            }
        }
        self.committed_paths.clone_from(&self.paths);
        self.steer_by_all();
        (stored, dissipated)
    }

    fn rollback(&mut self) {
        self.paths.clone_from(&self.committed_paths);
        self.segments.truncate(self.paths.cuts.len());
        self.segments.iter_mut().for_each(|segment| segment.base = segment.committed_states());
        self.steer_by_all();
    }

    fn facets(&self, displacements: &[f64]) -> Vec<CrackFacet> {
        // A prescribed crack may be soft enough to move without any damage.
        let shows = |(place, segment): &(usize, &Segment)| {
            segment.has_opened()
                || *place < self.blueprint.prescribed.cuts.len() && segment.element.area() > 0.0
        };
        self.segments
            .iter()
            .enumerate()
            .filter(shows)
            .map(|(_, segment)| self.facet(segment, displacements))
            .collect()
    }

    fn fill_fields(&self, displacements: &[f64], fields: &mut CellFields) {
        self.segments.iter().for_each(|segment| self.fill_cell(segment, displacements, fields));
    }

    fn crack_count(&self) -> usize {
        self.opened.len()
    }

    fn news(&self) -> Vec<String> {
        let cuts = self.opened.iter().map(|&place| &self.paths.cuts[place]);
        cuts.map(|cut| format!("crack {} opened in {}", cut.crack + 1, self.body.show_cell(cut.cell)))
            .collect()
    }

    fn broken(&self) -> Vec<Piece> {
        self.segments.iter().filter_map(|segment| self.broken_piece(segment)).collect()
    }

    fn newest_damage(&self) -> Option<String> {
        self.segments
            .iter()
            .rfind(|segment| segment.has_opened())
            .map(|segment| self.body.show_cell(segment.cut.cell))
    }

    fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        // Between steps all is committed.
        persist_fields!(archive, self:
            committed_paths, opened;
            except body, blueprint, paths, segments, steering, tooth_share
        );
        let ends: Vec<[JumpResponse; 2]> = self.segments.iter().map(|segment| segment.committed).collect();
        let ends = archive.copy("ends", ends)?;
        if archive.is_restoring() {
            self.paths.clone_from(&self.committed_paths);
            self.add_segments();
            for (segment, ends) in self.segments.iter_mut().zip(ends) {
                (segment.committed, segment.trial) = (ends, ends);
            }
            self.rollback();
        }
        Ok(())
    }
}
