//! Finite sets of dependency vectors (PSW §6.1): the base refinements of the two exact layers.
//!
//! A vector is a partial map, and a dimension that it lacks may have any value. That keeps a set
//! finite when its scope grows.

use std::cell::Cell;
use std::rc::Rc;

use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::domain::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Relation};

/// The exact layers give up on an integer of more bits than this.
const BITS: usize = 1024;

type Row = Vec<Option<Int>>;

/// A table with a column for each dimension.
#[derive(Clone, Debug)]
pub(crate) struct Set {
    columns: Rc<[Dim]>,
    /// Sorted, without repeats.
    rows: Rc<[Row]>,
}

/// What has happened in one analysis that its result alone does not show.
#[derive(Debug, Default)]
pub(crate) struct Flags {
    /// A set or an integer passed its limit.
    pub(crate) overflowed: Cell<bool>,
    /// Arithmetic or a test met a dimension that a vector lacks, and so kept too much.
    pub(crate) approximated: Cell<bool>,
}

pub(crate) struct Vectors {
    pub(crate) limit: usize,
    pub(crate) flags: Rc<Flags>,
}

impl Set {
    fn column(&self, dim: Dim) -> Option<usize> {
        self.columns.iter().position(|&column| column == dim)
    }

    /// Each vector, as a partial point.
    pub(crate) fn vectors(&self) -> impl Iterator<Item = Vec<(Dim, Int)>> {
        let cells = |row: &Row| {
            self.columns.iter().zip(row).filter_map(|(dim, cell)| Some((*dim, cell.clone()?))).collect()
        };
        self.rows.iter().map(cells)
    }

    /// These columns followed by the new ones among `more`, and where each of `more` stands in them.
    fn widened(&self, more: impl IntoIterator<Item = Dim>) -> (Vec<Dim>, Vec<usize>) {
        let mut columns = self.columns.to_vec();
        let locate = |dim| {
            columns.iter().position(|&column| column == dim).unwrap_or_else(|| {
                columns.push(dim);
                columns.len() - 1
            })
        };
        let positions = more.into_iter().map(locate).collect();
        (columns, positions)
    }

    fn padded_rows(&self, width: usize) -> impl Iterator<Item = Row> {
        self.rows.iter().map(move |row| padded(row, width))
    }
}

fn padded(row: &Row, width: usize) -> Row {
    let mut padded = Vec::with_capacity(width);
    padded.extend_from_slice(row);
    padded.resize(width, None);
    padded
}

