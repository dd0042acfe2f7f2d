//! Sections, lines and numbers of a file, read alike whether the numbers are text or binary.

use std::fmt::Display;

use crate::mesh_file::Place;

/// The error is the cause with its cure, and the cursor keeps the place. The box keeps each number's result small.
pub(super) type Result<T> = std::result::Result<T, Box<String>>;

const SAVE_AGAIN: &str = "correct the file, or save the mesh from Gmsh again";
const CUT_SHORT: &str = "it was cut short, so copy or save it again";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    /// With `wide_sizes`, counts and labels take 8 bytes instead of 4.
    Binary {
        big_endian: bool,
        wide_sizes: bool,
    },
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the latest item began, which is the place of any error.
    item: usize,
    section: &'a str,
    encoding: Encoding,
    /// Whether the next number has to be on the current line.
    within_line: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, item: 0, section: "", encoding: Encoding::Text, within_line: false }
    }

    pub fn set_encoding(&mut self, encoding: Encoding) {
        self.encoding = encoding;
    }

    pub fn is_binary(&self) -> bool {
        self.encoding != Encoding::Text
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    /// The place of the latest item.
    pub fn place(&self) -> Place {
        if self.is_binary() {
            return Place::Byte(self.item);
        }
        let before = &self.bytes[..self.item.min(self.bytes.trim_ascii_end().len())];
        Place::Line(1 + before.iter().filter(|&&byte| byte == b'\n').count())
    }

    #[cold]
    pub fn fail<T>(&self, cause: impl Display, cure: &str) -> Result<T> {
        Err(Box::new(format!("{cause}; {cure}")))
    }

    /// Fails for something that Gmsh would not have written.
    #[cold]
    pub fn damaged<T>(&self, cause: impl Display) -> Result<T> {
        self.fail(cause, SAVE_AGAIN)
    }

    /// The name of the next section, or `None` at the end of the file.
    pub fn begin_section(&mut self) -> Result<Option<&'a str>> {
        let word = self.word();
        if word.is_empty() {
            return Ok(None);
        }
        let is_name = |name: &&str| (1..80).contains(&name.len()) && !name.starts_with("End");
        let Some(name) = word.strip_prefix(b"$").and_then(|name| str::from_utf8(name).ok()).filter(is_name)
        else {
            return self.damaged(format!("expected a section such as $Nodes, but found {}", quote(word)));
        };
        self.section = name;
        self.end_line()?;
        Ok(Some(name))
    }

    /// Moves to the line that ends the section.
    pub fn skip_section(&mut self) -> Result<()> {
        let (rest, name) = (&self.bytes[self.position..], self.section.escape_debug());
        let end = format!("$End{}", self.section);
        match (0..rest.len()).find(|&at| rest[at] == b'$' && rest[at..].starts_with(end.as_bytes())) {
            Some(at) => self.position += at,
            None => {
                return self.damaged(format!("${name} begins here, but the file ends without $End{name}"));
            }
        }
        Ok(())
    }

    pub fn end_section(&mut self) -> Result<()> {
        let (word, name) = (self.word(), self.section.escape_debug());
        match word {
            _ if word.strip_prefix(b"$End") == Some(self.section.as_bytes()) => Ok(()),
            [] | [b'$', ..] => self.unexpected(&format!("$End{name}"), word),
            _ => self.damaged(format!(
                "expected $End{name}, but found {}, so the section holds more than its counts say",
                quote(word)
            )),
        }
    }

    /// Reads a line that is text even in a binary file.
    pub fn text_line<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let encoding = std::mem::replace(&mut self.encoding, Encoding::Text);
        let value = self.record(read);
        self.encoding = encoding;
        value
    }

    /// Reads numbers that fill one line if they are text. So a missing number is reported on its own line, and
    /// does not shift all that follow.
    #[inline]
    pub fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_binary() {
            return read(self);
        }
        self.skip_space();
        self.within_line = true;
        let value = read(self)?;
        self.end_line()?;
        Ok(value)
    }

    /// Moves past the end of the line and no further, since binary data may follow.
    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        self.within_line = true;
        let word = self.word();
        if !word.is_empty() {
            return self.damaged(format!("expected the end of the line, but found {}", quote(word)));
        }
        self.within_line = false;
        self.position = (self.position + 1).min(self.bytes.len());
        Ok(())
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.item = self.position;
        self.advance_while(|byte| byte != b'\n').trim_ascii()
    }

    /// A label or a count, which the format calls `size_t`.
    #[inline]
    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.encoding {
            Encoding::Text => {
                let word = self.word();
                unsigned(word).map_or_else(|| self.unexpected(what, word), Ok)
            }
            Encoding::Binary { wide_sizes: true, .. } => self.number(what).map(u64::from_le_bytes),
            Encoding::Binary { .. } => self.number(what).map(|bytes| u32::from_le_bytes(bytes).into()),
        }
    }

    /// The number of some items that follow, which have to fit in the rest of the file.
    pub fn count(&mut self, what: &str) -> Result<usize> {
        let (count, remaining) = (self.size(what)?, self.remaining());
        if count > remaining as u64 {
            let cause = format!("{what} is {count}, but only {remaining} bytes follow");
            return self
                .fail(cause, "the count is wrong or the file was cut short, so copy or save it again");
        }
        Ok(count as usize)
    }

    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<i32> {
        if self.is_binary() {
            return self.number(what).map(i32::from_le_bytes);
        }
        let word = self.word();
        let (sign, digits) = word.strip_prefix(b"-").map_or((1, word), |digits| (-1, digits));
        let value = unsigned(digits).and_then(|value| i32::try_from(value).ok());
        value.map_or_else(|| self.unexpected(what, word), |value| Ok(sign * value))
    }

    pub fn dimension(&mut self) -> Result<usize> {
        match self.integer("a dimension")? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => self.damaged(format!("expected a dimension from 0 to 3, but found {other}")),
        }
    }

    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        if self.is_binary() {
            return self.number(what).map(f64::from_le_bytes);
        }
        let word = self.word();
        let value = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        value.map_or_else(|| self.unexpected(what, word), Ok)
    }

    pub fn skip_reals(&mut self, count: usize, what: &str) -> Result<()> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    /// The next bytes as they are.
    #[inline]
    pub fn take<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        self.item = self.position;
        let Some(&bytes) = self.bytes[self.position..].first_chunk() else {
            return self.fail(format!("the file ends where {what} should be"), CUT_SHORT);
        };
        self.position += N;
        Ok(bytes)
    }

    /// The bytes of a binary number, lowest first.
    #[inline]
    fn number<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        let mut bytes = self.take(what)?;
        if let Encoding::Binary { big_endian: true, .. } = self.encoding {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// The next word, which is empty at the end of the file or of a record's line.
    #[inline]
    fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        self.item = self.position;
        self.advance_while(|byte| !byte.is_ascii_whitespace())
    }

    #[inline]
    fn skip_space(&mut self) {
        let within_line = self.within_line;
        self.advance_while(|byte| byte.is_ascii_whitespace() && !(within_line && byte == b'\n'));
    }

    #[inline]
    fn advance_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    #[cold]
    fn unexpected<T>(&self, what: &str, word: &[u8]) -> Result<T> {
        let found = format!("expected {what}, but found {}", quote(word));
        match word {
            _ if self.remaining() == 0 => {
                self.fail(format!("the file ends where {what} should be"), CUT_SHORT)
            }
            [] => self.damaged(format!("the line ends where {what} should be")),
            [b'$', ..] if !what.starts_with('$') => {
                self.damaged(format!("{found}, so the section holds less than its counts say"))
            }
            _ if word.contains(&b',') => self.fail(found, "write decimal points, and spaces between numbers"),
            _ => self.damaged(found),
        }
    }
}

/// Parses bytes directly: most of a mesh is integers, and checking them as UTF-8 first doubles their cost.
#[inline]
fn unsigned(word: &[u8]) -> Option<u64> {
    let append = |value: u64, byte: &u8| {
        let digit = byte.checked_sub(b'0').filter(|&digit| digit < 10)?;
        value.checked_mul(10)?.checked_add(digit.into())
    };
    word.iter().try_fold(0, append).filter(|_| !word.is_empty())
}

/// The start of a word, safe to print.
fn quote(word: &[u8]) -> String {
    const LONGEST: usize = 32;
    format!(
        "`{}{}`",
        word[..word.len().min(LONGEST)].escape_ascii(),
        if word.len() > LONGEST { "..." } else { "" }
    )
}
