//! `plumbline report`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use plumbline_proptests::campaign::Report;
use plumbline_proptests::check::Layer;
use plumbline_proptests::{laws, shell};
use serde_json::json;

use super::check;
use crate::batch::{self, Answer};
use crate::destination;
use crate::diagnostic::Error;
use crate::flags::{Checking, Recorded};
use crate::output::Output;
use crate::page::{self, Page};
use crate::source::Source;
use crate::status::Status;

/// Write a web page with every layer beside the source, or with the results of a campaign
///
/// The page is one file and needs no network. A program or a finding is checked as by `check`, on the
/// layers that the page shows, and the exit status is that of the check.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline report examples/fib.ml --input 3 --out fib.html
  plumbline report findings/report.json --out campaign.html")]
pub struct Arguments {
    /// A program, a finding, `-` for standard input, or a campaign's report (`.json`)
    file: PathBuf,
    /// The page to write; it replaces no file but an earlier page
    #[arg(long, value_name = "PAGE.html")]
    out: PathBuf,
    /// The arguments of `main`, as OCaml text; without them, some are picked
    #[arg(long, value_name = "ARGS", allow_hyphen_values = true)]
    input: Option<String>,
    /// What the run draws, in order; 0 after the last
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true)]
    draws: Option<String>,
    /// The time for the types that the page shows
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::verify::seconds)]
    timeout: Duration,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checking: Recorded<Checking>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { file, out, output, .. } = arguments;
    destination::check(out, arguments.checking.files().into_iter().map(PathBuf::from).chain([file.clone()]))?;
    page::check_destination(out)?;
    Ok(if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        batch::print(file, *output, campaign(arguments))
    } else {
        batch::one_file(file, *output, |source| program(arguments, source))
    })
}

fn program(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let Arguments { checking, input, draws, timeout, .. } = arguments;
    if let Some((domain, flags)) = check::domain_of_broken_law(source, checking)? {
        let broken = laws::replay(&domain, &source.text)?.ok_or(Error::new("its sequence breaks no law"))?;
        let mut stored = broken.stored(&flags);
        stored.replay = format!("plumbline validate {flags} --replay {}", shell::file(&source.path));
        return write(arguments, &page::campaign(&source.name, &Report::of_broken_law(stored)));
    }
    let layers = Layer::TOWER.iter().copied();
    let checked =
        check::checked(source, checking, layers, input.as_slice(), draws.as_deref(), Source::load_to_show)?;
    let mut page = page::program(source, &checked, *timeout);
    page.notes.extend(checked.warnings);
    write(arguments, &page)
}

fn campaign(arguments: &Arguments) -> Result<Answer, Error> {
    if arguments.input.is_some() || arguments.draws.is_some() || !arguments.checking.shell_text("").is_empty()
    {
        return Err(Error::new("inputs and the flags of a check do not apply to a campaign's report"));
    }
    let report = Report::read(&arguments.file)?;
    write(arguments, &page::campaign(&arguments.file.to_string_lossy(), &report))
}

fn write(arguments: &Arguments, page: &Page) -> Result<Answer, Error> {
    page.save(&arguments.out)?;
    let (file, out, result) = (arguments.file.display(), arguments.out.to_string_lossy(), page.result());
    let notes: String = page.notes.iter().map(|note| format!("\nnote: {note}")).collect();
    Ok(Answer {
        status: page.status,
        json: json!({ "result": result, "page": out, "notes": page.notes }),
        text: format!("{file}: {result}; wrote {out}{notes}"),
    })
}
