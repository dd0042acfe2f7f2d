//! Bars and beams, against closed forms.

use crate::sandbox::{Sandbox, assert_close, assert_says};

/// A straight member from the origin, in equal cells.
fn member(end: &[f64], cells: usize) -> String {
    let node = |node: usize| end.iter().map(|part| part * node as f64 / cells as f64).collect::<Vec<_>>();
    let (nodes, lines): (Vec<_>, Vec<_>) =
        ((0..=cells).map(node).collect(), (1..=cells).map(|at| [at, at + 1]).collect());
    format!(
        "space = '{}d'\nmesh = {{ nodes = {nodes:?}, cells.member = {{ shape = 'line2', nodes = {lines:?} }} }}\n\
         sets = {{ root = {{ nodes = [1] }}, tip = {{ nodes = [{}] }} }}\n",
        end.len(),
        cells + 1
    )
}

/// Its strength is 6, and it parts at an opening of 0.1.
const BAR: &str = r#"
materials.steel = { law = "elastic", young = 1000, poisson = 0, crack = { softening = "linear", strength = 3, fracture_energy = 0.15 } }
parts = [{ on = "all", element = "bar", material = "steel", area = 2 }]
supports = [{ on = "root", fix = ["ux"] }, { on = "all", fix = ["uy"] }]
monitors = { force = { reaction = "ux", on = "tip" }, displacement = { value = "ux", on = "tip" } }
stages = [{ loads = [{ on = "tip", ux = 1 }], until = { load_drop = 0.999 } }]
"#;

const BEAM: &str = r#"
materials.steel = { law = "elastic", young = 1000, poisson = 0.25 }
supports = [{ on = "root", fix = ["ux", "uy", "uz", "rx", "ry", "rz"] }]
stages = [{ loads = [{ on = "tip", fx = 1 }] }]

[[parts]]
on = "all"
element = "beam"
material = "steel"
section = { area = 2, shear_factor = 0.8, inertia_x = 0.5, inertia_y = 0.32, inertia_z = 0.18 }
"#;

#[test]
fn a_long_bar_snaps_back_along_its_closed_form_with_one_crack() {
    for (cells, load) in [(4, "ux"), (25, "ux"), (25, "fx")] {
        let sandbox = Sandbox::with_model(member(&[100.0, 0.0], cells) + BAR);
        sandbox.solve(&[&format!("stages.0.loads=[{{ on = 'tip', {load} = 1 }}]")]);
        let [force, moved] = ["force", "displacement"].map(|name| sandbox.column(name));
        assert_close(&[force[1], moved[1]], &[6.0, 0.3]);
        for (force, moved) in force.iter().zip(&moved).skip(1) {
            assert!((moved - force / 20.0 - 0.1 * (1.0 - force / 6.0)).abs() < 1e-6, "{force} at {moved}");
        }
        assert!((sandbox.last("dissipated_energy") / 0.3 - 1.0).abs() < 2e-3);
        assert_eq!(sandbox.summary()["cracks"], 1);
    }
}

#[test]
fn a_bar_that_snaps_back_inside_one_cell_is_warned_of_and_parts() {
    let sandbox = Sandbox::with_model(member(&[100.0, 0.0], 1) + BAR);
    assert_says(&sandbox.run(0, &[]).stdout, &["Warning", "1 of 1 links", "snap back"]);
    assert_eq!(sandbox.summary()["events"][0]["kind"], "warning");
    assert_close(&[sandbox.summary()["peak_load"].as_f64().unwrap()], &[6.0]);
    assert!(sandbox.summary()["energy"]["imbalance_share"].as_f64().unwrap() < 0.01);
}

