//! Relational values and refinement types, with their lattice and their operations (PSW §§6.1 and 7.1):
//! `t ::= ⊥ | ⊤ | b | x:t`.

use im::OrdMap;

use super::base::{Base, Fact, Name};
use super::calculus::Sort;
use super::map::Stack;

/// The input and output for each stack. A stack that it lacks has `⟨⊥, ⊥⟩`.
pub type Table<B> = OrdMap<Stack, (Type<B>, Type<B>)>;

/// `t`, or `u` where the base refinements are sets of vectors.
#[derive(Clone, Debug)]
pub enum Type<B> {
    /// Not reached, or without a result.
    Bottom,
    /// An error.
    Top,
    /// `{ν : sort | b}`, where `b` is not empty.
    Base(Sort, B),
    /// `x:t`. See [`Name::Dependency`] for `x`.
    Function(Table<B>),
}

impl<B: Base> Type<B> {
    /// `{ν : sort | b}`.
    pub fn base(sort: Sort, b: B) -> Self {
        if b.is_bottom() { Self::Bottom } else { Self::Base(sort, b) }
    }

    /// `x:[S ◁ input → output]`.
    pub fn single(stack: &Stack, input: Self, output: Self) -> Self {
        Self::Function(Table::unit(stack.clone(), (input, output)))
    }

    /// `t(S)`.
    pub fn entry(&self, stack: &Stack) -> (Self, Self) {
        let entry = if let Self::Function(table) = self { table.get(stack) } else { None };
        entry.cloned().unwrap_or((Self::Bottom, Self::Bottom))
    }

    /// Each `S ∈ t`: the stacks whose input is not ⊥.
    pub fn calls(&self) -> Vec<Stack> {
        let Self::Function(table) = self else { return Vec::new() };
        table.iter().filter(|(_, (input, _))| !matches!(input, Self::Bottom)).map(|it| it.0.clone()).collect()
    }

    /// Whether it has no ⊤.
    pub fn is_safe(&self) -> bool {
        match self {
            Self::Top => false,
            Self::Bottom | Self::Base(..) => true,
            Self::Function(table) => {
                table.values().all(|(input, output)| input.is_safe() && output.is_safe())
            }
        }
    }

    /// `⊑`.
    pub fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bottom, _) | (_, Self::Top) => true,
            (Self::Base(s1, b1), Self::Base(s2, b2)) => s1 == s2 && b1.leq(b2),
            (Self::Function(table), Self::Function(_)) => table.iter().all(|(stack, (t1i, t1o))| {
                let (t2i, t2o) = other.entry(stack);
                t1i.leq(&t2i) && t1o.leq(&t2o)
            }),
            _ => false,
        }
    }

    /// `⊔` (§B.2).
    pub fn join(&self, other: &Self) -> Self {
        self.combine(other, &B::join)
    }

    /// Lifts `⊔ᵇ` or `∇ᵇ` to types.
    pub(super) fn combine(&self, other: &Self, bases: &dyn Fn(&B, &B) -> B) -> Self {
        match (self, other) {
            (Self::Bottom, t) | (t, Self::Bottom) => t.clone(),
            (Self::Base(s1, b1), Self::Base(s2, b2)) if s1 == s2 => Self::Base(*s1, bases(b1, b2)),
            (Self::Function(table), Self::Function(more)) => {
                Self::Function(more.iter().fold(table.clone(), |table, (stack, (t2i, t2o))| {
                    let (t1i, t1o) = self.entry(stack);
                    table.update(stack.clone(), (t1i.combine(t2i, bases), t1o.combine(t2o, bases)))
                }))
            }
            _ => Self::Top,
        }
    }

    /// Lifts an operation on base refinements "in the expected way": to every input and output.
    pub fn lift<C: Base>(&self, f: &dyn Fn(&B) -> C) -> Type<C> {
        match self {
            Self::Bottom => Type::Bottom,
            Self::Top => Type::Top,
            Self::Base(sort, b) => Type::base(*sort, f(b)),
            Self::Function(table) => Type::Function(
                table.iter().map(|(s, (ti, to))| (s.clone(), (ti.lift(f), to.lift(f)))).collect(),
            ),
        }
    }

    /// `t[ν = x]`, `t[ν = c]` and their like, which leave a function type as it is.
    pub(super) fn assume(&self, fact: &Fact) -> Self {
        if let Self::Base(sort, b) = self { Self::base(*sort, b.assume(fact)) } else { self.clone() }
    }

    /// `t[x ← t']`. For a function `t'` the paper adds `x = F`, which says nothing of any constant.
    pub fn strengthen(&self, x: Name, with: &Self) -> Self {
        self.meet(&with.rename(&|name| Some(if name == Name::Value { x } else { name })))
    }

    /// `t ⊓ φ`, for a condition `φ` on the scope.
    pub(super) fn meet(&self, condition: &Self) -> Self {
        match condition {
            Self::Bottom => Self::Bottom,
            Self::Base(_, known) => self.lift(&|b| b.meet(known)),
            Self::Top | Self::Function(_) => self.clone(),
        }
    }

    /// Renames, or projects out.
    pub(super) fn rename(&self, name: &dyn Fn(Name) -> Option<Name>) -> Self {
        self.lift(&|b| b.rename(name))
    }

    /// The type as the output of a function type whose dependency variable stands for `x`.
    pub(super) fn bind(&self, x: Name) -> Self {
        self.rename(&|name| match name {
            _ if name == x => Some(Name::Dependency(0)),
            Name::Dependency(depth) => Some(Name::Dependency(depth + 1)),
            _ => Some(name),
        })
    }

    /// The inverse of [`Type::bind`].
    pub(super) fn unbind(&self, x: Name) -> Self {
        self.rename(&|name| match name {
            Name::Dependency(depth) => Some(depth.checked_sub(1).map_or(x, Name::Dependency)),
            _ => Some(name),
        })
    }
}
