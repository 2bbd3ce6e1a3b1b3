//! From the bytes of a file to its text, and from offsets in that text to lines and columns.

use crate::limits::{SOURCE_BYTES, check_source_size};
use crate::program::Span;
use crate::{Error, ErrorKind};

/// No file of more bytes decodes to a text within [`SOURCE_BYTES`], so a reader may stop one byte
/// after this many.
pub const FILE_BYTES: usize = 4 * SOURCE_BYTES + 2;

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1, in characters. A tab is one character.
    pub column: usize,
}

impl std::fmt::Display for Position {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// The place of the byte at `offset`, such as [`Span::start`], in a decoded text.
pub fn position(text: &str, offset: u32) -> Position {
    let before = &text[..text.floor_char_boundary(offset as usize)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    Position { line: before.matches('\n').count() + 1, column: before[line_start..].chars().count() + 1 }
}

/// The text of a file in UTF-8, UTF-16 or Latin-1, without its byte-order mark and with `\n` for every
/// line ending.
///
/// # Errors
/// The file is empty, binary or too large.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() > FILE_BYTES {
        check_source_size(bytes.len())?;
    }
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(refusal("the file is in UTF-32: save it as UTF-8"));
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8_or_latin1(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // A program starts with an ASCII character, which in UTF-16 has a zero byte.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_latin1(bytes),
    };
    // DOS editors end a file with a control-Z.
    let text = text.strip_suffix('\x1A').unwrap_or(&text);
    let controls = text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    if text.contains('\0') || controls * 20 > text.len() {
        return Err(binary());
    }
    if text.trim().is_empty() {
        return Err(refusal("the file is empty"));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    check_source_size(text.len())?;
    Ok(text)
}

/// Each byte that is not part of a UTF-8 character is read as Latin-1.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return Err(binary()) };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| binary())
}

fn binary() -> Error {
    refusal("the file is binary, not OCaml source text")
}

fn refusal(message: &str) -> Error {
    Error::new(ErrorKind::Encoding, Span::default(), message)
}
