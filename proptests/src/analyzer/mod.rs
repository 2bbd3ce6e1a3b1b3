//! Tests a whole outside analyzer, which is any command that reads a file and prints a verdict.
//!
//! An [`Analyzer`] is a campaign [`Target`]. It gives the command programs with one assertion that a
//! known run only just breaks, and each that the command calls safe is a finding, shrunk.

mod command;
mod probe;

use std::time::{Duration, Instant};

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Outcome, Shape, View, observe};
use plumbline_semantics::program::{Failure, FailureKind, Label, Program};
use plumbline_semantics::source::position;
use plumbline_semantics::stack::Stack;
use plumbline_semantics::syntax::tree::{ItemKind, Pattern, PatternKind};
use regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use crate::campaign::{Finding, Progress, Run, Tally, Target, Trial, program_seed};
use crate::generate::{Case, Features, Mode, Settings, Size};
use crate::shrink::shrink_sparingly;
use command::Template;

/// The name under which reports count the analyzer, in the place of a layer.
pub const LAYER: &str = "analyzer";

/// The steps within which a run must fail.
const FUEL: u64 = 10_000;

/// How many programs one trial may make to find one with a false assertion.
const DRAFTS: u64 = 32;

/// Shrinking one finding runs the analyzer at most this often.
const SHRINKING_RUNS: usize = 400;

/// A smaller program may take this many times as long as the first, or [`LEAST_TIMEOUT`]. If it takes
/// longer, it counts as that many runs.
const SLOWDOWN: u32 = 10;
const LEAST_TIMEOUT: Duration = Duration::from_secs(2);

/// Why an analyzer cannot be tested.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The command does not split into words.
    #[error("the analyzer's command has a quote that is not closed")]
    OpenQuote,
    /// No argument of the command has `{}`.
    #[error("the analyzer's command needs `{{}}` among its arguments, to stand for the file")]
    NoFile,
    /// `{}` is inside what looks like shell text.
    #[error("`{{}}` must be an argument, not part of a script: write `sh -c 'tool \"$1\"' sh {{}}`")]
    FileInScript,
    /// A pattern is not a regular expression.
    #[error(transparent)]
    Pattern(#[from] regex::Error),
    /// The command could not be run.
    #[error("cannot run the analyzer `{program}`: {cause}")]
    Run {
        /// The first word of the command.
        program: String,
        /// What the system said.
        cause: std::io::Error,
    },
}

/// What an analyzer made of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// It called the program safe, in this line of its output.
    Safe(String),
    /// It analysed the program, and did not call it safe.
    Alarm,
    /// It could not read the program, or crashed.
    Refused,
    /// It was stopped.
    TimedOut,
}

/// An outside analyzer, and how to test it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analyzer {
    command: String,
    template: Template,
    safe_if: Regex,
    alarm_if: Option<Regex>,
    /// How long one run of it may take.
    pub timeout: Duration,
    /// The part of the language that it reads.
    pub features: Features,
    /// As in [`Settings::with_extended`]. By default it is 0, since few analyzers read those features.
    #[doc(hidden)]
    pub extended: usize,
    /// About how many expressions the largest programs have. Most are smaller, since an analyzer
    /// can only be caught on a program that it analyses precisely.
    pub nodes: usize,
}

fn pattern(text: &str) -> Result<Regex, Error> {
    Ok(RegexBuilder::new(text).multi_line(true).crlf(true).build()?)
}

impl Analyzer {
    /// `command` is split into words as a shell would, and `{}` in an argument stands for the file.
    /// The analyzer calls a program safe if `safe_if` matches its standard output or standard error,
    /// where `^` and `$` match at each line.
    pub fn new(command: &str, safe_if: &str) -> Result<Self, Error> {
        Ok(Self {
            command: command.to_owned(),
            template: Template::parse(command)?,
            safe_if: pattern(safe_if)?,
            alarm_if: None,
            timeout: Duration::from_secs(10),
            features: Features::ALL,
            extended: 0,
            nodes: 60,
        })
    }

    /// Tells an alarm from a refusal by the output. Without this, an exit status of 0 is an alarm.
    pub fn with_alarm_if(self, alarm_if: &str) -> Result<Self, Error> {
        Ok(Self { alarm_if: Some(pattern(alarm_if)?), ..self })
    }

