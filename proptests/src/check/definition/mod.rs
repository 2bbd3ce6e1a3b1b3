//! The layer `definition`: the figures of Pavlinovic, Su and Wies (2021), against the run and against the engine.
//!
//! The other layers ask whether an analysis says too much. This one also asks whether it says too little.

pub(crate) mod budget;
mod calculus;
#[cfg(test)]
mod lemmas;
mod nodes;
mod notation;
mod numeric;

use std::collections::BTreeSet;

use plumbline_abstract::definition::{
    Base, Definition, Expression, Map, Node, Run, Stacks, Top, Type, Vectors,
};
use plumbline_abstract::layers::{self, Exact};
use plumbline_abstract::transformer::{Detail, Exhausted, Scoping};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome, Trace};
use plumbline_semantics::program::{Expr, Failure, Program};
use plumbline_semantics::{Options, Order, dataflow, load};

use super::{Layer, LayerReport, Settings, Subject, Violation, reason};
use budget::{Fixpoint, WORK, fixpoint, most_vectors, size};
use notation::Notation;
use numeric::Numeric;

/// What is tested of a program, by its name in a report's coverage.
const CLAIMS: [&str; 8] = [
    "failure-is-top",
    "engine-has-the-failure",
    "relational-is-alpha",
    "engine-is-relational",
    "collapsed-covers",
    "engine-is-collapsed",
    "engine-within-collapsed",
    "types-cover",
];

const ENGINE_LACKS: &str = "the engine lacks vectors of the definition";

/// A pass takes time quadratic in the size of a program, and is not interrupted.
const LARGEST_PROGRAM: usize = 400;

/// The definition on sets of vectors, or the same with a fault.
pub(crate) type Solve<'a> = &'a dyn Fn(Stacks, &Expression, &Settings) -> Fixpoint<Vectors>;

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    let solve = |stacks, program: &_, settings: &_| {
        fixpoint(&Definition { stacks, top: Vectors::top() }, program, settings, size)
    };
    vec![check_with(subject, settings, &solve)]
}

pub(crate) fn check_with(subject: &Subject, settings: &Settings, solve: Solve<'_>) -> LayerReport {
    let mut report = LayerReport::new(Layer::Definition, CLAIMS);
    let program = load(&subject.text, &Options::default().with_types(false).with_order(Order::Papers));
    let fits = |it: &Program| {
        it.labels().len() <= LARGEST_PROGRAM && it.inputs().len() == subject.program.inputs().len()
    };
    let Some(program) = program.ok().filter(fits) else {
        report.give_up(reason::OUTSIDE_CALCULUS);
        return report;
    };
    let subject = Subject::new(&subject.text, program, subject.stimuli.clone());
    for stimulus in &subject.stimuli {
        let stops = match Test::new(&subject, stimulus, settings, solve) {
            Ok(test) => test.all(&mut report),
            Err(stop) => vec![stop],
        };
        for stop in stops {
            match stop {
                Stop::Violated(violation) => report.violate((*violation).on(stimulus)),
                Stop::Open(reason) => report.give_up(reason),
            }
        }
    }
    report
}

enum Stop {
    Violated(Box<Violation>),
    Open(String),
}

impl From<&str> for Stop {
    fn from(reason: &str) -> Self {
        Self::Open(reason.to_owned())
    }
}

impl From<Exhausted> for Stop {
    fn from(reason: Exhausted) -> Self {
        Self::Open(reason.to_string())
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Violated(Violation::new(Layer::Definition, otherwise).into())) }
}

/// One run of one program.
struct Test<'a> {
    subject: &'a Subject,
    settings: &'a Settings,
    solve: Solve<'a>,
    program: Expression,
    trace: Trace,
    /// The concrete map, or the failure that makes it `M⊤`.
    run: Result<Run, Failure>,
}

