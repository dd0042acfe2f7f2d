//! `snapback verify` passes what is right, and misses what is not.

use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_says};

/// The plate, unloaded to half in a second stage.
fn unloaded_plate() -> String {
    let (model, _) = PLATE.split_once("[verify]").unwrap();
    format!("{model}[[stages]]\nloads = [{{ on = 'right', fx = -50000 }}]\ncontrol = 'load'\nsteps = 2\n")
}

fn with_expectation(model: &str, variants: &str, expectation: &str) -> Sandbox {
    Sandbox::with_model(format!(
        "{model}\n[verify]\n{variants}\nexpect = [{{ {expectation}, source = 'algebra' }}]"
    ))
}

#[test]
fn an_example_is_verified_by_name_and_leaves_nothing_behind() {
    let sandbox = Sandbox::empty();
    let printed = sandbox.expect(0, &["verify", "elastic-plate"]);
    assert_says(&printed.stdout, &["plane-strain", "closed form: F L / (E A)", "7 passed, 0 missed"]);
    assert!(sandbox.list(".").is_empty());
    assert_says(&sandbox.expect(2, &["verify", "elastic-plat"]).stderr, &["did you mean `elastic-plate`?"]);
}

#[test]
fn each_quantity_is_measured_and_each_target_can_be_missed() {
    for (status, expectation) in [
        (0, "peak = 'force', equals = 102000, within = 0.02"),
        (3, "peak = 'force', equals = 102100, within = 0.02"),
        (0, "last = 'force', equals = 50002, plus_minus = 3"),
        (3, "last = 'force', equals = 50004, plus_minus = 3"),
        (0, "last = 'force', stage = 1, above = 99999"),
        (3, "last = 'force', stage = 2, above = 99999"),
        (0, "peak = 'force', stage = 2, above = 99999, below = 100001"),
        (3, "peak = 'force', below = 99999"),
        (0, "value = 'step', at = { force = 90000 }, equals = 4.5, within = 1e-6"),
        (0, "value = 'step', at = { force = 90000 }, crossing = 'last', equals = 5.4, within = 1e-6"),
        (0, "value = 'step', at = { force = 90000 }, stage = 2, equals = 5.4, within = 1e-6"),
        (3, "value = 'step', at = { force = 40000 }, stage = 2, above = 0"),
        (0, "total = 'step', equals = 28, within = 1e-9"),
        (0, "falls = 'force', by = 0.4, equals = 1"),
        (3, "falls = 'force', by = 0.6, equals = 1"),
        (0, "count = 'cracks', equals = 0"),
        (3, "count = 'cracks', equals = 1"),
        (3, "crack_extent = 'x', below = 1"),
        (0, "ledger = 'imbalance', below = 1e-9"),
    ] {
        let sandbox = with_expectation(&unloaded_plate(), "", expectation);
        let printed = sandbox.expect(status, &["verify", "model.toml"]);
        assert_eq!(printed.stdout.contains("MISS"), status == 3, "{}", printed.stdout);
        assert_eq!(sandbox.list("."), ["model.toml"]);
    }
}

#[test]
fn cracks_are_counted_and_measured() {
    for expectation in [
        "count = 'cracks', equals = 1",
        "count = 'cracks', inside = [[0, 20], [30, 30]], equals = 0",
        "count = 'cracks', wider_than = 0.03, equals = 0",
        "crack_extent = 'y', equals = 10, within = 1e-6",
        "crack_least = 'y', equals = 0, plus_minus = 1e-6",
        "crack_most = 'y', equals = 10, within = 1e-6",
        "crack_tilt = 'x', equals = 90, within = 1e-3",
        // The opening w of u = w + L ft (1 - w ft / 2 Gf) / E.
        "crack_width = 'largest', equals = 0.028272, within = 1e-3",
    ] {
        with_expectation(STRIP, "", expectation).expect(0, &["verify", "model.toml"]);
    }
}

