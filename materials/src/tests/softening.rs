use proptest::prelude::*;

use super::*;

#[test]
fn every_curve_starts_at_the_strength_and_encloses_the_fracture_energy() {
    for curve in curves() {
        let width = 1e-3 * curve.characteristic_opening();
        let tractions: Vec<f64> =
            (0..30_000).map(|strip| curve.traction((strip as f64 + 0.5) * width)).collect();
        assert_eq!(curve.traction(0.0), STRENGTH);
        assert!(tractions.is_sorted_by(|a, b| a >= b), "{curve:?}");
        let end = 30_000.0 * width;
        let tail = FRACTURE_ENERGY - curve.point(end).work;
        assert!(
            ((tractions.iter().sum::<f64>() * width + tail) / FRACTURE_ENERGY - 1.0).abs() < 1e-6,
            "{curve:?}"
        );
        assert!((curve.dissipation(1e13) / FRACTURE_ENERGY - 1.0).abs() < 1e-12, "{curve:?}");
        let steepest = tractions.windows(2).map(|pair| (pair[1] - pair[0]) / width).fold(0.0, f64::min);
        assert!((steepest / curve.steepest_slope() - 1.0).abs() < 4e-3, "{curve:?}");
    }
}

#[test]
fn the_usual_knee_gives_the_usual_bilinear_curve() {
    let usual = Softening::new(SofteningCurve::Bilinear, 3.0, 0.3).unwrap();
    let given = Softening::bilinear(3.0, 0.3, [0.08, 1.0]).unwrap();
    for opening in [0.01, 0.079, 0.2, 0.35, 0.5] {
        assert!((usual.traction(opening) - given.traction(opening)).abs() < 1e-14);
        assert!((usual.dissipation(opening) - given.dissipation(opening)).abs() < 1e-14);
    }
    for knee in [[0.0, 1.0], [0.16, 1.0], [0.08, 0.0], [0.08, 3.1]] {
        assert_eq!(Softening::bilinear(3.0, 0.3, knee).unwrap_err().name, "knee");
    }
}

#[test]
fn a_table_held_to_a_slope_bridges_its_steep_part_only() {
    let table = Softening::tabulated(&[[0.0, 4.0], [1.0, 4.0], [1.5, 1.0], [5.5, 1.0], [5.6, 0.0]]).unwrap();
    for (opening, traction, work) in [(0.5, 4.0, 2.0), (2.0, 3.0, 7.5), (5.0, 1.0, 12.5), (9.0, 0.0, 13.5)] {
        let point = table.table_point_no_steeper_than(opening, 1.0).unwrap();
        assert!((point.traction - traction).abs() < 1e-8 && (point.work - work).abs() < 1e-12, "{point:?}");
    }
}

#[test]
fn impossible_parameters_are_named() {
    let name = |strength, energy| Softening::new(SofteningCurve::Linear, strength, energy).unwrap_err().name;
    assert_eq!(name(0.0, 1.0), "strength");
    assert_eq!(name(f64::NAN, 1.0), "strength");
    assert_eq!(name(1.0, f64::INFINITY), "fracture_energy");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn slopes_are_derivatives_and_dissipation_is_work_less_the_secant_triangle(opening in 1e-4..0.2) {
        for curve in curves() {
            let rate = |f: &dyn Fn(f64) -> f64| (f(opening + 1e-7) - f(opening - 1e-7)) / 2e-7;
            prop_assert!((rate(&|w| curve.traction(w)) - curve.slope(opening)).abs() < 1e-5);
            prop_assert!((rate(&|w| curve.dissipation(w)) - curve.dissipation_slope(opening)).abs() < 1e-6);
            let work = |w| curve.dissipation(w) + 0.5 * w * curve.traction(w);
            prop_assert!((rate(&work) - curve.traction(opening)).abs() < 1e-6);
        }
    }
}
