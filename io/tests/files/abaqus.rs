//! Valid input files of Abaqus and CalculiX. Expected values follow from the geometry of the samples.

use std::collections::BTreeSet;
use std::fs;

use snapback_io::read_mesh;
use snapback_mesh::{Mesh, Shape};

use crate::gmsh::{assert_affine, set_names};
use crate::samples::{BLOCKS, edited, gmsh_input_file, read_as, utf16};

fn read(text: impl AsRef<[u8]>) -> Mesh {
    read_as("a.inp", text).unwrap()
}

fn numbers(mesh: &Mesh, nodes: &[u32]) -> Vec<u64> {
    nodes.iter().map(|&node| mesh.node_label(node).number()).collect()
}

/// One element in the place of its reference cell.
fn reference_element(name: &str, shape: Shape) -> String {
    let nodes =
        (1..).zip(shape.reference_nodes()).map(|(number, [x, y, z])| format!("{number},{x},{y},{z}\n"));
    let list: String = (1..=shape.node_count()).map(|number| format!(",{number}")).collect();
    format!("*NODE\n{}*ELEMENT,TYPE={name}\n1{list}\n", nodes.collect::<String>())
}

#[test]
fn every_node_of_every_shape_that_gmsh_exports_lies_where_its_order_says() {
    let mut seen = BTreeSet::from([Shape::Point1]);
    for (model, volume) in [("linear", 3.), ("serendipity", 2.), ("quadratic", 2.)] {
        let mesh = read(gmsh_input_file(model));
        for cell in 0..mesh.cell_count() as u32 {
            seen.insert(mesh.shape(cell));
            assert_affine(&mesh, cell);
        }
        assert!((mesh.measure() - volume).abs() < 1e-9, "{model}");
        assert!(mesh.origin().warnings[0].contains("only mark sets"));
    }
    assert_eq!(seen, BTreeSet::from(Shape::ALL));
}

#[test]
fn families_of_types_share_a_shape() {
    for (shape, names) in [
        (Shape::Point1, "MASS"),
        (Shape::Line2, "T2D2 T3D2H B21 B23 B31 B31R B33 PIPE31 R2D2 SPRINGA"),
        (Shape::Line3, "T2D3 T3D3 B22 B32 B32R"),
        (Shape::Tri3, "CPS3 CPE3H CAX3 S3 S3R STRI3 M3D3 R3D3 DC2D3"),
        (Shape::Tri6, "CPS6M CPE6MH CAX6 S6 STRI65"),
        (Shape::Quad4, "CPS4R CPE4I CPEG4 CAX4P S4R S4R5 COH2D4"),
        (Shape::Quad8, "CPS8R CPE8 CAX8RH S8R5"),
        (Shape::Quad9, "M3D9 S9R5"),
        (Shape::Tet4, "C3D4 C3D4H DC3D4"),
        (Shape::Tet10, "C3D10 C3D10M C3D10HS C3D10T"),
        (Shape::Wedge6, "C3D6 SC6R COH3D6"),
        (Shape::Hex8, "C3D8 C3D8R C3D8I SC8R"),
        (Shape::Hex20, "C3D20 C3D20RH"),
        (Shape::Hex27, "C3D27"),
    ] {
        names
            .split(' ')
            .for_each(|name| assert_eq!(read(reference_element(name, shape)).shape(0), shape, "{name}"));
    }
    let oriented = read("*NODE\n1,0\n2,3\n3,0,1\n*ELEMENT,TYPE=B31\n1,1,2,3");
    assert_eq!((oriented.nodes(0), oriented.measure()), (&[0, 1][..], 3.));
}

