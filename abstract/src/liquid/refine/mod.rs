//! JM's `CEGTypeInfer` (Fig. 5): infer, unroll, look for a failure, interpolate, and infer again.

mod generalise;
mod given;
mod interpolate;
mod trace;

use generalise::{Extrapolation, conditions, fragments};
pub use interpolate::{Partition, Unrolled};
use plumbline_semantics::program::Program;
pub use trace::{Trace, trace};

use super::qualifier::distinct;
use super::smt::EFFORT;
use super::{
    Answer, Assignment, Cases, Clause, Error, Formula, Head, Inference, Solver, System, Templates, Verdict,
};
use super::{alarms, constraints_or_fewer, is_solution, solve};
use crate::domain::Congruences;
use crate::stimuli::Witness;

/// The parameters of [`refine`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which functions get templates. If that is too many, each definition gets one.
    pub templates: Templates,
    /// The rounds after which the answer is unknown.
    pub rounds: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { templates: Templates::Recursive, rounds: 24 }
    }
}

/// What one round of CEGAR did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Round {
    /// How deeply the program was unrolled.
    pub depth: usize,
    /// Whether its trace formula is satisfiable. `None` if there was none to ask about.
    pub trace: Option<Answer<()>>,
    /// Each interpolant that is not constant, with its unknown and the level of its clone.
    pub interpolants: Vec<(usize, usize, Formula)>,
    /// The new qualifiers that inference kept, each with its unknown.
    pub qualifiers: Vec<(usize, Formula)>,
    /// The failures that inference still cannot rule out, if it ran.
    pub alarms: Option<usize>,
}

/// The steps that the machine may take to replay a witness.
const REPLAY_FUEL: u64 = 50_000_000;

/// Congruences slow the solver down, so they wait until plain and split hulls have been tried.
const CONGRUENCE_ROUND: usize = 3;

/// Proves a program safe, or finds a run that fails, starting from no qualifiers.
pub fn refine(program: &Program, settings: &Settings, solver: &mut Solver) -> Inference {
    let system = constraints_or_fewer(program, settings.templates);
    let obstacle = system.as_ref().err().cloned();
    let inference = Inference::start(system.unwrap_or_default());
    let conditions = conditions(&inference.system);
    let pool = Assignment(vec![Vec::new(); inference.system.unknowns.len()]);
    let mut refiner = Refiner { program, solver, inference, obstacle, can_search: true, conditions, pool };
    let verdict = refiner.run(settings.rounds).unwrap_or_else(Verdict::Unknown);
    Inference { verdict, ..refiner.inference }
}

struct Refiner<'a> {
    program: &'a Program,
    solver: &'a mut Solver,
    inference: Inference,
    /// Why no proof can be found, once that is known. The search for a failure goes on.
    obstacle: Option<Error>,
    /// Whether a deeper trace formula may still show a failure.
    can_search: bool,
    conditions: Assignment,
    /// The fragments of all interpolants so far. One may become inductive together with a later one.
    pool: Assignment,
}

