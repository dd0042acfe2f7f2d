//! A run that is cut anywhere and resumed writes the bytes of one that is not.

use std::fs;

use snapback::{Interrupt, RunOptions, Status};

use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_says};

const CHECKPOINT: &str = "model.results/checkpoint.bin";

/// Runs or resumes `model.toml` into a folder, and interrupts it after this many steps.
fn advance(sandbox: &Sandbox, folder: &str, settings: &[&str], steps: usize) -> Status {
    let (mut options, interrupt, mut taken) = (RunOptions::default(), Interrupt::default(), 0);
    (options.out, options.resume, options.interrupt) =
        (Some(sandbox.path(folder)), true, Some(interrupt.clone()));
    options.settings = settings.iter().map(|&setting| setting.to_owned()).collect();
    options.threads = Some(1);
    let outcome = snapback::run(&sandbox.path("model.toml"), &options, |_, _| {
        taken += 1;
        assert!(taken <= steps, "the run went on, or began again");
        if taken == steps {
            interrupt.request();
        }
    });
    outcome.unwrap().summary.status
}

/// The history and the field files.
fn results(sandbox: &Sandbox, folder: &str) -> Vec<(String, Vec<u8>)> {
    let names =
        sandbox.list(folder).into_iter().filter(|name| name.ends_with(".csv") || name.ends_with(".vtkhdf"));
    names.map(|name| (name.clone(), fs::read(sandbox.path(folder).join(name)).unwrap())).collect()
}

#[track_caller]
fn assert_same_results(sandbox: &Sandbox) {
    let [whole, cut] =
        ["whole", "model.results"].map(|folder| sandbox.read(&format!("{folder}/history.csv")));
    whole.lines().zip(cut.lines()).for_each(|(whole, cut)| assert_eq!(whole, cut));
    assert!(results(sandbox, "whole") == results(sandbox, "model.results"), "the files differ");
}

/// Cuts a run after every `gap` steps.
#[track_caller]
pub fn assert_resumes(sandbox: &Sandbox, settings: &[&str], gap: usize) {
    for folder in ["whole", "model.results"] {
        fs::remove_dir_all(sandbox.path(folder)).ok();
    }
    let status = advance(sandbox, "whole", settings, usize::MAX);
    let rows = sandbox.read("whole/history.csv").lines().count() - 1;
    assert!(rows > 2 * gap, "{rows} steps are too few to cut");
    let parts = (0..=rows / gap).position(|_| advance(sandbox, "model.results", settings, gap) == status);
    assert!(parts.is_some_and(|cuts| cuts >= (rows - 1) / gap), "{parts:?} cuts in {rows} steps");
    assert_same_results(sandbox);
    let whole: serde_json::Value = serde_json::from_str(&sandbox.read("whole/summary.json")).unwrap();
    for key in [
        "steps",
        "iterations",
        "time_steps",
        "factorisations",
        "krylov_iterations",
        "peak_load",
        "cracks",
        "energy",
        "events",
    ] {
        assert_eq!(sandbox.summary()[key], whole[key], "{key}");
    }
}

/// The strip, interrupted at step 3, beside the results of a whole run.
fn interrupted_strip() -> Sandbox {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(0, &["--out", "whole"]);
    for _ in 0..2 {
        assert_eq!(advance(&sandbox, "model.results", &[], 2), Status::Interrupted);
    }
    sandbox
}

fn flip_a_bit(sandbox: &Sandbox, name: &str) {
    let mut bytes = fs::read(sandbox.path(name)).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    sandbox.write(name, bytes);
}

#[test]
fn tracked_cracks_with_and_without_reuse() {
    let sandbox = Sandbox::with_example("mixed-mode-beam");
    assert_resumes(&sandbox, &[], 1);
    assert_resumes(&sandbox, &["solver.reuse=false", "output.fields_every=7"], 5);
    assert_resumes(&sandbox, &["materials.concrete.crack.formulation='unsymmetric'"], 3);
}

#[test]
fn untracked_cracks() {
    let settings = ["materials.concrete.crack.tracking='none'", "stages.0.until={ steps = 40 }"];
    assert_resumes(&Sandbox::with_example("notched-beam"), &settings, 1);
}

#[test]
fn friction_through_several_stages() {
    assert_resumes(&Sandbox::with_example("frictional-crack"), &[], 1);
}

#[test]
fn a_zone_that_hands_over_to_the_sparse_tangent() {
    let sandbox = Sandbox::with_example("tension-prism");
    sandbox.gmsh("-3 prism.geo -setnumber length 30 -setnumber size 9 -o prism.msh");
    assert_resumes(&sandbox, &[], 2);
    assert!(sandbox.summary()["factorisations"].as_u64() > Some(1));
}

