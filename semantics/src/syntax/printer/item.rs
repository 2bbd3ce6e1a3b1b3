//! Phrases, declarations and modules.

use pretty::DocAllocator;

use super::pattern::TypeLevel;
use super::{Doc, Printer};
use crate::syntax::tree::{
    ConstructorDeclaration, FieldDeclaration, Item, ItemKind, Module, Signature, Type, TypeBody,
    TypeDeclaration,
};

impl<'a> Printer<'a> {
    pub(super) fn item(&self, item: &Item) -> Doc<'a> {
        match &item.kind {
            ItemKind::Let(definition) => self.definition(definition),
            ItemKind::Term(term) => self.whole(term),
            ItemKind::Exception(declaration) => self.text("exception ").append(self.constructor(declaration)),
            ItemKind::Type(declarations) => {
                let each = declarations.iter().map(|declaration| self.type_declaration(declaration));
                self.text("type ").append(self.arena.intersperse(each, self.arena.hardline().append("and ")))
            }
            ItemKind::Module(name, Module::Constrained(module, signature)) => {
                let head = self.text(format_args!("module {name} : ")).append(self.signature(signature));
                head.append(" = ").append(self.module(module))
            }
            ItemKind::Module(name, module) => {
                self.text(format_args!("module {name} = ")).append(self.module(module))
            }
            ItemKind::ModuleType(name, signature) => {
                self.text(format_args!("module type {name} = ")).append(self.signature(signature))
            }
            ItemKind::Submodule(name, signature) => {
                self.text(format_args!("module {name} : ")).append(self.signature(signature))
            }
            ItemKind::Open(module) => self.text("open ").append(self.module(module)),
            ItemKind::Include(module) => self.text("include ").append(self.module(module)),
            ItemKind::External(name, ty, primitive) => {
                self.typed_name("external ", name, ty).append(self.text(format_args!(" = \"{primitive}\"")))
            }
            ItemKind::Value(name, ty) => self.typed_name("val ", name, ty),
        }
    }

    fn typed_name(&self, before: &str, name: &str, ty: &Type) -> Doc<'a> {
        self.text(before)
            .append(self.variable(name))
            .append(" : ")
            .append(self.annotation(ty, TypeLevel::Arrow))
    }

    fn module(&self, module: &Module) -> Doc<'a> {
        self.nested(|| match module {
            Module::Path(path) => self.text(path),
            Module::Structure(items) => self.phrases("struct", items),
            Module::Constrained(inner, signature) => {
                self.module(inner).append(" : ").append(self.signature(signature)).parens()
            }
        })
    }

    fn signature(&self, signature: &Signature) -> Doc<'a> {
        self.nested(|| match signature {
            Signature::Path(path) => self.text(path),
            Signature::Items(items) => self.phrases("sig", items),
            Signature::With(inner, equations) => {
                let each = equations.iter().map(|equation| self.type_declaration(equation));
                self.signature(inner).append(" with type ").append(self.arena.intersperse(each, " and type "))
            }
        })
    }

    fn phrases(&self, opening: &str, items: &[Item]) -> Doc<'a> {
        let phrase = |item: &Item| {
            let separator = if matches!(item.kind, ItemKind::Term(_)) { ";; " } else { "" };
            self.arena.hardline().append(separator).append(self.item(item))
        };
        let inside = self.indent(2, self.arena.concat(items.iter().map(phrase)));
        self.text(opening).append(inside).append(self.arena.hardline()).append("end")
    }

    pub(super) fn field_declarations(&self, fields: &[FieldDeclaration]) -> Doc<'a> {
        let field = |it: &FieldDeclaration| {
            self.typed_name(if it.is_mutable { "mutable " } else { "" }, &it.name, &it.ty)
        };
        self.enclosed("{ ", self.joined(fields.iter().map(field), ";"), " }")
    }

    fn type_declaration(&self, TypeDeclaration { name, parameters, body }: &TypeDeclaration) -> Doc<'a> {
        let parameters = parameters.iter().map(|parameter| self.text(format_args!("'{parameter}"))).collect();
        let body = match body {
            TypeBody::Abstract => return self.applied_type(parameters, name),
            TypeBody::Record(fields) => self.field_declarations(fields),
            TypeBody::Alias(alias) => self.annotation(alias, TypeLevel::Arrow),
            TypeBody::Variant(constructors) => {
                let each = constructors.iter().map(|constructor| self.constructor(constructor));
                self.arena.intersperse(each, self.arena.line().append("| "))
            }
        };
        self.applied_type(parameters, name).append(" =").append(self.below(body)).group()
    }

    fn constructor(&self, ConstructorDeclaration { name, fields }: &ConstructorDeclaration) -> Doc<'a> {
        self.text(name).append(if fields.is_empty() { "" } else { " of " }).append(self.product(fields))
    }
}
