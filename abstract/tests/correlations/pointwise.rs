//! Lemmas 5.1–5.4, on every pointwise relation between booleans, with binary relations as finite sets.

use std::fmt;

use plumbline_abstract::pointwise::{BinaryRelation, Pointwise, Side, Solver, Symbolic};
use plumbline_semantics::stable::{Index, Substitution};

use super::*;

const X: Name = Name(0);
const Y: Name = Name(1);

/// Positions in the universe: `()`, the booleans, their pairs, and the total functions on them.
const SIZE: usize = 11;
const BOOLS: [usize; 2] = [1, 2];
const PAIRS: [usize; 4] = [3, 4, 5, 6];
const FUNCTIONS: [usize; 4] = [7, 8, 9, 10];

thread_local! {
    static UNIVERSE: Vec<Value> = {
        let functions = values(&Type::function(Type::bool(), Type::bool()));
        let data = [Type::Unit, Type::bool(), Type::pair(Type::bool(), Type::bool())];
        data.iter().flat_map(values).chain([0, 1, 3, 4].map(|total| functions[total].clone())).collect()
    };
}

fn value(position: usize) -> Value {
    UNIVERSE.with(|universe| universe[position].clone())
}

fn position(value: &Value) -> usize {
    UNIVERSE
        .with(|universe| {
            universe.iter().position(|known| known.address() == value.address() || known == value)
        })
        .unwrap()
}

/// Component `index` of a pair, which is also the result of a function on that boolean.
fn part(whole: usize, index: usize) -> usize {
    BOOLS[(whole - PAIRS[0]) >> (1 - index) & 1]
}

/// A relation on the universe: a row of bits for each left value.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Finite([u16; SIZE]);

impl Finite {
    fn such_that(holds: impl Fn(usize, usize) -> bool) -> Self {
        Self(std::array::from_fn(|a| (0..SIZE).filter(|&b| holds(a, b)).map(|b| 1 << b).sum()))
    }

    fn has(&self, a: usize, b: usize) -> bool {
        self.0[a] >> b & 1 == 1
    }

    fn rows(&self, row: impl Fn(usize) -> u16) -> Self {
        Self(std::array::from_fn(row))
    }

    /// A relation that is described for the right side, on `side`.
    fn on(side: Side, parts: [Self; 2], holds: impl Fn([Self; 2], usize, usize) -> bool) -> Self {
        let turn = |relation: Self| if side == Side::Left { relation.converse() } else { relation };
        let parts = parts.map(turn);
        turn(Self::such_that(|a, b| holds(parts, a, b)))
    }
}

impl fmt::Display for Finite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:x?}", self.0)
    }
}

impl BinaryRelation for Finite {
    const ROUNDS: u32 = 0;

    fn bottom() -> Self {
        Self([0; SIZE])
    }

    fn top() -> Self {
        Self([(1 << SIZE) - 1; SIZE])
    }

    fn equal() -> Self {
        Self(std::array::from_fn(|a| 1 << a))
    }

    fn constant(value: &Value) -> Self {
        Self([1 << position(value); SIZE])
    }

    fn pair(side: Side, components: [Self; 2]) -> Self {
        Self::on(side, components, |parts, a, b| {
            PAIRS.contains(&b) && (0..2).all(|i| parts[i].has(a, part(b, i)))
        })
    }

    fn sum(side: Side, cases: [Self; 2]) -> Self {
        Self::on(side, cases, |cases, a, b| (0..2).any(|i| b == BOOLS[i] && cases[i].has(a, 0)))
    }

    fn function(inner: Self, outer: Self) -> Self {
        let keeps = |a, f, i: usize| inner.has(BOOLS[i], part(f, i)) && outer.has(a, part(f, i));
        Self::such_that(|a, f| FUNCTIONS.contains(&f) && (0..2).all(|i| keeps(a, f, i)))
    }

    fn primitive(_: Operation, _: Vec<Self>) -> Self {
        Self::top()
    }

    fn union(&self, other: &Self) -> Self {
        self.rows(|a| self.0[a] | other.0[a])
    }

    fn intersection(&self, other: &Self) -> Self {
        self.rows(|a| self.0[a] & other.0[a])
    }

    fn compose(&self, other: &Self) -> Self {
        self.rows(|a| (0..SIZE).filter(|&b| self.has(a, b)).fold(0, |row, b| row | other.0[b]))
    }

