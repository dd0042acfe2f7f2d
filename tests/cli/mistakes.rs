//! Every mistake in a model file is shown at its line, with its key, its cause and its cure.

use crate::sandbox::{STRIP, Sandbox, assert_says, edited};

/// Both commands must refuse the edited strip in the same words, and leave nothing behind.
#[track_caller]
fn assert_refused(old: &str, new: &str, place: &str, phrases: &[&str]) {
    let sandbox = Sandbox::with_model(edited(STRIP, old, new));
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
