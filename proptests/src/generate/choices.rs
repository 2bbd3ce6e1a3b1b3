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
    /// The bytes so far, and those that come again before any new one, the next last.
    tape: Vec<u8>,
    echo: Vec<u8>,
}

impl<'a, 'data> Choices<'a, 'data> {
    pub(crate) fn new(bytes: &'a mut Unstructured<'data>) -> Self {
        Self { bytes, is_even: false, tape: Vec::new(), echo: Vec::new() }
    }

    pub(super) fn even(bytes: &'a mut Unstructured<'data>) -> Self {
        Self { is_even: true, ..Self::new(bytes) }
    }

    /// The weight in force for one that is given. Only 0 gives 0.
    fn odds(&self, weight: usize) -> usize {
        if self.is_even { (16 * weight).isqrt() } else { weight }
    }

    fn byte(&mut self) -> usize {
        let byte = self.echo.pop().or_else(|| self.bytes.arbitrary().ok()).unwrap_or(0);
        self.tape.push(byte);
        byte.into()
    }

    /// How many choices have been made.
    pub(super) fn position(&self) -> usize {
        self.tape.len()
    }

    /// Has the choices from `start` on come again, with one of the later ones changed.
    pub(super) fn echo_from(&mut self, start: usize) {
        // An echo may hold another. It uses up as many new bytes, so that the choices still run out.
        if self.bytes.bytes(self.tape.len() - start).is_err() {
            return;
        }
        let mut echo: Vec<u8> = self.tape[start..].iter().rev().copied().collect();
        let (changed, byte) = (self.below(echo.len().div_ceil(2)), self.byte());
        echo.get_mut(changed).into_iter().for_each(|it| *it = byte as u8);
        self.echo.extend(echo);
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
