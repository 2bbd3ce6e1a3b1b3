//! The layer `certificate`: the checker rejects each typing that a run shows to be false.
//!
//! Inference gives the checker only true typings, on which a missing premise cannot show. So it is
//! also given *near misses*, which are true but for one place: the typing of a [twin](twins), or of
//! an inference that was told one [lie](lies). A near miss counts once a run has refuted it. If the run
//! fails, no typing at all is true, and the checker is also given [`forgeries`].

mod forgeries;
mod lies;
mod pins;
mod twins;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use plumbline_abstract::certificate::{Certificate, Effort, FormatError, Rejection};
use plumbline_abstract::domain::{AnyDomain, Intervals};
use plumbline_abstract::layers;
use plumbline_abstract::transformer::seams::Seams;
use plumbline_abstract::transformer::{self, Analysis, Exhausted};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::dataflow::{self, ExecutionMap};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::{Expr, Failure, FailureKind, Label, Location, Operator, Program};

use super::aim::{Claims, may_share};
use super::{Layer, LayerReport, Settings, Subject, Violation, tower};
use crate::dice::Dice;

/// How many of each a program gets. A lie costs an analysis, so a small program can afford more of them.
const TWINS: usize = 10;
const PINS: usize = 3;
const LIES: RangeInclusive<usize> = 4..=12;
/// The expressions of all those analyses together.
const LIED_ABOUT: usize = 500;
/// How many runs a damaged typing is compared with, value by value.
const MAPS: usize = 3;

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
const PIN: &str = "typing of a pinned twin";
const LIE: &str = "damaged typing";
const FORGERY: &str = "forgery";

const BEYOND_LIMITS: &str = "a typing is beyond the limits of the checker";
/// How the message of a violation begins if it is no unsoundness.
const LOST_PROOF: &str = "a proof is lost, but nothing is unsound";

/// Whether a violation or a finding with this message is of the lesser kind. Stored findings have no more than that.
pub(crate) fn is_lost_proof(message: &str) -> bool {
    message.starts_with(LOST_PROOF)
}

/// The checker, or the same with a fault in place.
pub(crate) type Judge<'a> = &'a dyn Fn(&Certificate, &Program, &Effort) -> Result<(), Rejection>;

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![check_judge(subject, settings, &Certificate::check_rules)]
}

pub(crate) fn check_judge(subject: &Subject, settings: &Settings, judge: Judge<'_>) -> LayerReport {
    let mut analysis = tower::analysis_settings(subject, settings);
    analysis.work = analysis.work.min(settings.fuel.saturating_mul(ANALYSIS_WORK));
    let report = LayerReport::new(Layer::Certificate, [TRUE, ALARM, TWIN, PIN, LIE, FORGERY]);
    let steps = |stimulus| match operational::run_counting(&subject.program, stimulus, settings.fuel) {
        (Outcome::OutOfFuel, _) => None,
        (_, steps) => Some((steps, stimulus)),
    };
    let mut ending = Vec::from_iter(subject.stimuli.iter().filter_map(steps));
    ending.sort_by_key(|run| Reverse(run.0));
    let fuel = settings.fuel.min(ending.first().map_or(0, |run| run.0).saturating_mul(DETOUR).max(SHORT));
    // Only a short run has the empty list, or takes the early way out.
    if ending.len() > MAPS {
        ending.drain(1..=ending.len() - MAPS);
    }
    let (shown, deadline) = (ending.into_iter().map(|run| run.1).collect(), settings.deadline());
    let dice = Dice::new(subject.lot);
    let mut check =
        Check { subject, settings, shown, fuel, deadline, analysis, judge, dice, report, has_forged: false };
    if let Err(reason) = check.all() {
        check.report.give_up(reason.to_string());
    }
    check.report
}

/// Whether a write may reach an array of the top level or change the sort of an input, or a comparison fails.
pub(crate) fn meets_a_rare_premise(Subject { program, stimuli, .. }: &Subject, fuel: u64) -> bool {
    let compares =
        |label: Label| matches!(program[label], Expr::Primitive { operator: Operator::Compare(_), .. });
    let raises = |run| matches!(operational::run(program, run, fuel), Outcome::Failure(it) if it.kind == FailureKind::Raise && compares(it.label));
    !program.annex().shared_arrays.is_empty()
        || !program.is_typed() && stimuli.iter().any(may_share)
        || stimuli.iter().any(raises)
}

