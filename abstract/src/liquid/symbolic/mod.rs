//! JM's `Cons` (Fig. 9): one walk over the program that describes each value by formulas.
//!
//! The walk serves twice. A [`Mode`] decides what a call is: an application of the callee's template,
//! which yields subtyping constraints, or a copy of its body, which yields the trace formula.
//!
//! A conditional gets no template: its two paths become one disjunction, which loses nothing.

mod any;
mod data;
mod operators;
mod value;

use std::rc::Rc;

use plumbline_semantics::caps::Caps;
use plumbline_semantics::program::{Arm, Constructor};
use plumbline_semantics::program::{Expr, Failure, FailureKind, Label, Program, Slot, Sort, Var};
use plumbline_semantics::resources::{Budget, on_stack};
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use value::{Callee, Closure, Kind, Opaque, Scope, Value};

use super::Error;
use super::formula::{Formula, as_variable};
use crate::domain::{Dim, Linear};

/// Why an expression has no value.
pub(super) enum Stop {
    /// No run gets past it.
    Dead,
    Error(Error),
}

pub(super) type Step<T> = Result<T, Stop>;

pub(super) const ILL_SHAPED: Stop = Stop::Error(Error::IllShaped);
pub(super) const TOO_LARGE: Stop = Stop::Error(Error::TooLarge);

/// What the two uses of the walk do differently.
pub(super) trait Mode: Sized {
    /// What the path records for a new fact.
    fn record(this: &mut Walk<Self>, fact: Formula) -> Formula;
    /// The program fails on the current path.
    fn fail(this: &mut Walk<Self>, failure: Failure) -> Step<()>;
    /// An expression has this value on the current path.
    fn observe(_: &mut Walk<Self>, _: Label, _: &Value) {}
    /// The value of a variable at one of its uses.
    fn instantiate(this: &mut Walk<Self>, value: Value, used: Label, scope: &Scope) -> Step<Value>;
    /// A call with exactly as many arguments as the callee has parameters.
    fn call(this: &mut Walk<Self>, callee: &Callee, arguments: Vec<Value>, site: Label) -> Step<Value>;
    /// An argument of `main`.
    fn input(this: &mut Walk<Self>, index: usize, sort: &Sort) -> Step<Value>;
    /// The next draw has this value.
    fn draw(this: &mut Walk<Self>, value: &Linear);
    /// The fields of a list or a variant that has this constructor.
    fn open(this: &mut Walk<Self>, value: &Opaque, constructor: Constructor) -> Step<Vec<Value>>;
    /// The handle of a new array.
    fn make(this: &mut Walk<Self>, length: &Linear, element: Value, at: Label, scope: &Scope) -> Step<usize>;
    /// Reads at an index that is within the bounds.
    fn get(this: &mut Walk<Self>, array: &Opaque, index: &Linear) -> Step<Value>;
    /// Writes at an index that is within the bounds.
    fn set(this: &mut Walk<Self>, array: &Opaque, index: &Linear, element: &Value) -> Step<()>;
    /// Called before two opaque lists, arrays or values of a recursive variant are compared, with any result.
    fn compare_opaque(this: &mut Walk<Self>, both: [&Opaque; 2], at: Label) -> Step<()>;
    /// Called before a [`Value::Any`] is compared.
    fn compare_any(_: &mut Walk<Self>, _: Label) -> Step<()> {
        Err(ILL_SHAPED)
    }
    /// From here on, a [`Value::Any`] may be this value.
    fn lose(_: &mut Walk<Self>, _: &Value) -> Step<()> {
        Err(ILL_SHAPED)
    }
}

/// The nesting at which a walk stops, and a native stack that holds so much.
const MOST_DEPTH: usize = 4_000;
const STACK_BYTES: usize = 128 << 20;

/// Runs a walk on a stack of its own.
pub(super) fn on_deep_stack<T: Send>(walk: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    on_stack(STACK_BYTES, walk).map_err(|_| Error::TooLarge)?
}

