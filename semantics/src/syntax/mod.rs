//! The surface language, a subset of OCaml: its tree, its parser and its printer.

mod lexer;
mod operator;
mod parser;
mod printer;
mod released;
mod text;
#[doc(hidden)]
pub mod tree;

pub(crate) use parser::{parse_arguments, parse_with_entry};
pub use released::{
    Binding, Case, ConstructorDeclaration, Definition, File, Item, ItemKind, Pattern, PatternKind,
    Precondition, Term, TermKind, Type, TypeBody, TypeDeclaration, TypeKind, parse,
};
pub use tree::Spanned;
