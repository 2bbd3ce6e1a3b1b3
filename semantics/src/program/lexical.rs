//! Which function each expression and variable belongs to.

use super::{Expr, Label, Program, Var};

/// How many functions enclose each expression and each variable's binding.
#[derive(Clone, Debug)]
pub struct Levels {
    expressions: Vec<u32>,
    variables: Vec<u32>,
}

impl Levels {
    /// Numbers the levels of a program. The top level is 0.
    pub fn of(program: &Program) -> Self {
        let mut levels = Self {
            expressions: vec![0; program.labels().len()],
            variables: vec![0; program.variables().len()],
        };
        for label in program.labels().rev() {
            let expr = &program[label];
            let inside = levels.expressions[label.index()] + u32::from(matches!(expr, Expr::Lambda { .. }));
            expr.children().into_iter().for_each(|child| levels.expressions[child.index()] = inside);
            expr.binders().into_iter().for_each(|variable| levels.variables[variable.index()] = inside);
        }
        levels
    }

    /// How many functions lie between a variable's binding and an expression in its scope.
    pub fn distance(&self, variable: Var, to: Label) -> u32 {
        self.expressions[to.index()] - self.variables[variable.index()]
    }

    /// The level at which a variable is bound.
    pub fn of_variable(&self, variable: Var) -> u32 {
        self.variables[variable.index()]
    }
}

impl Expr {
    /// The variables that this expression itself binds.
    pub fn binders(&self) -> Vec<Var> {
        match self {
            Self::Lambda { parameters, .. } => parameters.clone(),
            Self::Let { variable, .. } => vec![*variable],
            Self::LetRec { bindings, .. } => bindings.iter().map(|binding| binding.0).collect(),
            Self::Case { arms, .. } => arms.iter().flat_map(|arm| &arm.fields).copied().collect(),
            _ => vec![],
        }
    }
}