    /// This analyzer with the features in the settings of a report, if nothing else differs.
    #[doc(hidden)]
    pub fn resuming(&self, settings: &str) -> Option<Self> {
        let features = settings.rsplit_once(" --features ")?.1.split(' ').next()?.parse().ok()?;
        Some(Self { features, ..self.clone() }).filter(|it| it.settings() == settings)
    }

    /// Runs the analyzer on one program.
    pub fn ask(&self, source: &str) -> Result<Answer, Error> {
        self.ask_until(source, &|| false)
    }

    fn ask_until(&self, source: &str, is_over: &dyn Fn() -> bool) -> Result<Answer, Error> {
        let Some((status, output)) = self.template.run(source, self.timeout, is_over)? else {
            return Ok(Answer::TimedOut);
        };
        if let Some(found) = self.safe_if.find(&output) {
            let start = output[..found.start()].rfind('\n').map_or(0, |newline| newline + 1);
            let line = output[start..].lines().next().unwrap_or_default();
            return Ok(Answer::Safe(line.trim().chars().take(200).collect()));
        }
        let alarm = self.alarm_if.as_ref().map_or(status.success(), |alarm_if| alarm_if.is_match(&output));
        Ok(if alarm { Answer::Alarm } else { Answer::Refused })
    }

    /// Whether the analyzer calls a plainly safe program safe. If not, the command or the pattern is
    /// likely to be wrong, and a campaign would find nothing.
    pub fn proves_a_trivial_program(&self) -> Result<bool, Error> {
        let answer = self.ask("let main (x : int (*-:{v:Int | true}*)) = assert (1 > 0)\n")?;
        Ok(matches!(answer, Answer::Safe(_)))
    }

    /// The program of a seed, with just the stimuli that break its assertion.
    pub fn refuted_case(&self, seed: u64) -> Option<Case> {
        (0..DRAFTS).map(|draft| program_seed(seed, draft)).find_map(|seed| {
            let size = Size::Nodes(self.nodes * (1 + seed as usize % 4) / 4);
            let settings = Settings::default().with_mode(Mode::Refuted).with_features(self.features);
            let mut case = Case::from_seed(seed, &settings.with_size(size).with_extended(self.extended));
            let program = case.load().ok()?;
            case.stimuli.retain(|stimulus| broken_assertion(&program, stimulus).is_some());
            case.stimuli.truncate(4);
            (!case.stimuli.is_empty()).then_some(case)
        })
    }

    /// `time` is how long the analyzer took to call `case` safe.
    fn shrunk(
        &self,
        case: &Case,
        verdict: String,
        time: Duration,
        progress: Progress<'_>,
    ) -> Option<Finding> {
        self.finding(case, &verdict).map(progress.found)?;
        let hasty = Self { timeout: self.timeout.min(LEAST_TIMEOUT.max(SLOWDOWN * time)), ..self.clone() };
        let mut runs = SHRINKING_RUNS;
        // The verdict on each text that has been asked about, if it is `safe`.
        let mut verdicts = FxHashMap::from_iter([(case.text.clone(), Some(verdict))]);
        let case = shrink_sparingly(case, progress.is_over, |case, program| {
            let fails = case.stimuli.iter().any(|stimulus| broken_assertion(program, stimulus).is_some());
            if !fails || !has_commented_main(case) {
                return false;
            }
            if runs > 0 && !verdicts.contains_key(&case.text) {
                let answer = hasty.ask_until(&case.text, progress.is_over);
                runs = runs.saturating_sub(if matches!(answer, Ok(Answer::TimedOut)) {
                    SLOWDOWN as usize
                } else {
                    1
                });
                let verdict = if let Ok(Answer::Safe(line)) = answer { Some(line) } else { None };
                verdict.iter().filter_map(|line| self.finding(case, line)).for_each(progress.found);
                verdicts.insert(case.text.clone(), verdict);
            }
            verdicts.get(&case.text).is_some_and(Option::is_some)
        });
        self.finding(&case, verdicts.get(&case.text)?.as_ref()?)
    }

    fn finding(&self, case: &Case, verdict: &str) -> Option<Finding> {
        let program = case.load().ok()?;
        let (stimulus, failure) = case
            .stimuli
            .iter()
            .find_map(|stimulus| Some((stimulus, broken_assertion(&program, stimulus)?)))?;
        let message = "the analyzer calls this program safe, but a run breaks its assertion";
        let mut finding = Finding::new(LAYER, &case.text, message, &self.template.replay());
        let place = position(&case.text, program.span(failure.label).start);
        finding.details =
            vec![("assertion".to_owned(), place.to_string()), ("verdict".to_owned(), verdict.to_owned())];
        finding.runs = vec![Run::new(&program, stimulus)];
        Some(finding)
    }
}

