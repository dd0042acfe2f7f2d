use proptest::prelude::*;

use super::seeded;
use crate::tensor::{Voigt, largest_principal, principal_bound, traction};
use crate::{Elastic, Plane};

/// Hooke's law in its compliance form, for a unit tension along x.
#[test]
fn uniaxial_tension_gives_youngs_modulus_and_poissons_ratio() {
    let (young, poisson) = (200.0, 0.3);
    let stress = |plane, strain: [f64; 6]| {
        Elastic::new(young, poisson).unwrap().moduli(plane) * Voigt::from(strain) / young
    };
    let close = |a: Voigt, b: [f64; 6]| (a - Voigt::from(b)).norm() < 1e-14;
    let shear = 2.0 * (1.0 + poisson);
    assert!(close(stress(None, [1.0, -poisson, -poisson, 0.0, shear, 0.0]), [1.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    assert!(close(
        stress(Some(Plane::Stress), [1.0, -poisson, 0.0, shear, 0.0, 0.0]),
        [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]
    ));
    let confined = [1.0 - poisson * poisson, -poisson * (1.0 + poisson), 0.0, 0.0, 0.0, 0.0];
    assert!(close(stress(Some(Plane::Strain), confined), [1.0, 0.0, poisson, 0.0, 0.0, 0.0]));
}

#[test]
fn constants_without_a_positive_energy_are_refused() {
    assert_eq!(Elastic::new(-1.0, 0.2).unwrap_err().name, "young");
    assert_eq!(Elastic::new(1.0, 0.5).unwrap_err().name, "poisson");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_principal_direction_carries_no_shear_and_the_bound_holds(components in prop::array::uniform6(-1.0..1.0)) {
        let solid = Voigt::from(components);
        let plane = Voigt::new(solid[0], solid[1], 0.0, solid[3], 0.0, 0.0);
        for (stress, dimension) in [(solid, 3), (plane, 2)] {
            let (value, direction) = largest_principal(&stress, dimension);
            prop_assert!((traction(&stress, &direction) - value * direction).norm() < 1e-10);
            prop_assert!(value >= stress.rows(0, dimension).max() - 1e-12);
            prop_assert!(value <= principal_bound(&stress) + 1e-12);
        }
    }
}
