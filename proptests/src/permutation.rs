//! Permutations of dimensions.

use plumbline_abstract::domain::Dim;
use plumbline_abstract::domain::defaults::swap;
use serde::{Deserialize, Serialize};

use crate::protocol::wire;

/// Swaps, made one after the other. So any part of the list is a permutation too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Permutation(#[serde(with = "wire")] pub Vec<(Dim, Dim)>);

impl Permutation {
    /// One that makes these moves, if they are one-to-one.
    pub fn making(moves: impl IntoIterator<Item = (Dim, Dim)>) -> Self {
        let mut permutation = Self::default();
        for (from, to) in moves {
            let now = permutation.of(from);
            permutation.0.extend((now != to).then_some((now, to)));
        }
        permutation
    }

    pub fn of(&self, dim: Dim) -> Dim {
        self.0.iter().fold(dim, |dim, &(one, other)| swap(one, other)(dim))
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.iter().rev().copied().collect())
    }
}
