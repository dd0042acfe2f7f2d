//! Where a run starts: at the beginning, or at the best checkpoint that its folder has.

use std::path::Path;
use std::time::Duration;

use snapback_io::{Checkpoint, CheckpointError, History, ModelFile, ResultsFolder};
use snapback_model::{Model, Simulation};
use snapback_solver_core::{Archive, Profile};

use crate::{Error, RunOptions};

const MOST_LISTED_CHANGES: usize = 12;

pub(crate) enum Start {
    /// At step 0, over any earlier results.
    Afresh,
    /// At step 0, in a folder with results that may be of another model.
    BesideUnknown,
    From(Checkpoint),
    /// The results are complete as they are.
    Finished(Checkpoint),
}

impl Start {
    /// The steps that are done, and the time that they took.
    pub fn so_far(&self, model: &Model) -> (History, Duration) {
        let (Self::From(checkpoint) | Self::Finished(checkpoint)) = self else {
            return (History::new(model), Duration::ZERO);
        };
        (
            history_of(checkpoint, model),
            Duration::try_from_secs_f64(checkpoint.run.seconds).unwrap_or_default(),
        )
    }
}

/// The simulation at the step to go on from. It writes nothing.
pub(crate) fn prepare<'m>(
    file: &'m ModelFile,
    folder: &Path,
    options: &RunOptions,
    profile: &Profile,
) -> Result<(Simulation<'m>, Start), Error> {
    let explain = |error| Error::of_analysis(&error, file);
    let anew = |start| Ok((Simulation::new(file.model(), profile).map_err(explain)?, start));
    if !options.resume {
        return anew(Start::Afresh);
    }
    let Some(mut checkpoint) = latest(folder, options)? else {
        options.tell(&format!(
            "{} has no checkpoint to go on from, so the run starts from the beginning",
            folder.display()
        ));
        return anew(if ResultsFolder::existing_file(folder).is_some() {
            Start::BesideUnknown
        } else {
            Start::Afresh
        });
    };
    let last = checkpoint.run.steps.last().map(|step| (step.step, step.stage));
    let (now, stage) = (file.fingerprint(), last.map_or(1, |(_, stage)| stage));
    let changes = now.changes_since(&checkpoint.run.model, stage);
    if !changes.is_empty() {
        return Err(refusal(folder, &changes, "Undo that"));
    }
    let Some((step, _)) = last else {
        options.tell("the run had no checkpoint of a step yet, so it starts from the beginning");
        return anew(Start::Afresh);
    };
    if checkpoint.has_fields() == options.skip_fields {
        return Err(refusal(folder, &["`skip_fields` is not as it was".to_owned()], "Undo that"));
    }

    let mut simulation = Simulation::for_restoring(file.model(), stage, profile).map_err(explain)?;
    simulation.persist(&mut Archive::restoring(&checkpoint.take_state())).map_err(|error| {
        Error::Resource(format!(
            "cannot restore the checkpoint in {}: {error}; resume with Snapback {}, and as much memory as the run had",
            folder.display(),
            checkpoint.version
        ))
    })?;
    let moved_end = now.changes_of_stage(&checkpoint.run.model, stage);
    if !simulation.extend() {
        let cure = "A stage that has begun can only get a later end of the same kind, with steps of the same size. Do that";
        return Err(refusal(folder, &moved_end, cure));
    }
    if checkpoint.run.is_final
        && *now == *checkpoint.run.model
        && ResultsFolder::is_completed(folder, file.title(), &history_of(&checkpoint, file.model()))
        && (options.skip_fields || folder.join(ResultsFolder::FIELDS).is_file())
    {
        options
            .tell(&format!("the run in {} is already complete, so there is nothing to do", folder.display()));
        return Ok((simulation, Start::Finished(checkpoint)));
    }
    options.tell(&format!("resuming from step {step}"));
    moved_end.iter().for_each(|change| options.tell(change));
    if checkpoint.version != env!("CARGO_PKG_VERSION") {
        options.tell(&format!(
            "Snapback {} began this run, so its round-off may differ from here on",
            checkpoint.version
        ));
    }
    Ok((simulation, Start::From(checkpoint)))
}

fn history_of(checkpoint: &Checkpoint, model: &Model) -> History {
    let mut history = History::new(model);
    checkpoint.run.steps.iter().for_each(|step| history.push(step.clone()));
    history
}

fn latest(folder: &Path, options: &RunOptions) -> Result<Option<Checkpoint>, Error> {
    for name in ResultsFolder::CHECKPOINTS.into_iter().filter(|_| folder.is_dir()) {
        match Checkpoint::read(folder, name) {
            Ok(None) => {}
            Ok(found) => return Ok(found),
            Err(CheckpointError::Damaged(cause)) => options.tell(&cause),
            Err(error) => return Err(Error::Input(error.to_string())),
        }
    }
    Ok(None)
}

fn refusal(folder: &Path, changes: &[String], cure: &str) -> Error {
    let mut list: String =
        changes.iter().take(MOST_LISTED_CHANGES).map(|change| format!("  {change}\n")).collect();
    if changes.len() > MOST_LISTED_CHANGES {
        list += &format!("  and {} more\n", changes.len() - MOST_LISTED_CHANGES);
    }
    Error::Input(format!(
        "cannot resume the run in {}, because its model has changed:\n{list}{cure}, or start again with --overwrite \
         or another --out",
        folder.display()
    ))
}
