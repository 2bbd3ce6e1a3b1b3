//! Intervals, octagons and polyhedra, and the arithmetic that they share.

mod arithmetic;
mod random;
mod sequences;
mod widening;
