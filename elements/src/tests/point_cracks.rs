use proptest::prelude::*;
use snapback_materials::tensor::Voigt;
use snapback_materials::{Orientation, Rankine, RankineState, Softening, SofteningCurve, Update};

use super::*;
use crate::{Geometry, Hex8, PointCracks, PointCracksOutput, PointCracksTotals, Quad4, Quad9, Solid};

const STRENGTH: f64 = 3.0;
const ORIENTATIONS: [Orientation; 2] = [Orientation::Fixed, Orientation::Rotating];

struct Outcome {
    states: Vec<RankineState>,
    forces: Vec<f64>,
    tangent: Vec<f64>,
    gradient: Vec<f64>,
    totals: PointCracksTotals,
}

/// A cell with sides of about 10.
struct Cell<const N: usize> {
    solid: Solid,
    law: Rankine,
    corners: [Vector; N],
}

impl<const N: usize> Cell<N> {
    fn new<G: Geometry<N>>(curve: SofteningCurve, orientation: Orientation, noise: &[Vector]) -> Self {
        let (moduli, softening) = (moduli(G::DIMENSION), Softening::new(curve, STRENGTH, 0.1).unwrap());
        let corner =
            |node: usize| 5.0 * Vector::from(G::SHAPE.reference_nodes()[node]) + noise[node % noise.len()];
        Self {
            solid: Solid::new(moduli, 2.0),
            law: Rankine::new(softening, orientation, moduli, G::DIMENSION),
            corners: std::array::from_fn(|node| flatten(corner(node), G::DIMENSION)),
        }
    }

    fn kernel<G: Geometry<N>>(&self, moved: [Vector; N]) -> PointCracks<'_, N> {
        let moved = moved.map(|moved| flatten(moved, G::DIMENSION));
        PointCracks { solid: &self.solid, law: self.law, corners: self.corners, moved }
    }

    fn respond<G: Geometry<N>>(
        &self,
        committed: &[RankineState],
        moved: [Vector; N],
        update: Update,
    ) -> Outcome {
        let zeros = |power| vec![0.0; (N * G::DIMENSION).pow(power)];
        let (mut states, mut forces, mut tangent, mut gradient) = (Vec::new(), zeros(1), zeros(2), zeros(1));
        let output = PointCracksOutput {
            states: &mut states,
            forces: &mut forces,
            tangent: &mut tangent,
            dissipation_gradient: &mut gradient,
        };
        let totals = self.kernel::<G>(moved).respond::<G>(committed, update, output).unwrap();
        Outcome { states, forces, tangent, gradient, totals }
    }
}

