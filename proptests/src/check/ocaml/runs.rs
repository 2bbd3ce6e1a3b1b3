//! The runs of one text in OCaml, against those of the machine on OCaml's integers.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Execution, Integers, Outcome, execute};
use plumbline_semantics::program::{Expr, Failure, FailureKind, Operator, Program};
use plumbline_semantics::syntax::tree::{ItemKind, parse};
use plumbline_semantics::word;

use super::session::{self, Unavailable};
use crate::check::surface::describe;
use crate::check::{Layer, LayerReport, Violation, reason};

/// The whole top level runs again for each stimulus. No program is likely to have these names.
const OPENING: &str = "let () = let program plumbline'run = let module M = struct\n";
const NAMING: &str = "let plumbline'result = ";

pub(super) fn compare(
    text: &str,
    program: &Program,
    stimuli: &[Stimulus],
    fuel: u64,
    report: &mut LayerReport,
) -> Result<(), Unavailable> {
    let mut runs = Vec::new();
    for stimulus in stimuli {
        if !(stimulus.inputs.iter().all(fits) && stimulus.draws.iter().all(word::fits)) {
            report.give_up_on(stimulus, "an input or a draw is not an integer of OCaml");
            continue;
        }
        let machine = execute(program, stimulus, fuel, Integers::Ocaml);
        match machine.outcome {
            Outcome::Value(_) | Outcome::Failure(_) => runs.push((stimulus, machine)),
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
    for ((stimulus, machine), answer) in runs.iter().zip(&reply.answers) {
        let (drawn, ending) = answer.split_once(' ').unwrap_or_default();
        let (rule, agrees) = match machine.outcome {
            _ if ending == "exhausted" => {
                report.give_up_on(stimulus, "OCaml runs out of stack or memory");
                continue;
            }
            Outcome::Failure(failure) => (failure.kind.name(), script.is_failure(ending, failure)),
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
        }
    }
    Ok(())
}

fn fits(datum: &Datum) -> bool {
    match datum {
        Datum::Int(number) => word::fits(number),
        Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => parts.iter().all(fits),
        Datum::Function => true,
    }
}

struct Script<'a> {
    text: &'a str,
    program: &'a Program,
    source: String,
    /// Where the text has been given [`NAMING`], before its last term.
    named_at: Option<usize>,
}

impl<'a> Script<'a> {
    fn new(text: &'a str, program: &'a Program, runs: &[(&Stimulus, Execution)]) -> Self {
        let last_term = parse(text).ok().and_then(|file| {
            file.items
                .iter()
                .rfind(|item| matches!(item.kind, ItemKind::Term(_)))
                .map(|item| item.span.start as usize)
        });
        let named_at = last_term.filter(|_| program.inputs().is_empty());
        let entry = &program.annex().entry;
        let result = match named_at {
            Some(_) => "plumbline'result".to_owned(),
            None if program.definitions().iter().any(|&it| program.name(it) == entry) => {
                format!("( {entry} )")
            }
            None => "()".to_owned(),
        };
        let mut source = format!("{OPENING}{text}\n;; let plumbline'verdict = match plumbline'run with");
        named_at.inspect(|at| source.insert_str(OPENING.len() + at, NAMING));
        let mut reports = String::new();
        for (run, (stimulus, machine)) in runs.iter().enumerate() {
            let call = format!("{result} {}", stimulus.show_inputs(program));
            source += &match &machine.outcome {
                Outcome::Value(value) => match value.show(program) {
                    // Functions cannot be compared, and a long pattern is slow to compile.
                    shown if shown.contains("<fun>") => {
                        format!(
                            "\n| {run} -> (match {call} with {} -> true | _ -> false)",
                            shown.replace("<fun>", "_")
                        )
                    }
                    shown => format!("\n| {run} -> Stdlib.( = ) ({call}) ({shown})"),
                },
                _ => format!("\n| {run} -> let _ = {call} in false"),
            };
            let draws = stimulus.show_draws().replace(' ', "; ");
            reports += &format!("Plumbline.report [{draws}] (fun () -> program {run});\n");
        }
        source += &format!("\n| _ -> false end in M.plumbline'verdict in\n{reports} ()");
        Self { text, program, source, named_at }
    }

    /// The kind of failure in an answer, and its offset in the text if it has one.
    fn place<'e>(&self, ending: &'e str) -> Option<(&'e str, usize)> {
        let [kind, line, column] = Vec::from_iter(ending.split(' '))[..] else { return None };
        let before = self.source.split_inclusive('\n').take(line.parse::<usize>().ok()?.checked_sub(1)?);
        let offset = (before.map(str::len).sum::<usize>() + column.parse::<usize>().ok()?)
            .checked_sub(OPENING.len())?;
        Some((
            kind,
            self.named_at.filter(|&at| at < offset).map_or(offset, |_| offset.saturating_sub(NAMING.len())),
        ))
    }

    fn show(&self, ending: &str) -> String {
        let position = |offset| plumbline_semantics::source::position(self.text, offset as u32);
        self.place(ending).map_or(ending.replace("another-", "another "), |(kind, at)| {
            format!("{kind} at {}", position(at))
        })
    }

    fn is_failure(&self, ending: &str, failure: Failure) -> bool {
        let ours = self.program.span(failure.label);
        match (self.place(ending), failure.kind) {
            // OCaml's place takes in the parentheses around a term, and the `let` or `fun` before a pattern.
            // So it may be earlier, but not before another term that fails in this way.
            (Some((kind, theirs)), _) => {
                let is_rival = |label| {
                    let start = self.program.span(label).start as usize;
                    self.program[label] == Expr::Fail(failure.kind)
                        && (theirs..ours.start as usize).contains(&start)
                        && ["assert", "match", "function"]
                            .iter()
                            .any(|word| self.text[start..].starts_with(word))
                };
                kind == failure.kind.name()
                    && theirs <= ours.start as usize
                    && !self.program.labels().any(is_rival)
            }
            // A program may raise the exception of another failure itself, and so does too long an array.
            (None, FailureKind::Raise) => match ending {
                "division-by-zero" => self.text.contains("Division_by_zero"),
                "index-out-of-bounds" => self.text.contains("index out of bounds"),
                "negative-length" => {
                    self.text.contains("\"Array.make\"")
                        || matches!(
                            self.program[failure.label],
                            Expr::Primitive { operator: Operator::ArrayMake, .. }
                        )
                }
                _ => ending == "raise",
            },
            (None, kind) => ending == kind.name(),
        }
    }
}
