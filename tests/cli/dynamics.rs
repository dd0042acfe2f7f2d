//! Stages in time, against closed forms.

use std::f64::consts::PI;

use crate::sandbox::{STRIP, Sandbox, assert_close, assert_says, edited};

const CONTROLS: [&str; 3] =
    ["stages.0.control='newmark'", "stages.0.control='hht'", "stages.0.control='explicit'"];

/// A stiffness of 4, and a lumped mass of 1 that starts with a velocity of 2: the displacement is sin 2t.
const OSCILLATOR: &str = r#"
space = "2d"
mesh = { nodes = [[0, 0], [1, 0]], cells.bar = { shape = "line2", nodes = [[1, 2]] } }
sets = { root = { nodes = [1] }, tip = { nodes = [2] } }
materials.spring = { law = "elastic", young = 4, poisson = 0, density = 2 }
parts = [{ on = "all", element = "bar", material = "spring", area = 1 }]
supports = [{ on = "root", fix = ["ux"] }, { on = "all", fix = ["uy"] }]

[monitors]
displacement = { value = "ux", on = "tip" }
velocity = { value = "vx", on = "tip" }

[[stages]]
control = "newmark"
mass = "lumped"
initial = [{ on = "tip", vx = 2 }]
until = { time = 10 }
"#;

/// A strip that cannot widen, struck at one end. Its pressure waves have a speed of √1.2.
const WAVE: &str = r#"
space = "2d"
mesh.voronoi = { box = [[0, 0], [40, 4]], spacing = 1.0 }
materials.rock = { law = "elastic", young = 1, poisson = 0.25, density = 1 }
parts = [{ on = "all", element = "solid", material = "rock", plane = "strain" }]
supports = [{ on = "top", fix = ["uy"] }, { on = "bottom", fix = ["uy"] }]

[monitors]
force = { reaction = "ux", on = "left" }
far = { value = "ux", on = "right" }

[[stages]]
control = "newmark"
loads = [{ on = "left", vx = 0.001, history = [[0, 0], [10, 1]] }]
until = { time = 70 }
"#;

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

fn imbalance(sandbox: &Sandbox) -> f64 {
    sandbox.summary()["energy"]["imbalance_share"].as_f64().unwrap()
}

/// The largest distance of a column from a function of time.
fn error(sandbox: &Sandbox, column: &str, exact: impl Fn(f64) -> f64) -> f64 {
    largest(
        sandbox
            .column("time")
            .into_iter()
            .zip(sandbox.column(column))
            .map(|(time, value)| value - exact(time)),
    )
}

#[track_caller]
fn assert_within(actual: f64, expected: f64, share: f64, case: impl std::fmt::Debug) {
    assert!((actual / expected - 1.0).abs() < share, "{case:?}: {actual} is not {expected}");
}

/// The free end moves at twice the velocity, from half the ramp after the wave has arrived.
#[track_caller]
fn assert_wave(sandbox: &Sandbox, speed: f64, settings: &[&str]) {
    sandbox.solve(settings);
    let arrival = sandbox.last("time") - 5.0 - sandbox.last("far") / 0.002;
    assert_within(40.0 / arrival, speed, 0.01, settings);
    assert!(imbalance(sandbox) < 2e-3, "{settings:?}: {}", imbalance(sandbox));
}

#[test]
fn an_oscillator_has_its_period_and_every_scheme_is_of_second_order() {
    let sandbox = Sandbox::with_model(OSCILLATOR);
    for control in CONTROLS {
        let [coarse, fine] = ["stages.0.time_step=0.04", "stages.0.time_step=0.02"].map(|step| {
            sandbox.solve(&[control, step]);
            error(&sandbox, "displacement", |time| (2.0 * time).sin())
        });
        assert!(fine < 4e-3 && (coarse / fine - 4.0).abs() < 0.1, "{control}: {coarse} and {fine}");
        assert!(error(&sandbox, "velocity", |time| 2.0 * (2.0 * time).cos()) < 8e-3);
    }
    // A consistent mass is a third of the bar's.
    sandbox.solve(&[
        "stages.0.mass='consistent'",
        "stages.0.time_step=0.001",
        "stages.0.until={monitor='velocity', reaches=0}",
    ]);
    assert_within(sandbox.last("time"), 0.5 * PI / 6.0_f64.sqrt(), 1e-5, "a quarter of a period");
}

