//! The fracture examples meet their expected values, on their own meshes and on others.

use crate::sandbox::{Sandbox, assert_near, assert_says};

#[test]
fn every_example_meets_its_expected_values() {
    assert_says(&Sandbox::empty().expect(0, &["verify", "--quick"]).stdout, &[" 0 missed"]);
}

/// Meshes an example's geometry at each size, with each of Gmsh's algorithms in turn, and verifies it again.
fn verify_remeshed(example: &str, dimension: u8, body: &str, sizes: &[f64]) {
    let sandbox = Sandbox::with_example(example);
    for (size, algorithm) in sizes.iter().zip([1, 6, 5].iter().cycle()) {
        let numbers = format!("-setnumber size {size} -setnumber algorithm {algorithm}");
        sandbox.gmsh(&format!("-{dimension} {body}.geo {numbers} -o {body}.msh"));
        sandbox.expect(0, &["verify", "model.toml", "--threads", "1", "--quick"]);
    }
}

#[test]
fn strips_on_other_meshes() {
    verify_remeshed("tension-strip", 2, "strip", &[9.0, 15.0, 28.0, 60.0]);
}

#[test]
fn prisms_on_other_meshes() {
    verify_remeshed("tension-prism", 3, "prism", &[24.0, 28.0, 50.0]);
}

/// On the finest of these, a crack that follows the local shear alone curls up under the load.
#[test]
fn notched_beams_on_other_meshes() {
    verify_remeshed("notched-beam", 2, "beam", &[4.5, 5.0, 3.0, 1.5]);
}

#[test]
fn notched_solid_beams_on_other_meshes() {
    verify_remeshed("notched-beam-3d", 3, "beam", &[10.0, 10.0, 10.0]);
}

#[test]
fn mixed_mode_beams_on_other_meshes() {
    verify_remeshed("mixed-mode-beam", 2, "beam", &[6.0, 4.4, 2.5]);
}

#[test]
fn frictional_cracks_on_other_meshes() {
    verify_remeshed("frictional-crack", 2, "block", &[31.0, 17.0, 8.0]);
}

/// Jirásek and Zimmermann's element is exact in a uniform stress, so the bar spends Gf × area.
#[test]
fn the_unsymmetric_element_breaks_bars_and_beams() {
    let unsymmetric = r#"materials.concrete.crack.formulation="unsymmetric""#;
    for (example, energy) in [("tension-strip", 100.0), ("tension-prism", 1000.0)] {
        let sandbox = Sandbox::with_example(example);
        sandbox.solve(&[unsymmetric]);
        assert!((sandbox.last("dissipated_energy") / energy - 1.0).abs() < 1e-3, "{example}");
    }
    let sandbox = Sandbox::with_example("notched-beam");
    sandbox.solve(&[unsymmetric]);
    assert!((sandbox.summary()["peak_load"].as_f64().unwrap() / 737.0 - 1.0).abs() < 0.025);
}

#[test]
fn a_piece_that_comes_loose_does_not_stop_the_run() {
    let sandbox = Sandbox::with_example("tension-strip");
    sandbox.solve(&[
        r#"materials.concrete.crack.softening="linear""#,
        r#"supports=[{ on = "left", fix = ["ux"] }, { on = "bottom_left", fix = ["uy"] }]"#,
        r#"stages.0.until={ monitor = "displacement", reaches = 0.5 }"#,
    ]);
    assert!(sandbox.last("force").abs() < 1e-6 * 3000.0, "nothing, to the tolerance of equilibrium");
    assert!(sandbox.last("step") < 50.0);
    assert!((sandbox.last("external_work") / 100.0 - 1.0).abs() < 0.02);
}

#[test]
fn a_cell_too_large_for_its_softening_is_named() {
    let sandbox = Sandbox::with_example("tension-strip");
    let printed = sandbox.run(3, &["--set", "materials.concrete.crack.fracture_energy=1e-4"]);
    assert_says(&printed.stderr, &["cell ", "too large for the softening", "refine the mesh"]);
}

/// A tenth of the characteristic length deep, so that nearly all of it is at its strength.
const TOUGH_BEAM: &str = r#"
space = "2d"
parts = [{ on = "all", element = "solid", material = "concrete", plane = "stress" }]
supports = [{ on = "pin", fix = ["ux", "uy"] }, { on = "roller", fix = ["uy"] }]
stages = [{ loads = [{ on = "platen", fy = -1 }], until = { load_drop = 0.95 } }]
[mesh.voronoi]
box = [[0, 0], [340, 100]]
spacing = 7
notches = [{ box = [[229, -1], [231, 35]] }]
points = [[25, 0], [315, 0], [170, 100]]
[sets]
pin = { near = [25, 0] }
roller = { near = [315, 0] }
platen = { near = [170, 100] }
[materials.concrete]
law = "elastic"
young = 30000
poisson = 0.2
crack = { softening = "linear", strength = 3, fracture_energy = 0.3 }
"#;

#[test]
fn a_curved_crack_in_a_tough_beam_ends_as_a_hinge() {
    let sandbox = Sandbox::with_model(TOUGH_BEAM);
    for seed in 1..=8 {
        sandbox.solve(&[&format!("mesh.voronoi.seed={seed}")]);
        // No crack from the notch to the load is twice as long as the beam is deep.
        assert!(sandbox.last("external_work") < 0.3 * 200.0, "seed {seed} has locked");
        assert!(sandbox.summary()["energy"]["imbalance_share"].as_f64() < Some(0.03), "seed {seed}");
    }
}

#[test]
fn a_bar_that_a_crack_does_not_reach_does_not_steer_it() {
    let sandbox = Sandbox::with_model(TOUGH_BEAM);
    let parts = "parts=[{ on = 'all', element = 'solid', material = 'concrete', plane = 'stress' }, \
                 { element = 'bar', material = 'steel', through = [[3, 90], [12, 90]], area = 0.01 }]";
    for seed in 1..=2 {
        let seed = format!("mesh.voronoi.seed={seed}");
        sandbox.solve(&[&seed]);
        let plain = sandbox.last("external_work");
        sandbox.solve(&[&seed, parts, "materials.steel={ law = 'elastic', young = 200000, poisson = 0.3 }"]);
        assert_near(sandbox.last("external_work"), plain, 0.005);
    }
}
