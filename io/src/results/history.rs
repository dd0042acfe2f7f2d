//! The history: a row of numbers for each converged step, in memory and in `history.csv`.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use snapback_model::stability::{Branch, Sample};
use snapback_model::{Energy, Heat, Model, Step};

use crate::WriteError;

/// The converged steps of a run, from step 0.
#[derive(Debug, Clone, PartialEq)]
pub struct History {
    columns: Vec<String>,
    steps: Vec<Step>,
}

impl History {
    /// A history with the model's columns and no steps.
    pub fn new(model: &Model) -> Self {
        Self { columns: history_columns(model).into_iter().map(str::to_owned).collect(), steps: Vec::new() }
    }

    /// Appends a step.
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// A monitor or any other column of `history.csv`, with a value for each step.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let index = self.columns.iter().position(|column| column == name)?;
        self.steps.iter().map(|step| row(step).nth(index)).collect()
    }

    /// The row where a column's magnitude is largest, and its value there.
    pub fn peak(&self, name: &str) -> Option<(usize, f64)> {
        self.column(name)?.into_iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// The steps of one stage, counted from 1, after the step that it starts from.
    pub fn stage(&self, stage: usize) -> Self {
        let first = self.steps.partition_point(|step| step.stage < stage);
        let end = self.steps.partition_point(|step| step.stage <= stage);
        let steps = if first < end { self.steps[first.saturating_sub(1)..end].to_vec() } else { Vec::new() };
        Self { columns: self.columns.clone(), steps }
    }

    /// The states of a branch, counted from 1, as steps that have only a number, a load factor and monitors.
    pub fn branch(&self, number: usize) -> Option<Self> {
        let as_step = |(index, sample): (usize, &Sample)| {
            let mut step = Step::default();
            (step.step, step.load_factor, step.monitors) =
                (index, sample.load_factor, sample.monitors.clone());
            step
        };
        let (_, branch) = self.branches().nth(number.checked_sub(1)?)?;
        Some(Self {
            columns: self.columns.clone(),
            steps: branch.path.samples.iter().enumerate().map(as_step).collect(),
        })
    }

    /// Each with its stage.
    pub(super) fn branches(&self) -> impl Iterator<Item = (usize, &Branch)> {
        self.steps.iter().flat_map(|step| step.stability.branches.iter().map(|branch| (step.stage, branch)))
    }

    pub(super) fn monitor_names(&self) -> impl Iterator<Item = &str> {
        let later = self.columns[Step::LEADING_COLUMNS.len()..].iter().map(String::as_str);
        later.take_while(|&name| name != Step::TRAILING_COLUMNS[0])
    }

    /// The largest imbalance of the energy ledger at any step, as a share of the largest work.
    pub fn imbalance_share(&self) -> f64 {
        // Unlike `f64::max`, this order lets a NaN win.
        let largest = |term: fn(&Energy) -> f64| {
            self.steps.iter().map(|step| term(&step.energy).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
        };
        let imbalance = largest(Energy::imbalance);
        let least_work = Heat::LEAST_WORK * largest(|energy| energy.heat.unwrap_or_default().stored);
        if imbalance == 0.0 {
            0.0
        } else {
            imbalance / largest(|energy| energy.external_work).max(least_work)
        }
    }
}

pub(crate) fn history_columns(model: &Model) -> Vec<&str> {
    let damped = Vec::from_iter(model.has_motion().then_some(Step::DAMPED_COLUMN));
    let heat = if model.has_heat() { &Heat::COLUMNS[..] } else { &[] };
    [&Step::LEADING_COLUMNS[..], &model.monitor_names(), &Step::TRAILING_COLUMNS, heat, &damped].concat()
}

/// Its last value has a column only if a stage is in time.
fn row(step: &Step) -> impl Iterator<Item = f64> {
    let energy = step.energy;
    [step.step as f64, step.stage as f64, step.time, step.load_factor]
        .into_iter()
        .chain(step.monitors.iter().copied())
        .chain([
            energy.external_work,
            energy.stored,
            energy.kinetic,
            energy.dissipated,
            step.iterations as f64,
        ])
        .chain(energy.heat.into_iter().flat_map(|heat| heat.row()))
        .chain([energy.damped])
}

pub(super) struct HistoryFile {
    path: PathBuf,
    columns: usize,
    file: File,
    /// Of the whole rows.
    length: u64,
}

impl HistoryFile {
    /// The whole file for these steps.
    pub fn text(history: &History) -> io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(history.columns.iter().map(|name| heading(name)))?;
        let mut text = writer.into_inner().map_err(|error| error.into_error())?;
        history.steps.iter().for_each(|step| text.extend(line(step, history.columns.len()).bytes()));
        Ok(text)
    }

    /// Opens a file that holds this history, to append to it.
    pub fn open(path: &Path, history: &History) -> io::Result<Self> {
        let file = File::options().append(true).open(path)?;
        Ok(Self {
            path: path.to_owned(),
            columns: history.columns.len(),
            length: file.metadata()?.len(),
            file,
        })
    }

    pub fn append(&mut self, step: &Step) -> Result<(), WriteError> {
        let line = line(step, self.columns);
        self.file.write_all(line.as_bytes()).map_err(|error| {
            // Half a row would read as other numbers. The first failure is the one to report.
            let _ = self.file.set_len(self.length);
            WriteError::new(&self.path, error)
        })?;
        self.length += line.len() as u64;
        Ok(())
    }
}

fn line(step: &Step, columns: usize) -> String {
    row(step).take(columns).map(shortest_exact).collect::<Vec<_>>().join(",") + "\n"
}

/// A spreadsheet would evaluate a name such as `-uy` as a formula; after an apostrophe it stays text.
/// A name that starts with an apostrophe gets one too, so that no two names share a heading.
pub(super) fn heading(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula || name.starts_with('\'') { format!("'{name}") } else { name.to_owned() }
}

/// The fewest digits that read back as the same number.
pub(super) fn shortest_exact(number: f64) -> String {
    let is_count = number.fract() == 0.0 && number.abs() < 1e15;
    if is_count { (number as i64).to_string() } else { format!("{number:?}") }
}

#[cfg(test)]
mod tests {
    use super::shortest_exact;

    proptest::proptest! {
        #[test]
        fn numbers_read_back_exactly(number in proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL) {
            let text = shortest_exact(number);
            assert_eq!(text.parse::<f64>().unwrap(), number);
            assert!(text.len() < 26, "{text}");
        }
    }
}