    fn apply(&self, argument: &Self) -> Self {
        let calls = || FUNCTIONS.into_iter().flat_map(|f| [(f, 0), (f, 1)]);
        self.rows(|a| {
            calls()
                .filter(|&(f, i)| self.has(a, f) && argument.has(a, BOOLS[i]))
                .fold(0, |row, (f, i)| row | 1 << part(f, i))
        })
    }

    fn converse(&self) -> Self {
        Self::such_that(|a, b| self.has(b, a))
    }

    fn is_included_in(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).all(|(row, allowed)| row & !allowed == 0)
    }

    fn bounded(self) -> Self {
        self
    }
}

type Map = Pointwise<Finite>;

fn subsets<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let subset =
        |mask: usize| (0..items.len()).filter(|i| mask >> i & 1 == 1).map(|i| items[i].clone()).collect();
    (0..1 << items.len()).map(subset).collect()
}

/// Every map from these boolean variables to relations with these outputs.
fn maps(scope: &[Name], outputs: &[usize]) -> Vec<Map> {
    let pairs: Vec<_> = BOOLS.iter().flat_map(|&a| outputs.iter().map(move |&b| (a, b))).collect();
    let relations: Vec<_> =
        subsets(&pairs).iter().map(|set| Finite::such_that(|a, b| set.contains(&(a, b)))).collect();
    let entries = scope.iter().fold(vec![vec![]], |partial: Vec<Vec<_>>, &x| {
        partial
            .iter()
            .flat_map(|entries| relations.iter().map(move |&r| [&entries[..], &[(x, r)]].concat()))
            .collect()
    });
    let with = |set: Vec<usize>| {
        let this = Finite::such_that(|_, b| set.contains(&b));
        entries.iter().map(move |entries| Map::new(this, entries.iter().copied()))
    };
    subsets(outputs).into_iter().flat_map(with).collect()
}

/// Whether `γ(map)` relates `{x ↦ a, y ↦ b}` to `output`.
fn relates(map: &Map, [a, b]: [usize; 2], output: usize) -> bool {
    map.this().has(0, output) && map.get(X).has(a, output) && map.get(Y).has(b, output)
}

fn points() -> Vec<([usize; 2], usize)> {
    BOOLS
        .iter()
        .flat_map(|&a| BOOLS.iter().flat_map(move |&b| BOOLS.map(|output| ([a, b], output))))
        .collect()
}

fn concrete(&([a, b], output): &([usize; 2], usize)) -> (Substitution, Value) {
    (Substitution::unit(X, value(a)).update(Y, value(b)), value(output))
}

/// `γ(map)`, as one bit for each of `points`.
fn meaning(map: &Map) -> usize {
    let member = |point| {
        let (substitution, output) = concrete(point);
        let member = map.contains(&substitution, &output, |r, a, b| r.has(position(a), position(b)));
        assert_eq!(member, relates(map, point.0, point.1));
        member
    };
    points().iter().rfold(0, |bits, point| bits << 1 | usize::from(member(point)))
}

#[test]
fn lemma_5_2_abstraction_and_concretisation_are_adjoint() {
    let maps: Vec<_> = maps(&[X, Y], &BOOLS).into_iter().map(|map| (meaning(&map), map)).collect();
    for (bits, relation) in subsets(&Vec::from_iter(points().iter().map(concrete))).iter().enumerate() {
        let abstraction = Map::abstraction(&[X, Y], relation);
        for (meaning, map) in &maps {
            assert_eq!(abstraction.is_included_in(map), bits & !meaning == 0, "{relation:?} and {map}");
        }
    }
}

#[test]
fn lemmas_5_1_and_5_3_inclusion_is_a_sound_preorder() {
    let maps: Vec<_> = maps(&[X], &BOOLS).into_iter().map(|map| (meaning(&map), map)).collect();
    for (these, first) in &maps {
        assert!(first.is_included_in(first));
        for (those, second) in maps.iter().filter(|(_, second)| first.is_included_in(second)) {
            assert_eq!(these & !those, 0, "{first} and {second}");
            assert!(
                maps.iter().all(|(_, third)| !second.is_included_in(third) || first.is_included_in(third))
            );
        }
    }
}

