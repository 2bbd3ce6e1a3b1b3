//! A system as a script for Horn solvers.

use super::write::Smt;
use crate::domain::{Dim, Linear};
use crate::liquid::formula::{Application, Formula, as_variable};
use crate::liquid::system::{Clause, Head, System, Unknown};

impl System {
    /// The constraints as an SMT-LIB script of Horn clauses. If it is `sat`, the program is safe.
    pub fn to_smtlib(&self) -> String {
        let mut system = self.flattened();
        system.clauses.iter_mut().for_each(name_head_arguments);
        script(&system)
    }

    /// The same in the grammar of CHC-COMP: a body starts with its unknowns, all arguments are variables, and the
    /// last clause is the only query.
    #[doc(hidden)]
    pub fn to_chc_comp(&self) -> String {
        let mut system = self.flattened();
        let failed = Application { unknown: system.unknowns.len(), arguments: [].into(), site: None };
        let name = "failure".to_owned();
        system.unknowns.push(Unknown { name, parameters: Vec::new(), scope: 0, tag: Vec::new() });
        for clause in &mut system.clauses {
            if clause.defined().is_none() {
                clause.head = Head::Unknown(failed.clone());
            }
            name_head_arguments(clause);
            put_unknowns_first(clause);
        }
        let query = format!("(assert (forall ((unused Int)) (=> {} false)))\n", Smt(&failed));
        script(&system).replace(CHECK, &(query + CHECK))
    }
}

const CHECK: &str = "(check-sat)\n";

fn script(system: &System) -> String {
    let header = "; Plumbline Horn clauses, version 1. If they are sat, the program is safe.";
    format!("{header}\n(set-logic HORN)\n{}{CHECK}", Smt(system))
}

fn unused(clause: &Clause) -> impl Iterator<Item = Linear> + use<> {
    (clause.dimensions().last().map_or(0, |dim| dim.0 + 1)..).map(|index| Linear::from(Dim(index)))
}

/// Makes the arguments distinct variables, and gives the equalities that define the new ones.
fn name_arguments(application: &mut Application, unused: &mut impl Iterator<Item = Linear>) -> Formula {
    let mut arguments = Vec::new();
    for argument in application.arguments.iter() {
        let is_fine = as_variable(argument).is_some() && !arguments.contains(argument);
        arguments.extend(if is_fine { Some(argument.clone()) } else { unused.next() });
    }
    let equalities = Formula::all_equal(&arguments, &application.arguments);
    application.arguments = arguments.into();
    equalities
}

fn name_head_arguments(clause: &mut Clause) {
    let mut unused = unused(clause);
    let Head::Unknown(head) = &mut clause.head else { return };
    clause.body = Formula::all([clause.body.clone(), name_arguments(head, &mut unused)]);
}

/// The body becomes its unknowns, of variables, and then one constraint.
fn put_unknowns_first(clause: &mut Clause) {
    let (mut unused, mut parts, mut constraints) = (unused(clause), Vec::new(), Vec::new());
    for conjunct in clause.body.conjuncts() {
        if let Formula::Unknown(application) = conjunct {
            let mut application = application.clone();
            constraints.push(name_arguments(&mut application, &mut unused));
            parts.push(Formula::Unknown(application));
        } else {
            constraints.push(conjunct.clone());
        }
    }
    let constraint = Formula::all(constraints);
    clause.body =
        if parts.is_empty() { constraint } else { Formula::And([parts, vec![constraint]].concat().into()) };
}
