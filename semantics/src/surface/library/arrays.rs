//! `Array`.

use std::cell::Cell;
use std::iter::Zip;

use super::Answer;
use crate::Order;
use crate::program::Span;
use crate::surface::operators::invalid;
use crate::surface::value::Value;
use crate::surface::{Interpreter, Step};

type Cells<'a> = std::slice::Iter<'a, Cell<Value<'a>>>;

impl<'a> Interpreter<'a> {
    /// A function sees what an earlier call has written, so each cell is read at its turn.
    pub(super) fn of_arrays(&mut self, name: &str, place: Span, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let contents = |cells: &[Cell<Value<'a>>]| Vec::from_iter(cells.iter().map(Cell::get));
        let items = match (name, arguments) {
            ("init", &[n, f]) => self.tabulate(n.int()?, "Array.init", |this, i| {
                this.apply(f, &[i]).and_then(|it| this.storable(it))
            })?,
            ("map", &[f, a]) => {
                let cells = self.cells(a)?.iter();
                cells
                    .map(|x| self.apply(f, &[x.get()]).and_then(|it| self.storable(it)))
                    .collect::<Step<_>>()?
            }
            ("mapi", &[f, a]) => {
                let cells = self.cells(a)?.iter().enumerate();
                let each = cells
                    .map(|(i, x)| self.apply_to_cell(f, heap.int(i), x).and_then(|it| self.storable(it)));
                each.collect::<Step<_>>()?
            }
            ("map2", &[f, a, b]) => {
                let pairs = self.pairs(a, b, "Array.map2: arrays must have the same length")?;
                pairs.map(|(x, y)| self.apply_to_cell(f, x.get(), y)).collect::<Step<_>>()?
            }
            ("combine", &[a, b]) => {
                self.pairs(a, b, "Array.combine")?.map(|(x, y)| heap.tuple(&[x.get(), y.get()])).collect()
            }
            ("make_matrix", &[rows, columns, x]) => {
                let rows = 0..self.length(rows.int()?)?;
                let row =
                    |_| self.length(columns.int()?).and_then(|length| self.made(&vec![x; length], place));
                rows.map(row).collect::<Step<_>>()?
            }
            ("concat", &[arrays]) => self.each(arrays, |this, a| this.cells(a).map(contents))?.concat(),
            ("of_seq", &[s]) => self.contents(s)?.to_vec(),
            ("split", &[a]) => {
                let pairs = self.cells(a)?.iter().map(|x| x.get().pair());
                let (firsts, seconds) = pairs.collect::<Step<(Vec<_>, Vec<_>)>>()?;
                return Ok(Some(heap.tuple(&[self.made(&firsts, place)?, self.made(&seconds, place)?])));
            }
            ("fold_left_map", &[f, mut total, a]) => {
                let items = self.cells(a)?.iter().map(|x| self.accumulate(f, &mut total, x.get()));
                let items = items.collect::<Step<Vec<_>>>()?;
                return Ok(Some(heap.tuple(&[total, self.made(&items, place)?])));
            }
            ("copy", &[a]) => contents(self.cells(a)?),
            ("append", &[a, b]) => [contents(self.cells(a)?), contents(self.cells(b)?)].concat(),
            ("sub", &[a, start, n]) => contents(self.range(a, start, n, "Array.sub")?),
            ("of_list", &[l]) => self.items(l)?,
            _ => return self.over_arrays(name, arguments),
        };
        self.made(&items, place).map(Some)
    }

    fn made(&mut self, items: &[Value<'a>], place: Span) -> Step<Value<'a>> {
        self.effects += 1;
        self.new_array(items, place)
    }

    /// Those that make no array.
    fn over_arrays(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("iter", &[f, a]) => {
                self.cells(a)?.iter().try_fold(Value::Unit, |_, x| self.apply(f, &[x.get()])?.unit())?
            }
            ("iteri", &[f, a]) => {
                let mut cells = self.cells(a)?.iter().enumerate();
                cells.try_fold(Value::Unit, |_, (i, x)| self.apply_to_cell(f, heap.int(i), x)?.unit())?
            }
            ("fold_left", &[f, start, a]) => {
                self.cells(a)?.iter().try_fold(start, |total, x| self.apply_to_cell(f, total, x))?
            }
            ("fold_right", &[f, a, start]) => {
                self.cells(a)?.iter().try_rfold(start, |total, x| self.apply(f, &[x.get(), total]))?
            }
            ("exists", &[p, a]) => Value::Bool(self.any_cell(a, |this, x| this.test(p, x))?),
            ("for_all", &[p, a]) => Value::Bool(!self.any_cell(a, |this, x| Ok(!this.test(p, x)?))?),
            ("mem" | "memq", &[y, a]) => Value::Bool(self.any_cell(a, |this, x| this.equal(x, y))?),
            ("find_opt", &[p, a]) => {
                let items = self.cells(a)?.iter().map(Cell::get);
                let mut found = items.map(|x| self.test(p, x).map(|holds| holds.then_some(x)));
                heap.option(found.find_map(Result::transpose).transpose()?)
            }
            ("find_map", &[f, a]) => {
                let items = self.cells(a)?.iter().map(Cell::get);
                self.find_map(f, items)?
            }
            ("iter2", &[f, a, b]) => {
                let mut pairs = self.pairs(a, b, "Array.iter2: arrays must have the same length")?;
                pairs.try_fold(Value::Unit, |_, (x, y)| self.apply_to_cell(f, x.get(), y)?.unit())?
            }
            ("for_all2" | "exists2", &[p, a, b]) => {
                let decisive = name == "exists2";
                for (x, y) in self.pairs(a, b, if decisive { "Array.exists2" } else { "Array.for_all2" })? {
                    if self.apply_to_cell(p, x.get(), y)?.bool()? == decisive {
                        return Ok(Some(Value::Bool(decisive)));
                    }
                }
                Value::Bool(!decisive)
            }
            ("sort", &[order, a]) => {
                let cells = self.cells(a)?;
                self.record.wrote = true;
                self.heap_sort(order, cells).map(|()| Value::Unit)?
            }
            ("stable_sort" | "fast_sort", &[order, a]) => {
                let cells = self.cells(a)?;
                self.record.wrote = true;
                self.stable_sort(order, cells).map(|()| Value::Unit)?
            }
            ("to_list", &[a]) => heap.list(&Vec::from_iter(self.cells(a)?.iter().map(Cell::get)))?,
            ("fill", &[a, start, n, x]) => {
                let x = self.storable(x)?;
                let cells = self.range(a, start, n, "Array.fill")?;
                self.write(cells, std::iter::repeat(x))
            }
            ("blit", &[source, from, target, onto, n]) => {
                target.array().and(onto.int())?;
                let items = Vec::from_iter(self.range(source, from, n, "Array.blit")?.iter().map(Cell::get));
                let cells = self.range(target, onto, n, "Array.blit")?;
                self.write(cells, items)
            }
            _ => return Ok(None),
        }))
    }

