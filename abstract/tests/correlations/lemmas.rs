//! Lemmas 5.5–5.9, on every value of some small types.
//!
//! Between `unit` and `bool` they are tested on every correlation. Between the other types they are
//! tested on every correlation up to the largest size that leaves at most `PLUMBLINE_CASES` of them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use plumbline_abstract::correlations::Correlation::{self, Bottom, Equal, Function, Pair, Sum, Top};
use plumbline_abstract::correlations::{Path, Strength};
use plumbline_abstract::pointwise::BinaryRelation;
use plumbline_abstract::pointwise::Side::{self, Left, Right};
use plumbline_semantics::stable::Index;

use super::*;

/// No correlation between `unit` and `bool` is larger.
const LARGEST: usize = 7;

fn types() -> [Type; 7] {
    let (unit, bool) = (|| Type::Unit, Type::bool);
    let functions = [unit(), bool()].map(|argument| Type::function(argument, bool()));
    let [thunk, predicate] = functions;
    [
        unit(),
        bool(),
        Type::pair(bool(), bool()),
        Type::sum(unit(), bool()),
        thunk,
        predicate,
        Type::pair(unit(), unit()),
    ]
}

fn ordered<T>(side: Side, here: T, there: T) -> (T, T) {
    if side == Left { (here, there) } else { (there, here) }
}

/// The well-formed correlations with exactly `size` constructors.
fn of_size((left, right): (&Type, &Type), size: usize) -> Vec<Correlation> {
    if size == 1 {
        return [Bottom, Top].into_iter().chain((left == right).then_some(Equal)).collect();
    }
    let mut all = Vec::new();
    for (side, subject, other) in [(Left, left, right), (Right, right, left)] {
        let two = |first, second, size: usize| {
            let split = |n| {
                let seconds = of_size(second, size - n);
                let with = |a: Correlation| seconds.iter().map(move |b| [a.clone(), b.clone()]);
                of_size(first, n).into_iter().flat_map(with).collect::<Vec<_>>()
            };
            (1..size).flat_map(split).collect::<Vec<_>>()
        };
        let (Type::Pair(parts) | Type::Sum(parts) | Type::Function(parts)) = subject else { continue };
        let [first, second] = parts.each_ref().map(|part| ordered(side, part, other));
        match subject {
            Type::Pair(_) => {
                all.extend(two(first, second, size - 1).into_iter().map(|c| Pair(side, c.into())))
            }
            Type::Sum(_) => all.extend(two(first, second, size - 1).into_iter().map(|c| Sum(side, c.into()))),
            _ => {
                for n in 1..size - 1 {
                    for [inner, outer] in two((&parts[0], &parts[1]), second, size - 1 - n) {
                        let with =
                            |argument| Function(side, Rc::new([argument, inner.clone(), outer.clone()]));
                        all.extend(of_size(first, n).into_iter().map(with));
                    }
                }
            }
        }
    }
    all
}

/// The correlations between two types, and their meanings: one row of bits for each left value.
struct Space {
    types: (Type, Type),
    values: (Vec<Value>, Vec<Value>),
    graphs: Graphs,
    correlations: Vec<Correlation>,
    meanings: RefCell<HashMap<Correlation, Rc<[u16]>>>,
}

