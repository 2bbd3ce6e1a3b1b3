//! A program between the surface and the core. Names are resolved, the library is copied in and loops
//! are recursive functions, but patterns and annotations remain.

use std::ops::Index;

use crate::Int;
use crate::program::unify::Demand;
use crate::program::{Constructor, FailureKind, Former, Operator, Span, Variable, VariantType};

/// An index into [`Resolved::nodes`]. Parts come before their wholes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub(super) usize);

/// An index into [`Resolved::patterns`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

/// A type as written.
#[derive(Clone, Debug)]
pub(super) enum Written {
    Fresh(Demand),
    /// `'a` in an annotation, numbered through the whole program.
    Named(usize),
    /// `'a` in a declaration, by its position.
    Parameter(usize),
    Applied(Former, Vec<Written>),
    /// An index into [`Resolved::aliases`].
    Alias(usize, Vec<Written>),
}

impl Written {
    pub(super) const fn simple(former: Former) -> Self {
        Self::Applied(former, Vec::new())
    }
}

/// The types in the declaration of a variant.
#[derive(Debug)]
pub(super) struct Family {
    pub(super) parameters: usize,
    /// The field of each constructor, by tag.
    pub(super) fields: Vec<Option<Written>>,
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
}

/// The constructors that inference has picked in place of the latest of their names.
#[derive(Clone, Default)]
pub(super) struct Namesakes {
    pub(super) nodes: Vec<(Id, Constructor)>,
    pub(super) patterns: Vec<(Pat, Constructor)>,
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
            Self::Wildcard | Self::Integer(_) => vec![],
            Self::Construct(_, fields) => fields.clone(),
            Self::Or(left, right) => vec![*left, *right],
            Self::Bind(inner, _) | Self::Annotated(inner, _) => vec![*inner],
        }
    }
}

impl Resolved {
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
            Shape::Integer(_) => true,
            Shape::Construct(constructor, _) => self.family_size(*constructor) > 1,
            _ => false,
        })
    }
}
