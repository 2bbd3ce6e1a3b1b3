//! An SMT solver in a child process: z3, from version 4.8.12.
//!
//! The work on a query is bounded by z3's own count of steps, so answers do not depend on the load of
//! the machine. The clock only ends the process.

mod process;
mod read;
mod write;

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use easy_smt::{Context, SExpr};
use process::Process;
use read::Reader;
use rustc_hash::FxHashMap;
use write::Smt;

use super::{Error, Formula, Prover, System};
use crate::domain::{Dim, Int};

/// The steps of a query that should be easy.
pub(super) const EFFORT: u32 = 400_000;

/// z3's Horn engine, without the transformations that would remove an unknown from its answer.
const SOLVE_HORN: &str = "(check-sat-using (using-params horn :engine spacer :xform.inline_linear false \
    :xform.inline_eager false :xform.slice false :xform.subsumption_checker false :xform.compress_unbound false))";

/// After so many bytes of queries a new process takes over, which frees their memory.
const MOST_BYTES: usize = 16 << 20;

/// A solver. Its process starts at the first query, serves all later ones, and ends with this value.
pub struct Solver {
    program: PathBuf,
    process: Option<Process>,
    deadline: Instant,
    /// Commands to send with the next query.
    pending: String,
    /// The constants that each open `push` declared.
    declared: Vec<BTreeSet<Dim>>,
}

/// What a solver says of a formula or of Horn clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer<T> {
    /// There is this solution.
    Satisfiable(T),
    /// There is none.
    Unsatisfiable,
    /// The solver ran out of steps, or the question is beyond it.
    Unknown,
}

/// The values of the variables that were asked for. Any other is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model(FxHashMap<Dim, Int>);

impl Model {
    /// The value of a variable.
    pub fn value(&self, dim: Dim) -> Int {
        self.0.get(&dim).cloned().unwrap_or_default()
    }

    pub(super) fn satisfies(&self, formula: &Formula) -> bool {
        formula.holds(&|dim| self.value(dim))
    }
}

impl Solver {
    /// The solver that is used unless another is named.
    pub const DEFAULT: &str = "z3";

    /// Finds a solver by its path, or by its name on `PATH`. It has a minute until [`Solver::allow`]
    /// says otherwise.
    pub fn find(name: impl AsRef<OsStr>) -> Result<Self, Error> {
        let name = Path::new(&name);
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let mut places = std::env::split_paths(&folders).map(|folder| folder.join(name));
        let program = match name.components().count() {
            1 => places.find(|place| place.is_file()),
            _ => name.is_file().then(|| name.to_owned()),
        };
        let program = program.ok_or_else(|| Error::NoSolver(name.display().to_string()))?;
        let deadline = Instant::now() + Duration::from_secs(60);
        Ok(Self { program, process: None, deadline, pending: String::new(), declared: Vec::new() })
    }

    /// Allows the queries from now on this much time in all.
    pub fn allow(&mut self, time: Duration) {
        // The watchdog may be about to strike.
        let ending = self.deadline < Instant::now() + Duration::from_millis(50);
        if ending || self.process.as_ref().is_some_and(|process| process.sent > MOST_BYTES) {
            self.stop();
        }
        self.deadline = Instant::now() + time.min(Duration::from_secs(u32::MAX.into()));
        self.process.iter().for_each(|process| process.set_deadline(self.deadline));
    }

    pub(super) fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Looks, for at most `effort` steps, for a point that satisfies a formula without unknowns. The
    /// model gives the `wanted` variables.
    pub fn satisfy(
        &mut self,
        formula: &Formula,
        wanted: &BTreeSet<Dim>,
        effort: u32,
    ) -> Result<Answer<Model>, Error> {
        if formula.as_constant() == Some(false) {
            return Ok(Answer::Unsatisfiable);
        }
        let flags = flags(formula);
        self.assuming(formula, |this| {
            this.check("(check-sat)", effort, |this| {
                let known = wanted.iter().filter(|dim| this.declared.iter().any(|it| it.contains(dim)));
                let known: Vec<_> = known.copied().collect();
                if known.is_empty() {
                    return Ok(Model::default());
                }
                let names = known
                    .iter()
                    .map(|dim| format!(" {}{}", if flags.contains(dim) { 'p' } else { 'x' }, dim.0));
                this.ask(&format!("(get-value ({}))", names.collect::<String>()), |context, answer| {
                    let pairs = context.get_list(answer).filter(|pairs| pairs.len() == known.len())?;
                    let values = pairs
                        .iter()
                        .map(|&pair| Reader::new(context).constant(*context.get_list(pair)?.get(1)?));
                    known
                        .iter()
                        .zip(values)
                        .map(|(&dim, value)| Some((dim, value?)))
                        .collect::<Option<_>>()
                        .map(Model)
                })
            })
        })
    }

