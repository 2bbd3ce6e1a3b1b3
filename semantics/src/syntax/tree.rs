//! The surface tree: a program as it is written, without parentheses and comments.

use std::hash::{Hash, Hasher};

pub use super::lexer::token_places;
pub use super::parser::parse;
pub use super::text::{escaped, string_bytes};
use crate::Int;
use crate::program::Span;

/// A piece of syntax and its place. Equality and hashing ignore the place, and `kind.into()` makes
/// a piece without one.
#[derive(Clone, Debug, Default, Eq)]
pub struct Spanned<Kind> {
    /// What is written.
    pub kind: Kind,
    /// Where it is written.
    pub span: Span,
}

impl<Kind: PartialEq> PartialEq for Spanned<Kind> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl<Kind: Hash> Hash for Spanned<Kind> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl<Kind> From<Kind> for Spanned<Kind> {
    fn from(kind: Kind) -> Self {
        Self { kind, span: Span::default() }
    }
}

/// A phrase of the top level, of a module or of a signature.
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
#[non_exhaustive]
pub enum ItemKind {
    /// `let x = … and y = …`.
    Let(Definition),
    /// `type t = … and u = …`.
    Type(Vec<TypeDeclaration>),
    /// `exception E of int`.
    Exception(ConstructorDeclaration),
    /// `;; term`.
    Term(Term),
    /// `module M = …`. With `module M : S = …` the module is [`Module::Constrained`].
    Module(String, Module),
    /// `module type S = …`.
    ModuleType(String, Signature),
    /// `open …`.
    Open(Module),
    /// `include …`.
    Include(Module),
    /// `external name : t = "primitive"`.
    External(String, Type, String),
    /// In a signature, `val name : t`.
    Value(String, Type),
    /// In a signature, `module M : S`.
    Submodule(String, Signature),
}

/// A module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Module {
    /// `M` or `M.N`.
    Path(String),
    /// `struct … end`.
    Structure(Vec<Item>),
    /// `(M : S)`.
    Constrained(Box<Module>, Signature),
}

/// The type of a module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signature {
    /// `S` or `M.S`.
    Path(String),
    /// `sig … end`.
    Items(Vec<Item>),
    /// `S with type t = … and type u = …`.
    With(Box<Signature>, Vec<TypeDeclaration>),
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
#[non_exhaustive]
pub enum TypeBody {
    /// `A | B of int`.
    Variant(Vec<ConstructorDeclaration>),
    /// Another name for a type.
    Alias(Type),
    /// `{ a : int; mutable b : int }`.
    Record(Vec<FieldDeclaration>),
    /// Nothing: the declaration has no `=`.
    Abstract,
}

/// `mutable name : t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the line above explains the fields")]
pub struct FieldDeclaration {
    pub is_mutable: bool,
    pub name: String,
    pub ty: Type,
}

/// `~name` or `?name`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the line above explains the fields")]
pub struct ArgumentLabel {
    pub name: String,
    pub is_optional: bool,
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
#[non_exhaustive]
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
    /// `'a'`.
    Char(u8),
    /// `string.[index]`.
    Character { string: Box<Term>, index: Box<Term> },
    /// `!a`, and likewise every other prefix operator but `-`.
    Prefix(String, Box<Term>),
    /// `{ a = x; b = y }` or `{ base with a = x }`, with at least one field.
    Record { base: Option<Box<Term>>, fields: Vec<(String, Term)> },
    /// `record.name`.
    Field(Box<Term>, String),
    /// `record.name <- value`.
    SetField(Box<Term>, String, Box<Term>),
    /// `try body with cases`, with at least one case.
    Try(Box<Term>, Vec<Case>),
    /// `M.(a)` or `let open M in a`.
    Open(String, Box<Term>),
    /// `~name:a` or `?name:a`, as an argument.
    Labelled(ArgumentLabel, Box<Term>),
}

