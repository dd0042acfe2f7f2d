//! Every section along random paths, and the closed forms of each.

use proptest::prelude::*;

use super::seeded;
use crate::Update;
use crate::section::*;
use crate::tensor::Vector;

const SETTING: Setting = Setting { update: Update::Consistent, length: 0.25, elapsed: 1e-4 };

fn layered(viscosity: f64, closes: bool) -> Layered {
    let jump = |strength: f64, fall: f64| {
        Breaking::new(strength, 0.5 * strength * strength / fall, viscosity).unwrap()
    };
    let concrete =
        Concrete::new(28.6e6, Some([8500.0, 49e6]), [jump(1800.0, 10e6), jump(30e3, 2e6)], closes).unwrap();
    let steel = LayerLaw::Steel(Rebar::new(192.5e6, 418e3, 2.79e6, Some(jump(596e3, 40e6))).unwrap());
    let slices = (0..10).map(|layer| Layer {
        offset: 0.04 * f64::from(layer) - 0.18,
        area: 0.012,
        law: LayerLaw::Concrete(concrete),
    });
    Layered::new(
        slices.chain([0.16, -0.16].map(|offset| Layer { offset, area: 0.0012, law: steel })).collect(),
        1e6,
    )
}

/// That of the two-storey frame of Doulgeroglou and others (2024), in kN and m.
fn macroelement(share: f64, surface: MacroelementSurface, degradation: Degradation) -> SectionLaw {
    let (moduli, rates) = (Vector::new(3.92e6, 1.62e6, 5.67e4), Vector::new(500.0, 250.0, 250.0));
    let capacities = [1500.0, 4660.0, 414.0, 291.0];
    SectionLaw::Macroelement(
        Macroelement::new(moduli, capacities, Vector::repeat(share), rates, surface, degradation).unwrap(),
    )
}

fn sections() -> Vec<SectionLaw> {
    let moduli = Vector::new(3.4e6, 1.2e6, 45760.0);
    let steel = |ratio, rule| {
        SectionLaw::Interaction(
            Interaction::new(moduli, Vector::new(3000.0, 900.0, 250.0), ratio, rule).unwrap(),
        )
    };
    vec![
        SectionLaw::Elastic(moduli),
        SectionLaw::Trilinear(Trilinear::new(moduli, Some([30.0, 11190.0]), 150.0, 137.0).unwrap()),
        steel(0.0, HardeningRule::Isotropic),
        steel(0.02, HardeningRule::Isotropic),
        steel(0.02, HardeningRule::Kinematic),
        macroelement(
            0.5,
            MacroelementSurface::Oriented,
            Degradation::ToSteel(Vector::new(4.84e5, 1.86e5, 1.09e4)),
        ),
        macroelement(
            0.7,
            MacroelementSurface::Symmetric,
            Degradation::Gradual { floor: 0.3, rates: Vector::repeat(620.0) },
        ),
        SectionLaw::Layered(layered(0.0, false)),
        SectionLaw::Layered(layered(0.0, true)),
        SectionLaw::Layered(layered(260.0, false)),
    ]
}

/// Up to several times the strains of yield.
fn strains() -> impl Strategy<Value = Vector> {
    (prop::array::uniform3(-1.0..1.0_f64), -2.0..0.0_f64)
        .prop_map(|([n, v, m], size)| 10.0_f64.powf(size) * Vector::new(4e-3 * n, 2e-3 * v, 5e-2 * m))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tangents_are_derivatives_also_after_a_restart(path in prop::array::uniform3(strains())) {
        for section in sections() {
            let mut state = section.unloaded();
            for strains in path {
                let response = section.respond(&state, &strains, SETTING).unwrap();
                let scales = section.stiffness().diagonal().map(f64::sqrt);
                for column in 0..3 {
                    let step = Vector::ith(column, 1e-7 / scales[column]);
                    let [more, less] = [strains + step, strains - step].map(|near| section.respond(&state, &near, SETTING).unwrap());
                    let miss = ((more.forces - less.forces) / (2.0 * step[column]) - response.tangent.column(column)).component_div(&scales);
                    prop_assert!(miss.norm() < 1e-4 * scales[column], "{section:?}: column {column}, {miss}");
                    let rate = (more.released - less.released) / (2.0 * step[column]);
                    prop_assert!((rate - response.release_gradient[column]).abs() < 1e-4 * scales[column]);
                }
                let advanced = section.advance(&mut state, &strains, SETTING).unwrap();
                prop_assert!((advanced.forces - response.forces).norm() <= 1e-12 * response.forces.norm());
                let restored: SectionState = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
                let [own, other] = [&state, &restored].map(|state| section.respond(state, &-strains, SETTING).unwrap().forces);
                prop_assert!((own - other).norm() <= 1e-9 * own.norm());
            }
        }
    }

    #[test]
    fn the_return_finds_the_surface_from_afar(first in strains(), second in strains(), exponent in 0.0..3.0_f64) {
        for section in sections().into_iter().filter(|section| section.can_yield() && section.layers().is_empty()) {
            let mut state = section.unloaded();
            for strains in [first, 10.0_f64.powf(exponent) * second] {
                prop_assert!(section.advance(&mut state, &strains, SETTING).is_ok(), "{section:?}, {state:?}, {strains}");
                prop_assert!(section.respond(&state, &strains, SETTING).unwrap().utilisation < 1.0 + 1e-8);
            }
        }
    }
}

