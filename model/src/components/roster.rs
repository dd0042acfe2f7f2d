//! The elements of a group that are awake. Their vectors and matrices lie end to end, so that a pass over all of them
//! reads memory in order.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use snapback_continuation::Failure;

use super::Answer;

/// Fewer elements than this are not worth another thread.
pub(super) const BATCH: usize = 32;

#[derive(Default)]
pub(super) struct Roster<State> {
    /// All but the last are full.
    batches: Vec<Batch<State>>,
}

#[derive(Default)]
struct Batch<State> {
    elements: Vec<Awake<State>>,
    unknowns: Vec<usize>,
    /// The displacements at which they joined the body.
    origin: Vec<f64>,
    intact: Vec<f64>,
    /// Of the trial state, less those of the intact elements.
    forces: Vec<f64>,
    tangent: Vec<f64>,
    dissipation_gradient: Vec<f64>,
}

pub(super) struct Awake<State> {
    pub element: usize,
    /// Its share of the vectors of its batch, and of the matrices.
    vector: Range<usize>,
    matrix: Range<usize>,
    pub committed: State,
    pub committed_dissipation: f64,
    pub committed_damage: f64,
    /// Its vectors are empty, since the batch has them.
    pub trial: Answer<State>,
}

/// An element with its share of its batch.
pub(super) struct Entry<'a, State> {
    pub awake: &'a Awake<State>,
    batch: &'a Batch<State>,
}

/// An element on its own, as it joins the roster and as a checkpoint has it.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Record<State> {
    pub element: usize,
    pub unknowns: Vec<usize>,
    pub origin: Vec<f64>,
    pub committed: State,
    pub committed_dissipation: f64,
    pub committed_damage: f64,
    pub trial: Answer<State>,
}

impl<'a, State> Entry<'a, State> {
    pub fn unknowns(&self) -> &'a [usize] {
        &self.batch.unknowns[self.awake.vector.clone()]
    }

    pub fn stiffness_change(&self) -> &'a [f64] {
        &self.batch.tangent[self.awake.matrix.clone()]
    }

    pub fn motion(&self, displacements: &[f64]) -> Vec<f64> {
        let own = self.unknowns().iter().zip(&self.batch.origin[self.awake.vector.clone()]);
        own.map(|(&unknown, origin)| displacements[unknown] - origin).collect()
    }
}

impl<State: Clone + Default + Send + Sync> Roster<State> {
    /// Vectors that the record leaves empty are zero.
    pub fn push(&mut self, record: Record<State>, intact: &[f64]) {
        if self.batches.last().is_none_or(|batch| batch.elements.len() == BATCH) {
            self.batches.push(Batch::default());
        }
        let batch = self.batches.last_mut().expect("there is one with room");
        let Record {
            element,
            unknowns,
            origin,
            committed,
            committed_dissipation,
            committed_damage,
            mut trial,
        } = record;
        let vector = batch.unknowns.len()..batch.unknowns.len() + unknowns.len();
        let matrix = batch.intact.len()..batch.intact.len() + intact.len();
        batch.unknowns.extend(unknowns);
        batch.intact.extend(intact);
        batch.tangent.resize(matrix.end, 0.0);
        for (all, own) in [
            (&mut batch.origin, origin),
            (&mut batch.forces, std::mem::take(&mut trial.forces)),
            (&mut batch.dissipation_gradient, std::mem::take(&mut trial.dissipation_gradient)),
        ] {
            all.extend(own);
            all.resize(vector.end, 0.0);
        }
        batch.elements.push(Awake {
            element,
            vector,
            matrix,
            committed,
            committed_dissipation,
            committed_damage,
            trial,
        });
    }

    pub fn records(&self) -> Vec<Record<State>> {
        let record = |Entry { awake, batch }: Entry<State>| {
            let own = |values: &[f64]| values[awake.vector.clone()].to_vec();
            Record {
                element: awake.element,
                unknowns: batch.unknowns[awake.vector.clone()].to_vec(),
                origin: own(&batch.origin),
                committed: awake.committed.clone(),
                committed_dissipation: awake.committed_dissipation,
                committed_damage: awake.committed_damage,
                trial: Answer {
                    forces: own(&batch.forces),
                    dissipation_gradient: own(&batch.dissipation_gradient),
                    ..awake.trial.clone()
                },
            }
        };
        self.entries().map(record).collect()
    }