#[test]
fn lattices_monolithic_and_staggered() {
    let sandbox = Sandbox::with_example("lattice-tension");
    assert_resumes(&sandbox, &[], 1);
    assert_resumes(&sandbox, &["solver.scheme='staggered'", "stages.0.until={ steps = 25 }"], 2);
    assert_resumes(&sandbox, &["solver.reuse=false", "stages.0.until={ steps = 25 }"], 2);
}

#[test]
fn beams() {
    let settings = ["mesh.fibres={ box = [[0, 0], [5, 5]], length = 2.5, count = 100, seed = 1 }"];
    assert_resumes(&Sandbox::with_example("fibre-network"), &settings, 3);
}

#[test]
fn every_scheme_in_time() {
    for example in ["kalthoff-solid", "kalthoff-lattice"] {
        for scheme in ["control = 'newmark', time_step = 1e-6", "control = 'hht'", "control = 'explicit'"] {
            let stages = format!(
                "stages=[{{ {scheme}, loads = [{{ on = 'struck', vx = 33000 }}], until = {{ time = 40e-6 }} }}]"
            );
            let (sandbox, gap) =
                (Sandbox::with_example(example), if scheme.contains("time_step") { 1 } else { 9 });
            assert_resumes(&sandbox, &["mesh.voronoi.spacing=5", &stages], gap);
            assert!(sandbox.last("crack_length") > 0.0, "{example} with {scheme}");
        }
    }
}

#[test]
fn static_and_moving_stages_in_turn() {
    let stages = |on: &str, axis: char, rate: f64, step: f64| {
        let (moved, driven) =
            (format!("{{ on = '{on}', u{axis} = 0.001 }}"), format!("{{ on = '{on}', v{axis} = {rate} }}"));
        format!(
            "stages=[{{ loads = [{moved}], control = 'load', steps = 2 }},
             {{ loads = [{moved}], until = {{ load_drop = 0.05 }} }},
             {{ loads = [{driven}], control = 'hht', time_step = {step}, until = {{ steps = 6 }} }},
             {{ loads = [{driven}], control = 'explicit', until = {{ steps = 6 }} }},
             {{ loads = [{moved}], until = {{ steps = 4 }} }}]"
        )
    };
    let solid = ["materials.concrete.density=2.4e-9", &stages("right", 'x', 10.0, 1e-5)];
    assert_resumes(&Sandbox::with_model(STRIP), &solid, 1);
    let lattice = ["materials.rock.density=1e-6", &stages("top", 'y', 0.1, 1e-5)];
    let sandbox = Sandbox::with_example("lattice-tension");
    assert_resumes(&sandbox, &lattice, 1);
    assert_eq!(sandbox.last("stage"), 5.0);
}

#[test]
fn a_run_that_stops_does_so_again() {
    let sandbox = Sandbox::with_model(STRIP);
    assert_resumes(&sandbox, &[OVERLOAD], 1);
    assert_says(&sandbox.run(3, &["--resume", "--set", OVERLOAD]).stderr, &["stopped early"]);
    assert_same_results(&sandbox);
}

#[test]
fn checkpoints_do_not_change_the_results() {
    let sandbox = Sandbox::with_example("lattice-tension");
    sandbox.run(0, &["--out", "whole"]);
    sandbox.run(0, &["--checkpoint-every", "0"]);
    assert_same_results(&sandbox);
    assert_says(&sandbox.run(2, &["--checkpoint-every", "-1"]).stderr, &["number of seconds"]);
}

#[test]
fn a_changed_model_is_refused_by_name() {
    let sandbox = interrupted_strip();
    let before = results(&sandbox, "model.results");
    for (setting, says) in [
        ("materials.concrete.young=31000", "`materials.concrete.young` was 30000, and is 31000"),
        ("mesh.nodes.1=[11, 0]", "the mesh has other nodes"),
        ("solver.reuse=false", "`solver.reuse` was not given, and is false"),
        ("stages.0.loads.0.ux=2", "`stages.0.loads.0.ux` was 1, and is 2"),
        ("stages.0.until.reaches=0.02", "`stages.0.until.reaches` was 0.03, and is 0.02"),
        ("stages.0.until.monitor='force'", "`stages.0.until.monitor`"),
    ] {
        assert_says(&sandbox.run(2, &["--resume", "--set", setting]).stderr, &[says, "--overwrite"]);
    }
    assert_says(&sandbox.run(2, &["--resume", "--overwrite"]).stderr, &["only one"]);
    assert!(results(&sandbox, "model.results") == before);
}

#[test]
fn harmless_changes_are_honoured() {
    let sandbox = interrupted_strip();
    let flags = "--resume --threads 3 --set title='New' --set materials.concrete.young=3e4 --set output.fields_every=1";
    assert_says(&sandbox.run(0, &flags.split(' ').collect::<Vec<_>>()).stderr, &["resuming from step 3"]);
    assert_same_results(&sandbox);
    assert_eq!(sandbox.summary()["title"], "New");
}

