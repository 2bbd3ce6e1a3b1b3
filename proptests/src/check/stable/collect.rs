//! The facts that an abstraction must cover: which value each subterm had under which substitution.
//!
//! Reduction by substitution forgets both, so this is a big-step evaluator that keeps them. After
//! the run it also calls the functions that it has made, since a frame condition holds for any caller.

use plumbline_abstract::pointwise::{Call, Calls};
use plumbline_semantics::program::FailureKind;
use plumbline_semantics::stable::{Form, Halt, Substitution, Term, Value, World, evaluate, operate};
use rustc_hash::FxHashMap;

/// How many facts are kept of each subterm, and how many calls of each function: in the run, and
/// again in the trial calls.
const KEPT: usize = 4;
/// The trial calls after one run, and the fuel of each.
const TRIALS: usize = 120;
const TRIAL_FUEL: u64 = 150;
/// How deeply calls may nest. The facts found up to there still count.
const DEPTH: usize = 100;

const STUCK: Halt = Halt::Failure(FailureKind::WrongSort, None);

/// `term · substitution ⇝* value`.
pub(super) struct Fact {
    pub(super) term: Term,
    pub(super) substitution: Substitution,
    pub(super) value: Value,
}

#[derive(Default)]
pub(super) struct Collection {
    pub(super) facts: Vec<Fact>,
    /// Whether the run ended at [`DEPTH`].
    pub(super) is_too_deep: bool,
    /// By address: each function that was made, and the subterm that it was made from.
    closures: FxHashMap<usize, Fact>,
    /// By address: each function that was called, and some of its calls.
    calls: FxHashMap<usize, (Value, Vec<Call>)>,
    visits: FxHashMap<usize, usize>,
    kept: usize,
    depth: usize,
}

impl Calls for Collection {
    fn of(&self, function: &Value) -> &[Call] {
        self.calls.get(&function.address()).map_or(&[], |(_, calls)| calls)
    }
}

impl Collection {
    /// Runs a term, and gives the result with the facts. Trial calls of a typed term get typed arguments.
    pub(super) fn of_run(
        term: &Term,
        substitution: &Substitution,
        typed: bool,
        world: &mut World,
    ) -> (Result<Value, Halt>, Self) {
        let (result, mut collection) = Self::without_trials(term, substitution, world);
        let is_too_deep = collection.is_too_deep;
        collection.kept = 2 * KEPT;
        collection.try_functions(typed, &mut world.clone());
        (result, Self { is_too_deep, ..collection })
    }

    /// The result of a term, with the facts of that run alone.
    pub(super) fn without_trials(
        term: &Term,
        substitution: &Substitution,
        world: &mut World,
    ) -> (Result<Value, Halt>, Self) {
        let mut collection = Self { kept: KEPT, ..Self::default() };
        (collection.evaluate(term, substitution, world), collection)
    }

    /// Calls the function of each fact. That adds facts, so the results of curried functions are reached.
    fn try_functions(&mut self, typed: bool, world: &mut World) {
        let (mut next, mut trials) = (0, 0);
        while let Some(fact) = self.facts.get(next).filter(|_| trials < TRIALS) {
            next += 1;
            let function = fact.value.clone();
            let made_here = matches!(fact.term.form(), Form::Lambda(..) | Form::Fix(..));
            if !made_here || typed && function.parameter_type().is_none() {
                continue;
            }
            let arguments = function.arguments(world).0;
            // The offset gives the closures of one subterm different arguments.
            let spread = arguments.len().div_ceil(KEPT).max(1);
            for argument in arguments.iter().skip(next % spread).step_by(spread) {
                trials += 1;
                // A call that gives no value still leaves its facts.
                _ = world.with_fuel(TRIAL_FUEL, |world| self.call(&function, argument, world));
            }
        }
    }

    fn evaluate(
        &mut self,
        term: &Term,
        substitution: &Substitution,
        world: &mut World,
    ) -> Result<Value, Halt> {
        world.spend(1)?;
        let mut part = |part: &Term| self.evaluate(part, substitution, world);
        let fact = |value: &Value| Fact {
            term: term.clone(),
            substitution: substitution.clone(),
            value: value.clone(),
        };
        let value = match term.form() {
            Form::Variable(_) | Form::Unit | Form::Opaque(_) => term.close(substitution).ok_or(STUCK)?,
            Form::Lambda(..) | Form::Fix(..) => {
                let closure = term.close(substitution).ok_or(STUCK)?;
                self.closures.insert(closure.address(), fact(&closure));
                closure
            }
            Form::Let(x, bound, body) => {
                let inner = substitution.update(*x, part(bound)?);
                self.evaluate(body, &inner, world)?
            }
            Form::Apply(function, argument) => {
                let (function, argument) = (part(function)?, part(argument)?);
                self.call(&function, &argument, world)?
            }
            Form::Pair([first, second]) => Term::pair(part(first)?, part(second)?),
            Form::Project(index, pair) => match part(pair)?.form() {
                Form::Pair(components) => index.of(components).clone(),
                _ => return Err(STUCK),
            },
            Form::Inject(index, payload) => Term::inject(*index, part(payload)?),
            Form::Match(sum, arms) => match part(sum)?.form() {
                Form::Inject(index, payload) => {
                    let (x, body) = index.of(arms);
                    self.evaluate(body, &substitution.update(*x, payload.clone()), world)?
                }
                _ => return Err(STUCK),
            },
            Form::Primitive(operation, operands) => {
                let operands = operands.iter().map(part).collect::<Result<Vec<_>, _>>()?;
                operate(*operation, &operands, world)?
            }
        };
        let visits = self.visits.entry(term.address()).or_default();
        if *visits < self.kept {
            *visits += 1;
            self.facts.push(fact(&value));
        }
        Ok(value)
    }

    fn call(&mut self, function: &Value, argument: &Value, world: &mut World) -> Result<Value, Halt> {
        let result = match self.closures.get(&function.address()) {
            None => evaluate(&Term::apply(function.clone(), argument.clone()), world),
            Some(_) if self.depth == DEPTH => {
                self.is_too_deep = true;
                Err(Halt::OutOfFuel)
            }
            Some(Fact { term, substitution, .. }) => {
                let (lambda, substitution) = match term.form() {
                    Form::Fix(f, lambda) => (lambda.clone(), substitution.update(*f, function.clone())),
                    _ => (term.clone(), substitution.clone()),
                };
                let Form::Lambda(x, _, body) = lambda.form() else { return Err(STUCK) };
                self.depth += 1;
                let result = self.evaluate(body, &substitution.update(*x, argument.clone()), world);
                self.depth -= 1;
                result
            }
        }?;
        let (_, calls) =
            self.calls.entry(function.address()).or_insert_with(|| (function.clone(), Vec::new()));
        if calls.len() < self.kept {
            calls.push((argument.clone(), result.clone()));
        }
        Ok(result)
    }
}
