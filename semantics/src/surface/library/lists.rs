//! `List`.

use super::Answer;
use crate::surface::operators::{NOT_FOUND, failure, invalid};
use crate::surface::value::Value;
use crate::surface::{Interpreter, Step};
use crate::{Int, Order};

fn reversed(items: Vec<Value>) -> Vec<Value> {
    items.into_iter().rev().collect()
}

impl<'a> Interpreter<'a> {
    pub(super) fn of_lists(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("cons", &[x, l]) => heap.onto(&[x], l)?,
            ("hd", &[l]) => l.list()?.ok_or(failure("hd"))?.0,
            ("tl", &[l]) => l.list()?.ok_or(failure("tl"))?.1,
            ("nth", &[l, n]) => self.nth(l, n)?.ok_or(failure("nth"))?,
            ("nth_opt", &[l, n]) => heap.option(self.nth(l, n)?),
            ("append", &[a, b]) => heap.onto(&self.items(a)?, b)?,
            ("rev_append", &[a, b]) => heap.onto(&reversed(self.items(a)?), b)?,
            ("rev", &[l]) => heap.list(&reversed(self.items(l)?))?,
            ("concat" | "flatten", &[lists]) => heap.list(&self.each(lists, Self::items)?.concat())?,
            ("init", &[n, f]) => {
                heap.list(&self.tabulate(n.int()?, "List.init", |this, i| this.apply(f, &[i]))?)?
            }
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
            ("fold_right", &[f, l, start]) => {
                let rows = self.each(l, |_, x| Ok([x]))?;
                self.fold_right(f, &rows, start)?
            }
            ("fold_left_map", &[f, mut total, l]) => {
                let items = self.each(l, |this, x| this.accumulate(f, &mut total, x))?;
                heap.tuple(&[total, heap.list(&items)?])
            }
            ("for_all", &[p, l]) => Value::Bool(self.find(l, |this, x| Ok(!this.test(p, x)?))?.is_none()),
            ("exists", &[p, l]) => Value::Bool(self.find(l, |this, x| this.test(p, x))?.is_some()),
            ("find", &[p, l]) => self.find(l, |this, x| this.test(p, x))?.ok_or(NOT_FOUND)?,
            ("find_opt", &[p, l]) => heap.option(self.find(l, |this, x| this.test(p, x))?),
            ("mem" | "memq", &[y, l]) => Value::Bool(self.find(l, |this, x| this.equal(x, y))?.is_some()),
            ("assoc" | "assq", &[key, l]) => self.associated(key, l)?.ok_or(NOT_FOUND)?,
            ("assoc_opt" | "assq_opt", &[key, l]) => heap.option(self.associated(key, l)?),
            ("mem_assoc" | "mem_assq", &[key, l]) => Value::Bool(self.associated(key, l)?.is_some()),
            ("filter" | "find_all", &[p, l]) => self.partition(p, l)?[0],
            ("partition", &[p, l]) => heap.tuple(&self.partition(p, l)?),
            ("split", &[l]) => {
                let (firsts, seconds): (Vec<_>, Vec<_>) = self.each(l, |_, x| x.pair())?.into_iter().unzip();
                heap.tuple(&[heap.list(&firsts)?, heap.list(&seconds)?])
            }
            ("filteri", &[p, l]) => {
                let kept =
                    self.numbered(l, |this, pair| Ok(this.apply(p, pair)?.bool()?.then_some(pair[1])))?;
                heap.list(&Vec::from_iter(kept.into_iter().flatten()))?
            }
            ("find_map", &[f, l]) => {
                let items = self.items(l)?;
                self.find_map(f, items)?
            }
            ("partition_map", &[f, l]) => {
                let mut sides = [Vec::new(), Vec::new()];
                for (is_first, item) in self.each(l, |this, x| this.apply(f, &[x])?.side())? {
                    sides[usize::from(!is_first)].push(item);
                }
                heap.tuple(&[heap.list(&sides[0])?, heap.list(&sides[1])?])
            }
            ("remove_assoc" | "remove_assq", &[key, l]) => {
                let mut items = self.items(l)?;
                self.position(key, &items)?.map(|index| items.remove(index));
                heap.list(&items)?
            }
            ("compare_length_with", &[l, n]) => heap.int(Int::from(self.items(l)?.len()).cmp(n.int()?) as i8),
            ("sort" | "stable_sort" | "fast_sort" | "sort_uniq", &[order, l]) => {
                let items = self.items(l)?;
                heap.list(&self.sort_list(order, &items, name == "sort_uniq")?)?
            }
            ("to_seq", &[l]) => heap.container(&self.items(l)?),
            ("of_seq", &[s]) => heap.list(self.contents(s)?)?,
            _ => return self.of_two_lists(name, arguments),
        }))
    }

    fn of_two_lists(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("combine", &[a, b]) => {
                heap.list(&self.both(a, b, "List.combine", |_, pair| Ok(heap.tuple(&pair)))?)?
            }
            ("map2", &[f, a, b]) => {
                heap.list(&self.both(a, b, "List.map2", |this, pair| this.apply(f, &pair))?)?
            }
            ("rev_map2", &[f, a, b]) => {
                heap.list(&reversed(self.both(a, b, "List.rev_map2", |this, pair| this.apply(f, &pair))?))?
            }
            ("iter2", &[f, a, b]) => self
                .both(a, b, "List.iter2", |this, pair| this.apply(f, &pair)?.unit())
                .map(|_| Value::Unit)?,
            ("fold_left2", &[f, mut total, a, b]) => {
                self.both(a, b, "List.fold_left2", |this, [x, y]| {
                    this.apply(f, &[total, x, y]).inspect(|&next| total = next)
                })?;
                total
            }
            ("fold_right2", &[f, a, b, start]) if self.order == Order::Papers => {
                let waiting = self.both(a, b, "List.fold_right2", |this, pair| this.apply(f, &pair))?;
                waiting.into_iter().try_rfold(start, |total, g| self.apply(g, &[total]))?
            }
            ("fold_right2", &[f, a, b, start]) => {
                let rows = self.both(a, b, "List.fold_right2", |_, pair| Ok(pair))?;
                self.fold_right(f, &rows, start)?
            }
            ("for_all2" | "exists2", &[p, a, b]) => {
                let (left, right, decisive) = (self.items(a)?, self.items(b)?, name == "exists2");
                if self.any_pair(p, &left, &right, decisive)? {
                    Value::Bool(decisive)
                } else if left.len() == right.len() {
                    Value::Bool(!decisive)
                } else {
                    return Err(invalid(if decisive { "List.exists2" } else { "List.for_all2" }));
                }
            }
            ("equal", &[same, a, b]) => {
                let (left, right) = (self.items(a)?, self.items(b)?);
                Value::Bool(!self.any_pair(same, &left, &right, false)? && left.len() == right.len())
            }
            ("compare", &[order, a, b]) => {
                let (left, right) = (self.items(a)?, self.items(b)?);
                for (&x, &y) in left.iter().zip(&right) {
                    let sign = self.apply(order, &[x, y])?;
                    if *sign.int()? != Int::ZERO {
                        return Ok(Some(sign));
                    }
                }
                heap.int(left.len().cmp(&right.len()) as i8)
            }
            ("compare_lengths", &[a, b]) => heap.int(self.items(a)?.len().cmp(&self.items(b)?.len()) as i8),
            ("merge", &[order, a, b]) => {
                let (left, right) = (self.items(a)?, self.items(b)?);
                heap.list(&self.merge(order, &left, &right)?)?
            }
            _ => return Ok(None),
        }))
    }

    /// Calls `f` on each row and the total of those after it.
    pub(super) fn fold_right<const N: usize>(
        &mut self,
        f: Value<'a>,
        rows: &[[Value<'a>; N]],
        start: Value<'a>,
    ) -> Step<Value<'a>> {
        if self.order == Order::Ocaml {
            return rows.iter().try_rfold(start, |total, row| self.apply(f, &[row, &[total][..]].concat()));
        }
        // From left to right, `f x (fold_right …)` gives `f` each element before it gives any total.
        let waiting = rows.iter().map(|row| self.apply(f, row)).collect::<Step<Vec<_>>>()?;
        waiting.into_iter().try_rfold(start, |total, g| self.apply(g, &[total]))
    }

    /// One step of `fold_left_map`.
    pub(super) fn accumulate(
        &mut self,
        f: Value<'a>,
        total: &mut Value<'a>,
        item: Value<'a>,
    ) -> Step<Value<'a>> {
        let (next, made) = self.apply(f, &[*total, item])?.pair()?;
        *total = next;
        Ok(made)
    }

    pub(super) fn find_map(
        &mut self,
        f: Value<'a>,
        items: impl IntoIterator<Item = Value<'a>>,
    ) -> Step<Value<'a>> {
        let mut results = items.into_iter().map(|item| self.apply(f, &[item])?.option());
        let found = results.find_map(Result::transpose).transpose()?;
        Ok(self.heap.option(found))
    }

    /// Whether `p` gives the `wanted` answer on some pair. It stops there, or at the end of the shorter list.
    fn any_pair(
        &mut self,
        p: Value<'a>,
        left: &[Value<'a>],
        right: &[Value<'a>],
        wanted: bool,
    ) -> Step<bool> {
        let mut pairs = left.iter().zip(right);
        pairs.try_fold(false, |found, (&x, &y)| Ok(found || self.apply(p, &[x, y])?.bool()? == wanted))
    }

    /// The first pair with this key.
    pub(super) fn position(&mut self, key: Value<'a>, pairs: &[Value<'a>]) -> Step<Option<usize>> {
        for (index, pair) in pairs.iter().enumerate() {
            if self.equal(pair.pair()?.0, key)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    pub(super) fn test(&mut self, predicate: Value<'a>, item: Value<'a>) -> Step<bool> {
        self.apply(predicate, &[item])?.bool()
    }

    pub(super) fn each<T>(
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
        message: &'static str,
        mut visit: impl FnMut(&mut Self, [Value<'a>; 2]) -> Step<T>,
    ) -> Step<Vec<T>> {
        let (left, right) = (self.items(left)?, self.items(right)?);
        let results = left.iter().zip(&right).map(|(&x, &y)| visit(self, [x, y])).collect::<Step<_>>()?;
        if left.len() == right.len() { Ok(results) } else { Err(invalid(message)) }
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
        let found = self.find(list, |this, pair| this.equal(pair.pair()?.0, key))?;
        found.map(|pair| Ok(pair.pair()?.1)).transpose()
    }

    fn nth(&mut self, list: Value<'a>, index: Value<'a>) -> Answer<'a> {
        let (items, index) = (self.items(list)?, index.int()?);
        if *index < Int::ZERO {
            Err(invalid("List.nth"))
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

    pub(super) fn tabulate(
        &mut self,
        count: &Int,
        message: &'static str,
        item: impl Fn(&mut Self, Value<'a>) -> Step<Value<'a>>,
    ) -> Step<Vec<Value<'a>>> {
        if *count < Int::ZERO {
            return Err(invalid(message));
        }
        let heap = self.heap;
        (0..usize::try_from(count).unwrap_or(usize::MAX))
            .map(|i| self.spend(1).and_then(|()| item(self, heap.int(i))))
            .collect()
    }
}
