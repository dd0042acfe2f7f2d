//! The pressure of a liquid.

use crate::sandbox::{Sandbox, assert_close, assert_says};

/// A wall 10 high and 2 wide, with water on its left, on two points.
const WALL: &str = r#"
space = "2d"
mesh.voronoi = { box = [[0, 0], [2, 10]], spacing = 1, points = [[0, 6]] }
sets = { heel = { near = [0, 0] }, toe = { near = [2, 0] } }
materials.concrete = { law = "elastic", young = 1e6, poisson = 0.2 }
parts = [{ on = "all", element = "solid", material = "concrete", plane = "strain", thickness = 3 }]
supports = [{ on = "heel", fix = ["uy"] }, { on = "toe", fix = ["ux", "uy"] }]
monitors = { thrust = { reaction = "ux", on = "toe", scale = -1 }, bearing = { reaction = "uy", on = "toe" } }
stages = [{ loads = [{ on = "left", hydrostatic = { weight = 10, level = 6 } }] }]
"#;

#[test]
fn thrust_and_moment_are_those_of_a_triangle_of_pressure() {
    let (sandbox, thrust) = (Sandbox::with_model(WALL), 0.5 * 10.0 * 36.0 * 3.0);
    sandbox.solve(&[]);
    // It acts at a third of the depth, which is the width of the wall.
    assert_close(&[sandbox.last("thrust"), sandbox.last("bearing")], &[thrust, thrust]);
    sandbox.solve(&["stages.0.loads.0.hydrostatic={ weight = 10, level = -6, up = [0, -2] }"]);
    assert_close(&[sandbox.last("thrust")], &[0.5 * 10.0 * 16.0 * 3.0]);
    sandbox.solve(&["parts.0.element='lattice'", "stages.0.loads.0.hydrostatic.level=10"]);
    assert_close(&[sandbox.last("thrust")], &[0.5 * 10.0 * 100.0 * 3.0]);
}

#[test]
fn a_liquid_that_can_do_nothing_is_refused() {
    for (setting, phrase) in
        [("level=0", "does not reach"), ("up=[0, 0]", "no direction"), ("weight=-1", "weight")]
    {
        let setting = format!("stages.0.loads.0.hydrostatic.{setting}");
        assert_says(&Sandbox::with_model(WALL).run(2, &["--set", &setting]).stderr, &[phrase]);
    }
}
