use nalgebra::Rotation3;
use proptest::prelude::*;

use super::seeded;
use crate::tensor::{Vector, Voigt, symmetric_product};
use crate::{
    Elastic, IsotropicDamage, IsotropicDamageState, Plane, Site, StressLaw, StressResponse, Update,
    respond_in,
};

fn law() -> IsotropicDamage {
    IsotropicDamage::new(Elastic::new(1e9, 0.2).unwrap(), 1e-4, 1e4).unwrap()
}

fn respond(
    plane: Option<Plane>,
    state: &IsotropicDamageState,
    strain: Voigt,
) -> (StressResponse, IsotropicDamageState) {
    respond_in(plane, &law(), &Site::default(), state, strain, Update::Consistent).unwrap()
}

fn strains() -> impl Strategy<Value = Voigt> {
    prop::array::uniform6(-3e-4..3e-4).prop_map(Voigt::from)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tension_in_any_direction_follows_the_closed_form(turn in prop::array::uniform3(-3.0..3.0), steps in 1..9) {
        let along = Rotation3::new(Vector::from(turn)) * Vector::x();
        let unit = 1.2 * symmetric_product(&along, &along) - 0.2 * Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0);
        let mut state = IsotropicDamageState::default();
        for step in 1..=steps {
            let (strain, response);
            strain = 1e-4 + 2e-3 * f64::from(step) / f64::from(steps);
            (response, state) = respond(None, &state, strain * unit);
            let stress = 1e9 * strain * (1.0 - 1e4 * strain).exp();
            prop_assert!((response.stress.dot(&unit) / stress - 1.0).abs() < 1e-9);
        }
        // The area under the whole curve, however few the steps.
        prop_assert!((respond(None, &state, Voigt::zeros()).0.dissipated - 25.0).abs() < 1e-5);
    }

    #[test]
    fn the_derivatives_are_those_of_finite_differences(earlier in strains(), mut strain in strains(), is_sheet: bool) {
        let (plane, state) = (is_sheet.then_some(Plane::Stress), respond(None, &Default::default(), 0.5 * earlier).1);
        let components: &[usize] = if is_sheet { &[0, 1, 3] } else { &[0, 1, 2, 3, 4, 5] };
        (0..6).filter(|index| !components.contains(index)).for_each(|index| strain[index] = 0.0);
        let (response, overload) = (respond(plane, &state, strain).0, law().overload(&state, &strain).unwrap());
        for &index in components {
            let ends = [1e-10, -1e-10].map(|change| strain + Voigt::ith(index, change));
            let [ahead, behind] = ends.map(|strain| respond(plane, &state, strain).0);
            prop_assert!(((ahead.stress - behind.stress) / 2e-10 - response.tangent.column(index)).norm() < 1e3);
            prop_assert!(((ahead.dissipated - behind.dissipated) / 2e-10 - response.dissipation_gradient[index]).abs() < 1.0);
            let [ahead, behind] = ends.map(|strain| law().overload(&state, &strain).unwrap().damage);
            prop_assert!(((ahead - behind) / 2e-10 - overload.damage_slope * overload.gradient[index]).abs() < 0.1);
        }
    }

    #[test]
    fn work_is_stored_or_dissipated_on_a_path_that_turns(corners in [strains(), strains()]) {
        let (mut state, mut before, mut work) = (IsotropicDamageState::default(), StressResponse::default(), 0.0);
        for corner in corners {
            let start = before.strain;
            for step in 1..=300 {
                let (response, after) = respond(None, &state, start.lerp(&corner, f64::from(step) / 300.0));
                work += 0.5 * (response.stress + before.stress).dot(&(response.strain - before.strain));
                prop_assert!(response.dissipated >= before.dissipated);
                (before, state) = (response, after);
            }
        }
        prop_assert!(((before.stored + before.dissipated) / work - 1.0).abs() < 0.01);
    }
}
