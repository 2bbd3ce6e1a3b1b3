//! Properties of polyvariant flows and of union and intersection types, on random programs and types.

mod least;
mod programs;
mod subtyping;

use quickcheck::{Gen, QuickCheck, Testable};

/// Tests a property on `count` seeded cases, or on as many as `PLUMBLINE_CASES` says.
fn holds(count: u64, property: impl Testable) {
    let count = std::env::var("PLUMBLINE_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(count);
    let random = Gen::from_size_and_seed(100, 6);
    QuickCheck::new()
        .rng(random)
        .tests(count)
        .max_tests(10 * count)
        .min_tests_passed(count)
        .quickcheck(property);
}
