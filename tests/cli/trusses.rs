//! Bars under large displacements.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_says};

/// Two bars of length 5 and rigidity 1000, with a rise of 3.
const TRUSS: &str = r#"
space = "2d"
mesh = { nodes = [[-4, 0], [0, 3], [4, 0]], cells.bars = { shape = "line2", nodes = [[1, 2], [2, 3]] } }
sets = { feet = { nodes = [1, 3] }, apex = { nodes = [2] } }
materials.steel = { law = "elastic", young = 500, poisson = 0.3, density = 1 }
parts = [{ on = "all", element = "bar", material = "steel", area = 2, strain = "green" }]
supports = [{ on = "feet", fix = ["ux", "uy"] }]
monitors = { force = { reaction = "uy", on = "feet" }, displacement = { value = "uy", on = "apex", scale = -1 } }
stages = [{ loads = [{ on = "apex", fy = -1 }], until = { monitor = "displacement", reaches = 7 } }]
"#;

#[test]
fn two_bars_snap_through_on_the_closed_form_of_each_strain() {
    let sandbox = Sandbox::with_model(TRUSS);
    for strain in ["engineering", "green", "logarithmic"] {
        sandbox.solve(&[&format!("parts.0.strain='{strain}'")]);
        let forces = sandbox.column("force");
        for (sag, force) in sandbox.column("displacement").into_iter().zip(&forces) {
            let length = (3.0 - sag).hypot(4.0);
            let stretch = length / 5.0;
            let axial = match strain {
                "engineering" => stretch - 1.0,
                "green" => 0.5 * (stretch * stretch - 1.0) * stretch,
                _ => stretch.ln() / stretch,
            };
            assert!((force + 2000.0 * axial * (3.0 - sag) / length).abs() < 1e-3, "{strain} at {sag}");
        }
        assert!(forces.iter().any(|&force| force < -50.0), "{strain}");
        assert!((sandbox.last("stored_energy") / sandbox.last("external_work") - 1.0).abs() < 0.03);
    }
    assert_resumes(&sandbox, &[], 2);
}

#[test]
fn a_snap_takes_about_one_factorisation_a_step_and_its_work_follows_the_curve() {
    let sandbox = Sandbox::with_model(TRUSS);
    sandbox.solve(&[]);
    let summary = sandbox.summary();
    let [steps, factorisations] = ["steps", "factorisations"].map(|name| summary[name].as_f64().unwrap());
    assert!(steps < 35.0 && factorisations < 1.3 * steps, "{summary}");
    assert!(summary["energy"]["imbalance_share"].as_f64().unwrap() < 1e-3, "{summary}");
}

#[test]
fn a_truss_carries_its_weight() {
    let sandbox = Sandbox::with_model(TRUSS);
    sandbox.solve(&["stages=[{ loads = [{ gravity = [0, -1] }] }]"]);
    // The half of the weight that acts at the feet never passes through the bars.
    assert!((sandbox.last("force") - 10.0).abs() < 1e-4);
}

#[test]
fn mistakes_are_named() {
    for (setting, phrase) in [
        (
            "materials.steel.crack={ softening = 'linear', strength = 1, fracture_energy = 1 }",
            "needs strain = \"logarithmic\"",
        ),
        ("mesh.nodes=[[0, 3], [0, 3], [4, 0]]", "has no length"),
        ("supports.0.fix=['uy']", "free to move"),
    ] {
        assert_says(&Sandbox::with_model(TRUSS).run(2, &["--set", setting]).stderr, &[phrase]);
    }
}
