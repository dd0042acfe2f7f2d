//! Plane frames against closed forms. The data are those of Jukić (2013), unless a test says otherwise.

use crate::browser::ask;
use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_near, assert_says};

/// A cantilever of 2.5 whose end is turned until it carries nothing.
pub const CANTILEVER: &str = "space = '2d'
mesh.members.beam = { from = [0, 0], to = [2.5, 0], divisions = 5 }
sets = { root.near = [0, 0], tip.near = [99, 0] }
supports = [{ on = 'root', fix = ['ux', 'uy', 'rz'] }]
monitors = { force = { reaction = 'rz', on = 'tip' }, displacement = { value = 'rz', on = 'tip' } }
stages = [{ loads = [{ on = 'tip', rz = 1 }], until.load_drop = 0.9 }]
parts = [{ on = 'all', element = 'beam', section = 'a', kinematics = 'euler-bernoulli', hinge.rotation = { strength = 274, softening_modulus = -18000 } }]
sections.b = { law = 'elastic', axial_stiffness = 3727200, shear_stiffness = 1e5, bending_stiffness = 77650 }
[sections.a]
law = 'trilinear'
axial_stiffness = 3727200
shear_stiffness = 1e6
bending_stiffness = 77650
cracking_moment = 37.9
cracked_hardening = 29400
yield_moment = 268
hardening = 272
";
const LIFTED: [&str; 2] = [
    "stages.0.loads=[{ on = 'tip', uy = 1 }]",
    "monitors={ force = { reaction = 'uy', on = 'tip' }, displacement = { value = 'uy', on = 'tip' } }",
];
const KINEMATICS: [&str; 4] = ["euler-bernoulli", "timoshenko", "cubic-timoshenko", "reissner"];

fn kinematics(name: &str) -> String {
    format!("parts.0.kinematics='{name}'")
}

fn divisions(count: usize) -> String {
    format!("mesh.members.beam.divisions={count}")
}

/// The displacement and the force at the onset of the first hinge.
fn onset(sandbox: &Sandbox) -> [f64; 2] {
    ["displacement", "force"].map(|name| sandbox.summary()["hinges"][0]["monitors"][name].as_f64().unwrap())
}

/// Where the last step would lead to no force.
fn parting(sandbox: &Sandbox) -> f64 {
    let [x, y] = ["displacement", "force"].map(|name| *sandbox.column(name).last_chunk::<2>().unwrap());
    x[1] - y[1] * (x[1] - x[0]) / (y[1] - y[0])
}

#[test]
fn elastic_beams_bend_as_their_theory_says() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let (bending, shear) = (2.5_f64.powi(3) / (3.0 * 77650.0), 2.5 / 1e5);
    let linear = bending * (1.0 - 1.0 / 16.0) + shear;
    for (name, exact) in KINEMATICS.into_iter().zip([bending, linear, bending + shear, linear]) {
        let load = "stages=[{ loads = [{ on = 'tip', fy = 1 }] }]";
        sandbox.solve(&[&kinematics(name), &divisions(2), "parts.0.section='b'", LIFTED[1], load]);
        assert_near(sandbox.last("displacement"), exact, 1e-6);
    }
    let (bending, shear) = (2.5_f64.powi(4) / (8.0 * 77650.0), 2.5 * 2.5 / 2e5);
    for (name, exact) in [("euler-bernoulli", bending), ("cubic-timoshenko", bending + shear)] {
        let load = "stages=[{ loads = [{ on = 'all', line_load = [0, 1] }] }]";
        sandbox.solve(&[&kinematics(name), &divisions(1), "parts.0.section='b'", LIFTED[1], load]);
        assert_near(sandbox.last("displacement"), exact, 1e-9);
    }
}

#[test]
fn one_hinge_opens_under_a_uniform_moment_unless_all_are_let_go() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    for (name, count) in KINEMATICS.into_iter().zip([1, 2, 6, 10]) {
        for (policy, hinges) in [("one-at-a-time", 1), ("together", count)] {
            sandbox.solve(&[&kinematics(name), &divisions(count), &format!("solver.hinges='{policy}'")]);
            assert_eq!(sandbox.summary()["cracks"], hinges, "{name}");
            assert_near(onset(&sandbox)[0], 0.083535, 2e-5);
            assert_near(parting(&sandbox), 0.074713 + 0.015222 * hinges as f64, 2e-5);
        }
    }
}

