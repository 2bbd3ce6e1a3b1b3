//! The surface language, a subset of OCaml: its tree, its parser and its printer.

mod lexer;
mod operator;
mod parser;
mod printer;
mod tree;

#[doc(hidden)]
pub use lexer::token_places;
pub use parser::parse;
pub(crate) use parser::{parse_arguments, parse_with_entry};
pub use tree::{
    Binding, Case, ConstructorDeclaration, Definition, File, Item, ItemKind, Pattern, PatternKind,
    Precondition, Spanned, Term, TermKind, Type, TypeBody, TypeDeclaration, TypeKind,
};
