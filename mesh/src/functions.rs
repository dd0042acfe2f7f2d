//! The shape functions of the cells.

use std::array::from_fn;

use crate::Shape::{self, *};

type Point = [f64; 3];

impl Shape {
    /// The value and the gradient of each node's shape function, `at` a point of the reference cell.
    pub fn functions(self, at: Point) -> impl Iterator<Item = (f64, Point)> {
        self.reference_nodes().iter().map(move |node| {
            // No function is more than quadratic along an axis, so a central difference of any width is exact.
            let gradient = from_fn(|axis| {
                let moved = |by: f64| from_fn(|other| if other == axis { at[other] + by } else { at[other] });
                shape_function(self, node, moved(0.5)) - shape_function(self, node, moved(-0.5))
            });
            (shape_function(self, node, at), gradient)
        })
    }
}

/// The value `at` a point of the reference cell of the function that is 1 at `node` and 0 at the other nodes.
fn shape_function(shape: Shape, node: &Point, at: Point) -> f64 {
    let axes = 0..shape.dimension();
    let linear = |axis: usize| (1. + node[axis] * at[axis]) / 2.;
    let bubble = |axis: usize| 1. - at[axis] * at[axis];
    let barycentric = |point: &Point| [1. - point[0] - point[1] - point[2], point[0], point[1], point[2]];
    let simplex = |node: &Point, at: &Point, factor: fn(f64, f64) -> f64| -> f64 {
        let pairs = barycentric(node).into_iter().zip(barycentric(at));
        pairs.filter(|&(own, _)| own > 0.).map(|(own, here)| factor(own, here)).product()
    };
    match shape {
        Point1 | Line2 | Quad4 | Hex8 => axes.map(linear).product(),
        Line3 | Quad9 | Hex27 => axes
            .map(|axis| if node[axis] == 0. { bubble(axis) } else { node[axis] * at[axis] * linear(axis) })
            .product(),
        Quad8 | Hex20 if axes.clone().any(|axis| node[axis] == 0.) => {
            axes.map(|axis| if node[axis] == 0. { bubble(axis) } else { linear(axis) }).product()
        }
        Quad8 | Hex20 => {
            let correction = 1. + axes.clone().map(|axis| node[axis] * at[axis] - 1.).sum::<f64>();
            correction * axes.map(linear).product::<f64>()
        }
        Tri3 | Tet4 => simplex(node, &at, |_, here| here),
        Tri6 | Tet10 => {
            simplex(node, &at, |own, here| if own == 1. { here * (2. * here - 1.) } else { 2. * here })
        }
        Wedge6 => simplex(&[node[0], node[1], 0.], &[at[0], at[1], 0.], |_, here| here) * linear(2),
    }
}
