//! Shape functions and quadrature of the solid cells.

use nalgebra::{Matrix2, Matrix3};
use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use crate::quadrature::{Station, at_nodes, at_quadrature_points};

/// A cell whose volume is below this share of the cube on its reach is flat.
const FLAT: f64 = 1e-12;
/// Quarter-point and collapsed cells vanish at a node. Rounded coordinates may overshoot by this share of the mean.
const OVERSHOOT: f64 = 1e-3;

/// Shape functions at one quadrature point of a cell with `N` nodes.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct IntegrationPoint<const N: usize> {
    /// The value of each node's function.
    pub values: [f64; N],
    /// The gradient of each node's function.
    pub gradients: [Vector; N],
    /// The area or volume that the point stands for; negative where the nodes run the other way round.
    pub measure: f64,
}

/// A cell shape with `N` nodes and its quadrature rule.
pub trait Geometry<const N: usize> {
    /// It gives the order of the nodes.
    const SHAPE: Shape;
    /// 2 or 3: also the number of displacements per node.
    const DIMENSION: usize = Self::SHAPE.dimension();

    /// Calls `visit` at each quadrature point of the cell with these nodes.
    fn integrate(nodes: &[Vector; N], mut visit: impl FnMut(&IntegrationPoint<N>)) {
        visit_stations(at_quadrature_points(Self::SHAPE), Self::DIMENSION, nodes, &mut visit);
    }

    /// Whether the nodes run the way of the reference cell, or `None` if the cell is flat or folded over itself.
    #[inline]
    fn is_positive(nodes: &[Vector; N]) -> Option<bool> {
        let reach = nodes.iter().map(|node| (node - nodes[0]).norm()).fold(0.0, f64::max);
        let least = FLAT * reach.powi(Self::DIMENSION as i32);
        let (mut forward, mut backward, mut measure) = (true, true, 0.0);
        Self::integrate(nodes, |point| {
            forward &= point.measure > least;
            backward &= point.measure < -least;
            measure += point.measure;
        });
        let mut is_sound = forward || backward;
        // A misplaced mid-side node folds the cell at a corner long before a quadrature point sees it.
        if Self::SHAPE.is_quadratic() {
            visit_stations(at_nodes(Self::SHAPE), Self::DIMENSION, nodes, &mut |point| {
                is_sound &= point.measure * N as f64 / measure > -OVERSHOOT;
            });
        }
        is_sound.then_some(forward)
    }
}

/// The linear triangle.
#[derive(Debug, Clone, Copy)]
pub struct Tri3;
/// The linear tetrahedron.
#[derive(Debug, Clone, Copy)]
pub struct Tet4;
/// The bilinear quadrilateral, with 2 × 2 Gauss points.
#[derive(Debug, Clone, Copy)]
pub struct Quad4;
/// The trilinear hexahedron, with 2 × 2 × 2 Gauss points.
#[derive(Debug, Clone, Copy)]
pub struct Hex8;

