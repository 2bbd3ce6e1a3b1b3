//! Output, and the formats of `Printf`. Nothing is printed until every argument is there.

use dashu_int::ops::UnsignedAbs;

use super::Answer;
use super::bits::unsigned;
use super::strings::escape;
use crate::Int;
use crate::surface::value::{Tag, Value, WRONG_SORT};
use crate::surface::{Ending, Interpreter, Step};

const ODD: Ending = Ending::Unknown("the interpreter has no rule for a directive of a format");

/// `%`, flags, a width, `.` and a precision, and a letter.
struct Directive<'f> {
    flags: &'f [u8],
    width: &'f [u8],
    precision: Option<&'f [u8]>,
    letter: u8,
}

/// The text up to the next directive, which is taken off `format` too.
fn next<'f>(format: &mut &'f [u8]) -> (&'f [u8], Option<Directive<'f>>) {
    let mut take = |most: usize, is_wanted: &dyn Fn(&u8) -> bool| {
        let taken;
        (taken, *format) = format.split_at(format.iter().take(most).take_while(|it| is_wanted(it)).count());
        taken
    };
    let is_size = |byte: &u8| byte.is_ascii_digit() || *byte == b'*';
    let (text, _) = (take(usize::MAX, &|&it| it != b'%'), take(1, &|_| true));
    let (flags, width) = (take(usize::MAX, &|it| b"-0+ #".contains(it)), take(usize::MAX, &is_size));
    let precision = (take(1, &|&it| it == b'.') == b".").then(|| take(usize::MAX, &is_size));
    (text, take(1, &|_| true).first().map(|&letter| Directive { flags, width, precision, letter }))
}

/// How many arguments follow this format.
pub(super) fn arity(format: Option<&Value>) -> usize {
    let Some(&Value::String(mut format)) = format else { return 0 };
    let each = std::iter::from_fn(|| next(&mut format).1).map(|it| {
        let stars = usize::from(it.width == b"*") + usize::from(it.precision == Some(b"*"));
        match it.letter {
            b'%' | b'!' | b'@' | b',' => 0,
            b'a' => 2,
            _ => stars + 1,
        }
    });
    each.sum()
}

