//! Types and their declarations.

use super::Parser;
use crate::Error;
use crate::limits::Depth;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::{
    ArgumentLabel, ConstructorDeclaration, FieldDeclaration, Type, TypeBody, TypeDeclaration, TypeKind,
};

impl Parser<'_> {
    pub(super) fn type_declaration(&mut self, depth: Depth) -> Result<TypeDeclaration, Error> {
        let parameter = |parser: &mut Self| {
            let _variance = parser.eat("+") || parser.eat("-");
            Ok(parser.name(Kind::TypeVariable, "a type variable")?.split_off(1))
        };
        let mut parameters = Vec::new();
        if self.eat("(") {
            parameters = self.separated(",", parameter)?;
            self.expect(")")?;
        } else if self.peek().kind == Kind::TypeVariable || self.at("+") || self.at("-") {
            parameters.push(parameter(self)?);
        }
        let name = self.name(Kind::Lowercase, "the name of a type")?;
        if self.at("+=") || self.ahead(1).text == ".." {
            return Err(Error::unsupported(self.peek().span, "extensible types"));
        }
        let body = if !self.eat("=") {
            TypeBody::Abstract
        } else if self.at("{") {
            TypeBody::Record(self.field_declarations(depth)?)
        } else if self.eat("|") || (self.peek().kind == Kind::Capitalised && !self.at_path()) {
            TypeBody::Variant(self.separated("|", |parser| parser.constructor_declaration(depth))?)
        } else {
            TypeBody::Alias(self.arrow_type(depth)?)
        };
        Ok(TypeDeclaration { name, parameters, body })
    }

    pub(super) fn constructor_declaration(&mut self, depth: Depth) -> Result<ConstructorDeclaration, Error> {
        let name = self.name(Kind::Capitalised, "a constructor")?;
        if self.at(":") {
            return Err(Error::unsupported(self.peek().span, "generalised algebraic data types"));
        }
        let fields = if !self.eat("of") {
            vec![]
        } else if self.at("{") {
            let (start, fields) = (self.peek().span, self.field_declarations(depth)?);
            vec![self.since(start, TypeKind::Record(fields))]
        } else {
            self.separated("*", |parser| parser.applied_type(depth))?
        };
        Ok(ConstructorDeclaration { name, fields })
    }

    /// `{ a : t; mutable b : u }`.
    fn field_declarations(&mut self, depth: Depth) -> Result<Vec<FieldDeclaration>, Error> {
        self.braced(|parser| {
            let (is_mutable, name) = (parser.eat("mutable"), parser.name(Kind::Lowercase, "a field")?);
            let ty = parser.annotation(depth)?.ok_or_else(|| parser.unexpected("`:`"))?;
            Ok(FieldDeclaration { is_mutable, name, ty })
        })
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
        let label = self.arrow_label()?;
        let mut parts = self.separated("*", |parser| parser.applied_type(depth))?;
        let left = if parts.len() == 1 { parts.remove(0) } else { self.since(start, TypeKind::Tuple(parts)) };
        let left = match label {
            Some(label) => self.since(start, TypeKind::Labelled(label, Box::new(left))),
            None if self.at("->") => left,
            None => return Ok(left),
        };
        self.expect("->")?;
        let right = self.arrow_type(depth)?;
        Ok(self.since(start, TypeKind::Arrow(Box::new(left), Box::new(right))))
    }

    /// `name:` or `?name:`, if it is there.
    fn arrow_label(&mut self) -> Result<Option<ArgumentLabel>, Error> {
        if self.peek().kind == Kind::Label && self.peek().text.starts_with('?') {
            return Ok(Some(self.label()));
        }
        let is_optional = self.eat("?");
        if !is_optional && (self.peek().kind, self.ahead(1).text) != (Kind::Lowercase, ":") {
            return Ok(None);
        }
        let name = self.name(Kind::Lowercase, "a label")?;
        self.expect(":").map(|()| Some(ArgumentLabel { name, is_optional }))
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
            while parser.peek().kind == Kind::Lowercase || parser.at_path() {
                parser.sink(first.span)?;
                let name = parser.qualified(Kind::Lowercase, "the name of a type")?;
                arguments = vec![parser.since(first.span, TypeKind::Named(name, arguments))];
            }
            match parser.peek().text {
                _ if arguments.len() == 1 => Ok(arguments.remove(0)),
                "[" => Err(Error::unsupported(parser.peek().span, "polymorphic variants")),
                "<" => Err(Error::unsupported(parser.peek().span, "objects and classes")),
                "type" => Err(Error::unsupported(parser.peek().span, "locally abstract types")),
                "module" => Err(Error::unsupported(parser.peek().span, "first-class modules")),
                _ => Err(parser.unexpected("a type")),
            }
        })
    }
}
