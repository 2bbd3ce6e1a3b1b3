//! The call-by-value small-step semantics of MJ Fig. 1, with the unfolding of `μ` (§4.4).

use super::{Form, Term, Value, World, operate};
use crate::program::{FailureKind, Label};

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It fails, at the [`Term::origin`] of the redex. A stuck term is a [`FailureKind::WrongSort`].
    Failure(FailureKind, Option<Label>),
    /// Its inputs break their precondition.
    Rejected,
    /// It provably runs for ever: a call leads to the same call, and nothing has changed in between.
    Diverges,
    /// The fuel is spent, so nothing is known.
    OutOfFuel,
}

// ANCHOR: contract
/// The axioms of Fig. 1. The parts of `redex` that are evaluated first are values.
fn contract(redex: &Term, world: &mut World) -> Result<Term, Halt> {
    let stuck = Halt::Failure(FailureKind::WrongSort, redex.origin());
    world.spend(1)?;
    match redex.form() {
        Form::Let(x, value, body) => Ok(body.substitute(*x, value)),
        Form::Apply(function, value) => match function.form() {
            Form::Lambda(x, _, body) => Ok(body.substitute(*x, value)),
            Form::Fix(f, lambda) => Ok(Term::apply(lambda.substitute(*f, function), value.clone())),
            _ => Err(stuck),
        },
        Form::Project(index, pair) => match pair.form() {
            Form::Pair(components) => Ok(index.of(components).clone()),
            _ => Err(stuck),
        },
        Form::Match(sum, arms) => match sum.form() {
            Form::Inject(index, value) => Ok(index.of(arms).1.substitute(index.of(arms).0, value)),
            _ => Err(stuck),
        },
        Form::Primitive(operation, values) => operate(*operation, values, world).map_err(|halt| match halt {
            Halt::Failure(kind, _) => Halt::Failure(kind, redex.origin()),
            other => other,
        }),
        _ => Err(stuck),
    }
}
// ANCHOR_END: contract

/// The congruence rules of Fig. 1: the leftmost part that is under no binder and is not yet a value.
fn hole(term: &Term) -> Option<(usize, Term)> {
    let mut parts = term.form().parts().into_iter().enumerate();
    let (position, (_, part)) = parts.find(|(_, (binder, part))| binder.is_none() && !part.is_value())?;
    Some((position, part.clone()))
}

fn plug(term: &Term, position: usize, filling: Term) -> Term {
    let mut form = term.form().clone();
    *form.parts_mut()[position].1 = filling;
    Term::new(form, term.origin())
}

/// `term ⇝ u`, or `None` for a value.
pub fn step(term: &Term, world: &mut World) -> Result<Option<Term>, Halt> {
    if term.is_value() {
        return Ok(None);
    }
    match hole(term) {
        Some((position, part)) => Ok(step(&part, world)?.map(|next| plug(term, position, next))),
        None => contract(term, world).map(Some),
    }
}

/// `term ⇝* v`. It makes the same reductions as repeated [`step`]s, but keeps its place between them.
pub fn evaluate(term: &Term, world: &mut World) -> Result<Value, Halt> {
    let mut focus = term.clone();
    let mut context = Vec::new();
    let mut loops = LoopWatch::default();
    loop {
        if focus.is_value() {
            let Some((outer, position)) = context.pop() else { return Ok(focus) };
            loops.leave_to(context.len());
            focus = plug(&outer, position, focus);
        } else if let Some((position, part)) = hole(&focus) {
            context.push((focus, position));
            focus = part;
        } else {
            loops.enter(&focus, context.len(), world)?;
            focus = contract(&focus, world)?;
        }
    }
}

/// Brent's cycle detection on the calls that have not yet returned.
#[derive(Default)]
struct LoopWatch {
    /// A pending call, with the depth of its context and the number of effects before it.
    pending: Option<(Term, usize, u64)>,
    calls: u64,
}

impl LoopWatch {
    fn enter(&mut self, redex: &Term, depth: usize, world: &World) -> Result<(), Halt> {
        if !matches!(redex.form(), Form::Apply(..)) {
            return Ok(());
        }
        if self
            .pending
            .as_ref()
            .is_some_and(|(call, _, effects)| *effects == world.effects() && call == redex)
        {
            return Err(Halt::Diverges);
        }
        self.calls += 1;
        if self.pending.is_none() || self.calls.is_power_of_two() {
            self.pending = Some((redex.clone(), depth, world.effects()));
        }
        Ok(())
    }

    fn leave_to(&mut self, depth: usize) {
        self.pending.take_if(|(_, call_depth, _)| depth < *call_depth);
    }
}