/// Tangent, rigid motion, restart, and the bound on every principal stress of a rotating crack.
fn check<G: Geometry<N>, const N: usize>(noise: &[Vector], past: &[Vector], now: &[Vector]) {
    let spread = |moves: &[Vector]| std::array::from_fn(|node| moves[node % moves.len()]);
    for (&curve, orientation) in
        SofteningCurve::ALL.iter().flat_map(|curve| ORIENTATIONS.map(|way| (curve, way)))
    {
        let cell = Cell::<N>::new::<G>(curve, orientation, noise);
        let (committed, now) = (cell.respond::<G>(&[], spread(past), Update::Consistent).states, spread(now));
        for update in [Update::Frozen, Update::Consistent] {
            let (here, size) = (cell.respond::<G>(&committed, now, update), N * G::DIMENSION);
            for column in 0..size {
                let [ahead, behind] = [1e-8, -1e-8].map(|step| {
                    let mut moved = now;
                    moved[column / G::DIMENSION][column % G::DIMENSION] += step;
                    cell.respond::<G>(&committed, moved, update)
                });
                for row in 0..size {
                    let rate = (ahead.forces[row] - behind.forces[row]) / 2e-8;
                    assert!(
                        (rate - here.tangent[row * size + column]).abs() < 1e-4 * YOUNG,
                        "{orientation:?}"
                    );
                }
                let rate = (ahead.totals.dissipated - behind.totals.dissipated) / 2e-8;
                assert!((rate - here.gradient[column]).abs() < 1e-3, "{orientation:?}");
            }
        }
        let here = cell.respond::<G>(&committed, now, Update::Consistent);
        let turned =
            std::array::from_fn(|node| now[node] + 0.01 * Vector::z().cross(&cell.corners[node]) + noise[0]);
        let turned = cell.respond::<G>(&committed, turned, Update::Consistent);
        assert!(here.forces.iter().zip(&turned.forces).all(|(a, b)| (a - b).abs() < 1e-7));
        let stored: Vec<RankineState> =
            serde_json::from_str(&serde_json::to_string(&committed).unwrap()).unwrap();
        assert_eq!(cell.respond::<G>(&stored, now, Update::Consistent).forces, here.forces);
        if orientation == Orientation::Rotating {
            cell.kernel::<G>(now).sample::<G>(&here.states, |point| {
                let left = cell.law.softening().traction(point.state.opening) / STRENGTH;
                assert!(cell.law.demand(&point.stress) < left + 1e-9);
            });
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn tangents_match_finite_differences(noise in vectors(0.4), past in vectors(0.004), now in vectors(0.008)) {
        check::<Quad4, 4>(&noise, &past, &now);
        check::<Quad9, 9>(&noise, &past, &now);
        check::<Hex8, 8>(&noise, &past, &now);
    }

    #[test]
    fn all_work_is_stored_or_dissipated(way in 0..2usize, noise in vectors(0.4), path in [vectors(0.004), vectors(0.01)]) {
        let cell = Cell::<4>::new::<Quad4>(SofteningCurve::Exponential, ORIENTATIONS[way], &noise);
        let (mut from, mut work) = ([Vector::zeros(); 4], 0.0);
        let mut last = cell.respond::<Quad4>(&[], from, Update::Consistent);
        for to in path {
            let step: [Vector; 4] = std::array::from_fn(|node| (to[node] - from[node]) / 2000.0);
            for _ in 0..2000 {
                from = std::array::from_fn(|node| from[node] + step[node]);
                let next = cell.respond::<Quad4>(&last.states, from, Update::Consistent);
                work += (0..8).map(|at| 0.5 * (last.forces[at] + next.forces[at]) * step[at / 2][at % 2]).sum::<f64>();
                last = next;
            }
        }
        prop_assert!((work / (last.totals.stored + last.totals.dissipated) - 1.0).abs() < 3e-3);
    }
}

/// All three principal stresses meet, and each axis takes a third of the opening.
#[test]
fn equal_tension_all_round_stays_on_the_curve() {
    let cell = Cell::<8>::new::<Hex8>(SofteningCurve::Exponential, Orientation::Rotating, &[Vector::zeros()]);
    let (opening, stress) = (0.03, cell.law.softening().traction(0.03));
    let moved = cell.corners.map(|corner| corner * (stress * (1.0 - 2.0 * POISSON) / YOUNG + opening / 30.0));
    let expecting = RankineState::expecting(&Voigt::new(3.0, 2.0, 1.0, 0.0, 0.0, 0.0));
    let states = cell.respond::<Hex8>(&[expecting; 8], moved, Update::Consistent).states;
    cell.kernel::<Hex8>(moved).sample::<Hex8>(&states, |point| {
        assert!((point.stress - stress * Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0)).norm() < 1e-9);
    });
}

/// The plane through two of the points passes through two nodes.
#[test]
fn a_diagonal_crack_keeps_the_symmetry_of_its_square() {
    let cell = Cell::<4>::new::<Quad4>(SofteningCurve::Linear, Orientation::Fixed, &[Vector::zeros()]);
    let moved = cell.corners.map(|corner| 1e-3 * (corner.x + corner.y) * Vector::new(1.0, 1.0, 0.0));
    let states = cell.respond::<Quad4>(&[], moved, Update::Consistent).states;
    assert!(
        states
            .iter()
            .all(|state| (Vector::from(state.gradient) - Vector::new(0.05, 0.05, 0.0)).norm() < 1e-12)
    );
}
