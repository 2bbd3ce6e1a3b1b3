//! The sorts of OCaml 4.13. A program can see which elements they compare, and in which order.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::Int;
use crate::surface::value::Value;
use crate::surface::{Interpreter, Step};

/// `Array.stable_sort` sorts up to this many elements by insertion.
const INSERTED: usize = 5;

type Cells<'a> = [Cell<Value<'a>>];

/// How one level of `List.sort` puts elements in order.
#[derive(Clone, Copy)]
struct Level<'a> {
    order: Value<'a>,
    is_upward: bool,
    is_unique: bool,
}

impl<'a> Interpreter<'a> {
    fn sign(&mut self, order: Value<'a>, x: Value<'a>, y: Value<'a>) -> Step<Ordering> {
        Ok(self.apply(order, &[x, y])?.int()?.cmp(&Int::ZERO))
    }

    /// `Less` if `x` goes before `y`, and `Equal` if only one of them stays.
    fn rank(&mut self, level: Level<'a>, x: Value<'a>, y: Value<'a>) -> Step<Ordering> {
        let sign = self.sign(level.order, x, y)?;
        let sign = if level.is_unique { sign } else { sign.then(Ordering::Less) };
        Ok(if level.is_upward { sign } else { sign.reverse() })
    }

    pub(super) fn merge(
        &mut self,
        order: Value<'a>,
        left: &[Value<'a>],
        right: &[Value<'a>],
    ) -> Step<Vec<Value<'a>>> {
        self.merge_at(Level { order, is_upward: true, is_unique: false }, left, right)
    }

    fn merge_at(
        &mut self,
        level: Level<'a>,
        mut left: &[Value<'a>],
        mut right: &[Value<'a>],
    ) -> Step<Vec<Value<'a>>> {
        let mut merged = Vec::new();
        while let ([x, ..], [y, ..]) = (left, right) {
            let rank = self.rank(level, *x, *y)?;
            merged.push(if rank.is_le() { *x } else { *y });
            (left, right) = (&left[usize::from(rank.is_le())..], &right[usize::from(rank.is_ge())..]);
        }
        Ok([&merged, left, right].concat())
    }

    pub(super) fn sort_list(
        &mut self,
        order: Value<'a>,
        items: &[Value<'a>],
        is_unique: bool,
    ) -> Step<Vec<Value<'a>>> {
        self.sort_at(Level { order, is_upward: true, is_unique }, items)
    }

    fn sort_at(&mut self, level: Level<'a>, items: &[Value<'a>]) -> Step<Vec<Value<'a>>> {
        use Ordering::{Equal, Greater, Less};
        Ok(match *items {
            [] | [_] => items.to_vec(),
            [x, y] => self.merge_at(level, &[x], &[y])?,
            [x, y, z] => match self.rank(level, x, y)? {
                Equal => self.merge_at(level, &[y], &[z])?,
                Less => match self.rank(level, y, z)? {
                    Equal => vec![x, y],
                    Less => vec![x, y, z],
                    Greater => [self.merge_at(level, &[x], &[z])?, vec![y]].concat(),
                },
                Greater => match self.rank(level, x, z)? {
                    Equal => vec![y, x],
                    Less => vec![y, x, z],
                    Greater => [self.merge_at(level, &[y], &[z])?, vec![x]].concat(),
                },
            },
            _ => {
                let (below, (left, right)) =
                    (Level { is_upward: !level.is_upward, ..level }, items.split_at(items.len() / 2));
                let (left, right) = (self.sort_at(below, left)?, self.sort_at(below, right)?);
                self.merge_at(below, &left, &right)?.into_iter().rev().collect()
            }
        })
    }

    /// `Array.stable_sort`. An exception shows where it keeps the elements meanwhile.
    pub(super) fn stable_sort(&mut self, order: Value<'a>, cells: &Cells<'a>) -> Step<()> {
        if cells.len() <= INSERTED {
            return self.sort_onto(order, cells, cells);
        }
        let spare = vec![cells[0].clone(); cells.len().div_ceil(2)];
        self.merge_halves(order, cells, &spare, cells)
    }

    fn sort_onto(&mut self, order: Value<'a>, source: &Cells<'a>, target: &Cells<'a>) -> Step<()> {
        if source.len() > INSERTED {
            return self.merge_halves(order, source, &target[source.len() / 2..], target);
        }
        for (mut hole, item) in source.iter().map(Cell::get).enumerate() {
            while hole > 0 && self.sign(order, target[hole - 1].get(), item)?.is_gt() {
                target[hole].set(target[hole - 1].get());
                hole -= 1;
            }
            target[hole].set(item);
        }
        Ok(())
    }

    /// The second half is sorted onto `right`, and then the first onto the end of `source`.
    fn merge_halves(
        &mut self,
        order: Value<'a>,
        source: &Cells<'a>,
        right: &Cells<'a>,
        target: &Cells<'a>,
    ) -> Step<()> {
        let ((first, second), left) = (source.split_at(source.len() / 2), &source[right.len()..]);
        self.sort_onto(order, second, right)?;
        self.sort_onto(order, first, left)?;
        let (mut runs, mut heads) = ([left, right], [left[0].get(), right[0].get()]);
        for (done, cell) in target.iter().enumerate() {
            let side = usize::from(self.sign(order, heads[0], heads[1])?.is_gt());
            cell.set(heads[side]);
            runs[side] = &runs[side][1..];
            let Some(next) = runs[side].first() else {
                let rest = runs[1 - side].to_vec();
                target[done + 1..].iter().zip(rest).for_each(|(cell, item)| cell.set(item.get()));
                break;
            };
            heads[side] = next.get();
        }
        Ok(())
    }

    /// `Array.sort`, on a heap in which each node has three children.
    pub(super) fn heap_sort(&mut self, order: Value<'a>, cells: &Cells<'a>) -> Step<()> {
        for mut hole in (0..(cells.len() + 1) / 3).rev() {
            let item = cells[hole].get();
            while let Some(child) = self.greatest_child(order, cells, hole)?
                && self.sign(order, cells[child].get(), item)?.is_gt()
            {
                cells[hole].set(cells[child].get());
                hole = child;
            }
            cells[hole].set(item);
        }
        for size in (2..cells.len()).rev() {
            let (item, mut hole) = (cells[size].replace(cells[0].get()), 0);
            while let Some(child) = self.greatest_child(order, &cells[..size], hole)? {
                cells[hole].set(cells[child].get());
                hole = child;
            }
            while hole > 0 && self.sign(order, cells[(hole - 1) / 3].get(), item)?.is_lt() {
                cells[hole].set(cells[(hole - 1) / 3].get());
                hole = (hole - 1) / 3;
            }
            cells[hole].set(item);
        }
        if let [first, second, ..] = cells {
            first.swap(second);
        }
        Ok(())
    }

    fn greatest_child(&mut self, order: Value<'a>, cells: &Cells<'a>, parent: usize) -> Step<Option<usize>> {
        let mut children = (3 * parent + 1..cells.len()).take(3);
        let Some(first) = children.next() else { return Ok(None) };
        let better = |best: usize, next: usize| {
            Ok(if self.sign(order, cells[best].get(), cells[next].get())?.is_lt() { next } else { best })
        };
        children.try_fold(first, better).map(Some)
    }
}
