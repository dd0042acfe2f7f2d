//! Cracks with linear jumps.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_says};

pub const CRACK: &str = "materials.concrete.crack";

/// A strip of 100 x 20 in 10 x 4 squares, of which `split` says which are two triangles. It cracks at a force of 60,
/// and has parted for an energy of 2 at a displacement of 0.0667.
pub fn strip(split: fn(usize) -> bool) -> String {
    let nodes: Vec<[usize; 2]> = (0..55).map(|node| [10 * (node % 11), 5 * (node / 11)]).collect();
    let (mut quads, mut triangles) = (Vec::new(), Vec::new());
    for cell in 0..40 {
        let first = 1 + cell + cell / 10;
        if split(cell) {
            triangles.extend([[first, first + 1, first + 12], [first, first + 12, first + 11]]);
        } else {
            quads.push([first, first + 1, first + 12, first + 11]);
        }
    }
    let cells = [("quad4", format!("{quads:?}")), ("tri3", format!("{triangles:?}"))];
    let cells = cells.iter().filter(|(_, nodes)| nodes != "[]");
    let cells: String = cells
        .map(|(shape, nodes)| format!("cells.{shape} = {{ shape = '{shape}', nodes = {nodes} }}\n"))
        .collect();
    format!(
        r#"space = "2d"
sets = {{ left = {{ box = [[0, 0], [0, 20]] }}, right = {{ box = [[100, 0], [100, 20]] }} }}
parts = [{{ on = "all", element = "solid", material = "concrete", plane = "stress" }}]
supports = [{{ on = "left", fix = ["ux", "uy"] }}, {{ on = "right", fix = ["uy"] }}]
monitors = {{ force = {{ reaction = "ux", on = "right" }}, displacement = {{ value = "ux", on = "right" }} }}
stages = [{{ loads = [{{ on = "right", ux = 0.08 }}] }}]
[materials.concrete]
law = "elastic"
young = 30000
poisson = 0.0
crack = {{ formulation = "linear-jump", softening = "linear", strength = 3.0, fracture_energy = 0.1 }}
[mesh]
nodes = {nodes:?}
{cells}"#
    )
}

pub fn peak(sandbox: &Sandbox) -> f64 {
    sandbox.column("force").into_iter().fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not within {share} of {expected}");
}

#[track_caller]
pub fn assert_ledger_closes(sandbox: &Sandbox, share: f64) {
    assert_near(
        sandbox.last("stored_energy") + sandbox.last("dissipated_energy"),
        sandbox.last("external_work"),
        share,
    );
}

#[test]
fn a_strip_parts_for_its_fracture_energy_wherever_it_is_cut() {
    let splits: [fn(usize) -> bool; 3] = [|_| false, |_| true, |cell| cell % 3 == 0];
    for split in splits {
        let sandbox = Sandbox::with_model(strip(split));
        // Its own way; through the nodes; beside them, near and nearer; and between them.
        for place in [None, Some(50.0), Some(50.0 + 1e-9), Some(49.5), Some(51.5), Some(45.0)] {
            let paths = place.map_or("[]".to_owned(), |x| format!("[[[{x:?}, -3], [{x:?}, 23]]]"));
            sandbox.solve(&[&format!("{CRACK}.paths={paths}")]);
            assert_eq!(sandbox.summary()["cracks"], 1);
            assert_near(peak(&sandbox), 60.0, 0.03);
            assert_near(sandbox.last("dissipated_energy"), 2.0, 1e-3);
            assert!(sandbox.last("force").abs() < 1e-6, "the crack at {place:?} locks");
            assert_ledger_closes(&sandbox, 0.01);
        }
    }
}

#[test]
fn a_long_strip_snaps_back_along_the_closed_form() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    sandbox.solve(&["materials.concrete.young=3000", "stages.0.until={ load_drop = 0.99 }"]);
    let curve = sandbox.column("force").into_iter().zip(sandbox.column("displacement"));
    let falling: Vec<(f64, f64)> = curve.skip_while(|(force, _)| *force < 59.9).collect();
    assert!(falling.len() > 3);
    for (force, displacement) in falling {
        assert_near(displacement, force / 600.0 + (1.0 - force / 60.0) / 15.0, 2e-3);
    }
}

#[test]
fn a_bent_crack_that_has_parted_lets_one_side_turn_and_closes_again() {
    let sandbox = Sandbox::with_model(strip(|cell| cell % 3 == 0));
    let settings = [
        &format!("{CRACK}.paths=[[[42, 0], [47, 9], [44, 20]]]"),
        "constraints=[{ rigid = 'right' }]",
        "supports=[{ on = 'left', fix = ['ux', 'uy'] }]",
        "stages=[{ loads = [{ on = 'right', ux = 1, uy = 0, rz = 0 }] }, { loads = [{ on = 'right', uy = 0.3, rz = 0.01 }] }]",
    ];
    sandbox.solve(&settings);
    assert!(sandbox.last("stored_energy") < 1e-6);
    let cycle =
        "stages=[{ loads = [{ on = 'right', ux = 0.04 }] }, { loads = [{ on = 'right', ux = -0.05 }] }]";
    sandbox.solve(&[&format!("{CRACK}.paths=[[[45, 0], [45, 20]]]"), cycle]);
    assert_near(sandbox.last("force"), -60.0, 2e-3);
}

