//! From the bytes of a file to its text, and from offsets in that text to lines and columns.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits::SOURCE_BYTES;
use crate::program::Span;
use crate::{Error, ErrorKind};

/// No file of more bytes decodes to a text within [`SOURCE_BYTES`], so a reader may stop one byte
/// after this many.
pub const FILE_BYTES: usize = most_encoded(SOURCE_BYTES);

/// One byte of text takes at most four in a file, as `\r\n` in UTF-16, after a mark of two.
const fn most_encoded(text_bytes: usize) -> usize {
    4 * text_bytes + 2
}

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
    let text = decode_within(bytes, SOURCE_BYTES)?;
    if text.trim().is_empty() {
        return Err(refusal("the file is empty"));
    }
    Ok(text)
}

/// The text of any other file, decoded as by [`decode`]. It may be empty, and has at most `limit` bytes.
///
/// # Errors
/// The file cannot be read, or with [`io::ErrorKind::InvalidData`] it is binary or too large.
#[doc(hidden)]
pub fn read_text(path: &Path, limit: usize) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most_encoded(limit) as u64 + 1).read_to_end(&mut bytes)?;
    decode_within(&bytes, limit).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
}

fn decode_within(bytes: &[u8], limit: usize) -> Result<String, Error> {
    let too_large = || Error::limit(Span::default(), "the file is too large", limit, "bytes");
    if bytes.len() > most_encoded(limit) {
        return Err(too_large());
    }
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(refusal("the file is in UTF-32: save it as UTF-8"));
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8_or_latin1(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // A text starts with an ASCII character, which in UTF-16 has a zero byte.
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
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.len() > limit { Err(too_large()) } else { Ok(text) }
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
    refusal("the file is binary, not text")
}

fn refusal(message: &str) -> Error {
    Error::new(ErrorKind::Encoding, Span::default(), message)
}
