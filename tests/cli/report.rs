//! `report.html`, as a browser shows it.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::browser::ask;
use crate::sandbox::{OVERLOAD, PLATE, STRIP, Sandbox, assert_says, edited};

const REPORT: &str = "model.results/report.html";

/// What the page is drawn from.
fn data(sandbox: &Sandbox) -> Value {
    let page = sandbox.read(REPORT);
    let json = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(json).unwrap()
}

fn settings<'s>(settings: &[&'s str]) -> Vec<&'s str> {
    settings.iter().flat_map(|setting| ["--set", setting]).collect()
}

#[test]
fn the_slider_moves_the_crack_and_the_markers() {
    let sandbox = Sandbox::with_model(STRIP);
    assert_says(&sandbox.run(0, &[]).stdout, &["report.html"]);
    let look = "({ ...painted(), frame: texts('#frame')[0], at: +document.querySelector('.marker').getAttribute('cx') })";
    let page = ask(
        &sandbox,
        REPORT,
        &format!("[{look}, (slide(0), {look}), texts('header, #events, #phases').join()]"),
    );
    let (last, first) = (&page[0], &page[1]);
    assert!(first["crack"] == 0 && first["body"].as_u64() > Some(100_000), "{first}");
    assert!(last["crack"].as_u64() > Some(1000) && last["at"].as_f64() > first["at"].as_f64(), "{last}");
    assert_eq!(first["frame"], "Step 0 · displacement 0 · force 0 · 0 cracked facets");
    assert_says(
        last["frame"].as_str().unwrap(),
        &[&format!("Step {} · displacement 0.03", sandbox.last("step"))],
    );
    assert_says(
        page[2].as_str().unwrap(),
        &["six triangles", "completed", "Peak load30", "crack-opened", "factorisation"],
    );
}

#[test]
fn a_crack_in_a_solid_is_drawn_at_its_notch_from_every_side() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(0, &settings(&[
        "space='3d'",
        "mesh={ voronoi = { box = [[0, 0, 0], [40, 10, 10]], spacing = 5, notches = [{ box = [[9.9, -1, -1], [10.1, 4, 11]] }] } }",
        "sets={}",
        "parts=[{ on = 'all', element = 'solid', material = 'concrete' }]",
            "materials.concrete.crack.fracture_energy=0.003",
        "supports=[{ on = 'left', fix = ['ux', 'uy', 'uz'] }]",
        "stages.0.until={ load_drop = 0.3 }",
    ]));
    let page = ask(
        &sandbox,
        REPORT,
        "[...document.querySelectorAll('#views button')].map((view) => (view.click(), painted()))",
    );
    let [oblique, front, end, close] = [0, 1, 3, 4].map(|view| &page[view]);
    assert!(close["crack"].as_u64() > end["crack"].as_u64(), "{page}");
    assert!((0.2..0.35).contains(&front["crack_x"].as_f64().unwrap()), "{front}");
    assert!(
        end["crack"].as_u64() > front["crack"].as_u64() && oblique["body"].as_u64() > Some(100_000),
        "{page}"
    );
}

#[test]
fn a_body_with_too_many_strokes_keeps_its_shape() {
    let plane = "mesh={ voronoi = { box = [[0, 0], [30, 10]], spacing = 2, holes = [{ centre = [9, 5], radius = 3 }] } }";
    let solid = "mesh={ voronoi = { box = [[0, 0, 0], [30, 10, 2]], spacing = 2 } }";
    let edge = "mesh.voronoi.refine=[{ box = [[0, 0], [30, 0]], spacing = 0.005 }]";
    let in_space = [
        solid,
        "space='3d'",
        "parts=[{ on = 'all', element = 'solid', material = 'concrete' }]",
        "supports.0.fix=['ux', 'uy', 'uz']",
    ];
    let common = [
        "sets={}",
        "supports=[{ on = 'left', fix = ['ux', 'uy'] }]",
        "materials.concrete={ law = 'elastic', young = 1, poisson = 0.3 }",
        "stages=[{ loads = [{ on = 'right', ux = 1 }], control = 'load', steps = 1 }]",
    ];
    let sandbox = Sandbox::with_model(STRIP);
    for (model, finer, strokes, corners) in
        [(&[plane][..], edge, "outline", 2), (&in_space, "mesh.voronoi.spacing=0.55", "skin", 3)]
    {
        let [coarse, fine] = [&[][..], &[finer]].map(|more| {
            sandbox.solve(&[&common, model, more].concat());
            ask(&sandbox, REPORT, "painted().body").as_f64().unwrap()
        });
        assert!((fine / coarse - 1.0).abs() < 0.01, "{strokes}: {fine} and {coarse} pixels");
        let bytes = data(&sandbox)["picture"]["body"][strokes].as_str().unwrap().len() * 3 / 4;
        assert!((1000..=4000).contains(&(bytes / 2 / corners)), "{strokes}: {bytes} bytes");
    }
}

