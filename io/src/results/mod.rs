//! The results folder, written as the run goes, so that a run that dies keeps its finished steps.

mod checkpoint;
mod fields;
mod hinges;
mod history;
mod lock;
mod stability;
mod summary;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use snapback_model::{Fields, Model, Step};

use crate::WriteError;
use crate::vtkhdf::Series;
pub use checkpoint::{Checkpoint, CheckpointError, RunRecord};
use fields::{Bookmarks, FieldWriter};
pub use hinges::Hinge;
pub use history::History;
use history::HistoryFile;
pub(crate) use history::history_columns;
pub use lock::FolderLock;
pub use stability::{Branch, BucklingLoad, CriticalPoint, Stability};
use summary::SummaryFile;
pub use summary::{EnergyLedger, Seconds, Status, Summary};

/// The files of one run.
pub struct ResultsFolder {
    path: PathBuf,
    history: HistoryFile,
    fields: Option<FieldOutput>,
    /// Last, so that it outlasts the writing of the fields.
    lock: FolderLock,
}

/// The steps whose fields are written, beside the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frames {
    /// Those that the simulation marks.
    Automatic,
    /// Every n-th; none for 0.
    Every(usize),
}

struct FieldOutput {
    writer: FieldWriter,
    frames: Frames,
    /// The time of the latest step, if its fields were skipped.
    skipped_time: Option<f64>,
}

impl ResultsFolder {
    /// A row for each step.
    pub const HISTORY: &str = "history.csv";
    /// The fields on the mesh.
    pub const FIELDS: &str = "results.vtkhdf";
    /// The cracks as geometry.
    pub const CRACKS: &str = "cracks.vtkhdf";
    /// The cells of a lattice.
    pub const VORONOI: &str = "voronoi.vtkhdf";
    /// The bars inside a solid.
    pub const BARS: &str = "bars.vtkhdf";
    /// The layers of a frame's sections.
    pub const LAYERS: &str = "layers.vtkhdf";
    /// The primary path and its branches, with their test functions.
    pub const BRANCHES: &str = "branches.csv";
    /// The modes of critical points and buckling loads.
    pub const MODES: &str = "modes.vtkhdf";
    /// How the run ended.
    pub const SUMMARY: &str = "summary.json";
    /// The phases of a profiled run.
    pub const TRACE: &str = "trace.json";
    /// The page that shows the results.
    pub const REPORT: &str = "report.html";
    /// The measured curves that the report draws.
    pub const MEASURED: &str = "measured.json";
    /// The latest checkpoint, and the one before it.
    pub const CHECKPOINTS: [&str; 2] = ["checkpoint.bin", "checkpoint.previous.bin"];
    pub(crate) const SERIES: [&str; 5] =
        [Self::FIELDS, Self::CRACKS, Self::VORONOI, Self::BARS, Self::LAYERS];
    /// A file until it is complete.
    const PARTIAL: &str = ".snapback-partial";
    const OWN_FILES: [&str; 12] = [
        Self::HISTORY,
        Self::FIELDS,
        Self::CRACKS,
        Self::VORONOI,
        Self::BARS,
        Self::LAYERS,
        Self::BRANCHES,
        Self::MODES,
        Self::SUMMARY,
        Self::TRACE,
        Self::REPORT,
        Self::MEASURED,
    ];

