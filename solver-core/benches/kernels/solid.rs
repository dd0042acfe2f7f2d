//! Elastic boxes of unit squares or cubes with one end clamped: the matrices that the benchmarks run on.

use snapback_solver_core::{Assembler, Matrix};

/// Lamé's constants for a Poisson ratio of 0.3.
const LAMBDA: f64 = 1.5;
const MU: f64 = 1.0;

pub struct Solid {
    /// Nodes along each axis.
    pub nodes: Vec<u32>,
    pub assembler: Assembler,
    /// The nodes of each cell.
    pub cells: Vec<Vec<u32>>,
    /// The stiffness that every cell has.
    pub local: Vec<f64>,
}

impl Solid {
    pub fn new(nodes: &[u32]) -> Self {
        let (dimension, count) = (nodes.len(), nodes.iter().product::<u32>());
        let stride = |axis: usize| nodes[..axis].iter().product::<u32>();
        let starts_cell =
            |&node: &u32| (0..dimension).all(|axis| node / stride(axis) % nodes[axis] + 1 < nodes[axis]);
        let step = |corner: u32| (0..dimension).map(|axis| (corner >> axis & 1) * stride(axis)).sum::<u32>();
        let cell = |node: u32| (0..1 << dimension).map(|corner| node + step(corner)).collect();
        let cells: Vec<Vec<u32>> = (0..count).filter(starts_cell).map(cell).collect();
        let node_offsets: Vec<u32> = (0..=count).map(|node| node * dimension as u32).collect();
        let cell_offsets: Vec<u32> = (0..=cells.len() as u32).map(|cell| cell << dimension).collect();
        let assembler = Assembler::new(&node_offsets, &cell_offsets, &cells.concat());
        Self { nodes: nodes.to_vec(), assembler, cells, local: cell_stiffness(dimension) }
    }

    pub fn stiffness(&self) -> Matrix {
        let mut matrix = Matrix::zeros(self.assembler.pattern());
        self.assembler
            .assemble(0..self.cells.len(), &mut matrix, |_, local| local.copy_from_slice(&self.local));
        let clamped = |unknown: usize| (unknown / self.nodes.len()).is_multiple_of(self.nodes[0] as usize);
        matrix.hold(&(0..matrix.size()).map(clamped).collect::<Vec<_>>());
        matrix
    }
}

fn cell_stiffness(dimension: usize) -> Vec<f64> {
    // The integral of ∂Nₐ/∂xᵢ ∂N_b/∂xⱼ is a product of integrals along the axes.
    let integral = |a: usize, i: usize, b: usize, j: usize| -> f64 {
        let along = |axis: usize| {
            let [slope_a, slope_b] = [a, b].map(|corner| 2.0 * (corner >> axis & 1) as f64 - 1.0);
            match (axis == i, axis == j) {
                (true, true) => slope_a * slope_b,
                (true, false) => slope_a / 2.0,
                (false, true) => slope_b / 2.0,
                (false, false) => (3.0 + slope_a * slope_b) / 12.0,
            }
        };
        (0..dimension).map(along).product()
    };
    let size = dimension << dimension;
    let entry = |index: usize| {
        let [(a, i), (b, j)] = [index / size, index % size].map(|at| (at / dimension, at % dimension));
        let laplacian: f64 = (0..dimension).filter(|_| i == j).map(|axis| integral(a, axis, b, axis)).sum();
        LAMBDA * integral(a, i, b, j) + MU * (integral(a, j, b, i) + laplacian)
    };
    (0..size * size).map(entry).collect()
}
