//! Solving constraints by weakening (JM Fig. 9), and checking a solution apart from that.

use std::collections::BTreeSet;

use plumbline_semantics::program::Failure;

use super::{Assignment, Clause, Error, Formula, Head, System};

/// Decides implications between formulas without unknowns. It may miss some.
pub trait Prover {
    /// Law: true only if no point satisfies the formula.
    fn refutes(&mut self, formula: &Formula) -> Result<bool, Error>;

    /// Law: true only for the candidates that the hypothesis implies.
    fn consequences(&mut self, hypothesis: &Formula, candidates: &[Formula]) -> Result<Vec<bool>, Error>;
}

// ANCHOR: solve
/// JM's `Solve`: the strongest assignment, made of the candidates, that satisfies each constraint
/// that defines an unknown. `false` is always a candidate, so code that never runs raises no alarm.
pub fn solve(system: &System, candidates: Assignment, prover: &mut dyn Prover) -> Result<Assignment, Error> {
    let mut assignment = candidates;
    assignment.0.iter_mut().for_each(|qualifiers| qualifiers.push(Formula::constant(false)));
    let users = system.users();
    let mut pending: BTreeSet<_> = (0..system.clauses.len()).collect();
    while let Some(index) = pending.pop_first() {
        let clause = &system.clauses[index];
        let Some(head) = clause.defined().filter(|head| !assignment.0[head.unknown].is_empty()) else {
            continue;
        };
        let hypothesis = assignment.interpret(&clause.body);
        if hypothesis.as_constant() == Some(false) {
            continue;
        }
        // JM's `Weaken`.
        let qualifiers = &mut assignment.0[head.unknown];
        let goals: Vec<_> = qualifiers.iter().map(|qualifier| qualifier.apply(&head.arguments)).collect();
        let mut follows = prover.consequences(&hypothesis, &goals)?.into_iter();
        qualifiers.retain(|_| follows.next() == Some(true));
        if qualifiers.len() < goals.len() {
            pending.extend(&users[head.unknown]);
        }
    }
    // ANCHOR_END: solve
    for qualifiers in &mut assignment.0 {
        if qualifiers.contains(&Formula::constant(false)) {
            *qualifiers = vec![Formula::constant(false)];
        }
    }
    Ok(assignment)
}

/// The failures whose assertion constraints the assignment does not satisfy, in order.
pub fn alarms(
    system: &System,
    assignment: &Assignment,
    prover: &mut dyn Prover,
) -> Result<Vec<Failure>, Error> {
    let mut alarms = BTreeSet::new();
    for clause in &system.clauses {
        if let Head::Failure(failure) = clause.head
            && !alarms.contains(&failure)
            && !prover.refutes(&assignment.interpret(&clause.body))?
        {
            alarms.insert(failure);
        }
    }
    Ok(alarms.into_iter().collect())
}

/// Whether each constraint is valid under the assignment. It trusts nothing that [`solve`] did, and
/// asks the prover only to refute formulas.
pub fn is_solution(system: &System, assignment: &Assignment, prover: &mut dyn Prover) -> Result<bool, Error> {
    all_valid(system.clauses.iter(), assignment, prover)
}

fn all_valid<'c>(
    clauses: impl Iterator<Item = &'c Clause>,
    assignment: &Assignment,
    prover: &mut dyn Prover,
) -> Result<bool, Error> {
    for clause in clauses {
        let conclusion = clause.defined().map_or(Formula::constant(false), |head| assignment.applied(head));
        let body = assignment.interpret(&clause.body);
        let mut refutes = |goal: &Formula| prover.refutes(&Formula::all([body.clone(), goal.negated()]));
        if !refutes(&conclusion)? {
            for goal in conclusion.conjuncts() {
                if !refutes(goal)? {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// A part of a solution that is still one, and from which no single qualifier can go. Those with the
/// most variables are the first to be tried.
pub fn essential(
    system: &System,
    solution: &Assignment,
    prover: &mut dyn Prover,
) -> Result<Assignment, Error> {
    let (mut solution, users) = (solution.clone(), system.users());
    solution.0.iter_mut().for_each(|all| all.sort_by_cached_key(|it| (it.dimensions().len(), it.size())));
    loop {
        let before = solution.clone();
        for unknown in (0..system.unknowns.len()).rev() {
            for index in (0..solution.0[unknown].len()).rev() {
                let qualifier = solution.0[unknown].remove(index);
                if !all_valid(users[unknown].iter().map(|&user| &system.clauses[user]), &solution, prover)? {
                    solution.0[unknown].insert(index, qualifier);
                }
            }
        }
        if solution == before {
            return Ok(solution);
        }
    }
}
