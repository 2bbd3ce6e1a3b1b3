//! Source files: finding them, reading them, and loading the programs in them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use plumbline_semantics::program::{Program, Span};
use plumbline_semantics::source::{self, FILE_BYTES, Position};

use crate::diagnostic::Error;
use crate::flags::Language;

/// The decoded text of a file.
#[derive(Clone)]
pub struct Source {
    /// The path as the user wrote it, or `-`.
    pub name: String,
    /// The text.
    pub text: String,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let limit = FILE_BYTES as u64 + 1;
        let read = if is_standard_input(path) {
            io::stdin().take(limit).read_to_end(&mut bytes)
        } else if path.is_dir() {
            return Err(Error::new("this is a folder, and the command takes one file"));
        } else {
            File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
        };
        read.map_err(|cause| Error::new(format!("cannot read the file: {cause}")))?;
        Ok(Self { name: path.display().to_string(), text: source::decode(&bytes)? })
    }

    /// Parses, types and elaborates the text.
    pub fn load(&self, language: &Language) -> Result<Program, Error> {
        language.load(&self.text).map_err(|error| self.refusal(error))
    }

    /// An error of the front end, with an excerpt of this text if it has a place.
    pub fn refusal(&self, error: plumbline_semantics::Error) -> Error {
        if error.span == Span::default() { error.into() } else { Error::at(self, error.span, error.message) }
    }

    /// The line and column at which a span starts.
    pub fn position(&self, span: Span) -> Position {
        source::position(&self.text, span.start)
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The path itself, or for a folder the `.ml` files in and below it, in order.
pub fn expand(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if is_standard_input(path) || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let files = files_below(path, |name| name.ends_with(".ml"))?;
    if files.is_empty() { Err(Error::new("the folder has no `.ml` files")) } else { Ok(files) }
}

/// The files in and below a folder that have a wanted name, in order. Hidden entries are skipped, and
/// so are links to folders, which may form a cycle.
pub fn files_below(folder: &Path, wanted: fn(&str) -> bool) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Error::new(format!("cannot read the folder {}: {cause}", folder.display()));
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if wanted(&name) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
