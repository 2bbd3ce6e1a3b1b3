//! Liquid type inference, and counterexample-guided refinement, or CEGAR (Jhala and Majumdar, "JM").
//!
//! [`infer`] proves a program safe from given [`Qualifiers`], with no outside solver. [`refine`] finds
//! the qualifiers, or a run that fails, with the help of an SMT [`Solver`].

mod cases;
mod constraints;
mod explain;
mod qualifier;
mod refine;
mod smt;
mod solve;
mod steps;
mod symbolic;
mod system;

pub use cases::Cases;
pub use constraints::{Templates, constraints, constraints_or_fewer};
pub use formula::{Application, Formula, Operation};
use plumbline_semantics::program::{Failure, Program};
pub use refine::{Partition, Round, Settings, Trace, Unrolled, refine, trace};
pub use smt::{Answer, Model, Solver};
pub use solve::{Prover, alarms, essential, is_solution, solve};
pub use system::{Assignment, Clause, FunctionTemplate, Head, Parameter, System, Unknown};
#[doc(hidden)]
pub use {constraints::constraints_and_claims, system::Known};

use crate::domain::formula;
pub use crate::domain::qualifier::{QualifierError, Qualifiers};
use crate::stimuli::Witness;

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("the program has no ML type to refine")]
    IllShaped,
    #[error("the constraints are too large")]
    TooLarge,
    #[error("the qualifiers are too weak to rule out every failure")]
    WeakQualifiers,
    #[error("no liquid types over linear arithmetic rule out every failure, and no failing run was found")]
    Inexpressible,
    #[error("the solution did not pass its independent check")]
    Unchecked,
    #[error("refinement used all its rounds")]
    OutOfRounds,
    #[error("the time ran out")]
    OutOfTime,
    #[error(
        "the SMT solver `{0}` was not found: install z3 (`apt install z3` or `brew install z3`), \
         or give its path with `--solver`"
    )]
    NoSolver(String),
    #[error("the SMT solver failed: {0}")]
    Solver(String),
}

/// What inference says of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No run fails: the assignment solves the constraints, and was checked again.
    Safe,
    /// This run fails on the machine.
    Unsafe(Witness),
    /// Neither is known, for this reason.
    Unknown(Error),
}

/// The result of [`infer`] or [`refine`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The verdict.
    pub verdict: Verdict,
    /// The constraints, which are empty if none could be made.
    pub system: System,
    /// The liquid types. They satisfy each constraint that defines an unknown, whatever the verdict.
    pub assignment: Assignment,
    /// The failures that those types do not rule out.
    pub alarms: Vec<Failure>,
    /// The rounds of CEGAR.
    pub rounds: Vec<Round>,
}

impl Inference {
    /// Each unknown is `true`, and each failure an alarm.
    fn start(system: System) -> Self {
        let failures = system
            .clauses
            .iter()
            .filter_map(|it| if let Head::Failure(it) = it.head { Some(it) } else { None });
        let alarms = failures.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let assignment = Assignment(vec![Vec::new(); system.unknowns.len()]);
        Self {
            verdict: Verdict::Unknown(Error::WeakQualifiers),
            system,
            assignment,
            alarms,
            rounds: Vec::new(),
        }
    }
}

// ANCHOR: infer
/// JM's `Infer` (Fig. 9): the strongest liquid types over the qualifiers. It never finds a failure.
pub fn infer(program: &Program, qualifiers: &Qualifiers, prover: &mut dyn Prover) -> Inference {
    let mut inference = Inference::start(System::default());
    let mut decide = || {
        inference = Inference::start(constraints(program, Templates::PerDefinition)?);
        let system = &inference.system;
        inference.assignment = solve(system, qualifiers.instantiate(system), prover)?;
        inference.alarms = alarms(system, &inference.assignment, prover)?;
        if !inference.alarms.is_empty() {
            return Err(Error::WeakQualifiers);
        }
        is_solution(system, &inference.assignment, prover)?.then_some(Verdict::Safe).ok_or(Error::Unchecked)
    };
    let verdict = decide().unwrap_or_else(Verdict::Unknown);
    Inference { verdict, ..inference }
}
// ANCHOR_END: infer
