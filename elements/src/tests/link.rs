use nalgebra::{DMatrix, DVector};
use snapback_materials::tensor::Voigt;
use snapback_materials::{LinkLaw, LinkState, LinkStiffness, Reserve, Softening, SofteningCurve, Unloading};

use super::*;
use crate::{Facet, Freedoms, Link, Section};

const SECTION: Section = Section { area: 2.0, shear_area: 1.5, inertia: [0.4, 0.3, 0.2] };
const SHEAR: f64 = 0.4 * YOUNG;

/// Each kind of link between two points, with its unknowns and the number of ways in which it resists.
fn links(ends: [Vector; 2], offset: &Vector, dimension: usize) -> [(Link, Freedoms, usize); 4] {
    let (plain, turning, modes) = match dimension {
        2 => (Freedoms::Plane, Freedoms::PlaneTurning, 3),
        _ => (Freedoms::Space, Freedoms::SpaceTurning, 6),
    };
    let normal = (ends[1] - ends[0]).normalize();
    let first = Vector::z().cross(&normal).normalize();
    let second = flatten(normal.cross(&first), dimension);
    let m = 0.3 * first * first.transpose() + 0.1 * second * second.transpose();
    let moments = Voigt::new(m[(0, 0)], m[(1, 1)], m[(2, 2)], m[(0, 1)], m[(1, 2)], m[(0, 2)]);
    let centroid = 0.5 * (ends[0] + ends[1]) + offset.x * first + offset.y * second;
    let facet = Facet { area: 2.0, centroid, moments };
    [
        (Link::bar(ends, 2.0, YOUNG), plain, 1),
        (Link::beam(ends, &Vector::z(), &SECTION, YOUNG, SHEAR).unwrap(), turning, modes),
        (Link::across_facet(ends, &facet, dimension, YOUNG, SHEAR), turning, modes),
        (Link::between_cells(ends, &facet, dimension, YOUNG), turning, modes),
    ]
}

fn ends(noise: &[Vector; 8], dimension: usize) -> [Vector; 2] {
    [noise[0], Vector::new(2.0, 1.0, -1.0) + noise[1]].map(|end| flatten(end, dimension))
}

fn matrix(link: &Link, springs: &LinkStiffness, freedoms: Freedoms) -> DMatrix<f64> {
    let size = 2 * freedoms.width();
    let mut entries = vec![0.0; size * size];
    link.stiffness(springs, freedoms, &mut entries);
    DMatrix::from_row_slice(size, size, &entries)
}

fn packed(freedoms: Freedoms, motions: [[Vector; 2]; 2]) -> DVector<f64> {
    let mut values = vec![0.0; 2 * freedoms.width()];
    values
        .chunks_mut(freedoms.width())
        .zip(&motions)
        .for_each(|(values, motion)| freedoms.write(motion, values));
    DVector::from_vec(values)
}

/// One Gauss point sees a constant moment, which gives `l³ / 4EI` for the usual `l³ / 3EI`.
#[test]
fn a_cantilever_has_the_flexibilities_of_its_section() {
    let link =
        Link::beam([Vector::zeros(), 3.0 * Vector::x()], &Vector::z(), &SECTION, YOUNG, SHEAR).unwrap();
    let stiffness = matrix(&link, &LinkStiffness::elastic(&link.springs), Freedoms::SpaceTurning);
    let flexibility = stiffness.view((6, 6), (6, 6)).try_inverse().unwrap().diagonal();
    let across = |inertia: f64| 3.0 / (SHEAR * 1.5) + 27.0 / (4.0 * YOUNG * inertia);
    let turning = [SHEAR * 0.4, YOUNG * 0.3, YOUNG * 0.2].map(|rigidity| 3.0 / rigidity);
    let expected = [3.0 / (YOUNG * 2.0), across(0.2), across(0.3)].into_iter().chain(turning);
    assert!(flexibility.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-12));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn only_rigid_motions_are_free(noise in vectors(0.5), dimension in 2..4usize) {
        let ends = ends(&noise, dimension);
        for (link, freedoms, modes) in links(ends, &noise[2], dimension) {
            let stiffness = matrix(&link, &LinkStiffness::elastic(&link.springs), freedoms);
            let motion = packed(freedoms, ends.map(|end| [rigid(&end, &noise[3], &noise[4], dimension), noise[4]]));
            prop_assert!((&stiffness * motion).norm() < 1e-12 * YOUNG);
            prop_assert_eq!(stiffness.symmetric_eigenvalues().iter().filter(|&&value| value > 1e-9 * YOUNG).count(), modes);
        }
    }

    #[test]
    fn a_softening_link_has_a_tangent_and_an_energy(noise in vectors(0.5), moves in vectors(1e-3), dimension in 2..4usize) {
        for (link, freedoms, _) in links(ends(&noise, dimension), &noise[2], dimension) {
            let softening = Softening::new(SofteningCurve::Exponential, 3.0, 0.1).unwrap();
            let law = LinkLaw::mixed(softening, 1.0, 0.0, Unloading::Secant).unwrap();
            let deform = |values: &DVector<f64>| link.deformation(&[0, 1].map(|node| freedoms.read(values.as_slice(), node)));
            let respond = |values: &DVector<f64>| {
                let response = law.respond(&link.springs, &LinkState::default(), &deform(values), Reserve::NONE);
                let forces = packed(freedoms, [0, 1].map(|end| link.end_forces(&response.forces, end)));
                (forces, response.stored_energy + response.state.dissipated)
            };
            let here = packed(freedoms, [[moves[0], moves[1]], [moves[2], moves[3]]]);
            let tangent = law.tangent(&link.springs, &LinkState::default(), &deform(&here), Reserve::NONE);
            let tangent = matrix(&link, &tangent, freedoms);
            for unknown in 0..here.len() {
                let [ahead, behind] = [1e-9, -1e-9].map(|step| {
                    respond(&DVector::from_fn(here.len(), |row, _| here[row] + if row == unknown { step } else { 0.0 }))
                });
                prop_assert!(((ahead.0 - behind.0) / 2e-9 - tangent.column(unknown)).norm() < 1e-6 * YOUNG);
                prop_assert!(((ahead.1 - behind.1) / 2e-9 - respond(&here).0[unknown]).abs() < 1e-5);
            }
        }
    }
}
