//! Printing, formats and `exit`.

use plumbline_semantics::syntax::tree::Term;

use crate::generate::build::{call, conditional, int, lambda, string, unit};
use crate::generate::typed::Generator;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature, Mode};

/// What stands between directives, as it is written between quotes.
const FILLERS: &[&str] = &["", " ", "", "\\n", "x=", "%%", "%!", ", "];
const DECIMALS: &[&str] =
    &["%d", "%d", "%d", "%i", "%3d", "%-3d", "%03d", "%+d", "% d", "%.2d", "%+4.2d", "%+03d"];
/// A negative number has up to 21 digits in these.
const UNSIGNED: &[&str] = &["%x", "%X", "%o", "%u", "%#x", "%02x", "%#o", "%-3X"];

impl Generator<'_, '_> {
    pub fn print(&mut self, size: usize) -> Term {
        self.note(Construct::Print);
        let size = size.saturating_sub(2);
        match self.choices.below(16) {
            0..=3 => call("print_int", vec![self.varying(size)]),
            4..=6 => {
                call(self.choices.pick(&["print_string", "print_endline"]), vec![self.printed_text(size)])
            }
            7 if self.has(Feature::Strings) => call("print_char", vec![self.term(&Ty::Char, size)]),
            7 => call("print_newline", vec![unit()]),
            8 => match self.choices.pick(&["stdout", "stderr", "flush"]) {
                "flush" => call("flush", vec![Term::variable("stdout")]),
                channel => call("output_string", vec![Term::variable(channel), self.printed_text(size)]),
            },
            9 | 11 if self.mode == Mode::Typed => {
                self.note(Construct::Exit);
                let status = if self.choices.chance(30) {
                    self.leaf(&Ty::Count)
                } else {
                    int(self.choices.pick(&[0, 1, 3]))
                };
                conditional(self.test(0), call("exit", vec![status]), unit())
            }
            10 => {
                let mut arguments = self.format(size, false);
                let name = self.choices.pick(&["Printf.eprintf", "Printf.fprintf"]);
                arguments.splice(..0, (name == "Printf.fprintf").then(|| Term::variable("stdout")));
                call(name, arguments)
            }
            _ => call("Printf.printf", self.format(size, false)),
        }
    }

    fn printed_text(&mut self, size: usize) -> Term {
        match self.choices.below(3) {
            _ if self.has(Feature::Strings) => self.term(&Ty::Text, size),
            0 => string(self.choices.pick(&["a", "", "b\\n"])),
            1 => call("string_of_int", vec![self.varying(size)]),
            _ => self.formatted(size / 2),
        }
    }

    pub(super) fn formatted(&mut self, size: usize) -> Term {
        call("Printf.sprintf", self.format(size, true))
    }

    /// A format and its arguments, for a function that gives a string or for one that prints.
    fn format(&mut self, size: usize, gives_text: bool) -> Vec<Term> {
        self.note(Construct::Format);
        let count = self.choices.pick(&[1, 1, 1, 2, 2, 0]);
        let (mut text, mut arguments) = (self.choices.pick(FILLERS).to_owned(), Vec::new());
        for _ in 0..count {
            let (directive, values) = self.directive(size.saturating_sub(1) / count, gives_text);
            arguments.extend(values.into_iter().map(|value| self.loud(value)));
            text = text + directive + self.choices.pick(FILLERS);
        }
        arguments.insert(0, string(&text));
        arguments
    }

    fn directive(&mut self, size: usize, gives_text: bool) -> (&'static str, Vec<Term>) {
        let (directives, ty): (&[&str], _) = match self.choices.below(16) {
            6 => (UNSIGNED, Ty::Count),
            7 => {
                return (
                    self.choices.pick(&["%*d", "%.*d"]),
                    vec![self.leaf(&Ty::Count), self.varying(size)],
                );
            }
            8 if self.has(Feature::Booleans) => (&["%b", "%B"], Ty::Bool),
            9..=12 if self.has(Feature::Strings) => (&["%s", "%s", "%S", "%3s", "%-3s"], Ty::Text),
            13 | 14 if self.has(Feature::Strings) => (&["%c", "%C"], Ty::Char),
            15 if self.has(Feature::HigherOrder) => {
                let (start, has_value) = (self.scope.len(), self.choices.chance(60));
                let mut parameters = vec![Default::default()];
                parameters.extend(has_value.then(|| self.binder(&Ty::Int)));
                let body =
                    call(if gives_text { "string_of_int" } else { "print_int" }, vec![self.varying(0)]);
                let printer = lambda(
                    parameters,
                    self.close(start, if gives_text { &Ty::Text } else { &Ty::Unit }, body),
                );
                return if has_value {
                    ("%a", vec![printer, self.varying(size)])
                } else {
                    ("%t", vec![printer])
                };
            }
            _ => (DECIMALS, Ty::Int),
        };
        (self.choices.pick(directives), vec![self.term(&ty, size)])
    }

    /// Often a format that lacks its last argument, if that is a function of this type.
    pub fn partial_format(&mut self, parameter: &Ty, result: &Ty) -> Option<Term> {
        let name = match (parameter, result) {
            (Ty::Int, Ty::Unit) => "Printf.printf",
            (Ty::Int, Ty::Text) => "Printf.sprintf",
            _ => return None,
        };
        self.sometimes(Feature::Output, 50).then(|| {
            self.note(Construct::Print);
            self.note(Construct::Format);
            match self.choices.chance(50) {
                true => call(name, vec![string("<%d %d>"), self.varying(0)]),
                false => call(name, vec![string("<%d>")]),
            }
        })
    }
}
