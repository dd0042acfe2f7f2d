use snapback_materials::tensor::{Voigt, symmetric_product};
use snapback_materials::{CohesiveState, Softening, SofteningCurve, Update};

use super::*;
use crate::{CrackFormulation, CrackLaw, EmbeddedCrack, PointResponse, Simplex};

const STRENGTH: f64 = 3.0;
const FRACTURE_ENERGY: f64 = 0.1;

struct Cut {
    cell: Simplex,
    positive: &'static [bool],
    law: CrackLaw,
    element: EmbeddedCrack,
}

/// Every curve and formulation, in a triangle and in tetrahedra split one from three and two from two.
fn cuts(noise: &[Vector; 8]) -> Vec<Cut> {
    let cells: [(&[[f64; 3]], &[bool]); 3] = [
        (&[[0., 0., 0.], [10., 0., 0.], [5., 9., 0.]], &[false, false, true]),
        (&[[0., 0., 0.], [10., 0., 0.], [5., 0., 9.], [5., 8., 3.]], &[false, false, false, true]),
        (&[[-5., 0., 0.], [5., 0., 0.], [0., 7., -5.], [0., 7., 5.]], &[false, false, true, true]),
    ];
    let mut cuts = Vec::new();
    for (corners, positive) in cells {
        let dimension = corners.len() - 1;
        let corners: Vec<Vector> = corners
            .iter()
            .zip(noise)
            .map(|(&corner, noise)| flatten(Vector::from(corner) + noise, dimension))
            .collect();
        let (cell, normal) =
            (Simplex::new(&corners, 2.0), flatten(Vector::y() + 0.3 * noise[7], dimension).normalize());
        for &curve in SofteningCurve::ALL {
            for (formulation, friction) in
                [(CrackFormulation::Symmetric, 0.0), (CrackFormulation::Unsymmetric, 0.5)]
            {
                let softening = Softening::new(curve, STRENGTH, FRACTURE_ENERGY).unwrap();
                let law = CrackLaw::new(formulation, softening, 1.3, friction).unwrap();
                let element = EmbeddedCrack::new(&cell, &moduli(dimension), &law, positive, &normal, 1.0);
                cuts.push(Cut { cell, positive, law, element });
            }
        }
    }
    cuts
}

impl Cut {
    /// Whether an opening of 1 leaves no traction.
    fn has_short_tail(&self) -> bool {
        self.law.softening().traction(1.0) < 1e-8 * STRENGTH
    }

    fn strain(&self, moves: &[Vector]) -> Voigt {
        self.cell
            .strain(&moves.iter().map(|&moved| flatten(moved, self.cell.dimension())).collect::<Vec<_>>())
    }

    fn respond(&self, state: &CohesiveState, strain: &Voigt) -> PointResponse {
        self.element
            .respond(&moduli(self.cell.dimension()), &self.law, state, strain, Update::Consistent)
            .unwrap()
    }

    /// The responses along straight lines from no strain through `corners`, with the work done so far.
    fn drive(&self, corners: &[Voigt], steps: usize) -> (PointResponse, f64) {
        let (mut from, mut work) = (Voigt::zeros(), 0.0);
        let mut last = self.respond(&CohesiveState::default(), &from);
        for to in corners {
            for step in 1..=steps {
                let next = self.respond(&last.crack.state, &from.lerp(to, step as f64 / steps as f64));
                work +=
                    0.5 * self.cell.volume() * (last.stress + next.stress).dot(&(to - from)) / steps as f64;
                last = next;
            }
            from = *to;
        }
        (last, work)
    }

