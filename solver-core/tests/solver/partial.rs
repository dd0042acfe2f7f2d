//! A factor that is renewed in parts, against dense solves with the matrix as it then is.

use proptest::prelude::*;
use snapback_solver_core::PartialFactor;

use crate::fixture::*;

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_wandering_focus_keeps_the_factor_exact(seed in 0..1000u64, depth in 1..5u32, width in 1..4u32) {
        let grid = Grid::new([14 - 2 * depth, 9, depth], width);
        let (matrix, size) = (grid.definite(seed), grid.size());
        let mut factor = PartialFactor::new(&analyse(&matrix), matrix).unwrap();
        for round in 0..6 {
            let picks = noise(seed + round, 1 + round as usize % 3);
            let elements = picks.iter().map(|pick| (pick.abs() * grid.elements.len() as f64) as usize);
            let mut focus: Vec<u32> = elements.clone().flat_map(|element| grid.elements[element].clone()).collect();
            focus.sort_unstable();
            focus.dedup();
            factor.set_focus(&focus);
            // A focus may also come and go without a renewal.
            if round != 3 {
                let spring = |element: usize| vec![1.5; grid.elements[element].len().pow(2)];
                factor.renew(|matrix| elements.for_each(|element| grid.assembler.add(element, &spring(element), matrix)));
            }

            let (mut forces, mut all) = (noise(round, focus.len()), vec![0.0; size]);
            focus.iter().zip(&forces).for_each(|(&unknown, &force)| all[unknown as usize] = force);
            let expected = dense_solve(&dense(factor.matrix()), &all);
            factor.solve(&mut all);
            assert_close(&all, &expected, 1e-10);
            factor.solve_focus(&mut forces);
            assert_close(&forces, &focus.iter().map(|&unknown| expected[unknown as usize]).collect::<Vec<_>>(), 1e-10);
        }
    }
}
