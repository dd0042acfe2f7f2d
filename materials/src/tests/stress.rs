use nalgebra::Rotation3;
use proptest::prelude::*;

use super::seeded;
use crate::tensor::{Vector, Voigt, as_matrix, symmetric_product};
use crate::{Elastic, Plane, Site, StressLaw, TransverselyIsotropic, Update, respond_in};

fn ply() -> TransverselyIsotropic {
    TransverselyIsotropic::new([141.0, 11.0], [0.3, 0.4], 5.8).unwrap()
}

#[test]
fn plane_stress_is_found_from_the_law_in_space() {
    let (law, strain) = (Elastic::new(30.0, 0.2).unwrap(), Voigt::new(1.0, 2.0, 0.0, 3.0, 0.0, 0.0));
    let (response, ()) =
        respond_in(Some(Plane::Stress), &law, &Site::default(), &(), strain, Update::Consistent).unwrap();
    let moduli = law.moduli(Some(Plane::Stress));
    assert!((response.tangent - moduli).norm() + (response.stress - moduli * strain).norm() < 1e-12);
    assert!((response.strain[2] + 0.75).abs() < 1e-14);
}

#[test]
fn constants_that_give_no_positive_energy_are_refused() {
    assert_eq!(TransverselyIsotropic::new([141.0, 11.0], [2.0, 0.4], 5.8).unwrap_err().name, "poisson");
    assert_eq!(
        TransverselyIsotropic::new([141.0, 11.0], [0.3, 1.0], 5.8).unwrap_err().name,
        "transverse_poisson"
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_ply_has_its_engineering_constants_in_any_direction(turn in prop::array::uniform3(-3.0..3.0)) {
        let turn = Rotation3::new(Vector::from(turn));
        let [a, b, c] = [0, 1, 2].map(|axis| turn * Vector::ith(axis, 1.0));
        let moduli = ply().respond(&Site::new(a), &(), &Voigt::zeros(), Update::Frozen).0.tangent;
        let stretch = |along: Vector, by: f64| by * symmetric_product(&along, &along);
        for (strain, stress) in [
            (stretch(a, 1.0) + stretch(b, -0.3) + stretch(c, -0.3), 141.0 * a * a.transpose()),
            (stretch(b, 1.0) + stretch(a, -0.3 * 11.0 / 141.0) + stretch(c, -0.4), 11.0 * b * b.transpose()),
            (symmetric_product(&a, &c), 5.8 * (a * c.transpose() + c * a.transpose())),
            (symmetric_product(&b, &c), 11.0 / 2.8 * (b * c.transpose() + c * b.transpose())),
        ] {
            prop_assert!((as_matrix(&(moduli * strain)) - stress).norm() < 1e-11);
        }
    }
}
