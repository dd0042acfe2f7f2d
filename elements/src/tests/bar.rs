//! The bar under large displacements.

use nalgebra::Rotation3;
use snapback_materials::tensor::Vector;

use crate::Strain::{self, Engineering, Green, Logarithmic, Small};

const SPAN: Vector = Vector::new(3.0, -4.0, 12.0);

#[test]
fn force_and_stiffness_are_the_derivatives_of_the_energy() {
    for strain in [Small, Engineering, Green, Logarithmic] {
        for motion in [Vector::new(1.0, 2.0, -5.0), Vector::new(-7.0, 0.5, 4.0)] {
            let at = |change: Vector| strain.respond(70.0, &SPAN, &(motion + change)).unwrap();
            for axis in 0..3 {
                let [here, ahead, behind] = [0.0, 1e-5, -1e-5].map(|step| at(Vector::ith(axis, step)));
                assert!(
                    ((ahead.energy - behind.energy) / 2e-5 - here.force[axis]).abs() < 1e-7,
                    "{strain:?}"
                );
                assert!(((ahead.force - behind.force) / 2e-5 - here.stiffness.column(axis)).norm() < 1e-7);
            }
        }
    }
}

#[test]
fn a_turn_strains_nothing_and_a_stretch_has_its_closed_form() {
    let turn = Rotation3::from_euler_angles(0.4, -1.9, 2.5);
    for (strain, doubled) in [(Engineering, 1.0), (Green, 1.5), (Logarithmic, 2.0_f64.ln())] {
        let energy = |stretch: f64| {
            Strain::respond(strain, 2.0, &SPAN, &(stretch * (turn * SPAN) - SPAN)).unwrap().energy
        };
        assert!(energy(1.0) < 1e-25 && (energy(2.0) - 13.0 * doubled * doubled).abs() < 1e-12, "{strain:?}");
    }
    assert!(Logarithmic.respond(1.0, &SPAN, &-SPAN).is_none());
}
