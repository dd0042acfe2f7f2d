//! Seeded matrices on grids, and dense references.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use proptest::test_runner::{Config, RngSeed};
use snapback_solver_core::{Analysis, Assembler, Border, Condensation, Factor, Matrix, Symmetry};

pub const BOTH: [Symmetry; 2] = [Symmetry::Symmetric, Symmetry::Unsymmetric];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Values in (-1, 1) from the SplitMix64 generator.
pub fn noise(seed: u64, len: usize) -> Vec<f64> {
    let value = |index: u64| {
        let mut bits = (seed << 32 | index).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ (bits >> 31)) as i64 as f64 / i64::MAX as f64
    };
    (0..len as u64).map(value).collect()
}

/// A box of nodes with `width` unknowns each, joined by bricks; flat sides make them squares or bars.
pub struct Grid {
    pub assembler: Assembler,
    /// The unknowns of each element.
    pub elements: Vec<Vec<u32>>,
}

impl Grid {
    pub fn new(nodes: [u32; 3], width: u32) -> Self {
        Self::with_widths(nodes, |_| width)
    }

    pub fn with_widths([nx, ny, nz]: [u32; 3], width: impl Fn(u32) -> u32) -> Self {
        let mut node_offsets = vec![0];
        (0..nx * ny * nz).for_each(|node| node_offsets.push(node_offsets[node as usize] + width(node)));
        let boxed = |[a, b, c]: [u32; 3]| {
            (0..c).flat_map(move |k| (0..b).flat_map(move |j| (0..a).map(move |i| i + nx * (j + ny * k))))
        };
        let (mut offsets, mut nodes, mut elements) = (vec![0], Vec::new(), Vec::new());
        for origin in boxed([nx, ny, nz].map(|count| (count - 1).max(1))) {
            let corners = boxed([nx, ny, nz].map(|count| count.min(2))).map(|corner| origin + corner);
            nodes.extend(corners.clone());
            offsets.push(nodes.len() as u32);
            let unknowns = |node: u32| node_offsets[node as usize]..node_offsets[node as usize + 1];
            elements.push(corners.flat_map(unknowns).collect());
        }
        Self { assembler: Assembler::new(&node_offsets, &offsets, &nodes), elements }
    }

    pub fn size(&self) -> usize {
        self.assembler.pattern().size()
    }

    pub fn assemble(&self, kernel: impl Fn(usize, &mut [f64]) + Sync) -> Matrix {
        let mut matrix = Matrix::zeros(self.assembler.pattern());
        self.assembler.assemble(0..self.elements.len(), &mut matrix, kernel);
        matrix
    }

    /// A sum of Gram matrices, so positive definite.
    pub fn definite(&self, seed: u64) -> Matrix {
        self.assemble(|element, local| {
            let size = self.elements[element].len();
            let root = DMatrix::from_vec(2 * size, size, noise(seed + 7 * element as u64, 2 * local.len()));
            local.copy_from_slice((root.tr_mul(&root) / size as f64).as_slice());
        })
    }

    /// Entries of either sign everywhere, the diagonal included.
    pub fn arbitrary(&self, seed: u64, symmetry: Symmetry) -> Matrix {
        self.assemble(|element, local| local.copy_from_slice(&self.local(element, seed, symmetry)))
    }

    pub fn local(&self, element: usize, seed: u64, symmetry: Symmetry) -> Vec<f64> {
        let size = self.elements[element].len();
        let mut local = DMatrix::from_vec(size, size, noise(seed + 7 * element as u64, size * size));
        if symmetry == Symmetry::Symmetric {
            local.fill_upper_triangle_with_lower_triangle();
        }
        local.as_slice().to_vec()
    }

    /// Springs between all unknowns of each element: singular, with the constant vector as its null space.
    pub fn floating(&self) -> Matrix {
        self.assemble(|element, local| {
            let (size, spring) = (self.elements[element].len(), 1.5 + noise(element as u64, 1)[0]);
            local.fill(-spring);
            local.iter_mut().step_by(size + 1).for_each(|value| *value = spring * (size - 1) as f64);
        })
    }
}

pub fn analyse(matrix: &Matrix) -> Arc<Analysis> {
    Arc::new(Analysis::new(matrix.pattern()).unwrap())
}

pub fn factorise(matrix: &Matrix, symmetry: Symmetry) -> Factor {
    let mut factor = Factor::new(&analyse(matrix));
    factor.factorise(matrix, symmetry).unwrap();
    factor
}

pub fn condense(matrix: &Matrix) -> Condensation {
    Condensation::new(factorise(matrix, Symmetry::Symmetric))
}

pub fn dense(matrix: &Matrix) -> DMatrix<f64> {
    let mut dense = DMatrix::zeros(matrix.size(), matrix.size());
    for row in 0..matrix.size() {
        let (columns, values) = matrix.row(row);
        columns.iter().zip(values).for_each(|(&column, &value)| dense[(row, column as usize)] = value);
    }
    dense
}

/// The matrix with each entry replaced by `map(row, column, value)`.
pub fn mapped(matrix: &Matrix, map: impl Fn(usize, usize, f64) -> f64) -> Matrix {
    let mut result = Matrix::zeros(matrix.pattern());
    for row in 0..matrix.size() {
        let (columns, values) = matrix.row(row);
        for (&column, &value) in columns.iter().zip(values) {
            result.add_entry(row as u32, column, map(row, column as usize, value));
        }
    }
    result
}

pub fn dense_solve(matrix: &DMatrix<f64>, rhs: &[f64]) -> Vec<f64> {
    let rhs = DMatrix::from_column_slice(matrix.nrows(), rhs.len() / matrix.nrows(), rhs);
    matrix.clone().lu().solve(&rhs).unwrap().as_slice().to_vec()
}

/// The solution of a bordered system, with the border's unknown last.
pub fn dense_bordered_solve(matrix: &DMatrix<f64>, border: Border, rhs: &[f64], rhs_corner: f64) -> Vec<f64> {
    let size = rhs.len();
    let mut whole = matrix.clone().resize(size + 1, size + 1, border.corner);
    for index in 0..size {
        (whole[(index, size)], whole[(size, index)]) = (border.column[index], border.row[index]);
    }
    dense_solve(&whole, &[rhs, &[rhs_corner]].concat())
}

pub fn negative_eigenvalues(matrix: &DMatrix<f64>) -> usize {
    matrix.symmetric_eigenvalues().iter().filter(|&&value| value < 0.0).count()
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let [actual, expected] = [actual, expected].map(DVector::from_column_slice);
    let error = (actual - &expected).norm();
    assert!(error <= tolerance * expected.norm(), "relative error {:e}", error / expected.norm());
}
