//! A run never costs the user a file.

use crate::sandbox::{PLATE, STRIP, Sandbox, assert_says};

#[test]
fn results_go_beside_the_model() {
    let sandbox = Sandbox::empty();
    sandbox.write("essais à Noël/plate v1.2.toml", PLATE);
    sandbox.expect(0, &["run", "essais à Noël/plate v1.2.toml"]);
    assert_eq!(sandbox.list("essais à Noël"), ["plate v1.2.results", "plate v1.2.toml"]);
}

#[test]
fn results_are_not_replaced_unasked() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &[]);
    let before = sandbox.read("model.results/history.csv");
    let printed = sandbox.run(2, &["--set", "stages.0.steps=2"]);
    assert_says(&printed.stderr, &["model.results", "--overwrite"]);
    assert_eq!(sandbox.read("model.results/history.csv"), before);
}

#[test]
fn overwrite_removes_stale_results_and_nothing_else() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.write("model.results/notes.txt", "mine");
    sandbox.run(0, &["--profile"]);
    assert_eq!(sandbox.list("model.results").len(), 8);
    sandbox.write("model.toml", PLATE);
    sandbox.run(0, &["--overwrite"]);
    assert_eq!(
        sandbox.list("model.results"),
        ["checkpoint.bin", "history.csv", "notes.txt", "report.html", "results.vtkhdf", "summary.json"]
    );
    assert_eq!(sandbox.column("step").len(), 6);
}

#[test]
fn overwrite_keeps_the_old_results_if_the_new_run_cannot_start() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &[]);
    let before = sandbox.read("model.results/summary.json");
    sandbox.run(2, &["--overwrite", "--set", "materials.steel.young=-1"]);
    sandbox.run(2, &["--overwrite", "--set", "supports=[]"]);
    sandbox.run(4, &["--overwrite", "--dump-tangent", "nowhere/tangent.mtx"]);
    assert_eq!(sandbox.read("model.results/summary.json"), before);
}

#[test]
fn a_body_free_to_move_leaves_nothing_behind() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox
        .run(2, &["--set", r#"supports=[{ on = "left", fix = ["ux"] }]"#, "--dump-tangent", "tangent.mtx"]);
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

#[test]
fn a_tangent_does_not_replace_a_file_unasked() {
    let sandbox = Sandbox::with_model(PLATE);
    assert_says(&sandbox.run(2, &["--dump-tangent", "model.toml"]).stderr, &["--overwrite"]);
    assert_eq!(sandbox.read("model.toml"), PLATE);
}

#[test]
fn a_folder_that_cannot_be_made_exits_4() {
    let printed = Sandbox::with_model(PLATE).run(4, &["--out", "model.toml/results"]);
    assert_says(&printed.stderr, &["cannot write model.toml/results"]);
}

#[cfg(unix)]
#[test]
fn a_field_file_that_cannot_grow_exits_4() {
    let sandbox = Sandbox::with_model(STRIP);
    // A limit on the size of files stands in for a full disk. The text files stay below it.
    let script = r#"trap '' XFSZ; ulimit -f 32; exec "$0" run model.toml"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_snapback")]).current_dir(sandbox.path("."));
    let output = shell.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(4), "{stderr}");
    assert_says(&stderr, &["cannot write model.results/", ".vtkhdf", "disk space"]);
    assert_eq!(sandbox.summary()["status"], "stopped");
}
