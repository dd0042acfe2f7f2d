//! Elimination node by node, for the matrices of plane frames.
//!
//! Most of their nodes have two neighbours, so the fronts of the multifrontal method cost more to set up than to
//! factorise. Here every 3 × 3 block has a fixed place, and a list says which of them each node updates. There is no
//! pivoting between nodes, so every solution is checked, and left to the general solver if it is poor.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use crate::dense::{add_scaled, dot};
use crate::{Border, Matrix, Pattern, Phase, Profile};

/// Row-major.
type Block = [[f64; 3]; 3];

/// With more updates of a block for each node than this, dense fronts are faster.
const MOST_UPDATES: usize = 100;
/// The residual that is accepted, over the right-hand side. Both are scaled by the diagonal.
const TOLERANCE: f64 = 1e-7;

pub(crate) struct SlenderFactor {
    /// In the order of elimination: each node, and its range of `neighbours`.
    steps: Vec<(usize, Range<usize>)>,
    /// The nodes that are still there when a node goes.
    neighbours: Vec<u32>,
    /// The diagonal block of each node, and then for each of `neighbours` the blocks in its row and in its column.
    blocks: Vec<Block>,
    /// For each step, and each pair of its neighbours, the block that they share.
    targets: Vec<u32>,
    /// The place of each entry of the matrix among the values of the blocks.
    places: Vec<u32>,
}

impl SlenderFactor {
    /// Takes the unknowns in threes, by least degree. `None` if the factor would not be slender.
    pub fn new(pattern: &Pattern) -> Option<Self> {
        let count = pattern.size().is_multiple_of(3).then_some(pattern.size() / 3)?;
        let entries = || {
            (0..pattern.size())
                .flat_map(|row| pattern.rows[row].iter().map(move |&column| (row, column as usize)))
        };
        let mut around = vec![BTreeSet::new(); count];
        for (row, column) in entries().filter(|(row, column)| row / 3 != column / 3) {
            around[row / 3].insert(column / 3);
        }
        let mut queue: BTreeSet<(usize, usize)> = around.iter().map(BTreeSet::len).zip(0..).collect();
        let (mut steps, mut neighbours, mut shared, mut updates) =
            (Vec::new(), Vec::new(), HashMap::new(), 0);
        while let Some((degree, node)) = queue.pop_first() {
            updates += degree * degree;
            (updates <= MOST_UPDATES * count).then_some(())?;
            let others = std::mem::take(&mut around[node]);
            steps.push((node, neighbours.len()..neighbours.len() + degree));
            for &other in &others {
                let below = count + 2 * neighbours.len();
                shared.extend([((other, node), below), ((node, other), below + 1)]);
                neighbours.push(other as u32);
                queue.remove(&(around[other].len(), other));
                around[other].remove(&node);
                around[other].extend(others.iter().filter(|&&third| third != other));
                queue.insert((around[other].len(), other));
            }
        }
        let block = |row: usize, column: usize| if row == column { row } else { shared[&(row, column)] };
        let mut targets = Vec::with_capacity(updates);
        for others in steps.iter().map(|(_, range)| &neighbours[range.clone()]) {
            others.iter().for_each(|&row| {
                targets.extend(others.iter().map(|&column| block(row as usize, column as usize) as u32))
            });
        }
        let place = |(row, column): (usize, usize)| {
            u32::try_from(9 * block(row / 3, column / 3) + 3 * (row % 3) + column % 3).ok()
        };
        let places = entries().map(place).collect::<Option<_>>()?;
        Some(Self {
            blocks: vec![Block::default(); count + 2 * neighbours.len()],
            steps,
            neighbours,
            targets,
            places,
        })
    }

