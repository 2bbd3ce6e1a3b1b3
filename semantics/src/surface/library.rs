//! The library, after OCaml's manual. A function acts once it has all its arguments.

use std::cell::Cell;

use super::operators::RAISE;
use super::value::{Function, Value};
use super::{Interpreter, Step, leniently};
use crate::program::Span;
use crate::{Int, Order, word};

type Answer<'a> = Step<Option<Value<'a>>>;

impl<'a> Interpreter<'a> {
    /// `name arguments`, where `name` is used at `place`.
    pub(super) fn library(&mut self, name: &'a str, place: Span, arguments: &[Value<'a>]) -> Step<Value<'a>> {
        let answer =
            self.operator(name, place, arguments).and_then(|result| match (result, name.split_once('.')) {
                (Some(_), _) => Ok(result),
                (None, Some(("List", name))) => leniently(self.of_lists(name, arguments)),
                (None, Some(("Array", name))) => leniently(self.of_arrays(name, place, arguments)),
                (None, _) => leniently(self.of_values(name, arguments)),
            });
        let waiting = || self.heap.function(Function::Library(name, place, self.heap.values(arguments)));
        Ok(answer.map_err(|stop| stop.at(place))?.unwrap_or_else(waiting))
    }

    fn of_values(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("raise" | "raise_notrace" | "failwith" | "invalid_arg", [_]) => return Err(RAISE),
            ("print_newline" | "prerr_newline" | "Random.self_init", &[unit]) => unit.unit()?,
            ("print_int" | "print_string" | "print_endline" | "ignore" | "Random.init", [_])
            | ("prerr_int" | "prerr_string" | "prerr_endline", [_]) => Value::Unit,
            ("string_of_int" | "string_of_bool", [_]) | ("^", [_, _]) => Value::String,
            ("read_int", &[unit]) => unit.unit().map(|_| heap.int(self.draw()))?,
            ("Random.bool", &[unit]) => unit.unit().map(|_| Value::Bool(self.draw() % 2 != 0))?,
            ("max_int", []) => heap.int(word::MAX),
            ("min_int", []) => heap.int(word::MIN),
            ("succ" | "Int.succ", &[n]) => self.number(n.int()? + 1)?,
            ("pred" | "Int.pred", &[n]) => self.number(n.int()? - 1)?,
            ("abs" | "Int.abs", &[n]) => self.number(n.int()? * n.int()?.signum())?,
            ("min" | "Int.min", &[a, b]) => {
                if self.compare(a, b)?.is_gt() {
                    b
                } else {
                    a
                }
            }
            ("max" | "Int.max", &[a, b]) => {
                if self.compare(a, b)?.is_lt() {
                    b
                } else {
                    a
                }
            }
            ("compare" | "Int.compare", &[a, b]) => heap.int(self.compare(a, b)? as i8),
            ("Int.equal", &[a, b]) => Value::Bool(a.int()? == b.int()?),
            ("Bool.to_int", &[truth]) => heap.int(u8::from(truth.bool()?)),
            ("fst", &[pair]) => pair.pair()?.0,
            ("snd", &[pair]) => pair.pair()?.1,
            ("@", [_, _]) => return self.of_lists("append", arguments),
            ("|>", &[x, f]) | ("@@", &[f, x]) => self.apply(f, &[x])?,
            ("Fun.id", &[x]) | ("Fun.const", &[x, _]) => x,
            ("Fun.flip", &[f, a, b]) => self.apply(f, &[b, a])?,
            ("Option.some", &[x]) => heap.option(Some(x)),
            ("Option.get", &[o]) => o.option()?.ok_or(RAISE)?,
            ("Option.is_some", &[o]) => Value::Bool(o.option()?.is_some()),
            ("Option.is_none", &[o]) => Value::Bool(o.option()?.is_none()),
            ("Option.map", &[f, o]) => heap.option(o.option()?.map(|x| self.apply(f, &[x])).transpose()?),
            ("Option.bind", &[o, f]) => o.option()?.map_or(Ok(o), |x| self.apply(f, &[x]))?,
            ("Option.iter", &[f, o]) => o.option()?.map_or(Ok(Value::Unit), |x| self.apply(f, &[x]))?,
            _ => return Ok(None),
        }))
    }

    fn of_lists(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let reversed = |items: Vec<Value<'a>>| Vec::from_iter(items.into_iter().rev());
        Ok(Some(match (name, arguments) {
            ("cons", &[x, l]) => heap.onto(&[x], l)?,
            ("hd", &[l]) => l.list()?.ok_or(RAISE)?.0,
            ("tl", &[l]) => l.list()?.ok_or(RAISE)?.1,
            ("nth", &[l, n]) => self.nth(l, n)?.ok_or(RAISE)?,
            ("nth_opt", &[l, n]) => heap.option(self.nth(l, n)?),
            ("append", &[a, b]) => heap.onto(&self.items(a)?, b)?,
            ("rev_append", &[a, b]) => heap.onto(&reversed(self.items(a)?), b)?,
            ("rev", &[l]) => heap.list(&reversed(self.items(l)?))?,
            ("concat" | "flatten", &[lists]) => heap.list(&self.each(lists, Self::items)?.concat())?,
            ("init", &[n, f]) => heap.list(&self.tabulate(n.int()?, |this, i| this.apply(f, &[i]))?)?,
            ("map", &[f, l]) => heap.list(&self.each(l, |this, x| this.apply(f, &[x]))?)?,
            ("rev_map", &[f, l]) => heap.list(&reversed(self.each(l, |this, x| this.apply(f, &[x]))?))?,
            ("concat_map", &[f, l]) => {
                let lists = self.each(l, |this, x| this.apply(f, &[x]).and_then(|part| this.items(part)))?;
                heap.list(&lists.concat())?
            }
            ("filter_map", &[f, l]) => {
                let options = self.each(l, |this, x| this.apply(f, &[x])?.option())?;
                heap.list(&Vec::from_iter(options.into_iter().flatten()))?
            }
            ("iter", &[f, l]) => self.each(l, |this, x| this.apply(f, &[x])?.unit()).map(|_| Value::Unit)?,
            ("mapi", &[f, l]) => heap.list(&self.numbered(l, |this, pair| this.apply(f, pair))?)?,
            ("iteri", &[f, l]) => {
                self.numbered(l, |this, pair| this.apply(f, pair)?.unit()).map(|_| Value::Unit)?
            }
            ("fold_left", &[f, start, l]) => {
                self.items(l)?.into_iter().try_fold(start, |total, x| self.apply(f, &[total, x]))?
            }
            // From left to right, `f x (fold_right …)` gives `f` each element before it gives any total.
            ("fold_right", &[f, l, start]) if self.order == Order::Papers => {
                let waiting = self.each(l, |this, x| this.apply(f, &[x]))?;
                waiting.into_iter().try_rfold(start, |total, g| self.apply(g, &[total]))?
            }
            ("fold_right", &[f, l, start]) => {
                self.items(l)?.into_iter().try_rfold(start, |total, x| self.apply(f, &[x, total]))?
            }
            ("for_all", &[p, l]) => Value::Bool(self.find(l, |this, x| Ok(!this.test(p, x)?))?.is_none()),
            ("exists", &[p, l]) => Value::Bool(self.find(l, |this, x| this.test(p, x))?.is_some()),
            ("find", &[p, l]) => self.find(l, |this, x| this.test(p, x))?.ok_or(RAISE)?,
            ("find_opt", &[p, l]) => heap.option(self.find(l, |this, x| this.test(p, x))?),
            ("mem", &[y, l]) => {
                Value::Bool(self.find(l, |this, x| Ok(this.compare(x, y)?.is_eq()))?.is_some())
            }
            ("assoc", &[key, l]) => self.associated(key, l)?.ok_or(RAISE)?,
            ("assoc_opt", &[key, l]) => heap.option(self.associated(key, l)?),
            ("mem_assoc", &[key, l]) => Value::Bool(self.associated(key, l)?.is_some()),
            ("filter" | "find_all", &[p, l]) => self.partition(p, l)?[0],
            ("partition", &[p, l]) => heap.tuple(&self.partition(p, l)?),
            ("split", &[l]) => {
                let (firsts, seconds): (Vec<_>, Vec<_>) = self.each(l, |_, x| x.pair())?.into_iter().unzip();
                heap.tuple(&[heap.list(&firsts)?, heap.list(&seconds)?])
            }
            ("combine", &[a, b]) => heap.list(&self.both(a, b, |_, pair| Ok(heap.tuple(&pair)))?)?,
            ("map2", &[f, a, b]) => heap.list(&self.both(a, b, |this, pair| this.apply(f, &pair))?)?,
            ("iter2", &[f, a, b]) => {
                self.both(a, b, |this, pair| this.apply(f, &pair)?.unit()).map(|_| Value::Unit)?
            }
            ("fold_left2", &[f, mut total, a, b]) => {
                self.both(a, b, |this, [x, y]| this.apply(f, &[total, x, y]).inspect(|&next| total = next))?;
                total
            }
            _ => return Ok(None),
        }))
    }

    /// A function sees what an earlier call has written, so each cell is read at its turn.
    fn of_arrays(&mut self, name: &str, place: Span, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let contents = |cells: &[Cell<Value<'a>>]| Vec::from_iter(cells.iter().map(Cell::get));
        let items = match (name, arguments) {
            ("init", &[n, f]) => self.tabulate(n.int()?, |this, i| this.apply(f, &[i])?.scalar())?,
            ("map", &[f, a]) => {
                self.cells(a)?.iter().map(|x| self.apply(f, &[x.get()])?.scalar()).collect::<Step<_>>()?
            }
            ("mapi", &[f, a]) => {
                let cells = self.cells(a)?.iter().enumerate();
                cells.map(|(i, x)| self.apply_to_cell(f, heap.int(i), x)?.scalar()).collect::<Step<_>>()?
            }
            ("copy", &[a]) => contents(self.cells(a)?),
            ("append", &[a, b]) => [contents(self.cells(a)?), contents(self.cells(b)?)].concat(),
            ("sub", &[a, start, n]) => contents(self.range(a, start, n)?),
            ("of_list", &[l]) => self.items(l)?,
            _ => return self.over_arrays(name, arguments),
        };
        self.effects += 1;
        self.new_array(&items, place).map(Some)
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
            ("mem", &[y, a]) => Value::Bool(self.any_cell(a, |this, x| Ok(this.compare(x, y)?.is_eq()))?),
            ("to_list", &[a]) => heap.list(&Vec::from_iter(self.cells(a)?.iter().map(Cell::get)))?,
            ("fill", &[a, start, n, x]) => {
                let x = x.scalar()?;
                let cells = self.range(a, start, n)?;
                self.write(cells, std::iter::repeat(x))
            }
            ("blit", &[source, from, target, onto, n]) => {
                target.array().and(onto.int())?;
                let items = Vec::from_iter(self.range(source, from, n)?.iter().map(Cell::get));
                let cells = self.range(target, onto, n)?;
                self.write(cells, items)
            }
            _ => return Ok(None),
        }))
    }

    fn test(&mut self, predicate: Value<'a>, item: Value<'a>) -> Step<bool> {
        self.apply(predicate, &[item])?.bool()
    }

    fn each<T>(
        &mut self,
        list: Value<'a>,
        mut visit: impl FnMut(&mut Self, Value<'a>) -> Step<T>,
    ) -> Step<Vec<T>> {
        self.items(list)?.into_iter().map(|item| visit(self, item)).collect()
    }

    /// Visits each index with its element.
    fn numbered<T>(
        &mut self,
        list: Value<'a>,
        visit: impl Fn(&mut Self, &[Value<'a>]) -> Step<T>,
    ) -> Step<Vec<T>> {
        let heap = self.heap;
        self.items(list)?.into_iter().enumerate().map(|(i, item)| visit(self, &[heap.int(i), item])).collect()
    }

    /// Raises only at the end of the shorter list.
    fn both<T>(
        &mut self,
        left: Value<'a>,
        right: Value<'a>,
        mut visit: impl FnMut(&mut Self, [Value<'a>; 2]) -> Step<T>,
    ) -> Step<Vec<T>> {
        let (left, right) = (self.items(left)?, self.items(right)?);
        let results = left.iter().zip(&right).map(|(&x, &y)| visit(self, [x, y])).collect::<Step<_>>()?;
        if left.len() == right.len() { Ok(results) } else { Err(RAISE) }
    }

    fn find(
        &mut self,
        list: Value<'a>,
        is_wanted: impl Fn(&mut Self, Value<'a>) -> Step<bool>,
    ) -> Answer<'a> {
        let mut found = self.items(list)?.into_iter().map(|item| Ok(is_wanted(self, item)?.then_some(item)));
        found.find_map(Result::transpose).transpose()
    }

    fn associated(&mut self, key: Value<'a>, list: Value<'a>) -> Answer<'a> {
        let found = self.find(list, |this, pair| Ok(this.compare(pair.pair()?.0, key)?.is_eq()))?;
        found.map(|pair| Ok(pair.pair()?.1)).transpose()
    }

    fn nth(&mut self, list: Value<'a>, index: Value<'a>) -> Answer<'a> {
        let (items, index) = (self.items(list)?, index.int()?);
        if *index < Int::ZERO {
            Err(RAISE)
        } else {
            Ok(usize::try_from(index).ok().and_then(|i| items.get(i).copied()))
        }
    }

    fn partition(&mut self, predicate: Value<'a>, list: Value<'a>) -> Step<[Value<'a>; 2]> {
        let mut sides = [Vec::new(), Vec::new()];
        for item in self.items(list)? {
            sides[usize::from(!self.test(predicate, item)?)].push(item);
        }
        Ok([self.heap.list(&sides[0])?, self.heap.list(&sides[1])?])
    }

    fn tabulate(
        &mut self,
        count: &Int,
        item: impl Fn(&mut Self, Value<'a>) -> Step<Value<'a>>,
    ) -> Step<Vec<Value<'a>>> {
        if *count < Int::ZERO {
            return Err(RAISE);
        }
        let heap = self.heap;
        (0..usize::try_from(count).unwrap_or(usize::MAX)).map(|i| item(self, heap.int(i))).collect()
    }

    fn cells(&mut self, array: Value<'a>) -> Step<&'a [Cell<Value<'a>>]> {
        self.effects += 1;
        self.spend(array.array()?.len())?;
        array.array()
    }

    fn range(&mut self, array: Value<'a>, start: Value<'a>, count: Value<'a>) -> Step<&'a [Cell<Value<'a>>]> {
        let (cells, start, count) =
            (array.array()?, usize::try_from(start.int()?), usize::try_from(count.int()?));
        let range = start.ok().zip(count.ok()).and_then(|(start, count)| cells.get(start..)?.get(..count));
        self.cells(Value::Array(range.ok_or(RAISE)?))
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
