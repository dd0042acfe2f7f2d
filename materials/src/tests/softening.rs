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
        assert!((tractions.iter().sum::<f64>() * width / FRACTURE_ENERGY - 1.0).abs() < 1e-6, "{curve:?}");
        assert!((curve.dissipation(1e3) / FRACTURE_ENERGY - 1.0).abs() < 1e-12, "{curve:?}");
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
