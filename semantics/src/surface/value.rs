//! Values. They live in arenas, so that dropping a long list does not recurse.

use std::cell::Cell;

use typed_arena::Arena;

use super::declarations::Layout;
use super::labels::Label;
use super::library::Known;
use super::scope::{Entry, Meaning, Scope};
use super::{Step, Stop};
use crate::Int;
use crate::program::{FailureKind, Span};
use crate::syntax::tree::{Case, Pattern, Term};

pub(super) const WRONG_SORT: Stop = Stop::Fails(FailureKind::WrongSort);

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Unit,
    Bool(bool),
    Int(&'a Int),
    Char(u8),
    String(&'a [u8]),
    Tuple(&'a [Value<'a>]),
    Nil,
    Cons(&'a Value<'a>, &'a Value<'a>),
    /// A constructor of a variant type, or an exception.
    Variant(&'a Tag<'a>, Option<&'a Value<'a>>),
    Record(&'a Fields<'a>),
    Array(&'a [Cell<Value<'a>>]),
    Function(&'a Function<'a>),
    /// What only the library can look into, such as a queue: its elements, the earliest first.
    Container(&'a Container<'a>),
}

type Fields<'a> = (&'a Layout<'a>, &'a [Cell<Value<'a>>]);
type Container<'a> = Cell<&'a [Value<'a>]>;

/// A constructor. Only a type could say whether it is the exception, if a variant has the same name.
#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    /// The exception of this name, where it was written.
    pub(super) exception: Option<Exception<'a>>,
}

/// What tells an exception from others of its name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exception<'a> {
    /// Its module.
    Library(&'a str),
    /// Its declaration, which is evaluated only once.
    Declared(Span),
}

/// A parameter and its argument, which are not yet bound as a default among them has to wait.
pub(super) type Postponed<'a> = (&'a Pattern, Value<'a>);

pub(super) enum Function<'a> {
    /// The parameters that are still to come, and the body.
    Fun(&'a [Pattern], &'a Term, Scope<'a>, &'a [Postponed<'a>]),
    Cases(&'a [Case], Span, Scope<'a>, &'a [Postponed<'a>]),
    /// A function of the library, the place of its use, and the arguments so far.
    Library(&'static Known, Span, &'a [Value<'a>]),
    /// A call that has left out the first of these arguments, and maybe more: its own labels, and its function.
    Waiting(&'a [Label<'a>], &'a Value<'a>, &'a [Option<Value<'a>>]),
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

    pub(super) fn char(self) -> Step<u8> {
        if let Self::Char(code) = self { Ok(code) } else { Err(WRONG_SORT) }
    }

    pub(super) fn string(self) -> Step<&'a [u8]> {
        if let Self::String(bytes) = self { Ok(bytes) } else { Err(WRONG_SORT) }
    }

    pub(super) fn container(self) -> Step<&'a Container<'a>> {
        if let Self::Container(items) = self { Ok(items) } else { Err(WRONG_SORT) }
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
        let Self::Variant(Tag { name: "None" | "Some", .. }, field) = self else { return Err(WRONG_SORT) };
        Ok(field.copied())
    }

    pub(super) fn array(self) -> Step<&'a [Cell<Self>]> {
        if let Self::Array(cells) = self { Ok(cells) } else { Err(WRONG_SORT) }
    }
}

#[derive(Default)]
pub(super) struct Heap<'a> {
    integers: Arena<Int>,
    values: Arena<Value<'a>>,
    cells: Arena<Cell<Value<'a>>>,
    functions: Arena<Function<'a>>,
    entries: Arena<Entry<'a>>,
    bytes: Arena<u8>,
    tags: Arena<Tag<'a>>,
    records: Arena<Fields<'a>>,
    containers: Arena<Container<'a>>,
    postponed: Arena<Postponed<'a>>,
    labels: Arena<Label<'a>>,
    arguments: Arena<Option<Value<'a>>>,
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
        self.tagged(Tag { name, exception: None }, field)
    }

    pub(super) fn tagged(&'a self, tag: Tag<'a>, field: Option<Value<'a>>) -> Value<'a> {
        Value::Variant(self.tags.alloc(tag), field.map(|field| &*self.values.alloc(field)))
    }

    pub(super) fn option(&'a self, content: Option<Value<'a>>) -> Value<'a> {
        self.variant(if content.is_some() { "Some" } else { "None" }, content)
    }

    pub(super) fn string(&'a self, bytes: &[u8]) -> Value<'a> {
        Value::String(self.bytes.alloc_extend(bytes.iter().copied()))
    }

    pub(super) fn cells(&'a self, items: &[Value<'a>]) -> &'a [Cell<Value<'a>>] {
        self.cells.alloc_extend(items.iter().copied().map(Cell::new))
    }

    pub(super) fn record(&'a self, layout: &'a Layout<'a>, fields: &[Value<'a>]) -> Value<'a> {
        Value::Record(self.records.alloc((layout, self.cells(fields))))
    }

    pub(super) fn container(&'a self, items: &[Value<'a>]) -> Value<'a> {
        Value::Container(self.containers.alloc(Cell::new(self.values(items))))
    }

    pub(super) fn function(&'a self, function: Function<'a>) -> Value<'a> {
        Value::Function(self.functions.alloc(function))
    }

    pub(super) fn postponed(&'a self, parameters: &[Postponed<'a>]) -> &'a [Postponed<'a>] {
        self.postponed.alloc_extend(parameters.iter().copied())
    }

    pub(super) fn waiting(
        &'a self,
        labels: &[Label<'a>],
        function: Value<'a>,
        arguments: &[Option<Value<'a>>],
    ) -> Value<'a> {
        self.function(Function::Waiting(
            self.labels.alloc_extend(labels.iter().copied()),
            self.values.alloc(function),
            self.arguments.alloc_extend(arguments.iter().copied()),
        ))
    }

    pub(super) fn name(&'a self, outer: Scope<'a>, name: &'a str, meaning: Meaning<'a>) -> Scope<'a> {
        Scope(Some(self.entries.alloc(Entry { name, meaning, outer })))
    }

    pub(super) fn bind(&'a self, outer: Scope<'a>, name: &'a str, value: Value<'a>) -> Scope<'a> {
        self.name(outer, name, Meaning::Value(self.cells.alloc(Cell::new(value))))
    }
}
