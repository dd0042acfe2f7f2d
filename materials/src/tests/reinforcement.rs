use proptest::prelude::*;

use super::*;
use crate::{AxialResponse, AxialState, Bond, Steel, Update};

type Law = Box<dyn Fn(&AxialState, f64, Update) -> AxialResponse>;

fn ribbed() -> Bond {
    Bond::model_code(10.0, [0.02, 0.04, 0.07], 4.0, 0.4).unwrap()
}

fn laws() -> Vec<Law> {
    let steels =
        [0.0, 50.0].map(|hardening| Steel::elastic(1000.0).unwrap().yielding(10.0, hardening).unwrap());
    let bonds = curves().map(|curve| Bond::cohesive(500.0, curve).unwrap());
    let bonds = bonds.chain([ribbed(), Bond::linear(100.0).unwrap()]);
    let of_steel = |law: Steel| Box::new(move |state: &_, at, update| law.respond(state, at, update)) as Law;
    let of_bond = |law: Bond| Box::new(move |state: &_, at, update| law.respond(state, at, update)) as Law;
    steels.into_iter().map(of_steel).chain(bonds.map(of_bond)).collect()
}

#[test]
fn ribbed_bond_has_the_four_branches_of_the_model_code() {
    for (slip, stress) in [(0.01, 10.0 * 0.5_f64.powf(0.4)), (0.03, 10.0), (-0.055, -7.0), (0.2, 4.0)] {
        assert!(
            (ribbed().respond(&AxialState::default(), slip, Update::Consistent).stress - stress).abs()
                < 1e-12
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tangents_match_finite_differences(past in -0.1..0.1, now in -0.1..0.1) {
        for law in laws() {
            let state = law(&AxialState::default(), past, Update::Consistent).state;
            for update in [Update::Consistent, Update::Frozen] {
                let [here, ahead, behind] = [0.0, 1e-8, -1e-8].map(|step| law(&state, now + step, update));
                prop_assert!(((ahead.stress - behind.stress) / 2e-8 - here.tangent).abs() < 1e-3);
                let rate = (ahead.state.dissipated - behind.state.dissipated) / 2e-8;
                prop_assert!((rate - here.dissipation_rate).abs() < 1e-5);
            }
        }
    }
}

#[test]
fn work_is_stored_or_dissipated() {
    for law in laws() {
        let (mut last, mut at, mut work) = (AxialResponse::default(), 0.0, 0.0);
        for to in [0.03, -0.05, 0.09] {
            let step = (to - at) / 4000.0;
            for _ in 0..4000 {
                at += step;
                let next = law(&last.state, at, Update::Consistent);
                (work, last) = (work + 0.5 * (last.stress + next.stress) * step, next);
            }
        }
        assert!((work / (last.stored + last.state.dissipated) - 1.0).abs() < 1e-4);
    }
}
