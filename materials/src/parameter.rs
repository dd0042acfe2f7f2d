//! Range checks on the parameters of laws.

/// A parameter outside the range in which its law means anything.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{name}` is {value}, but it must be {allowed}")]
#[non_exhaustive]
pub struct ParameterError {
    /// The parameter's key in the model file.
    pub name: &'static str,
    /// The value that was given.
    pub value: f64,
    /// The admissible range, in words.
    pub allowed: &'static str,
}

pub(crate) fn require(
    name: &'static str,
    value: f64,
    in_range: bool,
    allowed: &'static str,
) -> Result<f64, ParameterError> {
    if in_range && value.is_finite() { Ok(value) } else { Err(ParameterError { name, value, allowed }) }
}

/// Passes a finite value above zero.
pub fn positive(name: &'static str, value: f64) -> Result<f64, ParameterError> {
    require(name, value, value > 0.0, "a finite number above 0")
}
