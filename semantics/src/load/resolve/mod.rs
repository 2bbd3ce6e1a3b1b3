//! Name resolution: from the surface tree to [`Resolved`].

mod declaration;
mod definition;
mod environment;
mod format;
mod handler;
mod library;
mod main_function;
mod module;
mod pattern;
mod prelude;
mod record;
mod recursion;
mod scope;
mod signature;
mod term;
mod written;

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolved::{Id, Name, Node, Pat, Resolved, Shape, Written};
use super::{Entry, Need, Needs, Options, Order};
use crate::Error;
use crate::limits::{CORE_SIZE, Depth};
use crate::program::{Former, Span};
use crate::syntax::tree::{ArgumentLabel, File, ItemKind, Precondition, Term};
use declaration::Builder;
use environment::Environment;

struct Resolver<'a> {
    out: Resolved,
    typed: bool,
    order: Order,
    entry: Entry<'a>,
    output: bool,
    needs: &'a Needs,
    scope: Environment<'a>,
    /// The types and exceptions of the library that have been declared.
    library: Environment<'a>,
    /// `M.N.`, within that module.
    path: String,
    /// Every record that has a field of this name, in scope or not.
    records: FxHashMap<&'a str, Vec<u32>>,
    /// Likewise the constructors of variants, which OCaml finds by the expected type.
    variants: FxHashMap<&'a str, Vec<Builder>>,
    labels: FxHashMap<&'a ArgumentLabel, u32>,
    /// How many names `open`, `include` and signatures have copied.
    copied_names: usize,
    /// Whether the next pattern may say `exception`.
    in_handler: bool,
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

pub(super) fn resolve(
    file: &File,
    options: &Options,
    entry: Entry,
    needs: &Needs,
    depth: Depth,
) -> Result<Resolved, Error> {
    let mut resolver = Resolver {
        out: Resolved::default(),
        typed: options.typed,
        order: options.order,
        entry,
        output: options.output,
        needs,
        scope: Environment::default(),
        library: Environment::default(),
        path: String::new(),
        records: FxHashMap::default(),
        variants: FxHashMap::default(),
        labels: FxHashMap::default(),
        copied_names: 0,
        in_handler: false,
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
    // Stored certificates know these two as the first families.
    resolver.library_type("option", Span::default(), depth)?;
    resolver.library_type("result", Span::default(), depth)?;
    if needs.has(Need::Exceptions) {
        resolver.declare_exceptions(depth)?;
    }
    resolver.file(file, depth)?;
    if resolver.out.find_recursion() {
        let declaration = file.items.iter().find(|item| matches!(item.kind, ItemKind::Type(_)));
        resolver.require_types(declaration.map_or(Span::default(), |item| item.span), "recursive types")?;
    }
    Ok(resolver.out)
}

impl<'a> Resolver<'a> {
    fn file(&mut self, file: &'a File, depth: Depth) -> Result<(), Error> {
        let mut statements = Vec::new();
        let mut last_term = None;
        for (index, item) in file.items.iter().enumerate() {
            self.type_variables.clear();
            match &item.kind {
                ItemKind::Term(term) => {
                    let value = self.term(term, depth)?;
                    if index + 1 == file.items.len() && self.own_value(self.entry.name()).is_none() {
                        self.out.result = Some(value);
                    } else {
                        let name = self.temporary("it", term.span);
                        statements.push(self.out.naming(name, value));
                        last_term = Some(name);
                    }
                }
                _ => self.item(item, &mut statements, depth)?,
            }
        }
        self.out.statements = statements;
        let main = self.own_value(self.entry.name());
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

    /// Asks for another reading, if this one cannot hold `things`.
    fn require(&self, need: Need, span: Span, things: &str) -> Result<(), Error> {
        if self.needs.has(need) {
            return Ok(());
        }
        if !self.output {
            self.require_types(span, things)?;
        }
        self.needs.add(need);
        Err(Error::unsupported(self.place(span), things))
    }

    fn require_types(&self, span: Span, things: &str) -> Result<(), Error> {
        if self.typed {
            Ok(())
        } else {
            Err(Error::unsupported(self.place(span), &format!("without types, {things}")))
        }
    }

    fn copy_names(&mut self, count: usize, span: Span) -> Result<(), Error> {
        self.copied_names += count;
        if self.copied_names > CORE_SIZE {
            return Err(Error::limit(span, "modules and signatures bring in too much", CORE_SIZE, "names"));
        }
        Ok(())
    }

    fn place(&self, span: Span) -> Span {
        self.library_use.unwrap_or(span)
    }

    fn node(&mut self, form: Node, span: Span) -> Id {
        self.out.node(form, self.place(span))
    }

    fn shape(&mut self, form: Shape, span: Span) -> Pat {
        self.out.shape(form, self.place(span))
    }

    fn name(&mut self, name: &str, span: Span) -> Name {
        let from_source = self.library_use.is_none();
        let name = if from_source { name.to_owned() } else { prelude::qualified(name) };
        self.uses.push(0);
        self.out.name(name, self.place(span), from_source)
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

    fn annotated(&mut self, id: Id, former: Former) -> Id {
        self.node(Node::Annotated(id, Written::simple(former)), self.out[id].span)
    }
}
