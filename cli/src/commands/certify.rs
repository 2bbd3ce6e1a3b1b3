//! `plumbline certify`, and the file that `verify --certificate` writes for it.

use std::path::{Path, PathBuf};

use clap::Args;
use plumbline_abstract::certificate::{Certificate, FILE_BYTES, Rejection};
use plumbline_proptests::campaign::write_atomically;
use plumbline_semantics::source::read_text;
use serde_json::json;

use crate::batch::{self, Answer};
use crate::diagnostic::{self, Error};
use crate::flags::Language;
use crate::output::Output;
use crate::source::Source;
use crate::status::Status;

/// Check that a certificate shows a program safe
///
/// It runs the typing rules once over the program, and infers nothing. The status is 0 if the
/// certificate is valid, 1 if it is rejected, and 2 if a file cannot be read.
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline verify examples/fib.ml --certificate fib.json\n  \
                        plumbline certify examples/fib.ml fib.json")]
pub struct Arguments {
    /// The program, or `-` for standard input
    program: PathBuf,
    /// The file that `verify --certificate` wrote
    #[arg(value_name = "FILE")]
    certificate: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    language: Language,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    Ok(batch::one_file(&arguments.program, arguments.output, |source| {
        let (program, path) = (source.load(&arguments.language)?, &arguments.certificate);
        let certificate =
            read(path).map_err(|it| Error::new(format!("{}: {}", path.display(), it.message)))?;
        Ok(match certificate.check(&program) {
            Ok(()) => Answer {
                status: Status::Holds,
                json: json!({ "valid": true }),
                text: format!("{}: safe, by a valid certificate", source.name),
            },
            Err(rejection) => rejected(source, &rejection),
        })
    }))
}

fn read(path: &Path) -> Result<Certificate, Error> {
    let text = read_text(path, FILE_BYTES)
        .map_err(|cause| Error::new(format!("cannot read the certificate: {cause}")))?;
    Ok(Certificate::from_json(&text)?)
}

fn rejected(source: &Source, rejection: &Rejection) -> Answer {
    let mut json = json!({ "valid": false, "rule": rejection.rule, "premise": rejection.premise });
    if let Some(within) = rejection.within {
        json["within"] = within.into();
    }
    if let Some(at) = rejection.span.map(|span| source.position(span)) {
        (json["line"], json["column"]) = (at.line.into(), at.column.into());
    }
    let excerpt = diagnostic::excerpt(source, rejection.span, "rule", &rejection.to_string(), &[]);
    Answer {
        status: Status::Refuted,
        json,
        text: format!("{}: certificate rejected\n{excerpt}", source.name),
    }
}

/// Writes a certificate, unless it is past the limits of what `certify` reads.
pub fn save(certificate: &Certificate, destination: &Path) -> Result<(), Error> {
    let text = certificate.to_json();
    Certificate::from_json(&text).map_err(|cause| {
        Error::new(format!("the program is safe, but its certificate cannot be saved: {cause}"))
    })?;
    Ok(write_atomically(destination, &text)?)
}