#[test]
fn newmark_keeps_the_energy_and_hht_shows_what_it_takes() {
    let sandbox = Sandbox::with_model(OSCILLATOR);
    let energy = || sandbox.last("kinetic_energy") + sandbox.last("stored_energy");
    sandbox.solve(&["stages.0.time_step=2", "stages.0.until.time=200"]);
    assert_close(&[energy(), sandbox.last("external_work"), sandbox.last("damped_energy")], &[2.0, 2.0, 0.0]);

    // For short steps the damping ratio is -α (1 + α)² (ω Δt)³ / 8.
    let settings = [
        "stages.0.control='hht'",
        "stages.0.alpha=-0.3",
        "stages.0.time_step=0.1",
        "stages.0.until.time=400",
    ];
    sandbox.solve(&settings);
    assert_within((2.0 / energy()).ln() / (2.0 * 2.0 * 400.0), 0.3 * 0.49 * 0.008 / 8.0, 0.05, "damping");
    assert_close(&[sandbox.last("damped_energy"), sandbox.last("dissipated_energy")], &[2.0 - energy(); 2]);
    let printed = sandbox.run(0, &["--overwrite", "--set", settings[0]]);
    assert_says(&(printed.stdout + &printed.stderr), &["by numerical damping"]);
}

#[test]
fn an_explicit_step_is_taken_up_to_the_limit_and_refused_beyond() {
    let sandbox = Sandbox::with_model(edited(OSCILLATOR, "newmark", "explicit"));
    sandbox.solve(&["stages.0.time_step=0.99", "stages.0.until={steps=500}"]);
    assert_eq!(sandbox.summary()["time_steps"], 500);
    // The amplitude of central differences is 1 / √(1 - (ω Δt / 2)²).
    assert_within(
        largest(sandbox.column("displacement")),
        (1.0 - 0.99_f64.powi(2)).sqrt().recip(),
        0.01,
        "amplitude",
    );
    let printed = sandbox.expect(2, &["check", "model.toml", "--set", "stages.0.time_step=1.01"]);
    assert_says(&printed.stderr, &["time_step", "only up to 1.000000e0"]);
}

#[test]
fn a_wave_in_a_bar_has_its_speed_and_its_force() {
    let nodes: Vec<[usize; 2]> = (0..=80).map(|node| [node, 0]).collect();
    let cells: Vec<[usize; 2]> = (1..=80).map(|cell| [cell, cell + 1]).collect();
    let mesh = format!("mesh={{nodes={nodes:?}, scale=0.5, cells.bars={{shape='line2', nodes={cells:?}}}}}");
    let sandbox = Sandbox::with_model(WAVE);
    for (control, part) in
        CONTROLS.into_iter().zip(["'bar', area=3", "'beam', section={area=3, inertia_z=1}", "'bar', area=3"])
    {
        let part = format!("parts=[{{on='all', material='rock', element={part}}}]");
        let sets = "sets={left={nodes=[1]}, right={nodes=[81]}}";
        assert_wave(&sandbox, 1.0, &[control, &mesh, &part, sets, "supports=[]"]);
        assert!(error(&sandbox, "force", |time| 0.003 * (time / 10.0).min(1.0)) < 0.05 * 0.003, "{control}");
    }
}

#[test]
fn solids_and_lattices_carry_pressure_waves_at_the_speed_of_their_material() {
    let sandbox = Sandbox::with_model(WAVE);
    let in_space = [
        "space='3d'",
        "mesh.voronoi={box=[[0, 0, 0], [40, 3, 3]], spacing=1.5}",
        "supports=[{on='top', fix=['uy']}, {on='bottom', fix=['uy']}, {on='back', fix=['uz']}, {on='front', fix=['uz']}]",
    ];
    for element in ["solid", "lattice"] {
        for control in CONTROLS {
            assert_wave(&sandbox, 1.2_f64.sqrt(), &[control, &format!("parts.0.element='{element}'")]);
        }
        let part = format!("parts=[{{on='all', material='rock', element='{element}'}}]");
        for control in [CONTROLS[0], CONTROLS[2]] {
            assert_wave(&sandbox, 1.2_f64.sqrt(), &[&in_space[..], &[control, &part]].concat());
        }
    }
}

