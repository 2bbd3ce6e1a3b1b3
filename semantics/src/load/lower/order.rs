//! The order of evaluation. The core goes from left to right, and OCaml's bytecode mostly from right to
//! left. The two differ only where two operands have effects, and only those are bound by `let`.

use super::Lowering;
use super::builder::Link;
use crate::limits::Depth;
use crate::load::Order;
use crate::load::infer::Typing;
use crate::load::resolved::{Id, Node, Pat, Resolved, Shape, Statement};
use crate::program::{Constructor, Effect, FailureKind, Label, MlType, Operator, Signature, TypeId, Var};
use crate::{Error, Int};

/// For each node, whether it may fail, diverge, draw or touch an array.
pub(super) fn effects(resolved: &Resolved, typing: &Typing, typed: bool, orders_sorts: bool) -> Vec<bool> {
    let takes_apart = |pattern| resolved.shapes(pattern).any(|shape| matches!(shape, Shape::Construct(..)));
    let tests = |pattern| may_not_match(resolved, pattern, typed) || (orders_sorts && takes_apart(pattern));
    let mut effects = vec![false; resolved.nodes.len()];
    for id in resolved.parts_first() {
        let node = &resolved[id];
        let own = match &node.form {
            Node::Function(..) => continue,
            Node::Current(_) | Node::Assign(..) | Node::Raise(_) | Node::Reraise | Node::Print(_) => true,
            Node::Match(_, cases) if cases.iter().any(|case| resolved.reads_cells(case.pattern)) => true,
            Node::Apply(..) | Node::Assert(_) | Node::Fail(_) => true,
            Node::Primitive(..) | Node::If(..) | Node::Match(..) | Node::Array(_) if !typed => true,
            Node::Construct(Constructor::Cons, _) => orders_sorts,
            Node::Primitive(Operator::Compare(_), operands) => {
                // Codes, which have no types, are plain.
                typing.nodes.get(operands[0].0).is_some_and(|ty| !ty.is_some_and(|ty| is_plain(typing, ty)))
            }
            Node::Primitive(operator, operands) => match operator.signature() {
                Signature { failure: Some(FailureKind::DivisionByZero), .. } => {
                    !matches!(resolved.bare(operands[1]), Node::Integer(divisor) if *divisor != Int::ZERO)
                }
                Signature { failure, effect, .. } => failure.is_some() || effect != Effect::None,
            },
            Node::Match(_, cases) => cases.iter().all(|case| case.guard.is_some() || tests(case.pattern)),
            Node::Block(statements, _) => statements
                .iter()
                .any(|statement| matches!(statement, Statement::Let { pattern, .. } if tests(*pattern))),
            _ => false,
        };
        effects[id.0] = own || node.form.children().iter().any(|child| effects[child.0]);
    }
    effects
}

fn may_not_match(resolved: &Resolved, pattern: Pat, typed: bool) -> bool {
    resolved.is_refutable(pattern) || resolved.reads_cells(pattern) || (!typed && resolved[pattern].size > 2)
}

/// Whether a comparison at this type certainly meets no function, which raises, and reads no array.
fn is_plain(typing: &Typing, ty: TypeId) -> bool {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match &typing.table[ty] {
            MlType::Int | MlType::Bool | MlType::Unit => {}
            form @ (MlType::List(_) | MlType::Tuple(_)) => pending.extend(form.parts()),
            _ => return false,
        }
    }
    true
}

