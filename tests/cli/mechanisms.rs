//! A body that is free to move is refused, with a node that moves and its direction.

use crate::sandbox::{Sandbox, assert_says};

const SOLID: &str = "element = 'solid', plane = 'stress'";
const LATTICE: &str = "element = 'lattice'";
const BAR: &str = "element = 'bar', area = 1";
const BEAM: &str = "element = 'beam', section = { area = 1, inertia_z = 0.1 }";

/// Nodes 1 to 4 are a skewed square. 5 and 6 continue it from node 3, and 7 lies apart.
fn model(element: &str, shape: &str, cells: &str, supports: &str) -> Sandbox {
    Sandbox::with_model(format!(
        "space = '2d'
        mesh.nodes = [[0, 0], [1, 0], [1.1, 1], [0.1, 1], [2, 1.2], [1.6, 2], [2.4, 2.1]]
        mesh.cells.body = {{ shape = '{shape}', nodes = {cells} }}
        sets = {{ first.nodes = [1], second.nodes = [2], base.nodes = [1, 2], top.nodes = [3] }}
        materials.plain = {{ law = 'elastic', young = 1000, poisson = 0, density = 1 }}
        parts = [{{ on = 'all', material = 'plain', {element} }}]
        supports = [{supports}]
        stages = [{{ loads = [{{ on = 'top', fy = 1 }}] }}]"
    ))
}

/// `moving` are the unknowns that the mechanism moves, such as `ux3`.
#[track_caller]
fn assert_free(sandbox: &Sandbox, flags: &[&str], moving: &str, cure: &str) {
    let message = sandbox.run(2, flags).stderr;
    assert_says(&message, &["free to move", "--> model.toml:7:", cure]);
    let names =
        |unknown: &str| message.contains(&format!("`{}` of node {} at", &unknown[..2], &unknown[2..]));
    assert!(moving.split(' ').any(names), "{message}");
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

const SQUARE: &str = "[[1, 2, 3], [1, 3, 4]]";
const BASE: &str = "{ on = 'base', fix = ['ux', 'uy'] }";
const PIN: &str = "{ on = 'first', fix = ['ux', 'uy'] }";

#[test]
fn a_body_that_can_slide_or_turn() {
    let turning = "uy2 ux3 uy3 ux4 uy4 rz1 rz2 rz3 rz4";
    for element in [SOLID, LATTICE] {
        let sliding = model(element, "tri3", SQUARE, "{ on = 'base', fix = ['uy'] }");
        assert_free(&sliding, &[], "ux1 ux2 ux3 ux4", "neither slide nor turn");
        assert_free(&model(element, "tri3", SQUARE, PIN), &[], turning, "neither slide nor turn");
    }
    assert_free(&model(BEAM, "line2", "[[1, 2], [2, 3]]", PIN), &[], turning, "add a support");
}

#[test]
fn a_second_piece_that_is_loose_or_hangs_by_one_node() {
    let moving = "ux5 uy5 ux6 uy6 ux7 uy7 rz5 rz6 rz7";
    for element in [SOLID, LATTICE] {
        let loose = model(element, "tri3", "[[5, 7, 6], [1, 2, 3], [1, 3, 4]]", BASE);
        assert_free(&loose, &[], moving, "separate pieces");
    }
    let hinged = model(SOLID, "tri3", "[[3, 5, 6], [1, 2, 3], [1, 3, 4]]", BASE);
    assert_free(&hinged, &[], moving, "meet only at a node");
    assert_free(&model(BEAM, "line2", "[[1, 2], [2, 3], [5, 6]]", BASE), &[], moving, "separate pieces");
}

#[test]
fn an_iterative_solver_finds_the_same() {
    for preconditioner in ["multilevel", "incomplete", "jacobi"] {
        let solver = format!("solver={{ linear = 'iterative', preconditioner = '{preconditioner}' }}");
        let (flags, apart) = (["--set", &solver], "ux5 uy5 ux6 uy6 ux7 uy7");
        assert_free(
            &model(SOLID, "tri3", SQUARE, PIN),
            &flags,
            "uy2 ux3 uy3 ux4 uy4",
            "neither slide nor turn",
        );
        let loose = model(SOLID, "tri3", "[[5, 7, 6], [1, 2, 3], [1, 3, 4]]", BASE);
        assert_free(&loose, &flags, apart, "separate pieces");
        let hinged = model(SOLID, "tri3", "[[3, 5, 6], [1, 2, 3], [1, 3, 4]]", BASE);
        assert_free(&hinged, &flags, apart, "meet only at a node");
    }
}

#[test]
fn a_truss_without_its_diagonal() {
    let truss = model(BAR, "line2", "[[1, 4], [4, 3], [3, 2]]", BASE);
    assert_free(&truss, &[], "ux3 uy3 ux4 uy4", "braces");
    model(BAR, "line2", "[[1, 4], [4, 3], [3, 2], [1, 3]]", BASE).solve(&[]);
}

#[test]
fn a_body_may_fly_in_time_but_not_into_a_static_stage() {
    let sandbox = model(SOLID, "tri3", SQUARE, "{ on = 'base', fix = ['uy'] }");
    let flight = "{ control = 'explicit', initial = [{ on = 'all', vx = 1 }], until.steps = 2 }";
    let stages = format!("stages=[{flight}, {{ loads = [{{ on = 'top', fy = 1 }}] }}]");
    assert_free(&sandbox, &["--set", &stages], "ux1 ux2 ux3 ux4", "stage 2 is static");
    sandbox.solve(&[&format!("stages=[{flight}]")]);
}
