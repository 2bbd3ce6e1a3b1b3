//! Cloning the constraints into recursion-free ones, partitioning them, and interpolating (JM Fig. 6).

use std::collections::BTreeMap;

use plumbline_semantics::resources::Budget;

use crate::domain::{Dim, Linear};
use crate::liquid::smt::linearised;
use crate::liquid::{Answer, Application, Clause, Error, Formula, Head, Solver, System};

/// Constraints without recursion, in which each unknown is a clone of one of the program's.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Unrolled {
    /// The cloned constraints. They are linear: a product is known only by its sign and size.
    pub system: System,
    /// For each clone, its original and its level, which bounds how often its values went round a
    /// cycle of constraints.
    pub origins: Vec<(usize, usize)>,
}

/// The formulas on the two sides of a pivot. They share only its parameters, `Dim(0)` and so on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Partition {
    /// `φ⁻`: the values that flow into the pivot.
    pub definition: Formula,
    /// `φ⁺`: the values with which the rest of the program fails.
    pub uses: Formula,
}

impl System {
    /// Clones what the assertion constraints depend on, so that a value can go round a cycle of
    /// constraints at most `depth` times.
    pub fn unroll(&self, depth: usize) -> Unrolled {
        let (definitions, ranks) = (self.definitions(), self.ranks());
        let uses =
            |unknown: usize| definitions[unknown].iter().flat_map(|&it| self.clauses[it].body.applications());
        let uses: Vec<Vec<_>> =
            (0..self.unknowns.len()).map(|it| uses(it).map(|used| used.unknown).collect()).collect();
        let components = components(&uses);
        let (mut unrolled, mut clones) = (Unrolled::default(), BTreeMap::new());
        let assertions = self.clauses.iter().filter(|clause| clause.defined().is_none());
        let mut pending: Vec<(&Clause, Option<usize>)> = assertions.map(|clause| (clause, None)).collect();
        while let Some((clause, defined)) = pending.pop() {
            let origin = defined.map(|clone| unrolled.origins[clone]);
            let body = linearised(&clause.body).map_unknowns(&mut |used| {
                let level = match origin {
                    Some((head, level)) if components[head] == components[used.unknown] => {
                        level.checked_sub(usize::from(ranks[used.unknown] >= ranks[head]))
                    }
                    _ => Some(depth),
                };
                let Some(level) = level.filter(|_| ranks[used.unknown].is_some()) else {
                    return Formula::constant(false);
                };
                let clone = *clones.entry((used.unknown, level)).or_insert_with(|| {
                    let clone = unrolled.origins.len();
                    unrolled.origins.push((used.unknown, level));
                    unrolled.system.unknowns.push(self.unknowns[used.unknown].clone());
                    pending
                        .extend(definitions[used.unknown].iter().map(|&it| (&self.clauses[it], Some(clone))));
                    clone
                });
                Formula::Unknown(Application { unknown: clone, ..used.clone() })
            });
            let head =
                clause.defined().zip(defined).map(|(head, unknown)| Application { unknown, ..head.clone() });
            if body.as_constant() != Some(false) {
                unrolled
                    .system
                    .clauses
                    .push(Clause { body, head: head.map_or(clause.head.clone(), Head::Unknown) });
            }
        }
        unrolled
    }

    /// The order in which the unknowns first get a value, going by the shape of the clauses alone.
    fn ranks(&self) -> Vec<Option<usize>> {
        let (mut ranks, users) = (vec![None; self.unknowns.len()], self.users());
        let mut pending: std::collections::VecDeque<_> = (0..self.clauses.len()).collect();
        let mut next = 0;
        while let Some(clause) = pending.pop_front().map(|index| &self.clauses[index]) {
            let Some(head) = clause.defined().filter(|head| ranks[head.unknown].is_none()) else { continue };
            let body = clause.body.map_leaves(&mut |leaf| match leaf {
                Formula::Unknown(used) if ranks[used.unknown].is_none() => Formula::constant(false),
                _ => leaf.clone(),
            });
            if body.as_constant() != Some(false) {
                (ranks[head.unknown], next) = (Some(next), next + 1);
                pending.extend(&users[head.unknown]);
            }
        }
        ranks
    }
}

