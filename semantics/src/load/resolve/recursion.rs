//! `let rec`. OCaml evaluates the values of a group in two rounds: last come those that end by building a block.

use super::Resolver;
use super::pattern::Binders;
use crate::Error;
use crate::limits::Depth;
use crate::load::Order;
use crate::load::resolved::{Id, Name, Node, Pat, Resolved, Shape, Statement};
use crate::program::{Constructor, Operator};
use crate::syntax::tree::Binding;

impl<'a> Resolver<'a> {
    /// Values that are not functions cannot use the group, and are defined ahead of it.
    pub(super) fn recursive_definition(
        &mut self,
        bindings: &'a [Binding],
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<(), Error> {
        let mut binders = Binders::default();
        let first_name = self.uses.len();
        let mut patterns = Vec::new();
        for binding in bindings {
            let pattern = self.pattern(&binding.pattern, &mut binders, depth)?;
            if !matches!(self.out.bare_shape(pattern), Shape::Bind(inner, _) if matches!(self.out[*inner].form, Shape::Wildcard))
            {
                return Err(Error::syntax(binding.pattern.span, "`let rec` can only bind a variable"));
            }
            patterns.push(pattern);
        }
        self.bring_into_scope(binders);
        let uses = |resolver: &Self| resolver.uses[first_name..][..bindings.len()].iter().sum::<usize>();
        let (mut functions, mut values) = (Vec::new(), Vec::new());
        for (binding, pattern) in bindings.iter().zip(patterns) {
            let uses_before = uses(self);
            let value = self.bound_value(binding, depth)?;
            if matches!(self.out.bare(value), Node::Function(..)) {
                functions.push((pattern, value));
            } else if uses(self) == uses_before {
                values.push((pattern, value));
            } else {
                return Err(Error::unsupported(binding.value.span, "recursive values other than functions"));
            }
        }
        if self.order == Order::Ocaml {
            sort(&self.out, &mut values, Name(first_name))?;
        }
        let lets =
            values.into_iter().map(|(pattern, value)| Statement::Let { pattern, value, as_match: false });
        statements.extend(lets);
        if !functions.is_empty() {
            statements.push(Statement::Rec(functions));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Round {
    First,
    Last,
}

/// Puts the values in the order of their evaluation. The names from `inside` on are bound in the group.
fn sort(resolved: &Resolved, values: &mut [(Pat, Id)], inside: Name) -> Result<(), Error> {
    let is_inert =
        |value| is_built_from(resolved, value, |leaf| matches!(leaf, Node::Variable(_) | Node::Function(..)));
    let active: Vec<Id> = values.iter().map(|value| value.1).filter(|&value| !is_inert(value)).collect();
    if active.len() < 2 {
        return Ok(());
    }
    if let Some(&unknown) = active.iter().find(|&&value| round(resolved, value, inside).is_none()) {
        let things = "values of this form beside other values in one `let rec` (write a `let` for each)";
        return Err(Error::unsupported(resolved[unknown].span, things));
    }
    values.sort_by_cached_key(|&(_, value)| {
        !is_inert(value) && round(resolved, value, inside) == Some(Round::Last)
    });
    Ok(())
}

/// The round of a value, unless it depends on how OCaml's compiler simplifies the value.
fn round(resolved: &Resolved, mut value: Id, inside: Name) -> Option<Round> {
    let mut takes_apart = false;
    while let Node::Block(statements, result) = resolved.bare(value) {
        let mut patterns = statements.iter().flat_map(Statement::parts).filter_map(|part| part.0);
        takes_apart |= patterns.any(|pattern| resolved.shapes(pattern).any(|shape| !is_trivial(shape)));
        value = *result;
    }
    let is_outside = |function| match resolved.bare(function) {
        Node::Variable(name) => name.0 < inside.0,
        // `Fun.id` is compiled away.
        Node::Library(copy) => {
            !matches!(resolved[*copy].form, Node::Function(_, body) if matches!(resolved[body].form, Node::Variable(_)))
        }
        _ => false,
    };
    match resolved.bare(value) {
        _ if is_built_from(resolved, value, |_| false) => Some(Round::First),
        Node::If(..) | Node::Primitive(..) | Node::Assert(_) | Node::Fail(_) => Some(Round::First),
        Node::Variable(_) => is_outside(value).then_some(Round::First),
        Node::Apply(function, _) => is_outside(*function).then_some(Round::First),
        // It may be `[@@unboxed]`.
        Node::Construct(variant @ Constructor::Variant(_), _) if resolved.family_size(*variant) == 1 => None,
        Node::Construct(..) | Node::List(_) | Node::Function(..) if !takes_apart => Some(Round::Last),
        _ => None,
    }
}

fn is_trivial(shape: &Shape) -> bool {
    matches!(shape, Shape::Wildcard | Shape::Bind(..) | Shape::Annotated(..))
}

/// Whether a value has only literals, constructors and such leaves.
fn is_built_from(resolved: &Resolved, value: Id, is_leaf: fn(&Node) -> bool) -> bool {
    let mut pending = vec![value];
    while let Some(part) = pending.pop() {
        match resolved.bare(part) {
            Node::Construct(_, parts) | Node::List(parts) | Node::Primitive(Operator::Negate, parts) => {
                pending.extend(parts);
            }
            Node::Integer(_) | Node::Text(_) | Node::Opaque("string", _) => {}
            leaf if is_leaf(leaf) => {}
            _ => return false,
        }
    }
    true
}
