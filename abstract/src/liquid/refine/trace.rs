//! JM's `Unroll`, `Clone` and `TF` in one walk: each call runs a copy of the callee's body.
//!
//! Closures, lists and arrays are described exactly, which templates cannot do. So the formula is
//! satisfiable exactly when the unrolled program can fail (Theorem 3), at any order.

use std::collections::BTreeSet;

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::{Constructor, Failure, Label, Program, Sort};
use rustc_hash::FxHashMap;

use super::given::{Chosen, Contents, Given};
use crate::domain::{Dim, Linear};
use crate::liquid::formula::dimensions;
use crate::liquid::symbolic::{
    Callee, ILL_SHAPED, Kind, Mode, Opaque, Scope, Step, Stop, Value, Walk, on_deep_stack,
};
use crate::liquid::{Answer, Error, Formula, Model, Solver};

/// The steps of one walk, which also bound the size of the formula.
const FUEL: usize = 200_000;

/// The trace formula of an unrolled program, and how to read a run from one of its models.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trace {
    /// Satisfiable exactly when the unrolled program can fail.
    pub formula: Formula,
    /// Whether a deeper unrolling has more runs.
    pub is_cut: bool,
    /// False if runs were left out that compare two arrays, or two lists or recursive values from the input.
    pub is_exact: bool,
    inputs: Vec<Given>,
    /// The unknown parts of the inputs, by handle.
    contents: Vec<Chosen>,
    /// Each draw, with the branches that lead to it.
    draws: Vec<(Formula, Linear)>,
    /// Each failure, with what reaches it and the number of draws that come before it in the walk.
    failures: Vec<(Formula, Failure, usize)>,
    /// The variables that a run is read from.
    pub(super) wanted: BTreeSet<Dim>,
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
        trace.contents = contents.iter().map(|it| it.given(program)).collect();
        Ok(trace)
    })
}

#[derive(Default)]
pub(super) struct Unrolling {
    depth: usize,
    /// The calls of each recursive function that are under way.
    active: FxHashMap<Label, usize>,
    /// What holds on every path.
    pub(super) facts: Vec<Formula>,
    pub(super) contents: Vec<Contents>,
    /// The writes to each array, oldest first, each with the branches that lead to it.
    writes: FxHashMap<usize, Vec<(Formula, Linear, Value)>>,
    pub(super) trace: Trace,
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
        let value = this.any_input(sort, Default::default());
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
            Contents::Recursive(sort, mut cases) => {
                if let Some(case) = cases.iter().find(|it| it.0 == constructor) {
                    return Ok(case.1.clone());
                }
                let Sort::Data(forms) = &sort else { return Err(ILL_SHAPED) };
                let form = forms.iter().find(|form| form.0 == constructor).ok_or(Stop::Dead)?;
                let fields = this.any_fields_of(form, Default::default());
                cases.push((constructor, fields.clone()));
                this.mode.contents[value.handle] = Contents::Recursive(sort, cases);
                Ok(fields)
            }
            Contents::List(_, fields) if !fields.is_empty() => Ok(fields),
            Contents::List(sort, _) => {
                let head = this.any_element(&sort);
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

    fn make(this: &mut Walk<Self>, _: &Linear, element: Value, _: Label, _: &Scope) -> Step<usize> {
        this.mode.contents.push(Contents::Filled(element));
        Ok(this.mode.contents.len() - 1)
    }

    fn get(this: &mut Walk<Self>, array: &Opaque, index: &Linear) -> Step<Value> {
        let (mut value, earlier) = match this.mode.contents[array.handle].clone() {
            Contents::Filled(element) => (element, Vec::new()),
            Contents::Array(sort, reads) => {
                let element = this.any_element(&sort);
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
        let inputs =
            self.inputs.iter().map(|input| input.datum(&self.contents, model)).collect::<Option<_>>()?;
        Some((Stimulus { inputs, draws }, *failure))
    }
}
