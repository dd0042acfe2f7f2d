//! The named controls, and follower pressure.

use crate::resume::assert_resumes;
use crate::sandbox::{OVERLOAD, STRIP, Sandbox, assert_near, assert_says};

const DEFAULTS: &str = "stages.0.path={}";

/// A unit cube of one cell, on three planes of symmetry, with a pressure on its other faces.
const CUBE: &str = r#"
space = "3d"
materials.rubber = { law = "saint-venant", young = 1, poisson = 0 }
parts = [{ on = "all", element = "solid", material = "rubber" }]
supports = [{ on = "x0", fix = ["ux"] }, { on = "y0", fix = ["uy"] }, { on = "z0", fix = ["uz"] }]
monitors = { force = { reaction = "ux", on = "x1" }, displacement = { value = "ux", on = "x1" } }

[mesh]
nodes = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
cells.cube = { shape = "hex8", nodes = [[1, 2, 3, 4, 5, 6, 7, 8]] }

[sets]
x0 = { nodes = [1, 4, 5, 8] }
y0 = { nodes = [1, 2, 5, 6] }
z0 = { nodes = [1, 2, 3, 4] }
x1 = { nodes = [2, 3, 6, 7] }
skin = { nodes = [2, 3, 4, 5, 6, 7, 8] }

[[stages]]
loads = [{ on = "skin", pressure = -0.2, follows = true }]

[[stages]]
loads = [{ on = "skin", pressure = 0.3, follows = true }]
"#;

fn control(name: &str) -> String {
    format!("stages.0.control='{name}'")
}

/// The values at which a column turns.
fn turns(values: &[f64]) -> Vec<f64> {
    values
        .windows(3)
        .filter(|near| (near[1] - near[0]) * (near[2] - near[1]) < 0.0)
        .map(|near| near[1])
        .collect()
}

#[test]
fn every_control_that_suits_the_weak_bar_stays_on_its_closed_form() {
    let sandbox = Sandbox::with_example("weak-element-bar");
    for (name, path) in [
        ("monitor-increment", "solve = 'monolithic'"),
        ("largest-strain", "predictor = 'quadratic'"),
        ("largest-history", "corrector = 'broyden'"),
        ("largest-history", "least = 'residual'"),
        ("largest-strain", "least = 'angle'"),
        ("largest-damage", ""),
        ("total-history", "solve = 'monolithic'"),
        ("weighted-history", "corrector = 'two-step'"),
        ("local-dissipation", "sizing = 'halving', step = 1e-3, largest_step = 1e-3"),
        ("global-dissipation", "predictor = 'secant'"),
        ("riks", "line_search = true"),
    ] {
        sandbox.solve(&[&control(name), &format!("stages.0.path={{ {path} }}"), "output.fields_every=0"]);
        let [strains, forces, ends] =
            ["strain", "force", "displacement"].map(|column| sandbox.column(column));
        for ((strain, force), end) in strains.iter().zip(forces).zip(ends) {
            let stress = 1e9 * strain * (1.0 - 1e4 * strain).exp().min(1.0);
            assert!((force - 0.1 * stress).abs() < 1e-6 * 1e4, "{name} at {strain}: {force}");
            assert!(
                (end - (strain + 28e-9 * stress) / 29.0).abs() < 1e-6 * 1e-4,
                "{name} at {strain}: {end}"
            );
        }
        assert!(strains.is_sorted(), "{name}");
        assert_near(sandbox.last("strain"), 1.45e-3, 1e-10);
    }
    assert_resumes(&sandbox, &[&control("largest-history"), DEFAULTS], 9);
}

#[test]
fn the_arch_has_the_limit_loads_of_an_independent_program() {
    let sandbox = Sandbox::with_example("truss-arch");
    // Each size of the load gives other steps, which pass the bifurcations of the arch at other distances.
    let auto = [1.0, 3e5, 7e6].map(|force| {
        format!("stages=[{{ loads = [{{ on = 'apex', fy = -{force} }}], until = {{ monitor = 'displacement', reaches = 33 }} }}]")
    });
    for setting in auto.iter().map(String::as_str).chain([DEFAULTS]) {
        sandbox.solve(&[setting, "output.fields_every=0"]);
        let limits = turns(&sandbox.column("force"));
        assert!(limits.len() >= 4);
        for (load, expected) in limits.into_iter().zip([0.135924, -0.333926, 0.628161, -0.840956]) {
            assert_near(load, 1e6 * expected, 0.01);
        }
    }
}

#[test]
fn correctors_that_keep_a_factor_resume_to_the_bit() {
    let sandbox = Sandbox::with_example("two-step-dome");
    for path in
        ["corrector = 'bfgs', predictor = 'secant'", "corrector = 'inexact-newton'", "solve = 'monolithic'"]
    {
        assert_resumes(&sandbox, &[&format!("stages.0.path={{ {path} }}"), "stages.0.until.reaches=4"], 5);
    }
}

#[test]
fn a_crack_starts_and_opens_under_a_named_control() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.solve(&[]);
    let dissipated = sandbox.last("dissipated_energy");
    for name in ["riks", "local-dissipation", "global-dissipation"] {
        sandbox.solve(&[&control(name)]);
        assert_near(sandbox.summary()["peak_load"].as_f64().unwrap(), 30.0, 1e-6);
        assert_near(sandbox.last("dissipated_energy"), dissipated, 0.02);
    }
}

