//! Results have the same bits on any number of threads, at sizes where every parallel path runs.

use snapback_solver_core::{Border, Condensation, Factor, Symmetry};

use crate::fixture::*;

fn everything(nodes: [u32; 3]) -> Vec<u64> {
    let grid = Grid::new(nodes, 3);
    let (definite, size) = (grid.definite(1), grid.size());
    let mut factor = Factor::new(&analyse(&definite));
    let mut results = Vec::new();
    let mut skewed = definite.clone();
    grid.assembler.add(5, &grid.local(5, 1, Symmetry::Unsymmetric), &mut skewed);
    for (matrix, symmetry) in [(&skewed, Symmetry::Unsymmetric), (&definite, Symmetry::Symmetric)] {
        factor.factorise(matrix, symmetry).unwrap();
        results.push(factor.log_determinant());
        for vectors in [1, 6] {
            let mut x = noise(2, size * vectors);
            factor.solve(matrix, &mut x).unwrap();
            results.extend(x);
        }
    }

    let mut condensation = Condensation::new(factor);
    let unknowns: Vec<u32> = (0..size as u32).step_by(size / 1300).collect();
    for (step, batch) in unknowns[..1000].chunks(250).chain(unknowns[1000..1100].chunks(20)).enumerate() {
        condensation.extend(batch).unwrap();
        let [column, mut x] = [1, 2].map(|seed| noise(seed, condensation.zone().len()));
        let border = Border { column: &column, row: &column, corner: 1.0 };
        let change = [(0, 0, -9.0), (3, 3, -0.1 * step as f64)];
        results.push(condensation.solve_bordered(&change, BOTH[step / 7], border, &mut x, 1.0).unwrap());
        let mut all = vec![0.0; size];
        condensation.expand(&x, &mut all);
        results.extend(all);
    }
    results.into_iter().map(f64::to_bits).collect()
}

#[test]
fn one_two_and_three_threads_agree() {
    for nodes in [[70, 60, 1], [17, 16, 16]] {
        let [one, two, three] = [1, 2, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| everything(nodes))
        });
        assert!(one == two && one == three, "{nodes:?}");
    }
}