#[test]
fn variants_are_run_and_compared() {
    let variants = "variants.soft = ['materials.steel.young=160000']";
    for (status, expectation, tally) in [
        (3, "peak = 'displacement', below = 0.11", "1 passed, 1 missed"),
        (0, "peak = 'displacement', below = 0.11, variants = ['base']", "1 passed, 0 missed"),
        (0, "peak_spread = 'displacement', equals = 0.25, within = 1e-6", "1 passed, 0 missed"),
        (
            0,
            "peak = 'displacement', relative_to = 'base', equals = 1.25, within = 1e-6",
            "1 passed, 0 missed",
        ),
        // The softer plate ends its loading 0.25 beyond the other.
        (
            0,
            "curve_gap = 'force', along = 'displacement', relative_to = 'base', equals = 0.25, within = 1e-6",
            "1 passed",
        ),
    ] {
        let sandbox = with_expectation(&unloaded_plate(), variants, expectation);
        assert_says(&sandbox.expect(status, &["verify", "model.toml"]).stdout, &[tally]);
    }
}

#[test]
fn cracks_are_compared_between_runs() {
    let variants = "variants.wide = ['mesh.scale=2', 'sets.left.box=[[0, 0], [0, 20]]']";
    // The crack of the wide strip reaches 10 higher, so the middle of its last piece is at least 5 higher.
    for (status, target) in [(0, "above = 5"), (3, "below = 5")] {
        let expectation = format!("crack_gap = 'largest', relative_to = 'base', {target}");
        with_expectation(STRIP, variants, &expectation).expect(status, &["verify", "model.toml"]);
    }
}

#[test]
fn a_quick_verification_says_what_it_leaves_out() {
    let variants = format!("variants.overloaded = ['{OVERLOAD}']\nslow = ['overloaded']");
    let printed = with_expectation(STRIP, &variants, "peak = 'force', above = 1")
        .expect(0, &["verify", "model.toml", "--quick"]);
    assert_says(&(printed.stderr + &printed.stdout), &["(overloaded) is slow", "1 passed, 0 missed"]);
}

#[test]
fn a_run_that_stops_is_a_miss_even_if_nothing_is_expected_of_it() {
    let variants = format!("variants.overloaded = ['{OVERLOAD}']");
    let sandbox = with_expectation(STRIP, &variants, "peak = 'force', above = 1, variants = ['base']");
    assert_says(
        &sandbox.expect(3, &["verify", "model.toml"]).stdout,
        &["stopped early", "1 passed, 1 missed"],
    );
}

#[test]
fn a_model_that_expects_nothing_is_a_miss() {
    assert_says(&Sandbox::with_model(STRIP).expect(3, &["verify", "model.toml"]).stdout, &["MISS"]);
}

#[test]
fn check_finds_mistakes_in_the_table() {
    for (variants, expectation, phrase) in [
        ("", "peak = 'forse', below = 1", "did you mean `force`?"),
        ("", "peak = 'force', last = 'force', below = 1", "exactly one of"),
        ("", "peak = 'force', equals = 1", "`within`"),
        ("", "peak = 'force', equals = 0, within = 0.1", "`plus_minus`"),
        ("", "peak = 'force', above = 2, below = 1", "less than"),
        ("", "peak = 'force', at = { step = 1 }, below = 1", "`value` only"),
        ("", "value = 'force', below = 1", "verify.expect.0.at"),
        ("", "peak = 'force', stage = 2, below = 1", "no stage 2"),
        ("", "peak = 'force', below = 1, variants = ['fine']", "no variant `fine`"),
        ("", "peak_spread = 'force', below = 1", "two variants"),
        ("", "falls = 'force', below = 1", "`by = 0.02`"),
        ("", "crack_gap = 'largest', below = 1", "another variant"),
        ("", "peak = 'force', inside = [[0, 0], [1, 1]], below = 1", "a measure of the cracks only"),
        ("slow = ['fine']", "peak = 'force', below = 1", "no variant `fine`"),
        ("variants.base = []", "peak = 'force', below = 1", "another name"),
        ("variants.a = ['mesh.scale']", "peak = 'force', below = 1", "KEY=VALUE"),
        ("variants.a = ['mesh.scael=2']", "peak = 'force', below = 1", "verify.variants.a"),
    ] {
        let sandbox = with_expectation(STRIP, variants, expectation);
        for command in ["check", "verify"] {
            assert_says(&sandbox.expect(2, &[command, "model.toml"]).stderr, &[phrase]);
        }
    }
}
