//! The laws of a built-in domain, on the sequence of operations that the bytes describe.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| plumbline_proptests::targets::laws(bytes));
