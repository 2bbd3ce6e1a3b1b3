//! The machine's values. They live in one arena, so that dropping a long list does not recurse.

use crate::Int;
use crate::datum::Datum;
use crate::program::{Constructor, Label};
use crate::stack::{Site, Stack};

/// How many constructors a [`Datum`] may have, and how deeply they may nest outside list spines.
const DATUM_SIZE: usize = 4_000_000;
const DATUM_DEPTH: usize = 500;

#[derive(Clone, Copy, Debug)]
pub(super) struct Value(u32);

pub(super) enum Object {
    Int(Int),
    Data(Constructor, Box<[Value]>),
    Array(Box<[Value]>),
    Closure { lambda: Label, arity: u32, frame: Stack },
    Partial { site: Site, function: Value, arguments: Box<[Value]>, arity: u32 },
}

#[derive(Default)]
pub(super) struct Heap(Vec<Object>);

impl Heap {
    pub(super) fn allocate(&mut self, object: Object) -> Value {
        self.0.push(object);
        Value(self.0.len() as u32 - 1)
    }

    pub(super) fn get(&self, value: Value) -> &Object {
        &self.0[value.0 as usize]
    }

    pub(super) fn get_mut(&mut self, value: Value) -> &mut Object {
        &mut self.0[value.0 as usize]
    }

    pub(super) fn constant(&mut self, constructor: Constructor) -> Value {
        self.allocate(Object::Data(constructor, Box::new([])))
    }

    pub(super) fn view(&self, value: Value) -> View<'_> {
        View { heap: self, value }
    }

    /// The elements of a list.
    pub(super) fn elements(&self, mut list: Value) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || match self.get(list) {
            Object::Data(Constructor::Cons, fields) => {
                list = fields[1];
                Some(fields[0])
            }
            _ => None,
        })
    }

    /// Copies an input in. No input is a function.
    pub(super) fn import(&mut self, datum: &Datum) -> Option<Value> {
        let mut all =
            |items: &[Datum]| items.iter().map(|item| self.import(item)).collect::<Option<Box<[_]>>>();
        let object = match datum {
            Datum::Int(value) => Object::Int(value.clone()),
            Datum::Data(constructor, fields) => Object::Data(*constructor, all(fields)?),
            Datum::Array(items) => Object::Array(all(items)?),
            Datum::List(items) => {
                let items = all(items)?;
                let nil = self.constant(Constructor::Nil);
                let cons =
                    |tail, &head| self.allocate(Object::Data(Constructor::Cons, Box::new([head, tail])));
                return Some(items.iter().rev().fold(nil, cons));
            }
            Datum::Function => return None,
        };
        Some(self.allocate(object))
    }

    fn export(&self, value: Value, depth: usize, room: &mut usize, reads_cells: bool) -> Option<Datum> {
        *room = room.checked_sub(1)?;
        let depth = depth.checked_sub(1)?;
        let mut all = |items: &mut dyn Iterator<Item = Value>| {
            items.map(|item| self.export(item, depth, room, reads_cells)).collect::<Option<Vec<_>>>()
        };
        Some(match self.get(value) {
            Object::Int(value) => Datum::Int(value.clone()),
            Object::Data(Constructor::Nil | Constructor::Cons, _) => {
                Datum::List(all(&mut self.elements(value))?)
            }
            Object::Data(constructor, fields) => Datum::Data(*constructor, all(&mut fields.iter().copied())?),
            Object::Array(items) if reads_cells => Datum::Array(all(&mut items.iter().copied())?),
            Object::Array(items) => {
                *room = room.checked_sub(items.len())?;
                Datum::Array(vec![Datum::UNIT; items.len()])
            }
            Object::Closure { .. } | Object::Partial { .. } => Datum::Function,
        })
    }
}

/// A value of a running machine.
#[derive(Clone, Copy)]
pub struct View<'a> {
    heap: &'a Heap,
    value: Value,
}

/// The outermost layer of a [`View`].
pub enum Shape<'a> {
    /// An integer.
    Int(&'a Int),
    /// A constructor with its fields.
    Data(Constructor, Vec<View<'a>>),
    /// An array with its present elements.
    Array(Vec<View<'a>>),
    /// A function.
    Closure {
        /// Its code.
        lambda: Label,
        /// The stack of the call in which it was made.
        frame: Stack,
        /// The arguments that partial applications have given it.
        arguments: Vec<View<'a>>,
    },
}

impl<'a> View<'a> {
    /// Takes the value apart.
    pub fn shape(self) -> Shape<'a> {
        let all = |items: &[Value]| items.iter().map(|&item| self.heap.view(item)).collect::<Vec<_>>();
        let mut given = Vec::new();
        let mut value = self.value;
        loop {
            return match self.heap.get(value) {
                Object::Int(value) => Shape::Int(value),
                Object::Data(constructor, fields) => Shape::Data(*constructor, all(fields)),
                Object::Array(items) => Shape::Array(all(items)),
                &Object::Closure { lambda, frame, .. } => Shape::Closure { lambda, frame, arguments: given },
                Object::Partial { function, arguments, .. } => {
                    given.splice(0..0, all(arguments));
                    value = *function;
                    continue;
                }
            };
        }
    }

    /// A number that no other value of the run has. A value keeps it wherever it is passed or stored.
    pub fn identity(self) -> usize {
        self.value.0 as usize
    }

    /// A copy of the value, unless it is too large to write out, as one that contains itself is.
    pub fn to_datum(self) -> Option<Datum> {
        self.to_datum_within(DATUM_SIZE)
    }

    /// A copy of the value, unless it has more parts than this.
    #[doc(hidden)]
    pub fn to_datum_within(self, mut size: usize) -> Option<Datum> {
        self.heap.export(self.value, DATUM_DEPTH, &mut size, true)
    }

    /// As [`View::to_datum_within`], with `()` in each cell. Every cycle passes through a cell, so this has none.
    pub(super) fn outline(self, mut size: usize) -> Option<Datum> {
        self.heap.export(self.value, DATUM_DEPTH, &mut size, false)
    }
}
