//! Seeded points and constraints.

use plumbline_abstract::domain::{Constraint, Dim, Int, Linear, Relation};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// The value of `Dim(i)` is at index `i`.
pub type Point = Vec<Int>;

pub fn at(point: &[Int]) -> impl Fn(Dim) -> Int + '_ {
    |dim| point[dim.0 as usize].clone()
}

/// One source for each case. `PLUMBLINE_CASES` replaces the count.
pub fn cases(count: u64) -> impl Iterator<Item = Random> {
    let count = std::env::var("PLUMBLINE_CASES").map_or(count, |text| text.parse().expect("a count"));
    (0..count).map(|seed| Random { seed, source: ChaCha8Rng::seed_from_u64(seed) })
}

pub struct Random {
    pub seed: u64,
    source: ChaCha8Rng,
}

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.source.next_u32() as usize % limit
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn within(&mut self, radius: usize) -> Int {
        Int::from(self.below(2 * radius + 1)) - Int::from(radius)
    }

    /// A small number, or if `extreme` is set, sometimes one near the end of a machine word.
    pub fn number(&mut self, extreme: bool) -> Int {
        let base = if extreme && self.one_in(3) { self.within(2) << 62 } else { Int::ZERO };
        base + self.within(4)
    }

    pub fn permutation(&mut self, length: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..length).collect();
        (1..length).for_each(|index| order.swap(index, self.below(index + 1)));
        order
    }

    /// `±x` or `±x ± y`.
    pub fn octagonal(&mut self, dims: usize) -> Linear {
        let terms = 1 + self.below(2);
        let dims = self.permutation(dims).into_iter().take(terms);
        Linear::new(dims.map(|dim| (Dim(dim as u64), Int::from([1, -1][self.below(2)]))), Int::ZERO)
    }

    /// An expression without a constant term. Half of them are octagonal.
    pub fn linear(&mut self, dims: usize) -> Linear {
        if self.one_in(2) {
            return self.octagonal(dims);
        }
        let (terms, radius) = (2 + self.below(3), 1 + self.below(3));
        Linear::new((0..terms).map(|_| (Dim(self.below(dims) as u64), self.within(radius))), Int::ZERO)
    }

    /// A constraint on `expression` that holds at the point, or nearly fails there.
    pub fn constraint_near(&mut self, expression: &Linear, point: &[Int]) -> Constraint {
        let (relation, slack) = match self.below(10) {
            0..3 => (Relation::Zero, 0),
            3 => (Relation::NonZero, 1),
            4 => (Relation::MultipleOf(Int::from(2 + self.below(3))), 0),
            _ => (Relation::NonNegative, self.below(4)),
        };
        let shift = Int::from(slack) - expression.evaluate(&at(point));
        Constraint { expression: expression + &shift.into(), relation }
    }
}
