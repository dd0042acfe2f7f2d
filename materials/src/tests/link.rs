use std::array::from_fn;

use proptest::prelude::*;

use super::*;
use crate::{LinkLaw, LinkResponse, LinkState, Reserve, Resultants, Springs, Unloading};

const AREA: f64 = 2.0;
const UNLOADINGS: [Unloading; 2] = [Unloading::Secant, Unloading::Elastic];

/// At a `spring` under 45 per area, a link snaps back on every curve; over 180 on none.
fn springs(spring: f64) -> Springs {
    let stiffness = [1.0, 0.8, 0.9, 0.7, 0.6, 1.1].map(|share| share * spring * AREA);
    Springs { stiffness, area: AREA, levers: [0.9, 0.7, 1.1], strength: 1.0 }
}

fn laws() -> Vec<LinkLaw> {
    laws_of(curves())
}

fn laws_of(curves: impl Iterator<Item = Softening>) -> Vec<LinkLaw> {
    let mut laws = Vec::new();
    for (curve, unloading) in curves.flat_map(|curve| UNLOADINGS.map(|unloading| (curve, unloading))) {
        let (shear, crushing) = (curve.strengthened(1.2), curve.strengthened(2.0));
        laws.push(LinkLaw::mixed(curve, 1.2, 2.0, unloading).unwrap());
        laws.push(LinkLaw::section(curve, 1.2, unloading).unwrap());
        for coupled in [false, true] {
            laws.push(LinkLaw::modes(curve, shear, coupled, unloading).with_compression(crushing).unwrap());
            laws.push(LinkLaw::resultants(curve, shear, coupled, unloading));
        }
    }
    laws
}

/// Deforms a link along straight lines between `corners`.
fn drive(
    law: &LinkLaw,
    springs: &Springs,
    corners: &[Resultants],
    steps: usize,
) -> Vec<(Resultants, LinkResponse)> {
    let (mut state, mut from, mut path) = (LinkState::default(), [0.0; 6], Vec::new());
    for to in corners {
        for share in (1..=steps).map(|step| step as f64 / steps as f64) {
            let deformation = from_fn(|member| from[member] + share * (to[member] - from[member]));
            let response = law.respond(springs, &state, &deformation, Reserve::NONE);
            state = response.state;
            path.push((deformation, response));
        }
        from = *to;
    }
    path
}

fn work(path: &[(Resultants, LinkResponse)]) -> f64 {
    let (mut before, mut work) = (([0.0; 6], [0.0; 6]), 0.0);
    for (deformation, LinkResponse { forces, .. }) in path {
        work += (0..6).map(|i| 0.5 * (forces[i] + before.1[i]) * (deformation[i] - before.0[i])).sum::<f64>();
        before = (*deformation, *forces);
    }
    work
}

fn along(member: usize, amount: f64) -> Resultants {
    from_fn(|other| if other == member { amount } else { 0.0 })
}

fn motion() -> impl Strategy<Value = Resultants> {
    prop::array::uniform6(-0.02..0.02)
}

fn has_short_tail(curve: &Softening) -> bool {
    curve.is_spent(1.0)
}

/// By definition of the fracture energy.
#[test]
fn separation_takes_the_fracture_energy_at_any_length_that_does_not_snap_back() {
    let laws = laws_of(curves().filter(has_short_tail));
    for (law, spring) in laws.iter().flat_map(|law| [900.0, 1e5].map(|spring| (law, spring))) {
        assert!(!law.snaps_back(&springs(spring)));
        let end = drive(law, &springs(spring), &[along(0, 1.0)], 7)[6].1;
        assert!((end.state.dissipated / (FRACTURE_ENERGY * AREA) - 1.0).abs() < 1e-6, "{law:?}");
        assert!(end.forces[0] < 1e-8 * STRENGTH * AREA);
    }
}

#[test]
fn a_mixed_crack_takes_the_fracture_energy_in_any_direction() {
    for curve in curves().filter(has_short_tail) {
        let law = LinkLaw::mixed(curve, 1.5, 0.0, Unloading::Secant).unwrap();
        let end = drive(&law, &springs(2e3), &[[1.0, -2.0, 0.5, 0.3, -1.0, 0.2]], 50)[49].1;
        assert!((end.state.dissipated / (FRACTURE_ENERGY * AREA) - 1.0).abs() < 1e-6);
    }
}

/// Mohr and Coulomb's line: the cohesion plus the friction times the pressure.
#[test]
fn pressure_strengthens_a_mixed_link_in_shear() {
    let law = LinkLaw::mixed(curves().next().unwrap(), 1.5, 2.0, Unloading::Secant).unwrap();
    let (pressure, shear) = (5.0 * AREA, (1.5 * STRENGTH + 2.0 * 5.0) * AREA);
    assert!(
        (law.onset(&springs(1e3), &[-pressure, 0.6 * shear, 0.8 * shear, 0.0, 0.0, 0.0]) - 1.0).abs() < 1e-14
    );
}

#[test]
fn damage_closes_and_carries_compression_while_plasticity_keeps_its_jump() {
    for curve in curves() {
        let (opening, traction) = (0.02, curve.traction(0.02));
        let corners = [along(0, opening + traction / 1e3), along(0, opening), along(0, -0.001)];
        let tractions = |unloading| {
            let path = drive(&LinkLaw::modes(curve, curve, false, unloading), &springs(1e3), &corners, 1);
            [0, 1, 2].map(|corner| path[corner].1.forces[0] / AREA)
        };
        let secant = traction * opening / corners[0][0];
        let expected = [[traction, secant, -1.0], [traction, 0.0, -21.0]];
        for (found, expected) in UNLOADINGS.map(tractions).as_flattened().iter().zip(expected.as_flattened())
        {
            assert!((found - expected).abs() < 1e-10, "{found} against {expected}");
        }
    }
}