#[test]
fn a_lifted_tip_breaks_the_root() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    for (name, lever) in [("euler-bernoulli", 2.5), ("cubic-timoshenko", 2.5), ("timoshenko", 2.375)] {
        sandbox.solve(&[
            &kinematics(name),
            &divisions(10),
            LIFTED[0],
            LIFTED[1],
            "parts.0.hinge.rotation.strength=374",
        ]);
        assert_near(onset(&sandbox)[1], 374.0 / lever, 1e-5);
        assert_near(sandbox.summary()["hinges"][0]["point"][0].as_f64().unwrap() + 1.0, 3.5 - lever, 1e-9);
        if name == "euler-bernoulli" {
            assert_near(parting(&sandbox), 0.3841, 0.01);
        }
    }
}

/// Bitar and others (2018), sections 7.1 and 7.2.
#[test]
fn the_cubic_beam_finds_its_weak_element_and_its_peak_on_any_mesh() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let part = |on: &str, strength: f64| {
        format!(
            "{{ on = '{on}', element = 'beam', section = 'a', kinematics = 'cubic-timoshenko', hinge.rotation = {{ strength = {strength}, softening_modulus = -18000 }} }}"
        )
    };
    let members = "mesh.members={ weak = { from = [0, 0], to = [0.5, 0] }, beam = { from = [0.5, 0], to = [2.5, 0], divisions = 5 } }";
    sandbox.solve(&[members, &format!("parts=[{}, {}]", part("weak", 272.0), part("beam", 274.0))]);
    assert_near(onset(&sandbox)[0], 0.065088, 2e-5);
    assert_near(parting(&sandbox), 0.071442, 2e-5);

    let section = "sections.a={ law = 'trilinear', axial_stiffness = 4069000, shear_stiffness = 1e6, bending_stiffness = 4069000, \
        cracking_moment = 37.9, cracked_hardening = 50000, yield_moment = 275, hardening = 270 }";
    let hinge = "parts.0.hinge.rotation={ strength = 302, softening_modulus = -1e5 }";
    for count in [1, 4, 16] {
        let (cubic, length) = (kinematics("cubic-timoshenko"), "mesh.members.beam.to=[2, 0]");
        sandbox.solve(&[section, hinge, &cubic, length, &divisions(count), LIFTED[0], LIFTED[1]]);
        assert_near(onset(&sandbox)[1], 151.0, 1e-5);
    }
    assert_near(onset(&sandbox)[0], 0.0242, 0.01);
}

#[test]
fn four_point_beams_peak_where_their_middle_breaks() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    for (arm, force, deflection) in [(0.96, 281.25, 0.07881), (1.3, 207.69, 0.06525), (1.6, 168.75, 0.04989)]
    {
        sandbox.solve(&[
            &format!("mesh.members={{ arm = {{ from = [0, 0], to = [{arm}, 0], divisions = 16 }}, rest = {{ from = [{arm}, 0], to = [1.91, 0], divisions = 4 }} }}"),
            &format!("sets.load.near=[{arm}, 0]"),
            "sections.a={ law = 'trilinear', axial_stiffness = 1e6, bending_stiffness = 20400, yield_moment = 210, hardening = 1543 }",
            "parts.0.hinge.rotation={ strength = 270, softening_modulus = -2823 }",
            "supports=[{ on = 'root', fix = ['uy'] }, { on = 'tip', fix = ['ux', 'rz'] }]",
            "monitors={ force = { reaction = 'uy', on = 'load' }, displacement = { value = 'uy', on = 'tip' } }",
            "stages.0.loads=[{ on = 'load', fy = 1 }]",
        ]);
        assert_near(onset(&sandbox)[1], force, 1e-4);
        assert_near(onset(&sandbox)[0], deflection, 0.01);
    }
}

#[test]
fn the_weaker_mode_opens_in_every_beam() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    for name in KINEMATICS {
        let shear = "parts.0.hinge.shear={ strength = 50, fracture_energy = 0.5, softening = 'exponential' }";
        sandbox.solve(&[
            &kinematics(name),
            LIFTED[0],
            LIFTED[1],
            "parts.0.section='b'",
            shear,
            "stages.0.until.load_drop=0.999",
        ]);
        assert_eq!(sandbox.summary()["hinges"][0]["mode"], "shear");
        assert_near(onset(&sandbox)[1], 50.0, 1e-4);
        assert_near(sandbox.last("dissipated_energy"), 0.5, 2e-3);

        let (axial, pull) = (
            "parts.0.hinge.axial={ strength = 900, fracture_energy = 2 }",
            "stages.0.loads=[{ on = 'tip', ux = 1 }]",
        );
        sandbox.solve(&[&kinematics(name), axial, pull, &LIFTED[1].replace("uy", "ux")]);
        assert_near(parting(&sandbox), 2.0 * 2.0 / 900.0, 1e-6);
    }
}