#[test]
fn a_finished_run_is_left_alone_or_taken_further() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(0, &[]);
    let before = sandbox.read("model.results/summary.json");
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["already complete"]);
    assert_eq!(sandbox.read("model.results/summary.json"), before);

    let appended = format!("{STRIP}\n[[stages]]\nloads = [{{ on = 'right', ux = 0.01 }}]\n");
    sandbox.write("model.toml", appended);
    sandbox.run(0, &["--out", "whole"]);
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["resuming from"]);
    assert_same_results(&sandbox);

    sandbox.run(0, &["--resume", "--set", "stages.1.until={ load_factor = 2 }"]);
    assert!(sandbox.read("model.results/history.csv").starts_with(&sandbox.read("whole/history.csv")));
    assert!((sandbox.last("displacement") - 0.05).abs() < 1e-12);
    sandbox.write("model.toml", STRIP);
    assert_says(&sandbox.run(2, &["--resume"]).stderr, &["`stages.1` was given, and is not given"]);
}

#[test]
fn a_stage_in_time_goes_on_from_an_end_between_rows() {
    let sandbox = Sandbox::with_model(STRIP);
    let stage = "stages=[{ control = 'newmark', time_step = 1e-6, loads = [{ on = 'right', vx = 10 }], until = { time = 2.5e-6 } }]";
    let flags = ["--resume", "--set", "materials.concrete.density=2.4e-9", "--set", stage];
    sandbox.run(0, &flags);
    let later = [&flags[..], &["--set", "stages.0.until.time=6e-6"]].concat();
    sandbox.run(0, &later);
    let times = [0.0, 1e-6, 2e-6, 2.5e-6, 4e-6, 5e-6, 6e-6];
    crate::sandbox::assert_close(&sandbox.column("time"), &times);
    crate::sandbox::assert_close(&sandbox.column("displacement"), &times.map(|time| 10.0 * time));
}

#[test]
fn without_a_checkpoint_the_run_starts_and_keeps_what_was_there() {
    let sandbox = Sandbox::with_model(STRIP);
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["no checkpoint", "from the beginning"]);
    let before = results(&sandbox, "model.results");
    fs::remove_file(sandbox.path(CHECKPOINT)).unwrap();
    sandbox.write("model.toml", PLATE);
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["earlier-1"]);
    assert!(results(&sandbox, "model.results/earlier-1") == before);
    assert_eq!(sandbox.column("step").len(), 6);
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before() {
    let sandbox = interrupted_strip();
    flip_a_bit(&sandbox, CHECKPOINT);
    assert_says(
        &sandbox.run(0, &["--resume"]).stderr,
        &["checkpoint.bin is damaged", "resuming from step 1"],
    );
    assert_same_results(&sandbox);
    sandbox.write(CHECKPOINT, "");
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["is damaged", "from the beginning", "earlier-1"]);
    assert_same_results(&sandbox);
}

#[test]
fn damaged_results_are_repaired() {
    let sandbox = interrupted_strip();
    let mut fields = fs::read(sandbox.path("model.results/results.vtkhdf")).unwrap();
    fields[..100].fill(0);
    fields.extend([1; 999]);
    sandbox.write("model.results/results.vtkhdf", fields);
    sandbox.write("model.results/history.csv", "step,sta");
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["resuming from step 3"]);
    assert_same_results(&sandbox);
    sandbox.write("model.results/cracks.vtkhdf", "");
    assert_says(&sandbox.run(0, &["--resume"]).stderr, &["cracks.vtkhdf", "cut short"]);
    assert_same_results(&sandbox);
}

#[test]
fn a_newer_format_is_refused() {
    let sandbox = interrupted_strip();
    let body = [&b"SNAPBACK"[..], &99_u32.to_le_bytes()].concat();
    sandbox.write(CHECKPOINT, [&body[..], &crc32fast::hash(&body).to_le_bytes()].concat());
    assert_says(&sandbox.run(2, &["--resume"]).stderr, &["format 99", "update Snapback"]);
}

/// One for each engine. They stand for the runs that users have on their disks, so they are never written anew.
#[test]
fn checkpoints_of_format_1_still_open() {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/checkpoints");
    for name in ["solid-static", "solid-moving", "bar-static", "bar-moving"] {
        let sandbox = Sandbox::with_model(
            fs::read(stored.join(name.split('-').next().unwrap()).with_extension("toml")).unwrap(),
        );
        sandbox.run(0, &[]);
        let whole = sandbox.column("force");
        fs::remove_dir_all(sandbox.path("model.results")).unwrap();
        sandbox.write(CHECKPOINT, fs::read(stored.join(name).with_extension("bin")).unwrap());
        assert_says(&sandbox.run(0, &["--resume"]).stderr, &["resuming from step"]);
        crate::sandbox::assert_close(&sandbox.column("force"), &whole);
    }
}