pub(super) struct Walk<'p, M> {
    pub program: &'p Program,
    pub mode: M,
    pub caps: Caps,
    /// What is known here: the guards and refinements of Γ.
    pub path: Vec<Formula>,
    /// The conditions of the branches that lead here.
    pub guards: Vec<Formula>,
    /// The first variable of the source that was bound to each integer variable.
    pub names: FxHashMap<Dim, Var>,
    /// The variables that are 0 or 1.
    bits: FxHashSet<Dim>,
    dimensions: u64,
    closures: usize,
    depth: usize,
    budget: Budget,
}

impl<'p, M: Mode> Walk<'p, M> {
    pub fn new(program: &'p Program, mode: M, fuel: usize) -> Self {
        let (path, guards, names, bits) = Default::default();
        let budget = Budget::new(fuel as u64);
        Self {
            program,
            mode,
            caps: Caps::USUAL,
            path,
            guards,
            names,
            bits,
            dimensions: 0,
            closures: 0,
            depth: 0,
            budget,
        }
    }

    /// Walks over the whole program.
    pub fn run(&mut self) -> Result<(), Error> {
        match self.evaluate(self.program.root(), &Scope::default()) {
            Err(Stop::Error(error)) => Err(error),
            _ => Ok(()),
        }
    }

    pub fn evaluate(&mut self, label: Label, scope: &Scope) -> Step<Value> {
        self.deeper(|this| {
            let (mut label, mut scope) = (label, scope.clone());
            loop {
                label = match &this.program[label] {
                    Expr::Let { variable, bound, body } => {
                        let value = match this.program[*bound] {
                            Expr::Lambda { .. } => this.close(*bound, Some(*variable), Rc::default(), &scope),
                            _ => this.evaluate(*bound, &scope)?,
                        };
                        this.bind(&mut scope, *variable, value);
                        *body
                    }
                    Expr::LetRec { bindings, body } => {
                        let recursive = is_recursive(this.program, bindings);
                        let group: Rc<[_]> =
                            if recursive { bindings.as_slice().into() } else { Rc::default() };
                        let outer = scope.clone();
                        for &(variable, lambda) in bindings {
                            scope
                                .values
                                .insert(variable, this.close(lambda, Some(variable), group.clone(), &outer));
                        }
                        *body
                    }
                    _ => return this.unbound(label, &scope).inspect(|value| M::observe(this, label, value)),
                };
            }
        })
    }

    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    // ANCHOR: cons
    fn unbound(&mut self, label: Label, scope: &Scope) -> Step<Value> {
        match &self.program[label] {
            Expr::Integer(value) => Ok(Value::Int(value.clone().into())),
            Expr::Variable(variable) => M::instantiate(self, scope.values[variable].clone(), label, scope),
            Expr::Lambda { .. } => Ok(self.close(label, None, Rc::default(), scope)),
            Expr::Apply { function, arguments } => {
                let function = self.evaluate(*function, scope)?;
                let arguments = self.evaluate_all(arguments, scope)?;
                self.apply(&function, &arguments, label)
            }
            Expr::If { condition, consequent, alternative } => {
                let Value::Bool(condition) = self.evaluate(*condition, scope)?.taken_as(Slot::Bool) else {
                    return Err(ILL_SHAPED);
                };
                self.branch(&condition, |this, taken| {
                    this.evaluate(if taken { *consequent } else { *alternative }, scope)
                })
            }
            Expr::Primitive { operator, operands } => {
                let operands = self.evaluate_all(operands, scope)?;
                self.operate(*operator, operands, label, scope)
            }
            Expr::Construct { constructor, fields } => {
                let fields = self.evaluate_all(fields, scope)?;
                if *constructor == Constructor::Cons && !self.program.is_typed() {
                    // Only a list has an answer.
                    self.has_constructor(&fields[1], Constructor::Nil)?;
                }
                Ok(Value::construct(*constructor, fields))
            }
            Expr::Case { scrutinee, arms, default } => {
                let scrutinee = self.evaluate(*scrutinee, scope)?;
                self.select(&scrutinee, arms, *default, scope, label)
            }
            Expr::Fail(kind) => M::fail(self, Failure { label, kind: *kind }).and(Err(Stop::Dead)),
            Expr::Input(index) => M::input(self, *index, &self.program.inputs()[*index].sort),
            Expr::Reject => Err(Stop::Dead),
            Expr::Let { .. } | Expr::LetRec { .. } => self.evaluate(label, scope),
        }
    }
    // ANCHOR_END: cons