#[test]
fn surfaces_hold_the_faces_that_calculix_loads() {
    // The corners of S1, S2... of solids, checked against the reactions to a pressure in CalculiX.
    let (tetrahedron, hexahedron) = ("123 124 234 134", "1234 5678 1256 2367 3478 1458");
    for (name, shape, prefix, first, faces, face_shape) in [
        ("C3D4", Shape::Tet4, "S", 1, tetrahedron, Some(Shape::Tri3)),
        ("C3D10", Shape::Tet10, "S", 1, tetrahedron, Some(Shape::Tri6)),
        ("C3D8", Shape::Hex8, "S", 1, hexahedron, Some(Shape::Quad4)),
        ("C3D20", Shape::Hex20, "S", 1, hexahedron, Some(Shape::Quad8)),
        ("C3D6", Shape::Wedge6, "S", 1, "123 456 1245 2356 1346", None),
        ("CPS3", Shape::Tri3, "S", 1, "12 23 13", Some(Shape::Line2)),
        ("CPE8", Shape::Quad8, "S", 1, "12 23 34 14", Some(Shape::Line3)),
        ("S4", Shape::Quad4, "E", 1, "12 23 34 14", Some(Shape::Line2)),
        ("S6", Shape::Tri6, "S", 3, "12 23 13", Some(Shape::Line3)),
        ("B31", Shape::Line2, "END", 1, "1 2", Some(Shape::Point1)),
    ] {
        for (face, expected) in (first..).zip(faces.split(' ')) {
            let mesh = read(format!("{}*SURFACE,NAME=F\n1,{prefix}{face}", reference_element(name, shape)));
            assert_eq!((&mesh.sets()["F"].cells[..], mesh.origin().added_faces), (&[1][..], 1));
            let mut corners = numbers(&mesh, &mesh.nodes(1)[..mesh.shape(1).corner_count()]);
            corners.sort_unstable();
            assert_eq!(corners.iter().map(u64::to_string).collect::<String>(), expected, "{name} {face}");
            assert!(face_shape.is_none_or(|shape| shape == mesh.shape(1)), "{name}");
            assert_affine(&mesh, 1);
        }
    }
    let mesh = read([gmsh_input_file("quadratic"), b"*SURFACE,NAME=F\nbody".to_vec()].concat());
    let faces = &mesh.sets()["F"].cells;
    faces.iter().for_each(|&face| drop(assert_affine(&mesh, face)));
    assert!((faces.iter().map(|&face| mesh.cell_measure(face)).sum::<f64>() - 12.).abs() < 1e-9);
    assert_eq!((mesh.shape(faces[0]), faces.len()), (Shape::Quad9, 6 + 12));
}

#[test]
fn instances_are_translated_and_then_rotated_and_keep_their_numbers() {
    let mesh = read(BLOCKS);
    assert_eq!((mesh.points().len(), mesh.cell_count(), mesh.origin().added_faces), (24, 6, 2));
    assert!((mesh.measure() - 4.).abs() < 1e-12);
    // Node 3 moves to (12, 0, 0), and then a quarter turn about (10, 1).
    assert_eq!(
        (mesh.points()[14], mesh.node_label(14).to_string()),
        ([11., 3., 0.], "3 of `Turned`".to_owned())
    );

    // A third of a turn about the diagonal takes x to y.
    let mesh = read(edited(BLOCKS, "10., 0., 0.\n10., 1., 0., 10., 1., 5., 90.", "0,0,0\n0,0,0,1,1,1,120"));
    assert!(mesh.points()[14].iter().zip([0., 2., 0.]).all(|(a, b)| (a - b).abs() < 1e-14));
}

#[test]
fn sets_of_parts_and_of_the_assembly_have_their_members() {
    let mesh = read(BLOCKS);
    let names = "Ends Lying Lying.Concrete Lying.Root Roots Tip Turned Turned.Concrete Turned.Root _Ends_S4";
    assert_eq!(set_names(&mesh).join(" "), names);
    let set = |name: &str| (&mesh.sets()[name].nodes[..], &mesh.sets()[name].cells[..]);
    assert_eq!(set("Turned.Root"), (&[12, 15, 18, 21][..], &[2][..]));
    assert_eq!((set("Tip").0, set("Roots").0.len(), set("Turned").1), (&[2, 5][..], 8, &[2, 3][..]));
    assert_eq!(set("Ends"), (&[2, 5, 8, 11, 14, 17, 20, 23][..], &[4, 5][..]));
    assert_eq!(mesh.origin().unused_keywords, ["*SOLID SECTION", "*MATERIAL", "*ELASTIC"]);
    assert!(mesh.origin().warnings.is_empty());
}

