//! The length, area or volume of one cell.
//!
//! Volumes and the areas of flat cells are exact, however curved their edges. The length of a curved line and the
//! area of a warped face are not polynomial integrals, and come from a five-point Gauss rule along each axis.

use std::array::from_fn;

use crate::Shape::{self, *};

type Point = [f64; 3];

/// Gauss-Legendre abscissas and weights on -1 to 1.
const GAUSS_2: &[(f64, f64)] = &[(-0.577_350_269_189_625_7, 1.), (0.577_350_269_189_625_7, 1.)];
const GAUSS_3: &[(f64, f64)] =
    &[(-0.774_596_669_241_483_4, 5. / 9.), (0., 8. / 9.), (0.774_596_669_241_483_4, 5. / 9.)];
const GAUSS_5: &[(f64, f64)] = &[
    (-0.906_179_845_938_664, 0.236_926_885_056_189_08),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0., 128. / 225.),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.906_179_845_938_664, 0.236_926_885_056_189_08),
];

/// The measure of the cell with these `nodes`, whichever way round they run.
pub(crate) fn measure(shape: Shape, nodes: &[u32], points: &[Point]) -> f64 {
    // Relative to the first node, a small cell far from the origin keeps its digits.
    let origin = points[nodes[0] as usize];
    let arm = |node: usize| -> Point { from_fn(|axis| points[nodes[node] as usize][axis] - origin[axis]) };
    let rule = match shape {
        Point1 => return 0.,
        Line2 => return spanned(&[arm(1)]),
        Tri3 => return spanned(&[arm(1), arm(2)]) / 2.,
        Tet4 => return spanned(&[arm(1), arm(2), arm(3)]).abs() / 6.,
        Hex8 | Wedge6 => GAUSS_2,
        Tet10 | Hex20 | Hex27 => GAUSS_3,
        Line3 | Tri6 | Quad4 | Quad8 | Quad9 => GAUSS_5,
    };
    let arms: Vec<Point> = (0..nodes.len()).map(arm).collect();
    let gradients = gradients(shape, rule);
    let dimension = shape.dimension();
    let mut sum = 0.;
    for (weight, gradients) in gradients {
        let mut tangents = [[0.; 3]; 3];
        for (arm, gradient) in arms.iter().zip(gradients) {
            for (tangent, slope) in tangents.iter_mut().zip(gradient) {
                *tangent = from_fn(|axis| tangent[axis] + slope * arm[axis]);
            }
        }
        sum += weight * spanned(&tangents[..dimension]);
    }
    sum.abs()
}

/// The length, area or signed volume that one, two or three vectors span.
fn spanned(vectors: &[Point]) -> f64 {
    let dot = |a: &Point, b: &Point| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let [a, rest @ ..] = vectors else { return 0. };
    let [b, rest @ ..] = rest else { return dot(a, a).sqrt() };
    let normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    rest.first().map_or_else(|| dot(&normal, &normal).sqrt(), |c| dot(&normal, c))
}

/// The weight of each integration point with the gradients of the shape functions there, computed once per shape.
fn gradients(shape: Shape, rule: &[(f64, f64)]) -> &'static [(f64, Vec<Point>)] {
    type Table = std::sync::OnceLock<Vec<(f64, Vec<Point>)>>;
    static TABLES: [Table; Shape::ALL.len()] = [const { Table::new() }; Shape::ALL.len()];
    TABLES[shape as usize].get_or_init(|| {
        let point = |index| {
            let (at, weight) = integration_point(shape, rule, index);
            (weight, shape.functions(at).map(|(_, gradient)| gradient).collect())
        };
        (0..rule.len().pow(shape.dimension() as u32)).map(point).collect()
    })
}

/// A point of the product rule and its weight. Simplices are cubes collapsed by Duffy's map.
fn integration_point(shape: Shape, rule: &[(f64, f64)], mut index: usize) -> (Point, f64) {
    let simplex_axes = match shape {
        Tri3 | Tri6 | Wedge6 => 2,
        Tet4 | Tet10 => 3,
        _ => 0,
    };
    let (mut at, mut weight, mut room) = ([0.; 3], 1., 1.);
    for (axis, at) in at.iter_mut().enumerate().take(shape.dimension()) {
        let (abscissa, share) = rule[index % rule.len()];
        index /= rule.len();
        (*at, weight) = (abscissa, weight * share);
        if axis < simplex_axes {
            *at = room * (1. + abscissa) / 2.;
            weight *= room / 2.;
            room -= *at;
        }
    }
    (at, weight)
}
