//! The parts of the language that can be switched off, for a tool that does not read them or to
//! concentrate a program on a few.

use std::fmt;
use std::str::FromStr;

use super::choices::Choices;

macro_rules! features {
    ($($variant:ident $name:literal $percent:literal $doc:literal,)*) => {
        /// A part of the language. Integers, `+`, `-`, comparisons, `let`, `if` and first-order
        /// functions are always there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $(#[doc = $doc] $variant,)*
        }

        impl Feature {
            /// Every feature.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name after `--features`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// How many of 100 cases switch it on, where it is allowed.
            fn percent(self) -> usize {
                match self { $(Self::$variant => $percent,)* }
            }
        }
    };
}

features! {
    Multiply "multiply" 45 "`*`.",
    Divide "divide" 35 "`/`.",
    Mod "mod" 35 "`mod`.",
    Extremes "extremes" 14 "Constants near 2^31, 2^61 and 2^62.",
    Booleans "booleans" 60 "Boolean variables, `&&`, `||` and `not`.",
    HigherOrder "higher-order" 65 "Functions as arguments, as results and in data.",
    Currying "currying" 50 "Calls with fewer or more arguments than the definition has parameters.",
    Polymorphism "polymorphism" 30 "Functions that are used at several types.",
    Recursion "recursion" 75 "`let rec`.",
    MutualRecursion "mutual-recursion" 25 "`let rec … and`.",
    Divergence "divergence" 12 "Recursion that may not end.",
    Tuples "tuples" 25 "Tuples and their patterns.",
    Lists "lists" 32 "Lists, and `match` on them.",
    Arrays "arrays" 28 "`Array.make`, `Array.length`, `Array.get` and `Array.set`.",
    Options "options" 15 "`None` and `Some`.",
    Variants "variants" 15 "Declared variant types.",
    Patterns "patterns" 40 "`function`, guards, and nested, literal, alias and or-patterns.",
    Loops "loops" 20 "`for`.",
    Library "library" 30 "`abs`, `min`, `List.map`, `Array.init`, `|>` and the like.",
    Annotations "annotations" 10 "Type annotations, besides those on the parameters of `main`.",
    Draws "draws" 25 "`read_int`, `Random.int` and `Random.bool`.",
    Preconditions "preconditions" 20 "Preconditions on the parameters of `main`.",
    Assertions "assertions" 90 "`assert`.",
    Exceptions "exceptions" 10 "`exception`, `raise` and `failwith`.",
    Failures "failures" 25 "Divisors, indices and lengths without a guard, and matches that miss a case.",
    RecursiveTypes "recursive-types" 7 "Types that contain themselves, and recursion over their values.",
    Strings "strings" 7 "Strings and characters.",
    Records "records" 9 "Records, also with mutable fields.",
    References "references" 15 "`ref`, and arrays of any value without functions.",
    Handlers "handlers" 15 "`try`, `match … with exception`, and exceptions as values.",
    Output "output" 6 "`print_int` and the like, `Printf` and `exit`.",
    Modules "modules" 6 "`module`, signatures and `open`.",
    Labels "labels" 5 "Labelled and optional arguments.",
    Bitwise "bitwise" 2 "`land`, `lsl` and the like.",
    Collections "collections" 4 "`Result`, `Either`, `Stack`, `Queue`, `Hashtbl`, `Buffer`, and more of `List`, `Array` and `Option`.",
}

/// A set of [`Feature`]s.
///
/// Its text is a list of names with commas between them. `all`, `none`, `lambda` and `extended` name sets, and
/// `no-NAME` removes a feature: from all of them, if it comes first.
///
/// ```
/// use plumbline_proptests::generate::{Feature, Features};
///
/// assert_eq!("no-arrays".parse(), Ok(Features::ALL.without(Feature::Arrays)));
/// assert_eq!("mod,lists".parse(), Ok(Features::NONE.with(Feature::Mod).with(Feature::Lists)));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Features(u64);

impl Features {
    /// Only what is always there.
    pub const NONE: Self = Self(0);

    /// The whole language.
    pub const ALL: Self = Self((1 << Feature::ALL.len()) - 1);

    /// The features from [`Feature::RecursiveTypes`] on, which take [`super::Settings::with_extended`].
    #[doc(hidden)]
    pub const EXTENDED: Self = Self(Self::ALL.0 & !((1 << Feature::RecursiveTypes as u32) - 1));

    /// The lambda calculus with `let`, `if`, integers, booleans and their total operators.
    pub const LAMBDA: Self = Self::NONE
        .with(Feature::Multiply)
        .with(Feature::Booleans)
        .with(Feature::HigherOrder)
        .with(Feature::Currying)
        .with(Feature::Polymorphism);

