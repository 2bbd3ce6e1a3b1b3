//! The sizes at which an algorithm gives up its best answer for a cheaper one.
//!
//! Every value of a cap is sound. Few programs reach the usual values, so campaigns lower them at
//! random, and the code for the cheaper answers is tested too.

use std::fmt;
use std::str::FromStr;

macro_rules! caps {
    ($($(#[$doc:meta])* $cap:ident $name:literal $least:literal..=$usual:literal,)*) => {
        /// One such size.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Cap { $($(#[$doc])* $cap,)* }

        impl Cap {
            /// Every cap, in order.
            pub const ALL: &[Self] = &[$(Self::$cap,)*];

            /// The name in `--caps`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$cap => $name,)* }
            }

            /// The lowest value that it may have.
            pub const fn least(self) -> usize {
                match self { $(Self::$cap => $least,)* }
            }

            /// Its value unless it is lowered.
            pub const fn usual(self) -> usize {
                match self { $(Self::$cap => $usual,)* }
            }
        }

        impl Caps {
            /// No cap is lowered.
            pub const USUAL: Self = Self([$($usual,)*]);
        }
    };
}

// ANCHOR: caps
caps! {
    /// The work on a decision tree, for each node of its patterns. Past it, cases are tried one by one.
    MatchWork "match-work" 0..=100,
    /// The height of a decision tree, likewise.
    MatchHeight "match-height" 0..=48,
    /// The nodes that copying a guard or a body to several leaves may add. Past it, they share a function.
    MatchCopies "match-copies" 0..=48,

    /// The arguments of a call that are told apart by their constructors.
    Partition "partition" 0..=8,
    /// The further joins before widening, for a part that no recursive call is known to feed.
    Patience "patience" 0..=4,
    /// The widenings of one refinement that try thresholds.
    ThresholdSteps "threshold-steps" 0..=24,
    /// The conditions, nearest to a function in the source, that give its thresholds.
    ThresholdPatterns "threshold-patterns" 0..=24,
    /// The instances of one such condition. Past it, it is tried only on its own variables.
    ThresholdInstances "threshold-instances" 0..=132,

    /// The half-spaces that cut one cone of a polyhedron. Past it, an inequality gives way to bounds.
    Cuts "cuts" 3..=256,
    /// The rays of one cone, likewise.
    Rays "rays" 2..=512,
    /// The inequalities of a convex hull. Past it, joins and projections are weak.
    Facets "facets" 1..=96,
    /// The bits in a coefficient of a convex hull, likewise. Each hull could multiply their number.
    CoefficientBits "coefficient-bits" 1..=128,
    /// The splits in the search for an integer point of a polyhedron. Past it, one is assumed.
    PointSearch "point-search" 0..=5,
    /// The rounds in which the sides of a product tighten each other, which they can do for ever.
    Reductions "reductions" 1..=4,
    /// The pieces that a case of a disjunction is cut into, to see whether the others cover it.
    Pieces "pieces" 0..=400,

    /// The visits to each construct, after which a relational analysis assumes nothing of recursive calls.
    Visits "visits" 0..=200,
    /// The others to which a variable passes on its relations. This keeps chains of `let`s linear.
    Inherited "inherited" 0..=32,
    /// The constructors of a correlation. A curried function can need exponentially many.
    Correlation "correlation" 1..=400,

    /// The convex cases of a formula in the built-in prover. Past it, neighbours are joined.
    LiquidCases "liquid-cases" 1..=24,
    /// The variables in scope of a template. Past it, the oldest that are not inputs are left out.
    LiquidScope "liquid-scope" 0..=16,
    /// The atoms of a boolean. Past it, the boolean gets a variable, so that it is not copied without end.
    LiquidBoolean "liquid-boolean" 0..=24,

    /// The case splits for one implication in the certificate checker. Past it, the implication fails.
    Splits "splits" 0..=2000,
}
// ANCHOR_END: caps

/// A value for each [`Cap`]. As text it is `usual`, or the lowered ones: `rays=4,partition=1`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Caps([u16; Cap::ALL.len()]);

impl Caps {
    /// The value of a cap.
    #[inline]
    pub fn get(&self, cap: Cap) -> usize {
        self.0[cap as usize].into()
    }

    /// These caps, with one of them as near to `value` as its range allows.
    #[must_use]
    pub fn with(mut self, cap: Cap, value: usize) -> Self {
        self.0[cap as usize] = value.clamp(cap.least(), cap.usual()) as u16;
        self
    }

    /// The caps that are below their usual values.
    pub fn lowered(&self) -> impl Iterator<Item = Cap> {
        Cap::ALL.iter().copied().filter(|&cap| self.get(cap) < cap.usual())
    }
}

impl Default for Caps {
    fn default() -> Self {
        Self::USUAL
    }
}

impl fmt::Display for Caps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lowered: Vec<_> = self.lowered().map(|cap| format!("{}={}", cap.name(), self.get(cap))).collect();
        if lowered.is_empty() {
            formatter.write_str("usual")
        } else {
            formatter.write_str(&lowered.join(","))
        }
    }
}

impl fmt::Debug for Caps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for Caps {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split(',').filter(|&part| part != "usual").try_fold(Self::USUAL, |caps, part| {
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let cap = *Cap::ALL.iter().find(|cap| cap.name() == name).ok_or_else(|| {
                let names: Vec<_> = Cap::ALL.iter().map(|cap| cap.name()).collect();
                format!("there is no cap `{name}`: use {}", names.join(", "))
            })?;
            let (least, usual) = (cap.least(), cap.usual());
            let value = value.parse().ok().filter(|value| (least..=usual).contains(value));
            Ok(caps
                .with(cap, value.ok_or_else(|| format!("write `{name}=N`, with N from {least} to {usual}"))?))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn caps_are_read_as_they_are_written() {
        let lowest = Cap::ALL.iter().fold(Caps::USUAL, |caps, &cap| caps.with(cap, 0));
        assert_eq!(lowest.lowered().count(), Cap::ALL.len());
        for caps in [Caps::USUAL, lowest] {
            assert_eq!(caps.to_string().parse(), Ok(caps));
        }
        for wrong in ["", "rays", "rays=1", "rays=513", "rays=-1", "ray=4", "rays=4,"] {
            assert!(wrong.parse::<Caps>().is_err(), "{wrong}");
        }
    }
}
