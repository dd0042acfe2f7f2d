//! Assembly, products and conversions, against sums written out in a dense matrix.

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use snapback_solver_core::{Matrix, Symmetry};

use crate::fixture::*;

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn assembly_equals_the_dense_sum(nodes in [2..7u32, 1..6u32, 1..4u32], width in 0..4u32, seed in 0..99u64) {
        // Width zero stands for mixed widths, among them nodes without unknowns.
        let grid = Grid::with_widths(nodes, |node| if width == 0 { (node + 1) % 4 } else { width });
        let mut expected = DMatrix::zeros(grid.size(), grid.size());
        let mut one_by_one = Matrix::zeros(grid.assembler.pattern());
        for (element, unknowns) in grid.elements.iter().enumerate() {
            let local = grid.local(element, seed, Symmetry::Unsymmetric);
            grid.assembler.add(element, &local, &mut one_by_one);
            for (index, value) in local.iter().enumerate() {
                let [row, column] = [index / unknowns.len(), index % unknowns.len()].map(|at| unknowns[at]);
                expected[(row as usize, column as usize)] += value;
            }
        }
        let matrix = grid.arbitrary(seed, Symmetry::Unsymmetric);
        prop_assert_eq!(&dense(&matrix), &expected);
        prop_assert_eq!(&dense(&one_by_one), &expected);
        prop_assert_eq!(&dense(&Matrix::from_sprs(&matrix.to_sprs(None).to_csc())), &expected);

        let (x, mut y) = (noise(seed, grid.size()), vec![0.0; grid.size()]);
        matrix.multiply(&x, &mut y);
        assert_close(&y, (expected * DVector::from_vec(x)).as_slice(), 1e-14);
    }
}

#[test]
fn holding_cuts_unknowns_off_and_keeps_the_rest() {
    let grid = Grid::new([4, 3, 1], 2);
    let mut matrix = grid.arbitrary(1, Symmetry::Unsymmetric);
    let before = dense(&matrix);
    let held: Vec<bool> = (0..grid.size()).map(|unknown| unknown % 5 == 0).collect();
    let free: Vec<usize> = (0..grid.size()).filter(|&unknown| !held[unknown]).collect();
    let reduced = Matrix::from_sprs(&matrix.to_sprs(Some(&held)));
    assert_eq!(dense(&reduced), before.select_rows(&free).select_columns(&free));

    matrix.hold(&held);
    let expected = before.map_with_location(|row, column, value| match held[row] || held[column] {
        true if row == column => value.abs(),
        true => 0.0,
        false => value,
    });
    assert_eq!(dense(&matrix), expected);
}

#[test]
fn symmetry_is_recognised() {
    let mut matrix = Grid::new([4, 3, 2], 2).definite(1);
    assert!(matrix.is_symmetric());
    matrix.add_entry(0, 1, 1e-9);
    assert!(!matrix.is_symmetric());
}
