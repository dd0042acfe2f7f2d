//! Matrices that defeat pivoting within blocks, or strain the range of floating point.

use std::sync::Arc;

use nalgebra::DMatrix;
use proptest::prelude::*;
use snapback_solver_core::{Analysis, Border, Factor, Profile, SparseSolver, Symmetry};

use crate::fixture::*;

/// A cyclic shift of order 200. Without pivoting over whole columns, its elimination meets only zeros.
fn shift(row: usize, column: usize) -> f64 {
    f64::from((row + 67) % 200 == column)
}

#[test]
fn pivots_outside_their_blocks_fall_back_on_whole_columns() {
    let matrix = mapped(&Grid::new([2, 1, 1], 100).floating(), |row, column, _| shift(row, column));
    let profile = Profile::default();
    let mut factor = Factor::new(&Arc::new(Analysis::with_profile(matrix.pattern(), &profile).unwrap()));
    factor.factorise(&matrix, Symmetry::Unsymmetric).unwrap();
    let mut x = noise(1, 2 * matrix.size());
    let expected = dense_solve(&dense(&matrix), &x);
    factor.solve(&matrix, &mut x).unwrap();
    assert_close(&x, &expected, 1e-12);
    assert_eq!(profile.factorisations(), 2);
}

#[test]
fn a_zone_falls_back_on_whole_columns() {
    let matrix = Grid::new([100, 1, 1], 2).definite(1);
    let size = matrix.size();
    let wanted = DMatrix::from_fn(size, size, shift);
    let difference = &wanted - dense(&matrix);
    let change: Vec<_> =
        (0..size * size).map(|at| ((at % size) as u32, (at / size) as u32, difference[at])).collect();
    let mut condensation = condense(&matrix);
    condensation.extend(&(0..size as u32).collect::<Vec<_>>()).unwrap();
    let (column, mut x) = (noise(1, size), noise(2, size));
    let border = Border { column: &column, row: &column, corner: 1.0 };
    let expected = dense_bordered_solve(&wanted, border, &x, 1.0);
    let last = condensation.solve_bordered(&change, Symmetry::Unsymmetric, border, &mut x, 1.0).unwrap();
    assert_close(&[x, vec![last]].concat(), &expected, 1e-11);
}

#[test]
fn constraints_with_multipliers_keep_their_inertia() {
    // The third unknown of each node is a multiplier: no multipliers are coupled to each other.
    let full = Grid::new([12, 10, 1], 3).definite(1);
    let matrix =
        mapped(&full, |row, column, value| if row % 3 == 2 && column % 3 == 2 { 0.0 } else { value });
    let (mut factor, mut x) = (factorise(&matrix, Symmetry::Symmetric), noise(1, matrix.size()));
    let expected = dense_solve(&dense(&matrix), &x);
    factor.solve(&matrix, &mut x).unwrap();
    assert_close(&x, &expected, 1e-11);
    // Each independent constraint on a definite matrix adds one negative eigenvalue.
    assert_eq!(factor.negative_pivots(), Some(matrix.size() / 3));
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Whatever comes back as a solution is finite, and nothing panics or hangs, with a new factor or an old one.
    #[test]
    fn extreme_values_give_a_solution_or_an_error(
        exponents in [-320..308i32, -320..308i32, -320..308i32], zeros in 1..5usize, seed in 0..999u64,
    ) {
        let grid = Grid::new([9, 8, 1], 2);
        let [first, second, load] = exponents.map(|exponent| 10f64.powi(exponent));
        let symmetry = BOTH[seed as usize % 2];
        let matrix = mapped(&grid.arbitrary(seed, symmetry), |row, column, value| match (row + column) % zeros {
            0 if zeros < 3 => 0.0,
            1 => first * value,
            _ => second * value,
        });
        let loads: Vec<f64> = noise(seed, grid.size()).iter().map(|value| load * value).collect();
        let border = Border { column: &loads, row: &noise(1, grid.size()), corner: 0.0 };
        let mut solver = SparseSolver::new(&analyse(&matrix), true);
        for matrix in [&grid.definite(1), &matrix, &matrix] {
            let mut x = loads.clone();
            if let Ok(last) = solver.solve_bordered(matrix, symmetry, border, &mut x, 1.0) {
                prop_assert!(last.is_finite() && x.iter().all(|value| value.is_finite()));
            }
        }
        let (mut factor, mut x) = (Factor::new(&analyse(&matrix)), loads.clone());
        if factor.factorise(&matrix, symmetry).is_ok() && factor.solve(&matrix, &mut x).is_ok() {
            prop_assert!(x.iter().all(|value| value.is_finite()));
        }
    }
}