impl<'a> Test<'a> {
    fn new(
        subject: &'a Subject,
        stimulus: &Stimulus,
        settings: &'a Settings,
        solve: Solve<'a>,
    ) -> Result<Self, Stop> {
        let core = &subject.program;
        let program =
            calculus::expression(core, core.root(), &stimulus.inputs).ok_or(reason::OUTSIDE_CALCULUS)?;
        let trace = operational::trace(core, stimulus, settings.fuel);
        if trace.outcome == Outcome::OutOfFuel {
            return Err(reason::OUT_OF_FUEL.into());
        }
        let budget = dataflow::Settings::new(Engine::Incremental, settings.fuel.saturating_mul(WORK));
        let map = Some(dataflow::evaluate(core, &trace, &budget))
            .filter(|it| it.is_complete())
            .ok_or(reason::PARTIAL_MAP)?;
        let run = map.failure().map_or_else(|| Ok(nodes::of_run(&program, &map)), Err);
        Ok(Self { subject, settings, solve, program, trace, run })
    }

    fn all(&self, report: &mut LayerReport) -> Vec<Stop> {
        let mut stops = Vec::from_iter(self.relational(report).err());
        // Calls merge most at k = 0.
        for k in BTreeSet::from([0, self.settings.analysis.k]) {
            stops.extend(self.collapsed(k, report).err());
        }
        stops.extend(self.types(report).err());
        stops
    }

    /// Theorem B.5, and more: the relational semantics loses nothing of a run.
    fn relational(&self, report: &mut LayerReport) -> Result<(), Stop> {
        let definition = Definition { stacks: Stacks::Whole, top: Vectors::top() };
        let map = (self.solve)(definition.stacks, &self.program, self.settings)?;
        require(
            map.is_ok() || self.run.is_err(),
            "the relational definition is ⊤, but the run does not fail",
        )?;
        let Some((map, run)) = self.covers(&definition, map, &|it, b| it.vectors(b), report)? else {
            let is_exact = self.engine(definition.stacks)?.alarms().eq(self.run.as_ref().err().copied());
            require(is_exact, "the engine's alarms are not the failure of the run")?;
            report.rules.add("engine-has-the-failure", 1);
            return Ok(());
        };
        let alpha = definition.alpha(run).unwrap_or_else(|Top| Map::bottom());
        self.within(&map, &alpha, "the relational definition is more than α of the run")?;
        passed(report, "relational-is-alpha", run);
        self.within(&map, &self.engine_within(definition.stacks, &map)?, ENGINE_LACKS)?;
        passed(report, "engine-is-relational", run);
        Ok(())
    }

    /// Theorem C.5.
    fn collapsed(&self, k: usize, report: &mut LayerReport) -> Result<(), Stop> {
        let definition = Definition { stacks: Stacks::Last(k), top: Vectors::top() };
        let map = (self.solve)(definition.stacks, &self.program, self.settings)?;
        let Some((map, run)) = self.covers(&definition, map, &|it, b| it.vectors(b), report)? else {
            return Ok(());
        };
        passed(report, "collapsed-covers", run);
        let engine = self.engine_within(definition.stacks, &map)?;
        if self.is_first_order(&map) {
            self.within(&map, &engine, ENGINE_LACKS)?;
            passed(report, "engine-is-collapsed", run);
        } else {
            passed(report, "engine-within-collapsed", run);
        }
        Ok(())
    }

    /// Theorem 7.2.
    fn types(&self, report: &mut LayerReport) -> Result<(), Stop> {
        let (k, domain) = (self.settings.analysis.k, (self.settings.domain)());
        let definition = Definition { stacks: Stacks::Last(k), top: Numeric::top(domain) };
        let map = fixpoint(&definition, &self.program, self.settings, |_| 1)?;
        if let Some((_, run)) =
            self.covers(&definition, map, &|it, b| b.show(&|x| it.name(x)).to_string(), report)?
        {
            passed(report, "types-cover", run);
        }
        Ok(())
    }