impl Target for Analyzer {
    fn settings(&self) -> String {
        let quoted = |text: &str| shlex::try_quote(text).map_or_else(|_| format!("{text:?}"), String::from);
        let alarm_if =
            self.alarm_if.iter().map(|alarm_if| format!(" --alarm-if {}", quoted(alarm_if.as_str())));
        let (features, extended) = match (self.features, self.extended) {
            (Features::ALL, 0) => (Features::ALL, String::new()),
            (features, 0) => (features.basic(), String::new()),
            (features, percent) => (features, format!(" --extended {percent}")),
        };
        format!(
            "--analyzer {} --safe-if {}{} --timeout {} --features {features} --size {}{extended}",
            quoted(&self.command),
            quoted(self.safe_if.as_str()),
            alarm_if.collect::<String>(),
            self.timeout.as_secs_f64(),
            self.nodes
        )
    }

    fn trial(&self, seed: u64) -> Trial {
        self.watched_trial(seed, Progress::UNWATCHED)
    }

    fn watched_trial(&self, seed: u64, progress: Progress<'_>) -> Trial {
        let case = self.refuted_case(seed);
        let inconclusive = |reason: &str| {
            if let (Some(case), Some(keep)) = (&case, progress.inconclusive) {
                keep(Finding::new(Finding::INCONCLUSIVE, &case.text, reason, &self.template.replay()));
            }
            let mut tally = Tally::one(false);
            tally.layer(LAYER).inconclusive.insert(reason.to_owned(), 1);
            Trial { tally, finding: None }
        };
        let Some(case) = &case else { return inconclusive("no assertion was reached") };
        let started = Instant::now();
        let finding = match self.ask_until(&case.text, progress.is_over) {
            Ok(Answer::Safe(verdict)) => self.shrunk(case, verdict, started.elapsed(), progress),
            Ok(Answer::Alarm) => None,
            Ok(Answer::Refused) => return inconclusive("refused"),
            Ok(Answer::TimedOut) => return inconclusive("timed out"),
            Err(error) => return inconclusive(&error.to_string()),
        };
        let mut tally = Tally::one(true);
        tally.constructs.extend(case.constructs.iter().map(|construct| (construct.name(), 1)));
        let counts = tally.layer(LAYER);
        *if finding.is_some() { &mut counts.violations } else { &mut counts.sound } = 1;
        Trial { tally, finding }
    }
}

/// Whether `main` has parameters, each with the comment by which Drift knows it as an input.
fn has_commented_main(case: &Case) -> bool {
    let Some(ItemKind::Let(last)) = case.source.items.last().map(|item| &item.kind) else { return false };
    let commented = |parameter: &Pattern| {
        matches!(&parameter.kind, PatternKind::Refined(inner, _)
            if matches!(&inner.kind, PatternKind::Annotated(name, _) if matches!(name.kind, PatternKind::Variable(_))))
    };
    matches!(&last.bindings[..], [main] if main.pattern == Pattern::variable("main")
        && !main.parameters.is_empty()
        && main.parameters.iter().all(commented))
}

fn broken_assertion(program: &Program, stimulus: &Stimulus) -> Option<Failure> {
    match run_within_63_bits(program, stimulus, FUEL)? {
        Outcome::Failure(failure) if failure.kind == FailureKind::Assertion => Some(failure),
        _ => None,
    }
}

/// The outcome of a run, unless it meets an integer that OCaml's `int` cannot hold. Such an outcome
/// is the same whether a tool takes integers to be unbounded or to wrap around.
pub fn run_within_63_bits(program: &Program, stimulus: &Stimulus, fuel: u64) -> Option<Outcome> {
    struct Fits(bool);

    impl Observer for Fits {
        fn value(&mut self, _: Label, _: Stack, value: View<'_>) {
            if let Shape::Int(value) = value.shape() {
                self.0 &= plumbline_semantics::word::fits(value);
            }
        }
    }

    let mut observer = Fits(true);
    let outcome = observe(program, stimulus, fuel, &mut observer);
    observer.0.then_some(outcome)
}
