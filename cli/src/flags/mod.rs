//! The groups of flags that commands share, so that a flag means the same wherever it applies.

mod analysis;
mod checking;
mod language;
mod outside;
mod programs;
mod recorded;
pub mod stimulus;
mod strict;

pub use analysis::{Analysis, Method};
pub use checking::Checking;
pub use language::Language;
pub use outside::Outside;
pub use programs::Programs;
pub use recorded::Recorded;
pub use strict::Strict;
