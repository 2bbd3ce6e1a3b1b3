//! Intervals, octagons and polyhedra, and the arithmetic that they share.

mod arithmetic;
mod cases;
mod oracle;
mod ppl;
mod random;
mod sequences;
mod widening;