/// The value of an expression in a row without the terms that the row lacks, and those terms.
fn evaluate<'e>(expression: &'e Linear, columns: &[Dim], row: &Row) -> (Int, Vec<(usize, &'e Int)>) {
    let (mut sum, mut unknown) = (expression.constant().clone(), Vec::new());
    for (dim, factor) in expression.terms() {
        let column = columns.iter().position(|column| column == dim).unwrap_or(usize::MAX);
        match row.get(column) {
            Some(Some(value)) => sum += factor * value,
            _ => unknown.push((column, factor)),
        }
    }
    (sum, unknown)
}

impl Vectors {
    fn set(&self, columns: Vec<Dim>, rows: impl IntoIterator<Item = Row>) -> Set {
        let mut rows: Vec<_> = rows.into_iter().collect();
        rows.sort_unstable();
        rows.dedup();
        if rows.len() > self.limit {
            self.flags.overflowed.set(true);
        }
        Set { columns: columns.into(), rows: rows.into() }
    }

    fn bind(&self, cell: &mut Option<Int>, value: Int) {
        if (&value).unsigned_abs().bit_len() > BITS {
            self.flags.overflowed.set(true);
        }
        *cell = Some(value);
    }

    /// Whether the row may satisfy the constraint. An equality with one unknown defines it.
    fn satisfy(&self, constraint: &Constraint, columns: &[Dim], row: &mut Row) -> bool {
        let (sum, unknown) = evaluate(&constraint.expression, columns, row);
        match (&unknown[..], &constraint.relation) {
            ([], relation) => {
                Constraint { expression: sum.into(), relation: relation.clone() }.holds(&|_| Int::ZERO)
            }
            (&[(column, factor)], Relation::Zero) => {
                let divides = (&sum % factor).is_zero();
                self.bind(&mut row[column], -sum / factor);
                divides
            }
            // A copy of a field that the value lacks, such as the payload of `None`.
            ([(_, a), (_, b)], Relation::Zero)
                if constraint.expression.terms().len() == 2 && sum.is_zero() && (*a + *b).is_zero() =>
            {
                true
            }
            _ => {
                self.flags.approximated.set(true);
                true
            }
        }
    }
}

impl Domain for Vectors {
    type Element = Set;

    fn name(&self) -> String {
        "dependency vectors".to_owned()
    }

    fn top(&self) -> Set {
        self.set(vec![], [vec![]])
    }

    fn is_bottom(&self, a: &Set) -> bool {
        a.rows.is_empty()
    }

    fn contains(&self, a: &Set, point: &dyn Fn(Dim) -> Int) -> bool {
        let point: Vec<_> = a.columns.iter().map(|&dim| point(dim)).collect();
        a.rows.iter().any(|row| {
            row.iter().zip(&point).all(|(cell, value)| cell.as_ref().is_none_or(|cell| cell == value))
        })
    }

    fn leq(&self, a: &Set, b: &Set) -> bool {
        let columns: Vec<_> = b.columns.iter().map(|&dim| a.column(dim)).collect();
        let covers = |wide: &Row, row: &Row| {
            wide.iter()
                .zip(&columns)
                .all(|(cell, column)| cell.is_none() || column.is_some_and(|column| row[column] == *cell))
        };
        a.rows.iter().all(|row| b.rows.iter().any(|wide| covers(wide, row)))
    }

    fn join(&self, a: &Set, b: &Set) -> Set {
        let (columns, positions) = a.widened(b.columns.iter().copied());
        let width = columns.len();
        let moved = b.rows.iter().map(|row| {
            let mut moved = vec![None; width];
            positions.iter().zip(row).for_each(|(&position, cell)| moved[position].clone_from(cell));
            moved
        });
        self.set(columns, a.padded_rows(width).chain(moved))
    }

    // ANCHOR: meet
    /// The natural join: every union of two vectors that agree where both are defined.
    fn meet(&self, a: &Set, b: &Set) -> Set {
        let (columns, positions) = a.widened(b.columns.iter().copied());
        let mut rows = Vec::new();
        for (left, right) in a.rows.iter().flat_map(|left| b.rows.iter().map(move |right| (left, right))) {
            let cells = || positions.iter().zip(right).filter(|(_, cell)| cell.is_some());
            if cells()
                .all(|(&position, cell)| left.get(position).is_none_or(|own| own.is_none() || own == cell))
            {
                let mut row = padded(left, columns.len());
                cells().for_each(|(&position, cell)| row[position].clone_from(cell));
                rows.push(row);
            }
        }
        self.set(columns, rows)
    }
    // ANCHOR_END: meet

    fn widen(&self, _: &Set, _: &Set) -> Set {
        self.top()
    }

    fn assume(&self, a: &Set, constraint: &Constraint) -> Set {
        self.assume_all(a, std::slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Set, constraints: &[Constraint]) -> Set {
        let (columns, _) = a.widened(
            constraints.iter().flat_map(|constraint| constraint.expression.terms()).map(|term| term.0),
        );
        let mut rows: Vec<_> = a.padded_rows(columns.len()).collect();
        rows.retain_mut(|row| constraints.iter().all(|constraint| self.satisfy(constraint, &columns, row)));
        self.set(columns, rows)
    }

    fn assume_result(
        &self,
        a: &Set,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Set {
        let (columns, positions) = a.widened([target]);
        let mut rows: Vec<_> = a.padded_rows(columns.len()).collect();
        rows.retain_mut(|row| match (evaluate(left, &columns, row), evaluate(right, &columns, row)) {
            ((left, unknown), (right, others)) if unknown.is_empty() && others.is_empty() => operation
                .evaluate(&left, &right)
                .map(|result| self.bind(&mut row[positions[0]], result))
                .is_some(),
            _ => {
                self.flags.approximated.set(true);
                true
            }
        });
        self.set(columns, rows)
    }

    fn project(&self, a: &Set, keep: &dyn Fn(Dim) -> bool) -> Set {
        let kept: Vec<_> = (0..a.columns.len()).filter(|&column| keep(a.columns[column])).collect();
        let rows = a.rows.iter().map(|row| kept.iter().map(|&column| row[column].clone()).collect());
        self.set(kept.iter().map(|&column| a.columns[column]).collect(), rows)
    }

    fn rename(&self, a: &Set, rename: &dyn Fn(Dim) -> Dim) -> Set {
        Set { columns: a.columns.iter().map(|&dim| rename(dim)).collect(), rows: a.rows.clone() }
    }

    fn dimensions(&self, a: &Set) -> Vec<Dim> {
        a.columns.to_vec()
    }

    fn constraints(&self, a: &Set) -> Vec<Vec<Constraint>> {
        let equality = |(dim, value): (Dim, Int)| Constraint::equal(&dim.into(), &value.into());
        a.vectors().map(|vector| vector.into_iter().map(equality).collect()).collect()
    }
}
