//! Values and scopes. They live in arenas, so that dropping a long list does not recurse.

use std::cell::Cell;
use std::cmp::Ordering;

use typed_arena::Arena;

use super::{Ending, Step, Stop};
use crate::Int;
use crate::program::{FailureKind, Span};
use crate::syntax::tree::{Case, File, ItemKind, Pattern, Term, TypeBody};

pub(super) const WRONG_SORT: Stop = Stop::Fails(FailureKind::WrongSort);

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Unit,
    Bool(bool),
    Int(&'a Int),
    /// No program can look into a string.
    String,
    Tuple(&'a [Value<'a>]),
    Nil,
    Cons(&'a Value<'a>, &'a Value<'a>),
    /// A constructor of a variant type, or an exception.
    Variant(&'a str, Option<&'a Value<'a>>),
    Array(&'a [Cell<Value<'a>>]),
    Function(&'a Function<'a>),
}

pub(super) enum Function<'a> {
    /// The parameters that are still to come, and the body.
    Fun(&'a [Pattern], &'a Term, Scope<'a>),
    Cases(&'a [Case], Span, Scope<'a>),
    /// A name of the library, the place of its use, and the arguments so far.
    Library(&'a str, Span, &'a [Value<'a>]),
}

impl<'a> Value<'a> {
    pub(super) fn unit(self) -> Step<Self> {
        if let Self::Unit = self { Ok(self) } else { Err(WRONG_SORT) }
    }

    pub(super) fn bool(self) -> Step<bool> {
        if let Self::Bool(truth) = self { Ok(truth) } else { Err(WRONG_SORT) }
    }

    pub(super) fn int(self) -> Step<&'a Int> {
        if let Self::Int(number) = self { Ok(number) } else { Err(WRONG_SORT) }
    }

    /// What an array can hold.
    pub(super) fn scalar(self) -> Step<Self> {
        if let Self::Unit | Self::Bool(_) | Self::Int(_) = self { Ok(self) } else { Err(WRONG_SORT) }
    }

    pub(super) fn pair(self) -> Step<(Self, Self)> {
        if let Self::Tuple(&[first, second]) = self { Ok((first, second)) } else { Err(WRONG_SORT) }
    }

    /// The head and the tail, unless the list is empty.
    pub(super) fn list(self) -> Step<Option<(Self, Self)>> {
        match self {
            Self::Nil => Ok(None),
            Self::Cons(&head, &tail) => Ok(Some((head, tail))),
            _ => Err(WRONG_SORT),
        }
    }

    pub(super) fn elements(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let head;
            (head, self) = self.list().ok()??;
            Some(head)
        })
    }

    pub(super) fn option(self) -> Step<Option<Self>> {
        if let Self::Variant("None" | "Some", field) = self { Ok(field.copied()) } else { Err(WRONG_SORT) }
    }

    pub(super) fn array(self) -> Step<&'a [Cell<Self>]> {
        if let Self::Array(cells) = self { Ok(cells) } else { Err(WRONG_SORT) }
    }
}

/// The variables that are visible, the latest first.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a>(Option<&'a Variable<'a>>);

pub(super) struct Variable<'a> {
    name: &'a str,
    /// `let rec` fills it in after it has made the scope.
    pub(super) value: Cell<Value<'a>>,
    outer: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub(super) fn find(self, name: &str) -> Option<&'a Variable<'a>> {
        std::iter::successors(self.0, |variable| variable.outer.0).find(|variable| variable.name == name)
    }
}

#[derive(Default)]
pub(super) struct Heap<'a> {
    integers: Arena<Int>,
    values: Arena<Value<'a>>,
    cells: Arena<Cell<Value<'a>>>,
    functions: Arena<Function<'a>>,
    variables: Arena<Variable<'a>>,
}

