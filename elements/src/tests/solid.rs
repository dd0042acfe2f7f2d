use std::array::from_fn;

use nalgebra::{DMatrix, DVector};
use snapback_materials::tensor::{symmetric_product, traction};
use snapback_mesh::Shape;

use super::*;
use crate::quadrature::rule;
use crate::{
    Geometry, Hex8, Hex20, Hex27, Quad4, Quad8, Quad9, Simplex, Solid, Tet4, Tet10, Tri3, Tri6, Wedge6,
    facet_shares,
};

/// The reference cell, shrunk to a width of 1.
fn regular<G: Geometry<N>, const N: usize>() -> [Vector; N] {
    let nodes = G::SHAPE.reference_nodes();
    let is_wide = |axis: usize| nodes.iter().any(|node| node[axis] < 0.0);
    from_fn(|node| Vector::from_fn(|axis, _| nodes[node][axis] * if is_wide(axis) { 0.5 } else { 1.0 }))
}

fn check<G: Geometry<N>, const N: usize>(
    measure: f64,
    mirror: f64,
    noise: &[Vector; 27],
    moves: &[Vector; 27],
) {
    let dimension = G::DIMENSION;
    let (solid, size) = (Solid::new(moduli(dimension), 2.0), N * dimension);
    let regular = regular::<G, N>().map(|node| Vector::new(mirror * node.x, node.y, node.z));
    assert!((solid.volume_shares::<G, N>(&regular).iter().sum::<f64>() - 2.0 * measure).abs() < 1e-14);

    // More noise would fold a quadratic cell. This much curves every edge and face.
    let share = if G::SHAPE.is_quadratic() { 0.2 } else { 1.0 };
    let corners: [Vector; N] = from_fn(|node| flatten(regular[node] + share * noise[node], dimension));
    assert_eq!(G::is_positive(&corners), Some(mirror > 0.0));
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

    // The patch test of one cell: a uniform stress balances its own tractions on the sides.
    let mut loads = [Vector::zeros(); N];
    for (shape, nodes) in (0..G::SHAPE.facets().len()).map(|facet| G::SHAPE.side(facet)) {
        let shares = facet_shares(shape, &Vec::from_iter(nodes.iter().map(|&node| corners[node])));
        for (&node, normal) in nodes.iter().zip(shares.normals) {
            loads[node] += 2.0 * mirror * traction(&uniform.stress, &normal);
        }
    }
    let stretched = packed(&corners.map(|corner| along * across.dot(&corner)));
    assert!((&stiffness * stretched - packed(&loads)).norm() < 1e-12 * YOUNG, "{}", G::SHAPE);

    let mut mass = DMatrix::zeros(size, size);
    solid.mass::<G, N>(&corners, 3.0, mass.as_mut_slice());
    let (volumes, lumped) = (solid.volume_shares::<G, N>(&corners), solid.lumped_shares::<G, N>(&corners));
    assert!((0..size).all(|row| (mass.row(row).sum() - 3.0 * volumes[row / dimension]).abs() < 1e-14));
    assert!(mass.cholesky().is_some() && lumped.iter().all(|&share| share > 0.0));
    assert!((lumped.iter().sum::<f64>() - volumes.iter().sum::<f64>()).abs() < 1e-14);

    let field: [Vector; N] = from_fn(|node| flatten(moves[node], dimension));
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
    #![proptest_config(seeded(25))]

    #[test]
    fn every_shape_passes_the_shared_tests_with_its_nodes_either_way_round(
        noise in prop::array::uniform27(vector(0.12)),
        moves in prop::array::uniform27(vector(1.0)),
    ) {
        for mirror in [1.0, -1.0] {
            check::<Tri3, 3>(0.5, mirror, &noise, &moves);
            check::<Tri6, 6>(0.5, mirror, &noise, &moves);
            check::<Quad4, 4>(1.0, mirror, &noise, &moves);
            check::<Quad8, 8>(1.0, mirror, &noise, &moves);
            check::<Quad9, 9>(1.0, mirror, &noise, &moves);
            check::<Tet4, 4>(1.0 / 6.0, mirror, &noise, &moves);
            check::<Tet10, 10>(1.0 / 6.0, mirror, &noise, &moves);
            check::<Hex8, 8>(1.0, mirror, &noise, &moves);
            check::<Hex20, 20>(1.0, mirror, &noise, &moves);
            check::<Hex27, 27>(1.0, mirror, &noise, &moves);
            check::<Wedge6, 6>(0.5, mirror, &noise, &moves);
        }
    }
}

