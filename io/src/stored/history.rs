//! `history.csv`, read back.

use std::error::Error;
use std::path::Path;

use indexmap::IndexMap;
use snapback_model::Step;

use super::ResultsError;
use crate::ResultsFolder;

/// The columns by name, all of one length. Those that every history has are there.
pub(crate) struct StoredHistory {
    pub columns: IndexMap<String, Vec<f64>>,
}

impl StoredHistory {
    pub fn read(folder: &Path) -> Result<Self, ResultsError> {
        let path = folder.join(ResultsFolder::HISTORY);
        let bytes = std::fs::read(&path).map_err(|error| ResultsError::unreadable(&path, error))?;
        Self::parse(&bytes).map_err(|error| ResultsError::unreadable(&path, error))
    }

    fn parse(bytes: &[u8]) -> Result<Self, Box<dyn Error>> {
        // A kill or a full disk can leave half a row, which would read as wrong numbers.
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let mut reader = csv::Reader::from_reader(&bytes[..whole]);
        let headings = reader.headers()?.iter();
        let mut columns: IndexMap<String, Vec<f64>> =
            headings.map(|name| (name.strip_prefix('\'').unwrap_or(name).to_owned(), Vec::new())).collect();
        let mut needed = Step::LEADING_COLUMNS.iter().chain(&Step::TRAILING_COLUMNS);
        if let Some(name) = needed.find(|name| !columns.contains_key(**name)) {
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
        Ok(Self { columns })
    }

    pub fn rows(&self) -> usize {
        self.columns["step"].len()
    }
}
