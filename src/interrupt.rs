//! Ending a run from another thread.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use snapback_io::{History, ResultsFolder, Summary};

use crate::Error;
use crate::summary::count_steps;

/// A handle that ends a run early. Its clones do the same, and serve one run at a time.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<Shared>);

#[derive(Default)]
struct Shared {
    is_requested: AtomicBool,
    activity: Mutex<Activity>,
}

#[derive(Default)]
enum Activity {
    #[default]
    Preparing,
    Writing,
    Solving(Box<Output>),
}

/// All that a run has to show, which it does not need while it solves a step.
pub(crate) struct Output {
    pub results: ResultsFolder,
    pub history: History,
    /// As last written.
    pub summary: Summary,
    /// The step of the latest checkpoint.
    pub checkpoint: Option<usize>,
}

impl Interrupt {
    /// Asks the run to write a checkpoint and return, once its present step has converged.
    pub fn request(&self) {
        self.0.is_requested.store(true, Ordering::Relaxed);
    }

    /// For a process that cannot wait for the step: closes the results, which keep their latest checkpoint, and
    /// calls `exit` with what to report. Returns without doing so while the run is writing.
    pub fn abandon(&self, exit: fn(Error) -> !) {
        // The lock is held to the end, so the run writes nothing more.
        let mut activity = self.activity();
        let error = match &mut *activity {
            Activity::Writing => return,
            Activity::Preparing => Error::Stopped(
                "the run was interrupted before it had written anything; give the same command again"
                    .to_owned(),
            ),
            Activity::Solving(output) => output.close(),
        };
        exit(error);
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.0.is_requested.load(Ordering::Relaxed)
    }

    pub(crate) fn begin_writing(&self) {
        *self.activity() = Activity::Writing;
    }

    /// Leaves the output to [`Self::abandon`] while `solve` runs.
    pub(crate) fn lend<T>(&self, output: Output, solve: impl FnOnce() -> T) -> (Output, T) {
        *self.activity() = Activity::Solving(Box::new(output));
        let solved = solve();
        match std::mem::replace(&mut *self.activity(), Activity::Writing) {
            Activity::Solving(output) => (*output, solved),
            _ => unreachable!("an `Interrupt` serves one run at a time"),
        }
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.0.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Interrupt").field("is_requested", &self.is_requested()).finish()
    }
}

impl Output {
    fn close(&mut self) -> Error {
        count_steps(&mut self.summary, &self.history);
        self.summary.reason = reason(self.checkpoint);
        match self.results.close_fields().and_then(|()| self.results.write_summary(&self.summary)) {
            Ok(()) => Error::Stopped(self.summary.reason.clone()),
            Err(error) => error.into(),
        }
    }
}

pub(crate) fn reason(checkpoint: Option<usize>) -> String {
    format!(
        "the run was interrupted; to go on from step {}, give the same command with --resume, and without --overwrite",
        checkpoint.unwrap_or(0)
    )
}
