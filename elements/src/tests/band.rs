use proptest::prelude::*;
use snapback_materials::tensor::{Vector, Voigt};
use snapback_materials::{Elastic, Growth, Inelastic, InelasticKind, Plane, Softening, SofteningCurve};

use super::{POISSON, YOUNG, flatten, rigid, seeded, vector, vectors};
use crate::{Band, BandCellResponse, BandCellState, BandCut, Bulk, Hex8, Quad4, Tet4, Tri3};

const STRENGTH: f64 = 3.0;
const FRACTURE_ENERGY: f64 = 0.1;
const SIMPLEX: [[f64; 3]; 4] = [[0., 0., 0.], [10., 0., 0.], [5., 9., 0.], [5., 3., 8.]];
const BOX: [[f64; 3]; 8] = [
    [0., 0., 0.],
    [9., 0., 0.],
    [9., 9., 0.],
    [0., 9., 0.],
    [0., 0., 9.],
    [9., 0., 9.],
    [9., 9., 9.],
    [0., 9., 9.],
];

/// A distorted cell with a band through its middle.
#[derive(Debug)]
struct Specimen {
    corners: Vec<Vector>,
    dimension: usize,
    law: Inelastic,
    bulk: Bulk,
    cut: BandCut,
}

fn specimens() -> impl Strategy<Value = Specimen> {
    (0..4_usize, vectors(1.0), vector(1.0), any::<[bool; 3]>()).prop_map(
        |(shape, noise, normal, [is_plastic, is_unsymmetric, is_sheet])| {
            let (regular, dimension) =
                [(&SIMPLEX[..3], 2), (&BOX[..4], 2), (&SIMPLEX[..], 3), (&BOX[..], 3)][shape];
            let corners: Vec<Vector> = regular
                .iter()
                .zip(noise)
                .map(|(&corner, noise)| flatten(Vector::from(corner) + noise, dimension))
                .collect();
            let plane = (dimension == 2).then_some(if is_sheet { Plane::Stress } else { Plane::Strain });
            let shares = plane != Some(Plane::Stress);
            let bulk = match shape {
                0 => Bulk::new::<Tri3, 3>(&corners.as_chunks().0[0], 2.0, shares),
                1 => Bulk::new::<Quad4, 4>(&corners.as_chunks().0[0], 2.0, shares),
                2 => Bulk::new::<Tet4, 4>(&corners.as_chunks().0[0], 1.0, shares),
                _ => Bulk::new::<Hex8, 8>(&corners.as_chunks().0[0], 1.0, shares),
            };
            let (normal, middle) = (
                flatten(normal, dimension).normalize(),
                corners.iter().sum::<Vector>() / corners.len() as f64,
            );
            let levels = std::array::from_fn(|node| {
                corners.get(node).map_or(0.0, |corner| normal.dot(&(corner - middle)))
            });
            let kind = if is_plastic { InelasticKind::VonMises } else { InelasticKind::Damage };
            let softening = Softening::new(SofteningCurve::Linear, STRENGTH, FRACTURE_ENERGY).unwrap();
            let law = Inelastic::new(kind, Elastic::new(YOUNG, POISSON).unwrap(), plane, softening);
            let cut =
                BandCut { levels, normal, area_share: 1.0, width: 1e-3, is_unsymmetric, opens: !is_plastic };
            Specimen { corners, dimension, law, bulk, cut }
        },
    )
}

impl Specimen {
    fn band(&self, state: &BandCellState) -> Band {
        Band::new(self.bulk.clone(), &self.law, &self.cut, state)
    }

    fn motion(&self, moved: impl Fn(usize) -> Vector) -> Vec<f64> {
        (0..self.corners.len()).flat_map(|node| moved(node).as_slice()[..self.dimension].to_vec()).collect()
    }

    /// The positive side moves rigidly: open for damage, and along the band for plasticity.
    fn parted(&self, by: f64) -> Vec<f64> {
        let along = Vector::z().cross(&self.cut.normal).normalize();
        let way = if self.cut.opens { self.cut.normal } else { along };
        self.motion(|node| if self.cut.levels[node] > 0.0 { way * by } else { Vector::zeros() })
    }
}

fn respond(band: &Band, state: &BandCellState, motion: &[f64], rule: Growth) -> BandCellResponse {
    let mut response = BandCellResponse::default();
    band.respond(state, motion, rule, &mut response).unwrap();
    response
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn sum(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a + b).collect()
}