    fn moving_positive_side(&self, motion: impl Fn(&Vector) -> Vector) -> Voigt {
        let moves =
            self.cell.corners().iter().zip(self.positive).map(|(corner, &on)| motion(corner) * f64::from(on));
        self.strain(&moves.collect::<Vec<_>>())
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_tangent_matches_finite_differences(noise in vectors(1.0), past in vectors(0.01), now in vectors(0.015)) {
        for cut in cuts(&noise) {
            let (state, strain) = (cut.drive(&[cut.strain(&past)], 1).0.crack.state, cut.strain(&now));
            let here = cut.respond(&state, &strain);
            let tangent = moduli(cut.cell.dimension()) + here.moduli_change;
            prop_assert!((moduli(cut.cell.dimension()) * strain + here.stress_change - here.stress).norm() < 1e-10);
            prop_assert!(!cut.law.is_symmetric() || (tangent - tangent.transpose()).norm() < 1e-10 * YOUNG);
            for component in 0..6 {
                let [ahead, behind] = [1e-9, -1e-9].map(|step| cut.respond(&state, &(strain + Voigt::ith(component, step))));
                prop_assert!(((ahead.stress - behind.stress) / 2e-9 - tangent.column(component)).norm() < 1e-6 * YOUNG);
                let work_rate = (ahead.crack.fracture_work - behind.crack.fracture_work) / 2e-9;
                prop_assert!((work_rate - here.fracture_work_gradient[component]).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn rigid_motion_changes_nothing_and_a_stored_state_gives_the_same_bits(noise in vectors(1.0), moves in vectors(0.01)) {
        for cut in cuts(&noise) {
            let strain = cut.strain(&moves);
            let state = cut.drive(&[0.7 * strain], 1).0.crack.state;
            let carried = |(corner, moved): (&Vector, &Vector)| moved + rigid(corner, &moves[6], &moves[7], cut.cell.dimension());
            let carried: Vec<Vector> = cut.cell.corners().iter().zip(&moves).map(carried).collect();
            let stress = cut.respond(&state, &strain).stress;
            prop_assert!((cut.respond(&state, &cut.strain(&carried)).stress - stress).norm() < 1e-9);
            let stored = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
            prop_assert_eq!(cut.respond(&stored, &strain).stress, stress);
        }
    }

    #[test]
    fn a_broken_cell_does_not_lock(noise in vectors(1.0), moves in vectors(0.3)) {
        for cut in cuts(&noise).iter().filter(|cut| cut.has_short_tail()) {
            let shift = moves[0] + 2.0 * cut.element.normal();
            let parted = cut.drive(&[cut.moving_positive_side(|_| shift)], 1).0;
            prop_assert!(parted.stress.norm() < 1e-8 * STRENGTH);
            let jump = cut.element.jump_and_traction(&parted).0;
            prop_assert!((jump - flatten(shift, cut.cell.dimension())).norm() < 1e-9);
        }
    }

    /// The closed form of a bar: strain = stress / E + opening × gradient, whatever the shape of the cut.
    #[test]
    fn uniform_tension_stays_on_the_softening_curve(noise in vectors(1.0), opening in 1e-4..0.06) {
        for cut in cuts(&noise) {
            let (normal, stress) = (*cut.element.normal(), cut.law.softening().traction(opening));
            let lateral = Voigt::new(1.0, 1.0, f64::from(cut.cell.dimension() == 3), 0.0, 0.0, 0.0);
            let bulk = ((1.0 + POISSON) * symmetric_product(&normal, &normal) - POISSON * lateral) * stress / YOUNG;
            let response = cut.drive(&[bulk + cut.moving_positive_side(|_| opening * normal)], 1).0;
            let (jump, traction) = cut.element.jump_and_traction(&response);
            prop_assert!((jump - opening * normal).norm() < 1e-12);
            prop_assert!((traction - stress * normal).norm() < 1e-9);
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_symmetric_element_conserves_energy(noise in vectors(1.0), first in vectors(0.02), second in vectors(0.03)) {
        for cut in cuts(&noise).iter().filter(|cut| cut.law.is_symmetric()) {
            let (last, work) = cut.drive(&[cut.strain(&first), cut.strain(&second)], 2000);
            let in_crack = last.crack.stored_energy + last.crack.fracture_work;
            let booked = cut.cell.volume() * last.energy_density + cut.element.area() * in_crack;
            prop_assert!((work / booked - 1.0).abs() < 1e-4, "{work} against {booked}");
        }
    }
}

/// Without the twist, the stress here is of the order of the modulus times the angle.
#[test]
fn a_tetrahedron_split_two_from_two_opens_like_a_hinge() {
    for cut in cuts(&[Vector::zeros(); 8])
        .iter()
        .filter(|cut| cut.cell.dimension() == 3 && cut.positive[2] && cut.has_short_tail())
    {
        let hinge = |corner: &Vector| 0.02 * Vector::y().cross(corner) + 2.0 * Vector::y();
        assert!(cut.drive(&[cut.moving_positive_side(hinge)], 1).0.stress.norm() < 1e-7 * STRENGTH);
    }
}

/// A cell that snaps back by itself has a jump that leaps, or shrinks as the strain grows.
#[test]
fn a_skewed_cut_starts_to_slide_smoothly() {
    let cell = Simplex::new(&[[0., 0., 0.], [10., 0., 0.], [5., 9., 0.]].map(Vector::from), 1.0);
    let softening = Softening::new(SofteningCurve::Exponential, STRENGTH, FRACTURE_ENERGY).unwrap();
    let law = CrackLaw::new(CrackFormulation::Symmetric, softening, 1.0, 0.0).unwrap();
    for skew in [0.0, 40.0, 70.0, 85.0, 92.0].map(f64::to_radians) {
        let (normal, positive) = (Vector::new(skew.sin(), skew.cos(), 0.0), &[false, false, true]);
        let cut = Cut {
            cell,
            positive,
            law,
            element: EmbeddedCrack::new(&cell, &moduli(2), &law, positive, &normal, 1.0),
        };
        let slides = (0..2000)
            .map(|step| cut.moving_positive_side(|_| Vector::z().cross(&normal) * -1e-5 * f64::from(step)));
        let jumps: Vec<f64> =
            slides.map(|strain| cut.element.jump_and_traction(&cut.drive(&[strain], 1).0).0.norm()).collect();
        assert!(
            jumps[1999] > 0.0 && jumps.windows(2).all(|pair| (0.0..2e-5).contains(&(pair[1] - pair[0]))),
            "{skew}"
        );
    }
}
