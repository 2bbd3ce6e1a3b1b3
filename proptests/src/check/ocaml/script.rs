//! The script that makes OCaml run a text on each stimulus, and the places of the text in its answers.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Execution, Outcome};
use plumbline_semantics::program::{Expr, Failure, FailureKind, Operator, Program};
use plumbline_semantics::syntax::tree::{Item, ItemKind, Module, TypeKind, parse, token_places};

use super::{layout, quoted};

/// The whole top level runs again for each stimulus. No program is likely to have these names.
const OPENING: &str = "let () = let program plumbline'run = let module M = struct\n";
const NAMING: &str = "let plumbline'result = ";

/// A run of the machine, which OCaml is to repeat.
pub(super) struct Run<'a> {
    pub(super) stimulus: &'a Stimulus,
    pub(super) machine: Execution,
    pub(super) output: Vec<u8>,
}

/// Makes each `external` a draw, and keeps the places of all else.
fn define_externals(items: &[Item], text: &mut String) {
    for item in items {
        match &item.kind {
            ItemKind::External(name, ty, _) => {
                let is_coin = matches!(&ty.kind, TypeKind::Arrow(_, result)
                    if matches!(&result.kind, TypeKind::Named(name, _) if name == "bool"));
                let definition = format!("let ( {name} ) = Draw'.{}", if is_coin { 'b' } else { 'i' });
                let range = item.span.start as usize..item.span.end as usize;
                text.replace_range(range.clone(), &format!("{definition:0$}", range.len()));
            }
            ItemKind::Module(_, module) | ItemKind::Open(module) | ItemKind::Include(module) => {
                let mut module = module;
                while let Module::Constrained(inner, _) = module {
                    module = inner;
                }
                if let Module::Structure(items) = module {
                    define_externals(items, text);
                }
            }
            _ => {}
        }
    }
}

/// Makes a `val` of each `external` that is left, which is in a signature.
fn declare_externals(text: &mut String) {
    let mut is_external = false;
    let mut places = token_places(text).unwrap_or_default().into_iter();
    while let Some(place) = places.next() {
        let (start, end) = (place.start as usize, place.end as usize);
        if &text[start..end] == "external" {
            text.replace_range(start..end, "val     ");
            is_external = true;
        } else if &text[start..end] == "=" && std::mem::take(&mut is_external) {
            let end = places.next().map_or(end, |primitive| primitive.end as usize);
            text.replace_range(start..end, &" ".repeat(end - start));
        }
    }
}

pub(super) struct Script<'a> {
    text: &'a str,
    program: &'a Program,
    pub(super) source: String,
    /// Where the text has been given [`NAMING`], before its last term.
    named_at: Option<usize>,
}

impl<'a> Script<'a> {
    pub(super) fn new(text: &'a str, program: &'a Program, runs: &[Run]) -> Self {
        let (file, mut code) = (parse(text).unwrap_or_default(), text.to_owned());
        define_externals(&file.items, &mut code);
        declare_externals(&mut code);
        let last_term = file.items.iter().rfind(|item| matches!(item.kind, ItemKind::Term(_)));
        let last_term = last_term.map(|item| item.span.start as usize);
        let named_at = last_term.filter(|_| program.inputs().is_empty());
        let entry = &program.annex().entry;
        let result = match named_at {
            Some(_) => "plumbline'result".to_owned(),
            None if program.annex().has_entry
                || program.definitions().iter().any(|&it| program.name(it) == entry) =>
            {
                if entry.starts_with(char::is_uppercase) { entry.clone() } else { format!("( {entry} )") }
            }
            None => "()".to_owned(),
        };
        let mut source = format!("{OPENING}{code}\n;; let plumbline'verdict = match plumbline'run with");
        named_at.inspect(|at| source.insert_str(OPENING.len() + at, NAMING));
        let mut reports = String::new();
        for (run, Run { stimulus, machine, output }) in runs.iter().enumerate() {
            let expected = match &machine.outcome {
                Outcome::Value(value) if layout::status(program, value).is_none() => {
                    layout::of(program, value, text.contains("unboxed"))
                }
                _ => "Nothing".to_owned(),
            };
            let call = format!("{result} {}", stimulus.show_inputs(program));
            source += &format!("\n| {run} -> Plumbline.has ({call}) Plumbline.({expected})");
            let (draws, may_exit) = (stimulus.show_draws().replace(' ', "; "), text.contains("exit"));
            reports += &format!(
                "Plumbline.report {may_exit} [{draws}] {} (fun () -> program {run});\n",
                quoted(output)
            );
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

    pub(super) fn show(&self, ending: &str) -> String {
        let position = |offset| plumbline_semantics::source::position(self.text, offset as u32);
        self.place(ending).map_or(ending.replace("another-", "another "), |(kind, at)| {
            format!("{kind} at {}", position(at))
        })
    }

    pub(super) fn is_failure(&self, ending: &str, failure: Failure) -> bool {
        let ours = self.program.span(failure.label);
        match (self.place(ending), failure.kind) {
            (_, FailureKind::Raise) => self.is_raise(ending, failure),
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
            (None, kind) => ending == kind.name(),
        }
    }

    /// A program may raise the exception of another failure itself, and so does too long an array.
    fn is_raise(&self, ending: &str, failure: Failure) -> bool {
        let (kind, exception) = ending.split_once(' ').unwrap_or((ending, ""));
        let place = self.program.span(failure.label);
        let named = self.program.annex().raised.iter().filter(|it| it.0 == place);
        let named = Vec::from_iter(named.filter_map(|it| it.1.split(' ').next()?.rsplit('.').next()));
        let may_be = |name| named.is_empty() || named.contains(&name);
        // It can get hold of any exception in a handler.
        let may_pass_on = named.is_empty() && self.has_handler();
        match kind {
            "raise" => may_be(exception),
            "assertion" => may_pass_on || named.contains(&"Assert_failure"),
            "missing-case" => may_pass_on || named.contains(&"Match_failure"),
            "division-by-zero" => {
                may_pass_on || may_be("Division_by_zero") && self.text.contains("Division_by_zero")
            }
            "index-out-of-bounds" | "negative-length" => {
                let message =
                    if kind == "negative-length" { "\"Array.make\"" } else { "index out of bounds" };
                let is_too_long = kind == "negative-length"
                    && matches!(
                        self.program[failure.label],
                        Expr::Primitive { operator: Operator::ArrayMake, .. }
                    );
                is_too_long
                    || may_be("Invalid_argument") && (self.text.contains(message) || self.has_handler())
            }
            _ => false,
        }
    }

    fn has_handler(&self) -> bool {
        self.text.contains("try") || self.text.contains("exception")
    }
}
