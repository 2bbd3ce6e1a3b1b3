//! `String`, `Char`, and the conversions to and from strings.

use super::Answer;
use crate::program::FailureKind;
use crate::surface::operators::{NOT_FOUND, failure, invalid};
use crate::surface::value::Value;
use crate::surface::{Interpreter, Step, Stop};
use crate::{Int, word};

/// What `Char.escaped` and `String.escaped` give, each of which protects its own `quote`.
pub(super) fn escape(bytes: &[u8], quote: u8) -> Vec<u8> {
    let one = |&byte: &u8| match [b'\n', b'\t', b'\r', 8].iter().position(|&it| it == byte) {
        Some(index) => vec![b'\\', b"ntrb"[index]],
        None if byte == quote || byte == b'\\' => vec![b'\\', byte],
        None if byte == b' ' || byte.is_ascii_graphic() => vec![byte],
        None => format!("\\{byte:03}").into_bytes(),
    };
    bytes.iter().flat_map(one).collect()
}

/// `int_of_string`. A prefix allows all 63 bits, of which the first is then the sign.
fn read_integer(text: &[u8]) -> Option<i64> {
    let is_negative = text.first() == Some(&b'-');
    let text = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let radix = match text.to_ascii_lowercase()[..] {
        [b'0', b'x', ..] => Some(16),
        [b'0', b'o', ..] => Some(8),
        [b'0', b'b', ..] => Some(2),
        [b'0', b'u', ..] => Some(10),
        _ => None,
    };
    let (digits, base) = (&text[if radix.is_some() { 2 } else { 0 }..], radix.unwrap_or(10));
    digits.first().filter(|&&first| first != b'_')?;
    let size = digits.iter().filter(|&&it| it != b'_').try_fold(0_i64, |size, &digit| {
        size.checked_mul(base.into())?.checked_add(char::from(digit).to_digit(base)?.into())
    })?;
    let number = if is_negative { -size } else { size };
    if radix.is_some() { Some(number << 1 >> 1) } else { word::fits(&number.into()).then_some(number) }
}

fn index(value: Value) -> Step<Option<usize>> {
    Ok(usize::try_from(value.int()?).ok())
}

impl<'a> Interpreter<'a> {
    pub(super) fn of_characters(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let of_code =
            |code: Value, message| u8::try_from(code.int()?).map(Value::Char).map_err(|_| invalid(message));
        Ok(Some(match (name, arguments) {
            ("Char.code" | "int_of_char", &[c]) => self.heap.int(c.char()?),
            ("Char.chr", &[n]) => of_code(n, "Char.chr")?,
            ("char_of_int", &[n]) => of_code(n, "char_of_int")?,
            ("Char.compare", &[a, b]) => self.heap.int(i32::from(a.char()?) - i32::from(b.char()?)),
            ("Char.equal", &[a, b]) => Value::Bool(a.char()? == b.char()?),
            ("Char.lowercase_ascii", &[c]) => Value::Char(c.char()?.to_ascii_lowercase()),
            ("Char.uppercase_ascii", &[c]) => Value::Char(c.char()?.to_ascii_uppercase()),
            ("Char.escaped", &[c]) => self.text(&escape(&[c.char()?], b'\''))?,
            _ => return Ok(None),
        }))
    }

    pub(super) fn of_conversions(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let truth = |text: &[u8]| {
            [false, true].into_iter().find(|it| it.to_string().as_bytes() == text).map(Value::Bool)
        };
        let number = |text| read_integer(text).map(|it| heap.int(it));
        Ok(Some(match (name, arguments) {
            // Without types no program can look into a string, so nothing tests what it is made from.
            ("string_of_int" | "string_of_bool" | "^", _) if !self.program.is_typed() => Value::String(b""),
            ("string_of_int" | "Int.to_string", &[n]) => self.text(n.int()?.to_string().as_bytes())?,
            ("string_of_bool" | "Bool.to_string", &[b]) => self.text(b.bool()?.to_string().as_bytes())?,
            ("int_of_string", &[s]) => number(self.bytes(s)?).ok_or(failure("int_of_string"))?,
            ("int_of_string_opt", &[s]) => heap.option(number(self.bytes(s)?)),
            ("bool_of_string", &[s]) => truth(s.string()?).ok_or(invalid("bool_of_string"))?,
            ("bool_of_string_opt", &[s]) => heap.option(truth(s.string()?)),
            ("^", _) => return self.of_strings("cat", arguments),
            _ => return Ok(None),
        }))
    }

