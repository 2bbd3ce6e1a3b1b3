//! How often each rule has run, so that a campaign can show that it reaches them all.
//!
//! The rule of an expression is counted as its task starts. Any other is counted when it asks for its
//! types, by a function of `reference` that no other rule calls.

use plumbline_semantics::program::{Constructor, Expr, Operator, Program};

use super::state::{State, Task};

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
}
