//! Critical points, branches and buckling loads against closed forms, and the star dome against its published table.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};

use crate::stability::{
    Branching, Ending, Expansion, Kind, Limit, Location, Switching, Watch, buckling_loads,
};
use crate::{Control, Failure, Goal, Increment, Linearisation, Problem, Standalone, System};

/// Equations given by two closures: the residual, and the dense Jacobian. The monitors are the unknowns.
struct Dense<R, J>(R, J);

impl<R: Fn(&[f64], f64) -> Vec<f64>, J: Fn(&[f64], f64) -> Vec<f64>> System for Dense<R, J> {
    fn residual(&self, unknowns: &[f64], load_factor: f64, residual: &mut [f64]) {
        residual.copy_from_slice(&self.0(unknowns, load_factor));
    }

    fn jacobian(&self, unknowns: &[f64], load_factor: f64, add: &mut dyn FnMut(usize, usize, f64)) {
        let entries = self.1(unknowns, load_factor).into_iter().enumerate();
        entries.for_each(|(index, value)| add(index / unknowns.len(), index % unknowns.len(), value));
    }

    fn monitors(&self, unknowns: &[f64]) -> Vec<f64> {
        unknowns.to_vec()
    }
}

fn dense(
    size: usize,
    residual: impl Fn(&[f64], f64) -> Vec<f64>,
    jacobian: impl Fn(&[f64], f64) -> Vec<f64>,
) -> Standalone<impl System> {
    Standalone::new(Dense(residual, jacobian), vec![0.0; size]).unwrap()
}

