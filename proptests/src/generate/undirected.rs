//! Untyped terms: self-application, fixed-point combinators, closures passed anywhere, wrong sorts.
//!
//! Terms that are wholly random nearly all go wrong at their first step. So each term is made with a
//! guess at the sort that its context wants, which it mostly respects.

use plumbline_semantics::syntax::tree::{Definition, File, ItemKind, Pattern, Term, TermKind};

use super::build::{
    COMPARISONS, assertion, binding, call, conditional, define_in, definition, int, lambda, let_in, offset,
    sequence, unit,
};
use super::choices::Choices;
use super::probes::Probes;
use super::{Construct, Constructs, Draft, Feature, Features};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Guess {
    Any,
    Int,
    Bool,
    /// A function that takes an integer.
    FirstOrder,
    /// A function that takes a function.
    HigherOrder,
}

struct Undirected<'a, 'data> {
    choices: Choices<'a, 'data>,
    features: Features,
    scope: Vec<(String, Guess)>,
    names: usize,
    constructs: Constructs,
}

pub(super) fn draft(choices: Choices, features: Features, nodes: usize) -> Draft {
    let constructs = Constructs::default();
    let mut generator = Undirected { choices, features, scope: Vec::new(), names: 0, constructs };
    let size = generator.choices.between(nodes / 8, nodes * 2 / 5);
    let parameters: Vec<_> = (0..generator.choices.below(3)).map(|_| generator.bind(Guess::Int)).collect();
    let counts = vec![true; parameters.len()];
    // An integer at the end makes the program call the functions that it builds.
    let wanted = if generator.choices.chance(25) { Guess::Any } else { Guess::Int };
    let body = generator.term(wanted, size);
    let item = match parameters.is_empty() {
        true => ItemKind::Term(body),
        false => ItemKind::Let(definition(Pattern::variable("main"), parameters, body)),
    };
    let tree = File { items: vec![item.into()] };
    Draft { tree, probes: Probes::default(), constructs: generator.constructs, counts }
}

impl Undirected<'_, '_> {
    fn fresh(&mut self, initial: char) -> String {
        self.names += 1;
        format!("{initial}{}", self.names)
    }

    fn bind(&mut self, guess: Guess) -> Pattern {
        let name =
            self.fresh(if matches!(guess, Guess::FirstOrder | Guess::HigherOrder) { 'f' } else { 'x' });
        self.scope.push((name.clone(), guess));
        Pattern::variable(name)
    }

    /// A pattern for a new variable, and what `make` makes in its scope.
    fn within<T>(&mut self, guess: Guess, make: impl FnOnce(&mut Self) -> T) -> (Pattern, T) {
        let bound = (self.bind(guess), make(self));
        self.scope.pop();
        bound
    }

    fn sometimes(&mut self, feature: Feature, percent: usize) -> bool {
        self.features.contains(feature) && self.choices.chance(percent)
    }

    fn any_guess(&mut self) -> Guess {
        let weights = [(3, Guess::Int), (4, Guess::FirstOrder), (3, Guess::HigherOrder), (1, Guess::Bool)];
        self.choices.weighted(&weights)
    }

    fn variable(&mut self, wanted: Guess) -> Option<Term> {
        let fitting = self.scope.iter().enumerate().map(|(age, (name, guess))| {
            (if wanted == Guess::Any || *guess == wanted { 1 + age.min(8) } else { 0 }, name)
        });
        self.choices.try_weighted(&fitting.collect::<Vec<_>>()).map(Term::variable)
    }

