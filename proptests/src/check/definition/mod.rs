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

use plumbline_abstract::definition::{
    Base, Definition, Expression, Map, Node, Run, Stacks, Top, Type, Vectors,
};
use plumbline_abstract::layers::{self, Exact};
use plumbline_abstract::transformer::{self, Detail, Exhausted, Scoping};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::{Options, Order, dataflow, load};

use super::{Layer, LayerReport, Settings, Subject, Violation, reason};
use budget::{Fixpoint, WORK, fixpoint, most_vectors, size};
use notation::Notation;
use numeric::Numeric;

/// What is tested of a program, by its name in a report's coverage.
const CLAIMS: [&str; 7] = [
    "failure-is-top",
    "relational-is-alpha",
    "engine-is-relational",
    "collapsed-covers",
    "engine-is-collapsed",
    "engine-within-collapsed",
    "types-cover",
];

const NO_FIXPOINT: &str = "the definition reaches no fixpoint within its budget";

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
    let fits = |it: &plumbline_semantics::program::Program| {
        it.labels().len() <= LARGEST_PROGRAM && it.inputs().len() == subject.program.inputs().len()
    };
    let Some(program) = program.ok().filter(fits) else {
        report.give_up(reason::OUTSIDE_CALCULUS);
        return report;
    };
    let subject = Subject::new(&subject.text, program, subject.stimuli.clone());
    for stimulus in &subject.stimuli {
        let mut test = Test { subject: &subject, settings, solve, report: &mut report };
        match test.run(stimulus) {
            Ok(()) => {}
            Err(Stop::Violated(violation)) => report.violate((*violation).on(stimulus)),
            Err(Stop::Open(reason)) => report.give_up(reason),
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

struct Test<'a> {
    subject: &'a Subject,
    settings: &'a Settings,
    solve: Solve<'a>,
    report: &'a mut LayerReport,
}

impl Test<'_> {
    fn run(&mut self, stimulus: &Stimulus) -> Result<(), Stop> {
        let (core, settings, solve) = (&self.subject.program, self.settings, self.solve);
        let program =
            &calculus::expression(core, core.root(), &stimulus.inputs).ok_or(reason::OUTSIDE_CALCULUS)?;
        let trace = operational::trace(core, stimulus, settings.fuel);
        if trace.outcome == Outcome::OutOfFuel {
            return Err(reason::OUT_OF_FUEL.into());
        }
        let concrete = dataflow::evaluate(
            core,
            &trace,
            &dataflow::Settings::new(Engine::Incremental, settings.fuel.saturating_mul(WORK)),
        );
        if !concrete.is_complete() {
            return Err(reason::PARTIAL_MAP.into());
        }
        let run = &concrete.failure().is_none().then(|| nodes::of_run(program, &concrete));
        let (engine, vectors) = (&self.engine(), most_vectors(settings) as usize);

        // Theorem B.5, and more: the relational semantics loses nothing of a run.
        let exact = Definition { stacks: Stacks::Whole, top: Vectors::top() };
        let relational = solve(exact.stacks, program, settings).ok_or(NO_FIXPOINT)?;
        require(
            relational.is_ok() || run.is_none(),
            "the relational definition is ⊤, but the run does not fail",
        )?;
        if let Some((relational, run)) = self.covers(&exact, relational, run, &|it, b| it.vectors(b))? {
            let alpha = exact.alpha(run).unwrap_or_else(|Top| Map::bottom());
            self.within(&relational, &alpha, "the relational definition is more than α of the run")?;
            self.passed("relational-is-alpha", run);
            self.matches(program, &layers::relational(core, &trace, engine, vectors)?, &relational, true)?;
            self.passed("engine-is-relational", run);
        }

        // Theorem C.5. Calls merge most at k = 0.
        for k in std::collections::BTreeSet::from([0, engine.k]) {
            let merged = Definition { stacks: Stacks::Last(k), top: Vectors::top() };
            let collapsed = solve(merged.stacks, program, settings).ok_or(NO_FIXPOINT)?;
            if let Some((collapsed, run)) = self.covers(&merged, collapsed, run, &|it, b| it.vectors(b))? {
                self.passed("collapsed-covers", run);
                let (mut engine, is_same) = (engine.clone(), is_first_order(&collapsed));
                engine.k = k;
                self.matches(
                    program,
                    &layers::collapsed(core, &trace, &engine, vectors)?,
                    &collapsed,
                    is_same,
                )?;
                self.passed(if is_same { "engine-is-collapsed" } else { "engine-within-collapsed" }, run);
            }
        }

        // Theorem 7.2.
        let numeric = Definition { stacks: Stacks::Last(engine.k), top: Numeric::top((settings.domain)()) };
        let types = fixpoint(&numeric, program, settings, |_| 1).ok_or(NO_FIXPOINT)?;
        if let Some((_, run)) =
            self.covers(&numeric, types, run, &|it, b| b.show(&|x| it.name(x)).to_string())?
        {
            self.passed("types-cover", run);
        }
        Ok(())
    }

    /// The engine's settings, as the paper has them.
    fn engine(&self) -> transformer::Settings {
        let mut engine = self.settings.analysis.clone();
        (engine.detail, engine.scoping, engine.partition_arguments) =
            (Detail::Full, Some(Scoping::Lexical), false);
        engine
    }

    fn passed(&mut self, claim: &'static str, run: &Run) {
        self.report.rules.add(claim, 1);
        self.report.facts += run.len() as u64;
    }

    /// `M ∈ γ(map)`, where no run stands for `M⊤`. It gives both back, unless the map is ⊤ and says nothing.
    fn covers<'r, B: Base>(
        &mut self,
        definition: &Definition<B>,
        map: Result<Map<B>, Top>,
        run: &'r Option<Run>,
        show: &dyn Fn(&Notation<'_>, &B) -> String,
    ) -> Result<Option<(Map<B>, &'r Run)>, Stop> {
        let Some(run) = run else {
            require(map.is_err(), "the run fails, but the definition is not ⊤")?;
            self.report.rules.add("failure-is-top", 1);
            self.report.facts += 1;
            return Ok(None);
        };
        let Ok(map) = map else { return Ok(None) };
        let Err(n) = definition.gamma(&map, run) else { return Ok(Some((map, run))) };
        let notation = Notation(self.subject);
        let abstraction = notation.ty(&map.get(&definition.rho(n)), &|b| show(&notation, b));
        Err(self.violated("the definition does not cover a value", n, notation.value(&run[n]), abstraction))
    }

    /// The engine has no vector or alarm that the definition lacks, and if `is_same` it lacks none.
    fn matches(
        &self,
        program: &Expression,
        engine: &Exact<'_>,
        defined: &Map<Vectors>,
        is_same: bool,
    ) -> Result<(), Stop> {
        require(engine.alarms().next().is_none(), "the engine has an alarm that the definition has not")?;
        let engine = nodes::of_engine(program, engine);
        self.within(&engine, defined, "the engine is less precise than the definition")?;
        if is_same {
            self.within(defined, &engine, "the engine lacks vectors of the definition")
        } else {
            Ok(())
        }
    }

    fn within(&self, lower: &Map<Vectors>, upper: &Map<Vectors>, otherwise: &str) -> Result<(), Stop> {
        let (lower, upper, notation) =
            (nodes::completed(lower), nodes::completed(upper), Notation(self.subject));
        let Some((n, t)) = lower.0.iter().find(|(n, t)| !t.leq(&upper.get(n))) else { return Ok(()) };
        let [lower, upper] = [t, &upper.get(n)].map(|t| notation.ty(t, &|b| notation.vectors(b)));
        Err(self.violated(otherwise, n, lower, upper))
    }

    fn violated(&self, message: &str, n: &Node, lower: String, upper: String) -> Stop {
        let notation = Notation(self.subject);
        let violation = Violation::new(Layer::Definition, message).at(notation.span(n)).values(lower, upper);
        Stop::Violated(violation.in_scope(notation.scope(n)).into())
    }
}

/// Whether no function is passed or returned. Where one is, the engine knows more than the paper: its
/// type for a function also says under which condition the function gets there.
fn is_first_order(map: &Map<Vectors>) -> bool {
    let is_function = |t: &Type<Vectors>| matches!(t, Type::Function(_));
    map.0.values().all(|t| {
        t.calls().iter().map(|call| t.entry(call)).all(|(i, o)| !is_function(&i) && !is_function(&o))
    })
}
