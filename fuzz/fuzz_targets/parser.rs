//! Arbitrary bytes as a source file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| plumbline_proptests::targets::parser(bytes));
