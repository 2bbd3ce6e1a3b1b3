//! The search for a program that exposes a mutant. It is plain random search, as `fuzz` does it.

use std::time::{Duration, Instant};

use plumbline_semantics::resources::on_large_stack;

use super::Mutant;
use crate::check::{Layer, Settings, Subject, Violation, check};
use crate::generate::series::{Budget, program_seed};
use crate::generate::{self, Case};
use crate::shrink::shrink;

/// How the hunt for one mutant went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hunt {
    /// The programs tried, up to the one that exposed the mutant.
    pub programs: u64,
    /// The time that they took. Shrinking comes after it.
    pub time: Duration,
    /// The evidence, unless the mutant survived.
    pub kill: Option<Kill>,
}

/// A shrunk program that exposes a mutant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kill {
    /// The program and its runs.
    pub case: Case,
    /// What the check of the mutant's layer reports on it.
    pub violation: Violation,
}

impl Mutant {
    /// Tries the programs of a campaign with this seed, until one exposes the fault or the budget ends.
    pub fn hunt(&self, seed: u64, budget: Budget) -> Hunt {
        on_large_stack(|| self.search(seed, budget))
    }

    fn search(&self, seed: u64, budget: Budget) -> Hunt {
        let mut generate = generate::Settings::default().with_mode(self.mode).with_extended(self.extended);
        generate.calculus = self.layer == Layer::Definition;
        let (started, mut programs) = (Instant::now(), 0);
        let goes_on = |programs| match budget {
            Budget::Programs(limit) => programs < limit,
            Budget::Time(limit) => started.elapsed() < limit,
        };
        let exposing = |case: Case, aimed| {
            let subject = Subject::new(&case.text, case.load().ok()?, case.stimuli.clone()).aiming(aimed);
            let violation = self.exposed_by(&subject)?;
            let stimuli = subject.as_checked(violation.stimulus.as_ref()).stimuli;
            Some(Kill { case: Case { stimuli, ..case }, violation })
        };
        while goes_on(programs) {
            let found = exposing(Case::from_seed(program_seed(seed, programs), &generate), generate.aimed);
            programs += 1;
            if let Some(found) = found {
                let time = started.elapsed();
                let small = shrink(&found.case, |case, program| {
                    let subject = Subject::new(&case.text, program.clone(), case.stimuli.clone());
                    self.exposed_by(&subject).is_some_and(|it| it.panicked == found.violation.panicked)
                });
                return Hunt { programs, time, kill: exposing(small, 0).or(Some(found)) };
            }
        }
        Hunt { programs, time: started.elapsed(), kill: None }
    }

    /// A violation counts only if it goes away with the fault. Else one real bug would kill every mutant.
    fn exposed_by(&self, subject: &Subject) -> Option<Violation> {
        let settings = Settings::default().with_layers([self.layer]);
        let violation = self.check(subject, &settings).violations().next()?.clone();
        check(subject, &settings).violations().next().is_none().then_some(violation)
    }
}