impl Refiner<'_> {
    // ANCHOR: loop
    fn run(&mut self, rounds: usize) -> Result<Verdict, Error> {
        let mut depth = 0;
        for number in 0..=rounds {
            self.inference.rounds.push(Round { depth, ..Round::default() });
            if number > 0
                && self.can_search
                && let Some(verdict) = self.search(depth)?
            {
                return Ok(verdict);
            }
            if self.obstacle.is_none() {
                let candidates = if number == 0 { self.pool.clone() } else { self.discover(number)? };
                if self.obstacle.is_none() && self.infer(candidates)? {
                    return Ok(Verdict::Safe);
                }
            } else if !self.can_search {
                break;
            }
            depth += 1 + depth / 2;
        }
        Err(self.obstacle.take().unwrap_or(Error::OutOfRounds))
    }
    // ANCHOR_END: loop

    fn round(&mut self) -> &mut Round {
        self.inference.rounds.last_mut().expect("a round is under way")
    }

    /// Looks for a failure of the unrolled program, and believes it once the machine has replayed it.
    fn search(&mut self, depth: usize) -> Result<Option<Verdict>, Error> {
        let Ok(trace) = trace(self.program, depth) else {
            self.can_search = false;
            return Ok(None);
        };
        // While a proof is in reach, the search gets no more than its share.
        let effort = if self.obstacle.is_some() {
            50 * EFFORT
        } else {
            EFFORT * self.inference.rounds.len() as u32 / 2
        };
        let answer = trace.search(self.solver, effort)?;
        self.can_search = trace.is_cut || (answer == Answer::Unknown && self.obstacle.is_none());
        self.round().trace = Some(answer.as_unit());
        let Answer::Satisfiable((stimulus, _)) = answer else { return Ok(None) };
        Ok(Witness::replay(self.program, stimulus, REPLAY_FUEL).map(Verdict::Unsafe))
    }

    /// JM's `AnalyzeCEX`: candidates for each unknown, from the constraints unrolled this often.
    fn discover(&mut self, number: usize) -> Result<Assignment, Error> {
        let unrolled = self.remaining().unroll(number);
        let mut latest = Assignment(vec![Vec::new(); self.pool.0.len()]);
        match unrolled.interpolate(self.solver, EFFORT * number as u32)? {
            Answer::Satisfiable(interpolants) => {
                for (&(unknown, level), interpolant) in unrolled.origins.iter().zip(interpolants) {
                    let Some(interpolant) = interpolant.filter(|it| it.as_constant().is_none()) else {
                        continue;
                    };
                    if !self.inference.system.unknowns[unknown].admits(&interpolant) {
                        return Err(Error::Solver("an interpolant has a variable out of scope".to_owned()));
                    }
                    latest.0[unknown].extend(fragments(&interpolant));
                    self.round().interpolants.push((unknown, level, interpolant));
                }
            }
            Answer::Unsatisfiable => {
                self.obstacle = Some(Error::Inexpressible);
                return Ok(latest);
            }
            Answer::Unknown => {}
        }
        self.pool = self.pool.union(&latest);
        let limit = Extrapolation {
            system: &self.inference.system,
            known: &self.inference.assignment,
            conditions: &self.conditions.union(&latest),
            splits: (2 * (number - 1)).min(6),
            delay: number + 1,
            cases: &Cases::until(Some(self.solver.deadline())),
        };
        let candidates = self.pool.union(&limit.candidates()?);
        if number != CONGRUENCE_ROUND {
            return Ok(candidates);
        }
        let cases = &Cases::over(Congruences, Some(self.solver.deadline()));
        Ok(candidates.union(&Extrapolation { splits: 0, cases, ..limit }.candidates()?))
    }

    /// The constraints with what is known put into their bodies, less the assertions that are proved.
    fn remaining(&self) -> System {
        let Inference { system, assignment, alarms, .. } = &self.inference;
        let open =
            system.clauses.iter().filter(|it| !matches!(it.head, Head::Failure(it) if !alarms.contains(&it)));
        let clauses = open.map(|Clause { body, head }| Clause {
            body: body.map_unknowns(&mut |used| {
                Formula::all([Formula::Unknown(used.clone()), assignment.applied(used)])
            }),
            head: head.clone(),
        });
        System { clauses: clauses.collect(), unknowns: system.unknowns.clone(), ..System::default() }
    }

    /// Adds the candidates that are inductive to the assignment, and tells whether that proves safety.
    fn infer(&mut self, mut candidates: Assignment) -> Result<bool, Error> {
        let known = &self.inference.assignment;
        candidates.0.iter_mut().zip(&known.0).for_each(|(new, known)| new.retain(|it| !known.contains(it)));
        let remaining = self.remaining();
        let found = solve(&remaining, candidates, self.solver)?;
        let assignment = known.union(&found);
        let new = found
            .0
            .iter()
            .enumerate()
            .flat_map(|(unknown, new)| new.iter().map(move |it| (unknown, it.clone())));
        let new = new.filter(|(unknown, qualifier)| !known.0[*unknown].contains(qualifier)).collect();
        self.round().qualifiers = new;
        self.inference.alarms = alarms(&remaining, &found, self.solver)?;
        self.inference.assignment = assignment;
        self.round().alarms = Some(self.inference.alarms.len());
        let Inference { system, assignment, alarms, .. } = &self.inference;
        if alarms.is_empty() && !is_solution(system, assignment, self.solver)? {
            return Err(Error::Unchecked);
        }
        Ok(alarms.is_empty())
    }
}

impl Assignment {
    fn union(&self, other: &Self) -> Self {
        let both = self.0.iter().zip(&other.0).map(|(own, other)| {
            let never = own.iter().chain(other).find(|it| it.as_constant() == Some(false));
            never.map_or_else(|| distinct(own.iter().chain(other).cloned()), |never| vec![never.clone()])
        });
        Self(both.collect())
    }
}

impl<T> Answer<T> {
    fn as_unit(&self) -> Answer<()> {
        match self {
            Self::Satisfiable(_) => Answer::Satisfiable(()),
            Self::Unsatisfiable => Answer::Unsatisfiable,
            Self::Unknown => Answer::Unknown,
        }
    }
}
