//! The order in which the hinges of a frame are let open.
//!
//! No hinge or bar breaks unless it has been allowed to, which happens at its located onset, to the most loaded one.
//! Others that were at their limits too follow only if they are overloaded once that one has softened. So equal
//! elements do not all break at once, and no wild iterate can end in a frame that has broken everywhere.

use super::state::{FrameState, Record};
use super::trial::Trial;
use crate::description::Opening;
use snapback_continuation::Failure;
use snapback_elements::beam::Onset;
use snapback_materials::section::{LayerCondition, SectionState};

/// A load this near to its limit is at it. The path locates onsets more finely.
const AT_LIMIT: f64 = 1.0 - 5e-7;
/// Loads this near to their limits at the start of a step are tied with the one that has been let go.
const TIED: f64 = 1.0 - 2e-4;

impl FrameState<'_> {
    /// Lets the most loaded of the beams go that pass the test, or all of them. Tells whether there was one.
    fn allow(&mut self, is_due: impl Fn(&Self, usize) -> bool) -> Result<bool, Failure> {
        let mut due: Vec<usize> = (0..self.trials.len()).filter(|&cell| is_due(self, cell)).collect();
        if self.frame.opening == Opening::OneAtATime {
            due = Vec::from_iter(
                due.into_iter().min_by(|&a, &b| self.trials[b].demand().total_cmp(&self.trials[a].demand())),
            );
        }
        for &cell in &due {
            let (beam, trial, state) =
                (self.frame.beam(cell), &mut self.trials[cell], &mut self.records[cell].state);
            let Some(onset) = trial.outcome.onset.take() else { continue };
            if let Onset::Hinge(hinge) = onset {
                let admissible = beam.admissible_length(hinge.mode, hinge.place, hinge.strength);
                if beam.length >= admissible {
                    return Err(Failure::Fatal(self.frame.too_long(self.body, cell, admissible)));
                }
            }
            let mut reached = state.clone();
            beam.advance(&mut reached, &trial.motion, (self.update, self.elapsed), &trial.outcome);
            self.undo.push((cell, state.clone()));
            beam.allow(onset, &reached, state);
        }
        Ok(!due.is_empty())
    }

    /// Whether a beam has a hinge or a bar that may break, and has not begun to.
    fn is_waiting(&self, cell: usize) -> bool {
        let (state, layers) = (&self.records[cell].state, self.frame.member(cell).section.layers());
        let mut bars = state.sections.iter().flat_map(|section| layers.iter().zip(&section.layers));
        state.hinge.is_some_and(|hinge| hinge.travelled == 0.0)
            || bars
                .any(|(layer, state)| state.has_jump && layer.law.condition(state) <= LayerCondition::Yielded)
    }

    /// The beams that have lost all of their layers in this step, while some were whole before it.
    pub(super) fn shattered(&self) -> usize {
        let is_shattered = |(record, trial): &(&Record, &Trial)| {
            let was_whole = |section: &SectionState| section.layers.iter().any(|layer| !layer.has_jump);
            trial.outcome.is_severed
                && record.entries.is_empty()
                && record.state.sections.iter().all(was_whole)
        };
        self.records.iter().zip(&self.trials).filter(is_shattered).count()
    }

    pub(super) fn allow_overloaded(&mut self) -> Result<bool, Failure> {
        // On a path, any other onset is yet to be located.
        let least = if self.undo.is_empty() && self.waiting.is_none() { AT_LIMIT } else { TIED };
        self.allow(|state, cell| {
            state.trials[cell].demand() > 2.0 - AT_LIMIT
                && (state.is_in_time || state.records[cell].demand >= least)
        })
    }

    pub(super) fn allow_first(&mut self) -> Result<bool, Failure> {
        let is_ready =
            |cell: usize| self.is_waiting(cell) && self.trials[cell].outcome.utilisation >= AT_LIMIT;
        if !self.undo.is_empty() || self.waiting.is_some_and(is_ready) {
            return Ok(false);
        }
        self.allow(|state, cell| state.trials[cell].demand() >= AT_LIMIT)
    }
}
