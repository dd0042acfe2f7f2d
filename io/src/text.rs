//! Text in the encodings that editors and spreadsheets save.

use std::borrow::Cow;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes that cannot be read as text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bytes break the rules of the encoding that they begin in.
    #[error("it begins as {0} text, but is damaged or cut short; save it again as UTF-8")]
    Malformed(&'static str),
    /// The bytes hold a null character.
    #[error(
        "it is not text in UTF-8, UTF-16 or Windows-1252; check the name, or save it as plain UTF-8 text"
    )]
    NotText,
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
///
/// The mark is dropped, line ends stay as they are, and UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let text = match announced_encoding(bytes) {
        Some((encoding, rest)) => encoding
            .decode_without_bom_handling_and_without_replacement(rest)
            .ok_or(DecodeError::Malformed(encoding.name()))?,
        None => str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from),
    };
    if text.contains('\0') { Err(DecodeError::NotText) } else { Ok(text) }
}

/// The bytes of an ordinary file. The error is the cause and the cure.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    let explain = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => "there is no such file; check its name and its folder".to_owned(),
        _ => format!("{error}; check the path and its permissions"),
    };
    // A device or a pipe might never end.
    if !fs::metadata(path).map_err(explain)?.is_file() {
        return Err("it is a folder or a device, not a file; name the file itself".to_owned());
    }
    fs::read(path).map_err(explain)
}

/// Makes [`str::lines`] see the lone carriage returns that some spreadsheets on a Mac end lines with.
pub(crate) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.split('\r').skip(1).all(|rest| rest.starts_with('\n')) {
        text.into()
    } else {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    }
}

/// As much of a piece of a file as a message can show.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 80;
    let shown = text.chars().take(LENGTH).map(|letter| if letter.is_control() { ' ' } else { letter });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8, for formats that mix ASCII keywords with binary data.
pub(crate) fn ascii_compatible(bytes: &[u8]) -> Result<Cow<'_, [u8]>, DecodeError> {
    Ok(match announced_encoding(bytes) {
        None => bytes.into(),
        Some((encoding, rest)) if encoding == UTF_8 => rest.into(),
        Some(_) => decode(bytes)?.into_owned().into_bytes().into(),
    })
}

/// The encoding that the first bytes give away, and the bytes after any mark.
fn announced_encoding(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return Some((encoding, &bytes[mark..]));
    }
    // Every format that we read starts with an ASCII character, which UTF-16 pairs with a zero.
    match bytes {
        [b'\t'..=b'~', 0, ..] => Some((UTF_16LE, bytes)),
        [0, b'\t'..=b'~', ..] => Some((UTF_16BE, bytes)),
        _ => None,
    }
}
