//! JM's `Unroll`, `Clone` and `TF` in one walk: each call runs a copy of the callee's body.
//!
//! Closures, lists and arrays are described exactly, which templates cannot do. So the formula is
//! satisfiable exactly when the unrolled program can fail (Theorem 3), at any order.

use std::collections::BTreeSet;

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Constructor, Failure, Label, Program, Sort};
use rustc_hash::FxHashMap;

use crate::domain::{Dim, Linear};
use crate::liquid::formula::dimensions;
use crate::liquid::symbolic::{
    Callee, ILL_SHAPED, Kind, Mode, Opaque, Scope, Step, Stop, Value, Walk, on_deep_stack,
};
use crate::liquid::{Answer, Error, Formula, Model, Solver};
use crate::stimuli::simplest;

/// The steps of one walk, which also bound the size of the formula.
const FUEL: usize = 200_000;

/// The longest list or array that a witness may have.
const LONGEST: usize = 1 << 20;

/// The trace formula of an unrolled program, and how to read a run from one of its models.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trace {
    /// Satisfiable exactly when the unrolled program can fail.
    pub formula: Formula,
    /// Whether a deeper unrolling has more runs.
    pub is_cut: bool,
    /// False if runs were left out that compare two arrays, or two lists from the input.
    pub is_exact: bool,
    inputs: Vec<Given>,
    /// The unknown parts of the inputs, by handle.
    contents: Vec<Contents<Given>>,
    /// Each draw, with the branches that lead to it.
    draws: Vec<(Formula, Linear)>,
    /// Each failure, with what reaches it and the number of draws that come before it in the walk.
    failures: Vec<(Formula, Failure, usize)>,
    /// The variables that a run is read from.
    wanted: BTreeSet<Dim>,
}

/// A part of an input.
#[derive(Clone, Debug)]
enum Given {
    Int(Linear),
    Bool(Formula),
    Product(Constructor, Vec<Given>),
    Opaque(Linear, usize),
}

/// What is known of an opaque value. An input's parts get variables when the walk first meets them.
#[derive(Clone, Debug)]
enum Contents<T> {
    /// The head and the tail of a list of this sort.
    List(Sort, Vec<T>),
    /// The fields for each constructor.
    Variant(Vec<(Constructor, Vec<T>)>),
    /// The first contents of an array of these elements. Of equal indices, the first counts.
    Array(Sort, Vec<(Linear, T)>),
    /// An array that the program made of this element.
    Filled(T),
}

/// The trace formula of the program in which at most `depth` calls of each recursive function are
/// under way at once. A further call diverges.
pub fn trace(program: &Program, depth: usize) -> Result<Trace, Error> {
    on_deep_stack(|| {
        let trace = Trace { is_exact: true, ..Trace::default() };
        let mut walk = Walk::new(program, Unrolling { depth, trace, ..Unrolling::default() }, FUEL);
        walk.run()?;
        let Unrolling { mut trace, facts, contents, .. } = walk.mode;
        let fails = Formula::any(trace.failures.iter().map(|it| it.0.clone()));
        trace.formula = Formula::all(facts.into_iter().chain([fails]));
        trace.contents = contents.iter().map(Contents::given).collect();
        Ok(trace)
    })
}

#[derive(Default)]
struct Unrolling {
    depth: usize,
    /// The calls of each recursive function that are under way.
    active: FxHashMap<Label, usize>,
    /// What holds on every path.
    facts: Vec<Formula>,
    contents: Vec<Contents<Value>>,
    /// The writes to each array, oldest first, each with the branches that lead to it.
    writes: FxHashMap<usize, Vec<(Formula, Linear, Value)>>,
    trace: Trace,
}

impl Mode for Unrolling {
    /// A flag stands for the whole path, so the formula grows in proportion to the unrolled program.
    fn record(this: &mut Walk<Self>, fact: Formula) -> Formula {
        let flag = Formula::Flag(this.fresh());
        let path = Formula::all(this.path.last().cloned().into_iter().chain([fact]));
        this.mode.facts.push(Formula::any([flag.negated(), path]));
        flag
    }

    fn fail(this: &mut Walk<Self>, failure: Failure) -> Step<()> {
        let (reached, trace) = (Formula::all(this.path.last().cloned()), &mut this.mode.trace);
        if let Formula::Flag(flag) = reached {
            trace.wanted.insert(flag);
        }
        trace.failures.push((reached, failure, trace.draws.len()));
        Ok(())
    }

    fn instantiate(_: &mut Walk<Self>, value: Value, _: Label, _: &Scope) -> Step<Value> {
        Ok(value)
    }

