//! What can be wrong with a model, and why a run can stop.

use std::fmt;

/// The place of a value in the model file, as table keys and array indices: `["parts", "0", "material"]`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Key(Vec<String>);

impl Key {
    pub(crate) fn new(table: &str) -> Self {
        Self(vec![table.to_owned()])
    }

    pub(crate) fn at(&self, segment: impl ToString) -> Self {
        let mut segments = self.0.clone();
        segments.push(segment.to_string());
        Self(segments)
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> InputError {
        InputError { key: self.clone(), message: message.into() }
    }

    /// The keys and indices, from the top of the file.
    pub fn segments(&self) -> &[String] {
        &self.0
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.join("."))
    }
}

/// A mistake in the model. Nothing was solved.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {message}")]
#[non_exhaustive]
pub struct InputError {
    /// Where the mistake is. The last segments may name a key that is missing.
    pub key: Key,
    /// The cause and the cure.
    pub message: String,
}

/// Why an analysis could not start or go on.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The model is wrong in a way that only its stiffness shows. Raised before the first step.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The model would not fit.
    #[error(
        "the model needs about {:.2} GB of memory, but {:.2} GB are available; {cure}",
        *needed as f64 / 1e9,
        *available as f64 / 1e9
    )]
    Memory {
        /// The estimate, in bytes.
        needed: u64,
        /// What the machine offers, in bytes.
        available: u64,
        /// What to do about it.
        cure: &'static str,
    },
    /// The analysis cannot reach its stop condition. The text says where, why and what to try.
    #[error("{0}")]
    Stopped(String),
    /// The analysis has stopped at a mistake in the model that only the path of a crack could show.
    #[error("{0}")]
    Exposed(InputError),
}

/// A number as messages show it: to five digits.
pub(crate) fn show_number(value: f64) -> String {
    format!("{value:.4e}").parse::<f64>().unwrap_or(value).to_string()
}

/// A point as messages show it.
pub(crate) fn show_point(point: &[f64]) -> String {
    let coordinates: Vec<String> = point.iter().map(|&value| show_number(value)).collect();
    format!("({})", coordinates.join(", "))
}

/// The end of a message about an unknown name: the nearest valid one, or else the list.
pub fn suggest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 24;
    let valid: Vec<&str> = valid.into_iter().collect();
    let distance = |other: &&str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let close = |other: &&str| distance(other) <= (name.chars().count() / 3).max(1);
    if let Some(nearest) = valid.iter().copied().filter(close).min_by_key(distance) {
        return format!("did you mean `{nearest}`?");
    }
    if valid.is_empty() {
        return "none is defined".to_owned();
    }
    let listed: Vec<String> = valid.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    format!("use one of {}{}", listed.join(", "), if valid.len() > MOST_LISTED { ", ..." } else { "" })
}
