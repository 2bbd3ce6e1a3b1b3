//! Finite sets of dependency vectors (PSW §6.1): the base refinements of the two exact layers.
//!
//! A vector is a partial map, and a dimension that it lacks may have any value. That keeps a set
//! finite when its scope grows.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use plumbline_semantics::resources::Interner;
use smallvec::SmallVec;

use crate::domain::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Relation};

/// The exact layers give up on an integer of more bits than this.
const BITS: usize = 1024;

/// What a vector gives to one dimension: an even word is half as much, and an odd one numbers a large
/// integer in [`Shared`]. Equal integers have equal words.
type Word = i64;
const ABSENT: Word = -1;

type Columns = SmallVec<[Dim; 12]>;
type Words = SmallVec<[Word; 16]>;

/// The terms of an expression that a row lacks: the column, if there is one, and the coefficient.
type Unknown<'e> = SmallVec<[(Option<usize>, &'e Int); 2]>;

/// A table with a column for each dimension and a row for each vector. No row is repeated.
#[derive(Clone, Debug)]
pub(crate) struct Set {
    columns: Columns,
    height: usize,
    words: Words,
}

/// What the sets of one analysis have in common.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    /// A set or an integer passed its limit.
    pub(crate) overflowed: Cell<bool>,
    /// Arithmetic or a test met a dimension that a vector lacks, and so kept too much.
    pub(crate) approximated: Cell<bool>,
    large: RefCell<Interner<Int>>,
}

pub(crate) struct Vectors {
    pub(crate) limit: usize,
    pub(crate) shared: Rc<Shared>,
}

impl Shared {
    fn encode(&self, value: Int) -> Word {
        if let Some(word) = i64::try_from(&value).ok().and_then(|small| small.checked_mul(2)) {
            return word;
        }
        let mut large = self.large.borrow_mut();
        if (&value).unsigned_abs().bit_len() > BITS || large.len() > BITS {
            self.overflowed.set(true);
        }
        2 * large.insert_full(value).0 as Word + 1
    }

    fn decode(&self, word: Word) -> Option<Int> {
        match word {
            ABSENT => None,
            _ if word % 2 == 0 => Some((word / 2).into()),
            _ => Some(self.large.borrow()[word as usize / 2].clone()),
        }
    }

    /// Each vector of a set, as a partial point.
    pub(crate) fn vectors(&self, set: &Set) -> impl Iterator<Item = SmallVec<[(Dim, Int); 12]>> {
        set.rows().map(|row| {
            set.columns.iter().zip(row).filter_map(|(&dim, &word)| Some((dim, self.decode(word)?))).collect()
        })
    }
}

impl Set {
    fn empty(columns: Columns) -> Self {
        Self { columns, height: 0, words: Words::new() }
    }

    fn rows(&self) -> impl Iterator<Item = &[Word]> {
        let width = self.columns.len();
        (0..self.height).map(move |row| &self.words[row * width..][..width])
    }

    fn insert(&mut self, row: &[Word]) {
        if !self.rows().any(|present| present.iter().eq(row)) {
            self.words.extend_from_slice(row);
            self.height += 1;
        }
    }

    fn column(&self, dim: Dim) -> Option<usize> {
        self.columns.iter().position(|&column| column == dim)
    }

    /// No vectors, over these columns followed by the new ones among `more`.
    fn widened(&self, more: impl IntoIterator<Item = Dim>) -> Self {
        let mut wider = Self::empty(self.columns.clone());
        for dim in more {
            if wider.column(dim).is_none() {
                wider.columns.push(dim);
            }
        }
        wider
    }

    /// Where each of these columns stands in another set.
    fn positions_in(&self, other: &Self) -> SmallVec<[Option<usize>; 12]> {
        self.columns.iter().map(|&dim| other.column(dim)).collect()
    }

    fn padded(&self, row: &[Word]) -> Words {
        let mut padded = Words::from_slice(row);
        padded.resize(self.columns.len(), ABSENT);
        padded
    }
}

impl Vectors {
    fn within_limit(&self, set: Set) -> Set {
        if set.height > self.limit {
            self.shared.overflowed.set(true);
        }
        set
    }

    /// The rows of `a` that `update` keeps, over its columns and `more`.
    fn filter(
        &self,
        a: &Set,
        more: impl IntoIterator<Item = Dim>,
        update: impl Fn(&Set, &mut Words) -> bool,
    ) -> Set {
        let mut result = a.widened(more);
        for row in a.rows() {
            let mut row = result.padded(row);
            if update(&result, &mut row) {
                result.insert(&row);
            }
        }
        result
    }

