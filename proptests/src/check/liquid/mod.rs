//! The layer `liquid`: JM's inference, trace formulas and interpolants, against runs and each other.

mod cover;
mod values;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use cover::{Types, is_within};
use plumbline_abstract::domain::Dim;
use plumbline_abstract::layers;
use plumbline_abstract::liquid::{self, Answer, Assignment, Cases, Error, Formula, Prover, Qualifiers};
use plumbline_abstract::liquid::{Solver, System, Templates, Trace, Unrolled, Verdict};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::Program;

use super::{Layer, LayerReport, Settings, Subject, Violation};
use crate::dice::Dice;

const RULES: [&str; 9] = [
    "value",
    "call",
    "alarm",
    "satisfiable",
    "unsatisfiable",
    "interpolant",
    "proof",
    "refutation",
    "later round",
];

/// The rounds of CEGAR: up to the one with congruences, the last that brings a new kind of candidate.
const ROUNDS: usize = 3;

/// How deeply programs are unrolled.
const DEPTH: usize = 3;

/// The solver's steps for one query.
const EFFORT: u32 = 300_000;

/// The interpolants that are checked in one program, and the copies of clauses in each partition.
const PIVOTS: usize = 4;
const COPIES: usize = 60;

/// Steps bound each query. The clock is only for a solver or a hull that hangs.
const PATIENCE: Duration = Duration::from_secs(120);

/// The steps that are checked. A mutant overrides one.
pub(crate) trait Steps {
    fn constraints(&self, program: &Program) -> Result<System, Error> {
        Specification(Caps::USUAL).constraints(program)
    }

    fn solve(
        &self,
        system: &System,
        candidates: Assignment,
        prover: &mut dyn Prover,
    ) -> Result<Assignment, Error> {
        liquid::solve(system, candidates, prover)
    }

    fn trace(&self, program: &Program, depth: usize) -> Result<Trace, Error> {
        liquid::trace(program, depth)
    }

    fn interpolate(
        &self,
        unrolled: &Unrolled,
        solver: &mut Solver,
    ) -> Result<Answer<Vec<Option<Formula>>>, Error> {
        unrolled.interpolate(solver, EFFORT)
    }
}

struct Specification(Caps);

impl Steps for Specification {
    fn constraints(&self, program: &Program) -> Result<System, Error> {
        liquid::constraints_and_claims(program, Templates::PerDefinition, &self.0)
    }
}

thread_local! {
    /// One process serves all the programs of a thread.
    static SOLVER: RefCell<Option<Solver>> = const { RefCell::new(None) };
}

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![check_steps(subject, settings, &Specification(settings.analysis.caps))]
}

pub(crate) fn check_steps(subject: &Subject, settings: &Settings, steps: &dyn Steps) -> LayerReport {
    let run = |stimulus: &Stimulus| {
        (stimulus.clone(), operational::trace(&subject.program, stimulus, settings.fuel))
    };
    let runs = subject.stimuli.iter().map(run).collect();
    let report = LayerReport::new(Layer::Liquid, RULES);
    let mut check = Check { program: &subject.program, steps, settings, runs, report };
    let mut outcomes = Vec::new();
    match settings.uses_solver.then(|| SOLVER.take().map_or_else(|| Solver::find(Solver::DEFAULT), Ok)) {
        None => {}
        Some(Ok(mut solver)) => {
            solver.allow(PATIENCE);
            // A run that a solver finds is one more that every method must account for.
            outcomes.extend([
                check.trace(&mut solver),
                check.cegar(&mut solver),
                check.interpolants(&mut solver),
            ]);
            SOLVER.set(Some(solver));
        }
        Some(Err(missing)) => outcomes.push(Err(missing)),
    }
    outcomes.push(check.inference(Dice::new(subject.lot)));
    check.type_layer(subject.stimuli.len());
    if let Some(error) = outcomes.into_iter().find_map(Result::err) {
        check.report.give_up(error.to_string());
    }
    check.report
}

struct Check<'a> {
    program: &'a Program,
    steps: &'a dyn Steps,
    settings: &'a Settings,
    runs: Vec<(Stimulus, operational::Trace)>,
    report: LayerReport,
}

