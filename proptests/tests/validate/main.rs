//! The laws, the protocol and `validate`, on sound domains and on faulty ones.

mod faulty;
mod laws;
mod libraries;
mod protocol;
mod stages;
mod subtle;
mod tutorial;
mod varied;

/// How many cases to run: `PLUMBLINE_CASES`, or else the default.
fn cases(default: u64) -> u64 {
    std::env::var("PLUMBLINE_CASES")
        .map_or(default, |count| count.parse().expect("PLUMBLINE_CASES is a number"))
}
