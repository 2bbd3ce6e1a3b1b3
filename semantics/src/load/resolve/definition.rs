//! `let` and `fun`.

use super::Resolver;
use super::pattern::Binders;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Id, Node, Shape, Statement};
use crate::program::{Constructor, Span};
use crate::syntax::tree::{Binding, Definition, Pattern, Term, TermKind, Type};

impl<'a> Resolver<'a> {
    /// A chain of `let … in` and `… ;`.
    pub(super) fn block(&mut self, mut term: &'a Term, depth: Depth) -> Result<Node, Error> {
        let mark = self.values.mark();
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
        self.values.restore(mark);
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
        let mut binders = Binders::default();
        for binding in &definition.bindings {
            let pattern = self.pattern(&binding.pattern, &mut binders, depth)?;
            let value = self.bound_value(binding, depth)?;
            // OCaml's type checker turns a lone local binding with a constructor in its pattern into a match.
            let constructs = |shape: &Shape| matches!(shape, Shape::Construct(constructor, _) if !matches!(constructor, Constructor::Tuple(_)));
            let as_match =
                local && definition.bindings.len() == 1 && self.out.shapes(pattern).any(constructs);
            statements.push(Statement::Let { pattern, value, as_match });
        }
        self.bring_into_scope(binders);
        Ok(())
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
        let mark = self.values.mark();
        let patterns = parameters.iter().map(|parameter| self.open_pattern(parameter, depth));
        let patterns = patterns.collect::<Result<Vec<_>, _>>()?;
        let mut value = self.term(body, depth)?;
        if let Some(result) = result {
            let written = self.written(result, None, depth)?;
            value = self.node(Node::Annotated(value, written), body.span);
        }
        self.values.restore(mark);
        let start = span.start;
        for (index, pattern) in patterns.into_iter().enumerate().rev() {
            span.start = if index == 0 { start } else { parameters[index].span.start };
            value = self.node(Node::Function(pattern, value), span);
        }
        Ok(value)
    }
}
