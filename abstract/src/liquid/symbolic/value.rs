//! Symbolic values: what an expression stands for, in terms of integer variables.

use std::rc::Rc;

use plumbline_semantics::program::{Constructor, Label, Var};

use crate::domain::Linear;
use crate::liquid::constraints::Instance;
use crate::liquid::formula::Formula;

#[derive(Clone)]
pub(in crate::liquid) enum Value {
    Int(Linear),
    Bool(Formula),
    /// Any constructor but a boolean, with its fields.
    Data(Constructor, Rc<[Value]>),
    /// A list, an array or a variant whose contents the [`super::Mode`] keeps.
    Opaque(Opaque),
    /// A function, with the arguments that it has so far.
    Function(Callee, Rc<[Value]>),
    /// The first value where the formula holds, and the second elsewhere.
    Choice(Rc<(Formula, Value, Value)>),
    /// Any value that has this measure, such as one from within a recursive variant. Its use tells its sort.
    Any(Linear),
}

#[derive(Clone)]
pub(in crate::liquid) struct Opaque {
    pub kind: Kind,
    /// The length, or the tag of a variant.
    pub measure: Linear,
    /// The mode's name for the contents.
    pub handle: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::liquid) enum Kind {
    List,
    Array,
    /// A variant of this family.
    Variant(u32),
}

#[derive(Clone)]
pub(in crate::liquid) enum Callee {
    Closure(Rc<Closure>),
    /// A function that is known only by its template, for which the mode has this name.
    Template {
        handle: usize,
        arity: usize,
    },
}

#[derive(Clone)]
pub(in crate::liquid) struct Closure {
    pub lambda: Label,
    /// Tells this evaluation of the lambda from others.
    pub identity: usize,
    /// The variable that a `let` binds it to.
    pub name: Option<Var>,
    /// The functions of its `let rec`, if they are recursive. They are not in the scope yet.
    pub group: Rc<[(Var, Label)]>,
    pub scope: Scope,
}

/// JM's Γ, without its guards.
#[derive(Clone, Default)]
pub(in crate::liquid) struct Scope {
    pub values: im::OrdMap<Var, Value>,
    pub types: Instance,
}

impl Value {
    pub fn unit() -> Self {
        Self::Data(Constructor::Unit, Rc::default())
    }

    pub fn construct(constructor: Constructor, fields: Vec<Self>) -> Self {
        match constructor {
            Constructor::Bool(value) => Self::Bool(Formula::constant(value)),
            _ => Self::Data(constructor, fields.into()),
        }
    }

    pub fn closure(closure: Closure) -> Self {
        Self::Function(Callee::Closure(Rc::new(closure)), Rc::default())
    }

    /// Whether the array of any program may hold it.
    pub fn is_base(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Bool(_) | Self::Data(Constructor::Unit, _))
    }

    /// Whether both are the very same structure. False proves nothing.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Data(one, ones), Self::Data(other, others)) => one == other && same_parts(ones, others),
            (Self::Choice(one), Self::Choice(other)) => Rc::ptr_eq(one, other),
            (Self::Opaque(one), Self::Opaque(other)) => {
                one.handle == other.handle && one.measure == other.measure
            }
            (Self::Function(one, ones), Self::Function(other, others)) => {
                same_parts(ones, others)
                    && match (one, other) {
                        (Callee::Closure(one), Callee::Closure(other)) => Rc::ptr_eq(one, other),
                        (Callee::Template { handle, .. }, Callee::Template { handle: other, .. }) => {
                            handle == other
                        }
                        _ => false,
                    }
            }
            _ => false,
        }
    }
}

fn same_parts(ones: &Rc<[Value]>, others: &Rc<[Value]>) -> bool {
    Rc::ptr_eq(ones, others) || (ones.is_empty() && others.is_empty())
}
