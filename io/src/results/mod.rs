//! The results folder, written as the run goes, so that a run that dies keeps its finished steps.

mod fields;
mod history;
mod summary;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use snapback_model::{Fields, Model, Step};

use crate::WriteError;
use fields::FieldWriter;
pub use history::History;
use history::HistoryFile;
pub(crate) use history::history_columns;
use summary::SummaryFile;
pub use summary::{EnergyLedger, Seconds, Status, Summary};

/// The files of one run.
pub struct ResultsFolder {
    path: PathBuf,
    history: HistoryFile,
    fields: Option<FieldOutput>,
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
    /// How the run ended.
    pub const SUMMARY: &str = "summary.json";
    /// The phases of a profiled run.
    pub const TRACE: &str = "trace.json";
    /// The page that shows the results.
    pub const REPORT: &str = "report.html";
    /// The measured curves that the report draws.
    pub const MEASURED: &str = "measured.json";
    /// A JSON file until it is complete.
    const PARTIAL: &str = ".snapback-partial";
    const OWN_FILES: [&str; 9] = [
        Self::HISTORY,
        Self::FIELDS,
        Self::CRACKS,
        Self::VORONOI,
        Self::SUMMARY,
        Self::TRACE,
        Self::REPORT,
        Self::MEASURED,
        Self::PARTIAL,
    ];

    /// A file in the folder that a new run would replace.
    pub fn existing_file(path: &Path) -> Option<&'static str> {
        Self::OWN_FILES.into_iter().find(|name| path.join(name).symlink_metadata().is_ok())
    }

    /// Removes the files of an earlier run, and nothing else.
    pub fn clear(path: &Path) -> Result<(), WriteError> {
        for file in Self::OWN_FILES.map(|name| path.join(name)) {
            match fs::remove_file(&file) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    return Err(WriteError::new(&file, error));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Creates the folder if need be, and starts its files. `frames` is `None` for no field files.
    pub fn create(path: &Path, model: &Model, frames: Option<Frames>) -> Result<Self, WriteError> {
        fs::create_dir_all(path).map_err(|error| WriteError::new(path, error))?;
        let history = HistoryFile::create(&path.join(Self::HISTORY), model)?;
        let fields = match frames {
            Some(frames) => {
                Some(FieldOutput { writer: FieldWriter::start(path, model)?, frames, skipped_time: None })
            }
            None => None,
        };
        Ok(Self { path: path.to_owned(), history, fields })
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

    /// Replaces `summary.json`.
    pub fn write_summary(&self, summary: &Summary) -> Result<(), WriteError> {
        self.replace(Self::SUMMARY, serde_json::to_string_pretty(&SummaryFile::new(summary)))
    }

    /// Replaces `trace.json`.
    pub fn write_trace(&self, trace: &impl Serialize) -> Result<(), WriteError> {
        self.replace(Self::TRACE, serde_json::to_string(trace))
    }

    /// Goes through a rename, so that a reader or a kill never meets half a file.
    fn replace(&self, name: &str, json: serde_json::Result<String>) -> Result<(), WriteError> {
        let (partial, path) = (self.path.join(Self::PARTIAL), self.path.join(name));
        let json = json.map_err(|error| WriteError::new(&path, error))?;
        fs::write(&partial, json + "\n").and_then(|()| fs::rename(&partial, &path)).map_err(|error| {
            // The first failure is the one to report.
            let _ = fs::remove_file(&partial);
            WriteError::new(&path, error)
        })
    }
}
