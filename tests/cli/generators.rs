//! Meshes that the model file generates.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_close, assert_says, edited};

/// A plate of 20 x 10 x 1 with E = 1000, pulled by 5.
const PLATE: &str = r#"space = "2d"
[mesh]
voronoi = { box = [[0, 0], [20, 10]], spacing = 1.0, seed = 1 }
[materials.rock]
law = "elastic"
young = 1000
poisson = 0.25
[[parts]]
on = "all"
element = "solid"
material = "rock"
plane = "stress"
[[supports]]
on = "left"
fix = ["ux"]
[[supports]]
on = "bottom"
fix = ["uy"]
[monitors]
displacement = { value = "ux", on = "right" }
contraction = { value = "uy", on = "top" }
[[stages]]
loads = [{ on = "right", fx = 5 }]
control = "load"
steps = 1
"#;

/// The same in 3d, with a depth of 4.
fn block() -> String {
    let model = edited(&edited(PLATE, "2d", "3d"), "[[0, 0], [20, 10]]", "[[0, 0, 0], [20, 10, 4]]");
    edited(&model, "plane = \"stress\"", "[[supports]]\non = \"back\"\nfix = [\"uz\"]")
}

fn with_keys(model: &str, keys: &str) -> String {
    edited(model, "seed = 1", &format!("seed = 1, {keys}"))
}

fn sheet(keys: &str) -> String {
    edited(&edited(PLATE, "voronoi", "fibres"), "spacing = 1.0", keys)
}

