//! Bordered solves on the sparse matrix.

use std::sync::Arc;

use snapback_solver_core::{Analysis, Border, Matrix, Profile, SolveError, SparseSolver, Symmetry};

use crate::fixture::*;

/// Solves for an arbitrary right-hand side, and compares with the dense solve.
#[track_caller]
fn check(solver: &mut SparseSolver, matrix: &Matrix, symmetry: Symmetry, border: Border, tolerance: f64) {
    let mut x = noise(9, matrix.size());
    let expected = dense_bordered_solve(&dense(matrix), border, &x, 0.3);
    let last = solver.solve_bordered(matrix, symmetry, border, &mut x, 0.3).unwrap();
    x.push(last);
    assert_close(&x, &expected, tolerance);
}

#[test]
fn every_kind_of_border_matches_the_dense_solve() {
    let grid = Grid::new([7, 5, 2], 2);
    let (column, row, zeros) = (noise(1, grid.size()), noise(2, grid.size()), vec![0.0; grid.size()]);
    let borders = [
        (&column, &row, 0.4),
        (&column, &row, 0.0),
        (&column, &zeros, 1.0),
        (&zeros, &row, 2.0),
        (&zeros, &zeros, 3.0),
    ];
    for symmetry in BOTH {
        let matrix = grid.arbitrary(1, symmetry);
        let mut solver = SparseSolver::new(&analyse(&matrix), false);
        for (column, row, corner) in borders {
            check(&mut solver, &matrix, symmetry, Border { column, row, corner }, 1e-10);
        }
        let inertia = (symmetry == Symmetry::Symmetric).then(|| negative_eigenvalues(&dense(&matrix)));
        assert_eq!(solver.negative_pivots(), inertia);
    }
}

#[test]
fn elimination_by_nodes_is_right_or_gives_way() {
    for (nodes, symmetry) in [[40, 1, 1], [9, 4, 1]].into_iter().zip(BOTH) {
        let grid = Grid::new(nodes, 3);
        let (column, row) = (noise(1, grid.size()), noise(2, grid.size()));
        let border = Border { column: &column, row: &row, corner: 0.4 };
        let matrix = grid.arbitrary(1, symmetry);
        let mut solver = SparseSolver::new(&analyse(&matrix), false).try_slender();
        check(&mut solver, &matrix, symmetry, border, 1e-7);
        assert_eq!(solver.negative_pivots(), None, "the general solver was not needed");
        // The first node to go has no stiffness of its own, which needs pivoting between nodes.
        let hollow = mapped(&matrix, |row, column, entry| if row < 3 && column < 3 { 0.0 } else { entry });
        check(&mut solver, &hollow, symmetry, border, 1e-7);
        // Tiny pivots give a finite but poor solution, which must be left to the general solver too.
        let faint =
            mapped(&matrix, |row, column, entry| if row / 3 == column / 3 { 1e-13 * entry } else { entry });
        let mut general = SparseSolver::new(&analyse(&matrix), false);
        let [tried, plain] = [&mut solver, &mut general].map(|solver| {
            let mut x = noise(9, grid.size());
            solver.solve_bordered(&faint, symmetry, border, &mut x, 0.3).map(|last| (x, last))
        });
        assert_eq!(tried, plain);
    }
}

#[test]
fn a_limit_point_costs_no_accuracy() {
    for nodes in [[2, 1, 1], [90, 1, 1], [11, 9, 1], [5, 4, 4]] {
        let grid = Grid::new(nodes, 2);
        let positive = |seed| noise(seed, grid.size()).iter().map(|value| 1.0 + value).collect::<Vec<_>>();
        let border = Border { column: &positive(1), row: &positive(2), corner: 0.0 };
        for symmetry in BOTH {
            for distance in [0.0, 1e-15, -1e-13, 1e-11, -1e-8, 1e-5] {
                let mut matrix = grid.floating();
                matrix.add_entry(1, 1, distance);
                check(&mut SparseSolver::new(&analyse(&matrix), false), &matrix, symmetry, border, 1e-10);
            }
        }
    }
}

#[test]
fn a_singular_or_infinite_system_is_an_error() {
    let matrix = Grid::new([6, 5, 1], 2).floating();
    let (zeros, mut solver) = (vec![0.0; matrix.size()], SparseSolver::new(&analyse(&matrix), true));
    let mut solve = |corner| {
        let border = Border { column: &zeros, row: &zeros, corner };
        solver.solve_bordered(&matrix, Symmetry::Symmetric, border, &mut vec![1.0; matrix.size()], 1.0)
    };
    assert!(matches!(solve(1.0), Err(SolveError::Singular { .. })));
    assert_eq!(solve(0.0), Err(SolveError::Singular { unknown: matrix.size() }));
    assert_eq!(solve(f64::NAN), Err(SolveError::NotFinite));
}

#[test]
fn scattered_damage_reuses_the_factor_and_gives_the_same_answers() {
    let grid = Grid::new([10, 9, 8], 3);
    let (column, row) = (noise(1, grid.size()), noise(2, grid.size()));
    let border = Border { column: &column, row: &row, corner: 1.0 };
    for symmetry in BOTH {
        let (mut matrix, profile) = (grid.definite(1), Profile::default());
        let analysis = Arc::new(Analysis::with_profile(matrix.pattern(), &profile).unwrap());
        let mut solvers = [SparseSolver::new(&analysis, true), SparseSolver::new(&analyse(&matrix), false)];
        solvers[0].set_reuse_tolerance(1e-8);
        for step in 0..20 {
            let element = step * 97 % grid.elements.len();
            let change: Vec<f64> =
                grid.local(element, 3, symmetry).iter().map(|value| 0.01 * value).collect();
            grid.assembler.add(element, &change, &mut matrix);
            let [reused, plain] = solvers.each_mut().map(|solver| {
                let mut x = noise(step as u64, grid.size());
                let last = solver.solve_bordered(&matrix, symmetry, border, &mut x, 1.0).unwrap();
                [x, vec![last]].concat()
            });
            assert_close(&reused, &plain, 1e-7);
        }
        let count = profile.factorisations();
        assert!(count <= 5, "{count} factorisations for 20 solves");
        solvers[0].refresh();
        solvers[0].solve_bordered(&matrix, symmetry, border, &mut column.clone(), 1.0).unwrap();
        assert_eq!(profile.factorisations(), count + 1);
    }
}

#[test]
fn a_kept_factor_solves_its_own_border_and_is_not_made_twice() {
    let (grid, profile) = (Grid::new([5, 4, 3], 3), Profile::default());
    let (matrix, column, row) = (grid.definite(1), noise(1, grid.size()), noise(2, grid.size()));
    let mut solver =
        SparseSolver::new(&Arc::new(Analysis::with_profile(matrix.pattern(), &profile).unwrap()), true);
    assert_eq!(solver.substitute((&row, 1.0), &mut column.clone(), 1.0), None);
    for seed in 3..5 {
        assert_eq!(solver.keep(&matrix, &column), Ok(Some(0)));
        let (mut kept, mut exact) = (noise(seed, grid.size()), noise(seed, grid.size()));
        let last = solver.substitute((&row, 1.0), &mut kept, 2.0).unwrap();
        let border = Border { column: &column, row: &row, corner: 1.0 };
        let mut plain = SparseSolver::new(&analyse(&matrix), false);
        let expected = plain.solve_bordered(&matrix, Symmetry::Symmetric, border, &mut exact, 2.0).unwrap();
        assert_close(&[kept, vec![last]].concat(), &[exact, vec![expected]].concat(), 1e-9);
    }
    assert_eq!(profile.factorisations(), 1);
}
