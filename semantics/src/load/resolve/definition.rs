//! `let` and `fun`.

use super::Resolver;
use super::environment::Meaning;
use super::pattern::Binders;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Case, Id, Node, Pat, Shape, Statement};
use crate::program::{Constructor, Declared, Span};
use crate::syntax::tree::{Binding, Definition, Pattern, PatternKind, Term, TermKind, Type};

impl<'a> Resolver<'a> {
    /// A chain of `let … in` and `… ;`.
    pub(super) fn block(&mut self, mut term: &'a Term, depth: Depth) -> Result<Node, Error> {
        let mark = self.scope.values.mark();
        let mut statements = Vec::new();
        loop {
            term = match &term.kind {
                TermKind::Let(definition, body) => {
                    self.definition(definition, true, &mut statements, depth)?;
                    body
                }
                TermKind::Sequence(first, rest) => {
                    statements.push(Statement::Effect(self.term(first, depth)?));
                    rest
                }
                _ => break,
            };
        }
        let result = self.term(term, depth)?;
        self.scope.values.restore(mark);
        Ok(Node::Block(statements, result))
    }

    /// Adds a definition to `statements`, and brings its variables into scope.
    pub(super) fn definition(
        &mut self,
        definition: &'a Definition,
        local: bool,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<(), Error> {
        if definition.recursive {
            return self.recursive_definition(&definition.bindings, statements, depth);
        }
        // Each call of such a function needs its own format, so `let p = Printf.printf` only gives it another name.
        if let [Binding { pattern, parameters, result: None, value }] = &definition.bindings[..]
            && let (PatternKind::Variable(name), [], TermKind::Variable(of)) =
                (&pattern.kind, &parameters[..], &value.kind)
            && let Some(of) = self.library_name(of).filter(|of| of.starts_with("Printf."))
        {
            self.scope.values.bind(name, Meaning::Library(of));
            return Ok(());
        }
        let mut binders = Binders::default();
        for binding in &definition.bindings {
            let pattern = self.pattern(&binding.pattern, &mut binders, depth)?;
            let value = self.bound_value(binding, depth)?;
            let as_match = local && definition.bindings.len() == 1 && self.has_constructor(pattern);
            statements.push(Statement::Let { pattern, value, as_match });
        }
        self.bring_into_scope(binders);
        Ok(())
    }

    /// OCaml's type checker turns a lone local binding of such a pattern into a match.
    fn has_constructor(&self, pattern: Pat) -> bool {
        self.out.shapes(pattern).any(|shape| match shape {
            Shape::Construct(Constructor::Variant(it), _) => *self.out.declared(it.family) != Declared::Char,
            Shape::Construct(constructor, _) => !matches!(constructor, Constructor::Tuple(_)),
            _ => false,
        })
    }

    pub(super) fn bound_value(&mut self, binding: &'a Binding, depth: Depth) -> Result<Id, Error> {
        let span = Span { start: binding.pattern.span.start, end: binding.value.span.end };
        self.function(&binding.parameters, binding.result.as_ref(), &binding.value, span, depth)
    }

    /// `fun parameters -> (body : result)`, or just the body if there are no parameters.
    pub(super) fn function(
        &mut self,
        parameters: &'a [Pattern],
        result: Option<&'a Type>,
        body: &'a Term,
        mut span: Span,
        depth: Depth,
    ) -> Result<Id, Error> {
        let mark = self.scope.values.mark();
        let mut defaults = Vec::new();
        let patterns = parameters.iter().map(|parameter| self.parameter(parameter, &mut defaults, depth));
        let patterns = patterns.collect::<Result<Vec<_>, _>>()?;
        let mut value = self.term(body, depth)?;
        if let Some(result) = result {
            let written = self.written(result, None, depth)?;
            value = self.node(Node::Annotated(value, written), body.span);
        }
        self.scope.values.restore(mark);
        if self.library_use.is_some() {
            patterns.iter().for_each(|&pattern| self.unname_if_unread(pattern));
        }
        let start = span.start;
        for (index, pattern) in patterns.into_iter().enumerate().rev() {
            span.start = if index == 0 { start } else { parameters[index].span.start };
            value = self.node(Node::Function(pattern, value), span);
        }
        if !defaults.is_empty() {
            self.place_defaults(defaults, value);
        }
        Ok(value)
    }

    /// `(x : t)` becomes `(_ : t)` if only an operand that was not read mentions `x`. The sizes decide how a
    /// `match` is lowered, and stored certificates rest on that.
    fn unname_if_unread(&mut self, parameter: Pat) {
        if let Shape::Annotated(named, _) = self.out[parameter].form
            && let Shape::Bind(_, name) = self.out[named].form
            && self.uses[name.0] == 0
        {
            self.out.patterns[named.0].form = Shape::Wildcard;
            self.out.patterns[parameter.0].size -= 1;
        }
    }

    /// A parameter with a default is an option, which one of `defaults` takes apart.
    fn parameter(
        &mut self,
        parameter: &'a Pattern,
        defaults: &mut Vec<(Pat, Statement)>,
        depth: Depth,
    ) -> Result<Pat, Error> {
        let PatternKind::Labelled(label, inner, default) = &parameter.kind else {
            return self.open_pattern(parameter, depth);
        };
        let (span, family) = (parameter.span, self.label(label, parameter.span)?);
        let default = default.as_ref().map(|default| self.term(default, depth)).transpose()?;
        let mut pattern = self.open_pattern(inner, depth)?;
        if let Some(default) = default {
            let (option, given) =
                (self.name(&format!("?{}", label.name), span), self.temporary("given", span));
            let some = Constructor::Variant(self.library_variant("Some", span, depth)?);
            let shapes = [Shape::Construct(some, vec![self.out.binder(given)]), Shape::Wildcard];
            let cases = shapes.into_iter().zip([self.read(given, span), default]);
            let cases = cases
                .map(|(shape, body)| Case { pattern: self.shape(shape, span), guard: None, body })
                .collect();
            let value = Node::Match(self.read(option, span), cases);
            let statement = Statement::Let { pattern, value: self.node(value, span), as_match: false };
            pattern = self.out.binder(option);
            defaults.push((pattern, statement));
        }
        self.out.parameter_labels.insert(pattern, family);
        Ok(pattern)
    }

    /// OCaml puts off each default for as long as functions follow whose patterns only name things.
    fn place_defaults(&mut self, mut defaults: Vec<(Pat, Statement)>, mut function: Id) {
        let mut due = Vec::new();
        while let Node::Function(mut pattern, next) = self.out[function].form {
            let is_trivial = self.out.shapes(pattern).all(|shape| match shape {
                Shape::Bind(inner, _) => matches!(self.out[*inner].form, Shape::Wildcard),
                Shape::Construct(constructor, _) => {
                    matches!(constructor, Constructor::Unit | Constructor::Tuple(_))
                }
                shape => matches!(shape, Shape::Wildcard | Shape::Annotated(..)),
            });
            due.extend(defaults.extract_if(.., |default| default.0 == pattern).map(|default| default.1));
            if !due.is_empty() && !is_trivial {
                let span = self.out[pattern].span;
                let (argument, label) =
                    (self.temporary("argument", span), self.out.parameter_labels.remove(&pattern));
                due.push(Statement::Let { pattern, value: self.read(argument, span), as_match: false });
                pattern = self.out.binder(argument);
                self.out.parameter_labels.extend(label.map(|label| (pattern, label)));
            }
            let mut inner = next;
            while let Node::Annotated(bare, _) = self.out[inner].form {
                inner = bare;
            }
            let is_match =
                matches!(due.last(), Some(&Statement::Let { pattern, .. }) if self.has_constructor(pattern));
            let may_wait = is_trivial && !is_match && matches!(self.out[inner].form, Node::Function(..));
            if !due.is_empty() && !may_wait {
                let body = self.node(Node::Block(std::mem::take(&mut due), next), self.out[next].span);
                self.out.nodes[function.0].form = Node::Function(pattern, body);
            }
            function = inner;
        }
    }
}
