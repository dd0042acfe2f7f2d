use nalgebra::Rotation3;
use snapback_materials::{
    ExponentialInterface, InterfaceLaw, InterfaceResponse, Softening, SofteningCurve, Update,
};
use snapback_mesh::Shape::{self, *};

use super::*;
use crate::{Interface, facet_shares};

const SIDES: [Shape; 7] = [Line2, Line3, Tri3, Tri6, Quad4, Quad8, Quad9];

struct Outcome {
    forces: Vec<f64>,
    tangent: Vec<f64>,
    gradient: Vec<f64>,
    dissipated: f64,
}

fn element(shape: Shape, places: &[Vector], is_turning: bool) -> Interface {
    let pairs: Vec<[usize; 2]> = (0..places.len()).map(|node| [node, places.len() + node]).collect();
    Interface::new(shape, places, &pairs, -2.0, is_turning)
}

fn pack(shape: Shape, field: impl Iterator<Item = Vector>) -> Vec<f64> {
    field.flat_map(|moved| moved.as_slice()[..=shape.dimension()].to_vec()).collect()
}

fn respond(element: &Interface, motion: &[f64]) -> Outcome {
    let modes = [(3.0, 1.0), (5.0, 2.0)].map(|(a, b)| Softening::new(SofteningCurve::Linear, a, b).unwrap());
    let (law, size) = (ExponentialInterface::new(modes), motion.len());
    let [mut forces, mut tangent, mut gradient] = [size, size * size, size].map(|length| vec![0.0; length]);
    let mut dissipated = 0.0;
    element.respond(motion, [&mut forces, &mut tangent, &mut gradient], |_, point| {
        let response = law.respond(&Default::default(), point.separation, Update::Consistent).0;
        dissipated += point.area * response.dissipated;
        response
    });
    Outcome { forces, tangent, gradient, dissipated }
}

fn places(shape: Shape, noise: &[Vector]) -> Vec<Vector> {
    let nodes = shape.reference_nodes().iter().zip(noise);
    nodes.map(|(&node, noise)| flatten(Vector::from(node) + noise, shape.dimension() + 1)).collect()
}

#[test]
fn a_uniform_traction_gives_the_consistent_forces() {
    for shape in SIDES {
        // A quadrilateral becomes a trapezoid.
        let taper = if shape.corner_count() == 4 { 0.3 } else { 0.0 };
        let places: Vec<Vector> = shape
            .reference_nodes()
            .iter()
            .map(|&[x, y, _]| Vector::new(x * (1.0 + taper * y), y, 0.0))
            .collect();
        let normal = if shape.dimension() == 1 { Vector::y() } else { -Vector::z() };
        let motion = pack(shape, places.iter().map(|_| Vector::zeros()).chain(places.iter().map(|_| normal)));
        let size = motion.len();
        let [mut forces, mut tangent, mut gradient] =
            [size, size * size, size].map(|length| vec![0.0; length]);
        element(shape, &places, false).respond(
            &motion,
            [&mut forces, &mut tangent, &mut gradient],
            |_, point| {
                assert!(point.area > 0.0);
                InterfaceResponse::of_springs(point.separation, [1.0, 0.0])
            },
        );
        let shares = facet_shares(shape, &places).measures;
        let expected = pack(shape, shares[..places.len()].iter().map(|share| 2.0 * share * normal));
        assert!(forces[size / 2..].iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{shape}");
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn tangent_and_gradient_are_derivatives(
        noise in prop::array::uniform9(vector(0.05)),
        moves in prop::array::uniform18(vector(0.1)),
        is_turning: bool,
    ) {
        for shape in SIDES {
            let element = element(shape, &places(shape, &noise), is_turning);
            let motion = pack(shape, moves.into_iter().take(2 * shape.node_count()));
            let here = respond(&element, &motion);
            for unknown in 0..motion.len() {
                let [low, high] = [-1e-7, 1e-7].map(|step| {
                    let mut motion = motion.clone();
                    motion[unknown] += step;
                    respond(&element, &motion)
                });
                prop_assert!(((high.dissipated - low.dissipated) / 2e-7 - here.gradient[unknown]).abs() < 1e-5);
                for row in 0..motion.len() {
                    let measured = (high.forces[row] - low.forces[row]) / 2e-7;
                    prop_assert!((measured - here.tangent[row * motion.len() + unknown]).abs() < 1e-5, "{shape}");
                }
            }
        }
    }

    #[test]
    fn forces_turn_with_a_large_rigid_rotation(
        noise in prop::array::uniform9(vector(0.05)),
        moves in prop::array::uniform18(vector(0.1)),
        turn in vector(3.0),
    ) {
        for shape in SIDES {
            let (places, dimension) = (places(shape, &noise), shape.dimension() + 1);
            let turn = Rotation3::new(if dimension == 2 { turn.z * Vector::z() } else { turn });
            let field = || places.iter().chain(&places).zip(moves.map(|moved| flatten(moved, dimension)));
            let element = element(shape, &places, true);
            let plain = respond(&element, &pack(shape, field().map(|(_, moved)| moved)));
            let turned = respond(&element, &pack(shape, field().map(|(place, moved)| turn * (place + moved) - place)));
            let forces = plain.forces.chunks(dimension).map(|force| Vector::from_fn(|axis, _| *force.get(axis).unwrap_or(&0.0)));
            let moment: Vector = field().zip(forces.clone()).map(|((place, moved), force)| (place + moved).cross(&force)).sum();
            prop_assert!(moment.norm() < 1e-11);
            let expected = pack(shape, forces.map(|force| turn * force));
            prop_assert!(turned.forces.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-11));
        }
    }
}
