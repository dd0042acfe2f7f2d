//! A temporary folder to type commands in, and the models that the tests start from.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

/// Elastic. In five equal steps the force rises to 100000 and the displacement to 0.1.
pub const PLATE: &str = include_str!("../../examples/elastic-plate/model.toml");
/// Cracks at a force of 30.
pub const STRIP: &str = include_str!("strip.toml");
/// Makes the strip stop at step 2: its third step asks for more than it can carry.
pub const OVERLOAD: &str = r#"stages=[{ loads = [{ on = "right", fx = 48 }], control = "load", steps = 4 }]"#;

pub struct Sandbox(TempDir);

pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Holds `model.toml`.
    pub fn with_model(model: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::empty();
        sandbox.write("model.toml", model);
        sandbox
    }

    /// Holds `model.toml` and the meshes of an example.
    pub fn with_example(name: &str) -> Self {
        let sandbox = Self::empty();
        sandbox.expect(0, &["example", name, "."]);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_snapback"));
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command
    }

    /// Runs `snapback`, and insists on its exit status.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &[&str]) -> Printed {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "snapback {arguments:?}\n{stdout}\n{stderr}");
        Printed { stdout, stderr }
    }

    /// `snapback run model.toml` with more flags.
    #[track_caller]
    pub fn run(&self, status: i32, flags: &[&str]) -> Printed {
        self.expect(status, &[&["run", "model.toml"], flags].concat())
    }

    /// `snapback run model.toml` with these settings, over any earlier results, which must finish.
    #[track_caller]
    pub fn solve(&self, settings: &[&str]) {
        let settings =
            settings.iter().chain(&["output.fields_every=0"]).flat_map(|setting| ["--set", setting]);
        self.run(0, &settings.chain(["--overwrite", "--threads", "1"]).collect::<Vec<_>>());
    }

    /// Runs the Python that has VTK and Gmsh, and returns what it prints.
    #[track_caller]
    pub fn python(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Vec<u8> {
        let installed = || Path::new(env!("CARGO_MANIFEST_DIR")).join("target/python/bin/python");
        let python = env::var_os("SNAPBACK_PYTHON").map_or_else(installed, PathBuf::from);
        let output = Command::new(python).args(arguments).current_dir(self.0.path()).output();
        let output = output.expect("a Python with VTK: run `scripts/setup --tests`, or set SNAPBACK_PYTHON");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// Runs Gmsh with a command line such as `-2 beam.geo -o beam.msh`.
    #[track_caller]
    pub fn gmsh(&self, arguments: &str) {
        let script =
            "import gmsh, sys; gmsh.initialize(sys.argv, readConfigFiles=False, run=True); gmsh.finalize()";
        self.python(["-c", script].into_iter().chain(arguments.split(' ')));
    }

    /// The last value of a column of the history.
    pub fn last(&self, name: &str) -> f64 {
        self.column(name).pop().unwrap()
    }

    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.read("model.results/summary.json")).unwrap()
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        let mut history = csv::Reader::from_path(self.path("model.results/history.csv")).unwrap();
        let index = history.headers().unwrap().iter().position(|heading| heading == name).unwrap();
        history.records().map(|row| row.unwrap()[index].parse().unwrap()).collect()
    }
}

pub fn example_names() -> Vec<String> {
    let list = Sandbox::empty().expect(0, &["example", "--list"]).stdout;
    list.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

/// The model with the first `old` replaced.
#[track_caller]
pub fn edited(model: &str, old: &str, new: &str) -> String {
    assert!(model.contains(old), "the model has no {old:?}");
    model.replacen(old, new, 1)
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "expected {phrase:?} in:\n{text}");
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64]) {
    let scale = expected.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let is_close = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-9 * scale);
    assert!(actual.len() == expected.len() && is_close, "{actual:?} is not {expected:?}");
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() < share, "{actual} is not {expected}");
}
