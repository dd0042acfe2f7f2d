//! `snapback report`.

use std::path::PathBuf;

use snapback::Error;
use snapback_io::{Measured, write_report};

use crate::terminal::{note, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A test to lay over the load curve: x, then a column for each curve. The folder keeps it, in place of any other
    #[arg(long, value_name = "FILE.csv")]
    measured: Option<PathBuf>,
    /// Its name in the report [default: measured]
    #[arg(long, requires = "measured")]
    label: Option<String>,
    /// The monitor that its first column is [default: displacement]
    #[arg(long, value_name = "MONITOR", requires = "measured")]
    x: Option<String>,
    /// The monitor that its other columns are [default: force]
    #[arg(long, value_name = "MONITOR", requires = "measured")]
    y: Option<String>,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let (label, axes) = (arguments.label.as_deref(), [arguments.x.as_deref(), arguments.y.as_deref()]);
    let measured = arguments.measured.as_ref().map(|path| Measured::read(path, label, axes)).transpose()?;
    let report = write_report(&arguments.folder, measured)?;
    report.gaps.iter().for_each(|gap| note(&format!("warning: {gap}")));
    print(&format!("Wrote {}", report.path.display()))
}
