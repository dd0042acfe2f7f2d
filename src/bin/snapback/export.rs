//! `snapback export`.

use std::path::PathBuf;

use snapback::Error;

use crate::terminal::{counted, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The folder for the VTU and PVD files [default: vtu in the results folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier export
    #[arg(long)]
    overwrite: bool,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let out = arguments.out.clone().unwrap_or_else(|| arguments.folder.join("vtu"));
    let files = snapback_io::export(&arguments.folder, &out, arguments.overwrite)?;
    files.iter().try_for_each(|file| {
        print(&format!("Wrote {} with {}", file.path.display(), counted(file.steps, "step")))
    })
}