struct Check<'a> {
    subject: &'a Subject,
    settings: &'a Settings,
    /// The runs whose values are held against a near miss, the longest first, and the fuel for each run of one.
    shown: Vec<&'a Stimulus>,
    fuel: u64,
    /// For all of this program's analyses together.
    deadline: Option<Instant>,
    analysis: transformer::Settings,
    judge: Judge<'a>,
    dice: Dice,
    report: LayerReport,
    /// Forgeries are dear, so only one typing of a program gives them.
    has_forged: bool,
}

/// A program and a typing, of which one has been changed, and how.
struct NearMiss<'a> {
    kind: &'static str,
    change: &'a str,
    at: Label,
    program: &'a Program,
    typing: &'a Analysis<'a>,
    /// That of the typing, if it is at hand.
    certificate: Option<&'a Certificate>,
    /// Runs of the program, likewise.
    maps: &'a [(&'a Stimulus, ExecutionMap)],
    /// Whether only some inputs show it to be false, so that they are worth a search.
    is_outer: bool,
}

impl<'a> NearMiss<'a> {
    fn new(
        kind: &'static str,
        change: &'a str,
        at: Label,
        program: &'a Program,
        typing: &'a Analysis<'a>,
    ) -> Self {
        Self { kind, change, at, program, typing, certificate: None, maps: &[], is_outer: false }
    }
}

