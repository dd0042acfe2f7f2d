//! Bars inside solids.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_close, assert_says, edited};

/// A prism of stiffness 3000 round a bar of stiffness 2000, which yields at a stretch of 0.2.
const PRISM: &str = r#"
space = "2d"
materials.concrete = { law = "elastic", young = 3000, poisson = 0 }
materials.steel = { law = "elastic-plastic", young = 200000, yield_stress = 400 }
parts = [
    { on = "all", element = "solid", material = "concrete", plane = "stress", thickness = 10 },
    { element = "bar", material = "steel", area = 1, through = [[0, 4], [100, 4]] },
]
supports = [{ on = "left", fix = ["ux"] }, { on = "all", fix = ["uy"] }]
monitors = { force = { reaction = "ux", on = "right" }, displacement = { value = "ux", on = "right" } }
stages = [{ loads = [{ on = "right", ux = 0.1 }] }]
sets = { left = { box = [[0, 0], [0, 10]] }, right = { box = [[100, 0], [100, 10]] } }
[mesh]
nodes = [[0, 0], [30, 0], [70, 0], [100, 0], [0, 10], [45, 10], [60, 10], [100, 10], [0, 4], [52, 4], [100, 4]]
cells.quads = { shape = "quad4", nodes = [[1, 2, 6, 5], [3, 4, 8, 7]] }
cells.triangles = { shape = "tri3", nodes = [[2, 3, 7], [2, 7, 6]] }
cells.lines = { shape = "line2", nodes = [[9, 10], [11, 10]] }
"#;

const BONDED: [&str; 2] = ["parts.1.bond.linear.stiffness=50", "parts.1.ends=['anchored', 'anchored']"];

#[test]
fn a_composite_bar_has_the_sum_of_the_stiffnesses() {
    let sandbox = Sandbox::with_model(PRISM);
    let meshed = "parts.1={ on = 'lines', element = 'bar', material = 'steel', area = 1 }";
    let copies = ["parts.1.area=0.25", "parts.1.repeat={ count = 4, step = [0, 2] }"];
    let in_space = [
        "space='3d'",
        "mesh={ voronoi = { box = [[0, 0, 0], [100, 10, 10]], spacing = 5 } }",
        "sets={ left = { box = [[0, 0, 0], [0, 10, 10]] }, right = { box = [[100, 0, 0], [100, 10, 10]] } }",
        "parts.0={ on = 'all', element = 'solid', material = 'concrete' }",
        "parts.1.through=[[0, 4, 3], [100, 4, 3]]",
        "supports.1.fix=['uy', 'uz']",
    ];
    for settings in [&[][..], &[meshed], &copies, &BONDED, &[meshed, BONDED[0], BONDED[1]], &in_space] {
        sandbox.solve(settings);
        assert_close(&[sandbox.last("force"), sandbox.last("stored_energy")], &[500.0, 25.0]);
    }
}

#[test]
fn a_bar_yields_hardens_and_unloads() {
    let sandbox = Sandbox::with_model(PRISM);
    let settings = [
        "materials.steel.hardening=50000",
        "stages=[{ loads = [{ on = 'right', ux = 0.5 }] }, { loads = [{ on = 'right', ux = -0.3 }] }]",
    ];
    sandbox.solve(&settings);
    // The plastic strain is 0.003 E / (E + H) = 0.0024.
    let (force, dissipated) = (600.0 + 200_000.0 * (0.002 - 0.0024), 400.0 * 0.0024 * 100.0);
    assert!(
        (sandbox.last("force") / force - 1.0).abs()
            + (sandbox.last("dissipated_energy") / dissipated - 1.0).abs()
            < 1e-5
    );
    assert_resumes(&sandbox, &settings, 1);

    sandbox.solve(&settings);
    let script = "from vtkmodules.vtkIOHDF import vtkHDFReader as R
r = R(); r.SetFileName('model.results/bars.vtkhdf'); r.UpdateInformation(); r.SetStep(r.GetNumberOfSteps() - 1); r.Update()
cells, points = r.GetOutput().GetCellData(), r.GetOutput().GetPointData()
print(*cells.GetArray('force').GetRange(), *cells.GetArray('plastic_strain').GetRange(), *points.GetArray('slip').GetRange())";
    let printed = String::from_utf8(sandbox.python(["-c", script])).unwrap();
    let values: Vec<f64> = printed.split_whitespace().map(|value| value.parse().unwrap()).collect();
    assert_eq!(values.len(), 6);
    for (value, expected) in values.into_iter().zip([-80.0_f64, -80.0, 0.0024, 0.0024, 0.0, 0.0]) {
        assert!((value - expected).abs() <= 1e-4 * expected.abs(), "{printed}");
    }
}