impl<'a> Heap<'a> {
    pub(super) fn int(&'a self, number: impl Into<Int>) -> Value<'a> {
        Value::Int(self.integers.alloc(number.into()))
    }

    pub(super) fn values(&'a self, values: &[Value<'a>]) -> &'a [Value<'a>] {
        self.values.alloc_extend(values.iter().copied())
    }

    pub(super) fn tuple(&'a self, parts: &[Value<'a>]) -> Value<'a> {
        Value::Tuple(self.values(parts))
    }

    /// `items @ tail`.
    pub(super) fn onto(&'a self, items: &[Value<'a>], tail: Value<'a>) -> Step<Value<'a>> {
        tail.list()?;
        Ok(self.values(items).iter().rfold(tail, |tail, head| Value::Cons(head, self.values.alloc(tail))))
    }

    pub(super) fn list(&'a self, items: &[Value<'a>]) -> Step<Value<'a>> {
        self.onto(items, Value::Nil)
    }

    pub(super) fn variant(&'a self, name: &'a str, field: Option<Value<'a>>) -> Value<'a> {
        Value::Variant(name, field.map(|field| &*self.values.alloc(field)))
    }

    pub(super) fn option(&'a self, content: Option<Value<'a>>) -> Value<'a> {
        self.variant(if content.is_some() { "Some" } else { "None" }, content)
    }

    pub(super) fn array(&'a self, items: &[Value<'a>]) -> Step<Value<'a>> {
        items.iter().try_for_each(|item| item.scalar().map(drop))?;
        Ok(Value::Array(self.cells.alloc_extend(items.iter().copied().map(Cell::new))))
    }

    pub(super) fn function(&'a self, function: Function<'a>) -> Value<'a> {
        Value::Function(self.functions.alloc(function))
    }

    pub(super) fn bind(&'a self, outer: Scope<'a>, name: &'a str, value: Value<'a>) -> Scope<'a> {
        Scope(Some(self.variables.alloc(Variable { name, value: Cell::new(value), outer })))
    }
}

/// The constructors of a file and of the library.
pub(super) struct Declarations<'a> {
    /// Each variant type's, as they are declared, and whether each has a field.
    types: Vec<Vec<(&'a str, bool)>>,
    pub(super) exceptions: Vec<&'a str>,
}

impl<'a> Declarations<'a> {
    pub(super) const AMBIGUOUS: Ending = Ending::Unknown("two types have constructors of one name");

    pub(super) fn of(file: &'a File) -> Self {
        let mut types = vec![vec![("None", false), ("Some", true)], vec![("Ok", true), ("Error", true)]];
        let mut exceptions =
            vec!["Not_found", "Exit", "Division_by_zero", "End_of_file", "Failure", "Invalid_argument"];
        for item in &file.items {
            match &item.kind {
                ItemKind::Type(group) => types.extend(group.iter().filter_map(|declaration| {
                    let TypeBody::Variant(all) = &declaration.body else { return None };
                    Some(all.iter().map(|it| (it.name.as_str(), !it.fields.is_empty())).collect())
                })),
                ItemKind::Exception(declaration) => exceptions.push(&declaration.name),
                _ => {}
            }
        }
        Self { types, exceptions }
    }

    pub(super) fn has_namesakes(&self) -> bool {
        let mut names = rustc_hash::FxHashSet::default();
        !self.types.iter().flatten().all(|constructor| names.insert(constructor.0))
    }

    /// Constructors without a field come first, and otherwise they go as they are declared.
    pub(super) fn order(&self, left: &str, right: &str) -> Step<Ordering> {
        let mut orders = self.types.iter().filter_map(|all| {
            let rank = |name| all.iter().position(|it| it.0 == name).map(|index| (all[index].1, index));
            Some(rank(left)?.cmp(&rank(right)?))
        });
        let order = orders.next().ok_or(WRONG_SORT)?;
        if orders.all(|other| other == order) { Ok(order) } else { Err(Self::AMBIGUOUS.into()) }
    }
}
