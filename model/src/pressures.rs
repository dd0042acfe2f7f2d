//! Pressure that follows the faces as they turn and stretch.
//!
//! A stage's loads hold it as a dead pressure on the undeformed faces. Like a component, this is only the change to that.

use std::collections::BTreeMap;
use std::io;

use snapback_elements::{add_load_stiffness, facet_shares};
use snapback_materials::tensor::Vector;
use snapback_solver_core::Archive;

use crate::body::{Body, Side};
use crate::components::VisitMatrix;
use crate::model::Model;
use crate::setup::stages::Stage;

/// A skew part below this share of the largest entry is round-off.
const SKEW: f64 = 1e-9;

pub(crate) struct Pressures<'m> {
    body: &'m Body,
    /// In the order of their stages.
    faces: Vec<Face>,
    /// The committed load factor of each stage.
    factors: Vec<f64>,
    /// The stage of the trial state, and its load factor.
    trial: (usize, f64),
    /// Whether the load stiffness always is, as on a closed surface or one whose rim is held.
    pub is_symmetric: bool,
}

struct Face {
    side: Side,
    stage: usize,
    /// Per load factor, times the outward thickness.
    pressure: f64,
    unknowns: Vec<usize>,
    /// Each node's share of the area vector: undeformed, and what the trial state has added.
    undeformed: [Vector; 9],
    gained: [Vector; 9],
    places: Vec<Vector>,
}

impl Face {
    fn new(body: &Body, stage: usize, (side, pressure): (Side, f64)) -> Self {
        let places: Vec<Vector> = body.side_nodes(side).map(|node| body.point(node)).collect();
        Self {
            side,
            stage,
            pressure: pressure * body.outward_thickness(side),
            unknowns: body.side_nodes(side).flat_map(|node| body.unknowns(node)).collect(),
            undeformed: facet_shares(body.side_shape(side), &places).normals,
            gained: Default::default(),
            places,
        }
    }

    fn deform(&mut self, body: &Body, displacements: &[f64]) {
        for (place, node) in self.places.iter_mut().zip(body.side_nodes(self.side)) {
            *place = body.point(node) + body.at_node(displacements, node);
        }
        let normals = facet_shares(body.side_shape(self.side), &self.places).normals;
        self.gained = std::array::from_fn(|node| normals[node] - self.undeformed[node]);
    }

    fn stiffness(&self, body: &Body, factor: f64) -> Vec<f64> {
        let mut matrix = vec![0.0; self.unknowns.len().pow(2)];
        add_load_stiffness(body.side_shape(self.side), &self.places, factor * self.pressure, &mut matrix);
        matrix
    }

    fn visit_changes(&self, body: &Body, factor: f64, visit: &mut impl FnMut(usize, f64)) {
        for (index, &unknown) in self.unknowns.iter().enumerate() {
            let gained = self.gained[index / body.dimension][index % body.dimension];
            body.ties.hand_on(unknown, factor * self.pressure * gained, visit);
        }
    }
}

impl<'m> Pressures<'m> {
    pub fn new(Model { body, stages, .. }: &'m Model) -> Self {
        let (faces, is_symmetric) = (faces(body, stages), is_conservative(body, stages));
        Self { body, faces, factors: vec![0.0; stages.len()], trial: (0, 0.0), is_symmetric }
    }

    pub fn evaluate(&mut self, displacements: &[f64], stage: usize, load_factor: f64) {
        self.trial = (stage, load_factor);
        self.faces
            .iter_mut()
            .filter(|face| face.stage <= stage)
            .for_each(|face| face.deform(self.body, displacements));
    }

    pub fn commit(&mut self) {
        self.factors[self.trial.0] = self.trial.1;
    }

    /// The faces that are loaded in the trial state, each with its load factor.
    fn loaded(&self) -> impl Iterator<Item = (&Face, f64)> {
        let (stage, load_factor) = self.trial;
        let faces = self.faces.iter().filter(move |face| face.stage <= stage);
        faces
            .map(move |face| (face, if face.stage == stage { load_factor } else { self.factors[face.stage] }))
    }

    /// Visits, with repeats, every unknown that they ever load.
    pub fn visit_unknowns(&self, mut visit: impl FnMut(usize)) {
        self.faces
            .iter()
            .for_each(|face| face.visit_changes(self.body, 0.0, &mut |unknown, _| visit(unknown)));
    }

    /// Visits what they add to the residual, which is minus what they add to the loads.
    pub fn residual_changes(&self, mut visit: impl FnMut(usize, f64)) {
        self.loaded().for_each(|(face, factor)| face.visit_changes(self.body, factor, &mut visit));
    }

    /// Visits the derivative of that by the load factor.
    pub fn column_changes(&self, mut visit: impl FnMut(usize, f64)) {
        let own = self.faces.iter().filter(|face| face.stage == self.trial.0);
        own.for_each(|face| face.visit_changes(self.body, 1.0, &mut visit));
    }

    pub fn stiffness_changes(&self, visit: &mut VisitMatrix) {
        self.loaded()
            .for_each(|(face, factor)| visit(None, &face.unknowns, &face.stiffness(self.body, factor)));
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        if !self.faces.is_empty() {
            let stages = self.factors.len();
            archive.value("pressure_factors", &mut self.factors)?;
            // A resumed model may have gained stages.
            self.factors.resize(stages, 0.0);
        }
        Ok(())
    }
}

fn faces(body: &Body, stages: &[Stage]) -> Vec<Face> {
    let loaded =
        stages.iter().flat_map(|stage| stage.loading.following.iter().map(move |&face| (stage.index, face)));
    loaded.map(|(stage, face)| Face::new(body, stage, face)).collect()
}

/// Whether each stage's load stiffness is symmetric on the free unknowns, in a shape that only the supports restrict.
pub(crate) fn is_conservative(body: &Body, stages: &[Stage]) -> bool {
    let faces = faces(body, stages);
    if faces.is_empty() {
        return true;
    }
    let held = &stages[0].loading.grips.held;
    let mut is_still = held.clone();
    stages
        .iter()
        .flat_map(|stage| &stage.loading.motions)
        .for_each(|&(unknown, _)| is_still[unknown as usize] = false);
    body.ties.followers().iter().for_each(|&(follower, _)| is_still[follower] = false);
    let size = 0.1 * (faces[0].places[1] - faces[0].places[0]).norm();
    let shape: Vec<f64> = (0..held.len())
        .map(|unknown| f64::from(!is_still[unknown]) * size * (unknown as f64).sin())
        .collect();
    let (mut skew, mut largest) = (BTreeMap::new(), 0.0_f64);
    for mut face in faces {
        face.deform(body, &shape);
        let matrix = face.stiffness(body, 1.0);
        let (unknowns, matrix) =
            body.ties.fold_element(&face.unknowns, &matrix).unwrap_or((face.unknowns.clone(), matrix));
        let places = unknowns.iter().flat_map(|&row| unknowns.iter().map(move |&column| (row, column)));
        for ((row, column), entry) in
            places.zip(matrix).filter(|&((row, column), _)| !held[row] && !held[column])
        {
            *skew.entry((face.stage, row, column)).or_insert(0.0) += entry;
            *skew.entry((face.stage, column, row)).or_insert(0.0) -= entry;
            largest = largest.max(entry.abs());
        }
    }
    skew.values().all(|entry: &f64| entry.abs() <= SKEW * largest)
}
