//! A program between the surface and the core. Names are resolved, the library is copied in and loops
//! are recursive functions, but patterns and annotations remain.

mod types;

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use types::{Exceptions, Family, Written, add_constructor, declare, unqualified};

use crate::Int;
use crate::program::{Constructor, Effect, FailureKind, Former, Operator, Span, Variable, VariantType};

/// An index into [`Resolved::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub(super) usize);

/// An index into [`Resolved::patterns`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pat(pub(super) usize);

/// An index into [`Resolved::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Name(pub(super) usize);

#[derive(Debug)]
pub(super) enum Node {
    Integer(Int),
    Variable(Name),
    Construct(Constructor, Vec<Id>),
    List(Vec<Id>),
    Array(Vec<Id>),
    /// A string or an exception, by the name of its type, with the field to evaluate first.
    Opaque(&'static str, Option<Id>),
    Primitive(Operator, Vec<Id>),
    Function(Pat, Id),
    Apply(Id, Vec<Id>),
    Block(Vec<Statement>, Id),
    If(Id, Id, Id),
    Match(Id, Vec<Case>),
    Assert(Id),
    Fail(FailureKind),
    Annotated(Id, Written),
    /// A copy of a library value.
    Library(Id),
    /// A string that may be looked at.
    Text(Vec<u8>),
    /// `{ base with fields = values }`. It and the next two are gone once the types are known.
    Record(Fields, Option<Id>, Vec<Id>),
    Field(Fields, Id),
    SetField(Fields, Id, Id),
    /// The contents of a reference that needs no cell.
    Current(Name),
    Assign(Name, Id),
    /// A body, with what becomes of its value and of its exception. Each pattern is a variable.
    Handle(Id, Box<[Case; 2]>),
    /// A raise of an exception that may be looked at.
    Raise(Id),
    /// In a handler, the exception goes on.
    Reraise,
    /// No run gets here.
    Never,
    /// A string goes to the output.
    Print(Id),
}

/// Some fields of a record.
#[derive(Clone, Debug)]
pub(super) struct Fields {
    pub(super) family: u32,
    pub(super) names: Vec<String>,
    /// Whether the first name is in scope. If not, only a known type can give the record.
    pub(super) is_bound: bool,
}

#[derive(Debug)]
pub(super) enum Statement {
    /// OCaml compiles some `let`s as a `match`, which evaluates a tuple in another order.
    Let {
        pattern: Pat,
        value: Id,
        as_match: bool,
    },
    /// Each pattern is a variable, perhaps annotated, and each value a function.
    Rec(Vec<(Pat, Id)>),
    Effect(Id),
}

#[derive(Debug)]
pub(super) struct Case {
    pub(super) pattern: Pat,
    pub(super) guard: Option<Id>,
    pub(super) body: Id,
}

#[derive(Debug)]
pub(super) enum Shape {
    Wildcard,
    Integer(Int),
    Construct(Constructor, Vec<Pat>),
    Or(Pat, Pat),
    /// `p as x`. The pattern `x` is `_ as x`.
    Bind(Pat, Name),
    Annotated(Pat, Written),
    /// The codes from the first to the second.
    Range(u8, u8),
    Text(Vec<u8>),
    Array(Vec<Pat>),
    /// It is gone once the types are known.
    Record(Fields, Vec<Pat>),
    /// What a mutable field holds.
    Cell(Pat),
}

/// The last definition of `main`.
#[derive(Debug)]
pub(super) struct Main {
    pub(super) name: Name,
    pub(super) parameters: Vec<Parameter>,
    /// Each condition, with the number of top-level statements that must come before it.
    pub(super) preconditions: Vec<(usize, Id)>,
}

/// A parameter written after `main`.
#[derive(Debug)]
pub(super) struct Parameter {
    /// The variable by which preconditions know the input.
    pub(super) input: Name,
    pub(super) pattern: Pat,
    /// The type that its precondition names.
    pub(super) hint: Option<Former>,
}

#[derive(Debug, Default)]
pub(super) struct Resolved {
    pub(super) nodes: Vec<Placed<Node>>,
    pub(super) patterns: Vec<Placed<Shape>>,
    pub(super) names: Vec<Variable>,
    pub(super) variant_types: Vec<VariantType>,
    pub(super) families: Vec<Family>,
    pub(super) aliases: Vec<Written>,
    pub(super) statements: Vec<Statement>,
    pub(super) main: Option<Main>,
    /// The step of each `for` loop's counter and each `+!` of the library, sorted.
    pub(super) loop_steps: Vec<Id>,
    /// The value of the program, unless it calls `main`. None stands for `()`.
    pub(super) result: Option<Id>,
    /// None if nothing looks at an exception.
    pub(super) exceptions: Option<Exceptions>,
    /// The family of the label of each parameter and argument that has one.
    pub(super) parameter_labels: FxHashMap<Pat, u32>,
    pub(super) argument_labels: FxHashMap<Id, u32>,
    /// The function of each loop.
    pub(super) loops: FxHashSet<Id>,
    /// Each operation on the cell of a mutable field. It cannot fail.
    pub(super) cells: FxHashSet<Id>,
    /// These four are for the [`crate::program::Annex`].
    pub(super) may_print: bool,
    pub(super) raised: Vec<(Span, String)>,
    pub(super) assigned_fields: Vec<(Span, u32, usize)>,
    pub(super) fragile_strings: Vec<Span>,
}

/// The constructors that inference has picked in place of the latest of their names.
#[derive(Clone, Default)]
pub(super) struct Namesakes {
    pub(super) nodes: Vec<(Id, Constructor)>,
    pub(super) patterns: Vec<(Pat, Constructor)>,
    /// Likewise the families of records.
    pub(super) records: Vec<(Id, u32)>,
    pub(super) record_patterns: Vec<(Pat, u32)>,
}

#[derive(Debug)]
pub(super) struct Placed<Form> {
    pub(super) form: Form,
    pub(super) span: Span,
    /// The number of nodes and patterns in it.
    pub(super) size: usize,
}

impl Index<Id> for Resolved {
    type Output = Placed<Node>;