    /// The checkpoints come first, so that none outlives the files that it refers to.
    fn own_files() -> impl Iterator<Item = &'static str> {
        Self::CHECKPOINTS.into_iter().rev().chain(Self::OWN_FILES)
    }

    /// A file in the folder that a new run would replace.
    pub fn existing_file(path: &Path) -> Option<&'static str> {
        Self::OWN_FILES
            .into_iter()
            .chain(Self::CHECKPOINTS)
            .find(|name| path.join(name).symlink_metadata().is_ok())
    }

    /// Whether the folder has this history, and a summary that says that its run has completed under this title.
    pub fn is_completed(path: &Path, title: Option<&str>, history: &History) -> bool {
        let summary = fs::read(path.join(Self::SUMMARY)).ok();
        let summary = summary.and_then(|text| serde_json::from_slice::<serde_json::Value>(&text).ok());
        summary.is_some_and(|summary| summary["status"] == "completed" && summary["title"].as_str() == title)
            && fs::read(path.join(Self::HISTORY)).ok() == HistoryFile::text(history).ok()
    }

    /// Removes the files of an earlier run, and nothing else.
    pub fn clear(lock: &FolderLock) -> Result<(), WriteError> {
        let drafts =
            Self::SERIES.into_iter().chain([Self::MODES]).map(|name| Series::draft(&lock.path().join(name)));
        Self::own_files()
            .chain([Self::PARTIAL])
            .map(|name| lock.path().join(name))
            .chain(drafts)
            .try_for_each(|file| remove(&file))
    }

    /// Moves the files of an earlier run into a new folder inside this one, and returns its path.
    pub fn set_aside(lock: &FolderLock) -> Result<PathBuf, WriteError> {
        let mut names = (1_u64..).map(|number| lock.path().join(format!("earlier-{number}")));
        let aside = names.find(|path| path.symlink_metadata().is_err()).expect("the numbers do not run out");
        fs::create_dir(&aside).map_err(|error| WriteError::new(&aside, error))?;
        for name in Self::own_files() {
            let file = lock.path().join(name);
            unless_missing(fs::rename(&file, aside.join(name)))
                .map_err(|error| WriteError::new(&file, error))?;
        }
        Ok(aside)
    }

    /// Starts the files of a run with this record, which has no steps. `frames` is `None` for no field files.
    pub fn create(
        lock: FolderLock,
        model: &Model,
        frames: Option<Frames>,
        run: &RunRecord,
    ) -> Result<Self, WriteError> {
        // First, so that results never lack a record of their model.
        replace(lock.path(), Self::CHECKPOINTS[0], |file| checkpoint::write(file, run, None, |_| Ok(())))?;
        Self::open(lock, model, frames, &History::new(model), Bookmarks::default())
    }

    /// Takes the files back to a checkpoint, whose steps are `history`, to go on from there.
    pub fn reopen(
        lock: FolderLock,
        model: &Model,
        frames: Option<Frames>,
        history: &History,
        checkpoint: Checkpoint,
    ) -> Result<Self, WriteError> {
        remove(&lock.path().join(Self::REPORT))?;
        let (used, latest) = (lock.path().join(checkpoint.name), lock.path().join(Self::CHECKPOINTS[0]));
        fs::rename(&used, latest).map_err(|error| WriteError::new(&used, error))?;
        Self::open(lock, model, frames, history, checkpoint.fields.unwrap_or_default())
    }

    fn open(
        lock: FolderLock,
        model: &Model,
        frames: Option<Frames>,
        history: &History,
        bookmarks: Bookmarks,
    ) -> Result<Self, WriteError> {
        let (path, rows) = (lock.path().to_owned(), lock.path().join(Self::HISTORY));
        replace(&path, Self::HISTORY, |file| file.write_all(&HistoryFile::text(history)?))?;
        let history = HistoryFile::open(&rows, history).map_err(|error| WriteError::new(&rows, error))?;
        let skipped_time = bookmarks.skipped_time;
        let fields = match frames {
            Some(frames) => Some(FieldOutput {
                writer: FieldWriter::start(&path, model, bookmarks)?,
                frames,
                skipped_time,
            }),
            None => None,
        };
        Ok(Self { path, history, fields, lock })
    }

    /// Replaces the checkpoint by one of the last step, whose `state` the caller writes.
    ///
    /// Until the run is over, this waits for the disk and keeps the checkpoint before, against a loss of power.
    pub fn write_checkpoint(
        &mut self,
        run: &RunRecord,
        state: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        let bookmarks = self.fields.as_mut().map(|output| output.mark(!run.is_final)).transpose()?;
        let [latest, previous] = Self::CHECKPOINTS.map(|name| self.path.join(name));
        replace(&self.path, Self::CHECKPOINTS[0], |file| {
            checkpoint::write(file, run, bookmarks, state)?;
            if !run.is_final {
                file.sync_data()?;
            }
            unless_missing(fs::rename(&latest, &previous))
        })?;
        if run.is_final { remove(&previous) } else { Ok(()) }
    }

    /// Waits until the steps that were due are in the field files, and closes them.
    pub fn close_fields(&mut self) -> Result<(), WriteError> {
        self.fields.take().map_or(Ok(()), |mut output| output.writer.finish())
    }

    /// Writes the step's row, and its fields if they are due. Only then is `fields` called.
    pub fn write_step(&mut self, step: &Step, fields: impl FnOnce() -> Fields) -> Result<(), WriteError> {
        self.history.append(step)?;
        let Some(output) = &mut self.fields else { return Ok(()) };
        let is_due = match output.frames {
            Frames::Automatic => step.is_frame,
            Frames::Every(gap) => step.step.checked_rem(gap) == Some(0),
        };
        output.skipped_time = (!is_due).then_some(step.time);
        if is_due { output.writer.send(step.time, Arc::new(fields())) } else { Ok(()) }
    }

    /// Writes the fields of the last step if they were skipped, and waits until the field files are closed.
    pub fn finish_fields(&mut self, last: &Arc<Fields>) -> Result<(), WriteError> {
        let Some(mut output) = self.fields.take() else { return Ok(()) };
        if let Some(time) = output.skipped_time {
            output.writer.send(time, Arc::clone(last))?;
        }
        output.writer.finish()
    }

    /// Replaces the table of paths, and with `has_modes` the modes, if the history has any.
    pub fn write_stability(
        &self,
        model: &Model,
        history: &History,
        has_modes: bool,
    ) -> Result<(), WriteError> {
        if history.steps().iter().any(|step| !step.stability.path.samples.is_empty()) {
            replace(&self.path, Self::BRANCHES, |file| stability::write_paths(file, history))?;
        }
        let modes = self.path.join(Self::MODES);
        if has_modes {
            remove(&modes)?;
            stability::write_modes(&modes, model, history).map_err(|error| WriteError::new(&modes, error))?;
        }
        Ok(())
    }

    /// Replaces `summary.json`.
    pub fn write_summary(&self, summary: &Summary) -> Result<(), WriteError> {
        Self::summarise(&self.lock, summary)
    }

    /// Like [`Self::write_summary`], before the other files are opened.
    pub fn summarise(lock: &FolderLock, summary: &Summary) -> Result<(), WriteError> {
        let json = serde_json::to_string_pretty(&SummaryFile::new(summary));
        replace(lock.path(), Self::SUMMARY, |file| file.write_all((json? + "\n").as_bytes()))
    }

    /// Replaces `trace.json`.
    pub fn write_trace(&self, trace: &impl Serialize) -> Result<(), WriteError> {
        self.replace(Self::TRACE, serde_json::to_string(trace))
    }

    fn replace(&self, name: &str, json: serde_json::Result<String>) -> Result<(), WriteError> {
        replace(&self.path, name, |file| file.write_all((json? + "\n").as_bytes()))
    }
}

impl FieldOutput {
    fn mark(&mut self, sync: bool) -> Result<Bookmarks, WriteError> {
        let mut bookmarks = self.writer.mark(sync)?;
        bookmarks.skipped_time = self.skipped_time;
        Ok(bookmarks)
    }
}

/// Goes through a rename, so that a reader or a kill never meets half a file.
fn replace(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), WriteError> {
    let (partial, path) = (folder.join(ResultsFolder::PARTIAL), folder.join(name));
    let written = File::create(&partial).and_then(|mut file| write(&mut file));
    written.and_then(|()| fs::rename(&partial, &path)).map_err(|error| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&partial);
        WriteError::new(&path, error)
    })
}

fn remove(file: &Path) -> Result<(), WriteError> {
    unless_missing(fs::remove_file(file)).map_err(|error| WriteError::new(file, error))
}

fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
