//! One answer for each file. A file that cannot be used gets an error, and the batch goes on.

use std::path::{Path, PathBuf};

use plumbline_proptests::check::catch_panic;
use plumbline_proptests::protocol::FAILED;
use serde::Serialize;
use serde_json::{Value, json};

use crate::diagnostic::Error;
use crate::output::{self, Output};
use crate::source::{self, Source};
use crate::status::Status;

/// What a command says about one file.
pub struct Answer {
    /// The exit status, were this the only file.
    pub status: Status,
    /// The JSON object, without `file`.
    pub json: Value,
    /// The text for people, without a final line break.
    pub text: String,
}

/// Answers for each file, and for each `.ml` file in a folder.
pub fn each_file(
    paths: &[PathBuf],
    output: Output,
    answer: impl FnMut(&Source) -> Result<Answer, Error>,
) -> Status {
    gather(paths, answer, |path, result| print(path, output, result))
}

/// As [`each_file`], but hands each result to `take` instead of printing it.
pub fn gather(
    paths: &[PathBuf],
    mut answer: impl FnMut(&Source) -> Result<Answer, Error>,
    mut take: impl FnMut(&Path, Result<Answer, Error>) -> Status,
) -> Status {
    let files = paths.iter().flat_map(|path| match source::expand(path) {
        Ok(files) => files.into_iter().map(|file| (file, Ok(()))).collect(),
        Err(error) => vec![(path.clone(), Err(error))],
    });
    let (files, mut status): (Vec<_>, _) = (files.collect(), Status::Holds);
    let bar = output::progress(files.len());
    for (file, found) in files {
        bar.set_message(file.to_string_lossy().replace(char::is_control, "?"));
        let result = found.and_then(|()| attempt(&file, &mut answer));
        status = status.max(bar.suspend(|| take(&file, result)));
        bar.inc(1);
    }
    bar.finish_and_clear();
    status
}

/// Answers for one file.
pub fn one_file(
    path: &Path,
    output: Output,
    answer: impl FnOnce(&Source) -> Result<Answer, Error>,
) -> Status {
    print(path, output, attempt(path, answer))
}

fn attempt(path: &Path, answer: impl FnOnce(&Source) -> Result<Answer, Error>) -> Result<Answer, Error> {
    catch_panic(|| answer(&Source::read(path)?)).unwrap_or_else(|panic| {
        match panic.strip_prefix("panic: ").filter(|it| it.starts_with(FAILED)) {
            Some(failure) => Err(Error::new(format!("the outside domain failed: {failure}"))),
            None => Err(Error::new(format!("this is a bug in Plumbline: {panic}"))),
        }
    })
}

/// Prints the answer for a file, or why there is none.
pub fn print(path: &Path, output: Output, result: Result<Answer, Error>) -> Status {
    match result {
        Ok(answer) => {
            output::line(if output.is_json() { json_line(path, &answer.json) } else { answer.text });
            answer.status
        }
        Err(error) => refuse(path, output, &error),
    }
}

fn refuse(path: &Path, output: Output, error: &Error) -> Status {
    if output.is_json() {
        let fields = match error.position {
            Some(at) => json!({ "error": error.message, "line": at.line, "column": at.column }),
            None => json!({ "error": error.message }),
        };
        output::line(json_line(path, &fields));
    }
    error.report_in(&path.display().to_string())
}

fn json_line(path: &Path, fields: &Value) -> String {
    #[derive(Serialize)]
    struct Line<'a> {
        file: &'a str,
        #[serde(flatten)]
        fields: &'a Value,
    }
    serde_json::to_string(&Line { file: &path.to_string_lossy(), fields })
        .expect("an answer is a JSON object")
}
