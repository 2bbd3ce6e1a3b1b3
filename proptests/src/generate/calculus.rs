//! Random open and closed terms of the calculus of Montagu and Jensen (2020).
//!
//! The inputs of a program are first-order and unconstrained. Those of an open term may be
//! functions, and may be tied to each other by an environment of relations.

use std::fmt;

use arbitrary::Unstructured;
use plumbline_semantics::Int;
use plumbline_semantics::program::{Comparison, Operator};
use plumbline_semantics::stable::{Form, Index, Name, Operation, Substitution, Term, Type, World, evaluate};

use super::choices::{Choices, bytes_of_seed};

/// What an environment asks of a variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Constraint {
    /// Nothing.
    Any,
    /// It is an injection of this case.
    Case(Index),
    /// It is a value of this term, which may mention the earlier variables.
    ValueOf(Term),
}

/// A term, with an environment and a substitution that may or may not satisfy it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TermCase {
    /// The term. Its binders may shadow each other.
    pub term: Term,
    /// Its simple type, if it is sure to have one.
    pub simple_type: Option<Type>,
    /// The variables that it may mention, with their types.
    pub environment: Vec<(Name, Type, Constraint)>,
    /// A value for each of them.
    pub substitution: Substitution,
    /// The draws of one run.
    pub draws: Vec<Int>,
}

impl TermCase {
    /// The case of a seed. It is the same on every platform.
    pub fn from_seed(seed: u64) -> Self {
        Self::from_bytes(&bytes_of_seed(seed, 512))
    }

    /// The case that a fuzzer's bytes describe. All bytes, even none, describe one.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut bytes = Unstructured::new(bytes);
        let mut choices = Choices::new(&mut bytes);
        let (untyped, shadows, draws) = (choices.chance(25), choices.chance(25), choices.chance(40));
        Generator { choices, scope: Vec::new(), names: 0, untyped, shadows, draws }.case()
    }
}

impl fmt::Display for TermCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (x, _, constraint) in &self.environment {
            writeln!(f, "let {x} = {} in (* {constraint:?} *)", self.substitution[x])?;
        }
        write!(f, "{} (* draws: {:?} *)", self.term, self.draws)
    }
}

struct Generator<'a, 'data> {
    choices: Choices<'a, 'data>,
    scope: Vec<(Name, Type)>,
    names: u32,
    untyped: bool,
    shadows: bool,
    draws: bool,
}

fn primitive(operator: Operator, operands: impl Into<Vec<Term>>) -> Term {
    Form::Primitive(Operation::Operator(operator), operands.into()).into()
}

impl Generator<'_, '_> {
    fn case(mut self) -> TermCase {
        let draws: Vec<_> = (0..6).map(|_| Int::from(self.choices.below(6))).collect();
        let (mut environment, mut substitution) = (Vec::new(), Substitution::new());
        for _ in 0..self.choices.below(4) {
            let (x, of_type) = (self.fresh(), self.any_type(2));
            let constraint = match self.choices.below(8) {
                6 | 7 => Constraint::ValueOf(self.term(&of_type, 6)),
                5 if matches!(of_type, Type::Sum(_)) => Constraint::Case(self.index()),
                _ => Constraint::Any,
            };
            let fitting = match &constraint {
                Constraint::ValueOf(term) if !self.choices.chance(15) => term.close(&substitution),
                _ => None,
            };
            let fitting =
                fitting.and_then(|term| evaluate(&term, &mut World::new(200).with_draws(&draws)).ok());
            substitution.insert(x, fitting.unwrap_or_else(|| self.value(&of_type)));
            self.scope.push((x, of_type.clone()));
            environment.push((x, of_type, constraint));
        }
        let (of_type, size) = (self.any_type(3), self.choices.between(4, 36));
        let term = self.term(&of_type, size);
        TermCase { term, simple_type: (!self.untyped).then_some(of_type), environment, substitution, draws }
    }

    fn index(&mut self) -> Index {
        self.choices.pick(&Index::BOTH)
    }

    fn fresh(&mut self) -> Name {
        self.names += 1;
        Name(self.names - 1)
    }

    /// Often a type that is in scope, so that the variables find a use.
    fn any_type(&mut self, depth: usize) -> Type {
        if !self.scope.is_empty() && self.choices.chance(40) {
            return self.choices.pick(&self.scope).1;
        }
        match self.choices.below(if depth == 0 { 3 } else { 9 }) {
            0 => Type::Unit,
            1 => Type::bool(),
            2 => Type::Int,
            3 | 4 => Type::pair(self.any_type(depth - 1), self.any_type(depth - 1)),
            5 | 6 => Type::sum(self.any_type(depth - 1), self.any_type(depth - 1)),
            _ => Type::function(self.any_type(depth - 1), self.any_type(depth - 1)),
        }
    }

    /// A closed value.
    fn value(&mut self, of_type: &Type) -> Term {
        match of_type {
            Type::Pair(parts) => Term::pair(self.value(&parts[0]), self.value(&parts[1])),
            Type::Sum(cases) => {
                let index = self.index();
                Term::inject(index, self.value(index.of(cases)))
            }
            Type::Function(_) => {
                let scope = std::mem::take(&mut self.scope);
                let function = self.introduction(of_type, 6);
                self.scope = scope;
                function
            }
            _ => self.introduction(of_type, 0),
        }
    }

    /// Makes a term with one more variable in scope.
    fn under(&mut self, of_type: &Type, make: impl FnOnce(&mut Self) -> Term) -> (Name, Term) {
        let reuse = self.shadows && !self.scope.is_empty() && self.choices.chance(30);
        let x = if reuse { self.choices.pick(&self.scope).0 } else { self.fresh() };
        let outer = self.scope.clone();
        self.scope.retain(|(y, _)| *y != x);
        self.scope.push((x, of_type.clone()));
        let term = make(self);
        self.scope = outer;
        (x, term)
    }

