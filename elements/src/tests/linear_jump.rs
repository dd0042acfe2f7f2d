use proptest::prelude::*;
use snapback_materials::tensor::Vector;
use snapback_materials::{JumpLaw, JumpResponse, JumpState, Softening, SofteningCurve, Update};

use super::{flatten, moduli, rigid, seeded, vector, vectors};
use crate::{Crossing, JumpBend, JumpMotion, LinearJump, Quad4, Solid, Tri3};

fn law() -> JumpLaw {
    JumpLaw::isotropic(Softening::new(SofteningCurve::Exponential, 3.0, 0.1).unwrap(), [1e6; 2], 0.6).unwrap()
}

/// A cell whose first `count` nodes a crack cuts off.
struct Cell {
    corners: Vec<Vector>,
    crossing: Crossing,
    element: LinearJump,
}

fn cells() -> impl Strategy<Value = Cell> {
    (vectors(2.0), 0..3_usize, [0.05..0.95, 0.05..0.95]).prop_map(|(shifts, kind, shares)| {
        let (size, count) = [(3, 1), (4, 1), (4, 2)][kind];
        let square = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [10.0, 10.0, 0.0], [0.0, 10.0, 0.0]];
        let corners: [Vector; 4] =
            std::array::from_fn(|node| flatten(Vector::from(square[node]) + shifts[node], 2));
        let (solid, mut stiffness) = (Solid::new(moduli(2), 2.0), [0.0; 64]);
        match size {
            3 => solid.stiffness::<Tri3, 3>(&[corners[0], corners[1], corners[2]], &mut stiffness),
            _ => solid.stiffness::<Quad4, 4>(&corners, &mut stiffness),
        }
        let ends = [
            corners[0].lerp(&corners[size - 1], shares[0]),
            corners[count - 1].lerp(&corners[count], shares[1]),
        ];
        let normal = (ends[1] - ends[0]).cross(&Vector::z()).normalize();
        let crossing = Crossing { ends, normal, positive: [0, 1, 2, 3].map(|node| node < count) };
        let element = LinearJump::new(&corners[..size], 2.0, &stiffness, &crossing);
        Cell { corners: corners[..size].to_vec(), crossing, element }
    })
}

impl std::fmt::Debug for Cell {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:?} {:?}", self.corners, self.crossing)
    }
}

fn motion(nodes: impl IntoIterator<Item = Vector>, jumps: [Vector; 2]) -> JumpMotion {
    let mut motion = JumpMotion::zeros();
    for (place, moved) in (0..).zip(nodes).chain((4..).zip(jumps)) {
        motion.fixed_rows_mut::<2>(2 * place).copy_from(&moved.xy());
    }
    motion
}

impl Cell {
    fn respond(&self, motion: &JumpMotion, update: Update) -> [JumpResponse; 2] {
        self.element.respond(&law(), &[JumpState::default(); 2], motion, update)
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn one_side_moves_and_turns_without_straining_the_bulk(cell in cells(), shift in vector(1.0), turn in vector(0.1)) {
        let moved = |point: &Vector| rigid(point, &shift, &turn, 2);
        let sides = cell.corners.iter().zip(cell.crossing.positive);
        let nodes = sides.map(|(corner, is_positive)| if is_positive { moved(corner) } else { Vector::zeros() });
        let motion = motion(nodes, cell.crossing.ends.map(|end| moved(&end)));
        prop_assert!(cell.element.regular_motion(&motion).iter().all(|left| left.norm() < 1e-12));
        // Neither the bulk nor the penalty on unequal sliding pushes on the jumps of a crack without traction.
        let forces = cell.element.force_change(&motion, &Default::default());
        prop_assert!(forces.fixed_rows::<4>(8).norm() < 1e-6);
    }

    #[test]
    fn a_rigid_motion_of_the_whole_cell_changes_nothing(cell in cells(), shift in vector(1.0), turn in vector(0.1)) {
        let motion = motion(cell.corners.iter().map(|corner| rigid(corner, &shift, &turn, 2)), [Vector::zeros(); 2]);
        prop_assert!(cell.element.force_change(&motion, &cell.respond(&motion, Update::Consistent)).norm() < 1e-8);
    }

    #[test]
    fn a_bend_resists_a_bump_and_no_rigid_motion(points in vectors(10.0), shift in vector(1.0), turn in vector(0.1)) {
        let points = [0, 1, 2].map(|point| flatten(points[point], 2));
        let jumps = points.map(|point| rigid(&point, &shift, &turn, 2));
        let jumps = nalgebra::Vector6::from_fn(|row, _| jumps[row / 2][row % 2]);
        prop_assert!(JumpBend::new(points, 1.0).forces(&jumps).norm() < 1e-12);
        let straight = JumpBend::new([0.0, 1.0, 4.0].map(|x| x * Vector::x()), 8.0);
        prop_assert!((straight.energy(&nalgebra::Vector6::ith(3, 0.5)) - 1.0).abs() < 1e-12);
        prop_assert!((straight.stiffness() * jumps - straight.forces(&jumps)).norm() < 1e-12);
    }

    #[test]
    fn derivatives_match_differences(cell in cells(), moved in vectors(0.01)) {
        let (here, element) = (motion(moved[..4].iter().copied(), [moved[4], moved[5]]), &cell.element);
        let ends = cell.respond(&here, Update::Consistent);
        let (tangent, forces) = (element.stiffness_change(&ends), element.force_change(&here, &cell.respond(&here, Update::Frozen)));
        for slot in 0..12 {
            let sides = [1e-7, -1e-7].map(|nudge| here + JumpMotion::ith(slot, nudge));
            let [ahead, behind] = sides.map(|at| element.force_change(&at, &cell.respond(&at, Update::Consistent)));
            prop_assert!(((ahead - behind) / 2e-7 - tangent.column(slot)).norm() < 1e-9 * tangent.norm());
            let [ahead, behind] = sides.map(|at| element.energy_change(&at, &cell.respond(&at, Update::Frozen)));
            prop_assert!(((ahead - behind) / 2e-7 - forces[slot]).abs() < 1e-7 * forces.norm());
            let [ahead, behind] = sides.map(|at| element.dissipation(&cell.respond(&at, Update::Consistent).map(|end| end.state)));
            prop_assert!(((ahead - behind) / 2e-7 - element.dissipation_gradient(&ends)[slot]).abs() < 1e-4 * element.area());
        }
    }
}
