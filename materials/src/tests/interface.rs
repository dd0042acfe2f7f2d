use proptest::prelude::*;

use super::*;
use crate::{DamageInterface, ExponentialInterface, InterfaceLaw, InterfaceResponse, Separation, Update};

const OPENING: f64 = FRACTURE_ENERGY / STRENGTH;

/// Shear has twice the strength and three times the energy.
fn modes(curve: SofteningCurve) -> [Softening; 2] {
    [(1.0, 1.0), (2.0, 3.0)].map(|(a, b)| Softening::new(curve, a * STRENGTH, b * FRACTURE_ENERGY).unwrap())
}

/// With the default ratio of the stiffnesses, and with another.
fn damage_laws() -> impl Iterator<Item = DamageInterface> {
    SofteningCurve::ALL.iter().flat_map(|&curve| {
        [None, Some(400.0)]
            .map(|shear| DamageInterface::new(modes(curve), [Some(900.0), shear], 0.0, 2.0).unwrap())
    })
}

fn separation([opening, slip]: [f64; 2]) -> Separation {
    Separation { opening, slip_squared: slip * slip }
}

/// Follows straight lines through these jumps, and returns the last response, the work and the largest traction.
fn follow<L: InterfaceLaw>(law: &L, corners: &[[f64; 2]]) -> (InterfaceResponse, f64, f64) {
    const STEPS: usize = 4000;
    let (mut state, mut last) = (L::State::default(), InterfaceResponse::default());
    let (mut at, mut work, mut peak) = ([0.0; 2], 0.0, 0.0_f64);
    for corner in corners {
        let step = [0, 1].map(|mode| (corner[mode] - at[mode]) / STEPS as f64);
        for _ in 0..STEPS {
            let next = [at[0] + step[0], at[1] + step[1]];
            let (response, after) = law.respond(&state, separation(next), Update::Consistent);
            assert!(response.dissipated >= last.dissipated - 1e-14, "it has healed");
            work += 0.5 * (last.tension + response.tension) * step[0]
                + 0.5 * (last.shear_secant * at[1] + response.shear_secant * next[1]) * step[1];
            peak = peak.max(response.tension.hypot(response.shear_secant * next[1]));
            (state, last, at) = (after, response, next);
        }
    }
    (last, work, peak)
}

fn check_pure_modes<L: InterfaceLaw>(law: &L) {
    for (mode, softening) in modes(SofteningCurve::Linear).into_iter().enumerate() {
        let way = |length: f64| if mode == 0 { [length * OPENING, 0.0] } else { [0.0, length * OPENING] };
        let (last, _, peak) = follow(law, &[way(0.1), way(1.0), way(1e6)]);
        assert!((peak / softening.strength() - 1.0).abs() < 1e-3, "{peak}");
        let at_once = law.respond(&L::State::default(), separation(way(1e6)), Update::Consistent).0;
        for dissipated in [last.dissipated, at_once.dissipated] {
            assert!((dissipated / softening.fracture_energy() - 1.0).abs() < 1e-5, "{dissipated}");
        }
        let closed = follow(law, &[way(1e6), [-OPENING, 0.0]]).0;
        assert!((closed.tension / (OPENING * law.stiffness()[0]) + 1.0).abs() < 1e-5);
    }
}

fn check_energy<L: InterfaceLaw>(law: &L, corners: &[[f64; 2]]) {
    let (last, work, _) = follow(law, corners);
    let balance = last.stored + last.dissipated;
    assert!((work - balance).abs() < 2e-3 * work.max(FRACTURE_ENERGY), "{work} is not {balance}");
}

fn check_rates<L: InterfaceLaw<State: PartialEq + std::fmt::Debug>>(
    law: &L,
    before: [f64; 2],
    now: [f64; 2],
) {
    let state = law.respond(&L::State::default(), separation(before), Update::Consistent).1;
    assert_eq!(state, serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap());
    let here = law.respond(&state, separation(now), Update::Consistent).0;
    for (by, unit) in [OPENING, OPENING * OPENING].into_iter().enumerate() {
        let [low, high] = [-1e-7, 1e-7].map(|step| {
            let mut jump = separation(now);
            *[&mut jump.opening, &mut jump.slip_squared][by] += step * unit;
            law.respond(&state, jump, Update::Consistent).0
        });
        for (change, rates, scale) in [
            (high.tension - low.tension, here.tension_rates, STRENGTH),
            (high.shear_secant - low.shear_secant, here.shear_secant_rates, STRENGTH / OPENING),
            (high.dissipated - low.dissipated, here.dissipation_rates, FRACTURE_ENERGY),
        ] {
            let (measured, stated) = (change / 2e-7, rates[by] * unit);
            assert!((measured - stated).abs() < 1e-4 * (scale + stated.abs()), "{measured} is not {stated}");
        }
    }
}

fn jump() -> impl Strategy<Value = [f64; 2]> {
    [-0.3 * OPENING..1.5 * OPENING, 0.01 * OPENING..1.5 * OPENING]
}

#[test]
fn pure_modes_have_their_strength_and_energy_and_close_undamaged() {
    damage_laws().for_each(|law| check_pure_modes(&law));
    check_pure_modes(&ExponentialInterface::new(modes(SofteningCurve::Linear)));
}

#[test]
fn a_constant_mix_takes_the_energy_of_benzeggagh_and_kenane() {
    for law in damage_laws() {
        let half_and_half = law.stiffness().map(|stiffness| 1e6 * OPENING * (900.0 / stiffness).sqrt());
        let expected = FRACTURE_ENERGY * (1.0 + 2.0 * 0.5 * 0.5);
        assert!((follow(&law, &[half_and_half]).0.dissipated / expected - 1.0).abs() < 1e-6);
    }
}

proptest! {
    #![proptest_config(Config { cases: 40, ..seeded() })]

    #[test]
    fn work_is_stored_or_dissipated_on_any_path(corners in prop::array::uniform3(jump())) {
        damage_laws().for_each(|law| check_energy(&law, &corners));
        check_energy(&ExponentialInterface::new(modes(SofteningCurve::Linear)), &corners);
    }

    #[test]
    fn rates_are_derivatives_and_states_restart(before in jump(), now in jump()) {
        damage_laws().for_each(|law| check_rates(&law, before, now));
        check_rates(&ExponentialInterface::new(modes(SofteningCurve::Linear)), before, now);
    }
}
