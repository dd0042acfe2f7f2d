//! A whole run: model file in, results folder out.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use snapback_io::{
    History, ModelFile, Report, ResultsError, ResultsFolder, Status, Summary, WriteError, write_matrix,
    write_report,
};
use snapback_model::{Fields, Model, RunError, Simulation, Step};
use snapback_solver_core::{Phase, Profile};

use crate::summary::summarise;
use crate::trace::Trace;
use crate::{Error, with_threads};

/// How stale the summary of a killed run may be.
const SUMMARY_INTERVAL: Duration = Duration::from_secs(5);

/// How to run a model. The default is `snapback run MODEL` with no flags.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The results folder. By default `NAME.results` beside `NAME.toml`.
    pub out: Option<PathBuf>,
    /// The number of threads. By default one for each core.
    pub threads: Option<usize>,
    /// Replace the results of an earlier run.
    pub overwrite: bool,
    /// Changes to the model file, each `KEY=VALUE` as for `--set`.
    pub settings: Vec<String>,
    /// Write the first tangent to this Matrix Market file.
    pub dump_tangent: Option<PathBuf>,
    /// Record every timed call, and write `trace.json`.
    pub trace: bool,
    /// Write no HDF5 files.
    pub skip_fields: bool,
}

/// What a run found. It may have stopped early: see `summary.status`.
#[non_exhaustive]
pub struct Outcome {
    /// As in `summary.json`.
    pub summary: Summary,
    /// As in `history.csv`.
    pub history: History,
    /// The fields of the last converged step.
    pub fields: Fields,
    /// Time, calls, operations and memory by phase.
    pub profile: Profile,
    /// Where the results are.
    pub folder: PathBuf,
    /// `report.html`. The other results are whole even if it could not be written.
    pub report: Result<Report, ResultsError>,
}

/// Runs a model file and writes its results. `observer` sees each converged step once it is in the history.
///
/// Nothing on disk is touched before the model is known to be good. An analysis that stops after its first
/// step is no error here, because it has results: its status is [`Status::Stopped`].
pub fn run(
    model: &Path,
    options: &RunOptions,
    observer: impl FnMut(&Model, &Step) + Send,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    with_threads(options.threads, || {
        let profile = if options.trace { Profile::traced() } else { Profile::default() };
        let file = profile.time(Phase::Input, || ModelFile::read(model, &options.settings))?;
        let folder = options.out.clone().unwrap_or_else(|| model.with_extension("results"));
        if !options.overwrite {
            refuse_to_replace(&folder, options.dump_tangent.as_deref())?;
        }
        let simulation =
            Simulation::new(file.model(), &profile).map_err(|error| Error::of_analysis(&error, &file))?;
        let history = History::new(file.model());
        Run { file: &file, options, simulation, history, profile, started }.write_to(folder, observer)
    })
}

fn refuse_to_replace(folder: &Path, tangent: Option<&Path>) -> Result<(), Error> {
    if let Some(name) = ResultsFolder::existing_file(folder) {
        return Err(Error::Input(format!(
            "{} already holds results ({name}); add --overwrite to replace them, or choose another folder \
             with --out",
            folder.display()
        )));
    }
    match tangent.filter(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)) {
        Some(path) => Err(Error::Input(format!(
            "{} already exists; add --overwrite to replace it, or give --dump-tangent another name",
            path.display()
        ))),
        None => Ok(()),
    }
}

struct Run<'m> {
    file: &'m ModelFile,
    options: &'m RunOptions,
    simulation: Simulation<'m>,
    history: History,
    profile: Profile,
    started: Instant,
}

impl Run<'_> {
    fn write_to(mut self, folder: PathBuf, observer: impl FnMut(&Model, &Step)) -> Result<Outcome, Error> {
        let mut results = self.profile.time(Phase::Output, || self.create(&folder))?;
        let ending = self.follow(&mut results, observer);
        let (fields, closed) = self.profile.time(Phase::Output, || {
            let fields = Arc::new(self.simulation.fields());
            let closed = results.finish_fields(&fields);
            (Arc::unwrap_or_clone(fields), closed)
        });
        // Missing output outranks a stop, whose exit status promises that the steps were kept.
        let ending = closed.map_err(Error::from).and(ending);

        let mut summary = self.summary();
        (summary.status, summary.reason) = match &ending {
            Ok(()) => (Status::Completed, "every stage reached its end".to_owned()),
            Err(error) => (Status::Stopped, error.to_string()),
        };
        let written = results.write_summary(&summary);
        let report = write_report(&folder, None);
        if let Err(error @ (Error::Input(_) | Error::Resource(_))) = ending {
            return Err(error);
        }
        written?;
        if self.options.trace {
            results.write_trace(&Trace::new(&self.profile))?;
        }
        Ok(Outcome { summary, history: self.history, fields, profile: self.profile, folder, report })
    }

    fn create(&self, folder: &Path) -> Result<ResultsFolder, WriteError> {
        // The tangent may be meant for the folder, and a bad path for it must not cost the old results.
        if let Some(path) = &self.options.dump_tangent {
            if path.starts_with(folder) {
                std::fs::create_dir_all(folder).map_err(|error| WriteError::new(folder, error))?;
            }
            write_matrix(path, &self.simulation.first_tangent())?;
        }
        if self.options.overwrite {
            ResultsFolder::clear(folder)?;
        }
        let frames = (!self.options.skip_fields).then(|| self.file.frames());
        let results = ResultsFolder::create(folder, self.file.model(), frames)?;
        results.write_summary(&self.summary())?;
        self.file.measured().map_or(Ok(()), |measured| measured.keep_in(folder))?;
        Ok(results)
    }

    fn follow(
        &mut self,
        results: &mut ResultsFolder,
        mut observer: impl FnMut(&Model, &Step),
    ) -> Result<(), Error> {
        let mut summarised = Instant::now();
        let explain = |error: RunError| Error::of_analysis(&error, self.file);
        while let Some(step) = self.simulation.advance().map_err(explain)? {
            self.profile.time(Phase::Output, || results.write_step(&step, || self.simulation.fields()))?;
            observer(self.file.model(), &step);
            self.history.push(step);
            if summarised.elapsed() > SUMMARY_INTERVAL {
                self.profile.time(Phase::Output, || results.write_summary(&self.summary()))?;
                summarised = Instant::now();
            }
        }
        Ok(())
    }

    fn summary(&self) -> Summary {
        summarise(self.file, &self.simulation, &self.history, &self.profile, self.started.elapsed())
    }
}
