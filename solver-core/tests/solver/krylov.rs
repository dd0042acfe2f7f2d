//! The Krylov solver against the direct factor, on braced blocks of springs, which have the rigid motions of a solid.

use snapback_solver_core::{
    Accuracy, Archive, Border, Change, KrylovMethod, KrylovSolver, Matrix, Preconditioner, Profile,
    SolveError, Symmetry,
};

use crate::fixture::*;

const PRECONDITIONERS: [Preconditioner; 3] =
    [Preconditioner::Multilevel, Preconditioner::Incomplete, Preconditioner::Jacobi];
const DEFAULT: (KrylovMethod, Preconditioner) = (KrylovMethod::BySymmetry, Preconditioner::Multilevel);

/// A distorted grid with a spring between any two nodes of a cell, clamped at its first side along x.
struct Block {
    grid: Grid,
    dimension: usize,
    points: Vec<[f64; 3]>,
    held: Vec<bool>,
    modulus: f64,
}

impl Block {
    fn new(nodes: [u32; 3]) -> Self {
        let ([nx, ny, nz], dimension) =
            (nodes.map(|count| count as usize), if nodes[2] == 1 { 2 } else { 3 });
        let shifts = noise(5, 3 * nx * ny * nz);
        let point = |node: usize| {
            let place = [node % nx, node / nx % ny, node / (nx * ny)];
            std::array::from_fn(|axis| place[axis] as f64 + 0.2 * shifts[3 * node + axis])
        };
        let grid = Grid::new(nodes, dimension as u32);
        let held = (0..grid.size()).map(|unknown| (unknown / dimension).is_multiple_of(nx)).collect();
        Self { grid, dimension, points: (0..nx * ny * nz).map(point).collect(), held, modulus: 1.0 }
    }

    fn unknowns(&self, element: usize) -> Vec<usize> {
        self.grid.elements[element].iter().map(|&unknown| unknown as usize).collect()
    }

    fn local(&self, element: usize) -> Vec<f64> {
        let (unknowns, width) = (self.unknowns(element), self.dimension);
        let (size, point) = (unknowns.len(), |corner: usize| self.points[unknowns[corner * width] / width]);
        let mut local = vec![0.0; size * size];
        for (a, b) in (0..size / width).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let along = |axis: usize| point(b)[axis] - point(a)[axis];
            let rates = (0..width)
                .flat_map(|axis| [(a * width + axis, -along(axis)), (b * width + axis, along(axis))]);
            for (row, left) in rates.clone() {
                rates
                    .clone()
                    .for_each(|(column, right)| local[row * size + column] += self.modulus * left * right);
            }
        }
        local
    }

    fn matrix(&self) -> Matrix {
        self.grid.assemble(|element, local| local.copy_from_slice(&self.local(element)))
    }

    fn solver(
        &self,
        choice: (KrylovMethod, Preconditioner),
        profile: &Profile,
    ) -> Result<KrylovSolver, SolveError> {
        KrylovSolver::new(self.matrix(), &self.held, (self.dimension, &self.points), choice, profile)
    }

    /// The cells of the layer at `x` that reach no higher than `depth` lose this share of their stiffness.
    fn crack(&self, (x, depth): (f64, f64), loss: f64, symmetry: Symmetry) -> Crack {
        let is_cut = |&element: &usize| {
            let corner = self.points[self.unknowns(element)[0] / self.dimension];
            corner[0].round() == x && corner[1].round() < depth
        };
        let change = |element: usize| {
            let mut local: Vec<f64> = self.local(element).iter().map(|entry| -loss * entry).collect();
            if symmetry == Symmetry::Unsymmetric {
                local[..self.grid.elements[element].len()].iter_mut().for_each(|entry| *entry *= 0.7);
            }
            (element, self.unknowns(element), local)
        };
        Crack { cells: (0..self.grid.elements.len()).filter(is_cut).map(change).collect(), symmetry }
    }

    /// The right-hand side, the column and the row.
    fn vectors(&self, seed: u64) -> [Vec<f64>; 3] {
        [seed, 100, 101].map(|seed| {
            let values = noise(seed, self.held.len()).into_iter().zip(&self.held);
            values.map(|(value, &held)| if held { 0.0 } else { self.modulus * value }).collect()
        })
    }

    /// The solution, with the border's unknown last.
    fn iterated(&self, solver: &mut KrylovSolver, crack: &Crack, seed: u64) -> Result<Vec<f64>, SolveError> {
        let [mut x, column, row] = self.vectors(seed);
        let change = Change {
            elements: &|visit| crack.cells.iter().for_each(|(_, unknowns, local)| visit(unknowns, local)),
            watched: &[],
            symmetry: crack.symmetry,
        };
        let border = Border { column: &column, row: &row, corner: self.modulus };
        let last = solver.solve_bordered(change, border, (&mut x, self.modulus), Accuracy::TIGHT)?;
        Ok([x, vec![last]].concat())
    }

    /// The same, with the number of negative eigenvalues.
    fn direct(&self, crack: &Crack, seed: u64) -> (Vec<f64>, Option<usize>) {
        let ([mut x, column, row], mut matrix) = (self.vectors(seed), self.matrix());
        crack
            .cells
            .iter()
            .for_each(|(element, _, local)| self.grid.assembler.add(*element, local, &mut matrix));
        matrix.hold(&self.held);
        let (mut factor, border) =
            (factorise(&matrix, crack.symmetry), Border { column: &column, row: &row, corner: self.modulus });
        let last = factor.solve_with_border(&matrix, border, &mut x, self.modulus).unwrap();
        ([x, vec![last]].concat(), factor.negative_pivots())
    }
}

