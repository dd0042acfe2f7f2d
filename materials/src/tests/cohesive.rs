use proptest::prelude::*;

use super::*;
use crate::{Cohesive, CohesiveResponse, CohesiveState, Contact, Update};

type JumpMatrix = crate::JumpMatrix<4>;
type JumpVector = crate::JumpVector<4>;

const SPRING: f64 = 1000.0;

/// Unsymmetric and coupled, as that of a skewed cut is.
fn skewed_spring() -> JumpMatrix {
    SPRING
        * JumpMatrix::new(1.0, 0.1, 0.0, 0.05, 0.2, 0.5, 0.05, 0.0, -0.1, 0.0, 0.6, 0.0, 0.0, 0.1, 0.0, 0.4)
}

fn laws() -> impl Iterator<Item = Cohesive> {
    curves().flat_map(|curve| [0.0, 0.6].map(|friction| Cohesive::new(curve, friction).unwrap()))
}

/// Moves the far end of the spring along straight lines between `corners`.
fn drive(law: &Cohesive, spring: &JumpMatrix, corners: &[[f64; 4]], steps: usize) -> Vec<CohesiveResponse> {
    let (mut state, mut from, mut responses) = (CohesiveState::default(), JumpVector::zeros(), Vec::new());
    for to in corners.iter().map(|&corner| JumpVector::from(corner)) {
        for step in 1..=steps {
            let trial = spring * from.lerp(&to, step as f64 / steps as f64);
            responses.push(law.respond(&state, spring, &trial, Update::Consistent).unwrap());
            state = responses[responses.len() - 1].state;
        }
        from = to;
    }
    responses
}

fn motion() -> impl Strategy<Value = [f64; 4]> {
    prop::array::uniform4(-0.03..0.03)
}

/// Jirásek and Zimmermann (2001), section 2.
#[test]
fn a_crack_is_rigid_then_softens_unloads_along_the_secant_and_closes_exactly() {
    for law in laws() {
        let (opening, traction) = (0.02, law.softening().traction(0.02));
        let reach = opening + traction / SPRING;
        let corners =
            [0.99 * STRENGTH / SPRING, reach, 0.5 * reach, -0.01, reach].map(|end| [end, 0.0, 0.0, 0.0]);
        let expected = [
            (0.0, 0.99 * STRENGTH),
            (opening, traction),
            (0.5 * opening, 0.5 * traction),
            (0.0, -10.0),
            (opening, traction),
        ];
        for (response, (jump, traction)) in
            drive(&law, &(SPRING * JumpMatrix::identity()), &corners, 1).iter().zip(expected)
        {
            assert!((response.jump[0] - jump).abs() <= 1e-12 * jump, "{response:?}");
            assert!((response.traction[0] - traction).abs() < 1e-10, "{response:?}");
        }
    }
}

/// Jirásek and Zimmermann (2001), equation 28.
#[test]
fn a_pressed_crack_sticks_then_slides_against_cohesion_and_friction() {
    for curve in curves() {
        let (law, pressure) = (Cohesive::new(curve, 0.6).unwrap(), 2.0);
        let sliding = curve.traction(0.03) + 0.6 * pressure;
        let corners = [0.0, 0.99 * (STRENGTH + 0.6 * pressure), 30.0 + sliding, 30.0 + sliding - 1.0];
        let corners =
            corners.map(|shear| [-pressure / SPRING, 0.6 * shear / SPRING, 0.8 * shear / SPRING, 0.0]);
        let path = drive(&law, &(SPRING * JumpMatrix::identity()), &corners, 1);
        assert_eq!((path[1].jump.norm(), path[1].state.largest_opening), (0.0, 0.0));
        assert_eq!(path[2].contact, Contact::Sliding);
        assert!((path[2].jump - JumpVector::new(0.0, 0.018, 0.024, 0.0)).norm() < 1e-12);
        assert!((path[2].state.friction_work - 0.6 * pressure * 0.03).abs() < 1e-12);
        assert_eq!(path[3].contact, Contact::Stuck);
        assert!((path[3].jump - path[2].jump).norm() < 1e-15);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tangents_match_finite_differences(past in motion(), now in motion()) {
        let spring = skewed_spring();
        for law in laws() {
            let state = drive(&law, &spring, &[past], 1)[0].state;
            for update in [Update::Consistent, Update::Frozen] {
                let respond = |change: JumpVector| law.respond(&state, &spring, &(spring * JumpVector::from(now) + change), update).unwrap();
                let here = respond(JumpVector::zeros());
                for component in 0..4 {
                    let [ahead, behind] = [1e-5, -1e-5].map(|step| respond(JumpVector::ith(component, step)));
                    let jump_rate = (ahead.jump - behind.jump) / 2e-5;
                    let work_rate = (ahead.fracture_work - behind.fracture_work) / 2e-5;
                    prop_assert!((jump_rate - here.compliance.column(component)).norm() * SPRING < 1e-6, "{here:?}");
                    prop_assert!((work_rate - here.fracture_work_gradient[component]).abs() * SPRING < 1e-5);
                }
            }
        }
    }

    #[test]
    fn faces_never_overlap_and_dissipation_never_falls(corners in prop::collection::vec(motion(), 6)) {
        for law in laws() {
            let path = drive(&law, &skewed_spring(), &corners, 2);
            prop_assert!(path.iter().all(|response| response.jump[0] >= 0.0));
            // The slack is the round-off of evaluating a curve at two neighbouring numbers.
            prop_assert!(path.is_sorted_by(|a, b| a.fracture_work <= b.fracture_work + 1e-15));
            prop_assert!(path.is_sorted_by(|a, b| a.state.friction_work <= b.state.friction_work + 1e-15));
        }
    }

    #[test]
    fn a_state_that_was_stored_gives_the_same_bits(past in motion(), now in motion()) {
        let spring = skewed_spring();
        for law in laws() {
            let state = drive(&law, &spring, &[past], 3)[2].state;
            let stored = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
            let go_on = |state| law.respond(state, &spring, &(spring * JumpVector::from(now)), Update::Consistent).unwrap();
            prop_assert_eq!(go_on(&state).state, go_on(&stored).state);
            prop_assert_eq!(go_on(&state).traction, go_on(&stored).traction);
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 12, ..seeded() })]

    #[test]
    fn work_is_stored_or_dissipated(corners in prop::collection::vec(motion(), 3)) {
        for law in laws() {
            let path = drive(&law, &skewed_spring(), &corners, 1500);
            let work: f64 = path.windows(2).map(|pair| 0.5 * (pair[0].traction + pair[1].traction).dot(&(pair[1].jump - pair[0].jump))).sum();
            let last = path[path.len() - 1];
            let booked = last.stored_energy + last.fracture_work + last.state.friction_work;
            prop_assert!((work - booked).abs() < 2e-3 * booked.max(FRACTURE_ENERGY), "{work} against {booked}");
        }
    }
}
