//! Runs relations: the values that one relates to a substitution, and membership.
//!
//! Operands are run from left to right in one [`World`], which is how arrays keep their contents.
//! A side condition, such as the second half of an intersection, is tested over all draws and
//! leaves the world as it was.

use std::ops::ControlFlow::{Break, Continue};

use super::{
    Combinator, Environment, Extent, Form, Halt, Index, Name, Relation, Substitution, Term, Value,
    ValueRelation, World, evaluate, operate,
};

/// The fuel of one trial call of a function, and of the test of its result.
const CALL_FUEL: u64 = 200;
const RESULT_FUEL: u64 = 4_000;

/// Why a question about a relation has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undecided {
    /// It needs all the values of a relation that has infinitely many, such as `⊤`.
    #[error("a relation has infinitely many values")]
    Infinite,
    /// The draws that were tried do not give the value, but others might.
    #[error("there are too many draws to try")]
    Draws,
    /// The world's fuel is spent.
    #[error("out of fuel")]
    Fuel,
}

type Answer<T> = Result<T, Undecided>;

/// Answers questions about relations, and remembers how thoroughly it did so.
#[derive(Clone, Debug)]
pub struct Runner {
    trials: u32,
    recheck: bool,
    arguments: Extent,
    draws: Extent,
}

impl Default for Runner {
    fn default() -> Self {
        Self { trials: 1_000, recheck: false, arguments: Extent::Exhaustive, draws: Extent::Exhaustive }
    }
}

/// A substitution, with what is already known of it. By stability, that stays true as it grows.
#[derive(Clone, Default)]
struct Scope {
    values: Substitution,
    /// `(σ, σ(x)) ∈ sources[x]`, because that is where the value was taken from.
    sources: im::OrdMap<Name, Relation>,
    /// `σ` is in the denotation of this environment.
    gathered: std::cell::RefCell<Environment>,
}

impl Scope {
    fn of(values: &Substitution) -> Self {
        Self { values: values.clone(), ..Self::default() }
    }

    /// Fig. 2's push under its restriction `∃ˢ[x]`: an `x` that `σ` already has is another variable,
    /// of which the relation cannot speak.
    fn push(&self, x: Name, value: Value, source: &Relation) -> Self {
        let gathered = if self.values.contains_key(&x) { Default::default() } else { self.gathered.clone() };
        Self {
            values: self.values.update(x, value),
            sources: self.sources.update(x, source.clone()),
            gathered,
        }
    }

    fn transpose(&self, a: Name, b: Name) -> Self {
        Self::of(&self.values.iter().map(|(x, value)| (x.transpose(a, b), value.clone())).collect())
    }
}

impl Runner {
    /// Limits the calls that are tried, in all, to test membership in arrows.
    #[must_use]
    pub fn with_trials(self, trials: u32) -> Self {
        Self { trials, ..self }
    }

    /// Makes `GATHER` test every binding, as its definition says. That takes exponential time. By
    /// default it accepts a binding whose value was taken from the very relation that it asks for.
    #[must_use]
    pub fn rechecking(self) -> Self {
        Self { recheck: true, ..self }
    }

    /// Whether every test of an arrow so far tried all arguments. If not, a value may have been
    /// accepted that is not related. A value is never refused by mistake.
    pub fn arguments(&self) -> Extent {
        self.arguments
    }

    /// Whether every [`Runner::image`] so far followed all draws. If not, values may be missing.
    pub fn draws(&self) -> Extent {
        self.draws
    }

    /// The values related to a substitution, under the draws that the world gives.
    pub fn run(
        &mut self,
        relation: &Relation,
        substitution: &Substitution,
        world: &mut World,
    ) -> Answer<Vec<Value>> {
        self.values(relation, &Scope::of(substitution), world)
    }

    /// The values related to a substitution, under any draws.
    pub fn image(
        &mut self,
        relation: &Relation,
        substitution: &Substitution,
        world: &mut World,
    ) -> Answer<Vec<Value>> {
        let mut image = Vec::new();
        let explored = world.explore(|world| match self.run(relation, substitution, world) {
            Ok(values) => {
                add_new(&mut image, values);
                Continue(())
            }
            Err(undecided) => Break(undecided),
        });
        match explored {
            Continue(extent) => self.draws = self.draws.max(extent),
            Break(undecided) => return Err(undecided),
        }
        Ok(image)
    }

    /// Whether `(σ, value)` is in the relation, under any draws.
    pub fn contains(
        &mut self,
        relation: &Relation,
        substitution: &Substitution,
        value: &Value,
        world: &mut World,
    ) -> Answer<bool> {
        self.holds(relation, &Scope::of(substitution), value, world)
    }

