//! `snapback run` and `snapback check`: what they print, and the text files of the results.

use serde_json::{Value, json};

use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_close, assert_says, edited};

#[test]
fn the_history_has_a_row_for_each_step() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &[]);
    assert_eq!(
        sandbox.list("model.results"),
        ["checkpoint.bin", "history.csv", "report.html", "results.vtkhdf", "summary.json"]
    );
    assert_eq!(
        sandbox.read("model.results/history.csv").lines().next().unwrap(),
        "step,stage,time,load_factor,force,displacement,contraction,external_work,stored_energy,\
         kinetic_energy,dissipated_energy,iterations"
    );
    assert_eq!(sandbox.column("step"), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_close(&sandbox.column("force"), &[0.0, 2e4, 4e4, 6e4, 8e4, 1e5]);
    assert_close(&sandbox.column("displacement"), &[0.0, 0.02, 0.04, 0.06, 0.08, 0.1]);
    assert_close(&sandbox.column("stored_energy"), &[0.0, 200.0, 800.0, 1800.0, 3200.0, 5000.0]);
}

#[test]
fn the_summary_says_what_was_found_and_what_it_cost() {
    let sandbox = Sandbox::with_model(PLATE);
    let printed = sandbox.run(0, &["--threads", "3"]);
    assert_says(
        &printed.stdout,
        &["completed", "100000 at displacement 0.1", "work 5000", "3 threads", "ParaView"],
    );
    assert_says(&printed.stderr, &["step 0  force 0"]);

    let summary = sandbox.summary();
    let expected = json!({
        "format": 1, "version": env!("CARGO_PKG_VERSION"), "status": "completed", "steps": 5, "threads": 3,
        "cracks": 0, "critical_points": [],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&summary[key], value, "{key}");
    }
    assert_eq!(summary["iterations"].as_f64(), Some(sandbox.column("iterations").iter().sum()));
    assert_eq!(summary["energy"]["external_work"].as_f64(), sandbox.column("external_work").pop());
    assert_eq!(summary["peak_load"].as_f64(), sandbox.column("force").pop());
    assert_eq!(summary["events"][0]["kind"], "stage-ended");
    for key in ["unknowns", "factorisations", "peak_memory_bytes"] {
        assert!(summary[key].as_u64().unwrap() > 0, "{key}");
    }
    for phase in ["total", "input", "assembly", "ordering", "factorisation", "solve", "tracking", "output"] {
        assert!(summary["seconds"][phase].is_f64(), "{phase}");
    }
}

#[test]
fn the_peak_load_needs_no_monitor() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &["--set", "monitors={}"]);
    assert_close(&[sandbox.summary()["peak_load"].as_f64().unwrap()], &[1e5]);
}

#[test]
fn a_run_that_has_not_ended_says_so_and_has_its_steps_on_disk() {
    let sandbox = Sandbox::with_model(PLATE);
    let mut seen = Vec::new();
    let observer = |_: &snapback::Model, _: &snapback::Step| {
        seen.push(sandbox.column("step").len());
        assert_eq!(sandbox.summary()["status"], "interrupted");
    };
    snapback::run(&sandbox.path("model.toml"), &snapback::RunOptions::default(), observer).unwrap();
    assert_eq!(seen, [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_run_that_cannot_go_on_keeps_its_steps_and_exits_3() {
    let sandbox = Sandbox::with_model(STRIP);
    let printed = sandbox.run(3, &["--set", OVERLOAD]);
    let summary = sandbox.summary();
    assert_eq!(summary["status"], "stopped");
    assert_says(&printed.stderr, &["stopped early", summary["reason"].as_str().unwrap(), "model.results"]);
    assert_close(&sandbox.column("force")[..3], &[0.0, 12.0, 24.0]);
}

#[test]
fn quiet_prints_nothing() {
    let printed = Sandbox::with_model(PLATE).run(0, &["--quiet"]);
    assert_eq!(printed.stdout + &printed.stderr, "");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::with_model(PLATE);
    for arguments in [&["run", "model.toml"][..], &["example", "--list"], &["check", "model.toml"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = sandbox.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments:?}");
    }
}

#[test]
fn impossible_thread_counts_are_refused() {
    let sandbox = Sandbox::with_model(PLATE);
    for count in ["0", "100000", "many"] {
        assert_says(&sandbox.run(2, &["--threads", count]).stderr, &["--threads"]);
    }
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

#[test]
fn monitor_names_stay_text() {
    let names = r#"
        "=1+1" = { value = "ux", on = "right" }
        "tip, \"größe\"" = { value = "ux", on = "right" }"#;
    let sandbox = Sandbox::with_model(edited(PLATE, "[monitors]", &format!("[monitors]{names}")));
    sandbox.run(0, &[]);
    assert_eq!(sandbox.column("'=1+1"), sandbox.column("displacement"));
    assert_eq!(sandbox.column("tip, \"größe\""), sandbox.column("displacement"));
}

#[test]
fn the_profile_agrees_with_its_trace() {
    let sandbox = Sandbox::with_model(STRIP);
    let printed = sandbox.run(0, &["--profile", "--quiet"]);
    assert_says(&printed.stdout, &["GFLOP/s", "trace.json"]);
    let trace: Value = serde_json::from_str(&sandbox.read("model.results/trace.json")).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    let summary = sandbox.summary();
    for phase in ["input", "assembly", "factorisation", "solve", "output"] {
        let spans: Vec<&Value> = events.iter().filter(|event| event["name"] == phase).collect();
        assert!(spans.iter().all(|span| span["ph"] == "X" && span["ts"].is_number() && span["tid"].is_u64()));
        let microseconds: f64 = spans.iter().map(|span| span["dur"].as_f64().unwrap()).sum();
        assert!(microseconds > 0.0 && microseconds >= 0.99e6 * summary["seconds"][phase].as_f64().unwrap());
        let row = printed.stdout.lines().find(|line| line.starts_with(phase)).unwrap();
        assert_eq!(row.split_whitespace().nth(3), Some(spans.len().to_string().as_str()), "{row}");
    }
}

#[test]
fn check_prints_the_size_and_writes_nothing() {
    let sandbox = Sandbox::with_model(PLATE);
    let printed = sandbox.expect(0, &["check", "model.toml"]);
    assert_says(&printed.stdout, &["Nodes     6", "Elements  3", "Unknowns", "Memory"]);
    let report: Value =
        serde_json::from_str(&sandbox.expect(0, &["check", "model.toml", "--json"]).stdout).unwrap();
    // Six nodes with two unknowns each, of which the supports hold three.
    assert_eq!((&report["format"], &report["unknowns"]), (&json!(1), &json!(9)));
    assert_eq!(sandbox.list("."), ["model.toml"]);
}

#[test]
fn files_from_windows_read_the_same() {
    let history = |model: &[u8]| {
        let sandbox = Sandbox::with_model(model);
        sandbox.run(0, &[]);
        sandbox.read("model.results/history.csv")
    };
    let plain = edited(PLATE, "contraction =", "\"rétrécissement\" =");
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = history(plain.as_bytes());
    assert_eq!(history(marked.as_bytes()), expected);
    assert_eq!(history(&utf16), expected);
}
