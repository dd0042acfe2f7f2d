//! `snapback completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use snapback::Error;

use crate::Command;
use crate::terminal::print;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    // Given standard output itself, the generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Command::command(), "snapback", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