#[test]
fn solids_and_lattices_carry_shear_waves_at_the_speed_of_their_material() {
    let sandbox = Sandbox::with_model(
        edited(WAVE, "vx =", "vy =")
            .replace("\"ux\"", "\"uz\"")
            .replace("\"uy\"", "\"ux\"")
            .replace("\"uz\"", "\"uy\""),
    );
    for element in ["parts.0.element='solid'", "parts.0.element='lattice'"] {
        assert_wave(&sandbox, 0.4_f64.sqrt(), &[element, CONTROLS[2], "stages.0.until.time=110"]);
    }
}

#[test]
fn a_lattice_falls_with_the_mass_of_its_cells_or_of_its_links() {
    let sandbox = Sandbox::with_model(edited(WAVE, "\"solid\"", "\"lattice\", link = \"timoshenko\""));
    for (form, mass) in [("parts.0.mass='cells'", 160.0), ("parts.0.mass='links'", 320.0)] {
        for control in CONTROLS {
            sandbox.solve(&[
                form,
                control,
                "supports=[]",
                "stages.0.loads=[]",
                "stages.0.initial=[{on='all', vx=1}]",
            ]);
            assert_close(&[sandbox.last("kinetic_energy"), sandbox.last("far")], &[0.5 * mass, 70.0]);
        }
    }
}

#[test]
fn static_stages_and_stages_in_time_follow_each_other() {
    let sandbox = Sandbox::with_model(OSCILLATOR);
    let pull = "{loads=[{on='tip', fx=4}], control='load', steps=2}";
    for control in ["newmark", "hht", "explicit"] {
        let release = format!(
            "{{control='{control}', mass='lumped', time_step=0.01, loads=[{{on='tip', fx=-2}}], until={{time=1}}}}"
        );
        let coast = format!("{{control='{control}', mass='lumped', time_step=0.01, until={{time=1}}}}");
        sandbox.solve(&[&format!("stages=[{pull}, {release}, {coast}, {pull}]")]);
        let (times, displacements) = (sandbox.column("time"), sandbox.column("displacement"));
        let miss = |row: usize| displacements[row] - 0.5 - 0.5 * (2.0 * (times[row] - 2.0)).cos();
        assert!(largest((2..=202).map(miss)) < 2e-4, "{control}");
        assert!(largest(displacements[203..].iter().zip([0.5, 1.0, 1.5]).map(|(a, b)| a - b)) < 1e-6);
        assert_within(sandbox.last("damped_energy"), 0.5, 1e-3, control);
        assert!(times.is_sorted_by(|a, b| a < b) && imbalance(&sandbox) < 1e-4, "{control}");
    }
}

#[test]
fn a_crack_goes_on_from_a_static_stage_into_one_in_time_and_back() {
    let sandbox = Sandbox::with_model(STRIP);
    let stages = "stages=[
        {loads=[{on='right', ux=1}], until={monitor='displacement', reaches=0.01}},
        {control='hht', loads=[{on='right', vx=0.01}], until={time=2}},
        {loads=[{on='right', ux=1}], until={monitor='displacement', reaches=0.05}}]";
    for setting in [
        "materials.concrete.crack.tracking='level-set'",
        "materials.concrete.crack.tracking='none'",
        "parts.0.element='lattice'",
    ] {
        let scatter = "materials.concrete.crack.scatter.deviation=0.001";
        sandbox.solve(&[stages, setting, scatter, "materials.concrete.density=0.01"]);
        assert_close(&[sandbox.last("displacement")], &[0.05]);
        assert!(imbalance(&sandbox) < 0.01 && sandbox.last("dissipated_energy") > 0.5, "{setting}");
        if !setting.contains("lattice") {
            // On the linear curve the displacement is F / 10000 + (1 - F / 30) / 15.
            assert_within(sandbox.last("force"), (1.0 / 15.0 - 0.05) / (1.0 / 450.0 - 1e-4), 0.02, setting);
        }
    }
}

