//! `snapback factor`, and the tangent that `run` dumps for it.

use serde_json::{Value, json};

use crate::sandbox::{PLATE, Sandbox, assert_says};

const GENERAL: &str = "%%MatrixMarket matrix coordinate real general\n";
const SYMMETRIC: &str = "%%MatrixMarket matrix coordinate real symmetric\n";

#[track_caller]
fn factor(matrix: &str, flags: &[&str]) -> Value {
    let sandbox = Sandbox::empty();
    sandbox.write("a.mtx", matrix);
    let printed = sandbox.expect(0, &[&["factor", "a.mtx", "--json"], flags].concat());
    let report: Value = serde_json::from_str(&printed.stdout).unwrap();
    assert!(report["residual"].as_f64().unwrap() < 1e-12, "{report}");
    report
}

#[test]
fn a_dumped_tangent_is_positive_definite() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &["--dump-tangent", "model.results/tangent.mtx"]);
    let report = factor(&sandbox.read("model.results/tangent.mtx"), &["--threads", "2", "--repeat", "2"]);
    assert_eq!((&report["unknowns"], &report["negative_pivots"]), (&json!(9), &json!(0)));
    for phase in ["ordering", "factorisation", "solve"] {
        assert!(report["seconds"][phase].is_f64(), "{phase}");
    }
    assert_says(&sandbox.expect(0, &["factor", "model.results/tangent.mtx"]).stdout, &["Residual"]);
}

#[test]
fn symmetric_matrices_report_their_negative_eigenvalues() {
    // The eigenvalues are 3, -1 and -5; without the mirrored entry there would be one negative pivot.
    let triangle = "1 1 1\n2 1 2\n2 2 1\n3 3 -5\n";
    let whole = format!("{GENERAL}3 3 5\n{triangle}1 2 2\n");
    let windows = format!("{SYMMETRIC}% a comment\n\n3 3 4\n{triangle}\n").replace('\n', "\r\n");
    assert_eq!(factor(&windows, &[])["negative_pivots"], 2);
    assert_eq!(factor(&whole.replace("real", "integer"), &[])["negative_pivots"], 2);
    assert_eq!(factor(&whole, &["--unsymmetric"])["negative_pivots"], Value::Null);
}

#[test]
fn an_unsymmetric_pattern_is_solved() {
    let report = factor(&format!("{GENERAL}3 3 5\n1 1 2\n2 2 3\n3 3 4\n1 3 1\n2 1 -1\n"), &[]);
    assert_eq!(report["negative_pivots"], Value::Null);
}

#[test]
fn bad_matrices_are_refused_with_the_cause() {
    let sandbox = Sandbox::empty();
    assert_says(&sandbox.expect(2, &["factor", "a.mtx"]).stderr, &["a.mtx"]);
    for (matrix, phrase) in [
        (String::new(), "line 1"),
        (GENERAL.replace("real", "complex"), "complex"),
        (GENERAL.to_owned(), "ends before"),
        (format!("{GENERAL}2 3 1\n1 1 1\n"), "square"),
        (format!("{GENERAL}2 2 2\n1 1 1\n3 2 1\n"), "line 4"),
        (format!("{GENERAL}2 2 2\n1 1 nan\n2 2 1,5\n"), "line 3"),
        (format!("{GENERAL}2 2 4000000000\n1 1 1\n"), "cut short"),
        (format!("{GENERAL}4000000000 4000000000 1\n1 1 1\n"), "singular"),
        (format!("{SYMMETRIC}2 2 2\n1 2 1\n2 1 1\n"), "both triangles"),
        (format!("{SYMMETRIC}2 2 3\n1 1 1\n2 1 1\n2 2 1\n"), "singular"),
        (format!("{GENERAL}2 2 4\n1 1 1\n1 2 2\n2 1 3\n2 2 6\n"), "singular"),
        (format!("{GENERAL}2 2 1\n1 1 1\n"), "singular"),
    ] {
        sandbox.write("a.mtx", matrix);
        assert_says(&sandbox.expect(2, &["factor", "a.mtx"]).stderr, &["a.mtx", phrase]);
    }
}