macro_rules! tabulated {
    ($($(#[$doc:meta])* $name:ident: $nodes:literal,)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        pub struct $name;

        impl Geometry<$nodes> for $name {
            const SHAPE: Shape = Shape::$name;
        }
    )*};
}

tabulated! {
    /// The quadratic triangle, with 7 points.
    Tri6: 6,
    /// The serendipity quadrilateral, with 3 × 3 Gauss points.
    Quad8: 8,
    /// The biquadratic quadrilateral, with 3 × 3 Gauss points.
    Quad9: 9,
    /// The quadratic tetrahedron, with 14 points.
    Tet10: 10,
    /// The serendipity hexahedron, with 3 × 3 × 3 Gauss points.
    Hex20: 20,
    /// The triquadratic hexahedron, with 3 × 3 × 3 Gauss points.
    Hex27: 27,
    /// The linear triangular prism, with 3 × 2 points.
    Wedge6: 6,
}

impl Geometry<3> for Tri3 {
    const SHAPE: Shape = Shape::Tri3;

    #[inline(always)]
    fn integrate(corners: &[Vector; 3], mut visit: impl FnMut(&IntegrationPoint<3>)) {
        let (a, b) = (corners[1] - corners[0], corners[2] - corners[0]);
        let determinant = a.x * b.y - a.y * b.x;
        let inverse = 1.0 / determinant;
        let (first, second) = (Vector::new(b.y, -b.x, 0.0) * inverse, Vector::new(-a.y, a.x, 0.0) * inverse);
        let gradients = [-first - second, first, second];
        visit(&IntegrationPoint { values: [1.0 / 3.0; 3], gradients, measure: determinant / 2.0 });
    }
}

impl Geometry<4> for Tet4 {
    const SHAPE: Shape = Shape::Tet4;

    #[inline(always)]
    fn integrate(corners: &[Vector; 4], mut visit: impl FnMut(&IntegrationPoint<4>)) {
        let [a, b, c] = [corners[1] - corners[0], corners[2] - corners[0], corners[3] - corners[0]];
        let determinant = a.dot(&b.cross(&c));
        let inverse = 1.0 / determinant;
        let (first, second, third) = (b.cross(&c) * inverse, c.cross(&a) * inverse, a.cross(&b) * inverse);
        let gradients = [-first - second - third, first, second, third];
        visit(&IntegrationPoint { values: [0.25; 4], gradients, measure: determinant / 6.0 });
    }
}

impl Geometry<4> for Quad4 {
    const SHAPE: Shape = Shape::Quad4;

    #[inline]
    fn integrate(corners: &[Vector; 4], visit: impl FnMut(&IntegrationPoint<4>)) {
        integrate_box::<4, 2>(corners, visit);
    }
}

impl Geometry<8> for Hex8 {
    const SHAPE: Shape = Shape::Hex8;

    #[inline]
    fn integrate(corners: &[Vector; 8], visit: impl FnMut(&IntegrationPoint<8>)) {
        integrate_box::<8, 3>(corners, visit);
    }
}

/// The corners of the reference cube; the first four, without z, are those of the square.
const BOX_CORNERS: [[f64; 3]; 8] = [
    [-1.0, -1.0, -1.0],
    [1.0, -1.0, -1.0],
    [1.0, 1.0, -1.0],
    [-1.0, 1.0, -1.0],
    [-1.0, -1.0, 1.0],
    [1.0, -1.0, 1.0],
    [1.0, 1.0, 1.0],
    [-1.0, 1.0, 1.0],
];

/// The multilinear functions and their reference gradients at the Gauss point nearest to corner `point`.
#[inline]
fn box_functions<const N: usize, const D: usize>(point: usize) -> ([f64; N], [Vector; N]) {
    let gauss = 1.0 / 3.0_f64.sqrt();
    let factor = |node: usize, axis: usize| {
        if axis < D { 0.5 * (1.0 + gauss * BOX_CORNERS[point][axis] * BOX_CORNERS[node][axis]) } else { 1.0 }
    };
    let slope = |node: usize, axis: usize| {
        let others = factor(node, (axis + 1) % 3) * factor(node, (axis + 2) % 3);
        if axis < D { 0.5 * BOX_CORNERS[node][axis] * others } else { 0.0 }
    };
    (
        std::array::from_fn(|node| factor(node, 0) * factor(node, 1) * factor(node, 2)),
        std::array::from_fn(|node| Vector::new(slope(node, 0), slope(node, 1), slope(node, 2))),
    )
}

#[inline]
fn integrate_box<const N: usize, const D: usize>(
    corners: &[Vector; N],
    mut visit: impl FnMut(&IntegrationPoint<N>),
) {
    for point in 0..N {
        let (values, slopes) = box_functions::<N, D>(point);
        visit(&map_point(D, corners, values, &slopes, 1.0));
    }
}

/// Compiled once for each number of nodes, not for each kernel: the call is nothing beside the work at a point.
#[inline(never)]
fn visit_stations<const N: usize>(
    stations: &[Station],
    dimension: usize,
    nodes: &[Vector; N],
    visit: &mut dyn FnMut(&IntegrationPoint<N>),
) {
    for Station { weight, values, slopes } in stations {
        visit(&map_point(dimension, nodes, values.as_chunks().0[0], &slopes.as_chunks().0[0], *weight));
    }
}

/// Takes a point of the reference cell to the cell with these nodes.
#[inline(always)]
fn map_point<const N: usize>(
    dimension: usize,
    nodes: &[Vector; N],
    values: [f64; N],
    slopes: &[Vector; N],
    weight: f64,
) -> IntegrationPoint<N> {
    let jacobian: Matrix3<f64> =
        nodes.iter().zip(slopes).map(|(node, slope)| (node - nodes[0]) * slope.transpose()).sum();
    let (determinant, cofactors) = if dimension == 2 {
        let planar: Matrix2<f64> = jacobian.fixed_view::<2, 2>(0, 0).into();
        let (a, b, c, d) = (planar.m11, planar.m12, planar.m21, planar.m22);
        (a * d - b * c, Matrix3::new(d, -c, 0.0, -b, a, 0.0, 0.0, 0.0, 0.0))
    } else {
        let [a, b, c] = [0, 1, 2].map(|axis| jacobian.column(axis).into_owned());
        (a.dot(&b.cross(&c)), Matrix3::from_columns(&[b.cross(&c), c.cross(&a), a.cross(&b)]))
    };
    let inverse_transpose = cofactors * (1.0 / determinant);
    IntegrationPoint {
        values,
        gradients: slopes.map(|slope| inverse_transpose * slope),
        measure: determinant * weight,
    }
}
