use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use nalgebra::Rotation3;
use snapback_materials::tensor::as_matrix;
use snapback_materials::{Site, StressLaw, TransverselyIsotropic, Update, respond_in};

use super::*;
use crate::{
    Continuum, Geometry, Hex8, Hex20, Hex27, Quad4, Quad8, Quad9, Solid, Tet4, Tet10, Tri3, Tri6, Wedge6,
};

/// The forces, the tangent and the energy.
fn respond(
    cell: &Continuum,
    law: &impl StressLaw<State = ()>,
    plane: Option<Plane>,
    motion: &[f64],
) -> (Vec<f64>, Vec<f64>, f64) {
    let (size, site, mut energy) = (motion.len(), Site::new(Vector::new(0.6, 0.8, 0.0)), 0.0);
    let [mut forces, mut tangent, mut gradient] = [size, size * size, size].map(|length| vec![0.0; length]);
    cell.respond(motion, [&mut forces, &mut tangent, &mut gradient], &mut |_, point| {
        let (response, ()) = respond_in(plane, law, &site, &(), point.strain, Update::Consistent)?;
        energy += point.volume * response.stored;
        Some(response)
    })
    .unwrap();
    (forces, tangent, energy)
}

fn check<G: Geometry<N>, const N: usize>(noise: &[Vector; 27], moves: &[Vector; 27], plane: Plane) {
    let (dimension, size) = (G::DIMENSION, N * G::DIMENSION);
    let plane = (dimension == 2).then_some(plane);
    let nodes: [Vector; N] =
        from_fn(|node| flatten(Vector::from(G::SHAPE.reference_nodes()[node]) + noise[node], dimension));
    let pack = |field: &dyn Fn(usize) -> Vector| {
        (0..size).map(|at| field(at / dimension)[at % dimension]).collect::<Vec<_>>()
    };
    let motion = pack(&|node| moves[node]);

    let (elastic, mut linear) = (Elastic::new(YOUNG, POISSON).unwrap(), vec![0.0; size * size]);
    Solid::new(elastic.moduli(plane), 2.0).stiffness::<G, N>(&nodes, &mut linear);
    let small = respond(&Continuum::new::<G, N>(&nodes, 2.0, false).0, &elastic, plane, &motion).1;
    assert!(small.iter().zip(linear).all(|(a, b)| (a - b).abs() < 1e-11 * YOUNG), "{}", G::SHAPE);

    let ply = TransverselyIsotropic::new([14.0, 1.1], [0.3, 0.4], 0.6).unwrap();
    let cell = Continuum::new::<G, N>(&nodes, 2.0, true).0;
    let (forces, tangent, energy) = respond(&cell, &ply, plane, &motion);
    for unknown in (0..size).step_by(1 + size / 12) {
        let [low, high] = [-1e-6, 1e-6].map(|step| {
            let mut motion = motion.clone();
            motion[unknown] += step;
            respond(&cell, &ply, plane, &motion)
        });
        assert!(((high.2 - low.2) / 2e-6 - forces[unknown]).abs() < 1e-6);
        assert!(
            (0..size)
                .all(|row| ((high.0[row] - low.0[row]) / 2e-6 - tangent[row * size + unknown]).abs() < 1e-6)
        );
    }

    let turn = Rotation3::new(FRAC_PI_2 * if dimension == 2 { Vector::z() } else { moves[0].normalize() });
    let rigid = respond(&cell, &ply, plane, &pack(&|node| turn * nodes[node] - nodes[node]));
    assert!(rigid.0.iter().all(|force| force.abs() < 1e-12));
    let turned = pack(&|node| turn * (nodes[node] + flatten(moves[node], dimension)) - nodes[node]);
    assert!((respond(&cell, &ply, plane, &turned).2 / energy - 1.0).abs() < 1e-10);
    let [before, after] = [&motion, &turned].map(|motion| {
        let point = cell.points(motion).next().unwrap();
        let (response, ()) =
            respond_in(plane, &elastic, &Site::default(), &(), point.strain, Update::Frozen).unwrap();
        as_matrix(&cell.true_stress(&point, &response))
    });
    assert!((turn * before * turn.inverse() - after).norm() < 1e-10 * YOUNG);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn every_shape_has_its_tangent_and_turns_by_a_right_angle(
        noise in prop::array::uniform27(vector(0.02)),
        moves in prop::array::uniform27(vector(0.03)),
        plane in prop::sample::select(&[Plane::Stress, Plane::Strain][..]),
    ) {
        for check in [
            check::<Tri3, 3>, check::<Tri6, 6>, check::<Quad4, 4>, check::<Quad8, 8>, check::<Quad9, 9>, check::<Tet4, 4>,
            check::<Tet10, 10>, check::<Hex8, 8>, check::<Hex20, 20>, check::<Hex27, 27>, check::<Wedge6, 6>,
        ] {
            check(&noise, &moves, plane);
        }
    }
}
