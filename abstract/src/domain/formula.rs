//! Refinements: quantifier-free formulas of integer arithmetic, which may apply unknowns.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_int::ops::DivEuclid;
use plumbline_semantics::program::Label;

use super::num::gcd;
use super::{Constraint, Dim, Int, Linear, Nonlinear, Relation};

/// A formula. Its constructor functions fold constants and flatten what they can.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// A linear constraint.
    Atom(Constraint),
    /// `target = left ∘ right`, with OCaml's division. It is false for a zero divisor.
    Operation(Arc<Operation>),
    /// A propositional variable: true where its dimension is not 0.
    Flag(Dim),
    /// An unknown refinement. It never occurs under [`Formula::Not`].
    Unknown(Application),
    /// The negation of a formula that has no simpler one.
    Not(Arc<Formula>),
    /// A conjunction, which is true if it is empty.
    And(Arc<[Formula]>),
    /// A disjunction, which is false if it is empty.
    Or(Arc<[Formula]>),
}

/// `target = left ∘ right`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the line above explains the fields")]
pub struct Operation {
    pub target: Linear,
    pub operator: Nonlinear,
    pub left: Linear,
    pub right: Linear,
}

/// JM's `θ·⟨κ, ℓ⟩`: a liquid type variable with its pending substitution and its tag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    /// The index of κ in [`System::unknowns`](crate::liquid::System::unknowns).
    pub unknown: usize,
    /// What stands for each of its parameters.
    pub arguments: Arc<[Linear]>,
    /// The call that gave rise to it, if one did.
    pub site: Option<Label>,
}

impl From<Constraint> for Formula {
    /// Divides by the common factor of the coefficients, so that equal atoms look equal.
    fn from(Constraint { expression, relation }: Constraint) -> Self {
        let Some((_, first)) = expression.terms().first() else {
            return Self::constant(Constraint { expression, relation }.holds(&|_| Int::ZERO));
        };
        if matches!(relation, Relation::MultipleOf(_)) {
            return Self::Atom(Constraint { expression, relation });
        }
        let mut factor = expression.terms().iter().fold(first.clone(), |factor, term| gcd(&factor, &term.1));
        if relation != Relation::NonNegative {
            if !(expression.constant() % &factor).is_zero() {
                return Self::constant(relation == Relation::NonZero);
            }
            factor *= first.signum();
        }
        let terms = expression.terms().iter().map(|(dim, coefficient)| (*dim, coefficient / &factor));
        let expression = Linear::new(terms, expression.constant().div_euclid(&factor));
        Self::Atom(Constraint { expression, relation })
    }
}

impl Formula {
    /// `true` or `false`.
    pub fn constant(value: bool) -> Self {
        if value { Self::And(Arc::default()) } else { Self::Or(Arc::default()) }
    }

