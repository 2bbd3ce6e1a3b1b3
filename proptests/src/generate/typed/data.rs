//! Making tuples, lists, options, variants and arrays, and using the cells of arrays.

use plumbline_semantics::syntax::tree::{Pattern, Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::build::{call, conditional, construct, int, let_in, offset};
use crate::generate::{Construct, Feature};

impl Generator<'_, '_> {
    pub(super) fn component(&mut self, ty: &Ty, size: usize) -> Term {
        let term = self.term(ty, size);
        self.noisy(term)
    }

    fn several(&mut self, element: &Ty, length: usize, size: usize) -> Vec<Term> {
        (0..length).map(|_| self.component(element, size.saturating_sub(1) / length)).collect()
    }

    pub(super) fn tuple(&mut self, parts: &[Ty], size: usize) -> Term {
        self.note(Construct::Tuple);
        let size = size.saturating_sub(1) / parts.len();
        TermKind::Tuple(parts.iter().map(|part| self.component(part, size)).collect()).into()
    }

    pub(super) fn list(&mut self, element: &Ty, size: usize) -> Term {
        self.note(Construct::List);
        let ty = element.clone().list();
        if size >= 2 && self.choices.chance(if self.demand(|entry| entry.ty == ty) > 0 { 70 } else { 20 }) {
            let (first, second) = self.choices.split(size - 1);
            if self.sometimes(Feature::Library, 20) {
                return Term::infix("@", self.term(&ty, first), self.term(&ty, second));
            }
            return Term::infix("::", self.term(element, first), self.term(&ty, second));
        }
        let lengths: &[usize] =
            if element.is_integer() { &[0, 1, 1, 2, 2, 2, 2, 3, 3, 3] } else { &[0, 1, 1, 1, 2, 2, 2, 2] };
        let length = self.choices.pick(lengths);
        TermKind::List(self.several(element, length, size / 2)).into()
    }

    pub(super) fn option(&mut self, element: &Ty, size: usize) -> Term {
        self.note(Construct::Option);
        match self.choices.chance(72) {
            true => construct("Some", Some(self.term(element, size.saturating_sub(1)))),
            false => construct("None", None),
        }
    }

    pub(super) fn variant(&mut self, size: usize) -> Term {
        self.note(Construct::Variant);
        let (name, field) = self.choices.pick(&self.shapes);
        self.constructed(name, field, size)
    }

    pub(super) fn constructed(&mut self, name: &str, field: Option<Ty>, size: usize) -> Term {
        let field = field.map(|field| match &field {
            Ty::Tuple(parts) => self.tuple(parts, size),
            _ => self.term(&field, size.saturating_sub(1)),
        });
        construct(name, field)
    }

    /// Unless failures are on, an array has at least two cells, so that the first two and the last
    /// need no guard.
    pub(super) fn array(&mut self, element: &Ty, size: usize) -> Term {
        self.note(Construct::ArrayMake);
        if !matches!(element, Ty::Int | Ty::Bool | Ty::Unit) {
            self.note(Construct::RichArray);
        }
        if let Ty::Array(cell) = element
            && self.choices.chance(50)
        {
            let [rows, columns] = [(); 2].map(|()| int(self.choices.pick(&[2, 2, 3])));
            return call("Array.make_matrix", vec![rows, columns, self.term(cell, size / 2)]);
        }
        let length = match self.choices.below(10) {
            0 | 1 if self.has(Feature::Library) => {
                let length = self.choices.pick(if self.has(Feature::Failures) {
                    &[0, 0, 1, 2]
                } else {
                    &[2, 2, 3, 3]
                });
                return TermKind::Array(self.several(element, length, size)).into();
            }
            2..=4 if self.has(Feature::Failures) => self.leaf(&Ty::Count),
            5 | 6 if let Some(index) = self.find_variable(|ty| *ty == Ty::Count) => {
                let count = self.mention(index);
                conditional(Term::infix(">", count.clone(), int(1)), count, int(2))
            }
            7 if self.has(Feature::Failures) => Term::infix("-", self.leaf(&Ty::Count), int(2)),
            _ => int(self.choices.pick(&[2, 2, 3, 3, 4])),
        };
        call("Array.make", vec![self.noisy(length), self.term(element, size.saturating_sub(2))])
    }

    pub(super) fn array_length(&mut self, index: usize) -> Term {
        self.note(Construct::ArrayLength);
        call("Array.length", vec![Term::variable(&self.scope[index].name)])
    }

    /// An index of `array`, which is a variable, and the conditions that keep it in bounds.
    fn subscript(&mut self, array: &Term) -> (Term, Vec<Term>) {
        let length = call("Array.length", vec![array.clone()]);
        match self.choices.below(10) {
            0..=3 if let Some(index) = self.find_variable(|ty| *ty == Ty::Count) => {
                let mut index = self.mention(index);
                if self.choices.chance(25) {
                    index = self.shifted(index);
                }
                if self.sometimes(Feature::Failures, 70) {
                    return (offset(index, self.choices.pick(&[0, 0, -1])), vec![]);
                }
                let inside = [(">=", int(0)), ("<", length)];
                (
                    index.clone(),
                    inside.map(|(operator, end)| Term::infix(operator, index.clone(), end)).into(),
                )
            }
            4 if self.has(Feature::Failures) => {
                (self.choices.pick(&[length, int(2), int(3), int(-1)]), vec![])
            }
            5 if !self.has_array_input => (offset(length, -1), vec![]),
            // An array from outside may be empty.
            kind if kind == 6 || self.has_array_input => (int(0), vec![Term::infix(">", length, int(0))]),
            _ => (int(self.choices.pick(&[0, 0, 1])), vec![]),
        }
    }

    pub(super) fn read_cell(&mut self, array: Term, element: &Ty) -> Term {
        if !matches!(array.kind, TermKind::Variable(_)) {
            let name = self.fresh('a');
            let cell = self.read_cell(Term::variable(&name), element);
            return let_in(Pattern::variable(name), array, cell);
        }
        self.note(Construct::ArrayGet);
        let (index, inside) = self.subscript(&array);
        let (array, index) = (self.noisy(array), self.noisy(index));
        let cell = match self.sometimes(Feature::Library, 70) {
            true => TermKind::Get { array: Box::new(array), index: Box::new(index) }.into(),
            false => call("Array.get", vec![array, index]),
        };
        self.under(inside, cell, element)
    }

    pub(super) fn write_cell(&mut self, size: usize) -> Term {
        match self.find_variable(|ty| matches!(ty, Ty::Array(_))) {
            Some(index) => self.write_to(index, size),
            None => self.leaf(&Ty::Unit),
        }
    }

    /// Whether an earlier entry may be, or hold, the array at `index`.
    pub(super) fn has_namesake(&self, index: usize) -> bool {
        self.scope[..index].iter().any(|entry| entry.is_variable() && self.holds_array(&entry.ty))
    }

    /// A write does not count as a use of the array, so a read follows it. One of another name for the
    /// array may follow too.
    pub(super) fn write_to(&mut self, array: usize, size: usize) -> Term {
        self.note(Construct::ArraySet);
        let Ty::Array(element) = self.scope[array].ty.clone() else { unreachable!("an array was asked for") };
        let name = Term::variable(&self.scope[array].name);
        let (index, inside) = self.subscript(&name);
        // Without types, a cell may get a value of another sort, and nothing fails until it is used.
        let element = if self.slips && self.choices.chance(50) {
            self.choices.pick(&[Ty::Int, Ty::Bool, Ty::Bool, Ty::Unit])
        } else {
            (*element).clone()
        };
        let value = self.term(&element, size.saturating_sub(3));
        for other in 0..array {
            let entry = &self.scope[other];
            if entry.is_variable()
                && entry.arity.is_none()
                && self.holds_array(&entry.ty)
                && self.choices.chance(70)
            {
                self.scope[other].uses = 0;
            }
        }
        let (array, index) = (self.noisy(name), self.loud(index));
        let write = match self.sometimes(Feature::Library, 70) {
            true => TermKind::Set { array: array.into(), index: index.into(), value: value.into() }.into(),
            false => call("Array.set", vec![array, index, value]),
        };
        self.under(inside, write, &Ty::Unit)
    }
}
