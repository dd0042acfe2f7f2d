//! Why a command failed, sorted by what the user has to do about it.

use snapback_io::{ModelFile, ModelFileError, ResultsError, WriteError};
use snapback_model::RunError;

/// A failure, with a message that gives the cause and the cure.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or the call is wrong. Nothing was solved.
    #[error("{0}")]
    Input(String),
    /// The analysis did not reach its end.
    #[error("{0}")]
    Stopped(String),
    /// A file could not be written, or memory is short.
    #[error("{0}")]
    Resource(String),
}

impl Error {
    /// Sorts an error of the analysis, and traces a mistake in the model to its line in `file`.
    pub fn of_analysis(error: &RunError, file: &ModelFile) -> Self {
        match error {
            RunError::Input(mistake) => file.explain(mistake).into(),
            RunError::Exposed(mistake) => Self::Stopped(file.explain(mistake).to_string()),
            RunError::Memory { .. } => Self::Resource(error.to_string()),
            _ => Self::Stopped(error.to_string()),
        }
    }

    /// The exit status of the command line.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Stopped(_) => 3,
            Self::Resource(_) => 4,
        }
    }
}

impl From<ModelFileError> for Error {
    fn from(error: ModelFileError) -> Self {
        if error.is_short_of_memory() {
            Self::Resource(error.to_string())
        } else {
            Self::Input(error.to_string())
        }
    }
}

impl From<ResultsError> for Error {
    fn from(error: ResultsError) -> Self {
        match error {
            ResultsError::Write(error) => error.into(),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::Resource(error.to_string())
    }
}
