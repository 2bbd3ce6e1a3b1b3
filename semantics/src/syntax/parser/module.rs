//! Modules and signatures.

use super::Parser;
use crate::Error;
use crate::limits::Depth;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{Item, ItemKind, Module, Signature, Type};

impl Parser<'_> {
    /// A phrase that starts with `module`, `open` or `include`.
    pub(super) fn module_item(&mut self, depth: Depth) -> Result<ItemKind, Error> {
        match self.advance().text {
            "include" => return self.module(depth).map(ItemKind::Include),
            "open" => {
                self.eat("!");
                return self.module(depth).map(ItemKind::Open);
            }
            _ => {}
        }
        if self.eat("type") {
            let name = self.module_name()?;
            self.expect("=")?;
            return Ok(ItemKind::ModuleType(name, self.signature(depth)?));
        }
        let name = self.module_name()?;
        let signature = if self.eat(":") { Some(self.signature(depth)?) } else { None };
        self.expect("=")?;
        let module = self.module(depth)?;
        Ok(ItemKind::Module(name, signature.into_iter().fold(module, constrained)))
    }

    fn module_name(&mut self) -> Result<String, Error> {
        if self.at("rec") {
            return Err(Error::unsupported(self.peek().span, "recursive modules"));
        }
        let name = self.name(Kind::Capitalised, "the name of a module")?;
        self.refuse_functor().map(|()| name)
    }

    fn refuse_functor(&self) -> Result<(), Error> {
        if self.at("(") { Err(Error::unsupported(self.peek().span, "functors")) } else { Ok(()) }
    }

    fn module(&mut self, depth: Depth) -> Result<Module, Error> {
        let first = self.peek();
        let depth = depth.deeper(first.span)?;
        let module = if self.eat("struct") {
            let mut items = Vec::new();
            self.items(&mut items, depth)?;
            self.close(first, "end")?;
            Module::Structure(items)
        } else if self.eat("(") {
            if self.at("val") {
                return Err(Error::unsupported(first.span, "first-class modules"));
            }
            let module = self.module(depth)?;
            let signature = if self.eat(":") { Some(self.signature(depth)?) } else { None };
            self.close(first, ")")?;
            signature.into_iter().fold(module, constrained)
        } else {
            Module::Path(self.qualified(Kind::Capitalised, "a module")?)
        };
        self.refuse_functor().map(|()| module)
    }

    fn signature(&mut self, depth: Depth) -> Result<Signature, Error> {
        let first = self.peek();
        let depth = depth.deeper(first.span)?;
        let signature = if self.eat("sig") {
            let more = |parser: &mut Self| {
                while parser.eat(";;") {}
                !parser.at("end") && parser.peek().kind != Kind::End
            };
            let items = self.repeat(Vec::new(), more, |parser| parser.specification(depth))?;
            self.close(first, "end")?;
            Signature::Items(items)
        } else if self.eat("(") {
            let inner = self.signature(depth)?;
            self.close(first, ")").map(|()| inner)?
        } else if self.at("module") {
            return Err(Error::unsupported(first.span, "signatures by `module type of`"));
        } else {
            Signature::Path(self.qualified(Kind::Capitalised, "a signature")?)
        };
        if !self.eat("with") {
            return Ok(signature);
        }
        let equation = |parser: &mut Self| {
            parser.expect("type")?;
            parser.type_declaration(depth)
        };
        let equations = self.separated("and", equation)?;
        if self.at(":=") {
            return Err(Error::unsupported(self.peek().span, "substitutions in signatures"));
        }
        Ok(Signature::With(Box::new(signature), equations))
    }

    /// A phrase of a signature.
    fn specification(&mut self, depth: Depth) -> Result<Item, Error> {
        let start = self.peek().span;
        let kind = if let Some(declaration) = self.declaration(depth)? {
            declaration
        } else if self.eat("val") {
            self.typed_name(depth).map(|(name, ty)| ItemKind::Value(name, ty))?
        } else if self.at("include") || self.at("open") || self.ahead(1).text == "type" && self.at("module") {
            return Err(Error::unsupported(start, "`include`, `open` and `module type` in signatures"));
        } else if self.eat("module") {
            let name = self.module_name()?;
            self.expect(":")?;
            ItemKind::Submodule(name, self.signature(depth)?)
        } else {
            return Err(self.unexpected("`val`, `type`, `exception`, `module` or `end`"));
        };
        Ok(self.since(start, kind))
    }

    /// `name : t`.
    pub(super) fn typed_name(&mut self, depth: Depth) -> Result<(String, Type), Error> {
        let name = self.variable().ok_or_else(|| self.unexpected("a name"))?;
        Ok((name, self.annotation(depth)?.ok_or_else(|| self.unexpected("`:`"))?))
    }
}

fn constrained(module: Module, signature: Signature) -> Module {
    Module::Constrained(Box::new(module), signature)
}
