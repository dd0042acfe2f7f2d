//! Printing that survives a closed pipe, and numbers and tables set for people.

use std::io::{ErrorKind, Write, stderr, stdout};
use std::path::Path;

use serde::Serialize;
use snapback::Error;

/// Writes lines to standard output. A reader that has left, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Resource(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(report: &impl Serialize) -> Result<(), Error> {
    let json = serde_json::to_string_pretty(report);
    print(&json.map_err(|error| Error::Resource(format!("cannot write the report: {error}")))?)
}

/// Writes lines to standard error. If that fails there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = writeln!(stderr(), "{text}");
}

/// Five significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn bytes(count: u64) -> String {
    match count as f64 / 1e6 {
        megabytes @ ..1000.0 => format!("{} MB", megabytes.ceil()),
        megabytes => format!("{:.2} GB", megabytes / 1e3),
    }
}

/// `1 step`, `2 steps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A path as it has to be typed in a shell.
pub fn shell_word(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// Left-aligned columns, two spaces apart.
pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| {
            // Not a format width, which panics above 65535, and a cell may be a user's text.
            format!("{cell}{}", " ".repeat(width - cell.chars().count() + 2))
        });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Values beside their labels.
pub fn labelled(rows: Vec<(&str, String)>) -> String {
    table(&rows.into_iter().map(|(label, value)| [label.to_owned(), value]).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn numbers_keep_five_digits_in_any_units() {
        let values = [737.123_456, -0.0, 0.000_123_456_7, 3e10, -1.234_567e-9, 99_999.99, f64::NAN];
        assert_eq!(values.map(number), ["737.12", "0", "0.00012346", "3e10", "-1.2346e-9", "100000", "NaN"]);
    }
}