impl Space {
    fn new(left: &Type, right: &Type, default_limit: usize) -> Self {
        let limit =
            std::env::var("PLUMBLINE_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(default_limit);
        let complete = [left, right].iter().all(|of_type| types()[..2].contains(of_type));
        let mut correlations = of_size((left, right), 1);
        for size in 2..=if complete { LARGEST } else { 2 * LARGEST } {
            let more = of_size((left, right), size);
            if !complete && correlations.len() + more.len() > limit {
                break;
            }
            correlations.extend(more);
        }
        let values = (values(left), values(right));
        let graphs = Graphs::of_functions(values.0.iter().chain(&values.1));
        Self {
            types: (left.clone(), right.clone()),
            values,
            graphs,
            correlations,
            meanings: RefCell::default(),
        }
    }

    fn all(limit: usize) -> Vec<Self> {
        types().iter().flat_map(|left| types().map(|right| Self::new(left, &right, limit))).collect()
    }

    fn meaning(&self, correlation: &Correlation) -> Rc<[u16]> {
        let meaning = |correlation: &Correlation| {
            assert!(
                correlation.is_well_formed(&self.types.0, &self.types.1),
                "{correlation} at {:?}",
                self.types
            );
            let bit = |left, right| u16::from(correlation.relates(left, right, &self.graphs));
            self.values
                .0
                .iter()
                .map(|left| self.values.1.iter().rfold(0, |row, right| row << 1 | bit(left, right)))
                .collect()
        };
        self.meanings.borrow_mut().entry(correlation.clone()).or_insert_with_key(meaning).clone()
    }

    fn with_meanings(&self) -> Vec<(&Correlation, Rc<[u16]>)> {
        self.correlations.iter().map(|correlation| (correlation, self.meaning(correlation))).collect()
    }

    fn covers(&self, correlation: &Correlation, rows: impl Iterator<Item = u16>) -> bool {
        rows.zip(self.meaning(correlation).iter()).all(|(row, allowed)| row & !allowed == 0)
    }

    fn paths(&self, side: Side) -> Vec<Path> {
        match ordered(side, &self.types.0, &self.types.1).0 {
            Type::Pair(_) => Index::BOTH.map(Path::Component).into(),
            Type::Sum(_) => Index::BOTH.map(Path::Case).into(),
            _ => vec![],
        }
    }
}

fn members(row: u16) -> impl Iterator<Item = usize> {
    (0..16).filter(move |position| row >> position & 1 == 1)
}

#[test]
fn the_enumeration_is_complete_between_booleans() {
    let bool = Type::bool();
    assert_eq!(Space::new(&bool, &bool, 0).correlations.len(), 3 + 2 * 11 * 11);
    assert!((LARGEST + 1..2 * LARGEST).all(|size| of_size((&bool, &bool), size).is_empty()));
}

#[test]
fn figure_9_gives_the_meanings() {
    let space = Space::new(&Type::bool(), &Type::bool(), 0);
    let only = |index: Index| Sum(Right, index.place(Top, Bottom).into());
    assert_eq!(*space.meaning(&Equal), [0b01, 0b10]);
    assert_eq!(*space.meaning(&Sum(Left, [only(Index::Second), only(Index::First)].into())), [0b10, 0b01]);
    // Of the nine partial functions on booleans, four agree with the identity and four with a constant.
    let space = Space::new(&Type::bool(), &types()[5], 0);
    let count = |parts: [Correlation; 3]| space.meaning(&Function(Right, parts.into()))[0].count_ones();
    assert_eq!([count([Top, Equal, Top]), count([Top, Top, Equal]), count([Top, Bottom, Top])], [4, 4, 1]);
    assert_eq!(count([Equal, Equal, Top]), 6);
}

#[test]
fn figure_10_refuses_other_types() {
    let pair = Pair(Right, [Equal, Top].into());
    assert!(pair.is_well_formed(&Type::Int, &Type::pair(Type::Int, Type::Unit)));
    assert!(!pair.is_well_formed(&Type::Int, &Type::pair(Type::Unit, Type::Int)));
    assert!(!pair.is_well_formed(&Type::Int, &Type::sum(Type::Int, Type::Int)));
    assert!(!Function(Right, [Top, Equal, Top].into()).is_well_formed(&Type::Unit, &types()[4]));
}

#[test]
fn lemma_5_5_weak_projections_commute() {
    for space in Space::all(600) {
        for (c, p) in
            space.correlations.iter().flat_map(|c| space.paths(Left).into_iter().map(move |p| (c, p)))
        {
            for q in space.paths(Right) {
                let left_first = c.project(Left, p, Strength::Weak).project(Right, q, Strength::Weak);
                assert_eq!(
                    left_first,
                    c.project(Right, q, Strength::Weak).project(Left, p, Strength::Weak),
                    "{c}"
                );
            }
        }
    }
}

#[test]
fn projections_are_sound_and_the_converse_is_exact() {
    for space in Space::all(200) {
        let pairs =
            || space.values.0.iter().flat_map(|left| space.values.1.iter().map(move |right| (left, right)));
        for (c, (left, right)) in space.correlations.iter().flat_map(|c| pairs().map(move |pair| (c, pair))) {
            let related = c.relates(left, right, &space.graphs);
            assert_eq!(c.converse().relates(right, left, &space.graphs), related, "{c}");
            for side in [Left, Right].into_iter().filter(|_| related) {
                let (subject, other) = ordered(side, left, right);
                let parts = match subject.form() {
                    Form::Pair(parts) => Index::BOTH.map(|i| (Path::Component(i), i.of(parts))).into(),
                    Form::Inject(index, payload) => vec![(Path::Case(*index), payload)],
                    _ => vec![],
                };
                for (path, part) in parts {
                    let (left, right) = ordered(side, part, other);
                    let keeps =
                        |strength| c.project(side, path, strength).relates(left, right, &space.graphs);
                    assert!(keeps(Strength::Weak) && keeps(Strength::Strong), "{c} on {side} at {path:?}");
                }
            }
        }
    }
}

#[test]
fn lemmas_5_6_to_5_8_inclusion_is_a_sound_preorder_that_projection_preserves() {
    for space in Space::all(100) {
        let all = space.with_meanings();
        let above = |c: &Correlation| all.iter().map(|(d, _)| c.is_included_in(d)).collect::<Vec<_>>();
        let order: Vec<_> = all.iter().map(|(c, _)| above(c)).collect();
        for (i, (c, meaning)) in all.iter().enumerate() {
            assert!(order[i][i], "{c}");
            for (j, (d, _)) in all.iter().enumerate().filter(|(j, _)| order[i][*j]) {
                for (side, path) in
                    [Left, Right].into_iter().flat_map(|s| space.paths(s).into_iter().map(move |p| (s, p)))
                {
                    let [c, d] = [c, d].map(|c| c.project(side, path, Strength::Weak));
                    assert!(c.is_included_in(&d), "5.6: {c} and {d}");
                }
                assert!(
                    order[j].iter().zip(&order[i]).all(|(via, direct)| !via || *direct),
                    "5.7: {c} and {d}"
                );
                assert!(space.covers(d, meaning.iter().copied()), "5.8: {c} and {d}");
            }
        }
    }
}

#[test]
fn lemma_5_9_union_and_intersection() {
    for space in Space::all(60) {
        let all = space.with_meanings();
        for ((c, these), (d, those)) in all.iter().flat_map(|c| all.iter().map(move |d| (c, d))) {
            let rows = || these.iter().zip(those.iter());
            assert!(space.covers(&c.union(d), rows().map(|(a, b)| a | b)), "{c} ⊔ {d}");
            assert!(space.covers(&c.intersection(d), rows().map(|(a, b)| a & b)), "{c} ⊓ {d}");
        }
    }
}

#[test]
fn lemma_5_9_composition() {
    let spaces = Space::all(24);
    let between = |left: &Type, right: &Type| {
        spaces.iter().find(|s| (&s.types.0, &s.types.1) == (left, right)).unwrap()
    };
    for (first, right) in spaces.iter().flat_map(|first| types().map(|right| (first, right))) {
        let (seconds, whole) =
            (between(&first.types.1, &right).with_meanings(), between(&first.types.0, &right));
        for (c, these) in first.with_meanings() {
            for (d, those) in &seconds {
                let rows = these.iter().map(|&row| members(row).fold(0, |all, middle| all | those[middle]));
                assert!(whole.covers(&c.compose(d), rows), "{c} ; {d} through {:?}", first.types.1);
            }
        }
    }
}

#[test]
fn lemma_5_9_application() {
    for functions in Space::all(200) {
        let (left, Type::Function(parts)) = &functions.types else { continue };
        let [arguments, results] = parts.each_ref().map(|part| Space::new(left, part, 60));
        let result_bit = |f: usize, argument: usize| {
            let call = functions
                .graphs
                .of(&functions.values.1[f])
                .iter()
                .find(|call| call.0 == arguments.values.1[argument]);
            call.map_or(0, |call| 1 << results.values.1.iter().position(|result| *result == call.1).unwrap())
        };
        let table: Vec<Vec<u16>> = (0..functions.values.1.len())
            .map(|f| (0..arguments.values.1.len()).map(|a| result_bit(f, a)).collect())
            .collect();
        let all_arguments = arguments.with_meanings();
        for (c, these) in functions.with_meanings() {
            for (d, those) in &all_arguments {
                let row = |(&fs, &xs)| {
                    members(fs).fold(0, |all, f| members(xs).fold(all, |all, x| all | table[f][x]))
                };
                assert!(
                    results.covers(&c.apply(d), these.iter().zip(those.iter()).map(row)),
                    "APP({c}, {d})"
                );
            }
        }
    }
}

#[test]
fn operations_end_on_polymorphic_operands() {
    let wrapped = Sum(Right, [Bottom, Equal].into());
    assert_eq!(Equal.union(&wrapped).to_string(), "SUM_R(SUM_L(EQ, BOT), SUM_L(SUM_R(EQ, BOT), TOP))");
    assert!(Equal.intersection(&wrapped).size() < 10);
}
