//! Which failures a handler may see, and so which functions must return them.
//!
//! Functions that may meet in one place are called in one way, so they form a *class*. Classes come from
//! unifying the shapes of all values, with no polymorphism. That can only put too many functions in one.

use std::ops::{BitAnd, BitOr};

use rustc_hash::FxHashMap;

use super::guards::{may_fail, upper_limit};
use super::rewrite::{Source, Special};
use crate::load::resolved::Exceptions;
use crate::program::{Constructor, Expr, FailureKind, Former, Label, Measure, Operator, Role, Var, Variant};

/// A set of constructors of `exn`. Past 127 they share bits, which only makes more code return its exceptions.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Kinds(u128);

impl Kinds {
    /// `exit`, which only the whole program handles.
    pub(super) const EXIT: Self = Self(1 << 127);
    pub(super) const ANY: Self = Self(!Self::EXIT.0);

    pub(super) fn of(exception: Variant) -> Self {
        Self(1 << (exception.tag % 127))
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// A way from a value to a part of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Parameter,
    Result,
    Part(Former, u32),
}

/// The shapes of values, as a union-find. There is one for each expression, then each variable, then the exceptions.
struct Shapes {
    parents: Vec<usize>,
    parts: Vec<FxHashMap<Step, usize>>,
}

impl Shapes {
    fn of(source: &Source, variables: usize) -> Self {
        let (count, named) =
            (source.expressions.len(), |variable: &Var| source.expressions.len() + variable.index());
        let raised = count + variables;
        let mut shapes =
            Self { parents: (0..=raised).collect(), parts: vec![FxHashMap::default(); raised + 1] };
        for label in source.labels() {
            let (own, children) = (label.index(), source.expr(label).parts());
            let operands = children.iter().map(|child| child.label.index());
            match (source.expr(label), source.special(label)) {
                (_, Some(Special::Raise)) => shapes.unify(raised, children[0].label.index()),
                (Expr::Variable(variable), _) => shapes.unify(own, named(variable)),
                (Expr::Lambda { parameters, body }, _) => {
                    shapes.function(own, parameters.iter().map(named), body.index())
                }
                (Expr::Apply { function, .. }, _) => shapes.function(function.index(), operands.skip(1), own),
                (Expr::Construct { constructor, .. }, _) => shapes.data(own, *constructor, operands),
                (Expr::Case { scrutinee, arms, .. }, Some(Special::Handle(_))) => {
                    shapes.unify(scrutinee.index(), named(&arms[0].fields[0]));
                    shapes.unify(raised, named(&arms[1].fields[0]));
                }
                (Expr::Case { scrutinee, arms, .. }, _) => {
                    arms.iter().for_each(|arm| {
                        shapes.data(scrutinee.index(), arm.constructor, arm.fields.iter().map(named))
                    });
                }
                // No cell holds a function.
                _ => {}
            }
            source
                .expr(label)
                .definitions()
                .for_each(|(variable, bound)| shapes.unify(named(&variable), bound.index()));
            children
                .iter()
                .filter(|it| it.role.is_tail())
                .for_each(|tail| shapes.unify(own, tail.label.index()));
        }
        shapes
    }

    fn find(&mut self, mut shape: usize) -> usize {
        while self.parents[shape] != shape {
            self.parents[shape] = self.parents[self.parents[shape]];
            shape = self.parents[shape];
        }
        shape
    }

    fn part(&mut self, whole: usize, step: Step) -> usize {
        let (whole, new) = (self.find(whole), self.parents.len());
        let part = *self.parts[whole].entry(step).or_insert(new);
        if part == new {
            self.parents.push(new);
            self.parts.push(FxHashMap::default());
        }
        part
    }

    fn unify(&mut self, left: usize, right: usize) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let mut roots = [self.find(left), self.find(right)];
            roots.sort_by_key(|&root| self.parts[root].len());
            let [small, large] = roots;
            if small != large {
                self.parents[small] = large;
                for (step, part) in std::mem::take(&mut self.parts[small]) {
                    pending.push((part, *self.parts[large].entry(step).or_insert(part)));
                }
            }
        }
    }

    fn function(&mut self, mut function: usize, parameters: impl Iterator<Item = usize>, result: usize) {
        for parameter in parameters {
            let own = self.part(function, Step::Parameter);
            self.unify(own, parameter);
            function = self.part(function, Step::Result);
        }
        self.unify(function, result);
    }

    fn data(&mut self, whole: usize, constructor: Constructor, fields: impl Iterator<Item = usize>) {
        let row = constructor.row();
        for (index, field) in (row.parts.start..).zip(fields) {
            let is_tail = row.measure == Measure::Successor && index == row.parts.end;
            let own = if is_tail { whole } else { self.part(whole, Step::Part(row.former, index)) };
            self.unify(own, field);
        }
    }

    /// The class of a function, and of each that it gives for the next of `count` arguments.
    fn classes(&mut self, function: Label, count: usize) -> Vec<usize> {
        let mut shape = function.index();
        let class = |_| {
            let class = self.find(shape);
            shape = self.part(class, Step::Result);
            class
        };
        (0..count).map(class).collect()
    }
}

