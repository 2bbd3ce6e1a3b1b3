//! Theorem 4.4 against a second opinion: the clauses of Fig. 4, iterated from ⊥ on the core itself.
//!
//! It shares no code with the solver, its policies or its curried terms. A memento here is the call
//! string or the argument that it stands for, so nothing is numbered.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::flows::{self, Analysis, Base, Curried, Sinks};
use plumbline_proptests::generate::Case;
use plumbline_semantics::program::{Constructor, Expr, Label, Operator, Program, Sort, Var};
use plumbline_semantics::{Options, Order, load};
use quickcheck::TestResult;

use crate::holds;
use crate::programs::{CALCULUS, case, policy};

/// Beyond this many places the iteration takes too long.
const PLACES: usize = 1_500;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Memento {
    Calls(Vec<Label>),
    Argument(Value),
}

type Context = Vec<(Var, Memento)>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Base(Base),
    Closure(Label, Context),
}

impl Value {
    /// How deeply closures nest in it.
    fn depth(&self) -> u32 {
        let Self::Closure(_, context) = self else { return 0 };
        let depths = context.iter().map(|(_, m)| if let Memento::Argument(it) = m { it.depth() } else { 0 });
        1 + depths.max().unwrap_or(0)
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Result(Label, Context),
    Parameter(Var, Memento),
    Local(Var, Context),
}

struct Iteration<'p> {
    program: &'p Program,
    /// The length of the call strings, or none for the cartesian product.
    length: Option<usize>,
    flows: BTreeMap<Place, BTreeSet<Value>>,
    /// How many functions enclose the binder of each local variable.
    depths: BTreeMap<Var, usize>,
}

impl Iteration<'_> {
    /// `None` if the analysis is too large, or leaves the paper's language.
    fn run(&mut self) -> Option<()> {
        self.values(Place::Result(self.program.root(), Vec::new()));
        loop {
            let before = self.flows.clone();
            for place in before.keys() {
                if let Place::Result(label, context) = place {
                    let values = self.clause(*label, context)?;
                    self.add(place.clone(), values);
                }
            }
            if self.flows == before || self.flows.len() > PLACES {
                return (self.flows.len() <= PLACES).then_some(());
            }
        }
    }

    /// Asking for the values of a place makes it analysed.
    fn values(&mut self, place: Place) -> BTreeSet<Value> {
        self.flows.entry(place).or_default().clone()
    }

    fn add(&mut self, place: Place, values: BTreeSet<Value>) {
        self.flows.entry(place).or_default().extend(values);
    }

    /// What must be in `C(label, me)`.
    fn clause(&mut self, label: Label, me: &Context) -> Option<BTreeSet<Value>> {
        let expression = &self.program[label];
        let at = |part: Label| Place::Result(part, me.clone());
        let base = |sort| BTreeSet::from([Value::Base(sort)]);
        let mut define = |bindings: &[(Var, Label)], body| {
            for &(x, bound) in bindings {
                self.depths.insert(x, me.len());
                let values = self.values(at(bound));
                self.add(Place::Local(x, me.clone()), values);
            }
            self.values(at(body))
        };
        Some(match expression {
            Expr::Let { variable, bound, body } => define(&[(*variable, *bound)], *body),
            Expr::LetRec { bindings, body } => define(bindings, *body),
            Expr::Variable(x) => self.values(match me.iter().find(|it| it.0 == *x) {
                Some((_, m)) => Place::Parameter(*x, m.clone()),
                None => Place::Local(*x, me[..self.depths[x]].to_vec()),
            }),
            Expr::Lambda { .. } => [Value::Closure(label, me.clone())].into(),
            Expr::Apply { function, arguments } => {
                let [argument] = arguments[..] else { return None };
                let [functions, arguments] = [*function, argument].map(|part| self.values(at(part)));
                self.apply(label, me, functions, &arguments)?
            }
            Expr::If { condition, consequent, alternative } => {
                self.values(at(*condition));
                &self.values(at(*consequent)) | &self.values(at(*alternative))
            }
            Expr::Primitive { operator, operands } => {
                operands.iter().for_each(|&operand| drop(self.values(at(operand))));
                let is_test = matches!(operator, Operator::Not | Operator::Compare(_) | Operator::RandomBool);
                base(if is_test { Base::Bool } else { Base::Int })
            }
            Expr::Integer(_) => base(Base::Int),
            Expr::Input(index) if self.program.inputs()[*index].sort == Sort::Int => base(Base::Int),
            Expr::Construct { constructor: Constructor::Bool(_), .. } => base(Base::Bool),
            Expr::Construct { constructor: Constructor::Unit, .. } => base(Base::Unit),
            Expr::Fail(_) | Expr::Reject => BTreeSet::new(),
            Expr::Input(_) | Expr::Construct { .. } | Expr::Case { .. } => return None,
        })
    }

    fn apply(
        &mut self,
        site: Label,
        me: &Context,
        functions: BTreeSet<Value>,
        arguments: &BTreeSet<Value>,
    ) -> Option<BTreeSet<Value>> {
        let cover: Vec<(Memento, BTreeSet<Value>)> = match self.length {
            Some(length) => {
                let earlier =
                    if let Some((_, Memento::Calls(earlier))) = me.last() { &earlier[..] } else { &[] };
                let string = [site].iter().chain(earlier).copied().take(length).collect();
                vec![(Memento::Calls(string), arguments.clone())]
            }
            None if arguments.iter().any(|it| it.depth() > flows::CartesianProduct::default().depth) => {
                return None;
            }
            None => arguments.iter().map(|it| (Memento::Argument(it.clone()), [it.clone()].into())).collect(),
        };
        let mut results = BTreeSet::new();
        for function in functions {
            let Value::Closure(lambda, context) = function else { continue };
            let (&[x], body) = self.program.lambda(lambda) else { return None };
            for (m, values) in &cover {
                self.add(Place::Parameter(x, m.clone()), values.clone());
                results.extend(self.values(Place::Result(body, [&context[..], &[(x, m.clone())]].concat())));
            }
        }
        Some(results)
    }
}

