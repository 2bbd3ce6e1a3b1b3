//! Faults in the steps of liquid inference and CEGAR.

use plumbline_abstract::domain::{Constraint, Dim, Linear, Relation};
use plumbline_abstract::liquid::{self, Answer, Assignment, Error, Formula, Head, Prover, Solver, System};
use plumbline_abstract::liquid::{Templates, Trace, Unrolled};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::program::{FailureKind, Program};

use super::Mutant;
use crate::check::Layer;
use crate::check::liquid::{Steps, check_steps};

pub(super) fn all() -> Vec<Mutant> {
    fn mutant(
        name: &'static str,
        description: &'static str,
        steps: impl Steps + Send + Sync + 'static,
    ) -> Mutant {
        Mutant::new(name, description, Layer::Liquid, move |subject, settings| {
            check_steps(subject, settings, &steps)
        })
    }
    vec![
        mutant(
            "liquid-first-call-only",
            "only the first call of a function constrains its arguments",
            FirstCallOnly,
        ),
        mutant("liquid-only-asserts", "only `assert` yields an assertion constraint", OnlyAsserts),
        mutant(
            "liquid-weakens-once",
            "a constraint is not revisited when what it uses is weakened",
            WeakensOnce,
        ),
        mutant("liquid-trace-off-by-one", "the trace formula reads `a < b` as `a <= b`", OffByOne),
        mutant(
            "liquid-interpolant-negated",
            "the two sides of a partition are swapped",
            Misread(Formula::negated),
        ),
        mutant(
            "liquid-interpolant-out-of-scope",
            "the parameters of an interpolant are counted from 1",
            Misread(|interpolant| interpolant.substitute(&|dim| Dim(dim.0 + 1).into())),
        ),
    ]
}

struct FirstCallOnly;

impl Steps for FirstCallOnly {
    fn constraints(&self, program: &Program) -> Result<System, Error> {
        let mut system = liquid::constraints_and_claims(program, Templates::PerDefinition, &Caps::USUAL)?;
        let mut called = vec![false; system.unknowns.len()];
        system.clauses.retain(|clause| match clause.defined() {
            Some(head) if head.site.is_some() => !std::mem::replace(&mut called[head.unknown], true),
            _ => true,
        });
        Ok(system)
    }
}

struct OnlyAsserts;

impl Steps for OnlyAsserts {
    fn constraints(&self, program: &Program) -> Result<System, Error> {
        let mut system = liquid::constraints_and_claims(program, Templates::PerDefinition, &Caps::USUAL)?;
        system
            .clauses
            .retain(|it| !matches!(it.head, Head::Failure(it) if it.kind != FailureKind::Assertion));
        Ok(system)
    }
}

struct WeakensOnce;

impl Steps for WeakensOnce {
    fn solve(
        &self,
        system: &System,
        mut assignment: Assignment,
        prover: &mut dyn Prover,
    ) -> Result<Assignment, Error> {
        for (clause, head) in system.clauses.iter().filter_map(|clause| Some((clause, clause.defined()?))) {
            let goals: Vec<_> =
                assignment.0[head.unknown].iter().map(|it| it.apply(&head.arguments)).collect();
            let mut follows = prover.consequences(&assignment.interpret(&clause.body), &goals)?.into_iter();
            assignment.0[head.unknown].retain(|_| follows.next() == Some(true));
        }
        Ok(assignment)
    }
}

struct OffByOne;

impl Steps for OffByOne {
    fn trace(&self, program: &Program, depth: usize) -> Result<Trace, Error> {
        let mut trace = liquid::trace(program, depth)?;
        trace.formula = trace.formula.map_leaves(&mut |leaf| match leaf {
            Formula::Atom(Constraint { expression, relation: Relation::NonNegative }) => {
                Formula::at_most(&Linear::from(-1), expression)
            }
            _ => leaf.clone(),
        });
        Ok(trace)
    }
}

/// Each interpolant is changed in this way.
struct Misread(fn(&Formula) -> Formula);

impl Steps for Misread {
    fn interpolate(
        &self,
        unrolled: &Unrolled,
        solver: &mut Solver,
    ) -> Result<Answer<Vec<Option<Formula>>>, Error> {
        Ok(match unrolled.interpolate(solver, u32::from(u16::MAX))? {
            Answer::Satisfiable(all) => {
                Answer::Satisfiable(all.iter().map(|it| it.as_ref().map(self.0)).collect())
            }
            other => other,
        })
    }
}
