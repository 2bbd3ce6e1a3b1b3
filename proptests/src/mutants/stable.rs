//! Seeded faults in the denotation of Montagu and Jensen (2020) and in its two abstractions.

use std::fmt;
use std::marker::PhantomData;

use plumbline_abstract::correlations::{Correlation, Path, Strength};
use plumbline_abstract::pointwise::{BinaryRelation, Calls, Side, Symbolic};
use plumbline_semantics::stable::{Form, Index, Operation, Term, Type, Value, denote};

use super::Mutant;
use crate::check::Layer;
use crate::check::stable::{Concretised, Denotation, Membership, abstraction, adequacy};

pub(super) fn all() -> Vec<Mutant> {
    vec![
        denotation(
            "stable-let-is-lazy",
            "`LET` skips a bound term whose variable is unused",
            |term, environment| denote(&rewritten(term, lazy_let), environment),
        ),
        denotation(
            "stable-match-on-pairs",
            "`MATCH` projects with `PAIR`, as Fig. 2 prints it",
            |term, environment| denote(&rewritten(term, match_on_pairs), environment),
        ),
        relation::<Symbolic, UnionIsLeft>("pointwise-union-is-left", "a union forgets its second operand"),
        relation::<Symbolic, InnerIsOuter>(
            "pointwise-inner-is-outer",
            "`FUN` exchanges its last two relations",
        ),
        relation::<Symbolic, ConverseIsIdentity>(
            "pointwise-converse-is-identity",
            "a converse keeps the sides",
        ),
        relation::<Correlation, UnionIsLeft>(
            "correlations-union-is-left",
            "a union forgets its second operand",
        ),
        relation::<Correlation, OperationIsIdentity>(
            "correlations-operation-is-identity",
            "an operation on opaque values returns its first operand",
        ),
        relation::<Correlation, FirstIterate>(
            "correlations-early-fixed-point",
            "inclusion ignores what functions promise, so iteration stops too soon",
        ),
        relation::<Correlation, SumMeets>(
            "correlations-compose-meets-cases",
            "composition through a sum intersects its cases",
        ),
        relation::<Correlation, ApplyIsInner>(
            "correlations-apply-skips-argument",
            "application uses the inner correlation without composing the argument's",
        ),
    ]
}

fn denotation(name: &'static str, description: &'static str, denote: Denotation) -> Mutant {
    Mutant::new(name, description, Layer::Stable, move |subject, settings| {
        adequacy(subject, settings, denote)
    })
}

fn rewritten(term: &Term, rule: fn(Term) -> Term) -> Term {
    rule(term.edit_parts(|_, part| *part = rewritten(part, rule)))
}

fn lazy_let(term: Term) -> Term {
    match term.form() {
        Form::Let(x, _, body) if !body.free().contains(x) => body.clone(),
        _ => term,
    }
}

/// `R ; PAIRᴸ(EQ, ⊥)` is empty, and so is the projection of a sum.
fn match_on_pairs(term: Term) -> Term {
    match term.form() {
        Form::Match(sum, [(x, arm), _]) => {
            Term::let_in(*x, Term::project(Index::First, sum.clone()), arm.clone())
        }
        _ => term,
    }
}

fn relation<R: Concretised, F: Fault<R>>(name: &'static str, description: &'static str) -> Mutant {
    let layer = if R::TYPED { Layer::Correlations } else { Layer::Pointwise };
    Mutant::new(name, description, layer, move |subject, settings| {
        abstraction::<Faulty<R, F>>(layer, subject, settings)
    })
}

/// The operations that a fault may replace.
trait Fault<R: BinaryRelation>: 'static {
    fn function(inner: R, outer: R) -> R {
        R::function(inner, outer)
    }

    fn primitive(operation: Operation, operands: Vec<R>) -> R {
        R::primitive(operation, operands)
    }

    fn union(left: &R, right: &R) -> R {
        left.union(right)
    }

    fn compose(first: &R, second: &R) -> R {
        first.compose(second)
    }

    fn apply(function: &R, argument: &R) -> R {
        function.apply(argument)
    }

    fn converse(relation: &R) -> R {
        relation.converse()
    }

    fn included(smaller: &R, larger: &R) -> bool {
        smaller.is_included_in(larger)
    }
}

struct UnionIsLeft;

impl<R: BinaryRelation> Fault<R> for UnionIsLeft {
    fn union(left: &R, right: &R) -> R {
        if left.is_included_in(&R::bottom()) { right } else { left }.clone()
    }
}

struct InnerIsOuter;

