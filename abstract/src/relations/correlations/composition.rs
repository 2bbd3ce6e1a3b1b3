//! Composition and application of correlations (MJ Figs. 16 and 17). Fig. 16 is derived here from
//! the concretisation.

use super::Correlation::{self, Bottom, Equal, Function, Pair, Sum, Top};
use super::projection::Fork;
use super::{Path, Strength};
use crate::relations::pointwise::BinaryRelation;
use crate::relations::pointwise::Side::{Left, Right};

// ANCHOR: compose
pub(super) fn compose(first: &Correlation, second: &Correlation) -> Correlation {
    let through = |path| {
        let (before, after) =
            (first.split(Right, path, Strength::Weak), second.split(Left, path, Strength::Weak));
        [compose(&before[0], &after[0]), compose(&before[1], &after[1])]
    };
    match (first, second) {
        (Bottom, _) | (_, Bottom) => Bottom,
        (Equal, other) | (other, Equal) => other.clone(),
        // The structure of the two outer values is kept.
        (Sum(Left, _), _) if let Some(fork) = Fork::of(first) => fork.map(|case| compose(case, second)),
        (_, Sum(Right, _) | Pair(Right, _)) if let Some(fork) = Fork::of(second) => {
            fork.map(|part| compose(first, part))
        }
        (_, Function(Right, parts)) if parts[0] == Top => {
            let function = Correlation::arrow(Right, Top, parts[1].clone(), compose(first, &parts[2]));
            function.intersection(&compose(first, &Top))
        }
        (Pair(Left, _), _) if let Some(fork) = Fork::of(first) => fork.map(|part| compose(part, second)),
        (Function(Left, parts), _) if parts[0] == Top => {
            Correlation::arrow(Left, Top, parts[1].clone(), compose(&parts[2], second))
        }
        // The value in the middle has both of its components, but only one of its cases.
        (Pair(Right, _), _) | (_, Pair(Left, _)) => {
            let [first, second] = through(Path::Component);
            first.intersection(&second)
        }
        (Sum(Right, _), _) | (_, Sum(Left, _)) => {
            let [first, second] = through(Path::Case);
            first.union(&second)
        }
        _ => Top,
    }
}
// ANCHOR_END: compose

// ANCHOR: apply
pub(super) fn apply(function: &Correlation, argument: &Correlation) -> Correlation {
    let on_left = |correlation| Fork::of(correlation).filter(|fork| fork.side == Left);
    match (function, argument) {
        (Bottom | Pair(Right, _) | Sum(Right, _), _) | (_, Bottom) => Bottom,
        (Top | Equal, _) => Top,
        (Function(Right, parts), _) if argument.is_included_in(&parts[0]) => {
            compose(argument, &parts[1]).intersection(&parts[2])
        }
        _ if let Some(fork) = on_left(function) => {
            fork.zip(argument, |argument, function| apply(function, argument))
        }
        _ if let Some(fork) = on_left(argument) => fork.zip(function, apply),
        _ => Top,
    }
}
// ANCHOR_END: apply
