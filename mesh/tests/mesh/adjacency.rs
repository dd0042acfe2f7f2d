//! Adjacency against a comparison of every facet with every other.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use snapback_mesh::{Adjacency, Mesh, Shape};

/// So few nodes that random cells often share a facet.
const NODES: u32 = 9;

fn mesh_of(cells: &[(Shape, Vec<u32>)]) -> Mesh {
    let mut mesh = Mesh::default();
    for _ in 0..NODES {
        mesh.add_node(0, [0.; 3]);
    }
    for (shape, nodes) in cells {
        mesh.add_cell(0, *shape, &nodes[..shape.node_count()]).unwrap();
    }
    mesh
}

fn any_cell() -> impl Strategy<Value = (Shape, Vec<u32>)> {
    let shapes: Vec<Shape> =
        Shape::ALL.into_iter().filter(|shape| shape.node_count() <= NODES as usize).collect();
    (select(shapes), Just((0..NODES).collect::<Vec<_>>()).prop_shuffle())
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn it_agrees_with_a_search_of_all_pairs(cells in prop::collection::vec(any_cell(), 0..40)) {
        let mesh = mesh_of(&cells);
        // Positions differ from indices, and some cells are left out.
        let chosen: Vec<u32> = (0..cells.len() as u32).rev().filter(|cell| cell % 5 != 0).collect();
        let positions = 0..chosen.len() as u32;
        let adjacency = Adjacency::new(&mesh, &chosen);

        for node in 0..NODES {
            let around = positions.clone().filter(|&position| mesh.nodes(chosen[position as usize]).contains(&node));
            prop_assert_eq!(adjacency.around(node), around.collect::<Vec<_>>());
        }
        let facets = |position: u32| -> Vec<BTreeSet<u32>> {
            let (shape, nodes) = &cells[chosen[position as usize] as usize];
            shape.facets().iter().map(|facet| facet.iter().map(|&corner| nodes[corner]).collect()).collect()
        };
        let mut boundary = Vec::new();
        for position in positions.clone() {
            for (index, facet) in facets(position).iter().enumerate() {
                let next = (position + 1..positions.end).chain(0..position).find(|&other| facets(other).contains(facet));
                prop_assert_eq!(adjacency.neighbour(position, index), next);
                boundary.extend(next.is_none().then_some((position, index)));
            }
        }
        prop_assert_eq!(adjacency.boundary().collect::<Vec<_>>(), boundary);
    }
}

#[test]
fn a_collapsed_face_meets_a_triangle() {
    let mesh = mesh_of(&[(Shape::Hex8, vec![0, 1, 2, 2, 3, 4, 5, 5]), (Shape::Tet4, vec![3, 4, 5, 6])]);
    let adjacency = Adjacency::new(&mesh, &[0, 1]);
    assert_eq!(adjacency.around(5), [0, 1]);
    assert_eq!((adjacency.neighbour(0, 5), adjacency.neighbour(1, 3)), (Some(1), Some(0)));
}
