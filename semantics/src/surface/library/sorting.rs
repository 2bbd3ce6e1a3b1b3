//! The sorts of OCaml 4.13. A program can see which elements they compare, and in which order.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::Int;
use crate::surface::value::Value;
use crate::surface::{Ending, Interpreter, Step, Stop};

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

    /// `Array.stable_sort`, without the places in which it keeps the elements meanwhile.
    pub(super) fn stable_sort(&mut self, order: Value<'a>, items: &[Value<'a>]) -> Step<Vec<Value<'a>>> {
        self.merge_sort(order, items).map_err(|stop| match stop {
            Stop::Ends(Ending::Failure(..) | Ending::Mismatch(_)) => {
                Ending::Unknown("an exception leaves an array half sorted").into()
            }
            stop => stop,
        })
    }

    fn merge_sort(&mut self, order: Value<'a>, items: &[Value<'a>]) -> Step<Vec<Value<'a>>> {
        if items.len() > 5 {
            let (left, right) = items.split_at(items.len() / 2);
            let (right, left) = (self.merge_sort(order, right)?, self.merge_sort(order, left)?);
            return self.merge(order, &left, &right);
        }
        let mut sorted = Vec::new();
        for &item in items {
            let mut place = sorted.len();
            while place > 0 && self.sign(order, sorted[place - 1], item)?.is_gt() {
                place -= 1;
            }
            sorted.insert(place, item);
        }
        Ok(sorted)
    }

    /// `Array.sort`, on a heap in which each node has three children.
    pub(super) fn heap_sort(&mut self, order: Value<'a>, cells: &[Cell<Value<'a>>]) -> Step<()> {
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

    fn greatest_child(
        &mut self,
        order: Value<'a>,
        cells: &[Cell<Value<'a>>],
        parent: usize,
    ) -> Step<Option<usize>> {
        let mut children = (3 * parent + 1..cells.len()).take(3);
        let Some(first) = children.next() else { return Ok(None) };
        let better = |best: usize, next: usize| {
            Ok(if self.sign(order, cells[best].get(), cells[next].get())?.is_lt() { next } else { best })
        };
        children.try_fold(first, better).map(Some)
    }
}
