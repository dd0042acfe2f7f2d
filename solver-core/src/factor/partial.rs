//! A positive definite factor that is renewed, and solved with, only where its matrix changes.
//!
//! A *focus* is a set of unknowns. Changes and loads on it reach only the fronts between those unknowns and the
//! root. The subtrees that hang off these paths keep their panels, and their update matrices are kept too.

use std::io;
use std::sync::Arc;

use super::Factor;
use super::multifrontal::{Fronts, panel_offset};
use super::sweeps::Route;
use crate::analysis::Tree;
use crate::dense::{Pivots, Update};
use crate::iterative::factorisation_cost;
use crate::sparse::split_at_offsets;
use crate::{Analysis, Archive, Matrix, Phase, SolveError, Symmetry};

/// The strips of an update matrix.
type Kept = Vec<Vec<f64>>;

/// A symmetric positive definite matrix with its factor.
pub struct PartialFactor {
    factor: Factor,
    matrix: Matrix,
    /// By position.
    scale: Vec<f64>,
    /// The updates of the largest subtrees that the last renewal did not have in focus.
    kept: Vec<Option<Kept>>,
    /// The fronts that a renewal has reached. A piece that none has still has the factor of the first matrix.
    is_renewed: Vec<bool>,
    focus: Focus,
}

struct Focus {
    unknowns: Vec<u32>,
    is_in: Vec<bool>,
    fronts: Vec<u32>,
    tree: Tree,
    /// Where the pivots of each of `fronts` begin, and where each unknown of the focus is, in a swept vector.
    starts: Vec<usize>,
    places: Vec<usize>,
    entries: f64,
    flops: f64,
}

impl Focus {
    fn new(analysis: &Analysis, unknowns: &[u32]) -> Self {
        let mut is_in = vec![false; analysis.tree.len()];
        let owners: Vec<usize> = unknowns.iter().map(|&unknown| analysis.front_of(unknown)).collect();
        owners.iter().for_each(|&front| analysis.tree.mark_path(front, &mut is_in));
        let (fronts, tree) = analysis.tree.pruned(&is_in, |front| analysis.panel(front).entries());
        let (mut starts, mut start_of) = (vec![0], vec![0; is_in.len()]);
        let (mut entries, mut flops) = (0.0, 0.0);
        for (node, &front) in fronts.iter().enumerate() {
            let panel = analysis.panel(front as usize);
            start_of[front as usize] = starts[node];
            starts.push(starts[node] + panel.columns);
            (entries, flops) = (entries + panel.entries() as f64, flops + panel.elimination_flops());
        }
        let place = |(&unknown, front): (&u32, usize)| {
            start_of[front] + analysis.positions[unknown as usize] as usize - analysis.front_starts[front]
        };
        Self {
            places: unknowns.iter().zip(owners).map(place).collect(),
            unknowns: unknowns.to_vec(),
            is_in,
            fronts,
            tree,
            starts,
            entries,
            flops,
        }
    }
}

impl PartialFactor {
    /// Factorises as [`Factor::factorise_definite`] does. The focus starts empty.
    pub fn new(analysis: &Arc<Analysis>, matrix: Matrix) -> Result<Self, SolveError> {
        let mut factor = Factor::new(analysis);
        factor.factorise_definite(&matrix)?;
        Ok(Self {
            scale: analysis.order.iter().map(|&row| factor.scaling.factors[row as usize]).collect(),
            kept: vec![None; analysis.tree.len()],
            is_renewed: vec![false; analysis.tree.len()],
            focus: Focus::new(analysis, &[]),
            factor,
            matrix,
        })
    }

    /// The matrix.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// Sets the unknowns that [`Self::solve_focus`] and [`Self::renew`] are about.
    pub fn set_focus(&mut self, unknowns: &[u32]) {
        let analysis = &self.factor.analysis;
        self.focus = analysis.profile.time(Phase::Ordering, || Focus::new(analysis, unknowns));
    }

    /// The cost of [`Self::renew`], and of [`Self::solve_focus`], in entries read from memory.
    pub fn costs(&self) -> (f64, f64) {
        (factorisation_cost(self.focus.flops, 3.0 * self.focus.entries), 2.0 * self.focus.entries)
    }

    /// Overwrites forces on all unknowns with their answer.
    pub fn solve(&self, vector: &mut [f64]) {
        self.factor.analysis.profile.time(Phase::Solve, || self.factor.substitute(vector));
    }

