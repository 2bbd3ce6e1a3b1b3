//! How often each rule has run, so that a campaign can show that it reaches them all.
//!
//! The rule of an expression is counted as its task starts. Any other is counted when it asks for its
//! types, by a function here that no other rule calls.

use plumbline_semantics::program::{Constructor, Expr, Location, Operator, Program, Var};

use super::context::Key;
use super::operand::{COMPUTED, RESULT};
use super::reference::{Ends, Reference};
use super::state::{Point, State, Task};
use super::stop::Limited;
use super::types::Part;
use crate::refinement::vocabulary::{Head, Root};

macro_rules! rules {
    ($($rule:ident $name:literal,)*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Rule { $($rule,)* }

        /// The names of the rules of the abstract transformer.
        pub const RULES: &[&str] = &[$($name,)*];
    };
}

rules! {
    Constant "constant",
    Variable "variable",
    Lambda "lambda",
    Body "body",
    Application "application",
    PartialApplication "partial-application",
    SurplusArguments "surplus-arguments",
    Let "let",
    LetRec "let-rec",
    If "if",
    Arithmetic "arithmetic",
    Division "division",
    Not "not",
    Comparison "comparison",
    Length "length",
    ArrayMake "array-make",
    ArrayGet "array-get",
    ArraySet "array-set",
    Draw "draw",
    Construct "construct",
    Cons "cons",
    Case "case",
    SplitList "split-list",
    Fail "fail",
    Input "input",
    Reject "precondition",
    PropagateEntry "propagate-entry",
    PropagateElements "propagate-elements",
    Widen "widen",
}

impl Rule {
    pub(crate) const COUNT: usize = RULES.len();

    pub(super) fn of(program: &Program, task: Task) -> Self {
        let Task::Step(at) = task else { return Self::Body };
        match &program[at.label] {
            Expr::Integer(_) => Self::Constant,
            Expr::Variable(_) => Self::Variable,
            Expr::Lambda { .. } => Self::Lambda,
            Expr::Apply { .. } => Self::Application,
            Expr::Let { .. } => Self::Let,
            Expr::LetRec { .. } => Self::LetRec,
            Expr::If { .. } => Self::If,
            Expr::Primitive { operator, .. } => match operator {
                Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Negate => {
                    Self::Arithmetic
                }
                Operator::Divide | Operator::Modulo => Self::Division,
                Operator::Not => Self::Not,
                Operator::Compare(_) => Self::Comparison,
                Operator::ListLength | Operator::ArrayLength => Self::Length,
                Operator::ArrayMake => Self::ArrayMake,
                Operator::ArrayGet => Self::ArrayGet,
                Operator::ArraySet => Self::ArraySet,
                Operator::RandomInt | Operator::RandomBool => Self::Draw,
            },
            Expr::Construct { constructor: Constructor::Cons, .. } => Self::Cons,
            Expr::Construct { .. } => Self::Construct,
            Expr::Case { .. } => Self::Case,
            Expr::Fail(_) => Self::Fail,
            Expr::Input(_) => Self::Input,
            Expr::Reject => Self::Reject,
        }
    }
}

impl State<'_> {
    pub(super) fn count(&mut self, rule: Rule) {
        self.rules[rule as usize] += 1;
    }

    /// The type of the function that a call returns, when arguments from this one on are left over.
    pub(crate) fn surplus_function(&mut self, at: Point, argument: u32) -> Reference {
        self.count(Rule::SurplusArguments);
        self.inner_node(at, Location::Intermediate(at.label, argument), RESULT)
    }

    /// The type of the function that an application makes of too few arguments.
    pub(crate) fn partial_function(&mut self, at: Point) -> Reference {
        self.count(Rule::PartialApplication);
        self.node(at, COMPUTED)
    }

    /// The types of the two variables of a pattern `x :: rest`.
    pub(crate) fn head_and_tail(&mut self, at: Point, variables: &[Var]) -> [Reference; 2] {
        self.count(Rule::SplitList);
        [variables[0], variables[1]].map(|x| self.inner_node(at, Location::Variable(x), Root::Variable(x)))
    }

    /// The input and output of one entry in two tables, known by the same two places, which are new.
    pub(crate) fn both_entries(&mut self, ends: Ends, arity: u32, key: Key) -> Limited<[[Reference; 2]; 2]> {
        self.count(Rule::PropagateEntry);
        let roots = [0, 1].map(|next| Root::Nested(ends[0].unused.max(ends[1].unused) + next));
        Ok([self.entry(ends[0], arity, key, roots)?, self.entry(ends[1], arity, key, roots)?])
    }

    /// The same part of two lists or arrays.
    pub(crate) fn both_parts(&mut self, ends: Ends, head: Head, part: Part) -> Limited<[Reference; 2]> {
        self.count(Rule::PropagateElements);
        self.elements(head, ends.map(|whole| (whole, part)))
    }
}
