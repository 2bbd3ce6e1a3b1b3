//! A program that prints has two cores: the one that is analysed, and one that also computes the output.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Execution, Integers, Outcome, execute};
use plumbline_semantics::program::Program;
use plumbline_semantics::{Error, ErrorKind, Options, load, load_entry};

use super::{Verdict, describe};
use crate::check::{Layer, Violation};

pub(crate) struct Cores<'a> {
    pub(crate) text: &'a str,
    pub(crate) plain: &'a Program,
    /// The core with the output, unless the program cannot print.
    pub(crate) printing: Option<Result<Program, Error>>,
}

/// How a program was read.
pub(crate) fn options_of(program: &Program) -> Options {
    Options::default().with_types(program.is_typed()).with_order(program.annex().order)
}

impl<'a> Cores<'a> {
    /// Those of `plain`, which was loaded from `text`.
    pub(crate) fn of(text: &'a str, plain: &'a Program) -> Self {
        Self::with(text, plain, |options| match plain.annex().entry.as_str() {
            "main" => load(text, options),
            entry => load_entry(text, options, entry),
        })
    }

    /// `lower` makes the other core.
    pub(crate) fn with(
        text: &'a str,
        plain: &'a Program,
        lower: impl Fn(&Options) -> Result<Program, Error>,
    ) -> Self {
        let may_print = plain.annex().may_print && plain.is_typed();
        Self { text, plain, printing: may_print.then(|| lower(&options_of(plain).with_output(true))) }
    }

    /// What a run prints, unless that is past a limit. It must end as the `plain` run has.
    pub(crate) fn output(
        &self,
        layer: Layer,
        stimulus: &Stimulus,
        plain: &Execution,
        fuel: u64,
        integers: Integers,
    ) -> Verdict<Option<Vec<u8>>> {
        let printing = match &self.printing {
            None => return Ok(Some(Vec::new())),
            Some(Ok(printing)) => printing,
            Some(Err(error)) if error.kind == ErrorKind::Limit => return Ok(None),
            Some(Err(error)) => {
                let refusal = Violation::new(layer, "the program is refused once its output is asked for");
                return Err(refusal.values("it loads", error.to_string()).into());
            }
        };
        let run = execute(printing, stimulus, fuel, integers);
        if run.outcome == Outcome::OutOfFuel {
            return Ok(None);
        }
        let [without, with] = [(plain, self.plain), (&run, printing)].map(|(run, core)| {
            format!("{} after {} draws", describe(&run.outcome, core, self.text), run.drawn)
        });
        if without == with {
            Ok(Some(run.output))
        } else {
            Err(Violation::new(layer, "a run ends in another way once its output is asked for")
                .values(without, with)
                .into())
        }
    }
}
