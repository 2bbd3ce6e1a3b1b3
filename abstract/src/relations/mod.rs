//! The abstractions of stable relations (Montagu and Jensen 2020, §5).

pub mod correlations;
pub mod pointwise;
