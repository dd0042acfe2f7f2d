//! `snapback verify`: runs models and compares them with the values that their own files expect.

mod cracks;
mod measure;
mod stability;
mod verdict;

use std::path::{Path, PathBuf};

use snapback::{Error, Outcome, RunOptions, Status};
use snapback_io::{ModelFile, Quantity, Verification, WriteError};
use tempfile::TempDir;

use crate::example::{EXAMPLES, Example};
use crate::progress::Progress;
use crate::terminal::{counted, note, print, table};
use measure::measure;
use verdict::{HEADINGS, Verdict};

#[derive(clap::Args)]
pub struct Arguments {
    /// Names of examples, or paths of model files [default: every example]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Leave out the variants that a model marks as slow
    #[arg(long)]
    quick: bool,
}

pub fn execute(arguments: &Arguments) -> Result<(), Error> {
    let names: Vec<&str> = match arguments.names.as_slice() {
        [] => EXAMPLES.iter().map(|example| example.name).collect(),
        names => names.iter().map(String::as_str).collect(),
    };
    // All are read before the first is run, so that a mistake in the last costs no time.
    let cases = names.into_iter().map(Case::read).collect::<Result<Vec<_>, _>>()?;
    let mut verdicts = Vec::new();
    for case in &cases {
        verdicts.extend(case.verify(arguments)?);
    }

    let (total, missed) = (verdicts.len(), verdicts.iter().filter(|verdict| !verdict.passed).count());
    let mut rows = vec![HEADINGS.map(str::to_owned)];
    rows.extend(verdicts.into_iter().map(Verdict::cells));
    print(&format!("{}\n\n{} passed, {missed} missed", table(&rows), total - missed))?;
    match missed {
        0 => Ok(()),
        _ => Err(Error::Stopped(format!("{missed} of {} missed", counted(total, "check")))),
    }
}

/// Makes sure that each variant is a good model too, on top of the `common` settings.
pub fn check_variants(model: &Path, common: &[String], verification: &Verification) -> Result<(), Error> {
    for (name, settings) in verification.variants.iter().filter(|(_, settings)| !settings.is_empty()) {
        ModelFile::read(model, &[common, settings].concat())
            .map_err(|error| Error::Input(format!("in verify.variants.{name}: {error}")))?;
    }
    Ok(())
}

/// A model to verify, with a temporary folder for its results.
struct Case<'a> {
    name: &'a str,
    model: PathBuf,
    verification: Verification,
    scratch: TempDir,
}

impl<'a> Case<'a> {
    fn read(name: &'a str) -> Result<Self, Error> {
        let scratch = TempDir::with_prefix("snapback-")
            .map_err(|error| WriteError::new(&std::env::temp_dir(), error))?;
        let is_path =
            name.contains(std::path::is_separator) || name.ends_with(".toml") || Path::new(name).is_file();
        let model = match Example::named(name) {
            Ok(example) => example.write(scratch.path())?,
            Err(_) if is_path => PathBuf::from(name),
            Err(unknown) => return Err(unknown),
        };
        let verification = ModelFile::read(&model, &[])?.verification()?;
        check_variants(&model, &[], &verification)?;
        Ok(Self { name, model, verification, scratch })
    }

    fn verify(&self, arguments: &Arguments) -> Result<Vec<Verdict>, Error> {
        let Verification { variants, slow, stops, expectations, .. } = &self.verification;
        if expectations.is_empty() && stops.is_empty() {
            return Ok(vec![Verdict::miss(self.name, "-", ["[[verify.expect]]", "at least one", "none"])]);
        }
        let (mut runs, mut verdicts) = (Vec::new(), Vec::new());
        for (variant, settings) in variants {
            if arguments.quick && slow.contains(variant) {
                note(&format!("{} ({variant}) is slow, and is left out", self.name));
                continue;
            }
            let mut outcome = self.run(variant, settings, arguments.threads)?;
            if let Some(words) = stops.get(variant) {
                let verdict = Verdict::of_stop(self.name, variant, words, &outcome.summary);
                if verdict.passed {
                    // It has gone as far as it should, so its steps can be measured.
                    outcome.summary.status = Status::Completed;
                }
                verdicts.push(verdict);
            }
            runs.push((variant, outcome));
        }
        let (spreads, singles): (Vec<_>, Vec<_>) = expectations
            .iter()
            .partition(|expectation| matches!(expectation.quantity, Quantity::PeakSpread(_)));
        for (variant, outcome) in &runs {
            // A row of its own, since no expected value need name this variant.
            if outcome.summary.status != Status::Completed {
                note(&format!("{} ({variant}) stopped early: {}", self.name, outcome.summary.reason));
                let miss = Verdict::miss(self.name, variant, ["status", "completed", "stopped early"]);
                verdicts.extend((!stops.contains_key(*variant)).then_some(miss));
            }
            for expectation in singles.iter().filter(|expectation| expectation.variants.contains(variant)) {
                let reference = runs.iter().find(|(name, _)| Some(*name) == expectation.relative_to.as_ref());
                if reference.is_some() == expectation.relative_to.is_some() {
                    let measured = measure(expectation, &[outcome], reference.map(|(_, outcome)| outcome));
                    verdicts.push(Verdict::new(self.name, variant, expectation, measured));
                }
            }
        }
        for spread in spreads {
            let compared = runs.iter().filter(|(variant, _)| spread.variants.contains(variant));
            let compared: Vec<&Outcome> = compared.map(|(_, outcome)| outcome).collect();
            if compared.len() > 1 {
                let measured = measure(spread, &compared, None);
                verdicts.push(Verdict::new(self.name, &counted(compared.len(), "variant"), spread, measured));
            }
        }
        Ok(verdicts)
    }

    fn run(&self, variant: &str, settings: &[String], threads: Option<usize>) -> Result<Outcome, Error> {
        let mut options = RunOptions::default();
        options.out = Some(self.scratch.path().join("results"));
        options.overwrite = true;
        options.skip_fields = true;
        options.settings = settings.to_vec();
        options.threads = threads;
        let label = format!("{} ({variant})", self.name);
        let mut progress = Progress::start(format!("{label}: "), false);
        let outcome = snapback::run(&self.model, &options, move |model, step| progress.show(model, step))
            .inspect_err(|_| note(&format!("{label} could not be run")))?;
        let summary = &outcome.summary;
        note(&format!("{label}: {} in {:.1} s", counted(summary.steps, "step"), summary.seconds.total));
        Ok(outcome)
    }
}