    fn index(&self, id: Id) -> &Placed<Node> {
        &self.nodes[id.0]
    }
}

impl Index<Pat> for Resolved {
    type Output = Placed<Shape>;

    fn index(&self, pattern: Pat) -> &Placed<Shape> {
        &self.patterns[pattern.0]
    }
}

impl Statement {
    pub(super) fn parts(&self) -> Vec<(Option<Pat>, Id)> {
        match self {
            Self::Let { pattern, value, .. } => vec![(Some(*pattern), *value)],
            Self::Rec(bindings) => bindings.iter().map(|&(pattern, value)| (Some(pattern), value)).collect(),
            Self::Effect(value) => vec![(None, *value)],
        }
    }
}

impl Node {
    pub(super) fn children(&self) -> Vec<Id> {
        match self {
            Self::Integer(_) | Self::Variable(_) | Self::Fail(_) | Self::Opaque(_, None) => vec![],
            Self::Text(_) | Self::Current(_) | Self::Reraise | Self::Never => vec![],
            Self::Field(_, part) | Self::Assign(_, part) | Self::Raise(part) | Self::Print(part) => {
                vec![*part]
            }
            Self::Record(_, base, values) => base.iter().chain(values).copied().collect(),
            Self::SetField(_, record, value) => vec![*record, *value],
            Self::Handle(body, arms) => vec![*body, arms[0].body, arms[1].body],
            Self::Construct(_, parts)
            | Self::List(parts)
            | Self::Array(parts)
            | Self::Primitive(_, parts) => parts.clone(),
            Self::Opaque(_, Some(part))
            | Self::Function(_, part)
            | Self::Assert(part)
            | Self::Annotated(part, _)
            | Self::Library(part) => vec![*part],
            Self::Apply(function, arguments) => [&[*function], &arguments[..]].concat(),
            Self::Block(statements, result) => {
                statements.iter().flat_map(Statement::parts).map(|part| part.1).chain([*result]).collect()
            }
            Self::If(condition, consequent, alternative) => vec![*condition, *consequent, *alternative],
            Self::Match(scrutinee, cases) => {
                let arms = cases.iter().flat_map(|case| case.guard.into_iter().chain([case.body]));
                [*scrutinee].into_iter().chain(arms).collect()
            }
        }
    }
}

impl Shape {
    pub(super) fn children(&self) -> Vec<Pat> {
        match self {
            Self::Wildcard | Self::Integer(_) | Self::Range(..) | Self::Text(_) => vec![],
            Self::Construct(_, fields) | Self::Array(fields) | Self::Record(_, fields) => fields.clone(),
            Self::Or(left, right) => vec![*left, *right],
            Self::Bind(inner, _) | Self::Annotated(inner, _) | Self::Cell(inner) => vec![*inner],
        }
    }
}

impl Resolved {
    pub(super) fn node(&mut self, form: Node, span: Span) -> Id {
        let patterns = match &form {
            Node::Function(pattern, _) => self[*pattern].size,
            Node::Match(_, cases) => cases.iter().map(|case| self[case.pattern].size).sum(),
            _ => 0,
        };
        let size = 1 + patterns + form.children().into_iter().map(|child| self[child].size).sum::<usize>();
        self.nodes.push(Placed { form, span, size });
        Id(self.nodes.len() - 1)
    }

    pub(super) fn shape(&mut self, form: Shape, span: Span) -> Pat {
        let size = 1 + form.children().into_iter().map(|child| self[child].size).sum::<usize>();
        self.patterns.push(Placed { form, span, size });
        Pat(self.patterns.len() - 1)
    }

    pub(super) fn name(&mut self, name: String, span: Span, from_source: bool) -> Name {
        self.names.push(Variable { name, span, from_source });
        Name(self.names.len() - 1)
    }

