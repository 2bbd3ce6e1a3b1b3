//! Ranges of integers whose ends may be infinite.

use super::Int;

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
