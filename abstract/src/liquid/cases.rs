//! Reasoning without a solver: a formula is covered by a few convex cases.

use std::time::Instant;

use plumbline_semantics::caps::{Cap, Caps};

use super::formula::{Formula, as_variable};
use super::{Error, Prover};
use crate::domain::{AnyDomain, AnyElement, Constraint, Domain, Polyhedra, Relation};

/// The built-in [`Prover`]: it splits on disjunctions, and decides each case with [`Polyhedra`]. So it
/// misses some facts that hold only over the integers.
pub struct Cases {
    pub(super) domain: AnyDomain,
    deadline: Option<Instant>,
    most_cases: usize,
}

impl Cases {
    /// A prover that gives up at the deadline, if there is one.
    pub fn until(deadline: Option<Instant>) -> Self {
        Self::over(Polyhedra, deadline)
    }

    pub(super) fn over(domain: impl Domain, deadline: Option<Instant>) -> Self {
        Self { domain: AnyDomain::new(domain), deadline, most_cases: Cap::LiquidCases.usual() }
    }

    /// The same with other caps.
    #[doc(hidden)]
    #[must_use]
    pub fn with_caps(self, caps: &Caps) -> Self {
        Self { most_cases: caps.get(Cap::LiquidCases), ..self }
    }

    /// Cases that hold each point of the given ones that satisfies the formula.
    pub(super) fn restrict(
        &self,
        mut cases: Vec<AnyElement>,
        formula: &Formula,
    ) -> Result<Vec<AnyElement>, Error> {
        let (mut convex, mut others) = (Vec::new(), Vec::new());
        for conjunct in formula.conjuncts() {
            match conjunct {
                Formula::Atom(atom) if atom.relation != Relation::NonZero => convex.push(atom.clone()),
                _ => others.push(conjunct),
            }
        }
        cases.iter_mut().for_each(|case| *case = self.domain.assume_all(case, &convex));
        cases.retain(|case| !self.domain.is_bottom(case));
        for conjunct in others {
            if self.deadline.is_some_and(|deadline| deadline < Instant::now()) {
                return Err(Error::OutOfTime);
            }
            cases = match conjunct {
                _ if cases.is_empty() => break,
                Formula::Atom(atom) => self.split(&cases, &sides(atom))?,
                Formula::Or(parts) => self.split(&cases, parts)?,
                Formula::Operation(it) if let Some(target) = as_variable(&it.target) => {
                    let results = cases.iter().map(|case| {
                        let free = self.domain.project(case, &|dim| dim != target);
                        self.domain.meet(
                            case,
                            &self.domain.assume_result(&free, target, it.operator, &it.left, &it.right),
                        )
                    });
                    results.filter(|case| !self.domain.is_bottom(case)).collect()
                }
                _ => continue,
            };
        }
        Ok(cases)
    }

    fn split(&self, cases: &[AnyElement], parts: &[Formula]) -> Result<Vec<AnyElement>, Error> {
        let mut split = Vec::new();
        for case in cases {
            let mut own = Vec::new();
            for part in parts {
                own.extend(self.restrict(vec![case.clone()], part)?);
            }
            match own.iter().any(|part| self.domain.leq(case, part)) {
                true => split.push(case.clone()),
                false => split.extend(own),
            }
        }
        while split.len() > self.most_cases {
            split = split.chunks(2).map(|pair| self.domain.join(&pair[0], &pair[pair.len() - 1])).collect();
        }
        Ok(split)
    }

    pub(super) fn cover(&self, formula: &Formula) -> Result<Vec<AnyElement>, Error> {
        self.restrict(vec![self.domain.top()], formula)
    }

    /// The constraints of a case.
    pub(super) fn describe(&self, case: &AnyElement) -> Formula {
        let cases = self.domain.constraints(case).into_iter();
        Formula::any(cases.map(|all| Formula::all(all.into_iter().map(Formula::from))))
    }
}

/// `e < 0` and `e > 0`, for a constraint on `e`.
pub(super) fn sides(atom: &Constraint) -> [Formula; 2] {
    [Formula::less(&atom.expression, &0.into()), Formula::less(&0.into(), &atom.expression)]
}

impl Prover for Cases {
    fn refutes(&mut self, formula: &Formula) -> Result<bool, Error> {
        Ok(self.cover(formula)?.is_empty())
    }

    fn consequences(&mut self, hypothesis: &Formula, candidates: &[Formula]) -> Result<Vec<bool>, Error> {
        let cases = self.cover(hypothesis)?;
        let follows = |candidate: &Formula| {
            if self.deadline.is_some_and(|deadline| deadline < Instant::now()) {
                return Err(Error::OutOfTime);
            }
            let mut counterexamples =
                cases.iter().map(|case| self.restrict(vec![case.clone()], &candidate.negated()));
            counterexamples
                .find(|it| !it.as_ref().is_ok_and(Vec::is_empty))
                .transpose()
                .map(|it| it.is_none())
        };
        candidates.iter().map(follows).collect()
    }
}
