//! From the surface tree to OCaml text. Tuples always get parentheses; anything else gets them only
//! where the parser would otherwise read another tree.

mod item;
mod pattern;
mod term;

use std::cell::Cell;
use std::fmt::{self, Display, Formatter};

use pretty::{Arena, DocAllocator, DocBuilder};

use super::operator::{fixity, is_prefix};
use super::tree::{File, Item, ItemKind, Pattern, Term, Type};
use crate::limits::{SHALLOW, with_full_depth};
use pattern::{PatternLevel, TypeLevel};

const COLUMNS: usize = 100;

/// Deeper levels are indented no further, which keeps the text linear in the size of the tree.
const INDENTED_LEVELS: usize = 40;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

struct Printer<'a> {
    arena: &'a Arena<'a>,
    depth: Cell<usize>,
    /// The depth that the stack has room for.
    room: usize,
    out_of_room: Cell<bool>,
}

fn print(
    formatter: &mut Formatter<'_>,
    layout: impl for<'a> Fn(&Printer<'a>) -> Doc<'a> + Sync,
) -> fmt::Result {
    let render = |room| {
        let arena = Arena::new();
        let printer = Printer { arena: &arena, depth: Cell::new(0), room, out_of_room: Cell::new(false) };
        let doc = layout(&printer);
        (!printer.out_of_room.get()).then(|| doc.pretty(COLUMNS).to_string())
    };
    let text = render(SHALLOW).or_else(|| with_full_depth(|_| Ok(render(usize::MAX))).ok()?);
    formatter.write_str(&text.ok_or(fmt::Error)?)
}

impl Display for File {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.items.iter().enumerate() {
            let separator = if index > 0 && matches!(item.kind, ItemKind::Term(_)) { ";;\n" } else { "" };
            writeln!(formatter, "{separator}{item}")?;
        }
        Ok(())
    }
}

impl Display for Item {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        print(formatter, |printer| printer.item(self))
    }
}

impl Display for Term {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        print(formatter, |printer| printer.whole(self))
    }
}

impl Display for Pattern {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        print(formatter, |printer| printer.pattern(self, PatternLevel::Alias))
    }
}

impl Display for Type {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        print(formatter, |printer| printer.annotation(self, TypeLevel::Arrow))
    }
}

impl<'a> Printer<'a> {
    fn nested(&self, layout: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let depth = self.depth.get();
        if depth == self.room {
            self.out_of_room.set(true);
            return self.arena.nil();
        }
        self.depth.set(depth + 1);
        let doc = layout();
        self.depth.set(depth);
        doc
    }

    fn text(&self, text: impl Display) -> Doc<'a> {
        self.arena.text(text.to_string())
    }

    fn variable(&self, name: &str) -> Doc<'a> {
        let mut own = name;
        while own.starts_with(char::is_uppercase)
            && let Some((_, rest)) = own.split_once('.')
        {
            own = rest;
        }
        if fixity(own).is_none() && !is_prefix(own) {
            return self.text(name);
        }
        self.text(format_args!("{}( {own} )", &name[..name.len() - own.len()]))
    }

    fn indent(&self, columns: isize, doc: Doc<'a>) -> Doc<'a> {
        if self.depth.get() < INDENTED_LEVELS { doc.nest(columns) } else { doc }
    }

    /// `doc` after a space, or indented on a line of its own.
    fn below(&self, doc: Doc<'a>) -> Doc<'a> {
        self.indent(2, self.arena.line().append(doc))
    }

    fn enclosed(&self, opening: &'static str, doc: Doc<'a>, closing: &'static str) -> Doc<'a> {
        self.indent(opening.len() as isize, doc).enclose(opening, closing).group()
    }

    fn parenthesised_if(&self, needed: bool, doc: Doc<'a>) -> Doc<'a> {
        if needed { self.enclosed("(", doc, ")") } else { doc }
    }

    /// `parts`, with `separator` and a possible line break between them.
    fn joined(&self, parts: impl IntoIterator<Item = Doc<'a>>, separator: &'static str) -> Doc<'a> {
        self.arena.intersperse(parts, self.arena.text(separator).append(self.arena.line()))
    }
}