    fn term(&mut self, of_type: &Type, size: usize) -> Term {
        if self.untyped && size > 0 && self.choices.chance(8) {
            return self.slip(size - 1);
        }
        let (small, large) = self.choices.split(size.saturating_sub(1));
        match if size < 3 { 0 } else { self.choices.below(10) } {
            0..=2 => self.elimination(of_type, size).unwrap_or_else(|| self.introduction(of_type, size)),
            3 | 4 => self.introduction(of_type, size),
            5 | 6 => {
                let bound_type = self.any_type(2);
                let bound = self.term(&bound_type, small);
                let (x, body) = self.under(&bound_type, |this| this.term(of_type, large));
                Term::let_in(x, bound, body)
            }
            7 | 8 => self.matching(of_type, small, large),
            _ => {
                let (other, index) = (self.any_type(1), self.index());
                if self.choices.chance(30) {
                    return Term::project(
                        index,
                        self.term(&Type::Pair(index.place(of_type.clone(), other).into()), large),
                    );
                }
                Term::apply(
                    self.term(&Type::function(other.clone(), of_type.clone()), large),
                    self.term(&other, small),
                )
            }
        }
    }

    /// A term of the wrong type, or a self-application.
    fn slip(&mut self, size: usize) -> Term {
        let of_type = self.any_type(2);
        if self.choices.chance(50) {
            return self.term(&of_type, size);
        }
        let x = self.fresh();
        let delta = Term::lambda(x, Term::apply(Term::variable(x), Term::variable(x)));
        let argument = if self.choices.chance(30) { delta.clone() } else { self.term(&of_type, size) };
        Term::apply(delta, argument)
    }

    fn matching(&mut self, of_type: &Type, small: usize, large: usize) -> Term {
        let in_scope = self.parts().into_iter().filter_map(|(part, of_type)| match of_type {
            Type::Sum(cases) => Some((part, (*cases).clone())),
            _ => None,
        });
        let in_scope: Vec<_> = in_scope.collect();
        let (scrutinee, cases) = if !in_scope.is_empty() && self.choices.chance(60) {
            self.choices.pick(&in_scope)
        } else {
            let cases = if self.choices.chance(50) {
                [Type::Unit, Type::Unit]
            } else {
                [1, 1].map(|d| self.any_type(d))
            };
            (self.term(&Type::Sum(cases.clone().into()), small), cases)
        };
        let arms = cases.map(|payload| self.under(&payload, |this| this.term(of_type, large / 2 + 1)));
        Form::Match(scrutinee, arms).into()
    }

    /// The variables in scope, and their components.
    fn parts(&self) -> Vec<(Term, Type)> {
        let mut parts: Vec<_> =
            self.scope.iter().map(|(x, of_type)| (Term::variable(*x), of_type.clone())).collect();
        let mut next = 0;
        while let Some((term, of_type)) = parts.get(next).cloned() {
            if let Type::Pair(types) = of_type {
                parts.extend(
                    Index::BOTH.map(|index| (Term::project(index, term.clone()), index.of(&types).clone())),
                );
            }
            next += 1;
        }
        parts
    }

    /// A part of a variable, or a call of one.
    fn elimination(&mut self, wanted: &Type, size: usize) -> Option<Term> {
        let uses = self.parts().into_iter().filter_map(|(part, of_type)| match &of_type {
            _ if of_type == *wanted => Some((part, None)),
            Type::Function(types) if size > 0 && types[1] == *wanted => Some((part, Some(types[0].clone()))),
            _ => None,
        });
        let uses: Vec<_> = uses.collect();
        Some(match (!uses.is_empty()).then(|| self.choices.pick(&uses))? {
            (function, Some(argument)) => Term::apply(function, self.term(&argument, size - 1)),
            (part, None) => part,
        })
    }

    fn introduction(&mut self, of_type: &Type, size: usize) -> Term {
        let rest = size.saturating_sub(1);
        let (left, right) = self.choices.split(rest);
        let draw = self.draws && size > 0 && self.choices.chance(40);
        match of_type {
            Type::Pair(parts) => Term::pair(self.term(&parts[0], left), self.term(&parts[1], right)),
            Type::Sum(_) if draw && *of_type == Type::bool() => primitive(Operator::RandomBool, []),
            Type::Sum(_) if size > 2 && *of_type == Type::bool() && self.choices.chance(30) => {
                let operands = [left, right].map(|size| self.term(&Type::Int, size));
                primitive(Operator::Compare(Comparison::Less), operands)
            }
            Type::Sum(cases) => {
                let index = self.index();
                Term::inject(index, self.term(index.of(cases), rest))
            }
            Type::Function(parts) => {
                let lambda = |this: &mut Self| {
                    let (x, body) = this.under(&parts[0], |this| this.term(&parts[1], rest));
                    Term::from(Form::Lambda(x, Some(parts[0].clone()), body))
                };
                if size < 4 || !self.choices.chance(30) {
                    return lambda(self);
                }
                let (f, lambda) = self.under(of_type, lambda);
                Form::Fix(f, lambda).into()
            }
            Type::Int if draw => primitive(Operator::RandomInt, [Term::int(3)]),
            Type::Int if size > 2 => {
                let operator = self.choices.weighted(&[
                    (3, Operator::Add),
                    (3, Operator::Subtract),
                    (1, Operator::Divide),
                ]);
                primitive(operator, [left, right].map(|size| self.term(&Type::Int, size)))
            }
            Type::Int => Term::int(self.choices.below(4)),
            _ => Term::unit(),
        }
    }
}
