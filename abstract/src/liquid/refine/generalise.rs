//! From interpolants, which speak of one depth, to qualifiers that may hold at every depth.
//!
//! The interpolants of a loop that counts are `v ≤ 1`, `v ≤ 2` and so on. So besides their clauses,
//! the candidates are the faces of the *limit* of the strongest interpolants: the convex hull of the
//! values at each level, widened up to the atoms of the interpolants. The hull is taken apart for each
//! outcome of a few conditions, which yields qualifiers such as `x > 100 || v = 91`. The same limit
//! over congruences yields those such as `v mod 2 = 0`.
//!
//! Nothing here is trusted: weakening keeps only the candidates that are inductive.

use std::collections::{BTreeMap, BTreeSet};

use crate::domain::{AnyElement, Constraint, Dim, Linear, Relation};
use crate::liquid::cases::{Cases, sides};
use crate::liquid::formula::as_variable;
use crate::liquid::qualifier::distinct;
use crate::liquid::{Application, Assignment, Clause, Error, Formula, System};

/// The clauses of an interpolant, and each of its atoms alone. An equality is two inequalities.
pub(super) fn fragments(interpolant: &Formula) -> Vec<Formula> {
    let atoms = interpolant.atoms().into_iter().flat_map(halves);
    interpolant
        .conjuncts()
        .iter()
        .filter(|it| !matches!(it, Formula::Atom(_)))
        .cloned()
        .chain(atoms)
        .collect()
}

fn halves(atom: &Constraint) -> Vec<Formula> {
    match atom.relation {
        Relation::Zero => sides(atom).iter().map(Formula::negated).collect(),
        _ => vec![atom.clone().into()],
    }
}

/// For each unknown, the conditions of the program that speak only of its parameters.
pub(super) fn conditions(system: &System) -> Assignment {
    let mut conditions = vec![Vec::new(); system.unknowns.len()];
    for clause in &system.clauses {
        for application in clause.defined().into_iter().chain(clause.body.applications()) {
            let mut parameters = BTreeMap::new();
            for (index, argument) in application.arguments.iter().enumerate() {
                if let Some(dim) = as_variable(argument) {
                    parameters.insert(dim, Linear::from(Dim(index as u64)));
                }
            }
            let atoms = clause.body.atoms().into_iter().cloned().map(Formula::from);
            let expressible =
                atoms.filter(|atom| atom.dimensions().iter().all(|dim| parameters.contains_key(dim)));
            conditions[application.unknown]
                .extend(expressible.map(|atom| atom.substitute(&|dim| parameters[&dim].clone())));
        }
    }
    Assignment(conditions.into_iter().map(distinct).collect())
}

/// How to take the limit.
pub(super) struct Extrapolation<'a> {
    pub system: &'a System,
    /// What is known to hold.
    pub known: &'a Assignment,
    /// The conditions to split on, best first. Widening also stops at them.
    pub conditions: &'a Assignment,
    /// On how many conditions to split each unknown.
    pub splits: usize,
    /// How often a hull grows before it is widened.
    pub delay: usize,
    pub cases: &'a Cases,
}

/// The values of one unknown so far.
struct Hulls {
    /// For each condition, its outcomes.
    splits: Vec<Vec<Formula>>,
    /// For each choice of outcomes, the hull and how often it has grown.
    cells: BTreeMap<Vec<usize>, (AnyElement, usize)>,
    thresholds: Vec<Constraint>,
    /// The faces of the first hull that was widened. Some hold for reasons that the domain misses.
    unwidened: Vec<Formula>,
}

/// The clause evaluations that one limit may take, for each clause.
const ROUNDS: usize = 60;

/// The parameters of a head, apart from the variables of its clause.
const HEAD: u64 = 1 << 32;

