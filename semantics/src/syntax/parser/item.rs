//! The top level and definitions.

use super::Parser;
use crate::Error;
use crate::limits::Depth;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{Binding, Definition, File, Item, ItemKind, PatternKind, TermKind};

impl Parser<'_> {
    pub(super) fn file(&mut self, depth: Depth) -> Result<File, Error> {
        let mut file = File::default();
        self.items(&mut file.items, depth)?;
        if self.peek().kind == Kind::End { Ok(file) } else { Err(self.unexpected("a definition or `;;`")) }
    }

    /// Phrases, up to an `end` or the end of the text.
    pub(super) fn items(&mut self, items: &mut Vec<Item>, depth: Depth) -> Result<(), Error> {
        loop {
            let mut term_allowed = items.is_empty();
            while self.eat(";;") {
                term_allowed = true;
            }
            if self.peek().kind == Kind::End || self.at("end") {
                return Ok(());
            }
            let start = self.peek().span;
            let item = self.item(term_allowed, depth)?;
            items.push(self.since(start, item));
        }
    }

    fn item(&mut self, term_allowed: bool, depth: Depth) -> Result<ItemKind, Error> {
        let start = self.peek().span;
        if self.at("let") && self.ahead(1).text != "open" {
            let opens_with_attribute = self.ahead(1).after_attribute;
            let definition = self.definition(depth)?;
            if !self.at("in") {
                return Ok(ItemKind::Let(definition));
            }
            if !term_allowed {
                let message = "syntax error: a top-level `let` takes no `in`, unless `;;` comes before it";
                return Err(Error::syntax(self.peek().span, message));
            }
            self.check_attributes(&definition, opens_with_attribute)?;
            self.advance();
            let body = self.sequence(depth)?;
            Ok(ItemKind::Term(self.since(start, TermKind::Let(definition, Box::new(body)))))
        } else if let Some(declaration) = self.declaration(depth)? {
            Ok(declaration)
        } else if ["module", "open", "include"].contains(&self.peek().text) {
            self.module_item(depth)
        } else if term_allowed {
            self.sequence(depth).map(ItemKind::Term)
        } else {
            Err(self.unexpected("a definition or `;;`"))
        }
    }

    /// A phrase that reads alike in a module and in a signature, if one is there.
    pub(super) fn declaration(&mut self, depth: Depth) -> Result<Option<ItemKind>, Error> {
        Ok(Some(if self.eat("type") {
            let group = self.separated("and", |parser| parser.type_declaration(depth))?;
            if self.at("=") {
                return Err(Error::unsupported(self.peek().span, "types with a second `=`"));
            }
            ItemKind::Type(group)
        } else if self.eat("exception") {
            let declaration = self.constructor_declaration(depth)?;
            if self.at("=") {
                return Err(Error::unsupported(self.peek().span, "other names for exceptions"));
            }
            ItemKind::Exception(declaration)
        } else if self.eat("external") {
            let (name, ty) = self.typed_name(depth)?;
            self.expect("=")?;
            ItemKind::External(name, ty, self.string()?)
        } else {
            return Ok(None);
        }))
    }

    /// `let [rec] … and …`.
    pub(super) fn definition(&mut self, depth: Depth) -> Result<Definition, Error> {
        self.advance();
        match self.peek().text {
            "exception" => return Err(Error::unsupported(self.peek().span, "local exceptions")),
            "module" => return Err(Error::unsupported(self.peek().span, "local modules")),
            "*" | "+" => return Err(Error::unsupported(self.peek().span, "binding operators")),
            _ => {}
        }
        let recursive = self.eat("rec");
        Ok(Definition { recursive, bindings: self.separated("and", |parser| parser.binding(depth))? })
    }

    fn binding(&mut self, depth: Depth) -> Result<Binding, Error> {
        let named = self.peek_variable().is_some();
        let pattern = self.pattern(depth)?;
        let function = named && matches!(pattern.kind, PatternKind::Variable(_));
        let parameters = if function { self.parameters(depth)? } else { Vec::new() };
        let result = self.annotation(depth)?;
        self.expect("=")?;
        Ok(Binding { pattern, parameters, result, value: self.sequence(depth)? })
    }
}
