//! The bytes of a string or character literal, and the literal for some bytes.

use std::fmt::Write;

use crate::Error;
use crate::program::Span;

/// The bytes that OCaml reads in `text`, which stands between the quotes of the literal at `span`.
///
/// # Errors
/// An escape names no byte or no Unicode character.
pub fn string_bytes(text: &str, span: Span) -> Result<Vec<u8>, Error> {
    let out_of_range = || Error::syntax(span, "an escape in this literal is out of range");
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let number = |from: usize, to: usize, radix| {
            let digits = escape.get(from..to).filter(|it| it.chars().all(|digit| digit.is_digit(radix)))?;
            Some((u32::from_str_radix(digits, radix).ok()?, to))
        };
        let code = match escape.as_bytes().first() {
            Some(b'n') => Some((10, 1)),
            Some(b't') => Some((9, 1)),
            Some(b'b') => Some((8, 1)),
            Some(b'r') => Some((13, 1)),
            Some(&own @ (b'\\' | b'"' | b'\'' | b' ')) => Some((own.into(), 1)),
            Some(b'x') => number(1, 3, 16),
            Some(b'o') => number(1, 4, 8),
            _ => number(0, 3, 10),
        };
        let unicode = escape.strip_prefix("u{").and_then(|_| number(2, escape.find('}')?, 16));
        rest = if let Some((code, length)) = code {
            bytes.push(u8::try_from(code).map_err(|_| out_of_range())?);
            &escape[length..]
        } else if let Some((code, length)) = unicode {
            bytes.extend(char::from_u32(code).ok_or_else(out_of_range)?.to_string().bytes());
            &escape[length + 1..]
        } else if let Some(next_line) = escape.trim_start_matches('\r').strip_prefix('\n') {
            next_line.trim_start_matches([' ', '\t'])
        } else {
            // OCaml warns, and keeps the backslash.
            bytes.push(b'\\');
            escape
        };
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// The text for these bytes between two of this `quote`.
pub fn escaped(bytes: &[u8], quote: u8) -> String {
    let mut text = String::new();
    for &byte in bytes {
        let _ = match byte {
            b'\n' => write!(text, "\\n"),
            b'\t' => write!(text, "\\t"),
            b'\r' => write!(text, "\\r"),
            8 => write!(text, "\\b"),
            _ if byte == quote || byte == b'\\' => write!(text, "\\{}", char::from(byte)),
            b' '..=b'~' => write!(text, "{}", char::from(byte)),
            _ => write!(text, "\\{byte:03}"),
        };
    }
    text
}