impl Check<'_> {
    /// Theorem 3, in both directions.
    fn trace(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let trace = self.steps.trace(self.program, DEPTH)?;
        match trace.search(solver, EFFORT)? {
            Answer::Satisfiable((stimulus, failure)) => {
                self.report.rules.add("satisfiable", 1);
                let run = self.replay(&stimulus);
                if run.outcome == Outcome::OutOfFuel {
                    self.report.give_up("a witness ran out of fuel");
                } else if run.outcome != Outcome::Failure(failure) || !is_within(self.program, &run, DEPTH) {
                    let violation =
                        Violation::new(Layer::Liquid, "a model of the trace formula is not a failing run");
                    self.report.violate(violation.at(self.program.span(failure.label)).on(&stimulus));
                }
                self.runs.push((stimulus, run));
            }
            Answer::Unsatisfiable if trace.is_exact => {
                self.report.rules.add("unsatisfiable", 1);
                // The formula claims that these runs do not fail.
                let within = |run| !trace.is_cut || is_within(self.program, run, DEPTH);
                let ended = self
                    .runs
                    .iter()
                    .filter(|(_, run)| matches!(run.outcome, Outcome::Value(_)) && within(run));
                self.report.facts += ended.count() as u64;
                for (stimulus, run) in &self.runs {
                    if let Outcome::Failure(failure) = run.outcome
                        && within(run)
                    {
                        let violation =
                            Violation::new(Layer::Liquid, "the trace formula misses a failing run");
                        self.report.violate(violation.at(self.program.span(failure.label)).on(stimulus));
                    }
                }
            }
            Answer::Unsatisfiable => self.report.give_up("the trace formula leaves out a comparison"),
            Answer::Unknown => self.report.give_up("the solver did not decide a trace formula"),
        }
        Ok(())
    }

    /// The types that CEGAR finds cover the runs, whatever its verdict, and the verdict agrees with them.
    fn cegar(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let mut settings = liquid::Settings::default();
        settings.rounds = ROUNDS;
        let inference = liquid::refine(self.program, &settings, solver);
        let inferred = inference.rounds.iter().skip(2).filter(|round| round.alarms.is_some());
        self.report.rules.add("later round", inferred.count() as u64);
        match &inference.verdict {
            Verdict::Safe => self.report.rules.add("proof", 1),
            Verdict::Unsafe(witness) => {
                self.report.rules.add("refutation", 1);
                self.runs.push((witness.stimulus.clone(), self.replay(&witness.stimulus)));
            }
            Verdict::Unknown(_) => {}
        }
        // Without constraints there are no alarms, and only a refutation is possible.
        if inference.verdict == Verdict::Safe || !inference.system.clauses.is_empty() {
            self.cover(&Types {
                system: &inference.system,
                assignment: &inference.assignment,
                alarms: &inference.alarms,
            });
        }
        match inference.verdict {
            Verdict::Unknown(Error::OutOfRounds | Error::Inexpressible) => Ok(()),
            Verdict::Unknown(error) => Err(error),
            Verdict::Safe | Verdict::Unsafe(_) => Ok(()),
        }
    }

    /// Theorem 4, and the conditions I1, I2 and I3 of JM §5.
    fn interpolants(&mut self, solver: &mut Solver) -> Result<(), Error> {
        let mut system = self.steps.constraints(self.program)?;
        // An assertion that fails in some run has no interpolants.
        let failures: Vec<_> = self.runs.iter().map(|run| &run.1.outcome).collect();
        system.clauses.retain(
            |it| !matches!(it.head, liquid::Head::Failure(it) if failures.contains(&&Outcome::Failure(it))),
        );
        let unrolled = system.unroll(1);
        if unrolled.origins.is_empty() {
            return Ok(());
        }
        let Answer::Satisfiable(interpolants) = self.steps.interpolate(&unrolled, solver)? else {
            return Ok(());
        };
        let mut interpolants: Vec<_> =
            interpolants.into_iter().enumerate().filter_map(|it| Some((it.0, it.1?))).collect();
        interpolants.sort_by_key(|it| it.1.as_constant().is_some());
        for (pivot, interpolant) in interpolants.into_iter().take(PIVOTS) {
            let Some(partition) = unrolled.partition(pivot, COPIES) else { continue };
            let parameters = unrolled.system.unknowns[pivot].parameters.len() as u64;
            let in_scope = |variables: BTreeSet<Dim>| variables.iter().all(|dim| dim.0 < parameters);
            let mut is_satisfiable = |parts: [Formula; 2]| {
                Ok(matches!(
                    solver.satisfy(&Formula::all(parts), &BTreeSet::new(), EFFORT)?,
                    Answer::Satisfiable(_)
                ))
            };
            let broken = if !in_scope(&partition.definition.dimensions() & &partition.uses.dimensions()) {
                "the sides of a partition share a variable that is not in the scope of its pivot"
            } else if !in_scope(interpolant.dimensions()) {
                "an interpolant mentions a variable that is not shared"
            } else if is_satisfiable([partition.definition, interpolant.negated()])? {
                "an interpolant does not follow from the definitions of its pivot"
            } else if is_satisfiable([interpolant, partition.uses])? {
                "an interpolant does not rule out the failures after its pivot"
            } else {
                self.report.rules.add("interpolant", 1);
                continue;
            };
            self.report.violate(Violation::new(Layer::Liquid, broken));
        }
        Ok(())
    }

    /// The types over the default qualifiers, found without the solver, cover the runs.
    fn inference(&mut self, mut dice: Dice) -> Result<(), Error> {
        let deadline = self.settings.deadline().unwrap_or(Instant::now() + PATIENCE);
        let prover = &mut Cases::until(Some(deadline)).with_caps(&self.settings.analysis.caps);
        let system = self.steps.constraints(self.program)?;
        let assignment = self.steps.solve(&system, Qualifiers::default().instantiate(&system), prover)?;
        let alarms = liquid::alarms(&system, &assignment, prover)?;
        let types = Types { system: &system, assignment: &assignment, alarms: &alarms };
        self.cover(&types);
        self.runs.iter().try_for_each(|(stimulus, _)| {
            let run = (self.program, stimulus, self.settings.fuel);
            types.cover_values(run, prover, &mut dice, &mut self.report)
        })
    }

    /// The type layer has an alarm for the first run that a solver added to the `given` ones.
    fn type_layer(&mut self, given: usize) {
        if let Some((stimulus, run)) = self.runs.get(given)
            && let Outcome::Failure(failure) = run.outcome
            && let Ok(types) =
                layers::types(self.program, (self.settings.domain)(), &self.settings.analysis, None)
            && types.alarms().all(|alarm| alarm != failure)
        {
            let violation =
                Violation::new(Layer::Liquid, "the type layer rules out a failure that a solver found");
            self.report.violate(violation.at(self.program.span(failure.label)).on(stimulus));
        }
    }

    fn cover(&mut self, types: &Types) {
        self.runs
            .iter()
            .for_each(|(stimulus, run)| types.cover(self.program, stimulus, run, &mut self.report));
    }

    fn replay(&self, stimulus: &Stimulus) -> operational::Trace {
        operational::trace(self.program, stimulus, self.settings.fuel.saturating_mul(100))
    }
}
