//! The lemmas of Pavlinovic, Su and Wies (2021) about the abstract semantics, on the iterates of generated programs.

use plumbline_abstract::definition::{Fact, Name, propagate};

use super::*;
use crate::generate::{self, Case, Size};

struct Sample {
    program: Expression,
    run: Run,
    definition: Definition<Vectors>,
    iterates: Vec<Map<Vectors>>,
}

/// Programs that do not fail, each in the relational semantics and in a collapsed one.
fn samples() -> impl Iterator<Item = Sample> {
    let settings = generate::Settings { calculus: true, ..Default::default() }.with_size(Size::Nodes(30));
    let sample = move |seed: u64| {
        let case = Case::from_seed(seed / 2, &settings);
        let core = load(&case.text, &Options::default().with_types(false).with_order(Order::Papers)).unwrap();
        let program = calculus::expression(&core, core.root(), &case.stimuli[0].inputs).unwrap();
        let trace = operational::trace(&core, &case.stimuli[0], 10_000);
        let run = dataflow::evaluate(&core, &trace, &dataflow::Settings::new(Engine::Incremental, 100_000));
        let stacks = if seed.is_multiple_of(2) { Stacks::Whole } else { Stacks::Last(0) };
        let definition = Definition { stacks, top: Vectors::top() };
        let iterates = definition.iterates(&program).take(20).collect::<Result<_, _>>().ok()?;
        run.failure().is_none().then(|| Sample {
            run: nodes::of_run(&program, &run),
            program,
            definition,
            iterates,
        })
    };
    (0..24).filter_map(sample)
}

/// Types of one node from all iterates, and of the next: some are ordered, and some have other shapes.
fn pairs(sample: &Sample) -> Vec<[Type<Vectors>; 2]> {
    let nodes: Vec<_> = sample.iterates.last().unwrap().0.keys().collect();
    let maps = || sample.iterates.iter().rev().step_by(3);
    let of_nodes = |(n, other)| maps().flat_map(move |a| maps().map(move |b| [a.get(n), b.get(other)]));
    let neighbours = nodes.iter().zip(&nodes).chain(nodes.iter().zip(&nodes[1..]));
    neighbours.map(|(n, other)| (*n, *other)).flat_map(of_nodes).collect()
}

/// Lemmas B.1 and C.1.
#[test]
fn the_join_of_types_is_their_least_upper_bound() {
    for pairs in samples().map(|it| pairs(&it)) {
        for ([a, b], [c, d]) in pairs.iter().zip(&pairs[1..]) {
            let join = a.join(b);
            assert!(a.leq(&join) && b.leq(&join));
            for bound in [a, b, &c.join(d)] {
                assert_eq!(join.leq(bound), a.leq(bound) && b.leq(bound));
            }
        }
    }
}

/// Lemmas 7.1, B.2 and C.2: γ preserves all meets if and only if it has a left adjoint.
#[test]
fn alpha_is_the_left_adjoint_of_gamma() {
    let mut outcomes = BTreeSet::new();
    for Sample { run, definition, iterates, .. } in samples() {
        let alpha = definition.alpha(&run).unwrap();
        // An iterate lacks nodes and calls. This has them all, but other vectors.
        let narrower = budget::convert(&alpha, |b| b.assume(&Fact::Is(Name::Left, 0.into())));
        for map in iterates.iter().chain([&alpha, &narrower]) {
            assert_eq!(alpha.leq(map), definition.gamma(map, &run).is_ok());
            outcomes.insert(alpha.leq(map));
        }
    }
    assert_eq!(outcomes.len(), 2);
}

/// Lemmas B.3 and C.3.
#[test]
fn abstract_propagation_is_monotone_and_increasing() {
    for pairs in samples().map(|it| pairs(&it)) {
        for ([t1, t2], [more1, more2]) in pairs.iter().zip(&pairs[1..]) {
            let (small, large) = (propagate(t1, t2), propagate(&t1.join(more1), &t2.join(more2)));
            assert!(t1.leq(&small.0) && t2.leq(&small.1));
            // With an error in it, a result stands for `M⊤`.
            assert!(!large.1.is_safe() || small.0.leq(&large.0) && small.1.leq(&large.1));
        }
    }
}

/// Lemmas B.4 and C.4.
#[test]
fn the_abstract_step_is_monotone_and_increasing() {
    for Sample { program, definition, iterates, .. } in samples() {
        for (index, large) in iterates.iter().enumerate().step_by(3) {
            let kept = large.0.iter().enumerate().filter(|(position, _)| (position + index) % 4 != 0);
            let small = Map(kept.map(|(_, (n, t))| (n.clone(), t.clone())).collect());
            let after = definition.pass(&program, &small).unwrap();
            assert!(small.leq(&after));
            assert!(definition.pass(&program, large).ok().is_none_or(|above| after.leq(&above)));
        }
    }
}

/// `<:` (Fig. 1).
fn is_subtype(depth: usize, t1: &Type<Vectors>, t2: &Type<Vectors>) -> bool {
    match (t1, t2) {
        // S-BOT has `t ≠ ⊤`. Lemma 7.5 holds only if that excludes a ⊤ within `t` too.
        (Type::Bottom, _) => t2.is_safe(),
        (Type::Base(s1, b1), Type::Base(s2, b2)) => s1 == s2 && b1.leq(b2),
        (Type::Function(one), Type::Function(other)) => one.keys().chain(other.keys()).all(|stack| {
            let ((t1i, t1o), (t2i, t2o), x) = (t1.entry(stack), t2.entry(stack), Name::Dependency(depth));
            is_subtype(depth, &t2i, &t1i)
                && is_subtype(depth + 1, &t1o.strengthen(x, &t2i), &t2o.strengthen(x, &t2i))
        }),
        _ => false,
    }
}

/// Lemma 7.5.
#[test]
fn subtypes_are_the_safe_fixpoints_of_propagation() {
    let mut outcomes = BTreeSet::new();
    let with_errors =
        |[t1, t2]: [Type<Vectors>; 2]| [[t1.clone(), Type::Top], [t1.clone(), t1.join(&t2)], [t1, t2]];
    for [t1, t2] in samples().flat_map(|it| pairs(&it)).flat_map(with_errors) {
        let (after1, after2) = propagate(&t1, &t2);
        let is_fixpoint = after1.leq(&t1) && after2.leq(&t2) && t1.is_safe() && t2.is_safe();
        assert_eq!(is_subtype(0, &t1, &t2), is_fixpoint, "{t1:?} {t2:?}");
        outcomes.extend((!t2.calls().is_empty()).then_some(is_fixpoint));
    }
    assert_eq!(outcomes.len(), 2);
}
