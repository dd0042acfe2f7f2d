//! `snapback run`.

use std::path::PathBuf;
use std::time::Duration;

use snapback::{Error, RunOptions, Status};
use snapback_io::ledger_warning;

use crate::progress::Progress;
use crate::terminal::{note, print, shell_word};
use crate::{ModelArguments, closing};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The results folder [default: NAME.results beside NAME.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print no progress and no closing summary
    #[arg(long, short)]
    quiet: bool,
    /// Replace the results of an earlier run
    #[arg(long)]
    overwrite: bool,
    /// Go on from the last checkpoint of an earlier run, or start it if there is none
    #[arg(long)]
    resume: bool,
    /// The least time between checkpoints [default: so that they take about 2% of the run]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    checkpoint_every: Option<Duration>,
    /// Write the first tangent, free unknowns only, as a Matrix Market file
    #[arg(long, value_name = "FILE.mtx")]
    dump_tangent: Option<PathBuf>,
    /// Print time, calls, GFLOP/s and memory by phase, and write trace.json for Perfetto
    #[arg(long)]
    profile: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("give a number of seconds, such as 600, or 0 for every step")
}

pub fn execute(arguments: Arguments) -> Result<(), Error> {
    let mut options = RunOptions::default();
    options.settings = arguments.model.settings;
    options.out = arguments.out;
    options.threads = arguments.threads;
    options.overwrite = arguments.overwrite;
    options.dump_tangent = arguments.dump_tangent;
    options.trace = arguments.profile;
    options.resume = arguments.resume;
    options.checkpoint_every = arguments.checkpoint_every;
    options.notify = Some(|message| note(&format!("note: {message}")));
    #[cfg(unix)]
    crate::signals::forward_to(options.interrupt.insert(snapback::Interrupt::default()).clone())?;

    let mut progress = (!arguments.quiet).then(|| Progress::start(String::new(), true));
    let outcome = snapback::run(&arguments.model.model, &options, move |model, step| {
        if let Some(progress) = &mut progress {
            progress.show(model, step);
        }
    })?;

    if !arguments.quiet {
        print(&closing::summary(&outcome))?;
    }
    if arguments.profile {
        print(&closing::profile(&outcome))?;
    }
    let gaps = outcome.report.iter().flat_map(|report| report.gaps.clone());
    for warning in ledger_warning(outcome.summary.energy.imbalance_share).into_iter().chain(gaps) {
        note(&format!("warning: {warning}"));
    }
    if let Err(error) = &outcome.report {
        let folder = shell_word(&outcome.folder);
        let message = format!("{error}\nOnly the report is missing; write it with: snapback report {folder}");
        if outcome.summary.status == Status::Completed {
            return Err(Error::Resource(message));
        }
        note(&format!("warning: {message}"));
    }
    match outcome.summary.status {
        Status::Completed => Ok(()),
        Status::Interrupted => Err(Error::Stopped(outcome.summary.reason)),
        _ => Err(Error::Stopped(format!(
            "the analysis stopped early: {}\nThe results up to step {} are in {}",
            outcome.summary.reason,
            outcome.summary.steps,
            outcome.folder.display()
        ))),
    }
}
