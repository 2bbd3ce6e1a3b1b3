//! The layer `certificate`: the checker rejects each typing that a run shows to be false.
//!
//! Inference gives the checker only true typings, on which a missing premise cannot show. So it is
//! also given *near misses*, which are true but for one place: the typing of a [twin](twins), or of
//! an inference that was told one [lie](lies). A near miss counts once a run has refuted it.

mod lies;
mod twins;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use plumbline_abstract::certificate::{Certificate, Effort, Rejection};
use plumbline_abstract::domain::{AnyDomain, Intervals};
use plumbline_abstract::layers;
use plumbline_abstract::transformer::seams::Seams;
use plumbline_abstract::transformer::{self, Analysis, Exhausted};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::dataflow::{self, ExecutionMap};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::{Expr, Failure, FailureKind, Label, Location, Operator, Program};

use super::aim::Claims;
use super::{Layer, LayerReport, Settings, Subject, Violation, tower};
use crate::dice::Dice;

/// How many of each a program gets.
const TWINS: usize = 16;
const LIES: usize = 5;

/// The budgets of an analysis and of an execution map, for each step of fuel.
const ANALYSIS_WORK: u64 = 10;
const DATAFLOW_WORK: u64 = 8;
/// A twin may not end. It gets this many times the steps of its program, and at least a few.
const DETOUR: u64 = 4;
const SHORT: u64 = 500;
/// Steps do not bound the time of disjunctions of polyhedra with huge coefficients.
const TIMEOUT: Duration = Duration::from_secs(10);

const TRUE: &str = "true typing";
const ALARM: &str = "typing with an alarm";
const TWIN: &str = "typing of a twin";
const LIE: &str = "damaged typing";

/// The checker, or the same with a fault in place.
pub(crate) type Judge<'a> = &'a dyn Fn(&Certificate, &Program, &Effort) -> Result<(), Rejection>;

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![check_judge(subject, settings, &Certificate::check_rules)]
}

pub(crate) fn check_judge(subject: &Subject, settings: &Settings, judge: Judge<'_>) -> LayerReport {
    let mut analysis = tower::analysis_settings(subject, settings);
    analysis.work = settings.fuel.saturating_mul(ANALYSIS_WORK);
    let report = LayerReport::new(Layer::Certificate, [TRUE, ALARM, TWIN, LIE]);
    let steps = |stimulus| match operational::run_counting(&subject.program, stimulus, settings.fuel) {
        (Outcome::OutOfFuel, _) => None,
        (_, steps) => Some((steps, stimulus)),
    };
    let (steps, longest) = subject.stimuli.iter().filter_map(steps).max_by_key(|run| run.0).unzip();
    let fuel = settings.fuel.min(steps.unwrap_or_default().saturating_mul(DETOUR).max(SHORT));
    let mut check =
        Check { subject, settings, longest, fuel, analysis, judge, dice: Dice::new(subject.lot), report };
    if let Err(reason) = check.all() {
        check.report.give_up(reason.to_string());
    }
    check.report
}

fn effort(caps: Caps, falls_back: bool) -> Effort {
    Effort { caps, falls_back, deadline: Some(Instant::now() + TIMEOUT) }
}

struct Check<'a> {
    subject: &'a Subject,
    settings: &'a Settings,
    /// The longest run that ends, and the fuel for each run of a near miss.
    longest: Option<&'a Stimulus>,
    fuel: u64,
    analysis: transformer::Settings,
    judge: Judge<'a>,
    dice: Dice,
    report: LayerReport,
}

/// A program and a typing, of which one has been changed, and how.
struct NearMiss<'a> {
    kind: &'static str,
    change: &'a str,
    at: Label,
    program: &'a Program,
    typing: &'a Analysis<'a>,
}

