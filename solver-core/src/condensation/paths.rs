//! The compliance `G = (K₀⁻¹)_ZZ` between zone unknowns, from forward solves alone.
//!
//! With `K₀ = L Lᵀ`, `G = Wᵀ W` where the columns of `W` are those of `L⁻¹` for the zone. Each is nonzero
//! only in the fronts on its unknown's path to the root, so `W` is kept as one dense block per front.

use std::ops::Range;

use faer::{Accum, Mat, MatRef};

use crate::dense::{add_combination, parallel_product};
use crate::{Factor, Phase};

/// A front's rows of `W`, for the zone unknowns whose paths pass through it.
#[derive(Clone, Default)]
struct Block {
    /// Indices into the zone.
    members: Vec<u32>,
    /// Column-major, a column per member.
    values: Vec<f64>,
}

pub(super) struct Paths {
    blocks: Vec<Block>,
}

impl Paths {
    pub fn new(factor: &Factor) -> Self {
        Self { blocks: vec![Block::default(); factor.analysis.tree.len()] }
    }

    /// The number of values that a front holds.
    pub fn entries(&self, front: usize) -> usize {
        self.blocks[front].values.len()
    }

    /// Overwrites `pivots` with a front's part of `L⁻¹ forces`, for forces on the zone. This reads much less
    /// than a forward sweep would.
    pub fn forward(&self, front: usize, forces: &[f64], pivots: &mut [f64]) {
        let Block { members, values } = &self.blocks[front];
        pivots.fill(0.0);
        if !members.is_empty() {
            let weights: Vec<f64> = members.iter().map(|&member| forces[member as usize]).collect();
            add_combination(pivots, values, &weights);
        }
    }

    /// Appends `unknowns` to a zone of `old` unknowns and returns their columns of `G`.
    pub fn extend(&mut self, factor: &Factor, old: usize, unknowns: &[u32]) -> Mat<f64> {
        let analysis = &*factor.analysis;
        let mut touched = vec![false; self.blocks.len()];
        analysis.mark_paths(unknowns, &mut touched);
        self.solve_forward(factor, &touched, old, unknowns);

        let mut compliance = Mat::zeros(old + unknowns.len(), unknowns.len());
        let mut flops = 0;
        for (front, block) in self.blocks.iter().enumerate().filter(|&(front, _)| touched[front]) {
            let (shape, count) = (analysis.panel(front), block.members.len());
            let first_new = block.members.partition_point(|&member| (member as usize) < old);
            let all = MatRef::from_column_major_slice(&block.values, shape.columns, count);
            let mut part = Mat::zeros(count, count - first_new);
            parallel_product(part.as_mut(), Accum::Replace, 1.0, all.transpose(), all.get(.., first_new..));
            for (column, &new) in block.members[first_new..].iter().enumerate() {
                let target = compliance.col_as_slice_mut(new as usize - old);
                for (&member, value) in block.members.iter().zip(part.col_as_slice(column)) {
                    target[member as usize] += value;
                }
            }
            flops += 2 * (count - first_new) * (shape.entries() + block.values.len());
        }
        analysis.profile.add_flops(Phase::Factorisation, flops as f64);
        compliance
    }

    fn solve_forward(&mut self, factor: &Factor, touched: &[bool], old: usize, unknowns: &[u32]) {
        let analysis = &*factor.analysis;
        // In order of position, the unknowns below any front are a contiguous range.
        let mut sorted: Vec<(usize, u32)> = unknowns
            .iter()
            .map(|&unknown| analysis.positions[unknown as usize] as usize)
            .zip(old as u32..)
            .collect();
        sorted.sort_unstable();
        let visit = |front: usize, block: &mut [Block], children: &mut [(Range<usize>, Vec<f64>)]| {
            if !touched[front] {
                return (0..0, Vec::new());
            }
            let (panel, pivots) = (factor.panel(front), analysis.pivots(front));
            let rows = panel.shape.rows;
            let [own, end] =
                [pivots.start, pivots.end].map(|bound| sorted.partition_point(|new| new.0 < bound));
            let first = own - children.iter().map(|(range, _)| range.len()).sum::<usize>();
            let mut work = vec![0.0; rows * (end - first)];
            for (&child, (range, passed)) in analysis.tree.children[front].iter().zip(children) {
                if !passed.is_empty() {
                    factor.add_from_child(
                        child as usize,
                        passed,
                        &mut work[(range.start - first) * rows..],
                        rows,
                    );
                }
            }
            (own..end).for_each(|new| work[(new - first) * rows + sorted[new].0 - pivots.start] = 1.0);
            panel.forward(&mut work);
            for (column, &(_, member)) in work.chunks_exact(rows).zip(&sorted[first..end]) {
                block[0].members.push(member);
                block[0].values.extend_from_slice(&column[..pivots.len()]);
            }
            (first..end, work)
        };
        analysis.tree.ascend(&mut self.blocks, |front| front, visit);
    }

    /// Forgets all but the first `size` zone unknowns.
    pub fn truncate(&mut self, factor: &Factor, size: usize) {
        for (front, block) in self.blocks.iter_mut().enumerate() {
            block.members.retain(|&member| (member as usize) < size);
            block.values.truncate(block.members.len() * factor.analysis.pivots(front).len());
        }
    }
}
