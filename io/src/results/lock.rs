//! One run to a folder.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::WriteError;

/// Stands in for the folder where only files can be locked, as on NFS. It means nothing by being there.
const LOCK_FILE: &str = ".snapback-lock";

/// The right to write to a results folder. The system takes it back when the process ends, however it ends.
pub struct FolderLock {
    path: PathBuf,
    /// `None` on a file system without locks.
    held: Option<File>,
}

impl FolderLock {
    /// Creates the folder if need be, and locks it. Returns `None` if another run has.
    pub fn take(path: &Path) -> Result<Option<Self>, WriteError> {
        fs::create_dir_all(path).map_err(|error| WriteError::new(path, error))?;
        let lock = |file: std::io::Result<File>| {
            let file = file.map_err(TryLockError::Error)?;
            file.try_lock().map(|()| file)
        };
        let outcome = lock(File::open(path)).or_else(|error| match error {
            TryLockError::WouldBlock => Err(error),
            TryLockError::Error(_) => {
                lock(File::options().append(true).create(true).open(path.join(LOCK_FILE)))
            }
        });
        let held = match outcome {
            Ok(file) => Some(file),
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) if error.kind() == ErrorKind::Unsupported => None,
            Err(TryLockError::Error(error)) => return Err(WriteError::new(path, error)),
        };
        Ok(Some(Self { path: path.to_owned(), held }))
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for FolderLock {
    /// A child process that another thread is just starting has a copy of the file, so closing it is not enough.
    fn drop(&mut self) {
        let _ = self.held.as_ref().map(File::unlock);
    }
}
