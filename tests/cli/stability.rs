//! Critical points, buckling loads and branches.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::browser::ask;
use crate::large_rotations::cantilever;
use crate::resume::assert_resumes;
use crate::sandbox::{STRIP, Sandbox, assert_near, assert_says};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A column of `branches.csv`, on one path.
fn on_branch(sandbox: &Sandbox, branch: usize, name: &str) -> Vec<f64> {
    let mut table = csv::Reader::from_path(sandbox.path("model.results/branches.csv")).unwrap();
    let index = table.headers().unwrap().iter().position(|heading| heading == name).unwrap();
    let rows = table.records().map(Result::unwrap).filter(|row| row[0] == branch.to_string());
    rows.map(|row| row[index].parse().unwrap()).collect()
}

#[test]
fn looking_for_critical_points_leaves_the_path_as_it_is() {
    let sandbox = Sandbox::with_example("two-bar-truss");
    sandbox.solve(&[]);
    let watched = sandbox.read("model.results/history.csv");
    sandbox.solve(&["stages=[{ loads = [{ on = 'apex', fy = -2 }], until = { monitor = 'displacement', reaches = 0.8 } }]"]);
    assert_eq!(sandbox.read("model.results/history.csv"), watched);
    assert!(
        !sandbox.path("model.results/branches.csv").exists()
            && !sandbox.path("model.results/modes.vtkhdf").exists()
    );
}

#[test]
fn the_tree_is_written_drawn_and_resumed() {
    let sandbox = Sandbox::with_example("two-bar-truss");
    assert_resumes(&sandbox, &[], 3);
    let (summary, whole) = (sandbox.summary(), sandbox.read("whole/summary.json"));
    for key in ["critical_points", "buckling_loads", "branches"] {
        assert_eq!(summary[key], serde_json::from_str::<Value>(&whole).unwrap()[key], "{key}");
    }
    assert_eq!(summary["critical_points"][0]["kind"], "bifurcation");
    assert_eq!(summary["critical_points"][1]["modes"], json!([4]));
    let stiffness = on_branch(&sandbox, 0, "stiffness_parameter");
    assert!(
        (stiffness[0] - 1.0).abs() < 1e-12
            && stiffness.contains(&0.0)
            && stiffness[stiffness.len() - 1] < 0.0
    );
    assert!(on_branch(&sandbox, 2, "unstable_modes").iter().all(|&count| count == 1.0));

    let script = "\
from vtkmodules.vtkIOHDF import vtkHDFReader
reader = vtkHDFReader()
reader.SetFileName('model.results/modes.vtkhdf')
for time in (3, 4):
    reader.UpdateTimeStep(time)
    print(*(round(value) for value in reader.GetOutput().GetPointData().GetArray('displacement').GetTuple(1)))";
    assert_eq!(String::from_utf8(sandbox.python(["-c", script])).unwrap(), "1 0 0\n0 1 0\n");
    let legend = ask(&sandbox, "model.results/report.html", "texts('#tree .legend span').sort()");
    let paths = ["branch, unstable", "limit point", "primary path, stable", "primary path, unstable"];
    assert_eq!(legend, json!([&["bifurcation point"][..], &paths].concat()));
}

#[test]
fn points_and_branches_count_on_through_stages_of_any_control() {
    let sandbox = Sandbox::with_example("two-bar-truss");
    let stages = "stages=[
        { loads = [{ on = 'apex', fy = -0.2 }], control = 'load', steps = 3, critical_points = true },
        { loads = [{ on = 'apex', uy = -1.8 }], critical_points = true, branches = { points = [1, 2] }, buckling = {} },
    ]";
    assert_resumes(&sandbox, &[stages], 2);
    let summary = sandbox.summary();
    // Under a prescribed motion the limit points are gone.
    let (points, fork) = (summary["critical_points"].as_array().unwrap(), 0.0942428);
    assert_eq!(points.len(), 2);
    assert_near(number(&points[0]["load_factor"]), fork / 0.1, 1e-5);
    assert_near(number(&points[1]["monitors"]["force"]), -fork, 1e-5);
    // The first bifurcation is behind this stage, so the branch comes round to its own start, and is traced once.
    let branches = summary["branches"].as_array().unwrap().iter();
    assert_eq!(
        branches.map(|branch| json!([branch["point"], branch["ending"]])).collect::<Value>(),
        json!([[2, "joined"]])
    );
    assert_says(&summary["events"].to_string(), &["unstable already", "`points` names 2"]);
}

#[test]
fn a_solid_column_buckles_at_eulers_loads_and_bends_as_the_elastica() {
    let (sandbox, euler) = (cantilever(), PI * PI / 4.0);
    sandbox.solve(&[
        "stages=[{ loads = [{ on = 'tip', fx = -3 }], buckling = { modes = 3 }, critical_points = true, \
        branches = { until = { monitor = 'along', reaches = -25.898 }, most = 1 } }]",
    ]);
    let summary = sandbox.summary();
    for (mode, waves) in [1.0, 9.0, 25.0].into_iter().enumerate() {
        assert_near(3.0 * number(&summary["buckling_loads"][mode]["load_factor"]), waves * euler, 2e-3);
    }
    assert_eq!(summary["critical_points"][0]["kind"], "bifurcation");
    assert_near(3.0 * number(&summary["critical_points"][0]["load_factor"]), euler, 1e-3);
    // With its end turned by 60 degrees, the elastica has a deflection of 1 / K and a force of K², for K = 1.68575.
    let last = |name| on_branch(&sandbox, 1, name).pop().unwrap();
    assert_near(3.0 * last("load_factor"), 1.68575_f64.powi(2), 1e-3);
    assert_near(last("across").abs(), 100.0 / 1.68575, 1e-3);
    assert!(on_branch(&sandbox, 1, "unstable_modes").iter().all(|&count| count == 0.0));
    assert_says(&summary["events"].to_string(), &["raise `most`"]);
    assert_ne!(summary["critical_points"][0]["located_by"], "interpolation");
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::with_example("two-bar-truss");
    for (setting, phrase) in [
        ("stages.0.critical_points=false", "add critical_points = true"),
        ("parts.0.strain='small'", "nothing can buckle"),
        ("stages.0.buckling.modes=0", "from 1 to"),
        ("stages.0.branches.depth=0", "at least 1"),
        ("stages.0.branches.points=[0]", "counted from 1"),
        ("stages.0.branches.until={ load_drop = 0.5 }", "a branch ends on"),
        ("monitors.branch={ value = 'ux', on = 'apex' }", "choose another name"),
    ] {
        assert_says(&sandbox.run(2, &["--set", setting]).stderr, &[phrase]);
    }
    let cracking = Sandbox::with_model(STRIP).run(2, &["--set", "stages.0.critical_points=true"]);
    assert_says(&cracking.stderr, &["can crack"]);

    let model = sandbox.read("model.toml");
    for (status, expectation, phrase) in [
        (2, "critical = 'force'", "needs the number of its point"),
        (2, "last = 'stored_energy'\nbranch = 1", "a branch has only"),
        (2, "last = 'force'\nkind = 'limit'", "belongs with `critical`"),
        (3, "critical = 'force'\npoint = 3", "no such point"),
        (3, "last = 'force'\nbranch = 3", "no such branch"),
    ] {
        sandbox.write(
            "wrong.toml",
            format!("{model}\n[[verify.expect]]\n{expectation}\nabove = 0\nsource = 'none'"),
        );
        let printed = sandbox.expect(status, &["verify", "wrong.toml"]);
        assert_says(&(printed.stdout + &printed.stderr), &[phrase]);
    }
}
