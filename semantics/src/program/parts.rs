//! The table of expressions: the role of each child, and the variables that come with it.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use smallvec::SmallVec;

use super::{Constructor, Expr, Label, Var};

/// What an expression does with one of its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It works on the child's value.
    Operand,
    /// It names the child's value, for its [`Role::Rest`].
    Definition,
    /// It names the child's value, for all its children.
    Recursion,
    /// It is a function, which evaluates the child at each call.
    Body,
    /// It goes on with the child, after its definitions.
    Rest,
    /// It may go on with the child, according to its operand.
    Branch,
    /// It goes on with the child if its operand has this constructor, and names the fields there.
    Arm(Constructor),
}

impl Role {
    /// Whether the child's value is that of the whole.
    pub fn is_tail(self) -> bool {
        matches!(self, Self::Rest | Self::Branch | Self::Arm(_))
    }
}

/// A direct subexpression.
#[derive(Clone, Copy, Debug)]
pub struct Child<'a> {
    /// Where it is.
    pub label: Label,
    /// What it is for.
    pub role: Role,
    /// The name of a definition, the parameters of a body, or the fields of an arm.
    pub variables: &'a [Var],
}

impl Expr {
    /// The direct subexpressions with their roles, from left to right.
    #[doc(hidden)]
    pub fn parts<'a>(&'a self) -> SmallVec<[Child<'a>; 4]> {
        use std::slice::from_ref;
        let mut parts = SmallVec::new();
        let mut add = |role, labels: &[Label], variables: &'a [Var]| {
            parts.extend(labels.iter().map(|&label| Child { label, role, variables }));
        };
        match self {
            Self::Integer(_) | Self::Variable(_) | Self::Fail(_) | Self::Input(_) | Self::Reject => {}
            Self::Lambda { parameters, body } => add(Role::Body, &[*body], parameters),
            Self::Apply { function, arguments } => {
                add(Role::Operand, &[*function], &[]);
                add(Role::Operand, arguments, &[]);
            }
            Self::Let { variable, bound, body } => {
                add(Role::Definition, &[*bound], from_ref(variable));
                add(Role::Rest, &[*body], &[]);
            }
            Self::LetRec { bindings, body } => {
                bindings.iter().for_each(|(name, bound)| add(Role::Recursion, &[*bound], from_ref(name)));
                add(Role::Rest, &[*body], &[]);
            }
            Self::If { condition, consequent, alternative } => {
                add(Role::Operand, &[*condition], &[]);
                add(Role::Branch, &[*consequent, *alternative], &[]);
            }
            Self::Primitive { operands, .. } | Self::Construct { fields: operands, .. } => {
                add(Role::Operand, operands, &[]);
            }
            Self::Case { scrutinee, arms, default } => {
                add(Role::Operand, &[*scrutinee], &[]);
                arms.iter().for_each(|arm| add(Role::Arm(arm.constructor), &[arm.body], &arm.fields));
                add(Role::Branch, default.as_slice(), &[]);
            }
        }
        parts
    }

    /// The direct subexpressions, from left to right.
    pub fn children(&self) -> Vec<Label> {
        self.parts().iter().map(|child| child.label).collect()
    }

    /// The variables that this expression itself binds.
    pub fn binders(&self) -> Vec<Var> {
        self.parts().iter().flat_map(|child| child.variables).copied().collect()
    }

    /// The children whose values it works on.
    #[doc(hidden)]
    pub fn operands(&self) -> impl Iterator<Item = Label> {
        self.parts().into_iter().filter(|child| child.role == Role::Operand).map(|child| child.label)
    }

    /// The children that it names, each after its name.
    #[doc(hidden)]
    pub fn definitions(&self) -> impl Iterator<Item = (Var, Label)> {
        let is_named = |child: &Child| matches!(child.role, Role::Definition | Role::Recursion);
        self.parts().into_iter().filter(is_named).map(|child| (child.variables[0], child.label))
    }
}