    fn values(&mut self, relation: &Relation, scope: &Scope, world: &mut World) -> Answer<Vec<Value>> {
        world.spend(1).or(Err(Undecided::Fuel))?;
        let mut values = Vec::new();
        match relation.combinator() {
            Combinator::Bottom => {}
            Combinator::Gather(environment) if !self.gather(environment, scope, world)? => {}
            Combinator::Top | Combinator::Gather(_) | Combinator::Arrow(..) => {
                return Err(Undecided::Infinite);
            }
            Combinator::Union(parts) => {
                for part in parts {
                    add_new(&mut values, self.values(part, scope, world)?);
                }
            }
            Combinator::Intersection(parts) => return self.common_values(parts, scope, world),
            Combinator::Compose(first, second) => {
                for middle in self.values(first, scope, world)? {
                    add_new(&mut values, second.image(&middle).ok_or(Undecided::Infinite)?);
                }
            }
            Combinator::Itself(term) => values.extend(term.close(&scope.values).filter(Term::is_value)),
            Combinator::Let(..) | Combinator::Match(..) => {
                for (body, inner) in self.bodies(relation, scope, world)? {
                    add_new(&mut values, self.values(body, &inner, world)?);
                }
            }
            Combinator::Apply(function, argument) => {
                for operands in self.tuples([function, argument], scope, world)? {
                    let call = Term::apply(operands[0].clone(), operands[1].clone());
                    add_new(&mut values, result(evaluate(&call, world))?);
                }
            }
            Combinator::Pair(parts) => {
                values.extend(
                    self.tuples(parts, scope, world)?.into_iter().map(|pair| Term::tuple(pair.into_iter())),
                );
            }
            Combinator::Sum(cases) => {
                for index in Index::BOTH {
                    let payloads = self.values(index.of(cases), scope, world)?;
                    values.extend(payloads.into_iter().map(|payload| Term::inject(index, payload)));
                }
            }
            Combinator::Transposed(a, b, inner) => {
                return self.values(inner, &scope.transpose(*a, *b), world);
            }
            Combinator::Primitive(operation, operands) => {
                for operands in self.tuples(operands, scope, world)? {
                    add_new(&mut values, result(operate(*operation, &operands, world))?);
                }
            }
        }
        Ok(values)
    }

    /// The values of whichever side has finitely many, that the other side has too.
    fn common_values(
        &mut self,
        [r1, r2]: &[Relation; 2],
        scope: &Scope,
        world: &mut World,
    ) -> Answer<Vec<Value>> {
        let (candidates, other) = match self.values(r1, scope, world) {
            Err(Undecided::Infinite) => (self.values(r2, scope, world)?, r1),
            candidates => (candidates?, r2),
        };
        let mut values = Vec::new();
        for value in candidates {
            if self.holds(other, scope, &value, world)? {
                values.push(value);
            }
        }
        Ok(values)
    }