/// Where the text goes.
enum Sink<'a> {
    Channel(Value<'a>),
    Buffer(Value<'a>),
    String(Vec<u8>),
}

type Arguments<'s, 'a> = std::slice::Iter<'s, Value<'a>>;

fn argument<'a>(arguments: &mut Arguments<'_, 'a>) -> Step<Value<'a>> {
    arguments.next().copied().ok_or(WRONG_SORT)
}

impl<'a> Interpreter<'a> {
    pub(super) fn of_channels(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let channel = self.heap.variant(if name.starts_with("prerr") { "stderr" } else { "stdout" }, None);
        let kind =
            name.strip_prefix("print_").or(name.strip_prefix("prerr_")).or(name.strip_prefix("output_"));
        let (channel, bytes) = match (kind.unwrap_or(name), arguments) {
            ("stdout", []) => return Ok(Some(channel)),
            ("stderr", []) => return Ok(Some(self.heap.variant("stderr", None))),
            ("flush" | "flush_all", [_]) => (channel, Vec::new()),
            ("newline", &[unit]) => (channel, unit.unit().map(|_| vec![b'\n'])?),
            // Without types no output can be asked for, so nothing tests what is printed.
            ("int" | "string" | "endline", [_]) if !self.program.is_typed() => (channel, Vec::new()),
            ("int", &[n]) => (channel, n.int()?.to_string().into_bytes()),
            ("endline", &[s]) => (channel, [s.string()?, b"\n"].concat()),
            ("string", &[ref given @ .., s]) => (*given.first().unwrap_or(&channel), s.string()?.to_vec()),
            ("char", &[ref given @ .., c]) => (*given.first().unwrap_or(&channel), vec![c.char()?]),
            _ => return Ok(None),
        };
        self.emit(&mut Sink::Channel(channel), &bytes).map(|()| Some(Value::Unit))
    }

    pub(super) fn of_formats(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let mut arguments = arguments.iter();
        let mut sink = match name {
            "printf" => Sink::Channel(self.heap.variant("stdout", None)),
            "eprintf" => Sink::Channel(self.heap.variant("stderr", None)),
            "fprintf" => Sink::Channel(argument(&mut arguments)?),
            "bprintf" => Sink::Buffer(argument(&mut arguments)?),
            "sprintf" => Sink::String(Vec::new()),
            _ => return Ok(None),
        };
        let mut format = argument(&mut arguments)?.string()?;
        while !format.is_empty() {
            let (text, directive) = next(&mut format);
            self.emit(&mut sink, text)?;
            let bytes = match directive {
                Some(Directive { letter: letter @ (b'a' | b't'), .. }) => {
                    let printer = argument(&mut arguments)?;
                    let target =
                        if let Sink::Channel(it) | Sink::Buffer(it) = sink { it } else { Value::Unit };
                    let more = (letter == b'a').then(|| argument(&mut arguments)).transpose()?;
                    let result = self.apply(printer, &[&[target], more.as_slice()].concat())?;
                    result.string().unwrap_or_default().to_vec()
                }
                Some(directive) => self.render(&directive, &mut arguments)?,
                None => Vec::new(),
            };
            self.emit(&mut sink, &bytes)?;
        }
        Ok(Some(if let Sink::String(bytes) = sink { self.heap.string(&bytes) } else { Value::Unit }))
    }

    fn emit(&mut self, sink: &mut Sink<'a>, bytes: &[u8]) -> Step<()> {
        self.spend(bytes.len())?;
        match sink {
            Sink::Channel(Value::Variant(Tag { name: "stdout", .. }, _)) => self.record.output.extend(bytes),
            Sink::Channel(_) => {}
            Sink::Buffer(buffer) => drop(self.add_bytes(*buffer, bytes)?),
            Sink::String(text) => text.extend(bytes),
        }
        Ok(())
    }

    /// A width or a precision, and whether it is negative.
    fn size(&mut self, written: &[u8], arguments: &mut Arguments<'_, 'a>) -> Step<(usize, bool)> {
        let size = match written {
            b"*" => argument(arguments)?.int()?.clone(),
            digits => digits.iter().fold(Int::ZERO, |size, digit| size * 10 + (digit & 15)),
        };
        Ok((self.length(&(&size * size.signum()))?, size < Int::ZERO))
    }

    fn render(&mut self, directive: &Directive, arguments: &mut Arguments<'_, 'a>) -> Step<Vec<u8>> {
        let has = |flag: u8| directive.flags.contains(&flag);
        let (width, is_negative) = self.size(directive.width, arguments)?;
        let precision = directive.precision.map(|it| self.size(it, arguments)).transpose()?.map(|it| it.0);
        let is_left = is_negative || has(b'-');
        let quoted = |bytes: &[u8], quote| [&[quote], &escape(bytes, quote)[..], &[quote]].concat();
        let text = match directive.letter {
            b'!' | b',' => return Ok(Vec::new()),
            letter @ (b'%' | b'@') => return Ok(vec![letter]),
            // A character ignores its width.
            b'c' => return Ok(vec![argument(arguments)?.char()?]),
            b'C' => return Ok(quoted(&[argument(arguments)?.char()?], b'\'')),
            b's' => argument(arguments)?.string()?.to_vec(),
            b'S' => quoted(argument(arguments)?.string()?, b'"'),
            b'b' | b'B' => argument(arguments)?.bool()?.to_string().into_bytes(),
            _ => {
                let (prefix, digits) = numeral(directive, argument(arguments)?.int()?)?;
                let filled = if has(b'0') && !is_left { width.saturating_sub(prefix.len()) } else { 0 };
                // The zero before an octal number counts as a digit.
                let least =
                    precision.map_or(filled, |least| least.saturating_sub(usize::from(prefix == "0")));
                format!("{prefix}{}{digits}", "0".repeat(least.saturating_sub(digits.len()))).into_bytes()
            }
        };
        let blanks = vec![b' '; width.saturating_sub(text.len())];
        Ok(if is_left { [text, blanks] } else { [blanks, text] }.concat())
    }
}

/// The sign or the mark of the base, and the digits.
fn numeral(directive: &Directive, number: &Int) -> Step<(&'static str, String)> {
    let has = |flag: u8| directive.flags.contains(&flag);
    let mark = |mark| if has(b'#') && *number != Int::ZERO { mark } else { "" };
    let grouped = |digits: String| {
        let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
        if has(b'#') { Vec::from_iter(groups).join("_") } else { digits }
    };
    let plus = [(b'+', "+"), (b' ', " ")].into_iter().find(|it| has(it.0)).map_or("", |it| it.1);
    Ok(match directive.letter {
        b'd' | b'i' if *number < Int::ZERO => ("-", grouped(number.unsigned_abs().to_string())),
        b'd' | b'i' if !plus.is_empty() => (plus, number.to_string()),
        b'd' | b'i' | b'u' => ("", grouped(unsigned(number)?.to_string())),
        b'x' => (mark("0x"), format!("{:x}", unsigned(number)?)),
        b'X' => (mark("0X"), format!("{:X}", unsigned(number)?)),
        b'o' => (mark("0"), format!("{:o}", unsigned(number)?)),
        _ => return Err(ODD.into()),
    })
}
