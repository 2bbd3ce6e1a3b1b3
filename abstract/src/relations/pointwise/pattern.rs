//! Sets of values with holes in them, which the [`super::Solver`] computes with.

use std::rc::Rc;

use plumbline_semantics::Int;
use plumbline_semantics::stable::{Form, Index, Opaque, Term, Value};
use rustc_hash::FxHashMap;

use super::{BinaryRelation, Symbolic};

/// A set of values.
#[derive(Clone)]
pub(super) enum Pattern {
    Any,
    Exactly(Value),
    Pair(Rc<[Pattern; 2]>),
    Inject(Index, Rc<Pattern>),
    /// The functions that keep all of these promises.
    Function(Rc<[Promise]>),
}

/// `FUNᴿ(⊤, inner, outer)` with some value of `left` on its left.
#[derive(Clone)]
pub(super) struct Promise {
    pub(super) left: Pattern,
    pub(super) inner: Symbolic,
    pub(super) outer: Symbolic,
}

impl Promise {
    pub(super) fn implies(&self, other: &Self) -> bool {
        (self.left.address() == other.left.address() || matches!(other.left, Pattern::Any))
            && self.inner.is_included_in(&other.inner)
            && self.outer.is_included_in(&other.outer)
    }
}

impl Pattern {
    pub(super) fn address(&self) -> usize {
        match self {
            Self::Any => 0,
            Self::Exactly(value) => value.address(),
            Self::Pair(parts) => Rc::as_ptr(parts).addr(),
            Self::Inject(_, payload) => Rc::as_ptr(payload).addr(),
            Self::Function(promises) => Rc::as_ptr(promises).addr(),
        }
    }

    pub(super) fn exactly(&self) -> Option<Value> {
        if let Self::Exactly(value) = self { Some(value.clone()) } else { None }
    }

    pub(super) fn pair(first: Self, second: Self) -> Self {
        match (first, second) {
            (Self::Exactly(first), Self::Exactly(second)) => Self::Exactly(Term::pair(first, second)),
            (first, second) => Self::Pair(Rc::new([first, second])),
        }
    }

    pub(super) fn inject(index: Index, payload: Self) -> Self {
        match payload {
            Self::Exactly(payload) => Self::Exactly(Term::inject(index, payload)),
            payload => Self::Inject(index, payload.into()),
        }
    }

    pub(super) fn components(&self) -> Option<[Self; 2]> {
        match self {
            Self::Any => Some([Self::Any, Self::Any]),
            Self::Pair(parts) => Some((**parts).clone()),
            Self::Exactly(value) if let Form::Pair(parts) = value.form() => {
                Some(parts.clone().map(Self::Exactly))
            }
            _ => None,
        }
    }

    pub(super) fn payload(&self, index: Index) -> Option<Self> {
        match self {
            Self::Any => Some(Self::Any),
            Self::Inject(case, payload) => (*case == index).then(|| (**payload).clone()),
            Self::Exactly(value) if let Form::Inject(case, payload) = value.form() => {
                (*case == index).then(|| Self::Exactly(payload.clone()))
            }
            _ => None,
        }
    }
}

/// One copy of each pattern, so that equal ones have one address and share their images.
#[derive(Default)]
pub(super) struct Patterns {
    /// Each entry keeps its pattern alive, so that the address is not used again.
    copies: FxHashMap<usize, [Pattern; 2]>,
    shapes: FxHashMap<Shape, Pattern>,
}

/// A pattern, with the addresses of the copies of its parts.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Unit,
    Int(Int),
    Pair([usize; 2]),
    Inject(Index, usize),
    Function(Vec<[usize; 3]>),
    Other(usize),
}

impl Patterns {
    pub(super) fn shared(&mut self, pattern: &Pattern) -> Pattern {
        if let Some([_, copy]) = self.copies.get(&pattern.address()) {
            return copy.clone();
        }
        let mut part = |part: &Pattern| self.shared(part).address();
        let shape = match pattern {
            Pattern::Any => Shape::Other(0),
            Pattern::Exactly(value) => match value.form() {
                Form::Unit => Shape::Unit,
                Form::Opaque(Opaque::Int(number)) => Shape::Int(number.clone()),
                Form::Pair(parts) => Shape::Pair(parts.clone().map(|it| part(&Pattern::Exactly(it)))),
                Form::Inject(index, payload) => {
                    Shape::Inject(*index, part(&Pattern::Exactly(payload.clone())))
                }
                _ => Shape::Other(value.address()),
            },
            Pattern::Pair(parts) => Shape::Pair(parts.each_ref().map(part)),
            Pattern::Inject(index, payload) => Shape::Inject(*index, part(payload)),
            Pattern::Function(promises) => Shape::Function(
                promises.iter().map(|it| [part(&it.left), it.inner.address(), it.outer.address()]).collect(),
            ),
        };
        let copy = self.shapes.entry(shape).or_insert_with(|| pattern.clone()).clone();
        self.copies.insert(pattern.address(), [pattern.clone(), copy.clone()]);
        copy
    }
}
