//! The bitwise operators, on integers of any size in two's complement.

use super::Answer;
use crate::surface::value::Value;
use crate::surface::{Ending, Interpreter, Step};
use crate::{Int, word};

/// The 63 bits of an integer, as a number without a sign.
pub(super) fn unsigned(number: &Int) -> Step<Int> {
    if *number >= Int::ZERO {
        Ok(number.clone())
    } else if word::fits(number) {
        Ok(number & Int::from(i64::MAX))
    } else {
        Err(Ending::Unknown("a negative integer beyond 63 bits is read without its sign").into())
    }
}

/// The processor looks at the last six bits of a count.
fn count(count: Value) -> Step<usize> {
    Ok(usize::try_from(count.int()? & Int::from(63)).unwrap_or_default())
}

impl<'a> Interpreter<'a> {
    pub(super) fn of_bits(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let result = match (name, arguments) {
            ("land" | "Int.logand", &[a, b]) => a.int()? & b.int()?,
            ("lor" | "Int.logor", &[a, b]) => a.int()? | b.int()?,
            ("lxor" | "Int.logxor", &[a, b]) => a.int()? ^ b.int()?,
            ("lnot" | "Int.lognot", &[a]) => !a.int()?,
            ("lsl" | "Int.shift_left", &[a, k]) => a.int()? << count(k)?,
            ("asr" | "Int.shift_right", &[a, k]) => a.int()? >> count(k)?,
            ("lsr" | "Int.shift_right_logical", &[a, k]) => match count(k)? {
                0 => a.int()?.clone(),
                count => unsigned(a.int()?)? >> count,
            },
            _ => return Ok(None),
        };
        // The core goes bit by bit.
        for argument in arguments {
            self.spend(64 + dashu_int::ops::BitTest::bit_len(argument.int()?))?;
        }
        self.number(result).map(Some)
    }
}
