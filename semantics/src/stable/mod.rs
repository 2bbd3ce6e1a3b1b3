//! The relational semantics of Montagu and Jensen (2020), "MJ": a term denotes a *stable* relation
//! between the substitutions that close it and its values.
//!
//! | MJ | Here |
//! |---|---|
//! | terms and their reduction (§2.1) | [`Term`], [`step`], [`evaluate`] |
//! | combinators (Fig. 2), transposition and support (§3) | [`Relation`], run by a [`Runner`] |
//! | program logic (§4.1) | [`Derivation`] |
//! | denotation (§4.2) | [`denote`] |
//!
//! [`Translation`] turns a core program into a term.
//!
//! ```
//! use plumbline_semantics::stable::{Environment, Name, Relation, Runner, Substitution, Term, World, denote};
//!
//! let x = Name(0);
//! let twice = Term::pair(Term::variable(x), Term::variable(x));
//! let relation = denote(&twice, &Environment::default().with(x, Relation::top()));
//! let substitution = Substitution::unit(x, Term::int(7));
//! let values = Runner::default().image(&relation, &substitution, &mut World::new(1_000));
//! assert_eq!(values, Ok(vec![Term::pair(Term::int(7), Term::int(7))]));
//! ```
//!
//! Functions here recurse on the syntax of terms. Work on a program of unknown size belongs inside
//! [`with_stack_for`].

mod binding;
mod denotation;
mod encoding;
mod environment;
mod logic;
mod primitive;
mod print;
mod reduction;
mod relation;
mod runner;
mod term;
mod translate;
mod types;
mod world;

pub use binding::Substitution;
pub use denotation::{denote, outputs};
pub use encoding::outlines;
pub use environment::Environment;
pub use logic::{Conclusion, Derivation, Rejection};
pub use primitive::operate;
pub use reduction::{Halt, evaluate, step};
pub use relation::{Combinator, Names, Relation, ValueRelation};
pub use runner::{Runner, Undecided};
pub use term::{Form, Index, Name, Opaque, Operation, Term, Value};
pub use translate::{Translation, with_stack_for};
pub use types::Type;
pub use world::{Extent, World};