    fn evaluate_all(&mut self, labels: &[Label], scope: &Scope) -> Step<Vec<Value>> {
        labels.iter().map(|&label| self.evaluate(label, scope)).collect()
    }

    pub fn close(
        &mut self,
        lambda: Label,
        name: Option<Var>,
        group: Rc<[(Var, Label)]>,
        scope: &Scope,
    ) -> Value {
        self.closures += 1;
        Value::closure(Closure { lambda, identity: self.closures, name, group, scope: scope.clone() })
    }

    fn bind(&mut self, scope: &mut Scope, variable: Var, value: Value) {
        if let Value::Int(term) | Value::Any(term) | Value::Opaque(Opaque { measure: term, .. }) = &value
            && let Some(dim) = as_variable(term)
            && self.program.variables()[variable.index()].from_source
        {
            self.names.entry(dim).or_insert(variable);
        }
        scope.values.insert(variable, value);
    }

    fn select(
        &mut self,
        scrutinee: &Value,
        arms: &[Arm],
        default: Option<Label>,
        scope: &Scope,
        at: Label,
    ) -> Step<Value> {
        let Some((arm, others)) = arms.split_first() else {
            return match default {
                Some(default) => self.evaluate(default, scope),
                None if self.program.is_typed() => Err(Stop::Dead),
                None => {
                    M::fail(self, Failure { label: at, kind: FailureKind::WrongSort }).and(Err(Stop::Dead))
                }
            };
        };
        let matches = self.has_constructor(scrutinee, arm.constructor)?;
        self.branch(&matches, |this, taken| {
            if !taken {
                return this.deeper(|this| this.select(scrutinee, others, default, scope, at));
            }
            let mut scope = scope.clone();
            for (&variable, field) in arm.fields.iter().zip(this.fields(scrutinee, arm.constructor)?) {
                this.bind(&mut scope, variable, field);
            }
            this.evaluate(arm.body, &scope)
        })
    }

    pub fn apply(&mut self, function: &Value, arguments: &[Value], site: Label) -> Step<Value> {
        self.deeper(|this| match function {
            _ if arguments.is_empty() => Ok(function.clone()),
            Value::Choice(choice) => this.either(choice, |this, it| this.apply(it, arguments, site)),
            Value::Function(callee, given) => {
                let missing = this.arity(callee) - given.len();
                let (now, later) = arguments.split_at(missing.min(arguments.len()));
                let given = [given, now].concat();
                if now.len() < missing {
                    return Ok(Value::Function(callee.clone(), given.into()));
                }
                let result = M::call(this, callee, given, site)?;
                this.apply(&result, later, site)
            }
            // Each function that it may be has been called with any argument, where it was lost.
            Value::Any(_) => {
                arguments.iter().try_for_each(|argument| M::lose(this, argument))?;
                Ok(this.any())
            }
            _ => Err(ILL_SHAPED),
        })
    }

    pub fn arity(&self, callee: &Callee) -> usize {
        match callee {
            Callee::Closure(closure) => self.program.lambda(closure.lambda).0.len(),
            Callee::Template { arity, .. } => *arity,
        }
    }

    /// Evaluates the body of a function.
    pub fn enter(&mut self, lambda: Label, mut scope: Scope, arguments: Vec<Value>) -> Step<Value> {
        let (parameters, body) = self.program.lambda(lambda);
        parameters
            .iter()
            .zip(arguments)
            .for_each(|(&parameter, value)| self.bind(&mut scope, parameter, value));
        self.evaluate(body, &scope)
    }