#[test]
fn a_late_bar_carries_only_the_later_stretch() {
    let sandbox = Sandbox::with_model(PRISM);
    let late = [
        "parts.1.from_stage=2",
        "stages=[{ loads = [{ on = 'right', ux = 1 }] }, { loads = [{ on = 'right', ux = 0.1 }] }]",
    ];
    for bond in [&[][..], &BONDED] {
        sandbox.solve(&[&late[..], bond].concat());
        assert_close(&[sandbox.last("force")], &[3500.0]);
    }
}

/// With next to no bond, the force is that of the bare bar.
#[test]
fn a_bar_bridges_an_open_interface() {
    let joint = "    { on = 'cut', element = 'interface', material = 'gap' },\n]\nsupports";
    let sandbox = Sandbox::with_model(edited(PRISM, "]\nsupports", joint));
    sandbox.solve(&[
        "sets.cut.nodes=[2, 6]",
        "materials.gap.law='contact'",
        "parts.1.bond.linear.stiffness=1e-6",
        BONDED[1],
    ]);
    assert!((sandbox.last("force") / 200.0 - 1.0).abs() < 1e-3);
}

/// Out of a rigid body, the stiffness is E A ω tanh(ω L), with ω² = stiffness × perimeter / (E A).
#[test]
fn a_bar_pulls_out_of_a_linear_bond() {
    let sandbox = Sandbox::with_model(PRISM);
    sandbox.solve(&[
        "mesh={ voronoi = { box = [[0, 0], [100, 10]], spacing = 2 } }",
        "materials.concrete.young=1e10",
        "parts.1.bond.linear.stiffness=20",
        "parts.1.perimeter=4",
        "parts.1.ends=['free', { grip = 'tip' }]",
        "monitors={ displacement = { value = 'ux', on = 'tip' } }",
        "stages.0.loads=[{ on = 'tip', fx = 100 }]",
    ]);
    let expected = 100.0 / (200_000.0 * 0.02 * 2.0_f64.tanh());
    assert!((sandbox.last("displacement") / expected - 1.0).abs() < 1e-3);
}

#[test]
fn mistakes_are_named() {
    for (setting, phrase) in [
        ("parts.1.through=[[0, 4], [110, 4]]", "outside the body at (100"),
        ("parts.1.through=[[0, 4]]", "two points or more"),
        ("parts.1.on='lines'", "one of the two"),
        ("parts.1={ on = 'quads', element = 'bar', material = 'steel', area = 1 }", "no line cells"),
        ("parts.1={ element = 'bar', material = 'steel', area = 1 }", "`on` is missing"),
        ("parts.1.ends=['free', 'free']", "add `bond`"),
        ("parts.1.bond.model_code={ strength = 9, slips = [2, 1, 3], residual = 1 }", "`slips`"),
        ("parts.1.bond.linear={ stiffness = 1, strength = 2 }", "strength"),
        ("parts.1.from_stage=2", "no stage 2"),
        ("parts.0.material='steel'", "only a bar inside a solid"),
        ("parts.0.perimeter=1", "only inside a solid"),
        ("materials.steel.hardening=-1", "0 or more"),
    ] {
        assert_says(&Sandbox::with_model(PRISM).run(2, &["--set", setting]).stderr, &[phrase]);
    }
}
