//! A whole run: model file in, results folder out.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use snapback_io::{
    FolderLock, History, ModelFile, Report, ResultsError, ResultsFolder, RunRecord, Status, Summary,
    WriteError, write_matrix, write_report,
};
use snapback_model::{Fields, Model, Simulation, Step};
use snapback_solver_core::{Archive, Phase, Profile};

use crate::interrupt::{self, Interrupt, Output};
use crate::resume::{self, Start};
use crate::summary::summarise;
use crate::trace::Trace;
use crate::{Error, with_threads};

const COMPLETED: &str = "every stage reached its end";
/// How stale the summary of a killed run may be.
const SUMMARY_INTERVAL: Duration = Duration::from_secs(5);
/// By default checkpoints are at least this far apart, and this many times as long as the last one took.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(2);
const WORK_PER_CHECKPOINT: u32 = 50;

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
    /// Go on from the checkpoint in the results folder, or start from the beginning if there is none.
    pub resume: bool,
    /// The least time between checkpoints. By default they take about 2% of the run.
    pub checkpoint_every: Option<Duration>,
    /// Lets another thread end the run early, with a checkpoint.
    pub interrupt: Option<Interrupt>,
    /// Is told what resuming has found, and what it does about it.
    pub notify: Option<fn(&str)>,
    /// Changes to the model file, each `KEY=VALUE` as for `--set`.
    pub settings: Vec<String>,
    /// Write the first tangent to this Matrix Market file.
    pub dump_tangent: Option<PathBuf>,
    /// Record every timed call, and write `trace.json`.
    pub trace: bool,
    /// Write no HDF5 files.
    pub skip_fields: bool,
}

impl RunOptions {
    pub(crate) fn tell(&self, message: &str) {
        self.notify.inspect(|notify| notify(message));
    }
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
/// step is no error here, because it has results: its status is [`Status::Stopped`], or [`Status::Interrupted`].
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
        if options.resume && options.overwrite {
            return Err(Error::Input(
                "--resume keeps the results and --overwrite replaces them; give only one".to_owned(),
            ));
        }
        let lock = folder.is_dir().then(|| claim(&folder)).transpose()?;
        if !options.overwrite && !options.resume {
            refuse_to_replace(&folder, options.dump_tangent.as_deref())?;
        }
        let (simulation, start) = resume::prepare(&file, &folder, options, &profile)?;
        let (history, earlier) = start.so_far(file.model());
        let interrupt = &options.interrupt.clone().unwrap_or_default();
        let run = Run { file: &file, options, interrupt, simulation, profile, started, earlier };
        if let Start::Finished(_) = start {
            let mut summary = run.summary(&history);
            (summary.status, summary.reason) = (Status::Completed, completion(&summary));
            return Ok(Outcome {
                summary,
                history,
                fields: run.simulation.fields(),
                profile: run.profile,
                // A kill may have come between the summary and the report.
                report: write_report(&folder, None),
                folder,
            });
        }
        interrupt.begin_writing();
        let results = run.profile.time(Phase::Output, || run.open(&folder, lock, start, &history))?;
        run.write_to(
            folder,
            Output { results, summary: Summary::default(), history, checkpoint: None },
            observer,
        )
    })
}

fn claim(folder: &Path) -> Result<FolderLock, Error> {
    FolderLock::take(folder)?.ok_or_else(|| {
        Error::Input(format!(
            "another run is writing to {}; wait for it or end it, or choose another folder with --out",
            folder.display()
        ))
    })
}

fn refuse_to_replace(folder: &Path, tangent: Option<&Path>) -> Result<(), Error> {
    if let Some(name) = ResultsFolder::existing_file(folder) {
        return Err(Error::Input(format!(
            "{} already holds results ({name}); add --overwrite to replace them or --resume to continue \
             them, or choose another folder with --out",
            folder.display()
        )));
    }
    match tangent.filter(|path| has_contents(path)) {
        Some(path) => Err(Error::Input(format!(
            "{} already exists; add --overwrite to replace it, or give --dump-tangent another name",
            path.display()
        ))),
        None => Ok(()),
    }
}

fn has_contents(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

struct Run<'m> {
    file: &'m ModelFile,
    options: &'m RunOptions,
    interrupt: &'m Interrupt,
    simulation: Simulation<'m>,
    profile: Profile,
    started: Instant,
    /// The time that the run had taken at the checkpoint that it goes on from.
    earlier: Duration,
}