struct Crack {
    cells: Vec<(usize, Vec<usize>, Vec<f64>)>,
    symmetry: Symmetry,
}

#[test]
fn every_method_and_preconditioner_gives_the_direct_solution() {
    use KrylovMethod::*;
    use Symmetry::*;
    for block in [[12, 6, 5], [24, 8, 1]].map(Block::new) {
        for (method, loss, symmetry) in [
            (ConjugateGradient, 0.99, Symmetric),
            (SymmetricQmr, 1.05, Symmetric),
            (Bicgstab, 0.9, Unsymmetric),
            (BySymmetry, 0.9, Unsymmetric),
        ] {
            let crack = block.crack((4.0, 9.0), loss, symmetry);
            let (expected, negative) = block.direct(&crack, 1);
            assert_eq!(negative > Some(0), loss > 1.0);
            for preconditioner in PRECONDITIONERS {
                let mut solver = block.solver((method, preconditioner), &Profile::default()).unwrap();
                assert_close(&block.iterated(&mut solver, &crack, 1).unwrap(), &expected, 1e-6);
            }
        }
    }
}

#[test]
fn multilevel_iterations_grow_neither_with_the_mesh_nor_with_a_crack() {
    let counts = [[12, 5, 5], [36, 13, 13]].map(|nodes| {
        let (block, profile) = (Block::new(nodes), Profile::default());
        let mut solver = block.solver(DEFAULT, &profile).unwrap();
        [0.0, 0.999].map(|loss| {
            let (crack, mut before) = (block.crack((4.0, 99.0), loss, Symmetry::Symmetric), 0);
            for seed in 1..4 {
                before = profile.krylov_iterations();
                block.iterated(&mut solver, &crack, seed).unwrap();
            }
            assert_eq!(profile.factorisations(), 0);
            profile.krylov_iterations() - before
        })
    });
    assert!(counts.as_flattened().iter().all(|&count| 0 < count && count < 2 * counts[0][0]), "{counts:?}");
}

