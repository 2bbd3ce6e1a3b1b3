//! Name resolution: from the surface tree to [`Resolved`].

mod declaration;
mod definition;
mod library;
mod main_function;
mod pattern;
mod recursion;
mod scope;
mod term;

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolved::{Id, Name, Node, Pat, Placed, Resolved, Shape, Statement, Written};
use super::{Entry, Options, Order};
use crate::Error;
use crate::limits::{CORE_SIZE, Depth};
use crate::program::{Former, Span, Variable};
use crate::syntax::tree::{File, ItemKind, Precondition, Term};
use declaration::{Builder, TypeName};
use scope::Scope;

struct Resolver<'a> {
    out: Resolved,
    typed: bool,
    order: Order,
    entry: Entry<'a>,
    values: Scope<'a, Name>,
    constructors: Scope<'a, Builder>,
    types: Scope<'a, TypeName>,
    /// The `'a`s in the annotations of the current top-level phrase.
    type_variables: FxHashMap<&'a str, usize>,
    type_variable_count: usize,
    /// For each name, how often it has been used.
    uses: Vec<usize>,
    /// For each top-level name, the number of statements up to its definition.
    defined_after: FxHashMap<usize, usize>,
    /// The greatest `defined_after` of the names used since this was reset.
    needed_statements: usize,
    /// The preconditions on the parameters of the `main` being read.
    preconditions: Vec<&'a Precondition>,
    /// While library code is being copied: the place of its use.
    library_use: Option<Span>,
    /// Without types: the terms whose value is only raised or printed, and whether we are at one.
    messages: FxHashSet<*const Term>,
    in_message: bool,
}

pub(super) fn resolve(file: &File, options: &Options, entry: Entry, depth: Depth) -> Result<Resolved, Error> {
    let mut resolver = Resolver {
        out: Resolved::default(),
        typed: options.typed,
        order: options.order,
        entry,
        values: Scope::default(),
        constructors: Scope::default(),
        types: Scope::default(),
        type_variables: FxHashMap::default(),
        type_variable_count: 0,
        uses: Vec::new(),
        defined_after: FxHashMap::default(),
        needed_statements: 0,
        preconditions: Vec::new(),
        library_use: None,
        messages: FxHashSet::default(),
        in_message: false,
    };
    resolver.declare_library(depth)?;
    resolver.file(file, depth)?;
    Ok(resolver.out)
}

impl<'a> Resolver<'a> {
    fn file(&mut self, file: &'a File, depth: Depth) -> Result<(), Error> {
        let mut statements = Vec::new();
        let mut last_term = None;
        for (index, item) in file.items.iter().enumerate() {
            self.type_variables.clear();
            match &item.kind {
                ItemKind::Type(declarations) => self.declare_types(declarations, item.span, depth)?,
                ItemKind::Exception(declaration) => self.declare_exception(declaration, depth)?,
                ItemKind::Let(definition) => {
                    self.note_main(definition, depth)?;
                    let mark = self.values.mark();
                    self.definition(definition, false, &mut statements, depth)?;
                    self.defined_after.extend(self.values.since(mark).map(|name| (name.0, statements.len())));
                    self.link_main(definition);
                }
                ItemKind::Module(..)
                | ItemKind::ModuleType(..)
                | ItemKind::Open(_)
                | ItemKind::Include(_)
                | ItemKind::External(..)
                | ItemKind::Value(..)
                | ItemKind::Submodule(..) => return Err(Error::unsupported(item.span, "modules")),
                ItemKind::Term(term) => {
                    let value = self.term(term, depth)?;
                    if index + 1 == file.items.len() && self.values.get(self.entry.name()).is_none() {
                        self.out.result = Some(value);
                    } else {
                        let name = self.temporary("it", term.span);
                        statements.push(self.naming(name, value));
                        last_term = Some(name);
                    }
                }
            }
        }
        self.out.statements = statements;
        let main = self.values.get(self.entry.name()).copied();
        if self.out.result.is_none() {
            self.out.result = last_term.or(main).map(|name| self.read(name, self.out.names[name.0].span));
        }
        self.settle_main(main)
    }

    fn descend(&self, depth: Depth, span: Span) -> Result<Depth, Error> {
        if self.out.nodes.len() > 2 * CORE_SIZE {
            return Err(Error::limit(
                self.place(span),
                "the program is too large",
                CORE_SIZE,
                "core expressions",
            ));
        }
        depth.deeper(self.place(span))
    }

    fn place(&self, span: Span) -> Span {
        self.library_use.unwrap_or(span)
    }

    fn node(&mut self, form: Node, span: Span) -> Id {
        let patterns = match &form {
            Node::Function(pattern, _) => self.out[*pattern].size,
            Node::Match(_, cases) => cases.iter().map(|case| self.out[case.pattern].size).sum(),
            _ => 0,
        };
        let size =
            1 + patterns + form.children().into_iter().map(|child| self.out[child].size).sum::<usize>();
        self.out.nodes.push(Placed { form, span: self.place(span), size });
        Id(self.out.nodes.len() - 1)
    }

    fn shape(&mut self, form: Shape, span: Span) -> Pat {
        let size = 1 + form.children().into_iter().map(|child| self.out[child].size).sum::<usize>();
        self.out.patterns.push(Placed { form, span: self.place(span), size });
        Pat(self.out.patterns.len() - 1)
    }

    fn name(&mut self, name: &str, span: Span) -> Name {
        let from_source = self.library_use.is_none();
        let name = if from_source { name.to_owned() } else { library::qualified(name) };
        self.out.names.push(Variable { name, span: self.place(span), from_source });
        self.uses.push(0);
        Name(self.out.names.len() - 1)
    }

    fn temporary(&mut self, hint: &str, span: Span) -> Name {
        let name = self.name(hint, span);
        self.out.names[name.0].from_source = false;
        name
    }

    fn read(&mut self, name: Name, span: Span) -> Id {
        self.uses[name.0] += 1;
        self.needed_statements =
            self.needed_statements.max(self.defined_after.get(&name.0).map_or(0, |&count| count));
        self.node(Node::Variable(name), span)
    }

    /// The pattern that is just `name`.
    fn binder(&mut self, name: Name) -> Pat {
        let span = self.out.names[name.0].span;
        let anything = self.shape(Shape::Wildcard, span);
        self.shape(Shape::Bind(anything, name), span)
    }

    /// `let name = value`.
    fn naming(&mut self, name: Name, value: Id) -> Statement {
        Statement::Let { pattern: self.binder(name), value, as_match: false }
    }

    fn annotated(&mut self, id: Id, former: Former) -> Id {
        self.node(Node::Annotated(id, Written::simple(former)), self.out[id].span)
    }
}
