use nalgebra::{DMatrix, DVector};
use snapback_materials::{CohesiveResponse, CohesiveState, Softening, SofteningCurve, Update};
use snapback_mesh::Shape::{self, *};

use super::*;
use crate::{CrackFormulation, CrackLaw, EmbeddedCrack, Junction, LinearCell, MODES, Nodal, Solid};

const STRENGTH: f64 = 3.0;
const FRACTURE_ENERGY: f64 = 0.1;

struct Cut {
    shape: Shape,
    solid: Solid,
    corners: Vec<Vector>,
    positive: Vec<bool>,
    law: CrackLaw,
    element: EmbeddedCrack,
    junction: Option<Junction>,
}

/// That of the crack, and the opening of a second one.
type State = (CohesiveState<MODES>, f64);

/// A response with the intact cell added.
struct Answer {
    crack: CohesiveResponse<MODES>,
    state: State,
    forces: DVector<f64>,
    tangent: DMatrix<f64>,
    work: f64,
    work_gradient: DVector<f64>,
    stored: f64,
}

/// Each shape, cut in each way that gives another set of turns. The first character of a pattern is node 0.
fn cells(noise: &Nodal) -> Vec<(Shape, Vec<Vector>, &'static str, Vector)> {
    let moved = |corners: &[[f64; 3]], dimension| -> Vec<Vector> {
        corners
            .iter()
            .zip(noise)
            .map(|(&corner, noise)| flatten(Vector::from(corner) + noise, dimension))
            .collect()
    };
    let cube: Vec<[f64; 3]> = Hex8.reference_nodes().iter().map(|node| node.map(|at| 5.0 * at)).collect();
    let (square, cube) = (moved(&cube[..4], 2), moved(&cube, 3));
    let pick = |from: &[Vector], nodes: &[usize]| nodes.iter().map(|&node| from[node]).collect::<Vec<_>>();
    let (up, diagonal) = (Vector::y(), Vector::new(1.0, 1.0, 0.0));
    vec![
        (Tri3, moved(&[[0., 0., 0.], [10., 0., 0.], [5., 9., 0.]], 2), "--+", up),
        (Tet4, moved(&[[0., 0., 0.], [10., 0., 0.], [5., 0., 9.], [5., 8., 3.]], 3), "---+", up),
        (Tet4, moved(&[[-5., 0., 0.], [5., 0., 0.], [0., 7., -5.], [0., 7., 5.]], 3), "--++", up),
        (Quad4, square.clone(), "--++", up),
        (Quad4, square.clone(), "-+++", diagonal),
        (Quad4, pick(&square, &[0, 1, 2, 2]), "--++", up),
        (Wedge6, pick(&cube, &[0, 1, 3, 4, 5, 7]), "---+++", Vector::z()),
        (Wedge6, pick(&cube, &[0, 1, 3, 4, 5, 7]), "--+--+", up),
        (Hex8, pick(&cube, &[0, 1, 3, 3, 4, 5, 7, 7]), "--++--++", up),
        (Hex8, cube.clone(), "--++--++", up),
        (Hex8, cube.clone(), "--+---+-", diagonal),
        (Hex8, cube, "--++--+-", Vector::new(0.5, 1.0, -0.5)),
    ]
}

/// Those cells with every curve and formulation.
fn cuts(noise: &Nodal) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for (shape, corners, pattern, normal) in cells(noise) {
        let normal = flatten(normal + 0.2 * noise[7], shape.dimension()).normalize();
        for &curve in SofteningCurve::ALL {
            for (formulation, friction) in
                [(CrackFormulation::Symmetric, 0.0), (CrackFormulation::Unsymmetric, 0.5)]
            {
                let softening = Softening::new(curve, STRENGTH, FRACTURE_ENERGY).unwrap();
                let law = CrackLaw::new(formulation, softening, 1.3, friction).unwrap();
                cuts.push(Cut::new(shape, corners.clone(), pattern, law, &normal));
            }
        }
    }
    cuts
}

/// The same, each also with a second crack.
fn cuts_and_junctions(noise: &Nodal) -> impl Iterator<Item = Cut> {
    cuts(noise).into_iter().chain(cuts(noise).into_iter().map(Cut::met))
}

impl Cut {
    fn new(shape: Shape, corners: Vec<Vector>, pattern: &str, law: CrackLaw, normal: &Vector) -> Self {
        let solid = Solid::new(moduli(shape.dimension()), 2.0);
        let positive: Vec<bool> = pattern.chars().map(|sign| sign == '+').collect();
        let element = EmbeddedCrack::new(
            &LinearCell::new(shape, &solid, |node| corners[node]),
            &law,
            &positive,
            normal,
            1.0,
        );
        Self { shape, solid, corners, positive, law, element, junction: None }
    }

    /// Whether an opening of 1 leaves no traction.
    fn has_short_tail(&self) -> bool {
        self.law.softening().traction(1.0) < 1e-8 * STRENGTH
    }