    /// Follows both ways out of a condition, and merges their paths and their values.
    pub fn branch(
        &mut self,
        condition: &Formula,
        mut arm: impl FnMut(&mut Self, bool) -> Step<Value>,
    ) -> Step<Value> {
        if let Some(taken) = condition.as_constant() {
            return arm(self, taken);
        }
        let mut follow = |this: &mut Self, taken: bool| {
            let (start, guard) =
                (this.path.len(), if taken { condition.clone() } else { condition.negated() });
            this.guards.push(guard.clone());
            let value = this.assume(guard).and_then(|()| arm(this, taken));
            this.guards.pop();
            let facts = this.path.split_off(start);
            unless_dead(value.map(|value| (facts, value)))
        };
        match (follow(self, true)?, follow(self, false)?) {
            (Some((yes, one)), Some((no, other))) => {
                let mut facts = [yes, no];
                let value = self.merge(condition, one, other, &mut facts)?;
                if facts.iter().any(|facts| facts.len() > 1) {
                    self.assume(Formula::any(facts.map(Formula::all)))?;
                }
                Ok(value)
            }
            (Some((facts, value)), None) | (None, Some((facts, value))) => {
                self.path.extend(facts);
                Ok(value)
            }
            (None, None) => Err(Stop::Dead),
        }
    }

    /// Treats both values of a choice alike.
    pub fn either(
        &mut self,
        (condition, yes, no): &(Formula, Value, Value),
        mut treat: impl FnMut(&mut Self, &Value) -> Step<Value>,
    ) -> Step<Value> {
        self.deeper(|this| this.branch(condition, |this, taken| treat(this, if taken { yes } else { no })))
    }

    /// Explores something that the current path learns nothing from.
    pub fn aside(&mut self, explore: impl FnOnce(&mut Self) -> Step<()>) -> Step<()> {
        let start = self.path.len();
        let outcome = self.deeper(explore);
        self.path.truncate(start);
        unless_dead(outcome).map(drop)
    }

    pub fn assume(&mut self, fact: Formula) -> Step<()> {
        match fact.as_constant() {
            Some(true) => {}
            Some(false) => return Err(Stop::Dead),
            None => {
                self.spend(fact.size())?;
                let fact = M::record(self, fact);
                self.path.push(fact);
            }
        }
        Ok(())
    }

    /// Fails unless the condition holds, and goes on where it does.
    pub fn require(&mut self, condition: Formula, label: Label, kind: FailureKind) -> Step<()> {
        self.aside(|this| {
            this.assume(condition.negated())?;
            M::fail(this, Failure { label, kind })
        })?;
        self.assume(condition)
    }

    pub fn fresh(&mut self) -> Dim {
        self.dimensions += 1;
        Dim(self.dimensions - 1)
    }

    pub fn spend(&mut self, work: usize) -> Step<()> {
        self.budget.spend(work as u64).or(Err(TOO_LARGE))
    }

    /// One level of recursion, within the limits on depth and work.
    pub fn deeper<T>(&mut self, inner: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.spend(1)?;
        if self.depth == MOST_DEPTH {
            return Err(TOO_LARGE);
        }
        self.depth += 1;
        let outcome = inner(self);
        self.depth -= 1;
        outcome
    }
}

fn unless_dead<T>(step: Step<T>) -> Step<Option<T>> {
    match step {
        Err(Stop::Dead) => Ok(None),
        other => other.map(Some),
    }
}

/// The variables that an expression mentions, with repeats.
pub(super) fn mentions(program: &Program, label: Label) -> Vec<Var> {
    let (mut pending, mut found) = (vec![label], Vec::new());
    while let Some(label) = pending.pop() {
        match &program[label] {
            Expr::Variable(variable) => found.push(*variable),
            other => pending.extend(other.children()),
        }
    }
    found
}

fn is_recursive(program: &Program, bindings: &[(Var, Label)]) -> bool {
    let mut mentioned = bindings.iter().flat_map(|binding| mentions(program, binding.1));
    mentioned.any(|variable| bindings.iter().any(|binding| binding.0 == variable))
}