impl Check<'_> {
    fn all(&mut self) -> Result<(), Exhausted> {
        let (subject, watcher) = (self.subject, Arc::new(lies::Watcher::default()));
        let typing = self.infer(&subject.program, (self.settings.domain)(), Some(watcher.clone()))?;
        // A typing with alarms is no near miss, so the failures that have one become preconditions.
        let mut program = subject.program.clone();
        typing.alarms().for_each(|alarm| program.replace(alarm.label, Expr::Reject));

        let failures = subject.stimuli.iter().filter_map(|run| self.failure(&subject.program, run));
        for at in BTreeSet::from_iter(failures.map(|failure| failure.label)) {
            let mut program = program.clone();
            program.replace(at, subject.program[at].clone());
            self.present(NearMiss::new(ALARM, "", at, &program, &typing));
        }
        self.as_certify_does(&typing);
        self.near_misses(&program, &typing, &watcher);
        // A report keeps its first violation, and a lost proof is the lesser one.
        self.true_typing(&program, &typing);
        Ok(())
    }

    /// The checker's verdict, unless a limit has had a part in it.
    fn judged(
        &mut self,
        certificate: &Certificate,
        program: &Program,
        caps: Caps,
        falls_back: bool,
    ) -> Option<Result<(), Rejection>> {
        let deadline = self.deadline.unwrap_or(Instant::now() + TIMEOUT);
        let verdict =
            (self.judge)(certificate, program, &Effort { caps, falls_back, deadline: Some(deadline) });
        // Of several logics only the first gives its reason, and a later one may have run out of time.
        if verdict.as_ref().is_err_and(|it| it.rule == "Limit" || deadline <= Instant::now()) {
            self.report.give_up(BEYOND_LIMITS);
            return None;
        }
        self.report.facts += 1;
        Some(verdict)
    }

    fn infer<'p>(
        &self,
        program: &'p Program,
        domain: AnyDomain,
        seams: Option<Arc<dyn Seams>>,
    ) -> Result<Analysis<'p>, Exhausted> {
        let mut settings = self.analysis.clone();
        settings.seams = seams;
        layers::types(program, domain, &settings, self.deadline)
    }

    fn near_misses(&mut self, program: &Program, typing: &Analysis<'_>, lies: &lies::Watcher) {
        let maps = self.shown.iter().filter_map(|&run| Some((run, self.execution_map(program, run)?)));
        let maps: Vec<_> = maps.collect();
        let Some((_, run)) = maps.first() else { return };
        let nodes = maps.iter().flat_map(|(_, map)| map.nodes());
        let evaluated = nodes.filter_map(|(node, _)| match node.location {
            Location::Expression(label) => Some(label),
            Location::Variable(_) | Location::Intermediate(..) => None,
        });
        let evaluated: BTreeSet<_> = evaluated.collect();

        let certificate = Certificate::of(typing);
        for (at, change, twin) in twins::draw(program, run, &evaluated, TWINS, &mut self.dice) {
            let mut miss = NearMiss::new(TWIN, &change, at, &twin, typing);
            miss.certificate = Some(&certificate);
            // The twin's own typing is true up to the failure, which only its premise can then catch.
            let own;
            let mut failures = self.subject.stimuli.iter().filter_map(|run| self.failure(&twin, run));
            if failures.any(|failure| !matches!(twin[failure.label], Expr::Fail(_)))
                && let Ok(inferred) = self.infer(&twin, (self.settings.domain)(), None)
            {
                own = inferred;
                (miss.kind, miss.typing, miss.certificate) = (ALARM, &own, None);
            }
            self.present(miss);
        }

        for (at, change, twin) in pins::draw(self.subject, maps.iter().map(|it| &it.1), PINS, &mut self.dice)
        {
            self.pinned(at, &change, &twin);
        }

        let count = (LIED_ABOUT / program.labels().len()).clamp(*LIES.start(), *LIES.end());
        for lie in lies.draw(&self.subject.program, &evaluated, count, &mut self.dice) {
            let (at, change, is_outer) = (lie.at, lie.to_string(), lie.is_outer(&self.subject.program));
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
            self.present(NearMiss {
                maps: &maps,
                is_outer,
                ..NearMiss::new(LIE, &change, at, &program, &typing)
            });
        }
    }

    /// The twin's labels are its own, so it cannot be presented like the others.
    fn pinned(&mut self, at: Label, change: &str, twin: &Program) -> Option<()> {
        let is_pin = |it: &Failure| twin.span(it.label).start == self.subject.program.span(at).start + 1;
        let (run, failure) = self
            .subject
            .stimuli
            .iter()
            .find_map(|run| Some((run, self.failure(twin, run).filter(is_pin)?)))?;
        let (typing, mut program) = (self.infer(twin, (self.settings.domain)(), None).ok()?, twin.clone());
        typing
            .alarms()
            .filter(|it| it.label != failure.label)
            .for_each(|it| program.replace(it.label, Expr::Reject));
        self.failure(&program, run)?;
        let verdict = self.judged(&Certificate::of(&typing), &program, self.analysis.caps, false)?;
        self.report.rules.add(PIN, 1);
        let violation =
            Violation::new(Layer::Certificate, format!("the checker accepts a false {PIN}{change}"));
        verdict.ok().map(|()| self.report.violate(violation.at(self.subject.program.span(at)).on(run)))
    }

    fn failure(&self, program: &Program, stimulus: &Stimulus) -> Option<Failure> {
        let Outcome::Failure(failure) = operational::run(program, stimulus, self.fuel) else { return None };
        // Lowering leaves out arms that earlier tests exclude. A twin that gets there is not a typed program.
        (failure.kind != FailureKind::WrongSort || !program.is_typed()).then_some(failure)
    }

    fn execution_map(&self, program: &Program, run: &Stimulus) -> Option<ExecutionMap> {
        let trace = operational::trace(program, run, self.fuel);
        let settings = dataflow::Settings::new(Default::default(), self.fuel.saturating_mul(DATAFLOW_WORK));
        let ends = matches!(trace.outcome, Outcome::Value(_) | Outcome::Rejected);
        ends.then(|| dataflow::evaluate(program, &trace, &settings))
    }

    // ANCHOR: present
    /// If a run refutes the typing, by failing or by a value outside its type, the checker must too.
    fn present(&mut self, miss: NearMiss<'_>) {
        let NearMiss { kind, change, at, program, typing, certificate, maps, is_outer } = miss;
        let name = |label| tower::place(self.subject, label);
        let failing = self.subject.stimuli.iter().find_map(|run| {
            let Failure { label, kind } = self.failure(program, run)?;
            Some((run, format!("{} at {}", kind.name(), name(label)), "safe".to_owned()))
        });
        let against = |run, map: &ExecutionMap| {
            typing.contradiction(map, &name).map(|miss| (run, miss.concrete, miss.abstraction))
        };
        let outside = || match (maps, self.shown.first()) {
            ([], Some(&run)) => against(run, &self.execution_map(program, run)?),
            _ => maps.iter().find_map(|(run, map)| against(run, map)),
        };
        let forges = failing.is_some() && !self.has_forged;
        let refuted =
            failing.or_else(outside).map(|(run, concrete, claimed)| (run.clone(), concrete, claimed));
        let sought = || is_outer.then(|| self.seek_refutation(program, typing))?;
        let Some((stimulus, concrete, abstraction)) = refuted.or_else(sought) else { return };
        let certificate = certificate.map_or_else(|| Cow::Owned(Certificate::of(typing)), Cow::Borrowed);
        self.has_forged |= forges;
        let forged = if forges { forgeries::draw(&certificate, &mut self.dice) } else { Vec::new() };
        for (kind, certificate) in
            [(kind, &*certificate)].into_iter().chain(forged.iter().map(|it| (FORGERY, it)))
        {
            // The rules are the same in each logic, so few near misses need to try them all.
            let Some(verdict) = self.judged(certificate, program, self.analysis.caps, kind == ALARM) else {
                return;
            };
            self.report.rules.add(kind, 1);
            if verdict.is_ok() {
                let what = if kind == FORGERY { "forged typing".to_owned() } else { format!("false {kind}") };
                let message = format!("the checker accepts a {what}{change}");
                let violation = Violation::new(Layer::Certificate, message).values(&concrete, &abstraction);
                self.report.violate(violation.at(program.span(at)).on(&stimulus));
            }
        }
    }
    // ANCHOR_END: present

    /// Any run that the typing does not cover, also one in which an input holds an array of the top level.
    fn seek_refutation(
        &self,
        program: &Program,
        typing: &Analysis<'_>,
    ) -> Option<(Stimulus, String, String)> {
        let claims = Claims::of(typing);
        let refute = |run: &Stimulus| {
            let breach = claims.breach(program, run, self.fuel)?;
            Some((run.clone(), breach.concrete, breach.claimed))
        };
        let aimed = || refute(&self.subject.run_against(&claims, self.fuel)?);
        self.subject.stimuli.iter().find_map(refute).or_else(aimed)
    }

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
        let lost = |why: &dyn Display| Violation::new(Layer::Certificate, format!("{LOST_PROOF}: {why}"));
        let stored = match Certificate::from_json(&Certificate::of(typing).to_json()) {
            Ok(stored) => stored,
            Err(FormatError::TooLarge) => return self.report.give_up(BEYOND_LIMITS),
            Err(error) => return self.report.violate(lost(&error)),
        };
        let Some(verdict) = self.judged(&stored, program, Caps::USUAL, true) else { return };
        self.report.rules.add(TRUE, 1);
        if let Err(rejection) = verdict {
            self.report.violate(lost(&rejection).at(rejection.span.unwrap_or(program.span(program.root()))));
        }
    }
}

