//! Lattices, against Hooke's law and against themselves under other units, controls and solvers.

use crate::sandbox::{Sandbox, assert_says};

/// Elastic, and strained by 1e-4.
pub const LATTICE: &str = r#"
space = "2d"
mesh.voronoi = { box = [[0, 0], [10, 10]], spacing = 0.9 }
sets.pin = { near = [0, 0] }
materials.rock = { law = "elastic", young = 1e6, poisson = 0.2 }
parts = [{ on = "all", element = "lattice", material = "rock" }]
supports = [{ on = "bottom", fix = ["uy"] }, { on = "pin", fix = ["ux"] }]
stages = [{ loads = [{ on = "top", uy = 0.001 }] }]

[monitors]
force = { reaction = "uy", on = "top" }
displacement = { value = "uy", on = "top" }
widening = { value = "ux", on = "right", minus = "left" }
"#;

pub const CUBE: [&str; 4] = [
    "space='3d'",
    "mesh.voronoi={ box = [[0, 0, 0], [10, 10, 10]], spacing = 2.2 }",
    "sets={}",
    "supports=[{ on = 'bottom', fix = ['uy'] }, { on = 'left', fix = ['ux'] }, { on = 'back', fix = ['uz'] }]",
];
pub const BREAKS: &str =
    "materials.rock.crack={ softening = 'linear', strength = 200, fracture_energy = 0.2 }";
const NOTCHED: [&str; 3] =
    [BREAKS, "mesh.voronoi.notches=[{ box = [[-1, 4.9], [3, 5.1]] }]", "stages.0.until={ load_drop = 0.99 }"];

#[track_caller]
fn assert_within(actual: f64, expected: f64, share: f64) {
    assert!((actual - expected).abs() <= share * expected.abs(), "{actual} is not {expected}");
}

fn summary(sandbox: &Sandbox, pointer: &str) -> f64 {
    sandbox.summary().pointer(pointer).unwrap().as_f64().unwrap()
}

/// The peak load and the dissipation of the notched square.
fn break_notched(settings: &[&str]) -> (Sandbox, f64, f64) {
    let sandbox = Sandbox::with_model(LATTICE);
    sandbox.solve(&[&NOTCHED, settings].concat());
    let (peak, dissipated) = (summary(&sandbox, "/peak_load"), sandbox.last("dissipated_energy"));
    (sandbox, peak, dissipated)
}

#[test]
fn a_lattice_obeys_hookes_law_under_motion_and_under_force() {
    let sandbox = Sandbox::with_model(LATTICE);
    for poisson in [-0.3, 0.0, 0.2, 0.45] {
        let plane_strain = (1e7 / (1.0 - poisson * poisson), poisson / (1.0 - poisson));
        let cases = [
            (&["parts.0.thickness=2"][..], (2e7, poisson)),
            (&["parts.0.plane='strain'"][..], plane_strain),
            (&CUBE[..], (1e8, poisson)),
        ];
        for ((settings, (rigidity, ratio)), load) in
            cases.into_iter().flat_map(|case| [(case, "uy"), (case, "fy")])
        {
            let load = format!("stages.0.loads=[{{ on = 'top', {load} = 0.001 }}]");
            sandbox.solve(&[settings, &[&load, &format!("materials.rock.poisson={poisson}")]].concat());
            let moved = sandbox.last("displacement");
            assert_within(sandbox.last("force"), rigidity * moved / 10.0, 1e-8);
            assert!((sandbox.last("widening") / moved + ratio).abs() < 1e-8);
        }
    }
}

