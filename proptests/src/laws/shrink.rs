//! Shrinks a script while it breaks its law.

use std::collections::BTreeSet;

use plumbline_abstract::domain::defaults::swap;
use plumbline_abstract::domain::{Dim, Int, Linear, Relation};

use super::point::{Point, bits, factor};
use super::script::Script;
use super::step::{Call, Chain, Step};
use crate::generate::series::digest;
use crate::permutation::Permutation;

/// A way to make a script smaller. A wide script has thousands, so each is only carried out in its turn.
type Edit = Box<dyn Fn(&mut Script)>;

/// `attempt` runs a candidate, and gives the script that breaks the law if one does. That may end sooner
/// and have other points. Once `is_over`, there are no more attempts.
pub(super) fn shrink(
    mut script: Script,
    is_over: &dyn Fn() -> bool,
    mut attempt: impl FnMut(&Script) -> Option<Script>,
) {
    let moves = [
        fewer_steps,
        fewer_parts,
        single_constraints,
        lower_dims,
        translated,
        smaller_numbers,
        nearer_points,
    ];
    let (mut tried, mut progress) = (BTreeSet::new(), true);
    while std::mem::take(&mut progress) {
        for edits_of in moves {
            let (mut edits, mut at) = (edits_of(&script), 0);
            while let Some(edit) = edits.get(at).filter(|_| !is_over()) {
                let mut candidate = script.clone();
                edit(&mut candidate);
                let is_new = candidate != script && tried.insert(digest([format!("{candidate:?}")]));
                match is_new.then(|| attempt(&candidate)).flatten().filter(|smaller| *smaller != script) {
                    Some(smaller) => (edits, script, progress) = (edits_of(&smaller), smaller, true),
                    None => at += 1,
                }
            }
        }
    }
}

fn edit(edit: impl Fn(&mut Script) + 'static) -> Edit {
    Box::new(edit)
}

/// Leaves out a step, and has its users take this operand instead.
fn bypass(script: &mut Script, at: usize, substitute: usize) {
    script.steps.remove(at);
    for operand in script.steps.iter_mut().flat_map(|step| &mut step.operands).filter(|it| **it > at) {
        *operand = if *operand == at + 1 { substitute } else { *operand - 1 };
    }
}

/// Keeps only the last step, those that `stay`, and what they need.
fn slice(script: &mut Script, stays: impl Fn(&Step, &BTreeSet<usize>) -> bool) {
    let mut needed = BTreeSet::from([script.steps.len()]);
    for at in (0..script.steps.len()).rev() {
        match needed.contains(&(at + 1)) || stays(&script.steps[at], &needed) {
            true => needed.extend(&script.steps[at].operands),
            false => bypass(script, at, 0),
        }
    }
}

fn fewer_steps(script: &Script) -> Vec<Edit> {
    let mut edits = vec![
        edit(|script| slice(script, |_, _| false)),
        // Some laws go by earlier answers, and a faulty domain may change an element that it is given.
        edit(|script| {
            slice(script, |step, needed| step.operands.iter().any(|it| *it > 0 && needed.contains(it)))
        }),
        edit(|script| slice(script, |step, _| matches!(step.call, Call::Leq | Call::IsBottom))),
    ];
    for (at, step) in script.steps.iter().enumerate().rev().skip(1) {
        let substitutes = BTreeSet::from_iter(step.operands.iter().copied().chain([0]));
        let substitutes = substitutes.into_iter().take(if step.call.is_question() { 1 } else { usize::MAX });
        edits.extend(substitutes.map(|substitute| edit(move |script| bypass(script, at, substitute))));
    }
    edits
}

/// Calls `thin` on the list that a call has, if it has one.
macro_rules! on_list {
    ($call:expr, $list:ident => $thin:expr) => {
        match $call {
            Call::Assume($list) | Call::Widen($list) => $thin,
            Call::Satisfying($list) => $thin,
            Call::Project($list) => $thin,
            Call::Rename(Permutation($list)) => $thin,
            Call::Chain(Chain { curve: $list, .. }) => $thin,
            _ => Default::default(),
        }
    };
}

/// Leaves out halves of each list, then quarters, and so on.
fn fewer_parts(script: &Script) -> Vec<Edit> {
    let confine = |script: &mut Script| {
        let used = script.dims();
        script
            .points
            .iter_mut()
            .for_each(|point| *point = used.iter().map(|&dim| (dim, point.at(dim))).collect());
    };
    let mut edits = vec![edit(confine), edit(|script| script.points.truncate(1))];
    edits.extend((0..script.points.len()).map(|at| edit(move |script| drop(script.points.remove(at)))));
    for (at, step) in script.steps.iter().enumerate() {
        let length: usize = on_list!(&step.call, list => list.len());
        for size in std::iter::successors(Some(length), |size| (*size > 1).then(|| size.div_ceil(2)))
            .filter(|it| *it > 0)
        {
            edits.extend((0..length).step_by(size).map(|start| {
                let range = start..length.min(start + size);
                edit(move |script| on_list!(&mut script.steps[at].call, list => drop(list.drain(range.clone()))))
            }));
        }
        edits.push(edit(move |script| match &mut script.steps[at].call {
            Call::Chain(chain) => chain.thresholds.clear(),
            Call::Satisfying(formula) if formula.len() == 1 => {
                script.steps[at] = Step::new(Call::Assume(formula.remove(0)), [0])
            }
            _ => {}
        }));
    }
    edits
}