    /// Places count in the order of waking.
    pub fn entry(&self, place: usize) -> Entry<'_, State> {
        let batch = &self.batches[place / BATCH];
        Entry { awake: &batch.elements[place % BATCH], batch }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_, State>> {
        self.batches.iter().flat_map(|batch| batch.elements.iter().map(move |awake| Entry { awake, batch }))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Awake<State>> {
        self.batches.iter().flat_map(|batch| &batch.elements)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Awake<State>> {
        self.batches.iter_mut().flat_map(|batch| &mut batch.elements)
    }

    pub fn set_origin(&mut self, displacements: &[f64]) {
        for batch in &mut self.batches {
            batch.origin = batch.unknowns.iter().map(|&unknown| displacements[unknown]).collect();
        }
    }

    pub fn force_changes(&self, visit: &mut dyn FnMut(usize, f64)) {
        for batch in &self.batches {
            batch.unknowns.iter().zip(&batch.forces).for_each(|(&unknown, &force)| visit(unknown, force));
        }
    }

    pub fn dissipation_gradient(&self, visit: &mut dyn FnMut(usize, f64)) {
        for batch in &self.batches {
            batch
                .unknowns
                .iter()
                .zip(&batch.dissipation_gradient)
                .for_each(|(&unknown, &rate)| visit(unknown, rate));
        }
    }

    /// `respond` takes an element, its committed state and its motion, and fills in its answer.
    pub fn evaluate(
        &mut self,
        displacements: &[f64],
        respond: impl Fn(usize, &State, &[f64], &mut Answer<State>) -> Result<(), Failure> + Sync,
    ) -> Result<(), Failure> {
        let outcomes = (self.batches.par_iter_mut())
            .map_init(Scratch::default, |scratch, batch| batch.evaluate(displacements, scratch, &respond));
        // The first failure in the list is reported, whichever thread meets it.
        outcomes.find_map_first(Result::err).map_or(Ok(()), Err)
    }
}

/// What one element at a time works in.
#[derive(Default)]
struct Scratch {
    moved: Vec<f64>,
    motion: Vec<f64>,
    /// Forces, gradient and tangent.
    lent: [Vec<f64>; 3],
}

impl<State> Batch<State> {
    fn evaluate(
        &mut self,
        displacements: &[f64],
        Scratch { moved, motion, lent }: &mut Scratch,
        respond: impl Fn(usize, &State, &[f64], &mut Answer<State>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for Awake { element, vector, matrix, committed, trial, .. } in &mut self.elements {
            let size = vector.len();
            moved.clear();
            moved.extend(self.unknowns[vector.clone()].iter().map(|&unknown| displacements[unknown]));
            motion.clear();
            motion
                .extend(moved.iter().zip(&self.origin[vector.clone()]).map(|(moved, origin)| moved - origin));
            for (values, length) in lent.iter_mut().zip([size, size, size * size]) {
                values.clear();
                values.resize(length, 0.0);
            }
            [trial.forces, trial.dissipation_gradient, trial.tangent] = std::mem::take(lent);
            let outcome = respond(*element, committed, motion, trial);
            *lent =
                [&mut trial.forces, &mut trial.dissipation_gradient, &mut trial.tangent].map(std::mem::take);
            outcome?;

            let ([forces, gradient, tangent], intact) = (&*lent, &self.intact[matrix.clone()]);
            let rows = forces.iter().zip(intact.chunks_exact(size));
            for (change, (force, row)) in self.forces[vector.clone()].iter_mut().zip(rows) {
                *change = force - row.iter().zip(&*moved).map(|(entry, moved)| entry * moved).sum::<f64>();
            }
            for (change, (entry, intact)) in
                self.tangent[matrix.clone()].iter_mut().zip(tangent.iter().zip(intact))
            {
                *change = entry - intact;
            }
            self.dissipation_gradient[vector.clone()].copy_from_slice(gradient);
        }
        Ok(())
    }
}
