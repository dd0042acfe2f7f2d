//! Consistent nodal shares of a load on the side of a solid cell.

use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use crate::quadrature::at_quadrature_points;

/// The integrals of each node's shape function over a facet. Unused nodes hold zero.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct FacetShares {
    /// Each node's share of the length or area. It is negative at the corners of a `quad8`.
    pub measures: [f64; 9],
    /// Each node's share of the area vector, which points to the right of an edge and out of a face whose
    /// corners run anticlockwise.
    pub normals: [Vector; 9],
}

impl FacetShares {
    fn add(&mut self, node: usize, normal: Vector, weight: f64) {
        self.measures[node] += weight * normal.norm();
        self.normals[node] += weight * normal;
    }
}

/// Integrates over an edge in the xy plane or over a face, straight or curved.
pub fn facet_shares(shape: Shape, nodes: &[Vector]) -> FacetShares {
    let mut shares = FacetShares::default();
    match (shape, nodes) {
        (Shape::Line2, &[a, b]) => (0..2).for_each(|node| shares.add(node, (b - a).cross(&Vector::z()), 0.5)),
        (Shape::Tri3, &[a, b, c]) => {
            (0..3).for_each(|node| shares.add(node, (b - a).cross(&(c - a)) / 6.0, 1.0))
        }
        _ => return weighted_facet_shares(shape, nodes, |_| 1.0),
    }
    shares
}

/// The same integrals, of each shape function times an `intensity` that depends on the place.
pub fn weighted_facet_shares(
    shape: Shape,
    nodes: &[Vector],
    intensity: impl Fn(&Vector) -> f64,
) -> FacetShares {
    let mut shares = FacetShares::default();
    for point in at_quadrature_points(shape) {
        let along = |axis: usize| -> Vector {
            nodes.iter().zip(&point.slopes).map(|(node, slope)| (node - nodes[0]) * slope[axis]).sum()
        };
        let normal = along(0).cross(&if shape.dimension() == 1 { Vector::z() } else { along(1) });
        let place: Vector = nodes.iter().zip(&point.values).map(|(node, &value)| node * value).sum();
        let weight = point.weight * intensity(&place);
        (0..nodes.len()).for_each(|node| shares.add(node, normal, weight * point.values[node]));
    }
    shares
}