#[test]
fn work_is_stored_or_dissipated() {
    for section in sections() {
        let (mut state, mut before, mut work) = (section.unloaded(), (Vector::zeros(), Vector::zeros()), 0.0);
        for step in 1..=6000 {
            let phase = 2e-3 * f64::from(step);
            let strains =
                phase * Vector::new(-2e-4 * (0.7 * phase).sin(), 1e-4 * phase.cos(), 4e-3 * phase.sin());
            let response = section.advance(&mut state, &strains, SETTING).unwrap();
            work += 0.5 * (before.1 + response.forces).dot(&(strains - before.0));
            before = (strains, response.forces);
            assert!(
                (work - response.stored - response.dissipated).abs() < 1e-3 * work.max(0.1),
                "{section:?} at step {step}"
            );
        }
    }
}

/// The moments at which the printed polynomial is 1, found by a separate program.
#[test]
fn the_macroelement_has_its_limit_moments() {
    let section = macroelement(1.0, MacroelementSurface::Oriented, Degradation::None);
    for (axial, moment) in [(0.0, 184.7), (-700.0, 248.9)] {
        let strains = Vector::new(axial / 3.92e6, 0.0, moment / 5.67e4);
        let utilisation = section.respond(&section.unloaded(), &strains, SETTING).unwrap().utilisation;
        assert!((utilisation - 1.0).abs() < 1e-3, "{utilisation}");
    }
}

/// A surface is convex if no chord bulges out of it. With the printed sign, many do.
#[test]
fn the_macroelement_is_convex() {
    let section = macroelement(1.0, MacroelementSurface::Oriented, Degradation::None);
    let gauge = |point: Vector| {
        let strains = Vector::new(
            (3080.0 * point.x - 1580.0) / 3.92e6,
            414.0 * point.y / 1.62e6,
            291.0 * point.z / 5.67e4,
        );
        section
            .respond(&section.unloaded(), &strains, Setting { update: Update::Frozen, ..SETTING })
            .unwrap()
            .utilisation
    };
    let point = |seed: u32| Vector::from([1.0, 2.3, 4.1].map(|rate| (rate * f64::from(seed)).sin()));
    for seed in 1..2000 {
        let (middle, half) = (point(seed), 0.2 * point(7 * seed + 3));
        assert!(gauge(middle) < 0.5005 * (gauge(middle + half) + gauge(middle - half)), "{middle}");
    }
}

#[test]
fn only_cracks_that_close_carry_pressure_again() {
    for (closes, stiffness) in [(false, 0.0), (true, 28.6e6 * 0.12)] {
        let section = SectionLaw::Layered(layered(0.0, closes));
        let mut state = section.unloaded();
        section.advance(&mut state, &Vector::new(1e-3, 0.0, 0.0), SETTING).unwrap();
        let force = section.advance(&mut state, &Vector::new(-1e-4, 0.0, 0.0), SETTING).unwrap().forces.x;
        assert!((force / (-1e-4 * (stiffness + 192.5e6 * 0.0024)) - 1.0).abs() < 1e-9, "{force}");
    }
}

#[test]
fn calibration_refuses_a_force_that_crushes_the_section() {
    assert_eq!(calibrate(&layered(0.0, false), -1e4, 0.25), Err(CalibrationError::Overloaded));
}