#[test]
fn both_controls_of_dissipation_follow_a_crack_that_grows() {
    let sandbox = Sandbox::with_example("mixed-mode-beam");
    let peak = |name: &str| {
        sandbox.solve(&[&control(name), "output.fields_every=0"]);
        assert!(sandbox.summary()["energy"]["imbalance_share"].as_f64().unwrap() < 0.01, "{name}");
        sandbox.summary()["peak_load"].as_f64().unwrap()
    };
    let expected = peak("auto");
    for name in ["local-dissipation", "global-dissipation"] {
        assert_near(peak(name), expected, 0.005);
    }
}

#[test]
fn extra_factors_keep_their_monitors() {
    let sandbox = Sandbox::with_example("two-step-dome");
    let settings = [
        "sets.east={ nodes = [2] }",
        "monitors.sway={ value = 'ux', on = 'apex' }",
        "monitors.lift={ value = 'uz', on = 'east' }",
        "monitors.prop={ reaction = 'uz', on = 'east' }",
        "stages.0.until.reaches=3",
        "stages.0.path={ factors = [{ loads = [{ on = 'east', fz = 1 }], holds = 'sway' }, \
         { loads = [{ on = 'apex', fx = 1 }], holds = 'lift' }] }",
    ];
    sandbox.solve(&settings);
    let [force, prop] = ["force", "prop"].map(|column| sandbox.last(column));
    // The same constraints as supports.
    let supports = "supports=[{ on = 'feet', fix = ['ux', 'uy', 'uz'] }, { on = 'apex', fix = ['ux'] }, { on = 'east', fix = ['uz'] }]";
    sandbox.solve(&[&settings[..5], &[DEFAULTS, supports]].concat());
    assert_near(force, sandbox.last("force"), 1e-4);
    assert_near(prop, sandbox.last("prop"), 1e-4);

    let settings =
        [&settings[..], &["stages.0.path.factors.0.rate=0.01", "stages.0.path.corrector='two-step'"]]
            .concat();
    assert_resumes(&sandbox, &settings, 5);
    assert_near(sandbox.last("sway"), 0.01 * sandbox.last("load_factor"), 1e-9);
}

#[test]
fn senseless_combinations_are_refused() {
    let refuses = |sandbox: &Sandbox, name: &str, path: &str, phrase: &str| {
        let path = format!("stages.0.path={{ {path} }}");
        let printed = sandbox.expect(2, &["check", "model.toml", "--set", &control(name), "--set", &path]);
        assert_says(&printed.stderr, &[phrase]);
    };
    let [dome, bar] = ["two-step-dome", "weak-element-bar"].map(Sandbox::with_example);
    refuses(&dome, "auto", "", "named control");
    refuses(&dome, "spherical", "normal_flow = 'printed'", "goes only with");
    refuses(&dome, "cylindrical", "load_weight = 1", "has no part");
    refuses(&dome, "riks", "solve = 'monolithic', corrector = 'broyden'", "apart");
    refuses(&dome, "riks", "sizing = 'fixed'", "add `step`");
    refuses(&dome, "riks", "step = -1", "above 0");
    refuses(&dome, "riks", "monitor = 'displacement'", "monitor-increment");
    refuses(&dome, "monitor-increment", "monitor = 'force'", "reads no displacements");
    refuses(&dome, "local-dissipation", "", "no hold");
    refuses(&dome, "largest-strain", "", "isotropic-damage");
    refuses(
        &dome,
        "riks",
        "factors = [{ loads = [{ on = 'apex', ux = 1 }], holds = 'displacement' }]",
        "dead forces",
    );
    refuses(&bar, "largest-history", "solve = 'monolithic'", "no derivative");
    refuses(&bar, "total-history", "least = 'angle'", "two load factors");
    refuses(&bar, "riks", "corrector = 'bfgs'", "symmetric");
    let stderr = dome.run(2, &["--set", "parts.0.strain='small'"]).stderr;
    assert_says(&stderr, &["named controls follow"]);
    assert_says(&bar.run(2, &["--set", "parts.1.strain='green'"]).stderr, &["small strain"]);
    assert_says(&bar.run(2, &["--set", "materials.weak.damage_rate=0"]).stderr, &["damage_rate", "above 0"]);
}

#[test]
fn verify_misses_a_stop_that_does_not_come_or_has_another_reason() {
    let (model, _) = STRIP.split_once("[verify").unwrap_or((STRIP, ""));
    for (status, stops) in
        [(0, "heavy = 'cannot pass'"), (3, "heavy = 'no such'"), (3, "heavy = 'cannot pass', base = 'a'")]
    {
        let table = format!("[verify]\nvariants.heavy = ['{OVERLOAD}']\nstops = {{ {stops} }}");
        Sandbox::with_model(format!("{model}\n{table}")).expect(status, &["verify", "model.toml"]);
    }
}

#[test]
fn a_follower_pressure_is_the_true_stress_in_every_stage() {
    let sandbox = Sandbox::with_model(CUBE);
    for settings in [&[][..], &["stages.0.control='spherical'", "stages.1.control='riks'"]] {
        sandbox.solve(settings);
        let columns = ["stage", "load_factor", "displacement", "force"].map(|column| sandbox.column(column));
        for step in 0..columns[0].len() {
            let [stage, factor, moved, force] = columns.each_ref().map(|column| column[step]);
            let (stretch, pull) = (1.0 + moved, if stage == 1.0 { 0.2 * factor } else { 0.2 - 0.3 * factor });
            assert!((0.5 * (stretch - 1.0 / stretch) - pull).abs() < 1e-5, "{step}");
            assert!((force - pull * stretch * stretch).abs() < 1e-5, "{step}");
        }
        assert_resumes(&sandbox, settings, 3);
    }
    assert_says(
        &sandbox.run(2, &["--overwrite", "--set", "materials.rubber.law='elastic'"]).stderr,
        &["never turns"],
    );
}
