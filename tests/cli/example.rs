//! `snapback example`.

use std::path::Path;

use crate::sandbox::{PLATE, Sandbox, assert_says};

#[test]
fn every_example_is_listed_with_a_title_and_is_complete() {
    let sandbox = Sandbox::empty();
    let list = sandbox.expect(0, &["example", "--list"]).stdout;
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").read_dir().unwrap();
    let is_example = |folder: &std::fs::DirEntry| folder.path().join("model.toml").exists();
    assert_eq!(list.lines().count(), folders.flatten().filter(is_example).count());
    for line in list.lines() {
        let (name, _title) = line.split_once("  ").expect("a name and a title");
        let model = format!("{name}/model.toml");
        assert_says(&sandbox.expect(0, &["example", name, name]).stdout, &[&format!("snapback run {model}")]);
        assert_says(&sandbox.expect(0, &["check", &model]).stdout, &["expected value"]);
    }
}

#[test]
fn an_edited_example_is_kept() {
    let sandbox = Sandbox::empty();
    let arguments = ["example", "elastic-plate", "my plate"];
    sandbox.expect(0, &arguments);
    assert_says(&sandbox.expect(0, &arguments).stdout, &["snapback run 'my plate/model.toml'"]);
    assert_eq!(sandbox.read("my plate/model.toml"), PLATE);
    sandbox.write("my plate/model.toml", "mine");
    assert_says(&sandbox.expect(2, &arguments).stderr, &["my plate/model.toml", "differs"]);
    assert_eq!(sandbox.read("my plate/model.toml"), "mine");
}

#[test]
fn a_wrong_call_writes_nothing() {
    let sandbox = Sandbox::empty();
    assert_says(
        &sandbox.expect(2, &["example", "elastic_plate", "a"]).stderr,
        &["did you mean `elastic-plate`?"],
    );
    assert_says(&sandbox.expect(2, &["example", "elastic-plate"]).stderr, &["<DIR>"]);
    assert!(sandbox.list(".").is_empty());
}
