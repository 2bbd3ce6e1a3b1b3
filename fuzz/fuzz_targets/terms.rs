//! Stable relations and their abstractions, on the open term that the bytes describe.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| plumbline_proptests::targets::term(bytes));
