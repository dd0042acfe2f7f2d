//! The shallow truss, pushed through a spring that is soft enough for the path to snap back.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use snapback_solver_core::{Assembler, Matrix, Profile, Symmetry};

use crate::PathConstraint::*;
use crate::{
    Derivatives, Evaluation, Failure, Goal, Increment, Iteration, Linearisation, NormalFlow, Observation,
    PathConstraint, PathMethod, Predictor, Problem, Response, Sizing, Stop, Tangent, Traceable, Tracer,
};

const ARC_LENGTHS: [PathConstraint; 6] =
    [Riks, UpdatedPlane, Spherical, Cylindrical, Variable, OrthogonalTrajectory];
const CORRECTORS: [Iteration; 7] = {
    use Iteration::*;
    [Newton, Modified, Shamanskii, Broyden, Bfgs, Inexact, TwoStep]
};

/// The unknowns are the sag of the truss, whose load is `w (w - 1) (w - 2)`, and that of the spring's end.
struct Sprung {
    spring: f64,
    column: [f64; 2],
    /// The unknowns, and then the load.
    committed: [f64; 3],
    trial: [f64; 3],
    residual: [f64; 2],
    matrix: Matrix,
    profile: Profile,
}

impl Sprung {
    fn new(spring: f64, load: f64) -> Self {
        let matrix = Matrix::zeros(Assembler::new(&[0, 1, 2], &[0, 2], &[0, 1]).pattern());
        let (column, profile) = ([0.0, -load], Profile::default());
        Self { spring, column, committed: [0.0; 3], trial: [0.0; 3], residual: [0.0; 2], matrix, profile }
    }

    fn stiffness(&self) -> f64 {
        (3.0 * self.trial[0] - 6.0) * self.trial[0] + 2.0 + self.spring
    }

    /// The states on the way to a sag of 2.2, and the iterations.
    fn trace(&mut self, method: PathMethod) -> Result<(Vec<[f64; 3]>, usize), Stop> {
        let (mut tracer, mut path, mut iterations) =
            (Tracer::new(self, method, Goal::Gauge(2.2))?, Vec::new(), 0);
        while !tracer.journey().is_finished() && path.len() < 500 {
            iterations += tracer.step(self)?.iterations;
            path.push(self.committed);
        }
        Ok((path, iterations))
    }

    #[track_caller]
    fn assert_traces(mut self, method: PathMethod) {
        let (path, _) = self.trace(method).unwrap_or_else(|stop| panic!("{method:?}: {stop}"));
        assert!(path.is_sorted_by_key(|state| state[0]) && path.len() < 200, "{method:?}: {path:?}");
        assert!((self.committed[0] - 2.2).abs() < 1e-11, "{method:?}");
        for [sag, _, load] in &path {
            assert!((sag * (sag - 1.0) * (sag - 2.0) - load).abs() < 1e-7, "{method:?}");
        }
        let lowest = path.iter().map(|state| state[2]).fold(0.0, f64::min);
        assert!((lowest * 27.0_f64.sqrt() / 2.0 + 1.0).abs() < 0.01, "{method:?}: {lowest}");
    }
}

impl Problem for Sprung {
    fn size(&self) -> usize {
        2
    }

    fn evaluate(&mut self, increment: &Increment, _: Linearisation) -> Result<Evaluation, Failure> {
        let change = [increment.unknowns[0], increment.unknowns[1], -self.column[1] * increment.load_factor];
        self.trial = std::array::from_fn(|index| self.committed[index] + change[index]);
        let [sag, end, load] = self.trial;
        let pushed = self.spring * (end - sag);
        self.residual = [sag * (sag - 1.0) * (sag - 2.0) - pushed, pushed - load];
        let response = Response { load: -load / self.column[1], displacement: -self.column[1] * end };
        Ok(Evaluation { error: self.residual[0].hypot(self.residual[1]) / 1e-8, dissipation: 0.0, response })
    }

