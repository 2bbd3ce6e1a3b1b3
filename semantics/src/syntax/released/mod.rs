//! The public surface tree. Its enums are exhaustive, so it keeps to the language of version 0.1: it is a
//! view of [`super::tree`], which the parser, the printer and the front end work on.

mod convert;

use super::Spanned;
use crate::{Error, Int};

/// Reads a source text that has only the forms of this tree. [`load`](crate::load) reads more.
///
/// # Errors
/// The text is not OCaml, uses a part of OCaml that this tree cannot hold, or is past a limit.
pub fn parse(text: &str) -> Result<File, Error> {
    super::tree::parse(text)?.to_released()
}

/// A phrase of the top level.
pub type Item = Spanned<ItemKind>;
/// An expression.
pub type Term = Spanned<TermKind>;
/// A pattern.
pub type Pattern = Spanned<PatternKind>;
/// A type, as written in an annotation or a declaration.
pub type Type = Spanned<TypeKind>;

/// A source file. It prints as OCaml that [`parse`] reads back as the same tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct File {
    /// Its phrases, in order.
    pub items: Vec<Item>,
}

/// The forms of an [`Item`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    /// `let x = … and y = …`.
    Let(Definition),
    /// `type t = … and u = …`.
    Type(Vec<TypeDeclaration>),
    /// `exception E of int`.
    Exception(ConstructorDeclaration),
    /// `;; term`.
    Term(Term),
}

/// `type ('a, 'b) name = …`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeDeclaration {
    /// The name of the type.
    pub name: String,
    /// Its parameters, without their quotes.
    pub parameters: Vec<String>,
    /// What follows `=`.
    pub body: TypeBody,
}

/// The right side of a [`TypeDeclaration`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeBody {
    /// `A | B of int`.
    Variant(Vec<ConstructorDeclaration>),
    /// Another name for a type.
    Alias(Type),
}

/// `Name` or `Name of t₁ * … * tₙ`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstructorDeclaration {
    /// The name of the constructor.
    pub name: String,
    /// The types between the stars.
    pub fields: Vec<Type>,
}

/// `let [rec] b₁ and … and bₙ`, with n ≥ 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    /// Whether it says `rec`.
    pub recursive: bool,
    /// What it binds.
    pub bindings: Vec<Binding>,
}

/// `pattern parameters : result = value`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    /// What is bound: a variable, if there are parameters.
    pub pattern: Pattern,
    /// The parameters, if any.
    pub parameters: Vec<Pattern>,
    /// The annotation of `value`.
    pub result: Option<Type>,
    /// What follows `=`.
    pub value: Term,
}

/// `pattern when guard -> body`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the line above explains the fields")]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

/// The forms of a [`Term`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum TermKind {
    /// `()`.
    #[default]
    Unit,
    /// `true` or `false`.
    Bool(bool),
    /// `7` or `-7`.
    Integer(Int),
    /// A string literal: the text between the quotes, with its escapes as written.
    String(String),
    /// `x`, `List.length` or `( + )`, which is named `+`.
    Variable(String),
    /// `None` or `Some x`.
    Construct(String, Option<Box<Term>>),
    /// `a, b`, with at least two components.
    Tuple(Vec<Term>),
    /// `[a; b]` or `[]`.
    List(Vec<Term>),
    /// `[|a; b|]`.
    Array(Vec<Term>),
    /// `f a b`, with at least one argument.
    Apply(Box<Term>, Vec<Term>),
    /// `a + b`, and likewise `mod`, `<=`, `&&`, `::`, `@`, `|>` and every other infix operator.
    Infix(String, Box<Term>, Box<Term>),
    /// `- a`.
    Negate(Box<Term>),
    /// `array.(index)`.
    Get { array: Box<Term>, index: Box<Term> },
    /// `array.(index) <- value`.
    Set { array: Box<Term>, index: Box<Term>, value: Box<Term> },
    /// `fun p₁ … pₙ -> body`, with n ≥ 1.
    Fun(Vec<Pattern>, Box<Term>),
    /// `function cases`, with at least one case.
    Function(Vec<Case>),
    /// `let … in body`.
    Let(Definition, Box<Term>),
    /// `if a then b else c`, or `if a then b`.
    If(Box<Term>, Box<Term>, Option<Box<Term>>),
    /// `match scrutinee with cases`, with at least one case.
    Match(Box<Term>, Vec<Case>),
    /// `a; b`.
    Sequence(Box<Term>, Box<Term>),
    /// `for variable = first to last do body done`, or `downto`. The variable may be `_`.
    For { variable: String, first: Box<Term>, downward: bool, last: Box<Term>, body: Box<Term> },
    /// `while condition do body done`.
    While(Box<Term>, Box<Term>),
    /// `assert a`.
    Assert(Box<Term>),
    /// `(a : t)`.
    Annotated(Box<Term>, Type),
}

/// The forms of a [`Pattern`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum PatternKind {
    /// `_`.
    #[default]
    Wildcard,
    /// `x`.
    Variable(String),
    /// `()`.
    Unit,
    /// `true` or `false`.
    Bool(bool),
    /// `7` or `-7`.
    Integer(Int),
    /// `None` or `Some p`.
    Construct(String, Option<Box<Pattern>>),
    /// `p, q`, with at least two components.
    Tuple(Vec<Pattern>),
    /// `[p; q]` or `[]`.
    List(Vec<Pattern>),
    /// `p :: q`.
    Cons(Box<Pattern>, Box<Pattern>),
    /// `p | q`.
    Or(Box<Pattern>, Box<Pattern>),
    /// `p as x`.
    Alias(Box<Pattern>, String),
    /// `(p : t)`.
    Annotated(Box<Pattern>, Type),
    /// A parameter with a precondition: `(n : int (*-:{v:Int | v > 0}*))`.
    Refined(Box<Pattern>, Box<Precondition>),
}

