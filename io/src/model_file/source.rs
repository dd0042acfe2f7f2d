//! The text of a model file with its `--set` changes, and the way from a mistake back to its line.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Value;
use toml::de::{DeTable, DeValue};

use super::mistake::{Cause, Mistake};
use super::setting::Setting;

/// A mistake in a model file or in a `--set`. It prints the key, the cause, the cure and the source line.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct ModelFileError {
    text: String,
    is_short_of_memory: bool,
}

impl ModelFileError {
    fn new(text: String) -> Self {
        Self { text, is_short_of_memory: false }
    }

    /// Whether the file is sound, but asks for a mesh that is too large for this machine.
    pub fn is_short_of_memory(&self) -> bool {
        self.is_short_of_memory
    }
}

#[derive(Debug)]
pub(super) struct Source {
    path: PathBuf,
    text: String,
    /// The bytes were not Unicode, so the letters beyond ASCII are a guess.
    is_code_page: bool,
    settings: Vec<Setting>,
}

impl Source {
    pub fn read(path: &Path, settings: &[String]) -> Result<Self, ModelFileError> {
        let settings = settings
            .iter()
            .map(|text| Setting::parse(text).map_err(|cause| setting_error(text, &cause)))
            .collect::<Result<_, _>>()?;
        let unreadable = |cause: String| {
            ModelFileError::new(format!("cannot read the model file {}: {cause}", path.display()))
        };
        if path.is_dir() {
            return Err(unreadable("it is a folder; name the .toml file in it".to_owned()));
        }
        let bytes = std::fs::read(path).map_err(|error| unreadable(error.to_string()))?;
        let text = crate::text::decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
        let is_code_page = !bytes.contains(&0) && str::from_utf8(&bytes).is_err();
        Ok(Self { path: path.to_owned(), text: text.into(), is_code_page, settings })
    }

    /// The folder that paths in the file are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The top-level table, with every setting applied.
    pub fn document(&self) -> Result<Value, ModelFileError> {
        let mut document = Value::Table(self.text.parse().map_err(|error| self.syntax_error(&error))?);
        for setting in &self.settings {
            setting.apply(&mut document).map_err(|cause| setting_error(&setting.text, &cause))?;
        }
        Ok(document)
    }

    pub fn explain(&self, mistake: &Mistake) -> ModelFileError {
        ModelFileError {
            text: self.trace(mistake),
            is_short_of_memory: matches!(mistake.cause, Cause::Memory(_)),
        }
    }

    /// The mistake with the line or the setting that it comes from.
    fn trace(&self, mistake: &Mistake) -> String {
        let (depth_in_file, span) = self.find(mistake);
        // A setting is the origin if it holds the key, or if it created a table on the way to the key.
        let shared =
            |setting: &Setting| setting.key.iter().zip(&mistake.key).take_while(|(a, b)| a == b).count();
        let is_origin =
            |setting: &&Setting| shared(setting) == setting.key.len() || shared(setting) > depth_in_file;
        let mut text = match self.settings.iter().rfind(is_origin) {
            Some(setting) => {
                return format!(
                    "{mistake}\n  --> --set {}, applied to {}",
                    setting.text,
                    self.path.display()
                );
            }
            None => format!("{mistake}\n{}", self.excerpt(span)),
        };
        // A change beside or below the key may be what made the line wrong.
        let table_depth = mistake.key.len().saturating_sub(1).max(1);
        for setting in self.settings.iter().filter(|setting| shared(setting) >= table_depth) {
            text += &format!("\n  note: this table was changed by --set {}", setting.text);
        }
        text
    }

    fn syntax_error(&self, error: &toml::de::Error) -> ModelFileError {
        let span = error.span().unwrap_or(0..0);
        let line = &self.text[self.line_around(span.start)];
        let cure = if ["$MeshFormat", "*"].iter().any(|start| self.text.trim_start().starts_with(start)) {
            "; this is a mesh, so name it in a model file, as `file` under [mesh]"
        } else if error.message().contains("recurs") {
            "; lists, tables or dotted keys are nested more than 80 deep, so close or shorten them"
        } else if self.is_code_page && !line.is_ascii() {
            "; save the file as UTF-8, and use straight quotes"
        } else if self.text.contains('\r') && !self.text.contains('\n') {
            "; save the file with Unix or Windows line ends"
        } else if line.contains(|letter: char| letter.is_whitespace() && !letter.is_ascii()) {
            "; the line has a no-break or wide space, so type its spaces again"
        } else if line.contains(['“', '”', '‘', '’']) {
            "; replace the curly quotes with straight ones"
        } else if line.contains('\\') {
            "; write a path with `/`, or in single quotes"
        } else if has_decimal_comma(line) {
            "; write numbers with a decimal point and no comma"
        } else {
            ""
        };
        ModelFileError::new(format!(
            "this is not valid TOML: {}{cure}\n{}",
            error.message(),
            self.excerpt(span)
        ))
    }

    /// How many of the key's segments the file has, and what to underline.
    fn find(&self, mistake: &Mistake) -> (usize, Range<usize>) {
        let Ok(table) = DeTable::parse(&self.text) else { return (0, 0..0) };
        let document = DeValue::Table(table.into_inner());
        let (mut place, mut span) = (&document, 0..0);
        for (depth, segment) in mistake.key.iter().enumerate() {
            let found = match place {
                DeValue::Table(table) => {
                    table.get_key_value(segment.as_str()).map(|(key, value)| (key.span(), value))
                }
                _ => segment
                    .parse()
                    .ok()
                    .and_then(|index: usize| place.get(index))
                    .map(|item| (item.span(), item)),
            };
            let Some((key_span, value)) = found else { return (depth, span) };
            place = value.get_ref();
            let blames_key = matches!(mistake.cause, Cause::UnknownKey { .. }) || place.is_table();
            span = if blames_key { key_span } else { value.span() };
        }
        (mistake.key.len(), span)
    }

    fn line_around(&self, offset: usize) -> Range<usize> {
        let offset = self.text.floor_char_boundary(offset);
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        start..self.text[offset..].find(['\r', '\n']).map_or(self.text.len(), |at| offset + at)
    }

    fn excerpt(&self, span: Range<usize>) -> String {
        // An inline mesh can put thousands of numbers on one line.
        const BEFORE: usize = 80;
        const WIDTH: usize = 140;
        let start = self.text.floor_char_boundary(span.start);
        let line = self.line_around(start);
        let end = self.text.floor_char_boundary(span.end).clamp(start, line.end);
        let number = self.text[..start].matches('\n').count() + 1;
        let column = self.text[line.start..start].chars().count();
        let skipped = column.saturating_sub(BEFORE);
        let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
        let shown: String = self.text[line].chars().skip(skipped).take(WIDTH).map(printable).collect();
        let indent = " ".repeat(column - skipped);
        let marks = "^".repeat(self.text[start..end].chars().count().clamp(1, WIDTH - indent.len()));
        let gutter = " ".repeat(number.to_string().len());
        format!(
            "{gutter}--> {}:{number}:{}\n{gutter} |\n{number} | {shown}\n{gutter} | {indent}{marks}",
            self.path.display(),
            column + 1
        )
    }
}

fn setting_error(text: &str, cause: &str) -> ModelFileError {
    ModelFileError::new(format!("--set {text}: {cause}"))
}

fn has_decimal_comma(line: &str) -> bool {
    let between_digits =
        |three: &[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    !line.contains('[') && line.as_bytes().windows(3).any(between_digits)
}