#[track_caller]
fn assert_refused(status: i32, model: &str, phrases: &[&str]) {
    let sandbox = Sandbox::with_model(model);
    let printed = sandbox.run(status, &[]);
    assert_says(&printed.stderr, phrases);
    assert_says(&printed.stderr, &["--> model.toml:3:"]);
    let checked = sandbox.expect(status, &["check", "model.toml"]);
    assert_eq!(without_free_memory(&checked.stderr), without_free_memory(&printed.stderr));
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

/// A message less the figures that follow from the free memory, which changes between two commands.
fn without_free_memory(message: &str) -> String {
    match (message.split_once("there is memory for"), message.split_once("would fit")) {
        (Some((before, _)), Some((_, after))) => format!("{before}{after}"),
        _ => message.to_owned(),
    }
}

/// Under uniform stress, any mesh gives the closed forms F L / (E A) and -ν F H / (E A).
#[test]
fn random_meshes_pass_the_patch_test() {
    let plate = with_keys(PLATE, "refine = [{ box = [[5, 0], [6, 3]], spacing = 0.2 }], points = [[3, 3]]");
    for (model, area) in [(plate, 10.0), (with_keys(&block(), "lines = [[[7, 10, 0], [7, 10, 4]]]"), 40.0)] {
        let sandbox = Sandbox::with_model(model);
        sandbox.solve(&[]);
        let strain = 5.0 / (1000.0 * area);
        assert_close(
            &[sandbox.last("displacement"), sandbox.last("contraction")],
            &[20.0 * strain, -2.5 * strain],
        );
    }
}

/// Voids can only make a body softer, by the principle of least potential energy.
#[test]
fn notches_and_holes_soften_the_body_and_are_sets() {
    let plate = "notches = [{ box = [[8, 6], [8.001, 11]] }], holes = [{ centre = [14, 5], radius = 2 }]";
    let solid = r#"notches = [{ box = [[8, 6, -1], [8.001, 11, 5]] }], holes = [{ centre = [14, 5, 0], radius = 2, axis = "z" }]"#;
    for (model, intact) in [(with_keys(PLATE, plate), 0.01), (with_keys(&block(), solid), 0.0025)] {
        let sandbox = Sandbox::with_model(model);
        sandbox.solve(&[
            r#"monitors.notch={ value = "ux", on = "notch_1" }"#,
            r#"monitors.hole={ value = "ux", on = "hole_1" }"#,
        ]);
        assert!(sandbox.last("displacement") > 1.2 * intact);
        assert!(0.0 < sandbox.last("notch") && sandbox.last("notch") < sandbox.last("hole"));
    }
}

/// A lattice has the material's own elasticity only if the Voronoi cells fit the body. The closed form is F L / (E A).
#[test]
fn a_lattice_on_a_random_mesh_has_the_stiffness_of_its_material() {
    for (model, area) in [(PLATE.to_owned(), 10.0), (block(), 40.0)] {
        let sandbox = Sandbox::with_model(edited(&model, "\"solid\"", "\"lattice\""));
        sandbox.solve(&["materials.rock.poisson=0"]);
        let stretch = sandbox.last("displacement");
        assert!((stretch * 1000.0 * area / (5.0 * 20.0) - 1.0).abs() < 1e-6, "{stretch}");
    }
}

/// A uniform strain with no rotations bounds the sheet's modulus by (3 E + k G) A density / 8, which is below
/// E A density / 2.
#[test]
fn beams_on_a_fibre_network_carry_the_same_load_in_2d_and_in_3d() {
    let force = |space: &str, inertias: &str, fixed: &str| {
        let sandbox = Sandbox::with_model(format!(
            r#"space = "{space}"
            mesh.fibres = {{ box = [[0, 0], [6, 4]], length = 2, density = 10, longest_element = 0.3 }}
            materials.pulp = {{ law = "elastic", young = 1000, poisson = 0 }}
            parts = [{{ on = "all", element = "beam", material = "pulp", section = {{ area = 0.01, {inertias} }} }}]
            supports = [{{ on = "left", fix = [{fixed}] }}]
            monitors.force = {{ reaction = "ux", on = "right" }}
            stages = [{{ loads = [{{ on = "right", ux = 0.06 }}], control = "load", steps = 1 }}]"#
        ));
        sandbox.solve(&[]);
        sandbox.last("force")
    };
    let plane = force("2d", "inertia_z = 1e-5", r#""ux", "uy", "rz""#);
    let inertias = "inertia_x = 2e-5, inertia_y = 1e-5, inertia_z = 1e-5";
    assert_close(&[force("3d", inertias, r#""ux", "uy", "uz", "rx", "ry", "rz""#)], &[plane]);
    let bound = 1000.0 * 0.01 * 10.0 / 2.0 * 4.0 * 0.01;
    assert!(0.3 * bound < plane && plane < bound, "{plane}");
}

#[test]
fn a_set_of_the_user_replaces_that_of_the_generator() {
    let sandbox = Sandbox::with_model(with_keys(PLATE, "points = [[7, 4]]"));
    sandbox.solve(&["sets.top={ near = [7, 4] }"]);
    assert_close(&[sandbox.last("contraction")], &[-0.25 * 4.0 * 5.0 / (1000.0 * 10.0)]);
}

#[test]
fn halving_the_spacing_gives_four_times_the_nodes() {
    let sandbox = Sandbox::with_model(PLATE);
    let nodes = |setting: &str| {
        let report = sandbox.expect(0, &["check", "model.toml", "--json", "--set", setting]).stdout;
        serde_json::from_str::<Value>(&report).unwrap()["nodes"].as_f64().unwrap()
    };
    let ratio = nodes("mesh.voronoi.spacing=0.2") / nodes("mesh.voronoi.spacing=0.4");
    assert!((3.8..4.2).contains(&ratio), "{ratio}");
}

#[test]
fn impossible_bodies_are_refused() {
    for (keys, phrases) in [
        ("notches = [{ box = [[-1, -1], [21, 11]] }]", ["voronoi.notches:", "remove the whole body"]),
        ("notches = [{ box = [[5, -1], [6, 11]] }]", ["voronoi.notches:", "separate pieces"]),
        ("notches = [{ box = [[5, 0], [5, 4]] }]", ["notches.0.box:", "give it a width"]),
        ("notches = [{ box = [[5, 0], [5.000001, 4]] }]", ["notches.0.box:", "at least 0.0001"]),
        ("notches = [{ box = [[25, 0], [26, 4]] }]", ["notches.0.box:", "outside"]),
        ("holes = [{ centre = [50, 5], radius = 1 }]", ["holes.0:", "outside"]),
        ("holes = [{ centre = [10, 5], radius = 50 }]", ["holes.0:", "cuts the boundary"]),
        ("holes = [{ centre = [10, 5], radius = -1 }]", ["holes.0.radius:", "positive"]),
        ("holes = [{ centre = [10, 5], radius = nan }]", ["holes.0.radius:", "finite"]),
        ("holes = [{ centre = [10, 5, 0], radius = 1 }]", ["holes.0.centre:", "3 coordinates"]),
        ("holes = [{ centre = [10, 5], radius = 1, axis = \"z\" }]", ["holes.0.axis:", "remove the key"]),
        ("refine = [{ box = [[0, 0], [1, 1]], spacing = 2 }]", ["refine.0.spacing:", "coarser"]),
        ("points = [[1, 1], [1, 11]]", ["points.1:", "outside the box"]),
        ("lines = [[[0, 0], [1, 0]]]", ["voronoi.lines:", "use `points`"]),
        ("notchs = []", ["unknown key", "`notches`"]),
    ] {
        assert_refused(2, &with_keys(PLATE, keys), &phrases);
    }
    assert_refused(
        2,
        &with_keys(&block(), "lines = [[[5, 5, 0], [5, 5, 4]]]"),
        &["lines.0:", "leaves the boundary"],
    );
    assert_refused(2, &edited(PLATE, "2d", "3d"), &["mesh.voronoi.box:", "`space` is \"3d\""]);
    assert_refused(2, &edited(PLATE, "[20, 10]", "[-20, 10]"), &["mesh.voronoi.box:", "inverted"]);
    assert_refused(2, &edited(PLATE, "1.0", "0"), &["mesh.voronoi.spacing:", "positive"]);
    assert_refused(2, &edited(PLATE, "1.0", "11"), &["mesh.voronoi.spacing:", "larger than the box"]);
    assert_refused(2, &edited(PLATE, "[mesh]", "[mesh]\nfile = \"a.msh\""), &["`file` or `voronoi`"]);
}

#[test]
fn impossible_sheets_are_refused() {
    for (keys, phrases) in [
        ("length = 2", ["mesh.fibres:", "`count`, or `density`"]),
        ("length = 2, count = 900, density = 9", ["fibres.density:", "not both"]),
        ("length = 2, count = 0", ["fibres.count:", "positive"]),
        ("length = -2, count = 900", ["fibres.length:", "positive"]),
        ("length = 2000, count = 900", ["fibres.length:", "keep to 1000"]),
        ("length = 2, count = 900, longest_element = 0", ["fibres.longest_element:", "positive"]),
        ("length = 2, count = 900, grips = []", ["fibres.grips:", "empty"]),
        ("length = 2, count = 900, grips = [\"top\", \"top\"]", ["fibres.grips.1:", "twice"]),
        ("length = 2, count = 900, grips = [\"lft\"]", ["fibres.grips.0:", "`left`"]),
        ("length = 2, count = 50", ["joins the grips (left, right)", "raise it to about 600"]),
    ] {
        assert_refused(2, &sheet(keys), &phrases);
    }
    let tilted = edited(&sheet("length = 2, count = 900"), "[20, 10]", "[20, 10, 1]");
    assert_refused(2, &tilted, &["fibres.box.1:", "z = 0"]);
}

#[test]
fn a_mesh_beyond_any_memory_is_refused_with_a_size_that_fits() {
    for (model, key) in [
        (edited(PLATE, "1.0", "1e-6"), "mesh.voronoi.spacing:"),
        (edited(&block(), "1.0", "1e-300"), "mesh.voronoi.spacing:"),
        (with_keys(PLATE, "refine = [{ box = [[0, 0], [1, 1]], spacing = 1e-6 }]"), "refine.0.spacing:"),
        (sheet("length = 2, count = 1000000000"), "mesh.fibres.count:"),
        (sheet("length = 2, density = 1e300"), "mesh.fibres.density:"),
        (sheet("length = 2, count = 900, longest_element = 1e-9"), "mesh.fibres.longest_element:"),
    ] {
        assert_refused(4, &model, &[key, "memory", "would fit"]);
    }
}

#[test]
fn a_lattice_has_room_for_fewer_nodes_than_a_solid() {
    let [solid, lattice] = ["solid", "lattice"].map(|element| {
        let sandbox = Sandbox::with_model(edited(&block(), "1.0", "1e-6"));
        let message = sandbox.run(4, &["--set", &format!("parts.0.element='{element}'")]).stderr;
        let (_, cure) = message.split_once("a spacing of ").unwrap();
        cure.split(' ').next().unwrap().parse::<f64>().unwrap()
    });
    assert!(lattice > 1.3 * solid, "{lattice} against {solid}");
}
