//! `Buffer`, `Stack`, `Queue` and `Hashtbl`, without what depends on a hash.

use super::Answer;
use crate::surface::operators::NOT_FOUND;
use crate::surface::value::Value;
use crate::surface::{Interpreter, Step, Stop};

impl<'a> Interpreter<'a> {
    pub(super) fn of_containers(
        &mut self,
        module: &'static str,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (module, name, arguments) {
            (_, "create", _) => heap.container(&[]),
            (_, "copy", &[c]) => heap.container(self.contents(c)?),
            (_, "length", &[c]) => heap.int(self.contents(c)?.len()),
            (_, "is_empty", &[c]) => Value::Bool(self.contents(c)?.is_empty()),
            (_, "clear" | "reset", &[c]) => self.change(c, Vec::clear)?,
            ("Buffer", "contents", &[b]) => self.contents(b).and_then(|items| self.spelt(items))?,
            ("Buffer", "add_char", &[b, x]) | ("Stack" | "Queue", "push" | "add", &[x, b]) => {
                self.change(b, |items| items.push(x))?
            }
            ("Buffer", "add_string", &[b, s]) => self.add_bytes(b, s.string()?)?,
            ("Buffer", "add_buffer", &[b, other]) => {
                let more = self.contents(other)?;
                self.change(b, |items| items.extend(more))?
            }
            ("Stack" | "Queue", "top" | "peek" | "pop" | "take", &[c]) => {
                self.next(module, name, c)?.ok_or(Stop::Raises(module, "Empty", None))?
            }
            ("Stack" | "Queue", "top_opt" | "peek_opt" | "pop_opt" | "take_opt", &[c]) => {
                heap.option(self.next(module, name, c)?)
            }
            ("Stack", "iter", &[f, s]) => {
                self.contents(s)?.iter().try_rfold(Value::Unit, |_, &x| self.apply(f, &[x]))?
            }
            ("Stack", "fold", &[f, start, s]) => {
                self.contents(s)?.iter().try_rfold(start, |total, &x| self.apply(f, &[total, x]))?
            }
            ("Hashtbl", _, &[table, key, ref rest @ ..]) => return self.of_tables(name, table, key, rest),
            _ => return Ok(None),
        }))
    }

    fn of_tables(&mut self, name: &str, table: Value<'a>, key: Value<'a>, rest: &[Value<'a>]) -> Answer<'a> {
        let (heap, pairs) = (self.heap, self.contents(table)?);
        // The latest binding first.
        let mut found = Vec::new();
        for (index, pair) in pairs.iter().enumerate().rev() {
            let (own, value) = pair.pair()?;
            found.extend(self.equal(own, key)?.then_some((index, value)));
        }
        let latest = found.first().copied();
        Ok(Some(match (name, rest) {
            ("find", []) => latest.ok_or(NOT_FOUND)?.1,
            ("find_opt", []) => heap.option(latest.map(|it| it.1)),
            ("find_all", []) => heap.list(&Vec::from_iter(found.iter().map(|it| it.1)))?,
            ("mem", []) => Value::Bool(latest.is_some()),
            ("add" | "remove" | "replace", _) => self.change(table, |pairs| {
                latest.filter(|_| name != "add").map(|(index, _)| pairs.remove(index));
                pairs.extend(rest.iter().map(|&value| heap.tuple(&[key, value])));
            })?,
            _ => return Ok(None),
        }))
    }

    /// The element whose turn it is, which `pop` and `take` remove.
    fn next(&mut self, module: &str, name: &str, container: Value<'a>) -> Answer<'a> {
        let items = self.contents(container)?;
        let Some((&item, rest)) = (if module == "Stack" { items.split_last() } else { items.split_first() })
        else {
            return Ok(None);
        };
        if name.starts_with("pop") || name.starts_with("take") {
            container.container()?.set(rest);
        }
        Ok(Some(item))
    }

    pub(super) fn contents(&mut self, container: Value<'a>) -> Step<&'a [Value<'a>]> {
        let items = container.container()?.get();
        self.spend(items.len()).map(|()| items)
    }

    fn change(&mut self, container: Value<'a>, edit: impl FnOnce(&mut Vec<Value<'a>>)) -> Step<Value<'a>> {
        let mut items = self.contents(container)?.to_vec();
        edit(&mut items);
        container.container()?.set(self.heap.values(&items));
        Ok(Value::Unit)
    }

    pub(super) fn add_bytes(&mut self, buffer: Value<'a>, bytes: &[u8]) -> Step<Value<'a>> {
        self.spend(bytes.len())?;
        self.change(buffer, |items| items.extend(bytes.iter().copied().map(Value::Char)))
    }
}
