//! The front end: decoding, parsing, printing, inference and elaboration.

mod behaviour;
mod core;
mod digest;
mod errors;
mod limits;
mod round_trip;
mod source;
mod tables;
