//! `plumbline fuzz`.

use clap::Args;
use plumbline_proptests::campaign::{Report, Soundness, Target, Variation, Varied};
use plumbline_proptests::check::Layer;
use plumbline_proptests::generate::Origin;

use crate::campaign::Plan;
use crate::diagnostic::Error;
use crate::flags::{Checking, Outside, Programs, Recorded};
use crate::output::{self, Output};
use crate::status::Status;
use crate::summary;

/// Check layers against concrete runs of random programs
///
/// Without --layer, `dataflow`, `relational`, `collapsed` and `types` are checked; with --vary, every
/// layer that needs no outside program. Each violation is shrunk and saved as an `.ml` file, with the
/// command that replays it. The same seed and flags give the same programs and findings, whatever --jobs
/// is, except that --vary with --seconds gives up on slow analyses by the clock.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline fuzz --vary --seconds 60
  plumbline fuzz --seconds 60 --domain polyhedra -k 2
  plumbline fuzz --vary --corpus examples --seconds 60
  plumbline fuzz --seed 7 --programs 100000 --shard 1/4 --out shards --resume
  plumbline fuzz --analyzer 'mytool {}' --safe-if '^safe$' --features recursion,mod")]
pub struct Arguments {
    #[command(flatten)]
    plan: Plan,
    #[command(flatten)]
    programs: Programs,
    /// Draw the layers, the domain and the other flags of the analysis for each program, except those given
    #[arg(long, conflicts_with = "analyzer")]
    vary: bool,
    /// List how often each rule and construct was reached
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checking: Recorded<Checking>,
    #[command(flatten)]
    outside: Outside,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    if arguments.checking.language.entry.is_some() {
        return Err(Error::new(
            "`--entry` cannot go with `fuzz`: the entry of a generated program is `main`",
        ));
    }
    let Arguments { plan, checking, outside, .. } = arguments;
    let mut warnings = Vec::from_iter(checking.warning());
    let stored = plan.stored_settings();
    let analyzer = outside.analyzer(&arguments.programs, checking, &stored, &mut warnings)?;
    checking.require_programs()?;
    checking.analysis.start()?;
    let layers = checking.settings([]).layers;
    if checking.mutant.is_none() && layers.contains(&Layer::Definition) && layers.len() > 1 {
        warnings.push(
            "beside `definition`, the other layers see only programs of the papers' calculus".to_owned(),
        );
    }
    let origin = arguments.programs.origin(checking.language.untyped, &mut warnings)?;
    plan.prepare(outside.words().into_iter().chain(checking.files()))?;
    warnings.iter().for_each(output::warning);
    let report = match analyzer {
        Some(analyzer) => plan.run_last(analyzer, arguments.output)?,
        None => {
            let layers = stored_layers(arguments, &origin, &stored);
            plan.run_last(varied(arguments, origin, layers), arguments.output)?
        }
    };
    let status = plan.conclude(&report, Vec::new(), &warnings);
    let is_json = arguments.output.is_json();
    output::line(if is_json { report.to_json() } else { summary::counts(&report, arguments.coverage) });
    status
}

/// The layers of the report to resume, if it was made when `--layer all` stood for others.
fn stored_layers(arguments: &Arguments, origin: &Origin, stored: &[String]) -> Option<Vec<Layer>> {
    let first = arguments.checking.first_layers()?;
    let [now, then] = [None, Some(first.clone())]
        .map(|it| Report::basic(&varied(arguments, origin.clone(), it).settings()));
    stored.iter().map(|it| Report::basic(it)).find(|it| *it == now || *it == then).filter(|it| *it != now)?;
    output::note("note: the campaign keeps the layers that `all` stood for when it began");
    Some(first)
}

/// The `layers`, if there are any, take the place of those of the flags.
fn varied(arguments: &Arguments, origin: Origin, layers: Option<Vec<Layer>>) -> impl Target + Send + use<> {
    let (mut given, programs) = (arguments.checking.clone(), arguments.programs.clone());
    given.analysis.interrupt_by(&arguments.plan.interrupt);
    let variation = match (arguments.vary, given.names_layers() || given.mutant.is_some()) {
        (false, _) => Variation::Caps,
        (true, true) => Variation::Analysis,
        (true, false) => Variation::Layers,
    };
    let usual = soundness(&given, &programs, &origin, layers.as_deref());
    // The file of qualifiers has been read, and is not read again for each program.
    let qualifiers = given.value("--qualifiers").and_then(|path| shlex::try_quote(path).ok());
    let qualifiers = qualifiers.map(|path| format!(" --qualifiers {path}"));
    let given = given.forgetting("--qualifiers");
    let target = move |drawn: &str| {
        if drawn.is_empty() {
            return usual.clone();
        }
        let drawn = Recorded::parse(drawn.split_whitespace().map(str::to_owned));
        let mut checking = drawn.and_then(|drawn| given.or(&drawn)).expect("each of these flags parses");
        checking.analysis.qualifiers.clone_from(&given.analysis.qualifiers);
        checking.analysis.domain_cmd.clone_from(&given.analysis.domain_cmd);
        let mut target = soundness(&checking, &programs, &origin, layers.as_deref());
        target.flags.extend(qualifiers.as_deref());
        target
    };
    Varied {
        variation,
        is_timed: arguments.plan.is_timed(),
        has_miniatures: !arguments.programs.is_shaped(),
        target,
    }
}

fn soundness(
    checking: &Recorded<Checking>,
    programs: &Programs,
    origin: &Origin,
    layers: Option<&[Layer]>,
) -> Soundness {
    let mut target = Soundness::new(
        checking.settings(Layer::TOWER.iter().copied()),
        programs.settings(checking.language.untyped),
    );
    if let Some(layers) = layers {
        target.check.layers = layers.iter().copied().collect();
    }
    target.origin = origin.clone();
    target.blames = checking.analysis.domain_cmd.is_some();
    target.order = checking.language.options().order;
    target.mutant.clone_from(&checking.mutant);
    target.flags = checking.shell_text("--layer");
    target.qualifiers = checking.analysis.qualifiers.as_ref().map(ToString::to_string);
    target
}
