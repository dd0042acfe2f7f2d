//! Iterating on the crack zone alone gives the curve of the plain method.

use crate::sandbox::Sandbox;

fn assert_same_curve(sandbox: &Sandbox, settings: &[&str]) {
    let [fast, plain] = ["solver.reuse=true", "solver.reuse=false"].map(|reuse| {
        sandbox.solve(&[settings, &[reuse]].concat());
        let columns =
            ["force", "displacement", "external_work", "dissipated_energy"].map(|name| sandbox.column(name));
        (columns, sandbox.summary()["factorisations"].as_u64().unwrap(), sandbox.last("stage"))
    });
    assert!(fast.1 <= fast.2 as u64 && plain.1 > 30, "{} and {} factorisations", fast.1, plain.1);
    for (fast, plain) in fast.0.iter().zip(&plain.0) {
        let scale = plain.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        assert_eq!(fast.len(), plain.len());
        assert!(fast.iter().zip(plain).all(|(a, b)| (a - b).abs() <= 1e-5 * scale), "{fast:?}\n{plain:?}");
    }
}

#[test]
fn triangles_under_a_motion() {
    assert_same_curve(&Sandbox::with_example("mixed-mode-beam"), &[]);
}

#[test]
fn tetrahedra_under_a_force() {
    let sandbox = Sandbox::with_example("notched-beam-3d");
    sandbox.gmsh("-3 beam.geo -setnumber size 18 -o beam.msh");
    assert_same_curve(
        &sandbox,
        &[r#"stages=[{ loads = [{ on = "platen", fy = -1 }], until = { load_drop = 0.8 } }]"#],
    );
}

#[test]
fn a_motion_and_a_force_together_on_top_of_the_weight() {
    let stages = r#"stages=[{ loads = [{ gravity = [0, -9810] }] },
        { loads = [{ on = "platen", uy = -1 }, { on = "roller", fx = -300 }], until = { load_factor = 0.6 } }]"#;
    assert_same_curve(&Sandbox::with_example("notched-beam"), &["materials.concrete.density=2.4e-9", stages]);
}

/// Round-off decides on which side of a kink a step falls, so the steps differ but the closed forms hold.
#[test]
fn friction_through_several_stages() {
    let sandbox = Sandbox::with_example("frictional-crack");
    sandbox.write("model.toml", sandbox.read("model.toml") + "\n[solver]\nreuse = false\n");
    sandbox.expect(0, &["verify", "model.toml"]);
}

/// In a slab, the crack's nodes are too large a share of all for a dense zone to pay.
#[test]
fn a_zone_that_outgrows_its_use_hands_over_to_the_sparse_tangent() {
    let sandbox = Sandbox::with_example("tension-prism");
    sandbox.gmsh("-3 prism.geo -setnumber length 30 -setnumber size 9 -o prism.msh");
    let [fast, plain] = ["solver.reuse=true", "solver.reuse=false"].map(|reuse| {
        sandbox.solve(&[reuse]);
        assert!((sandbox.last("external_work") / 1000.0 - 1.0).abs() < 0.05, "Gf × area");
        sandbox.summary()["factorisations"].as_u64().unwrap()
    });
    assert!(1 < fast && fast < plain / 2, "{fast} and {plain} factorisations");
}
