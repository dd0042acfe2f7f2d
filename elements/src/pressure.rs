//! The load stiffness of a pressure that follows a face as it turns and stretches.

use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use crate::quadrature::at_quadrature_points;

/// Adds `pressure` times the derivative of each node's share of the area vector, as [`crate::facet_shares`] has it, by the
/// places of the nodes. `matrix` is row-major, node by node, with two axes for an edge and three for a face.
pub fn add_load_stiffness(shape: Shape, nodes: &[Vector], pressure: f64, matrix: &mut [f64]) {
    let dimension = shape.dimension() + 1;
    let size = nodes.len() * dimension;
    for point in at_quadrature_points(shape) {
        let along = |axis: usize| -> Vector {
            nodes.iter().zip(&point.slopes).map(|(node, slope)| (node - nodes[0]) * slope[axis]).sum()
        };
        let (first, second) = (along(0), along(1));
        for column in 0..size {
            let slope = point.slopes[column / dimension];
            let lever =
                if dimension == 2 { slope[0] * Vector::z() } else { slope[0] * second - slope[1] * first };
            let turned = Vector::ith(column % dimension, pressure * point.weight).cross(&lever);
            for row in 0..size {
                matrix[row * size + column] += point.values[row / dimension] * turned[row % dimension];
            }
        }
    }
}