impl Check<'_> {
    fn all(&mut self) -> Result<(), Exhausted> {
        let (subject, watcher) = (self.subject, Arc::new(lies::Watcher::default()));
        let typing = self.infer(&subject.program, (self.settings.domain)(), Some(watcher.clone()))?;
        // A typing with alarms is no near miss, so the failures that have one become preconditions.
        let mut program = subject.program.clone();
        let (fails, others): (Vec<_>, Vec<_>) = typing
            .alarms()
            .map(|alarm| alarm.label)
            .partition(|&label| matches!(program[label], Expr::Fail(_)));
        fails.iter().for_each(|&label| program.replace(label, Expr::Reject));

        let failures = subject.stimuli.iter().filter_map(|run| self.failure(&subject.program, run));
        for at in BTreeSet::from_iter(failures.map(|failure| failure.label)) {
            let mut program = program.clone();
            program.replace(at, subject.program[at].clone());
            self.present(NearMiss { kind: ALARM, change: "", at, program: &program, typing: &typing });
        }
        self.as_certify_does(&typing);
        if others.is_empty() {
            self.near_misses(&program, &typing, &watcher);
            self.true_typing(&program, &typing);
        } else {
            // What an operator may do wrong cannot be set aside, and the checker may still rule it out.
            self.report.facts += 1;
            self.report.top_facts += 1;
        }
        Ok(())
    }

    fn infer<'p>(
        &self,
        program: &'p Program,
        domain: AnyDomain,
        seams: Option<Arc<dyn Seams>>,
    ) -> Result<Analysis<'p>, Exhausted> {
        let mut settings = self.analysis.clone();
        settings.seams = seams;
        layers::types(program, domain, &settings, None)
    }

    fn near_misses(&mut self, program: &Program, typing: &Analysis<'_>, lies: &lies::Watcher) {
        let Some(run) = self.execution_map(program) else { return };
        let evaluated = run.nodes().into_iter().filter_map(|(node, _)| match node.location {
            Location::Expression(label) => Some(label),
            Location::Variable(_) | Location::Intermediate(..) => None,
        });
        let evaluated: BTreeSet<_> = evaluated.collect();

        for (at, change, twin) in twins::draw(program, &run, &evaluated, TWINS, &mut self.dice) {
            let mut miss = NearMiss { kind: TWIN, change: &change, at, program: &twin, typing };
            // The twin's own typing is true up to the failure, which only its premise can then catch.
            let own;
            let mut failures = self.subject.stimuli.iter().filter_map(|run| self.failure(&twin, run));
            if failures.any(|failure| !matches!(twin[failure.label], Expr::Fail(_)))
                && let Ok(inferred) = self.infer(&twin, (self.settings.domain)(), None)
            {
                own = inferred;
                (miss.kind, miss.typing) = (ALARM, &own);
            }
            self.present(miss);
        }

        for lie in lies.draw(&self.subject.program, &evaluated, LIES, &mut self.dice) {
            let (at, change) = (lie.at, lie.to_string());
            // A leak gives two values one name. That breaks the law of `rename`, which only intervals survive.
            let domain = if lie.is_leak() { AnyDomain::new(Intervals) } else { (self.settings.domain)() };
            let Ok(typing) = self.infer(&self.subject.program, domain, Some(Arc::new(lie))) else { continue };
            // If the lie has hidden code that runs, a failure there goes unnoticed.
            let mut program = program.clone();
            let is_hidden = |&&label: &&Label| {
                typing.never_reaches(label) && !matches!(program[label], Expr::Lambda { .. } | Expr::Input(_))
            };
            if let Some(&hidden) = evaluated.iter().find(is_hidden) {
                program.replace(hidden, Expr::Fail(FailureKind::Assertion));
            }
            self.present(NearMiss { kind: LIE, change: &change, at, program: &program, typing: &typing });
        }
    }

    fn failure(&self, program: &Program, stimulus: &Stimulus) -> Option<Failure> {
        let Outcome::Failure(failure) = operational::run(program, stimulus, self.fuel) else { return None };
        // Lowering leaves out arms that earlier tests exclude. A twin that gets there is not a typed program.
        (failure.kind != FailureKind::WrongSort || !program.is_typed()).then_some(failure)
    }

    /// The values of the longest run.
    fn execution_map(&self, program: &Program) -> Option<ExecutionMap> {
        let trace = operational::trace(program, self.longest?, self.fuel);
        let settings = dataflow::Settings::new(Default::default(), self.fuel.saturating_mul(DATAFLOW_WORK));
        let ends = matches!(trace.outcome, Outcome::Value(_) | Outcome::Rejected);
        ends.then(|| dataflow::evaluate(program, &trace, &settings))
    }

    // ANCHOR: present
    /// If a run refutes the typing, by failing or by a value outside its type, the checker must too.
    fn present(&mut self, NearMiss { kind, change, at, program, typing }: NearMiss<'_>) {
        let name = |label| tower::place(self.subject, label);
        let failing = self.subject.stimuli.iter().find_map(|run| {
            let Failure { label, kind } = self.failure(program, run)?;
            Some((run, format!("{} at {}", kind.name(), name(label)), "safe".to_owned()))
        });
        let outside = || {
            let miss = typing.contradiction(&self.execution_map(program)?, &name)?;
            Some((self.longest?, miss.concrete, miss.abstraction))
        };
        // An input may be an array of the top level, which then holds what is written to the input.
        let shared = || {
            let is_made = matches!(program[at], Expr::Primitive { operator: Operator::ArrayMake, .. });
            let claims = (kind == LIE && is_made).then(|| Claims::of(typing))?;
            self.subject.stimuli.iter().find_map(|run| {
                claims.breach_by_sharing(program, run, self.fuel).map(|it| (run, it.concrete, it.claimed))
            })
        };
        let Some((stimulus, concrete, abstraction)) = failing.or_else(outside).or_else(shared) else {
            return;
        };
        self.report.facts += 1;
        self.report.rules.add(kind, 1);
        // The rules are the same in each logic, so few near misses need to try them all.
        let effort = effort(self.analysis.caps, kind == ALARM);
        if (self.judge)(&Certificate::of(typing), program, &effort).is_ok() {
            let message = format!("the checker accepts a false {kind}{change}");
            let violation = Violation::new(Layer::Certificate, message).values(concrete, abstraction);
            self.report.violate(violation.at(program.span(at)).on(stimulus));
        }
    }
    // ANCHOR_END: present

    /// `certify` also takes typings that leave some runs to it. It must not take one of a failing program.
    fn as_certify_does(&mut self, typing: &Analysis<'_>) {
        let Subject { program, stimuli, .. } = self.subject;
        if let Some(run) = stimuli.iter().find(|run| self.failure(program, run).is_some())
            && !program.annex().shared_arrays.is_empty()
            && Certificate::of(typing).check(program).is_ok()
        {
            self.report
                .violate(Violation::new(Layer::Certificate, "a program that fails is certified").on(run));
        }
    }

    /// PSW Theorem 7.7, for the typing as it comes back from its file.
    fn true_typing(&mut self, program: &Program, typing: &Analysis<'_>) {
        self.report.facts += 1;
        self.report.rules.add(TRUE, 1);
        let Ok(stored) = Certificate::from_json(&Certificate::of(typing).to_json()) else {
            return self.report.give_up("a typing is beyond the limits of the checker");
        };
        match (self.judge)(&stored, program, &effort(Caps::USUAL, true)) {
            Ok(()) => {}
            Err(rejection) if rejection.rule == "Limit" => {
                self.report.give_up("a typing is beyond the limits of the checker");
            }
            Err(rejection) => {
                let message = format!("a proof is lost, but nothing is unsound: {rejection}");
                let place = rejection.span.unwrap_or(program.span(program.root()));
                self.report.violate(Violation::new(Layer::Certificate, message).at(place));
            }
        }
    }
}