#[test]
fn broken_beams_are_drawn() {
    let sandbox = Sandbox::with_example("single-fibre");
    sandbox.run(0, &[]);
    let page = ask(&sandbox, REPORT, "painted()");
    assert!(page["crack"].as_u64() > Some(50) && page["body"].as_u64() > Some(3000), "{page}");
}

#[test]
fn users_text_stays_text() {
    let text = r#"</script><img src=x onerror=faults.push(1)><!--<script> &amp; /*data*/ ${x} é"#;
    let monitor = format!("={text}");
    let sandbox = Sandbox::with_model(edited(STRIP, "force =", &format!("'{monitor}' =")));
    sandbox.write("test.csv", format!("x,{text}\n0,0\n0.003,30\n"));
    let measured = format!("output.measured={{ file = 'test.csv', label = '{text}', y = '{monitor}' }}");
    sandbox.run(0, &settings(&[&format!("title='{text}'"), &measured]));
    let page = ask(
        &sandbox,
        REPORT,
        "[document.title, ...['h1', '#load .legend span', '#misfit td'].map((what) => texts(what)[0]), \
         texts('#load .label')[1], document.images.length]",
    );
    assert_eq!(page, json!([text, text, text, text, monitor, 0]));
}

#[test]
fn the_misfit_is_the_closed_form_and_the_folder_keeps_the_curve() {
    // The plate's force is 1e6 x up to x = 0.1. Against k x on the same range, the root mean square is
    // |1e6 / k - 1| / sqrt(3) of the measured peak.
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.write("test.csv", "\u{feff}u;low;high\r\n0;0;0\r\n0,1;80000;125000\r\n");
    sandbox.run(0, &settings(&["output.measured={ file = 'test.csv' }"]));
    let before = sandbox.read(REPORT);
    fs::rename(sandbox.path("model.results"), sandbox.path("moved")).unwrap();
    ["test.csv", "model.toml", "moved/report.html"]
        .iter()
        .for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    sandbox.expect(0, &["report", "moved"]);
    assert!(sandbox.read("moved/report.html") == before);

    let page = ask(
        &sandbox,
        "moved/report.html",
        "[texts('#misfit td').join('|'), texts('#misfit-note')[0], texts('#load polygon').length]",
    );
    let rows = [
        "low|80000|100000|+25.0%|14.4%|0 to 0.1",
        "high|125000|100000|−20.0%|11.5%",
        "envelope|102500|100000|−2.4%|1.4%",
    ];
    assert_says(page[0].as_str().unwrap(), &rows);
    assert_says(page[1].as_str().unwrap(), &["inside the envelope over 100%"]);
    assert_eq!(page[2], 1);
}

#[test]
fn a_curve_can_be_added_later_and_goes_with_its_run() {
    let sandbox = Sandbox::with_model(PLATE);
    sandbox.run(0, &[]);
    sandbox.write("test.csv", "0 0\n5 0.2\n");
    sandbox.expect(
        0,
        &["report", "model.results", "--measured", "test.csv", "--x", "step", "--y", "displacement"],
    );
    sandbox.expect(0, &["report", "model.results"]);
    assert!((data(&sandbox)["measured"]["misfits"][0]["peak_share"].as_f64().unwrap() + 0.5).abs() < 1e-9);
    sandbox.run(0, &["--overwrite"]);
    assert!(data(&sandbox)["measured"].is_null());
}

#[test]
fn a_bad_curve_is_refused_before_anything_is_solved() {
    let sandbox = Sandbox::with_model(PLATE);
    for (contents, more, phrases) in [
        ("0,0\n1,1\n", ", x = 'displacment'", ["output.measured.x", "`displacement`"]),
        ("0,0\n1,oops\n", "", ["test.csv, line 2", "`oops`"]),
        ("0\n1\n", "", ["output.measured.file", "only one column"]),
        ("0,1\n", "", ["test.csv", "at least two"]),
        ("0,1,0\n1,1,0\n", "", ["test.csv", "zeros in column 3"]),
    ] {
        sandbox.write("test.csv", contents);
        let setting = format!("output.measured={{ file = 'test.csv'{more} }}");
        assert_says(&sandbox.run(2, &["--set", &setting]).stderr, &phrases);
    }
    assert_eq!(sandbox.list("."), ["model.toml", "test.csv"]);
    assert_says(&sandbox.expect(2, &["report", "."]).stderr, &["history.csv", "snapback run"]);
    sandbox.run(0, &[]);
    sandbox.write("test.csv", "0,0\n1,1\n");
    let printed = sandbox.expect(2, &["report", "model.results", "--measured", "test.csv", "--y", "forse"]);
    assert_says(&printed.stderr, &["--y", "`force`"]);
}

#[test]
fn a_run_that_stops_says_why() {
    let sandbox = Sandbox::with_model(STRIP);
    sandbox.run(3, &["--set", OVERLOAD]);
    let page = ask(&sandbox, REPORT, "texts('#status, .notice')");
    assert_eq!(page[0], "stopped early");
    assert_says(page[1].as_str().unwrap(), &[&sandbox.summary()["reason"].as_str().unwrap()[1..]]);
}

