//! What a generated program contains, so that a campaign can tell what it has never tried.

macro_rules! constructs {
    ($($variant:ident $name:literal,)*) => {
        /// Something that the generator can put in a program.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "the names say it")]
        pub enum Construct {
            $($variant,)*
        }

        impl Construct {
            /// Every construct.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in reports.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

constructs! {
    ExtremeConstant "extreme-constant",
    Sum "sum",
    Product "product",
    Quotient "quotient",
    Remainder "remainder",
    Negation "negation",
    Comparison "comparison",
    StructuralComparison "structural-comparison",
    Connective "connective",
    If "if",
    BoundsGuard "bounds-guard",
    Let "let",
    Shadowing "shadowing",
    Sequence "sequence",
    Lambda "lambda",
    Call "call",
    PartialApplication "partial-application",
    OverApplication "over-application",
    PolymorphicCall "polymorphic-call",
    CountingDown "counting-down",
    CountingUp "counting-up",
    ListRecursion "list-recursion",
    MutualRecursion "mutual-recursion",
    UnboundedRecursion "unbounded-recursion",
    Tuple "tuple",
    List "list",
    Option "option",
    Variant "variant",
    ArrayMake "array-make",
    ArrayLength "array-length",
    ArrayGet "array-get",
    ArraySet "array-set",
    Match "match",
    NestedPattern "nested-pattern",
    MatchGuard "match-guard",
    FunctionCases "function-cases",
    MissingCase "missing-case",
    Loop "loop",
    Library "library",
    Annotation "annotation",
    Draw "draw",
    Precondition "precondition",
    Assertion "assertion",
    FalseAssertion "false-assertion",
    Raise "raise",
    OverlappingRows "overlapping-rows",
    DefaultCase "default-case",
    OrPattern "or-pattern",
    TupleScrutinee "tuple-scrutinee",
    RefutableBinding "refutable-binding",
    SimultaneousLet "simultaneous-let",
    DataInput "data-input",
    HeldArray "held-array",
    ManyParts "many-parts",
    LinearCondition "linear-condition",
    OperandEffect "operand-effect",
    TopLevelEffect "top-level-effect",
    Output "output",
    RecursiveValue "recursive-value",
    StructuralRecursion "structural-recursion",
    MutualTypes "mutual-types",
    StringLiteral "string-literal",
    Character "character",
    StringIndex "string-index",
    TextPattern "text-pattern",
    Record "record",
    RecordUpdate "record-update",
    RecordPattern "record-pattern",
    FieldRead "field-read",
    FieldWrite "field-write",
    Reference "reference",
    LocalReference "local-reference",
    Assignment "assignment",
    WhileLoop "while-loop",
    RichArray "rich-array",
    ArrayPattern "array-pattern",
    Try "try",
    ExceptionCase "exception-case",
    HandlerGuard "handler-guard",
    Reraise "reraise",
    HandledFailure "handled-failure",
    RaisingFunction "raising-function",
    Print "print",
    Format "format",
    Exit "exit",
    Module "module",
    Signature "signature",
    Open "open",
    LocalOpen "local-open",
    LabelledArgument "labelled-argument",
    OptionalArgument "optional-argument",
    LabelledStages "labelled-stages",
    Bitwise "bitwise",
    Either "either",
    Container "container",
}

impl Construct {
    /// Whether only a program with extended features has it.
    #[doc(hidden)]
    pub fn is_extended(self) -> bool {
        self >= Self::RecursiveValue
    }
}

/// A set of [`Construct`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constructs(u128);

impl Constructs {
    pub(super) fn insert(&mut self, construct: Construct) {
        self.0 |= 1 << construct as u32;
    }

    /// Whether `construct` is in the set.
    pub fn contains(self, construct: Construct) -> bool {
        self.0 & 1 << construct as u32 != 0
    }

    /// The constructs in the set.
    pub fn iter(self) -> impl Iterator<Item = Construct> {
        Construct::ALL.iter().copied().filter(move |construct| self.contains(*construct))
    }
}
