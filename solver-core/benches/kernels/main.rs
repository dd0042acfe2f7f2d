//! Timings of the solver's kernels: `cargo bench --bench kernels [FILTER]`. Where a throughput is shown, its
//! elements are floating-point operations.

mod solid;

use std::sync::Arc;

use criterion::{BatchSize, BenchmarkGroup, Criterion, SamplingMode, Throughput, measurement::WallTime};
use snapback_solver_core::{Analysis, Border, Condensation, Factor, Matrix, SparseSolver, Symmetry};

use self::solid::Solid;

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, nodes) in [("2d", &[224, 224][..]), ("3d", &[40, 18, 16])] {
        let solid = Solid::new(nodes);
        let matrix = solid.stiffness();
        let analysis = Arc::new(Analysis::new(matrix.pattern()).unwrap());
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        // Inside the pool, as in a run: a call from outside it first has to wake a thread.
        group.bench_function("analyse", |bencher| {
            bencher.iter(|| rayon::scope(|_| Analysis::new(matrix.pattern())))
        });
        zone(&mut group, &solid, &matrix, &analysis);
        scattered_damage(&mut group, &solid, &matrix, &analysis);
        factor(&mut group, &matrix, &analysis);
    }
    criterion.final_summary();
}

fn waves(len: usize) -> Vec<f64> {
    (0..len).map(|index| (index as f64).sin()).collect()
}

fn factor(group: &mut Group, matrix: &Matrix, analysis: &Arc<Analysis>) {
    let mut factor = Factor::new(analysis);
    for (name, symmetry) in [("lu", Symmetry::Unsymmetric), ("cholesky", Symmetry::Symmetric)] {
        group.throughput(Throughput::Elements(analysis.flops(symmetry) as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| rayon::scope(|_| factor.factorise(matrix, symmetry).unwrap()))
        });
    }
    factor.factorise_definite(matrix).unwrap();
    for vectors in [1, 2, 16] {
        let rhs = waves(vectors * matrix.size());
        group.throughput(Throughput::Elements(4 * vectors as u64 * analysis.factor_entries()));
        group.bench_function(format!("solve {vectors}"), |bencher| {
            bencher.iter(|| rayon::scope(|_| factor.solve(matrix, &mut rhs.clone()).unwrap()));
        });
    }
}

/// A layer of cells across the middle of the body joins the zone in twenty batches, and softens.
fn zone(group: &mut Group, solid: &Solid, matrix: &Matrix, analysis: &Arc<Analysis>) {
    let (length, dimension) = (solid.nodes[0], solid.nodes.len() as u32);
    let in_layer = |node: u32| (length / 2..length / 2 + 2).contains(&(node % length));
    let unknowns: Vec<u32> =
        (0..matrix.size() as u32).filter(|unknown| in_layer(unknown / dimension)).collect();
    let intact = || {
        let mut factor = Factor::new(analysis);
        factor.factorise_definite(matrix).unwrap();
        Condensation::new(factor)
    };
    let grow = |mut condensation: Condensation| {
        let mut batches = unknowns.chunks(unknowns.len().div_ceil(20));
        rayon::scope(|_| batches.try_for_each(|batch| condensation.extend(batch)).unwrap());
        condensation
    };
    group.bench_function("extend", |bencher| bencher.iter_batched(intact, grow, BatchSize::PerIteration));

    let (mut condensation, mut forces, mut all) =
        (grow(intact()), waves(unknowns.len()), waves(matrix.size()));
    let near: Vec<u32> =
        unknowns[..unknowns.len() / 10].iter().map(|unknown| unknown + 2 * dimension).collect();
    for (name, wanted) in [("expand", None), ("expand_at", Some(&near))] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                // The same forces would be answered from memory.
                forces[0] += 1.0;
                rayon::scope(|_| match wanted {
                    None => condensation.expand(&forces, &mut all),
                    Some(wanted) => condensation.expand_at(&forces, wanted, &mut all),
                });
            });
        });
    }

    let mut layer = Vec::new();
    for cell in solid.cells.iter().filter(|cell| cell.iter().all(|&node| in_layer(node))) {
        let own = cell.iter().flat_map(|node| node * dimension..(node + 1) * dimension);
        let places = own.map(|unknown| unknowns.binary_search(&unknown).unwrap() as u32);
        let pairs = places.clone().flat_map(|row| places.clone().map(move |column| (row, column)));
        layer.extend(pairs.zip(&solid.local).map(|((row, column), &value)| (row, column, value)));
    }
    let border = Border { column: &forces, row: &forces, corner: 0.0 };
    for (name, refresh) in [("zone solve, new factor", true), ("zone solve, reuse", false)] {
        let mut step = 0.0;
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                step += 0.1;
                let damage = 0.5 + 0.4 * f64::sin(step);
                let change: Vec<_> =
                    layer.iter().map(|&(row, column, value)| (row, column, -damage * value)).collect();
                if refresh {
                    condensation.refresh();
                }
                let mut rhs = waves(unknowns.len());
                rayon::scope(|_| {
                    condensation.solve_bordered(&change, Symmetry::Symmetric, border, &mut rhs, 1.0).unwrap()
                })
            });
        });
    }
}

/// Before each solve five cells anywhere lose most of their stiffness, or regain it.
fn scattered_damage(group: &mut Group, solid: &Solid, matrix: &Matrix, analysis: &Arc<Analysis>) {
    let loads = waves(matrix.size());
    let border = Border { column: &loads, row: &loads, corner: 0.0 };
    let free: Vec<usize> =
        (0..solid.cells.len()).filter(|&cell| !solid.cells[cell][0].is_multiple_of(solid.nodes[0])).collect();
    for (name, reuse) in [("scattered damage, new factor", false), ("scattered damage, reuse", true)] {
        let (mut solver, mut tangent) = (SparseSolver::new(analysis, reuse), matrix.clone());
        let (mut shares, mut next) = (vec![-0.9; free.len()], 0);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                for _ in 0..5 {
                    next = (next + 7919) % free.len();
                    let change: Vec<f64> = solid.local.iter().map(|value| shares[next] * value).collect();
                    solid.assembler.add(free[next], &change, &mut tangent);
                    shares[next] *= -1.0;
                }
                let mut rhs: Vec<f64> = loads.iter().rev().copied().collect();
                rayon::scope(|_| {
                    solver.solve_bordered(&tangent, Symmetry::Symmetric, border, &mut rhs, 0.0).unwrap()
                })
            });
        });
    }
}
