//! What lasts from one stage to the next, be the body of solids or of links, and what can be read off it.

use snapback_solver_core::Profile;

use crate::crack_path::{BROKEN, Piece};
use crate::cracks::CutCell;
use crate::error::InputError;
use crate::ledger::{Ledger, NodalState};
use crate::model::Model;
use crate::network::NetworkState;
use crate::results::{Fields, Hinge};
use crate::stiffness::first_elements;
use crate::structure::State;

/// Stands for all cracks that are not followed one by one.
const DIFFUSE: usize = usize::MAX;
/// Keeps the news of each component apart from that of the others and of the cracks.
const PER_COMPONENT: usize = 1 << 24;

/// All that one stage hands to the next.
pub(crate) struct Legacy<'m> {
    pub cells: Cells<'m>,
    /// Empty at rest.
    pub velocities: Vec<f64>,
    /// The loads, which stay on.
    pub held_forces: Vec<f64>,
}

#[allow(clippy::large_enum_variant, reason = "there is one, and it moves once a stage")]
pub(crate) enum Cells<'m> {
    Solids(State<'m>),
    Links(NetworkState<'m>),
}

impl<'m> Legacy<'m> {
    pub fn unloaded(model: &'m Model, profile: &Profile) -> Self {
        let cells = match model.body.network {
            Some(_) => Cells::Links(NetworkState::new(model, profile)),
            None => Cells::Solids(State::new(model, profile)),
        };
        Self { cells, velocities: Vec::new(), held_forces: vec![0.0; model.body.unknown_count()] }
    }

    pub fn ledger(&mut self) -> &mut Ledger {
        match &mut self.cells {
            Cells::Solids(state) => &mut state.ledger,
            Cells::Links(state) => &mut state.ledger,
        }
    }
}

/// The committed state of a body.
pub(crate) trait Condition {
    fn accounts(&self) -> (&NodalState, &Ledger);

    fn accounts_mut(&mut self) -> (&mut NodalState, &mut Ledger);

    fn fields(&self) -> Fields;

    /// Of every node, if the body has any.
    fn temperatures(&self) -> &[f64] {
        &[]
    }

    /// The cracks that have opened and are not `known`, in words. They then are.
    fn new_cracks(&self, known: &mut Vec<usize>) -> Vec<String>;

    fn crack_count(&self) -> usize;

    /// The log of a frame, and what has made its results doubtful. Both only grow at their ends.
    fn hinges(&self) -> (&[Hinge], &[String]) {
        (&[], &[])
    }

    /// The cells or links that are part of a crack.
    fn broken(&self) -> Vec<Piece>;

    /// The cell or link that was the last to soften, and so the tip of a crack, in words.
    fn newest_damage(&self) -> Option<String>;

    /// The mistake in the model for which a step has been refused.
    fn mistake(&self) -> Option<&InputError> {
        None
    }
}

fn is_new(known: &mut Vec<usize>, crack: usize) -> bool {
    let is_new = !known.contains(&crack);
    known.extend(is_new.then_some(crack));
    is_new
}

impl Condition for State<'_> {
    fn accounts(&self) -> (&NodalState, &Ledger) {
        (&self.committed, &self.ledger)
    }

    fn accounts_mut(&mut self) -> (&mut NodalState, &mut Ledger) {
        (&mut self.committed, &mut self.ledger)
    }

    fn fields(&self) -> Fields {
        State::fields(self)
    }

    fn temperatures(&self) -> &[f64] {
        self.warmth().map_or(&[], |warmth| warmth.committed)
    }

    fn new_cracks(&self, known: &mut Vec<usize>) -> Vec<String> {
        let show = |cut: &CutCell| self.model.body.show_cell(cut.cell);
        let tracked = self.cracks.opened().into_iter().filter(|cut| is_new(known, cut.crack));
        let mut news: Vec<String> =
            tracked.map(|cut| format!("crack {} opened in {}", cut.crack + 1, show(cut))).collect();
        let untracked = self.cracks.cells.iter().find(|cut| cut.has_opened() && !cut.law.is_tracked());
        news.extend(
            untracked.filter(|_| is_new(known, DIFFUSE)).map(|cut| format!("{} began to soften", show(cut))),
        );
        for (index, component) in self.components.iter().enumerate() {
            let lines = component.news().into_iter().zip((index + 1) * PER_COMPONENT..);
            news.extend(lines.filter(|&(_, line)| is_new(known, line)).map(|(text, _)| text));
        }
        news
    }

    fn crack_count(&self) -> usize {
        self.cracks.opened().len()
            + self.cracks.untracked_numbers(&self.model.body).into_iter().max().unwrap_or(0)
            + self.components.iter().map(|component| component.crack_count()).sum::<usize>()
    }

    fn hinges(&self) -> (&[Hinge], &[String]) {
        self.components.first().map_or((&[], &[]), |frame| (frame.hinges(), frame.warnings()))
    }

    fn broken(&self) -> Vec<Piece> {
        let piece = |cut: &CutCell| Piece {
            index: cut.cell,
            centre: self.model.body.centroid(cut.cell),
            size: self.model.body.linear_cell(cut.cell).size(),
        };
        let mut pieces: Vec<Piece> =
            self.cracks.cells.iter().filter(|cut| cut.damage() >= BROKEN).map(piece).collect();
        for (component, first) in self.components.iter().zip(first_elements(&self.model.body)) {
            let numbered = |piece: Piece| Piece { index: first as u32 + piece.index, ..piece };
            pieces.extend(component.broken().into_iter().map(numbered));
        }
        pieces
    }

    fn newest_damage(&self) -> Option<String> {
        let cut = self.cracks.cells.iter().rfind(|cut| cut.has_opened());
        cut.map(|cut| self.model.body.show_cell(cut.cell))
            .or_else(|| self.components.iter().find_map(|component| component.newest_damage()))
    }

    fn mistake(&self) -> Option<&InputError> {
        self.mistake.as_ref()
    }
}

impl Condition for NetworkState<'_> {
    fn accounts(&self) -> (&NodalState, &Ledger) {
        (&self.committed, &self.ledger)
    }

    fn accounts_mut(&mut self) -> (&mut NodalState, &mut Ledger) {
        (&mut self.committed, &mut self.ledger)
    }

    fn fields(&self) -> Fields {
        self.joints.fields(self.model, &self.committed.displacements)
    }

    /// Links soften by the thousand, so only the first is news.
    fn new_cracks(&self, known: &mut Vec<usize>) -> Vec<String> {
        let first = self.joints.softened().next().filter(|_| is_new(known, DIFFUSE));
        let show =
            |(link, _)| format!("{} began to soften", self.joints.network.show_link(&self.model.body, link));
        first.map(show).into_iter().collect()
    }

    fn crack_count(&self) -> usize {
        self.joints.crack_count()
    }

    fn broken(&self) -> Vec<Piece> {
        self.joints.broken(&self.model.body)
    }

    fn newest_damage(&self) -> Option<String> {
        self.joints.softened().last().map(|(link, _)| self.joints.network.show_link(&self.model.body, link))
    }
}