#[test]
fn a_simple_beam_snaps_back_and_a_clamped_one_carries_twice_as_much() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let beam = [
        "mesh.members.beam={ from = [0, 0], to = [5, 0], divisions = 32 }",
        "sets={ root.near = [0, 0], tip.near = [2.5, 0], end.near = [5, 0] }",
        "parts.0.hinge.rotation={ strength = 304, softening_modulus = -85000 }",
        "parts.0.section='b'",
        LIFTED[0],
        LIFTED[1],
    ];
    let supports = |also: &str| {
        format!(
            "supports=[{{ on = 'root', fix = ['ux', 'uy'{also}] }}, {{ on = 'end', fix = ['uy'{also}] }}]"
        )
    };
    sandbox.solve(&[&beam[..], &[&supports("")]].concat());
    assert_near(onset(&sandbox)[0], 0.008156, 1e-4);
    assert_near(onset(&sandbox)[1], 243.2, 1e-6);
    assert_near(parting(&sandbox), 0.004471, 1e-3);
    sandbox.solve(&[&beam[..], &[&supports(", 'rz'")]].concat());
    assert_near(onset(&sandbox)[0], 0.004078, 1e-4);
    assert_near(onset(&sandbox)[1], 486.4, 1e-6);
}

#[test]
fn reinforced_bars_turn_their_corners() {
    let sandbox = Sandbox::with_example("viscous-bar");
    let layers = "sections.steel.layers=[{ material = 'concrete', width = 0.2, depth = 0.5 }, \
                  { material = 'steel', area = 0.001, offset = 0.21 }, { material = 'steel', area = 0.001, offset = -0.21 }]";
    for (end, force) in
        [(0.25, 440.0), (0.5, 80.0), (-2.551, -4490.0), (-5.0, -5065.0), (-8.156, -5314.0), (-31.25, -1000.0)]
    {
        for name in ["timoshenko", "layered-euler-bernoulli-comparison"] {
            let load = format!("stages.0.loads.0.ux={}", 1e-3 * end);
            sandbox.solve(&[layers, "materials.steel.rupture.viscosity=0", &load, &kinematics(name)]);
            assert_near(sandbox.last("force"), force, 1e-3);
        }
    }
}

#[test]
fn the_comparison_beam_is_right_only_with_its_jumps_in_the_middle_and_says_so() {
    let sandbox = Sandbox::with_example("section-calibration");
    let last = |settings: &[&str]| {
        sandbox.solve(&[&["stages.0.until={ load_factor = 0.004 }"], settings].concat());
        sandbox.last("force")
    };
    let (right, comparison) = (last(&[]), kinematics("layered-euler-bernoulli-comparison"));
    assert_near(last(&[&comparison, "parts.0.hinge.at='middle'"]), right, 1e-3);
    assert!(last(&[&comparison, "parts.0.hinge.at='start'"]) > 1.1 * right);
    assert_says(&sandbox.summary()["events"][0].to_string(), &["warning", "defective"]);
}

/// The last forces are those of OpenSeesPy 3.7.1, by `benches/run frame --quick`.
#[test]
fn fibre_frames_agree_with_another_program() {
    let sandbox = Sandbox::with_model(include_str!("../../benches/models/frame.toml"));
    let small = [
        "mesh.members.columns.repeat=[{ count = 3, step = [6, 0] }, { count = 3, step = [0, 3] }]",
        "mesh.members.beams.repeat=[{ count = 2, step = [6, 0] }, { count = 3, step = [0, 3] }]",
        "stages.1.until.reaches=0.18",
    ];
    for (material, force) in [("elastic", 21780.7), ("steel", 84332.9)] {
        let [column, beam] =
            ["column", "beam"].map(|name| format!("sections.{name}.layers.0.material='{material}'"));
        let bars = ["column.layers.1", "column.layers.2", "beam.layers.1", "beam.layers.2"]
            .map(|key| format!("sections.{key}.material='{material}'"));
        sandbox.solve(
            &small
                .into_iter()
                .chain([&column, &beam].into_iter().chain(&bars).map(String::as_str))
                .collect::<Vec<_>>(),
        );
        assert_near(sandbox.last("force"), force, 0.01);
    }
}

