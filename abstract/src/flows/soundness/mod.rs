//! What analyses and typings say about runs, as checks.

mod concretisation;
mod preservation;
mod reduction;

pub use concretisation::{Covered, Uncovered, cover_run};
pub use preservation::{reduce_with_flows, reduce_with_types};
pub use reduction::Reduced;
