//! The surface language, a subset of OCaml: its tree, its parser and its printer.

mod tree;

pub use tree::{
    Binding, Case, ConstructorDeclaration, Definition, File, Item, ItemKind, Pattern, PatternKind,
    Precondition, Spanned, Term, TermKind, Type, TypeBody, TypeDeclaration, TypeKind,
};
