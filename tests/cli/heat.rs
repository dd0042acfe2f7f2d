//! Bars that yield, break and conduct heat.

use std::f64::consts::PI;

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_near, assert_says};

/// A rod of length 1 with a capacity, a conductivity and an area of 1, at 300 K. Its right end is free.
fn rod(cells: usize) -> Sandbox {
    let nodes: Vec<[f64; 2]> = (0..=cells).map(|node| [node as f64 / cells as f64, 0.0]).collect();
    let lines: Vec<[usize; 2]> = (1..=cells).map(|cell| [cell, cell + 1]).collect();
    Sandbox::with_model(format!(
        r#"
space = "2d"
mesh = {{ nodes = {nodes:?}, cells.rod = {{ shape = "line2", nodes = {lines:?} }} }}
sets = {{ left = {{ near = [0, 0] }}, right = {{ near = [1, 0] }} }}
heat.initial_temperature = 300
parts = [{{ on = "all", element = "bar", material = "steel", area = 1, strain = "logarithmic" }}]
supports = [{{ on = "left", fix = ["ux"] }}, {{ on = "all", fix = ["uy"] }}]
stages = [{{ loads = [{{ on = "right", temperature = 400 }}], duration = 1 }}]

[materials.steel]
law = "elastic-plastic"
young = 100
yield_stress = 0.2
density = 1
thermal = {{ expansion = 1e-6, conductivity = 1, specific_heat = 1 }}

[monitors]
force = {{ reaction = "ux", on = "left", scale = -1 }}
displacement = {{ value = "ux", on = "right" }}
left = {{ value = "temperature", on = "left" }}
"#
    ))
}

const CRACK: &str = "materials.steel.crack={ softening = 'linear', strength = 0.3, fracture_energy = 0.003 }";
const HARDENING: &str = "materials.steel.hardening=10";
const PLAIN: [&str; 3] = [
    "materials.steel={ law = 'elastic-plastic', young = 100, yield_stress = 0.2, hardening = 10 }",
    "heat={}",
    "monitors={ force = { reaction = 'ux', on = 'right' }, displacement = { value = 'ux', on = 'right' } }",
];

#[track_caller]
fn assert_ledgers_close(sandbox: &Sandbox) {
    let terms =
        ["supplied_heat", "elastic_heat", "plastic_heat", "crack_heat"].map(|name| sandbox.last(name));
    let gap = terms.iter().sum::<f64>() - sandbox.last("stored_heat");
    assert!(gap.abs() < 1e-8 * terms.iter().map(|term| term.abs()).sum::<f64>(), "{gap} of {terms:?}");
    assert!(sandbox.summary()["energy"]["imbalance_share"].as_f64().unwrap() < 0.01);
}

/// The rise at the insulated end of a slab whose other face has risen at a rate of 1 since time 0: Fourier's series.
fn ramp_response(time: f64) -> f64 {
    let term = |n: i32| {
        let wave = (f64::from(n) + 0.5) * PI;
        2.0 * (-1.0_f64).powi(n) / wave.powi(3) * (-wave * wave * time).exp()
    };
    if time > 0.0 { time - 0.5 + (0..200).map(term).sum::<f64>() } else { 0.0 }
}

#[test]
fn conduction_follows_fouriers_series_in_steps_that_resolve_it() {
    let (sandbox, stages) = (
        rod(20),
        "stages=[{ loads = [{ on = 'right', temperature = 400 }], duration = 0.2 }, { duration = 3 }]",
    );
    let exact = |time: f64| 300.0 + 500.0 * (ramp_response(time) - ramp_response(time - 0.2));
    for capacity in ["lumped", "consistent"] {
        sandbox.solve(&[stages, &format!("heat.capacity='{capacity}'")]);
        let (times, left) = (sandbox.column("time"), sandbox.column("left"));
        for (times, left) in times.windows(2).zip(left.windows(2)) {
            assert!((left[1] - exact(times[1])).abs() < 0.15, "{capacity}: {left:?} at {times:?}");
            assert!(
                (0.5 * (left[0] + left[1]) - exact(0.5 * (times[0] + times[1]))).abs() < 0.4,
                "{times:?}"
            );
        }
        assert!(times.len() < 150);
        assert_near(sandbox.last("time"), 3.2, 1e-9);
        assert_near(sandbox.last("displacement"), 1e-4, 1e-3);
        assert_ledgers_close(&sandbox);
    }
    assert_resumes(&sandbox, &[stages], 9);
}

