//! `snapback export`, read back by VTK.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::{PLATE, STRIP, Sandbox, assert_says, edited};

fn steps(sandbox: &Sandbox, file: &str) -> Vec<Value> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vtk/read_series.py");
    let mut series: Value = serde_json::from_slice(&sandbox.python([script, sandbox.path(file)])).unwrap();
    serde_json::from_value(series["steps"].take()).unwrap()
}

#[track_caller]
fn assert_exported(sandbox: &Sandbox, stems: &[&str]) {
    let printed = sandbox.expect(0, &["export", "model.results"]);
    assert_eq!(printed.stdout.lines().count(), stems.len());
    for stem in stems {
        let original = steps(sandbox, &format!("model.results/{stem}.vtkhdf"));
        assert!(original.len() > 1 && original.last().unwrap()["cells"][0].is_array(), "{stem} is empty");
        assert!(steps(sandbox, &format!("model.results/vtu/{stem}.pvd")) == original, "{stem} differs");
    }
}

#[test]
fn every_step_of_a_cracking_lattice_has_the_same_bits() {
    let mesh = "mesh={ voronoi = { box = [[0, 0], [30, 10]], spacing = 4 } }";
    let sandbox = Sandbox::with_model(edited(STRIP, "{ nodes = [4] }", "{ near = [30, 0] }"));
    sandbox.run(0, &["--set", mesh, "--set", "parts.0.element='lattice'", "--set", "output.fields_every=3"]);
    assert_exported(&sandbox, &["results", "cracks", "voronoi"]);
}

#[test]
fn arrays_of_several_blocks_have_the_same_bits() {
    let sandbox = Sandbox::with_model(edited(STRIP, "{ nodes = [4] }", "{ near = [30, 0] }"));
    let settings = [
        "mesh={ voronoi = { box = [[0, 0], [30, 10]], spacing = 0.33 } }",
        "materials.concrete={ law = 'elastic', young = 1, poisson = 0.3 }",
        "stages=[{ loads = [{ on = 'right', ux = 1 }], control = 'load', steps = 1 }]",
    ];
    sandbox.run(0, &settings.map(|setting| ["--set", setting]).concat());
    assert_exported(&sandbox, &["results"]);
    assert!(fs::metadata(sandbox.path("model.results/vtu/results-00001.vtu")).unwrap().len() > 1 << 18);
}

#[test]
fn an_export_is_replaced_only_when_asked_and_then_wholly() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(0, &[]);
    sandbox.write("out/results-mine.vtu", "mine");
    sandbox.expect(0, &["export", "model.results", "--out", "out"]);
    let before = sandbox.read("out/results-00001.vtu");

    sandbox.write("model.toml", PLATE);
    sandbox.solve(&[]);
    assert_says(&sandbox.expect(2, &["export", "model.results", "--out", "out"]).stderr, &["--overwrite"]);
    assert_eq!(sandbox.read("out/results-00001.vtu"), before);
    sandbox.expect(0, &["export", "model.results", "--out", "out", "--overwrite"]);
    assert_eq!(sandbox.list("out"), ["results-00000.vtu", "results-mine.vtu", "results.pvd"]);
}

#[test]
fn a_folder_without_sound_fields_is_refused() {
    let sandbox = Sandbox::with_model(PLATE);
    assert_says(&sandbox.expect(2, &["export", "."]).stderr, &["results.vtkhdf", "snapback run"]);
    sandbox.write("results.vtkhdf", "not HDF5");
    assert_says(&sandbox.expect(2, &["export", "."]).stderr, &["cannot read", "results.vtkhdf"]);
    assert_eq!(sandbox.list("."), ["model.toml", "results.vtkhdf"]);
    sandbox.run(0, &[]);
    sandbox.expect(4, &["export", "model.results", "--out", "model.toml/vtu"]);
}
