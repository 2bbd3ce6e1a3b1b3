//! The lowered program does what its source says: the machine agrees with the interpreter of the surface
//! tree on how a run ends, on its draws and output, and on the value of each term on the way.

mod cores;
mod terms;

use arbitrary::Unstructured;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Execution, Integers, Limit, Outcome, execute, observe};
use plumbline_semantics::program::{FailureKind, Program, Span};
use plumbline_semantics::surface::{self, Ending, Record};
use plumbline_semantics::syntax::tree::{File, escaped, parse};
use plumbline_semantics::{ErrorKind, source};

use super::aim::may_share;
use super::{Layer, LayerReport, Settings, Subject, Violation, reason};
use crate::generate::choices::{Choices, bytes_of_seed};
use crate::generate::picker::Picker;
use crate::generate::respell;
pub(crate) use cores::{Cores, options_of};
use terms::{Places, Watcher};

const RULES: [&str; 9] =
    ["value", "failure", "rejection", "output", "term", "order", "leaf", "respelling", "printing"];

/// The surface interpreter's fuel for each step of the machine's, since it also pays for patterns.
const FUEL: u64 = 8;
/// One of its steps takes the machine fewer than this, plus one for each expression of the program.
const SLOWDOWN: u64 = 200;
/// How many times its fuel the machine gets to show that it does end.
const PATIENCE: u64 = 100;

/// The random stimuli among which rejected ones are sought.
const UNCHOSEN: usize = 12;

const ILL_SORTED: &str = "a pattern or a library function meets the wrong sort of value";

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![compare(subject, &Cores::of(&subject.text, &subject.program), settings)]
}

/// Compares the subject's text with a program that it has been lowered to.
pub(crate) fn compare(subject: &Subject, cores: &Cores, settings: &Settings) -> LayerReport {
    let lowered = cores.plain;
    let mut report = LayerReport::new(Layer::Surface, RULES);
    let Ok(mut file) = parse(&subject.text) else {
        report.give_up("the text is not that of the program");
        return report;
    };
    let places = Places::of(&mut file, lowered);
    let pair = Pair { subject, file: &file, lowered, cores, places, fuel: settings.fuel };
    for stimulus in subject.stimuli.iter().filter(|it| it.inputs.len() == lowered.inputs().len()) {
        match pair.run(stimulus, &mut report) {
            Ok(None) => {}
            Ok(Some(budget @ (reason::OUT_OF_FUEL | reason::TOO_DEEP))) => {
                report.give_up_on(stimulus, budget)
            }
            Ok(Some(reason)) => report.give_up(reason),
            Err(violation) => report.violate(violation.on(stimulus)),
        }
    }
    for stimulus in rejected(subject, lowered, settings.fuel) {
        if let Err(violation) = pair.run(&stimulus, &mut report) {
            report.violate(violation.on(&stimulus));
        }
    }
    let faithful = respell::faithful(&subject.text, &mut file).map(|text| ("respelling", text));
    for (rule, text) in
        faithful.into_iter().chain(respell::printed(&subject.text, &file).map(|it| ("printing", it)))
    {
        report.rules.add(rule, 1);
        let misreading = match parse(&text) {
            Ok(other) => (other != file).then(|| other.to_string()),
            Err(error) if error.kind == ErrorKind::Limit => None,
            Err(error) => Some(format!("{}: {error}", source::position(&text, error.span.start))),
        };
        if let Some(misreading) = misreading {
            report.violate(violation("another spelling is read as another program").values(text, misreading));
        }
    }
    report
}

/// Runs that the core rejects. The others are chosen to get past it, and so hide an input that is wrongly kept out.
fn rejected(subject: &Subject, lowered: &Program, fuel: u64) -> Vec<Stimulus> {
    if lowered.annex().preconditions.is_empty() {
        return Vec::new();
    }
    let bytes = bytes_of_seed(subject.lot, 128 * UNCHOSEN);
    let mut bytes = Unstructured::new(&bytes);
    let mut picker = Picker::new(lowered, Choices::new(&mut bytes));
    let stimuli = (0..UNCHOSEN).map(|_| picker.stimulus(&[]));
    stimuli
        .filter(|it| execute(lowered, it, fuel, Integers::Unbounded).outcome == Outcome::Rejected)
        .collect()
}

