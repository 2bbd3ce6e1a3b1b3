//! Where values are held, and which function each expression and variable belongs to.

use super::{Label, Program, Role, Var};

/// A place in the program that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    /// An expression. A `let` variable shares the location of the expression that it names.
    Expression(Label),
    /// A variable of a function or of a match.
    Variable(Var),
    /// The function that an application has computed before its argument with this index.
    Intermediate(Label, u32),
}

/// The location that holds each variable's value, indexed by [`Var::index`].
pub fn binding_locations(program: &Program) -> Vec<Location> {
    let mut locations: Vec<_> =
        (0..program.variables().len()).map(|index| Location::Variable(Var(index as u32))).collect();
    for (variable, bound) in program.labels().flat_map(|label| program[label].definitions()) {
        locations[variable.index()] = Location::Expression(bound);
    }
    locations
}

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
            for child in program[label].parts() {
                let inside = levels.expressions[label.index()] + u32::from(child.role == Role::Body);
                levels.expressions[child.label.index()] = inside;
                child.variables.iter().for_each(|variable| levels.variables[variable.index()] = inside);
            }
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
