//! The expressions of the core: the calculus of Pavlinovic, Su and Wies (2021, §4) with `let`,
//! recursion, operators and data. Subexpressions are evaluated from left to right.

use crate::Int;

/// The location of an expression. Each subexpression of a program has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// A variable. Each is bound at exactly one place in a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Label {
    /// The position of this label in a table with one row for each expression.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Var {
    /// The position of this variable in a table with one row for each variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An expression, whose parts are named by their labels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Expr {
    /// An integer literal.
    Integer(Int),
    /// A use of a variable.
    Variable(Var),
    /// `fun x₁ … xₙ -> body`, with n ≥ 1. It means the same as n nested functions.
    Lambda { parameters: Vec<Var>, body: Label },
    /// `function a₁ … aₘ`, with m ≥ 1. All operands are evaluated before the first call is made.
    /// The function may take fewer or more than m parameters.
    Apply { function: Label, arguments: Vec<Label> },
    /// `let variable = bound in body`. A sequence `a; b` binds a variable that is not used.
    Let { variable: Var, bound: Label, body: Label },
    /// `let rec f₁ = λ₁ and … in body`. Each bound expression is a [`Expr::Lambda`].
    LetRec { bindings: Vec<(Var, Label)>, body: Label },
    /// `if condition then consequent else alternative`. Also `&&`, `||` and `assert`.
    If { condition: Label, consequent: Label, alternative: Label },
    /// An operator with exactly [`Operator::arity`] operands.
    Primitive { operator: Operator, operands: Vec<Label> },
    /// A constructor with exactly [`Constructor::arity`] fields.
    Construct { constructor: Constructor, fields: Vec<Label> },
    /// A match on the outermost constructor. Arms have distinct constructors. A value that finds
    /// neither an arm nor a default is a [`FailureKind::WrongSort`].
    Case { scrutinee: Label, arms: Vec<Arm>, default: Option<Label> },
    /// The program fails here.
    Fail(FailureKind),
    /// The argument of `main` with this index. Each is read once, by a `let` at the very start.
    Input(usize),
    /// The inputs break their precondition: the run ends, and is not a run of the program.
    Reject,
}

/// One arm of an [`Expr::Case`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// The constructor that selects this arm.
    pub constructor: Constructor,
    /// One variable for each field.
    pub fields: Vec<Var>,
    /// What the arm evaluates.
    pub body: Label,
}

/// The outermost form of a piece of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constructor {
    /// `()`.
    Unit,
    /// `false` or `true`.
    Bool(bool),
    /// A tuple of this many components, at least two.
    Tuple(u32),
    /// `[]`.
    Nil,
    /// `head :: tail`.
    Cons,
    /// A constructor of a declared variant type, or of `option`.
    Variant(Variant),
}

/// A constructor of a variant type. [`super::Program::variant_name`] gives its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant {
    /// The index of its type in [`super::Program::variant_types`].
    pub family: u32,
    /// Its index in that type. Tags follow OCaml's order: constructors without fields come first.
    pub tag: u32,
    /// Its number of fields: 0, or 1. `C of int * int` has one field, a tuple.
    pub arity: u32,
}

/// A built-in operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    /// `a + b`.
    Add,
    /// `a - b`.
    Subtract,
    /// `a * b`.
    Multiply,
    /// `a / b`, truncated towards zero.
    Divide,
    /// `a mod b`, with the sign of `a`.
    Modulo,
    /// `- a`.
    Negate,
    /// `not a`.
    Not,
    /// OCaml's structural comparison. It raises when it meets a function.
    Compare(Comparison),
    /// `List.length l`.
    ListLength,
    /// `Array.make length element`. Elements are integers, booleans or `()`.
    ArrayMake,
    /// `Array.length array`.
    ArrayLength,
    /// `Array.get array index`.
    ArrayGet,
    /// `Array.set array index element`.
    ArraySet,
    /// `Random.int bound`: a draw in `0..bound`, or any integer if the bound is 0. A negative bound
    /// raises. `read_int ()` is `Random.int 0`.
    RandomInt,
    /// `Random.bool ()`, without its operand.
    RandomBool,
}

/// `=`, `<>`, `<`, `<=`, `>` or `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// A way in which a program fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// A false `assert`.
    Assertion,
    /// An array index out of bounds.
    IndexOutOfBounds,
    /// `Array.make` with a negative length.
    NegativeLength,
    /// `/` or `mod` by zero.
    DivisionByZero,
    /// No case of a match applies.
    MissingCase,
    /// An uncaught exception.
    Raise,
    /// An operation met the wrong sort of value. Only an untyped program can do this.
    WrongSort,
}

impl FailureKind {
    /// The name of this kind in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assertion => "assertion",
            Self::IndexOutOfBounds => "index-out-of-bounds",
            Self::NegativeLength => "negative-length",
            Self::DivisionByZero => "division-by-zero",
            Self::MissingCase => "missing-case",
            Self::Raise => "raise",
            Self::WrongSort => "wrong-sort",
        }
    }
}

/// A failure at a place. An analysis reports the same pair as an alarm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Failure {
    /// The expression that fails.
    pub label: Label,
    /// How it fails.
    pub kind: FailureKind,
}