    /// `M ∈ γ(map)`. It gives both back, unless the map is ⊤.
    fn covers<B: Base>(
        &self,
        definition: &Definition<B>,
        map: Result<Map<B>, Top>,
        show: &dyn Fn(&Notation<'_>, &B) -> String,
        report: &mut LayerReport,
    ) -> Result<Option<(Map<B>, &Run)>, Stop> {
        let Ok(run) = &self.run else {
            require(map.is_err(), "the run fails, but the definition is not ⊤")?;
            report.rules.add("failure-is-top", 1);
            report.facts += 1;
            return Ok(None);
        };
        let Ok(map) = map else {
            report.facts += run.len() as u64;
            report.top_facts += run.len() as u64;
            return Ok(None);
        };
        let Err(n) = definition.gamma(&map, run) else { return Ok(Some((map, run))) };
        let notation = Notation(self.subject);
        let abstraction = notation.ty(&map.get(&definition.rho(n)), &|b| show(&notation, b));
        let violation = self.violation("the definition does not cover a value".to_owned(), n);
        Err(Stop::Violated(violation.values(notation.value(&run[n]), abstraction).into()))
    }

    /// The engine's layer, set as the paper has it.
    fn engine(&self, stacks: Stacks) -> Result<Exact<'a>, Exhausted> {
        let (core, vectors) = (&self.subject.program, most_vectors(self.settings) as usize);
        let mut engine = self.settings.analysis.clone();
        (engine.detail, engine.scoping, engine.partition_arguments) =
            (Detail::Full, Some(Scoping::Lexical), false);
        let Stacks::Last(k) = stacks else { return layers::relational(core, &self.trace, &engine, vectors) };
        engine.k = k;
        layers::collapsed(core, &self.trace, &engine, vectors)
    }

    /// The engine's map, which must have no vector and no alarm that the definition lacks.
    fn engine_within(&self, stacks: Stacks, defined: &Map<Vectors>) -> Result<Map<Vectors>, Stop> {
        let engine = self.engine(stacks)?;
        require(engine.alarms().next().is_none(), "the engine has an alarm that the definition has not")?;
        let engine = nodes::of_engine(&self.program, &engine);
        self.within(&engine, defined, "the engine is less precise than the definition")?;
        Ok(engine)
    }

    fn within(&self, lower: &Map<Vectors>, upper: &Map<Vectors>, otherwise: &str) -> Result<(), Stop> {
        let (lower, upper, notation) =
            (nodes::completed(lower), nodes::completed(upper), Notation(self.subject));
        let Some((n, t)) = lower.0.iter().find(|(n, t)| !t.leq(&upper.get(n))) else { return Ok(()) };
        let [lower, upper] = [t, &upper.get(n)].map(|t| notation.ty(t, &|b| notation.vectors(b)));
        Err(Stop::Violated(self.violation(format!("{otherwise}: {lower} is not within {upper}"), n).into()))
    }

    fn violation(&self, message: String, n: &Node) -> Violation {
        let notation = Notation(self.subject);
        Violation::new(Layer::Definition, message).at(notation.span(n)).in_scope(notation.scope(n))
    }

    /// Whether no function is passed, returned or chosen by `if`. Where one is, the engine knows more than
    /// the paper: its type for a function also says under which condition the function gets there.
    fn is_first_order(&self, map: &Map<Vectors>) -> bool {
        let is_function = |t: &Type<Vectors>| matches!(t, Type::Function(_));
        let is_choice = |n: &Node| matches!(n, Node::Expression(at, _) if matches!(self.subject.program[*at], Expr::If { .. }));
        let is_higher = |t: &Type<Vectors>| {
            t.calls().iter().map(|call| t.entry(call)).any(|(i, o)| is_function(&i) || is_function(&o))
        };
        !map.0.iter().any(|(n, t)| is_function(t) && (is_choice(n) || is_higher(t)))
    }
}

fn passed(report: &mut LayerReport, claim: &'static str, run: &Run) {
    report.rules.add(claim, 1);
    report.facts += run.len() as u64;
}
