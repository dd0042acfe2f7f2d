//! Input files that are refused, each with its line and its cause.

use crate::samples::{BLOCKS, edited, read_as};

#[test]
fn mistakes_are_named_with_their_line_and_instance() {
    for (old, new, line, words) in [
        ("*Heading\n", "", 1, "belongs to no keyword"),
        ("*Node", "*Node, system=C", 4, "SYSTEM=C"),
        ("*Node", "*System\n1., 0., 0.\n*Node", 5, "*SYSTEM moves nodes"),
        ("*Node", "*Include, input=nodes.inp", 4, "`nodes.inp`: there is no such file"),
        ("*Node", "*Include, input=a.inp", 4, "loop"),
        ("*End Part", "*Ngen\n1, 3\n*End Part", 26, "*NGEN changes the geometry"),
        ("*End Part", "*El copy\n*End Part", 26, "*EL COPY changes the geometry"),
        ("*End Part\n", "", 3, "*END PART"),
        ("*End Assembly\n", "", 28, "*END ASSEMBLY"),
        ("*End Part", "*End Instance", 26, "has no beginning"),
        ("\n2, 1., 0., 0.", "\n2, 1,0, 0,0, 0,0", 6, "decimal points"),
        ("\n2, 1., 0., 0.", "\n2 1. 0. 0.", 6, "put commas"),
        ("\n2, 1., 0., 0.", "\n2, <width>", 6, "*PARAMETER"),
        ("\n2, 1., 0., 0.", "\n2, 1e999", 6, "finite"),
        ("\n2, 1., 0., 0.", "\n1, 1., 0., 0.", 6, "node 1 of `Lying` is defined twice"),
        ("*Element", "*Elements", 17, "did you mean *ELEMENT"),
        ("type=C3D8R, ", "", 17, "no TYPE"),
        ("C3D8R", "C3D15", 17, "second-order wedge"),
        ("C3D8R", "U1", 17, "U1 is not known"),
        ("C3D8R", "C3D8R, offset=10", 17, "OFFSET"),
        ("C3D8R", "C3D4", 18, "element 1 lists 8 nodes, but a C3D4 has 4"),
        ("12, 15, 14", "12, 15", 18, "lists 7 nodes"),
        ("13, 16, 15", "13, 16,", 19, "lists 7 nodes"),
        ("13, 16, 15", "13, 16, 7", 19, "element 2 of `Lying` uses node 7"),
        ("2, 2, 3, 6", "1, 2, 3, 6", 19, "element 1 of `Lying` is defined twice"),
        ("1, 4, 11, 14", "1, 4, 10", 21, "`Root` lists node 10 of `Lying`"),
        ("Turned, part=Block", "Turned, part=Blok", 31, "did you mean `Block`"),
        ("name=Turned", "name=LYING", 31, "defined twice"),
        ("Turned, part=Block", "Turned, instance=Old", 31, "imported"),
        ("10., 1., 5., 90.", "10., 1., 0., 90.", 33, "axis"),
        ("10., 1., 5., 90.", "90.", 33, "rotation of 7"),
        ("instance=Lying, generate", "instance=Lie, generate", 35, "no instance `Lie`"),
        ("3, 6, 3", "6, 3", 36, "not a range"),
        ("3, 6, 3", "3, 6, 0", 36, "not a range"),
        ("Lying.Root, Turned.Root", "Roots", 38, "`Roots` is neither"),
        ("Lying.Root, Turned.Root", "3", 38, "INSTANCE="),
        ("_Ends_S4, S4", "_Ends_S4, S7", 44, "element 2 of `Lying` is a C3D8R, which has no face `S7`"),
    ] {
        let message = read_as("a.inp", edited(BLOCKS, old, new)).unwrap_err();
        assert!(message.contains(&format!("a.inp:{line}: ")) && message.contains(words), "{new}: {message}");
    }
    assert!(read_as("a.inp", "*NODE\n1,0").unwrap_err().contains("no elements"));
    assert!(read_as("a.inp", "5 4 0 0 0").unwrap_err().contains("no keyword such as *NODE"));
}
