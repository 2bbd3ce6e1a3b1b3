//! The one source of randomness: bytes, whether a seed or a fuzzer made them.
//!
//! Each choice takes one byte, so that a fuzzer's mutation of a byte changes one choice. When the
//! bytes run out, every choice is the first alternative and no chance comes off.

use arbitrary::Unstructured;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// `length` bytes that depend only on `seed`, on every platform.
pub(crate) fn bytes_of_seed(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

pub(crate) struct Choices<'a, 'data> {
    bytes: &'a mut Unstructured<'data>,
    /// Whether odds are evened out, to their square root. Two rare choices then meet far more often.
    is_even: bool,
}

impl<'a, 'data> Choices<'a, 'data> {
    pub(crate) fn new(bytes: &'a mut Unstructured<'data>) -> Self {
        Self { bytes, is_even: false }
    }

    pub(super) fn even(bytes: &'a mut Unstructured<'data>) -> Self {
        Self { bytes, is_even: true }
    }

    /// The weight in force for one that is given. Only 0 gives 0.
    fn odds(&self, weight: usize) -> usize {
        if self.is_even { (16 * weight).isqrt() } else { weight }
    }

    fn byte(&mut self) -> usize {
        self.bytes.arbitrary::<u8>().map_or(0, usize::from)
    }

    /// A number in `0..bound`, or 0 if there is none.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        match bound {
            0 | 1 => 0,
            2..=256 => (self.byte() * bound) >> 8,
            _ => ((self.byte() << 8 | self.byte()) * bound) >> 16,
        }
    }

    /// A number in `low..=high`.
    pub(super) fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below((high + 1).saturating_sub(low))
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        let against = self.odds(100_usize.saturating_sub(percent));
        self.below(against + self.odds(percent)) >= against
    }

    /// A chance that is never evened out.
    pub(super) fn plain_chance(&mut self, percent: usize) -> bool {
        self.below(100) + percent >= 100
    }

    /// One of `items`, which must not be empty.
    pub(super) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of `items`, in proportion to its weight. `None` if all weights are 0.
    pub(super) fn try_weighted<T: Clone>(&mut self, items: &[(usize, T)]) -> Option<T> {
        let mut point = self.below(items.iter().map(|item| item.0).sum());
        items.iter().find_map(|(weight, item)| match point.checked_sub(*weight) {
            Some(rest) => {
                point = rest;
                None
            }
            None => Some(item.clone()),
        })
    }

    /// One of `items`, in proportion to its weight. The first if all weights are 0.
    pub(super) fn weighted<T: Clone>(&mut self, items: &[(usize, T)]) -> T {
        let odds: Vec<_> = items.iter().map(|(weight, item)| (self.odds(*weight), item)).collect();
        self.try_weighted(&odds).unwrap_or(&items[0].1).clone()
    }

    /// Two parts of `size`, neither less than a quarter of it.
    pub(super) fn split(&mut self, size: usize) -> (usize, usize) {
        let first = self.between(size / 4, size - size / 4);
        (first, size - first)
    }

    pub(super) fn seed(&mut self) -> u64 {
        self.bytes.arbitrary::<u32>().map_or(0, u64::from)
    }
}
