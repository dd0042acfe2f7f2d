//! The state of a computation as a stream of named values in MessagePack, for checkpoints.
//!
//! Saving and restoring share one function for each type, called `persist`, so the two cannot drift apart. It
//! restores into a value that was built as for a new run, and leaves out what that already has right.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Where state goes to, or comes from.
pub struct Archive<'a>(Direction<'a>);

enum Direction<'a> {
    Saving(BufWriter<&'a mut dyn Write>),
    Restoring(&'a [u8]),
}

impl<'a> Archive<'a> {
    /// Writes the values that `persist` names.
    pub fn save(
        output: &'a mut dyn Write,
        persist: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut archive = Self(Direction::Saving(BufWriter::with_capacity(1 << 18, output)));
        persist(&mut archive)?;
        match archive.0 {
            Direction::Saving(mut output) => output.flush(),
            Direction::Restoring(_) => Ok(()),
        }
    }

    /// Reads what [`Self::save`] wrote.
    pub fn restoring(bytes: &'a [u8]) -> Self {
        Self(Direction::Restoring(bytes))
    }

    /// Whether values are being overwritten, so that whatever follows from them must be rebuilt.
    pub fn is_restoring(&self) -> bool {
        matches!(self.0, Direction::Restoring(_))
    }

    /// Saves a value, or overwrites it with the next one, which must have this name.
    pub fn value<T: Serialize + DeserializeOwned>(&mut self, name: &str, value: &mut T) -> io::Result<()> {
        match &mut self.0 {
            Direction::Saving(output) => {
                rmp_serde::encode::write_named(output, &(name, &*value)).map_err(|error| match error {
                    rmp_serde::encode::Error::InvalidValueWrite(error) => error.into(),
                    other => io::Error::other(other),
                })
            }
            Direction::Restoring(bytes) => {
                let unreadable = |cause| io::Error::other(format!("`{name}` cannot be read: {cause}"));
                let (found, saved): (String, T) =
                    rmp_serde::from_read(bytes).map_err(|error| unreadable(error.to_string()))?;
                *value = saved;
                if found == name { Ok(()) } else { Err(unreadable(format!("`{found}` is in its place"))) }
            }
        }
    }

    /// Like [`Self::value`], for one that no field holds. Returns it, or the saved one.
    pub fn copy<T: Serialize + DeserializeOwned>(&mut self, name: &str, mut value: T) -> io::Result<T> {
        self.value(name, &mut value).map(|()| value)
    }
}

/// Passes the fields of `self` to an [`Archive`], and returns early on an error.
///
/// Those after `except` are constant, rebuilt, or passed by other means. Every field must be listed, so that
/// a new one does not compile until someone has decided which kind it is.
#[macro_export]
macro_rules! persist_fields {
    ($archive:ident, $self:ident: $($field:ident),+ $(; except $($other:ident),+)?) => {{
        let Self { $($field,)+ $($($other: _,)+)? } = &mut *$self;
        $($archive.value(stringify!($field), $field)?;)+
    }};
}
