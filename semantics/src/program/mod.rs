//! Core programs: what the front end produces and every semantics consumes.

mod annex;
mod data;
mod declared;
mod demand;
mod digest;
mod expr;
mod inference;
mod lexical;
mod operators;
mod parts;
mod types;
pub(crate) mod unify;

use std::ops::Index;

pub use expr::{Arm, Comparison, Constructor, Expr, Failure, FailureKind, Label, Operator, Var, Variant};
pub use lexical::{Levels, Location, binding_locations};
pub(crate) use types::TypeTable;
pub use types::{MlType, TypeId};
#[doc(hidden)]
pub use {
    annex::Annex,
    data::{DataRow, Former, Measure},
    declared::{Declared, RAISED, RETURNED, RecordField, Recursion},
    inference::{CoreTypes, Generalise},
    operators::{Effect, Signature, Slot},
    parts::{Child, Role},
    unify::Ty,
};

/// A range of bytes in the decoded source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

/// A closed core program.
///
/// Expressions form a tree: each label but the root is the child of exactly one expression, and is
/// smaller than its parent's. So a loop over [`Program::labels`] meets children before parents.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) expressions: Vec<Located>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) definitions: Vec<Var>,
    pub(crate) variant_types: Vec<VariantType>,
    pub(crate) typed: bool,
    pub(crate) types: TypeTable,
    pub(crate) variable_types: Vec<Option<TypeId>>,
    pub(crate) annex: Annex,
}

#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub(crate) expr: Expr,
    pub(crate) span: Span,
    pub(crate) call_type: Option<CallType>,
}

/// What is known of a variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, which other variables may share.
    pub name: String,
    /// Where it is bound.
    pub span: Span,
    /// Whether the source names it. Elaboration introduces the others.
    pub from_source: bool,
}

/// The Hindley–Milner type of the function at a call, up to equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallType {
    /// Two calls in a program have the same number exactly when their functions have the same type.
    pub number: u32,
    /// Whether the type mentions a generalised type variable.
    pub polymorphic: bool,
}

impl CallType {
    /// The type itself.
    pub fn id(self) -> TypeId {
        TypeId(self.number)
    }
}

/// A parameter of `main`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Its name in the source.
    pub name: String,
    /// The values that it ranges over.
    pub sort: Sort,
}

/// A type without functions or variables. An input whose type is a variable is an integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    /// `int`.
    Int,
    /// A list with these elements.
    List(Box<Sort>),
    /// An array with these elements.
    Array(Box<Sort>),
    /// `unit`, `bool`, a tuple or a variant: each constructor with the sorts of its fields. Read those
    /// through [`Program::unfold`].
    Data(Vec<(Constructor, Vec<Sort>)>),
}

impl Sort {
    /// As [`Program::sorts_within`], with the table of the `recursive` sorts.
    pub(crate) fn within<'a>(&'a self, recursive: &'a [Self]) -> Vec<&'a Self> {
        let (mut all, mut pending, mut is_met) = (Vec::new(), vec![self], vec![false; recursive.len()]);
        while let Some(sort) = pending.pop() {
            match (sort.fold(), sort) {
                (Some(index), _) => {
                    pending.extend((!std::mem::replace(&mut is_met[index], true)).then(|| &recursive[index]));
                    continue;
                }
                (None, Self::Int) => {}
                (None, Self::List(element) | Self::Array(element)) => pending.push(element),
                (None, Self::Data(forms)) => pending.extend(forms.iter().flat_map(|form| &form.1)),
            }
            all.push(sort);
        }
        all
    }
}

/// A declared variant type, or `option`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VariantType {
    /// The name of the type.
    pub name: String,
    /// Its constructors with their names, in the order of their tags.
    pub constructors: Vec<(String, Variant)>,
    /// What it stands for.
    #[doc(hidden)]
    pub declared: Declared,
    /// How it contains itself, if it does.
    #[doc(hidden)]
    pub recursion: Option<Recursion>,
}

impl Program {
    /// The whole program.
    pub fn root(&self) -> Label {
        Label(self.expressions.len() as u32 - 1)
    }

    /// Every label, children before their parents.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + ExactSizeIterator + use<> {
        (0..self.expressions.len() as u32).map(Label)
    }

    /// The source text that an expression came from. Library code has the span of its use.
    pub fn span(&self, label: Label) -> Span {
        self.expressions[label.index()].span
    }

    /// The parameters and body of a function.
    ///
    /// # Panics
    /// If the expression is not an [`Expr::Lambda`].
    pub fn lambda(&self, label: Label) -> (&[Var], Label) {
        match &self[label] {
            Expr::Lambda { parameters, body } => (parameters, *body),
            other => panic!("not a function: {other:?}"),
        }
    }

    /// The type of the function at an [`Expr::Apply`] of a typed program. A call that only the encoding of a
    /// label, a handler or a reference makes may have none.
    pub fn call_type(&self, label: Label) -> Option<CallType> {
        self.expressions[label.index()].call_type
    }

    /// Every variable, indexed by [`Var::index`].
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The name of a variable.
    pub fn name(&self, variable: Var) -> &str {
        &self.variables[variable.index()].name
    }

    /// The parameters of `main`, if it is a function.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The variables that the top level of the source defines, in order.
    pub fn definitions(&self) -> &[Var] {
        &self.definitions
    }

    /// The variant types, indexed by [`Variant::family`].
    pub fn variant_types(&self) -> &[VariantType] {
        &self.variant_types
    }

    /// The name of a variant's constructor.
    pub fn variant_name(&self, variant: Variant) -> &str {
        &self.variant_types[variant.family as usize].constructors[variant.tag as usize].0
    }

    /// The Hindley–Milner type of a variable of a typed program. One that only an encoding binds may have none.
    pub fn variable_type(&self, variable: Var) -> Option<TypeId> {
        self.variable_types.get(variable.index()).copied().flatten()
    }

    /// The outermost form of a type.
    pub fn ml_type(&self, id: TypeId) -> &MlType {
        &self.types[id]
    }

    /// A type as OCaml prints it: `('a -> int) -> 'a list -> int`.
    pub fn show_type(&self, id: TypeId) -> String {
        let [text] = self.types.show([id], &self.variant_types);
        text
    }

    /// Whether Hindley–Milner inference accepted the program, which rules out
    /// [`FailureKind::WrongSort`].
    pub fn is_typed(&self) -> bool {
        self.typed
    }

    /// Puts another expression at a label. The caller keeps the program closed and its types true.
    #[doc(hidden)]
    pub fn replace(&mut self, label: Label, expr: Expr) {
        self.expressions[label.index()].expr = expr;
    }

    /// Its side tables.
    #[doc(hidden)]
    pub fn annex(&self) -> &Annex {
        &self.annex
    }
}

impl Index<Label> for Program {
    type Output = Expr;

    fn index(&self, label: Label) -> &Expr {
        &self.expressions[label.index()].expr
    }
}
