//! Preconditions. An input on which one fails is no input, so inside one each failure becomes a rejection.
//!
//! The top-level functions that a precondition mentions are copied into it for that. A function that it
//! reaches only through a computed value keeps its failures: an analysis raises their alarms, and
//! [`crate::operational::execute`] rejects a run that meets one.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::builder::Link;
use super::guards::may_fail;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Id, Name, Node, Resolved, Statement};
use crate::program::{Constructor, Effect, Expr, Label, MlType, Operator, Var};

/// The statement of each top-level name, by the name's index.
pub(super) struct TopLevel(FxHashMap<usize, usize>);

impl TopLevel {
    pub(super) fn of(resolved: &Resolved) -> Self {
        let is_wanted = resolved.main.as_ref().is_some_and(|main| !main.preconditions.is_empty());
        let statements = resolved.statements.iter().enumerate().filter(|_| is_wanted);
        let named = statements.flat_map(|(index, it)| names(resolved, it).map(move |name| (name.0, index)));
        Self(named.collect())
    }
}

fn names(resolved: &Resolved, statement: &Statement) -> impl Iterator<Item = Name> {
    let patterns = statement.parts().into_iter().filter_map(|part| part.0);
    patterns.flat_map(|pattern| resolved.names_in(pattern))
}

impl Lowering<'_> {
    pub(super) fn precondition(
        &mut self,
        condition: Id,
        top_level: &TopLevel,
        depth: Depth,
    ) -> Result<Label, Error> {
        let resolved = self.resolved;
        let functions = self.survey(condition, top_level)?;
        let copied = || functions.iter().map(|&index| &resolved.statements[index]);
        let originals: Vec<(Name, Var)> =
            copied().flat_map(|it| names(resolved, it)).map(|name| (name, self.meanings[name.0])).collect();
        let mut links = Vec::new();
        self.rejecting = true;
        copied().try_for_each(|statement| self.statement(statement, &mut links, depth))?;
        let body = self.term(condition, depth)?;
        self.rejecting = false;
        for (name, original) in originals {
            let copy = std::mem::replace(&mut self.meanings[name.0], original);
            self.variables[copy.index()].from_source = false;
        }
        Ok(self.close(links, body))
    }

    /// The statements of the functions that a condition mentions, and that those do. OCaml does not evaluate
    /// the condition, so it is refused if it could change what `main` reads or draws.
    fn survey(&self, condition: Id, top_level: &TopLevel) -> Result<BTreeSet<usize>, Error> {
        let resolved = self.resolved;
        let refuse = |things| Err(Error::unsupported(resolved[condition].span, things));
        let (mut functions, mut visited, mut own_arrays) =
            (BTreeSet::new(), FxHashSet::default(), FxHashSet::default());
        // A node is `direct` unless it is in the definition of a computed value.
        let mut pending = vec![(condition, true)];
        while let Some((id, direct)) = pending.pop() {
            match &resolved[id].form {
                Node::Variable(name) if self.may_hold_function(*name) => {
                    if let Some(&index) = top_level.0.get(&name.0) {
                        let values =
                            Vec::from_iter(resolved.statements[index].parts().into_iter().map(|part| part.1));
                        let direct = direct
                            && values.iter().all(|&value| {
                                matches!(
                                    resolved.bare(value),
                                    Node::Function(..) | Node::Library(_) | Node::Variable(_)
                                )
                            });
                        functions.extend(direct.then_some(index));
                        if visited.insert((index, direct)) {
                            pending.extend(values.into_iter().map(|value| (value, direct)));
                        }
                    }
                }
                Node::Block(statements, _) => {
                    for statement in statements {
                        if let Statement::Let { pattern, value, .. } = *statement
                            && matches!(
                                resolved.bare(value),
                                Node::Array(_) | Node::Primitive(Operator::ArrayMake, _)
                            )
                        {
                            // A computed closure may have kept its array, but the library's never do.
                            let name = resolved.name_of_whole(pattern);
                            let name = name.filter(|name| direct || !resolved.names[name.0].from_source);
                            own_arrays.extend(name.map(|name| (name.0, direct)));
                        }
                    }
                }
                Node::Handle(..) => return refuse("exception handlers in preconditions"),
                Node::Construct(Constructor::Variant(it), _) if Some(*it) == self.exit() => {
                    return refuse("preconditions that may call `exit`");
                }
                Node::Primitive(operator, operands) => match operator.signature().effect {
                    Effect::Write => match resolved.bare(operands[0]) {
                        Node::Variable(name) if own_arrays.contains(&(name.0, direct)) => {}
                        _ => return refuse("preconditions that may write to an array or a reference"),
                    },
                    Effect::Draw if direct => return refuse("preconditions that draw"),
                    Effect::None | Effect::Allocate | Effect::Read | Effect::Draw => {}
                },
                _ => {}
            }
            pending.extend(resolved[id].form.children().into_iter().map(|child| (child, direct)));
        }
        Ok(functions)
    }

    fn may_hold_function(&self, name: Name) -> bool {
        let Some(ty) = self.name_type(name) else { return true };
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match &self.typing.table[ty] {
                MlType::Arrow(..) | MlType::Variant { .. } => return true,
                form => pending.extend(form.parts()),
            }
        }
        false
    }

    /// Operands for the operator at `id` on which it does not fail, after `links`.
    pub(super) fn guarded(
        &mut self,
        id: Id,
        operator: Operator,
        operands: Vec<Label>,
        links: &mut Vec<Link>,
    ) -> Vec<Label> {
        let span = self.resolved[id].span;
        let divisor = operands.get(1).map(|divisor| &self.expressions[divisor.index()].expr);
        if operator == Operator::RandomInt || !may_fail(operator, divisor) {
            return operands;
        }
        let mut variables = Vec::new();
        for (operand, node) in operands.into_iter().zip(self.resolved[id].form.children()) {
            let variable = self.temporary("operand", self.resolved[node].span, self.node_type(node));
            links.push(Link::Let(variable, operand));
            variables.push(variable);
        }
        self.guard(operator, &variables, links, span, |this| this.push(Expr::Reject, span));
        variables.into_iter().map(|variable| self.read(variable, span)).collect()
    }
}