#[test]
fn a_source_stays_on_and_a_table_bends_the_steady_state() {
    let stages = "stages=[{ loads = [{ on = 'right', temperature = 300 }, { on = 'all', heat = 300 }], duration = 0.1 }, \
                  { duration = 20 }]";
    let sandbox = rod(10);
    sandbox.solve(&[stages]);
    assert_near(sandbox.last("left") - 300.0, 150.0, 1e-3);
    // By Kirchhoff's transform the rise r has r + r² / 200 = 150.
    sandbox.solve(&[stages, "materials.steel.thermal.factors.conductivity=[[300, 1], [500, 3]]"]);
    assert_near(sandbox.last("left") - 300.0, 100.0, 1e-3);
    assert_ledgers_close(&sandbox);
}

#[test]
fn a_held_bar_yields_when_heated_and_breaks_when_cooled() {
    let sandbox = rod(4);
    let held = ["supports.0.on='all'", "materials.steel.thermal.expansion=1e-4", HARDENING, CRACK];
    sandbox.solve(&[&held[..], &["stages=[{ loads = [{ on = 'all', temperature = 500 }] }]"]].concat());
    // Past its strength, since it breaks only in tension.
    assert_near(sandbox.last("force"), -(0.2 + (0.02 - 0.002) * 1000.0 / 110.0), 1e-6);
    assert_ledgers_close(&sandbox);

    let ends = "supports=[{ on = 'left', fix = ['ux'] }, { on = 'right', fix = ['ux'] }, { on = 'all', fix = ['uy'] }]";
    sandbox.solve(&[&held[..], &[ends, "stages=[{ loads = [{ on = 'all', temperature = 10 }] }]"]].concat());
    // The bulk has a stress s and a jump 0.02 (1 - s / 0.3), and together they keep the length.
    let stress = sandbox.last("force") * (1.0 - 0.02 * (1.0 - sandbox.last("force") / 0.3));
    assert!(((stress / 100.0 + 0.01 - 0.029).exp() + 0.02 * (1.0 - stress / 0.3) - 1.0).abs() < 2e-5);
    assert_eq!(sandbox.summary()["cracks"], 1);
    assert_ledgers_close(&sandbox);
}

#[test]
fn a_loaded_bar_collapses_at_its_critical_temperature() {
    let sandbox = rod(1);
    let fire = [
        "materials.steel.thermal.factors={ yield_stress = [[400, 1], [900, 0.1]], young = [[400, 1], [900, 0.2]] }",
        "stages=[{ loads = [{ on = 'right', fx = 0.1 }] }, { loads = [{ on = 'all', temperature = 1000 }] }, { duration = 1 }]",
    ];
    sandbox.solve(&fire);
    let stress = 0.1 * (1.0 + sandbox.last("displacement"));
    assert_near(sandbox.last("left"), 400.0 + 500.0 * (1.0 - stress / 0.2) / 0.9, 1e-5);
    assert_says(sandbox.summary()["reason"].as_str().unwrap(), &["collapsed in stage 2"]);
    assert_ledgers_close(&sandbox);
    assert_resumes(&sandbox, &fire, 3);
}

