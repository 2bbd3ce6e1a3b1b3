//! Names with a path of modules, and labels.

use super::Parser;
use crate::Error;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::ArgumentLabel;

/// The variable that `{ M.x }` stands for.
pub(super) fn pun(field: &str) -> String {
    field.rsplit('.').next().unwrap_or(field).to_owned()
}

impl Parser<'_> {
    pub(super) fn at_path(&self) -> bool {
        self.peek().kind == Kind::Capitalised && self.ahead(1).text == "."
    }

    /// `M.N.`, or nothing.
    pub(super) fn path(&mut self) -> String {
        let mut path = String::new();
        while self.at_path() {
            path.extend([self.advance().text, self.advance().text]);
        }
        path
    }

    /// A name of this kind, with its path.
    pub(super) fn qualified(&mut self, kind: Kind, wanted: &str) -> Result<String, Error> {
        Ok(self.path() + &self.name(kind, wanted)?)
    }

    pub(super) fn at_label(&self) -> bool {
        self.peek().kind == Kind::Label || self.at("~") || self.at("?")
    }

    /// The token, which is a [`Kind::Label`].
    pub(super) fn label(&mut self) -> ArgumentLabel {
        let text = self.advance().text;
        ArgumentLabel { name: text[1..text.len() - 1].to_owned(), is_optional: text.starts_with('?') }
    }
}