impl<R: BinaryRelation> Fault<R> for InnerIsOuter {
    fn function(inner: R, outer: R) -> R {
        R::function(outer, inner)
    }
}

struct ConverseIsIdentity;

impl<R: BinaryRelation> Fault<R> for ConverseIsIdentity {
    fn converse(relation: &R) -> R {
        relation.clone()
    }
}

struct OperationIsIdentity;

impl<R: BinaryRelation> Fault<R> for OperationIsIdentity {
    fn primitive(operation: Operation, operands: Vec<R>) -> R {
        match (operation, &operands[..]) {
            (Operation::Operator(_), [first, ..]) => first.clone(),
            _ => R::primitive(operation, operands),
        }
    }
}

struct FirstIterate;

impl Fault<Correlation> for FirstIterate {
    fn included(smaller: &Correlation, larger: &Correlation) -> bool {
        matches!((smaller, larger), (Correlation::Function(..), Correlation::Function(..)))
            || smaller.is_included_in(larger)
    }
}

struct SumMeets;

impl Fault<Correlation> for SumMeets {
    fn compose(first: &Correlation, second: &Correlation) -> Correlation {
        let (Correlation::Sum(Side::Right, cases), Correlation::Sum(Side::Left, _)) = (first, second) else {
            return first.compose(second);
        };
        let through = |index: Index| {
            index.of(cases).compose(&second.project(Side::Left, Path::Case(index), Strength::Weak))
        };
        through(Index::First).intersection(&through(Index::Second))
    }
}

struct ApplyIsInner;

impl Fault<Correlation> for ApplyIsInner {
    fn apply(function: &Correlation, argument: &Correlation) -> Correlation {
        match function {
            Correlation::Function(Side::Right, parts) => parts[1].intersection(&parts[2]),
            _ => function.apply(argument),
        }
    }
}

/// The relations `R`, with the fault `F`.
struct Faulty<R, F>(R, PhantomData<F>);

fn faulty<R, F>(relation: R) -> Faulty<R, F> {
    Faulty(relation, PhantomData)
}

impl<R: Clone, F> Clone for Faulty<R, F> {
    fn clone(&self) -> Self {
        faulty(self.0.clone())
    }
}

impl<R: fmt::Display, F> fmt::Display for Faulty<R, F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<R: BinaryRelation, F: Fault<R>> BinaryRelation for Faulty<R, F> {
    const ROUNDS: u32 = R::ROUNDS;

    fn bottom() -> Self {
        faulty(R::bottom())
    }

    fn top() -> Self {
        faulty(R::top())
    }

    fn equal() -> Self {
        faulty(R::equal())
    }

    fn constant(value: &Value) -> Self {
        faulty(R::constant(value))
    }

    fn pair(side: Side, components: [Self; 2]) -> Self {
        faulty(R::pair(side, components.map(|component| component.0)))
    }

    fn sum(side: Side, cases: [Self; 2]) -> Self {
        faulty(R::sum(side, cases.map(|case| case.0)))
    }

    fn function(inner: Self, outer: Self) -> Self {
        faulty(F::function(inner.0, outer.0))
    }

    fn primitive(operation: Operation, operands: Vec<Self>) -> Self {
        faulty(F::primitive(operation, operands.into_iter().map(|operand| operand.0).collect()))
    }

    fn union(&self, other: &Self) -> Self {
        faulty(F::union(&self.0, &other.0))
    }

    fn intersection(&self, other: &Self) -> Self {
        faulty(self.0.intersection(&other.0))
    }

    fn compose(&self, other: &Self) -> Self {
        faulty(F::compose(&self.0, &other.0))
    }

    fn apply(&self, argument: &Self) -> Self {
        faulty(F::apply(&self.0, &argument.0))
    }

    fn converse(&self) -> Self {
        faulty(F::converse(&self.0))
    }

    fn is_included_in(&self, other: &Self) -> bool {
        F::included(&self.0, &other.0)
    }

    fn bounded(self) -> Self {
        faulty(self.0.bounded())
    }
}

impl<R: Concretised, F: Fault<R>> Concretised for Faulty<R, F> {
    const TYPED: bool = R::TYPED;

    fn membership(calls: &dyn Calls, steps: u64) -> Membership<'_, Self> {
        let mut membership = R::membership(calls, steps);
        Box::new(move |relation, left, right| membership(&relation.0, left, right))
    }

    fn is_well_formed(&self, left: &Type, right: &Type) -> bool {
        self.0.is_well_formed(left, right)
    }
}
