//! Expressions and statements.

use super::Lowering;
use super::builder::Link;
use super::rewrite::Special;
use crate::Error;
use crate::limits::Depth;
use crate::load::Order;
use crate::load::resolved::{Id, Node, Pat, Statement};
use crate::program::{Constructor, Declared, Expr, FailureKind, Label, MlType, Operator, Span};

impl Lowering<'_> {
    pub(super) fn term(&mut self, mut id: Id, depth: Depth) -> Result<Label, Error> {
        let resolved = self.resolved;
        let depth = self.descend(depth, resolved[id].span)?;
        let mut links = Vec::new();
        let body = loop {
            id = match &resolved[id].form {
                Node::Annotated(inner, _) | Node::Library(inner) => *inner,
                Node::Block(statements, result) => {
                    statements
                        .iter()
                        .try_for_each(|statement| self.statement(statement, &mut links, depth))?;
                    *result
                }
                Node::Function(..) => break self.function(id, depth),
                Node::Apply(..) => break self.application(id, &mut links, depth),
                Node::Match(scrutinee, cases) => {
                    break self.matching(id, *scrutinee, cases, &mut links, depth);
                }
                Node::Handle(body, arms) => break self.handler(id, *body, arms, depth),
                _ => break self.operation(id, &mut links, depth),
            };
        }?;
        Ok(self.close(links, body))
    }

    pub(super) fn statement(
        &mut self,
        statement: &Statement,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        match *statement {
            Statement::Let { pattern, value, as_match: true } => {
                return self.bind_as_match(pattern, value, links, depth);
            }
            Statement::Let { pattern, value, as_match: false } => {
                self.check_order_is_known(pattern, value)?;
                return self.bind(pattern, value, links, depth);
            }
            Statement::Effect(value) => {
                let variable = self.temporary("_", self.resolved[value].span, self.node_type(value));
                links.push(Link::Let(variable, self.term(value, depth)?));
            }
            Statement::Rec(ref group) => {
                let variables: Vec<_> = group.iter().map(|binding| self.variable_for(binding.0)).collect();
                let functions =
                    group.iter().map(|binding| self.term(binding.1, depth)).collect::<Result<Vec<_>, _>>()?;
                links.push(Link::Rec(variables.into_iter().zip(functions).collect()));
            }
        }
        Ok(())
    }

    /// A form that binds no variable.
    fn operation(&mut self, id: Id, links: &mut Vec<Link>, depth: Depth) -> Result<Label, Error> {
        let children = self.resolved[id].form.children();
        let parts = match self.resolved[id].form {
            Node::If(..) => children.into_iter().map(|child| self.term(child, depth)).collect(),
            Node::Array(_) => self.operands(&children, self.orders_sorts, links, depth),
            _ => self.operands(&children, false, links, depth),
        }?;
        Ok(self.compose(id, parts, links))
    }

    fn compose(&mut self, id: Id, parts: Vec<Label>, links: &mut Vec<Link>) -> Label {
        let span = self.resolved[id].span;
        let expr = match &self.resolved[id].form {
            Node::Integer(value) => Expr::Integer(value.clone()),
            Node::Variable(name) => Expr::Variable(self.meanings[name.0]),
            Node::Fail(kind) => Expr::Fail(*kind),
            Node::Construct(constructor, _) => Expr::Construct { constructor: *constructor, fields: parts },
            Node::Primitive(operator, _) => {
                let operands = if self.rejecting { self.guarded(id, *operator, parts, links) } else { parts };
                let label = self.push(Expr::Primitive { operator: *operator, operands }, span);
                self.annex.loop_steps.extend(self.resolved.loop_steps.binary_search(&id).map(|_| label));
                if self.resolved.cells.contains(&id) {
                    self.special.insert(label, Special::Certain);
                    self.annex.private_cells.extend((*operator == Operator::ArrayMake).then_some(label));
                }
                return label;
            }
            Node::Current(name) => Expr::Variable(self.meanings[name.0]),
            Node::Assign(name, _) => {
                return self.stand_in(Special::Assign(self.meanings[name.0]), parts, span);
            }
            Node::Raise(_) if self.rejecting => Expr::Reject,
            Node::Raise(_) => return self.stand_in(Special::Raise, parts, span),
            Node::Reraise => return self.stand_in(Special::Reraise, parts, span),
            Node::Never => Expr::Reject,
            Node::Text(bytes) => return self.text(bytes, span),
            Node::Print(_) => return self.print(parts[0], links, span),
            Node::If(..) => return self.choice([parts[0], parts[1], parts[2]], span),
            Node::Assert(_) => {
                let outcomes = [
                    self.constant(Constructor::Unit, span),
                    self.push(Expr::Fail(FailureKind::Assertion), span),
                ];
                return self.choice([parts[0], outcomes[0], outcomes[1]], span);
            }
            Node::List(_) => return self.list(parts, span),
            Node::Array(_) => return self.array(id, parts, links),
            form => {
                assert!(matches!(form, Node::Opaque(..)), "any other form is desugared, or binds a variable");
                for (field, label) in form.children().into_iter().zip(parts) {
                    links.push(Link::Let(self.temporary("_", span, self.node_type(field)), label));
                }
                return self.constant(Constructor::Unit, span);
            }
        };
        self.push(expr, span)
    }

    /// The machine prints the codes whose length it takes here.
    fn print(&mut self, scrutinee: Label, links: &mut Vec<Link>, span: Span) -> Label {
        let text = self.resolved.wrapper(&Declared::Text).expect("a program that prints has strings");
        let (codes, constructor) = (self.temporary("codes", span, None), Constructor::Variant(text));
        links.push(Link::Case { scrutinee, constructor, fields: vec![codes], default: None });
        let operands = vec![self.read(codes, span)];
        let length = self.push(Expr::Primitive { operator: Operator::ListLength, operands }, span);
        self.annex.prints.push(length);
        links.push(Link::Let(self.temporary("_", span, None), length));
        self.constant(Constructor::Unit, span)
    }

    /// `[|a; b|]` is `let array = Array.make 2 a in array.(1) <- b; array`.
    fn array(&mut self, id: Id, elements: Vec<Label>, links: &mut Vec<Link>) -> Label {
        let (span, ty) = (self.resolved[id].span, self.node_type(id));
        let first = elements.first().copied().unwrap_or_else(|| self.any_element(id, span));
        let length = self.push(Expr::Integer(elements.len().into()), span);
        let made =
            self.push(Expr::Primitive { operator: Operator::ArrayMake, operands: vec![length, first] }, span);
        if elements.len() < 2 {
            return made;
        }
        let (array, unit) = (self.temporary("array", span, ty), self.intern(Some(MlType::Unit)));
        links.push(Link::Let(array, made));
        for (index, element) in elements.into_iter().enumerate().skip(1) {
            let operands =
                vec![self.read(array, span), self.push(Expr::Integer(index.into()), span), element];
            let set = self.push(Expr::Primitive { operator: Operator::ArraySet, operands }, span);
            self.special.insert(set, Special::Certain);
            links.push(Link::Let(self.temporary("_", span, unit), set));
        }
        self.read(array, span)
    }

    fn any_element(&mut self, array: Id, span: Span) -> Label {
        let table = &self.typing.table;
        let element = self.node_type(array).and_then(|ty| table[ty].parts().pop());
        match element.map(|element| &table[element]) {
            Some(MlType::Bool) => self.constant(Constructor::Bool(false), span),
            Some(MlType::Unit) => self.constant(Constructor::Unit, span),
            _ => self.push(Expr::Integer(0.into()), span),
        }
    }

    /// The parameters of directly nested functions, and the body. OCaml tests a pattern as soon as it has
    /// the argument, so one that can fail is the last.
    fn parameters(&self, mut id: Id, most: usize) -> (Vec<Pat>, Id) {
        let mut patterns = Vec::new();
        while let Node::Function(pattern, body) = *self.resolved.bare(id) {
            patterns.push(pattern);
            id = body;
            if patterns.len() == most
                || self.resolved.is_refutable(pattern)
                || self.resolved.reads_cells(pattern)
            {
                break;
            }
        }
        (patterns, id)
    }

    fn function(&mut self, id: Id, depth: Depth) -> Result<Label, Error> {
        let (patterns, body) = self.parameters(id, if self.order == Order::Papers { 1 } else { usize::MAX });
        let mut links = Vec::new();
        let mut parameters = Vec::new();
        for pattern in patterns {
            let parameter = self.variable_for(pattern);
            self.destructure(pattern, parameter, true, &mut links, depth)?;
            parameters.push(parameter);
        }
        let body = self.term(body, depth)?;
        let body = self.close(links, body);
        Ok(self.lambda(parameters, body, self.resolved[id].span))
    }

    fn application(&mut self, id: Id, links: &mut Vec<Link>, depth: Depth) -> Result<Label, Error> {
        let resolved = self.resolved;
        // `(f a) b` is `f a b`, in either order of evaluation.
        let (mut function, mut operands) = (id, Vec::new());
        while let Node::Apply(inner, arguments) = resolved.bare(function) {
            operands.extend(arguments.iter().rev());
            function = *inner;
        }
        if let Node::Library(copy) = *resolved.bare(function) {
            let (parameters, body) = self.parameters(copy, operands.len());
            if parameters.len() == operands.len() {
                return self.inline(parameters.into_iter().rev().zip(operands).collect(), body, links, depth);
            }
            if let Node::Block(statements, result) = resolved.bare(copy) {
                statements.iter().try_for_each(|statement| self.statement(statement, links, depth))?;
                function = *result;
            }
        }
        operands.push(function);
        operands.reverse();
        let labels = self.operands(&operands, false, links, depth)?;
        Ok(self.call(labels[0], self.node_type(function), &labels[1..], resolved[id].span))
    }

    /// A library function with all its arguments, which are listed from the right, is just its body: a call
    /// would use up the analyses' context.
    fn inline(
        &mut self,
        mut arguments: Vec<(Pat, Id)>,
        body: Id,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        if self.order == Order::Papers {
            arguments.reverse();
        }
        for (pattern, argument) in arguments {
            let variable = self.named(argument, links, depth)?;
            self.destructure(pattern, variable, true, links, depth)?;
        }
        self.term(body, depth)
    }
}
