//! Formulas from the solver's answers.

use plumbline_semantics::resources::Budget;

use super::process::SExpr;
use crate::domain::{Constraint, Dim, Int, Linear, Relation};
use crate::liquid::formula::Formula;

/// A term with `ite` or `mod` becomes several linear ones, each under a guard.
type Term = Vec<(Formula, Linear)>;

const MOST_CASES: usize = 32;

/// The subexpressions that one formula may have, once its `let`s are written out.
const FUEL: u64 = 5_000;
const MOST_DEPTH: usize = 100;

#[derive(Clone)]
enum Meaning {
    Formula(Formula),
    Term(Term),
}

pub(super) struct Reader<'a> {
    bound: Vec<(&'a SExpr, Meaning)>,
    budget: Budget,
}

impl<'a> Reader<'a> {
    pub fn new() -> Self {
        Self { bound: Vec::new(), budget: Budget::new(FUEL) }
    }

    /// An integer, or a boolean as 0 or 1.
    pub fn constant(mut self, value: &'a SExpr) -> Option<Int> {
        match self.read(value, 0)? {
            Meaning::Formula(truth) => truth.as_constant().map(Int::from),
            Meaning::Term(cases) => cases.first()?.1.as_constant().cloned(),
        }
    }

    /// `(define-fun k3 ((x Int)) Bool body)` as the index 2, and the body if it is within our logic.
    pub fn definition(mut self, definition: &'a SExpr) -> Option<(usize, Option<Formula>)> {
        let [_, name, parameters, _, body] = definition.list()? else { return None };
        let unknown = name.atom()?.strip_prefix('k')?.parse::<usize>().ok()?.checked_sub(1)?;
        for (index, parameter) in parameters.list()?.iter().enumerate() {
            let name = parameter.list()?.first()?;
            self.bound.push((name, plain(Dim(index as u64).into())));
        }
        Some((unknown, self.read(body, 0).and_then(Meaning::formula)))
    }

    fn read(&mut self, expression: &'a SExpr, depth: usize) -> Option<Meaning> {
        self.budget.spend(1).ok().filter(|_| depth < MOST_DEPTH)?;
        if let Some(atom) = expression.atom() {
            let Some((_, meaning)) = self.bound.iter().rfind(|it| it.0 == expression) else {
                let truth = atom.parse().map(|truth| Meaning::Formula(Formula::constant(truth)));
                return truth.ok().or_else(|| Some(plain(atom.parse::<Int>().ok()?.into())));
            };
            self.budget.spend(if let Meaning::Formula(it) = meaning { it.size() as u64 } else { 0 }).ok()?;
            return Some(meaning.clone());
        }
        let (operator, operands) = expression.list()?.split_first()?;
        match (operator.atom()?, operands) {
            ("let", [bindings, body]) => {
                let mut meanings = Vec::new();
                for binding in bindings.list()? {
                    let [name, value] = binding.list()? else { return None };
                    meanings.push((name, self.read(value, depth + 1)?));
                }
                let outer = self.bound.len();
                self.bound.extend(meanings);
                let meaning = self.read(body, depth + 1);
                self.bound.truncate(outer);
                meaning
            }
            (operator, _) => {
                let operands = operands.iter().map(|operand| self.read(operand, depth + 1));
                operate(operator, operands.collect::<Option<_>>()?)
            }
        }
    }
}

impl Meaning {
    fn formula(self) -> Option<Formula> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    fn term(self) -> Option<Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }
}

fn plain(term: Linear) -> Meaning {
    Meaning::Term(vec![(Formula::constant(true), term)])
}

fn operate(operator: &str, operands: Vec<Meaning>) -> Option<Meaning> {
    if let ("ite", [Meaning::Formula(condition), Meaning::Term(yes), Meaning::Term(no)]) =
        (operator, &*operands)
    {
        let under = |guard: Formula, term: &Term| -> Term {
            term.iter()
                .map(|(own, term)| (Formula::all([guard.clone(), own.clone()]), term.clone()))
                .collect()
        };
        return Some(Meaning::Term([under(condition.clone(), yes), under(condition.negated(), no)].concat()));
    }
    if let Some(formulas) = operands.iter().cloned().map(Meaning::formula).collect::<Option<Vec<_>>>() {
        return connect(operator, formulas).map(Meaning::Formula);
    }
    let mut cases = vec![(Formula::constant(true), Vec::new())];
    for term in operands {
        let term = term.term().filter(|term| term.len() * cases.len() <= MOST_CASES)?;
        let pairs = cases.iter().flat_map(|case| term.iter().map(move |next| (case, next)));
        cases = pairs
            .map(|((guard, terms), (own, term))| {
                (
                    Formula::all([guard.clone(), own.clone()]),
                    [terms.as_slice(), std::slice::from_ref(term)].concat(),
                )
            })
            .collect();
    }
    if ["=", "<=", ">=", "<", ">"].contains(&operator) {
        let holds =
            cases.into_iter().map(|(guard, terms)| Some(Formula::all([guard, relate(operator, &terms)?])));
        return holds.collect::<Option<Vec<_>>>().map(|holds| Meaning::Formula(Formula::any(holds)));
    }
    let mut result = Vec::new();
    for (guard, terms) in cases {
        result.extend(
            calculate(operator, &terms)?.into_iter().map(|it| (Formula::all([guard.clone(), it.0]), it.1)),
        );
    }
    Some(Meaning::Term(result))
}

fn connect(operator: &str, operands: Vec<Formula>) -> Option<Formula> {
    Some(match (operator, &*operands) {
        ("and", _) => Formula::all(operands),
        ("or", _) => Formula::any(operands),
        ("not", [inner]) => inner.negated(),
        ("=>", [premise, conclusion]) => Formula::any([premise.negated(), conclusion.clone()]),
        ("=", [left, right]) => left.choose(right.clone(), right.negated()),
        ("ite", [condition, yes, no]) => condition.choose(yes.clone(), no.clone()),
        _ => return None,
    })
}

fn relate(operator: &str, operands: &[Linear]) -> Option<Formula> {
    let [left, right] = operands else { return None };
    Some(match operator {
        "<=" => Formula::at_most(left, right),
        ">=" => Formula::at_most(right, left),
        "<" => Formula::less(left, right),
        ">" => Formula::less(right, left),
        _ => Formula::equal(left, right),
    })
}

fn calculate(operator: &str, operands: &[Linear]) -> Option<Term> {
    let result = match (operator, operands) {
        ("+", _) => operands.iter().fold(Linear::default(), |sum, term| &sum + term),
        ("-", [only]) => -only,
        ("-", [first, rest @ ..]) => rest.iter().fold(first.clone(), |difference, term| &difference - term),
        ("*", [left, right]) => {
            left.as_constant().map(|it| right * it).or_else(|| Some(left * right.as_constant()?))?
        }
        ("mod", [dividend, modulus]) => {
            let modulus = modulus.as_constant()?;
            let count =
                i64::try_from(modulus).ok().filter(|count| (1..=MOST_CASES as i64).contains(count))?;
            let cases = (0..count).map(Linear::from).map(|rest| {
                let relation = Relation::MultipleOf(modulus.clone());
                (Constraint { expression: dividend - &rest, relation }.into(), rest)
            });
            return Some(cases.collect());
        }
        _ => return None,
    };
    plain(result).term()
}
