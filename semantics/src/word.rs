//! OCaml's own integers, which have 63 bits.

use crate::Int;

/// `min_int`.
pub const MIN: i64 = -1 << 62;
/// `max_int`.
pub const MAX: i64 = (1 << 62) - 1;

/// The largest length that `Array.make` takes.
pub(crate) const ARRAY_LENGTH: i64 = (1 << 54) - 1;
/// The largest bound that `Random.int` takes.
pub(crate) const RANDOM_BOUND: i64 = (1 << 30) - 1;

/// Whether OCaml has this integer.
pub fn fits(value: &Int) -> bool {
    i64::try_from(value).is_ok_and(|value| (MIN..=MAX).contains(&value))
}

/// The integer of OCaml that is equal to `value` modulo 2⁶³.
pub fn wrap(value: &Int) -> Int {
    if fits(value) { value.clone() } else { ((value - MIN) & Int::from(i64::MAX)) + MIN }
}

/// The integer of OCaml that is nearest to `value`.
pub fn nearest(value: Int) -> Int {
    value.clamp(MIN.into(), MAX.into())
}