#[test]
fn neither_units_nor_the_order_of_nodes_matter() {
    let sandbox = Sandbox::with_example("cyclic-beam");
    sandbox.solve(&[]);
    let (force, steps) = (sandbox.last("force"), sandbox.last("step"));
    sandbox.solve(&["mesh.members.beam={ from = [1.7, 0], to = [0, 0], divisions = 4 }"]);
    assert_near(sandbox.last("force"), force, 1e-4);
    sandbox.solve(&[
        "mesh.scale=1000",
        "sets={ pin.near = [0, 0], roller.near = [1700, 0], middle.near = [850, 0] }",
        "sections.concrete.length_unit='mm'",
        "sections.concrete.bending_stiffness=3.66e12",
        "sections.concrete.moment_capacity=3.86e7",
        "stages.0.loads.0.uy=-1",
        "stages.1.loads.0.uy=1",
    ]);
    assert_near(sandbox.last("force"), force, 1e-4);
    assert_eq!(sandbox.last("step"), steps);
}

#[test]
fn axial_capacities_are_identified() {
    let section = "sections.a={ law = 'macroelement', length_unit = 'm', axial_stiffness = 3.9e6, bending_stiffness = 5.7e4, \
        shear_capacity = 414, moment_capacity = 291, elastic_shares = [1, 1, 1], identify = { concrete_area = 0.12, \
        concrete_strength = 30e3, crushing_strain = 0.002, steel_area = 0.0024, steel_young = 192.5e6, yield_stress = 418e3, steel_strength = 596e3 } }";
    let sandbox = Sandbox::with_model(CANTILEVER);
    for (way, capacity) in [(0.01, 596e3 * 0.0024), (-0.01, -3600.0 - 385e3 * 0.0024)] {
        let load = format!("stages=[{{ loads = [{{ on = 'tip', ux = {way} }}] }}]");
        sandbox.solve(&[section, &divisions(1), &load, &LIFTED[1].replace("uy", "ux")]);
        assert_near(sandbox.last("force"), capacity, 1e-5);
    }
}

#[test]
fn a_mechanism_ends_the_run_normally() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let overload = "stages=[{ loads = [{ on = 'tip', mz = 300 }] }, { loads = [{ on = 'tip', fx = 1 }] }]";
    for hardening in ["sections.a.hardening=272", "sections.a.hardening=0"] {
        sandbox.solve(&[overload, hardening]);
        assert_says(sandbox.summary()["reason"].as_str().unwrap(), &["collapsed in stage 1", "mechanism"]);
    }
}

#[test]
fn an_element_that_needs_two_hinges_says_so() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let guided = "supports=[{ on = 'root', fix = ['ux', 'uy', 'rz'] }, { on = 'tip', fix = ['rz'] }]";
    sandbox.solve(&[
        &divisions(1),
        guided,
        LIFTED[0],
        "stages.0.until={ load_factor = 0.05 }",
        "parts.0.section='b'",
    ]);
    assert_says(&sandbox.summary()["events"].to_string(), &["second hinge", "`divisions`"]);
}

#[test]
fn a_column_buckles_at_eulers_load_and_a_brace_shares_the_load() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let stage = "stages=[{ loads = [{ on = 'tip', fx = -100 }], buckling = { modes = 1 } }]";
    sandbox.solve(&[
        "parts=[{ on = 'all', element = 'beam', section = 'b', kinematics = 'reissner' }]",
        &divisions(40),
        "sections.b.shear_stiffness=3727200",
        stage,
    ]);
    let euler = std::f64::consts::PI.powi(2) * 77650.0 / 25.0;
    assert_near(100.0 * sandbox.summary()["buckling_loads"][0]["load_factor"].as_f64().unwrap(), euler, 0.01);

    sandbox.solve(&[
        "mesh.members.prop={ from = [2.5, -2], to = [2.5, 0] }",
        "sets={ root.near = [0, 0], tip.near = [2.5, 0], foot.near = [2.5, -2] }",
        "materials.steel={ law = 'elastic', young = 2e8, poisson = 0.3 }",
        "parts=[{ on = 'beam', element = 'beam', section = 'b', kinematics = 'euler-bernoulli' }, { on = 'prop', element = 'bar', material = 'steel', area = 1e-4 }]",
        "supports=[{ on = 'root', fix = ['ux', 'uy', 'rz'] }, { on = 'foot', fix = ['ux', 'uy'] }]",
        LIFTED[1],
        "stages=[{ loads = [{ on = 'tip', uy = 1 }] }]",
    ]);
    assert_near(sandbox.last("force"), 3.0 * 77650.0 / 2.5_f64.powi(3) + 1e4, 1e-9);
}