#[test]
fn compression_starts_a_slanting_crack_at_the_compressive_strength() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    sandbox.solve(&[&format!("{CRACK}.compressive_strength=9"), "stages.0.loads.0.ux=-0.0299"]);
    assert_eq!(sandbox.last("dissipated_energy"), 0.0);
    sandbox.solve(&[&format!("{CRACK}.compressive_strength=9"), "stages.0.loads.0.ux=-0.035"]);
    assert!(sandbox.last("dissipated_energy") > 0.01);
    assert_near(sandbox.column("force").into_iter().fold(0.0, f64::min), -9.0 * 20.0, 0.05);
    sandbox.solve(&["stages.0.loads.0.ux=-0.035"]);
    assert_eq!(sandbox.last("dissipated_energy"), 0.0);
}

#[test]
fn the_plain_method_agrees_and_both_resume() {
    let sandbox = Sandbox::with_example("nooru-mohamed");
    let results = ["solver.reuse=true", "solver.reuse=false"].map(|reuse| {
        sandbox.solve(&[reuse, "stages.1.until.reaches=0.025"]);
        let results = [peak(&sandbox), sandbox.last("force"), sandbox.last("dissipated_energy")];
        assert_resumes(&sandbox, &[reuse, "stages.1.until.reaches=0.025", "output.fields_every=7"], 4);
        results
    });
    results[0].iter().zip(results[1]).for_each(|(&fast, plain)| assert_near(fast, plain, 5e-3));
}

#[test]
fn nothing_depends_on_the_units() {
    let sandbox = Sandbox::with_example("nooru-mohamed");
    sandbox.solve(&[]);
    let (force, energy) = (peak(&sandbox), sandbox.last("dissipated_energy"));
    sandbox.solve(&[
        "mesh.scale=0.001",
        "sets.middle.box=[[0.09, 0.095], [0.11, 0.105]]",
        "parts.0.thickness=0.05",
        "materials.concrete.young=3e10",
        &format!("{CRACK}.strength=3e6"),
        &format!("{CRACK}.fracture_energy=110"),
        "stages.1.until.reaches=5e-5",
    ]);
    assert_near(peak(&sandbox), force, 5e-3);
    assert_near(sandbox.last("dissipated_energy"), 1e-3 * energy, 0.01);
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::with_model(strip(|_| false));
    for (settings, phrase) in [
        ("friction=0.5", "does not apply to formulation"),
        ("formulation='symmetric'; insertion=0.5", "without formulation"),
        ("insertion=0", "above 0 and at most 1"),
        ("normal_stiffness=-1", "`normal_stiffness` is -1"),
        ("sliding_weight=-1", "0 or more"),
        ("damage='non-isotropic'; sliding_weight=1", "does not apply"),
        ("damage='non-isotropic'; shear_retention={ share = 2, opening = 1 }", "`share` is 2"),
        ("shear_retention={ share = 0.1, opening = 1 }", "does not apply"),
        ("cohesion=5", "give both"),
        ("cohesion=1; friction_angle=40", "times the tangent"),
        ("compressive_strength=4", "at least 3 times"),
        ("paths=[[[45, 0]]]", "two points or more"),
        ("paths=[[[45, 0, 0], [45, 20, 0]]]", "3 components"),
        ("paths=[[[450, 0], [450, 20]]]", "crosses no cell"),
        ("paths=[[[45, 0], [45, 20]], [[0, 7], [100, 7]]]", "only one crack"),
        ("paths=[[[45, 0], [45, 20]]]; insertion=0.5", "have their `paths`"),
        ("paths=[[[45, 0], [45, 20]]]; compressive_strength=30; sliding_weight=1", "have their `paths`"),
    ] {
        let settings: Vec<String> =
            settings.split("; ").map(|setting| format!("{CRACK}.{setting}")).collect();
        let flags: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        assert_says(&sandbox.run(2, &flags).stderr, &[phrase]);
    }
    let in_time = "stages.0={ loads = [{ on = 'right', fx = 1 }], control = 'hht', until = { time = 1 } }";
    assert_says(
        &sandbox.run(2, &["--set", in_time, "--set", "materials.concrete.density=1"]).stderr,
        &["in time"],
    );
    let formulation = format!("{CRACK}.formulation='linear-jump'");
    assert_says(
        &Sandbox::with_example("tension-prism").run(2, &["--set", &formulation]).stderr,
        &["tri3 and quad4"],
    );
}
