use proptest::prelude::*;

use super::{FRACTURE_ENERGY, STRENGTH, curves, seeded};
use crate::tensor::{Vector, Voigt};
use crate::{Elastic, Growth, Inelastic, InelasticKind, InelasticState, Plane, Softening, SofteningCurve};

const YOUNG: f64 = 30_000.0;
const WIDTH: f64 = 0.5;
const KINDS: [InelasticKind; 2] = [InelasticKind::Damage, InelasticKind::VonMises];

fn law(kind: InelasticKind, poisson: f64, plane: Option<Plane>, softening: Softening) -> Inelastic {
    Inelastic::new(kind, Elastic::new(YOUNG, poisson).unwrap(), plane, softening)
}

fn linear() -> Softening {
    Softening::new(SofteningCurve::Linear, STRENGTH, FRACTURE_ENERGY).unwrap()
}

fn degrees_from_x(normal: &Vector) -> f64 {
    normal.x.abs().acos().to_degrees()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tangents_are_derivatives(path in prop::array::uniform2(prop::array::uniform6(-3e-3..3e-3)), space in 0..3_usize) {
        let plane = [None, Some(Plane::Stress), Some(Plane::Strain)][space];
        let components: &[usize] = if plane.is_some() { &[0, 1, 3] } else { &[0, 1, 2, 3, 4, 5] };
        let [first, strain] = path.map(|all| Voigt::from_fn(|i, _| if components.contains(&i) { all[i] } else { 0.0 }));
        for (kind, softening) in curves().flat_map(|softening| KINDS.map(|kind| (kind, softening))) {
            let bulk = law(kind, 0.2, plane, softening);
            for law in [bulk, bulk.regularised(WIDTH)] {
                let committed = law.respond(&InelasticState::default(), &first, Growth::Consistent).unwrap().0.state;
                let restored = serde_json::from_str(&serde_json::to_string(&committed).unwrap()).unwrap();
                prop_assert_eq!(committed, restored);
                for rule in [Growth::Consistent, Growth::Extrapolated(0.7)] {
                    let at = |strain: Voigt| law.respond(&committed, &strain, rule).unwrap();
                    let (point, tangent, _) = at(strain);
                    prop_assert!(plane != Some(Plane::Stress) || point.stress[2] == 0.0);
                    for &component in components {
                        let step = Voigt::ith(component, 1e-9);
                        let slope = (at(strain + step).0.stress - at(strain - step).0.stress) / 2e-9;
                        prop_assert!((slope - tangent.column(component)).norm() < 1e-5 * YOUNG, "{kind:?} {rule:?}");
                    }
                }
            }
        }
    }
}

#[test]
fn work_is_stored_or_dissipated_and_a_band_spends_the_fracture_energy() {
    let shear = Voigt::ith(3, 1.0);
    for (kind, way, share) in
        [(KINDS[0], Voigt::ith(0, 1.0), 1.0), (KINDS[0], shear, 2.0), (KINDS[1], shear, 1.0)]
    {
        let law = law(kind, 0.2, None, linear()).regularised(WIDTH);
        let (mut state, mut stress, mut work, mut strain) =
            (InelasticState::default(), Voigt::zeros(), 0.0, 0.0);
        while strain < 0.5 {
            let step = 1e-6 + 1e-3 * strain;
            strain += step;
            let point = law.respond(&state, &(way * strain), Growth::Consistent).unwrap().0;
            work += 0.5 * step * (stress + point.stress).dot(&way);
            (state, stress) = (point.state, point.stress);
            assert!((work - point.stored - state.dissipated).abs() < 1e-4 * work, "{kind:?} at {strain}");
        }
        // Half of the energy of a shear is compression, which damage takes without being driven by it.
        assert!((work * WIDTH / (share * FRACTURE_ENERGY) - 1.0).abs() < 1e-3, "{kind:?}: {work}");
    }
}

#[test]
fn compression_does_no_damage() {
    let point = law(KINDS[0], 0.2, None, linear()).respond(
        &InelasticState::default(),
        &Voigt::ith(0, -1.0),
        Growth::Consistent,
    );
    assert_eq!(point.unwrap().0.state, InelasticState::default());
}

#[test]
fn damage_bifurcates_at_the_root_of_poissons_ratio() {
    for poisson in [0.0, 0.1, 0.2, 0.45_f64] {
        let acoustic =
            law(KINDS[0], poisson, Some(Plane::Stress), linear()).acoustic(&Voigt::ith(0, STRENGTH), 2);
        let (ratio, [first, second]) = acoustic.weakest();
        assert!(ratio.abs() < 1e-9, "{ratio}");
        // Without a Poisson effect the two roots merge, and the minimum is flat.
        let tolerance = if poisson > 0.0 { 1e-3 } else { 0.5 };
        assert!(
            (degrees_from_x(&first) - poisson.sqrt().atan().to_degrees()).abs() < tolerance,
            "{poisson}: {first}"
        );
        assert!((first.x - second.x).abs() + (first.y + second.y).abs() < 1e-12);
    }
}

#[test]
fn von_mises_bifurcates_at_45_degrees_in_shear_and_never_in_a_round_bar() {
    let shear = Voigt::new(2.0, 0.0, 1.0, 0.0, 0.0, 0.0);
    for (plane, dimension) in [(Some(Plane::Strain), 2), (None, 3)] {
        let (ratio, normals) = law(KINDS[1], 0.3, plane, linear()).acoustic(&shear, dimension).weakest();
        assert!(ratio.abs() < 1e-9 && normals[0].dot(&normals[1]).abs() < 1e-5);
        assert!(
            normals
                .iter()
                .all(|normal| (degrees_from_x(normal) - 45.0).abs() < 1e-3 && normal.z.abs() < 1e-5)
        );
    }
    // A sheet necks along its line of no extension.
    let (ratio, [normal, _]) =
        law(KINDS[1], 0.3, Some(Plane::Stress), linear()).acoustic(&Voigt::ith(0, 1.0), 2).weakest();
    assert!(
        ratio.abs() < 1e-9 && (degrees_from_x(&normal) - 0.5_f64.sqrt().atan().to_degrees()).abs() < 1e-3
    );
    // A bar would need a softening modulus of a quarter of Young's.
    let ratio = law(KINDS[1], 0.3, None, linear()).acoustic(&Voigt::ith(0, 1.0), 3).weakest().0;
    assert!((ratio - 1.3 / 6.0).abs() < 1e-8, "{ratio}");
}
