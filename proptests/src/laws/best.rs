//! Measures an operation against the best one that its domain could have.
//!
//! The operands are small boxes that the domain describes exactly, and polyhedra give a bound that is true of
//! the exact result. If the domain can state that bound, and its result still holds a point beyond it,
//! then a better result was there to be had.

use plumbline_abstract::domain::{AnyDomain, Constraint, Dim, Int, Linear, Nonlinear, Polyhedra};

use super::aim::escape;
use super::law::Law;
use super::point::Point;
use super::run::Run;
use super::script::Script;
use super::step::{Call, Operand, Reply, Step};
use crate::dice::Dice;
use crate::permutation::Permutation;

/// The operands constrain all but the last.
pub(super) const DIMENSIONS: usize = 3;
const X: [Dim; DIMENSIONS] = [Dim(0), Dim(1), Dim(2)];
/// Beyond every box.
const FAR: [i32; 2] = [-9, 9];

/// The operation that was measured, if one could be, and whether no better result was found.
pub(super) fn trial(run: &mut Run<'_>, mut dice: Dice) -> Option<(&'static str, bool)> {
    let (call, reference) = (operation(&mut dice), AnyDomain::new(Polyhedra));
    run.start(&[]).ok().filter(|()| run.tested.takes(&call))?;
    let (mut operands, mut exact) = (Vec::new(), Vec::new());
    for _ in 0..call.arity() {
        let sides = small_box(&mut dice);
        // A domain may hold the even numbers for 0, so it is asked about two neighbours, at each end of each side.
        let beyond = Vec::from_iter(
            sides
                .iter()
                .flat_map(|side| [1, 2].map(|by| FAR.map(|end| beyond(&sides, side, by, end))))
                .flatten()
                .flatten(),
        );
        exact.push(reference.assume_all(&reference.top(), &sides));
        let operand = made(run, Step::new(Call::Assume(sides), [0]), &beyond)?;
        operands.push(Some(operand).filter(|&it| beyond.iter().all(|point| !run.holds(it, point)))?);
    }
    let Reply::Element(exact) = call.apply(&reference, &exact) else { return None };
    let facets = reference.constraints(&exact).pop()?;
    let bound = |form: Linear| Some(Constraint::at_most(&reference.bounds(&exact, &form).low?.into(), &form));
    let rivals = forms().filter_map(bound).filter_map(|bound| Some((beyond(&facets, &bound, 1, 0)?, bound)));
    let (points, bounds): (Vec<_>, Vec<_>) = rivals.unzip();
    let operation = run.tested.operation(&call);
    let result = made(run, Step::new(call, operands), &points)?;
    for (point, bound) in points.iter().zip(bounds) {
        if run.holds(result, point) {
            let better = made(run, Step::new(Call::Assume(vec![bound]), [0]), std::slice::from_ref(point))?;
            if !run.holds(better, point) {
                let words = |script: &Script| {
                    let (result, better, point) =
                        (script.name(result), script.name(better), script.show(point));
                    format!("{result} holds {point}, but {better} does not and would have been sound")
                };
                return run
                    .expect(Law::Best, operation, false, &[point], words)
                    .ok()
                    .map(|()| (operation, false));
            }
            run.steps.pop();
            run.slots.pop();
        }
    }
    run.expect(Law::Best, operation, true, &[], |_| String::new()).ok().map(|()| (operation, true))
}

fn made(run: &mut Run<'_>, step: Step, points: &[Point]) -> Option<Operand> {
    run.perform(step, points, false).ok().map(|()| run.steps.len())
}

/// `±x`, and `±x ± y`.
fn forms() -> impl Iterator<Item = Linear> {
    let signed = |at: usize| [1, -1].map(|sign| &Linear::from(X[at]) * &Int::from(sign));
    let pairs = [(0, 1), (0, 2), (1, 2)].into_iter();
    let sums = pairs.flat_map(move |(one, other)| {
        signed(one).into_iter().flat_map(move |one| signed(other).map(|other| &one + &other))
    });
    (0..DIMENSIONS).flat_map(signed).chain(sums)
}

/// A point that lies this far past a bound, and next to the set that the bound touches. It is as near
/// to `(towards, towards)` as that allows.
fn beyond(set: &[Constraint], bound: &Constraint, by: i32, towards: i32) -> Option<Point> {
    let face = [set, &[Constraint::equal(&bound.expression, &0.into())]].concat();
    let (dim, factor) = bound.expression.terms().first()?;
    Some(
        escape(&face, &[], &X.into_iter().map(|dim| (dim, towards.into())).collect())?
            .moved(*dim, -factor.signum() * by),
    )
}

fn small(dice: &mut Dice) -> Linear {
    dice.pick(&[0, 0, 0, 1, -1, 2, -3]).into()
}

/// Bounds around 0, some of them missing, and now and then a difference.
fn small_box(dice: &mut Dice) -> Vec<Constraint> {
    let mut sides = Vec::new();
    for dim in X[..2].iter().map(|&dim| Linear::from(dim)) {
        let low = small(dice);
        let high = &low + &dice.pick(&[0, 0, 1, 3]).into();
        let both = [Constraint::at_most(&low, &dim), Constraint::at_most(&dim, &high)];
        sides.extend(both.into_iter().filter(|_| dice.chance(750)));
    }
    sides.extend(
        dice.chance(200).then(|| Constraint::at_most(&X[0].into(), &(&Linear::from(X[1]) + &small(dice)))),
    );
    sides
}

fn operation(dice: &mut Dice) -> Call {
    let [x, y, z] = X;
    let value = &dice
        .pick(&Vec::from_iter(forms().filter(|form| form.terms().iter().all(|term| term.0 != z))))
        + &small(dice);
    match dice.below(10) {
        0 => Call::Assume(vec![Constraint::at_most(&0.into(), &value)]),
        1 => Call::Join,
        2 => Call::Meet,
        3 => Call::Project(vec![dice.pick(&[x, y])]),
        4 => Call::Rename(Permutation(vec![(x, dice.pick(&[y, z]))])),
        5 => Call::Assign(dice.pick(&X), value),
        6 => Call::Substitute(x, value),
        7 => Call::Expand(x, z),
        8 => Call::Fold(x, y),
        _ => Call::Result(
            z,
            dice.pick(&[Nonlinear::Multiply, Nonlinear::Divide, Nonlinear::Modulo]),
            x.into(),
            y.into(),
        ),
    }
}
