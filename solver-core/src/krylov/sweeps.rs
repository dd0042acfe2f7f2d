//! Gauss-Seidel sweeps over nodal blocks, and substitution with an incomplete factor.
//!
//! The nodes are cut into patches of a fixed size, which are swept in parallel, each with the old values of the others.
//! The blocks are kept in single precision, since reading them is what takes the time. The vectors are not, so a sweep
//! is still a linear map.

use rayon::prelude::*;

use super::blocks::{Blocks, Square};
use crate::dense::small::{Block, apply, overlap, positive_inverse, times};
use crate::dense::vectorised;

/// Nodes.
pub(super) const PATCH: usize = 4096;

/// The two triangles of each patch, with columns that count from its start, and what stands for the diagonal.
pub(super) struct Triangles<const W: usize> {
    earlier: Blocks<f32, W, W>,
    later: Blocks<f32, W, W>,
    /// That of the triangles, which keeps them within the range of single precision.
    unit: f64,
    inverses: Vec<Block<f64, W, W>>,
}

impl<const W: usize> Triangles<W> {
    pub fn new(matrix: &Square<W>, unit: f64, inverses: Vec<Block<f64, W, W>>) -> Self {
        let within = |row: usize, column: usize| (row / PATCH == column / PATCH).then_some(column % PATCH);
        Self {
            earlier: matrix.selected(unit, |row, column| within(row, column).filter(|_| column < row)),
            later: matrix.selected(unit, |row, column| within(row, column).filter(|_| column > row)),
            unit,
            inverses,
        }
    }

    /// Solves with the lower triangle of the patch that starts at `first`, and shows `visit` the force on each node.
    #[inline(always)]
    fn forward(
        &self,
        first: usize,
        forces: &[[f64; W]],
        x: &mut [[f64; W]],
        mut visit: impl FnMut(usize, [f64; W]),
    ) {
        vectorised(
            #[inline(always)]
            |simd| {
                for (local, node) in (first..first + x.len()).enumerate() {
                    let force = less(forces[node], self.unit, self.earlier.row_product(simd, node, x));
                    x[local] = apply(&self.inverses[node], &force);
                    visit(local, force);
                }
            },
        );
    }

    /// Solves `(D + E) D⁻¹ (D + F) x = forces`, for the triangles `E` and `F`.
    pub fn substitute(&self, forces: &[[f64; W]], x: &mut [[f64; W]]) {
        x.par_chunks_mut(PATCH).enumerate().for_each(|(patch, x)| {
            self.forward(patch * PATCH, forces, x, |_, _| {});
            vectorised(
                #[inline(always)]
                |simd| {
                    for local in (0..x.len()).rev() {
                        let node = patch * PATCH + local;
                        let pull = self.later.row_product_back(simd, node, x);
                        x[local] = less(x[local], self.unit, apply(&self.inverses[node], &pull));
                    }
                },
            );
        });
    }
}

/// A forward sweep and its transpose.
pub(super) struct Smoother<const W: usize> {
    triangles: Triangles<W>,
    /// The blocks between patches.
    outer: Blocks<f32, W, W>,
    /// The share of its correction that each node takes, which the inverses include.
    shares: Vec<f64>,
}

impl<const W: usize> Smoother<W> {
    /// `inverses` are those of the diagonal, and zero for the nodes that are to be left alone.
    pub fn new(matrix: &Square<W>, inverses: &[Block<f64, W, W>]) -> Self {
        // Neighbours that move at once can overshoot. With these shares a sweep lowers the energy of any error.
        let share = |node: usize| {
            if inverses[node] == [[0.0; W]; W] {
                return 0.0;
            }
            let outer = matrix.row(node).filter(|&(other, _)| other / PATCH != node / PATCH);
            let coupling = |(other, block)| {
                overlap(&times(&inverses[node], block), &times(block, &inverses[other])).abs().sqrt()
            };
            (1.9 / (1.0 + outer.map(coupling).sum::<f64>())).min(1.0)
        };
        let shares: Vec<f64> = (0..matrix.rows()).into_par_iter().map(share).collect();
        let damped =
            |(inverse, share): (&Block<f64, W, W>, &f64)| inverse.map(|part| part.map(|value| share * value));
        let unit = matrix.unit();
        Self {
            triangles: Triangles::new(matrix, unit, inverses.iter().zip(&shares).map(damped).collect()),
            outer: matrix.selected(unit, |row, column| (row / PATCH != column / PATCH).then_some(column)),
            shares,
        }
    }

    /// Sweeps forward from zero, and finds the residual. Together these read the matrix once.
    pub fn start(&self, forces: &[[f64; W]], x: &mut [[f64; W]], residual: &mut [[f64; W]]) {
        let Self { triangles, outer, shares } = self;
        x.par_chunks_mut(PATCH).zip(residual.par_chunks_mut(PATCH)).enumerate().for_each(
            |(patch, (x, residual))| {
                let first = patch * PATCH;
                triangles.forward(first, forces, x, |local, force| {
                    residual[local] = less(force, shares[first + local], force);
                });
                vectorised(
                    #[inline(always)]
                    |simd| {
                        for (node, residual) in (first..).zip(residual) {
                            *residual =
                                less(*residual, triangles.unit, triangles.later.row_product(simd, node, x));
                        }
                    },
                );
            },
        );
        outer.multiply(x, residual, |residual, pull| *residual -= triangles.unit * pull);
    }

    /// Sweeps backward from `x`.
    pub fn finish(&self, forces: &[[f64; W]], x: &mut [[f64; W]], work: &mut [[f64; W]]) {
        let Self { triangles: Triangles { earlier, later, unit, inverses }, outer, shares } = self;
        outer.multiply(x, work, |work, pull| *work = pull);
        x.par_chunks_mut(PATCH).zip(work.par_chunks_mut(PATCH)).enumerate().for_each(|(patch, (x, work))| {
            vectorised(
                #[inline(always)]
                |simd| {
                    for (node, pull) in (patch * PATCH..).zip(work.iter_mut()) {
                        *pull = less(*pull, -1.0, earlier.row_product(simd, node, x));
                    }
                    for local in (0..x.len()).rev() {
                        let node = patch * PATCH + local;
                        let pull = less(work[local], -1.0, later.row_product_back(simd, node, x));
                        let aim = apply(&inverses[node], &less(forces[node], *unit, pull));
                        x[local] = less(aim, shares[node] - 1.0, x[local]);
                    }
                },
            );
        });
    }
}

/// Those of the diagonal blocks, made positive.
pub(super) fn inverses<const W: usize>(matrix: &Square<W>) -> Vec<Block<f64, W, W>> {
    (0..matrix.rows()).into_par_iter().map(|node| positive_inverse(matrix.diagonal(node))).collect()
}

/// `from - factor taken`.
#[inline(always)]
fn less<const W: usize>(mut from: [f64; W], factor: f64, taken: [f64; W]) -> [f64; W] {
    for part in 0..W {
        from[part] -= factor * taken[part];
    }
    from
}