impl Run<'_> {
    fn write_to(
        mut self,
        folder: PathBuf,
        output: Output,
        observer: impl FnMut(&Model, &Step),
    ) -> Result<Outcome, Error> {
        let (Output { mut results, history, .. }, ending) = self.follow(output, observer);
        let (fields, closed) = self.profile.time(Phase::Output, || {
            let fields = Arc::new(self.simulation.fields());
            let closed = results.finish_fields(&fields);
            let stability = results.write_stability(self.file.model(), &history, !self.options.skip_fields);
            (Arc::unwrap_or_clone(fields), closed.and(stability))
        });
        // Missing output outranks a stop, whose exit status promises that the steps were kept.
        let ending = closed.map_err(Error::from).and(ending);

        let mut summary = self.summary(&history);
        (summary.status, summary.reason) = match &ending {
            Ok(Status::Interrupted) => (Status::Interrupted, interrupt::reason(last_step(&history))),
            Ok(status) => (*status, completion(&summary)),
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
        Ok(Outcome { summary, history, fields, profile: self.profile, folder, report })
    }

    /// `lock` is `None` if the folder was not there at the start.
    fn open(
        &self,
        folder: &Path,
        lock: Option<FolderLock>,
        start: Start,
        history: &History,
    ) -> Result<ResultsFolder, Error> {
        // The tangent may be meant for the folder, and a bad path for it must not cost the old results.
        if let Some(path) = &self.options.dump_tangent {
            if path.starts_with(folder) {
                std::fs::create_dir_all(folder).map_err(|error| WriteError::new(folder, error))?;
            }
            if self.options.resume && has_contents(path) {
                self.options.tell(&format!("{} already exists, and is left as it is", path.display()));
            } else {
                write_matrix(path, &self.simulation.first_tangent())?;
            }
        }
        let lock = match lock {
            Some(lock) => lock,
            None if self.options.overwrite => claim(folder)?,
            // A short run may have come and gone since.
            None => claim(folder).and_then(|lock| refuse_to_replace(folder, None).map(|()| lock))?,
        };
        let (model, frames) = (self.file.model(), (!self.options.skip_fields).then(|| self.file.frames()));
        let results = if let Start::From(checkpoint) = start {
            // Before anything is cut back, the folder must stop claiming to be complete.
            ResultsFolder::summarise(&lock, &self.summary(history))?;
            ResultsFolder::reopen(lock, model, frames, history, checkpoint)?
        } else {
            if let Start::BesideUnknown = start {
                let aside = ResultsFolder::set_aside(&lock)?;
                self.options.tell(&format!("the earlier results are now in {}", aside.display()));
            }
            ResultsFolder::clear(&lock)?;
            ResultsFolder::create(lock, model, frames, &self.record(history, false))?
        };
        self.file.measured().map_or(Ok(()), |measured| measured.keep_in(folder))?;
        Ok(results)
    }

    /// Takes steps until the run ends or is interrupted.
    fn follow(
        &mut self,
        mut output: Output,
        mut observer: impl FnMut(&Model, &Step),
    ) -> (Output, Result<Status, Error>) {
        let mut summarised: Option<Instant> = None;
        let (mut saved, mut gap) =
            (self.started, self.options.checkpoint_every.unwrap_or(CHECKPOINT_INTERVAL));
        output.checkpoint = last_step(&output.history);
        loop {
            let is_interrupted = self.interrupt.is_requested() && !self.simulation.has_stopped();
            if is_interrupted || saved.elapsed() >= gap {
                let began = Instant::now();
                match self.save(&mut output, false) {
                    Err(error) => return (output, Err(error.into())),
                    Ok(()) if is_interrupted => return (output, Ok(Status::Interrupted)),
                    Ok(()) => {}
                }
                let affordable = CHECKPOINT_INTERVAL.max(WORK_PER_CHECKPOINT * began.elapsed());
                (saved, gap) = (Instant::now(), self.options.checkpoint_every.unwrap_or(affordable));
            }
            if summarised.is_none_or(|last| last.elapsed() > SUMMARY_INTERVAL) {
                (output.summary, summarised) = (self.summary(&output.history), Some(Instant::now()));
                if let Err(error) =
                    self.profile.time(Phase::Output, || output.results.write_summary(&output.summary))
                {
                    return (output, Err(error.into()));
                }
            }
            let next;
            (output, next) = self.interrupt.lend(output, || self.simulation.advance());
            let ending = match next {
                Ok(Some(step)) => match self.write_step(&mut output, step, &mut observer) {
                    Ok(()) => continue,
                    Err(error) => Err(error.into()),
                },
                Ok(None) => self.save(&mut output, true).map(|()| Status::Completed).map_err(Error::from),
                Err(error) => Err(Error::of_analysis(&error, self.file)),
            };
            return (output, ending);
        }
    }

    fn write_step(
        &self,
        output: &mut Output,
        step: Step,
        observer: &mut impl FnMut(&Model, &Step),
    ) -> Result<(), WriteError> {
        self.profile.time(Phase::Output, || output.results.write_step(&step, || self.simulation.fields()))?;
        observer(self.file.model(), &step);
        output.history.push(step);
        Ok(())
    }

    /// Writes a checkpoint of the last step, if there is anything new to go on from.
    fn save(&mut self, output: &mut Output, is_final: bool) -> Result<(), WriteError> {
        let step = last_step(&output.history);
        if self.simulation.has_stopped() || (step == output.checkpoint && !is_final) {
            return Ok(());
        }
        let record = self.record(&output.history, is_final);
        let state =
            |file: &mut dyn std::io::Write| Archive::save(file, |archive| self.simulation.persist(archive));
        self.profile.time(Phase::Output, || output.results.write_checkpoint(&record, state))?;
        output.checkpoint = step;
        Ok(())
    }

    fn record<'a>(&self, history: &'a History, is_final: bool) -> RunRecord<'a> {
        let (model, steps) = (Cow::Owned(self.file.fingerprint().clone()), Cow::Borrowed(history.steps()));
        RunRecord { model, steps, seconds: self.elapsed().as_secs_f64(), is_final }
    }

    fn elapsed(&self) -> Duration {
        self.earlier + self.started.elapsed()
    }

    fn summary(&self, history: &History) -> Summary {
        summarise(self.file, &self.simulation, history, &self.profile, self.elapsed())
    }
}

fn completion(summary: &Summary) -> String {
    let collapse = summary.events.iter().find(|event| event.kind == "collapse");
    collapse.map_or(COMPLETED, |event| &event.message).to_owned()
}

fn last_step(history: &History) -> Option<usize> {
    history.steps().last().map(|step| step.step)
}
