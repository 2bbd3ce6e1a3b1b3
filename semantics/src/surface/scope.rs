//! What names mean. Constructors of variants and fields of records are known by name alone, and are in no scope.

use std::cell::Cell;

use super::library::Known;
use super::value::{Exception, Value};
use crate::syntax::tree::Signature;

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    /// `let rec` fills it in after it has made the scope.
    Value(&'a Cell<Value<'a>>),
    /// A value of the library, which has the place of each use.
    Library(&'static Known),
    Exception(Exception<'a>),
    Module(Members<'a>),
    /// With the scope in which it is written.
    Signature(&'a Signature, Scope<'a>),
}

/// The kinds of names. Those of one kind do not hide those of another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    Value,
    Exception,
    Module,
    Signature,
}

impl Meaning<'_> {
    fn space(self) -> Space {
        match self {
            Self::Value(_) | Self::Library(_) => Space::Value,
            Self::Exception(_) => Space::Exception,
            Self::Module(_) => Space::Module,
            Self::Signature(..) => Space::Signature,
        }
    }
}

/// What a module has.
#[derive(Clone, Copy)]
pub(super) enum Members<'a> {
    Own(Scope<'a>),
    /// Those of the library's module of this name.
    Library(&'static str),
}

/// The library's exceptions, each with its module.
const EXCEPTIONS: [(&str, &str); 10] = [
    ("Stdlib", "Not_found"),
    ("Stdlib", "Exit"),
    ("Stdlib", "Division_by_zero"),
    ("Stdlib", "End_of_file"),
    ("Stdlib", "Failure"),
    ("Stdlib", "Invalid_argument"),
    ("Stdlib", "Assert_failure"),
    ("Stdlib", "Match_failure"),
    ("Stack", "Empty"),
    ("Queue", "Empty"),
];

impl<'a> Members<'a> {
    pub(super) fn find(self, space: Space, name: &str) -> Option<Meaning<'a>> {
        match (self, space) {
            (Self::Own(scope), _) => scope.own(space, name),
            (Self::Library(module), Space::Value) => Known::find(module, name).map(Meaning::Library),
            (Self::Library(module), Space::Exception) => {
                EXCEPTIONS.contains(&(module, name)).then_some(Meaning::Exception(Exception::Library(module)))
            }
            (Self::Library("Stdlib"), Space::Module) => {
                Known::module(name).map(|module| Meaning::Module(Self::Library(module)))
            }
            (Self::Library(_), _) => None,
        }
    }

    /// All of them, the earliest first.
    pub(super) fn all(self) -> Vec<(&'a str, Meaning<'a>)> {
        let module = match self {
            Self::Own(scope) => return scope.since(Scope::default()),
            Self::Library(module) => module,
        };
        let values = Known::members(module).map(|name| (Space::Value, name));
        let exceptions = EXCEPTIONS.iter().map(|it| (Space::Exception, it.1));
        let modules = Known::modules().map(|name| (Space::Module, name));
        let names = values.chain(exceptions).chain(modules);
        names.filter_map(|(space, name)| Some((name, self.find(space, name)?))).collect()
    }
}

/// The names that are visible, the latest first.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a>(pub(super) Option<&'a Entry<'a>>);

pub(super) struct Entry<'a> {
    pub(super) name: &'a str,
    pub(super) meaning: Meaning<'a>,
    pub(super) outer: Scope<'a>,
}

impl<'a> Scope<'a> {
    fn entries(self) -> impl Iterator<Item = &'a Entry<'a>> {
        std::iter::successors(self.0, |entry| entry.outer.0)
    }

    fn own(self, space: Space, name: &str) -> Option<Meaning<'a>> {
        self.entries().find(|it| it.name == name && it.meaning.space() == space).map(|it| it.meaning)
    }

    /// The meaning of `x` or `M.N.x`. What the program does not define is sought in `Stdlib`.
    pub(super) fn find(self, space: Space, path: &str) -> Option<Meaning<'a>> {
        let mut within: Option<Members<'a>> = None;
        let step = |within: Option<Members<'a>>, space, name| match within {
            Some(module) => module.find(space, name),
            None => self.own(space, name).or_else(|| Members::Library("Stdlib").find(space, name)),
        };
        let mut rest = path;
        while let Some((first, others)) = first_module(rest) {
            let Meaning::Module(module) = step(within, Space::Module, first)? else { return None };
            (within, rest) = (Some(module), others);
        }
        step(within, space, rest)
    }

    /// Where the value of a variable of the program is kept.
    pub(super) fn cell(self, path: &str) -> Option<&'a Cell<Value<'a>>> {
        if let Meaning::Value(cell) = self.find(Space::Value, path)? { Some(cell) } else { None }
    }

    /// What has been added to `outer`, the earliest first.
    pub(super) fn since(self, outer: Self) -> Vec<(&'a str, Meaning<'a>)> {
        let is_new = |entry: &&Entry<'a>| !outer.0.is_some_and(|last| std::ptr::eq(*entry, last));
        let mut added = Vec::from_iter(self.entries().take_while(is_new).map(|it| (it.name, it.meaning)));
        added.reverse();
        added
    }
}

/// The dot of an operator such as `+.` ends no module's name.
fn first_module(path: &str) -> Option<(&str, &str)> {
    path.split_once('.').filter(|_| path.starts_with(|first: char| first.is_ascii_uppercase()))
}

/// A constructor or a field without its path.
pub(super) fn last_name(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}
