//! `plumbline fuzz`.

use clap::{Args, value_parser};
use plumbline_proptests::campaign::Soundness;
use plumbline_proptests::check::Layer;
use plumbline_proptests::generate::{self, Features, Mode, Size};

use crate::campaign::Plan;
use crate::diagnostic::Error;
use crate::flags::{Checking, Recorded};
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
  plumbline fuzz --seed 7 --programs 100000 --shard 1/4 --out shards --resume")]
pub struct Arguments {
    #[command(flatten)]
    plan: Plan,
    /// The parts of the language to use, with commas between them; `no-NAME` removes one
    #[arg(long, value_name = "NAMES", default_value_t = Features::ALL)]
    features: Features,
    /// About how many expressions a program has
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=5000))]
    size: Option<u16>,
    /// About how many lines a program has, for long programs with many definitions
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=10_000), conflicts_with = "size")]
    lines: Option<u16>,
    /// List how often each rule and construct was reached
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checking: Recorded<Checking>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let report = arguments.plan.run(&soundness(arguments), arguments.output)?;
    let is_json = arguments.output.is_json();
    output::line(if is_json { report.to_json() } else { summary::counts(&report, arguments.coverage) });
    Ok(summary::status(&report))
}

fn programs(arguments: &Arguments) -> generate::Settings {
    let usual = generate::Settings::default();
    let nodes = arguments.size.map(|nodes| Size::Nodes(nodes.into()));
    let size = nodes.or(arguments.lines.map(|lines| Size::Lines(lines.into()))).unwrap_or(usual.size);
    let mode = if arguments.checking.language.untyped { Mode::Untyped } else { Mode::Typed };
    usual.with_features(arguments.features).with_size(size).with_mode(mode)
}

fn soundness(arguments: &Arguments) -> Soundness {
    let checking = &arguments.checking;
    let mut target = Soundness::new(checking.settings(Layer::TOWER.iter().copied()), programs(arguments));
    target.order = checking.language.options().order;
    target.mutant.clone_from(&checking.mutant);
    target.flags = checking.shell_text("--layer");
    target
}
