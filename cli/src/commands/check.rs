//! `plumbline check`.

mod answer;

use std::path::PathBuf;

use clap::Args;
use plumbline_abstract::domain::AnyDomain;
use plumbline_abstract::verify::Warning;
use plumbline_proptests::campaign::{Replay, Run};
use plumbline_proptests::check::{self, Layer, Outcome, Subject};
use plumbline_proptests::laws;
use plumbline_semantics::Int;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational;
use plumbline_semantics::program::Program;

use crate::batch::{self, Answer};
use crate::diagnostic::Error;
use crate::flags::{Analysis, Checking, Language, Recorded, Strict, stimulus};
use crate::output::Output;
use crate::source::Source;
use crate::status::Status;
use crate::warnings;

/// Check the layers against concrete runs of programs
///
/// Without --layer, all layers but `verify`, `certificate`, `liquid`, `definition` and `ocaml` are checked. A finding
/// that `fuzz` saved is checked with its own inputs and flags, except for those given here.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline check examples/pitfalls/mod-sign.ml --input '(-4)' --input 7
  plumbline check findings")]
pub struct Arguments {
    /// Programs, folders of them, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The arguments of `main` for one run, as OCaml text; without any, some are picked
    #[arg(long, value_name = "ARGS", allow_hyphen_values = true)]
    input: Vec<String>,
    /// What each run draws, in order; 0 after the last
    #[arg(long, value_name = "INTEGERS", allow_hyphen_values = true)]
    draws: Option<String>,
    #[command(flatten)]
    strict: Strict,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checking: Recorded<Checking>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    Ok(batch::each_file(&arguments.files, arguments.output, |source| answer(arguments, source)))
}

/// A file that has been checked.
pub struct Checked {
    pub subject: Subject,
    pub settings: check::Settings,
    pub analysis: Analysis,
    /// The name of the seeded fault that was put in.
    pub mutant: Option<&'static str>,
    pub report: check::Report,
    /// The call of an outside domain that is behind a violation in the type layer.
    pub cause: Option<laws::Finding>,
    /// How many picked runs gave way to smaller ones.
    pub replaced: usize,
    /// Why the layer `surface` is not in the report, though it was among the layers.
    pub without_surface: Option<String>,
    /// Why the result may mean less than it seems to.
    pub warnings: Vec<String>,
}

/// Checks a program or replays a finding. Without `--layer`, it checks the `usual` layers.
pub(super) fn checked(
    source: &Source,
    given: &Recorded<Checking>,
    usual: impl IntoIterator<Item = Layer>,
    inputs: &[String],
    draws: Option<&str>,
    load: fn(&Source, &Language) -> Result<Program, Error>,
) -> Result<Checked, Error> {
    let replay = Replay::from_source(&source.text)?;
    let checking = match &replay {
        Some(replay) => flags_to_replay(given, replay)?,
        None => given.clone(),
    };
    checking.require_programs()?;
    checking.analysis.start()?;
    let settings = checking.settings(usual);
    let check = |subject: &Subject, settings: &check::Settings| match &checking.mutant {
        Some(mutant) => mutant.check(subject, settings),
        None => check::check(subject, settings),
    };
    let program = load(source, &checking.language.with_caps(checking.analysis.caps()))?;
    let (text, stored) = replay.as_ref().map_or((&source.text, &[][..]), |it| (&it.program, &it.runs));
    let draws = draws.map(stimulus::draws).transpose()?;
    let stimuli = stimuli(inputs, draws.as_deref(), &program, stored)?;
    let subject = Subject::new(text, program, stimuli);

    // A rejected run tests nothing of `main`, so it must not pass for a sound one.
    let is_rejected = |it: &&Stimulus| {
        operational::run(&subject.program, it, settings.fuel) == operational::Outcome::Rejected
    };
    let (subject, mut report, replaced) = if subject.stimuli.is_empty() {
        let picked = check::pick(&subject, draws.as_deref(), &settings, &check);
        if picked.subject.stimuli.iter().all(|it| is_rejected(&it)) {
            return Err(Error::new(
                "found no input that meets the preconditions of `main`: give one with --input",
            ));
        }
        (picked.subject, picked.report, picked.replaced)
    } else if let Some(rejected) = subject.stimuli.iter().find(is_rejected).filter(|_| !inputs.is_empty()) {
        return Err(stimulus::rejected(&subject.program, rejected));
    } else {
        let report = if replay.is_some() {
            check::replay(&subject, &settings, &check)
        } else {
            check(&subject, &settings)
        };
        (subject, report, 0)
    };

    let is_wanted = checking.names(Layer::Surface) || checking.mutant.is_some();
    let without_surface = if is_wanted { None } else { leave_out_surface(&mut report) };

    let vacuous = report.layers.iter().filter(|it| it.outcome == Outcome::Sound && it.top_facts == it.facts);
    let vacuous = vacuous
        .map(|it| format!("the layer {} claims nothing of these runs: every fact is against ⊤", it.layer));
    let unused = Warning::of_dead_code(&subject.program, None);
    let is_idle = replay.is_none() && matches!(unused[..], [Warning::NoMain, _, ..]);
    let idle = is_idle.then(|| warnings::explain(&Warning::NoMain, &subject.program).1);
    let warnings = checking.warning().into_iter().chain(idle).chain(vacuous).collect();
    let mutant = checking.mutant.as_ref().map(|mutant| mutant.name);
    let is_violated = report.layer(Layer::Types).is_some_and(|it| it.violation().is_some());
    let analysis = checking.analysis.clone();
    let cause = (is_violated && analysis.domain_cmd.is_some())
        .then(|| laws::blame(&subject, &settings, &|| false))
        .flatten();
    Ok(Checked { subject, settings, analysis, mutant, report, cause, replaced, without_surface, warnings })
}

