//! Calls with labels, as calls with the arguments in the order of the parameters.

use super::Rewriter;
use crate::load::infer::{Argument, Plan};
use crate::load::resolved::{Id, Node, Statement};
use crate::program::{Constructor, Variant};

const NONE: Constructor = Constructor::Variant(Variant { family: 0, tag: 0, arity: 0 });
const SOME: Constructor = Constructor::Variant(Variant { family: 0, tag: 1, arity: 1 });

impl Rewriter<'_> {
    pub(super) fn reorder(&mut self, call: Id, plan: &Plan) {
        let function = self.take(call).children()[0];
        let value = |&(argument, is_optional): &(Argument, bool)| {
            let value = match argument {
                Argument::Given(value) => Some(value),
                Argument::Wrapped(value) => Some(self.node(Node::Construct(SOME, vec![value]))),
                Argument::Absent => Some(self.node(Node::Construct(NONE, vec![]))),
                Argument::Omitted => None,
            };
            (value, is_optional)
        };
        let arguments = Vec::from_iter(plan.iter().map(value));
        let form = self.call(function, &arguments);
        self.put(call, form);
    }

    /// As in OCaml: the arguments before an omitted one are given at once, and the others are evaluated from the
    /// left and kept. But if all before it are optional, they are evaluated at each later call.
    fn call(&mut self, mut function: Id, arguments: &[(Option<Id>, bool)]) -> Node {
        let values =
            |arguments: &[(Option<Id>, bool)]| Vec::from_iter(arguments.iter().filter_map(|it| it.0));
        let Some(gap) = arguments.iter().position(|argument| argument.0.is_none()) else {
            return Node::Apply(function, values(arguments));
        };
        let given = if arguments[..gap].iter().all(|argument| argument.1) { 0 } else { gap };
        if given > 0 {
            function = self.node(Node::Apply(function, values(&arguments[..given])));
        }
        let mut statements = Vec::new();
        let function = self.kept(function, &mut statements);
        let keep = |&(value, is_optional): &(Option<Id>, bool)| {
            (value.map(|it| self.kept(it, &mut statements)), is_optional)
        };
        let mut later = arguments[given..gap].to_vec();
        later.extend(arguments[gap..].iter().map(keep));
        let parameter = self.temporary("argument");
        later[gap - given].0 = Some(self.node(Node::Variable(parameter)));
        let (pattern, body) = (self.resolved.binder(parameter), self.call(function, &later));
        let waiting = Node::Function(pattern, self.node(body));
        Node::Block(statements, self.node(waiting))
    }

    /// A variable that has the value of `id` after `statements`.
    pub(super) fn kept(&mut self, id: Id, statements: &mut Vec<Statement>) -> Id {
        let name = self.temporary("operand");
        statements.push(self.resolved.naming(name, id));
        self.node(Node::Variable(name))
    }

    /// `let f = argument in fun x -> f None … None x`.
    pub(super) fn leave_out(&mut self, argument: Id, count: usize) {
        let form = self.take(argument);
        let function = self.node(form);
        let none = |_| (Some(self.node(Node::Construct(NONE, vec![]))), true);
        let arguments = Vec::from_iter((0..count).map(none).chain([(None, false)]));
        let form = self.call(function, &arguments);
        self.put(argument, form);
    }
}
