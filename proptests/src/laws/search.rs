//! Runs the sequences of a seed, and goes on past what they find.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::law::{Kind, Law};
use super::run::{Breach, Run};
use super::script::Script;
use super::step::Call;
use super::tested::Tested;
use super::theme::Theme;
use super::{Event, Finding, Report, SKIPPABLE, Settings, best, generate};
use crate::campaign::program_seed;
use crate::dice::Dice;

/// How many breaches that look alike are shrunk, in the hope that they differ.
const SHRUNK_ALIKE: usize = 2;
/// How many distinct findings one operation may have for one law.
const KEPT: usize = 4;
/// An operation is left out once it has crashed this often, or its crashes and hangs have taken this long.
const CRASHES: usize = 50;
const LOST_TIME: Duration = Duration::from_secs(5);
/// The same for one that no sequence can do without. The search then ends.
const LOST_IN_ALL: Duration = Duration::from_secs(30);
/// Past this many bits, or dimensions, a fault may be another than with fewer.
const LARGE: usize = 16;
const MANY: usize = 9;

/// What two breaches of one law by one operation may differ in, if their causes do.
type Looks = (Law, &'static str, &'static str, bool, bool);

fn looks(law: Law, operation: &'static str, script: &Script) -> Looks {
    let label = script.steps.last().map_or("", |step| step.call.label());
    (law, operation, label, script.bits() > LARGE, script.dims().len() > MANY)
}

struct Search<'a> {
    tested: &'a Tested,
    report: Report,
    shrunk: BTreeMap<Looks, usize>,
    /// For each operation, how often it has crashed and how long that took.
    crashes: BTreeMap<&'static str, (usize, Duration)>,
    is_over: &'a dyn Fn() -> bool,
    watch: &'a mut dyn FnMut(Event<'_>),
}

pub(super) fn run(
    tested: &Tested,
    settings: &Settings,
    is_over: &dyn Fn() -> bool,
    watch: &mut dyn FnMut(Event<'_>),
) -> Report {
    let (shrunk, crashes) = Default::default();
    let mut search = Search { tested, report: Report::empty(settings), shrunk, crashes, is_over, watch };
    for index in 0..settings.sequences {
        if !search.sequence(program_seed(settings.seed, index), settings) {
            break;
        }
        (search.watch)(Event::Progress(search.report.sequences));
    }
    search.report
}

impl Search<'_> {
    /// Whether the search can go on.
    fn sequence(&mut self, seed: u64, settings: &Settings) -> bool {
        let (report, start) = (&self.report, Instant::now());
        let wanted =
            |law: Law, operation| law.kind() != Kind::Imprecise || report.of(law, operation).next().is_none();
        let mut run = Run::new(self.tested, &wanted);
        generate::sequence(&mut run, Theme::new(Dice::new(seed), settings), self.is_over);
        let mut trial = Run::new(self.tested, &wanted);
        let has_crashed = run.breaches.iter().any(|breach| breach.law == Law::Answers);
        let measured = (!has_crashed && settings.dimensions >= best::DIMENSIONS)
            .then(|| best::trial(&mut trial, Dice::new(!seed)))
            .flatten();
        // An interrupt makes an outside domain fail, which is no breach.
        if (self.is_over)() {
            return false;
        }
        let (checks, breaches) = ([run.checks, trial.checks], [run.breaches, trial.breaches].concat());
        self.report.sequences += 1;
        for entry in &mut self.report.laws {
            entry.checks += checks.iter().filter_map(|it| it.get(&entry.law)).sum::<u64>();
        }
        measured
            .into_iter()
            .for_each(|(operation, is_best)| self.report.best.entry(operation).or_default().add(is_best));
        let time = start.elapsed();
        breaches.iter().for_each(|breach| self.describe(breach));
        breaches.iter().filter(|breach| breach.law == Law::Answers).all(|crash| self.survive(crash, time))
    }

    fn describe(&mut self, breach: &Breach) {
        let Breach { law, operation, script, .. } = breach;
        let earlier = self.report.of(*law, operation).count();
        if law.kind() == Kind::Imprecise {
            // A trial of `best` is small already, and means nothing once its boxes are changed.
            let finding = Finding::from(breach);
            return match law {
                _ if earlier > 0 => (),
                Law::Best => self.report.add(finding),
                _ => self.report.add(finding.shrunk(self.tested, self.is_over)),
            };
        }
        let shrunk = self.shrunk.entry(looks(*law, operation, script)).or_default();
        if earlier >= KEPT || *shrunk >= SHRUNK_ALIKE || self.tested.skipped.borrow().contains(*operation) {
            return;
        }
        *shrunk += 1;
        let first = Finding::from(breach);
        (self.watch)(Event::Seen(&first));
        let finding = first.shrunk(self.tested, self.is_over);
        let shape = |it: &Finding| {
            (
                looks(it.law, it.operation, &it.script),
                Vec::from_iter(it.script.steps.iter().map(|step| step.call.label())),
            )
        };
        let is_new =
            self.report.of(finding.law, finding.operation).all(|other| shape(other) != shape(&finding));
        (self.watch)(Event::Shrunk(is_new.then_some(&finding)));
        if is_new {
            self.report.add(finding);
        }
    }

    /// Whether the search can go on after this crash, if need be without its operation.
    fn survive(&mut self, Breach { operation, script, .. }: &Breach, time: Duration) -> bool {
        if *operation == "top" && script.steps.is_empty() {
            return false;
        }
        // `contains` is the first to look at a result, and so meets what its operation has left.
        let culprit = match script.steps.last().map(|step| &step.call) {
            Some(call @ Call::Result(..)) if ["contains", "assume_result"].contains(operation) => {
                call.label()
            }
            Some(Call::Assume(_) | Call::Bottom) => operation,
            Some(call) if *operation == "contains" => call.operation(),
            _ => operation,
        };
        let (count, lost) = self.crashes.entry(culprit).or_default();
        (*count, *lost) = (*count + 1, *lost + time);
        if !SKIPPABLE.contains(&culprit) {
            return *lost < LOST_IN_ALL;
        }
        if (*count >= CRASHES || *lost >= LOST_TIME)
            && self.tested.skipped.borrow_mut().insert(culprit.to_owned())
        {
            self.report.left_out.push(culprit);
        }
        true
    }
}