#[test]
fn a_fragment_flies_off_with_what_the_crack_has_left() {
    let sandbox = Sandbox::with_model(OSCILLATOR);
    for control in CONTROLS {
        sandbox.solve(&[
            control,
            "materials.spring.crack={softening='linear', strength=2, fracture_energy=1.5}",
        ]);
        assert_within(sandbox.last("velocity"), 1.0, 0.02, control);
        assert_within(sandbox.last("dissipated_energy") - sandbox.last("damped_energy"), 1.5, 1e-6, control);
    }
    // A load on the loose piece leaves no equilibrium for a static stage.
    sandbox.write(
        "model.toml",
        edited(
            OSCILLATOR,
            "density = 2",
            "density = 2, crack = { softening = 'linear', strength = 2, fracture_energy = 1.5 }",
        ) + "loads = [{ on = 'tip', fx = 1 }]\n[[stages]]\nloads = [{ on = 'tip', fx = 1 }]",
    );
    assert_says(
        &sandbox.run(3, &["--overwrite"]).stderr,
        &["stage 2 could not start", "does not come to rest"],
    );
    assert_eq!((sandbox.last("time"), &sandbox.summary()["cracks"]), (10.0, &1.into()));
}

#[test]
fn the_cells_of_a_solid_crack_at_strengths_of_their_own() {
    let sandbox = Sandbox::with_model(STRIP);
    for tracking in
        ["materials.concrete.crack.tracking='level-set'", "materials.concrete.crack.tracking='none'"]
    {
        // The first step ends where the first cell opens.
        let offset = |deviation: f64, seed: u32| {
            let scatter = format!("materials.concrete.crack.scatter={{deviation={deviation}, seed={seed}}}");
            sandbox.solve(&[tracking, &scatter, "stages.0.until={load_factor=0.004}"]);
            sandbox.column("force")[1] / 30.0 - 1.0
        };
        let first = offset(0.02, 1);
        assert!(
            first.abs() > 0.002 && first.abs() < 0.06 && (offset(0.02, 2) - first).abs() > 1e-3,
            "{first}"
        );
        assert_within(offset(0.04, 1), 2.0 * first, 0.02, tracking);
    }
}

#[test]
fn a_static_crack_has_an_angle_and_a_length() {
    let sandbox = Sandbox::with_model(STRIP);
    for element in ["parts.0.element='solid'", "parts.0.element='lattice'"] {
        sandbox.solve(&[
            element,
            "mesh={voronoi={box=[[0, 0], [30, 40]], spacing=2, notches=[{box=[[14.9, -1], [15.1, 10]]}]}}",
            "sets={origin={near=[0, 0]}, corner={near=[30, 0]}}",
            "monitors.angle={crack='angle', from=[15, 10]}",
            "monitors.length={crack='length', from=[15, 10]}",
            "stages.0.until.reaches=0.06",
        ]);
        assert_within(sandbox.last("angle"), 90.0, 0.15, element);
        assert_within(sandbox.last("length"), 30.0, 0.1, element);
    }
}

#[test]
fn a_crack_is_the_same_in_other_units() {
    // Lengths are 1024 times smaller and times 2²⁰ times larger, so that no bit of a mantissa changes.
    let sandbox = Sandbox::with_example("kalthoff-lattice");
    let (length, time) = (2.0_f64.powi(-10), 2.0_f64.powi(20));
    for control in CONTROLS {
        let [first, second] = [(1.0, 1.0), (length, time)].map(|(length, time): (f64, f64)| {
            let (stress, energy, speed) = (1.0 / (length * length), 1.0 / length, length / time);
            let mode = |strength: f64| format!("strength={:e}, fracture_energy={:e}", strength * stress, 50.0 * energy);
            let steel = format!(
                "materials.steel={{law='elastic', young={:e}, poisson=0.3, density={:e}, crack={{softening='exponential', {}, shear={{{}}}}}}}",
                190000.0 * stress, 8e-9 * stress / (speed * speed), mode(1070.0), mode(1000.0),
            );
            sandbox.solve(&[
                "mesh.voronoi.spacing=6",
                &format!("mesh.scale={length:e}"),
                &format!("sets.struck.box=[[0, 0], [0, {:e}]]", 24.5 * length),
                &format!("parts.0.thickness={length:e}"),
                "monitors={force={reaction='ux', on='struck'}}",
                &steel,
                &format!("stages=[{{loads=[{{on='struck', vx={:e}}}], until={{time={:e}}}}}]", 25000.0 * speed, 60e-6 * time),
                control,
            ]);
            assert!(sandbox.last("dissipated_energy") > 0.05 * sandbox.last("external_work"));
            sandbox.column("force")
        });
        assert_close(&second, &first);
    }
}

