//! Seeded choices, for what a check or a campaign leaves to chance.

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub(crate) struct Dice {
    /// The first throws, if a fuzzer has chosen them.
    given: std::vec::IntoIter<u8>,
    random: ChaCha8Rng,
}

impl Dice {
    /// Its throws have nothing to do with the program of the same seed.
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(1);
        Self { given: Vec::new().into_iter(), random }
    }

    /// Each of the first throws is one of these bytes, spread over its range.
    pub(crate) fn loaded(bytes: &[u8]) -> Self {
        Self { given: Vec::from(bytes).into_iter(), ..Self::new(0) }
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        match self.given.next() {
            Some(byte) => (usize::from(byte) * bound) >> u8::BITS,
            None => self.random.next_u32() as usize % bound,
        }
    }

    pub(crate) fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    pub(crate) fn chance(&mut self, in_a_thousand: usize) -> bool {
        self.below(1000) < in_a_thousand
    }

    pub(crate) fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Up to `count` different items. A kind is chosen first, so a rare one is not drowned out.
    pub(crate) fn spread<K: Copy + Ord, T>(
        &mut self,
        items: impl Iterator<Item = (K, T)>,
        count: usize,
    ) -> Vec<(K, T)> {
        let mut kinds = BTreeMap::<K, Vec<_>>::new();
        items.for_each(|item| kinds.entry(item.0).or_default().push(item));
        let (mut kinds, mut chosen) = (Vec::from_iter(kinds.into_values()), Vec::new());
        while chosen.len() < count && !kinds.is_empty() {
            let kind = self.below(kinds.len());
            let index = self.below(kinds[kind].len());
            chosen.push(kinds[kind].swap_remove(index));
            kinds.retain(|kind| !kind.is_empty());
        }
        chosen
    }
}