#[test]
fn a_plain_bar_breaks_in_one_cell_in_either_sign() {
    let (sandbox, crushing) =
        (rod(7), "materials.steel.crack.compression={ strength = 0.4, fracture_energy = 0.008 }");
    for (load, peak, energy) in [
        ("ux = 0.1", 0.3 / 0.013_f64.exp(), 0.003 / 0.0115_f64.exp()),
        ("fx = 1", 0.3 / 0.013_f64.exp(), 0.003 / 0.0115_f64.exp()),
        ("ux = -0.1", -0.4 * 0.024_f64.exp(), 0.008 * 0.022_f64.exp()),
    ] {
        let stages = format!("stages=[{{ loads = [{{ on = 'right', {load} }}] }}]");
        sandbox.solve(&[&PLAIN[..], &[CRACK, crushing, &stages]].concat());
        assert_near(sandbox.summary()["peak_load"].as_f64().unwrap(), peak, 1e-5);
        assert_near(sandbox.last("dissipated_energy") - if peak > 0.0 { 0.002 } else { 0.004 }, energy, 2e-3);
        assert!(sandbox.summary()["cracks"] == 1 && sandbox.last("force").abs() < 0.003, "{load}");
    }
}

#[test]
fn the_tower_resumes_and_its_fields_hold_temperatures_and_jumps() {
    let sandbox = Sandbox::with_example("thermo-tower");
    assert_resumes(&sandbox, &[], 7);
    assert_ledgers_close(&sandbox);
    let script = "\
from vtkmodules.vtkIOHDF import vtkHDFReader
def last(name):
    reader = vtkHDFReader()
    reader.SetFileName(f'model.results/{name}.vtkhdf')
    reader.UpdateInformation()
    reader.SetStep(reader.GetNumberOfSteps() - 1)
    reader.Update()
    return reader.GetOutputDataObject(0)
print(last('results').GetPointData().GetArray('temperature').GetValue(8))
print(last('cracks').GetCellData().GetArray('opening').GetRange()[1])";
    let printed = String::from_utf8(sandbox.python(["-c", script])).unwrap();
    let values: Vec<f64> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert_near(values[0], sandbox.last("temperature"), 1e-6);
    // One leg has parted, at a jump of 6.
    assert!((6.0..7.0).contains(&values[1]), "{}", values[1]);

    sandbox.solve(&["stages.0.until={ load_factor = 20 }"]);
    assert_says(sandbox.summary()["reason"].as_str().unwrap(), &["collapsed in stage 1"]);
    // Without yield it snaps back straight from an elastic state.
    sandbox.solve(&["materials.steel.yield_stress=400"]);
    assert_ledgers_close(&sandbox);
}

#[test]
fn mistakes_are_named() {
    let sandbox = rod(2);
    for (settings, phrase) in [
        (&[HARDENING, CRACK, "materials.steel.crack.fracture_energy=0.0002"][..], "shorter than 0.438"),
        (&[CRACK, "materials.steel.crack.softening='exponential'"], "only for softening = \"linear\""),
        (&["parts.0.strain='green'"], "logarithmic"),
        (&["heat.initial_temperature=-20"], "kelvin"),
        (&["stages.0.loads.0.temperature=0"], "kelvin"),
        (&["stages=[{ loads = [{ on = 'all', heat = 1 }] }]"], "add `duration`"),
        (&["stages.0.control='riks'"], "only goes forward in time"),
        (&["stages.0.until={ load_drop = 0.5 }"], "no load to drop"),
        (&["materials.steel.thermal.factors.young=[[400, 1], [300, 1]]"], "rising temperatures"),
        (&["materials.steel.thermal.factors.strength=[[400, 1]]"], "no `strength` to scale"),
        (&PLAIN, "the body has no temperature"),
    ] {
        let flags = settings.iter().flat_map(|setting| ["--set", setting]);
        let arguments: Vec<&str> = ["check", "model.toml"].into_iter().chain(flags).collect();
        assert_says(&sandbox.expect(2, &arguments).stderr, &[phrase]);
    }
}