    pub(super) fn of_strings(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let bytes = match (name, arguments) {
            ("empty", []) => Vec::new(),
            ("make", &[n, _]) if *n.int()? < Int::ZERO => return Err(invalid("Bytes.create")),
            ("make", &[n, c]) => vec![c.char()?; self.length(n.int()?)?],
            ("cat", &[a, b]) => [a.string()?, b.string()?].concat(),
            ("concat", &[separator, l]) => {
                let separator = separator.string()?;
                self.each(l, |this, part| this.spend(separator.len()).and(this.bytes(part)))?.join(separator)
            }
            ("sub", &[s, start, n]) => {
                let (bytes, range) = (self.bytes(s)?, index(start)?.zip(index(n)?));
                let part = range.and_then(|(start, count)| bytes.get(start..)?.get(..count));
                part.ok_or(invalid("String.sub / Bytes.sub"))?.to_vec()
            }
            ("uppercase_ascii", &[s]) => s.string()?.to_ascii_uppercase(),
            ("lowercase_ascii", &[s]) => s.string()?.to_ascii_lowercase(),
            ("capitalize_ascii" | "uncapitalize_ascii", &[s]) => match s.string()? {
                [] => Vec::new(),
                [first, rest @ ..] if name == "capitalize_ascii" => {
                    [&[first.to_ascii_uppercase()], rest].concat()
                }
                [first, rest @ ..] => [&[first.to_ascii_lowercase()], rest].concat(),
            },
            ("escaped", &[s]) => escape(s.string()?, b'"'),
            ("trim", &[s]) => self.bytes(s)?.trim_ascii().to_vec(),
            ("split_on_char", &[c, s]) => {
                let separator = c.char()?;
                let parts = self.bytes(s)?.split(|&it| it == separator).map(Value::String);
                return heap.list(&Vec::from_iter(parts)).map(Some);
            }
            _ => return self.over_strings(name, arguments),
        };
        self.text(&bytes).map(Some)
    }

    fn over_strings(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("length", &[s]) => heap.int(self.bytes(s)?.len()),
            ("get", &[s, i]) => {
                let bytes = self.bytes(s)?;
                let byte = index(i)?.and_then(|i| bytes.get(i));
                Value::Char(*byte.ok_or(Stop::Fails(FailureKind::IndexOutOfBounds))?)
            }
            ("equal", &[a, b]) => Value::Bool(self.equal(a, b)?),
            ("compare", &[a, b]) => heap.int(self.compare(a, b)? as i8),
            ("starts_with", &[prefix, s]) => Value::Bool(self.bytes(s)?.starts_with(self.bytes(prefix)?)),
            ("ends_with", &[suffix, s]) => Value::Bool(self.bytes(s)?.ends_with(self.bytes(suffix)?)),
            ("init", &[n, f]) => {
                let items = self.tabulate(n.int()?, "Bytes.create", |this, i| this.apply(f, &[i]))?;
                self.spelt(&items)?
            }
            ("of_seq", &[s]) => self.contents(s).and_then(|items| self.spelt(items))?,
            ("map" | "mapi", &[f, s]) => {
                let characters = self.characters(s)?;
                let made = self.of_lists(name, &[f, characters])?.into_iter().flat_map(Value::elements);
                self.spelt(&Vec::from_iter(made))?
            }
            // These go through a string as their namesakes go through a list.
            ("iter" | "iteri" | "for_all" | "exists" | "fold_left" | "fold_right" | "to_seq", _) => {
                let mut arguments = arguments.to_vec();
                let own = if name == "fold_right" { 1 } else { arguments.len() - 1 };
                arguments[own] = self.characters(arguments[own])?;
                return self.of_lists(name, &arguments);
            }
            (_, &[s, ref from @ .., c]) if name.contains("index") || name.starts_with("contains") => {
                self.search(name, s, from.first().copied(), c.char()?)?
            }
            _ => return Ok(None),
        }))
    }

    /// `index`, `rindex` and `contains`, with and without `_from` and `_opt`.
    fn search(
        &mut self,
        name: &str,
        text: Value<'a>,
        from: Option<Value<'a>>,
        wanted: u8,
    ) -> Step<Value<'a>> {
        let bytes = self.bytes(text)?;
        let misplaced = invalid(match name {
            "index_from" => "String.index_from / Bytes.index_from",
            "index_from_opt" => "String.index_from_opt / Bytes.index_from_opt",
            "rindex_from" => "String.rindex_from / Bytes.rindex_from",
            "rindex_from_opt" => "String.rindex_from_opt / Bytes.rindex_from_opt",
            _ => "String.contains_from / Bytes.contains_from",
        });
        let from = from.map(Value::int).transpose()?;
        let within =
            |place: Int| usize::try_from(place).ok().filter(|&it| it <= bytes.len()).ok_or(misplaced);
        let found = if name.starts_with('r') {
            let end = from.map_or(Ok(bytes.len()), |last| within(last + 1))?;
            (0..end).rfind(|&i| bytes[i] == wanted)
        } else {
            let start = from.map_or(Ok(0), |first| within(first.clone()))?;
            (start..bytes.len()).find(|&i| bytes[i] == wanted)
        };
        let found = found.map(|it| self.heap.int(it));
        if name.starts_with("contains") {
            Ok(Value::Bool(found.is_some()))
        } else if name.ends_with("_opt") {
            Ok(self.heap.option(found))
        } else {
            found.ok_or(NOT_FOUND)
        }
    }

    fn bytes(&mut self, text: Value<'a>) -> Step<&'a [u8]> {
        self.spend(text.string()?.len())?;
        text.string()
    }

    fn characters(&mut self, text: Value<'a>) -> Step<Value<'a>> {
        self.heap.list(&Vec::from_iter(self.bytes(text)?.iter().copied().map(Value::Char)))
    }

    pub(super) fn text(&mut self, bytes: &[u8]) -> Step<Value<'a>> {
        self.spend(bytes.len())?;
        Ok(self.heap.string(bytes))
    }

    pub(super) fn spelt(&mut self, characters: &[Value<'a>]) -> Step<Value<'a>> {
        self.text(&characters.iter().map(|it| it.char()).collect::<Step<Vec<_>>>()?)
    }
}