#[test]
fn a_killed_run_shows_what_it_has() {
    let sandbox = Sandbox::with_model(STRIP);
    let endless = "stages=[{ loads = [{ on = 'right', ux = 0.01 }], control = 'load', steps = 100000 }]";
    let mut run = sandbox.command(&["run", "model.toml", "--quiet", "--set", endless]).spawn().unwrap();
    let history = sandbox.path("model.results/history.csv");
    while fs::read_to_string(&history).map_or(0, |text| text.lines().count()) < 6 {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    run.kill().unwrap();
    run.wait().unwrap();
    let rows: String = fs::read_to_string(&history).unwrap().split_inclusive('\n').take(5).collect();
    fs::write(&history, format!("{rows}4,1,4")).unwrap();
    sandbox.expect(0, &["report", "model.results"]);
    assert_says(ask(&sandbox, REPORT, "texts('header')[0]").as_str().unwrap(), &["interrupted", "Steps3"]);

    fs::write(&history, rows.split_inclusive('\n').next().unwrap()).unwrap();
    sandbox.write("model.results/cracks.vtkhdf", "damaged");
    assert_says(&sandbox.expect(0, &["report", "model.results"]).stderr, &["warning", "cracks.vtkhdf"]);
    assert_says(ask(&sandbox, REPORT, "texts('header')[0]").as_str().unwrap(), &["no picture", "Steps0"]);
}

#[test]
fn a_report_that_cannot_be_written_loses_nothing_else() {
    let sandbox = Sandbox::with_model(STRIP);
    let mut options = snapback::RunOptions::default();
    options.trace = true;
    let block = |_: &_, _: &_| fs::create_dir_all(sandbox.path(REPORT)).unwrap();
    let outcome = snapback::run(&sandbox.path("model.toml"), &options, block).unwrap();
    assert_says(&outcome.report.unwrap_err().to_string(), &["cannot write", "report.html"]);
    assert_eq!(sandbox.summary()["status"], "completed");
    let files = sandbox.list("model.results");
    assert!(files.contains(&"trace.json".to_owned()) && !files.iter().any(|name| name.contains("partial")));
    sandbox.expect(4, &["report", "model.results"]);
}

#[test]
fn a_large_run_stays_light_and_keeps_its_peak() {
    let sandbox = Sandbox::with_model(edited(STRIP, "{ nodes = [4] }", "{ near = [30, 0] }"));
    // Stretched far beyond its strength at once, the lattice breaks all over.
    sandbox.run(
        0,
        &settings(&[
            "mesh={ voronoi = { box = [[0, 0], [30, 10]], spacing = 0.15 } }",
            "parts.0.element='lattice'",
            "materials.concrete.density=1e-9",
            "stages=[{ control = 'explicit', until = { steps = 12 }, initial = [{ on = 'all', rz = 0.1 }] }]",
        ]),
    );
    let mut history = sandbox.read("model.results/history.csv");
    let mut test = String::new();
    for step in 13..100_000 {
        let force = if step == 54_321 { 7e9 } else { f64::from(step).sin() };
        writeln!(history, "{step},1,{step}.1,{force},{force},{force},{force},{force},{force},{force},1,0")
            .unwrap();
        writeln!(test, "{step},{force},{}", force + 1.0).unwrap();
    }
    sandbox.write("model.results/history.csv", history);
    sandbox.write("test.csv", test);
    sandbox.expect(0, &["report", "model.results", "--measured", "test.csv", "--x", "time"]);
    assert!(sandbox.read(REPORT).len() < 1_000_000);
    assert_eq!(data(&sandbox)["picture"]["cracks"]["is_merged"], true);
    let page = ask(&sandbox, REPORT, "[texts('dd')[0], painted().crack]");
    assert_eq!(page[0], "7e9at time 54320");
    assert!(page[1].as_u64() > Some(500_000), "{page}");
}

/// The figures of `docs/examples.md`, which a separate script computed from the histories.
#[test]
fn the_examples_miss_their_experiments_by_what_the_manual_says() {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/experiments");
    let folder = std::env::var_os("SNAPBACK_EXPERIMENTS").map_or_else(beside, PathBuf::from);
    for (example, file, misfit) in [
        ("gregoire-beam", "gregoire_half_notched_d50.csv", 0.352),
        ("double-notched-tension", "nooru_mohamed_47_05_tension.csv", 0.086),
    ] {
        let Ok(curve) = fs::read(folder.join(file)) else {
            // Unlike `eprintln!`, this is not captured from a test that passes.
            let message = format!("SKIPPED: there is no {file} in {}\n", folder.display());
            std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes()).unwrap();
            continue;
        };
        let sandbox = Sandbox::with_example(example);
        sandbox.write("test.csv", curve);
        sandbox.solve(&["output.measured={ file = 'test.csv' }"]);
        let page = data(&sandbox);
        let found =
            page["measured"]["misfits"].as_array().unwrap().last().unwrap()["rms_share"].as_f64().unwrap();
        assert!((found - misfit).abs() < 0.005, "{example}: {found}");
    }
}
