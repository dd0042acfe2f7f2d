//! The shallow two-bar truss, whose load is the cubic `w (w - 1) (w - 2)` of its sag over its rise.

use super::{follow, solve_two};
use crate::{
    Control, Evaluation, Failure, Goal, Increment, Linearisation, Observation, Problem, Response, Stop,
};

fn load_at(sag: f64) -> f64 {
    sag * (sag - 1.0) * (sag - 2.0)
}

#[derive(Default)]
struct Truss {
    /// The load per load factor and the rise, to try other units.
    units: (f64, f64),
    committed: Response,
    trial: Response,
    residual: [f64; 1],
}

impl Problem for Truss {
    fn size(&self) -> usize {
        1
    }

    fn evaluate(&mut self, increment: &Increment, _: Linearisation) -> Result<Evaluation, Failure> {
        self.trial.load = self.committed.load + increment.load_factor * self.units.0;
        self.trial.displacement = self.committed.displacement + increment.unknowns[0] / self.units.1;
        self.residual = [load_at(self.trial.displacement) - self.trial.load];
        Ok(Evaluation { error: self.residual[0].abs() / 1e-10, dissipation: 0.0, response: self.trial })
    }

    fn residual(&self) -> &[f64] {
        &self.residual
    }

    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        let sag = self.trial.displacement;
        solve_two((3.0 * sag * sag - 6.0 * sag + 2.0) / self.units.1, -self.units.0, row, rhs)
    }

    fn displacement_gradient(&self) -> Increment {
        Increment { unknowns: vec![1.0], load_factor: 0.0 }
    }

    fn observe(&mut self) -> Result<Observation, Failure> {
        Ok(Observation { gauge: self.trial.displacement, ..Observation::default() })
    }

    fn commit(&mut self) {
        self.committed = self.trial;
    }
}

#[test]
fn arc_length_passes_both_limit_points_in_any_units() {
    let limit_load = 2.0 / 27.0_f64.sqrt();
    for units in [(1.0, 1.0), (1e-6, 1e3), (1e3, 1e-3)] {
        let mut truss = Truss { units, ..Truss::default() };
        let path = follow(&mut truss, Control::Auto, Goal::Gauge(2.1), |truss, _| truss.committed).unwrap();
        assert!(path.is_sorted_by_key(|point| point.displacement) && path.len() < 100, "{path:?}");
        assert!((path[path.len() - 1].displacement - 2.1).abs() < 1e-10);
        let peak = path.iter().map(|point| point.load).fold(0.0, f64::max);
        assert!((peak / limit_load - 1.0).abs() < 0.005, "{units:?}: {peak}");
        for pair in path.windows(2) {
            let middle = load_at(0.5 * (pair[0].displacement + pair[1].displacement));
            assert!(
                (0.5 * (pair[0].load + pair[1].load) - middle).abs() < 0.01 * limit_load,
                "{units:?}: {pair:?}"
            );
        }
    }
}

#[test]
fn load_control_lands_on_equal_steps() {
    let mut truss = Truss { units: (0.36, 1.0), ..Truss::default() };
    let steps = follow(&mut truss, Control::Load(0.25), Goal::LoadFactor(1.0), |_, step| *step).unwrap();
    let factors: Vec<f64> =
        steps.iter().filter(|step| !step.is_substep).map(|step| step.load_factor).collect();
    assert_eq!(factors.len(), 4);
    assert!((1..).zip(factors).all(|(step, factor)| (factor - 0.25 * f64::from(step)).abs() < 1e-11));
}

#[test]
fn load_control_stops_at_the_limit_point_instead_of_jumping() {
    let mut truss = Truss { units: (1.0, 1.0), ..Truss::default() };
    let stop = follow(&mut truss, Control::Load(0.25), Goal::LoadFactor(1.0), |_, _| ()).unwrap_err();
    assert!(matches!(stop, Stop::NoEquilibrium(_)), "{stop:?}");
    assert!((truss.committed.load * 27.0_f64.sqrt() / 2.0 - 1.0).abs() < 0.005, "{:?}", truss.committed);
}
