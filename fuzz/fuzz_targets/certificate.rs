//! The `certificate` layer, on the program that the bytes describe.
#![no_main]

use plumbline_proptests::{check::Layer, targets};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| targets::layer(Layer::Certificate, bytes));
