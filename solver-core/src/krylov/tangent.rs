//! A stiffness matrix in nodal blocks, which can be changed and changed back, and the preconditioners that it yields.

use serde::{Deserialize, Serialize};

use super::blocks::{Square, runs};
use super::multilevel::{Multilevel, Node, Role};
use super::sweeps::{Triangles, inverses};
use super::{Changes, Inverse, Preconditioner, incomplete};
use crate::dense::small::{Block, apply};
use crate::{Matrix, SolveError};

/// The values in the rows of some nodes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Rows {
    pub nodes: Vec<u32>,
    values: Vec<f64>,
}

/// Hides the dimension of the space.
pub(super) trait Tangent: Send {
    fn multiply(&self, x: &[f64], y: &mut [f64]);

    fn diagonal(&self) -> Vec<f64>;

    /// Adds the changes, but for held unknowns. Returns what they have replaced.
    fn change(&mut self, changes: Changes, held: &[bool]) -> Rows;

    /// Exchanges these rows with its own.
    fn swap(&mut self, rows: &mut Rows);

    /// One for the matrix as it now is. A multilevel one hands down the nodes of `zone`.
    fn inverse(
        &self,
        kind: Preconditioner,
        zone: &[u32],
        held: &[bool],
    ) -> Result<Box<dyn Inverse>, SolveError>;
}

/// A node has `W` unknowns, and the space has `M` rigid motions.
pub(super) struct Nodal<const W: usize, const M: usize> {
    blocks: Square<W>,
    /// From their centre.
    points: Vec<[f64; 3]>,
}

impl<const W: usize, const M: usize> Nodal<W, M> {
    pub fn new(matrix: &Matrix, points: &[[f64; 3]]) -> Self {
        let mean = |axis: usize| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64;
        let centre = [0, 1, 2].map(mean);
        let points = points.iter().map(|point| [0, 1, 2].map(|axis| point[axis] - centre[axis])).collect();
        Self { blocks: Square::from_matrix(matrix), points }
    }

    fn node(&self, node: usize, held: &[bool]) -> Node<W, M> {
        let mut motions = [[0.0; W]; M];
        let Some(point) = self.points.get(node) else { return Node { role: Role::Spare, width: W, motions } };
        (0..W).for_each(|axis| motions[axis][axis] = 1.0);
        for (from, turn) in motions[W..].iter_mut().enumerate() {
            let to = (from + 1) % W;
            (turn[from], turn[to]) = (-point[to], point[from]);
        }
        for axis in (0..W).filter(|axis| held[node * W + axis]) {
            motions.iter_mut().for_each(|motion| motion[axis] = 0.0);
        }
        Node { role: Role::Merged, width: W, motions }
    }

    fn row_values(&mut self, node: usize) -> &mut [f64] {
        self.blocks.values[self.blocks.columns.range(node)].as_flattened_mut().as_flattened_mut()
    }
}

impl<const W: usize, const M: usize> Tangent for Nodal<W, M> {
    fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.blocks.multiply(x.as_chunks().0, y.as_chunks_mut().0, |y, sum| *y = sum);
    }

    fn diagonal(&self) -> Vec<f64> {
        let blocks = (0..self.blocks.rows()).map(|node| self.blocks.diagonal(node));
        blocks.flat_map(|block| (0..W).map(|part| block[part][part])).collect()
    }

    fn change(&mut self, changes: Changes, held: &[bool]) -> Rows {
        let (mut replaced, mut is_saved) = (Rows::default(), vec![false; self.blocks.rows()]);
        changes(&mut |unknowns, local| {
            for rows in runs(unknowns, W) {
                let node = unknowns[rows.start] / W;
                if !std::mem::replace(&mut is_saved[node], true) {
                    replaced.nodes.push(node as u32);
                    replaced.values.extend_from_slice(self.row_values(node));
                }
                for columns in runs(unknowns, W) {
                    let index = self.blocks.find(node, unknowns[columns.start] / W);
                    let block = &mut self.blocks.values[index.expect("a change keeps to the pattern")];
                    for row in rows.clone().filter(|&row| !held[unknowns[row]]) {
                        for column in columns.clone().filter(|&column| !held[unknowns[column]]) {
                            block[unknowns[column] % W][unknowns[row] % W] +=
                                local[row * unknowns.len() + column];
                        }
                    }
                }
            }
        });
        replaced
    }

    fn swap(&mut self, rows: &mut Rows) {
        let mut next = 0;
        for &node in &rows.nodes {
            let own = self.row_values(node as usize);
            own.swap_with_slice(&mut rows.values[next..next + own.len()]);
            next += own.len();
        }
    }

    fn inverse(
        &self,
        kind: Preconditioner,
        zone: &[u32],
        held: &[bool],
    ) -> Result<Box<dyn Inverse>, SolveError> {
        Ok(match kind {
            Preconditioner::Jacobi => Box::new(inverses(&self.blocks)),
            Preconditioner::Incomplete => Box::new(incomplete::factorise(&self.blocks)),
            Preconditioner::Multilevel => {
                let mut nodes: Vec<_> = (0..self.blocks.rows()).map(|node| self.node(node, held)).collect();
                for &node in zone.iter().filter(|&&node| (node as usize) < self.points.len()) {
                    nodes[node as usize].role = Role::Kept;
                }
                Box::new(Multilevel::new(&self.blocks, &nodes)?)
            }
        })
    }
}

impl<const W: usize> Inverse for Vec<Block<f64, W, W>> {
    fn apply(&mut self, forces: &[f64], answer: &mut [f64]) {
        for ((answer, force), inverse) in
            answer.as_chunks_mut().0.iter_mut().zip(forces.as_chunks().0).zip(&*self)
        {
            *answer = apply(inverse, force);
        }
    }
}

impl<const W: usize> Inverse for Triangles<W> {
    fn apply(&mut self, forces: &[f64], answer: &mut [f64]) {
        self.substitute(forces.as_chunks().0, answer.as_chunks_mut().0);
    }
}
