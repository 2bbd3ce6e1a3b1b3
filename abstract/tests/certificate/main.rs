//! Certificates: what the checker accepts, what it rejects, and their files.

mod data;
mod files;
mod forgeries;
mod released;
mod rules;

use plumbline_abstract::certificate::{Certificate, Rejection, fingerprint};
use plumbline_abstract::transformer::Settings;
use plumbline_abstract::{domain, layers};
use plumbline_semantics::program::Program;
use plumbline_semantics::{Options, load};
use serde_json::Value;

fn program(text: &str) -> Program {
    load(text, &Options::default()).unwrap()
}

fn untyped(text: &str) -> Program {
    load(text, &Options::default().with_types(false)).unwrap()
}

/// The typing that polyhedra infer, with or without alarms.
fn inferred(program: &Program) -> Certificate {
    let domain = domain::named("polyhedra").unwrap();
    Certificate::of(&layers::types(program, domain, &Settings::default(), None).unwrap())
}

fn file(program: &Program) -> Value {
    serde_json::from_str(&inferred(program).to_json()).unwrap()
}

/// Checks a file as if it had been made for this program.
fn check(mut file: Value, program: &Program) -> Result<(), Rejection> {
    file["program"] = fingerprint(program).into();
    Certificate::from_json(&file.to_string()).unwrap().check(program)
}
