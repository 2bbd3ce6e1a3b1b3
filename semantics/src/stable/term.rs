//! The terms of MJ (Definition 2.1 and §4.4), with opaque values and operations on them.

use std::mem;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Type;
use crate::Int;
use crate::program::{Constructor, FailureKind, Label, Operator};

/// The name of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

/// A component of a pair, or a case of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Index {
    /// `π₁` or `inj₁`.
    First,
    /// `π₂` or `inj₂`.
    Second,
}

impl Index {
    /// Both indices, in order.
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];

    /// The item at this index.
    pub fn of<T>(self, items: &[T; 2]) -> &T {
        &items[self as usize]
    }

    /// Two items, with `here` at this index.
    pub fn place<T>(self, here: T, other: T) -> [T; 2] {
        match self {
            Self::First => [here, other],
            Self::Second => [other, here],
        }
    }
}

/// A term. Clones share their structure, and `==` is α-equivalence.
#[derive(Clone)]
pub struct Term(Rc<Node>);

/// A term for which [`Term::is_value`] holds.
pub type Value = Term;

// ANCHOR: form
/// The outermost construct of a [`Term`].
#[derive(Clone, Debug)]
pub enum Form {
    /// `x`.
    Variable(Name),
    /// `let x = t in u`.
    Let(Name, Term, Term),
    /// `λx. t`. The type has no effect on reduction: it says which arguments are worth trying.
    Lambda(Name, Option<Type>, Term),
    /// `μf. λx. t`, whose part is the `λ`.
    Fix(Name, Term),
    /// `t u`.
    Apply(Term, Term),
    /// `()`.
    Unit,
    /// `(t, u)`.
    Pair([Term; 2]),
    /// `πᵢ t`.
    Project(Index, Term),
    /// `injᵢ t`.
    Inject(Index, Term),
    /// `match t with inj₁ x₁ → u₁ | inj₂ x₂ → u₂`.
    Match(Term, [(Name, Term); 2]),
    /// A value that only operations can look into.
    Opaque(Opaque),
    /// An operation with its operands.
    Primitive(Operation, Vec<Term>),
}
// ANCHOR_END: form

/// A value that is neither a pair, a sum nor a function.
#[derive(Clone, Debug)]
pub enum Opaque {
    /// An integer.
    Int(Int),
    /// A list. In an untyped program, also a tuple or a variant.
    Data(Constructor, Vec<Value>),
    /// An array, by its address in a [`super::World`].
    Array(usize),
}

/// What the calculus of MJ lacks of the core. `false` is `inj₁ ()` and `true` is `inj₂ ()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// An operator of the core.
    Operator(Operator),
    /// Makes opaque data from its fields.
    Build(Constructor),
    /// `inj₂` of the fields as nested pairs if its operand has this constructor, else `inj₁ ()`.
    Open(Constructor),
    /// Fails.
    Fail(FailureKind),
    /// Ends a run whose inputs break their precondition.
    Reject,
}

struct Node {
    form: Form,
    /// Sorted.
    free: SmallVec<[Name; 4]>,
    size: u32,
    extended_value: bool,
    origin: Option<Label>,
}

/// A direct subterm, with the name that is bound in it.
pub(super) type Part<'a> = (Option<Name>, &'a Term);

impl Form {
    pub(super) fn parts(&self) -> SmallVec<[Part<'_>; 3]> {
        match self {
            Self::Variable(_) | Self::Unit | Self::Opaque(Opaque::Int(_) | Opaque::Array(_)) => smallvec![],
            Self::Let(x, bound, body) => smallvec![(None, bound), (Some(*x), body)],
            Self::Lambda(x, _, body) | Self::Fix(x, body) => smallvec![(Some(*x), body)],
            Self::Apply(t, u) | Self::Pair([t, u]) => smallvec![(None, t), (None, u)],
            Self::Project(_, t) | Self::Inject(_, t) => smallvec![(None, t)],
            Self::Match(t, [(x1, u1), (x2, u2)]) => smallvec![(None, t), (Some(*x1), u1), (Some(*x2), u2)],
            Self::Opaque(Opaque::Data(_, parts)) | Self::Primitive(_, parts) => {
                parts.iter().map(|part| (None, part)).collect()
            }
        }
    }

    pub(super) fn parts_mut(&mut self) -> SmallVec<[(Option<&mut Name>, &mut Term); 3]> {
        match self {
            Self::Variable(_) | Self::Unit | Self::Opaque(Opaque::Int(_) | Opaque::Array(_)) => smallvec![],
            Self::Let(x, bound, body) => smallvec![(None, bound), (Some(x), body)],
            Self::Lambda(x, _, body) | Self::Fix(x, body) => smallvec![(Some(x), body)],
            Self::Apply(t, u) | Self::Pair([t, u]) => smallvec![(None, t), (None, u)],
            Self::Project(_, t) | Self::Inject(_, t) => smallvec![(None, t)],
            Self::Match(t, [(x1, u1), (x2, u2)]) => smallvec![(None, t), (Some(x1), u1), (Some(x2), u2)],
            Self::Opaque(Opaque::Data(_, parts)) | Self::Primitive(_, parts) => {
                parts.iter_mut().map(|part| (None, part)).collect()
            }
        }
    }
}