    fn met(self) -> Self {
        Self { junction: Some(Junction::new(&self.cell(), YOUNG, &self.law, 1.2)), ..self }
    }

    fn cell(&self) -> LinearCell<'_> {
        LinearCell::new(self.shape, &self.solid, |node| self.corners[node])
    }

    fn motion(&self, of_node: impl Fn(usize) -> Vector) -> DVector<f64> {
        let cell = self.cell();
        DVector::from_vec(cell.flatten(&cell.nodal(of_node)).collect())
    }

    fn moving_positive_side(&self, motion: impl Fn(&Vector) -> Vector) -> DVector<f64> {
        self.motion(|node| motion(&self.corners[node]) * f64::from(self.positive[node]))
    }

    fn intact_forces(&self, moved: &[f64]) -> DVector<f64> {
        let (cell, dimension) = (self.cell(), self.shape.dimension());
        let at = |node: usize| {
            Vector::from_fn(|axis, _| if axis < dimension { moved[node * dimension + axis] } else { 0.0 })
        };
        let forces = cell.forces(&cell.nodal(at));
        self.motion(|node| forces[node])
    }

    fn respond(&self, state: &State, moved: &DVector<f64>) -> Answer {
        let (Self { element, law, .. }, size, moved) = (self, moved.len(), moved.as_slice());
        let (crack, opening, share, work, [forces, tangent, gradient]) = if let Some(junction) =
            &self.junction
        {
            let (crack, bulk) =
                junction.respond(element, law, (&state.0, state.1), moved, Update::Consistent).unwrap();
            (
                crack,
                bulk.opening,
                bulk.share,
                bulk.dissipation,
                [bulk.force_changes, bulk.stiffness_change, bulk.work_gradient],
            )
        } else {
            let (crack, mut tangent) =
                (element.respond(law, &state.0, moved, Update::Consistent).unwrap(), vec![0.0; size * size]);
            element.stiffness_change(&crack, &mut tangent);
            (
                crack,
                0.0,
                1.0,
                0.0,
                [element.force_changes(&crack).collect(), tangent, element.work_gradient(&crack).collect()],
            )
        };
        Answer {
            state: (crack.state, opening),
            forces: self.intact_forces(moved) + DVector::from_vec(forces),
            tangent: DMatrix::from_row_slice(size, size, &tangent),
            work: work + element.area() * crack.fracture_work,
            work_gradient: DVector::from_vec(gradient),
            stored: share * self.cell().energy(&element.elastic_motion(&crack, moved))
                + element.area() * crack.stored_energy,
            crack,
        }
    }

    fn reach(&self, moved: &DVector<f64>) -> Answer {
        self.respond(&State::default(), moved)
    }

    /// The response after straight lines from no motion through `corners`, with the work done.
    fn drive(&self, corners: &[DVector<f64>], steps: usize) -> (Answer, f64) {
        let (mut from, mut work) = (&corners[0] * 0.0, 0.0);
        let mut last = self.reach(&from);
        for to in corners {
            for step in 1..=steps {
                let next = self.respond(&last.state, &from.lerp(to, (step as f64 / steps as f64).powi(2)));
                work += 0.5 * (&last.forces + &next.forces).dot(&(to - &from)) * (2 * step - 1) as f64
                    / (steps * steps) as f64;
                last = next;
            }
            from.clone_from(to);
        }
        (last, work)
    }

    /// The force that breaks it.
    fn capacity(&self) -> f64 {
        STRENGTH * self.element.area()
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_tangent_matches_finite_differences(noise in vectors(1.0), past in vectors(0.002), now in vectors(0.01)) {
        for cut in cuts_and_junctions(&noise) {
            let (state, moved) = (cut.reach(&cut.motion(|node| past[node])).state, cut.motion(|node| now[node]));
            let (here, scale) = (cut.respond(&state, &moved), YOUNG * cut.element.area() / 10.0);
            prop_assert!(!cut.law.is_symmetric() || (&here.tangent - here.tangent.transpose()).norm() < 1e-8 * scale);
            for unknown in 0..moved.len() {
                let unit = DVector::from_fn(moved.len(), |row, _| f64::from(row == unknown));
                let [ahead, behind] = [1e-8, -1e-8].map(|step| cut.respond(&state, &(&moved + &unit * step)));
                let tangent = cut.intact_forces(unit.as_slice()) + here.tangent.column(unknown);
                prop_assert!(((ahead.forces - behind.forces) / 2e-8 - tangent).norm() < 1e-5 * scale);
                prop_assert!(((ahead.work - behind.work) / 2e-8 - here.work_gradient[unknown]).abs() < 1e-4 * cut.capacity());
            }
        }
    }

    #[test]
    fn rigid_motion_changes_nothing_and_a_stored_state_gives_the_same_bits(noise in vectors(1.0), moves in vectors(0.01)) {
        for cut in cuts_and_junctions(&noise) {
            let moved = cut.motion(|node| moves[node]);
            let state = cut.reach(&(&moved * 0.7)).state;
            let carried = &moved + cut.motion(|node| rigid(&cut.corners[node], &moves[6], &moves[7], cut.shape.dimension()));
            let forces = cut.respond(&state, &moved).forces;
            prop_assert!((cut.respond(&state, &carried).forces - &forces).norm() < 1e-9 * cut.capacity());
            let stored = serde_json::from_str(&serde_json::to_string(&state).unwrap()).unwrap();
            prop_assert_eq!(cut.respond(&stored, &moved).forces, forces);
        }
    }

    /// Without the turns, the stress here is of the order of the modulus times the angle.
    #[test]
    fn a_broken_cell_does_not_lock_when_one_side_shifts_and_turns(noise in vectors(1.0), moves in vectors(0.3)) {
        for cut in cuts(&noise).into_iter().filter(Cut::has_short_tail) {
            let (shift, dimension) = (moves[0] + 2.0 * cut.element.normal(), cut.shape.dimension());
            let parted = cut.reach(&cut.moving_positive_side(|_| shift));
            prop_assert!((cut.element.jump_and_traction(&parted.crack).0 - flatten(shift, dimension)).norm() < 1e-9);
            let hinged = cut.reach(&cut.moving_positive_side(|corner| rigid(corner, &shift, &(0.1 * moves[1]), dimension)));
            prop_assert!(parted.forces.norm().max(hinged.forces.norm()) < 1e-8 * cut.capacity());
        }
    }

    #[test]
    fn a_junction_lets_every_node_go_its_own_way(noise in vectors(1.0), moves in vectors(1.0)) {
        for cut in cuts(&noise).into_iter().filter(Cut::has_short_tail).map(Cut::met) {
            let burst = cut.reach(&cut.motion(|node| 0.5 * cut.corners[node] + moves[node]));
            prop_assert!(burst.forces.norm() < 1e-7 * cut.capacity());
        }
    }

    /// The closed form of a bar: a uniform strain and an opening, whatever the shape of the cut.
    #[test]
    fn uniform_tension_stays_on_the_softening_curve(noise in vectors(1.0), opening in 1e-4..0.06) {
        for cut in cuts(&noise) {
            let (normal, stress) = (*cut.element.normal(), cut.law.softening().traction(opening));
            let stretch = |at: Vector| ((1.0 + POISSON) * normal.dot(&at) * normal - POISSON * at) * stress / YOUNG;
            let moved = cut.motion(|node| stretch(cut.corners[node])) + cut.moving_positive_side(|_| opening * normal);
            let crack = cut.reach(&moved).crack;
            let (jump, traction) = cut.element.jump_and_traction(&crack);
            prop_assert!((jump - opening * normal).norm() < 1e-12 && (crack.jump.norm() - opening).abs() < 1e-12);
            prop_assert!((traction - stress * normal).norm() < 1e-9);
        }
    }
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn the_symmetric_element_conserves_energy(noise in vectors(1.0), first in vectors(0.02), second in vectors(0.03)) {
        for cut in cuts_and_junctions(&noise).filter(|cut| cut.law.is_symmetric()) {
            let (last, work) = cut.drive(&[cut.motion(|node| first[node]), cut.motion(|node| second[node])], 1000);
            prop_assert!((work / (last.stored + last.work) - 1.0).abs() < 1e-4, "{work} against {}", last.stored + last.work);
        }
    }
}

