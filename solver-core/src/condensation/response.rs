//! The field that forces on the zone cause, computed front by front as far as it is asked for.
//!
//! A growing crack asks again and again for a few more unknowns under the same forces, and then for all of
//! them. So solved fronts are kept until the forces change.

use rayon::prelude::*;

use super::paths::Paths;
use crate::{Analysis, Factor, Phase};

const UNKNOWNS_PER_TASK: usize = 1 << 14;

pub(super) struct Response {
    forces: Vec<f64>,
    solved: Vec<bool>,
    /// The field on all rows of each front, and where each front and each unknown is in it.
    rows: Vec<f64>,
    front_starts: Vec<usize>,
    places: Vec<usize>,
}

impl Response {
    pub fn new(analysis: &Analysis) -> Self {
        let (mut front_starts, mut places) = (vec![0], vec![0; analysis.order.len()]);
        for front in 0..analysis.tree.len() {
            let start = front_starts[front];
            for (place, &unknown) in (start..).zip(&analysis.order[analysis.pivots(front)]) {
                places[unknown as usize] = place;
            }
            front_starts.push(start + analysis.panel(front).rows);
        }
        let rows = vec![0.0; front_starts[analysis.tree.len()]];
        Self { forces: Vec::new(), solved: vec![false; analysis.tree.len()], rows, front_starts, places }
    }

    /// Solves the `wanted` fronts, which must include their ancestors.
    pub fn solve(&mut self, factor: &Factor, paths: &Paths, forces: &[f64], wanted: &[bool]) {
        let analysis = &*factor.analysis;
        if self.forces != forces {
            forces.clone_into(&mut self.forces);
            self.solved.fill(false);
        }
        let offset = |front: usize| self.front_starts[front];
        analysis.tree.descend(
            &mut self.rows,
            offset,
            |front| wanted[front],
            |front, rows, parent: Option<&&[f64]>| {
                if !self.solved[front] {
                    let panel = factor.panel(front);
                    let (own, below) = rows.split_at_mut(panel.shape.columns);
                    paths.forward(front, forces, own);
                    if let Some(parent) = parent {
                        let sources = &analysis.parent_rows[front];
                        below.iter_mut().zip(sources).for_each(|(value, &row)| *value = parent[row as usize]);
                    }
                    panel.backward(rows);
                }
                &*rows
            },
        );
        let mut entries = 0;
        for front in (0..wanted.len()).filter(|&front| wanted[front]) {
            if !std::mem::replace(&mut self.solved[front], true) {
                entries += analysis.panel(front).entries() + paths.entries(front);
            }
        }
        analysis.profile.add_flops(Phase::Solve, 2.0 * entries as f64);
    }

    /// The value of an unknown whose front has been solved.
    pub fn at(&self, unknown: usize) -> f64 {
        self.rows[self.places[unknown]]
    }

    pub fn write_all(&self, all: &mut [f64]) {
        let values = all.par_iter_mut().enumerate().with_min_len(UNKNOWNS_PER_TASK);
        values.for_each(|(unknown, value)| *value = self.at(unknown));
    }
}
