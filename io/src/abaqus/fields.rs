//! The values between the commas of a line.

use super::{At, Result};
use crate::text::excerpt;

/// The trimmed values, without the empty ones at the end. A comma in quotes separates nothing.
pub(super) fn split(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let separates = move |letter: char| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    };
    line.trim_end_matches(|letter: char| letter == ',' || letter.is_whitespace())
        .split(separates)
        .map(str::trim)
}

/// A name without its quotes, which may enclose each side of `"Beam 1"."Left end"`.
pub(super) fn name(field: &str, at: At) -> Result<String> {
    // Abaqus allows 80 characters, and a set of an instance has two names.
    const LONGEST: usize = 256;
    let name = field.replace('"', "");
    if name.chars().count() > LONGEST || name.contains(char::is_control) {
        return at
            .fail(format!("`{}` is not a name; use up to {LONGEST} printable characters", excerpt(field)));
    }
    Ok(name)
}

/// The number of a node or element.
pub(super) fn whole(field: &str, what: &str, at: At) -> Result<u64> {
    field.parse().or_else(|_| refuse(field, what, "write a whole number without a sign", at))
}

/// A number as Fortran reads it: `1.D-3` and `1.-3` are 0.001, and an empty field is 0.
pub(super) fn real(field: &str, what: &str, at: At) -> Result<f64> {
    let fortran = || {
        let mut text = field.replace(['d', 'D', 'q', 'Q'], "e").replace("E ", "E").replace("e ", "e");
        if let Some(sign) = text.rfind(['+', '-']).filter(|&sign| sign > 0 && !text.contains(['e', 'E'])) {
            text.insert(sign, 'e');
        }
        if text.is_empty() { Some(0.0) } else { text.parse().ok() }
    };
    match field.parse().ok().or_else(fortran) {
        Some(value) if f64::is_finite(value) => Ok(value),
        _ => refuse(field, what, "write a finite number such as 0.5, 5.E-1 or 5.D-1", at),
    }
}

fn refuse<T>(field: &str, what: &str, usual_cure: &str, at: At) -> Result<T> {
    let cure = if field.contains('<') {
        "*PARAMETER is not evaluated, so write the value itself"
    } else if field.contains([' ', '\t', ';']) {
        "put commas between the values"
    } else {
        usual_cure
    };
    at.fail(format!("expected {what}, but found `{}`; {cure}", excerpt(field)))
}