/// What a pass needs to know of each expression.
#[derive(Clone, Default)]
pub(super) struct Facts {
    /// For a function or a call, the class at each argument.
    classes: Vec<usize>,
    /// The class of the function around it. The top level has none.
    owner: Option<usize>,
    /// What a handler around it may catch, in its own function or in a caller.
    pub(super) catchable: Kinds,
    /// What it may fail with by itself, if that may be caught.
    pub(super) own: Kinds,
    /// What it must give as a value, for a handler.
    pub(super) escapes: Kinds,
    /// The innermost handler whose cases it is in.
    pub(super) handler: Option<Label>,
    /// Whether anything in it has to change.
    pub(super) is_touched: bool,
}

pub(super) struct Raising {
    pub(super) facts: Vec<Facts>,
    /// What the functions of each class give as values.
    returned: FxHashMap<usize, Kinds>,
}

impl Raising {
    pub(super) fn of(
        source: &Source,
        variables: usize,
        exceptions: &Exceptions,
        exit: Option<Variant>,
    ) -> Self {
        let (mut shapes, mut facts) =
            (Shapes::of(source, variables), vec![Facts::default(); source.expressions.len()]);
        facts[source.root().index()].catchable = Kinds::EXIT;
        for label in source.labels().rev() {
            let (expr, here) = (source.expr(label), &mut facts[label.index()]);
            here.classes = match expr {
                Expr::Lambda { parameters, .. } => shapes.classes(label, parameters.len()),
                Expr::Apply { function, arguments } => shapes.classes(*function, arguments.len()),
                _ => Vec::new(),
            };
            let (class, here) = (here.classes.last().copied(), Facts { classes: Vec::new(), ..*here });
            for (index, child) in expr.parts().iter().enumerate() {
                facts[child.label.index()] = match (source.special(label), index) {
                    _ if child.role == Role::Body => Facts { owner: class, ..Facts::default() },
                    (Some(Special::Handle(caught)), 0) => {
                        Facts { catchable: here.catchable | caught, ..here.clone() }
                    }
                    (Some(Special::Handle(_)), 2) => Facts { handler: Some(label), ..here.clone() },
                    _ => here.clone(),
                };
            }
        }
        let mut raising = Self { facts, returned: FxHashMap::default() };
        raising.spread(source, &failures(source, exceptions, exit));
        raising.gather(source);
        raising
    }

    /// A handler reaches from each call into its functions, and what they raise reaches back.
    fn spread(&mut self, source: &Source, failures: &[Kinds]) {
        let mut calls = Vec::new();
        for (label, facts) in source.labels().zip(&self.facts) {
            if let Expr::Apply { .. } = source.expr(label) {
                calls.extend(facts.classes.iter().map(|&class| (facts.owner, class, facts.catchable)));
            }
        }
        let inward = calls.iter().filter_map(|&(caller, callee, _)| Some((caller?, callee)));
        let handled = flow(calls.iter().map(|call| (call.1, call.2)), inward, |_| Kinds::ANY | Kinds::EXIT);
        let handled = |class| handled.get(&class).copied().unwrap_or_default();
        for (facts, &failure) in self.facts.iter_mut().zip(failures) {
            facts.catchable = facts.catchable | facts.owner.map(handled).unwrap_or_default();
            facts.own = failure & facts.catchable;
        }
        let outward = calls.iter().filter_map(|&(caller, callee, _)| Some((callee, caller?)));
        self.returned = flow(self.facts.iter().filter_map(|it| Some((it.owner?, it.own))), outward, handled);
    }