    // ANCHOR: unroll
    fn call(this: &mut Walk<Self>, callee: &Callee, arguments: Vec<Value>, _: Label) -> Step<Value> {
        let Callee::Closure(closure) = callee else { return Err(ILL_SHAPED) };
        let active = this.mode.active.get(&closure.lambda).copied().unwrap_or(0);
        if !closure.group.is_empty() && active >= this.mode.depth {
            this.mode.trace.is_cut = true;
            return Err(Stop::Dead);
        }
        let mut scope = closure.scope.clone();
        for &(name, lambda) in closure.group.iter() {
            scope.values.insert(name, this.close(lambda, Some(name), closure.group.clone(), &closure.scope));
        }
        this.mode.active.insert(closure.lambda, active + 1);
        let result = this.enter(closure.lambda, scope, arguments);
        this.mode.active.insert(closure.lambda, active);
        result
    }
    // ANCHOR_END: unroll

    fn input(this: &mut Walk<Self>, _: usize, sort: &Sort) -> Step<Value> {
        let value = this.any_input(sort);
        this.mode.trace.inputs.push(Given::of(&value));
        Ok(value)
    }

    fn draw(this: &mut Walk<Self>, value: &Linear) {
        let guard = Formula::all(this.guards.iter().cloned());
        this.mode.trace.wanted.extend(dimensions(value).chain(guard.dimensions()));
        this.mode.trace.draws.push((guard, value.clone()));
    }

    fn open(this: &mut Walk<Self>, value: &Opaque, constructor: Constructor) -> Step<Vec<Value>> {
        match this.mode.contents[value.handle].clone() {
            Contents::Variant(cases) => {
                cases.into_iter().find(|it| it.0 == constructor).map(|it| it.1).ok_or(Stop::Dead)
            }
            Contents::List(_, fields) if !fields.is_empty() => Ok(fields),
            Contents::List(sort, _) => {
                let head = this.any_input(&sort);
                let tail = this.opaque(
                    Kind::List,
                    &value.measure - &1.into(),
                    Contents::List(sort.clone(), Vec::new()),
                );
                this.mode.contents[value.handle] = Contents::List(sort, vec![head.clone(), tail.clone()]);
                Ok(vec![head, tail])
            }
            _ => Err(ILL_SHAPED),
        }
    }

    fn make(this: &mut Walk<Self>, _: &Linear, element: Value, _: Label) -> Step<usize> {
        this.mode.contents.push(Contents::Filled(element));
        Ok(this.mode.contents.len() - 1)
    }

    fn get(this: &mut Walk<Self>, array: &Opaque, index: &Linear) -> Step<Value> {
        let (mut value, earlier) = match this.mode.contents[array.handle].clone() {
            Contents::Filled(element) => (element, Vec::new()),
            Contents::Array(sort, reads) => {
                let element = this.any_input(&sort);
                let all = reads.iter().cloned().chain([(index.clone(), element.clone())]).collect();
                this.mode.contents[array.handle] = Contents::Array(sort, all);
                this.mode.trace.wanted.extend(dimensions(index));
                (element, reads)
            }
            _ => return Err(ILL_SHAPED),
        };
        let reads =
            earlier.into_iter().rev().map(|(index, element)| (Formula::constant(true), index, element));
        for (guard, other, element) in
            reads.chain(this.mode.writes.get(&array.handle).cloned().unwrap_or_default())
        {
            this.spend(1)?;
            let same = Formula::all([Formula::equal(index, &other), guard]);
            value = this.branch(&same, |_, same| Ok(if same { &element } else { &value }.clone()))?;
        }
        Ok(value)
    }

    fn set(this: &mut Walk<Self>, array: &Opaque, index: &Linear, element: &Value) -> Step<()> {
        let write = (Formula::all(this.guards.iter().cloned()), index.clone(), element.clone());
        this.mode.writes.entry(array.handle).or_default().push(write);
        Ok(())
    }

    fn compare_opaque(this: &mut Walk<Self>, _: [&Opaque; 2], _: Label) -> Step<()> {
        this.mode.trace.is_exact = false;
        Err(Stop::Dead)
    }
}

impl Walk<'_, Unrolling> {
    fn any_input(&mut self, sort: &Sort) -> Value {
        let (kind, contents) = match sort {
            Sort::Int => return Value::Int(self.wanted_variable()),
            Sort::List(element) => (Kind::List, Contents::List((**element).clone(), Vec::new())),
            Sort::Array(element) => (Kind::Array, Contents::Array((**element).clone(), Vec::new())),
            Sort::Data(constructors) => {
                let mut fields = |sorts: &[Sort]| sorts.iter().map(|sort| self.any_input(sort)).collect();
                let mut cases: Vec<_> = constructors.iter().map(|it| (it.0, fields(&it.1))).collect();
                match cases.first().map(|it| it.0) {
                    Some(Constructor::Variant(variant)) => {
                        (Kind::Variant(variant.family), Contents::Variant(cases))
                    }
                    Some(Constructor::Bool(_)) => {
                        return Value::Bool(Formula::less(&0.into(), &self.wanted_variable()));
                    }
                    _ => return cases.pop().map_or(Value::unit(), |it| Value::construct(it.0, it.1)),
                }
            }
        };
        let measure = self.wanted_variable();
        self.mode.facts.push(self.is_measure(&measure, kind));
        self.opaque(kind, measure, contents)
    }

    fn wanted_variable(&mut self) -> Linear {
        let dim = self.fresh();
        self.mode.trace.wanted.insert(dim);
        dim.into()
    }

    fn opaque(&mut self, kind: Kind, measure: Linear, contents: Contents<Value>) -> Value {
        self.mode.contents.push(contents);
        Value::Opaque(Opaque { kind, measure, handle: self.mode.contents.len() - 1 })
    }
}