#[test]
fn a_folder_has_one_writer() {
    let sandbox = Sandbox::with_model(STRIP);
    let outcome = snapback::run(&sandbox.path("model.toml"), &RunOptions::default(), |_, step| {
        for flags in [&[][..], &["--resume"], &["--overwrite"]].into_iter().filter(|_| step.step == 1) {
            assert_says(&sandbox.run(2, flags).stderr, &["another run is writing to model.results"]);
        }
    });
    assert_eq!(outcome.unwrap().summary.status, Status::Completed);
}

#[cfg(unix)]
mod signals {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use super::*;

    /// Starts a run that would take hours, and sends it a signal once it has this many rows.
    fn signal(sandbox: &Sandbox, name: &str, stage: &str, rows: usize) -> String {
        let stages =
            format!("stages=[{{ control = 'explicit', loads = [{{ on = 'right', vx = 1e-6 }}], {stage} }}]");
        let settings = ["materials.concrete.density=2.4e-9", "output.fields_every=100", &stages];
        let mut command = sandbox.command(&["run", "model.toml", "--resume", "--threads", "1"]);
        command.args(settings.into_iter().flat_map(|setting| ["--set", setting]));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let lines = || {
            fs::read_to_string(sandbox.path("model.results/history.csv")).unwrap_or_default().lines().count()
        };
        let wanted = lines().max(1) + rows;
        while lines() < wanted && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        if child.try_wait().unwrap().is_none() {
            Command::new("sh").args(["-c", &format!("kill -s {name} {}", child.id())]).status().unwrap();
        }
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(3), "{stderr}");
        assert_says(&stderr, &["interrupted", "--resume"]);
        assert_eq!(sandbox.summary()["status"], "interrupted");
        stderr
    }

    #[test]
    fn each_signal_leaves_a_checkpoint_of_the_last_step() {
        let (sandbox, mut start) = (Sandbox::with_model(STRIP), "from the beginning".to_owned());
        for name in ["INT", "TERM", "USR1"] {
            let stderr = signal(&sandbox, name, "until = { steps = 100000000 }", 10);
            assert_says(&stderr, &[&start, &format!("go on from step {},", sandbox.last("step"))]);
            start = format!("resuming from step {}\n", sandbox.last("step"));
        }
    }

    #[test]
    fn a_long_step_is_given_up() {
        let sandbox = Sandbox::with_model(STRIP);
        assert_says(
            &signal(&sandbox, "TERM", "time_step = 1e-10, until = { time = 0.09 }", 1),
            &["from step"],
        );
        assert_eq!(sandbox.summary()["steps"].as_f64(), Some(sandbox.last("step")));
    }

    #[test]
    fn a_full_disk_keeps_the_steps_and_the_run_goes_on_later() {
        let sandbox = Sandbox::with_example("mixed-mode-beam");
        sandbox.run(0, &["--out", "whole"]);
        let blocks = fs::metadata(sandbox.path("whole/results.vtkhdf")).unwrap().len() / 512 / 3;
        let script = format!(r#"ulimit -f {blocks}; exec "$0" run model.toml --checkpoint-every 0"#);
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_snapback")]).current_dir(sandbox.path("."));
        assert_eq!(shell.output().unwrap().status.code(), Some(4));
        let reader = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vtk/read_series.py");
        let series: serde_json::Value =
            serde_json::from_slice(&sandbox.python([reader, "model.results/results.vtkhdf"])).unwrap();
        assert!(series["steps"].as_array().unwrap().len() + 2 >= sandbox.column("step").len());
        assert_says(&sandbox.run(0, &["--resume"]).stderr, &["resuming from step"]);
        assert_same_results(&sandbox);
    }

    #[test]
    fn killed_runs_can_be_viewed_and_resumed() {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/kill_runs.py");
        let arguments = [script, env!("CARGO_BIN_EXE_snapback"), "--kills", "6", "--seed", "1"];
        assert_says(&String::from_utf8(Sandbox::empty().python(arguments)).unwrap(), &["6 of 6"]);
    }
}

#[test]
#[ignore = "writes the stored checkpoints, which is done once for each format"]
fn store_checkpoints() {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/checkpoints");
    for name in ["solid", "bar"] {
        let sandbox = Sandbox::with_model(fs::read(stored.join(name).with_extension("toml")).unwrap());
        sandbox.run(0, &[]);
        let rows = sandbox.column("step").len();
        for (kind, steps) in [("static", rows - 8), ("moving", rows - 3)] {
            advance(&sandbox, kind, &[], steps);
            fs::copy(sandbox.path(kind).join("checkpoint.bin"), stored.join(format!("{name}-{kind}.bin")))
                .unwrap();
        }
    }
}
