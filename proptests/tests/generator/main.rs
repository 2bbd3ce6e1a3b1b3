//! The generator, the shrinker, the checks of the front end, and outside analyzers.

#[cfg(unix)]
mod analyzer;
mod extended;
mod front_end;
mod pitfalls;
mod programs;
mod shrinking;
mod stimuli;

use plumbline_proptests::generate::{Case, Settings};

/// The cases of the first `count` seeds, or of as many as `PLUMBLINE_CASES` says.
fn cases(count: u64, settings: Settings) -> impl Iterator<Item = Case> {
    let count = std::env::var("PLUMBLINE_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(count);
    (0..count).map(move |seed| Case::from_seed(seed, &settings))
}

/// A typed case of this text, with stimuli picked for it.
fn written(text: &str, runs: usize) -> Case {
    let mut case = Case::of(plumbline_semantics::syntax::tree::parse(text).unwrap(), true, vec![]);
    case.stimuli = plumbline_proptests::generate::stimuli(&loaded(&case), runs, 0);
    case
}

fn loaded(case: &Case) -> plumbline_semantics::program::Program {
    case.load().unwrap_or_else(|error| {
        let place = plumbline_semantics::source::position(&case.text, error.span.start);
        panic!("{place}: {error}\n{}", case.text)
    })
}