/// A number for each node, the same for two exactly when they lie on a cycle (Kosaraju's algorithm).
fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut finished, mut seen) = (Vec::new(), vec![false; successors.len()]);
    let mut predecessors = vec![Vec::new(); successors.len()];
    let mut stack: Vec<_> = (0..successors.len()).map(|node| (node, false)).collect();
    while let Some((node, leaving)) = stack.pop() {
        if leaving {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            stack.push((node, true));
            stack.extend(successors[node].iter().map(|&next| (next, false)));
            successors[node].iter().for_each(|&next| predecessors[next].push(node));
        }
    }
    let mut components = vec![usize::MAX; successors.len()];
    let mut stack: Vec<_> = finished.into_iter().map(|root| (root, root)).collect();
    while let Some((node, root)) = stack.pop() {
        if components[node] == usize::MAX {
            components[node] = root;
            stack.extend(predecessors[node].iter().map(|&next| (next, root)));
        }
    }
    components
}

impl Unrolled {
    // ANCHOR: interpolate
    /// An interpolant for each clone's [`Partition`], or `None` where the solver's is outside our logic.
    /// The answer is [`Answer::Unsatisfiable`] if an assertion constraint can be violated.
    ///
    /// They are found together, as a solution of the clauses: interpolants that are found one by one
    /// need not imply each other along a constraint.
    pub fn interpolate(
        &self,
        solver: &mut Solver,
        effort: u32,
    ) -> Result<Answer<Vec<Option<Formula>>>, Error> {
        solver.solve(&self.system, effort)
    }
    // ANCHOR_END: interpolate

    /// JM's `Partition`, unless a side would need more than `most` copies of clauses.
    pub fn partition(&self, pivot: usize, most: usize) -> Option<Partition> {
        let formals = self.system.unknowns[pivot].formals();
        let mut expansion = Expansion::new(&self.system, formals.len(), most);
        let definition = expansion.unknown(pivot, &formals)?;
        (expansion.pivot, expansion.budget) = (Some((pivot, formals)), Budget::new(most as u64));
        Some(Partition { definition, uses: expansion.failures()? })
    }

    /// JM's `TF` of these constraints, unless it would need more than `most` copies of clauses.
    pub(in crate::liquid) fn trace_formula(&self, most: usize) -> Option<Formula> {
        Expansion::new(&self.system, 0, most).failures()
    }
}

/// Replaces each use of an unknown by a copy of its definitions, with variables of its own.
struct Expansion<'s> {
    system: &'s System,
    definitions: Vec<Vec<usize>>,
    /// Each use of this unknown may also be of this one value.
    pivot: Option<(usize, Vec<Linear>)>,
    variables: u64,
    budget: Budget,
}

impl<'s> Expansion<'s> {
    /// The first `taken` variables are left to the caller.
    fn new(system: &'s System, taken: usize, most: usize) -> Self {
        let (variables, budget) = (taken as u64, Budget::new(most as u64));
        Self { system, definitions: system.definitions(), pivot: None, variables, budget }
    }

    /// Some assertion constraint is violated.
    fn failures(&mut self) -> Option<Formula> {
        let assertions = self.system.clauses.iter().filter(|clause| clause.defined().is_none());
        assertions.map(|clause| self.clause(clause, &[])).collect::<Option<Vec<_>>>().map(Formula::any)
    }

    fn unknown(&mut self, unknown: usize, arguments: &[Linear]) -> Option<Formula> {
        let pivot =
            self.pivot.iter().filter(|it| it.0 == unknown).map(|it| Formula::all_equal(&it.1, arguments));
        let mut cases: Vec<_> = pivot.collect();
        for index in self.definitions[unknown].clone() {
            cases.push(self.clause(&self.system.clauses[index], arguments)?);
        }
        Some(Formula::any(cases))
    }

    fn clause(&mut self, clause: &Clause, arguments: &[Linear]) -> Option<Formula> {
        self.budget.spend(1).ok()?;
        let offset = self.variables;
        self.variables += clause.dimensions().last().map_or(0, |dim| dim.0 + 1);
        let rename = |dim: Dim| Dim(dim.0 + offset);
        let own: Vec<_> =
            clause.defined().iter().flat_map(|it| it.arguments.iter()).map(|it| it.rename(&rename)).collect();
        let mut complete = true;
        let body = clause.body.substitute(&|dim| rename(dim).into()).map_unknowns(&mut |used| {
            self.unknown(used.unknown, &used.arguments).unwrap_or_else(|| {
                complete = false;
                Formula::default()
            })
        });
        complete.then(|| Formula::all([Formula::all_equal(&own, arguments), body]))
    }
}
