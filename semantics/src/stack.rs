//! Call site stacks (PSW §5.1). In one run, no two calls have the same stack.

use crate::program::{Expr, Label, Program};
use crate::resources::Interner;

/// A place where a call is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    /// The application.
    pub application: Label,
    /// The first argument that the call takes. In `id id 1`, a second call starts at argument 1.
    pub first: u32,
    /// Whether the application had too few arguments. Then the call is made when the rest arrive,
    /// and this site goes on top of the stack of the application that brings them.
    pub partial: bool,
}

impl Site {
    /// The location that names the site: the operator's, as in the paper, or for a later call that
    /// of the argument before.
    pub fn location(self, program: &Program) -> Label {
        match &program[self.application] {
            Expr::Apply { function, .. } if self.first == 0 => *function,
            Expr::Apply { arguments, .. } => arguments[self.first as usize - 1],
            _ => self.application,
        }
    }
}

/// The name of a stack in a [`Stacks`]. A stack is greater than the stacks below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stack(u32);

impl Stack {
    /// ε, the stack of the top level.
    pub const EMPTY: Self = Self(0);
}

/// The stacks met so far, each stored once.
#[derive(Clone, Debug, Default)]
pub struct Stacks {
    cells: Interner<(Site, Stack)>,
}

impl Stacks {
    /// `site · below`.
    pub fn push(&mut self, site: Site, below: Stack) -> Stack {
        Stack(self.cells.insert_full((site, below)).0 as u32 + 1)
    }

    /// `site · below`, if it has been met.
    pub fn find(&self, site: Site, below: Stack) -> Option<Stack> {
        self.cells.get_index_of(&(site, below)).map(|index| Stack(index as u32 + 1))
    }

    /// The most recent site and the stack below it.
    pub fn pop(&self, stack: Stack) -> Option<(Site, Stack)> {
        stack.0.checked_sub(1).map(|index| self.cells[index as usize])
    }

    /// The sites of a stack, most recent first.
    pub fn sites(&self, stack: Stack) -> impl Iterator<Item = Site> {
        std::iter::successors(self.pop(stack), |&(_, below)| self.pop(below)).map(|(site, _)| site)
    }
}
