//! What a typed program dwells on. Any program may have any shape, but a fault often needs two or three
//! rare ones together, and those meet only in a program that makes them often.

use super::choices::Choices;
use super::{Feature, Features};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Focus {
    None,
    /// Matches with overlapping rows.
    Matches,
    /// Data as inputs and as operands of comparisons.
    Data,
    /// Arrays that are held in data and closures, and written under one name and read under another.
    Aliases,
    /// Draws, writes and failures in operands, where the order of evaluation shows.
    Effects,
    /// Many parameters, components, constructors and columns.
    Width,
    /// Linear conditions on several variables.
    Relations,
    /// The functions of the library.
    Library,
    /// One nested type, whose values are taken as inputs, passed, joined, compared and taken apart.
    Type,
    /// Preconditions that read data, call functions and fail.
    Preconditions,
    /// Functions that take their arguments in stages, and calls that give them otherwise.
    Stages,
}

impl Focus {
    pub(super) fn draw(choices: &mut Choices, is_sketch: bool) -> Self {
        choices.weighted(&[
            (if is_sketch { 10 } else { 30 }, Self::None),
            (if is_sketch { 40 } else { 8 }, Self::Type),
            (14, Self::Matches),
            (12, Self::Data),
            (10, Self::Aliases),
            (13, Self::Effects),
            (5, Self::Width),
            (9, Self::Relations),
            (7, Self::Library),
            (6, Self::Preconditions),
            (12, Self::Stages),
        ])
    }

    /// `features` with those of `allowed` that this focus feeds on, each by its chance in 100.
    pub(super) fn enrich(self, features: Features, allowed: Features, choices: &mut Choices) -> Features {
        use Feature::*;
        let wanted: &[(Feature, usize)] = match self {
            Self::None => &[],
            Self::Matches => &[(Patterns, 100), (Tuples, 70), (Variants, 50), (Options, 25), (Lists, 15)],
            Self::Data => &[
                (Tuples, 55),
                (Variants, 35),
                (Options, 35),
                (Lists, 30),
                (Preconditions, 15),
                (Failures, 15),
            ],
            Self::Aliases => &[(Arrays, 100), (Tuples, 30), (Options, 20), (Loops, 30), (Assertions, 100)],
            Self::Effects => &[
                (Arrays, 45),
                (Draws, 75),
                (Failures, 25),
                (Exceptions, 25),
                (Tuples, 50),
                (Patterns, 35),
                (Library, 30),
                (Loops, 25),
            ],
            Self::Type => &[
                (Tuples, 100),
                (Lists, 100),
                (Options, 50),
                (Variants, 70),
                (Arrays, 100),
                (HigherOrder, 100),
                (Currying, 70),
                (Patterns, 20),
                (Failures, 25),
            ],
            Self::Preconditions => &[
                (Preconditions, 100),
                (Booleans, 100),
                (Arrays, 50),
                (Divide, 40),
                (Lists, 20),
                (Failures, 50),
            ],
            Self::Stages => &[(HigherOrder, 100), (Currying, 100), (Failures, 25)],
            Self::Width => &[(Tuples, 70), (Variants, 30), (Patterns, 40), (Booleans, 50)],
            Self::Relations => &[(Multiply, 60), (Booleans, 50), (Preconditions, 15)],
            Self::Library => &[(Library, 100), (HigherOrder, 60), (Lists, 50), (Arrays, 30), (Failures, 20)],
        };
        let added =
            wanted.iter().filter(|&&(feature, percent)| allowed.contains(feature) && choices.chance(percent));
        added.fold(features, |features, &(feature, _)| features.with(feature))
    }
}
