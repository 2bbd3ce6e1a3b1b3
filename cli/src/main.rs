//! The `plumbline` command: arguments, files and output. The work is done by the other crates.

mod batch;
mod campaign;
mod commands;
mod deadline;
mod destination;
mod diagnostic;
mod execution_map;
mod flags;
mod output;
mod page;
mod source;
mod status;
mod summary;
mod warnings;

use std::collections::BTreeSet;
use std::panic;
use std::process::ExitCode;
use std::sync::Mutex;

use clap::Parser;
use plumbline_semantics::resources::large_thread;

use crate::diagnostic::Error;
use crate::status::Status;

/// A reference interpreter for higher-order programs, with differential soundness testing.
#[derive(Parser)]
#[command(name = "plumbline", version, propagate_version = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Examples:
  plumbline check examples/pitfalls/mod-sign.ml
  plumbline fuzz --vary --seconds 10

Exit status:
  0  it holds
  1  a violation, an unsafe program or a failed run
  2  bad input or usage
  3  inconclusive or unknown";

fn main() -> ExitCode {
    let Cli { command } = Cli::parse();
    show_each_panic_once();
    let status = match large_thread().spawn(|| command.run()) {
        Ok(worker) => worker.join().unwrap_or(Ok(Status::BadInput)),
        Err(cause) => Err(Error::new(format!("cannot start a thread: {cause}"))),
    };
    status.unwrap_or_else(|error| error.report()).into()
}

/// A panic in a layer is a finding, and shrinking it repeats the panic hundreds of times.
fn show_each_panic_once() {
    let show = panic::take_hook();
    let places = Mutex::new(BTreeSet::new());
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string);
        if places.lock().is_ok_and(|mut places| places.insert(place)) {
            show(panic);
        }
    }));
}