impl Lowering<'_> {
    pub(super) fn has_effect(&self, statement: &Statement) -> bool {
        // Without types, even `()` may not match.
        let takes_apart = |pattern| matches!(self.resolved.bare_shape(pattern), Shape::Construct(..));
        let tests = |it| may_not_match(self.resolved, it, self.typed) || (!self.typed && takes_apart(it));
        statement
            .parts()
            .into_iter()
            .any(|(pattern, value)| self.effects[value.0] || pattern.is_some_and(tests))
    }

    /// Expressions for `operands` that the core may evaluate from left to right, after `links`. If it may
    /// `fail_between` them, none of those expressions has an effect.
    pub(super) fn operands(
        &mut self,
        operands: &[Id],
        fail_between: bool,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Vec<Label>, Error> {
        let leftmost = operands.iter().position(|operand| self.effects[operand.0]);
        let from_left = fail_between && self.order == Order::Papers;
        let mut labels = vec![Label(0); operands.len()];
        for turn in 0..operands.len() {
            let index = if from_left { turn } else { operands.len() - 1 - turn };
            let operand = operands[index];
            let is_early = fail_between || (self.order == Order::Ocaml && Some(index) != leftmost);
            labels[index] = if is_early && self.effects[operand.0] {
                let variable = self.named(operand, links, depth)?;
                self.read(variable, self.resolved[operand].span)
            } else {
                self.term(operand, depth)?
            };
        }
        Ok(labels)
    }

    /// A variable that holds the value of `id` after `links`.
    pub(super) fn named(&mut self, id: Id, links: &mut Vec<Link>, depth: Depth) -> Result<Var, Error> {
        if let Node::Variable(name) = self.resolved.bare(id) {
            return Ok(self.meanings[name.0]);
        }
        let bound = self.term(id, depth)?;
        let variable = self.temporary("operand", self.resolved[id].span, self.node_type(id));
        links.push(Link::Let(variable, bound));
        Ok(variable)
    }

    /// `let pattern = value`. OCaml builds no tuple for a tuple pattern: it evaluates and matches one
    /// component after another, from the right.
    pub(super) fn bind(
        &mut self,
        pattern: Pat,
        value: Id,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        let resolved = self.resolved;
        self.note_refutable(pattern);
        if let Some(pairs) = self.components(pattern, value) {
            let depth = self.descend(depth, resolved[pattern].span)?;
            return pairs
                .into_iter()
                .rev()
                .try_for_each(|(pattern, value)| self.bind(pattern, value, links, depth));
        }
        let variable = self.let_for(pattern, value, links, depth)?;
        self.destructure(pattern, variable, true, links, depth)
    }

    /// `let pattern = value` where OCaml reads it as a `match`, which evaluates all the components of a
    /// tuple first, from the left.
    pub(super) fn bind_as_match(
        &mut self,
        pattern: Pat,
        value: Id,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        let mut pairs = Vec::new();
        self.note_refutable(pattern);
        match (self.components(pattern, value), self.resolved.bare(value)) {
            (Some(components), _) => {
                for (pattern, value) in components {
                    pairs.push((pattern, self.let_for(pattern, value, links, depth)?));
                }
            }
            (None, Node::Construct(Constructor::Tuple(_), parts)) => {
                let parts = parts
                    .iter()
                    .map(|&part| self.named(part, links, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                let (variable, tuple) =
                    (self.variable_for(pattern), self.tuple(&parts, self.resolved[value].span));
                links.push(Link::Let(variable, tuple));
                pairs.push((pattern, variable));
            }
            (None, _) => pairs.push((pattern, self.let_for(pattern, value, links, depth)?)),
        }
        pairs
            .into_iter()
            .try_for_each(|(pattern, variable)| self.destructure(pattern, variable, true, links, depth))
    }

    /// The variable that `pattern` will take apart, bound to `value`.
    fn let_for(
        &mut self,
        pattern: Pat,
        value: Id,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Var, Error> {
        if let (Node::Variable(name), None) =
            (self.resolved.bare(value), self.resolved.name_of_whole(pattern))
        {
            return Ok(self.meanings[name.0]);
        }
        let bound = self.term(value, depth)?;
        let variable = self.variable_for(pattern);
        links.push(Link::Let(variable, bound));
        Ok(variable)
    }

    /// The components of a tuple pattern, each with its part of a value that is written as a tuple.
    fn components(&self, pattern: Pat, value: Id) -> Option<Vec<(Pat, Id)>> {
        match (self.resolved.bare_shape(pattern), self.resolved.bare(value)) {
            (Shape::Construct(left @ Constructor::Tuple(_), patterns), Node::Construct(right, values))
                if left == right && self.order == Order::Ocaml =>
            {
                Some(patterns.iter().copied().zip(values.iter().copied()).collect())
            }
            _ => None,
        }
    }

    /// OCaml also matches component by component where the tuple ends a branch of `value`, so a mismatch
    /// may come before an effect. Rather than copy the pattern into the branches, we refuse that.
    pub(super) fn check_order_is_known(&self, pattern: Pat, value: Id) -> Result<(), Error> {
        let resolved = self.resolved;
        let is_tuple = matches!(resolved.bare_shape(pattern), Shape::Construct(Constructor::Tuple(_), _));
        if self.order == Order::Papers || !is_tuple || !may_not_match(resolved, pattern, true) {
            return Ok(());
        }
        let mut ends = vec![(value, false)];
        while let Some((end, in_branch)) = ends.pop() {
            match resolved.bare(end) {
                Node::Block(_, result) => ends.push((*result, true)),
                Node::If(_, consequent, alternative) => {
                    ends.extend([(*consequent, true), (*alternative, true)])
                }
                Node::Handle(_, arms) => ends.extend(arms.iter().map(|arm| (arm.body, true))),
                Node::Match(_, cases) => ends.extend(cases.iter().map(|case| (case.body, true))),
                Node::Construct(Constructor::Tuple(_), _) if in_branch && self.effects[end.0] => {
                    let things = "tuple patterns that can fail, bound by `let` to a branch that ends in a tuple of calls \
                                  (write a `match`),";
                    return Err(Error::unsupported(resolved[pattern].span, things));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
