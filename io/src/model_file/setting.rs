//! `--set KEY=VALUE`: one change to the model file, made before it is checked.

use toml::{Table, Value};

/// A parsed `KEY=VALUE`.
#[derive(Debug, Clone)]
pub(super) struct Setting {
    /// As the user typed it.
    pub text: String,
    pub key: Vec<String>,
    value: Value,
}

impl Setting {
    /// The error is the cause and the cure.
    pub fn parse(text: &str) -> Result<Self, String> {
        // A quoted key may hold `=` itself, so try each one until what precedes it is a key.
        let (key, key_text, value_text) = text
            .match_indices('=')
            .find_map(|(at, _)| Some((parse_key(&text[..at])?, text[..at].trim(), text[at + 1..].trim())))
            .ok_or("expected KEY=VALUE with a dotted key, such as stages.0.steps=50")?;
        let value = value_text.parse().map_err(|error: toml::de::Error| {
            if value_text.is_empty() {
                "the value is missing after `=`".to_owned()
            } else if value_text.starts_with(['[', '{', '"', '\'']) {
                format!(
                    "the value is not TOML: {}; put single quotes around the whole of KEY=VALUE, so that \
                     the shell keeps its spaces and double quotes",
                    error.message()
                )
            } else {
                format!(
                    "`{value_text}` is not a TOML value; a number looks like 0.5 or 3e10, and text needs \
                     quotes that survive the shell: --set '{key_text}=\"{value_text}\"'"
                )
            }
        })?;
        Ok(Self { text: text.to_owned(), key, value })
    }

    /// Puts the value in its place, and creates the tables on the way that are missing.
    pub fn apply(&self, document: &mut Value) -> Result<(), String> {
        let mut place = document;
        for (depth, segment) in self.key.iter().enumerate() {
            let parent = self.key[..depth].join(".");
            place = match place {
                Value::Table(table) => table.entry(segment).or_insert_with(|| Value::Table(Table::new())),
                Value::Array(items) => {
                    let count = items.len();
                    segment.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or_else(|| {
                        format!(
                            "`{parent}` is a list of {count}, numbered from 0, so it has no `{segment}`; \
                             name an item that exists, or set the whole list"
                        )
                    })?
                }
                _ => return Err(format!("`{parent}` is a single value, so it has no `{segment}`")),
            };
        }
        *place = self.value.clone();
        Ok(())
    }
}

/// Lets the TOML parser split the key, so that it is spelled exactly as in a file.
fn parse_key(text: &str) -> Option<Vec<String>> {
    if text.contains('\n') {
        return None;
    }
    let document = Value::Table(format!("{text} = 0").parse().ok()?);
    let mut segments = Vec::new();
    let mut place = &document;
    while let Value::Table(table) = place {
        let (key, value) = table.iter().next()?;
        segments.push(key.clone());
        place = value;
    }
    Some(segments)
}
