//! Every mistake in a model file is shown at its line, with its key, its cause and its cure.

use crate::sandbox::{STRIP, Sandbox, assert_says, edited};

/// Both commands must refuse the edited strip in the same words, and leave nothing behind.
#[track_caller]
fn assert_refused(old: &str, new: &str, place: &str, phrases: &[&str]) {
    assert_model_refused(&edited(STRIP, old, new), place, phrases);
}

#[track_caller]
fn assert_model_refused(model: &str, place: &str, phrases: &[&str]) {
    let sandbox = Sandbox::with_model(model);
    let printed = sandbox.run(2, &[]);
    assert_says(&printed.stderr, phrases);
    assert_says(&printed.stderr, &[&format!("--> model.toml:{place}\n")]);
    assert_eq!(sandbox.expect(2, &["check", "model.toml"]).stderr, printed.stderr);
    assert_eq!(printed.stdout, "");
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

#[test]
fn a_mistake_is_underlined() {
    let sandbox = Sandbox::with_model(edited(STRIP, "strength", "strenght").replace('\n', "\r\n"));
    let expected = r#"error: materials.concrete.crack.strenght: unknown key `strenght`; did you mean `strength`?
  --> model.toml:18:33
   |
18 | crack = { softening = "linear", strenght = 3.0, fracture_energy = 0.1 }
   |                                 ^^^^^^^^
"#;
    assert_eq!(sandbox.run(2, &[]).stderr, expected);
}

#[test]
fn syntax() {
    assert_refused("young = 30000", "young 30000", "16:7", &["not valid TOML", "young 30000"]);
    assert_refused("poisson = 0.0", "poisson = 0,2", "17:12", &["decimal point"]);
    assert_refused("\"elastic\"", "“elastic”", "15:7", &["curly quotes"]);
    assert_refused("poisson = 0.0", "young = 1", "17:1", &["duplicate key"]);
}

#[test]
fn invisible_causes_are_named() {
    // In Shift JIS the second byte of this character is a backslash.
    let shift_jis = b"title = \"\x95\x5c\"\n".to_vec();
    for (model, phrase) in [
        (shift_jis, "save the file as UTF-8"),
        (STRIP.replace('\n', "\r").into(), "line ends"),
        (edited(STRIP, "young =", "young\u{a0}=").into(), "no-break"),
    ] {
        assert_says(&Sandbox::with_model(model).run(2, &[]).stderr, &[phrase]);
    }
}

#[test]
fn unknown_keys_and_choices() {
    assert_refused("[mesh]", "[mseh]", "4:2", &["did you mean `mesh`?"]);
    assert_refused("title", "titel", "1:1", &["did you mean `title`?"]);
    assert_refused("[[stages]]", "[[stage]]", "42:3", &["did you mean `stages`?"]);
    assert_refused("\"linear\"", "\"liner\"", "18:23", &["unknown choice `liner`; did you mean `linear`?"]);
    assert_refused("near", "naer", "11:12", &["sets.origin", "did you mean `near`?"]);
    assert_refused("\"tri3\"", "\"tri\"", "6:24", &["mesh.cells.body.shape", "did you mean `tri3`?"]);
}

#[test]
fn missing_keys() {
    assert_refused("young = 30000\n", "", "14:12", &["materials.concrete.young", "missing"]);
    assert_refused("on = \"origin\"\n", "", "30:1", &["supports.1.on", "missing"]);
    assert_refused("space = \"2d\"\n", "", "1:1", &["`space` is missing"]);
}

#[test]
fn wrong_types() {
    assert_refused("30000", "\"30 GPa\"", "16:9", &["expected a number", "the text \"30 GPa\""]);
    assert_refused("30000", "nan", "16:9", &["finite"]);
    assert_refused("[21, 0]", "[21, -inf]", "5:32", &["mesh.nodes.2.1", "finite"]);
    assert_refused("[\"ux\"]", "\"ux\"", "28:7", &["supports.0.fix", "expected a list"]);
    assert_refused("[[parts]]", "[parts]", "20:2", &["[[name]]"]);
    assert_refused("[0, 10]] }", "[0, 10], [1, 1]] }", "10:16", &["a list of 2", "a list of 3"]);
    assert_refused("near = [0, 0]", "near = [0, 0], nodes = [1]", "11:1", &["exactly one of"]);
    assert_refused("[mesh]", "output.fields_every = -1\n[mesh]", "4:23", &["whole number"]);
}

#[test]
fn impossible_values() {
    assert_refused("poisson = 0.0", "poisson = 0.7", "17:11", &["materials.concrete.poisson"]);
    assert_refused("on = \"origin\"", "on = \"orign\"", "31:6", &["did you mean `origin`?"]);
    assert_refused("title", "format = 2\nnew_key", "1:10", &["newer version"]);
}

#[test]
fn broken_inline_meshes() {
    assert_refused("[3, 8, 7]", "[3, 9, 7]", "6:100", &["no node 9", "from 1 to 8"]);
    assert_refused("[1, 2, 6]", "[0, 1, 5]", "6:42", &["no node 0"]);
    assert_refused("[1, 2, 6]", "[1, 2]", "6:41", &["mesh.cells.body.nodes.0"]);
    assert_refused("[21, 0]", "[21,5, 0]", "5:27", &["3 coordinates"]);
    assert_refused("[mesh]", "[mesh]\nscale = 0", "5:9", &["mesh.scale", "positive"]);
    assert_refused("[mesh]", "[mesh]\nfile = \"a.msh\"", "5:8", &["not both"]);
}

#[test]
fn a_missing_file_is_named_by_the_path_that_was_tried() {
    let sandbox = Sandbox::empty();
    assert_says(&sandbox.expect(2, &["run", "study/model.toml"]).stderr, &["study/model.toml"]);
    sandbox.write("study/model.toml", STRIP);
    assert_says(&sandbox.expect(2, &["run", "study"]).stderr, &["is a folder"]);
    let printed = sandbox.expect(2, &["run", "study/model.toml", "--set", "mesh={ file = 'a.msh' }"]);
    assert_says(&printed.stderr, &["mesh.file", "study/a.msh"]);
}

#[test]
fn empty_sets() {
    assert_refused(
        "[[0, 0], [0, 10]]",
        "[[1, 1], [2, 2]]",
        "10:16",
        &["holds no node", "spans [0.0, 0.0] to [30.0, 10.0]"],
    );
    assert_refused("nodes = [4]", "nodes = []", "12:20", &["the list is empty"]);
    assert_refused("on = \"all\"", "on = \"left\"", "21:6", &["`left` has no 2d cells"]);
    assert_refused("on = \"right\", ux", "on = \"corner\", pressure", "43:38", &["no faces to act on"]);
}

#[test]
fn cells_with_no_part_or_with_two() {
    let half = edited(STRIP, "[sets]", "[sets]\nhalf = { box = [[0, 0], [10, 10]] }");
    assert_model_refused(
        &edited(&half, "\"all\"", "\"half\""),
        "21:1",
        &["cell 3 at (16.667, 3.3333) is in no part", "`body`"],
    );
    let second = "\n[[parts]]\non = 'half'\nelement = 'solid'\nmaterial = 'concrete'\nplane = 'stress'";
    assert_model_refused(
        &(half + second),
        "48:6",
        &["cell 1 at (6.3333, 3.3333) is also in the part on `all`"],
    );
}

#[test]
fn contradictory_supports() {
    assert_refused("ux = 1.0", "uy = 1.0", "43:31", &["`uy` of node 4 at (30, 0)", "a support fixes it"]);
    let twice = "ux = 1.0 }, { on = \"corner\", ux = 2.0";
    assert_refused("ux = 1.0", twice, "43:60", &["`ux` of node 4", "a different value"]);
    assert_refused("ux = 1.0", "ux = 1.0, fx = 3", "43:41", &["give one of the two"]);
    assert_refused("[\"ux\"]", "[\"ux\", \"rz\"]", "28:14", &["only the unknowns ux, uy"]);
}

/// A square of side 2 with the middles of its sides and its centre, and a triangle's worth of nodes to its right.
fn square(cells: &str, part: &str, crack: &str) -> String {
    format!(
        "space = '2d'
[mesh]
nodes = [[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1], [1, 1], [4, 1], [3, 0.5], [3, 1.5]]
cells = {{ {cells} }}
[[parts]]
on = 'all'
material = 'plain'
{part}
[materials.plain]
law = 'elastic'
young = 1
poisson = 0
{crack}
[[stages]]
loads = [{{ on = 'all', fx = 1 }}]"
    )
}

const SOLID: &str = "element = 'solid'\nplane = 'stress'";
const QUAD8: &str = "a = { shape = 'quad8', nodes = [[1, 2, 3, 4, 5, 6, 7, 8]] }";

#[test]
fn inverted_folded_and_repeated_cells() {
    assert_refused("[9, 10]", "[-2, 3], [19, 10], [30, 10]] #", "4:2", &["cell", "is inverted", "on top of"]);
    assert_refused("[1, 2, 6]", "[1, 2, 3]", "4:2", &["cell 1 at", "flat or folded"]);
    assert_refused("[3, 8, 7]", "[3, 8, 7], [8, 7, 3]", "4:2", &["the same nodes as cell", "count twice"]);
    let crossed = square("a = { shape = 'quad4', nodes = [[1, 2, 4, 3]] }", SOLID, "");
    assert_model_refused(&crossed, "2:2", &["cell 1 at (1, 1) is flat or folded"]);
    let folded = edited(&square(QUAD8, SOLID, ""), "[1, 0]", "[0.45, 0]");
    assert_model_refused(&folded, "2:2", &["cell 1 at", "folded", "mid-side node"]);
}

#[test]
fn cells_that_do_not_conform() {
    for beside in ["[[2, 10, 3]]", "[[2, 10, 6], [6, 10, 3]]"] {
        let model = square(&format!("{QUAD8}, b = {{ shape = 'tri3', nodes = {beside} }}"), SOLID, "");
        assert_model_refused(&model, "2:2", &["a quad8", "a tri3", "would gape"]);
    }
    let edge = square(&format!("{QUAD8}, edge = {{ shape = 'line2', nodes = [[2, 3]] }}"), SOLID, "");
    assert_model_refused(
        &edited(&edge, "'all', fx", "'edge', fx"),
        "16:17",
        &["is a line2", "lies on is a line3"],
    );
}

#[test]
fn shapes_that_an_element_cannot_take() {
    let crack = "crack = { softening = 'linear', strength = 1, fracture_energy = 9 }";
    let tri6 = "a = { shape = 'tri6', nodes = [[2, 10, 3, 11, 12, 6]] }";
    let cure = "with tri3 (in Gmsh: `-order 1`)";
    assert_model_refused(
        &square(tri6, SOLID, crack),
        "6:6",
        &["tri6, which cannot crack", cure, "remove `crack`"],
    );
    assert_model_refused(&square(tri6, "element = 'lattice'", ""), "6:6", &["a lattice cannot take", cure]);
    let line3 = "a = { shape = 'line3', nodes = [[1, 2, 5]] }";
    for part in ["element = 'bar'\narea = 1", "element = 'beam'\nsection = { area = 1, inertia_z = 1 }"] {
        assert_model_refused(&square(line3, part, ""), "6:6", &["is a line3", "with line2"]);
    }
}

#[test]
fn the_keys_of_links_and_of_stages_in_time() {
    let line = "a = { shape = 'line2', nodes = [[1, 2]] }";
    for (part, place, phrase) in [
        ("element = 'bar'\naera = 1", "9:1", "did you mean `area`?"),
        ("element = 'bar'\narea = -1", "9:8", "parts.0.area"),
        ("element = 'beam'\nsection = { area = 1, intertia_z = 1 }", "9:23", "did you mean `inertia_z`?"),
        ("element = 'beam'\nsection = { area = 1, inertia_z = 0 }", "9:35", "parts.0.section.inertia_z"),
        ("element = 'latice'", "8:11", "did you mean `lattice`?"),
    ] {
        assert_model_refused(&square(line, part, ""), place, &[phrase]);
    }
    let in_time =
        square(line, "element = 'bar'\narea = 1", "density = 1") + "\ncontrol = 'hht'\nuntil.time = 1\n";
    for (key, place, phrase) in [
        ("timestep = 1", "19:1", "did you mean `time_step`?"),
        ("time_step = -1", "19:13", "above 0"),
        ("initial = [{ on = 'alll', vx = 1 }]", "19:19", "did you mean `all`?"),
    ] {
        assert_model_refused(&(in_time.clone() + key), place, &[phrase]);
    }
}

#[test]
fn volumes_that_overlap_or_do_not_conform() {
    let cube = "[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]";
    let model = |cells: &str| {
        let flat = square(cells, "element = 'solid'", "");
        edited(&edited(&flat, "2d", "3d"), "nodes = [", &format!("nodes = [{cube}, [0.5, 0.5, 2]] #"))
    };
    let roof = "roof = { shape = 'tet4', nodes = [[5, 6, 7, 9], [5, 7, 8, 9]] }";
    let house = model(&format!("{roof}, walls = {{ shape = 'hex8', nodes = [[1, 2, 3, 4, 5, 6, 7, 8]] }}"));
    assert_model_refused(&house, "2:2", &["a tet4", "a hex8", "through wedge6"]);
    for second in ["[2, 1, 4, 7]", "[1, 2, 4, 7]"] {
        let overlap = model(&format!("a = {{ shape = 'tet4', nodes = [[1, 2, 4, 5], {second}] }}"));
        assert_model_refused(&overlap, "2:2", &["is inverted"]);
    }
}