/// A cell that snaps back by itself has a jump that leaps, or shrinks as the strain grows.
#[test]
fn a_skewed_cut_starts_to_slide_smoothly() {
    let corners = [[0., 0., 0.], [10., 0., 0.], [5., 9., 0.]].map(Vector::from);
    let softening = Softening::new(SofteningCurve::Exponential, STRENGTH, FRACTURE_ENERGY).unwrap();
    let law = CrackLaw::new(CrackFormulation::Symmetric, softening, 1.0, 0.0).unwrap();
    for skew in [0.0, 40.0, 70.0, 85.0, 92.0].map(f64::to_radians) {
        let normal = Vector::new(skew.sin(), skew.cos(), 0.0);
        let cut = Cut::new(Tri3, corners.into(), "--+", law, &normal);
        let slides = (0..2000)
            .map(|step| cut.moving_positive_side(|_| Vector::z().cross(&normal) * -1e-5 * f64::from(step)));
        let jumps: Vec<f64> =
            slides.map(|moved| cut.element.jump_and_traction(&cut.reach(&moved).crack).0.norm()).collect();
        assert!(
            jumps[1999] > 0.0 && jumps.windows(2).all(|pair| (0.0..2e-5).contains(&(pair[1] - pair[0]))),
            "{skew}"
        );
    }
}