#[test]
fn sets_nest_grow_and_skip_gaps() {
    let mesh = read(
        "*ELEMENT,TYPE=CPS3,ELSET=A\n7,1,2,5\n*ELEMENT,TYPE=CPS3\n9,2,9,5\n*NODE,NSET=N\n9,1,1\n1,0,0\n2,1\n5,,1\n\
         *SURFACE,NAME=Rim\nB\n*SURFACE,NAME=Pins,TYPE=NODE\nOdd,1.\n*ELSET,ELSET=B\na\n*ELSET,ELSET=b\n9,b\n\
         *NSET,NSET=Odd,GEN\n1,999999999,4\n*NSET,NSET=Of A,ELSET=A\n*NSET,NSET=ALL\n1\n*TIE,NAME=T\nRim,Rim\n",
    );
    let nodes = |name: &str| numbers(&mesh, &mesh.sets()[name].nodes);
    assert_eq!([nodes("Odd"), nodes("Pins"), nodes("Of A")], [[9, 1, 5], [9, 1, 5], [1, 2, 5]]);
    assert_eq!((&mesh.sets()["B"].cells, mesh.sets()["Rim"].cells.len()), (&vec![0, 1], 4));
    let [tie, gaps, all] = &mesh.origin().warnings[..] else { panic!("{:?}", mesh.origin()) };
    assert!(tie.contains("*TIE") && gaps.ends_with("Odd") && all.contains("`all_`"));
    assert_eq!(mesh.origin().spellings["all_"], "ALL");
}

#[test]
fn a_part_without_an_instance_is_placed_only_if_none_has_one() {
    let alone = read(&BLOCKS[..BLOCKS.find("*Assembly").unwrap()]);
    assert_eq!((alone.cell_count(), set_names(&alone)), (2, vec!["Block", "Concrete", "Root"]));
    assert_eq!(alone.origin().spellings["block.root"], "Root");
    let two = format!("*Part, name=Spare\n*End Part\n{}", &BLOCKS[..BLOCKS.find("*Assembly").unwrap()]);
    assert!(read(two).origin().warnings[0].contains("no instances"));
    let spare = read(format!("*Part, name=Spare\n*Node\n1, 5.\n*End Part\n{BLOCKS}"));
    assert!(spare.points().len() == 24 && spare.origin().warnings[0].ends_with("left out: Spare"));
}

#[test]
fn spelling_and_encoding_change_nothing() {
    let text = BLOCKS.replace("Root", "Béton");
    let expected = read(&text);
    let windows = text.replace('\n', "\r\n");
    let changed = |old: &str, new: &str| edited(&text, old, new).into_bytes();
    let variants: [Vec<u8>; 15] = [
        format!("\u{feff}{windows}").into(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        windows.chars().map(|latin| latin as u8).collect(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n** a, comment\n  ").replace(',', " ,\t").into(),
        changed("Lying.Béton, Turned.Béton", "LYING.BÉTON,\n\"turned\".\"béton\""),
        changed("*Element, type=C3D8R, elset=Concrete", "*eLeMeNt,\n TYPE = c3d8r,\nELSET=\"Concrete\","),
        changed("*End Part", "*ENDPART\n*System"),
        changed("1, 1, 2, 5, 4, 11,", "1, 1, 2,\n5, 4, 11,\n"),
        changed("16, 2., 1., 1.", "+16, 2.D0, .1d+1, 10.-1,"),
        changed("13, 2., 0., 1.", "13, 0.2+1, , 1E 00"),
        changed("3, 6, 3", "3, 3\n6, 6"),
        changed("_Ends_S4, S4", "Lying.2, s4\nTurned.2, S4\n_ends_s4, S4"),
        changed("instance=Lying, generate", "instance=LYING,\ngenerate"),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(read_as("poutre à essai.INP", variant).as_ref(), Ok(&expected), "variant {index}");
    }
}

#[test]
fn includes_may_come_anywhere_and_their_faults_name_their_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("les pièces")).unwrap();
    let nodes = &BLOCKS[BLOCKS.find("1, 0., 0.").unwrap()..BLOCKS.find("*Element").unwrap()];
    let main = edited(BLOCKS, nodes, "*INCLUDE, INPUT=\"les pièces\\Outer.inp\"\n");
    write("main.inp", &edited(&main, "Root\n1, 4, 11, 14", "Root, input=root.txt"));
    write("root.txt", "1, 4, 11, 14");
    write("les pièces/outer.inp", "*include,input=nodes.inp");
    write("les pièces/nodes.inp", nodes);
    assert_eq!(read_mesh(&folder.path().join("main.inp")), Ok(read(BLOCKS)));

    write("les pièces/nodes.inp", &edited(nodes, "3, 2., 0., 0.", "3, two"));
    let message = read_mesh(&folder.path().join("main.inp")).unwrap_err().to_string();
    assert!(message.contains("nodes.inp:3: expected a coordinate"), "{message}");
}