#[test]
fn changes_too_widespread_for_a_zone_are_solved() {
    let block = Block::new([12, 6, 5]);
    let layers =
        (0..11).map(|x| block.crack((x.into(), 9.0), [0.999, 0.5][x as usize % 2], Symmetry::Symmetric));
    let crack =
        Crack { cells: layers.flat_map(|crack| crack.cells).collect(), symmetry: Symmetry::Symmetric };
    let mut solver = block.solver(DEFAULT, &Profile::default()).unwrap();
    for seed in 1..4 {
        assert_close(
            &block.iterated(&mut solver, &crack, seed).unwrap(),
            &block.direct(&crack, seed).0,
            1e-6,
        );
    }
}

#[test]
fn units_do_not_matter() {
    let [plain, tiny, huge] = [1.0, 1e-60, 1e60].map(|modulus| {
        let block = Block { modulus, ..Block::new([12, 6, 5]) };
        let mut solver = block.solver(DEFAULT, &Profile::default()).unwrap();
        block.iterated(&mut solver, &block.crack((4.0, 3.0), 0.9, Symmetry::Symmetric), 1).unwrap()
    });
    assert_close(&tiny, &plain, 1e-6);
    assert_close(&huge, &plain, 1e-6);
}

#[test]
fn a_mechanism_is_told_from_a_slender_body() {
    for preconditioner in PRECONDITIONERS {
        let choice = (KrylovMethod::BySymmetry, preconditioner);
        let mut sliding = Block::new([20, 9, 8]);
        sliding.held.iter_mut().skip(1).step_by(3).for_each(|held| *held = false);
        let error = sliding.solver(choice, &Profile::default()).err();
        assert!(matches!(error, Some(SolveError::Singular { unknown }) if unknown % 3 == 1), "{error:?}");

        let mut pinned = Block::new([30, 20, 1]);
        pinned.held[2..].fill(false);
        let error = pinned.solver(choice, &Profile::default()).err();
        assert!(matches!(error, Some(SolveError::Singular { .. })), "{error:?}");

        // One level alone does not get through a very slender body.
        let length = if preconditioner == Preconditioner::Multilevel { 400 } else { 40 };
        assert_eq!(Block::new([length, 2, 2]).solver(choice, &Profile::default()).err(), None);
    }
}

#[test]
fn a_system_with_no_solution_ends_in_an_error_and_leaves_the_solver_sound() {
    let block = Block::new([8, 4, 3]);
    let [parted, cracked] = [1.0, 0.5].map(|loss| block.crack((4.0, 9.0), loss, Symmetry::Symmetric));
    for preconditioner in PRECONDITIONERS {
        let mut solver =
            block.solver((KrylovMethod::BySymmetry, preconditioner), &Profile::default()).unwrap();
        let error = block.iterated(&mut solver, &parted, 1).err();
        assert!(matches!(error, Some(SolveError::Unconverged { .. })), "{error:?}");
        assert_close(&block.iterated(&mut solver, &cracked, 1).unwrap(), &block.direct(&cracked, 1).0, 1e-6);
    }
}

/// The block has two patches, and several batches of rows.
#[test]
fn threads_and_restoring_change_no_bit() {
    let block = Block::new([75, 60, 1]);
    for preconditioner in [Preconditioner::Multilevel, Preconditioner::Incomplete] {
        let grow = |is_restored: bool| {
            let (choice, profile) = ((KrylovMethod::BySymmetry, preconditioner), Profile::default());
            let (mut solver, mut results) = (block.solver(choice, &profile).unwrap(), Vec::new());
            for depth in [20.0, 40.0, 45.0] {
                let crack = block.crack((30.0, depth), 0.999, Symmetry::Symmetric);
                results.extend(block.iterated(&mut solver, &crack, 1).unwrap().into_iter().map(f64::to_bits));
                if is_restored {
                    let mut bytes = Vec::new();
                    Archive::save(&mut bytes, |archive| solver.persist(archive)).unwrap();
                    solver = block.solver(choice, &profile).unwrap();
                    solver.persist(&mut Archive::restoring(&bytes)).unwrap();
                }
            }
            (results, profile.krylov_iterations())
        };
        let [one, three] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| grow(threads > 1))
        });
        assert!(one == three, "{preconditioner:?}");
    }
}
