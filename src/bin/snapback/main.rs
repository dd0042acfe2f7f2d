//! The `snapback` command line.

mod check;
mod closing;
mod completions;
mod example;
mod export;
mod factor;
mod mesh;
mod progress;
mod report;
mod run;
#[cfg(unix)]
mod signals;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{Args, Parser};

/// Finite element fracture analysis through peak load and snap-back to complete failure.
#[derive(Parser)]
#[command(name = "snapback", version, after_help = AFTER_HELP)]
enum Command {
    /// Run the analysis of a model file
    Run(run::Arguments),
    /// Read and check a model without solving it, and print its size
    Check(check::Arguments),
    /// Write report.html again from a results folder
    Report(report::Arguments),
    /// Convert the fields of a results folder to VTU and PVD files, for any version of ParaView
    Export(export::Arguments),
    /// List the examples, or write one to a folder
    Example(example::Arguments),
    /// Run examples or model files, and compare them with the values that they expect
    Verify(verify::Arguments),
    /// Describe a mesh file: nodes, cells, sets and extent
    Mesh(mesh::Arguments),
    /// Factorise and solve a Matrix Market matrix, and time it
    Factor(factor::Arguments),
    /// Print the JSON Schema of the model file, for completion and checking in an editor
    Schema,
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
}

const AFTER_HELP: &str = "\
To begin:
  snapback example notched-beam beam
  snapback run beam/model.toml

Exit status:
  0  finished
  2  the input or the call is wrong; nothing was solved
  3  the analysis stopped early or was interrupted, with its converged steps kept, or `verify` missed
  4  a file could not be written, or memory is short";

#[derive(Args)]
struct ModelArguments {
    /// The model file
    model: std::path::PathBuf,
    /// Change a value of the model file: a dotted key and a TOML value, as in stages.0.steps=50 (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Run(arguments) => run::execute(arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Report(arguments) => report::execute(&arguments),
        Command::Export(arguments) => export::execute(&arguments),
        Command::Example(arguments) => example::execute(&arguments),
        Command::Verify(arguments) => verify::execute(&arguments),
        Command::Mesh(arguments) => mesh::execute(&arguments),
        Command::Factor(arguments) => factor::execute(&arguments),
        Command::Schema => terminal::print_json(&snapback_io::model_schema()),
        Command::Completions(arguments) => completions::execute(&arguments),
    };
    result.map_or_else(
        |error| {
            terminal::note(&format!("error: {error}"));
            ExitCode::from(error.exit_status())
        },
        |()| ExitCode::SUCCESS,
    )
}
