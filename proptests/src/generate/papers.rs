//! Programs of the calculus of Pavlinovic, Su and Wies (2021) and Su (2020), for the layer `definition`.
//!
//! They are simply typed, and their recursion is bounded, so that each has a finite relational map.
//! Functions are named and then called from several places, since that is where contexts merge.

use std::rc::Rc;

use plumbline_semantics::syntax::tree::{Definition, File, ItemKind, Pattern, Term, TermKind};

use super::build::{
    COMPARISONS, assertion, binding, call, conditional, define_in, definition, int, lambda, let_in, offset,
    sequence,
};
use super::choices::Choices;
use super::probes::Probes;
use super::{Construct, Constructs, Draft, Feature, Features};

#[derive(Clone, PartialEq, Eq)]
enum Ty {
    Int,
    Bool,
    Arrow(Rc<[Ty; 2]>),
}

struct Papers<'a, 'data> {
    choices: Choices<'a, 'data>,
    features: Features,
    /// Whether a term sometimes has another type than is wanted.
    slips: bool,
    /// How deeply function types nest.
    order: usize,
    scope: Vec<(String, Ty)>,
    names: usize,
    constructs: Constructs,
}

pub(super) fn draft(mut choices: Choices, features: Features, nodes: usize, slips: bool) -> Draft {
    let (order, size) = (choices.between(1, 3), choices.between(nodes / 8, nodes / 2));
    let mut generator = Papers {
        choices,
        features,
        slips,
        order,
        scope: Vec::new(),
        names: 0,
        constructs: Constructs::default(),
    };
    let parameters: Vec<_> = (0..generator.choices.below(2)).map(|_| generator.bind(&Ty::Int)).collect();
    let (counts, body) = (vec![true; parameters.len()], generator.binding(&Ty::Int, size.max(4)));
    let item = match parameters.is_empty() {
        true => ItemKind::Term(body),
        false => ItemKind::Let(definition(Pattern::variable("main"), parameters, body)),
    };
    Draft {
        tree: File { items: vec![item.into()] },
        probes: Probes::default(),
        constructs: generator.constructs,
        counts,
    }
}

/// The types of the arguments that take a function to the wanted type.
fn arguments_until(ty: &Ty, wanted: &Ty) -> Option<Vec<Ty>> {
    match ty {
        _ if ty == wanted => Some(Vec::new()),
        Ty::Arrow(parts) => Some([vec![parts[0].clone()], arguments_until(&parts[1], wanted)?].concat()),
        Ty::Int | Ty::Bool => None,
    }
}

impl Papers<'_, '_> {
    fn ty(&mut self, order: usize, functions: usize) -> Ty {
        match order.checked_sub(1) {
            Some(order) if self.choices.chance(functions) => {
                Ty::Arrow([self.ty(order, 40), self.ty(order, 40)].into())
            }
            _ if self.choices.chance(15) => Ty::Bool,
            _ => Ty::Int,
        }
    }

    fn fresh(&mut self, initial: char) -> String {
        self.names += 1;
        format!("{initial}{}", self.names)
    }

    fn bind(&mut self, ty: &Ty) -> Pattern {
        let name = self.fresh(if matches!(ty, Ty::Arrow(_)) { 'f' } else { 'x' });
        self.scope.push((name.clone(), ty.clone()));
        Pattern::variable(name)
    }

    /// A pattern for a new variable, and a term in its scope.
    fn within(&mut self, bound: &Ty, wanted: &Ty, size: usize) -> (Pattern, Term) {
        let made = (self.bind(bound), self.term(wanted, size));
        self.scope.pop();
        made
    }

    fn term(&mut self, wanted: &Ty, size: usize) -> Term {
        let wanted =
            &if self.slips && self.choices.chance(1) { self.ty(self.order, 40) } else { wanted.clone() };
        let (first, second) = self.choices.split(size.saturating_sub(1));
        match self.choices.below(20) {
            0..=7 if let Some(used) = self.variable(wanted, size) => used,
            _ if size <= 2 => self
                .choices
                .chance(70)
                .then(|| self.variable(wanted, size))
                .flatten()
                .unwrap_or_else(|| self.direct(wanted, 0)),
            8..=11 if size >= 6 => self.binding(wanted, size),
            12 | 13 if size >= 5 => {
                self.constructs.insert(Construct::If);
                conditional(
                    self.term(&Ty::Bool, 3),
                    self.term(wanted, first),
                    self.term(wanted, second.saturating_sub(3)),
                )
            }
            14 => {
                let input = self.ty(self.order - 1, 40);
                let function =
                    self.term(&Ty::Arrow([input.clone(), wanted.clone()].into()), first.max(second));
                Term::apply(function, vec![self.term(&input, first.min(second))])
            }
            15 if self.features.contains(Feature::Assertions) && self.choices.chance(30) => {
                self.constructs.insert(Construct::Assertion);
                sequence(assertion(self.term(&Ty::Bool, 3)), self.term(wanted, size - 3))
            }
            _ => self.direct(wanted, size),
        }
    }

