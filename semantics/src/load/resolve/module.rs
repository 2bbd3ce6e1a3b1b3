//! Phrases and modules. A module is only names: its definitions join those of the top level.

use std::rc::Rc;

use super::Resolver;
use super::environment::{Environment, Mark, Meaning};
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Node, Statement};
use crate::program::Span;
use crate::syntax::tree::{Item, ItemKind, Module, Type, TypeKind};

impl<'a> Resolver<'a> {
    /// Adds a phrase to `statements`, and brings its names into scope.
    pub(super) fn item(
        &mut self,
        item: &'a Item,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<(), Error> {
        self.type_variables.clear();
        if let ItemKind::Let(definition) = &item.kind {
            self.note_main(definition, depth)?;
        }
        let first_name = self.out.names.len();
        match &item.kind {
            ItemKind::Type(declarations) => self.declare_types(declarations, item.span, depth)?,
            ItemKind::Exception(declaration) => self.declare_exception(declaration, depth)?,
            ItemKind::Term(term) => statements.push(Statement::Effect(self.term(term, depth)?)),
            ItemKind::Let(definition) => {
                let mark = self.scope.values.mark();
                self.definition(definition, false, statements, depth)?;
                self.link_main(definition);
                for (_, meaning) in self.scope.values.since(mark).filter(|_| !self.path.is_empty()) {
                    if let Meaning::Own(name) = meaning {
                        self.out.names[name.0].name.insert_str(0, &self.path);
                    }
                }
            }
            ItemKind::External(name, ty, _) => statements.push(self.external(name, ty, item.span, depth)?),
            ItemKind::Module(name, module) => {
                let outer = self.path.len();
                self.path.extend([name, "."]);
                let module = self.module(module, item.span, statements, depth)?;
                self.path.truncate(outer);
                self.scope.modules.bind(name, module);
                return Ok(());
            }
            ItemKind::ModuleType(name, signature) => {
                let specification = self.specification(signature, item.span, depth)?;
                self.scope.signatures.bind(name, specification);
            }
            ItemKind::Open(module) | ItemKind::Include(module) => {
                let module = self.module(module, item.span, statements, depth)?;
                return self.open(&module, item.span);
            }
            ItemKind::Value(..) | ItemKind::Submodule(..) => {
                return Err(Error::syntax(item.span, "this phrase belongs in a signature"));
            }
        }
        self.defined_after.extend((first_name..self.out.names.len()).map(|name| (name, statements.len())));
        Ok(())
    }

    pub(super) fn open(&mut self, module: &Environment<'a>, span: Span) -> Result<(), Error> {
        self.copy_names(module.mark().iter().sum(), span)?;
        self.scope.adopt(module, Mark::default());
        Ok(())
    }

    fn module(
        &mut self,
        module: &'a Module,
        span: Span,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<Rc<Environment<'a>>, Error> {
        let depth = self.descend(depth, span)?;
        match module {
            Module::Path(path) => self.module_at(path, span),
            Module::Constrained(inner, signature) => {
                let module = self.module(inner, span, statements, depth)?;
                let specification = self.specification(signature, span, depth)?;
                self.constrain(&module, &specification, statements, depth).map(Rc::new)
            }
            Module::Structure(items) => {
                let (outer, mut defined) = (self.scope.mark(), Environment::default());
                for item in items {
                    let mark = self.scope.mark();
                    self.item(item, statements, depth)?;
                    if !matches!(item.kind, ItemKind::Open(_)) {
                        defined.adopt(&self.scope, mark);
                    }
                }
                self.scope.restore(outer);
                Ok(Rc::new(defined))
            }
        }
    }

    /// Nothing is known of an outside function of `()`, so it is a draw.
    fn external(
        &mut self,
        name: &'a str,
        ty: &'a Type,
        span: Span,
        depth: Depth,
    ) -> Result<Statement, Error> {
        let is = |ty: &Type, name| ty.kind == TypeKind::Named(String::from(name), vec![]);
        let draw = match &ty.kind {
            TypeKind::Arrow(from, to) if is(from, "unit") && is(to, "int") => "read_int",
            TypeKind::Arrow(from, to) if is(from, "unit") && is(to, "bool") => "Random.bool",
            _ => {
                return Err(Error::unsupported(
                    span,
                    "externals of other types than `unit -> int` and `unit -> bool`",
                ));
            }
        };
        let (draw, written) = (self.library_value(draw, span, depth)?, self.written(ty, None, depth)?);
        let (value, variable) = (self.node(Node::Annotated(draw, written), span), self.name(name, span));
        self.out.names[variable.0].name.insert_str(0, &self.path);
        self.scope.values.bind(name, Meaning::Own(variable));
        Ok(self.out.naming(variable, value))
    }
}
