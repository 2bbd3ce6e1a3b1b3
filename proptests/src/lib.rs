//! Generators, laws and campaigns that test every abstraction against the semantics.
