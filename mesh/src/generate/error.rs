//! Why a mesh cannot be generated.

/// A mistake in the description of a mesh, with its cause and its cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {message}", key.join("."))]
#[non_exhaustive]
pub struct GenerateError {
    /// The keys and list indices that lead to the value, as a model file names them. Empty for the whole table.
    pub key: Vec<String>,
    /// What is wrong, and what to do.
    pub message: String,
    /// The description is sound, but the mesh is too large for this machine.
    pub is_short_of_memory: bool,
}

impl GenerateError {
    /// A mistake at a dotted key such as `holes.0.radius`.
    pub(super) fn at(key: &str, message: impl Into<String>) -> Self {
        let key = key.split_terminator('.').map(str::to_owned).collect();
        Self { key, message: message.into(), is_short_of_memory: false }
    }
}
