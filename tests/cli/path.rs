//! What the automatic control promises, and how stages end.

use crate::sandbox::{STRIP, Sandbox, assert_close, assert_says};

fn curve(sandbox: &Sandbox) -> Vec<(f64, f64)> {
    sandbox.column("displacement").into_iter().zip(sandbox.column("force")).collect()
}

fn peak(curve: &[(f64, f64)]) -> f64 {
    curve.iter().map(|point| point.1).fold(0.0, f64::max)
}

#[test]
fn its_steps_draw_the_curve_that_a_thousand_equal_ones_do() {
    let sandbox = Sandbox::with_example("notched-beam");
    sandbox.solve(&["stages.0.until={ load_factor = 1.0 }"]);
    let chosen = curve(&sandbox);
    sandbox.solve(&[
        "stages.0.until={ load_factor = 1.0 }",
        r#"stages.0.control="load""#,
        "stages.0.steps=1000",
    ]);
    let equal = curve(&sandbox);

    assert_close(
        &sandbox.column("load_factor"),
        &Vec::from_iter((0..=1000).map(|step| f64::from(step) / 1e3)),
    );
    assert!(chosen.len() < 100);
    assert!((peak(&chosen) / peak(&equal) - 1.0).abs() < 0.005);
    for &(displacement, force) in &equal[1..1000] {
        let after = chosen.iter().position(|point| point.0 >= displacement).unwrap();
        let (from, to) = (chosen[after - 1], chosen[after]);
        let drawn = from.1 + (to.1 - from.1) * (displacement - from.0) / (to.0 - from.0);
        assert!((drawn - force).abs() < 0.01 * peak(&equal), "{drawn} against {force} at {displacement}");
    }
}

/// The closed form is `u = stress * L / E + Gf / ft * ln(ft / stress)`.
#[test]
fn chords_stay_on_a_curve_that_snaps_back() {
    let sandbox = Sandbox::with_example("tension-strip");
    sandbox.solve(&[]);
    let points = curve(&sandbox);
    let exact = |force: f64| force / 30_000.0 + (3000.0 / force).ln() / 30.0;
    assert!(points.iter().skip(2).any(|point| point.0 < 0.75 * points[1].0));
    for pair in points[1..].windows(2) {
        let (displacement, force) = (0.5 * (pair[0].0 + pair[1].0), 0.5 * (pair[0].1 + pair[1].1));
        let nearby = (-30..=30).map(|offset| exact((force + f64::from(offset)).clamp(1e-9, 3000.0)));
        let (least, most) = nearby.fold((f64::MAX, 0.0_f64), |(least, most), u| (least.min(u), most.max(u)));
        assert!(least - 1e-4 <= displacement && displacement <= most + 1e-4, "{pair:?}");
    }
}

#[test]
fn the_size_and_kind_of_the_load_do_not_change_the_curve() {
    let sandbox = Sandbox::with_example("notched-beam");
    let mut ends = Vec::new();
    for load in ["uy = -1.0", "uy = -1e-7", "uy = -1e5", "fy = -1e-3", "fy = -1e9"] {
        sandbox.solve(&[
            &format!(r#"stages.0.loads=[{{ on = "platen", {load} }}]"#),
            "stages.0.until.reaches=0.8",
        ]);
        assert_close(&[sandbox.last("displacement")], &[0.8]);
        ends.push((peak(&curve(&sandbox)), sandbox.last("force")));
    }
    let agree = |end: &(f64, f64)| {
        (end.0 - ends[0].0).abs() < 0.005 * end.0 && (end.1 - ends[0].1).abs() < 0.01 * end.0
    };
    assert!(ends.iter().all(agree), "{ends:?}");
}

#[test]
fn a_cracked_beam_unloads_to_the_origin_and_reloads_to_where_it_was() {
    let sandbox = Sandbox::with_example("notched-beam");
    let stage = |sign: i32, end: f64| {
        format!(
            r#"{{ loads = [{{ on = "platen", uy = {sign} }}], until = {{ monitor = "displacement", reaches = {end} }} }}"#
        )
    };
    let stages = [stage(-1, 0.6), stage(1, 0.15), stage(-1, 0.6), stage(-1, 1.0)].join(", ");
    sandbox.solve(&[&format!("stages=[{stages}]")]);
    let ends = |name: &str| {
        let (stages, values) = (sandbox.column("stage"), sandbox.column(name));
        [1.0, 2.0, 3.0, 4.0].map(|stage| values[stages.iter().rposition(|&other| other == stage).unwrap()])
    };
    let (forces, spent) = (ends("force"), ends("dissipated_energy"));
    assert!(
        (forces[1] / forces[0] - 0.25).abs() < 1e-4 && (forces[2] / forces[0] - 1.0).abs() < 1e-4,
        "{forces:?}"
    );
    assert!((spent[2] / spent[0] - 1.0).abs() < 1e-4, "{spent:?}");
    // The converged value of Petersson's beam, with the tolerance of its example.
    assert!((forces[3] / 154.0 - 1.0).abs() < 0.1);
}

#[test]
fn stages_end_on_a_count_of_steps_or_a_fall_of_the_load() {
    let sandbox = Sandbox::with_example("notched-beam");
    sandbox.solve(&["stages.0.until={ steps = 12 }"]);
    assert_eq!(sandbox.last("step"), 12.0);
    sandbox.solve(&["stages.0.until={ load_drop = 0.4 }"]);
    let (forces, peak) = (sandbox.column("force"), peak(&curve(&sandbox)));
    assert!(forces[forces.len() - 1] <= 0.6 * peak && forces[forces.len() - 2] > 0.6 * peak);
}

#[test]
fn a_load_beyond_the_peak_ends_in_collapse_and_says_so() {
    let sandbox = Sandbox::with_example("notched-beam");
    let printed = sandbox.run(3, &["--set", r#"stages=[{ loads = [{ on = "platen", fy = -1000 }] }]"#]);
    assert_says(&printed.stderr, &["failed completely", "load_drop"]);
    assert!((peak(&curve(&sandbox)) / 737.0 - 1.0).abs() < 0.025);
}

#[test]
fn counted_steps_stay_in_bounds_where_nothing_will_open() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.solve(&["stages.0.until={ steps = 25 }"]);
    assert_close(&[peak(&curve(&sandbox))], &[30.0]);
    assert!(sandbox.last("force").abs() < 1e-3 && sandbox.last("displacement") < 25.0);

    sandbox.solve(&["stages.0.until={ steps = 3 }", "stages.0.loads.0.ux=-0.1"]);
    assert_close(&sandbox.column("force"), &[0.0, -1000.0, -2000.0, -3000.0]);
    let pushed =
        ["--overwrite", "--set", "stages.0.until={ load_drop = 0.5 }", "--set", "stages.0.loads.0.ux=-0.1"];
    assert_says(&sandbox.run(3, &pushed).stderr, &["changes nothing", "signs of the loads"]);
}