    /// This set and `feature`.
    pub const fn with(self, feature: Feature) -> Self {
        Self(self.0 | 1 << feature as u32)
    }

    /// This set but `feature`.
    pub const fn without(self, feature: Feature) -> Self {
        Self(self.0 & !(1 << feature as u32))
    }

    /// Whether `feature` is in the set.
    pub const fn contains(self, feature: Feature) -> bool {
        self.0 & 1 << feature as u32 != 0
    }

    /// The features in the set.
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |feature| self.contains(*feature))
    }

    /// This set without the extended features.
    #[doc(hidden)]
    pub const fn basic(self) -> Self {
        Self(self.0 & !Self::EXTENDED.0)
    }

    /// The extended features in this set.
    pub(crate) const fn extended(self) -> Self {
        Self(self.0 & Self::EXTENDED.0)
    }

    /// Whether the text of a set asks for an extended feature by name, and not just by `all` or `no-NAME`.
    #[doc(hidden)]
    pub fn names_extended(text: &str) -> bool {
        let names = text.split(',').map(str::trim).filter(|word| *word != "all" && !word.starts_with("no-"));
        names.filter_map(|name| name.parse::<Self>().ok()).any(|set| set.extended() != Self::NONE)
    }

    /// This set without the features by which a run ends early or never, assertions aside.
    pub(super) fn harmless(self) -> Self {
        self.without(Feature::Divergence).without(Feature::Failures).without(Feature::Exceptions)
    }

    /// A random subset. A program that draws on few features uses each of them often enough for
    /// the uses to interact.
    pub(super) fn swarm(self, choices: &mut Choices) -> Self {
        self.iter().filter(|feature| choices.chance(feature.percent())).fold(Self::NONE, Self::with)
    }

    /// `on` with at least one of the extended features of this set, and often with those that they feed on.
    pub(super) fn extend(self, on: Self, choices: &mut Choices) -> Self {
        use Feature::*;
        let weighted = Vec::from_iter(self.extended().iter().map(|it| (5 + it.percent(), it)));
        let extended =
            choices.try_weighted(&weighted).into_iter().fold(self.extended().swarm(choices), Self::with);
        let companions = extended.iter().flat_map(|feature| match feature {
            RecursiveTypes => &[(Recursion, 100), (Lists, 20), (MutualRecursion, 15)][..],
            Strings | Records => &[(Patterns, 25)],
            References => &[(Loops, 70), (Arrays, 20), (Patterns, 15)],
            Handlers => &[(Divide, 25), (HigherOrder, 40), (Lists, 20), (Loops, 15)],
            Labels => &[(Currying, 50)],
            Collections => &[(Lists, 60), (Options, 60), (HigherOrder, 70), (Booleans, 60), (Tuples, 30)],
            _ => &[],
        });
        let added =
            companions.filter(|(feature, percent)| self.contains(*feature) && choices.chance(*percent));
        added.map(|it| it.0).fold(Self(on.0 | extended.0), Self::with)
    }
}

impl Default for Features {
    fn default() -> Self {
        Self::ALL
    }
}

/// A name that is not that of a [`Feature`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown feature `{0}`; expected all, none, lambda, extended, or any of these, with `no-` to remove it: {known}",
    known = Feature::ALL.iter().map(|feature| feature.name()).collect::<Vec<_>>().join(", "))]
pub struct UnknownFeature(String);

impl FromStr for Features {
    type Err = UnknownFeature;

    fn from_str(text: &str) -> Result<Self, UnknownFeature> {
        let named = |name: &str| match name {
            "all" => Ok(Self::ALL),
            "none" => Ok(Self::NONE),
            "lambda" => Ok(Self::LAMBDA),
            "extended" => Ok(Self::EXTENDED),
            _ => match Feature::ALL.iter().find(|feature| feature.name() == name) {
                Some(feature) => Ok(Self::NONE.with(*feature)),
                None => Err(UnknownFeature(name.to_owned())),
            },
        };
        let start = if text.trim_start().starts_with("no-") { Self::ALL } else { Self::NONE };
        text.split(',').map(str::trim).try_fold(start, |set, word| match word.strip_prefix("no-") {
            Some(name) => Ok(Self(set.0 & !named(name)?.0)),
            None => Ok(Self(set.0 | named(word)?.0)),
        })
    }
}

impl fmt::Display for Features {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::ALL => formatter.write_str("all"),
            Self::NONE => formatter.write_str("none"),
            _ => formatter.write_str(&self.iter().map(Feature::name).collect::<Vec<_>>().join(",")),
        }
    }
}

impl fmt::Debug for Features {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
