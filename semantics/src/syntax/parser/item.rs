//! The top level, definitions and types.

use super::Parser;
use crate::Error;
use crate::limits::Depth;
use crate::syntax::lexer::Kind;
use crate::syntax::{
    Binding, ConstructorDeclaration, Definition, File, ItemKind, PatternKind, TermKind, Type, TypeBody,
    TypeDeclaration, TypeKind,
};

impl Parser<'_> {
    pub(super) fn file(&mut self, depth: Depth) -> Result<File, Error> {
        let mut file = File::default();
        loop {
            let mut term_allowed = file.items.is_empty();
            while self.eat(";;") {
                term_allowed = true;
            }
            if self.peek().kind == Kind::End {
                return Ok(file);
            }
            let start = self.peek().span;
            let item = self.item(term_allowed, depth)?;
            file.items.push(self.since(start, item));
        }
    }

    fn item(&mut self, term_allowed: bool, depth: Depth) -> Result<ItemKind, Error> {
        let start = self.peek().span;
        if self.at("let") {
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
        } else if self.eat("type") {
            self.separated("and", |parser| parser.type_declaration(depth)).map(ItemKind::Type)
        } else if self.eat("exception") {
            self.constructor_declaration(depth).map(ItemKind::Exception)
        } else if term_allowed {
            self.sequence(depth).map(ItemKind::Term)
        } else {
            Err(self.unexpected("a definition or `;;`"))
        }
    }

    /// `let [rec] … and …`.
    pub(super) fn definition(&mut self, depth: Depth) -> Result<Definition, Error> {
        self.advance();
        match self.peek().text {
            "exception" => return Err(Error::unsupported(self.peek().span, "local exceptions")),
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

    fn type_declaration(&mut self, depth: Depth) -> Result<TypeDeclaration, Error> {
        let parameter =
            |parser: &mut Self| Ok(parser.name(Kind::TypeVariable, "a type variable")?.split_off(1));
        let mut parameters = Vec::new();
        if self.eat("(") {
            parameters = self.separated(",", parameter)?;
            self.expect(")")?;
        } else if self.peek().kind == Kind::TypeVariable {
            parameters.push(parameter(self)?);
        }
        let span = self.peek().span;
        let name = self.name(Kind::Lowercase, "the name of a type")?;
        if !self.eat("=") {
            return Err(Error::unsupported(span, "types without `=` and a definition"));
        }
        let body = if self.eat("|") || self.peek().kind == Kind::Capitalised {
            TypeBody::Variant(self.separated("|", |parser| parser.constructor_declaration(depth))?)
        } else {
            TypeBody::Alias(self.arrow_type(depth)?)
        };
        Ok(TypeDeclaration { name, parameters, body })
    }

    fn constructor_declaration(&mut self, depth: Depth) -> Result<ConstructorDeclaration, Error> {
        let name = self.constructor()?;
        if self.at(":") {
            return Err(Error::unsupported(self.peek().span, "generalised algebraic data types"));
        }
        let fields =
            if self.eat("of") { self.separated("*", |parser| parser.applied_type(depth))? } else { vec![] };
        Ok(ConstructorDeclaration { name, fields })
    }

    pub(super) fn constructor(&mut self) -> Result<String, Error> {
        if self.ahead(1).text == "." {
            return Err(Error::unsupported(self.peek().span, "modules"));
        }
        self.name(Kind::Capitalised, "a constructor")
    }

    /// `: type`, if it is there.
    pub(super) fn annotation(&mut self, depth: Depth) -> Result<Option<Type>, Error> {
        if !self.eat(":") {
            return Ok(None);
        }
        let annotation = self.arrow_type(depth)?;
        if self.at(".") || self.peek().kind == Kind::TypeVariable {
            return Err(Error::unsupported(annotation.span, "explicitly polymorphic annotations"));
        }
        Ok(Some(annotation))
    }

    fn arrow_type(&mut self, depth: Depth) -> Result<Type, Error> {
        let start = self.peek().span;
        let depth = depth.deeper(start)?;
        let mut parts = self.separated("*", |parser| parser.applied_type(depth))?;
        let left = if parts.len() == 1 { parts.remove(0) } else { self.since(start, TypeKind::Tuple(parts)) };
        if !self.eat("->") {
            return Ok(left);
        }
        let right = self.arrow_type(depth)?;
        Ok(self.since(start, TypeKind::Arrow(Box::new(left), Box::new(right))))
    }

    /// `int`, `'a list option` or `(t, u) pair`.
    pub(super) fn applied_type(&mut self, depth: Depth) -> Result<Type, Error> {
        self.growing(depth, |parser| {
            let first = parser.peek();
            let mut arguments = Vec::new();
            if parser.eat("(") {
                arguments = parser.separated(",", |parser| parser.arrow_type(depth))?;
                parser.close(first, ")")?;
            } else if parser.eat("_") {
                arguments.push(parser.since(first.span, TypeKind::Wildcard));
            } else if first.kind == Kind::TypeVariable {
                parser.advance();
                arguments.push(parser.since(first.span, TypeKind::Variable(first.text[1..].to_owned())));
            }
            while parser.peek().kind == Kind::Lowercase {
                parser.sink(first.span)?;
                let name = parser.advance().text.to_owned();
                arguments = vec![parser.since(first.span, TypeKind::Named(name, arguments))];
            }
            match (parser.peek().kind, parser.ahead(1).text) {
                (Kind::Capitalised, ".") => Err(Error::unsupported(parser.peek().span, "modules")),
                _ if arguments.len() == 1 => Ok(arguments.remove(0)),
                _ => Err(parser.unexpected("a type")),
            }
        })
    }
}
