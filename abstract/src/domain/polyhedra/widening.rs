//! Halbwachs's standard widening, in the form that does not depend on how constraints are
//! written, with thresholds.
//!
//! It ends despite tightening. A step either loses an equation, or keeps the equations and gives a
//! rational superset whose inequalities are old ones and thresholds, of which there are finitely many.

use std::rc::Rc;

use super::draft::Draft;
use super::form::Form;
use super::join::{join, weak_join};
use super::system::System;
use crate::domain::{Constraint, convex};

// ANCHOR: widen
pub(super) fn widen(previous: &Rc<System>, next: &Rc<System>, thresholds: &[Constraint]) -> Rc<System> {
    let mut joined = join(previous, next);
    if Rc::ptr_eq(previous, &joined) {
        return joined;
    }
    let thresholds = convex::half_spaces(thresholds).map(|expression| Form::from(&*expression));
    let candidates = previous.inequalities().chain(thresholds);
    if previous.equations.iter().all(|equation| next.implies(equation)) {
        return relax(previous, &[next], candidates);
    }
    if joined.equations.len() >= previous.equations.len() {
        joined = weak_join(previous, next);
    }
    // These could take the place of a constraint of `previous` without changing it.
    let old: Vec<_> = previous.inequalities().collect();
    let stable = joined.inequalities().filter(|form| {
        let form = previous.tightened(form);
        form.is_zero() || old.contains(&form)
    });
    relax(&joined, &[previous, next], stable.chain(candidates))
}
// ANCHOR_END: widen

/// The equations of `base`, with the candidates that hold at its rational points and at the integer
/// points of the others.
fn relax(base: &System, others: &[&Rc<System>], candidates: impl Iterator<Item = Form>) -> Rc<System> {
    let equations =
        System { equations: base.equations.clone(), lattice: base.lattice.clone(), ..System::top(base.room) };
    let mut draft = Draft::new(Rc::new(equations)).dropping_excess();
    let holds = |form: &Form| {
        !form.terms.is_empty() && base.is_within(form) && others.iter().all(|other| other.entails(form))
    };
    draft.pending.extend(candidates.map(|form| base.tightened(&form)).filter(holds));
    draft.finish().unwrap_or_else(|| Rc::new(System::top(base.room)))
}
