//! Data flow values and their lattice (PSW §5.1), with constructors and arrays added.

use std::rc::Rc;

use im::OrdMap;

use crate::Int;
use crate::datum::Datum;
use crate::program::Constructor;
use crate::stack::Stack;

/// What a node holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Value {
    /// ⊥: nothing has arrived.
    #[default]
    Bottom,
    /// An integer.
    Int(Int),
    /// A constructor with its fields.
    Data(Rc<Data>),
    /// An array of this length. What a read finds in it is an input to the semantics.
    Array(Int),
    /// A function.
    Table(Table),
    /// ⊤: the join of values that differ. No run puts two such values at one node.
    Top,
}

/// The contents of [`Value::Data`].
#[derive(Debug, PartialEq, Eq)]
pub struct Data {
    constructor: Constructor,
    fields: Vec<Value>,
    extent: Extent,
    length: usize,
}

/// A function, as the calls that it receives from this node onwards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    arity: usize,
    entries: OrdMap<Stack, Rc<Entry>>,
    extent: Extent,
}

/// One call in a [`Table`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// The tuple of the arguments, also when there is just one.
    pub input: Value,
    /// The result.
    pub output: Value,
}

/// How large a value is as a tree, kept so that budgets cost nothing to test.
#[derive(Clone, Copy, Debug, Eq)]
pub(super) struct Extent {
    pub(super) size: u64,
    pub(super) depth: u32,
    pub(super) has_table: bool,
}

/// An extent is an estimate that depends on how a value was built, and is no part of the value.
impl PartialEq for Extent {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Extent {
    const LEAF: Self = Self { size: 1, depth: 0, has_table: false };

    fn with(self, part: &Value) -> Self {
        let part = part.extent();
        Self {
            size: self.size.saturating_add(part.size),
            depth: self.depth.max(part.depth + 1),
            has_table: self.has_table || part.has_table,
        }
    }
}

impl Data {
    /// The constructor.
    pub fn constructor(&self) -> Constructor {
        self.constructor
    }

    /// The fields.
    pub fn fields(&self) -> &[Value] {
        &self.fields
    }

    /// The length, if this is a list; otherwise 0.
    pub fn length(&self) -> usize {
        self.length
    }
}

impl Table {
    /// The table of a function with this many parameters that has not been called.
    pub fn empty(arity: usize) -> Self {
        Self { arity, entries: OrdMap::new(), extent: Extent { has_table: true, ..Extent::LEAF } }
    }

    /// `[stack ◁ input → output]`.
    pub fn single(arity: usize, stack: Stack, input: Value, output: Value) -> Self {
        let mut table = Self::empty(arity);
        table.set(stack, Entry { input, output });
        table
    }

    /// The number of parameters.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The calls, in the order of their stacks.
    pub fn entries(&self) -> impl Iterator<Item = (Stack, &Entry)> {
        self.entries.iter().map(|(stack, entry)| (*stack, &**entry))
    }

    /// The call with this stack, or ⊥ → ⊥.
    pub fn entry(&self, stack: Stack) -> Entry {
        self.entries.get(&stack).map(|entry| Entry::clone(entry)).unwrap_or_default()
    }

    /// Replaces an entry by one above it.
    pub(super) fn set(&mut self, stack: Stack, entry: Entry) {
        if entry == Entry::default() {
            return;
        }
        self.extent = self.extent.with(&entry.input).with(&entry.output);
        if let Some(old) = self.entries.insert(stack, Rc::new(entry)) {
            self.extent.size =
                self.extent.size.saturating_sub(old.input.extent().size + old.output.extent().size);
        }
    }
}

impl Value {
    /// A constructor with its fields.
    pub fn data(constructor: Constructor, fields: Vec<Self>) -> Self {
        let length = match (constructor, fields.last()) {
            (Constructor::Cons, Some(Self::Data(tail))) => tail.length + 1,
            _ => 0,
        };
        let extent = fields.iter().fold(Extent::LEAF, Extent::with);
        Self::Data(Rc::new(Data { constructor, fields, extent, length }))
    }

    /// The input of a call with these arguments.
    pub fn arguments(arguments: Vec<Self>) -> Self {
        Self::data(Constructor::Tuple(arguments.len() as u32), arguments)
    }

