//! The condensed zone against dense inverses, and against solves with the whole matrix.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use snapback_solver_core::{
    Analysis, Border, Condensation, Factor, Profile, SolveError, SparseSolver, Symmetry,
};

use crate::fixture::*;

fn shuffled(size: usize, seed: u64) -> Vec<u32> {
    let (keys, mut unknowns) = (noise(seed, size), (0..size as u32).collect::<Vec<_>>());
    unknowns.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
    unknowns
}

fn pick(all: &[f64], unknowns: &[u32]) -> Vec<f64> {
    unknowns.iter().map(|&unknown| all[unknown as usize]).collect()
}

fn spread(values: &[f64], unknowns: &[u32], size: usize) -> Vec<f64> {
    let mut all = vec![0.0; size];
    unknowns.iter().zip(values).for_each(|(&unknown, &value)| all[unknown as usize] = value);
    all
}

/// Grows a scattered zone, checking every operation against the dense inverse after each batch.
fn check_growth(grid: &Grid, batches: &[usize], seed: u64) {
    let (matrix, size) = (grid.definite(seed), grid.size());
    let inverse = dense(&matrix).cholesky().unwrap().inverse();
    let (mut condensation, unknowns) = (condense(&matrix), shuffled(size, seed));
    let mut field = vec![0.0; size];
    for batch in batches {
        let old = condensation.zone().len();
        let zone = &unknowns[..size.min(old + batch)];
        condensation.extend(&zone[old..]).unwrap();
        assert_eq!(condensation.zone(), zone);

        let mut lifted = pick(&field, &zone[..old]);
        condensation.lift(&mut lifted);
        assert_close(&lifted, &pick(&field, zone), 1e-12);

        let forces = noise(old as u64, zone.len());
        let expected = &inverse * DVector::from_vec(spread(&forces, zone, size));
        // Each call meets fronts that were solved for other forces, for the same ones, or not yet.
        for (seed, factor) in [(1, 2.0), (2, 1.0), (3, 1.0)] {
            let (wanted, mut some) = (&shuffled(size, 77 + seed)[..size.div_ceil(100)], vec![0.0; size]);
            let scaled: Vec<f64> = forces.iter().map(|force| factor * force).collect();
            condensation.expand_at(&scaled, wanted, &mut some);
            assert_close(&some, &spread(&pick((factor * &expected).as_slice(), wanted), wanted, size), 1e-12);
        }
        condensation.expand(&forces, &mut field);
        assert_close(&field, expected.as_slice(), 1e-12);

        let mut product = vec![0.0; zone.len()];
        condensation.multiply(&pick(&field, zone), &mut product);
        assert_close(&product, &forces, 1e-12);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_small_zone_matches_the_dense_inverse(
        nodes in [2..12u32, 1..7u32, 1..3u32], width in 1..4u32,
        batches in prop::collection::vec(0..30usize, 1..6), seed in 0..999u64,
    ) {
        check_growth(&Grid::new(nodes, width), &batches, seed);
    }
}

#[test]
fn a_zone_of_several_bands_matches_the_dense_inverse() {
    check_growth(&Grid::new([5, 4, 4], 14), &[3, 250, 1, 130, 7, 2, 300, 40], 1);
}

/// A band of elements softens, one more at every third solve, until the matrix is indefinite.
#[test]
fn a_growing_crack_gives_the_solutions_of_the_whole_matrix() {
    let grid = Grid::new([9, 8, 8], 3);
    let (intact, size) = (grid.definite(1), grid.size());
    for symmetry in BOTH {
        let (mut condensation, mut plain) = (condense(&intact), SparseSolver::new(&analyse(&intact), false));
        condensation.set_reuse_tolerance(1e-8);
        let cracked: Vec<usize> = (0..grid.elements.len()).filter(|element| element % 8 / 2 == 1).collect();
        let solves = 120;
        for solve in 0..solves {
            let (mut matrix, mut change) = (intact.clone(), Vec::new());
            for (age, &element) in cracked[..30 + solve / 3].iter().enumerate() {
                let unknowns = &grid.elements[element];
                let mut joining = unknowns.clone();
                joining.retain(|unknown| !condensation.zone().contains(unknown));
                condensation.extend(&joining).unwrap();
                let place =
                    |at: usize| condensation.zone().iter().position(|&u| u == unknowns[at]).unwrap() as u32;
                let places: Vec<u32> = (0..unknowns.len()).map(place).collect();
                let strength = if age == 0 { 3.0 } else { 0.002 + 1e-5 * solve as f64 };
                let local: Vec<f64> =
                    grid.local(element, 2, symmetry).iter().map(|value| strength * value).collect();
                grid.assembler.add(element, &local, &mut matrix);
                let pairs = places.iter().flat_map(|&row| places.iter().map(move |&column| (row, column)));
                change.extend(pairs.zip(local).map(|((row, column), value)| (row, column, value)));
            }
            let zone = condensation.zone().to_vec();
            let [column, row, mut x] = [1, 2, 3 + solve as u64].map(|seed| noise(seed, zone.len()));
            let [all_column, all_row, mut all] =
                [&column, &row, &x].map(|values| spread(values, &zone, size));
            if solve + 1 == solves {
                condensation.refresh();
            }
            let border = Border { column: &column, row: &row, corner: 0.5 };
            let last = condensation.solve_bordered(&change, symmetry, border, &mut x, 1.0).unwrap();
            let border = Border { column: &all_column, row: &all_row, corner: 0.5 };
            let all_last = plain.solve_bordered(&matrix, symmetry, border, &mut all, 1.0).unwrap();
            assert_close(&[x, vec![last]].concat(), &[pick(&all, &zone), vec![all_last]].concat(), 1e-6);
        }
        assert_eq!(condensation.negative_pivots(), plain.negative_pivots());
        assert_ne!(plain.negative_pivots(), Some(0));
    }
}

#[test]
fn an_old_factor_serves_a_growing_zone_to_the_tolerance() {
    let matrix = Grid::new([30, 25, 1], 2).definite(1);
    let (profile, unknowns) = (Profile::default(), shuffled(matrix.size(), 1));
    let mut factor = Factor::new(&Arc::new(Analysis::with_profile(matrix.pattern(), &profile).unwrap()));
    factor.factorise_definite(&matrix).unwrap();
    let mut condensation = Condensation::new(factor);
    condensation.extend(&unknowns[..1200]).unwrap();
    for (step, batch) in unknowns[1200..1260].chunks(3).enumerate() {
        let tolerance = if step < 10 { 1e-4 } else { 1e-7 };
        if step == 10 {
            condensation.set_reuse_tolerance(tolerance);
        }
        condensation.extend(batch).unwrap();
        let size = condensation.zone().len();
        let change: Vec<_> = (1000..size as u32).map(|row| (row, row, -0.1 - 1e-3 * step as f64)).collect();
        let [column, rhs] = [1, 2 + step as u64].map(|seed| noise(seed, size));
        let (border, mut x) = (Border { column: &column, row: &column, corner: 1.0 }, rhs.clone());
        let last = condensation.solve_bordered(&change, Symmetry::Symmetric, border, &mut x, 0.0).unwrap();

        let mut product = vec![0.0; size];
        condensation.multiply(&x, &mut product);
        change.iter().for_each(|&(row, _, value)| product[row as usize] += value * x[row as usize]);
        product.iter_mut().zip(&column).for_each(|(sum, entry)| *sum += entry * last);
        // The tolerance applies to scaled rows, whose scales differ here by less than a factor of two.
        assert_close(&product, &rhs, 2.0 * tolerance);
    }
    let count = profile.dense_factorisations();
    assert!(count <= 6, "{count} factorisations for 20 solves");
}

#[test]
fn a_zone_is_solved_at_a_limit_point() {
    // Taking the only support away again leaves a singular matrix.
    let floating = Grid::new([9, 7, 1], 2).floating();
    let mut supported = floating.clone();
    supported.add_entry(40, 40, 2.0);
    let (size, zone) = (floating.size(), (40..70).collect::<Vec<u32>>());
    let (ones, rhs) = (vec![1.0; zone.len()], noise(1, zone.len()));
    let all_ones = spread(&ones, &zone, size);
    let border = Border { column: &all_ones, row: &all_ones, corner: 0.0 };
    let reference: DMatrix<f64> = dense(&floating);
    let expected = dense_bordered_solve(&reference, border, &spread(&rhs, &zone, size), 1.0);
    for symmetry in BOTH {
        let (mut condensation, mut x) = (condense(&supported), rhs.clone());
        condensation.extend(&zone).unwrap();
        let border = Border { column: &ones, row: &ones, corner: 0.0 };
        let last = condensation.solve_bordered(&[(0, 0, -2.0)], symmetry, border, &mut x, 1.0).unwrap();
        assert_close(
            &[x, vec![last]].concat(),
            &[pick(&expected, &zone), vec![expected[size]]].concat(),
            1e-10,
        );
    }
}

#[test]
fn an_empty_zone_solves_its_border_and_bad_changes_are_refused() {
    let mut condensation = condense(&Grid::new([4, 4, 1], 2).definite(1));
    let border = Border { column: &[], row: &[], corner: 4.0 };
    for _ in 0..2 {
        assert_eq!(condensation.solve_bordered(&[], Symmetry::Symmetric, border, &mut [], 2.0), Ok(0.5));
    }
    condensation.extend(&[3]).unwrap();
    let border = Border { column: &[1.0], row: &[1.0], corner: 4.0 };
    let outcome =
        condensation.solve_bordered(&[(0, 0, f64::NAN)], Symmetry::Symmetric, border, &mut [1.0], 2.0);
    assert_eq!(outcome, Err(SolveError::NotFinite));
}

#[test]
fn a_line_of_nodes_pays_and_the_whole_body_does_not() {
    let matrix = Grid::new([100, 100, 1], 2).definite(1);
    let condensation = condense(&matrix);
    for symmetry in BOTH {
        assert!(condensation.pays(400, symmetry));
        assert!(!condensation.pays(matrix.size(), symmetry));
    }
}