    /// As [`crate::SparseSolver::solve_bordered`]. `None` leaves `rhs` as it was.
    pub fn solve_bordered(
        &mut self,
        matrix: &Matrix,
        border: Border,
        (rhs, rhs_corner): (&mut [f64], f64),
        profile: &Profile,
    ) -> Option<f64> {
        profile.time(Phase::Factorisation, || self.factorise(matrix));
        profile.count_factorisation();
        profile.add_flops(Phase::Factorisation, 54.0 * (self.targets.len() + self.neighbours.len()) as f64);

        let (mut solution, mut response) = (rhs.to_vec(), border.column.to_vec());
        self.substitute(&mut solution);
        self.substitute(&mut response);
        let last = (rhs_corner - dot(border.row, &solution)) / (border.corner - dot(border.row, &response));
        add_scaled(&mut solution, -last, &response);

        let (mut worst, mut size) = (0.0_f64, 0.0_f64);
        for (row, (&wanted, &column)) in rhs.iter().zip(border.column).enumerate() {
            let (mut miss, mut diagonal) = (last * column - wanted, 0.0);
            for (other, entry) in matrix.entries(row) {
                miss += entry * solution[other];
                diagonal = if other == row { entry.abs() } else { diagonal };
            }
            (miss.is_finite() && diagonal > 0.0).then_some(())?;
            (worst, size) = (
                worst.max(miss * miss / diagonal),
                size.max((wanted * wanted + (last * column).powi(2)) / diagonal),
            );
        }
        (worst <= TOLERANCE * TOLERANCE * size).then_some(())?;
        rhs.copy_from_slice(&solution);
        Some(last)
    }

    /// Leaves the inverse of each pivot, and the blocks of its row multiplied by that.
    fn factorise(&mut self, matrix: &Matrix) {
        self.blocks.fill(Block::default());
        let values = self.blocks.as_flattened_mut().as_flattened_mut();
        self.places.iter().zip(&matrix.values).for_each(|(&place, &value)| values[place as usize] = value);
        let (count, blocks, mut targets) = (self.steps.len(), &mut self.blocks, self.targets.iter());
        for (node, range) in &self.steps {
            blocks[*node] = inverse(&blocks[*node]);
            for column in range.clone() {
                blocks[count + 2 * column + 1] = product(&blocks[*node], &blocks[count + 2 * column + 1]);
            }
            for row in range.clone() {
                let left = blocks[count + 2 * row];
                for (column, &target) in range.clone().zip(&mut targets) {
                    let update = product(&left, &blocks[count + 2 * column + 1]);
                    let entries = blocks[target as usize].as_flattened_mut().iter_mut();
                    entries.zip(update.as_flattened()).for_each(|(entry, update)| *entry -= update);
                }
            }
        }
    }

    fn substitute(&self, vector: &mut [f64]) {
        let (count, (nodes, _)) = (self.steps.len(), vector.as_chunks_mut::<3>());
        let less = |from: [f64; 3], part: [f64; 3]| std::array::from_fn(|row| from[row] - part[row]);
        for (node, range) in &self.steps {
            nodes[*node] = apply(&self.blocks[*node], &nodes[*node]);
            for index in range.clone() {
                let other = self.neighbours[index] as usize;
                nodes[other] = less(nodes[other], apply(&self.blocks[count + 2 * index], &nodes[*node]));
            }
        }
        for (node, range) in self.steps.iter().rev() {
            for index in range.clone() {
                let part =
                    apply(&self.blocks[count + 2 * index + 1], &nodes[self.neighbours[index] as usize]);
                nodes[*node] = less(nodes[*node], part);
            }
        }
    }
}

#[inline(always)]
fn apply(block: &Block, vector: &[f64; 3]) -> [f64; 3] {
    std::array::from_fn(|row| {
        block[row][0] * vector[0] + block[row][1] * vector[1] + block[row][2] * vector[2]
    })
}

#[inline(always)]
fn product(left: &Block, right: &Block) -> Block {
    let mut product = Block::default();
    for (entries, row) in product.iter_mut().zip(left) {
        for (column, entry) in entries.iter_mut().enumerate() {
            *entry = row[0] * right[0][column] + row[1] * right[1][column] + row[2] * right[2][column];
        }
    }
    product
}

/// By cofactors, which need no scaling.
fn inverse(block: &Block) -> Block {
    let cofactor = |row: usize, column: usize| {
        let ([a, b], [c, d]) = ([(row + 1) % 3, (row + 2) % 3], [(column + 1) % 3, (column + 2) % 3]);
        block[a][c] * block[b][d] - block[a][d] * block[b][c]
    };
    let scale = 1.0 / (0..3).map(|column| block[0][column] * cofactor(0, column)).sum::<f64>();
    std::array::from_fn(|row| std::array::from_fn(|column| scale * cofactor(column, row)))
}