    /// Solves linear Horn clauses. An unknown has `None` if its solution is outside our logic.
    pub(super) fn solve(
        &mut self,
        system: &System,
        effort: u32,
    ) -> Result<Answer<Vec<Option<Formula>>>, Error> {
        _ = write!(self.pending, "(push 1)\n{}", Smt(&system.flattened()));
        let answer = self.check(SOLVE_HORN, effort, |this| {
            this.ask("(get-model)", |context, model| {
                let mut solution = vec![None; system.unknowns.len()];
                let definitions =
                    context.get_list(model)?.iter().filter_map(|&it| Reader::new(context).definition(it));
                for (index, formula) in definitions.filter(|it| it.0 < system.unknowns.len()) {
                    let arity = system.unknowns[index].parameters.len() as u64;
                    solution[index] = formula.filter(|it| it.dimensions().iter().all(|dim| dim.0 < arity));
                }
                Some(solution)
            })
        })?;
        self.pending.push_str("(pop 1)");
        Ok(answer)
    }

    /// Makes queries under an assumption.
    fn assuming<T>(
        &mut self,
        formula: &Formula,
        queries: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let flags = flags(formula);
        let mut new = &formula.dimensions() | &flags;
        new.retain(|dim| !self.declared.iter().any(|it| it.contains(dim)));
        self.pending.push_str("(push 1)");
        for dim in &new {
            let (letter, sort) = if flags.contains(dim) { ('p', "Bool") } else { ('x', "Int") };
            _ = write!(self.pending, "(declare-const {letter}{} {sort})", dim.0);
        }
        _ = writeln!(self.pending, "(assert {})", Smt(formula));
        self.declared.push(new);
        let answer = queries(self)?;
        self.declared.pop();
        self.pending.push_str("(pop 1)");
        Ok(answer)
    }

    fn check<T>(
        &mut self,
        command: &str,
        effort: u32,
        solution: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Answer<T>, Error> {
        let command = format!("(set-option :rlimit {effort}){command}(set-option :rlimit 0)");
        let answer = self.ask(&command, |context, answer| match context.get_atom(answer) {
            Some("sat") => Some(Answer::Satisfiable(())),
            Some("unsat") => Some(Answer::Unsatisfiable),
            Some("unknown") => Some(Answer::Unknown),
            // A tactic reports the end of its steps as an error.
            _ => is_interruption(&context.display(answer).to_string()).then_some(Answer::Unknown),
        })?;
        Ok(match answer {
            Answer::Satisfiable(()) => Answer::Satisfiable(solution(self)?),
            Answer::Unsatisfiable => Answer::Unsatisfiable,
            Answer::Unknown => Answer::Unknown,
        })
    }

    /// Sends a command and reads its answer. After any fault, the next query starts a new process.
    fn ask<T>(&mut self, command: &str, read: impl FnOnce(&Context, SExpr) -> Option<T>) -> Result<T, Error> {
        let commands = std::mem::take(&mut self.pending) + command;
        let attempt = || {
            let started =
                self.process.take().map_or_else(|| Process::start(&self.program, self.deadline), Ok);
            let process =
                self.process.insert(started.map_err(|_| "it did not start, or does not speak SMT-LIB")?);
            let answer = process.ask(commands).map_err(|_| "it ended without an answer")?;
            read(&process.context, answer)
                .ok_or_else(|| format!("it answered {:.200}", process.context.display(answer).to_string()))
        };
        attempt().map_err(|fault: String| {
            self.stop();
            if Instant::now() < self.deadline { Error::Solver(fault) } else { Error::OutOfTime }
        })
    }

    fn stop(&mut self) {
        (self.process, self.pending, self.declared) = Default::default();
    }
}

fn is_interruption(answer: &str) -> bool {
    answer.starts_with("(error \"tactic failed")
}

fn flags(formula: &Formula) -> BTreeSet<Dim> {
    let mut found = BTreeSet::new();
    formula.for_each_leaf(&mut |leaf| {
        if let Formula::Flag(dim) = leaf {
            found.insert(*dim);
        }
    });
    found
}

/// The formula with each product and quotient replaced by its linear consequences.
pub(super) fn linearised(formula: &Formula) -> Formula {
    formula.map_leaves(&mut |leaf| {
        if let Formula::Operation(it) = leaf { it.linearised() } else { leaf.clone() }
    })
}

impl Prover for Solver {
    fn refutes(&mut self, formula: &Formula) -> Result<bool, Error> {
        let linear = linearised(formula);
        let mut refutes = |it| Ok(self.satisfy(it, &BTreeSet::new(), EFFORT)? == Answer::Unsatisfiable);
        Ok(refutes(&linear)? || (linear != *formula && refutes(formula)?))
    }

    /// Each model of the hypothesis rules out all the candidates that it falsifies.
    fn consequences(&mut self, hypothesis: &Formula, candidates: &[Formula]) -> Result<Vec<bool>, Error> {
        let wanted = candidates.iter().flat_map(Formula::dimensions).collect();
        let mut kept = vec![true; candidates.len()];
        self.assuming(&linearised(hypothesis), |this| {
            loop {
                let broken = candidates.iter().zip(&kept).filter(|it| *it.1).map(|it| it.0.negated());
                let before = kept.clone();
                match this.satisfy(&Formula::any(broken), &wanted, EFFORT)? {
                    Answer::Unsatisfiable => return Ok(kept),
                    Answer::Satisfiable(model) => {
                        kept.iter_mut().zip(candidates).for_each(|(kept, it)| *kept &= model.satisfies(it));
                    }
                    Answer::Unknown => {}
                }
                if kept == before {
                    return Ok(vec![false; candidates.len()]);
                }
            }
        })
    }
}
