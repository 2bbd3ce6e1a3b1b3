//! The library, after OCaml's manual. A function acts once it has all its arguments.

mod arrays;
mod bits;
mod containers;
mod format;
mod lists;
mod names;
mod sorting;
mod strings;
mod sums;

use std::cmp::Ordering;

use super::declarations::REFERENCE;
use super::value::{Exception, Function, Tag, Value};
use super::{Ending, Interpreter, Step, Stop, leniently};
use crate::program::{FailureKind, Span};
use crate::word;
pub(super) use names::Known;

/// A result, unless there is no such function.
type Answer<'a> = Step<Option<Value<'a>>>;

impl<'a> Interpreter<'a> {
    /// `known arguments`, where `known` is used at `place`.
    pub(super) fn library(
        &mut self,
        known: &'static Known,
        place: Span,
        arguments: &[Value<'a>],
    ) -> Step<Value<'a>> {
        let more =
            if known.module == "Printf" { format::arity(arguments.get(known.labels.len() - 1)) } else { 0 };
        if arguments.len() < known.labels.len() + more {
            return Ok(self.heap.function(Function::Library(known, place, self.heap.values(arguments))));
        }
        let answer = self.answer(known, place, arguments).map_err(|stop| {
            if let Stop::Raises(module, name, message) = stop {
                self.raise(module, name, message.map(|it| Value::String(it.as_bytes())));
            }
            stop.at(place)
        })?;
        Ok(answer.ok_or(Ending::Unknown("the interpreter lacks a function of the library"))?)
    }

    fn answer(&mut self, known: &'static Known, place: Span, arguments: &[Value<'a>]) -> Answer<'a> {
        if let Some(result) = self.operator(&known.path, place, arguments)? {
            return Ok(Some(result));
        }
        let name = known.name;
        leniently(match known.module {
            "List" => self.of_lists(name, arguments),
            "Array" => self.of_arrays(name, place, arguments),
            "String" => self.of_strings(name, arguments),
            "Option" => self.of_options(name, arguments),
            "Result" | "Either" => self.of_sides(known.module, name, arguments),
            "Buffer" | "Stack" | "Queue" | "Hashtbl" => self.of_containers(known.module, name, arguments),
            "Printf" => self.of_formats(name, arguments),
            _ => self.of_values(&known.path, arguments),
        })
    }

    /// Raises an exception of the library.
    fn raise(&mut self, module: &'a str, name: &'a str, field: Option<Value<'a>>) -> Stop {
        self.raised = self.heap.tagged(Tag { name, exception: Some(Exception::Library(module)) }, field);
        Stop::Fails(FailureKind::Raise)
    }

    fn of_values(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("raise" | "raise_notrace", &[exception]) => {
                self.raised = exception;
                return Err(Stop::Fails(FailureKind::Raise));
            }
            ("failwith", &[message]) => return Err(self.raise("Stdlib", "Failure", Some(message))),
            ("invalid_arg", &[message]) => {
                return Err(self.raise("Stdlib", "Invalid_argument", Some(message)));
            }
            ("exit", &[status]) => {
                let result = self.export(heap.variant("exit", Some(status)));
                return Err(result.map_or(Ending::OutOfFuel, Ending::Value).into());
            }
            ("ref", &[x]) => heap.record(REFERENCE, &[x]),
            ("!", &[r]) => r.field("contents")?.get(),
            (":=", &[r, x]) => r.field("contents").map(|cell| cell.set(x)).map(|()| Value::Unit)?,
            ("incr" | "decr", &[r]) => {
                let cell = r.field("contents")?;
                cell.set(self.number(cell.get().int()? + if name == "incr" { 1 } else { -1 })?);
                Value::Unit
            }
            ("Random.self_init", &[unit]) => unit.unit()?,
            ("ignore" | "Random.init", [_]) => Value::Unit,
            ("read_int", &[unit]) => unit.unit().map(|_| heap.int(self.draw()))?,
            ("Random.bool", &[unit]) => unit.unit().map(|_| Value::Bool(self.draw() % 2 != 0))?,
            ("max_int" | "Int.max_int", []) => heap.int(word::MAX),
            ("min_int" | "Int.min_int", []) => heap.int(word::MIN),
            ("Int.zero", []) => heap.int(0),
            ("Int.one", []) => heap.int(1),
            ("Int.minus_one", []) => heap.int(-1),
            ("Sys.int_size", []) => heap.int(63),
            ("Sys.word_size", []) => heap.int(64),
            ("succ" | "Int.succ", &[n]) => self.number(n.int()? + 1)?,
            ("pred" | "Int.pred", &[n]) => self.number(n.int()? - 1)?,
            ("abs" | "Int.abs", &[n]) => self.number(n.int()? * n.int()?.signum())?,
            ("min" | "Int.min", &[a, b]) => [a, b][usize::from(self.compare(a, b)? == Ordering::Greater)],
            ("max" | "Int.max", &[a, b]) => [a, b][usize::from(self.compare(a, b)? == Ordering::Less)],
            ("compare" | "Int.compare" | "Bool.compare", &[a, b]) => heap.int(self.compare(a, b)? as i8),
            ("Int.equal", &[a, b]) => Value::Bool(a.int()? == b.int()?),
            ("Bool.equal", &[a, b]) => Value::Bool(a.bool()? == b.bool()?),
            ("Bool.to_int", &[truth]) => heap.int(u8::from(truth.bool()?)),
            ("fst", &[pair]) => pair.pair()?.0,
            ("snd", &[pair]) => pair.pair()?.1,
            ("@", [_, _]) => return self.of_lists("append", arguments),
            ("|>", &[x, f]) | ("@@", &[f, x]) => self.apply(f, &[x])?,
            ("Fun.id" | "Sys.opaque_identity" | "~+", &[x]) | ("Fun.const", &[x, _]) => x,
            ("Fun.flip", &[f, a, b]) => self.apply(f, &[b, a])?,
            ("Fun.negate", &[p, x]) => Value::Bool(!self.test(p, x)?),
            _ => {
                for area in [Self::of_bits, Self::of_channels, Self::of_characters, Self::of_conversions] {
                    if let Some(result) = area(self, name, arguments)? {
                        return Ok(Some(result));
                    }
                }
                return Ok(None);
            }
        }))
    }
}
