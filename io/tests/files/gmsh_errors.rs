//! Each broken file is refused with its name, the place, the cause and a cure.

use snapback_io::read_mesh;

use crate::samples::{RECTANGLE_2, RECTANGLE_4, edited, read, read_as, written_by_gmsh};

fn assert_says(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
    assert!(message.contains("; "), "no cure in: {message}");
}

/// Each case is the text to replace, its replacement, the line of the fault, and words of the message.
fn assert_refused(sample: &str, cases: &[(&str, &str, usize, &str)]) {
    for (old, new, line, words) in cases {
        assert_says(&read(edited(sample, old, new)).unwrap_err(), &[&format!("a.msh:{line}: "), words]);
    }
}

#[test]
fn mistakes_in_version_2() {
    let cases = [
        ("2.2 0 8", "3 0 8", 2, "version 3.0"),
        ("2.2 0 8", "2.2 1 8", 3, "the header says binary"),
        ("2.2 0 8", "2.2 2 8", 2, "file type is 2"),
        ("$MeshFormat\n", "$NOD\n", 1, "version 1"),
        ("\"left\"", "\"left", 6, "double quotes"),
        ("1 1 \"left\"", "4 1 \"left\"", 6, "dimension from 0 to 3"),
        ("$Nodes\n4", "$Nodes\n1000000000", 10, "the number of nodes is 1000000000, but only"),
        ("$Nodes\n4", "$Nodes\n99999999999999999999", 10, "expected the number of nodes"),
        ("$Nodes\n4", "$Nodes\n-4", 10, "found `-4`"),
        ("$Nodes\n4", "$Nodes\n5", 15, "less than its counts say"),
        ("$Nodes\n4", "$Nodes\n3", 14, "more than its counts say"),
        ("2 2 0 0", "2 2 0", 12, "the line ends where a coordinate"),
        ("2 2 0 0", "2 2,5 0 0", 12, "decimal points"),
        ("2 2 0 0", "2 nan 0 0", 12, "node 2 has the coordinate NaN"),
        ("2 2 0 0", "2 1e999 0 0", 12, "node 2 has the coordinate inf"),
        ("2 2 0 0", "1 2 0 0", 12, "node 1 is defined twice"),
        ("$EndNodes\n", "", 15, "expected $EndNodes, but found `$Elements`"),
        ("$EndNodes\n", "$EndNodes\nstray\n", 16, "found `stray`"),
        ("$EndNodes\n", "$EndNodes\n$Periodic\n", 16, "without $EndPeriodic"),
        ("1 1 2 3\n", "1 1 2 8\n", 19, "element 2 uses node 8"),
        ("1 1 2 3\n", "1 1 2\n", 19, "the line ends where a node"),
        ("1 1 2 3\n", "1 1 2 3 4\n", 19, "expected the end of the line, but found `4`"),
        ("1 1 2 3\n", "1 1 2 2\n", 19, "cell 2 has node 2 at two of its corners"),
        ("\n2 2 2 2", "\n2 7 2 2", 19, "pyramid"),
        ("\n2 2 2 2", "\n2 18 2 2", 19, "second-order wedge"),
        ("\n2 2 2 2", "\n2 21 2 2", 19, "`-order 2`"),
        ("\n2 2 2 2", "\n2 999 2 2", 19, "type 999 is not known"),
        ("$EndElements\n", "", 20, "cut short"),
        ("$EndElements\n", &format!("$EndElements\n{RECTANGLE_2}"), 22, "a second mesh"),
    ];
    assert_refused(RECTANGLE_2, &cases);
}

#[test]
fn mistakes_in_version_4() {
    let cases = [
        ("4.1 0 8", "4 0 8", 2, "-format msh41"),
        ("\n0 1 1 0\n", "\n0 1 1000000000 0\n", 10, "the number of entities is 1000000000"),
        ("1 4 1 4", "1 1000000000 1 4", 15, "the number of nodes is 1000000000"),
        ("1 4 1 4", "1 5 1 4", 24, "announces 5 nodes, but its blocks hold 4"),
        ("2 1 0 4", "2 1 2 4", 16, "1 for parametric nodes"),
        ("2 1 0 4", "2 1 1 4", 21, "a parameter of a node"),
        ("2 1 2 2", "2 1 2 3", 33, "less than its counts say"),
        ("3 1 3 4", "3 1 3 5", 32, "element 3 uses node 5"),
    ];
    assert_refused(RECTANGLE_4, &cases);
}

#[test]
fn a_binary_file_gives_the_byte_of_its_fault() {
    let mut bytes = written_by_gmsh("linear", "4.1-binary");
    let last_node = bytes.len() - b"\n$EndElements\n".len() - 8;
    bytes[last_node..][..8].copy_from_slice(&500_u64.to_le_bytes());
    assert_says(&read(&bytes).unwrap_err(), &[&format!("a.msh at byte {last_node}: "), "uses node 500"]);
    assert_says(
        &read(&bytes[..last_node + 3]).unwrap_err(),
        &[&format!("at byte {last_node}: "), "cut short"],
    );
}

#[test]
fn a_file_that_is_no_mesh_says_what_it_is() {
    let without_cells = &RECTANGLE_2[..RECTANGLE_2.find("$Elements").unwrap()];
    let cases: [(&str, &[u8], &str); 8] = [
        ("a.msh", b" \n", "empty"),
        ("a.msh", without_cells.as_bytes(), "no cells"),
        ("a.msh", b"(0 \"Grid\")", "Fluent"),
        ("a.msh", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.msh", b"\xff\xfe$\0M", "UTF-16"),
        ("a.msh.gz", b"\x1f\x8b\x08\0", "unpack"),
        ("a.GEO", b"Point(1) = {0, 0, 0};", "gmsh -2"),
        ("a.stl", b"solid", "not a Gmsh mesh"),
    ];
    for (name, bytes, words) in cases {
        assert_says(&read_as(name, bytes).unwrap_err(), &[name, words]);
    }
    let folder = tempfile::tempdir().unwrap();
    assert_says(&read_mesh(folder.path()).unwrap_err().to_string(), &["folder"]);
    assert_says(
        &read_mesh(&folder.path().join("b.msh")).unwrap_err().to_string(),
        &["b.msh", "no such file"],
    );
}
