//! The laws, and what breaking each one costs.

use std::fmt;

use serde::Serialize;

/// What follows when a law is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// An analysis may call a failing program safe.
    Unsound,
    /// An analysis may never end.
    Divergent,
    /// The domain panicked, or its process died, hung or answered nonsense.
    Crash,
    /// An analysis may prove less. This does not fail a validation.
    Imprecise,
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Unsound => "unsound",
            Self::Divergent => "divergent",
            Self::Crash => "crash",
            Self::Imprecise => "imprecise",
        })
    }
}

macro_rules! laws {
    ($($law:ident $name:literal $kind:ident $statement:literal)*) => {
        /// A property of a domain. "Holds" refers to `Domain::contains`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
        #[non_exhaustive]
        pub enum Law {
            $(#[doc = $statement] #[serde(rename = $name)] $law,)*
        }

        impl Law {
            /// Every law. Later ones come last, whatever their kind.
            pub const ALL: &[Self] = &[$(Self::$law),*];

            /// The name that reports use.
            pub fn name(self) -> &'static str {
                match self { $(Self::$law => $name,)* }
            }

            /// What follows when the law is broken.
            pub fn kind(self) -> Kind {
                match self { $(Self::$law => Kind::$kind,)* }
            }

            /// The law, in a sentence.
            pub fn statement(self) -> &'static str {
                match self { $(Self::$law => $statement,)* }
            }
        }
    };
}

laws! {
    Top "top" Unsound "`top` holds every point."
    Assume "assume" Unsound "`assume` keeps the points that satisfy the constraint."
    Join "join" Unsound "`join` holds the points of both operands."
    Meet "meet" Unsound "`meet` holds the points that are in both operands."
    Widen "widen" Unsound "`widen` holds the points of both operands."
    Narrow "narrow" Unsound "`narrow` holds the points that are in both operands."
    Project "project" Unsound "`project` frees the dimensions that it does not keep."
    Rename "rename" Unsound "`rename` holds the renamed points."
    Arithmetic "arithmetic" Unsound "`assume_result` keeps the points at which the target is the result."
    Satisfying "satisfying" Unsound "`satisfying` holds the points that satisfy the formula."
    IsBottom "is-bottom" Unsound "`is_bottom` is true only of an element that holds no point."
    Order "order" Unsound "`leq` is true only if the second element holds the points of the first."
    Entails "entails" Unsound "`entails` is true only if every point satisfies the constraint."
    Bounds "bounds" Unsound "`bounds` includes the value at every point."
    Constraints "constraints" Unsound "Every point satisfies `constraints`."
    Dimensions "dimensions" Unsound "Membership depends on no dimension outside `dimensions`."
    Bottom "bottom" Divergent "`is_bottom` is true of `bottom`."
    Reflexive "reflexive" Divergent "`leq` is true from an element to itself."
    UpperBound "upper-bound" Divergent "`leq` is true from an element to its joins and widenings."
    Stabilises "stabilises" Divergent "A chain of widenings becomes stable."
    Answers "answers" Crash "Every operation returns an answer."
    AssumeExact "assume-exact" Imprecise "`assume` drops the points that break the constraint."
    LowerBound "lower-bound" Imprecise "`assume`, `meet` and `narrow` give an element below their operand."
    JoinLeast "join-least" Imprecise "The join of an element with a smaller one is no larger than it."
    ProjectForgets "project-forgets" Imprecise "`dimensions` lists nothing that `project` has dropped."
    RenameExact "rename-exact" Imprecise "Renaming there and back loses nothing."
    RoundTrip "round-trip" Imprecise "`satisfying` rebuilds an element from its `constraints`."
    Assign "assign" Unsound "`assign` holds each point with the target changed."
    Substitute "substitute" Unsound "`substitute` holds the points that the assignment takes into its operand."
    Expand "expand" Unsound "`expand` lets the copy have any value that the summary may have."
    Fold "fold" Unsound "`fold` lets the summary have its own value or that of the copy."
    Persistent "persistent" Unsound "An operation leaves its operands as they were."
    Contains "contains" Unsound "`contains` agrees with the domain's other answers."
    Transitive "transitive" Imprecise "`leq` is transitive."
    Commutative "commutative" Imprecise "The order of the operands of `join` and `meet` does not matter."
    Associative "associative" Imprecise "The grouping of joins, and of meets, does not matter."
    Monotone "monotone" Imprecise "Smaller operands give a smaller result, except in `widen` and `narrow`."
    Strict "strict" Imprecise "An operation on bottom gives bottom, and bottom is below every element."
    Best "best" Imprecise "On small boxes, a result holds no point that the domain could have left out."
}

impl fmt::Display for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
