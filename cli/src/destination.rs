//! The guard of every file that a user names as an output.

use std::fs;
use std::path::{self, Path, PathBuf};

use plumbline_proptests::campaign::Report;

use crate::diagnostic::Error;
use crate::source;

/// Refuses, before any work is done, an output that is an `.ml` file or one of the command's other
/// files, under any of its names. `-` among those is whatever standard input reads.
pub fn check(output: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
    let target = resolved(output);
    if [output, &target].into_iter().any(|path| source::is_program(&path.to_string_lossy())) {
        return Err(refusal(output, "an output must not be an `.ml` file, lest it overwrite a program"));
    }
    if target.is_dir() {
        return Err(refusal(output, "it is a folder"));
    }
    // A terminal or a pipe may well be both.
    if fs::metadata(output).is_ok_and(|metadata| !metadata.is_file()) {
        return Ok(());
    }
    for other in others {
        let other =
            if source::is_standard_input(other.as_ref()) { Path::new("/dev/stdin") } else { other.as_ref() };
        if resolved(other) == target || is_same_file(other, output) {
            return Err(refusal(
                output,
                &format!("it would overwrite {}, which the command uses", other.display()),
            ));
        }
    }
    Ok(())
}

/// As [`check`], for a JUnit file, which must not take the place of any campaign's report either.
pub fn check_junit(output: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
    check(output, others)?;
    if output.is_file() && Report::read(output).is_ok() {
        return Err(refusal(output, "it would overwrite the report of a campaign"));
    }
    Ok(())
}

/// The error for an output that cannot be used.
pub fn refusal(output: &Path, cause: &str) -> Error {
    Error::new(format!("cannot write {}: {cause}", output.display()))
}

/// The path without links, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |above| {
        Some(
            fs::canonicalize(above)
                .ok()?
                .components()
                .chain(path.strip_prefix(above).ok()?.components())
                .collect(),
        )
    };
    path.ancestors().find_map(real).unwrap_or_else(|| path.clone())
}

#[cfg(unix)]
fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

#[cfg(not(unix))]
fn is_same_file(_: &Path, _: &Path) -> bool {
    false
}
