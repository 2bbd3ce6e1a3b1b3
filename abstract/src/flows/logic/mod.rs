//! The flow logic (AT §4): what it means for an analysis to be right. Nothing here computes one,
//! and the solver calls nothing here.

mod reachability;
mod safety;
mod validity;

pub use reachability::{reachable, without_unreachable};
pub use safety::{SortAlarm, sort_alarms};
pub use validity::validate;

pub(super) use validity::Logic;
