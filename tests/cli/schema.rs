//! Completion in editors and shells: `snapback schema` and `snapback completions`.

use std::process::Command;

use serde_json::Value;

use crate::sandbox::{STRIP, Sandbox, assert_says, edited, example_names};

/// The complaints of an independent validator about each model, a line for each.
fn complaints(sandbox: &Sandbox, models: &[String]) -> Vec<String> {
    let script = "\
import json, sys, tomllib
from jsonschema import Draft7Validator
schema = json.load(open('schema.json', 'rb'))
Draft7Validator.check_schema(schema)
for name in sys.argv[1:]:
    errors = Draft7Validator(schema).iter_errors(tomllib.load(open(name, 'rb')))
    print(*(f'{error.json_path}: {error.message}' for error in errors))";
    sandbox.write("schema.json", sandbox.expect(0, &["schema"]).stdout);
    let printed = sandbox.python(["-c", script].into_iter().chain(models.iter().map(String::as_str)));
    String::from_utf8(printed).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn every_example_is_valid() {
    let sandbox = Sandbox::empty();
    let mut models = vec!["files.toml".to_owned()];
    let files = edited(STRIP, "ux = 1.0", "ux = 1.0, history = 'load.csv'");
    sandbox.write("files.toml", format!("format = 1\noutput.measured = {{ file = 'test.csv' }}\n{files}"));
    for name in example_names() {
        sandbox.expect(0, &["example", &name, &name]);
        models.push(format!("{name}/model.toml"));
    }
    assert_eq!(complaints(&sandbox, &models), vec![""; models.len()], "{models:?}");
}

#[test]
fn what_the_reader_refuses_is_invalid() {
    let sandbox = Sandbox::empty();
    let mistakes = [
        ("title", "titel", "titel"),
        ("fracture_energy", "fracture_enrgy", "fracture_enrgy"),
        ("cells.right", "cels.right", "cels"),
        ("{ near", "{ nere", "sets.origin"),
        ("\"linear\"", "\"liner\"", "softening"),
        ("\"tri3\"", "\"tri\"", "shape"),
        ("young = 30000", "young = '30000'", "young"),
        ("ux = 1.0", "ux = 1.0, history = 3", "history"),
        ("space = \"2d\"", "", "space"),
    ];
    let models = mistakes.map(|(old, new, name)| {
        let file = format!("{name}.toml");
        sandbox.write(&file, edited(STRIP, old, new));
        sandbox.expect(2, &["check", &file]);
        file
    });
    let complaints = complaints(&sandbox, &models);
    mistakes.iter().enumerate().for_each(|(index, (.., name))| assert_says(&complaints[index], &[name]));
}

#[test]
fn every_key_is_described_and_no_table_is_open() {
    fn visit(schema: &Value, is_described: bool) -> usize {
        let mut count = 0;
        for (name, key) in schema["properties"].as_object().into_iter().flatten() {
            // A choice with content is described as a whole.
            assert!(is_described || key["description"].is_string(), "`{name}` needs a doc comment");
            assert_eq!(schema["additionalProperties"], false, "beside `{name}`");
            count += 1 + visit(key, false);
        }
        for choice in ["oneOf", "anyOf"].iter().filter_map(|key| schema[key].as_array()).flatten() {
            count += visit(choice, choice["description"].is_string());
        }
        let inner = ["items", "additionalProperties"].into_iter().filter_map(|key| schema.get(key));
        count + inner.map(|inner| visit(inner, false)).sum::<usize>()
    }
    let text = Sandbox::empty().expect(0, &["schema"]).stdout;
    assert!(visit(&serde_json::from_str(&text).unwrap(), false) > 150);
    assert!(!text.contains("null"));
}

#[test]
fn bash_completes_commands_and_flags() {
    let sandbox = Sandbox::empty();
    let script = sandbox.expect(0, &["completions", "bash"]).stdout
        + r#"
        try() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _snapback snapback "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"; }
        try snapback rep
        try snapback report --mea"#;
    sandbox.write("try.sh", script);
    let output = Command::new("bash").arg(sandbox.path("try.sh")).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "report\n--measured\n");
    assert_says(&sandbox.expect(2, &["completions", "dos"]).stderr, &["zsh", "fish"]);
}