#[test]
fn an_open_link_bridges_its_crack_in_shear_unless_its_modes_are_coupled() {
    let curve = curves().next().unwrap();
    let shear = |coupled| {
        let corners = [along(0, 1.0), [1.0, 0.001, 0.0, 0.0, 0.0, 0.0]];
        drive(&LinkLaw::modes(curve, curve, coupled, Unloading::Elastic), &springs(1e3), &corners, 1)[1]
            .1
            .forces[1]
    };
    assert!((shear(false) - 0.8 * AREA).abs() < 1e-12 && shear(true).abs() < 1e-8);
}

#[test]
fn a_link_that_snaps_back_keeps_its_strength_and_its_ledger() {
    for law in laws() {
        let long = springs(20.0);
        assert!(law.snaps_back(&long));
        let path = drive(&law, &long, &[along(0, STRENGTH / 20.0), along(0, 1.0)], 4000);
        let end = path[path.len() - 1].1;
        assert!((path[3999].1.forces[0] / (STRENGTH * AREA) - 1.0).abs() < 1e-12);
        assert!(end.state.dissipated > FRACTURE_ENERGY * AREA);
        assert!((work(&path) / (end.stored_energy + end.state.dissipated) - 1.0).abs() < 1e-4);
    }
}

proptest! {
    #![proptest_config(Config { cases: 60, ..seeded() })]

    #[test]
    fn tangents_match_finite_differences(past in motion(), now in motion(), reserve in 0.0..0.3) {
        let (springs, reserve) = (springs(1e3), Reserve::from_logarithm(reserve));
        for law in laws() {
            let mut state = drive(&law, &springs, &[past], 1)[0].1.state;
            law.prime(&springs, &mut state, &now);
            let tangent = law.tangent(&springs, &state, &now, reserve);
            for member in 0..6 {
                let moved = |step: f64| from_fn(|other| now[other] + along(member, step)[other]);
                let [ahead, behind] = [1e-9, -1e-9].map(|step| law.respond(&springs, &state, &moved(step), reserve).forces);
                for (row, entry) in tangent.times(&along(member, 1.0)).into_iter().enumerate() {
                    prop_assert!(((ahead[row] - behind[row]) / 2e-9 - entry).abs() < 1e-2, "{law:?} {member} {row}");
                }
            }
        }
    }

    #[test]
    fn the_dissipation_answers_to_the_reserve_as_reported(past in motion(), now in motion(), reserve in 0.0..0.3) {
        let springs = springs(1e3);
        for law in laws() {
            let state = drive(&law, &springs, &[past], 1)[0].1.state;
            let at = |step: f64| law.respond(&springs, &state, &now, Reserve::from_logarithm(reserve + step));
            let rate = (at(1e-7).dissipation - at(-1e-7).dissipation) / 2e-7;
            prop_assert!((rate - at(0.0).dissipation_rate).abs() < 1e-6, "{law:?}");
        }
    }

    #[test]
    fn the_stand_in_for_the_tangent_is_positive(past in motion(), now in motion(), probe in motion()) {
        for (law, springs) in laws().iter().flat_map(|law| [20.0, 1e3].map(|spring| (law, springs(spring)))) {
            let state = drive(law, &springs, &[past.map(|part| 20.0 * part)], 1)[0].1.state;
            let forces = law.definite(&springs, &state, &now.map(|part| 30.0 * part), Reserve::NONE, 0.1).times(&probe);
            prop_assert!(forces.iter().zip(probe).map(|(force, part)| force * part).sum::<f64>() > 0.0);
        }
    }

    #[test]
    fn the_quick_answer_is_given_just_where_nothing_softens(past in motion(), now in motion(), size in 0.0..0.6) {
        let (springs, reserve, now) = (springs(1e3), Reserve::from_logarithm(0.1), now.map(|part| size * part));
        for (law, past) in laws().iter().flat_map(|law| [[0.0; 6], past].map(|past| (law, past))) {
            let mut state = drive(law, &springs, &[past], 1)[0].1.state;
            law.prime(&springs, &mut state, &now);
            let full = law.respond(&springs, &state, &now, reserve);
            let quick = law.unloaded(&springs, &state).respond(&now, law.strengthening(reserve));
            prop_assert_eq!(quick.is_none(), full.dissipation > 0.0);
            if let Some((forces, energy)) = quick {
                prop_assert!(forces.iter().zip(full.forces).all(|(quick, full)| (quick - full).abs() < 1e-12));
                prop_assert!((energy - full.stored_energy).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn a_state_that_was_stored_gives_the_same_bits(past in motion(), now in motion()) {
        for law in laws() {
            let state = drive(&law, &springs(1e3), &[past], 3)[2].1.state;
            let stored = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
            let [first, second] = [state, stored].map(|state| law.respond(&springs(1e3), &state, &now, Reserve::NONE));
            prop_assert_eq!((first.state, first.forces), (second.state, second.forces));
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 8, ..seeded() })]

    #[test]
    fn work_is_stored_or_dissipated_and_dissipation_never_falls(corners in prop::collection::vec(motion(), 3)) {
        for law in laws() {
            let path = drive(&law, &springs(1e3), &corners, 3000);
            let end = path[path.len() - 1].1;
            let booked = end.stored_energy + end.state.dissipated;
            prop_assert!((work(&path) - booked).abs() < 2e-3 * booked, "{} against {booked}: {law:?}", work(&path));
            prop_assert!(path.is_sorted_by(|a, b| a.1.state.dissipated <= b.1.state.dissipated));
        }
    }
}
