//! The loading of one stage, on top of what the earlier stages left.

use std::io;

use serde::{Deserialize, Serialize};
use snapback_continuation::Response;
use snapback_solver_core::{Archive, Matrix, persist_fields};

use crate::setup::loads::Loading;

/// A prescribed unknown.
#[derive(Serialize, Deserialize)]
pub(crate) struct Held {
    pub unknown: usize,
    /// Its value at a load factor of 0.
    start: f64,
    /// Its row of the intact body's stiffness.
    row: Vec<(u32, f64)>,
}

impl Held {
    /// The force that holds it in the intact body.
    pub fn reaction(&self, displacements: &[f64]) -> f64 {
        self.row.iter().map(|&(column, entry)| entry * displacements[column as usize]).sum()
    }

    /// Adds the forces with which moving it drags the rest of the intact body along.
    pub fn drag(&self, motion: f64, forces: &mut [f64]) {
        self.row.iter().for_each(|&(column, entry)| forces[column as usize] -= entry * motion);
    }
}

pub(crate) struct Drive<'m> {
    pub loading: &'m Loading,
    /// The forces that earlier stages left.
    pub held_forces: Vec<f64>,
    /// Whether any of them is not zero.
    pub is_preloaded: bool,
    pub held: Vec<Held>,
    /// The unknowns that have an external force or a reaction.
    pub loaded: Vec<usize>,
    /// The motion of every unknown per load factor; zero where it is not prescribed.
    pub motion: Vec<f64>,
    /// The coordinate of the load curve that is prescribed is this plus the load factor.
    offset: f64,
    /// The force that a load of 1 on the load curve stands for.
    pub force_per_load: f64,
}

impl<'m> Drive<'m> {
    pub fn new(
        loading: &'m Loading,
        held_forces: Vec<f64>,
        displacements: &[f64],
        stiffness: &Matrix,
        dimension: usize,
    ) -> Self {
        let is_held = |unknown: &usize| loading.grips.held[*unknown];
        let is_loaded = |&unknown: &usize| {
            is_held(&unknown) || loading.forces[unknown] != 0.0 || held_forces[unknown] != 0.0
        };
        let hold = |unknown: usize| {
            let (columns, entries) = stiffness.row(unknown);
            let row = columns.iter().copied().zip(entries.iter().copied()).collect();
            Held { unknown, start: displacements[unknown], row }
        };
        let mut motion = vec![0.0; displacements.len()];
        loading.motions.iter().for_each(|&(unknown, value)| motion[unknown as usize] = value);
        let (pattern, so_far) = if loading.motions.is_empty() {
            (&loading.forces, held_forces.as_slice())
        } else {
            (&motion, displacements)
        };
        let nodal = pattern.chunks(dimension).map(|node| dot(node, node).sqrt());
        Self {
            loading,
            force_per_load: if loading.motions.is_empty() {
                nodal.sum()
            } else {
                1.0 / nodal.fold(0.0, f64::max)
            },
            offset: dot(pattern, so_far) / dot(pattern, pattern),
            held: (0..motion.len()).filter(is_held).map(hold).collect(),
            loaded: (0..motion.len()).filter(is_loaded).collect(),
            is_preloaded: held_forces.iter().any(|&force| force != 0.0),
            held_forces,
            motion,
        }
    }

    /// Whether the stage prescribes motions, which then make its load curve, whatever forces go with them.
    pub fn moves(&self) -> bool {
        !self.loading.motions.is_empty()
    }

    pub fn is_held(&self, unknown: usize) -> bool {
        self.loading.grips.held[unknown]
    }

    pub fn force(&self, unknown: usize, load_factor: f64) -> f64 {
        self.held_forces[unknown] + load_factor * self.loading.forces[unknown]
    }

    pub fn forces(&self, load_factor: f64) -> Vec<f64> {
        (0..self.motion.len()).map(|unknown| self.force(unknown, load_factor)).collect()
    }

    pub fn prescribe(&self, load_factor: f64, displacements: &mut [f64]) {
        for &Held { unknown, start, .. } in &self.held {
            displacements[unknown] = start + load_factor * self.motion[unknown];
        }
    }

    /// The point of the load curve, given the quantity that works on the loading.
    pub fn response(&self, load_factor: f64, conjugate: f64) -> Response {
        let prescribed = self.offset + load_factor;
        if self.moves() {
            Response { load: conjugate, displacement: prescribed }
        } else {
            Response { load: prescribed, displacement: conjugate }
        }
    }

    /// The quantity that works on the loading, for the intact body under these displacements.
    pub fn conjugate(&self, displacements: &[f64]) -> f64 {
        if self.moves() {
            self.held.iter().map(|held| self.motion[held.unknown] * held.reaction(displacements)).sum()
        } else {
            dot(&self.loading.forces, displacements)
        }
    }

    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        persist_fields!(archive, self:
            held_forces, is_preloaded, held, loaded, offset;
            except loading, motion, force_per_load
        );
        Ok(())
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