impl Term {
    /// The term of this form. `origin` is the expression of a core program that it stands for.
    pub fn new(form: Form, origin: Option<Label>) -> Self {
        let mut free = SmallVec::new();
        let (mut size, mut parts_are_values) = (1_u32, true);
        for (binder, part) in form.parts() {
            free.extend(part.free().iter().copied().filter(|&name| Some(name) != binder));
            size = size.saturating_add(part.size());
            parts_are_values &= part.is_extended_value();
        }
        if let Form::Variable(name) = form {
            free.push(name);
        }
        free.sort();
        free.dedup();
        let extended_value = match form {
            Form::Variable(_) | Form::Lambda(..) | Form::Fix(..) | Form::Unit | Form::Opaque(_) => true,
            Form::Pair(_) | Form::Inject(..) => parts_are_values,
            _ => false,
        };
        Self(Rc::new(Node { form, free, size, extended_value, origin }))
    }

    /// Its outermost construct.
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// Its free variables, in order.
    pub fn free(&self) -> &[Name] {
        &self.0.free
    }

    /// Its number of constructs, written out without sharing. It saturates.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// The expression of a core program that it stands for.
    pub fn origin(&self) -> Option<Label> {
        self.0.origin
    }

    /// Whether it is a value, if variables count as values (MJ §4.1).
    pub fn is_extended_value(&self) -> bool {
        self.0.extended_value
    }

    /// Whether it is a closed value.
    pub fn is_value(&self) -> bool {
        self.is_extended_value() && self.free().is_empty()
    }

    /// A number that only the clones of this term have, for as long as one of them lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The term and all its subterms, parents first.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.form().parts().into_iter().rev().map(|(_, part)| part));
            Some(term)
        })
    }

    /// The same construct, after `edit` has seen each direct subterm with the name bound in it.
    #[must_use]
    pub fn edit_parts(&self, mut edit: impl FnMut(Option<&mut Name>, &mut Self)) -> Self {
        let mut form = self.form().clone();
        form.parts_mut().into_iter().for_each(|(binder, part)| edit(binder, part));
        Self::new(form, self.origin())
    }

    /// `x`.
    pub fn variable(x: Name) -> Self {
        Form::Variable(x).into()
    }

    /// `let x = bound in body`.
    pub fn let_in(x: Name, bound: Self, body: Self) -> Self {
        Form::Let(x, bound, body).into()
    }

    /// `λx. body`.
    pub fn lambda(x: Name, body: Self) -> Self {
        Form::Lambda(x, None, body).into()
    }

    /// `function argument`.
    pub fn apply(function: Self, argument: Self) -> Self {
        Form::Apply(function, argument).into()
    }

    /// `()`.
    pub fn unit() -> Self {
        Form::Unit.into()
    }

    /// `(first, second)`.
    pub fn pair(first: Self, second: Self) -> Self {
        Form::Pair([first, second]).into()
    }

    /// `(t₁, (t₂, … tₙ))`: the term itself if there is one, and `()` if there is none.
    pub fn tuple(components: impl DoubleEndedIterator<Item = Self>) -> Self {
        components.rev().reduce(|rest, first| Self::pair(first, rest)).unwrap_or_else(Self::unit)
    }

    /// `πᵢ pair`.
    pub fn project(index: Index, pair: Self) -> Self {
        Form::Project(index, pair).into()
    }

    /// `injᵢ payload`.
    pub fn inject(index: Index, payload: Self) -> Self {
        Form::Inject(index, payload).into()
    }

    /// `inj₁ ()` for `false`, and `inj₂ ()` for `true`.
    pub fn bool(value: bool) -> Self {
        Self::inject(Index::BOTH[usize::from(value)], Self::unit())
    }

    /// An integer.
    pub fn int(value: impl Into<Int>) -> Self {
        Form::Opaque(Opaque::Int(value.into())).into()
    }

    /// The list of these values.
    pub fn list(elements: impl DoubleEndedIterator<Item = Value>) -> Value {
        let data = |constructor, fields| Self::from(Form::Opaque(Opaque::Data(constructor, fields)));
        elements.rfold(data(Constructor::Nil, vec![]), |tail, head| data(Constructor::Cons, vec![head, tail]))
    }
}

impl From<Form> for Term {
    fn from(form: Form) -> Self {
        Self::new(form, None)
    }
}

/// A run can nest lists and closures as deeply as it has fuel, so large terms are freed by a loop.
impl Drop for Node {
    fn drop(&mut self) {
        const SMALL: u32 = 256;
        if self.size <= SMALL {
            return;
        }
        let mut forms: SmallVec<[Form; 2]> = smallvec![mem::replace(&mut self.form, Form::Unit)];
        while let Some(mut form) = forms.pop() {
            for (_, part) in form.parts_mut() {
                if let Some(node) = Rc::get_mut(&mut part.0)
                    && node.size > SMALL
                {
                    node.size = 0;
                    forms.push(mem::replace(&mut node.form, Form::Unit));
                }
            }
        }
    }
}