/// Kouhia's truss, with the sag and then the sway, in some units of length and of load.
fn two_bars(degrees: f64, [length, load]: [f64; 2]) -> Standalone<impl System> {
    let (s, c) = degrees.to_radians().sin_cos();
    let parts = move |q: &[f64]| {
        let (rise, sway) = (s - q[0] / length, q[1] / length);
        (rise, sway, 0.5 * (sway * sway + rise * rise - s * s))
    };
    let residual = move |q: &[f64], factor: f64| {
        let (rise, sway, strain) = parts(q);
        vec![-strain * rise - factor / load, (strain + c * c) * sway]
    };
    dense(2, residual, move |q, _| {
        let (rise, sway, strain) = parts(q);
        [strain + rise * rise, -rise * sway, -rise * sway, strain + c * c + sway * sway]
            .map(|k| k / length)
            .to_vec()
    })
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[test]
fn limit_points_are_passed_in_long_steps_that_still_draw_the_curve() {
    let s = 30_f64.to_radians().sin();
    let (load_at, peak) = (|sag: f64| 0.5 * sag * (sag - s) * (sag - 2.0 * s), s.powi(3) / 27_f64.sqrt());
    for units @ [length, load] in [[1.0, 1.0], [1e3, 1e-4], [1e-3, 1e7]] {
        let read = |truss: &Standalone<_>, _: &_| {
            let at = crate::stability::Watched::committed(truss);
            (at.unknowns[0] / length, at.load_factor / load)
        };
        let path =
            super::follow(&mut two_bars(30.0, units), Control::Auto, Goal::Gauge(length), read).unwrap();
        assert!(path.len() < 30, "{path:?}");
        assert_near(path[path.len() - 1].0, 1.0, 1e-11);
        assert_near(path.iter().map(|point| point.1).fold(0.0, f64::max), peak, 1e-3 * peak);
        for pair in path.windows(2) {
            let (run, rise) = (pair[1].0 - pair[0].0, (pair[1].1 - pair[0].1) / peak);
            let gap = (load_at(pair[0].0 + 0.5 * run) - pair[0].1) / peak - 0.5 * rise;
            assert!(run > 0.0 && gap.abs() * run / run.hypot(rise) < 0.01, "{pair:?}");
        }
    }
}

#[test]
fn a_slight_imperfection_is_followed_and_not_jumped() {
    for imperfection in [1e-2, 1e-3, 1e-4, 1e-5] {
        // A column with its shortening and its sway, which buckles at a load factor of 1. At 2 it sways by √2.
        let mut column = dense(
            2,
            move |q, load| {
                vec![
                    q[0] - 0.5 * q[1] * q[1] - imperfection * q[1] - load,
                    (1.0 - q[0]) * q[1] + q[1].powi(3) - imperfection * q[0],
                ]
            },
            move |q, _| vec![1.0, -q[1] - imperfection, -q[1] - imperfection, 1.0 - q[0] + 3.0 * q[1] * q[1]],
        );
        let read = |column: &Standalone<_>, _: &_| crate::stability::Watched::committed(column).unknowns[1];
        let sways = super::follow(&mut column, Control::Auto, Goal::LoadFactor(2.0), read).unwrap();
        assert_near(sways[sways.len() - 1], 2_f64.sqrt(), 5.0 * imperfection);
    }
}

#[test]
fn two_bars_have_their_points_and_their_circle_by_every_method_in_any_units() {
    let (s, c) = 70_f64.to_radians().sin_cos();
    let radius = (s * s - 2.0 * c * c).sqrt();
    let (fork, peak) = (c * c * radius, s.powi(3) / 27_f64.sqrt());
    for units @ [length, load] in [[1.0, 1.0], [1e3, 1e-4], [1e-3, 1e7]] {
        let mut truss = two_bars(70.0, units);
        let (path, _) = truss.trace(Goal::Gauge(2.0 * length)).unwrap();
        let expected = [
            (Kind::Bifurcation, fork),
            (Kind::Limit, peak),
            (Kind::Limit, -peak),
            (Kind::Bifurcation, -fork),
        ];
        assert_eq!(path.critical_points.len(), 4);
        for (point, (kind, factor)) in path.critical_points.iter().zip(expected) {
            assert_eq!((point.kind, point.located_by), (kind, Location::ExtendedSystem));
            assert_near(point.sample.load_factor / load, factor, 1e-9);
        }
        for switching in
            [Switching::Reduction, Switching::Mode, Switching::BifurcationEquation, Switching::Imperfection]
        {
            let mut truss = two_bars(70.0, units);
            let (_, mut watch) = truss.trace(Goal::Gauge(2.0 * length)).unwrap();
            let tree = watch.branches(&mut truss, &Branching { switching, ..Branching::default() }).unwrap();
            assert_eq!(tree.branches.len(), 2, "{switching:?}");
            for branch in tree.branches {
                assert_eq!(branch.ending, Ending::Joined);
                for sample in &branch.passage.samples {
                    let (rise, sway) = (s - sample.monitors[0] / length, sample.monitors[1] / length);
                    assert_near(rise.hypot(sway), radius, 1e-8);
                    assert_near(sample.load_factor / load, c * c * rise, 1e-8);
                }
                if switching == Switching::Reduction {
                    assert_near(
                        branch.derivatives.unwrap()[1] * length * length / load,
                        -c * c / radius,
                        1e-5,
                    );
                }
            }
        }
    }
}

#[test]
fn buckling_estimates_of_two_bars() {
    let (s, c) = 70_f64.to_radians().sin_cos();
    let sway = 0.5 * s.powi(3) * ((1.0 + 4.0 * c * c / (s * s)).sqrt() - 1.0);
    for (expansion, expected) in [
        (Expansion::Linear, [c * c * s, s.powi(3) / 3.0]),
        (Expansion::Quadratic, [sway, (21_f64.sqrt() - 3.0) / 6.0 * s.powi(3)]),
    ] {
        let loads = buckling_loads(&mut two_bars(70.0, [1e3, 1e5]), expansion, 3).unwrap();
        assert_eq!(loads.len(), 2);
        loads
            .iter()
            .zip(expected)
            .for_each(|(load, expected)| assert_near(load.load_factor / 1e5, expected, 1e-7));
    }
}

/// `-Δu = λ u` on a square grid, whose eigenvalues are known and mostly double.
struct Membrane(usize);

impl System for Membrane {
    fn residual(&self, unknowns: &[f64], load_factor: f64, residual: &mut [f64]) {
        residual.fill(0.0);
        self.jacobian(unknowns, load_factor, &mut |row, column, value| {
            residual[row] += value * unknowns[column]
        });
    }

    fn jacobian(&self, unknowns: &[f64], load_factor: f64, add: &mut dyn FnMut(usize, usize, f64)) {
        for point in 0..unknowns.len() {
            add(point, point, 4.0 - load_factor);
            for gap in
                [(point % self.0 > 0).then_some(1), (point >= self.0).then_some(self.0)].into_iter().flatten()
            {
                add(point, point - gap, -1.0);
                add(point - gap, point, -1.0);
            }
        }
    }
}

#[test]
fn repeated_eigenvalues_are_found_by_buckling_and_inside_one_step() {
    let wave = |count: f64| 2.0 - 2.0 * (count * PI / 21.0).cos();
    let exact =
        [(1, 1), (1, 2), (1, 2), (2, 2), (1, 3), (1, 3)].map(|(i, j)| wave(i.into()) + wave(j.into()));
    let mut membrane = Standalone::new(Membrane(20), vec![0.0; 400]).unwrap();
    for expansion in [Expansion::Linear, Expansion::Quadratic] {
        let loads = buckling_loads(&mut membrane, expansion, 6).unwrap();
        assert_eq!(loads.len(), 6);
        loads.iter().zip(exact).for_each(|(load, exact)| assert_near(load.load_factor, exact, 1e-8));
    }
    let found = in_one_step(&mut membrane, 1.01 * exact[5], Location::Bracketing);
    assert_eq!(found.iter().map(|point| point.1).collect::<Vec<_>>(), [1, 2, 1, 2]);
    found.iter().zip([0, 1, 3, 4]).for_each(|(point, index)| assert_near(point.0, exact[index], 1e-9));
}

/// The load factors and multiplicities on a path whose unknowns stay zero.
fn in_one_step(problem: &mut Standalone<impl System>, end: f64, location: Location) -> Vec<(f64, usize)> {
    let mut watch = Watch::new(problem, location).unwrap();
    problem.evaluate(&Increment::of_load_factor(problem.size(), end), Linearisation::Frozen).unwrap();
    problem.commit();
    let points = watch.after_step(problem).unwrap().critical_points;
    points.iter().map(|point| (point.sample.load_factor, point.modes.len())).collect()
}

#[test]
fn crossings_that_cancel_inside_a_step_are_found() {
    let stiffness = |load: f64| (load - 0.55) * (load - 0.7);
    for location in [Location::ExtendedSystem, Location::Bracketing] {
        let mut problem = dense(
            1,
            |u, load| vec![stiffness(load) * u[0] + u[0].powi(3)],
            |u, load| vec![stiffness(load) + 3.0 * u[0] * u[0]],
        );
        let found = in_one_step(&mut problem, 1.0, location);
        assert_eq!(found.len(), 2);
        found.iter().zip([0.55, 0.7]).for_each(|(point, exact)| assert_near(point.0, exact, 1e-9));
    }
}

/// With `w = u - λ` the equation is `w (1 - λ + w) = 0`, so the mode is not at right angles to either path.
#[test]
fn an_asymmetric_bifurcation_is_left_by_every_method() {
    for switching in
        [Switching::Reduction, Switching::Mode, Switching::BifurcationEquation, Switching::Imperfection]
    {
        let mut problem = dense(
            1,
            |u, load| vec![(u[0] - load) * (1.0 - 2.0 * load + u[0])],
            |u, load| vec![1.0 - 3.0 * load + 2.0 * u[0]],
        );
        let (path, mut watch) = problem.trace(Goal::LoadFactor(1.7)).unwrap();
        assert_eq!(
            path.critical_points.iter().map(|point| point.kind).collect::<Vec<_>>(),
            [Kind::Bifurcation]
        );
        assert_near(path.critical_points[0].sample.load_factor, 1.0, 1e-7);
        let branching = Branching { switching, limit: Some(Limit::LoadFactor(1.7)), ..Branching::default() };
        let tree = watch.branches(&mut problem, &branching).unwrap();
        let endings: Vec<Ending> = tree.branches.iter().map(|branch| branch.ending).collect();
        assert!(endings.len() == 2 && endings.contains(&Ending::Reached), "{switching:?}: {endings:?}");
        for sample in tree.branches.iter().flat_map(|branch| &branch.passage.samples) {
            assert_near(sample.monitors[0], 2.0 * sample.load_factor - 1.0, 1e-7);
        }
    }
}

/// The potential is `Σ (aᵢ - λ) uᵢ² / 2 + uᵢ⁴ / 4`, so each unknown buckles on its own.
fn columns(loads: &'static [f64]) -> Standalone<impl System> {
    let size = loads.len();
    dense(
        size,
        |u, load| u.iter().zip(loads.iter()).map(|(u, a)| (a - load + u * u) * u).collect(),
        move |u, load| {
            let entry =
                |(i, j): (usize, usize)| if i == j { loads[i] - load + 3.0 * u[i] * u[i] } else { 0.0 };
            (0..size * size).map(|index| entry((index / size, index % size))).collect()
        },
    )
}

#[test]
fn a_triple_point_has_all_its_branches_and_a_tree_has_its_second_level() {
    let branching = Branching { limit: Some(Limit::LoadFactor(2.0)), ..Branching::default() };
    let mut problem = columns(&[1.1, 1.1, 1.1]);
    let tree = problem.trace(Goal::LoadFactor(2.0)).unwrap().1.branches(&mut problem, &branching).unwrap();
    assert_eq!(tree.branches.len(), 3_usize.pow(3) - 1);

    let mut problem = columns(&[1.1, 1.5]);
    let branching = Branching { depth: 2, points: Some(vec![0]), ..branching };
    let tree = problem.trace(Goal::LoadFactor(2.0)).unwrap().1.branches(&mut problem, &branching).unwrap();
    assert_eq!(tree.branches.iter().map(|branch| branch.parent).collect::<Vec<_>>(), [0, 0, 1, 1, 2, 2]);
    for end in tree.branches[2..].iter().filter_map(|branch| branch.passage.samples.last()) {
        assert_near(end.monitors[0].powi(2), 0.9, 1e-9);
        assert_near(end.monitors[1].powi(2), 0.5, 1e-9);
        assert_eq!(end.unstable_modes, 0);
    }
}

#[test]
fn a_jacobian_that_does_not_fit_or_is_not_symmetric_is_refused() {
    assert!(
        Standalone::new(Dense(|_: &[f64], _| vec![0.0], |_: &[f64], _| vec![1.0; 2]), vec![0.0]).is_err()
    );
    let mut skew = dense(2, |u, load| vec![u[0] + u[1] - load, u[1]], |_, _| vec![1.0, 1.0, 0.0, 1.0]);
    assert!(matches!(Watch::new(&mut skew, Location::default()), Err(Failure::Fatal(_))));
}

/// The apex and the ring are free, and the six feet that follow them are pinned.
struct StarDome;

impl StarDome {
    /// Visits each bar's nodes, the force on its first, and its stiffness.
    fn bars(unknowns: &[f64], mut visit: impl FnMut([usize; 2], Vector3<f64>, Matrix3<f64>)) {
        let around =
            |radius: f64, turn: f64, height| Vector3::new(radius * turn.cos(), radius * turn.sin(), height);
        let point = |node: usize| match node {
            0 => Vector3::new(0.0, 0.0, 8.216),
            1..7 => around(25.0, PI / 3.0 * (node - 1) as f64, 6.216),
            _ => around(50.0, PI / 3.0 * ((node - 7) as f64 + 0.5), 0.0),
        };
        let moved = |node: usize| {
            unknowns.get(3 * node..3 * node + 3).map_or_else(Vector3::zeros, Vector3::from_row_slice)
        };
        for [a, b] in
            (0..6).flat_map(|k| [0, 1 + (k + 1) % 6, 7 + k, 7 + (k + 5) % 6].map(|other| [1 + k, other]))
        {
            let (old, shift) = (point(a) - point(b), moved(a) - moved(b));
            let (new, rigidity) = (old + shift, 1000.0 / old.norm().powi(3));
            let tension = 0.5 * rigidity * shift.dot(&(old + new));
            visit([a, b], new * tension, new * new.transpose() * rigidity + Matrix3::identity() * tension);
        }
    }
}

impl System for StarDome {
    fn residual(&self, unknowns: &[f64], load_factor: f64, residual: &mut [f64]) {
        residual.fill(0.0);
        residual[2] = load_factor;
        Self::bars(unknowns, |nodes, force, _| {
            for (node, sign) in nodes.into_iter().zip([1.0, -1.0]).filter(|&(node, _)| node < 7) {
                (0..3).for_each(|axis| residual[3 * node + axis] += sign * force[axis]);
            }
        });
    }

    fn jacobian(&self, unknowns: &[f64], _: f64, add: &mut dyn FnMut(usize, usize, f64)) {
        Self::bars(unknowns, |[a, b], _, stiffness| {
            for (row, column) in [(a, a), (a, b), (b, a), (b, b)].into_iter().filter(|&(a, b)| a.max(b) < 7) {
                let sign = if row == column { 1.0 } else { -1.0 };
                (0..9).for_each(|k| add(3 * row + k % 3, 3 * column + k / 3, sign * stiffness[k]));
            }
        });
    }

    fn monitors(&self, unknowns: &[f64]) -> Vec<f64> {
        vec![-unknowns[2]]
    }
}

/// Sixfold symmetry leaves each double point two branches in each of its planes: three or six.
#[test]
fn the_star_dome_has_the_branches_that_its_symmetry_demands() {
    let mut dome = Standalone::new(StarDome, vec![0.0; 21]).unwrap();
    let (path, mut watch) = dome.trace(Goal::Gauge(17.5)).unwrap();
    let multiplicities: Vec<usize> = path.critical_points.iter().map(|point| point.modes.len()).collect();
    assert_eq!(multiplicities, [1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1]);
    let tree = watch.branches(&mut dome, &Branching { steps: 5, ..Branching::default() }).unwrap();
    let counts = [2, 3, 5].map(|point| tree.branches.iter().filter(|branch| branch.point == point).count());
    assert_eq!(counts, [12, 2, 6]);
}
