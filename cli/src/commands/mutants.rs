//! `plumbline mutants`.

use std::time::Duration;

use clap::Args;
use plumbline_proptests::campaign::Budget;
use plumbline_proptests::check::{self, Layer};
use plumbline_proptests::mutants::{self, Hunt, Mutant};
use serde_json::{Value, json};

use crate::campaign::seconds;
use crate::diagnostic::Error;
use crate::output::{self, Output, counted};
use crate::status::Status;

/// Measure how fast the checks catch each seeded fault
///
/// Each fault is put in on its own, and the programs of `fuzz` are tried until its layer is violated.
/// The exit status is 1 if a fault survives. The faults of the layer `ocaml` must be asked for.
#[derive(Args)]
#[command(after_help = "Example:\n  plumbline mutants join --seed 3 --show")]
pub struct Arguments {
    /// Only the mutants whose name contains one of these
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Only the mutants of these layers
    #[arg(long, value_name = "LAYER", value_delimiter = ',')]
    layer: Vec<Layer>,
    /// Decides the programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How long to hunt each mutant
    #[arg(long, value_name = "N", value_parser = seconds, default_value = "60")]
    seconds: Duration,
    /// How many programs to try on each mutant instead
    #[arg(long, value_name = "N", conflicts_with = "seconds")]
    programs: Option<u64>,
    /// Describe the mutants without hunting them
    #[arg(long)]
    list: bool,
    /// Print the shrunk program that catches each
    #[arg(long, conflicts_with = "list")]
    show: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let chosen = chosen(arguments)?;
    let width = chosen.iter().map(|mutant| mutant.name.len()).max().unwrap_or_default();
    let heading = |mutant: &Mutant| format!("{:<width$}  {:<12}", mutant.name, mutant.layer);
    let is_json = arguments.output.is_json();
    if arguments.list {
        if is_json {
            output::line(json!({ "mutants": chosen.iter().map(description).collect::<Vec<_>>() }));
        } else {
            chosen.iter().for_each(|it| output::line(format_args!("{}  {}", heading(it), it.description)));
        }
        return Ok(Status::Holds);
    }

    check::require(chosen.iter().map(|mutant| mutant.layer))?;
    let budget = arguments.programs.map_or(Budget::Time(arguments.seconds), Budget::Programs);
    let bar = output::progress(chosen.len());
    let mut hunts = Vec::new();
    for mutant in bar.wrap_iter(chosen.iter()) {
        bar.set_message(mutant.name);
        let hunt = mutant.hunt(arguments.seed, budget);
        if !is_json {
            bar.suspend(|| output::line(format_args!("{}  {}", heading(mutant), row(&hunt, arguments.show))));
        }
        hunts.push(hunt);
    }
    bar.finish_and_clear();
    if is_json {
        let mutants: Vec<_> = chosen.iter().zip(&hunts).map(|(mutant, hunt)| result(mutant, hunt)).collect();
        output::line(json!({ "seed": arguments.seed, "mutants": mutants }));
    } else {
        output::line(totals(&hunts));
    }
    Ok(if hunts.iter().all(|hunt| hunt.kill.is_some()) { Status::Holds } else { Status::Refuted })
}

fn chosen(arguments: &Arguments) -> Result<Vec<Mutant>, Error> {
    let Arguments { names, layer: layers, .. } = arguments;
    let asks = arguments.list || !names.is_empty() || !layers.is_empty();
    let mut mutants = if asks { mutants::by_name() } else { mutants::all() };
    mutants.retain(|mutant| layers.is_empty() || layers.contains(&mutant.layer));
    if let Some(name) = names.iter().find(|&name| !mutants.iter().any(|mutant| mutant.name.contains(name))) {
        return Err(Error::new(format!("no mutant has `{name}` in its name; --list names them")));
    }
    mutants.retain(|mutant| names.is_empty() || names.iter().any(|name| mutant.name.contains(name)));
    if mutants.is_empty() { Err(Error::new("these layers have no mutants")) } else { Ok(mutants) }
}

fn description(mutant: &Mutant) -> Value {
    json!({ "name": mutant.name, "layer": mutant.layer, "description": mutant.description })
}

fn result(mutant: &Mutant, hunt: &Hunt) -> Value {
    let mut json = description(mutant);
    json["killed"] = json!(hunt.kill.is_some());
    json["seconds"] = json!(hunt.time.as_secs_f64());
    json["programs"] = json!(hunt.programs);
    if let Some(kill) = &hunt.kill {
        json["program"] = json!(kill.case.text);
        json["nodes"] = json!(kill.case.nodes());
        json["message"] = json!(kill.violation.message);
    }
    json
}

fn row(hunt: &Hunt, show: bool) -> String {
    let effort = format!("{:>7.3} s  {}", hunt.time.as_secs_f64(), counted(hunt.programs, "program"));
    let Some(kill) = &hunt.kill else { return format!("SURVIVED {effort}") };
    let lines = kill.case.text.lines().filter(|_| show).map(|line| format!("\n    {line}"));
    format!(
        "killed   {effort}, shrunk to {}{}",
        counted(kill.case.nodes() as u64, "node"),
        lines.collect::<String>()
    )
}

fn totals(hunts: &[Hunt]) -> String {
    let kills = hunts.iter().filter_map(|hunt| Some((hunt.time, hunt.kill.as_ref()?.case.nodes())));
    let (mut times, mut nodes): (Vec<_>, Vec<_>) = kills.unzip();
    times.sort();
    nodes.sort_unstable();
    let killed = format!("{} of {} killed", times.len(), hunts.len());
    let Some(slowest) = times.last() else { return killed };
    let middle = times.len() / 2;
    format!(
        "{killed}; median {:.3} s, slowest {:.3} s; median program {}",
        times[middle].as_secs_f64(),
        slowest.as_secs_f64(),
        counted(nodes[middle] as u64, "node"),
    )
}