    /// The value of an expression in a row without the terms that the row lacks, and those terms.
    fn evaluate<'e>(&self, expression: &'e Linear, set: &Set, row: &[Word]) -> (Int, Unknown<'e>) {
        let (mut sum, mut unknown) = (expression.constant().clone(), SmallVec::new());
        for (dim, factor) in expression.terms() {
            let column = set.column(*dim);
            match column.and_then(|column| self.shared.decode(row[column])) {
                Some(value) => sum += factor * value,
                None => unknown.push((column, factor)),
            }
        }
        (sum, unknown)
    }

    /// Whether the row may satisfy the constraint. An equality with one unknown defines it.
    fn satisfy(&self, constraint: &Constraint, set: &Set, row: &mut [Word]) -> bool {
        let (sum, unknown) = self.evaluate(&constraint.expression, set, row);
        match (&unknown[..], &constraint.relation) {
            ([], relation) => {
                Constraint { expression: sum.into(), relation: relation.clone() }.holds(&|_| Int::ZERO)
            }
            (&[(Some(column), factor)], Relation::Zero) => {
                let divides = (&sum % factor).is_zero();
                row[column] = self.shared.encode(-sum / factor);
                divides
            }
            // A copy of a field that the value lacks, such as the payload of `None`.
            ([(_, a), (_, b)], Relation::Zero)
                if constraint.expression.terms().len() == 2 && sum.is_zero() && (*a + *b).is_zero() =>
            {
                true
            }
            _ => self.approximate(),
        }
    }

    fn approximate(&self) -> bool {
        self.shared.approximated.set(true);
        true
    }
}

impl Domain for Vectors {
    type Element = Set;

    fn name(&self) -> String {
        "dependency vectors".to_owned()
    }

    fn top(&self) -> Set {
        Set { height: 1, ..Set::empty(Columns::new()) }
    }

    fn is_bottom(&self, a: &Set) -> bool {
        a.height == 0
    }

    fn contains(&self, a: &Set, point: &dyn Fn(Dim) -> Int) -> bool {
        let point: Words = a.columns.iter().map(|&dim| self.shared.encode(point(dim))).collect();
        a.rows().any(|row| row.iter().zip(&point).all(|(&word, &value)| word == ABSENT || word == value))
    }

    fn leq(&self, a: &Set, b: &Set) -> bool {
        let positions = b.positions_in(a);
        let covers = |wide: &[Word], row: &[Word]| {
            wide.iter().zip(&positions).all(|(&word, position)| {
                word == ABSENT || position.is_some_and(|position| row[position] == word)
            })
        };
        a.rows().all(|row| b.rows().any(|wide| covers(wide, row)))
    }

    fn join(&self, a: &Set, b: &Set) -> Set {
        let mut union = self.filter(a, b.columns.iter().copied(), |_, _| true);
        let positions = union.positions_in(b);
        for row in b.rows() {
            union.insert(
                &positions
                    .iter()
                    .map(|position| position.map_or(ABSENT, |position| row[position]))
                    .collect::<Words>(),
            );
        }
        self.within_limit(union)
    }

    // ANCHOR: meet
    /// The natural join: every union of two vectors that agree where both are defined.
    fn meet(&self, a: &Set, b: &Set) -> Set {
        let mut result = a.widened(b.columns.iter().copied());
        let positions = b.positions_in(&result);
        for (left, right) in a.rows().flat_map(|left| b.rows().map(move |right| (left, right))) {
            let defined = || positions.iter().flatten().zip(right).filter(|(_, word)| **word != ABSENT);
            if defined()
                .all(|(&position, &word)| left.get(position).is_none_or(|&own| own == ABSENT || own == word))
            {
                let mut row = result.padded(left);
                defined().for_each(|(&position, &word)| row[position] = word);
                result.insert(&row);
            }
            if result.height > self.limit {
                break;
            }
        }
        self.within_limit(result)
    }
    // ANCHOR_END: meet

    fn widen(&self, _: &Set, _: &Set) -> Set {
        self.top()
    }

    fn assume(&self, a: &Set, constraint: &Constraint) -> Set {
        self.assume_all(a, std::slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Set, constraints: &[Constraint]) -> Set {
        let mentioned =
            constraints.iter().flat_map(|constraint| constraint.expression.terms()).map(|term| term.0);
        self.filter(a, mentioned, |set, row| {
            constraints.iter().all(|constraint| self.satisfy(constraint, set, row))
        })
    }

    fn assume_result(
        &self,
        a: &Set,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Set {
        self.filter(a, [target], |set, row| {
            match (self.evaluate(left, set, row), self.evaluate(right, set, row)) {
                ((left, unknown), (right, others)) if unknown.is_empty() && others.is_empty() => {
                    let result = operation.evaluate(&left, &right).zip(set.column(target));
                    result.map(|(result, column)| row[column] = self.shared.encode(result)).is_some()
                }
                _ => self.approximate(),
            }
        })
    }

    fn project(&self, a: &Set, keep: &dyn Fn(Dim) -> bool) -> Set {
        let mut result = Set::empty(a.columns.iter().copied().filter(|&dim| keep(dim)).collect());
        let positions = result.positions_in(a);
        for row in a.rows() {
            result.insert(&positions.iter().flatten().map(|&position| row[position]).collect::<Words>());
        }
        result
    }

    fn rename(&self, a: &Set, rename: &dyn Fn(Dim) -> Dim) -> Set {
        Set {
            columns: a.columns.iter().map(|&dim| rename(dim)).collect(),
            height: a.height,
            words: Words::from_slice(&a.words),
        }
    }

    fn dimensions(&self, a: &Set) -> Vec<Dim> {
        a.columns.to_vec()
    }

    fn constraints(&self, a: &Set) -> Vec<Vec<Constraint>> {
        let equality = |(dim, value): (Dim, Int)| Constraint::equal(&dim.into(), &value.into());
        self.shared.vectors(a).map(|vector| vector.into_iter().map(equality).collect()).collect()
    }
}
