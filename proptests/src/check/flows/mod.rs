//! The layer `flows` (Amtoft and Turbak 2000).
//!
//! The analysis under each built-in policy must be valid and cover the runs. Then one policy, which
//! the subject's lot picks from those that are safe if any is, is put to the paper's theorems: as
//! solved, and with junk added.

mod junk;
mod runs;
mod theorems;

use plumbline_abstract::flows::types::Typing;
use plumbline_abstract::flows::{
    self, Analysis, Curried, NamedPolicy, Node, OutsideCalculus, Rejection, SortAlarm,
};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub use junk::{merge_tags, with_junk};

use super::{Layer, LayerReport, Settings, Subject, Violation};

const POLICIES: [&str; 4] = ["0cfa", "1cfa", "2cfa", "cpa"];

/// The solver's steps for one analysis.
const BUDGET: u64 = 1_000_000;

/// How often to try for junk that keeps an analysis safe.
const JUNK_ATTEMPTS: usize = 3;

const RULES: [&str; 14] = [
    "valid and safe",
    "valid and unsafe",
    "closure covered",
    "data covered",
    "sort error with its alarm",
    "unsafe analysis has no typing",
    "step keeps flows",
    "step keeps type",
    "theorems as solved",
    "theorems with junk",
    "theorems with merged tags",
    "unreachable junk removed",
    "typing strongly consistent",
    "typing not strongly consistent",
];

/// The parts of the system that the layer checks. Each method is the specification's, unless a
/// mutant replaces it.
pub trait System {
    /// What the solver returns, given what it should.
    fn solved(&self, _program: &Curried<'_>, analysis: Analysis) -> Analysis {
        analysis
    }

    /// [`flows::validate`].
    fn validate(&self, program: &Curried<'_>, analysis: &Analysis) -> Result<(), Rejection> {
        flows::validate(program, analysis)
    }

    /// [`flows::sort_alarms`].
    fn sort_alarms(&self, program: &Curried<'_>, analysis: &Analysis) -> Vec<SortAlarm> {
        flows::sort_alarms(program, analysis)
    }

    /// [`flows::to_types`].
    fn to_types(&self, program: &Curried<'_>, analysis: &Analysis) -> Result<Typing, OutsideCalculus> {
        flows::to_types(program, analysis).map(|translated| translated.typing)
    }

    /// [`flows::to_flows`].
    fn to_flows(&self, program: &Curried<'_>, typing: &Typing) -> Analysis {
        flows::to_flows(program, typing)
    }
}

/// The system without faults.
#[derive(Clone, Copy, Debug)]
pub struct Specification;

impl System for Specification {}

/// Checks the layer, with this system in place of the specification.
pub fn check_system(system: &dyn System, subject: &Subject, settings: &Settings) -> LayerReport {
    let program = Curried::new(&subject.program);
    let mut checker = Checker {
        system,
        subject,
        program: &program,
        fuel: settings.fuel,
        policy: String::new(),
        report: LayerReport::new(Layer::Flows, RULES),
    };
    if let Err(violation) = checker.all(&mut ChaCha8Rng::seed_from_u64(subject.lot)) {
        checker.report.violate(violation.in_scope([("policy".to_owned(), checker.policy)]));
    }
    checker.report
}

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![check_system(&Specification, subject, settings)]
}

type Checked<T = ()> = Result<T, Box<Violation>>;

struct Checker<'a> {
    system: &'a dyn System,
    subject: &'a Subject,
    program: &'a Curried<'a>,
    fuel: u64,
    /// The analysis that is being checked, for the report.
    policy: String,
    report: LayerReport,
}

impl Checker<'_> {
    fn all(&mut self, random: &mut ChaCha8Rng) -> Checked {
        let mut settings = flows::Settings::default();
        settings.budget = BUDGET;
        let mut solved = Vec::new();
        for name in POLICIES {
            let policy: NamedPolicy = name.parse().expect("the policy is built in");
            self.policy = name.to_owned();
            match policy.solve(self.program, settings) {
                Ok(analysis) => {
                    let analysis = self.system.solved(self.program, analysis);
                    solved.push((self.covers_runs(&analysis)?, policy, analysis));
                }
                Err(_) => self.report.give_up("the flow analysis is over its budget"),
            }
        }
        if solved.iter().any(|(safe, ..)| *safe) {
            solved.retain(|(safe, ..)| *safe);
        }
        let chosen = (random.next_u32() as usize).checked_rem(solved.len());
        let Some((safe, policy, analysis)) = chosen.map(|index| &solved[index]) else { return Ok(()) };
        self.policy = policy.to_string();
        self.theorems(analysis, *safe, "theorems as solved")?;

        self.policy = format!("{policy} with junk");
        for attempt in 1..=JUNK_ATTEMPTS {
            let Ok(junky) = with_junk(self.program, *policy, settings, random.next_u64()) else { continue };
            let junky = self.system.solved(self.program, junky);
            if !safe || attempt == JUNK_ATTEMPTS || self.system.sort_alarms(self.program, &junky).is_empty() {
                let safe = self.covers_runs(&junky)?;
                return self.theorems(&junky, safe, "theorems with junk");
            }
        }
        self.report.give_up("the flow analysis with junk is over its budget");
        Ok(())
    }

    fn count(&mut self, rule: &'static str) {
        self.report.rules.add(rule, 1);
    }

    fn violation(&self, node: Node, message: impl Into<String>) -> Violation {
        Violation::new(Layer::Flows, message).at(self.subject.program.span(self.program.origin(node.point)))
    }

    /// A checker must have accepted something, or `claim` is false.
    fn accepted<T>(&self, checked: Result<T, Rejection>, claim: &str) -> Checked<T> {
        checked.map_err(|rejection| self.violation(rejection.node, format!("{claim}: {rejection}")).into())
    }
}

fn require(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(Violation::new(Layer::Flows, otherwise).into()) }
}
