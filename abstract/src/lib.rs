//! Abstractions of the semantics in `plumbline-semantics`, each with its concretisation.

pub mod certificate;
#[doc(hidden)]
pub mod child;
#[doc(hidden)]
#[allow(missing_docs, reason = "a variant is explained by the grammar above it")]
pub mod definition;
pub mod domain;
pub mod flows;
pub mod liquid;
mod mentions;
#[doc(hidden)]
pub mod names;
mod refinement;
mod relations;
#[doc(hidden)]
pub mod stimuli;
pub mod verify;

pub use refinement::{engine as transformer, layers};
pub use relations::{correlations, pointwise};
