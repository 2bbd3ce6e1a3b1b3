//! The lattice of values, and Lemmas 5.2 and 5.3.

use plumbline_abstract::{layers, transformer};
use plumbline_proptests::check::Subject;
use plumbline_proptests::generate::Mode;
use plumbline_semantics::dataflow::{self, Table, Value, propagate};
use plumbline_semantics::operational;
use plumbline_semantics::program::{Constructor, Label};
use plumbline_semantics::stack::{Site, Stack, Stacks};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};

use super::{cases, for_seeds, subject};

/// A value over so few constants and stacks that two of them often overlap.
#[derive(Clone, Debug)]
struct Small(Value);

fn value(source: &mut Gen, shape: u64, depth: u32) -> Value {
    let roll = u8::arbitrary(source);
    // Mostly the shape decides, so that values of one shape are comparable.
    let form = if roll % 16 == 0 { u64::arbitrary(source) } else { shape } % 3;
    match form {
        _ if roll % 64 == 1 => Value::Top,
        _ if roll % 4 == 2 => Value::Bottom,
        1 if depth > 0 => {
            Value::data(Constructor::Tuple(2), [3, 9].map(|by| value(source, shape / by, depth - 1)).into())
        }
        2 if depth > 0 => {
            let mut stacks = Stacks::default();
            (0..2).fold(Value::Table(Table::empty(1)), |table, first| {
                let stack = stacks.push(Site { application: Label(0), first, partial: false }, Stack::EMPTY);
                let (input, output) =
                    (value(source, shape / 3, depth - 1), value(source, shape / 9, depth - 1));
                if input.is_bottom() {
                    table
                } else {
                    table.join(&Value::Table(Table::single(1, stack, input, output)))
                }
            })
        }
        _ => Value::Int(u8::from(roll > 240).into()),
    }
}

impl Arbitrary for Small {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(value(source, source.size() as u64, 3))
    }
}

fn for_values(property: fn(Small, Small, Small, Small) -> bool) {
    for shape in (1..250).step_by(3) {
        QuickCheck::new()
            .rng(Gen::from_size_and_seed(shape + shape % 2, shape as u64))
            .tests(cases(60))
            .quickcheck(property);
    }
}

#[test]
fn values_form_a_lattice() {
    for_values(|Small(a), Small(b), Small(c), _| {
        let joined = a.join(&b);
        a.join(&a) == a
            && joined == b.join(&a)
            && joined.join(&c) == a.join(&b.join(&c))
            && a.leq(&joined)
            && b.leq(&joined)
            && a.leq(&b) == (joined == b)
            && (!a.leq(&c) || !b.leq(&c) || joined.leq(&c))
    });
}

/// Lemma 5.2.
#[test]
fn propagation_is_monotone_and_increasing() {
    for_values(|Small(a), Small(b), Small(more_a), Small(more_b)| {
        let (small, large) = (propagate(&a, &b), propagate(&a.join(&more_a), &b.join(&more_b)));
        a.leq(&small.0) && b.leq(&small.1) && small.0.leq(&large.0) && small.1.leq(&large.1)
    });
}

/// Lemma 5.3, on maps that are iterates with nodes left out at random.
#[test]
fn step_is_monotone_and_increasing() {
    for_seeds(40, |seed| {
        let Subject { program, stimuli, .. } = subject(seed, Mode::Typed);
        let trace = operational::trace(&program, &stimuli[0], 400);
        let iterates = dataflow::iterates(&program, &trace, 20_000);
        let mut source = Gen::from_size_and_seed(10, seed);
        let large = iterates[usize::arbitrary(&mut source) % iterates.len()]
            .restricted(|_| u8::arbitrary(&mut source) > 10);
        let small = large.restricted(|_| u8::arbitrary(&mut source) > 30);
        let [after_small, after_large] = [&small, &large].map(|map| dataflow::step(&program, &trace, map));
        TestResult::from_bool(
            small.leq(&after_small) && large.leq(&after_large) && after_small.leq(&after_large),
        )
    });
}

/// The collapsed semantics at one k covers that at the next: merging contexts only adds vectors.
#[test]
fn fewer_call_sites_cover_more() {
    for_seeds(40, |seed| {
        let Subject { program, stimuli, .. } = subject(seed, Mode::Typed);
        let trace = operational::trace(&program, &stimuli[0], 2_000);
        let [Ok(none), Ok(one), Ok(two)] = [0, 1, 2].map(|k| {
            let mut settings = transformer::Settings::default();
            (settings.k, settings.scoping) = (k, Some(transformer::Scoping::Wide));
            layers::collapsed(&program, &trace, &settings, 40)
        }) else {
            return TestResult::discard();
        };
        let name = |label: Label| label.0.to_string();
        TestResult::from_bool(
            two.is_covered_by(&one, &name).is_ok() && one.is_covered_by(&none, &name).is_ok(),
        )
    });
}
