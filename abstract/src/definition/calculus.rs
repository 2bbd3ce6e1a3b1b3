//! The language `λ_D` (Su §2.1.2), which is PSW's calculus (§4) with `if`, operators and recursion:
//!
//! `e ::= c | x | e e | μf.λx.e | e ? e : e | e op e`
//!
//! `let` and `assert false` are added, so that ordinary source text can be read.

use plumbline_semantics::Int;
use plumbline_semantics::program::{Comparison, Label, Var};

/// `e_ℓ`.
#[derive(Clone, Debug)]
pub struct Expression {
    /// `ℓ`.
    pub label: Label,
    /// `e`.
    pub form: Box<Form>,
}

/// The forms of the grammar, in its order.
#[derive(Clone, Debug)]
pub enum Form {
    Constant(Sort, Int),
    Variable(Var),
    Application(Expression, Expression),
    Function { itself: Option<Var>, parameter: Var, body: Expression },
    Conditional(Expression, Expression, Expression),
    Operation(Operation, Expression, Expression),
    Let(Var, Expression, Expression),
    Failure,
}

/// The sort of a constant. `false` and `()` are written 0, and `true` 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Bool,
    Unit,
}

/// `op`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Compare(Comparison),
}

impl Operation {
    /// The sort of the result, if the operands have fitting sorts.
    pub(super) fn sort(self, left: Sort, right: Sort) -> Option<Sort> {
        match self {
            Self::Compare(_) => (left == right).then_some(Sort::Bool),
            Self::Add | Self::Subtract | Self::Multiply => {
                (left == Sort::Int && right == Sort::Int).then_some(Sort::Int)
            }
        }
    }

    /// `left op right`.
    pub(super) fn apply(self, left: &Int, right: &Int) -> Int {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Compare(Comparison::Equal) => (left == right).into(),
            Self::Compare(Comparison::NotEqual) => (left != right).into(),
            Self::Compare(Comparison::Less) => (left < right).into(),
            Self::Compare(Comparison::LessEqual) => (left <= right).into(),
            Self::Compare(Comparison::Greater) => (left > right).into(),
            Self::Compare(Comparison::GreaterEqual) => (left >= right).into(),
        }
    }
}
