//! An SMT solver in a child process: z3, from version 4.8.12.
//!
//! The work on a query is bounded by z3's own count of steps, so answers do not depend on the load of
//! the machine. Some of its engines do not count, so a query also has a time limit.

mod export;
mod process;
mod read;
mod write;

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use process::{Process, SExpr};
use read::Reader;
use rustc_hash::FxHashMap;
use write::Smt;

use super::{Error, Formula, Prover, System};
use crate::child::Silence;
use crate::domain::{Dim, Int};

/// The steps of a query that should be easy.
pub(super) const EFFORT: u32 = 400_000;

/// z3's Horn engine, without the transformations that would remove an unknown from its answer.
const SOLVE_HORN: &str = "(check-sat-using (using-params horn :engine spacer :xform.inline_linear false \
    :xform.inline_eager false :xform.slice false :xform.subsumption_checker false :xform.compress_unbound false))";

/// One query may take this part of the time that is allowed, so that others get their turn.
const QUERY_SHARE: u32 = 4;
/// A shorter limit would end easy queries on a busy machine.
const LEAST_QUERY_TIME: Duration = Duration::from_millis(500);

/// A solver. Its process starts at the first query, serves all later ones, and ends with this value.
pub struct Solver {
    /// The files that may be the solver. The first that answers like one is used.
    programs: Vec<PathBuf>,
    process: Option<Process>,
    deadline: Instant,
    query_time: Duration,
    /// Commands to send with the next query.
    pending: String,
    scopes: Vec<Scope>,
}

/// An open `push`.
struct Scope {
    declared: BTreeSet<Dim>,
    /// The commands that opened it, for a process that takes over.
    commands: String,
}

/// What a solver says of a formula or of Horn clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer<T> {
    /// There is this solution.
    Satisfiable(T),
    /// There is none.
    Unsatisfiable,
    /// The solver ran out of steps or of time for this query, or the question is beyond it.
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
        let mut programs = match name.components().count() {
            // An empty entry is the current folder. A bare name would be looked up again.
            1 => std::env::split_paths(&folders).map(|it| Path::new(".").join(it).join(name)).collect(),
            _ => vec![name.to_owned()],
        };
        programs.retain(|program| program.is_file());
        if programs.is_empty() {
            return Err(Error::NoSolver(name.display().to_string()));
        }
        let mut solver = Self {
            programs,
            process: None,
            deadline: Instant::now(),
            query_time: Duration::ZERO,
            pending: String::new(),
            scopes: Vec::new(),
        };
        solver.allow(Duration::from_secs(60));
        Ok(solver)
    }

    /// Allows the queries from now on this much time in all, and a quarter of it for one.
    pub fn allow(&mut self, time: Duration) {
        let time = time.min(Duration::from_secs(u32::MAX.into()));
        self.deadline = Instant::now() + time;
        self.query_time = (time / QUERY_SHARE).max(LEAST_QUERY_TIME);
    }

    fn is_declared(&self, dim: &Dim) -> bool {
        self.scopes.iter().any(|scope| scope.declared.contains(dim))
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
                let known = wanted.iter().filter(|dim| this.is_declared(dim));
                let known: Vec<_> = known.copied().collect();
                if known.is_empty() {
                    return Ok(Some(Model::default()));
                }
                let names = known
                    .iter()
                    .map(|dim| format!(" {}{}", if flags.contains(dim) { 'p' } else { 'x' }, dim.0));
                this.ask(&format!("(get-value ({}))", names.collect::<String>()), |answer| {
                    let pairs = answer.list().filter(|pairs| pairs.len() == known.len())?;
                    let values = pairs.iter().map(|pair| Reader::new().constant(pair.list()?.get(1)?));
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
        self.push(BTreeSet::new(), format!("(push 1)\n{}", Smt(&system.flattened())));
        let answer = self.check(SOLVE_HORN, effort, |this| {
            this.ask("(get-model)", |model| {
                let mut solution = vec![None; system.unknowns.len()];
                let definitions = model.list()?.iter().filter_map(|it| Reader::new().definition(it));
                for (index, formula) in definitions.filter(|it| it.0 < system.unknowns.len()) {
                    solution[index] = formula;
                }
                Some(solution)
            })
        })?;
        self.pop();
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
        new.retain(|dim| !self.is_declared(dim));
        let mut commands = "(push 1)".to_owned();
        for dim in &new {
            let (letter, sort) = if flags.contains(dim) { ('p', "Bool") } else { ('x', "Int") };
            _ = write!(commands, "(declare-const {letter}{} {sort})", dim.0);
        }
        _ = writeln!(commands, "(assert {})", Smt(formula));
        self.push(new, commands);
        let answer = queries(self)?;
        self.pop();
        Ok(answer)
    }

    fn push(&mut self, declared: BTreeSet<Dim>, commands: String) {
        self.pending += &commands;
        self.scopes.push(Scope { declared, commands });
    }

    fn pop(&mut self) {
        self.scopes.pop();
        self.pending.push_str("(pop 1)");
    }

    fn check<T>(
        &mut self,
        command: &str,
        effort: u32,
        solution: impl FnOnce(&mut Self) -> Result<Option<T>, Error>,
    ) -> Result<Answer<T>, Error> {
        let command = format!("(set-option :rlimit {effort}){command}(set-option :rlimit 0)");
        let answer = self.ask(&command, |answer| match answer.atom() {
            Some("sat") => Some(Answer::Satisfiable(())),
            Some("unsat") => Some(Answer::Unsatisfiable),
            Some("unknown") => Some(Answer::Unknown),
            // A tactic reports the end of its steps as an error.
            _ => answer.text().starts_with("(error \"tactic failed").then_some(Answer::Unknown),
        })?;
        Ok(match answer {
            Some(Answer::Satisfiable(())) => solution(self)?.map_or(Answer::Unknown, Answer::Satisfiable),
            Some(Answer::Unsatisfiable) => Answer::Unsatisfiable,
            Some(Answer::Unknown) | None => Answer::Unknown,
        })
    }

    /// Sends a command and reads its answer, or gives `None` if that takes too long for one query.
    /// Unless there is an answer, the next query starts a new process. An error closes every scope.
    fn ask<T>(&mut self, command: &str, read: impl FnOnce(&SExpr) -> Option<T>) -> Result<Option<T>, Error> {
        let pending = std::mem::take(&mut self.pending);
        let attempt = || {
            let (process, opening) = match self.process.take() {
                Some(process) => (process, pending),
                None => {
                    let started = self.programs.iter().find_map(|it| Process::start(it, self.deadline));
                    let scopes = self.scopes.iter().map(|scope| scope.commands.as_str());
                    (started.ok_or("it did not start, or does not speak SMT-LIB")?, scopes.collect())
                }
            };
            let limit = self.deadline.min(Instant::now() + self.query_time);
            let answer = match process.ask(&(opening + command), limit) {
                Ok(answer) => answer,
                Err(Silence::Late) if limit < self.deadline => return Ok(None),
                Err(Silence::TooLong) => return Err("its answer is too large".to_owned()),
                Err(Silence::Late | Silence::Closed) => return Err("it ended without an answer".to_owned()),
            };
            let meaning = read(&answer).ok_or_else(|| format!("it answered {:.200}", answer.text()))?;
            self.process = Some(process);
            Ok(Some(meaning))
        };
        attempt().map_err(|fault| {
            self.scopes.clear();
            if Instant::now() < self.deadline { Error::Solver(fault) } else { Error::OutOfTime }
        })
    }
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