    fn term(&mut self, wanted: Guess, size: usize) -> Term {
        let wanted = if self.choices.chance(2) { Guess::Any } else { wanted };
        if size <= 2 {
            let variable = self.choices.chance(80).then(|| self.variable(wanted)).flatten();
            return variable.unwrap_or_else(|| self.direct(wanted, 0));
        }
        let (first, second) = self.choices.split(size - 1);
        match self.choices.below(20) {
            0..=5 if size < 12 => self.direct(wanted, size),
            0..=9 if size >= 6 => {
                self.constructs.insert(Construct::Let);
                let guess = self.any_guess();
                let value = if self.choices.chance(60) { Self::direct } else { Self::term };
                let value = value(self, guess, first.min(second));
                let (pattern, body) = self.within(guess, |inner| inner.term(wanted, first.max(second)));
                let_in(pattern, value, body)
            }
            10 | 11 if size >= 6 => {
                self.constructs.insert(Construct::If);
                let condition = self.term(Guess::Bool, 3);
                conditional(condition, self.term(wanted, first), self.term(wanted, second.saturating_sub(3)))
            }
            12 if size >= 10 => self.recursion(wanted, size - 8),
            13 if self.sometimes(Feature::Assertions, 50) => {
                self.constructs.insert(Construct::Assertion);
                sequence(assertion(self.term(Guess::Bool, 3)), self.term(wanted, size - 3))
            }
            _ => self.application(wanted, first, second),
        }
    }

    /// A first-order function mostly gives an integer, and a higher-order one a first-order function.
    fn application(&mut self, wanted: Guess, first: usize, second: usize) -> Term {
        self.constructs.insert(Construct::Call);
        let higher = match wanted {
            Guess::Int => false,
            Guess::Bool => return self.direct(wanted, first + second),
            Guess::Any => self.choices.chance(40),
            Guess::FirstOrder | Guess::HigherOrder => true,
        };
        let sort = if higher { Guess::HigherOrder } else { Guess::FirstOrder };
        let (function, second) = match self.choices.chance(65).then(|| self.variable(sort)).flatten() {
            Some(variable) => (variable, first + second - 1),
            None => (self.term(sort, first), second),
        };
        let argument = match function.kind {
            TermKind::Variable(_) if higher && self.choices.chance(20) => function.clone(),
            _ if !higher => self.term(Guess::Int, second),
            _ => self.term(if wanted == Guess::Any { Guess::FirstOrder } else { wanted }, second),
        };
        match function.kind {
            TermKind::Apply(head, mut arguments) if self.sometimes(Feature::Currying, 70) => {
                arguments.push(argument);
                Term::apply(*head, arguments)
            }
            kind => Term::apply(kind.into(), vec![argument]),
        }
    }

    fn direct(&mut self, wanted: Guess, size: usize) -> Term {
        let (first, second) = self.choices.split(size.saturating_sub(1));
        match wanted {
            Guess::Any => {
                let guess = self.any_guess();
                self.direct(guess, size)
            }
            Guess::Int if size == 0 && self.sometimes(Feature::Draws, 30) => call("read_int", vec![unit()]),
            Guess::Int if size == 0 => int(self.choices.pick(&[0, 1, 2, 3, -1])),
            Guess::Int => {
                let weight = |feature| usize::from(self.features.contains(feature));
                let operators = [
                    (2, "+"),
                    (2, "-"),
                    (weight(Feature::Multiply), "*"),
                    (weight(Feature::Divide), "/"),
                    (weight(Feature::Mod), "mod"),
                ];
                let operator = self.choices.weighted(&operators);
                self.operation(operator, first, second)
            }
            Guess::Bool if size == 0 => TermKind::Bool(self.choices.chance(50)).into(),
            Guess::Bool if self.sometimes(Feature::Booleans, 20) => {
                match self.choices.pick(&["&&", "||", "not"]) {
                    "not" => call("not", vec![self.term(wanted, size - 1)]),
                    operator => Term::infix(operator, self.term(wanted, first), self.term(wanted, second)),
                }
            }
            Guess::Bool => {
                let operator = self.choices.pick(&COMPARISONS);
                self.operation(operator, first, second)
            }
            Guess::FirstOrder | Guess::HigherOrder => self.function(wanted, size),
        }
    }