fn violation(message: &str) -> Violation {
    Violation::new(Layer::Surface, message)
}

struct Pair<'a> {
    subject: &'a Subject,
    file: &'a File,
    lowered: &'a Program,
    cores: &'a Cores<'a>,
    places: Places,
    fuel: u64,
}

/// Whether something agrees. A violation is large, but there is at most one.
type Verdict<T = ()> = Result<T, Box<Violation>>;

impl Pair<'_> {
    /// Each core numbers the constructors in its own way, so the values are written as `lowered` has them.
    fn interpret(&self, stimulus: &Stimulus, fuel: u64) -> surface::Run {
        surface::run_in(self.subject.program.annex().order, self.file, self.lowered, stimulus, fuel)
    }

    /// Compares one run, and says why if that cannot be done to its end.
    fn run(&self, stimulus: &Stimulus, report: &mut LayerReport) -> Verdict<Option<&'static str>> {
        let machine = execute(self.lowered, stimulus, self.fuel, Integers::Unbounded);
        if machine.outcome == Outcome::OutOfFuel {
            return self.endless(stimulus).map(|()| Some(reason::OUT_OF_FUEL));
        }
        let fuel = self.fuel.saturating_mul(FUEL).saturating_add(self.subject.text.len() as u64);
        let surface::Run { ending, mut record, .. } = self.interpret(stimulus, fuel);
        record.evaluations.iter_mut().for_each(|it| self.places.adapt(it, self.lowered));
        // A precondition may be tested ahead of definitions that have no effect.
        if machine.outcome != Outcome::Rejected {
            let mut watcher = Watcher(self, Vec::new());
            observe(self.lowered, stimulus, self.fuel, &mut watcher);
            self.has_each_value(&record.evaluations, &watcher.1, report)?;
            if let (Ending::Value(_), Outcome::Value(_)) = (&ending, &machine.outcome) {
                self.has_no_other_value(&record, &watcher.1, report)?;
            }
        }
        let (rule, agrees) = match (&ending, &machine.outcome) {
            (Ending::Value(ours), Outcome::Value(theirs)) => {
                ("value", *ours == surface::without_namesakes(self.lowered, theirs.clone()))
            }
            (&Ending::Failure(kind, place), Outcome::Failure(failure)) => {
                let theirs = self.lowered.span(failure.label);
                // The core may make one call of `(f a) b`, or two of `f a b`.
                let is_near = kind == FailureKind::WrongSort && encloses(self.places.whole(place), theirs);
                ("failure", failure.kind == kind && (theirs == place || is_near))
            }
            (&Ending::Mismatch(pattern), Outcome::Failure(failure)) => (
                "failure",
                failure.kind == FailureKind::MissingCase
                    && encloses(pattern, self.lowered.span(failure.label)),
            ),
            (Ending::Rejected, outcome) => ("rejection", *outcome == Outcome::Rejected),
            (Ending::Value(_) | Ending::Failure(..) | Ending::Mismatch(_), _) => ("value", false),
            (Ending::IllSorted, Outcome::Failure(failure)) if failure.kind == FailureKind::WrongSort => {
                report.facts += 1;
                return Ok(None);
            }
            (Ending::IllSorted, _) => return Ok(Some(ILL_SORTED)),
            (Ending::TooDeep, _) => return Ok(Some(reason::TOO_DEEP)),
            (Ending::Unknown(cause), _) => return Ok(Some(cause)),
            _ => return Ok(Some(reason::OUT_OF_FUEL)),
        };
        report.rules.add(rule, 1);
        report.facts += 1;
        if !agrees {
            let theirs = describe(&machine.outcome, self.lowered, &self.subject.text);
            return Err(violation("the source and the core do not end alike")
                .values(self.show(&ending), theirs)
                .into());
        }
        if record.drawn != machine.drawn {
            let draws = violation("the source and the core do not draw equally often");
            return Err(draws.values(record.drawn.to_string(), machine.drawn.to_string()).into());
        }
        self.shares_arrays(stimulus, &record)?;
        // Without types, no core has strings to print.
        if ending == Ending::Rejected || !self.lowered.is_typed() {
            Ok(None)
        } else {
            self.prints_alike(stimulus, &record, &machine, report)
        }
    }

    fn prints_alike(
        &self,
        stimulus: &Stimulus,
        record: &Record,
        plain: &Execution,
        report: &mut LayerReport,
    ) -> Verdict<Option<&'static str>> {
        let fuel = (record.spent + 1).saturating_mul(SLOWDOWN).saturating_add(self.fuel);
        let output = self.cores.output(Layer::Surface, stimulus, plain, fuel, Integers::Unbounded)?;
        let Some(output) = output else { return Ok(Some(reason::OUT_OF_FUEL)) };
        report.rules.add("output", u64::from(!output.is_empty()));
        if output == record.output {
            return Ok(None);
        }
        let [ours, theirs] = [&record.output, &output].map(|it| format!("\"{}\"", escaped(it, b'"')));
        Err(violation("the source and the core do not print the same").values(ours, theirs).into())
    }

    /// The machine is out of fuel. If the source soon ends, so must the machine with more.
    fn endless(&self, stimulus: &Stimulus) -> Verdict {
        let slowdown = SLOWDOWN + self.lowered.labels().len() as u64;
        let fuel = self.fuel.min(Settings::FUEL) * PATIENCE / slowdown;
        let run = self.interpret(stimulus, fuel);
        if matches!(
            run.ending,
            Ending::Value(_) | Ending::Failure(..) | Ending::Mismatch(_) | Ending::Rejected
        ) {
            let machine =
                execute(self.lowered, stimulus, (run.record.spent + 1) * slowdown, Integers::Unbounded);
            if machine.outcome == Outcome::OutOfFuel && machine.limit == Limit::Fuel {
                return Err(violation("the source ends, but the core does not").into());
            }
        }
        Ok(())
    }

    /// The analyses are told of each array of the top level that an input could be.
    fn shares_arrays(&self, stimulus: &Stimulus, record: &Record) -> Verdict {
        let is_known = |&place: &Span| {
            self.lowered.annex().shared_arrays.iter().any(|&it| self.lowered.span(it) == place)
        };
        let matters = record.wrote && may_share(stimulus);
        match record.top_level_arrays.iter().find(|place| matters && !is_known(place)) {
            Some(&place) => {
                Err(violation("an input could be this array, which is not marked as shared").at(place).into())
            }
            None => Ok(()),
        }
    }

    fn show(&self, ending: &Ending) -> String {
        match *ending {
            Ending::Value(ref value) => value.show(self.lowered),
            Ending::Failure(kind, place) => failure(kind, place, &self.subject.text),
            Ending::Mismatch(place) => failure(FailureKind::MissingCase, place, &self.subject.text),
            _ => "rejected".to_owned(),
        }
    }
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn failure(kind: FailureKind, place: Span, text: &str) -> String {
    format!("{} at {}", kind.name(), source::position(text, place.start))
}

/// How the machine has ended a run of `program`, which was loaded from `text`.
pub(super) fn describe(outcome: &Outcome, program: &Program, text: &str) -> String {
    match outcome {
        Outcome::Value(value) => value.show(program),
        Outcome::Failure(it) => failure(it.kind, program.span(it.label), text),
        Outcome::Rejected => "rejected".to_owned(),
        Outcome::OutOfFuel => "out of fuel".to_owned(),
    }
}
