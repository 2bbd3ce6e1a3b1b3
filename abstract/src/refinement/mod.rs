//! Data flow refinement types (Pavlinovic, Su and Wies 2021, §§6–7), for the whole core.
//!
//! | Folder | Holds |
//! |---|---|
//! | `vocabulary` | what types speak of. The certificate checker trusts it, and uses nothing else here. |
//! | `rules` | the abstract transformer and propagation, one function for each rule |
//! | `engine` | the map that the rules update, the iteration, widening, budgets and caches |
//! | `layers` | the relational, collapsed and type layers: the engine's parameters, and γ |

pub mod engine;
pub mod layers;
mod rules;
pub(crate) mod vocabulary;
