//! Bands with a stress-strain law, and IMPL-EX.

use crate::resume::assert_resumes;
use crate::sandbox::{Sandbox, assert_says};

/// A bar of length 100 and area 1, whose middle cell alone can fail. It does so at a force of 3, and costs 0.1.
const BAR: &str = r#"
space = "2d"
materials.stiff = { law = "elastic", young = 30000, poisson = 0.0 }
parts = [
    { on = "ends", element = "solid", material = "stiff", plane = "stress" },
    { on = "middle", element = "solid", material = "weak", plane = "stress" },
]
supports = [{ on = "left", fix = ["ux"] }, { on = "bottom", fix = ["uy"] }]
monitors = { force = { reaction = "ux", on = "right" }, displacement = { value = "ux", on = "right" } }
stages = [{ loads = [{ on = "right", ux = 0.1 }] }]
[materials.weak]
law = "elastic"
young = 30000
poisson = 0.0
crack = { softening = "linear", strength = 3, fracture_energy = 0.1, band = { law = "damage" } }
[sets]
left = { box = [[0, 0], [0, 1]] }
right = { box = [[100, 0], [100, 1]] }
bottom = { box = [[0, 0], [100, 0]] }
[mesh]
nodes = [[0, 0], [0, 1], [45, 0], [45, 1], [55, 0], [55, 1], [100, 0], [100, 1]]
cells.ends = { shape = "quad4", nodes = [[1, 3, 4, 2], [5, 7, 8, 6]] }
cells.middle = { shape = "quad4", nodes = [[3, 5, 6, 4]] }
"#;
const IMPLEX: &str = "stages.0.control='implex'";

fn peak(sandbox: &Sandbox) -> f64 {
    sandbox.column("force").into_iter().fold(0.0, f64::max)
}

#[track_caller]
fn assert_within(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() < share, "{actual} is not within {share} of {expected}");
}

/// The figures are those of an independent, scalar model of the same bar.
#[test]
fn equal_steps_lag_as_the_scalar_scheme_does() {
    let sandbox = Sandbox::with_model(BAR);
    for (steps, peaks, work) in
        [(100, [1.84, 2.19], 1.21), (400, [1.32, 1.47], 1.030), (1600, [1.12, 1.18], 1.004)]
    {
        for (width, expected) in [1e-2, 1e-4].into_iter().zip(peaks) {
            sandbox.solve(&[
                IMPLEX,
                &format!("stages.0.steps={steps}"),
                &format!("materials.weak.crack.band.width={width}"),
            ]);
            assert_within(peak(&sandbox), 3.0 * expected, 0.01);
            assert_eq!(sandbox.column("iterations")[1..], vec![1.0; steps]);
            if width == 1e-2 {
                assert_within(sandbox.last("external_work"), 0.1 * work, 0.01);
            }
        }
    }
}

#[test]
fn both_drivers_follow_the_closed_form_through_snap_back_at_any_width() {
    let sandbox = Sandbox::with_model(BAR);
    for (control, tolerance) in [("auto", 1e-3), ("implex", 0.01)] {
        for (young, width) in [(30000.0, 1e-2), (30000.0, 1e-5), (1500.0, 1e-3)] {
            sandbox.solve(&[
                &format!("stages.0.control='{control}'"),
                &format!("materials.stiff.young={young}"),
                &format!("materials.weak.crack.band.width={width}"),
                "stages.0.until={ load_drop = 0.999 }",
            ]);
            assert_within(peak(&sandbox), 3.0, tolerance);
            assert_within(sandbox.last("dissipated_energy"), 0.1, 2.0 * tolerance);
            for (force, moved) in
                sandbox.column("force").into_iter().zip(sandbox.column("displacement")).skip(2)
            {
                let opening = moved - force * (90.0 / young + 10.0 / 30000.0);
                let cohesion = 3.0 * (1.0 - 15.0 * opening).max(0.0);
                assert!(
                    (force - cohesion).abs() < 3.0 * tolerance,
                    "{control}: {force} at an opening of {opening}"
                );
            }
        }
    }
}

