//! What programs mean.
//!
//! A source file is elaborated to a core [`program::Program`], which each semantics interprets with
//! rule code of its own, so that one mistake cannot cancel itself.

pub mod dataflow;

pub mod datum;

pub mod fixpoint;

pub mod operational;

pub mod program;

pub mod stable;

pub mod stack;

pub mod syntax;

pub mod limits;
pub mod source;

#[doc(hidden)]
pub mod caps;
#[doc(hidden)]
pub mod resources;
#[doc(hidden)]
pub mod surface;
#[doc(hidden)]
pub mod word;

mod error;
pub use error::{Error, ErrorKind};

mod load;
pub use load::{Options, Order, load, load_definitions, load_tree, parse_inputs};
#[doc(hidden)]
pub use load::{load_entry, load_file};

/// An unbounded integer.
pub type Int = dashu_int::IBig;

/// A run that computes an integer of more bits than this counts as out of fuel.
pub const INTEGER_BITS: usize = 1 << 16;
