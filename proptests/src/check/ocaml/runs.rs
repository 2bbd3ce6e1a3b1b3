//! The runs of one text in OCaml, against those of the machine on OCaml's integers.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Integers, Outcome, execute};

use super::script::{Run, Script};
use super::session::{self, Unavailable};
use super::{layout, quoted};
use crate::check::surface::{Cores, describe};
use crate::check::{Layer, LayerReport, Violation, reason};

/// How many times its fuel a run gets when it also computes its output.
const PRINTING: u64 = 100;

pub(super) fn compare(
    text: &str,
    cores: &Cores,
    stimuli: &[Stimulus],
    fuel: u64,
    report: &mut LayerReport,
) -> Result<(), Unavailable> {
    let (program, mut runs) = (cores.plain, Vec::new());
    for stimulus in stimuli {
        if !stimulus.fits_ocaml() {
            report.give_up_on(stimulus, "an input or a draw is not an integer of OCaml");
            continue;
        }
        let machine = execute(program, stimulus, fuel, Integers::Ocaml);
        match machine.outcome {
            Outcome::Value(_) | Outcome::Failure(_) => {
                match cores.output(
                    Layer::Ocaml,
                    stimulus,
                    &machine,
                    fuel.saturating_mul(PRINTING),
                    Integers::Ocaml,
                ) {
                    Ok(Some(output)) => runs.push(Run { stimulus, machine, output }),
                    Ok(None) => report.give_up_on(stimulus, reason::OUT_OF_FUEL),
                    Err(violation) => report.violate(violation.on(stimulus)),
                }
            }
            Outcome::OutOfFuel => report.give_up_on(stimulus, reason::OUT_OF_FUEL),
            // OCaml takes a precondition for a comment.
            Outcome::Rejected => {}
        }
    }
    let script = Script::new(text, program, &runs);
    let reply = session::run(&script.source)?;
    if reply.answers.len() != runs.len() || !reply.remarks.trim().is_empty() {
        let error = reply.remarks.split_once("Error:").map_or(&*reply.remarks, |parts| parts.1);
        let error = Vec::from_iter(error.split_whitespace()).join(" ");
        report.violate(
            Violation::new(Layer::Ocaml, "OCaml refuses a program that loads").values(error, "it loads"),
        );
    }
    for (Run { stimulus, machine, output }, answer) in runs.iter().zip(&reply.answers) {
        let (answer, other_output) =
            answer.split_once(" printed ").map_or((&**answer, None), |it| (it.0, Some(it.1)));
        let (drawn, ending) = answer.split_once(' ').unwrap_or_default();
        let (rule, agrees) = match machine.outcome {
            _ if ending == "exhausted" => {
                report.give_up_on(stimulus, "OCaml runs out of stack or memory");
                continue;
            }
            Outcome::Failure(failure) => (failure.kind.name(), script.is_failure(ending, failure)),
            Outcome::Value(ref value) if layout::status(program, value).is_some() => {
                ("exit", ending.strip_prefix("exit ") == layout::status(program, value).as_deref())
            }
            _ => ("value", ending == "value"),
        };
        report.rules.add(rule, 1);
        report.facts += 1;
        let violation = |message| Violation::new(Layer::Ocaml, message).on(stimulus);
        if !agrees {
            let ours = describe(&machine.outcome, program, text);
            report.violate(
                violation("OCaml and the machine do not end alike").values(script.show(ending), ours),
            );
        } else if drawn != machine.drawn.to_string() {
            let draws = violation("OCaml and the machine do not draw equally often");
            report.violate(draws.values(drawn, machine.drawn.to_string()));
        } else if let Some(theirs) = other_output {
            report.violate(
                violation("OCaml and the machine do not print the same").values(theirs, quoted(output)),
            );
        }
        report.rules.add("output", u64::from(!output.is_empty()));
    }
    Ok(())
}