/// Over the unit simplex of dimension d, the integral of xᵃ yᵇ zᶜ is a! b! c! / (a + b + c + d)!.
#[test]
fn the_rules_of_simplices_are_of_degree_five() {
    let factorial = |n: i32| f64::from((1..=n).product::<i32>());
    for (shape, dimension) in [(Shape::Tri6, 2), (Shape::Tet10, 3)] {
        let powers = (0..216).map(|index| [index % 6, index / 6 % 6, index / 36]);
        for [a, b, c] in powers.filter(|&[a, b, c]| a + b + c <= 5 && (c == 0 || dimension == 3)) {
            let term = |([x, y, z], weight): ([f64; 3], f64)| weight * x.powi(a) * y.powi(b) * z.powi(c);
            let exact = factorial(a) * factorial(b) * factorial(c) / factorial(a + b + c + dimension);
            assert!((rule(shape).into_iter().map(term).sum::<f64>() / exact - 1.0).abs() < 1e-14);
        }
    }
}

/// The diagonals of the consistent masses are as 6 at a corner to 32 at a mid-side node in these three shapes.
#[test]
fn a_lumped_mass_follows_the_diagonal_of_the_consistent_one() {
    fn check<G: Geometry<N>, const N: usize>(corner: f64, middle: f64) {
        let shares = Solid::new(moduli(G::DIMENSION), 1.0).lumped_shares::<G, N>(&regular::<G, N>());
        assert!((shares[0] - corner).abs() < 1e-15 && (shares[N - 1] - middle).abs() < 1e-15, "{shares:?}");
    }
    check::<Tri6, 6>(3.0 / 114.0, 16.0 / 114.0);
    check::<Quad8, 8>(3.0 / 76.0, 16.0 / 76.0);
    check::<Tet10, 10>(1.0 / 216.0, 4.0 / 162.0);
}

/// Along an edge from 0 to 1 with its middle node at m, the map starts with a slope of 4 m − 1.
#[test]
fn a_mid_side_node_folds_its_cell_beyond_the_quarter_point() {
    fn check<G: Geometry<N>, const N: usize>() {
        for (place, expected) in [(0.25, Some(true)), (0.24, None)] {
            let mut nodes = regular::<G, N>();
            nodes[G::SHAPE.corner_count()] = nodes[0].lerp(&nodes[1], place);
            assert_eq!(G::is_positive(&nodes), expected, "{}", G::SHAPE);
        }
    }
    check::<Tri6, 6>();
    check::<Quad8, 8>();
    check::<Quad9, 9>();
    check::<Tet10, 10>();
    check::<Hex20, 20>();
    check::<Hex27, 27>();
}

/// A trapezoid with parallel sides a and b and height h gives h (2a + b) / 12 to each end of a.
#[test]
fn a_face_load_is_shared_consistently() {
    let trapezoid = [[0., 0., 0.], [4., 0., 0.], [3., 3., 0.], [1., 3., 0.]].map(Vector::from);
    let shares = facet_shares(Shape::Quad4, &trapezoid);
    for (corner, expected) in [2.5, 2.5, 2.0, 2.0].into_iter().enumerate() {
        assert!((shares.measures[corner] - expected).abs() < 1e-14);
        assert!((shares.normals[corner] - expected * Vector::z()).norm() < 1e-14);
    }
    assert_eq!(facet_shares(Shape::Line2, &trapezoid[..2]).normals[0], Vector::new(0.0, -2.0, 0.0));
    assert_eq!(facet_shares(Shape::Tri3, &trapezoid[..3]).measures[..4], [2.0, 2.0, 2.0, 0.0]);
}
