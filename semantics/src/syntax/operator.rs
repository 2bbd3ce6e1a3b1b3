//! The precedence of OCaml's operators, shared by the parser and the printer.

/// How tightly a form binds, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Sequence,
    Assign,
    Or,
    And,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Power,
    Prefix,
    Application,
    Atom,
}

/// The level of an infix operator, and the loosest levels of its two operands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fixity {
    pub(super) level: Level,
    pub(super) left: Level,
    pub(super) right: Level,
}

/// Whether `name` is an operator that stands before its operand, such as `!` or `~-`.
pub(super) fn is_prefix(name: &str) -> bool {
    match name.as_bytes() {
        b"!=" | b"~" | b"?" => false,
        [b'!' | b'~' | b'?', rest @ ..] => rest.iter().all(u8::is_ascii_punctuation),
        _ => false,
    }
}

/// The fixity of `name`, if it is an infix operator. Most take it from their first character.
pub(super) fn fixity(name: &str) -> Option<Fixity> {
    use Level::*;
    let to_left = |level, right| Some(Fixity { level, left: level, right });
    let to_right = |level, left| Some(Fixity { level, left, right: level });
    match name {
        "|" | "|]" | "->" | "<-" => None,
        ":=" => to_right(Assign, Or),
        "||" | "or" => to_right(Or, And),
        "&&" | "&" => to_right(And, Comparison),
        "!=" => to_left(Comparison, Append),
        "::" => to_right(Cons, Sum),
        "mod" | "land" | "lor" | "lxor" => to_left(Product, Power),
        "lsl" | "lsr" | "asr" => to_right(Power, Prefix),
        _ => match name.as_bytes() {
            [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => to_left(Comparison, Append),
            [b'@' | b'^', ..] => to_right(Append, Cons),
            [b'+' | b'-', ..] => to_left(Sum, Product),
            [b'*', b'*', ..] => to_right(Power, Prefix),
            [b'*' | b'/' | b'%', ..] => to_left(Product, Power),
            _ => None,
        },
    }
}