    /// The truth value, if the formula is a constant.
    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Self::And(parts) | Self::Or(parts) if parts.is_empty() => Some(matches!(self, Self::And(_))),
            _ => None,
        }
    }

    /// `left = right`.
    pub fn equal(left: &Linear, right: &Linear) -> Self {
        Constraint::equal(left, right).into()
    }

    pub(crate) fn all_equal(left: &[Linear], right: &[Linear]) -> Self {
        Self::all(left.iter().zip(right).map(|(left, right)| Self::equal(left, right)))
    }

    /// `left ≤ right`.
    pub fn at_most(left: &Linear, right: &Linear) -> Self {
        Constraint::at_most(left, right).into()
    }

    /// `left < right`.
    pub fn less(left: &Linear, right: &Linear) -> Self {
        Constraint::less(left, right).into()
    }

    /// `low ≤ value < high`.
    pub(crate) fn within(low: &Linear, value: &Linear, high: &Linear) -> Self {
        Self::all([Self::at_most(low, value), Self::less(value, high)])
    }

    /// The conjunction.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::connect(true, parts)
    }

    /// The disjunction.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::connect(false, parts)
    }

    fn connect(conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (&part, conjunction) {
                (Self::And(inner), true) | (Self::Or(inner), false) => kept.extend_from_slice(inner),
                _ if part.as_constant().is_some() => return part,
                _ => kept.push(part),
            }
        }
        kept.dedup();
        match (kept.len(), conjunction) {
            (1, _) => kept.remove(0),
            (_, true) => Self::And(kept.into()),
            (_, false) => Self::Or(kept.into()),
        }
    }

    /// `if self then yes else no`.
    pub(crate) fn choose(&self, yes: Self, no: Self) -> Self {
        match (yes.as_constant(), no.as_constant()) {
            _ if yes == no => yes,
            (Some(true), _) => Self::any([self.clone(), no]),
            (_, Some(true)) => Self::any([self.negated(), yes]),
            _ => Self::any([Self::all([self.clone(), yes]), Self::all([self.negated(), no])]),
        }
    }

    /// The negation, pushed down to the atoms.
    #[must_use]
    pub fn negated(&self) -> Self {
        match self {
            Self::Atom(Constraint { expression, relation: Relation::Zero }) => {
                Self::Atom(Constraint { expression: expression.clone(), relation: Relation::NonZero })
            }
            Self::Atom(atom) if let Some(cases) = atom.negation() => {
                Self::any(cases.into_iter().map(Self::from))
            }
            Self::Not(inner) => (**inner).clone(),
            Self::And(parts) => Self::any(parts.iter().map(Self::negated)),
            Self::Or(parts) => Self::all(parts.iter().map(Self::negated)),
            _ => Self::Not(Arc::new(self.clone())),
        }
    }

    /// The parts of a conjunction, or else the formula itself.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// Visits each subformula that is not a connective.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Not(inner) => inner.for_each_leaf(visit),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.for_each_leaf(visit)),
            _ => visit(self),
        }
    }

    /// Replaces each subformula that is not a connective.
    #[must_use]
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Not(inner) => inner.map_leaves(replace).negated(),
            Self::And(parts) => Self::all(parts.iter().map(|part| part.map_leaves(replace))),
            Self::Or(parts) => Self::any(parts.iter().map(|part| part.map_leaves(replace))),
            _ => replace(self),
        }
    }

    /// Replaces each application of an unknown.
    #[must_use]
    pub fn map_unknowns(&self, replace: &mut impl FnMut(&Application) -> Self) -> Self {
        self.map_leaves(&mut |leaf| if let Self::Unknown(used) = leaf { replace(used) } else { leaf.clone() })
    }

    /// The applications of unknowns, from left to right.
    pub fn applications(&self) -> Vec<&Application> {
        let mut found = Vec::new();
        self.for_each_leaf(&mut |leaf| {
            if let Self::Unknown(used) = leaf {
                found.push(used);
            }
        });
        found
    }

    /// The linear constraints, from left to right.
    pub fn atoms(&self) -> Vec<&Constraint> {
        let mut found = Vec::new();
        self.for_each_leaf(&mut |leaf| {
            if let Self::Atom(atom) = leaf {
                found.push(atom);
            }
        });
        found
    }

    /// The number of leaves.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_leaf(&mut |_| size += 1);
        size
    }

    /// The integer variables that occur.
    pub fn dimensions(&self) -> BTreeSet<Dim> {
        let mut found = BTreeSet::new();
        self.for_each_leaf(&mut |leaf| match leaf {
            Self::Atom(atom) => found.extend(dimensions(&atom.expression)),
            Self::Operation(it) => {
                found.extend([&it.target, &it.left, &it.right].into_iter().flat_map(dimensions))
            }
            Self::Unknown(used) => found.extend(used.arguments.iter().flat_map(dimensions)),
            _ => {}
        });
        found
    }

    /// Replaces each integer variable by an expression.
    #[must_use]
    pub fn substitute(&self, value: &dyn Fn(Dim) -> Linear) -> Self {
        let term = |expression: &Linear| substitute(expression, value);
        self.map_leaves(&mut |leaf| match leaf {
            Self::Atom(atom) => {
                Constraint { expression: term(&atom.expression), relation: atom.relation.clone() }.into()
            }
            Self::Operation(it) => Self::Operation(Arc::new(Operation {
                target: term(&it.target),
                operator: it.operator,
                left: term(&it.left),
                right: term(&it.right),
            })),
            Self::Unknown(used) => {
                Self::Unknown(Application { arguments: used.arguments.iter().map(term).collect(), ..*used })
            }
            _ => leaf.clone(),
        })
    }

    /// Applies a refinement, in which `Dim(i)` is the parameter with index `i`, to arguments.
    #[must_use]
    pub fn apply(&self, arguments: &[Linear]) -> Self {
        self.substitute(&|dim| arguments[dim.0 as usize].clone())
    }

    /// Whether the formula holds at a point. An unknown counts as true.
    pub fn holds(&self, point: &dyn Fn(Dim) -> Int) -> bool {
        match self {
            Self::Atom(atom) => atom.holds(point),
            Self::Operation(it) => {
                let result = it.operator.evaluate(&it.left.evaluate(point), &it.right.evaluate(point));
                result == Some(it.target.evaluate(point))
            }
            Self::Flag(dim) => !point(*dim).is_zero(),
            Self::Unknown(_) => true,
            Self::Not(inner) => !inner.holds(point),
            Self::And(parts) => parts.iter().all(|part| part.holds(point)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(point)),
        }
    }

    /// OCaml text. The unknown with index `i` reads `k{i+1}`.
    pub fn show(&self, name: &dyn Fn(Dim) -> String) -> String {
        let joined = |parts: &[Self], connective: &str| {
            let parts = parts.iter().map(|part| match part {
                Self::And(_) | Self::Or(_) => format!("({})", part.show(name)),
                _ => part.show(name),
            });
            parts.collect::<Vec<_>>().join(connective)
        };
        match self {
            _ if let Some(value) = self.as_constant() => value.to_string(),
            Self::Atom(atom) => atom.show(name),
            Self::Operation(it) => {
                let operator = match it.operator {
                    Nonlinear::Multiply => "*",
                    Nonlinear::Divide => "/",
                    Nonlinear::Modulo => "mod",
                };
                let [target, left, right] = [&it.target, &it.left, &it.right].map(|it| it.show(name));
                format!("{target} = ({left}) {operator} ({right})")
            }
            Self::Flag(dim) => format!("p{}", dim.0),
            Self::Unknown(used) => {
                let arguments: Vec<_> = used.arguments.iter().map(|it| it.show(name)).collect();
                format!("k{}({})", used.unknown + 1, arguments.join(", "))
            }
            Self::Not(inner) => format!("not ({})", inner.show(name)),
            Self::And(parts) => joined(parts, " && "),
            Self::Or(parts) => joined(parts, " || "),
        }
    }
}

pub(crate) fn dimensions(expression: &Linear) -> impl Iterator<Item = Dim> {
    expression.terms().iter().map(|term| term.0)
}

/// The variable that an expression consists of.
pub(crate) fn as_variable(expression: &Linear) -> Option<Dim> {
    match expression.terms() {
        [(dim, factor)] if factor.is_one() && expression.constant().is_zero() => Some(*dim),
        _ => None,
    }
}

fn substitute(expression: &Linear, value: &dyn Fn(Dim) -> Linear) -> Linear {
    let start = Linear::from(expression.constant().clone());
    expression.terms().iter().fold(start, |sum, (dim, factor)| &sum + &(&value(*dim) * factor))
}

impl Default for Formula {
    /// `true`.
    fn default() -> Self {
        Self::constant(true)
    }
}
