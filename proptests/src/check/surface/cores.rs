//! A program that prints has two cores: the one that is analysed, and one that also computes the output.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Execution, Integers, Outcome, execute};
use plumbline_semantics::program::{Program, Sort};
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

/// An input of the first core as one of the second, whose constructors may have other numbers.
fn renumbered(input: &Datum, cores: [&Program; 2], sorts: [&Sort; 2]) -> Datum {
    let all = |items: &[Datum], sorts| items.iter().map(|item| renumbered(item, cores, sorts)).collect();
    match (input, cores[0].unfold(sorts[0]), cores[1].unfold(sorts[1])) {
        (Datum::List(items), Sort::List(from), Sort::List(to)) => Datum::List(all(items, [from, to])),
        (Datum::Array(items), Sort::Array(from), Sort::Array(to)) => Datum::Array(all(items, [from, to])),
        (Datum::Data(constructor, fields), Sort::Data(from), Sort::Data(to)) => {
            let Some((from, to)) = from.iter().zip(to).find(|it| it.0.0 == *constructor) else {
                return input.clone();
            };
            let fields = fields.iter().zip(from.1.iter().zip(&to.1));
            Datum::Data(
                to.0,
                fields.map(|(field, (from, to))| renumbered(field, cores, [from, to])).collect(),
            )
        }
        _ => input.clone(),
    }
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
            // A string that is only printed is not read until now.
            Some(Err(error)) if matches!(error.kind, ErrorKind::Limit | ErrorKind::Syntax) => {
                return Ok(None);
            }
            Some(Err(error)) => {
                let refusal = Violation::new(layer, "the program is refused once its output is asked for");
                return Err(refusal.values("it loads", error.to_string()).into());
            }
        };
        let sorts = self.plain.inputs().iter().zip(printing.inputs());
        let inputs = stimulus.inputs.iter().zip(sorts);
        let inputs = inputs
            .map(|(input, (from, to))| renumbered(input, [self.plain, printing], [&from.sort, &to.sort]));
        let stimulus = Stimulus { inputs: inputs.collect(), draws: stimulus.draws.clone() };
        let run = execute(printing, &stimulus, fuel, integers);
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
