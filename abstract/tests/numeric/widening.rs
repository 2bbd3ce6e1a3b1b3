//! Widening ends, even against an opponent who always moves some bound a little.

use plumbline_abstract::domain::{Constraint, Domain, Int, Intervals, Linear, Octagons, Polyhedra, Relation};

use crate::random::{Random, cases};

/// Far more steps than there are constraints and thresholds in a chain.
const MAX_STEPS: usize = 100;

/// The element with one of its constraints moved outwards, unless no such move adds a point.
fn loosened<D: Domain>(domain: &D, a: &D::Element, random: &mut Random) -> Option<D::Element> {
    let mut constraints = domain.constraints(a).concat();
    // A redundant bound that stays in place is what lets closure undo a widening.
    for value in domain.dimensions(a).into_iter().map(Linear::from).flat_map(|value| [-&value, value]) {
        let bound = domain.bounds(a, &value).high.map(|high| Constraint::at_most(&value, &high.into()));
        constraints.extend(bound.filter(|bound| !constraints.contains(bound)));
    }
    let mut order = random.permutation(constraints.len());
    if random.seed.is_multiple_of(2) {
        order.sort_by_key(|&index| constraints[index].expression.terms().len());
    }
    order.into_iter().find_map(|index| {
        let mut moved = constraints.clone();
        moved[index].expression = &moved[index].expression + &Int::ONE.into();
        Some(domain.satisfying(&[moved])).filter(|moved| !domain.leq(moved, a))
    })
}

fn chains_end<D: Domain>(domain: &D) {
    for mut random in cases(150) {
        let dims = 2 + random.below(3);
        let mut constraints = |count: usize, radius: usize| -> Vec<_> {
            let constraint = |_| {
                let relation = if random.one_in(8) { Relation::Zero } else { Relation::NonNegative };
                let slack = if relation == Relation::Zero { 0 } else { random.below(radius) };
                Constraint { expression: &random.linear(dims) + &Int::from(slack).into(), relation }
            };
            (0..count).map(constraint).collect()
        };
        let (start, thresholds) = (constraints(10, 5), constraints(8, 30));
        let thresholds = &thresholds[..random.below(2) * 8];
        let (mut current, mut steps) = (domain.satisfying(&[start]), 0);
        while let Some(moved) = loosened(domain, &current, &mut random) {
            let next = domain.join(&current, &moved);
            current = domain.widen_with_thresholds(&current, &next, thresholds);
            steps += 1;
            assert!(domain.leq(&next, &current), "seed {}: {next:?} is not below {current:?}", random.seed);
            assert!(steps < MAX_STEPS, "seed {}: still moving at {current:?}", random.seed);
        }
    }
}

#[test]
fn interval_chains_end() {
    chains_end(&Intervals);
}

#[test]
fn octagon_chains_end() {
    chains_end(&Octagons);
}

#[test]
fn polyhedron_chains_end() {
    chains_end(&Polyhedra);
}