#[test]
fn a_band_unloads_along_its_secant_and_controls_may_alternate() {
    let sandbox = Sandbox::with_model(BAR);
    for [first, second] in [["implex", "implex"], ["auto", "implex"], ["implex", "auto"]] {
        let stage = |moved: f64, control: &str| {
            format!("{{ loads = [{{ on = 'right', ux = {moved} }}], control = '{control}' }}")
        };
        sandbox.solve(&[&format!(
            "stages=[{}, {}, {}]",
            stage(0.03, first),
            stage(-0.015, second),
            stage(0.03, second)
        )]);
        let (stages, forces) = (sandbox.column("stage"), sandbox.column("force"));
        let end = |stage: f64| forces[stages.iter().rposition(|&other| other == stage).unwrap()];
        let softened = |moved: f64| 3.0 * (0.2 / 3.0 - moved) / (0.2 / 3.0 - 0.01);
        assert_within(end(1.0), softened(0.03), 0.01);
        assert_within(end(2.0), 0.5 * softened(0.03), 0.01);
        assert_within(end(3.0), softened(0.045), 0.01);
    }
}

#[test]
fn a_monitor_advances_in_equal_steps_past_the_peak_of_a_force() {
    let sandbox = Sandbox::with_model(BAR);
    for control in ["monitor", "implex"] {
        let until = "until = { monitor = 'displacement', reaches = 0.05 }";
        sandbox.solve(&[&format!(
            "stages.0={{ loads = [{{ on = 'right', fx = 1 }}], control = '{control}', steps = 250, {until} }}"
        )]);
        let moved = sandbox.column("displacement");
        assert!(
            moved.len() == 251
                && (0..).zip(moved).all(|(step, moved)| (moved - 2e-4 * f64::from(step)).abs() < 1e-12)
        );
        assert_within(sandbox.last("force"), 15.0 / 17.0, 0.01);
    }
}

#[test]
fn runs_resume_to_the_same_bytes() {
    let sandbox = Sandbox::with_example("implex-four-point");
    let coarse = ["mesh.voronoi.refine.0.spacing=25", "stages.0.until.reaches=0.06"];
    assert_resumes(&sandbox, &coarse, 7);
    assert_resumes(&sandbox, &[coarse[0], coarse[1], "stages.0.steps=30"], 4);
    assert_resumes(&sandbox, &[coarse[0], coarse[1], "stages.0.control='auto'"], 5);
    assert_resumes(&Sandbox::with_example("shear-band"), &[], 3);
}

#[test]
fn mistakes_are_named() {
    let plain = "materials.weak.crack={ softening = 'linear', strength = 3, fracture_energy = 0.1 }";
    let triangles = "mesh.cells.middle={ shape = 'tri3', nodes = [[3, 5, 6], [3, 6, 4]] }";
    let plastic = "materials.weak.crack.band.law='von-mises'";
    let cases: [(&[&str], &str); 11] = [
        (&[IMPLEX, plain, triangles], "the material `weak` cracks without one"),
        (&[IMPLEX, "parts.1.material='stiff'"], "no material has one"),
        (&["materials.weak.crack.band.width=0"], "`width` is 0"),
        (&["materials.weak.crack.band.spacing=-1"], "`spacing` is -1"),
        (&["materials.weak.crack.band.tolerance=0.1"], "as soon as it begins"),
        (&[plastic, "materials.weak.crack.band.tolerance=2"], "at most 1"),
        (&[plastic, "materials.weak.crack.band.normal='principal'"], "only slides"),
        (&["materials.weak.crack.shear_ratio=2"], "does not apply to a band"),
        (&["stages.0.control='monitor'", "stages.0.steps=3"], "needs steps = N and until"),
        (
            &[IMPLEX, "stages.0.steps=3", "stages.0.until={ monitor = 'force', reaches = 1 }"],
            "one with a `value`",
        ),
        (
            &[
                "stages.0={ loads = [{ on = 'right', vx = 1 }], control = 'hht', until = { time = 1 } }",
                "materials.weak.density=1",
                "materials.stiff.density=1",
            ],
            "bands cannot be followed in time",
        ),
    ];
    for (settings, phrase) in cases {
        let flags: Vec<&str> = settings.iter().flat_map(|setting| ["--set", setting]).collect();
        assert_says(&Sandbox::with_model(BAR).run(2, &flags).stderr, &[phrase]);
    }
    let brittle = Sandbox::with_model(BAR).run(3, &["--set", "materials.weak.crack.fracture_energy=1e-3"]);
    assert_says(&brittle.stderr, &["too large for the softening"]);
}
