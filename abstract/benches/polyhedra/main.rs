//! Times join, meet, projection and widening beside PPL, on operands from the type analysis of the
//! programs in a folder (by default `examples`).
//!
//! Both libraries start from minimal constraints and generators, and end with minimal constraints.
//! Both widen without thresholds. The exit status is 1 if PPL is ahead on some operation.

#[path = "../../tests/numeric/ppl.rs"]
mod ppl;
mod recorder;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;
use std::{env, fs, io};

use plumbline_abstract::domain::{AnyDomain, Domain, Polyhedra, Polyhedron};
use plumbline_abstract::layers;
use plumbline_abstract::transformer::Settings;
use plumbline_semantics::{Options, load};

use crate::ppl::Ppl;
use crate::recorder::{Call, Recorder};

/// The most calls of one operation that one program contributes, evenly spaced.
const CALLS_PER_PROGRAM: usize = 20;
/// Each time is the least of this many, which leaves out what other processes add.
const REPEATS: usize = 9;

impl Call {
    fn name(&self) -> &'static str {
        match self {
            Self::Join(..) => "join",
            Self::Meet(..) => "meet",
            Self::Project(..) => "project",
            Self::Widen(..) => "widen",
        }
    }

    fn run(&self) -> Polyhedron {
        match self {
            Self::Join(a, b) => Polyhedra.join(a, b),
            Self::Meet(a, b) => Polyhedra.meet(a, b),
            Self::Project(a, dropped) => Polyhedra.project(a, &|dim| !dropped.contains(&dim)),
            Self::Widen(a, b) => Polyhedra.widen(a, b),
        }
    }

    /// The operands for PPL, in a space of just the dimensions that they mention.
    fn operands(&self) -> String {
        let (a, b) = match self {
            Self::Join(a, b) | Self::Meet(a, b) | Self::Widen(a, b) => (a, b),
            Self::Project(a, _) => (a, a),
        };
        let mut dims = [Polyhedra.dimensions(a), Polyhedra.dimensions(b)].concat();
        dims.sort_unstable();
        dims.dedup();
        let text = |element| ppl::polyhedron(&Polyhedra.constraints(element), &dims);
        let second = match self {
            Self::Project(_, dropped) => ppl::dropped(&dims, |dim| !dropped.contains(&dim)),
            _ => text(b),
        };
        format!("{} {} {second}", dims.len(), text(a))
    }

    /// Microseconds for one call, ours and PPL's.
    fn time(&self, ppl: &mut Ppl) -> [f64; 2] {
        let once = |_| {
            let start = Instant::now();
            drop(black_box(black_box(self).run()));
            start.elapsed().as_nanos() as u64
        };
        let ours = (0..REPEATS).map(once).min().unwrap_or_default();
        let theirs = ppl.ask(&format!("time {} {} {REPEATS}", self.name(), self.operands()))[0];
        [ours, theirs].map(|nanoseconds| nanoseconds as f64 / 1e3)
    }
}

fn programs(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.extension().is_some_and(|extension| extension == "ml") {
        found.push(path.to_owned());
    } else if path.metadata()?.is_dir() {
        fs::read_dir(path)?.try_for_each(|entry| programs(&entry?.path(), found))?;
    }
    Ok(())
}

/// The calls that the analysis of a file makes. A file that is no program makes none.
fn record(file: &Path) -> io::Result<Vec<Call>> {
    let recorder = Recorder::default();
    if let Ok(program) = load(&String::from_utf8_lossy(&fs::read(file)?), &Options::default()) {
        // The calls count even if the analysis runs out of its budget.
        let _ = layers::types(&program, AnyDomain::new(recorder.clone()), &Settings::default(), None);
    }
    Ok(recorder.0.take())
}

fn main() -> io::Result<ExitCode> {
    let folder = env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let folder =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder.as_deref().unwrap_or("examples"));
    let mut files = Vec::new();
    programs(&folder, &mut files)?;
    let mut ppl = Ppl::start();
    let mut rows = ["join", "meet", "project", "widen"].map(|name| (name, Vec::new()));
    for file in &files {
        let calls = record(file)?;
        for (name, times) in &mut rows {
            let calls: Vec<_> = calls.iter().filter(|call| call.name() == *name).collect();
            let step = calls.len().div_ceil(CALLS_PER_PROGRAM).max(1);
            times.extend(calls.iter().step_by(step).map(|call| call.time(&mut ppl)));
        }
    }
    println!("{} files\noperation   calls  ours (µs)   PPL (µs)  ratio  geometric mean", files.len());
    let mut is_ahead = true;
    for (name, times) in &rows {
        let mean = |value: fn(&[f64; 2]) -> f64| times.iter().map(value).sum::<f64>() / times.len() as f64;
        let (ours, theirs) = (mean(|time| time[0]), mean(|time| time[1]));
        let geometric = mean(|time| (time[1] / time[0]).ln()).exp();
        println!(
            "{name:9} {:7} {ours:10.2} {theirs:10.2} {:6.1} {geometric:15.1}",
            times.len(),
            theirs / ours
        );
        is_ahead &= ours < theirs;
    }
    Ok(ExitCode::from(u8::from(!is_ahead)))
}