    fn gather(&mut self, source: &Source) {
        for label in source.labels() {
            let (expr, facts) = (source.expr(label), &self.facts[label.index()]);
            let returned =
                facts.classes.iter().fold(Kinds::default(), |all, &class| all | self.returned(class));
            let mut escapes = match (expr, source.special(label), facts.handler) {
                (_, Some(Special::Reraise), Some(handler)) => {
                    self.facts[source.expr(handler).children()[0].index()].escapes
                }
                (Expr::Apply { .. }, ..) => returned,
                _ => facts.own,
            };
            let is_special = source.special(label).is_some_and(|special| special != Special::Certain);
            let mut is_touched = is_special || !(returned | facts.own).is_empty();
            for (index, child) in expr.parts().iter().enumerate() {
                let inner = &self.facts[child.label.index()];
                is_touched |= inner.is_touched;
                escapes = match (source.special(label), index) {
                    _ if child.role == Role::Body => escapes,
                    // The rest goes on only if some `Reraise` is left in the cases.
                    (Some(Special::Handle(_)), 0) => escapes | (inner.escapes & Kinds::EXIT),
                    _ => escapes | inner.escapes,
                };
            }
            let facts = &mut self.facts[label.index()];
            (facts.escapes, facts.is_touched) = (escapes & facts.catchable, is_touched);
        }
    }

    fn returned(&self, class: usize) -> Kinds {
        self.returned.get(&class).copied().unwrap_or_default()
    }

    /// For a function or a call: after each argument, whether there is an outcome in place of a plain value.
    pub(super) fn outcomes(&self, label: Label) -> Vec<bool> {
        self.facts[label.index()].classes.iter().map(|&class| !self.returned(class).is_empty()).collect()
    }
}

/// The least sets that have the `seeds` and grow along the `edges`, each within what its class `admits`.
fn flow(
    seeds: impl Iterator<Item = (usize, Kinds)>,
    edges: impl Iterator<Item = (usize, usize)>,
    admits: impl Fn(usize) -> Kinds,
) -> FxHashMap<usize, Kinds> {
    let (mut sets, mut next) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    let mut pending = Vec::from_iter(seeds.filter(|seed| !seed.1.is_empty()));
    while let Some((class, kinds)) = pending.pop() {
        let known: &mut Kinds = sets.entry(class).or_default();
        let grown = *known | (kinds & admits(class));
        if std::mem::replace(known, grown) != grown {
            pending.extend(next.get(&class).into_iter().flatten().map(|&to| (to, grown)));
        }
    }
    sets
}

impl Exceptions {
    /// What OCaml raises for a failure of the core.
    pub(super) fn of(&self, kind: FailureKind) -> Variant {
        match kind {
            FailureKind::Assertion => self.assertion,
            FailureKind::MissingCase => self.matching,
            FailureKind::DivisionByZero => self.division,
            _ => self.invalid,
        }
    }
}

/// For each expression, what it may fail with by itself.
fn failures(source: &Source, exceptions: &Exceptions, exit: Option<Variant>) -> Vec<Kinds> {
    let bound: FxHashMap<Var, Label> =
        source.labels().flat_map(|label| source.expr(label).definitions()).collect();
    let constructors = |exception: Label| {
        let (mut kinds, mut pending, mut room) = (Kinds::default(), vec![exception], 0..64);
        while let Some(label) = pending.pop() {
            match source.expr(label) {
                _ if room.next().is_none() => return Kinds::ANY,
                &Expr::Construct { constructor: Constructor::Variant(it), .. } => {
                    kinds = kinds | if Some(it) == exit { Kinds::EXIT } else { Kinds::of(it) };
                }
                Expr::Variable(variable) if bound.contains_key(variable) => pending.push(bound[variable]),
                expr @ (Expr::Let { .. } | Expr::If { .. }) => pending.extend(&expr.children()[1..]),
                _ => return Kinds::ANY,
            }
        }
        kinds
    };
    let failure = |label| match (source.expr(label), source.special(label)) {
        (expr, Some(Special::Raise)) => constructors(expr.children()[0]),
        (Expr::Fail(kind), _) => Kinds::of(exceptions.of(*kind)),
        (&Expr::Primitive { operator, ref operands }, None) => {
            let is_count =
                |first: &Label| matches!(source.expr(*first), Expr::Integer(it) if *it >= 0.into());
            let is_certain = matches!(operator, Operator::ArrayMake | Operator::RandomInt)
                && is_count(&operands[0])
                && upper_limit(operator, Some(source.expr(operands[0]))).is_none();
            let may_fail = !is_certain && may_fail(operator, operands.get(1).map(|&it| source.expr(it)));
            let kind = operator.signature().failure.filter(|_| may_fail);
            kind.map_or(Kinds::default(), |kind| Kinds::of(exceptions.of(kind)))
        }
        _ => Kinds::default(),
    };
    source.labels().map(failure).collect()
}