    /// A variable, applied until it has the wanted type. With room to spare, it must be a call.
    fn variable(&mut self, wanted: &Ty, size: usize) -> Option<Term> {
        let uses = self.scope.iter().enumerate().filter_map(|(age, (name, ty))| {
            let arguments = arguments_until(ty, wanted)?;
            let fits = if arguments.is_empty() { size <= 4 } else { size > 0 };
            fits.then(|| ((1 + age) * (1 + arguments.len()), (name.clone(), arguments)))
        });
        let (name, arguments) = self.choices.try_weighted(&uses.collect::<Vec<_>>())?;
        Some(arguments.iter().fold(Term::variable(name), |function, ty| {
            self.constructs.insert(Construct::Call);
            Term::apply(function, vec![self.term(ty, (size - 1) / arguments.len())])
        }))
    }

    fn direct(&mut self, wanted: &Ty, size: usize) -> Term {
        let (first, second) = self.choices.split(size.saturating_sub(1));
        let operator = match wanted {
            Ty::Arrow(parts) => {
                self.constructs.insert(Construct::Lambda);
                let (parameter, body) = self.within(&parts[0], &parts[1], size.saturating_sub(1));
                return lambda(vec![parameter], body);
            }
            Ty::Int if size == 0 => return int(self.choices.pick(&[0, 1, 2, 3, -1])),
            Ty::Bool if size == 0 => return TermKind::Bool(self.choices.chance(50)).into(),
            Ty::Int if self.features.contains(Feature::Multiply) && self.choices.chance(20) => "*",
            Ty::Int => self.choices.pick(&["+", "-"]),
            Ty::Bool => self.choices.pick(&COMPARISONS),
        };
        Term::infix(operator, self.term(&Ty::Int, first), self.term(&Ty::Int, second))
    }

    fn binding(&mut self, wanted: &Ty, size: usize) -> Term {
        self.constructs.insert(Construct::Let);
        let (ty, own) = (self.ty(self.order, 70), self.choices.between(size / 4, size / 2));
        if let Ty::Arrow(parts) = &ty
            && parts[0] == Ty::Int
            && self.features.contains(Feature::Recursion)
            && self.choices.chance(50)
        {
            let name = self.fresh('f');
            let function = self.recursion(&name, &parts[1], own);
            self.scope.push((name, ty));
            let rest = self.term(wanted, size - own - 1);
            self.scope.pop();
            return define_in(function, rest);
        }
        let value = if self.choices.chance(70) { self.direct(&ty, own) } else { self.term(&ty, own) };
        let (pattern, rest) = self.within(&ty, wanted, size - own - 1);
        let_in(pattern, value, rest)
    }

    /// `let rec f n = if n <= 0 then … else if n > 3 then … else let r = f (n - 1) in …`
    fn recursion(&mut self, name: &str, result: &Ty, size: usize) -> Definition {
        let parameter = self.bind(&Ty::Int);
        let counter = Term::variable(&self.scope[self.scope.len() - 1].0);
        let (below, above) = (self.term(result, size / 4), self.term(result, 1));
        let less = vec![offset(counter.clone(), -1)];
        // The function calls itself once, or escapes, or is wrapped so that it may be called many times.
        let (ty, earlier) = match self.choices.below(4) {
            0 => {
                let own = self.fresh('f');
                let caller = lambda(vec![Pattern::variable(&own)], call(&own, less));
                (result.clone(), Term::apply(caller, vec![Term::variable(name)]))
            }
            1 => {
                let wrapper = lambda(vec![Pattern::variable(self.fresh('x'))], call(name, less));
                (Ty::Arrow([Ty::Int, result.clone()].into()), wrapper)
            }
            _ => (result.clone(), call(name, less)),
        };
        let (pattern, step) = self.within(&ty, result, 3 + size / 2);
        self.scope.pop();
        let again = let_in(pattern, earlier, step);
        let bounded = conditional(Term::infix(">", counter.clone(), int(3)), above, again);
        let body = conditional(Term::infix("<=", counter, int(0)), below, bounded);
        Definition {
            recursive: true,
            bindings: vec![binding(Pattern::variable(name), vec![parameter], body)],
        }
    }
}