impl Given {
    fn of(value: &Value) -> Self {
        match value {
            Value::Int(term) => Self::Int(term.clone()),
            Value::Bool(truth) => Self::Bool(truth.clone()),
            Value::Data(constructor, fields) => {
                Self::Product(*constructor, fields.iter().map(Self::of).collect())
            }
            Value::Opaque(opaque) => Self::Opaque(opaque.measure.clone(), opaque.handle),
            Value::Function(..) | Value::Choice(_) => unreachable!("inputs and elements are plain data"),
        }
    }
}

impl Contents<Value> {
    fn given(&self) -> Contents<Given> {
        let all = |values: &[Value]| values.iter().map(Given::of).collect();
        match self {
            Self::List(sort, fields) => Contents::List(sort.clone(), all(fields)),
            Self::Variant(cases) => Contents::Variant(cases.iter().map(|it| (it.0, all(&it.1))).collect()),
            Self::Array(sort, reads) => Contents::Array(
                sort.clone(),
                reads.iter().map(|it| (it.0.clone(), Given::of(&it.1))).collect(),
            ),
            Self::Filled(element) => Contents::Filled(Given::of(element)),
        }
    }
}

impl Trace {
    /// Asks the solver, for at most `effort` steps, for a run that fails, and how it fails.
    pub fn search(&self, solver: &mut Solver, effort: u32) -> Result<Answer<(Stimulus, Failure)>, Error> {
        Ok(match solver.satisfy(&self.formula, &self.wanted, effort)? {
            Answer::Satisfiable(model) => self.run(&model).map_or(Answer::Unknown, Answer::Satisfiable),
            Answer::Unsatisfiable => Answer::Unsatisfiable,
            Answer::Unknown => Answer::Unknown,
        })
    }

    fn run(&self, model: &Model) -> Option<(Stimulus, Failure)> {
        let (_, failure, drawn) = self.failures.iter().find(|it| model.satisfies(&it.0))?;
        let draws = self.draws[..*drawn].iter().filter(|it| model.satisfies(&it.0));
        let draws = draws.map(|it| it.1.evaluate(&|dim| model.value(dim))).collect();
        let inputs = self.inputs.iter().map(|input| self.datum(input, model)).collect::<Option<_>>()?;
        Some((Stimulus { inputs, draws }, *failure))
    }

    fn datum(&self, given: &Given, model: &Model) -> Option<Datum> {
        let value = |term: &Linear| term.evaluate(&|dim| model.value(dim));
        let small = |term: &Linear| usize::try_from(value(term)).ok().filter(|&it| it <= LONGEST);
        let all = |parts: &[Given]| parts.iter().map(|part| self.datum(part, model)).collect::<Option<_>>();
        let (measure, mut contents) = match given {
            Given::Int(term) => return Some(Datum::Int(value(term))),
            Given::Bool(truth) => return Some(Datum::bool(model.satisfies(truth))),
            Given::Product(constructor, fields) => return Some(Datum::Data(*constructor, all(fields)?)),
            Given::Opaque(measure, handle) => (small(measure)?, &self.contents[*handle]),
        };
        match contents {
            Contents::Variant(cases) => {
                let case = cases
                    .iter()
                    .find(|it| matches!(it.0, Constructor::Variant(it) if it.tag as usize == measure))?;
                Some(Datum::Data(case.0, all(&case.1)?))
            }
            Contents::List(sort, _) => {
                let mut items = vec![simplest(sort); measure];
                for item in &mut items {
                    let Contents::List(_, fields) = contents else { break };
                    let [head, Given::Opaque(_, tail)] = &**fields else { break };
                    (*item, contents) = (self.datum(head, model)?, &self.contents[*tail]);
                }
                Some(Datum::List(items))
            }
            Contents::Array(sort, reads) => {
                let mut items = vec![simplest(sort); measure];
                for (index, element) in reads.iter().rev() {
                    if let Some(item) = small(index).and_then(|index| items.get_mut(index)) {
                        *item = self.datum(element, model)?;
                    }
                }
                Some(Datum::Array(items))
            }
            Contents::Filled(_) => None,
        }
    }
}