    fn cells(&mut self, array: Value<'a>) -> Step<&'a [Cell<Value<'a>>]> {
        self.effects += 1;
        self.spend(array.array()?.len())?;
        array.array()
    }

    fn range(
        &mut self,
        array: Value<'a>,
        start: Value<'a>,
        count: Value<'a>,
        message: &'static str,
    ) -> Step<&'a [Cell<Value<'a>>]> {
        let (cells, start, count) =
            (array.array()?, usize::try_from(start.int()?), usize::try_from(count.int()?));
        let range = start.ok().zip(count.ok()).and_then(|(start, count)| cells.get(start..)?.get(..count));
        self.cells(Value::Array(range.ok_or(invalid(message))?))
    }

    fn pairs(
        &mut self,
        a: Value<'a>,
        b: Value<'a>,
        message: &'static str,
    ) -> Step<Zip<Cells<'a>, Cells<'a>>> {
        let (a, b) = (self.cells(a)?, self.cells(b)?);
        if a.len() == b.len() { Ok(a.iter().zip(b)) } else { Err(invalid(message)) }
    }

    fn write(&mut self, cells: &[Cell<Value<'a>>], items: impl IntoIterator<Item = Value<'a>>) -> Value<'a> {
        cells.iter().zip(items).for_each(|(cell, item)| cell.set(item));
        self.record.wrote = true;
        Value::Unit
    }

    fn any_cell(
        &mut self,
        array: Value<'a>,
        holds: impl Fn(&mut Self, Value<'a>) -> Step<bool>,
    ) -> Step<bool> {
        self.cells(array)?.iter().try_fold(false, |found, cell| Ok(found || holds(self, cell.get())?))
    }

    /// `f first a.(i)`.
    fn apply_to_cell(&mut self, f: Value<'a>, first: Value<'a>, cell: &Cell<Value<'a>>) -> Step<Value<'a>> {
        let early = cell.get();
        let waiting = self.apply(f, &[first])?;
        self.apply(waiting, &[if self.order == Order::Ocaml { early } else { cell.get() }])
    }
}