#[test]
fn so_does_a_lattice_on_the_triangles_or_tetrahedra_of_gmsh() {
    let sandbox = Sandbox::with_model(LATTICE);
    for (dimension, shape, rigidity) in
        [(2, "Rectangle(1) = {0, 0, 0, 10, 10}", 1e7), (3, "Box(1) = {0, 0, 0, 10, 10, 10}", 1e8)]
    {
        let sizes = "MeshSize{:} = 3; MeshSize{1} = 0.5;";
        sandbox.write("body.geo", format!("SetFactory(\"OpenCASCADE\"); {shape}; {sizes}\n"));
        sandbox.gmsh(&format!("-{dimension} body.geo -o body.msh"));
        let side = |name: &str, axis: usize, place: f64| {
            let corner =
                |far: f64| (0..dimension).map(|at| if at == axis { place } else { far }).collect::<Vec<_>>();
            format!("sets.{name}={{ box = [{:?}, {:?}] }}", corner(0.0), corner(10.0))
        };
        let sides =
            [("left", 0, 0.0), ("right", 0, 10.0), ("bottom", 1, 0.0), ("top", 1, 10.0), ("back", 2, 0.0)];
        let sides = sides.map(|(name, axis, place)| side(name, axis, place));
        let space = if dimension == 3 { &CUBE[..] } else { &[] };
        let settings = space.iter().copied().chain(["mesh={ file = 'body.msh' }"]);
        sandbox.solve(&settings.chain(sides[..dimension + 2].iter().map(String::as_str)).collect::<Vec<_>>());
        assert_within(sandbox.last("force"), 1e-4 * rigidity, 1e-8);
        assert_within(sandbox.last("widening"), -2e-4, 1e-8);
    }
}

/// Under uniform strain, links with `r = G / E` give `E (2 + 2r) / (3 + r)`. Relaxing can only lower that.
#[test]
fn timoshenko_links_are_a_little_softer_than_uniform_strain_makes_them() {
    let sandbox = Sandbox::with_model(LATTICE);
    sandbox.solve(&["parts.0.link='timoshenko'", "materials.rock.poisson=0.3", "mesh.voronoi.spacing=0.3"]);
    let ratio = 1.0 / 2.6;
    let share = sandbox.last("force") / (1000.0 * (2.0 + 2.0 * ratio) / (3.0 + ratio));
    assert!((0.95..1.0).contains(&share), "{share}");
}

#[test]
fn the_same_crack_forms_under_any_solver_control_and_units() {
    let (sandbox, peak, dissipated) = break_notched(&[]);
    assert!(summary(&sandbox, "/energy/imbalance_share") < 0.01);
    // A path along random facets is longer than the ligament, by 4 / π if it were to pick them blindly.
    assert!((1.0..1.5).contains(&(dissipated / (0.2 * 7.0))), "{dissipated}");

    let in_metres = [
        "mesh.voronoi={ box = [[0, 0], [0.1, 0.1]], spacing = 0.009, notches = [{ box = [[-0.01, 0.049], [0.03, 0.051]] }] }",
        "materials.rock.young=1e10",
        "materials.rock.crack.strength=2e6",
        "materials.rock.crack.fracture_energy=20",
        "parts.0.thickness=0.01",
    ];
    let in_steps = ["stages.0={ loads = [{ on = 'top', uy = 0.005 }], control = 'load', steps = 400 }"];
    for (settings, energy_unit) in [
        (&["solver.reuse=false"][..], 1.0),
        (&["solver.scheme='staggered'"], 1.0),
        (&in_steps, 1.0),
        (&in_metres, 0.01),
    ] {
        let (other, other_peak, other_dissipated) = break_notched(settings);
        assert_within(other_peak, peak, 0.005);
        assert_within(other_dissipated, energy_unit * dissipated, 0.02);
        assert_eq!(summary(&other, "/factorisations") == 1.0, settings[0].contains("staggered"));
    }
}

#[test]
fn a_force_is_followed_past_its_peak_or_refused_there() {
    let pull = "stages.0.loads=[{ on = 'top', fy = 2000 }]";
    let (sandbox, peak, _) = break_notched(&[pull]);
    assert!(sandbox.last("force") <= 0.01 * peak && summary(&sandbox, "/energy/imbalance_share") < 0.01);

    let in_steps =
        [pull, "stages.0.until={ load_factor = 1 }", "stages.0.control='load'", "stages.0.steps=10"];
    let flags: Vec<&str> =
        NOTCHED.into_iter().chain(in_steps).flat_map(|setting| ["--set", setting]).collect();
    assert_says(
        &sandbox.run(3, &[&flags[..], &["--overwrite"]].concat()).stderr,
        &["more than the body can carry"],
    );
    assert_within(sandbox.last("force"), peak, 0.01);
}

