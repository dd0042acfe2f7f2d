//! Results read back from their folder, which may be that of a run that is still going or was killed.

mod history;
mod series;

use std::fmt::Display;
use std::path::Path;

use crate::WriteError;
pub(crate) use history::{StoredHistory, read_columns};
pub(crate) use series::{Array, Cells, Numbers, Place, StoredSeries};

/// Why results could not be shown or converted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResultsError {
    /// A file is missing or damaged, or the call is wrong.
    #[error("{0}")]
    Input(String),
    /// A file could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
}

impl ResultsError {
    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!(
            "cannot read {}: {cause}; name a folder that `snapback run` wrote, such as model.results, or run \
             the model again",
            path.display()
        ))
    }
}
