//! Source files: finding them, reading them, and loading the programs in them.

use std::collections::{BTreeSet, VecDeque};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use plumbline_semantics::program::{Program, Span};
use plumbline_semantics::source::{self, FILE_BYTES, Position};

use crate::diagnostic::Error;
use crate::flags::Language;

const STRIDE: usize = 1024;

/// The decoded text of a file.
#[derive(Clone)]
pub struct Source {
    /// The path as the user wrote it, or `-`.
    pub name: String,
    /// The same, even if it is not Unicode.
    pub path: PathBuf,
    /// The text.
    pub text: String,
    /// The position at every [`STRIDE`] bytes, from which any other is soon counted.
    marks: Vec<Position>,
    /// The file, if its encoding or its line endings are not those of the text.
    bytes: Option<Vec<u8>>,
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
        // A line break in a name could pass for a verdict of its own.
        let name = path.display().to_string().replace('\n', "\\u000a");
        let source = Self::new(name, path, source::decode(&bytes)?);
        Ok(Self { bytes: (bytes != source.text.as_bytes()).then_some(bytes), ..source })
    }

    fn new(name: String, path: &Path, text: String) -> Self {
        let mut source = Self {
            name,
            path: path.to_owned(),
            text,
            marks: vec![Position { line: 1, column: 1 }],
            bytes: None,
        };
        for offset in (STRIDE..source.text.len()).step_by(STRIDE) {
            source.marks.push(source.position_of(offset as u32));
        }
        source
    }

    /// Parses, types and elaborates the text.
    pub fn load(&self, language: &Language) -> Result<Program, Error> {
        let program = language.load(&self.text).map_err(|error| self.refusal(error))?;
        let is_altered = |span: &&Span| {
            let literal = &self.text.as_bytes()[span.start as usize..span.end as usize];
            self.bytes.as_ref().is_some_and(|file| !file.windows(literal.len()).any(|it| it == literal))
        };
        match program.annex().fragile_strings.iter().find(is_altered) {
            Some(&span) => {
                let message = "OCaml reads other bytes in this string: use escapes, or save the file as UTF-8 with `\\n` line endings";
                Err(Error::at(self, span, message))
            }
            None => Ok(program),
        }
    }

    /// As [`Self::load`], for a person to see. A string in a record or an exception is then a string, and not `()`.
    pub fn load_to_show(&self, language: &Language) -> Result<Program, Error> {
        let program = self.load(language)?;
        let shown = program.has_encodings().then(|| self.load(&language.with_strings()).ok());
        Ok(shown.flatten().unwrap_or(program))
    }

    /// An error of the front end, with an excerpt of this text if it has a place.
    pub fn refusal(&self, error: plumbline_semantics::Error) -> Error {
        if error.span == Span::default() { error.into() } else { Error::at(self, error.span, error.message) }
    }

    /// The line and column at which a span starts.
    pub fn position(&self, span: Span) -> Position {
        self.position_of(span.start)
    }

    /// The line and column of the byte at an offset.
    pub fn position_of(&self, offset: u32) -> Position {
        let index = (offset as usize / STRIDE).min(self.marks.len() - 1);
        let (start, mark) = (self.text.floor_char_boundary(index * STRIDE), self.marks[index]);
        match source::position(&self.text[start..], offset - start as u32) {
            Position { line: 1, column } => Position { column: mark.column + column - 1, ..mark },
            Position { line, column } => Position { line: mark.line + line - 1, column },
        }
    }

    /// The text of a span on one line. If it has more than `most` characters, `kept` of them and `…`.
    pub fn quote(&self, span: Span, most: usize, kept: usize) -> String {
        let text = self.text.get(span.start as usize..span.end as usize).unwrap_or_default();
        let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
        let line = words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
        if line.clone().nth(most).is_some() {
            line.take(kept).chain(['…']).collect()
        } else {
            line.collect()
        }
    }
}

/// Whether a file of this name holds a program.
pub fn is_program(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".ml")
}

/// Whether the path is `-`.
pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The path itself, or for a folder the `.ml` files in and below it, in order.
pub fn expand(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if is_standard_input(path) || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let files = files_below(path, is_program)?;
    if files.is_empty() { Err(Error::new("the folder has no `.ml` files")) } else { Ok(files) }
}

/// The files in and below a folder that have a wanted name, in order. Hidden entries are skipped.
/// Links to folders are followed last, and each folder is read once.
pub fn files_below(folder: &Path, wanted: fn(&str) -> bool) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut folders) = (Vec::new(), VecDeque::from([folder.to_owned()]));
    let mut seen = BTreeSet::new();
    while let Some(folder) = folders.pop_front() {
        let unreadable = |cause| Error::new(format!("cannot read the folder {}: {cause}", folder.display()));
        if !seen.insert(fs::canonicalize(&folder).map_err(unreadable)?) {
            continue;
        }
        let mut entries =
            fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(unreadable)?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push_front(entry.path());
            } else if entry.path().is_dir() {
                folders.push_back(entry.path());
            } else if wanted(&name) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_from_a_mark_gives_the_same_position_as_from_the_start() {
        let text = "λ→\n".repeat(400) + &"→".repeat(900);
        let marked = Source::new(String::new(), Path::new("-"), text.clone());
        (0..7_000).for_each(|offset| assert_eq!(marked.position_of(offset), source::position(&text, offset)));
    }
}
