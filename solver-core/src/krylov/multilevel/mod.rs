//! A V-cycle of smoothed aggregation on the rigid motions (Vaněk, Mandel and Brezina 1996), with a direct factor on its
//! coarsest level.
//!
//! It departs from the usual form in one way. An aggregate that straddles a crack cannot open it, and a sweep cannot
//! smooth a cell that softens. So the nodes of a *zone* are neither merged nor swept, but handed down unchanged to the
//! coarsest level. A change among them is the same change there, and no other level depends on it.

mod aggregates;
mod level;

use std::sync::Arc;

pub(super) use self::aggregates::{Node, Role};
use self::level::Level;
use super::blocks::{Square, runs};
use super::{Changes, Inverse};
use crate::sparse::Lists;
use crate::{Analysis, Factor, Matrix, Pattern, SolveError, Symmetry};

/// The coarsest level may have this many aggregates, or one for so many nodes of the finest: its factor is made often.
const FEW_AGGREGATES: usize = 120;
const NODES_PER_AGGREGATE: usize = 250;
/// In place of the first coarsest unknown of a node that is merged.
const OUTSIDE: u32 = u32::MAX;

pub(super) struct Multilevel<const W: usize, const M: usize> {
    finest: Level<W, M>,
    middle: Vec<Level<M, M>>,
    coarsest: Coarsest,
    /// For each node that is handed down, its first unknown on the coarsest level.
    places: Vec<u32>,
}

struct Coarsest {
    /// The first unknown of each node, and their number.
    starts: Vec<usize>,
    matrix: Matrix,
    /// With the changes.
    tangent: Matrix,
    /// `None` if everything is held.
    factor: Option<Factor>,
    /// Whether the factor is that of `matrix`.
    is_unchanged: bool,
}

impl<const W: usize, const M: usize> Multilevel<W, M> {
    /// It needs [`Inverse::follow`] before it is applied.
    pub fn new(matrix: &Square<W>, fine: &[Node<W, M>]) -> Result<Self, SolveError> {
        let merged = |nodes: &[Node<M, M>]| nodes.iter().filter(|node| node.role == Role::Merged).count();
        let (finest, mut coarse, mut nodes) = Level::new(matrix, fine);
        let (mut middle, mut before) = (Vec::new(), usize::MAX);
        let few = FEW_AGGREGATES.max(fine.len() / NODES_PER_AGGREGATE);
        // Pieces that do not touch stay one aggregate each, however often they are merged.
        while merged(&nodes) > few && merged(&nodes) < before - before / 4 {
            before = merged(&nodes);
            let level;
            (level, coarse, nodes) = Level::new(&coarse, &nodes);
            middle.push(level);
        }
        let coarsest = Coarsest::new(&coarse, &nodes)?;
        let mut places = vec![OUTSIDE; fine.len()];
        let handed_down = places.iter_mut().zip(fine).filter(|(_, node)| node.role != Role::Merged);
        handed_down
            .zip(&coarsest.starts[merged(&nodes)..])
            .for_each(|((place, _), &start)| *place = start as u32);
        Ok(Self { finest, middle, coarsest, places })
    }
}

impl<const W: usize, const M: usize> Inverse for Multilevel<W, M> {
    fn apply(&mut self, forces: &[f64], answer: &mut [f64]) {
        let Self { finest, middle, coarsest, .. } = self;
        finest.cycle(forces.as_chunks().0, answer.as_chunks_mut().0, |forces, answer| {
            descend(middle, coarsest, forces, answer);
        });
    }

    fn follow(&mut self, changes: Changes, held: &[bool], symmetry: Symmetry) -> Result<bool, SolveError> {
        let Coarsest { matrix, tangent, factor, is_unchanged, .. } = &mut self.coarsest;
        let place = |unknown: usize| self.places[unknown / W] as usize + unknown % W;
        let (mut has_any, mut has_all) = (false, true);
        tangent.copy_from(matrix);
        changes(&mut |unknowns, local| {
            // A part of an element's matrix would resist rigid motions, so it is all or nothing.
            if unknowns.iter().any(|&unknown| self.places[unknown / W] == OUTSIDE && !held[unknown]) {
                has_all = false;
                return;
            }
            has_any = true;
            for run in runs(unknowns, W).filter(|run| self.places[unknowns[run.start] / W] != OUTSIDE) {
                let rows = unknowns.iter().zip(local.chunks(unknowns.len()));
                for (&row, entries) in rows.filter(|&(&row, _)| !held[row]) {
                    let first = tangent.pattern().locate(place(row), place(unknowns[run.start]));
                    for (index, column) in (first..).zip(run.clone()) {
                        tangent.values[index] += if held[unknowns[column]] { 0.0 } else { entries[column] };
                    }
                }
            }
        });
        let is_plain = !has_any && symmetry == Symmetry::Symmetric;
        if let Some(factor) = factor.as_mut().filter(|_| !(is_plain && *is_unchanged)) {
            *is_unchanged = false;
            factor.factorise(tangent, symmetry)?;
            *is_unchanged = is_plain;
        }
        Ok(has_all)
    }
}

fn descend<const M: usize>(
    levels: &mut [Level<M, M>],
    coarsest: &Coarsest,
    forces: &[[f64; M]],
    answer: &mut [[f64; M]],
) {
    match levels {
        [] => coarsest.solve(forces, answer),
        [level, rest @ ..] => {
            level.cycle(forces, answer, |forces, answer| descend(rest, coarsest, forces, answer))
        }
    }
}

impl Coarsest {
    fn new<const M: usize>(blocks: &Square<M>, nodes: &[Node<M, M>]) -> Result<Self, SolveError> {
        let (mut starts, mut rows, mut values) = (vec![0], Lists::new(), Vec::new());
        nodes.iter().for_each(|node| starts.push(starts[starts.len() - 1] + node.width));
        for (index, node) in nodes.iter().enumerate() {
            for part in 0..node.width {
                rows.push(
                    blocks.row(index).flat_map(|(other, _)| starts[other] as u32..starts[other + 1] as u32),
                );
                for (other, block) in blocks.row(index) {
                    values.extend(block[..nodes[other].width].iter().map(|column| column[part]));
                }
            }
        }
        let mut matrix = Matrix::zeros(&Arc::new(Pattern { rows }));
        matrix.values = values;
        let analysis = (matrix.size() > 0).then(|| Analysis::new(matrix.pattern())).transpose()?;
        let factor = analysis.map(|analysis| Factor::new(&Arc::new(analysis)));
        Ok(Self { starts, tangent: matrix.clone(), matrix, factor, is_unchanged: false })
    }

    fn solve<const M: usize>(&self, forces: &[[f64; M]], answer: &mut [[f64; M]]) {
        let Some(factor) = &self.factor else { return };
        let used =
            forces.iter().zip(self.starts.windows(2)).flat_map(|(force, ends)| &force[..ends[1] - ends[0]]);
        let mut packed: Vec<f64> = used.copied().collect();
        factor.substitute(&mut packed);
        for (answer, ends) in answer.iter_mut().zip(self.starts.windows(2)) {
            answer[..ends[1] - ends[0]].copy_from_slice(&packed[ends[0]..ends[1]]);
        }
    }
}
