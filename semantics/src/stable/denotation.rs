//! The denotation of a term (MJ Fig. 4), and the operational relation that it equals (Theorem 4.7).

use std::ops::ControlFlow::{Break, Continue};

use super::runner::{add_new, result};
use super::{
    Combinator, Environment, Extent, Form, Index, Relation, Term, Undecided, Value, World, evaluate,
};

/// `⟦term⟧` in a well-formed environment that binds its free variables: the pairs `(σ, v)` such that
/// `σ` is in the denotation of the environment and `term · σ ⇝* v`.
pub fn denote(term: &Term, environment: &Environment) -> Relation {
    denotation(&term.with_distinct_binders(environment.domain()), environment)
}

// ANCHOR: denotation
fn denotation(term: &Term, e: &Environment) -> Relation {
    let closure = || Relation::itself(term).and(Relation::gather(e));
    match term.form() {
        // For `μ`, §4.4 intersects the closure with a least fixed point that contains it.
        Form::Variable(_) | Form::Unit | Form::Opaque(_) | Form::Fix(..) => closure(),
        Form::Lambda(x, _, body) => {
            let result = denotation(body, &e.with(*x, Relation::top()));
            closure().and(Combinator::Arrow(e.domain(), *x, Relation::top(), result).into())
        }
        Form::Let(x, bound, body) => {
            let bound = denotation(bound, e);
            Combinator::Let(*x, bound.clone(), denotation(body, &e.with(*x, bound))).into()
        }
        Form::Apply(function, argument) => {
            Combinator::Apply(denotation(function, e), denotation(argument, e)).into()
        }
        Form::Pair(parts) => Combinator::Pair(parts.each_ref().map(|part| denotation(part, e))).into(),
        Form::Project(index, pair) => denotation(pair, e).component(*index),
        Form::Inject(index, payload) => denotation(payload, e).inject(*index),
        Form::Match(sum, arms) => {
            let sum = denotation(sum, e);
            let arms = Index::BOTH.map(|index| {
                let (x, body) = index.of(arms);
                (*x, denotation(body, &e.with(*x, sum.clone().case(index))))
            });
            Combinator::Match(sum, arms).into()
        }
        Form::Primitive(operation, operands) => {
            let operands = operands.iter().map(|operand| denotation(operand, e)).collect();
            Relation::from(Combinator::Primitive(*operation, operands)).and(Relation::gather(e))
        }
    }
}
// ANCHOR_END: denotation

/// The values that a closed term reduces to under any draws, and whether all draws were tried.
pub fn outputs(term: &Term, world: &mut World) -> Result<(Vec<Value>, Extent), Undecided> {
    let mut values = Vec::new();
    let explored = world.explore(|world| match result(evaluate(term, world)) {
        Ok(value) => {
            add_new(&mut values, value);
            Continue(())
        }
        Err(undecided) => Break(undecided),
    });
    match explored {
        Continue(extent) => Ok((values, extent)),
        Break(undecided) => Err(undecided),
    }
}
