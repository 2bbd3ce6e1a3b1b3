//! Strings and characters. They are short and of few letters, so that two are often equal or nearly so.

use plumbline_semantics::syntax::tree::{Pattern, PatternKind, Term, TermKind};

use crate::generate::build::{call, conditional, int, let_in, offset, string};
use crate::generate::typed::Generator;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

/// As they are written between quotes.
const STRINGS: &[&str] = &[
    "a", "", "ab", "b", "a", "ab", "", "abc", "ba", "A", "12", "-3", "0x1f", " a ", "a,b", "true", "\\n",
    "\\\"\\\\", "\\200a",
];
const CHARACTERS: &[u8] = b"aaabbcAZz019 ,\n'\\\"\x00\xff";
const RANGES: &[(u8, u8)] =
    &[(b'a', b'z'), (b'a', b'b'), (b'b', b'c'), (b'0', b'9'), (b'A', b'Z'), (0, b'a'), (b'b', 255)];

fn length(text: Term) -> Term {
    call("String.length", vec![text])
}

impl Generator<'_, '_> {
    pub fn text(&mut self, size: usize) -> Term {
        let (first, second) = self.choices.split(size.saturating_sub(1));
        match self.choices.below(if size > 1 { 10 } else { 1 }) {
            2..=4 => {
                let (left, right) = (self.term(&Ty::Text, first), self.term(&Ty::Text, second));
                Term::infix("^", self.loud(left), self.loud(right))
            }
            5 => call("string_of_int", vec![self.varying(first)]),
            6 => {
                let is_any = self.sometimes(Feature::Failures, 50);
                let count = if is_any { self.leaf(&Ty::Count) } else { int(self.choices.pick(&[1, 2, 0])) };
                call("String.make", vec![count, self.term(&Ty::Char, first)])
            }
            7 => self.within(first, string(""), |_, text, start| {
                call("String.sub", vec![text.clone(), start.clone(), Term::infix("-", length(text), start)])
            }),
            8 | 9 if self.has(Feature::Output) => self.formatted(size),
            _ => {
                self.note(Construct::StringLiteral);
                string(self.choices.pick(STRINGS))
            }
        }
    }

    pub fn character(&mut self, size: usize) -> Term {
        self.note(Construct::Character);
        let literal = TermKind::Char(self.choices.pick(CHARACTERS)).into();
        match self.choices.below(if size > 1 { 6 } else { 1 }) {
            1..=3 => self.within(size / 2, literal, Self::indexed),
            4 if self.has(Feature::Failures) => {
                call("Char.chr", vec![offset(self.varying(size / 2), self.choices.pick(&[97, 0, 253]))])
            }
            5 => call("Char.uppercase_ascii", vec![self.term(&Ty::Char, size - 1)]),
            _ => literal,
        }
    }

    pub(super) fn indexed(&mut self, text: Term, index: Term) -> Term {
        self.note(Construct::StringIndex);
        TermKind::Character { string: Box::new(self.loud(text)), index: Box::new(self.loud(index)) }.into()
    }

    fn within(
        &mut self,
        size: usize,
        otherwise: Term,
        inside: impl FnOnce(&mut Self, Term, Term) -> Term,
    ) -> Term {
        let text = self.term(&Ty::Text, size);
        self.at_position(text, otherwise, inside)
    }

    /// What `inside` makes of a string and a position, which is within it unless failures are on.
    fn at_position(
        &mut self,
        text: Term,
        otherwise: Term,
        inside: impl FnOnce(&mut Self, Term, Term) -> Term,
    ) -> Term {
        if !matches!(text.kind, TermKind::Variable(_)) {
            let name = self.fresh('w');
            return let_in(
                Pattern::variable(&name),
                text,
                self.at_position(Term::variable(&name), otherwise, inside),
            );
        }
        let (position, least) = match self.choices.below(4) {
            0 | 1 => (int(0), 0),
            2 => (int(1), 1),
            _ => (offset(length(text.clone()), -1), 0),
        };
        if self.sometimes(Feature::Failures, 50) {
            let position = if self.choices.chance(50) { self.leaf(&Ty::Count) } else { position };
            return inside(self, text, position);
        }
        conditional(
            Term::infix(">", length(text.clone()), int(least)),
            inside(self, text, position),
            otherwise,
        )
    }

    pub fn measure_text(&mut self, text: Term) -> Term {
        match self.choices.below(5) {
            0..=2 => length(text),
            3 => call("String.compare", vec![text, self.text(0)]),
            _ => self.at_position(text, int(0), |it, text, index| {
                call("Char.code", vec![it.indexed(text, index)])
            }),
        }
    }

    pub fn text_pattern(&mut self, ty: &Ty) -> Pattern {
        self.note(Construct::TextPattern);
        if *ty == Ty::Text {
            return PatternKind::String(self.choices.pick(STRINGS).to_owned()).into();
        }
        let only = self.choices.pick(CHARACTERS);
        let (low, high) = if self.choices.chance(45) { self.choices.pick(RANGES) } else { (only, only) };
        PatternKind::Chars(low, high).into()
    }
}