/// An analysis without the names of its mementoes: each entry of `C`, with closures known by their code.
type Outline = Vec<(Label, Vec<Result<Label, Base>>)>;

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

fn outline_of_solved(program: &Curried<'_>, analysis: &Analysis) -> Outline {
    let code = |value| match value {
        flows::Value::Base(sort) => Err(sort),
        _ => Ok(program.origin(value.source().unwrap().point)),
    };
    let entry = |node: flows::Node| {
        (program.origin(node.point), sorted(analysis.result(node).unwrap().values().map(code)))
    };
    sorted(analysis.nodes().map(entry))
}

fn outline_of_iterated(iteration: &Iteration<'_>) -> Outline {
    let code = |value: &Value| match value {
        Value::Base(sort) => Err(*sort),
        Value::Closure(label, _) => Ok(*label),
    };
    sorted(iteration.flows.iter().filter_map(|(place, values)| match place {
        Place::Result(label, _) => Some((*label, sorted(values.iter().map(code)))),
        _ => None,
    }))
}

fn is_least(case: &Case, name: &str, length: Option<usize>) -> TestResult {
    let core =
        load(&case.text, &Options::default().with_types(case.typed).with_order(Order::Papers)).unwrap();
    let mut iteration = Iteration { program: &core, length, flows: BTreeMap::new(), depths: BTreeMap::new() };
    if iteration.run().is_none() {
        return TestResult::discard();
    }
    let (program, mut settings) = (Curried::new(&core), flows::Settings::default());
    settings.sinks = Sinks::All;
    let solved = policy(name).solve(&program, settings).unwrap();
    let mut closures = solved.flows.values().flat_map(|set| set.closures());
    if closures.all(|(_, sinks)| sinks.iter().len() == solved.mementoes as usize)
        && outline_of_solved(&program, &solved) == outline_of_iterated(&iteration)
    {
        TestResult::passed()
    } else {
        TestResult::error(format!("{name}:\n{}", case.text))
    }
}

#[test]
fn theorem_4_4_the_solver_finds_the_least_analysis_for_call_strings() {
    fn least(seed: u64, typed: bool, length: u8) -> TestResult {
        let length = usize::from(length % 4);
        is_least(&case(seed, typed, CALCULUS), &format!("{length}cfa"), Some(length))
    }
    holds(120, least as fn(_, _, _) -> _);
}

#[test]
fn theorem_4_4_the_solver_finds_the_least_analysis_for_arguments() {
    fn least(seed: u64, typed: bool) -> TestResult {
        is_least(&case(seed, typed, CALCULUS), "cpa", None)
    }
    holds(60, least as fn(_, _) -> _);
}
