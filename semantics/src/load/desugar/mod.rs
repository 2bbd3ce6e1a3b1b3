//! Once the types are known: records become variants and arrays, labels become positions, and characters are
//! compared by their codes. A rewritten node keeps its place and its type. Its new parts have no types.

mod labels;
mod records;
mod references;

use super::Order;
use super::infer::Typing;
use super::resolved::{Case, Id, Name, Node, Pat, Resolved, Shape};
use crate::Error;
use crate::program::{Constructor, Declared, MlType, Operator, Span};

/// Builds nodes at the place of the one that is being rewritten.
struct Rewriter<'a> {
    resolved: &'a mut Resolved,
    order: Order,
    span: Span,
}

pub(super) fn desugar(resolved: &mut Resolved, typing: &mut Typing, order: Order) -> Result<(), Error> {
    let mut rewriter = Rewriter { resolved, order, span: Span::default() };
    typing.calls.iter().for_each(|(call, plan)| rewriter.reorder(*call, plan));
    if !typing.namesakes.records.is_empty() {
        references::free_from_cells(rewriter.resolved, typing);
    }
    for &(id, _) in &typing.namesakes.records {
        rewriter.record(id)?;
    }
    for &(pattern, _) in &typing.namesakes.record_patterns {
        rewriter.record_pattern(pattern)?;
    }
    rewriter.compare_codes(typing);
    // This moves nodes, so it follows all that finds them by their numbers.
    typing.coerced.iter().for_each(|&(argument, count)| rewriter.leave_out(argument, count));
    records::refuse_changing_subjects(resolved)
}

impl Rewriter<'_> {
    fn node(&mut self, form: Node) -> Id {
        self.resolved.node(form, self.span)
    }

    fn shape(&mut self, form: Shape) -> Pat {
        self.resolved.shape(form, self.span)
    }

    fn temporary(&mut self, hint: &str) -> Name {
        self.resolved.name(hint.to_owned(), self.span, false)
    }

    /// Takes the form out of a node, which is to get a new one.
    fn take(&mut self, id: Id) -> Node {
        self.span = self.resolved[id].span;
        std::mem::replace(&mut self.resolved.nodes[id.0].form, Node::Never)
    }

    fn put(&mut self, id: Id, form: Node) {
        self.resolved.nodes[id.0].form = form;
    }

    /// `match subject with pattern -> body`.
    fn opening(&mut self, subject: Id, pattern: Pat, body: Id) -> Node {
        Node::Match(subject, vec![Case { pattern, guard: None, body }])
    }

    /// An analysis knows the order of integers, and not that of what holds them.
    fn compare_codes(&mut self, typing: &Typing) {
        let Some(character) = self.resolved.wrapper(&Declared::Char) else { return };
        for id in (0..typing.nodes.len()).map(Id) {
            let Node::Primitive(operator @ Operator::Compare(_), operands) = &self.resolved[id].form else {
                continue;
            };
            let (operator, operands) = (*operator, operands.clone());
            let ty = typing.nodes.get(operands[0].0).copied().flatten().map(|ty| &typing.table[ty]);
            if !matches!(ty, Some(MlType::Variant { family, .. }) if *family == character.family) {
                continue;
            }
            self.take(id);
            let codes = operands.into_iter().map(|operand| {
                let code = self.temporary("code");
                let field = vec![self.resolved.binder(code)];
                let (pattern, body) = (
                    self.shape(Shape::Construct(Constructor::Variant(character), field)),
                    self.node(Node::Variable(code)),
                );
                let opening = self.opening(operand, pattern, body);
                self.node(opening)
            });
            let compared = Node::Primitive(operator, codes.collect());
            self.put(id, compared);
        }
    }
}
