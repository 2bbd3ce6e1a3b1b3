//! The translations between flows and types (AT §§5 and 6).

mod to_flows;
mod to_types;

pub use to_flows::to_flows;
pub use to_types::{Translated, to_types};
