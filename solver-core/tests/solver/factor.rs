//! Factorisations, their inertia and determinant, and what they refuse.

use std::f64::consts::PI;

use proptest::prelude::*;
use snapback_solver_core::{Assembler, Factor, Matrix, SolveError, Symmetry};

use crate::fixture::*;

#[track_caller]
fn check_against_dense(matrix: &Matrix, symmetry: Symmetry, vectors: usize, tolerance: f64) {
    let (reference, mut factor) = (dense(matrix), factorise(matrix, symmetry));
    let inertia = (symmetry == Symmetry::Symmetric).then(|| negative_eigenvalues(&reference));
    assert_eq!(factor.negative_pivots(), inertia);
    let log_determinant: f64 =
        reference.clone().lu().u().diagonal().iter().map(|pivot| pivot.abs().ln()).sum();
    assert!((factor.log_determinant() - log_determinant).abs() < tolerance * matrix.size() as f64);

    let mut x = noise(5, matrix.size() * vectors);
    let expected = dense_solve(&reference, &x);
    assert!(factor.solve(matrix, &mut x).unwrap() <= 1e-14);
    assert_close(&x, &expected, tolerance);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn any_small_matrix_matches_the_dense_solve(
        nodes in [1..9u32, 1..6u32, 1..4u32], width in 1..4u32, vectors in 1..7usize, seed in 0..999u64,
    ) {
        let grid = Grid::with_widths(nodes, |node| 1 + (node + width) % width.max(2));
        for symmetry in BOTH {
            check_against_dense(&grid.definite(seed), symmetry, vectors, 1e-12);
            // These have condition numbers up to about 1e5.
            check_against_dense(&grid.arbitrary(seed, symmetry), symmetry, vectors, 1e-9);
        }
    }
}

#[test]
fn fronts_of_several_strips_match_the_dense_solve() {
    let grid = Grid::new([5, 4, 4], 14);
    check_against_dense(&grid.definite(1), Symmetry::Symmetric, 37, 1e-12);
    for symmetry in BOTH {
        check_against_dense(&grid.arbitrary(2, symmetry), symmetry, 2, 1e-9);
    }
}

/// The second-difference matrix of order n has the eigenvalues 2 - 2 cos(k π / (n + 1)).
#[test]
fn a_shifted_chain_has_the_inertia_and_determinant_of_its_eigenvalues() {
    let (size, shift) = (5000, 0.7);
    let pattern = Grid::new([size, 1, 1], 1).floating();
    let matrix = mapped(&pattern, |row, column, _| if row == column { 2.0 - shift } else { -1.0 });
    let eigenvalues = (1..=size).map(|k| 2.0 - 2.0 * (f64::from(k) * PI / f64::from(size + 1)).cos() - shift);
    let factor = factorise(&matrix, Symmetry::Symmetric);
    assert_eq!(factor.negative_pivots(), Some(eigenvalues.clone().filter(|&value| value < 0.0).count()));
    assert!((factor.log_determinant() - eigenvalues.map(|value| value.abs().ln()).sum::<f64>()).abs() < 1e-8);
}

#[test]
fn a_zero_diagonal_is_pivoted_around() {
    for symmetry in BOTH {
        let full = Grid::new([12, 10, 1], 1).arbitrary(3, symmetry);
        let matrix = mapped(&full, |row, column, value| if row == column { 0.0 } else { value });
        let mut x = noise(1, matrix.size());
        let expected = dense_solve(&dense(&matrix), &x);
        factorise(&matrix, symmetry).solve(&matrix, &mut x).unwrap();
        assert_close(&x, &expected, 1e-9);
    }
}

#[test]
fn units_do_not_change_the_solution() {
    let grid = Grid::new([7, 6, 2], 3);
    // Powers of two rescale without rounding. The last set mixes units, as rotations and lengths do.
    for units in [[2f64.powi(60); 3], [2f64.powi(-60); 3], [1.0, 2f64.powi(30), 2f64.powi(-30)]] {
        let unit = |unknown: usize| units[unknown % 3];
        for symmetry in BOTH {
            let matrix = grid.arbitrary(4, symmetry);
            let scaled = mapped(&matrix, |row, column, value| unit(row) * value * unit(column));
            let mut x = noise(1, grid.size());
            let mut y: Vec<f64> = x.iter().enumerate().map(|(row, value)| value * unit(row)).collect();
            factorise(&matrix, symmetry).solve(&matrix, &mut x).unwrap();
            factorise(&scaled, symmetry).solve(&scaled, &mut y).unwrap();
            y.iter_mut().enumerate().for_each(|(row, value)| *value *= unit(row));
            assert_close(&y, &x, 1e-11);
        }
    }
}

#[test]
fn a_mechanism_is_refused_but_a_soft_support_is_not() {
    for nodes in [[2, 1, 1], [300, 1, 1], [60, 50, 1], [12, 11, 10]] {
        let mut matrix = Grid::new(nodes, 2).floating();
        let mut factor = Factor::new(&analyse(&matrix));
        assert!(matches!(factor.factorise_definite(&matrix), Err(SolveError::Singular { .. })), "{nodes:?}");
        factor.factorise(&matrix, Symmetry::Symmetric).unwrap();
        assert!(factor.solve(&matrix, &mut vec![1.0; matrix.size()]).is_err(), "{nodes:?}");
        matrix.add_entry(0, 0, 1e-6);
        assert_eq!(factor.factorise_definite(&matrix), Ok(()), "{nodes:?}");
    }
}

#[test]
fn a_loose_or_negative_unknown_is_named() {
    let whole = Grid::new([6, 5, 1], 2).definite(1);
    for diagonal in [0.0, -1.0] {
        let mut matrix =
            mapped(&whole, |row, column, value| if row == 17 || column == 17 { 0.0 } else { value });
        matrix.add_entry(17, 17, diagonal);
        let outcome = Factor::new(&analyse(&matrix)).factorise_definite(&matrix);
        assert_eq!(outcome, Err(SolveError::Singular { unknown: 17 }));
    }
}

#[test]
fn values_that_are_not_finite_are_refused() {
    let good = Grid::new([4, 4, 1], 2).definite(1);
    for (bad, symmetry) in [f64::NAN, f64::INFINITY].into_iter().zip(BOTH) {
        let mut factor = factorise(&good, symmetry);
        assert_eq!(factor.solve(&good, &mut vec![bad; good.size()]), Err(SolveError::NotFinite));
        let mut matrix = good.clone();
        matrix.add_entry(2, 3, bad);
        assert_eq!(factor.factorise(&matrix, symmetry), Err(SolveError::NotFinite));
    }
}

#[test]
fn empty_and_diagonal_matrices_are_solved() {
    for size in [0, 1, 40] {
        let offsets: Vec<u32> = (0..=size).collect();
        let mut matrix = Matrix::zeros(Assembler::new(&offsets, &[0], &[]).pattern());
        (0..size).for_each(|row| matrix.add_entry(row, row, 4.0));
        let mut x = vec![2.0; size as usize];
        factorise(&matrix, Symmetry::Symmetric).solve(&matrix, &mut x).unwrap();
        assert_eq!(x, vec![0.5; size as usize]);
    }
}