/// Takes `surface` from the report, and gives the reason, if its interpreter cannot decide the program
/// with any budget. That casts no doubt on the other layers.
fn leave_out_surface(report: &mut check::Report) -> Option<String> {
    let surface = report.layer(Layer::Surface).filter(|it| it.cut_run.is_none())?;
    let Outcome::Inconclusive(reason) = surface.outcome.clone() else { return None };
    if reason == check::reason::REJECTED {
        return None;
    }
    report.layers.retain(|it| it.layer != Layer::Surface);
    Some(reason)
}

fn answer(arguments: &Arguments, source: &Source) -> Result<Answer, Error> {
    let Arguments { checking, input, draws, strict, .. } = arguments;
    if let Some((domain, _)) = domain_of_broken_law(source, checking)? {
        return super::validate::replay(&domain, source);
    }
    let checked = checked(source, checking, Layer::without_provers(), input, draws.as_deref(), Source::load)?;
    let answer = answer::answer(source, &checked);
    Ok(Answer { status: strict.status(answer.status, !checked.warnings.is_empty()), ..answer })
}

/// If the file is a finding of the laws, the domain to run its sequence on, and the flags that name it.
pub(super) fn domain_of_broken_law(
    source: &Source,
    given: &Recorded<Checking>,
) -> Result<Option<(AnyDomain, String)>, Error> {
    let replay = Replay::from_source(&source.text)?;
    let Some(mut replay) =
        replay.filter(|it| it.command.get(1..3).is_some_and(|it| it == ["validate", "--replay"]))
    else {
        return Ok(None);
    };
    replay.command.splice(1..3, ["check".to_owned()]);
    let checking = flags_to_replay(given, &replay)?;
    checking.analysis.start()?;
    Ok(Some(((checking.settings([]).domain)(), checking.shell_text("--layer"))))
}

/// The flags given here, and for the rest those of the finding.
fn flags_to_replay(given: &Recorded<Checking>, replay: &Replay) -> Result<Recorded<Checking>, Error> {
    let stored = match replay.command.as_slice() {
        [program, command, _file, flags @ ..] if program == "plumbline" && command == "check" => {
            Recorded::parse(flags.iter().cloned()).and_then(|stored| given.or(&stored)).map_err(|error| {
                let text = error.to_string();
                text.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
            })
        }
        _ => Err("it needs the command in its `replay` line".to_owned()),
    };
    let mut checking = stored.or_else(|cause| {
        if given.names_layers() {
            return Ok(given.clone());
        }
        Err(Error::new(format!(
            "cannot replay this finding: {cause}; with --layer, it is checked like any program"
        )))
    })?;
    if checking.analysis.domain_cmd.is_some() && given.analysis.domain_cmd.is_none() {
        return Err(Error::new(
            "this finding is of an outside domain, and a command from a file is never run: give --domain-cmd",
        ));
    }
    checking.analysis.domain_cmd.clone_from(&given.analysis.domain_cmd);
    if let (None, Some(text)) = (&checking.analysis.qualifiers, &replay.qualifiers) {
        let damaged = |cause| Error::new(format!("in the qualifiers of this finding: {cause}"));
        checking.analysis.qualifiers = Some(text.parse().map_err(damaged)?);
    }
    Ok(checking)
}

/// The runs given here, or else those of the finding.
fn stimuli(
    inputs: &[String],
    draws: Option<&[Int]>,
    program: &Program,
    stored: &[Run],
) -> Result<Vec<Stimulus>, Error> {
    let given = inputs.iter().map(|input| Run { input: input.clone(), draws: String::new() });
    let runs = if inputs.is_empty() { stored.to_vec() } else { given.collect() };
    let parsed = runs.iter().map(|run| stimulus::parse(program, Some(&run.input), &run.draws));
    let mut stimuli = parsed.collect::<Result<Vec<_>, _>>()?;
    if let Some(draws) = draws {
        stimuli.iter_mut().for_each(|stimulus| stimulus.draws = draws.to_vec());
        stimuli.dedup();
    }
    Ok(stimuli)
}
