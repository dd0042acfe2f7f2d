//! The iterative solvers: against the direct one, and what they refuse.

use crate::resume::assert_resumes;
use crate::sandbox::{STRIP, Sandbox, assert_near, assert_says};

const ITERATIVE: &str = "solver.linear='iterative'";

#[test]
fn ties_platens_friction_and_stages_give_the_direct_results() {
    for example in ["tied-platen", "thick-cylinder", "frictional-crack", "tension-strip"] {
        let sandbox = Sandbox::with_example(example);
        let [direct, iterative] = ["solver.linear='direct'", ITERATIVE].map(|linear| {
            sandbox.solve(&[linear, "output.fields_every=0"]);
            (sandbox.last("external_work"), sandbox.summary())
        });
        assert_near(iterative.0, direct.0, 1e-4);
        assert_eq!((&direct.1["krylov_iterations"], &iterative.1["factorisations"]), (&0.into(), &0.into()));
        assert!(iterative.1["krylov_iterations"].as_u64() > Some(0));
        assert_eq!(iterative.1["seconds"]["ordering"], 0.0);
    }
}

#[test]
fn a_run_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::with_example("tension-strip");
    for preconditioner in ["solver.preconditioner='multilevel'", "solver.preconditioner='incomplete'"] {
        assert_resumes(&sandbox, &[ITERATIVE, preconditioner, "output.fields_every=10"], 4);
    }
    let sandbox = Sandbox::with_example("frictional-crack");
    assert_resumes(&sandbox, &[ITERATIVE, "output.fields_every=30"], 11);
}

#[test]
fn check_orders_nothing() {
    let printed = Sandbox::with_model(STRIP).expect(0, &["check", "model.toml", "--set", ITERATIVE]);
    assert_says(&printed.stdout, &["and no factor"]);
}

#[test]
fn what_needs_a_factor_is_refused_by_name() {
    let in_time = "stages.0={ control = 'explicit', initial = [{ on = 'all', vx = 1 }], until.steps = 2 }";
    for (example, settings, phrases) in [
        ("single-fibre", &[ITERATIVE][..], ["solver.linear", "lattices, bars and beams"]),
        ("buckling-delamination", &[ITERATIVE], ["solver.linear", "inertia"]),
        ("shear-band", &[ITERATIVE], ["solver.linear", "bands need a factor"]),
        ("shear-element", &[ITERATIVE], ["solver.linear", "linear jumps"]),
        ("weak-element-bar", &[ITERATIVE], ["solver.linear", "stage 1 has a named `control`"]),
        ("", &[ITERATIVE, in_time, "materials.concrete.density=1"], ["solver.linear", "stage 1 is in time"]),
        ("frictional-crack", &["solver.linear='symmetric-qmr'"], ["symmetric tangent", "bicgstab"]),
        ("", &[ITERATIVE, "solver.reuse=false"], ["solver.reuse", "never"]),
        ("", &["solver.preconditioner='jacobi'"], ["solver.preconditioner", "direct solver"]),
    ] {
        let sandbox =
            if example.is_empty() { Sandbox::with_model(STRIP) } else { Sandbox::with_example(example) };
        let mut arguments = vec!["check", "model.toml"];
        arguments.extend(settings.iter().flat_map(|&setting| ["--set", setting]));
        assert_says(&sandbox.expect(2, &arguments).stderr, &phrases);
    }
}

#[test]
fn a_solve_that_does_not_converge_names_its_cure() {
    let sandbox = Sandbox::with_example("iterative-solvers");
    let settings = ["solver.preconditioner='jacobi'", "materials.concrete.poisson=0.49999999"];
    let message = sandbox.run(2, &["--set", settings[0], "--set", settings[1]]).stderr;
    assert_says(&message, &["solver.linear", "iterations", "\"multilevel\""]);
}
