//! `Option`, `Result` and `Either`.

use super::Answer;
use crate::surface::operators::invalid;
use crate::surface::value::{Tag, Value, WRONG_SORT};
use crate::surface::{Interpreter, Step};

impl Value<'_> {
    /// Whether it is `Ok` or `Left`, and what it holds.
    pub(super) fn side(self) -> Step<(bool, Self)> {
        match self {
            Self::Variant(Tag { name: "Ok" | "Left", .. }, Some(&content)) => Ok((true, content)),
            Self::Variant(Tag { name: "Error" | "Right", .. }, Some(&content)) => Ok((false, content)),
            _ => Err(WRONG_SORT),
        }
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn of_options(&mut self, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        Ok(Some(match (name, arguments) {
            ("none", []) => heap.option(None),
            ("some", &[x]) => heap.option(Some(x)),
            ("get", &[o]) => o.option()?.ok_or(invalid("option is None"))?,
            ("value", &[o, default]) => o.option()?.unwrap_or(default),
            ("join", &[o]) => o.option()?.unwrap_or(o),
            ("is_some", &[o]) => Value::Bool(o.option()?.is_some()),
            ("is_none", &[o]) => Value::Bool(o.option()?.is_none()),
            ("map", &[f, o]) => heap.option(o.option()?.map(|x| self.apply(f, &[x])).transpose()?),
            ("bind", &[o, f]) => o.option()?.map_or(Ok(o), |x| self.apply(f, &[x]))?,
            ("iter", &[f, o]) => o.option()?.map_or(Ok(Value::Unit), |x| self.apply(f, &[x]))?,
            ("fold", &[none, some, o]) => o.option()?.map_or(Ok(none), |x| self.apply(some, &[x]))?,
            ("equal" | "compare", &[f, a, b]) => match (a.option()?, b.option()?) {
                (Some(x), Some(y)) => self.apply(f, &[x, y])?,
                (a, b) if name == "equal" => Value::Bool(a.is_some() == b.is_some()),
                (a, b) => heap.int(a.is_some().cmp(&b.is_some()) as i8),
            },
            ("to_result", &[none, o]) => match o.option()? {
                Some(x) => heap.variant("Ok", Some(x)),
                None => heap.variant("Error", Some(none)),
            },
            ("to_list", &[o]) => heap.list(o.option()?.as_slice())?,
            ("to_seq", &[o]) => heap.container(o.option()?.as_slice()),
            _ => return Ok(None),
        }))
    }

    /// The two modules are alike, with `Ok` for `Left`.
    pub(super) fn of_sides(&mut self, module: &str, name: &str, arguments: &[Value<'a>]) -> Answer<'a> {
        let heap = self.heap;
        let names = if module == "Result" { ["Error", "Ok"] } else { ["Right", "Left"] };
        let make = |is_first: bool, content| heap.variant(names[usize::from(is_first)], Some(content));
        // The side that the function is about.
        let own = !(name.ends_with("error") || name.ends_with("right"));
        let content = |value: Value<'a>| value.side().map(|(side, content)| (side == own).then_some(content));
        Ok(Some(match (name, arguments) {
            ("ok" | "error" | "left" | "right", &[x]) => make(own, x),
            ("is_ok" | "is_error" | "is_left" | "is_right", &[r]) => Value::Bool(content(r)?.is_some()),
            ("to_option" | "find_left" | "find_right", &[r]) => heap.option(content(r)?),
            ("to_list", &[r]) => heap.list(content(r)?.as_slice())?,
            ("get_ok", &[r]) => content(r)?.ok_or(invalid("result is Error _"))?,
            ("get_error", &[r]) => content(r)?.ok_or(invalid("result is Ok _"))?,
            ("value", &[r, default]) => content(r)?.unwrap_or(default),
            ("join", &[r]) => content(r)?.unwrap_or(r),
            ("bind", &[r, f]) => content(r)?.map_or(Ok(r), |x| self.apply(f, &[x]))?,
            ("map" | "map_error" | "map_left" | "map_right", &[f, r]) => match content(r)? {
                Some(x) => make(own, self.apply(f, &[x])?),
                None => r,
            },
            ("iter" | "iter_error", &[f, r]) => {
                content(r)?.map_or(Ok(Value::Unit), |x| self.apply(f, &[x]))?
            }
            ("fold" | "iter" | "for_all" | "map", &[first, second, r]) => {
                let (is_first, x) = r.side()?;
                let result = self.apply(if is_first { first } else { second }, &[x])?;
                if name == "map" { make(is_first, result) } else { result }
            }
            ("equal" | "compare", &[first, second, a, b]) => match (a.side()?, b.side()?) {
                ((true, x), (true, y)) => self.apply(first, &[x, y])?,
                ((false, x), (false, y)) => self.apply(second, &[x, y])?,
                _ if name == "equal" => Value::Bool(false),
                ((is_first, _), _) => heap.int(if is_first { -1 } else { 1 }),
            },
            _ => return Ok(None),
        }))
    }
}