#[test]
fn a_cantilever_swings_with_its_first_period() {
    let sandbox = Sandbox::with_model(CANTILEVER);
    let period = std::f64::consts::TAU / (3.516015 * (77650.0 / (0.3 * 2.5_f64.powi(4))).sqrt());
    for (name, control, count) in [
        ("euler-bernoulli", "newmark", 4),
        ("euler-bernoulli", "explicit", 12),
        ("cubic-timoshenko", "newmark", 4),
        ("reissner", "hht", 24),
    ] {
        let stages = format!(
            "stages=[{{ control = '{control}', loads = [{{ gravity = [0, 10] }}], until.time = {} }}]",
            0.8 * period
        );
        let slender = [
            "sections.b.shear_stiffness=1e8",
            "sections.b.axial_stiffness=1e8",
            "parts.0.section='b'",
            "parts.0.mass_per_length=0.3",
        ];
        sandbox.solve(&[&slender[..], &[&kinematics(name), &divisions(count), &stages, LIFTED[1]]].concat());
        let (rows, middle) = (
            sandbox.column("time").into_iter().zip(sandbox.column("displacement")),
            3.0 * 2.5_f64.powi(4) / (8.0 * 77650.0),
        );
        let above: Vec<f64> = rows.filter(|&(_, lift)| lift > middle).map(|(time, _)| time).collect();
        assert_near(above[above.len() - 1] - above[0], 0.5 * period, 0.03);
    }
}

#[test]
fn frames_resume_with_the_same_bytes() {
    for (example, gap) in
        [("frame-cubic-beam", 7), ("section-calibration", 11), ("cyclic-beam", 13), ("steel-portal", 5)]
    {
        assert_resumes(&Sandbox::with_example(example), &[], gap);
    }
    let hinges = [
        "parts.0.hinge.rotation={strength=100, softening_modulus=-1000}",
        "mesh.members.columns.divisions=2",
    ];
    assert_resumes(&Sandbox::with_example("shaken-portal"), &hinges, 37);
}

#[test]
fn section_forces_and_layers_are_in_the_field_files() {
    let sandbox = Sandbox::with_example("section-calibration");
    sandbox.solve(&[]);
    let script = "
import json, vtk
from vtk.util.numpy_support import vtk_to_numpy
def read(name, array):
    reader = vtk.vtkHDFReader()
    reader.SetFileName(f'model.results/{name}.vtkhdf')
    reader.Update()
    return vtk_to_numpy(reader.GetOutput().GetCellData().GetArray(array)).ravel().tolist()
print(json.dumps([read('results', 'section_forces'), read('results', 'end_moments'), read('layers', 'stress'), read('layers', 'state')]))";
    let [forces, ends, stresses, states]: [Vec<f64>; 4] =
        serde_json::from_slice(&sandbox.python(["-c", script])).unwrap();
    let levers =
        (0..10).map(|layer| 0.012 * (0.04 * f64::from(layer) - 0.18)).chain([0.0012 * 0.16, -0.0012 * 0.16]);
    let of_layers = -stresses.iter().zip(levers).map(|(stress, lever)| stress * lever).sum::<f64>();
    [forces[2], ends[0], ends[1], of_layers]
        .into_iter()
        .for_each(|moment| assert_near(moment, sandbox.last("force"), 1e-5));
    assert_eq!([states[0], states[9], states[11]], [3.0, 4.0, 5.0]);
}

#[test]
fn the_report_numbers_the_hinges() {
    let sandbox = Sandbox::with_example("frame-cubic-beam");
    sandbox.solve(&[]);
    let seen = ask(
        &sandbox,
        "model.results/report.html",
        "[texts('#hinge-picture text').sort().join(''), texts('#hinges tr:nth-child(4) td')[2]]",
    );
    assert_eq!(seen, serde_json::json!(["123456", "0, 2"]));
}
