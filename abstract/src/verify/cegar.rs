//! The last stage of the verifier: counterexample-guided refinement (CEGAR), and its qualifiers in the type layer.

use std::time::{Duration, Instant};

use plumbline_semantics::program::Program;

use super::{Configuration, Plan, Verdict, Witness, verify};
use crate::domain;
use crate::liquid::{self, Inference, Qualifiers, Solver};
use crate::refinement::engine::Settings;

/// The solver's time when the plan has no limit.
const PATIENCE: Duration = Duration::from_secs(600);

/// What CEGAR contributed to a verdict.
#[derive(Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// Its own verdict and rounds.
    pub inference: Inference,
    /// What it gave to the type layer.
    pub qualifiers: Qualifiers,
}

// ANCHOR: cegar
/// As [`verify`], and then tries CEGAR if there is no verdict. A proof counts only once the type
/// layer has repeated it, so it is a [`super::Proof`] like any other.
pub fn verify_with_solver(
    program: &Program,
    plan: &Plan,
    solver: &mut Solver,
) -> (Verdict, Option<Refinement>) {
    let start = Instant::now();
    let share =
        |fraction: f64| plan.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()).mul_f64(fraction));
    let undecided = match verify(program, &Plan { timeout: share(0.6), ..plan.clone() }) {
        undecided @ Verdict::Unknown(_) => undecided,
        verdict => return (verdict, None),
    };
    if share(1.0).is_some_and(|left| left.is_zero()) {
        return (undecided, None);
    }
    solver.allow(share(0.6).unwrap_or(PATIENCE));
    let inference = liquid::refine(program, &liquid::Settings::default(), solver);
    let mut qualifiers = Qualifiers::of(&liquid::Assignment::default());
    let verdict = match &inference.verdict {
        liquid::Verdict::Unsafe(witness) => {
            Verdict::Unsafe(witness.clone().shrink(program, |it| Witness::replay(program, it, plan.fuel)))
        }
        liquid::Verdict::Safe => {
            solver.allow(share(0.25).unwrap_or(PATIENCE));
            let essential = liquid::essential(&inference.system, &inference.assignment, solver);
            qualifiers = Qualifiers::of(essential.as_ref().unwrap_or(&inference.assignment));
            let configurations = Configuration::guided_by(&qualifiers);
            match verify(
                program,
                &Plan { configurations, searches: false, timeout: share(1.0), ..plan.clone() },
            ) {
                Verdict::Unknown(_) => undecided,
                verdict => verdict,
            }
        }
        liquid::Verdict::Unknown(_) => undecided,
    };
    (verdict, Some(Refinement { inference, qualifiers }))
}
// ANCHOR_END: cegar

impl Configuration {
    /// Configurations that take these qualifiers as thresholds and as predicates, from cheap to precise.
    pub fn guided_by(qualifiers: &Qualifiers) -> Vec<Self> {
        let steps = [
            // (domain, k, delay)
            ("polyhedra", 1, 1),
            ("disjunctive-polyhedra", 1, 1),
            ("predicates", 1, 1),
            ("disjunctive-polyhedra+congruence", 1, 2),
            ("disjunctive-32-polyhedra", 2, 3),
            ("disjunctive-predicates", 1, 1),
        ];
        let configuration = |(name, k, delay)| {
            let settings = Settings { k, delay, thresholds: qualifiers.patterns(), ..Settings::default() };
            Self::new(domain::named_with(name, qualifiers).expect("these are built-in domains"), settings)
        };
        steps.map(configuration).into()
    }
}
