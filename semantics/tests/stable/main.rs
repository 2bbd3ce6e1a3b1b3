//! Stable relations: reduction, names, the combinators, and the program logic.

mod logic;
mod programs;
mod relations;
mod terms;

use plumbline_semantics::program::Operator;
use plumbline_semantics::stable::{Combinator, Type, Value, World};
use plumbline_semantics::stable::{Form, Name, Names, Operation, Relation, Runner, Substitution, Term};

const X: Name = Name(0);
const Y: Name = Name(1);
const Z: Name = Name(2);

fn var(x: Name) -> Term {
    Term::variable(x)
}

fn identity() -> Term {
    Term::lambda(X, var(X))
}

fn delta() -> Term {
    Term::lambda(X, Term::apply(var(X), var(X)))
}

fn omega() -> Term {
    Term::apply(delta(), delta())
}

fn typed(x: Name, of_type: Type, body: Term) -> Term {
    Form::Lambda(x, Some(of_type), body).into()
}

fn operation(operator: Operator, operands: impl Into<Vec<Term>>) -> Term {
    Form::Primitive(Operation::Operator(operator), operands.into()).into()
}

/// `(x : ⊤) →ˢ result`.
fn arrow(scope: &[Name], x: Name, result: Relation) -> Relation {
    Combinator::Arrow(Names::from(scope), x, Relation::top(), result).into()
}

fn world() -> World {
    World::new(100_000)
}

fn image(relation: &Relation, substitution: &Substitution) -> Vec<Value> {
    Runner::default().image(relation, substitution, &mut world()).unwrap()
}

fn contains(relation: &Relation, substitution: &Substitution, value: &Value) -> bool {
    Runner::default().contains(relation, substitution, value, &mut world()).unwrap()
}