#[test]
fn a_damaged_lattice_unloads_along_its_secant_and_closes() {
    let stages = "stages=[{ loads = [{ on = 'top', uy = 1 }], until = { load_drop = 0.3 } },
        { loads = [{ on = 'top', uy = -1 }], until = { monitor = 'displacement', reaches = 0.0005 } },
        { loads = [{ on = 'top', uy = -1 }], until = { monitor = 'displacement', reaches = -0.0005 } }]";
    let (sandbox, ..) = break_notched(&[stages, "materials.rock.poisson=0"]);
    let [stage, force, moved, dissipated] =
        ["stage", "force", "displacement", "dissipated_energy"].map(|name| sandbox.column(name));
    let [first, second] = [1.0, 2.0].map(|number| stage.iter().rposition(|&stage| stage == number).unwrap());
    assert_within(force[second], force[first] * 0.0005 / moved[first], 1e-3);
    assert_within(dissipated[second], dissipated[first], 1e-3);
    // Facets across the load close again, and only the slanting ones have lost their shear.
    assert!(-sandbox.last("force") > 1.5 * force[second]);
}

#[test]
fn strengths_scatter_by_their_seed() {
    let sandbox = Sandbox::with_model(LATTICE);
    let onsets = [1, 1, 2].map(|seed| {
        let scatter = format!("materials.rock.crack.scatter={{ deviation = 0.1, seed = {seed} }}");
        sandbox.solve(&[BREAKS, &scatter, "stages.0.until={ steps = 1 }"]);
        sandbox.last("force")
    });
    assert!(onsets[0] == onsets[1] && onsets[0] != onsets[2]);
    // The weakest of many lies between one deviation and the cut-off at three.
    assert!(onsets.iter().all(|onset| (1400.0..1800.0).contains(onset)), "{onsets:?}");
}

#[test]
fn crushing_into_loose_pieces_does_not_stop_a_run() {
    let sandbox = Sandbox::with_model(LATTICE);
    for link in ["parts.0.link='rigid-body-spring'", "parts.0.link='timoshenko'"] {
        let crushed = "stages.0={ loads = [{ on = 'top', uy = -0.05 }], control = 'load', steps = 10 }";
        sandbox.solve(&[
            BREAKS,
            link,
            crushed,
            "materials.rock.crack.fracture_energy=0.02",
            "mesh.voronoi.spacing=1.3",
        ]);
        assert!(sandbox.last("force").abs() < 0.5 * 50_000.0 && sandbox.last("load_factor") == 1.0);
    }
}

#[test]
fn a_face_that_another_face_has_taken_is_warned_of() {
    let sandbox = Sandbox::with_model(LATTICE);
    let sliver = "mesh={ nodes = [[0, 0], [10, 0], [10, 0.1], [5, 0.1], [0, 0.1]], \
                  cells.body = { shape = 'tri3', nodes = [[1, 2, 4], [2, 3, 4], [1, 4, 5]] } }";
    let sets = "sets={ pin = { nodes = [1] }, bottom = { nodes = [1, 2] }, top = { nodes = [3, 4, 5] }, \
                left = { nodes = [1, 5] }, right = { nodes = [2, 3] } }";
    let printed = sandbox.expect(0, &["check", "model.toml", "--set", sliver, "--set", sets]);
    assert_says(&printed.stdout, &["Warning", "node 4", "no larger than the body is thick"]);
    assert!(!sandbox.expect(0, &["check", "model.toml"]).stdout.contains("Warning"));
}

#[test]
fn keys_that_do_not_apply_are_refused_by_name() {
    let sandbox = Sandbox::with_model(LATTICE);
    for (setting, phrases) in [
        ("parts.0.area=1", &["parts.0.area", "does not apply to a lattice"][..]),
        ("parts.0.link='spring'", &["rigid-body-spring"]),
        ("materials.rock.crack.friction=0.5", &["crack.friction", "does not apply"]),
        ("materials.rock.crack.scatter={ deviation = 0.5 }", &["deviation", "0.3"]),
        ("materials.rock.crack.shear={ strength = -1, fracture_energy = 1 }", &["crack.shear.strength"]),
        ("parts.0.element='bar'", &["parts.0"]),
    ] {
        assert_says(&sandbox.run(2, &["--set", BREAKS, "--set", setting]).stderr, phrases);
    }
    assert_says(
        &sandbox.run(2, &["--set", "supports=[{ on = 'bottom', fix = ['uy'] }]"]).stderr,
        &["free to move"],
    );
}
