//! The `output.measured` table: a test to compare the run with.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;
use snapback_model::Model;

use super::mistake::Mistake;
use crate::Measured;
use crate::results::history_columns;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MeasuredTable {
    /// A CSV file: x in the first column, and a curve in each further one. Two curves make an envelope.
    file: PathBuf,
    /// Its name in the report. Default: "measured".
    label: Option<String>,
    /// The monitor that the first column is. Default: "displacement".
    x: Option<String>,
    /// The monitor that the other columns are. Default: "force".
    y: Option<String>,
}

impl MeasuredTable {
    pub fn read(&self, folder: &Path, model: &Model) -> Result<Measured, Mistake> {
        let axes = [self.x.as_deref(), self.y.as_deref()];
        let measured = Measured::read(&folder.join(&self.file), self.label.as_deref(), axes)
            .map_err(|error| Mistake::at(&["file"], error.to_string()))?;
        measured.check_axes(&history_columns(model)).map_err(|(axis, cause)| Mistake::at(&[axis], cause))?;
        Ok(measured)
    }
}
