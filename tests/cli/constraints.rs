//! Ties and rigid platens.

use crate::resume::assert_resumes;
use crate::sandbox::{STRIP, Sandbox, assert_close, assert_says, edited};

const TIED: &str = include_str!("../../examples/tied-platen/model.toml");

/// A cube of one cell under a cube of wedges, with nodes of its own.
const CUBES: &str = r#"
space = "3d"
materials.steel = { law = "elastic", young = 1000, poisson = 0.0 }
parts = [{ on = "all", element = "solid", material = "steel" }]
supports = [{ on = "base", fix = ["ux", "uy", "uz"] }]
constraints = [{ tie = "sole", to = "seat" }, { rigid = "top" }]
stages = [{ loads = [{ on = "top", fz = 8 }] }]
[monitors]
lift = { value = "uz", on = "top" }
twist = { value = "rz", on = "top" }
torque = { reaction = "rz", on = "top" }
[sets]
base = { box = [[0, 0, 0], [2, 2, 0]] }
top = { box = [[0, 0, 4], [2, 2, 4]] }
seat = { nodes = [5, 6, 7, 8] }
sole = { nodes = [9, 10, 11, 12, 13] }
[mesh]
nodes = [
    [0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2],
    [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2], [1, 1, 2], [0, 0, 4], [2, 0, 4], [2, 2, 4], [0, 2, 4], [1, 1, 4],
]
cells.lower = { shape = "hex8", nodes = [[1, 2, 3, 4, 5, 6, 7, 8]] }
cells.upper.shape = "wedge6"
cells.upper.nodes = [[9, 10, 13, 14, 15, 18], [10, 11, 13, 15, 16, 18], [11, 12, 13, 16, 17, 18], [12, 9, 13, 17, 14, 18]]
"#;

#[test]
fn a_tie_of_faces_passes_a_uniform_stress() {
    let sandbox = Sandbox::with_model(CUBES);
    for reuse in ["solver.reuse=true", "solver.reuse=false"] {
        sandbox.solve(&[reuse]);
        // F L / (E A)
        assert_close(&[sandbox.last("lift"), sandbox.last("twist")], &[8.0 * 4.0 / (1000.0 * 4.0), 0.0]);
    }
}

#[test]
fn a_moment_and_a_rotation_of_a_platen_work_on_each_other() {
    let sandbox = Sandbox::with_model(CUBES);
    sandbox.solve(&["stages.0.loads=[{ on = 'top', mz = 3 }]"]);
    let twist = sandbox.last("twist");
    assert_close(&[sandbox.last("external_work"), sandbox.last("stored_energy")], &[1.5 * twist; 2]);
    sandbox.solve(&[&format!("stages.0.loads=[{{ on = 'top', rz = {twist} }}]")]);
    assert_close(&[sandbox.last("torque")], &[3.0]);
}

#[test]
fn ties_can_be_chained_and_can_follow_one_node() {
    let chain = "constraints=[{ tie = 'corner', to = 'middle', unknowns = ['ux'] }, \
                 { tie = 'middle', to = 'top', unknowns = ['ux'] }]";
    let sandbox = Sandbox::with_model(STRIP);
    let sets = ["sets.middle={ nodes = [3] }", "sets.top={ nodes = [8] }"];
    let monitors = "monitors.gap={ value = 'ux', on = 'middle', minus = 'right' }";
    let stages = "stages=[{ loads = [{ on = 'top', fx = 1 }] }]";
    sandbox.solve(&[sets[0], sets[1], chain, monitors, stages]);
    assert_eq!(sandbox.last("gap"), 0.0);
    assert_close(&[sandbox.last("force")], &[1.0]);
}

/// The platen can tilt, so it must give the curve of prescribed motions only while it is kept from that.
#[test]
fn a_crack_at_a_platen_follows_the_curve_of_prescribed_motions() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.solve(&[]);
    let expected = ["force", "dissipated_energy"].map(|name| sandbox.last(name));
    let platen = "constraints=[{ rigid = 'right', unknowns = ['ux'] }]";
    let level = "stages.0.loads=[{ on = 'right', ux = 1, rz = 0 }]";
    for reuse in ["solver.reuse=true", "solver.reuse=false"] {
        sandbox.solve(&[platen, level, reuse]);
        for (name, expected) in ["force", "dissipated_energy"].into_iter().zip(expected) {
            assert!((sandbox.last(name) / expected - 1.0).abs() < 1e-5, "{name}");
        }
    }
}

#[test]
fn a_beam_under_a_hinged_platen_fails_alike_on_its_zone_and_whole_and_resumes() {
    let sandbox = Sandbox::with_example("mixed-mode-beam");
    let settings = [
        "mesh.file='beam-coarse.msh'",
        "sets.plate={ box = [[140, 149], [260, 151]] }",
        "constraints=[{ rigid = 'plate', unknowns = ['uy'] }]",
        "stages=[{ loads = [{ on = 'plate', uy = -1 }], until = { load_drop = 0.7 } }]",
        "monitors.force={ reaction = 'uy', on = 'plate', scale = -1 }",
    ];
    let peaks = ["solver.reuse=true", "solver.reuse=false"].map(|reuse| {
        sandbox.solve(&[&settings[..], &[reuse]].concat());
        let spent = sandbox.last("stored_energy") + sandbox.last("dissipated_energy");
        assert!((spent / sandbox.last("external_work") - 1.0).abs() < 0.01);
        sandbox.column("force").into_iter().fold(0.0, f64::max)
    });
    assert!((peaks[0] / peaks[1] - 1.0).abs() < 1e-4, "{peaks:?}");
    assert_resumes(&sandbox, &settings, 3);
}

#[test]
fn mistakes_are_named() {
    for (old, new, phrase) in [
        ("to = \"seat\"", "", "either `tie` with `to`"),
        ("to = \"seat\"", "to = \"base\"", "does not lie on the set `to`"),
        ("to = \"seat\"", "to = \"sole\"", "nothing is tied"),
        ("to = \"seat\"", "to = \"seat\"\nunknowns = []", "the list is empty"),
        ("to = \"seat\"", "to = \"seat\"\nunknowns = ['uz']", "`uz` does not apply"),
        ("to = \"seat\"", "to = \"seat\"\n[[constraints]]\nrigid = 'sole'", "follows constraint 0 already"),
        ("to = \"seat\"", "to = \"seat\"\n[[constraints]]\ntie = 'seat'\nto = 'sole'", "ring of ties"),
        ("about = [70, 200]", "[[constraints]]\nrigid = 'platen'", "rigid already"),
        ("about = [70, 200]", "unknowns = ['ux']", "would move none of the unknowns"),
        ("on = \"base\"\nfix", "on = \"sole\"\nfix", "holds it too"),
    ] {
        assert_says(
            &Sandbox::with_model(edited(TIED, old, new)).expect(2, &["check", "model.toml"]).stderr,
            &[phrase],
        );
    }
    let in_time = "stages=[{ loads = [{ on = 'base', fy = 1 }], control = 'newmark', until = { time = 1 } }]";
    let printed =
        Sandbox::with_model(TIED).run(2, &["--set", in_time, "--set", "materials.concrete.density=1"]);
    assert_says(&printed.stderr, &["constraints cannot be followed in time"]);
}
