//! Tightly closed matrices of bounds on sums of two literals.
//!
//! Tight closure is that of Bagnara, Hill and Zaffanella: shortest paths, then rounding of the
//! unary bounds, then one strengthening. After it, an integer point attains each bound.

use smallvec::SmallVec;

use crate::domain::num::Num;

/// An upper bound. `None` is +∞.
pub(super) type Bound = Option<Num>;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal(usize);

impl Literal {
    pub fn positive(variable: usize) -> Self {
        Self(2 * variable)
    }

    pub fn variable(self) -> usize {
        self.0 / 2
    }

    pub fn is_negative(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The literal of the same sign for another variable.
    pub fn with_variable(self, variable: usize) -> Self {
        Self(2 * variable + self.0 % 2)
    }
}

/// For literals `p` and `q`, the greatest value of `p + q`. So `p + p` bounds `p` alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Matrix {
    variables: usize,
    /// The lower triangle by rows, so that a new variable only appends.
    entries: Vec<Bound>,
}

fn index(p: Literal, q: Literal) -> usize {
    let (row, column) = (p.0.max(q.0), p.0.min(q.0));
    row * (row + 1) / 2 + column
}

impl Matrix {
    /// The matrix with these entries, which must be tightly closed.
    pub fn from_fn(variables: usize, mut entry: impl FnMut(Literal, Literal) -> Bound) -> Self {
        let mut entries = Vec::with_capacity(variables * (2 * variables + 1));
        for p in (0..2 * variables).map(Literal) {
            entries.extend(
                (0..=p.0).map(Literal).map(|q| if q == p.negated() { Some(Num::ZERO) } else { entry(p, q) }),
            );
        }
        Self { variables, entries }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + use<> {
        (0..2 * self.variables).map(Literal)
    }

    /// Adds an unconstrained variable.
    pub fn grow(&mut self) {
        let new = Literal::positive(self.variables);
        self.variables += 1;
        self.entries.resize(self.variables * (2 * self.variables + 1), None);
        self.entries[index(new, new.negated())] = Some(Num::ZERO);
    }

    /// The bound on `p + q`. Variables beyond the matrix are unconstrained.
    #[inline]
    pub fn sum(&self, p: Literal, q: Literal) -> Option<&Num> {
        match self.entries.get(index(p, q)) {
            Some(entry) => entry.as_ref(),
            None => (q == p.negated()).then_some(const { &Num::ZERO }),
        }
    }

    /// The bound on `p`.
    #[inline]
    pub fn upper(&self, p: Literal) -> Bound {
        self.sum(p, p).map(half)
    }

    /// The finite bounds. The unary ones come first, since they imply many of the others.
    pub fn finite(&self) -> impl Iterator<Item = (Literal, Literal, &Num)> {
        let binary = self.literals().flat_map(|p| (0..p.0 & !1).map(move |q| (p, Literal(q))));
        let pairs = self.literals().map(|p| (p, p)).chain(binary);
        pairs.filter_map(|(p, q)| Some((p, q, self.sum(p, q)?)))
    }

    pub fn entails(&self, p: Literal, q: Literal, bound: &Num) -> bool {
        self.sum(p, q).is_some_and(|known| known <= bound)
    }

    #[inline]
    fn lower_to(&mut self, p: Literal, q: Literal, bound: Num) -> bool {
        let entry = &mut self.entries[index(p, q)];
        let lower = entry.as_ref().is_none_or(|known| bound < *known);
        if lower {
            *entry = Some(bound);
        }
        lower
    }

    // ANCHOR: add
    /// Adds `a + b ≤ bound` and closes again, in quadratic time. `None` if no integer point is left.
    pub fn add(&mut self, a: Literal, b: Literal, bound: &Num) -> Option<()> {
        if self.entails(a, b, bound) {
            return Some(());
        }
        if self.sum(a.negated(), b.negated()).is_some_and(|opposite| (opposite + bound).is_negative()) {
            return None;
        }
        let mut moved = SmallVec::<[Literal; 16]>::new();
        for (improved, onward) in [self.paths(a, b, bound), self.paths(b, a, bound)] {
            for (p, first) in &improved {
                for (q, second) in &onward {
                    if self.lower_to(*p, *q, first + second) && p == q {
                        moved.push(*p);
                    }
                }
            }
        }
        // Strengthening. As `upper` rounds down, the case `q = p` tightens the bound on `p` itself.
        for p in moved {
            for q in self.literals() {
                if let Some((first, second)) = self.upper(p).zip(self.upper(q)) {
                    self.lower_to(p, q, first + &second);
                }
            }
        }
        Some(())
    }
    // ANCHOR_END: add

    /// The bounds on `p + b` that `a + b ≤ bound` improves, and the bounds on `q − b` that they add up with.
    fn paths(&self, a: Literal, b: Literal, bound: &Num) -> (Column, Column) {
        let twice_b = self.sum(a.negated(), a.negated()).map(|twice_minus_a| twice_minus_a + bound + bound);
        let (mut improved, mut onward) = (Column::new(), Column::new());
        for p in self.literals() {
            let minus_b = self.sum(p, b.negated());
            let direct = self.sum(p, a.negated()).map(|minus_a| minus_a + bound);
            let around = minus_b.zip(twice_b.as_ref()).map(|(minus_b, twice_b)| minus_b + twice_b);
            if let Some(best) = least(direct, around).filter(|best| !self.entails(p, b, best)) {
                improved.push((p, best));
            }
            if let Some(minus_b) = minus_b {
                onward.push((p, minus_b.clone()));
            }
        }
        (improved, onward)
    }

    /// Whether other entries add up to at most `bound` on `p + q`. Unless the matrix implies an
    /// equality, all the entries that are redundant in this sense can go at once.
    pub fn is_implied(&self, p: Literal, q: Literal, bound: &Num) -> bool {
        let suffice = |first: Option<&Num>, second: Option<&Num>| {
            first.zip(second).is_some_and(|(first, second)| first + second <= *bound)
        };
        let mut others = self.literals().filter(|&r| r != q && r != p.negated());
        (p != q && suffice(self.upper(p).as_ref(), self.upper(q).as_ref()))
            || others.any(|r| suffice(self.sum(p, r), self.sum(r.negated(), q)))
    }
}

type Column = SmallVec<[(Literal, Num); 16]>;

pub(super) fn half(number: &Num) -> Num {
    number.floor_div(&Num::Word(2))
}

pub(super) fn least(a: Bound, b: Bound) -> Bound {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        (a, b) => a.or(b),
    }
}
