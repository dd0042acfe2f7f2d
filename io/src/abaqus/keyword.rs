//! A keyword line: `*NAME, FLAG, PARAMETER=VALUE`.

use super::{At, Result, fields};
use crate::text::excerpt;

pub(super) struct Keyword {
    pub at: At,
    /// In capitals, with its star, as messages show it.
    pub shown: String,
    /// In capitals, without the star or any space.
    pub name: String,
    /// Those that have not been taken yet.
    parameters: Vec<(String, String)>,
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<String>().to_uppercase()
}

impl Keyword {
    /// `line` begins after the star.
    pub fn parse(line: &str, at: At) -> Result<Self> {
        let mut fields = fields::split(line);
        let first = fields.next().unwrap_or_default();
        if !first.starts_with(|letter: char| letter.is_ascii_alphabetic()) || first.contains(['=', ';']) {
            return at.fail(format!(
                "`*{}` is not a keyword; put commas between its parameters, or begin a comment with **",
                excerpt(first)
            ));
        }
        let parameter = |field: &str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            let name = squeezed(name);
            // Abaqus accepts any unique beginning of a parameter, and this one is often cut short.
            let name = if name.starts_with("GEN") { "GENERATE".to_owned() } else { name };
            (name, value.trim().to_owned())
        };
        Ok(Self {
            at,
            shown: excerpt(
                &format!("*{}", first.split_whitespace().collect::<Vec<_>>().join(" ")).to_uppercase(),
            ),
            name: squeezed(first),
            parameters: fields.filter(|field| !field.is_empty()).map(parameter).collect(),
        })
    }

    /// Whether `line` goes on with a keyword line that ended in a comma. Many files have that comma before data.
    pub fn is_continued_by(line: &str) -> bool {
        let is_flag = |field| matches!(squeezed(field).as_str(), "GENERATE" | "INTERNAL" | "UNSORTED");
        !line.starts_with('*') && (line.contains('=') || fields::split(line).all(is_flag))
    }

    /// Takes a parameter with or without a value, and tells whether it was there.
    pub fn flag(&mut self, name: &str) -> bool {
        self.take(name).is_some()
    }

    /// Takes the value of a parameter.
    pub fn value(&mut self, name: &str) -> Result<Option<String>> {
        match self.take(name).map(|value| fields::name(&value, self.at)).transpose()? {
            Some(value) if value.is_empty() => self.at.fail(format!("{name} has no value; write {name}=...")),
            value => Ok(value),
        }
    }

    pub fn required(&mut self, name: &str) -> Result<String> {
        self.value(name)?
            .ok_or_else(|| self.at.fault(format!("{} has no {name}; add {name}=...", self.shown)))
    }

    /// Takes the name of the file that holds the data lines.
    pub fn input(&mut self) -> Option<String> {
        self.take("INPUT").map(|file| file.trim_matches(['"', '\'']).to_owned())
    }

    /// Refuses the parameters that were not taken, since they might change what the data mean.
    pub fn finish(&self) -> Result<()> {
        let Some((name, _)) = self.parameters.first() else { return Ok(()) };
        self.at.fail(format!(
            "the parameter {} of {} is repeated or not supported; remove it, or export the mesh without it",
            excerpt(name),
            self.shown
        ))
    }

    fn take(&mut self, name: &str) -> Option<String> {
        let place = self.parameters.iter().position(|parameter| parameter.0 == name)?;
        Some(self.parameters.remove(place).1)
    }
}
