//! A spring in series with a softening link, pulled at the far end.
//!
//! The link has a unit strength. It is elastic up to an opening of `ONSET`, and then carries `exp(ONSET - w)`.
//! A spring that is softer than 1 makes the curve snap back.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{follow, solve_two};
use crate::{
    Control, Evaluation, Failure, Goal, Increment, Linearisation, Observation, Problem, Response, StepKind,
    Stop,
};

const ONSET: f64 = 0.01;

fn envelope(opening: f64) -> f64 {
    (ONSET - opening).exp()
}

fn dissipation(opening: f64) -> f64 {
    0.5 * ONSET + 1.0 - envelope(opening) - 0.5 * opening * envelope(opening)
}

#[derive(Debug, Clone, Copy, Default)]
struct State {
    opening: f64,
    largest_opening: f64,
    load_factor: f64,
    force: f64,
}

#[derive(Default)]
struct Bar {
    spring: f64,
    /// The force or the motion per load factor.
    unit: f64,
    by_force: bool,
    committed: State,
    trial: State,
    residual: [f64; 1],
    slope: f64,
}

impl Bar {
    fn new(spring: f64, unit: f64, by_force: bool) -> Self {
        Self {
            spring,
            unit,
            by_force,
            committed: State { largest_opening: ONSET, ..State::default() },
            ..Self::default()
        }
    }

    fn response(&self, state: &State) -> Response {
        let driven = state.load_factor * self.unit;
        if self.by_force {
            Response { load: driven, displacement: state.opening + driven / self.spring }
        } else {
            Response { load: self.spring * (driven - state.opening), displacement: driven }
        }
    }
}

impl Problem for Bar {
    fn size(&self) -> usize {
        1
    }

    fn evaluate(
        &mut self,
        increment: &Increment,
        linearisation: Linearisation,
    ) -> Result<Evaluation, Failure> {
        let (old, opening) = (self.committed, self.committed.opening + increment.unknowns[0]);
        let softens = opening > old.largest_opening && linearisation != Linearisation::Frozen;
        let largest_opening = if softens { opening } else { old.largest_opening };
        let secant = envelope(largest_opening) / largest_opening;
        self.slope =
            if softens && linearisation == Linearisation::Consistent { -envelope(opening) } else { secant };
        let load_factor = old.load_factor + increment.load_factor;
        self.trial = State { opening, largest_opening, load_factor, force: secant * opening };
        let response = self.response(&self.trial);
        self.residual = [self.trial.force - response.load];
        let dissipation = dissipation(largest_opening) - dissipation(old.largest_opening);
        Ok(Evaluation { error: self.residual[0].abs() / 1e-9, dissipation, response })
    }

    fn residual(&self) -> &[f64] {
        &self.residual
    }

    fn solve(&mut self, row: &Increment, rhs: &mut Increment) -> Result<(), Failure> {
        if self.by_force {
            solve_two(self.slope, -self.unit, row, rhs)
        } else {
            solve_two(self.slope + self.spring, -self.spring * self.unit, row, rhs)
        }
    }

    fn displacement_gradient(&self) -> Increment {
        let load_factor = if self.by_force { self.unit / self.spring } else { self.unit };
        Increment { unknowns: vec![f64::from(self.by_force)], load_factor }
    }

    fn dissipation_gradient(&self) -> Increment {
        let State { opening, largest_opening, force, .. } = self.trial;
        let softens = largest_opening > self.committed.largest_opening;
        Increment { unknowns: vec![f64::from(softens) * 0.5 * force * (1.0 + opening)], load_factor: 0.0 }
    }

    fn observe(&mut self) -> Result<Observation, Failure> {
        let (onset, gauge) =
            (self.trial.opening / self.trial.largest_opening, self.response(&self.trial).displacement);
        Ok(Observation { onset, gauge, ..Observation::default() })
    }

    fn commit(&mut self) {
        self.committed = self.trial;
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_path_is_followed_through_any_snap_back(spring in -2.5..2.0_f64, unit in -6.0..6.0_f64, by_force: bool) {
        let mut bar = Bar::new(10.0_f64.powf(spring), 10.0_f64.powf(unit), by_force);
        let path = follow(&mut bar, Control::Auto, Goal::LoadDrop(0.999), |bar, step| (bar.committed, step.kind)).unwrap();
        prop_assert!(path.len() < 100 && path.iter().all(|(_, kind)| *kind != StepKind::Jump));
        prop_assert!(path.is_sorted_by_key(|(state, _)| state.opening));
        prop_assert!((path.iter().map(|(state, _)| state.force).fold(0.0, f64::max) - 1.0).abs() < 1e-6);

        let mut points = vec![Response::default()];
        points.extend(path.iter().map(|(state, _)| bar.response(state)));
        let work: f64 = points.windows(2).map(|pair| 0.5 * (pair[0].load + pair[1].load) * (pair[1] - pair[0]).displacement).sum();
        let (last, end) = (points[points.len() - 1], bar.committed);
        let booked = dissipation(end.largest_opening) + 0.5 * last.load * last.displacement;
        prop_assert!((work / booked - 1.0).abs() < 0.02, "{work} against {booked}");
    }
}

#[test]
fn control_switches_to_dissipation_and_back_and_to_dissipation_again() {
    let mut bar = Bar::new(0.3, 1.0, false);
    let mut kinds = Vec::new();
    for (unit, goal) in [(1.0, 4.0), (-1.0, 1.0), (1.0, 5.0)] {
        bar.committed.load_factor *= unit / bar.unit;
        bar.unit = unit;
        kinds.extend(follow(&mut bar, Control::Auto, Goal::Gauge(goal), |_, step| step.kind).unwrap());
        assert!((bar.response(&bar.committed).displacement - goal).abs() < 1e-10);
    }
    kinds.dedup();
    assert_eq!(
        kinds,
        [StepKind::ArcLength, StepKind::Dissipation, StepKind::ArcLength, StepKind::Dissipation]
    );
    assert!((bar.committed.force - envelope(bar.committed.opening)).abs() < 1e-9);
}

#[test]
fn goals_that_cannot_be_met_end_with_their_reason() {
    let stop = |by_force, goal| {
        follow(&mut Bar::new(0.3, 1.0, by_force), Control::Auto, goal, |_, _| ()).unwrap_err()
    };
    assert_eq!(stop(true, Goal::LoadFactor(1.5)), Stop::Collapsed);
    let mut pushed = Bar::new(0.3, -1.0, false);
    assert_eq!(follow(&mut pushed, Control::Auto, Goal::Gauge(1.0), |_, _| ()), Err(Stop::Unreachable));
}

#[test]
fn a_count_of_steps_is_a_goal() {
    assert_eq!(
        follow(&mut Bar::new(0.3, 1.0, false), Control::Auto, Goal::Steps(7), |_, _| ()).unwrap().len(),
        7
    );
}
