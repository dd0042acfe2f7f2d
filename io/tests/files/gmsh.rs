//! Valid Gmsh files. Expected values follow from the geometry in `meshes/generate.py` and in the samples.

use std::collections::BTreeSet;

use snapback_mesh::{Mesh, Shape};

use crate::samples::{
    FORMATS, MODELS, RECTANGLE_2, RECTANGLE_4, edited, read, read_as, utf16, written_by_gmsh,
};

fn every_file() -> impl Iterator<Item = (&'static str, &'static str, Mesh)> {
    let files = MODELS.into_iter().flat_map(|model| FORMATS.map(|format| (model, format)));
    files.map(|(model, format)| (model, format, read(written_by_gmsh(model, format)).unwrap()))
}

pub fn set_names(mesh: &Mesh) -> Vec<&str> {
    mesh.sets().keys().map(String::as_str).collect()
}

/// Asserts that the cell is an affine image of its reference cell, and returns the images of the axes.
pub fn assert_affine(mesh: &Mesh, cell: u32) -> Vec<[f64; 3]> {
    let (shape, reference) = (mesh.shape(cell), mesh.shape(cell).reference_nodes());
    let point = |node: usize| mesh.points()[mesh.nodes(cell)[node] as usize];
    let image = |axis: usize| {
        let is_along = |node: &usize| (0..3).all(|i| (reference[*node][i] != reference[0][i]) == (i == axis));
        let node = (0..reference.len()).find(is_along).unwrap();
        [0, 1, 2].map(|i| (point(node)[i] - point(0)[i]) / (reference[node][axis] - reference[0][axis]))
    };
    let axes: Vec<[f64; 3]> = (0..shape.dimension()).map(image).collect();
    for (node, place) in reference.iter().enumerate() {
        for i in 0..3 {
            let arm: f64 =
                axes.iter().enumerate().map(|(axis, to)| to[i] * (place[axis] - reference[0][axis])).sum();
            assert!(
                (point(0)[i] + arm - point(node)[i]).abs() < 1e-9,
                "node {node} of a {shape} is misplaced"
            );
        }
    }
    axes
}

#[test]
fn every_node_of_every_shape_lies_where_its_order_says() {
    let mut seen = BTreeSet::new();
    for (_, format, mesh) in every_file() {
        for cell in 0..mesh.cell_count() as u32 {
            seen.insert((format, mesh.shape(cell)));
            if let [a, b, c] = assert_affine(&mesh, cell)[..] {
                let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
                let determinant = a[0] * minor(1, 2) + a[1] * minor(2, 0) + a[2] * minor(0, 1);
                assert!(determinant > 0., "a {} is inside out", mesh.shape(cell));
            }
        }
    }
    assert_eq!(seen.len(), FORMATS.len() * Shape::ALL.len());
}

#[test]
fn groups_become_sets_and_no_cell_is_counted_twice() {
    for (model, format, mesh) in every_file() {
        let cubes = if matches!(model, "linear" | "partitioned") { 3. } else { 2. };
        assert_eq!(set_names(&mesh), ["bases", "body", "béton", "corners", "curve_7", "reversed base"]);
        assert!((mesh.measure() - cubes).abs() < 1e-9, "{model} {format}");
        let sets = [("bases", 2, cubes), ("body", 3, cubes), ("béton", 3, 1.), ("curve_7", 1, cubes)];
        for (name, dimension, expected) in
            sets.into_iter().chain([("reversed base", 2, 1.), ("corners", 0, 0.)])
        {
            let cells = &mesh.sets()[name].cells;
            assert!(
                cells.iter().all(|&cell| mesh.shape(cell).dimension() == dimension),
                "{model} {format} {name}"
            );
            let measure: f64 = cells.iter().map(|&cell| mesh.cell_measure(cell)).sum();
            assert!((measure - expected).abs() < 1e-9, "{model} {format} {name}: {measure}");
        }
        assert_eq!(mesh.sets()["corners"].nodes.len(), cubes as usize);
        assert!(
            mesh.sets()["reversed base"].cells.iter().all(|cell| mesh.sets()["bases"].cells.contains(cell))
        );
    }
}

