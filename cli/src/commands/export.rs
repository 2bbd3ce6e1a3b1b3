//! `plumbline export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use plumbline_abstract::liquid::{self, Solver, Templates};

use crate::diagnostic::Error;
use crate::flags::Language;
use crate::output;
use crate::source::Source;
use crate::status::Status;

/// Write a program's liquid type constraints for other solvers
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline export examples/liquid/sum.ml --format chc | z3 -in")]
pub struct Arguments {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// The language to write them in
    #[arg(long, value_enum, default_value_t = Format::Chc)]
    format: Format,
    /// Which functions get unknowns; the others are written out at each call
    #[arg(long, value_enum, default_value_t = TemplatesName::Recursive)]
    templates: TemplatesName,
    #[command(flatten)]
    language: Language,
}

#[derive(ValueEnum, Clone, Copy)]
enum Format {
    /// Constrained Horn clauses in SMT-LIB: `sat` means that the program is safe
    Chc,
    /// The same in the stricter grammar of the competition CHC-COMP
    ChcComp,
    /// For people: their clones, trace formula and partitions, and interpolants if z3 is installed
    Steps,
}

#[derive(ValueEnum, Clone, Copy)]
enum TemplatesName {
    /// Each named function, once for each of its ML types
    PerDefinition,
    /// Each named function, once for each call from outside
    PerCall,
    /// Each recursive function, once for each call from outside
    Recursive,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let name = arguments.file.display().to_string();
    Ok(export(arguments).unwrap_or_else(|error| error.report_in(&name)))
}

fn export(arguments: &Arguments) -> Result<Status, Error> {
    let source = Source::read(&arguments.file)?;
    let program = source.load(&arguments.language)?;
    let templates = match arguments.templates {
        TemplatesName::PerDefinition => Templates::PerDefinition,
        TemplatesName::PerCall => Templates::PerCall,
        TemplatesName::Recursive => Templates::Recursive,
    };
    let system =
        liquid::constraints_or_fewer(&program, templates).map_err(|error| Error::new(error.to_string()))?;
    match arguments.format {
        Format::Chc => output::line(system.to_smtlib().trim_end()),
        Format::ChcComp => output::line(system.to_chc_comp().trim_end()),
        Format::Steps => {
            let site = |call| source.position(program.span(call)).to_string();
            output::line(system.steps(Solver::find(Solver::DEFAULT), &site).join("\n"));
        }
    }
    Ok(Status::Holds)
}