    /// The pattern that is just `name`.
    pub(super) fn binder(&mut self, name: Name) -> Pat {
        let span = self.names[name.0].span;
        let anything = self.shape(Shape::Wildcard, span);
        self.shape(Shape::Bind(anything, name), span)
    }

    /// `let name = value`.
    pub(super) fn naming(&mut self, name: Name, value: Id) -> Statement {
        Statement::Let { pattern: self.binder(name), value, as_match: false }
    }

    /// Every node, after its parts. They are made in this order, but a rewriting may give one new parts.
    pub(super) fn parts_first(&self) -> Vec<Id> {
        let (mut order, mut is_met) = (Vec::with_capacity(self.nodes.len()), vec![false; self.nodes.len()]);
        let mut pending = Vec::from_iter((0..self.nodes.len()).rev().map(|index| (Id(index), false)));
        while let Some((id, has_parts)) = pending.pop() {
            if has_parts {
                order.push(id);
            } else if !std::mem::replace(&mut is_met[id.0], true) {
                pending.push((id, true));
                pending.extend(self[id].form.children().into_iter().map(|part| (part, false)));
            }
        }
        order
    }

    /// The place of a write to a cell in `code`, or of a call that may make one.
    pub(super) fn possible_write(&self, code: Id) -> Option<Span> {
        let mut pending = vec![code];
        while let Some(part) = pending.pop() {
            match &self[part].form {
                Node::Primitive(operator, _) if operator.signature().effect == Effect::Write => {}
                Node::Apply(function, _) if !matches!(self.bare(*function), Node::Library(_)) => {}
                Node::Print(_) => continue,
                form => {
                    pending.extend(form.children());
                    continue;
                }
            }
            return Some(self[part].span);
        }
        None
    }

    pub(super) fn adopt(&mut self, namesakes: &Namesakes) {
        for &(id, namesake) in &namesakes.nodes {
            if let Node::Construct(constructor, _) = &mut self.nodes[id.0].form {
                *constructor = namesake;
            }
        }
        for &(pattern, namesake) in &namesakes.patterns {
            if let Shape::Construct(constructor, _) = &mut self.patterns[pattern.0].form {
                *constructor = namesake;
            }
        }
        for &(id, family) in &namesakes.records {
            if let Node::Record(fields, ..) | Node::Field(fields, _) | Node::SetField(fields, ..) =
                &mut self.nodes[id.0].form
            {
                fields.family = family;
            }
        }
        for &(pattern, family) in &namesakes.record_patterns {
            if let Shape::Record(fields, _) = &mut self.patterns[pattern.0].form {
                fields.family = family;
            }
        }
    }

    /// Whether it matters when a pattern is matched.
    pub(super) fn reads_cells(&self, pattern: Pat) -> bool {
        self.shapes(pattern).any(|shape| matches!(shape, Shape::Cell(_) | Shape::Array(_)))
    }

    /// A node without its annotations.
    pub(super) fn bare(&self, mut id: Id) -> &Node {
        while let Node::Annotated(inner, _) = self[id].form {
            id = inner;
        }
        &self[id].form
    }

    /// A pattern without its annotations.
    pub(super) fn bare_shape(&self, mut pattern: Pat) -> &Shape {
        while let Shape::Annotated(inner, _) = self[pattern].form {
            pattern = inner;
        }
        &self[pattern].form
    }

    /// The name that a pattern gives to the whole value.
    pub(super) fn name_of_whole(&self, pattern: Pat) -> Option<Name> {
        if let Shape::Bind(_, name) = self.bare_shape(pattern) { Some(*name) } else { None }
    }

    /// A pattern and all patterns inside it.
    pub(super) fn shapes(&self, pattern: Pat) -> impl Iterator<Item = &Shape> {
        let mut pending = vec![pattern];
        std::iter::from_fn(move || {
            let shape = &self[pending.pop()?].form;
            pending.extend(shape.children());
            Some(shape)
        })
    }

    /// The variables of a pattern, in the order of the source.
    pub(super) fn names_in(&self, pattern: Pat) -> Vec<Name> {
        let bound = |shape: &Shape| if let Shape::Bind(_, name) = shape { Some(*name) } else { None };
        let mut names: Vec<Name> = self.shapes(pattern).filter_map(bound).collect();
        names.sort_by_key(|name| name.0);
        names.dedup();
        names
    }

    /// The number of constructors in the type of this one.
    pub(super) fn family_size(&self, constructor: Constructor) -> usize {
        constructor.row().former.constructors(&self.variant_types).len()
    }

    /// Whether a pattern tests anything. One that does not matches every value of its type.
    pub(super) fn is_refutable(&self, pattern: Pat) -> bool {
        self.shapes(pattern).any(|shape| match shape {
            Shape::Integer(_) | Shape::Range(..) | Shape::Text(_) | Shape::Array(_) => true,
            Shape::Construct(constructor, _) => self.family_size(*constructor) > 1,
            _ => false,
        })
    }
}