#[test]
fn both_versions_give_the_same_mesh() {
    let mesh = read(RECTANGLE_2).unwrap();
    assert_eq!(mesh, read(RECTANGLE_4).unwrap());
    assert_eq!(mesh.points(), [[0., 0., 0.], [2., 0., 0.], [2., 1., 0.], [0., 1., 0.]]);
    assert_eq!([0, 1, 2].map(|cell| mesh.nodes(cell)), [&[3, 0][..], &[0, 1, 2], &[0, 2, 3]]);
    assert_eq!((&mesh.sets()["left"].nodes, &mesh.sets()["body"].cells), (&vec![0, 3], &vec![1, 2]));
}

#[test]
fn encoding_spacing_and_other_sections_change_nothing() {
    for sample in [RECTANGLE_2, RECTANGLE_4] {
        let text = edited(sample, "body", "béton armé");
        let expected = read(&text).unwrap();
        assert_eq!(set_names(&expected), ["béton armé", "left"]);
        let windows = text.replace('\n', "\r\n");
        let variants: [Vec<u8>; 9] = [
            text.replace('\n', "\r").into(),
            format!("\u{feff}{windows}").into(),
            utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            windows.chars().map(|latin| latin as u8).collect(),
            text.replace('\n', " \t\n\n  ").into(),
            text.trim_end().into(),
            format!("$Comments\n$Nodes cost $5\n$EndComments\n{text}$NodeData\n1\n\"u\"\n$EndNodeData\n")
                .into(),
            edited(&text, "2 1 0\n", "+2.0E+00 .1e1 -0\n").into(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(read_as("poutre à essai.MSH", variant).as_ref(), Ok(&expected), "variant {index}");
        }
    }
}

#[test]
fn numbers_may_have_gaps_and_any_order_and_nodes_may_be_unused() {
    let nodes = "$Nodes\n4\n18446744073709551615 0 1 0\n7 5 5 0\n9000000000 0 0 0\n0 3 0 0\n$EndNodes\n";
    let cells = "$Elements\n1\n77 2 0 9000000000 18446744073709551615 0\n$EndElements\n";
    let mesh = read(format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}{cells}")).unwrap();
    assert_eq!([0, 1, 2, 3].map(|node| mesh.node_label(node).number()), [u64::MAX, 7, 9_000_000_000, 0]);
    // The triangle runs clockwise, and is in no group.
    assert_eq!((mesh.cell_label(0).number(), mesh.nodes(0), mesh.measure()), (77, &[2, 0, 3][..], 1.5));
    assert!(mesh.sets().is_empty());
}

#[test]
fn a_cell_repeated_anywhere_in_the_file_is_one_cell() {
    let text = edited(RECTANGLE_2, "3\n1 1 2", "4\n9 2 2 5 1 4 3 1\n1 1 2");
    let mesh = read(text).unwrap();
    assert_eq!((mesh.cell_count(), mesh.cell_label(0).number(), mesh.measure()), (3, 9, 2.));
    assert_eq!(
        ["surface_5", "left", "body"].map(|name| &mesh.sets()[name].cells[..]),
        [&[0][..], &[1], &[0, 2]]
    );
}

#[test]
fn names_are_shared_across_dimensions_but_never_by_accident() {
    let mesh = read(edited(RECTANGLE_4, "left", "body")).unwrap();
    assert_eq!((set_names(&mesh), &mesh.sets()["body"].cells), (vec!["body"], &vec![0, 1, 2]));

    // Group 2 loses its name to the empty group 3.
    let mesh = read(edited(RECTANGLE_4, "2 2 \"body\"", "2 3 \"surface_2\"")).unwrap();
    assert_eq!(["surface_2", "surface_2_"].map(|name| mesh.sets()[name].cells.len()), [0, 2]);
}

#[test]
fn big_endian_files_and_files_of_32_bit_machines_open() {
    let integers = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<u8>>();
    let parts: [&[u8]; 8] = [
        b"$MeshFormat\n4.1 1 4\n",
        &integers(&[1]),
        b"\n$EndMeshFormat\n$Nodes\n",
        &integers(&[1, 2, 10, 13, 1, 1, 0, 2, 10, 13]),
        &[0., 0., 0., 3., 4., 0.].map(f64::to_be_bytes).concat(),
        b"\n$EndNodes\n$Elements\n",
        &integers(&[1, 1, 5, 5, 1, 1, 1, 1, 5, 13, 10]),
        b"\n$EndElements\n",
    ];
    let mesh = read(parts.concat()).unwrap();
    assert_eq!((mesh.cell_label(0).number(), mesh.nodes(0), mesh.measure()), (5, &[1, 0][..], 5.));
}
