//! Words for the commands that replay a result. Each reads back in any POSIX shell, and holds no
//! control character.

use std::ffi::OsStr;
use std::path::Path;

/// One argument of a command.
pub fn word(text: impl AsRef<OsStr>) -> String {
    let text = text.as_ref();
    let plain = text.to_str().filter(|text| !text.contains(char::is_control));
    if let Some(quoted) = plain.and_then(|text| shlex::try_quote(text).ok()) {
        return quoted.into_owned();
    }
    let bytes = text.as_encoded_bytes().iter().map(|&byte| match byte {
        b'.' | b'/' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"$(printf '{}')\"", bytes.collect::<String>())
}

/// A file as an argument, which is not taken for a flag.
pub fn file(path: &Path) -> String {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', _, ..] => word(Path::new(".").join(path)),
        _ => word(path),
    }
}