#[test]
fn a_history_is_read_as_a_spreadsheet_saves_it() {
    let sandbox = Sandbox::with_model(edited(
        OSCILLATOR,
        "initial = [{ on = \"tip\", vx = 2 }]",
        "loads = [{ on = 'tip', fx = 8, history = 'load.csv' }]",
    ));
    sandbox.write("load.csv", "\u{feff}Zeit;Faktor\r\n0;0\r\n;\r\n2,5;1,25\r\n\r\n10;5\r\n");
    sandbox.solve(&["stages.0.time_step=0.01"]);
    assert!(error(&sandbox, "displacement", |time| time - 0.5 * (2.0 * time).sin()) < 1e-3);
    assert_eq!(sandbox.last("load_factor"), 5.0);

    sandbox.write("load.csv", "time,factor\n0,0\n\n1,one\n");
    assert_says(
        &sandbox.expect(2, &["check", "model.toml"]).stderr,
        &["load.csv, line 4", "`one` is not a number"],
    );
}

#[test]
fn thousands_of_explicit_steps_write_few_frames_with_their_velocities() {
    let sandbox = Sandbox::with_model(edited(OSCILLATOR, "newmark", "explicit"));
    sandbox.run(0, &["--set", "stages.0.time_step=0.001", "--set", "stages.0.until={steps=4000}"]);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vtk/read_series.py");
    let series: serde_json::Value =
        serde_json::from_slice(&sandbox.python([script, "model.results/results.vtkhdf"])).unwrap();
    let frames = series["steps"].as_array().unwrap();
    assert_eq!(frames.len(), 201);
    assert_eq!(frames[200]["point_data"]["velocity"][1][0], sandbox.last("velocity"));
}

#[test]
fn mistakes_name_their_key_and_their_cure() {
    let sandbox = Sandbox::with_model(OSCILLATOR);
    for (setting, phrase) in [
        ("materials.spring={law='elastic', young=4, poisson=0}", "add `density`"),
        ("stages.0.until={load_factor=1}", "{ time = DURATION }"),
        ("stages.0.until.time=0", "must be above 0"),
        ("stages.0.time_step=-1", "must be above 0"),
        ("stages.0.time_step=1e-12", "would take 1.0e13 steps"),
        ("stages.0.alpha=-0.1", "control = \"hht\""),
        ("stages.0={control='hht', alpha=0.1}", "from -1/3"),
        ("stages.0={control='explicit', mass='consistent'}", "need a lumped mass"),
        ("stages.0.steps=5", "give `time_step`"),
        ("stages.0.control='auto'", "`mass` needs a stage in time"),
        ("stages.0={loads=[{on='tip', vx=1}]}", "`vx` needs a stage in time"),
        ("stages.0={loads=[{on='tip', fx=1}], until={monitor='velocity', reaches=1}}", "has no velocities"),
        ("stages.0.initial=[]", "nothing sets the body in motion"),
        ("stages.0.initial=[{on='root', vx=1}]", "is held on all of the set"),
        ("stages.0.initial=[{on='tip', vz=1}]", "`vz` does not apply"),
        ("stages.0.loads=[{on='tip', ux=1}]", "cannot jump to a displacement"),
        ("stages.0.loads=[{on='tip', ux=1, vx=1}]", "give one of the two"),
        ("stages.0.loads=[{on='root', vx=1}]", "a support fixes it"),
        ("stages.0.loads=[{on='tip', vx=1}, {on='tip', vx=2}]", "moves it differently"),
        ("stages.0.loads=[{on='tip', fx=1, history=[[1, 0], [1, 1]]}]", "times must increase"),
        ("stages.0.loads=[{on='tip', fx=1, history='none.csv'}]", "cannot read"),
        ("monitors.angle={crack='angle', from=[0, 0]}", "no material can crack"),
        (
            "materials.spring.crack={softening='linear', strength=1, fracture_energy=1, tracking='none'}",
            "does not apply to a bar",
        ),
    ] {
        assert_says(&sandbox.expect(2, &["check", "model.toml", "--set", setting]).stderr, &[phrase]);
    }
}