impl Extrapolation<'_> {
    pub fn candidates(&self) -> Result<Assignment, Error> {
        let (system, users) = (self.system, self.system.users());
        let mut hulls = (0..system.unknowns.len()).map(|it| self.start(it)).collect::<Result<Vec<_>, _>>()?;
        let mut pending: BTreeSet<_> = (0..system.clauses.len()).collect();
        let mut position = 0;
        for _ in 0..ROUNDS * system.clauses.len() {
            // Sweeps over the clauses in turn, so that no hull is widened before others have begun.
            let Some(index) = pending.range(position..).chain(&pending).next().copied() else { break };
            position = index + 1;
            pending.remove(&index);
            let clause = &system.clauses[index];
            let Some(head) = clause.defined() else { continue };
            let values = self.image(clause, head, &hulls)?;
            if self.absorb(&mut hulls[head.unknown], values)? {
                pending.extend(&users[head.unknown]);
            }
        }
        Ok(Assignment(hulls.iter().map(|hulls| self.faces(hulls)).collect()))
    }

    fn start(&self, unknown: usize) -> Result<Hulls, Error> {
        let known = self.cases.cover(&self.convex(unknown))?;
        let (mut splits, mut thresholds) = (Vec::<Vec<_>>::new(), Vec::new());
        for atom in self.conditions.0[unknown].iter().flat_map(Formula::atoms) {
            let (equality, whole) =
                (Formula::equal(&atom.expression, &0.into()), Formula::from(atom.clone()));
            let outcomes = match atom.relation {
                Relation::NonNegative => vec![whole.negated(), whole],
                Relation::MultipleOf(_) => continue,
                _ => sides(atom).into_iter().chain([equality]).collect(),
            };
            // Each bound, and the one that a step past it reaches.
            for bound in outcomes[..2].iter().flat_map(Formula::atoms) {
                thresholds.extend([bound.clone(), Constraint::at_most(&(-1).into(), &bound.expression)]);
            }
            let mut possible = Vec::new();
            if splits.len() < self.splits {
                for outcome in outcomes {
                    possible.extend(
                        (!self.cases.restrict(known.clone(), &outcome)?.is_empty()).then_some(outcome),
                    );
                }
            }
            if possible.len() > 1
                && !splits.iter().any(|it| possible.iter().all(|outcome| it.contains(outcome)))
            {
                splits.push(possible);
            }
        }
        thresholds.sort();
        thresholds.dedup();
        Ok(Hulls { splits, cells: BTreeMap::new(), thresholds, unwidened: Vec::new() })
    }

    fn convex(&self, unknown: usize) -> Formula {
        let is_convex = |it: &&Formula| match it {
            Formula::Atom(atom) => atom.relation != Relation::NonZero,
            other => other.as_constant().is_some(),
        };
        Formula::all(self.known.0[unknown].iter().filter(is_convex).cloned())
    }

    /// The values that a clause gives its head.
    fn image(&self, clause: &Clause, head: &Application, hulls: &[Hulls]) -> Result<Vec<AnyElement>, Error> {
        let body = clause.body.map_unknowns(&mut |used| {
            let cells = hulls[used.unknown].cells.values().map(|cell| self.cases.describe(&cell.0));
            Formula::all([self.convex(used.unknown), Formula::any(cells)]).apply(&used.arguments)
        });
        let parameters: Vec<_> =
            (0..head.arguments.len() as u64).map(|index| Dim(HEAD + index).into()).collect();
        let values = self
            .cases
            .restrict(self.cases.cover(&body)?, &Formula::all_equal(&parameters, &head.arguments))?;
        let domain = &self.cases.domain;
        let of_head = |it| domain.rename(&domain.project(it, &|dim| dim.0 >= HEAD), &|dim| Dim(dim.0 - HEAD));
        Ok(values.iter().map(of_head).collect())
    }

    /// Adds values to the hulls, and tells whether any grew.
    fn absorb(&self, hulls: &mut Hulls, values: Vec<AnyElement>) -> Result<bool, Error> {
        let domain = &self.cases.domain;
        let mut parts = vec![(Vec::new(), values)];
        for outcomes in &hulls.splits {
            let mut finer = Vec::new();
            for (key, values) in parts.iter().filter(|it| !it.1.is_empty()) {
                for (index, outcome) in outcomes.iter().enumerate() {
                    finer.push((
                        [key.as_slice(), &[index]].concat(),
                        self.cases.restrict(values.clone(), outcome)?,
                    ));
                }
            }
            parts = finer;
        }
        let mut grew = false;
        for (key, values) in parts {
            let Some(new) = values.into_iter().reduce(|a, b| domain.join(&a, &b)) else { continue };
            let cell = match hulls.cells.get(&key) {
                None => (new, 0),
                Some((old, _)) if domain.leq(&new, old) => continue,
                Some((old, age)) if *age < self.delay => (domain.join(old, &new), age + 1),
                Some((old, age)) => {
                    if hulls.unwidened.is_empty() {
                        hulls.unwidened = fragments(&self.cases.describe(&domain.join(old, &new)));
                    }
                    (domain.widen_with_thresholds(old, &domain.join(old, &new), &hulls.thresholds), age + 1)
                }
            };
            hulls.cells.insert(key, cell);
            grew = true;
        }
        Ok(grew)
    }

    /// The faces of the whole hull, and the other faces of each cell under its outcomes.
    fn faces(&self, hulls: &Hulls) -> Vec<Formula> {
        let domain = &self.cases.domain;
        let Some(whole) = hulls.cells.values().map(|cell| cell.0.clone()).reduce(|a, b| domain.join(&a, &b))
        else {
            return Vec::new();
        };
        let mut faces = fragments(&self.cases.describe(&whole));
        faces.extend_from_slice(&hulls.unwidened);
        let mut prefixes = vec![Vec::<usize>::new()];
        while let Some(key) = prefixes.pop() {
            let outcomes = Formula::all(key.iter().zip(&hulls.splits).map(|(&index, it)| it[index].clone()));
            let around =
                domain.assume_all(&whole, &outcomes.atoms().into_iter().cloned().collect::<Vec<_>>());
            if let Some((cell, _)) = hulls.cells.get(&key) {
                let own = domain
                    .constraints(cell)
                    .into_iter()
                    .flatten()
                    .filter(|face| !domain.entails(&around, face));
                faces.extend(own.map(|face| Formula::any([outcomes.negated(), face.into()])));
            } else if hulls.cells.keys().any(|other| other.starts_with(&key)) {
                prefixes.extend(
                    (0..hulls.splits[key.len()].len()).map(|index| [key.as_slice(), &[index]].concat()),
                );
            } else if !domain.is_bottom(&around) {
                faces.push(outcomes.negated());
            }
        }
        faces
    }
}
