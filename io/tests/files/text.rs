//! Decoding of text.

use std::borrow::Cow;

use snapback_io::text::{DecodeError, decode};

use crate::samples::utf16;

#[test]
fn unicode_reads_the_same_with_and_without_a_mark() {
    let text = "title = \"béton, 𝜎 ≤ 3\"\r\n";
    for saved in [text.to_owned(), format!("\u{feff}{text}")] {
        assert!(matches!(decode(saved.as_bytes()), Ok(Cow::Borrowed(found)) if found == text));
        assert_eq!(decode(&utf16(&saved, u16::to_le_bytes)).unwrap(), text);
        assert_eq!(decode(&utf16(&saved, u16::to_be_bytes)).unwrap(), text);
    }
    assert_eq!(decode(b"").unwrap(), "");
}

#[test]
fn other_bytes_are_windows_1252() {
    // 0x80 and 0x96 are where the code page differs from Latin-1.
    assert_eq!(decode(b"b\xe9ton \x96 5 \x80/m\xb3").unwrap(), "béton – 5 €/m³");
}

#[test]
fn damaged_text_and_binary_data_are_refused() {
    assert_eq!(decode(b"\xff\xfea\0b"), Err(DecodeError::Malformed("UTF-16LE")));
    assert_eq!(decode(b"\xfe\xff\xd8\x00\0a"), Err(DecodeError::Malformed("UTF-16BE")));
    assert_eq!(decode(b"\xef\xbb\xbfb\xe9ton"), Err(DecodeError::Malformed("UTF-8")));
    assert_eq!(decode(b"\x89HDF\r\n\x1a\n\0\0\0\0"), Err(DecodeError::NotText));
    // UTF-32.
    assert_eq!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(DecodeError::NotText));
}