/// Timoshenko's cantilever. One Gauss point leaves out the share `1 / 4n²` of the bending.
#[test]
fn a_slanting_cantilever_bends_about_both_its_axes() {
    let (along, local_y, local_z) = ([0.6, 0.8, 0.0], [-0.8, 0.6, 0.0], [0.0, 0.0, 1.0]);
    let sandbox = Sandbox::with_model(member(&along.map(|part| 10.0 * part), 5) + BEAM);
    let across =
        |inertia: f64| 1000.0 / (3.0 * 1000.0 * inertia) * (1.0 - 1.0 / 100.0) + 10.0 / (400.0 * 1.6);
    for (direction, flexibility) in [(along, 10.0 / 2000.0), (local_y, across(0.18)), (local_z, across(0.32))]
    {
        let [x, y, z] = direction;
        sandbox.solve(&[
            &format!("stages.0.loads=[{{ on = 'tip', fx = {x:?}, fy = {y:?}, fz = {z:?} }}]"),
            "monitors={ x = { value = 'ux', on = 'tip' }, y = { value = 'uy', on = 'tip' }, z = { value = 'uz', on = 'tip' } }",
        ]);
        assert_close(
            &["x", "y", "z"].map(|name| sandbox.last(name)),
            &direction.map(|part| flexibility * part),
        );
    }
}

/// A moment breaks a section when its stresses, by their root mean square, reach the strength.
#[test]
fn each_of_six_jumps_opens_at_its_limit_and_takes_the_fracture_energy() {
    let dofs = ["ux", "uy", "uz", "rx", "ry", "rz"];
    let limits = [6.0, 6.0, 6.0, 6.0 * 0.5, 6.0 * 0.4, 1.5];
    let sandbox = Sandbox::with_model(member(&[1.0, 0.0, 0.0], 1) + BEAM);
    for ((dof, limit), modes) in
        dofs.into_iter().zip(limits).flat_map(|case| [(case, "coupled"), (case, "uncoupled")])
    {
        let others: Vec<&str> = dofs.into_iter().filter(|&other| other != dof).collect();
        // The tip turns about the middle of the beam, so that a bending does not shear it.
        let with = match dof {
            "ry" => ", uz = 0.5",
            "rz" => ", uy = -0.5",
            _ => "",
        };
        let others: Vec<&str> = others.into_iter().filter(|other| !with.contains(other)).collect();
        sandbox.solve(&[
            "materials.steel.crack={ softening = 'linear', strength = 3, fracture_energy = 0.15 }",
            "parts.0.section.strength_z=1.5",
            &format!("parts.0.modes='{modes}'"),
            &format!("supports=[{{ on = 'root', fix = {dofs:?} }}, {{ on = 'tip', fix = {others:?} }}]"),
            &format!("stages.0.loads=[{{ on = 'tip', {dof} = -1{with} }}]"),
            &format!("monitors.force={{ reaction = '{dof}', on = 'tip', scale = -1 }}"),
        ]);
        assert_close(&[sandbox.column("force")[1], sandbox.last("dissipated_energy")], &[limit, 0.3]);
        assert!(sandbox.last("force").abs() < 1e-9, "{dof}");
    }
}

#[test]
fn both_solvers_tear_a_fibre_network_alike() {
    let sandbox = Sandbox::with_example("fibre-network");
    let [monolithic, staggered] = ["monolithic", "staggered"].map(|scheme| {
        let small = "mesh.fibres={ box = [[0, 0], [5, 5]], length = 2.5, count = 90 }";
        sandbox.solve(&[
            small,
            "stages.0.until={ monitor = 'displacement', reaches = 2.5 }",
            &format!("solver.scheme='{scheme}'"),
        ]);
        [
            sandbox.summary()["peak_load"].as_f64().unwrap(),
            sandbox.last("force"),
            sandbox.last("dissipated_energy"),
        ]
    });
    assert_eq!(sandbox.summary()["factorisations"], 1);
    assert!(monolithic[1] < 0.8 * monolithic[0]);
    assert!(
        monolithic.iter().zip(staggered).all(|(one, other)| (one / other - 1.0).abs() < 0.01),
        "{monolithic:?} {staggered:?}"
    );
}

#[test]
fn a_member_that_lacks_something_says_what() {
    let sandbox = Sandbox::with_model(member(&[0.0, 0.0, 1.0], 2) + BEAM);
    for (setting, phrases) in [
        ("parts.0.section={ area = 1, inertia_z = 1 }", &["needs `inertia_x`"][..]),
        ("parts.0.section.z_axis=[0, 0, 2]", &["lies along this axis"]),
        ("parts=[{ on = 'all', element = 'bar', material = 'steel' }]", &["needs its `area`"]),
        ("mesh.nodes.1=[0, 0, 0]", &["cell 1", "no length"]),
    ] {
        assert_says(&sandbox.run(2, &["--set", setting]).stderr, phrases);
    }
}
