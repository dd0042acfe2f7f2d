use nalgebra::{DMatrix, DVector};
use snapback_materials::tensor::symmetric_product;

use super::*;
use crate::{Geometry, Hex8, Quad4, Simplex, Solid, Tet4, Tri3, facet_shares};

const CUBE: [[f64; 3]; 8] = [
    [0., 0., 0.],
    [1., 0., 0.],
    [1., 1., 0.],
    [0., 1., 0.],
    [0., 0., 1.],
    [1., 0., 1.],
    [1., 1., 1.],
    [0., 1., 1.],
];

fn check<G: Geometry<N>, const N: usize>(
    of_cube: [usize; N],
    measure: f64,
    noise: &[Vector; 8],
    moves: &[Vector; 8],
) {
    let dimension = G::DIMENSION;
    let (solid, size) = (Solid::new(moduli(dimension), 2.0), N * dimension);
    let regular = of_cube.map(|corner| Vector::from(CUBE[corner]));
    assert!((solid.volume_shares::<G, N>(&regular).iter().sum::<f64>() - 2.0 * measure).abs() < 1e-14);

    let corners: [Vector; N] = std::array::from_fn(|node| flatten(regular[node] + noise[node], dimension));
    let mut entries = vec![0.0; size * size];
    solid.stiffness::<G, N>(&corners, &mut entries);
    let stiffness = DMatrix::from_row_slice(size, size, &entries);
    let packed = |field: &[Vector; N]| {
        DVector::from_fn(size, |unknown, _| field[unknown / dimension][unknown % dimension])
    };

    let rigid_field = corners.map(|corner| rigid(&corner, &moves[0], &moves[1], dimension));
    assert!((&stiffness * packed(&rigid_field)).norm() < 1e-12 * YOUNG);
    let stiff_modes = stiffness.symmetric_eigenvalues().iter().filter(|&&value| value > 1e-9 * YOUNG).count();
    assert_eq!(stiff_modes, size - 3 * (dimension - 1), "only rigid motions are free");

    let (along, across) = (flatten(moves[2], dimension), flatten(moves[3], dimension));
    let uniform = solid.sample::<G, N>(&corners, &corners.map(|corner| along * across.dot(&corner)));
    assert!((uniform.stress - solid.moduli() * symmetric_product(&along, &across)).norm() < 1e-12 * YOUNG);

    let field: [Vector; N] = std::array::from_fn(|node| flatten(moves[node], dimension));
    for (unknown, force) in (&stiffness * packed(&field)).iter().enumerate() {
        let [ahead, behind] = [0.1, -0.1].map(|step| {
            let mut field = field;
            field[unknown / dimension][unknown % dimension] += step;
            solid.sample::<G, N>(&corners, &field).energy
        });
        assert!(
            ((ahead - behind) / 0.2 - force).abs() < 1e-10 * YOUNG,
            "forces are the gradient of the energy"
        );
    }

    if N == dimension + 1 {
        let mut general = vec![0.0; size * size];
        Simplex::new(&corners, 2.0).stiffness(solid.moduli(), &mut general);
        assert!((DMatrix::from_row_slice(size, size, &general) - stiffness).norm() < 1e-12 * YOUNG);
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn every_shape_passes_the_shared_tests_with_its_nodes_either_way_round(noise in vectors(0.12), moves in vectors(1.0)) {
        check::<Tri3, 3>([0, 1, 3], 0.5, &noise, &moves);
        check::<Tri3, 3>([0, 3, 1], 0.5, &noise, &moves);
        check::<Quad4, 4>([0, 1, 2, 3], 1.0, &noise, &moves);
        check::<Quad4, 4>([3, 2, 1, 0], 1.0, &noise, &moves);
        check::<Tet4, 4>([0, 1, 3, 4], 1.0 / 6.0, &noise, &moves);
        check::<Tet4, 4>([0, 3, 1, 4], 1.0 / 6.0, &noise, &moves);
        check::<Hex8, 8>([0, 1, 2, 3, 4, 5, 6, 7], 1.0, &noise, &moves);
        check::<Hex8, 8>([4, 5, 6, 7, 0, 1, 2, 3], 1.0, &noise, &moves);
    }
}

/// A trapezoid with parallel sides a and b and height h gives h (2a + b) / 12 to each end of a.
#[test]
fn a_face_load_is_shared_consistently() {
    let trapezoid = [[0., 0., 0.], [4., 0., 0.], [3., 3., 0.], [1., 3., 0.]].map(Vector::from);
    let shares = facet_shares(&trapezoid);
    for (corner, expected) in [2.5, 2.5, 2.0, 2.0].into_iter().enumerate() {
        assert!((shares.measures[corner] - expected).abs() < 1e-14);
        assert!((shares.normals[corner] - expected * Vector::z()).norm() < 1e-14);
    }
    assert_eq!(facet_shares(&trapezoid[..2]).normals[0], Vector::new(0.0, -2.0, 0.0));
    assert_eq!(facet_shares(&trapezoid[..3]).measures, [2.0, 2.0, 2.0, 0.0]);
}