    fn operation(&mut self, operator: &str, first: usize, second: usize) -> Term {
        let left = self.term(Guess::Int, first);
        self.with_right_operand(operator, left, second)
    }

    fn with_right_operand(&mut self, operator: &str, left: Term, size: usize) -> Term {
        let right = self.term(Guess::Int, size);
        let right = if right == left { self.direct(Guess::Int, 0) } else { right };
        Term::infix(operator, left, right)
    }

    fn function(&mut self, wanted: Guess, size: usize) -> Term {
        self.constructs.insert(Construct::Lambda);
        let sort = match wanted {
            Guess::FirstOrder => Guess::Int,
            _ if self.choices.chance(25) => Guess::HigherOrder,
            _ => Guess::FirstOrder,
        };
        let (parameter, body) = self.within(sort, |inner| {
            let own = Term::variable(&inner.scope[inner.scope.len() - 1].0);
            match sort {
                Guess::HigherOrder if size <= 4 && inner.choices.chance(60) => {
                    Term::apply(own.clone(), vec![own])
                }
                _ if size <= 2 => inner.small_body(sort, own),
                _ => inner.term(sort, size - 1),
            }
        });
        lambda(vec![parameter], body)
    }

    /// A body that uses its parameter `own`, and mostly captures a variable as well.
    fn small_body(&mut self, sort: Guess, own: Term) -> Term {
        match (sort, self.choices.below(6)) {
            (_, 0) => own,
            (_, 1) => self.variable(sort).unwrap_or(own),
            (Guess::Int, 2) if let Some(function) = self.variable(Guess::FirstOrder) => {
                Term::apply(function, vec![own])
            }
            (Guess::Int, _) => {
                let operator = self.choices.pick(&["+", "-"]);
                self.with_right_operand(operator, own, 0)
            }
            (_, form) => {
                let inner = if sort == Guess::FirstOrder { Guess::Int } else { Guess::FirstOrder };
                let (parameter, argument) =
                    self.within(inner, |generator| generator.variable(inner).unwrap_or(int(0)));
                let once = Term::apply(own.clone(), vec![argument]);
                lambda(vec![parameter], if form < 4 { Term::apply(own, vec![once]) } else { once })
            }
        }
    }

    /// A function that calls itself, by `let rec` or by being passed to itself, and a term that uses it.
    fn recursion(&mut self, wanted: Guess, size: usize) -> Term {
        let (name, own) = (self.fresh('f'), self.fresh('g'));
        let named = self.sometimes(Feature::Recursion, 50);
        let itself = || if named { Term::variable(&name) } else { call(&own, vec![Term::variable(&own)]) };
        let stride = if self.sometimes(Feature::Divergence, 60) { 0 } else { -1 };
        let sort = self.choices.pick(&[Guess::Int, Guess::Int, Guess::FirstOrder, Guess::Any]);
        let (counter, body) = self.within(Guess::Int, |inner| {
            let counter = Term::variable(&inner.scope[inner.scope.len() - 1].0);
            let again = Term::apply(itself(), vec![offset(counter.clone(), stride)]);
            let base = inner.term(sort, size / 4);
            let (result, step) = inner.within(sort, |inner| inner.term(sort, 3 + size / 4));
            conditional(Term::infix("<=", counter, int(0)), base, let_in(result, again, step))
        });
        let first = call(&name, vec![self.term(Guess::Int, 0)]);
        let (result, rest) = self.within(sort, |inner| inner.term(wanted, size / 2));
        let (name, rest) = (Pattern::variable(&name), let_in(result, first, rest));
        if named {
            return define_in(
                Definition { recursive: true, bindings: vec![binding(name, vec![counter], body)] },
                rest,
            );
        }
        let knot = lambda(vec![Pattern::variable(&own)], itself());
        let open = lambda(vec![Pattern::variable(&own)], lambda(vec![counter], body));
        let_in(name, Term::apply(knot, vec![open]), rest)
    }
}
