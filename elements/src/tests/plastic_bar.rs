//! The thermo-plastic bar, and with it its law.

use nalgebra::Rotation3;
use proptest::prelude::*;
use snapback_materials::tensor::Vector;
use snapback_materials::{
    Isentrope, Softening, SofteningCurve, TemperatureFactors, TemperatureTable, Thermal, Thermoplastic,
    ThermoplasticState, Update,
};

use super::{seeded, vector};
use crate::{PlasticBar, PlasticBarResponse};

const BAR: PlasticBar = PlasticBar { span: Vector::new(3.0, -4.0, 12.0), area: 2.0 };

/// Soft, so that strains are large: it yields at 2%, and breaks at 13%.
fn plain(curve: SofteningCurve) -> Thermoplastic {
    let tension = Softening::new(curve, 30.0, 60.0).unwrap();
    let law = Thermoplastic::elastic(1000.0).unwrap().yielding(20.0, 100.0).unwrap();
    law.breaking(tension, Some(tension.rescaled(35.0, 80.0).unwrap()))
}

fn heated(factors: TemperatureFactors) -> Thermoplastic {
    plain(SofteningCurve::Linear).heated(Thermal::new(300.0, 2e-4, 1.0, [1.0, 2.0], factors).unwrap())
}

fn respond(law: &Thermoplastic, state: &ThermoplasticState, motion: Vector) -> PlasticBarResponse {
    BAR.respond((law, state), &motion, (state.isentrope, true), Update::Consistent).unwrap()
}

/// Stretches a bar to each stretch in turn while it warms evenly, and returns the work with the last response.
fn follow(law: &Thermoplastic, stretches: &[f64], warming: f64) -> (f64, PlasticBarResponse) {
    let (mut last, mut from, mut work) = (PlasticBarResponse::default(), 1.0, 0.0);
    for &to in stretches {
        let stride = (to - from) / 4000.0;
        for step in 1..=4000 {
            let (state, motion) = (last.axial.state, (from + f64::from(step) * stride - 1.0) * BAR.span);
            let isentrope =
                Isentrope { warming: state.isentrope.warming + warming / 4000.0, ..state.isentrope };
            let next = BAR.respond((law, &state), &motion, (isentrope, true), Update::Consistent).unwrap();
            work += 0.5 * (last.force + next.force).dot(&BAR.span) * stride;
            last = next;
        }
        from = to;
    }
    (work, last)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_rates_are_derivatives(first in vector(2.5), second in vector(2.5)) {
        let laws = SofteningCurve::ALL.iter().map(|&curve| plain(curve));
        for law in laws.chain([heated(TemperatureFactors::default())]) {
            let state = respond(&law, &ThermoplasticState::default(), first).axial.state;
            for axis in 0..3 {
                let [here, ahead, behind] =
                    [0.0, 1e-6, -1e-6].map(|step| respond(&law, &state, second + Vector::ith(axis, step)));
                prop_assert!(((ahead.force - behind.force) / 2e-6 - here.stiffness.column(axis)).norm() < 1e-4);
                for term in [|at: &PlasticBarResponse| at.axial.yielding, |at: &PlasticBarResponse| at.axial.opening] {
                    let rate = (term(&ahead)[0] - term(&behind)[0]) / 2e-6;
                    prop_assert!((rate - term(&here)[1] * here.direction[axis]).abs() < 1e-4);
                }
            }
        }
    }

    #[test]
    fn a_committed_bar_keeps_its_force_when_it_is_turned(motion in vector(2.5), angles in vector(3.0)) {
        let (law, turn) = (heated(TemperatureFactors::default()), Rotation3::new(angles));
        let first = respond(&law, &ThermoplasticState::default(), motion);
        let turned = respond(&law, &first.axial.state, turn * (BAR.span + motion) - BAR.span);
        prop_assert!((turned.force - turn * first.force).norm() < 1e-9);
    }
}

#[test]
fn the_work_is_stored_or_dissipated() {
    let falling = || TemperatureTable::new("young", &[[320.0, 1.0], [500.0, 0.6]], false).unwrap();
    let (young, yield_stress, hardening, strength) = (falling(), falling(), falling(), falling());
    let tables =
        heated(TemperatureFactors { young, yield_stress, hardening, strength, ..Default::default() });
    for (law, warming) in [(plain(SofteningCurve::Bilinear), 0.0), (tables, 50.0)] {
        for stretches in [&[1.1, 1.02][..], &[1.2, 1.1, 1.3], &[0.8], &[1.8]] {
            let (work, PlasticBarResponse { axial, .. }) = follow(&law, stretches, warming);
            let held = axial.stored + law.dissipated(&axial.state) - axial.state.thermal_work;
            assert!((BAR.area * held / work - 1.0).abs() < 1e-3, "{stretches:?} at {warming}");
        }
    }
}

#[test]
fn a_parted_bar_has_released_twice_its_work_and_is_slack() {
    let law = heated(TemperatureFactors::default());
    let (_, last) = follow(&law, &[1.8, 1.3], 0.0);
    assert!(law.has_parted(&last.axial.state) && last.force == Vector::zeros());
    assert!((last.axial.state.crack_heat / last.axial.state.crack_work - 2.0).abs() < 0.02);
}
