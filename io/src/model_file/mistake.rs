//! A mistake at a key of the model file, in the user's words, before it is traced to a line.

use std::fmt;

use serde::de::{self, Expected, Unexpected};
use snapback_mesh::generate::GenerateError;
use snapback_model::{InputError, suggest};

/// What is wrong, and at which table keys and array indices from the top of the file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", key.join("."))]
pub(super) struct Mistake {
    pub key: Vec<String>,
    pub cause: Cause,
}

#[derive(Debug)]
pub(super) enum Cause {
    /// Kept as data, because the top level has valid keys that serde never sees.
    UnknownKey {
        name: String,
        valid: Vec<&'static str>,
    },
    Text(String),
    /// The value is sound, but asks for more than the machine has.
    Memory(String),
}

impl Mistake {
    /// A mistake in the value at hand. Callers add its key with [`Self::within`] as they return.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { key: Vec::new(), cause: Cause::Text(cause.into()) }
    }

    pub fn at(key: &[&str], cause: impl Into<String>) -> Self {
        Self { key: key.iter().map(|&segment| segment.to_owned()).collect(), ..Self::new(cause) }
    }

    /// The same mistake, seen from the table or array one level up.
    pub fn within(mut self, segment: impl ToString) -> Self {
        self.key.insert(0, segment.to_string());
        self
    }
}

impl From<&InputError> for Mistake {
    fn from(error: &InputError) -> Self {
        Self { key: error.key.segments().to_vec(), cause: Cause::Text(error.message.clone()) }
    }
}

impl From<GenerateError> for Mistake {
    fn from(error: GenerateError) -> Self {
        let cause = if error.is_short_of_memory { Cause::Memory } else { Cause::Text };
        Self { key: error.key, cause: cause(error.message) }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownKey { name, valid } => {
                write!(formatter, "unknown key `{name}`; {}", suggest(name, valid.iter().copied()))
            }
            Self::Text(text) | Self::Memory(text) => formatter.write_str(text),
        }
    }
}

impl de::Error for Mistake {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message.to_string())
    }

    fn invalid_value(found: Unexpected, _: &dyn Expected) -> Self {
        Self::new(format!("the {found} is out of range here"))
    }

    fn unknown_variant(name: &str, valid: &'static [&'static str]) -> Self {
        Self::new(format!("unknown choice `{name}`; {}", suggest(name, valid.iter().copied())))
    }

    fn unknown_field(name: &str, valid: &'static [&'static str]) -> Self {
        Self { key: Vec::new(), cause: Cause::UnknownKey { name: name.to_owned(), valid: valid.to_vec() } }
    }

    fn missing_field(name: &'static str) -> Self {
        Self::at(&[name], format!("the key `{name}` is missing; add it"))
    }
}
