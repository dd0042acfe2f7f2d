use proptest::prelude::*;
use snapback_materials::tensor::Vector;
use snapback_mesh::Shape;

use super::{flatten, seeded, vectors};
use crate::{add_load_stiffness, facet_shares};

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_load_stiffness_is_the_derivative_of_the_shares(noise in vectors(0.1)) {
        for shape in [Shape::Line2, Shape::Line3, Shape::Tri3, Shape::Tri6, Shape::Quad4, Shape::Quad8, Shape::Quad9] {
            let dimension = shape.dimension() + 1;
            let places = shape.reference_nodes().iter().zip(noise.iter().cycle());
            let nodes: Vec<Vector> = places.map(|(&node, noise)| flatten(Vector::from(node) + noise, dimension)).collect();
            let size = nodes.len() * dimension;
            let mut matrix = vec![0.0; size * size];
            add_load_stiffness(shape, &nodes, 2.0, &mut matrix);
            for column in 0..size {
                let [ahead, behind] = [0.5, -0.5].map(|change| {
                    let mut nodes = nodes.clone();
                    nodes[column / dimension][column % dimension] += change;
                    facet_shares(shape, &nodes).normals
                });
                for row in 0..size {
                    let slope = (ahead[row / dimension] - behind[row / dimension])[row % dimension];
                    prop_assert!((matrix[row * size + column] - 2.0 * slope).abs() < 1e-12, "{shape}");
                }
            }
        }
    }
}