#[test]
fn lemma_5_4_data_operators_are_sound() {
    let (booleans, units) = (maps(&[X], &BOOLS), maps(&[X], &[0]));
    for (first, second) in
        booleans.iter().flat_map(|first| booleans.iter().map(move |second| (first, second)))
    {
        let (union, meet, pair) =
            (first.union(second), first.intersection(second), Map::pair([first, second]));
        let composed = first.compose(second.get(X));
        for (input, output) in points() {
            let [in_first, in_second] = [first, second].map(|map| relates(map, input, output));
            assert!(!(in_first || in_second) || relates(&union, input, output));
            assert!(!(in_first && in_second) || relates(&meet, input, output));
            let through =
                |&middle: &usize| relates(first, input, middle) && second.get(X).has(middle, output);
            assert!(!BOOLS.iter().any(through) || relates(&composed, input, output));
            let built = |&p: &usize| relates(first, input, part(p, 0)) && relates(second, input, part(p, 1));
            assert!(PAIRS.into_iter().filter(built).all(|p| relates(&pair, input, p)));
        }
    }
    for cases in units.iter().flat_map(|first| units.iter().map(move |second| [first, second])) {
        for ((input, _), i) in points().into_iter().flat_map(|point| [(point, 0), (point, 1)]) {
            assert!(!relates(cases[i], input, 0) || relates(&Map::sum(cases), input, BOOLS[i]));
        }
    }
}

#[test]
fn lemma_5_4_binders_and_application_are_sound() {
    let (booleans, bodies) = (maps(&[X], &BOOLS), maps(&[X, Y], &BOOLS));
    let (points, unused) = (points(), BOOLS[0]);
    for body in &bodies {
        let function = Map::function(Y, body);
        for (a, f) in BOOLS.into_iter().flat_map(|a| FUNCTIONS.map(|f| (a, f))) {
            let in_arrow = (0..2).all(|i| relates(body, [a, BOOLS[i]], part(f, i)));
            assert!(!in_arrow || relates(&function, [a, unused], f), "FUN of {body}");
        }
        for bound in &booleans {
            let chained = bound.let_in(Y, body);
            for &([a, b], output) in &points {
                let in_let = relates(bound, [a, unused], b) && relates(body, [a, b], output);
                assert!(!in_let || relates(&chained, [a, unused], output), "LET {bound} IN {body}");
            }
        }
    }
    // Three of the four functions: the constant `false`, the identity and negation.
    for function in maps(&[X], &FUNCTIONS[..3]) {
        for argument in &booleans {
            let applied = function.apply(argument);
            for (&([a, b], _), f) in points.iter().step_by(2).flat_map(|point| FUNCTIONS.map(|f| (point, f)))
            {
                let in_app = relates(&function, [a, unused], f) && relates(argument, [a, unused], b);
                assert!(!in_app || relates(&applied, [a, unused], part(f, b - BOOLS[0])));
            }
        }
    }
}

/// Every combinator on two relations that is well typed between booleans.
fn combinations<R: BinaryRelation>(r: &R, s: &R) -> [R; 7] {
    let pair = R::pair(Side::Right, [r.clone(), s.clone()]);
    let both = R::pair(Side::Left, [s.clone(), r.clone()]);
    let function = R::function(r.clone(), s.clone());
    [
        r.union(s),
        r.intersection(s),
        r.compose(s),
        r.compose(&s.converse()),
        pair.compose(&both),
        function.apply(r),
        function,
    ]
}

fn basic<R: BinaryRelation>() -> Vec<R> {
    let is =
        |value: usize| R::sum(Side::Right, Index::BOTH[value].place(R::constant(&Term::unit()), R::bottom()));
    let any = is(0).union(&is(1));
    let not = R::sum(Side::Left, [is(1), is(0)]);
    vec![R::equal(), not, is(0).converse().intersection(&any), is(1), any, R::bottom()]
}

#[test]
fn the_solver_agrees_with_finite_sets() {
    let universe = UNIVERSE.with(Vec::clone);
    let graphs = Graphs::of_functions(&universe);
    let basic: Vec<_> = basic::<Symbolic>().into_iter().zip(basic::<Finite>()).collect();
    for (r, s) in basic.iter().flat_map(|r| basic.iter().map(move |s| (r, s))) {
        for (number, (symbolic, finite)) in
            combinations(&r.0, &s.0).iter().zip(combinations(&r.1, &s.1)).enumerate()
        {
            let mut solver = Solver::new(&graphs, u64::MAX);
            for (a, b) in
                BOOLS.into_iter().flat_map(|a| BOOLS.into_iter().chain(FUNCTIONS).map(move |b| (a, b)))
            {
                let member = solver.relates(symbolic, &universe[a], &universe[b]);
                // The universe has no partial functions, which `APP` could use.
                assert!(member == finite.has(a, b) || member && number == 5, "{symbolic} on {a} and {b}");
            }
        }
    }
}
