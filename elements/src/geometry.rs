//! Shape functions and quadrature of the solid cells.

use nalgebra::{Matrix2, Matrix3};
use snapback_materials::tensor::Vector;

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
    /// 2 or 3: also the number of displacements per node.
    const DIMENSION: usize;

    /// Calls `visit` at each quadrature point of the cell with these corners.
    fn integrate(corners: &[Vector; N], visit: impl FnMut(&IntegrationPoint<N>));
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

impl Geometry<3> for Tri3 {
    const DIMENSION: usize = 2;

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
    const DIMENSION: usize = 3;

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
    const DIMENSION: usize = 2;

    #[inline]
    fn integrate(corners: &[Vector; 4], visit: impl FnMut(&IntegrationPoint<4>)) {
        integrate_box::<4, 2>(corners, visit);
    }
}

impl Geometry<8> for Hex8 {
    const DIMENSION: usize = 3;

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
pub(crate) fn box_functions<const N: usize, const D: usize>(point: usize) -> ([f64; N], [Vector; N]) {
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
        let jacobian: Matrix3<f64> = corners
            .iter()
            .zip(&slopes)
            .map(|(corner, slope)| (corner - corners[0]) * slope.transpose())
            .sum();
        let (measure, inverse_transpose) = if D == 2 {
            let planar: Matrix2<f64> = jacobian.fixed_view::<2, 2>(0, 0).into();
            let (a, b, c, d) = (planar.m11, planar.m12, planar.m21, planar.m22);
            (a * d - b * c, Matrix3::new(d, -c, 0.0, -b, a, 0.0, 0.0, 0.0, 0.0))
        } else {
            let [a, b, c] = [0, 1, 2].map(|axis| jacobian.column(axis).into_owned());
            (a.dot(&b.cross(&c)), Matrix3::from_columns(&[b.cross(&c), c.cross(&a), a.cross(&b)]))
        };
        let inverse_transpose = inverse_transpose * (1.0 / measure);
        visit(&IntegrationPoint {
            values,
            gradients: slopes.map(|slope| inverse_transpose * slope),
            measure,
        });
    }
}