    /// The fields of a constructor. Other values have none.
    pub fn fields(&self) -> &[Self] {
        match self {
            Self::Data(data) => &data.fields,
            _ => &[],
        }
    }

    /// The constructor, if this is data.
    pub fn constructor(&self) -> Option<Constructor> {
        match self {
            Self::Data(data) => Some(data.constructor),
            _ => None,
        }
    }

    /// The elements of a list.
    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        let cells = std::iter::successors(Some(self), |cell| cell.fields().get(1));
        cells.take_while(|cell| cell.constructor() == Some(Constructor::Cons)).map(|cell| &cell.fields()[0])
    }

    /// Whether this is ⊥.
    pub fn is_bottom(&self) -> bool {
        matches!(self, Self::Bottom)
    }

    /// Whether a function, or ⊤ above it, occurs in the value, so that calls can flow back through it.
    pub fn has_table(&self) -> bool {
        self.extent().has_table
    }

    pub(super) fn extent(&self) -> Extent {
        match self {
            Self::Data(data) => data.extent,
            Self::Table(table) => table.extent,
            Self::Top => Extent { has_table: true, ..Extent::LEAF },
            _ => Extent::LEAF,
        }
    }

    // ANCHOR: join
    /// The least upper bound.
    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Bottom, value) | (value, Self::Bottom) => value.clone(),
            (Self::Data(left), Self::Data(right)) if Rc::ptr_eq(left, right) => self.clone(),
            (Self::Data(left), Self::Data(right)) if left.constructor == right.constructor => {
                let fields = left.fields.iter().zip(&right.fields).map(|(left, right)| left.join(right));
                Self::data(left.constructor, fields.collect())
            }
            (Self::Table(left), Self::Table(right)) if left.arity == right.arity => {
                let mut table = left.clone();
                for (stack, new) in right.entries() {
                    let old = left.entry(stack);
                    table.set(
                        stack,
                        Entry { input: old.input.join(&new.input), output: old.output.join(&new.output) },
                    );
                }
                Self::Table(table)
            }
            _ if self == other => self.clone(),
            _ => Self::Top,
        }
    }
    // ANCHOR_END: join

    /// The computational order ⊑.
    pub fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bottom, _) | (_, Self::Top) => true,
            (Self::Data(left), Self::Data(right)) => {
                let fields = || left.fields.iter().zip(&right.fields).all(|(left, right)| left.leq(right));
                Rc::ptr_eq(left, right) || left.constructor == right.constructor && fields()
            }
            (Self::Table(left), Self::Table(right)) => {
                left.arity == right.arity
                    && left.entries().all(|(stack, entry)| entry.leq(&right.entry(stack)))
            }
            _ => self == other,
        }
    }

    /// Whether the machine's value is this one, as far as both can tell.
    pub fn agrees_with(&self, datum: &Datum) -> bool {
        match (self, datum) {
            (Self::Int(value), Datum::Int(expected)) => value == expected,
            (Self::Data(data), Datum::Data(constructor, fields)) => {
                data.constructor == *constructor
                    && data.fields.iter().zip(fields).all(|(a, b)| a.agrees_with(b))
            }
            (Self::Data(data), Datum::List(items)) => {
                data.constructor.same_family(Constructor::Nil)
                    && data.length == items.len()
                    && self.elements().zip(items).all(|(element, item)| element.agrees_with(item))
            }
            (Self::Array(length), Datum::Array(items)) => *length == items.len().into(),
            (Self::Table(_), Datum::Function) => true,
            _ => false,
        }
    }
}

impl Entry {
    pub(super) fn leq(&self, other: &Self) -> bool {
        self.input.leq(&other.input) && self.output.leq(&other.output)
    }
}

impl From<&Datum> for Value {
    fn from(datum: &Datum) -> Self {
        match datum {
            Datum::Int(value) => Self::Int(value.clone()),
            Datum::Data(constructor, fields) => {
                Self::data(*constructor, fields.iter().map(Self::from).collect())
            }
            Datum::List(items) => {
                items.iter().rev().fold(Self::data(Constructor::Nil, vec![]), |tail, head| {
                    Self::data(Constructor::Cons, vec![head.into(), tail])
                })
            }
            Datum::Array(items) => Self::Array(items.len().into()),
            Datum::Function => Self::Top,
        }
    }
}
