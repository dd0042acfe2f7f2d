//! Shape functions, tabulated once for each shape at its quadrature points and at its nodes.
//!
//! Each rule integrates the mass of a straight cell exactly, and the forces of a uniform stress on a curved one.
//! The second is what the patch test asks, and the usual four points of a tetrahedron are too few for it.

use std::sync::OnceLock;

use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

type Rule = Vec<([f64; 3], f64)>;
type Tables = [OnceLock<Vec<Station>>; Shape::ALL.len()];

/// The shape functions at one point of the reference cell.
pub(crate) struct Station {
    pub weight: f64,
    pub values: Vec<f64>,
    pub slopes: Vec<Vector>,
}

pub(crate) fn at_quadrature_points(shape: Shape) -> &'static [Station] {
    static TABLES: Tables = [const { OnceLock::new() }; Shape::ALL.len()];
    TABLES[shape as usize].get_or_init(|| tabulate(shape, rule(shape)))
}

/// The weights share the reference cell equally.
pub(crate) fn at_nodes(shape: Shape) -> &'static [Station] {
    static TABLES: Tables = [const { OnceLock::new() }; Shape::ALL.len()];
    TABLES[shape as usize].get_or_init(|| {
        let weight = rule(shape).iter().map(|(_, weight)| weight).sum::<f64>() / shape.node_count() as f64;
        tabulate(shape, shape.reference_nodes().iter().map(|&node| (node, weight)).collect())
    })
}

fn tabulate(shape: Shape, rule: Rule) -> Vec<Station> {
    let station = |(at, weight)| {
        let (values, slopes) = shape.functions(at).map(|(value, slope)| (value, Vector::from(slope))).unzip();
        Station { weight, values, slopes }
    };
    rule.into_iter().map(station).collect()
}

pub(crate) fn rule(shape: Shape) -> Rule {
    match shape {
        Shape::Tri3 | Shape::Tri6 => triangle(),
        Shape::Tet4 | Shape::Tet10 => tetrahedron(),
        Shape::Wedge6 => {
            let gauss = 1.0 / 3.0_f64.sqrt();
            extrude(triangle_orbit(1.0 / 6.0, 1.0 / 6.0).into(), 2, &[(-gauss, 1.0), (gauss, 1.0)])
        }
        _ => {
            let gauss = 0.6_f64.sqrt();
            let line = [(-gauss, 5.0 / 9.0), (0.0, 8.0 / 9.0), (gauss, 5.0 / 9.0)];
            (0..shape.dimension()).fold(vec![([0.0; 3], 1.0)], |rule, axis| extrude(rule, axis, &line))
        }
    }
}

fn extrude(base: Rule, axis: usize, line: &[(f64, f64)]) -> Rule {
    let column = |(mut at, weight): ([f64; 3], f64)| {
        line.iter().map(move |&(abscissa, share)| {
            at[axis] = abscissa;
            (at, weight * share)
        })
    };
    base.into_iter().flat_map(column).collect()
}

fn triangle_orbit(near: f64, weight: f64) -> [([f64; 3], f64); 3] {
    let far = 1.0 - 2.0 * near;
    [[near, near, 0.0], [far, near, 0.0], [near, far, 0.0]].map(|at| (at, weight))
}

/// Radon's seven points, of degree 5.
fn triangle() -> Rule {
    let orbit = |root: f64| triangle_orbit((6.0 + root) / 21.0, (155.0 + root) / 2400.0);
    let middle = ([1.0 / 3.0, 1.0 / 3.0, 0.0], 9.0 / 80.0);
    [-15.0_f64.sqrt(), 15.0_f64.sqrt()].into_iter().flat_map(orbit).chain([middle]).collect()
}

/// Fourteen points of degree 5, all with positive weights.
fn tetrahedron() -> Rule {
    let towards_corners = |(a, weight): (f64, f64)| {
        let b = 1.0 - 3.0 * a;
        [[a, a, a], [b, a, a], [a, b, a], [a, a, b]].map(|at| (at, weight))
    };
    let (a, weight) = (0.045_503_704_125_649_65, 0.007_091_003_462_846_911);
    let b = 0.5 - a;
    let towards_edges =
        [[a, a, b], [a, b, a], [b, a, a], [a, b, b], [b, a, b], [b, b, a]].map(|at| (at, weight));
    [
        (0.310_885_919_263_300_6, 0.018_781_320_953_002_64),
        (0.092_735_250_310_891_22, 0.012_248_840_519_393_66),
    ]
    .into_iter()
    .flat_map(towards_corners)
    .chain(towards_edges)
    .collect()
}
