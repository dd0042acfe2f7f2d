//! Adding to a mesh, and reading it back.

use snapback_mesh::{Mesh, MeshError, Set, Shape};

/// A row of unit lines along x, with labels from 10.
fn row(cells: u32) -> Mesh {
    let mut mesh = Mesh::default();
    for node in 0..=cells {
        mesh.add_node(u64::from(node) + 10, [node.into(), 1., 0.]);
    }
    for cell in 0..cells {
        mesh.add_cell(u64::from(cell) + 10, Shape::Line2, &[cell, cell + 1]).unwrap();
    }
    mesh
}

#[test]
fn a_bad_cell_is_refused_and_changes_nothing() {
    let mut mesh = row(3);
    let shape = Shape::Tri3;
    assert_eq!(
        mesh.add_cell(7, shape, &[0, 1]),
        Err(MeshError::NodeCount { label: 7.into(), shape, found: 2 })
    );
    assert_eq!(mesh.add_cell(7, shape, &[0, 1, 4]), Err(MeshError::UnknownNode { label: 7.into(), node: 4 }));
    assert_eq!(
        mesh.add_cell(7, shape, &[1, 0, 1]),
        Err(MeshError::RepeatedNode { label: 7.into(), node: 11.into() })
    );
    assert_eq!(mesh, row(3));
}

#[test]
fn a_set_is_sorted_holds_the_nodes_of_its_cells_and_can_grow() {
    // A set that is a large share of its mesh is gathered in another way than a small one.
    for mut mesh in [row(9), row(900)] {
        mesh.add_set("a", vec![9, 2, 9], vec![5, 1, 5]);
        assert_eq!(mesh.sets()["a"], Set { nodes: vec![1, 2, 5, 6, 9], cells: vec![1, 5] });
        mesh.add_set("a", vec![0], vec![2]);
        assert_eq!(mesh.sets()["a"], Set { nodes: vec![0, 1, 2, 3, 5, 6, 9], cells: vec![1, 2, 5] });
    }
}

#[test]
fn the_measure_counts_only_the_highest_dimension() {
    let mut mesh = row(10_000);
    mesh.scale(2.);
    assert_eq!((mesh.dimension(), mesh.measure()), (1, 20_000.));
    let apex = mesh.add_node(1, [-2., 5., 0.]);
    let cell = mesh.add_cell(1, Shape::Tri3, &[0, 1, apex]).unwrap();
    assert_eq!((mesh.dimension(), mesh.measure(), mesh.centroid(cell)), (2, 3., [0., 3., 0.]));
    assert_eq!(mesh.bounds(), [[-2., 2., 0.], [20_000., 5., 0.]]);
}

#[test]
fn an_empty_mesh_has_no_size() {
    let mesh = Mesh::default();
    assert_eq!((mesh.dimension(), mesh.measure(), mesh.bounds()), (0, 0., [[0.; 3]; 2]));
}