/// `(*-:{variable:sort | condition}*)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Precondition {
    /// The name by which the condition knows the parameter.
    pub variable: String,
    /// A word such as `Int`, `Bool` or `Unit`.
    pub sort: String,
    /// A boolean expression. The variable `unit`, alone, stands for `true`.
    pub condition: Term,
}

/// The forms of a [`Type`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// `_`.
    Wildcard,
    /// `'a`, named without its quote.
    Variable(String),
    /// `int`, `t list` or `(t, u) pair`.
    Named(String, Vec<Type>),
    /// `t * u`, with at least two components.
    Tuple(Vec<Type>),
    /// `t -> u`.
    Arrow(Box<Type>, Box<Type>),
}

impl Term {
    /// `name`.
    pub fn variable(name: impl Into<String>) -> Self {
        TermKind::Variable(name.into()).into()
    }

    /// An integer literal.
    pub fn integer(value: impl Into<Int>) -> Self {
        TermKind::Integer(value.into()).into()
    }

    /// `function arguments`.
    pub fn apply(function: Self, arguments: Vec<Self>) -> Self {
        TermKind::Apply(Box::new(function), arguments).into()
    }

    /// `left operator right`.
    pub fn infix(operator: impl Into<String>, left: Self, right: Self) -> Self {
        TermKind::Infix(operator.into(), Box::new(left), Box::new(right)).into()
    }
}

/// The direct subterms of `$kind`, by shared or by unique reference.
macro_rules! children {
    ($kind:expr, $($unique:tt)?) => {{
        use TermKind::*;
        let mut all: Vec<&$($unique)? Term> = Vec::new();
        let mut cases = None;
        match $kind {
            Unit | Bool(_) | Integer(_) | String(_) | Variable(_) | Construct(_, None) => {}
            Construct(_, Some(a)) | Negate(a) | Fun(_, a) | Assert(a) | Annotated(a, _) => all.push(a),
            Tuple(parts) | List(parts) | Array(parts) => all.extend(parts),
            Apply(function, arguments) => {
                all.push(function);
                all.extend(arguments);
            }
            Infix(_, a, b) | Get { array: a, index: b } | If(a, b, None) | Sequence(a, b) | While(a, b) => {
                all.extend([&$($unique)? **a, b]);
            }
            Set { array: a, index: b, value: c } | If(a, b, Some(c)) | For { first: a, last: b, body: c, .. } => {
                all.extend([&$($unique)? **a, b, c]);
            }
            Let(Definition { bindings, .. }, body) => {
                all.extend(bindings.into_iter().map(|Binding { value, .. }| value));
                all.push(body);
            }
            Function(arms) => cases = Some(arms),
            Match(scrutinee, arms) => {
                all.push(scrutinee);
                cases = Some(arms);
            }
        }
        for Case { guard, body, .. } in cases.into_iter().flatten() {
            all.extend(guard);
            all.push(body);
        }
        all
    }};
}

impl Term {
    /// The direct subterms, from left to right. Preconditions are not among them.
    pub fn children(&self) -> Vec<&Self> {
        children!(&self.kind,)
    }

    /// The same subterms as [`Term::children`], for rewriting.
    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        children!(&mut self.kind, mut)
    }
}

impl Pattern {
    /// `name`.
    pub fn variable(name: impl Into<String>) -> Self {
        PatternKind::Variable(name.into()).into()
    }

    /// The direct subpatterns, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        use PatternKind::*;
        match &self.kind {
            Wildcard | Variable(_) | Unit | Bool(_) | Integer(_) | Construct(_, None) => vec![],
            Construct(_, Some(p)) | Alias(p, _) | Annotated(p, _) | Refined(p, _) => vec![p],
            Cons(p, q) | Or(p, q) => vec![p, q],
            Tuple(parts) | List(parts) => parts.iter().collect(),
        }
    }
}

impl Type {
    /// `arguments name`.
    pub fn named(name: impl Into<String>, arguments: Vec<Self>) -> Self {
        TypeKind::Named(name.into(), arguments).into()
    }
}

impl File {
    /// The outermost terms: the value of each binding, and each term that is a phrase.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let terms = self.items.iter_mut().flat_map(|item| match &mut item.kind {
            ItemKind::Let(definition) => definition.bindings.iter_mut().map(|b| &mut b.value).collect(),
            ItemKind::Term(term) => vec![term],
            ItemKind::Type(_) | ItemKind::Exception(_) => vec![],
        });
        terms.collect()
    }
}

/// A long chain of `let`s is a deep tree, which is taken apart by a loop to spare the stack.
impl Drop for File {
    fn drop(&mut self) {
        let mut pending: Vec<Term> = self.terms_mut().into_iter().map(std::mem::take).collect();
        while let Some(mut term) = pending.pop() {
            pending.extend(term.children_mut().into_iter().map(std::mem::take));
        }
    }
}
