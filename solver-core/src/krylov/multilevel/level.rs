//! One level of the hierarchy: its smoother, its smoothed prolongator, and the matrix that these leave to the next.

use rayon::prelude::*;

use super::aggregates::{Aggregates, NONE, Node, Role};
use crate::dense::small::{Block, apply, times};
use crate::dense::vectorised;
use crate::krylov::blocks::{Blocks, RowSum, Square, narrowed};
use crate::krylov::sweeps::{Smoother, inverses};
use crate::krylov::vectors::{dot, irregular};

const POWER_ITERATIONS: usize = 8;
/// The step that smooths the prolongator, over the inverse of the largest eigenvalue. It is more than the usual
/// 4/3, since so few iterations find that eigenvalue too low.
const DAMPING: f64 = 1.5;

pub(super) struct Level<const W: usize, const M: usize> {
    smoother: Smoother<W>,
    prolongator: Blocks<f32, W, M>,
    restrictor: Blocks<f32, M, W>,
    /// Workspaces: on this level, and the forces and the answer on the next.
    residual: Vec<[f64; W]>,
    coarse: [Vec<[f64; M]>; 2],
}

impl<const W: usize, const M: usize> Level<W, M> {
    /// Also returns the matrix and the nodes of the next level.
    pub fn new(matrix: &Square<W>, nodes: &[Node<W, M>]) -> (Self, Square<M>, Vec<Node<M, M>>) {
        let mut inverses = inverses(matrix);
        let handed_down = inverses.iter_mut().zip(nodes).filter(|(_, node)| node.role != Role::Merged);
        handed_down.for_each(|(inverse, _)| *inverse = [[0.0; W]; W]);
        let aggregates = Aggregates::new(matrix, nodes);
        let count = aggregates.coarse.len();
        let prolongator = smoothed(matrix, nodes, &inverses, &aggregates);
        let restrictor = prolongator.transposed(count);
        let coarse = project(&restrictor, matrix, &prolongator);
        let level = Self {
            smoother: Smoother::new(matrix, &inverses),
            prolongator,
            restrictor,
            residual: vec![[0.0; W]; nodes.len()],
            coarse: [vec![[0.0; M]; count], vec![[0.0; M]; count]],
        };
        (level, coarse, aggregates.coarse)
    }

    /// A sweep, the correction that `descend` finds on the next level, and a sweep back.
    pub fn cycle(
        &mut self,
        forces: &[[f64; W]],
        answer: &mut [[f64; W]],
        descend: impl FnOnce(&[[f64; M]], &mut [[f64; M]]),
    ) {
        let Self { smoother, prolongator, restrictor, residual, coarse: [coarse_forces, correction] } = self;
        smoother.start(forces, answer, residual);
        restrictor.multiply(residual, coarse_forces, |force, sum| *force = sum);
        descend(coarse_forces, correction);
        prolongator.multiply(correction, answer, |answer, correction| *answer += correction);
        smoother.finish(forces, answer, residual);
    }
}

/// The tentative prolongator after one damped Jacobi step.
///
/// The nodes that are handed down take no part, or they would all become coupled. A neighbour sees such a node move
/// with its own aggregate, so rigid motions stay exact. Where that cannot be, the neighbour is not smoothed.
fn smoothed<const W: usize, const M: usize>(
    matrix: &Square<W>,
    nodes: &[Node<W, M>],
    inverses: &[Block<f64, W, W>],
    Aggregates { owners, shapes, coarse, meanings }: &Aggregates<W, M>,
) -> Blocks<f32, W, M> {
    let step = DAMPING / largest_eigenvalue(matrix, inverses);
    let rounded = |block: Block<f64, W, M>| block.map(|column| column.map(|value| value as f32));
    let fill = |sum: &mut RowSum<M>, node: usize, prolongator: &mut Blocks<f32, W, M>| {
        if owners[node] == NONE {
            return;
        }
        let owner = owners[node] as usize;
        let hinders = |(other, _): (usize, _)| match coarse.get(owners[other] as usize).map(|node| node.role)
        {
            Some(Role::Spare) => true,
            Some(Role::Kept) => coarse[owner].width < M,
            _ => false,
        };
        if owner >= meanings.len() || matrix.row(node).any(hinders) {
            return prolongator.push(owner, rounded(shapes[node]));
        }
        vectorised(
            #[inline(always)]
            |simd| {
                for (index, (other, _)) in matrix.columns.range(node).zip(matrix.row(node)) {
                    let block = matrix.wide(simd, index);
                    match owners[other] {
                        NONE => {}
                        own if (own as usize) < meanings.len() => {
                            sum.add(simd, own as usize, &block, &shapes[other])
                        }
                        _ => sum.add(simd, owner, &block, &times(&nodes[other].motions, &meanings[owner])),
                    }
                }
            },
        );
        sum.drain(|column, forces| {
            let mut block = if column == owner { shapes[node] } else { [[0.0; W]; M] };
            let answer = times(&inverses[node], &narrowed::<W, M>(forces));
            let entries = block.as_flattened_mut().iter_mut().zip(answer.as_flattened());
            entries.for_each(|(entry, answer)| *entry -= step * answer);
            prolongator.push(column, rounded(block));
        });
    };
    Blocks::build(nodes.len(), || RowSum::new(coarse.len()), fill)
}

/// That of the matrix over its diagonal, from below. It is at least 1.
fn largest_eigenvalue<const W: usize>(matrix: &Square<W>, inverses: &[Block<f64, W, W>]) -> f64 {
    let start = |node: usize| std::array::from_fn(|part| irregular(node * W + part) - 0.5);
    let mut forces: Vec<[f64; W]> = (0..matrix.rows()).map(start).collect();
    let (mut motion, mut estimate) = (forces.clone(), 1.0);
    for _ in 0..POWER_ITERATIONS {
        let nodes = motion.par_iter_mut().zip(&forces).zip(inverses).with_min_len(1 << 12);
        nodes.for_each(|((motion, force), inverse)| *motion = apply(inverse, force));
        let diagonal_energy = dot(motion.as_flattened(), forces.as_flattened());
        matrix.multiply(&motion, &mut forces, |force, sum| *force = sum);
        estimate = f64::max(estimate, dot(motion.as_flattened(), forces.as_flattened()) / diagonal_energy);
    }
    estimate
}

/// The product of the three, a row at a time so that that of two is never stored.
fn project<const W: usize, const M: usize>(
    restrictor: &Blocks<f32, M, W>,
    matrix: &Square<W>,
    prolongator: &Blocks<f32, W, M>,
) -> Square<M> {
    let sums = || (RowSum::<W>::new(matrix.rows()), RowSum::<M>::new(restrictor.rows()));
    Square::build(restrictor.rows(), sums, |(half, whole), row, coarse| {
        vectorised(
            #[inline(always)]
            |simd| {
                for (index, (node, _)) in restrictor.columns.range(row).zip(restrictor.row(row)) {
                    half.add_row(simd, &restrictor.wide(simd, index), matrix, node);
                }
                half.drain(
                    #[inline(always)]
                    |node, block| whole.add_row(simd, block, prolongator, node),
                );
            },
        );
        whole.drain(|column, block| coarse.push(column, narrowed(block)));
    })
}