/// Gives the last of several constraints a step of its own, if the breach is there: `assume` is then to blame.
fn single_constraints(script: &Script) -> Vec<Edit> {
    let last = script.steps.len();
    vec![edit(move |script| {
        if let Some(Step { call: Call::Assume(all), .. }) = script.steps.last_mut()
            && all.len() > 1
        {
            let one = all.split_off(all.len() - 1);
            script.steps.push(Step::new(Call::Assume(one), [last]));
        }
    })]
}

fn expressions(script: &mut Script) -> Vec<&mut Linear> {
    script.steps.iter_mut().flat_map(|step| step.call.expressions()).collect()
}

/// Swaps a dimension in use with the lowest that is not.
fn lower_dims(script: &Script) -> Vec<Edit> {
    let used = script.dims();
    let low = (0..).map(Dim).find(|dim| !used.contains(dim)).unwrap_or(Dim(0));
    let swapped = |high: Dim| {
        edit(move |script| {
            let swap = swap(low, high);
            script.points.iter_mut().for_each(|point| *point = point.rename(&swap));
            expressions(script).into_iter().for_each(|expression| *expression = expression.rename(&swap));
            script.steps.iter_mut().flat_map(|step| step.call.parts().dims).for_each(|dim| *dim = swap(*dim));
        })
    };
    // After a swap the same position is tried again, so the highest comes first.
    used.into_iter().rev().filter(|dim| *dim > low).map(swapped).collect()
}

/// Numbers nearer to zero.
fn nearer(number: &Int) -> Vec<Int> {
    let (sign, length) = (number.signum(), bits(number).saturating_sub(1));
    let powers = [length / 2, length.saturating_sub(8), length].map(|power| &sign << power);
    let mut nearer = [&[Int::ZERO, sign.clone()][..], &powers, &[number / 2]].concat();
    // Counting down from a machine limit would use up every attempt.
    nearer.extend(i8::try_from(number).ok().map(|_| number - number.signum()));
    nearer.dedup();
    nearer.retain(|other| other != number);
    nearer
}

fn first_point(script: &Script) -> Point {
    script.points.first().cloned().unwrap_or_default()
}

/// Moves the first point towards the origin, and the other points and the constraints with it.
fn translated(script: &Script) -> Vec<Edit> {
    let first = first_point(script);
    let shifted = |shift: Point| {
        edit(move |script| {
            for dim in shift.dims() {
                script.points.iter_mut().for_each(|point| *point = point.moved(dim, -shift.at(dim)));
                for constraint in script.steps.iter_mut().flat_map(|step| step.call.parts().constraints) {
                    let moved = factor(&constraint.expression, dim) * shift.at(dim);
                    constraint.expression = &constraint.expression + &moved.into();
                }
            }
        })
    };
    let along = |dim| nearer(&first.at(dim)).into_iter().map(move |target| (dim, target));
    let shifts =
        first.dims().flat_map(along).map(|(dim, target)| Point::default().with(dim, first.at(dim) - target));
    [first.clone()].into_iter().chain(shifts).map(shifted).collect()
}

fn moduli(script: &mut Script) -> Vec<&mut Int> {
    let constraints = script.steps.iter_mut().flat_map(|step| step.call.parts().constraints);
    constraints
        .filter_map(
            |it| if let Relation::MultipleOf(modulus) = &mut it.relation { Some(modulus) } else { None },
        )
        .collect()
}

fn smaller_numbers(script: &Script) -> Vec<Edit> {
    fn all(script: &mut Script) -> Vec<&mut Linear> {
        let parts = script.steps.iter_mut().map(|step| step.call.parts());
        parts
            .flat_map(|it| {
                it.constraints.into_iter().map(|it| &mut it.expression).chain(it.expressions).chain(it.curves)
            })
            .collect()
    }
    let (mut edits, first) = (Vec::new(), first_point(script));
    for (at, expression) in all(&mut script.clone()).into_iter().enumerate() {
        let mut replace = |new: Linear| edits.push(edit(move |script| *all(script)[at] = new.clone()));
        for (dim, factor) in expression.terms() {
            for change in nearer(factor).into_iter().map(|new| new - factor) {
                // The first of these keeps the expression's value at the first point.
                for constant in [-(&change * first.at(*dim)), Int::ZERO] {
                    replace(&*expression + &Linear::new([(*dim, change.clone())], constant));
                }
            }
        }
        for constant in nearer(expression.constant()) {
            replace(Linear::new(expression.terms().to_vec(), constant));
        }
    }
    for (at, modulus) in moduli(&mut script.clone()).into_iter().enumerate() {
        let smaller = [2, 3]
            .map(Int::from)
            .into_iter()
            .chain(nearer(modulus))
            .filter(|it| *it > Int::ZERO && it < modulus);
        edits.extend(smaller.map(|new| edit(move |script| *moduli(script)[at] = new.clone())));
    }
    edits
}

fn nearer_points(script: &Script) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (at, point) in script.points.iter().enumerate() {
        let changed = point
            .dims()
            .flat_map(|dim| nearer(&point.at(dim)).into_iter().map(move |new| point.with(dim, new)));
        edits.extend(changed.map(|new| edit(move |script| script.points[at] = new.clone())));
    }
    edits
}
