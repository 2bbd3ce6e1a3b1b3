//! Stacks, nodes and execution maps (PSW §§5.1 and 6.2), and the operations of Fig. 3 on them.

use std::rc::Rc;

use im::OrdMap;
use plumbline_semantics::program::{Label, Var};

use super::base::{Base, Name};
use super::types::Type;

/// `S`: call sites, the most recent first. A site is the label of its application.
pub type Stack = Rc<[Label]>;

/// A set of abstract stacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stacks {
    /// The concrete stacks themselves.
    Whole,
    /// `Ŝᵏ` (Example 6.2).
    Last(usize),
}

impl Stacks {
    // ANCHOR: push
    /// `ρ(S)`.
    pub(super) fn rho(self, stack: &[Label]) -> Stack {
        match self {
            Self::Whole => stack.into(),
            Self::Last(k) => stack[..k.min(stack.len())].into(),
        }
    }

    /// `ℓ ·̂ Ŝ`.
    pub(super) fn push(self, site: Label, stack: &Stack) -> Stack {
        self.rho(&[&[site], &stack[..]].concat())
    }
    // ANCHOR_END: push
}

/// `E`: each variable with the stack that it was bound in, the innermost last. The node `x ◇ E' ◇ S`
/// of a variable is then the part of the list that ends with it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Environment(pub Rc<[(Var, Stack)]>);

/// `n`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// `ℓ ◇ E`.
    Expression(Label, Environment),
    /// `x ◇ E ◇ S`.
    Variable(Var, Environment, Stack),
}

impl Environment {
    /// `x ◇ E ◇ S`, and `E.x : x ◇ E ◇ S`.
    pub fn bind(&self, x: Var, stack: &Stack) -> (Node, Self) {
        let extended = self.0.iter().cloned().chain([(x, stack.clone())]).collect();
        (Node::Variable(x, self.clone(), stack.clone()), Self(extended))
    }

    /// Each `x` with `E(x)`.
    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = (Var, Node)> {
        let node = |(index, (x, stack)): (usize, &(Var, Stack))| {
            (*x, Node::Variable(*x, Self(self.0[..index].into()), stack.clone()))
        };
        self.0.iter().enumerate().map(node)
    }
}

impl Node {
    /// `env(n)`, whose variables are the scope `Xₙ`.
    pub fn environment(&self) -> &Environment {
        let (Self::Expression(_, environment) | Self::Variable(_, environment, _)) = self;
        environment
    }
}

/// `M⊤`. As an error it makes `?` the `bind` of Fig. 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Top;

/// `M`, other than `M⊤`. A node that it lacks has ⊥.
#[derive(Clone, Debug)]
pub struct Map<B>(pub OrdMap<Node, Type<B>>);

/// What a computation gives: `⟨t, M⟩`, or `⟨⊤, M⊤⟩`.
pub(super) type Computed<B> = Result<(Type<B>, Map<B>), Top>;

impl<B: Base> Map<B> {
    /// `M⊥`.
    pub fn bottom() -> Self {
        Self(OrdMap::new())
    }

    /// `!n`.
    pub fn get(&self, n: &Node) -> Type<B> {
        self.0.get(n).cloned().unwrap_or(Type::Bottom)
    }

    /// `n := t`. This is where the paper's implicit rescoping `t[Xₙ]` happens.
    pub(super) fn update(mut self, n: &Node, t: Type<B>) -> Computed<B> {
        let is_in_scope = |name: &Name| match name {
            Name::Variable(x) => n.environment().0.iter().any(|bound| bound.0 == *x),
            Name::Dependency(_) | Name::Value => true,
            Name::Left | Name::Right | Name::Fresh => false,
        };
        let joined = self.get(n).join(&t.rename(&|name| Some(name).filter(is_in_scope)));
        self.0.insert(n.clone(), joined.clone());
        if joined.is_safe() { Ok((joined, self)) } else { Err(Top) }
    }

    /// `n₁, …, nₖ := t₁, …, tₖ`, whose value is that of the last.
    pub(super) fn update_all<const K: usize>(self, nodes: [&Node; K], types: [Type<B>; K]) -> Computed<B> {
        nodes.iter().zip(types).try_fold((Type::Bottom, self), |(_, m), (n, t)| m.update(n, t))
    }

    /// `t[Γ]`, where `Γ ← env(E)`.
    pub fn strengthen(&self, t: &Type<B>, environment: &Environment) -> Type<B> {
        environment.nodes().fold(t.clone(), |t, (x, n)| t.strengthen(Name::Variable(x), &self.get(&n)))
    }

    /// The pointwise order.
    pub fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|(n, t)| t.leq(&other.get(n)))
    }

    /// The pointwise `∇`, where `self ⊑ next`. Shapes are not widened.
    pub(super) fn widen(&self, next: &Self) -> Self {
        Self(next.0.iter().map(|(n, t)| (n.clone(), self.get(n).combine(t, &B::widen))).collect())
    }
}