    fn residual(&self) -> &[f64] {
        &self.residual
    }

    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        let matrix = nalgebra::Matrix3::from([
            [self.stiffness(), -self.spring, row.unknowns[0]],
            [-self.spring, self.spring, row.unknowns[1]],
            [0.0, self.column[1], row.load_factor],
        ]);
        let solution =
            matrix.lu().solve(&nalgebra::Vector3::new(rhs.unknowns[0], rhs.unknowns[1], rhs.load_factor));
        let solution = solution.ok_or_else(|| Failure::Retry("singular".to_owned()))?;
        *rhs = Increment { unknowns: vec![solution.x, solution.y], load_factor: solution.z };
        Ok(())
    }

    fn displacement_gradient(&self) -> Increment {
        Increment { unknowns: vec![0.0, -self.column[1]], load_factor: 0.0 }
    }

    fn observe(&mut self) -> Result<Observation, Failure> {
        Ok(Observation { gauge: self.trial[0], ..Observation::default() })
    }

    fn commit(&mut self) {
        self.committed = self.trial;
    }
}

impl Tangent for Sprung {
    fn derivatives(&mut self) -> Result<Derivatives<'_>, Failure> {
        self.matrix.clear();
        let spring = self.spring;
        for (row, column, entry) in
            [(0, 0, self.stiffness()), (0, 1, -spring), (1, 0, -spring), (1, 1, spring)]
        {
            self.matrix.add_entry(row, column, entry);
        }
        let Self { matrix, column, profile, .. } = self;
        Ok(Derivatives { matrix, symmetry: Symmetry::Symmetric, column, held: &[], profile })
    }
}

impl Traceable for Sprung {}

#[test]
fn every_sensible_combination_passes_the_snap_back() {
    for (constraint, iteration) in ARC_LENGTHS.into_iter().flat_map(|rule| CORRECTORS.map(|way| (rule, way)))
    {
        for predictor in [Predictor::Tangent, Predictor::Secant, Predictor::Quadratic] {
            let plain = PathMethod { iteration, predictor, ..PathMethod::new(constraint) };
            let methods = [
                plain,
                PathMethod { line_search: true, ..plain },
                PathMethod { is_monolithic: true, ..plain },
                PathMethod { normal_flow: Some(NormalFlow::Printed), ..plain },
                PathMethod { normal_flow: Some(NormalFlow::Consistent), ..plain },
            ];
            for method in methods.into_iter().filter(|method| method.objection(false).is_none()) {
                Sprung::new(0.6, 1.0).assert_traces(method);
            }
        }
    }
}

#[test]
fn the_controls_of_work_and_residual_pass_limit_points() {
    for constraint in [ConstantWork, MinimalResidual, OrthogonalResidual, Steered] {
        Sprung::new(5.0, 1.0).assert_traces(PathMethod::new(constraint));
    }
}

#[test]
fn better_parts_take_fewer_iterations_over_the_same_steps() {
    let fixed = PathMethod { sizing: Sizing::Fixed, step: Some(0.05), ..PathMethod::new(Riks) };
    let count = |method| Sprung::new(2.0, 1.0).trace(method).unwrap().1;
    let [newton, modified, shamanskii, broyden, bfgs, inexact, two_step] =
        CORRECTORS.map(|iteration| count(PathMethod { iteration, ..fixed }));
    assert!(two_step < newton && newton <= inexact, "{two_step} {newton} {inexact}");
    assert!([shamanskii, broyden, bfgs, inexact].iter().all(|&count| count < modified));
    let predicted = |predictor| count(PathMethod { predictor, iteration: Iteration::Modified, ..fixed });
    assert!(predicted(Predictor::Quadratic) < modified);
}

#[test]
fn a_sphere_keeps_the_length_of_every_step() {
    for is_monolithic in [false, true] {
        let method = PathMethod {
            sizing: Sizing::Fixed,
            step: Some(0.1),
            is_monolithic,
            ..PathMethod::new(Cylindrical)
        };
        let (path, _) = Sprung::new(0.6, 1.0).trace(method).unwrap();
        for pair in path[..path.len() - 1].windows(2) {
            assert!(((pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]) - 0.1).abs() < 1e-8);
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_defaults_suit_any_spring_and_unit(spring in 0.2..20.0, exponent in -6..6, rule in 0..6_usize) {
        Sprung::new(spring, 10.0_f64.powi(exponent)).assert_traces(PathMethod::new(ARC_LENGTHS[rule]));
    }

    #[test]
    fn steps_that_are_too_long_never_go_back(step in 0.2..1.5, rule in 0..6_usize) {
        let method = PathMethod { sizing: Sizing::Fixed, step: Some(step), cuts: Some(8), ..PathMethod::new(ARC_LENGTHS[rule]) };
        let (path, _) = Sprung::new(0.6, 1.0).trace(method).unwrap();
        prop_assert!(path.is_sorted_by_key(|state| state[0]), "{path:?}");
    }
}