    /// Every way to take one value from each relation.
    fn tuples<'r>(
        &mut self,
        relations: impl IntoIterator<Item = &'r Relation>,
        scope: &Scope,
        world: &mut World,
    ) -> Answer<Vec<Vec<Value>>> {
        let mut tuples = vec![Vec::new()];
        for relation in relations {
            let values = self.values(relation, scope, world)?;
            world.spend((tuples.len() * values.len()) as u64).or(Err(Undecided::Fuel))?;
            let extend = |tuple: &Vec<Value>| {
                values
                    .iter()
                    .map(|value| [&tuple[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(extend).collect();
            if tuples.is_empty() {
                break;
            }
        }
        Ok(tuples)
    }

    /// The relations that a `LET` or a `MATCH` goes on with, each with its substitution.
    fn bodies<'r>(
        &mut self,
        relation: &'r Relation,
        scope: &Scope,
        world: &mut World,
    ) -> Answer<Vec<(&'r Relation, Scope)>> {
        Ok(match relation.combinator() {
            Combinator::Let(x, bound, body) => {
                let values = self.values(bound, scope, world)?;
                values.into_iter().map(|value| (body, scope.push(*x, value, bound))).collect()
            }
            Combinator::Match(sum, arms) => {
                let choose = |value: &Value| {
                    let Form::Inject(index, payload) = value.form() else { return None };
                    let (x, body) = index.of(arms);
                    Some((body, scope.push(*x, payload.clone(), &sum.clone().case(*index))))
                };
                self.values(sum, scope, world)?.iter().filter_map(choose).collect()
            }
            _ => Vec::new(),
        })
    }

    /// Membership under some draws.
    fn holds(
        &mut self,
        relation: &Relation,
        scope: &Scope,
        value: &Value,
        world: &mut World,
    ) -> Answer<bool> {
        let explored = world.explore(|world| match self.member(relation, scope, value, world) {
            Ok(false) => Continue(()),
            answer => Break(answer),
        });
        match explored {
            Break(answer) => answer,
            Continue(Extent::Exhaustive) => Ok(false),
            Continue(Extent::Sampled) => Err(Undecided::Draws),
        }
    }

    /// Membership under the world's draws.
    fn member(
        &mut self,
        relation: &Relation,
        scope: &Scope,
        value: &Value,
        world: &mut World,
    ) -> Answer<bool> {
        world.spend(1).or(Err(Undecided::Fuel))?;
        Ok(match (relation.combinator(), value.form()) {
            (Combinator::Top, _) => true,
            (Combinator::Gather(environment), _) => self.gather(environment, scope, world)?,
            (Combinator::Arrow(names, x, argument, result), _) => {
                names.iter().all(|name| scope.values.contains_key(name))
                    && self.arrow((*x, argument, result), scope, value, world)
            }
            (Combinator::Union([r1, r2]), _) => {
                self.member(r1, scope, value, world)? || self.member(r2, scope, value, world)?
            }
            (Combinator::Intersection([r1, r2]), _) => {
                self.member(r1, scope, value, world)? && self.member(r2, scope, value, world)?
            }
            (Combinator::Pair([r1, r2]), Form::Pair([v1, v2])) => {
                self.member(r1, scope, v1, world)? && self.member(r2, scope, v2, world)?
            }
            (Combinator::Sum(cases), Form::Inject(index, payload)) => {
                self.member(index.of(cases), scope, payload, world)?
            }
            (Combinator::Pair(_) | Combinator::Sum(_), _) => false,
            (Combinator::Compose(first, second), _) => {
                let related = |middle| second.image(middle).is_none_or(|image| image.as_ref() == Some(value));
                self.values(first, scope, world)?.iter().any(related)
            }
            (Combinator::Let(..) | Combinator::Match(..), _) => {
                for (body, inner) in self.bodies(relation, scope, world)? {
                    if self.member(body, &inner, value, world)? {
                        return Ok(true);
                    }
                }
                false
            }
            (Combinator::Transposed(a, b, inner), _) => {
                self.member(inner, &scope.transpose(*a, *b), value, world)?
            }
            _ => self.values(relation, scope, world)?.contains(value),
        })
    }

    /// `σ ∈ ⟦E⟧`, by the induction of Lemma 2.6.
    fn gather(&mut self, environment: &Environment, scope: &Scope, world: &mut World) -> Answer<bool> {
        let gathered = scope.gathered.borrow().clone();
        let Some((earlier, x, relation)) = environment.split().filter(|_| !environment.is(&gathered)) else {
            return Ok(true);
        };
        let Some(value) = scope.values.get(&x) else { return Ok(false) };
        let known = !self.recheck && scope.sources.get(&x) == Some(relation);
        let holds =
            self.gather(earlier, scope, world)? && (known || self.holds(relation, scope, value, world)?);
        if holds && !self.recheck {
            scope.gathered.replace(environment.clone());
        }
        Ok(holds)
    }

    // ANCHOR: arrow
    /// `FUN`: no trial call refutes the arrow. A trial that cannot be decided counts as not made.
    ///
    /// Fig. 2 also quantifies over the extensions of `σ`. They agree with it on the support.
    fn arrow(
        &mut self,
        arrow: (Name, &Relation, &Relation),
        scope: &Scope,
        f: &Value,
        world: &World,
    ) -> bool {
        let (x, domain, range) = arrow;
        let world = &mut world.clone();
        let (arguments, extent) =
            match world.with_fuel(RESULT_FUEL, |world| self.image(domain, &scope.values, world)) {
                Ok(arguments) => (arguments, self.draws),
                Err(_) => f.arguments(world),
            };
        self.arguments = self.arguments.max(extent);
        arguments.into_iter().all(|argument| {
            let trial = world.with_fuel(RESULT_FUEL, |world| {
                self.trials = self.trials.checked_sub(1).ok_or(Undecided::Fuel)?;
                if !self.holds(domain, scope, &argument, world)? {
                    return Ok(true);
                }
                let call = Term::apply(f.clone(), argument.clone());
                let (results, extent) = world.with_fuel(CALL_FUEL, |world| super::outputs(&call, world))?;
                self.arguments = self.arguments.max(extent);
                let inner = scope.push(x, argument, domain);
                results
                    .iter()
                    .try_fold(true, |all, result| Ok(all && self.holds(range, &inner, result, world)?))
            });
            trial.unwrap_or_else(|_: Undecided| {
                self.arguments = Extent::Sampled;
                true
            })
        })
    }
    // ANCHOR_END: arrow
}

impl ValueRelation {
    /// The values that `value` is related to: none, one, or (as `None`) all.
    fn image(&self, value: &Value) -> Option<Option<Value>> {
        match (self, value.form()) {
            (Self::Top, _) => None,
            (Self::Equal, _) => Some(Some(value.clone())),
            (Self::Sum(cases), Form::Inject(index, payload)) => index.of(cases).image(payload),
            (Self::Pair(parts), Form::Pair([v1, v2])) => match (parts[0].image(v1), parts[1].image(v2)) {
                (None, image) | (image, None) => image,
                (Some(first), Some(second)) => Some(first.filter(|first| Some(first) == second.as_ref())),
            },
            _ => Some(None),
        }
    }
}

/// A term that fails or diverges is related to no value.
pub(super) fn result(outcome: Result<Value, Halt>) -> Answer<Option<Value>> {
    if outcome == Err(Halt::OutOfFuel) { Err(Undecided::Fuel) } else { Ok(outcome.ok()) }
}

pub(super) fn add_new(values: &mut Vec<Value>, more: impl IntoIterator<Item = Value>) {
    for value in more {
        if !values.contains(&value) {
            values.push(value);
        }
    }
}