fn assert_derivatives(motion: &[f64], respond: impl Fn(&[f64]) -> BandCellResponse, is_symmetric: bool) {
    let (here, size, step) = (respond(motion), motion.len(), 1e-7);
    for column in 0..size {
        let [ahead, behind] = [step, -step].map(|step| {
            let mut moved = motion.to_vec();
            moved[column] += step;
            respond(&moved)
        });
        for row in 0..size {
            let (slope, entry) =
                ((ahead.forces[row] - behind.forces[row]) / (2.0 * step), here.tangent[row * size + column]);
            assert!((slope - entry).abs() < 1e-3 * YOUNG, "{slope} is not {entry}");
            assert!(!is_symmetric || (entry - here.tangent[column * size + row]).abs() < 1e-6 * YOUNG);
        }
        if largest(&here.work_gradient) > 0.0 {
            let slope = (ahead.work - behind.work) / (2.0 * step);
            assert!((slope - here.work_gradient[column]).abs() < 1e-3 * largest(&here.work_gradient));
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn tangents_are_derivatives_and_rigid_motion_changes_nothing(specimen in specimens(), noise in vectors(5e-4), shift in vector(0.1), turn in vector(1e-3)) {
        let (new, noise) = (BandCellState::default(), specimen.motion(|node| noise[node]));
        let whole = |motion: &[f64]| {
            let mut response = BandCellResponse::default();
            specimen.bulk.respond(&specimen.law, &new, motion, Growth::Consistent, &mut response).unwrap();
            response
        };
        let mut state = new;
        if specimen.law.yields_in_bulk() {
            let yielding = sum(&specimen.parted(3e-3), &noise);
            assert_derivatives(&yielding, whole, true);
            state = whole(&yielding).state;
        }
        let band = specimen.band(&state);
        let state = respond(&band, &band.born(&state), &specimen.parted(0.01), Growth::Consistent).state;
        let state: BandCellState = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
        let motion = sum(&specimen.parted(0.02), &noise);
        let moved = sum(&motion, &specimen.motion(|node| rigid(&specimen.corners[node], &shift, &turn, specimen.dimension)));
        for rule in [Growth::Consistent, Growth::Extrapolated(1.0)] {
            let is_symmetric = !specimen.cut.is_unsymmetric && (rule != Growth::Consistent || !specimen.cut.opens);
            assert_derivatives(&motion, |motion| respond(&band, &state, motion, rule), is_symmetric);
            let [here, there] = [&motion, &moved].map(|motion| respond(&band, &state, motion, rule).forces);
            prop_assert!(here.iter().zip(&there).all(|(a, b)| (a - b).abs() < 1e-6 * largest(&here)));
        }
    }

    #[test]
    fn parting_costs_the_fracture_energy_and_leaves_no_stress(specimen in specimens()) {
        let specimen = Specimen { cut: BandCut { is_unsymmetric: false, ..specimen.cut }, ..specimen };
        let band = specimen.band(&BandCellState::default());
        let mut last = respond(&band, &BandCellState::default(), &specimen.parted(0.0), Growth::Consistent);
        let (mut work, mut gap, way) = (0.0, 0.0, specimen.parted(1.0));
        while gap < 0.2 {
            let step = 1e-5 + 0.02 * gap;
            gap += step;
            let next = respond(&band, &last.state, &specimen.parted(gap), Growth::Consistent);
            work += 0.5 * step * sum(&last.forces, &next.forces).iter().zip(&way).map(|(force, way)| force * way).sum::<f64>();
            prop_assert!((work - next.stored - next.dissipated).abs() < 5e-3 * work);
            last = next;
        }
        prop_assert!((work / (band.area() * FRACTURE_ENERGY) - 1.0).abs() < 0.02, "{work}");
        prop_assert!(last.stress.norm() < 1e-8 * STRENGTH, "{}", last.stress);
        if specimen.cut.opens && specimen.corners.len() != 8 {
            // Nor does a crack lock that opens like a hinge.
            let hinge = Vector::z().cross(&specimen.cut.normal) * f64::from(specimen.dimension == 3) + Vector::z();
            let turned = |node: usize| hinge.cross(&specimen.corners[node]) * if specimen.cut.levels[node] > 0.0 { 1e-3 } else { 0.0 };
            let stress: Voigt = respond(&band, &last.state, &sum(&specimen.parted(gap), &specimen.motion(turned)), Growth::Consistent).stress;
            prop_assert!(stress.norm() < 1e-6 * STRENGTH, "{stress}");
        }
    }
}

#[test]
fn b_bar_takes_no_pressure_from_bending() {
    let corners = [0, 1, 2, 3].map(|node| Vector::from(BOX[node]));
    let hourglass = [1e-3, 0.0, -1e-3, 0.0, 1e-3, 0.0, -1e-3, 0.0];
    let energy = |poisson: f64, shares: bool| {
        let elastic = Elastic::new(YOUNG, poisson).unwrap();
        let moduli = elastic.moduli(Some(Plane::Strain));
        Bulk::new::<Quad4, 4>(&corners, 1.0, shares).at_rest(&moduli, &hourglass, |_| 0.0).1 / elastic.shear()
    };
    assert!((energy(0.4999, true) / energy(0.0, true) - 1.0).abs() < 1e-9);
    assert!(energy(0.4999, false) > 1e3 * energy(0.0, false));
}