/// The forms of a [`Pattern`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    /// `'a' .. 'z'`, or `'a'` if both ends are that.
    Chars(u8, u8),
    /// A string literal, as in [`TermKind::String`].
    String(String),
    /// `[|p; q|]`.
    Array(Vec<Pattern>),
    /// `{ a = p; b = q }`, with at least one field. Other fields may be anything.
    Record(Vec<(String, Pattern)>),
    /// `exception p`, as a case of a `match`.
    Exception(Box<Pattern>),
    /// `~name:p`, `?name:p` or `?name:(p = default)`, as a parameter.
    Labelled(ArgumentLabel, Box<Pattern>, Option<Box<Term>>),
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
#[non_exhaustive]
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
    /// `name:t` or `?name:t`, before an arrow.
    Labelled(ArgumentLabel, Box<Type>),
    /// `{ a : int }`, as the only field of a constructor.
    Record(Vec<FieldDeclaration>),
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
            Unit | Bool(_) | Integer(_) | Char(_) | String(_) | Variable(_) | Construct(_, None) => {}
            Prefix(_, a) | Field(a, _) | Open(_, a) | Labelled(_, a) => all.push(a),
            Character { string: a, index: b } | SetField(a, _, b) => all.extend([&$($unique)? **a, b]),
            Record { base, fields } => {
                all.extend(base.into_iter().map(|base| &$($unique)? **base));
                all.extend(fields.into_iter().map(|(_, value)| value));
            }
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
            Match(scrutinee, arms) | Try(scrutinee, arms) => {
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
    /// The direct subterms, from left to right. Preconditions and defaults are not among them.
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

    /// Whether it binds a name that is `wanted`.
    pub fn binds(&self, wanted: &dyn Fn(&str) -> bool) -> bool {
        matches!(&self.kind, PatternKind::Variable(name) | PatternKind::Alias(_, name) if wanted(name))
            || self.children().into_iter().any(|inner| inner.binds(wanted))
    }

    /// The direct subpatterns, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        use PatternKind::*;
        match &self.kind {
            Wildcard | Variable(_) | Unit | Bool(_) | Integer(_) | Construct(_, None) => vec![],
            Chars(..) | String(_) => vec![],
            Construct(_, Some(p)) | Alias(p, _) | Annotated(p, _) | Refined(p, _) => vec![p],
            Exception(p) | Labelled(_, p, _) => vec![p],
            Record(fields) => fields.iter().map(|field| &field.1).collect(),
            Cons(p, q) | Or(p, q) => vec![p, q],
            Tuple(parts) | List(parts) | Array(parts) => parts.iter().collect(),
        }
    }

    /// The same subpatterns as [`Pattern::children`], for rewriting.
    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        use PatternKind::*;
        match &mut self.kind {
            Wildcard | Variable(_) | Unit | Bool(_) | Integer(_) | Construct(_, None) => vec![],
            Chars(..) | String(_) => vec![],
            Construct(_, Some(p)) | Alias(p, _) | Annotated(p, _) | Refined(p, _) => vec![p],
            Exception(p) | Labelled(_, p, _) => vec![p],
            Record(fields) => fields.iter_mut().map(|field| &mut field.1).collect(),
            Cons(p, q) | Or(p, q) => vec![p, q],
            Tuple(parts) | List(parts) | Array(parts) => parts.iter_mut().collect(),
        }
    }
}

impl Type {
    /// `arguments name`.
    pub fn named(name: impl Into<String>, arguments: Vec<Self>) -> Self {
        TypeKind::Named(name.into(), arguments).into()
    }
}

/// The outermost terms of `$items`, by shared or by unique reference.
macro_rules! outermost {
    ($items:expr, $iter:ident, $($unique:tt)?) => {{
        let (mut terms, mut pending) = (Vec::new(), Vec::from_iter($items.$iter().rev()));
        while let Some(item) = pending.pop() {
            match &$($unique)? item.kind {
                ItemKind::Let(it) => terms.extend(it.bindings.$iter().map(|Binding { value, .. }| value)),
                ItemKind::Term(term) => terms.push(term),
                ItemKind::Module(_, module) | ItemKind::Open(module) | ItemKind::Include(module) => {
                    let mut module = module;
                    while let Module::Constrained(inner, _) = module {
                        module = inner;
                    }
                    if let Module::Structure(items) = module {
                        pending.extend(items.$iter().rev());
                    }
                }
                _ => {}
            }
        }
        terms
    }};
}

impl File {
    /// The outermost terms, also in modules: the value of each binding, and each term that is a phrase.
    pub fn terms(&self) -> Vec<&Term> {
        outermost!(self.items, iter,)
    }

    /// The same terms as [`File::terms`], for rewriting.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        outermost!(self.items, iter_mut, mut)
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
