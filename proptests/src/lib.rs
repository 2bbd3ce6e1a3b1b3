//! Generators, laws and campaigns that test every abstraction against the semantics.

pub mod campaign;

pub mod check;

pub mod mutants;
