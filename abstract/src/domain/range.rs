//! Ranges of integers whose ends may be infinite.

use std::cmp::Ordering;

use super::{Constraint, Int, Linear};

/// The integers from `low` to `high`, both included. A missing end is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    /// The least member.
    pub low: Option<Int>,
    /// The greatest member.
    pub high: Option<Int>,
}

impl Range {
    /// Every integer.
    pub const ALL: Self = Self { low: None, high: None };

    /// One integer.
    pub fn point(value: Int) -> Self {
        Self { low: Some(value.clone()), high: Some(value) }
    }

    /// The only member, if there is exactly one.
    pub fn as_point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }
}

impl Range {
    pub(super) fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        self.low.as_ref().is_none_or(|low| other.low.as_ref().is_some_and(|other| low <= other))
            && self.high.as_ref().is_none_or(|high| other.high.as_ref().is_some_and(|other| other <= high))
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self { low: both(&self.low, &other.low, min), high: both(&self.high, &other.high, max) }
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self { low: either(&self.low, &other.low, max), high: either(&self.high, &other.high, min) }
    }

    pub(super) fn sum(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    /// The hull of the members' multiples. Zero times an infinite end is zero.
    pub(super) fn scaled(&self, factor: &Int) -> Self {
        let scale = |end: &Option<Int>| end.as_ref().map(|end| end * factor);
        match factor.cmp(&Int::ZERO) {
            Ordering::Less => Self { low: scale(&self.high), high: scale(&self.low) },
            Ordering::Equal => Self::point(Int::ZERO),
            Ordering::Greater => Self { low: scale(&self.low), high: scale(&self.high) },
        }
    }

    /// The hull of the products of a member of each.
    pub(super) fn product(&self, other: &Self) -> Self {
        // An infinite end takes the product to infinity on each side on which `other` has a member.
        let by_end = |end: &Option<Int>, direction: Int| match end {
            Some(end) => other.scaled(end),
            None => {
                let signs = other.scaled(&direction);
                let member = self.low.as_ref().or(self.high.as_ref()).cloned().unwrap_or_default();
                let finite = other.scaled(&member);
                Self {
                    low: finite.low.filter(|_| signs.low.is_some_and(|low| low >= Int::ZERO)),
                    high: finite.high.filter(|_| signs.high.is_some_and(|high| high <= Int::ZERO)),
                }
            }
        };
        by_end(&self.low, Int::NEG_ONE).hull(&by_end(&self.high, Int::ONE))
    }

    /// The integers whose multiple by `factor`, which is not zero, is a member.
    pub(super) fn divided(&self, factor: &Int) -> Self {
        let (low, high) = if *factor > Int::ZERO { (&self.low, &self.high) } else { (&self.high, &self.low) };
        Self {
            low: low.as_ref().map(|low| -floor_quotient(&-low, factor)),
            high: high.as_ref().map(|high| floor_quotient(high, factor)),
        }
    }

    /// The constraints that put `expression` in this range.
    pub(super) fn constraining(&self, expression: &Linear) -> Vec<Constraint> {
        if let Some(value) = self.as_point() {
            return vec![Constraint::equal(expression, &value.clone().into())];
        }
        let low = self.low.iter().map(|low| Constraint::at_most(&low.clone().into(), expression));
        low.chain(self.high.iter().map(|high| Constraint::at_most(expression, &high.clone().into())))
            .collect()
    }
}

fn min(a: &Int, b: &Int) -> Int {
    a.min(b).clone()
}

fn max(a: &Int, b: &Int) -> Int {
    a.max(b).clone()
}

/// Combines two ends, of which an infinite one prevails.
fn both(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(combine(a.as_ref()?, b.as_ref()?))
}

/// Combines two ends, of which a finite one prevails.
fn either(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    both(a, b, combine).or_else(|| a.as_ref().or(b.as_ref()).cloned())
}

fn floor_quotient(dividend: &Int, divisor: &Int) -> Int {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    if remainder.is_zero() || remainder.sign() == divisor.sign() { quotient } else { quotient - Int::ONE }
}
