//! Parts that join the body in a later stage.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_close, assert_says};

/// A bar of stiffness 100 is pulled, and then sandwiched between two more of stiffness 100 each.
const SANDWICH: &str = r#"
space = "2d"
materials.steel = { law = "elastic", young = 1000, poisson = 0.0, density = 1 }
materials.glass = { law = "elastic", young = 1, poisson = 0.0, crack = { softening = "linear", strength = 1, fracture_energy = 1 } }
parts = [
    { on = "core", element = "solid", material = "steel", plane = "stress" },
    { on = "plates", element = "solid", material = "steel", plane = "stress", from_stage = 2 },
]
supports = [{ on = "left", fix = ["ux", "uy"] }]
monitors = { displacement = { value = "ux", on = "end" }, weight = { reaction = "uy", on = "left" } }
stages = [
    { loads = [{ on = "end", fx = 10 }], control = "load", steps = 3 },
    { loads = [{ on = "right", fx = 60 }], control = "load", steps = 3 },
]
[sets]
left = { box = [[0, -1], [0, 2]] }
right = { box = [[10, -1], [10, 2]] }
end = { box = [[10, 0], [10, 1]] }
[mesh]
nodes = [[0, -1], [10, -1], [0, 0], [10, 0], [0, 1], [10, 1], [0, 2], [10, 2]]
cells.core = { shape = "quad4", nodes = [[3, 4, 6, 5]] }
cells.plates = { shape = "quad4", nodes = [[1, 2, 4, 3], [5, 6, 8, 7]] }
"#;

#[test]
fn a_late_part_carries_only_the_later_loads() {
    let sandbox = Sandbox::with_model(SANDWICH);
    for reuse in ["solver.reuse=true", "solver.reuse=false"] {
        sandbox.solve(&[reuse]);
        let moved = sandbox.column("displacement");
        assert_close(&[moved[3], moved[6]], &[0.1, 0.3]);
        let energy = 0.5 * 100.0 * 0.3 * 0.3 + 0.5 * 200.0 * 0.2 * 0.2;
        assert_close(&[sandbox.last("stored_energy"), sandbox.last("external_work")], &[energy; 2]);
    }
    assert_resumes(&sandbox, &[], 1);
}

#[test]
fn it_weighs_nothing_until_it_joins() {
    let sandbox = Sandbox::with_model(SANDWICH);
    sandbox.solve(&[
        "stages=[{ loads = [{ gravity = [0, -1] }] }, { loads = [{ on = 'plates', gravity = [0, -1] }] }]",
    ]);
    // The monitor has the supports less the half of the weight that acts at their nodes.
    let weights = sandbox.column("weight");
    assert!((weights[1] - 5.0).abs() + (sandbox.last("weight") - 15.0).abs() < 1e-6, "{weights:?}");
}

#[test]
fn mistakes_are_named() {
    for (setting, phrase) in [
        ("parts.1.from_stage=3", "there is no stage 3"),
        ("parts.1.from_stage=0", "there is no stage 0"),
        ("stages.0.loads.0.on='right'", "before its part joins"),
        ("parts.1.material='glass'", "joins later cannot crack"),
        ("stages.1={ loads = [{ on = 'end', fx = 1 }], control = 'hht', until = { time = 1 } }", "in time"),
    ] {
        assert_says(&Sandbox::with_model(SANDWICH).run(2, &["--set", setting]).stderr, &[phrase]);
    }
}