    /// Overwrites forces on the unknowns of the focus with their answer there.
    pub fn solve_focus(&self, vector: &mut [f64]) {
        let Focus { fronts, tree, starts, places, entries, .. } = &self.focus;
        assert_eq!(vector.len(), places.len(), "the forces must match the focus");
        if places.is_empty() {
            return;
        }
        let profile = &self.factor.analysis.profile;
        profile.time(Phase::Solve, || {
            let (route, mut swept) =
                (Route { tree, fronts: Some(fronts), starts }, vec![0.0; starts[fronts.len()]]);
            places.iter().zip(&*vector).for_each(|(&place, &force)| swept[place] = force);
            self.factor.forward(route, &mut swept, 1);
            self.factor.backward(route, &mut swept, 1);
            places.iter().zip(vector).for_each(|(&place, value)| *value = swept[place]);
        });
        profile.add_flops(Phase::Solve, 4.0 * entries);
    }

    /// Lets `change` alter the entries between unknowns of the focus, and factorises what that reaches.
    ///
    /// The first renewal has nothing kept, so it may alter any entry that is connected to the focus. Pivots are
    /// judged against the first matrix, which should be the stiffest.
    pub fn renew(&mut self, change: impl FnOnce(&mut Matrix)) {
        let analysis = Arc::clone(&self.factor.analysis);
        analysis.profile.time(Phase::Assembly, || change(&mut self.matrix));
        analysis.profile.time(Phase::Factorisation, || self.factorise_focus(&analysis));
        analysis.profile.count_factorisation();
    }

    /// Saves the matrix, or restores it into a new factor of the same first matrix. Eliminating everything gives
    /// the same bits as the renewals did.
    pub fn persist(&mut self, archive: &mut Archive) -> io::Result<()> {
        let analysis = Arc::clone(&self.factor.analysis);
        let is_renewed_root =
            |&front: &usize| self.is_renewed[front] && analysis.tree.parent(front).is_none();
        let roots = (0..analysis.tree.len()).filter(is_renewed_root);
        let pieces: Vec<u32> = roots.map(|front| analysis.order[analysis.front_starts[front]]).collect();
        let pieces = archive.copy("renewed_pieces", pieces)?;
        let focus = archive.copy("focus", self.focus.unknowns.clone())?;
        self.matrix.persist(archive)?;
        if archive.is_restoring() {
            if !pieces.is_empty() {
                self.kept.fill(None);
                self.set_focus(&pieces);
                self.renew(|_| {});
            }
            self.set_focus(&focus);
        }
        Ok(())
    }

    fn factorise_focus(&mut self, analysis: &Analysis) {
        let (is_in, count) = (&self.focus.is_in, analysis.tree.len());
        // A front is needed if its parent is eliminated, and is eliminated unless its update has been kept.
        let (mut is_needed, mut is_eliminated) = (vec![false; count], vec![false; count]);
        for front in (0..count).rev() {
            is_needed[front] =
                is_in[front] || analysis.tree.parent(front).is_some_and(|parent| is_eliminated[parent]);
            is_eliminated[front] = is_in[front] || is_needed[front] && self.kept[front].is_none();
        }
        let weight = |front: usize| if is_eliminated[front] { analysis.panel(front).entries() } else { 0 };
        let (needed, tree) = analysis.tree.pruned(&is_needed, weight);
        let is_kept =
            |front: usize| !is_in[front] && analysis.tree.parent(front).is_some_and(|parent| is_in[parent]);

        let offsets = (0..=count).map(|front| panel_offset(analysis, Symmetry::Symmetric, front));
        let panels = split_at_offsets(&mut self.factor.storage, offsets).into_iter().zip(&is_needed);
        let mut work: Vec<(&mut [f64], Option<Kept>)> =
            panels.filter(|&(_, &is_needed)| is_needed).map(|(panel, _)| (panel, None)).collect();
        let fronts =
            Fronts::new(analysis, &self.matrix, Symmetry::Symmetric, &self.scale, &mut self.factor.arena);
        tree.ascend(
            &mut work,
            |node| node,
            |node, own, children| {
                let (front, (panel, keeps)) = (needed[node] as usize, &mut own[0]);
                match self.kept[front].as_ref().filter(|_| !is_eliminated[front]) {
                    Some(kept) => (Update::of_kept(&analysis.parent_rows[front], kept), Pivots::default()),
                    None => {
                        let eliminated = fronts.eliminate(front, panel, children);
                        *keeps = is_kept(front).then(|| eliminated.0.keep());
                        eliminated
                    }
                }
            },
        );
        drop(fronts);

        let mut flops = 0.0;
        for (&front, (_, keeps)) in needed.iter().zip(work) {
            let front = front as usize;
            if is_eliminated[front] {
                self.is_renewed[front] = true;
                flops += analysis.panel(front).elimination_flops();
            }
            if is_eliminated[front] || !is_kept(front) {
                self.kept[front] = keeps;
            }
        }
        analysis.profile.add_flops(Phase::Factorisation, flops);
    }
}
