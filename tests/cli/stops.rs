//! A run that cannot go on says where, why and what to try, and keeps its results.

use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_says, edited};

const BARS: &str = "space = '2d'
mesh = { nodes = [[0, 0], [1, 0], [3, 0]], cells = { thick = { shape = 'line2', nodes = [[1, 2]] }, thin = { shape = 'line2', nodes = [[2, 3]] } } }
sets = { root.nodes = [1], right.nodes = [3] }
materials.steel = { law = 'elastic', young = 1e4, poisson = 0, density = 1, crack = { softening = 'linear', strength = 30, fracture_energy = 1 } }
parts = [{ on = 'thick', element = 'bar', material = 'steel', area = 2 }, { on = 'thin', element = 'bar', material = 'steel', area = 1 }]
supports = [{ on = 'root', fix = ['ux'] }, { on = 'all', fix = ['uy'] }]";

/// The step that is named is the last one kept, if it got part of the way, or else the next.
#[track_caller]
fn assert_stops(sandbox: &Sandbox, stages: &str, phrases: &[&str]) {
    let message = sandbox.run(3, &["--overwrite", "--set", stages]).stderr;
    assert_says(&message, phrases);
    let last = sandbox.last("step");
    assert!([last, last + 1.0].iter().any(|step| message.contains(&format!(" step {step},"))), "{message}");
    assert_eq!(sandbox.summary()["status"], "stopped");
    assert!(sandbox.path("model.results/results.vtkhdf").exists());
}

const BEYOND_PEAK: &str = "stages=[{ loads = [{ on = 'right', fx = 48 }] }]";

#[test]
fn a_solid_names_the_tip_of_its_crack() {
    let sandbox = Sandbox::with_model(STRIP);
    assert_stops(
        &sandbox,
        BEYOND_PEAK,
        &["stage 1 stopped", "newest damage in cell", "failed completely", "load_drop"],
    );
    assert_stops(&sandbox, OVERLOAD, &["load factor of 6.25", " at (", "remove `control`"]);
}

#[test]
fn links_name_the_last_to_soften() {
    let sandbox = Sandbox::with_model(BARS);
    assert_stops(&sandbox, BEYOND_PEAK, &["the link between nodes 2 and 3 at (2, 0)", "load_drop"]);
    assert_stops(&sandbox, OVERLOAD, &["load factor of 6.25", " at (", "remove `control`"]);
}

#[test]
fn a_whole_body_names_the_node_that_has_moved_most() {
    let pushed = "{ loads = [{ on = 'right', fx = -1 }] }";
    let stages =
        format!("stages=[{pushed}, {{ loads = [{{ on = 'right', fx = -1 }}], until.load_drop = 0.5 }}]");
    assert_stops(
        &Sandbox::with_model(BARS),
        &stages,
        &["stage 2 stopped", "motion at node 3 at (3, 0)", "signs"],
    );
}

#[test]
fn a_stage_in_time_gives_up_on_a_value_that_never_comes() {
    let sandbox = Sandbox::with_model(
        edited(PLATE, "poisson = 0.3", "poisson = 0.3\ndensity = 1") + "[output]\nfields_every = 0",
    );
    let until = "until = { monitor = 'displacement', reaches = 5 }";
    let stages =
        format!("stages=[{{ control = 'explicit', loads = [{{ on = 'right', fx = 1 }}], {until} }}]");
    assert_stops(
        &sandbox,
        &stages,
        &["at a time of", "motion at node", "200000 time steps", "check `until`"],
    );
}

#[test]
fn a_piece_that_flies_off_is_named_when_it_should_rest() {
    let torn = "{ control = 'explicit', loads = [{ on = 'right', fx = 48 }], until.time = 1 }";
    let stages = format!("stages=[{torn}, {{ loads = [{{ on = 'right', fx = 1 }}] }}]");
    assert_stops(
        &Sandbox::with_model(BARS),
        &stages,
        &["stage 2 could not start", "node 3 at (3, 0)", "support every piece"],
    );
}

/// With E = 30000, a strength of 3 and this energy, linear softening snaps back from a length of 2 E Gf / ft² = 2/3.
#[test]
fn cells_too_large_for_their_softening_are_warned_of_and_then_traced_to_the_law() {
    let sandbox = Sandbox::with_model(edited(
        STRIP,
        "fracture_energy = 0.1",
        "fracture_energy = 1e-4 }\ndensity = 1 #",
    ));
    let printed = sandbox.expect(0, &["check", "model.toml"]);
    assert_says(&(printed.stdout + &printed.stderr), &["every cell of the material `concrete` is too large"]);
    let in_time = "stages=[{ control = 'explicit', loads = [{ on = 'right', fx = 48 }], until.time = 1 }]";
    for stages in [BEYOND_PEAK, in_time] {
        assert_stops(
            &sandbox,
            stages,
            &["too large for the softening", "--> model.toml:18:", "refine the mesh"],
        );
    }
    let printed = Sandbox::with_model(STRIP).expect(0, &["check", "model.toml"]);
    assert!(!(printed.stdout + &printed.stderr).contains("too large"));
}
