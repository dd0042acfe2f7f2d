//! The failure to write a file or a folder.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A file or folder could not be written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot write {}: {cause}; check the path, its permissions and the free disk space", path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: String,
}

impl WriteError {
    /// Names the path beside a cause that does not.
    pub fn new(path: &Path, cause: impl Display) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }
}
