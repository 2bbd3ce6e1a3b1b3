//! Abstractions of the semantics in `plumbline-semantics`, each with its concretisation.

pub mod certificate;

#[doc(hidden)]
pub mod child;

pub mod correlations;

pub mod domain;

pub mod flows;
pub mod liquid;

#[doc(hidden)]
pub mod names;

pub mod pointwise;

pub mod layers;

pub mod transformer;

pub mod verify;
