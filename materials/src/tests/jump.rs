use nalgebra::Vector2;
use proptest::prelude::*;

use super::{FRACTURE_ENERGY, STRENGTH, curves, seeded};
use crate::{Initiation, JumpLaw, JumpResponse, JumpState, Update};

const PENALTY: f64 = 1e6;
const WEIGHT: f64 = 0.6;

fn laws() -> impl Iterator<Item = JumpLaw> {
    curves().flat_map(|softening| {
        [
            JumpLaw::isotropic(softening, [PENALTY, 0.3 * PENALTY], WEIGHT).unwrap(),
            JumpLaw::non_isotropic(softening, [PENALTY, 1e3], 0.01, 0.03).unwrap(),
        ]
    })
}

/// The last response, the work and the largest traction on straight legs through these jumps.
fn follow(law: &JumpLaw, corners: &[Vector2<f64>]) -> (JumpResponse, f64, f64) {
    let (mut last, mut work, mut peak) = (JumpResponse::default(), 0.0, 0.0_f64);
    for corner in corners {
        let start = last.jump;
        for step in 1..=4000 {
            // The steps are finest at the start, where the penalty acts.
            let jump = start.lerp(corner, (f64::from(step) / 4000.0).powi(3));
            let next = law.respond(&last.state, &jump, Update::Consistent);
            work += 0.5 * (last.traction + next.traction).dot(&(jump - last.jump));
            (peak, last) = (peak.max(next.traction.norm()), next);
        }
    }
    (last, work, peak)
}

fn jump() -> impl Strategy<Value = Vector2<f64>> {
    (-0.01..0.04, -0.02..0.02).prop_map(|(normal, along)| Vector2::new(normal, along))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn derivatives_match_differences(earlier in jump(), jump in jump()) {
        for law in laws() {
            let committed = law.respond(&JumpState::default(), &earlier, Update::Consistent).state;
            let at = |jump: Vector2<f64>| law.respond(&committed, &jump, Update::Consistent);
            for axis in 0..2 {
                let nudge = Vector2::ith(axis, 1e-8);
                let (here, ahead, behind) = (at(jump), at(jump + nudge), at(jump - nudge));
                let slope = (ahead.traction - behind.traction) / 2e-8;
                prop_assert!((slope - here.tangent.column(axis)).norm() <= 1e-6 * here.tangent.norm() + 1e-6);
                let rate = (ahead.state.dissipated - behind.state.dissipated) / 2e-8;
                prop_assert!((rate - here.dissipation_gradient[axis]).abs() <= 1e-5 * (STRENGTH + rate.abs()));
            }
        }
    }

    #[test]
    fn no_plane_is_more_critical_than_the_critical_one(
        centre in -30.0..5.0, radius in 0.0..30.0, cohesion in 4.0..12.0, angle in 0.0..50.0,
    ) {
        let surface = Initiation::frictional(STRENGTH, cohesion, angle).unwrap();
        let on = |angle: f64| surface.utilisation(centre + radius * (2.0 * angle).cos(), radius * (2.0 * angle).sin());
        let (utilisation, angle) = surface.critical_plane(centre, radius);
        prop_assert!((on(angle) - utilisation).abs() < 1e-9);
        prop_assert!((0..=900).all(|tenth| on((0.1 * f64::from(tenth)).to_radians()) < utilisation + 1e-9));
    }
}

#[test]
fn work_is_stored_or_dissipated_on_a_winding_path() {
    let corners =
        [[0.01, 0.002], [0.002, -0.004], [0.03, 0.01], [0.02, 0.03], [0.05, 0.0]].map(Vector2::from);
    for law in laws() {
        let (last, work, _) = follow(&law, &corners);
        assert!((last.stored() + last.state.dissipated - work).abs() < 2e-3 * work, "{law:?}");
    }
}

#[test]
fn a_crack_unloads_along_the_secant_and_closes_on_the_penalty() {
    for law in laws() {
        let open = law.respond(&JumpState::default(), &Vector2::new(0.02, 0.0), Update::Consistent);
        assert!((open.traction.x - law.softening().traction(0.02 - STRENGTH / PENALTY)).abs() < 1e-12);
        for (opening, traction) in [(0.01, 0.5 * open.traction.x), (-1e-5, -10.0), (0.02, open.traction.x)] {
            let response = law.respond(&open.state, &Vector2::new(opening, 0.0), Update::Consistent);
            assert!((response.traction.x - traction).abs() < 1e-9);
            assert!((response.state.dissipated - open.state.dissipated).abs() < 1e-15);
        }
    }
}

#[test]
fn pure_sliding_has_its_closed_form() {
    for softening in curves() {
        let law = JumpLaw::isotropic(softening, [PENALTY; 2], WEIGHT).unwrap();
        let (_, work, peak) = follow(&law, &[Vector2::new(0.0, 1.0), Vector2::new(0.0, 300.0)]);
        assert!((peak * WEIGHT / STRENGTH - 1.0).abs() < 1e-3);
        assert!((work * WEIGHT * WEIGHT / FRACTURE_ENERGY - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_shear_stiffness_falls_to_its_share() {
    let law = laws().nth(1).unwrap();
    let jump = Vector2::new(0.03 + STRENGTH / PENALTY, 0.001);
    assert!((law.respond(&JumpState::default(), &jump, Update::Consistent).traction.y - 0.01).abs() < 1e-12);
}

#[test]
fn the_parabola_has_both_uniaxial_strengths() {
    let surface = Initiation::parabolic(STRENGTH, 38.0).unwrap();
    let (tension, compression) = (surface.critical_plane(1.5, 1.5), surface.critical_plane(-19.0, 19.0));
    assert!((tension.0 - 1.0).abs() < 1e-12 && tension.1 == 0.0);
    assert!((compression.0 - 1.0).abs() < 1e-12 && (10.0..45.0).contains(&compression.1.to_degrees()));
}

/// A crack behind a spring: each fall takes place with the far end of the spring held.
#[test]
fn the_teeth_release_the_fracture_energy() {
    for (law, share, compliance) in laws().flat_map(|law| [(law, 0.02, 1e-4), (law, 0.3, 2e-3)]) {
        let (mut state, mut released, unit) = (JumpState::default(), 0.0, Vector2::new(1.0, 0.0));
        let own = |state: &JumpState| 1.0 / law.respond(state, &unit, Update::Frozen).traction.x;
        while let Some(tooth) = law.tooth(&state, share, compliance) {
            let opening = 1.0 / law.tooth_utilisation(&tooth, &unit);
            let (before, traction) = (own(&state) + compliance, opening / own(&state));
            let on_curve = law.softening().traction(state.widening);
            assert!((traction - on_curve).abs() < share * STRENGTH, "{traction} {on_curve} {law:?}");
            state = law.after_tooth(&state, &tooth, &(opening * unit));
            released += 0.5 * (traction * before).powi(2) * (1.0 / before - 1.0 / (own(&state) + compliance));
        }
        assert!(
            (released / FRACTURE_ENERGY - 1.0).abs() < 1e-3 && (released - state.dissipated).abs() < 1e-9
        );
    }
}
