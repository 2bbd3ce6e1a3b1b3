//! Generators, laws and campaigns that test every abstraction against the semantics.

pub mod analyzer;

pub mod campaign;

pub mod check;

pub mod generate;
pub mod shrink;

pub mod mutants;

pub mod targets;

pub mod laws;

pub mod protocol;

#[doc(hidden)]
pub mod shell;
#[doc(hidden)]
pub mod xml;

pub mod validate;

mod dice;
mod permutation;
