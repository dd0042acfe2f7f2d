//! `history.csv`, read back.

use std::error::Error;
use std::path::Path;

use indexmap::IndexMap;
use snapback_model::Step;

use super::ResultsError;
use crate::ResultsFolder;

type Columns = IndexMap<String, Vec<f64>>;

/// The columns by name, all of one length. Those that every history has are there.
pub(crate) struct StoredHistory {
    pub columns: Columns,
}

impl StoredHistory {
    pub fn read(folder: &Path) -> Result<Self, ResultsError> {
        let needed = [&Step::LEADING_COLUMNS[..], &Step::TRAILING_COLUMNS].concat();
        Ok(Self { columns: read_columns(&folder.join(ResultsFolder::HISTORY), &needed)? })
    }

    pub fn rows(&self) -> usize {
        self.columns["step"].len()
    }
}

/// A table of numbers that a run has written, which must have the `needed` columns.
pub(crate) fn read_columns(path: &Path, needed: &[&str]) -> Result<Columns, ResultsError> {
    let bytes = std::fs::read(path).map_err(|error| ResultsError::unreadable(path, error))?;
    parse(&bytes, needed).map_err(|error| ResultsError::unreadable(path, error))
}

fn parse(bytes: &[u8], needed: &[&str]) -> Result<Columns, Box<dyn Error>> {
    // A kill or a full disk can leave half a row, which would read as wrong numbers.
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let mut reader = csv::Reader::from_reader(&bytes[..whole]);
    let headings = reader.headers()?.iter();
    let mut columns: Columns =
        headings.map(|name| (name.strip_prefix('\'').unwrap_or(name).to_owned(), Vec::new())).collect();
    if let Some(name) = needed.iter().find(|name| !columns.contains_key(**name)) {
        return Err(format!("it has no column `{name}`").into());
    }
    if columns.len() < reader.headers()?.len() {
        return Err("two columns have the same name".into());
    }
    let mut row = csv::StringRecord::new();
    while reader.read_record(&mut row)? {
        let line = row.position().map_or(0, csv::Position::line);
        for (column, cell) in columns.values_mut().zip(&row) {
            column.push(cell.parse().map_err(|_| format!("`{cell}` in line {line} is not a number"))?);
        }
    }
    Ok(columns)
}
