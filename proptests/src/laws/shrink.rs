//! Shrinks a script while a predicate stays true of it.

use plumbline_abstract::domain::{Dim, Int, Linear};

use super::script::{DIMS, Script, Step};

/// How many smaller scripts are tried at most.
const ATTEMPTS: usize = 4000;

pub(super) fn shrink(mut script: Script, mut fails: impl FnMut(&Script) -> bool) -> Script {
    let moves = [fewer_steps, fewer_parts, fewer_moves, lower_dims, translated, smaller_numbers];
    let (mut attempts, mut progress) = (0..ATTEMPTS, true);
    while std::mem::take(&mut progress) {
        for candidates in moves {
            while let Some(smaller) = candidates(&script)
                .into_iter()
                .find(|candidate| *candidate != script && attempts.next().is_some() && fails(candidate))
            {
                (script, progress) = (smaller, true);
            }
        }
    }
    script
}

fn edited(script: &Script, edit: impl FnOnce(&mut Script)) -> Script {
    let mut script = script.clone();
    edit(&mut script);
    script
}

/// Stops early, or leaves out a step and has its users take one of its operands, or top.
fn fewer_steps(script: &Script) -> Vec<Script> {
    let steps = 0..script.steps.len();
    let mut smaller: Vec<_> =
        steps.clone().map(|length| edited(script, |s| s.steps.truncate(length))).collect();
    for at in steps.rev() {
        let operands: Vec<usize> =
            script.steps[at].clone().operands().into_iter().map(|operand| *operand).collect();
        for substitute in [0].into_iter().chain(operands) {
            smaller.push(edited(script, |script| {
                script.steps.remove(at);
                for operand in
                    script.steps.iter_mut().flat_map(Step::operands).filter(|operand| **operand > at)
                {
                    *operand = if *operand == at + 1 { substitute } else { *operand - 1 };
                }
            }));
        }
    }
    smaller
}

/// The script without each item, in turn, of one of its lists.
fn thinned<T>(script: &Script, least: usize, lists: impl Fn(&mut Script) -> Vec<&mut Vec<T>>) -> Vec<Script> {
    let lengths: Vec<usize> = lists(&mut script.clone()).iter().map(|list| list.len()).collect();
    let items = lengths.into_iter().enumerate().filter(|(_, length)| *length > least);
    let items = items.flat_map(|(list, length)| (0..length).map(move |item| (list, item)));
    items.map(|(list, item)| edited(script, |script| drop(lists(script)[list].remove(item)))).collect()
}

fn fewer_parts(script: &Script) -> Vec<Script> {
    macro_rules! in_steps {
        ($pattern:pat => $list:ident) => {
            thinned(script, 1, |script| {
                script
                    .steps
                    .iter_mut()
                    .filter_map(|step| if let $pattern = step { Some($list) } else { None })
                    .collect()
            })
        };
    }
    [
        thinned(script, 1, |script| vec![&mut script.points]),
        thinned(script, 0, |script| vec![&mut script.questions]),
        thinned(script, 0, |script| script.steps.iter_mut().flat_map(Step::conjunctions).collect()),
        in_steps!(Step::Satisfying(formula) => formula),
        in_steps!(Step::Project(_, dropped) => dropped),
        in_steps!(Step::Chain(_, curve, _) => curve),
    ]
    .concat()
}

/// Takes one dimension out of its cycle in a renaming.
fn fewer_moves(script: &Script) -> Vec<Script> {
    let fixed = |(at, dim): (usize, usize)| {
        edited(script, |script| {
            if let Step::Rename(_, permutation) = &mut script.steps[at] {
                let source = permutation.iter().position(|target| *target == dim).unwrap_or(dim);
                permutation.swap(source, dim);
            }
        })
    };
    (0..script.steps.len())
        .flat_map(|at| (0..DIMS.len()).rev().map(move |dim| (at, dim)))
        .map(fixed)
        .collect()
}

fn expressions(script: &mut Script) -> Vec<&mut Linear> {
    script.steps.iter_mut().flat_map(Step::expressions).chain(&mut script.questions).collect()
}

/// Swaps a dimension in use with a lower one that is not.
fn lower_dims(script: &Script) -> Vec<Script> {
    let used = script.dims();
    let Some(low) = DIMS.into_iter().find(|dim| !used.contains(dim)) else { return Vec::new() };
    let swapped = |high: Dim| {
        let swap =
            |dim| [(low, high), (high, low)].iter().find(|pair| pair.0 == dim).map_or(dim, |pair| pair.1);
        edited(script, |script| {
            for point in &mut script.points {
                *point = point.with(low, point.at(high)).with(high, point.at(low));
            }
            expressions(script).into_iter().for_each(|expression| *expression = expression.rename(&swap));
            for step in &mut script.steps {
                match step {
                    Step::Arithmetic(_, dim, ..) => *dim = swap(*dim),
                    Step::Project(_, dims) => dims.iter_mut().for_each(|dim| *dim = swap(*dim)),
                    Step::Chain(_, curve, _) => curve.iter_mut().for_each(|(dim, _)| *dim = swap(*dim)),
                    _ => {}
                }
            }
        })
    };
    used.into_iter().filter(|dim| *dim > low).map(swapped).collect()
}

/// Numbers nearer to zero.
fn nearer(number: &Int) -> Vec<Int> {
    let mut nearer = vec![Int::ZERO, number.signum(), number / 2, number - number.signum()];
    nearer.dedup();
    // Counting down from a machine limit would use up every attempt.
    if i8::try_from(number).is_err() {
        nearer.pop();
    }
    nearer.retain(|other| other != number);
    nearer
}

/// Moves the first point towards the origin, and the other points and the constraints with it.
fn translated(script: &Script) -> Vec<Script> {
    let shifted = |dim: Dim, by: Int| {
        edited(script, |script| {
            script.points.iter_mut().for_each(|point| *point = point.with(dim, point.at(dim) - &by));
            for constraint in script.steps.iter_mut().flat_map(Step::conjunctions).flatten() {
                let moved =
                    constraint.expression.evaluate(&|at| if at == dim { by.clone() } else { Int::ZERO });
                constraint.expression = Linear::new(constraint.expression.terms().to_vec(), moved);
            }
        })
    };
    let shifts = DIMS.into_iter().flat_map(|dim| {
        let value = script.points[0].at(dim);
        nearer(&value).into_iter().map(move |target| (dim, &value - target))
    });
    shifts.map(|(dim, by)| shifted(dim, by)).collect()
}

fn smaller_numbers(script: &Script) -> Vec<Script> {
    let mut smaller = Vec::new();
    for (at, expression) in expressions(&mut script.clone()).into_iter().enumerate() {
        let mut replace = |new: Linear| smaller.push(edited(script, |script| *expressions(script)[at] = new));
        for (dim, factor) in expression.terms() {
            for change in nearer(factor).into_iter().map(|new| new - factor) {
                // The first of these keeps the expression's value at the first point.
                for constant in [-(&change * script.points[0].at(*dim)), Int::ZERO] {
                    replace(&*expression + &Linear::new([(*dim, change.clone())], constant));
                }
            }
        }
        for constant in nearer(expression.constant()) {
            replace(Linear::new(expression.terms().to_vec(), constant));
        }
    }
    for (at, point) in script.points.iter().enumerate() {
        for (dim, value) in
            DIMS.into_iter().flat_map(|dim| nearer(&point.at(dim)).into_iter().map(move |new| (dim, new)))
        {
            smaller.push(edited(script, |script| script.points[at] = point.with(dim, value)));
        }
    }
    smaller
}
