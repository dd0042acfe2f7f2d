//! `snapback mesh`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_close, assert_says, edited};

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

const BLOCKS: &str = include_str!("../../io/tests/files/blocks.inp");
/// Presses both blocks along their length. Without Poisson's effect the stress is uniform.
const PRESSED: &str = r#"
space = "3d"
mesh.file = "deux blocs à 90°.inp"
materials.concrete = { law = "elastic", young = 1000, poisson = 0 }
parts = [
    { on = "lying", element = "solid", material = "concrete" },
    { on = "TURNED.concrete", element = "solid", material = "concrete" },
]
supports = [{ on = "ROOTS", fix = ["ux", "uy", "uz"] }]
monitors.tip = { value = "ux", on = "tip" }
monitors.turned = { reaction = "uy", on = "turned.root" }
stages = [{ loads = [{ on = "ends", pressure = 5 }] }]
"#;

fn pressed_blocks() -> Sandbox {
    let sandbox = Sandbox::with_model(PRESSED);
    sandbox.write("deux blocs à 90°.inp", BLOCKS);
    sandbox
}

#[test]
fn an_abaqus_mesh_takes_loads_on_its_surfaces_under_names_in_any_case() {
    let sandbox = pressed_blocks();
    // u = -p L / E, and the reaction is p A.
    sandbox.solve(&[]);
    assert_close(&[sandbox.last("tip"), sandbox.last("turned")], &[-0.01, 5.0]);
    sandbox.solve(&[r#"stages.0.loads=[{ on = "Ends", traction = [0, 3, 0] }]"#]);
    assert_close(&[sandbox.last("turned")], &[-3.0]);
}

#[test]
fn every_command_lists_the_unused_keywords() {
    let (sandbox, unused) = (pressed_blocks(), ["*SOLID SECTION, *MATERIAL, *ELASTIC"]);
    for command in ["mesh", "check"] {
        assert_says(&sandbox.expect(0, &[command, "model.toml"]).stdout, &unused);
    }
    let printed = sandbox.run(0, &[]);
    assert_says(&(printed.stdout + &printed.stderr), &unused);
    assert_says(&sandbox.summary()["events"].to_string(), &unused);
    let report: Value =
        serde_json::from_str(&sandbox.expect(0, &["mesh", "model.toml", "--json"]).stdout).unwrap();
    assert_eq!(
        (&report["cells"], &report["sets"]["Ends"]),
        (&json!({ "hex8": 4 }), &json!({ "nodes": 8, "cells": 2 }))
    );
    assert_eq!(report["unused_keywords"][2], "*ELASTIC");
}

#[test]
fn mistakes_in_a_model_name_the_instance() {
    for (setting, phrase) in [
        (r#"parts.1.on="turned.root""#, "cell 2 of `Turned`"),
        (r#"supports.0.on="root""#, "such as `Lying.Root`"),
        ("sets.pin={ nodes = [3] }", "node 3 of `Lying` or node 3 of `Turned`"),
    ] {
        assert_says(
            &pressed_blocks().expect(2, &["check", "model.toml", "--set", setting]).stderr,
            &[phrase],
        );
    }
}

#[test]
fn clockwise_cells_and_unused_nodes_change_no_result() {
    let sandbox = Sandbox::with_model(
        r#"
        space = "2d"
        mesh.file = "a.msh"
        sets.right = { box = [[2, 0], [2, 1]] }
        materials.concrete = { law = "elastic", young = 1000, poisson = 0 }
        parts = [{ on = "body", element = "solid", material = "concrete", plane = "stress" }]
        supports = [{ on = "right", fix = ["ux", "uy"] }]
        monitors.left = { value = "ux", on = "left" }
        stages = [{ loads = [{ on = "left", pressure = 5 }] }]
        "#,
    );
    let clockwise = edited(RECTANGLE, "1 1 3 4", "1 1 4 3");
    sandbox.write("a.msh", edited(&clockwise, "$Nodes\n4\n", "$Nodes\n5\n90 7 7 0\n"));
    sandbox.solve(&[]);
    // u = p L / E.
    assert_close(&[sandbox.last("left")], &[0.01]);
}
