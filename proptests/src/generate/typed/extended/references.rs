//! New references, and the loops and branches that assign to local ones.

use plumbline_semantics::syntax::tree::{Pattern, Term, TermKind};

use crate::generate::build::{call, conditional, contents, int, let_in, offset, sequence, unit};
use crate::generate::typed::Generator;
use crate::generate::typed::scope::Entry;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

impl Generator<'_, '_> {
    pub fn reference(&mut self, content: &Ty, size: usize) -> Term {
        self.note(Construct::Reference);
        let value = self.term(content, size.saturating_sub(1));
        match self.sometimes(Feature::Records, 10) {
            true => TermKind::Record { base: None, fields: vec![("contents".to_owned(), value)] }.into(),
            false => call("ref", vec![value]),
        }
    }

    /// Often a type for the cells of arrays that is not a number.
    pub fn rich_cells(&mut self) -> Option<Ty> {
        if !self.sometimes(Feature::References, 55) {
            return None;
        }
        // The arrays that it may hold are of integers.
        self.cells = Some(Ty::Int);
        Some(if self.choices.chance(35) { Ty::Int.array() } else { self.data_type() })
            .filter(Ty::is_comparable)
    }

    /// `let r = ref … in`, once or twice, then statements that assign, and then `rest`, which has type `ty`.
    pub fn with_local_references(
        &mut self,
        ty: &Ty,
        size: usize,
        rest: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        self.note(Construct::LocalReference);
        let start = self.scope.len();
        let references = (0..self.choices.pick(&[1, 1, 2])).map(|_| {
            let content = self.content_type(1);
            let (value, name) = (self.reference(&content, 0), self.fresh('r'));
            self.scope.push(Entry { is_private: true, ..Entry::new(name.clone(), content.reference()) });
            (name, value)
        });
        let references = Vec::from_iter(references);
        let statements = Vec::from_iter((0..self.choices.pick(&[1, 1, 2])).map(|_| self.assigning(size)));
        let rest = rest(self);
        let rest = self.close(start, ty, rest);
        let body = statements.into_iter().rev().fold(rest, |rest, statement| sequence(statement, rest));
        references
            .into_iter()
            .rev()
            .fold(body, |body, (name, value)| let_in(Pattern::variable(name), value, body))
    }

    fn assigning(&mut self, size: usize) -> Term {
        match self.choices.below(10) {
            0 => self.assign(size),
            1..=3 if self.has(Feature::Loops) => self.counted_while(size),
            4..=6 if self.has(Feature::Loops) => self.repetition(size),
            7 if self.has(Feature::Handlers) => self.handled(&Ty::Unit, size),
            8 => {
                // Which side is evaluated first shows.
                let (assignment, [one, other]) = (self.assign(0), [(); 2].map(|()| self.leaf(&Ty::Int)));
                let (one, other) = (sequence(assignment, one), other);
                let (left, right) = if self.choices.chance(50) { (one, other) } else { (other, one) };
                self.probe(Term::infix("-", left, right))
            }
            _ => {
                self.note(Construct::If);
                let (condition, consequent) = (self.test(0), self.assign(size));
                conditional(
                    condition,
                    consequent,
                    if self.choices.chance(50) { self.assign(0) } else { unit() },
                )
            }
        }
    }

    /// A `while` loop on a counter that its body can read, and nothing else can assign.
    pub fn counted_while(&mut self, size: usize) -> Term {
        self.note(Construct::WhileLoop);
        self.note(Construct::Assignment);
        let (name, limit, is_upward) = (self.fresh('r'), self.leaf(&Ty::Count), self.choices.chance(60));
        let counter = || Term::variable(&name);
        let (first, mut again) = match is_upward {
            true => (int(0), Term::infix(self.choices.pick(&["<", "<="]), contents(counter()), limit)),
            false => (limit, Term::infix(">", contents(counter()), int(0))),
        };
        if self.sometimes(Feature::Booleans, 25) {
            again = Term::infix("&&", again, self.test(0));
        }
        let step = match self.choices.chance(50) {
            true => call(if is_upward { "incr" } else { "decr" }, vec![counter()]),
            false => {
                Term::infix(":=", counter(), offset(contents(counter()), if is_upward { 1 } else { -1 }))
            }
        };
        let body = match self.choices.chance(50) {
            true => self.bind_in((contents(counter()), Ty::Count), &Ty::Unit, |it| it.effect(size)),
            false => self.effect(size),
        };
        let repeated = TermKind::While(Box::new(again), Box::new(sequence(body, step))).into();
        let_in(Pattern::variable(&name), call("ref", vec![first]), repeated)
    }
}
