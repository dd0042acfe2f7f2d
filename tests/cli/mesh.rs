//! `snapback mesh`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_says};

const RECTANGLE: &str = include_str!("../../io/tests/files/rectangle.msh");

#[test]
fn a_mesh_is_described_for_scripts_and_for_people() {
    let sandbox = Sandbox::empty();
    sandbox.write("a.msh", RECTANGLE);
    let report: Value =
        serde_json::from_str(&sandbox.expect(0, &["mesh", "a.msh", "--json"]).stdout).unwrap();
    let expected = json!({
        "format": 1,
        "nodes": 4,
        "cells": { "line2": 1, "tri3": 2 },
        "sets": { "left": { "nodes": 2, "cells": 1 }, "body": { "nodes": 4, "cells": 2 } },
        "bounds": [[0.0, 0.0, 0.0], [2.0, 1.0, 0.0]],
        "measure": 2.0,
    });
    assert_eq!(report, expected);
    assert_says(&sandbox.expect(0, &["mesh", "a.msh"]).stdout, &["2 tri3", "Area", "left"]);
}

#[test]
fn a_broken_mesh_exits_2() {
    let sandbox = Sandbox::empty();
    sandbox.write("a.msh", &RECTANGLE[..RECTANGLE.len() / 2]);
    assert_says(&sandbox.expect(2, &["mesh", "a.msh", "--json"]).stderr, &["a.msh"]);
}

#[test]
fn a_model_file_shows_the_mesh_that_it_generates() {
    let sandbox = Sandbox::with_example("lattice-tension");
    let hole = "mesh.voronoi.notches=[{ box = [[-1, 4], [3, 6]] }]";
    let printed = sandbox.expect(0, &["mesh", "model.toml", "--set", hole, "--json"]);
    let report: serde_json::Value = serde_json::from_str(&printed.stdout).unwrap();
    assert!((report["measure"].as_f64().unwrap() - 94.0).abs() < 1e-9);
    assert_says(&sandbox.expect(2, &["mesh", "body.msh", "--set", hole]).stderr, &["--set", "model file"]);
}
