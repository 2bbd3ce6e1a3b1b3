//! `plumbline fuzz`.

use clap::Args;
use plumbline_proptests::campaign::Soundness;
use plumbline_proptests::check::Layer;

use crate::campaign::Plan;
use crate::diagnostic::Error;
use crate::flags::{Checking, Outside, Programs, Recorded};
use crate::output::{self, Output};
use crate::status::Status;
use crate::summary;

/// Check layers against concrete runs of random programs
///
/// Without --layer, `dataflow`, `relational`, `collapsed` and `types` are checked. Each violation is
/// shrunk and saved as an `.ml` file, which `plumbline check` replays. The same seed and flags give the
/// same programs and findings, whatever --jobs is.
#[derive(Args)]
#[command(after_help = "Examples:
  plumbline fuzz --seconds 60 --domain polyhedra -k 2
  plumbline fuzz --seed 7 --programs 100000 --shard 1/4 --out shards --resume
  plumbline fuzz --analyzer 'mytool {}' --safe-if '^safe$' --features recursion,mod")]
pub struct Arguments {
    #[command(flatten)]
    plan: Plan,
    #[command(flatten)]
    programs: Programs,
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
    let analyzer = outside.analyzer(&arguments.programs, checking, &mut warnings)?;
    let layers = checking.settings([]).layers;
    if checking.mutant.is_none() && layers.contains(&Layer::Definition) && layers.len() > 1 {
        warnings.push(
            "beside `definition`, the other layers see only programs of the papers' calculus".to_owned(),
        );
    }
    plan.prepare(outside.words().iter().map(String::as_str).chain(checking.value("--qualifiers")))?;
    warnings.iter().for_each(output::warning);
    let report = match analyzer {
        Some(analyzer) => plan.run_last(analyzer, arguments.output)?,
        None => plan.run_last(soundness(arguments), arguments.output)?,
    };
    let status = plan.conclude(&report, Vec::new(), &warnings);
    let is_json = arguments.output.is_json();
    output::line(if is_json { report.to_json() } else { summary::counts(&report, arguments.coverage) });
    status
}

fn soundness(arguments: &Arguments) -> Soundness {
    let checking = &arguments.checking;
    let mut target = Soundness::new(
        checking.settings(Layer::TOWER.iter().copied()),
        arguments.programs.settings(checking.language.untyped),
    );
    target.order = checking.language.options().order;
    target.mutant.clone_from(&checking.mutant);
    target.flags = checking.shell_text("--layer");
    target.qualifiers = checking.analysis.qualifiers.as_ref().map(ToString::to_string);
    target
}