#[cfg(test)]
mod tests {
    use plumbline_semantics::{Options, load};

    use super::*;
    use crate::generate::stimuli;

    #[test]
    fn a_lost_proof_is_reported_unless_there_is_worse() {
        let text = "let main x = if x > 0 then x else 7 / 2";
        let [program, other] = [text, "let main x = 1 / x"].map(|it| load(it, &Options::default()).unwrap());
        let subject = Subject::new(text, program.clone(), stimuli(&program, 4, 0));
        let message = |judge: Judge<'_>| {
            check_judge(&subject, &Settings::default(), judge).violation().unwrap().message.clone()
        };
        let rejects = |typing: &Certificate, _: &Program, effort: &Effort| typing.check_rules(&other, effort);
        assert!(message(&rejects).starts_with(LOST_PROOF));
        let contrary = |typing: &Certificate, program: &Program, effort: &Effort| {
            typing.check_rules(program, effort).map_or(Ok(()), |()| rejects(typing, program, effort))
        };
        assert!(message(&contrary).starts_with("the checker accepts"));
    }

    #[test]
    fn a_pinned_twin_fails_on_one_path_into_its_branch() {
        let text = "let main x = if x > 0 then 1 else 2";
        let program = load(text, &Options::default()).unwrap();
        let subject = Subject::new(text, program.clone(), stimuli(&program, 4, 0));
        let trusts_new_code = |typing: &Certificate, it: &Program, effort: &Effort| {
            if it.labels().len() > program.labels().len() { Ok(()) } else { typing.check_rules(it, effort) }
        };
        let report = check_judge(&subject, &Settings::default(), &trusts_new_code);
        assert!(report.violation().unwrap().message.contains("pinned twin, with `assert (x <> ("));
    }

    #[test]
    fn a_checker_that_believes_a_false_refinement_accepts_a_forgery() {
        let text = "let main x = assert (x > 0)";
        let program = load(text, &Options::default()).unwrap();
        let subject = Subject::new(text, program.clone(), stimuli(&program, 4, 0));
        let believes = |typing: &Certificate, program: &Program, effort: &Effort| {
            let file: serde_json::Value = serde_json::from_str(&typing.to_json()).unwrap();
            let is_false = file["refinements"].as_array().unwrap().contains(&serde_json::json!([]));
            if is_false { Ok(()) } else { typing.check_rules(program, effort) }
        };
        let report = check_judge(&subject, &Settings::default(), &believes);
        assert_eq!(report.violation().unwrap().message, "the checker accepts a forged typing");
    }
}
