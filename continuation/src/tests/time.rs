//! Time stepping against closed forms.

use std::f64::consts::{PI, SQRT_2};

use super::chain::Chain;
use crate::{Dynamics, End, Instant, Schedule, Scheme, Stepper, Stop};

/// That of one lumped spring, whose free end has half its mass.
const FREQUENCY: f64 = SQRT_2;
const SCHEMES: [Scheme; 3] = [Scheme::Newmark, Scheme::Hht(-0.2), Scheme::Explicit];

struct Run {
    reports: Vec<Instant>,
    /// The work and the first kinetic energy, less all that they have become.
    imbalances: Vec<f64>,
    stepper: Stepper,
}

/// Starts the last node with a velocity.
fn run(
    chain: &mut Chain,
    velocity: f64,
    scheme: Scheme,
    time_step: Option<f64>,
    end: End,
) -> Result<Run, Stop> {
    let zeros = vec![0.0; chain.masses().len()];
    let velocities = [&zeros[1..], &[velocity]].concat();
    let mut stepper = Stepper::new(chain, Schedule { scheme, time_step, end }, zeros, velocities)?;
    let (mut reports, mut imbalances) = (vec![stepper.now().clone()], Vec::new());
    while !stepper.is_finished() {
        stepper.advance(chain)?;
        let now = stepper.now();
        let spent = now.kinetic + now.damped + chain.internal_energy(&now.displacements);
        imbalances.push(reports[0].kinetic + now.work - spent);
        reports.push(now.clone());
    }
    Ok(Run { reports, imbalances, stepper })
}

fn oscillate(scheme: Scheme, time_step: Option<f64>, end: End) -> Run {
    let mut spring = Chain::new(1, 0.0);
    spring.stable_step = 2.0 / FREQUENCY;
    run(&mut spring, FREQUENCY, scheme, time_step, end).unwrap()
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

fn error_from_sine(run: &Run) -> f64 {
    largest(run.reports.iter().map(|at| at.displacements[1] - (FREQUENCY * at.time).sin()))
}

#[test]
fn the_period_has_the_error_of_the_closed_form() {
    let half_phase: f64 = 0.4;
    for (scheme, phase) in [(Scheme::Newmark, half_phase.atan()), (Scheme::Explicit, half_phase.asin())] {
        let run = oscillate(scheme, Some(2.0 * half_phase / FREQUENCY), End::Reports(100));
        let amplitude = run.reports[1].displacements[1] / (2.0 * phase).sin();
        for (step, at) in run.reports.iter().enumerate() {
            assert!((at.displacements[1] - amplitude * (2.0 * phase * step as f64).sin()).abs() < 1e-11);
        }
    }
}

#[test]
fn every_scheme_is_of_second_order() {
    for scheme in SCHEMES {
        let [coarse, fine] =
            [0.04, 0.02].map(|step| error_from_sine(&oscillate(scheme, Some(step), End::Time(10.0))));
        assert!((coarse / fine - 4.0).abs() < 0.1, "{scheme:?}: {coarse} and {fine}");
    }
}

#[test]
fn hht_damps_a_fast_vibration_by_its_spectral_radius() {
    for alpha in [-0.05, -0.1, -0.2] {
        let run = oscillate(Scheme::Hht(alpha), Some(1e5), End::Reports(40));
        // The root is double, so the amplitude is (a + b n) rⁿ, and this determinant falls by r² a step.
        let value = |step: usize| run.reports[step].accelerations[1];
        let determinant = |step: usize| value(step).powi(2) - value(step - 1) * value(step + 1);
        let radius = (determinant(39) / determinant(38)).sqrt();
        assert!((radius - (1.0 + alpha) / (1.0 - alpha)).abs() < 1e-3, "{alpha}: {radius}");
    }
}

#[test]
fn a_sudden_start_and_a_steady_acceleration_keep_the_ledger_exact() {
    for scheme in [Scheme::Newmark, Scheme::Hht(-0.3)] {
        let mut chain = Chain::new(30, 1.0 / 6.0);
        chain.drive = (1.0, 0.01);
        let run = run(&mut chain, 0.0, scheme, Some(3.0), End::Time(300.0)).unwrap();
        let last = run.stepper.now();
        assert!(largest(run.imbalances) < 1e-11 * last.work, "{scheme:?}");
        assert_eq!(last.damped > 1e-3 * last.work, scheme != Scheme::Newmark);
        assert!(run.reports[1..].iter().all(|at| (at.velocities[0] - 1.0 - 0.01 * at.time).abs() < 1e-12));
        assert_eq!((run.stepper.solves(), chain.factorisations), (100, 1));
    }
}

#[test]
fn the_reaction_accelerates_the_whole_mass() {
    let mut chain = Chain::new(4, 1.0 / 6.0);
    chain.drive = (0.0, 0.5);
    let run = run(&mut chain, 0.0, Scheme::Hht(-0.3), Some(10.0), End::Reports(100)).unwrap();
    assert!((run.stepper.now().forces[0] - 4.0 * 0.5).abs() < 1e-6);
}

#[test]
fn explicit_steps_are_stable_up_to_the_limit_and_not_beyond() {
    let growth = |share: f64| {
        let run = oscillate(Scheme::Explicit, Some(share * 2.0 / FREQUENCY), End::Reports(200));
        largest(run.reports.iter().map(|at| at.displacements[1]))
    };
    assert!(growth(0.99) < 10.0 && growth(1.01) > 1e10);

    let run = oscillate(Scheme::Explicit, Some(0.25), End::Time(1000.0));
    assert_eq!((run.reports.len(), run.stepper.steps()), (1001, 4000));
}

#[test]
fn automatic_steps_follow_few_periods_and_many() {
    for scheme in SCHEMES {
        assert!(error_from_sine(&oscillate(scheme, None, End::Time(4.0 * PI / FREQUENCY))) < 0.01);
        let run = oscillate(scheme, None, End::Time(60.0 * PI / FREQUENCY));
        assert!(run.reports.len() == 201 && run.stepper.steps() > 30 * 30, "{scheme:?}");
    }
}

#[test]
fn the_last_step_lands_on_a_gauge_or_gives_up() {
    for scheme in SCHEMES {
        let run = oscillate(scheme, None, End::Gauge(-0.5));
        let last = run.stepper.now();
        assert!((last.displacements[1] + 0.5).abs() < 1e-9);
        assert!((FREQUENCY * last.time / (7.0 * PI / 6.0) - 1.0).abs() < 0.005, "{scheme:?}");
    }
    let never = run(&mut Chain::new(1, 0.0), 1.0, Scheme::Explicit, None, End::Gauge(5.0));
    assert!(matches!(never, Err(Stop::OutOfTime(_))));
}

#[test]
fn a_step_that_would_pass_over_a_fracture_is_cut() {
    let mut spring = Chain::new(1, 0.0);
    (spring.softening, spring.stable_step) = (Some((1.0, 3.0)), 0.01);
    let run = run(&mut spring, 4.0, Scheme::Newmark, Some(2.0), End::Time(20.0)).unwrap();
    // Of a kinetic energy of 4, the spring takes the area under its curve.
    assert!((run.stepper.now().kinetic - 2.5).abs() < 0.04);
    assert!(run.reports.len() == 11 && run.stepper.steps() < 100);
}
